//! The legend, which stands below a drawing. That of plotters would cover some of the data.

use plotters::style::text_anchor::HPos;

use super::drawing::{Drawing, MARGIN};
use super::style::{CURVE_WIDTH, INK, Symbol};
use super::text::{LINE, text_width, wrapped};

/// The room for a key before its label, and the gap after the label.
const KEY_WIDTH: f64 = 28.0;
const GAP: f64 = 14.0;
const KEY_RADIUS: f64 = 3.8;

/// What stands before an entry of a legend.
#[derive(Debug, Clone, PartialEq)]
pub enum Key {
    Mark {
        shape: usize,
        colour: String,
    },
    /// An open triangle.
    Bound(Symbol, &'static str),
    Line {
        colour: &'static str,
        dashed: bool,
    },
    Patch(&'static str),
}

impl Drawing {
    /// Adds a legend below everything else, flowing into as many lines as it needs.
    pub fn legend(&mut self, entries: &[(Key, String)]) {
        let mut x = f64::INFINITY;
        for (key, label) in entries {
            let lines = wrapped(label, self.width - (2.0 * MARGIN + KEY_WIDTH), false);
            let width = KEY_WIDTH
                + if lines.len() > 1 {
                    self.width
                } else {
                    text_width(label)
                };
            if x + width > self.width - MARGIN {
                (x, self.height) = (MARGIN, self.height + LINE);
            }
            let y = self.height - 0.5 * LINE;
            self.key((x, y), key);
            for (index, line) in lines.iter().enumerate() {
                self.text(
                    (x + KEY_WIDTH, y + LINE * index as f64),
                    HPos::Left,
                    line,
                    INK,
                );
            }
            self.height += LINE * lines.len().saturating_sub(1) as f64;
            x += width + GAP;
        }
    }

    fn key(&mut self, (x, y): (f64, f64), key: &Key) {
        let middle = x + 0.5 * KEY_WIDTH;
        match key {
            Key::Mark { shape, colour } => {
                self.mark((middle, y), Symbol::Filled(*shape), colour, KEY_RADIUS)
            }
            Key::Bound(symbol, colour) => {
                let at = if *symbol == Symbol::BoundAbove {
                    (middle, y - KEY_RADIUS)
                } else {
                    (middle + KEY_RADIUS, y)
                };
                self.mark(at, *symbol, colour, KEY_RADIUS);
            }
            Key::Line { colour, dashed } => {
                self.line([(x, y), (x + 22.0, y)], colour, CURVE_WIDTH, *dashed)
            }
            Key::Patch(colour) => {
                let corners = [(x + 4.0, y - 6.0), (x + 22.0, y + 6.0)];
                self.rectangle(corners, Some(colour));
                self.rectangle(corners, None);
            }
        }
    }
}
