//! Numbers and angles as people write them.

use crate::input::options::Decimal;

/// Below this, a double holds every whole number exactly, with all the digits of a spreadsheet.
const MAX_EXACT_WHOLE: f64 = 1e15;
/// How far the full-width forms of East Asian text lie above their ASCII letters.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;
/// What may stand between the parts of an angle, beside white space.
const ANGLE_MARKS: &str = "+-:°º˚度分秒'\"′″’”‘“´`";

/// Which coordinate. On a map grid or a plane, `Lon` is x and `Lat` is y.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    Lon,
    Lat,
}

fn plain(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A field that is digits with a decimal point and nothing else, which reads the same as an angle
/// and as a number.
#[inline]
pub(crate) fn bare_number(field: &[u8]) -> Option<f64> {
    fast_float2::parse(field)
        .ok()
        .filter(|value: &f64| value.is_finite() && !field.contains(&b'E'))
}

/// Without outer spaces or a spreadsheet's marks for text (`'1`, `="1"`), and with plain digits and
/// minus signs.
fn cleaned(text: &str) -> String {
    let text = text.trim();
    let text = text
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(text);
    let plain = |letter: char| match letter {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - FULL_WIDTH_OFFSET) as u8),
        _ => letter,
    };
    text.strip_prefix('\'')
        .unwrap_or(text)
        .trim()
        .chars()
        .map(plain)
        .collect()
}

/// A name, with a whole number in one spelling: a spreadsheet may have turned `1` into `1.0` or
/// `1E+00`.
pub(crate) fn canonical_name(text: &str) -> String {
    let text = text.trim();
    let is_rewritten = text.ends_with(".0") || text.ends_with(",0") || text.contains("E+");
    let whole = plain(&text.replace(',', "."))
        .filter(|value| is_rewritten && value.fract() == 0.0 && value.abs() < MAX_EXACT_WHOLE);
    whole.map_or_else(|| text.into(), |value| value.to_string())
}

/// What a number shows about its decimal mark, if anything: `1,5` and `1.234,5` do, `1,234` does
/// not.
pub(crate) fn decimal_mark(text: &str) -> Option<Decimal> {
    let text = cleaned(text);
    let last = text.rfind(['.', ','])?;
    let (own, other, mark) = match text.as_bytes()[last] {
        b'.' => (Decimal::Point, Decimal::Comma, '.'),
        _ => (Decimal::Comma, Decimal::Point, ','),
    };
    let (whole, fraction) = (
        text[..last].trim_start_matches(['-', '+']),
        &text[last + 1..],
    );
    if whole.contains(mark) {
        return Some(other);
    }
    let could_group =
        fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    (!could_group).then_some(own)
}

/// A number with the given decimal mark. Thousands may be grouped by the other mark, by spaces or
/// by apostrophes.
pub(crate) fn number(text: &str, decimal: Decimal) -> Option<f64> {
    if let Some(value) = plain(text).filter(|_| decimal == Decimal::Point) {
        return Some(value);
    }
    let text = cleaned(text);
    let decimal = decimal_mark(&text).unwrap_or(decimal);
    let (mark, grouping) = if decimal == Decimal::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    let groups: Vec<&str> = whole
        .split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'])
        .collect();
    if groups[1..].iter().any(|group| group.len() != 3) {
        return None;
    }
    plain(&if fraction.is_empty() {
        groups.concat()
    } else {
        format!("{}.{fraction}", groups.concat())
    })
}

/// Degrees, from a decimal number or from degrees, minutes and seconds, with a sign or a hemisphere
/// letter.
pub(crate) fn angle(text: &str, axis: Axis) -> Option<f64> {
    // `19E48` is 19 degrees 48 minutes east, although it also parses as a number.
    let is_east = |text: &str| {
        text.split_once('E')
            .is_some_and(|(a, b)| !a.contains('.') && !b.starts_with(['+', '-']))
    };
    if let Some(value) = plain(text).filter(|_| !is_east(text)) {
        return Some(value);
    }
    let text = cleaned(text).replace(',', ".");
    if let Some(value) = plain(&text).filter(|_| !is_east(&text)) {
        return Some(value);
    }
    let AngleText { sign, mut parts } = split_angle(&text, axis)?;
    if let [packed] = parts[..] {
        // 0132245E packs degrees, minutes and seconds without marks.
        let digits = packed.find('.').unwrap_or(packed.len());
        if (6..=7).contains(&digits) && text.contains(char::is_alphabetic) {
            parts = vec![
                &packed[..digits - 4],
                &packed[digits - 4..digits - 2],
                &packed[digits - 2..],
            ];
        }
    }
    Some(sign * sexagesimal(&parts)?)
}

/// An angle as it is written.
struct AngleText<'a> {
    sign: f64,
    /// The digits of the degrees, and of any minutes and seconds.
    parts: Vec<&'a str>,
}

/// `None` if the text has a word or a mark that no angle on this axis has.
fn split_angle(text: &str, axis: Axis) -> Option<AngleText<'_>> {
    let (mut parts, mut signs, mut lettered_units) = (Vec::<&str>::new(), vec![], false);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let is_digit = |c: char| c.is_ascii_digit() || c == '.';
        let length = match first {
            _ if is_digit(first) => rest.find(|c| !is_digit(c)),
            _ if first.is_ascii_alphabetic() => rest.find(|c: char| !c.is_ascii_alphabetic()),
            _ => Some(first.len_utf8()),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        let mut word = token.to_ascii_lowercase();
        if lettered_units && parts.len() == 3 && word.starts_with('s') && word.len() <= 2 {
            (lettered_units, word) = (false, word[1..].to_string());
        }
        match (word.as_str(), axis) {
            _ if is_digit(first) => parts.push(token),
            ("-", _) if parts.is_empty() => signs.push(-1.0),
            ("n" | "north", Axis::Lat) | ("e" | "east", Axis::Lon) => signs.push(1.0),
            ("s" | "south", Axis::Lat) | ("w" | "west", Axis::Lon) => signs.push(-1.0),
            ("d" | "m", _) if !parts.is_empty() => lettered_units = true,
            ("" | "deg" | "min" | "sec", _) => {}
            _ if first.is_whitespace() || ANGLE_MARKS.contains(first) => {}
            _ => return None,
        }
    }
    // A minus sign may repeat a southern or western letter, but not contradict a northern or
    // eastern one.
    let sign = signs.first().copied().unwrap_or(1.0);
    if signs.iter().any(|&other| other != sign) {
        return None;
    }
    Some(AngleText { sign, parts })
}

/// Degrees from one to three parts, of which only the last may have decimals.
fn sexagesimal(parts: &[&str]) -> Option<f64> {
    let values: Vec<f64> = parts
        .iter()
        .map(|part| plain(part))
        .collect::<Option<_>>()?;
    let whole_but_last = values
        .iter()
        .rev()
        .skip(1)
        .all(|value| value.fract() == 0.0);
    let valid = (1..=3).contains(&values.len())
        && whole_but_last
        && values[1..].iter().all(|&value| value <= 60.0);
    valid.then(|| {
        values
            .iter()
            .zip([1.0, 60.0, 3600.0])
            .map(|(value, per)| value / per)
            .sum::<f64>()
    })
}

/// Splits a field that holds two coordinates: `52.5, 13.4`, `(52,5; 13,4)`, `52.5 13.4` or `52°30'N
/// 13°24'E`.
pub(crate) fn pair(text: &str) -> Option<(&str, &str)> {
    let text = text
        .trim()
        .trim_start_matches(['\'', '(', '['])
        .trim_end_matches([')', ']'])
        .trim();
    let once = |separator: &str| {
        text.split_once(separator)
            .filter(|(_, second)| !second.contains(separator))
    };
    let at_letter = || {
        let is_letter = |c: char| "NSEW".contains(c);
        if text.starts_with(is_letter) {
            text[1..].find(is_letter).map(|at| text.split_at(at + 1))
        } else {
            text.find(is_letter)
                .map(|at| text.split_at(at + 1))
                .filter(|(_, second)| second.ends_with(is_letter))
        }
    };
    // A lone comma between two whole numbers is a decimal comma.
    let comma =
        once(",").filter(|_| text.contains(|c: char| c == '.' || c.is_alphabetic() || c == '°'));
    once(";")
        .or(once("/"))
        .or(once(", "))
        .or(comma)
        .or_else(at_letter)
        .or(once(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_are_read_in_every_usual_spelling() {
        let lon = 19.0 + 48.0 / 60.0 + 22.5 / 3600.0;
        for text in [
            "19E48'22.5\"",
            "19°48′22,5″ E",
            "E 19 48 22.5",
            "19:48:22.5",
            "19d48m22.5sE",
            "0194822.5E",
            "19°48.375'",
        ] {
            assert!(
                (angle(text, Axis::Lon).unwrap() - lon).abs() < 1e-12,
                "{text}"
            );
        }
        assert_eq!(angle("19E48", Axis::Lon), Some(19.8));
        assert_eq!(angle("1.98E1", Axis::Lon), Some(19.8));
        assert_eq!(angle("52d30m0s", Axis::Lat), Some(52.5));
        for text in [
            "-0°30'",
            "0 30 S",
            "\u{2212}0,5",
            "'-0.5",
            "0d30m0sS",
            "-0.5 S",
        ] {
            assert_eq!(angle(text, Axis::Lat), Some(-0.5), "{text}");
        }
        for text in [
            "",
            "#N/A",
            "NaN",
            "inf",
            "13.4 E",
            "-5 N",
            "52 61",
            "52.5 13.4",
            "5 O",
            "2024-01-02-03",
            "1.2.3",
        ] {
            assert_eq!(angle(text, Axis::Lat), None, "{text}");
        }
    }

    #[test]
    fn thousands_are_told_from_decimals() {
        for text in [
            "1,234,567.5",
            "1.234.567,5",
            "1 234 567,5",
            "1'234'567.5",
            "1234567,5",
            "1,2345675e6",
        ] {
            assert_eq!(number(text, Decimal::Point), Some(1_234_567.5), "{text}");
        }
        assert_eq!(number("1,234", Decimal::Point), Some(1234.0));
        assert_eq!(number("1,234", Decimal::Comma), Some(1.234));
        assert_eq!(number("1.234", Decimal::Comma), Some(1234.0));
        assert_eq!(number("12 34", Decimal::Point), None);
    }
}
