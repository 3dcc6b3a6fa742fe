//! A coordinate system that is written as WKT, as in a .prj file, to a PROJ string.
//!
//! Its parameters count and its name does not, for the two often disagree. Only the datum goes by
//! its name, because most files give no shift for it.

use proj4wkt::builder::Node;
use proj4wkt::{Builder, Formatter};

use crate::input::limits::MAX_NESTING;

/// Lines of a geographic system's code and the names of its datum. `scripts/crs_table.py` writes it.
const DATUMS: &str = include_str!("datums.txt");

/// Our own words in a PROJ string, which PROJ passes over: the EPSG code of the geographic system
/// whose datum it has, and the size of its angular unit.
pub(crate) const DATUM_OF: &str = "+datum_of=";
pub(crate) const DEGREES_PER_UNIT: &str = "+degrees_per_unit=";

/// Whether a text begins like `PROJCS[`.
pub(crate) fn is_wkt(text: &str) -> bool {
    let keyword = text
        .split_once('[')
        .map_or("", |(keyword, _)| keyword.trim());
    keyword.ends_with("CS") || keyword.ends_with("CRS")
}

/// The letters and digits of a datum's name, without the `D_` that Esri puts first.
fn plain_name(name: &str) -> String {
    let letters = name.strip_prefix("D_").unwrap_or(name).chars();
    letters
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase()
}

fn code_of_datum(name: &str) -> Option<&'static str> {
    let name = plain_name(name);
    let mut lines = DATUMS.lines().filter_map(|line| line.split_once(';'));
    let (code, _) = lines.find(|(_, names)| names.split(' ').any(|other| other == name))?;
    Some(code)
}

/// The text from a keyword on, up to its closing bracket.
fn element<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let rest = &text[text.find(keyword)?..];
    let mut depth = 0;
    let end = rest.bytes().position(|byte| {
        depth += i32::from(byte == b'[') - i32::from(byte == b']');
        byte == b']' && depth == 0
    })?;
    Some(&rest[..=end])
}

/// The PROJ string, or why there is none.
pub(crate) fn proj_string(text: &str) -> Result<String, String> {
    if text.matches('[').count() > MAX_NESTING {
        return Err("its WKT is too long".into());
    }
    // A system for heights may stand around or after the one that matters.
    let keywords = ["PROJCS[", "PROJCRS[", "GEOGCS[", "GEOGCRS["];
    let text = keywords
        .iter()
        .find_map(|keyword| element(text, keyword))
        .unwrap_or(text);
    let unreadable = |error| format!("its WKT cannot be read ({})", first_words(error));
    let node = Builder::new()
        .parse(text)
        .map_err(|error| unreadable(error.to_string()))?;
    let mut bytes = vec![];
    Formatter::new(&mut bytes)
        .format(&node)
        .map_err(|error| unreadable(error.to_string()))?;
    let mut definition = String::from_utf8_lossy(&bytes).into_owned();
    let (geographic, is_angular) = match &node {
        Node::PROJCRS(projected) => (&projected.geogcs, false),
        Node::GEOGCRS(geographic) => (geographic, true),
        _ => return Err("it is neither a map grid nor longitude and latitude".into()),
    };
    let degrees = geographic
        .unit
        .as_ref()
        .map_or(1.0, |unit| unit.factor.to_degrees());
    if is_angular && (degrees - 1.0).abs() > 1e-6 {
        definition += &format!(" {DEGREES_PER_UNIT}{degrees}");
    }
    // Esri gives the prime meridian in degrees, whatever the unit of the other angles.
    if let Some(meridian) = &geographic.prime_meridian
        && geographic.datum.name.starts_with("D_")
        && let Some(word) = definition.split(' ').find(|word| word.starts_with("+pm="))
    {
        definition = definition.replace(word, &format!("+pm={}", meridian.longitude));
    }
    let own_shift = !geographic.datum.to_wgs84.is_empty();
    if let Some(code) = code_of_datum(geographic.datum.name).filter(|_| !own_shift) {
        definition += &format!(" {DATUM_OF}{code}");
    }
    Ok(definition)
}

/// The start of a parser's message, which may quote the whole text.
fn first_words(message: String) -> String {
    const MAX_CHARS: usize = 80;
    let letters = message.chars().take(MAX_CHARS);
    letters
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}
