//! What a column's name says about it.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::numbers::Axis;

const LONGITUDE: &str = "lon lng long longitude longitudes longitud longitudine lange laenge langengrad laengengrad \
    lengte lengtegraad lengdegrad dlugosc dlug delka dlzka hosszusag boylam bujur pituusaste pikkuskraad xlong xlon \
    долгота довгота 经度 經度 経度 경도";
const LATITUDE: &str = "lat latitude latitudes lattitude latitud latitudine breite breitengrad breedte breedtegraad \
    breddegrad szerokosc szer sirka szelesseg enlem lintang leveysaste laiuskraad ylat широта 纬度 緯度 위도";
/// Those of the words above that also mean length or width, as of an antenna.
const DIMENSIONS: &str = "lange laenge lengte dlugosc dlug delka dlzka hosszusag breite breedte szerokosc szer sirka szelesseg";
const EASTING: &str =
    "x easting eastings east rechtswert ostwert xcoord coordx xcoordinate xpos posx utmx";
const NORTHING: &str =
    "y northing northings north hochwert nordwert ycoord coordy ycoordinate ypos posy utmy";
/// Words that leave a name as telling as it is without them.
const FILLER: &str = "wgs wgs84 84 4326 epsg dd dec decimal decimale dms gps geo geogr geographic geographische \
    geografische geograficzna zemepisna coord coords coordinate coordinates coordonnee coordonnees coordenada \
    koordinate pos position point m metres meters in";
/// The words for degrees, minutes, seconds and the hemisphere.
const PARTS: [&str; 4] = [
    "d deg dg degree degrees degres grad grados graus gradi stopnie",
    "min mn minute minutes minuten minutos minuti minuty m",
    "sec sc sek seg second seconds secondes sekunden segundos secondi sekundy s",
    "dir direction hem hemi hemisphere hemisferio ns ew ref richtung",
];
const BOTH: &str = "coordinates coordinate coords coord coordonnees coordenadas coordinate koordinaten wspolrzedne \
    location position geopoint geolocation gps point";

pub(super) fn has(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

/// Lower case without outer spaces, in composed form: equal for texts that a person reads as equal.
pub(super) fn folded(text: &str) -> String {
    text.trim().nfc().flat_map(char::to_lowercase).collect()
}

/// The words of a name, in lower case and without accents. `siteLat` and `site_lat` are both two words.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name
        .chars()
        .take(200)
        .nfd()
        .filter(|&c| !is_combining_mark(c))
        .nfc()
    {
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
    let mut words = vec![];
    for word in spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
    {
        // Split latdeg, lonmin and latlon.
        let halves = ["long", "lon", "lng", "lat"].into_iter().find_map(|axis| {
            let is_known = |rest: &&str| {
                PARTS
                    .iter()
                    .chain(&[LONGITUDE, LATITUDE, FILLER])
                    .any(|list| has(list, rest))
            };
            word.strip_prefix(axis)
                .filter(is_known)
                .map(|rest| [axis, rest])
        });
        // Split gpslatitude and sitelat.
        let halves = halves.or_else(|| {
            let owner = ["gps", "geo", "site", "cell", "tower", "bts", "wgs"]
                .into_iter()
                .find(|owner| word.starts_with(owner))?;
            Some([owner, &word[owner.len()..]])
                .filter(|[_, rest]| has(LONGITUDE, rest) || has(LATITUDE, rest))
        });
        words.extend(
            halves
                .map_or(vec![word], Vec::from)
                .into_iter()
                .map(String::from),
        );
    }
    words
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Longitude or latitude; with the index into degrees, minutes, seconds and hemisphere if it names one of them.
    Angle(Axis, Option<usize>),
    /// x or y.
    Plain(Axis),
    /// Both coordinates; with the one that comes first if the name tells.
    Both(Option<Axis>),
}

/// A name's meaning, and how sure that is: 2 for the bare word, 1 with harmless extras, 0 with others or for a word
/// that may mean something else.
pub(super) fn meaning(name: &str) -> Option<(Meaning, u8)> {
    let words = words(name);
    let is_abbreviated =
        |word: &str| word == "dl" && words.iter().any(|other| other.starts_with("geo"));
    let find = |list: &str| {
        words
            .iter()
            .position(|word| has(list, word) || (list == LONGITUDE && is_abbreviated(word)))
    };
    let sureness = |at: usize| {
        let extras = || {
            words
                .iter()
                .enumerate()
                .filter(|(index, _)| *index != at)
                .map(|(_, word)| word)
        };
        u8::from(extras().all(|word| has(FILLER, word) || has(PARTS[0], word)))
            + u8::from(words.len() == 1)
            - 2 * u8::from(words.len() == 1 && has(DIMENSIONS, &words[at]))
    };
    let angle = |axis: Axis, at: usize| {
        (
            Meaning::Angle(
                axis,
                PARTS
                    .iter()
                    .position(|part| find(part).is_some())
                    .filter(|_| !counts_backwards(name, axis)),
            ),
            sureness(at),
        )
    };
    match (
        find(LONGITUDE),
        find(LATITUDE),
        find(EASTING),
        find(NORTHING),
    ) {
        (Some(lon), Some(lat), ..) => Some((
            Meaning::Both(Some(if lon < lat { Axis::Lon } else { Axis::Lat })),
            2,
        )),
        (Some(at), None, ..) => Some(angle(Axis::Lon, at)),
        (None, Some(at), ..) => Some(angle(Axis::Lat, at)),
        (.., Some(at), None) => Some((Meaning::Plain(Axis::Lon), sureness(at))),
        (.., None, Some(at)) => Some((Meaning::Plain(Axis::Lat), sureness(at))),
        // Opendatasoft's portals write the latitude first under this name.
        _ if words.concat() == "geopoint2d" => Some((Meaning::Both(Some(Axis::Lat)), 2)),
        _ => find(BOTH).map(|at| (Meaning::Both(None), sureness(at).min(1))),
    }
}

/// The part of an angle that a name stands for without naming an axis, as `Min` or `N/S` do. A column with no name, such as
/// one under a merged header, may be any part.
pub(super) fn is_bare_part(name: &str, part: usize) -> bool {
    let word = words(name).concat();
    word.is_empty() || word.starts_with("unnamed") || has(PARTS[part], &word)
}

/// Whether the name says that its degrees count south or west, as `Latitude (S)` does.
pub(super) fn counts_backwards(name: &str, axis: Axis) -> bool {
    let sides = if axis == Axis::Lon {
        "w west"
    } else {
        "s south"
    };
    name.contains(['(', '[', '°']) && words(name).last().is_some_and(|word| has(sides, word))
}
