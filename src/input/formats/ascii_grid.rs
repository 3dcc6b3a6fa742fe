//! Esri's ASCII grids: a few lines of keys, then every cell's value from the top left.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};

use encoding_rs::Encoding;

use super::format::{Format, FormatReader};
use super::shared::companions::crs_of_prj;
use crate::input::containers::size_limit::ByteCounter;
use crate::input::containers::text::Text;
use crate::input::limits::MAX_ROW_BYTES;
use crate::input::problem::{Fallible, Problem, quoted, stop};
use crate::input::records::raster::{RasterLayout, is_no_data};
use crate::input::records::sink::Sink;

pub(super) const FORMAT: Format = Format {
    endings: &[],
    reader: FormatReader::Text { recognises, read },
};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];
/// What stands for no data if the header does not say.
const USUAL_NO_DATA: f64 = -9999.0;

fn recognises(opening: &str) -> bool {
    let words: Vec<&str> = opening.split_whitespace().take(2).collect();
    matches!(words[..], [key, value] if KEYS.contains(&&*key.to_lowercase()) && number(value.as_bytes()).is_some())
}

/// Some locales write a decimal comma.
fn number(word: &[u8]) -> Option<f64> {
    let with_point = || String::from_utf8_lossy(word).replace(',', ".").parse().ok();
    fast_float2::parse(word).ok().or_else(with_point)
}

/// The words of a text, wherever its lines break.
struct Words<R> {
    text: R,
    counter: ByteCounter,
    word: Vec<u8>,
}

impl<R: BufRead> Words<R> {
    /// Moves on to the next word, which is empty at the end of the text.
    fn advance(&mut self) -> Fallible {
        self.word.clear();
        self.counter.reset();
        loop {
            let bytes = self.text.fill_buf()?;
            let spaces = if self.word.is_empty() {
                bytes.len() - bytes.trim_ascii_start().len()
            } else {
                0
            };
            let letters = bytes[spaces..]
                .iter()
                .take_while(|byte| !byte.is_ascii_whitespace())
                .count();
            self.word
                .extend_from_slice(&bytes[spaces..spaces + letters]);
            let is_whole = bytes.is_empty() || spaces + letters < bytes.len();
            self.text.consume(spaces + letters);
            if is_whole {
                return Ok(());
            }
        }
    }

    fn number(&self) -> Fallible<f64> {
        let text = || quoted(&String::from_utf8_lossy(&self.word));
        number(&self.word).ok_or_else(|| Problem(format!("{} in the grid is not a number", text())))
    }

    /// The values by their keys. The word after them is the first cell.
    fn header(&mut self) -> Fallible<HashMap<&'static str, f64>> {
        let mut header = HashMap::new();
        self.advance()?;
        while let Some(key) = KEYS
            .into_iter()
            .find(|key| self.word.eq_ignore_ascii_case(key.as_bytes()))
        {
            self.advance()?;
            header.insert(key, self.number()?);
            self.advance()?;
        }
        Ok(header)
    }
}

fn layout(header: &HashMap<&str, f64>) -> Fallible<RasterLayout> {
    let get = |key: &str| header.get(key).copied();
    let needed = |value: Option<f64>, key: &str| {
        value.ok_or_else(|| Problem(format!("the grid has no {key}")))
    };
    let [columns, rows] = [
        needed(get("ncols"), "ncols")? as u32,
        needed(get("nrows"), "nrows")? as u32,
    ];
    let side = |key| needed(get("cellsize").or(get(key)), "cellsize");
    let (width, height) = (side("dx")?, side("dy")?);
    let edge = |corner, centre, side: f64| {
        needed(
            get(corner).or(get(centre).map(|at| at - 0.5 * side)),
            corner,
        )
    };
    let (west, south) = (
        edge("xllcorner", "xllcenter", width)?,
        edge("yllcorner", "yllcenter", height)?,
    );
    let origin = [west, south + f64::from(rows) * height];
    Ok(RasterLayout {
        columns,
        rows,
        origin,
        across: [width, 0.0],
        down: [0.0, -height],
    })
}

fn read(text: Text, sink: &mut dyn Sink) -> Fallible<&'static Encoding> {
    let (encoding, declared) = (text.encodings[0], crs_of_prj(text.head.origin, sink)?);
    let counter = ByteCounter::default();
    let text = BufReader::new(counter.guard(text.into_utf8(encoding), MAX_ROW_BYTES, "a value"));
    let mut words = Words {
        text,
        counter,
        word: vec![],
    };
    let header = words.header()?;
    let (layout, no_data) = (layout(&header)?, header.get("nodata_value").copied());
    sink.report().describe("ASCII grid");
    let window = sink.begin_raster(layout, declared)?;
    for row in 0..layout.rows {
        for column in 0..layout.columns {
            if words.word.is_empty() {
                stop!(
                    "the grid is truncated: it ends in row {} of {}",
                    row + 1,
                    layout.rows
                );
            }
            if window.rows.contains(&row) && window.columns.contains(&column) {
                let value = words.number()?;
                if !is_no_data(value, no_data.or(Some(USUAL_NO_DATA))) {
                    sink.cell(column, row, value)?;
                }
            }
            words.advance()?;
        }
    }
    if number(&words.word).is_some() {
        stop!("the grid has more values than its ncols and nrows allow");
    }
    Ok(encoding)
}
