//! Signs that stand elsewhere than before their number.

/// The hyphen, the minus sign, the en dash and the full-width hyphen.
const MINUS: [char; 4] = ['-', '\u{2212}', '\u{2013}', '\u{ff0d}'];

/// The text with its sign in front, if the sign stands elsewhere.
pub(crate) fn with_sign_first(text: &str) -> Option<String> {
    let text = text.trim();
    if text.starts_with(MINUS) {
        return None;
    }
    let is_negative = || has_south_after_seconds(text) || has_negative_minutes(text);
    let unsigned = without_trailing_minus(text).or_else(|| is_negative().then_some(text))?;
    Some(format!("-{}", unsigned.trim_start_matches('\'')))
}

/// Accounting systems write `37.81-`. In `52,-` the dash stands for no decimals.
fn without_trailing_minus(text: &str) -> Option<&str> {
    let rest = text.strip_suffix(MINUS)?.trim_end();
    (rest.contains(char::is_numeric) && !rest.ends_with(['.', ','])).then_some(rest)
}

/// In `37d48m36S` the units are small letters, so the capital is the hemisphere.
fn has_south_after_seconds(text: &str) -> bool {
    let parts = text
        .strip_suffix('S')
        .and_then(|rest| rest.rsplit_once('m'));
    parts.is_some_and(|(_, seconds)| seconds.trim().replace(',', ".").parse::<f64>().is_ok())
}

/// Zero degrees cannot carry a sign in a spreadsheet, so `0 -30 15` puts it on the minutes.
/// In `0-30-15` and `0 - 30 - 15` the dashes only part the numbers.
fn has_negative_minutes(text: &str) -> bool {
    let halves = text
        .strip_prefix('0')
        .and_then(|rest| rest.split_once(MINUS));
    let Some((before, after)) = halves else {
        return false;
    };
    let is_zero = !before.contains(|letter: char| letter.is_alphanumeric() && letter != '0');
    is_zero
        && before.ends_with([' ', '°', '\''])
        && after.starts_with(|letter: char| letter.is_ascii_digit())
        && !after.contains(char::is_alphabetic)
}

/// The fields of degrees, minutes, seconds and hemisphere as one text, without the dashes that
/// stand for empty minutes or seconds. Any other lone dash is the sign, and stays at the end.
pub(crate) fn joined<S: AsRef<str>>(fields: &[S]) -> String {
    const HEMISPHERE: usize = 3;
    let mut parts: Vec<&str> = vec![];
    let mut is_negative = false;
    for (index, field) in fields.iter().map(S::as_ref).enumerate() {
        if field.strip_prefix(MINUS) == Some("") {
            let has_decimals = parts.iter().any(|part| part.contains(['.', ',']));
            is_negative |= index == HEMISPHERE || has_decimals;
            continue;
        }
        let unsigned = without_trailing_minus(field);
        is_negative |= unsigned.is_some();
        parts.push(unsigned.unwrap_or(field));
    }
    parts.join(" ") + if is_negative { "-" } else { "" }
}
