//! What a column's name says about it.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::numbers::Axis;

/// Only the start of a name counts, as a row that is tried as a header may hold whole polygons.
const MAX_NAME_CHARS: usize = 200;

// The lists hold words in lower case and without accents, as `words` gives them.
const LONGITUDE: &str = "lon lng long longitude longitudes longitud longitudine lange laenge \
    langengrad laengengrad lengte lengtegraad lengdegrad dlugosc dlug delka dlzka hosszusag \
    boylam bujur pituusaste pikkuskraad xlong xlon долгота довгота 经度 經度 経度 경도";
const LATITUDE: &str = "lat latitude latitudes lattitude latitud latitudine breite breitengrad \
    breedte breedtegraad breddegrad szerokosc szer sirka szelesseg enlem lintang leveysaste \
    laiuskraad ylat широта 纬度 緯度 위도";
/// Those of the words above that also mean length or width, as of an antenna.
const DIMENSIONS: &str = "lange laenge lengte dlugosc dlug delka dlzka hosszusag breite breedte \
    szerokosc szer sirka szelesseg";
const EASTING: &str =
    "x easting eastings east rechtswert ostwert xcoord coordx xcoordinate xpos posx utmx";
const NORTHING: &str =
    "y northing northings north hochwert nordwert ycoord coordy ycoordinate ypos posy utmy";
/// Words that leave a name as telling as it is without them.
const FILLER: &str = "wgs wgs84 84 4326 epsg dd dec decimal decimale dms gps geo geogr geographic \
    geographische geografische geograficzna zemepisna coord coords coordinate coordinates \
    coordonnee coordonnees coordenada koordinate pos position point m metres meters in";
/// The words for degrees, minutes, seconds and the hemisphere.
const PARTS: [&str; 4] = [
    "d deg dg degree degrees degres grad grados graus gradi stopnie",
    "min mn minute minutes minuten minutos minuti minuty m",
    "sec sc sek seg second seconds secondes sekunden segundos secondi sekundy s",
    "dir direction hem hemi hemisphere hemisferio ns ew ref richtung",
];
/// The words for a field that holds both coordinates.
const BOTH: &str = "coordinates coordinate coords coord coordonnees coordenadas coordinate \
    koordinaten wspolrzedne location position geopoint geolocation gps point";

/// Whether a list of words between spaces has this one.
pub(crate) fn has_word(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

/// Lower case without outer spaces, in composed form: equal for texts that a person reads as equal.
pub(crate) fn folded(text: &str) -> String {
    text.trim().nfc().flat_map(char::to_lowercase).collect()
}

/// The words of a name, in lower case and without accents. `siteLat` and `site_lat` are both two
/// words.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    let letters = name.chars().take(MAX_NAME_CHARS).nfd();
    for letter in letters.filter(|&c| !is_combining_mark(c)).nfc() {
        if (letter.is_uppercase() && previous.is_lowercase())
            || (letter.is_numeric() && previous.is_alphabetic())
        {
            spaced.push(' ');
        }
        spaced.extend(
            letter
                .to_lowercase()
                .map(|c| if c == 'ł' { 'l' } else { c }),
        );
        previous = letter;
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .flat_map(|word| halves(word).map_or(vec![word], Vec::from))
        .map(String::from)
        .collect()
}

/// The two words of a compound such as `latdeg`, `latlon`, `gpslatitude` or `sitelat`.
fn halves(word: &str) -> Option<[&str; 2]> {
    let is_known = |rest: &&str| {
        PARTS
            .iter()
            .chain(&[LONGITUDE, LATITUDE, FILLER])
            .any(|list| has_word(list, rest))
    };
    let axis_first = ["long", "lon", "lng", "lat"]
        .into_iter()
        .find_map(|axis| Some([axis, word.strip_prefix(axis).filter(is_known)?]));
    axis_first.or_else(|| {
        let owners = ["gps", "geo", "site", "cell", "tower", "bts", "wgs"];
        let owner = owners.into_iter().find(|owner| word.starts_with(owner))?;
        let rest = &word[owner.len()..];
        (has_word(LONGITUDE, rest) || has_word(LATITUDE, rest)).then_some([owner, rest])
    })
}

/// A part of an angle that may have a column of its own, in the order of [`PARTS`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AnglePart {
    Degrees,
    Minutes,
    Seconds,
    Hemisphere,
}

impl AnglePart {
    const ALL: [Self; 4] = [
        Self::Degrees,
        Self::Minutes,
        Self::Seconds,
        Self::Hemisphere,
    ];

    fn words(self) -> &'static str {
        PARTS[self as usize]
    }
}

/// What a column holds, by its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Longitude or latitude, or one part of it.
    Angle(Axis, Option<AnglePart>),
    /// x or y.
    Plain(Axis),
    /// Both coordinates; with the one that comes first if the name tells.
    Both(Option<Axis>),
}

/// How plainly a name tells its role.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    /// The word stands among others, or may mean something else.
    Low,
    /// The word has only harmless extras.
    Medium,
    /// The name is the bare word.
    High,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Meaning {
    pub role: Role,
    pub confidence: Confidence,
}

/// How plainly a name tells its role, if the word at `at` is the telling one.
fn confidence(words: &[String], at: usize) -> Confidence {
    let is_harmless =
        |word: &String| has_word(FILLER, word) || has_word(AnglePart::Degrees.words(), word);
    match words {
        [word] if has_word(DIMENSIONS, word) => Confidence::Low,
        [_] => Confidence::High,
        _ if words[..at].iter().chain(&words[at + 1..]).all(is_harmless) => Confidence::Medium,
        _ => Confidence::Low,
    }
}

/// What a column's name says, if it is about positions at all.
pub(crate) fn meaning(name: &str) -> Option<Meaning> {
    /// A longer text is data, such as a polygon in the first row.
    const MAX_BYTES: usize = 1000;
    let words = words(Some(name).filter(|name| name.len() <= MAX_BYTES)?);
    let is_abbreviated =
        |word: &str| word == "dl" && words.iter().any(|other| other.starts_with("geo"));
    let find = |list: &str| {
        words
            .iter()
            .position(|word| has_word(list, word) || (list == LONGITUDE && is_abbreviated(word)))
    };
    let angle = |axis: Axis| {
        let part = AnglePart::ALL
            .into_iter()
            .find(|part| find(part.words()).is_some());
        Role::Angle(axis, part.filter(|_| !counts_backwards(name, axis)))
    };
    let (role, confidence) = match [LONGITUDE, LATITUDE, EASTING, NORTHING].map(find) {
        [Some(lon), Some(lat), ..] => {
            let first = if lon < lat { Axis::Lon } else { Axis::Lat };
            (Role::Both(Some(first)), Confidence::High)
        }
        [Some(at), None, ..] => (angle(Axis::Lon), confidence(&words, at)),
        [None, Some(at), ..] => (angle(Axis::Lat), confidence(&words, at)),
        [.., Some(at), None] => (Role::Plain(Axis::Lon), confidence(&words, at)),
        [.., None, Some(at)] => (Role::Plain(Axis::Lat), confidence(&words, at)),
        // Opendatasoft's portals write the latitude first under this name.
        _ if words.concat() == "geopoint2d" => (Role::Both(Some(Axis::Lat)), Confidence::High),
        _ => (
            Role::Both(None),
            confidence(&words, find(BOTH)?).min(Confidence::Medium),
        ),
    };
    Some(Meaning { role, confidence })
}

/// Whether a name stands for this part of an angle without naming an axis, as `Min` or `N/S` do. A
/// column with no name, such as one under a merged header, may be any part.
pub(crate) fn is_bare_part(name: &str, part: AnglePart) -> bool {
    let word = words(name).concat();
    word.is_empty() || word.starts_with("unnamed") || has_word(part.words(), &word)
}

/// Whether the name says that its degrees count south or west, as `Latitude (S)` does.
pub(crate) fn counts_backwards(name: &str, axis: Axis) -> bool {
    let sides = if axis == Axis::Lon {
        "w west"
    } else {
        "s south"
    };
    name.contains(['(', '[', '°']) && words(name).last().is_some_and(|word| has_word(sides, word))
}

/// The column of a name. An exact match goes before one that differs in letter case.
pub(crate) fn find_column(columns: &[String], name: &str) -> Option<usize> {
    let wanted = folded(name);
    columns
        .iter()
        .position(|column| column == name)
        .or_else(|| columns.iter().position(|column| folded(column) == wanted))
}

/// The column of a name, or else of a number from 1.
pub(crate) fn find_column_or_number(columns: &[String], name: &str) -> Option<usize> {
    let by_number = || name.trim().parse::<usize>().ok()?.checked_sub(1);
    find_column(columns, name).or_else(|| by_number().filter(|&at| at < columns.len()))
}
