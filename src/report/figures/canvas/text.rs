//! The built-in font: measuring and wrapping text in it.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};

pub const FONT_SIZE: f64 = 13.0;
/// The height of a line of text.
pub const LINE: f64 = 18.0;
/// Wrapped text is cut off here, as a name from a user's file may have any length.
const MAX_LETTERS: usize = 400;

/// DejaVu Sans, which is also the widest of the fonts in which a viewer may show an SVG.
pub fn font(is_bold: bool) -> &'static FontRef<'static> {
    static FONTS: LazyLock<[FontRef; 2]> = LazyLock::new(|| {
        [dejavu::sans::regular(), dejavu::sans::bold()]
            .map(|bytes| FontRef::try_from_slice(bytes).expect("the built-in font is valid"))
    });
    &FONTS[usize::from(is_bold)]
}

/// The pixels to one unit of a font's outlines.
pub fn scale_of(font: &FontRef) -> f64 {
    FONT_SIZE / f64::from(font.units_per_em().unwrap_or(1.0))
}

/// How far a letter moves the pen, in pixels. One that the font lacks is most likely a full square
/// in the viewer's font.
pub fn advance(letter: char, font: &FontRef) -> f64 {
    match font.glyph_id(letter) {
        glyph if glyph.0 == 0 => FONT_SIZE,
        glyph => f64::from(font.h_advance_unscaled(glyph)) * scale_of(font),
    }
}

/// Without the characters that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}',
        " ",
    )
}

pub fn width_in(text: &str, is_bold: bool) -> f64 {
    text.chars()
        .map(|letter| advance(letter, font(is_bold)))
        .sum()
}

pub fn text_width(text: &str) -> f64 {
    width_in(text, false)
}

/// The text, with an ellipsis for its middle if it is wider than `width`.
pub fn shortened(text: &str, width: f64) -> String {
    let letters: Vec<char> = text.chars().collect();
    let keeping = |each: usize| -> String {
        (letters[..each]
            .iter()
            .chain(&['…'])
            .chain(&letters[letters.len() - each..]))
        .collect()
    };
    let shorter = (0..letters.len().min(MAX_LETTERS) / 2).rev().map(keeping);
    let mut candidates = std::iter::once(text.into()).chain(shorter);
    candidates
        .find(|text| text_width(text) <= width)
        .unwrap_or_default()
}

/// Breaks text into lines of at most `width`, between words where it can.
pub fn wrapped(text: &str, width: f64, is_bold: bool) -> Vec<String> {
    let mut lines = vec![String::new()];
    for letter in text.chars().take(MAX_LETTERS) {
        let line = lines.len() - 1;
        lines[line].push(letter);
        if width_in(&lines[line], is_bold) > width {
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
