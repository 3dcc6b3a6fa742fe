//! The text of figures and pages: escaping, measuring and wrapping it.

pub const FONT_SIZE: f64 = 13.0;
/// The height of a line of text.
pub const LINE: f64 = 18.0;
/// Wrapped text is cut off here, as a name from a user's file may have any length.
const MAX_LETTERS: usize = 400;

/// Text that stays text in XML and HTML.
pub fn escaped(text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;");
    text.replace(
        |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}',
        " ",
    )
}

/// A generous estimate of a text's width in DejaVu Sans, the widest of the fonts that may show it.
pub fn text_width(text: &str) -> f64 {
    let ems = |letter: char| match letter {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | ';' | '(' | ')' | '\''
        | '-' | '/' => 0.38,
        'm' | 'w' | '%' | 'M' | 'W' | '\u{2e80}'.. => 1.0,
        'A'..='Z' | '=' | '<' | '>' | '±' => 0.8,
        _ => 0.64,
    };
    FONT_SIZE * text.chars().map(ems).sum::<f64>()
}

/// Breaks text into lines of at most `width`, between words where it can.
pub fn wrapped(text: &str, width: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    for letter in text.chars().take(MAX_LETTERS) {
        let line = lines.len() - 1;
        lines[line].push(letter);
        if text_width(&lines[line]) > width {
            let cut = lines[line]
                .rfind(' ')
                .map_or(lines[line].len() - letter.len_utf8(), |space| space + 1);
            let rest = lines[line].split_off(cut);
            lines.push(rest);
        }
    }
    lines.retain(|line| !line.is_empty());
    lines
}
