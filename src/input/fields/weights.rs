//! Columns that look like the weights of clients.

use super::names::{has_word, words};
use super::numbers::number;
use crate::input::options::Decimal;

/// Words for a number of people or an amount of demand, in lower case and without accents.
const WORDS: &str = "pop pops popn totpop poptot people persons pers users ues clients customers \
    visitors count counts cnt wt wgt wght load traffic requests ew ewz einw hab inw peso pesos \
    poids waga vaha vikt paino personen personnes personas pessoas persone osoby nutzer usuarios \
    utenti anzahl aantal cantidad nufus вес 인구 인구수";
/// Words that mean the same within a longer one, as in `Einwohnerzahl`.
const STEMS: &str = "weight population inhabitant resident household subscriber demand headcount \
    einwohner bevolkerung bevoelkerung haushalte gewicht nachfrage bedarf habitant utilisateur \
    poblacion populacao popolazione abitanti inwoner bevolking befolkning invanare innbygger \
    indbygger asukkaat vaesto ludnosc mieszkanc obyvatel nepesseg penduduk населен жител \
    人口 人数 权重";
/// Words that make a column a label or a measure of something else, as in `user_id`.
const OTHER: &str = "id ids uid fid no nr code key index name type class category group rank \
    year date time age height lon lat longitude latitude x y";

/// Whether a column's name says that it counts people or demand.
pub(crate) fn is_weight_name(name: &str) -> bool {
    let words = words(name);
    let has_stem = |word: &str| STEMS.split_whitespace().any(|stem| word.contains(stem));
    // In `no_of_users` the first word is no label.
    let is_number_of = words.get(1).is_some_and(|word| word == "of");
    let is_label = words
        .iter()
        .skip(usize::from(is_number_of))
        .any(|word| has_word(OTHER, word));
    !is_label
        && words
            .iter()
            .any(|word| has_word(WORDS, word) || has_stem(word))
}

/// Whether a column's name says that it counts people, and not demand or the like.
pub(crate) fn is_people_name(name: &str) -> bool {
    const PEOPLE: &str = "pop people person inhabitant resident einw bevo habitant poblacion \
        abitanti inwoner befolkning 人口";
    let has_stem = |word: &String| PEOPLE.split_whitespace().any(|stem| word.contains(stem));
    is_weight_name(name) && words(name).iter().any(has_stem)
}

/// Whether most values are numbers, and as weights would not make all clients equal.
pub(crate) fn could_be_weights<'t>(texts: impl Iterator<Item = &'t str>) -> bool {
    let (mut filled, mut numeric) = (0_usize, 0);
    let (mut first, mut differ) = (None, false);
    for text in texts {
        let value = number(text, Decimal::Point);
        filled += usize::from(!text.is_empty());
        numeric += usize::from(value.is_some());
        differ |= *first.get_or_insert(value) != value;
    }
    differ && 2 * numeric > filled
}
