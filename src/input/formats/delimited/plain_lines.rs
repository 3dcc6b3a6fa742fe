//! Reading the positions in lines without quotes on all threads.
//!
//! Only two plain numbers in a well-formed row are taken here. Every other line goes the usual way
//! when its turn comes, so the sink sees the same records in the same order.

use std::borrow::Cow;

use rayon::prelude::*;

use super::row_reader::Lines;
use crate::input::formats::shared::table::header::{Header, PlainRows};
use crate::input::formats::shared::table::row::Row;
use crate::input::problem::Fallible;
use crate::input::records::shape::{ParsedShape, Position, Shape};
use crate::input::records::sink::{Sink, TableRow};

/// The text that a thread takes at a time.
const PIECE_BYTES: usize = 1 << 13;

/// A row for a sink that asks for no text.
struct Located(Position);

impl TableRow for Located {
    fn text(&self, _: usize) -> Cow<'_, str> {
        Cow::default()
    }

    fn shape(&self) -> ParsedShape {
        Ok(Shape::Point(self.0))
    }
}

/// Parts of about [`PIECE_BYTES`] that each end with a line feed, as the text must.
fn pieces(mut text: &[u8]) -> Vec<&[u8]> {
    let next = || {
        let least = PIECE_BYTES.min(text.len().checked_sub(1)?);
        text.split_off(..=least + memchr::memchr(b'\n', &text[least..])?)
    };
    std::iter::from_fn(next).collect()
}

fn split(line: &[u8], separator: u8, row: &mut Row) {
    row.clear();
    row.bytes.extend_from_slice(line);
    row.split(separator);
}

/// Each line's position, or the line itself if it is not plain.
fn positions(piece: &[u8], separator: u8, plain: PlainRows) -> Vec<Result<Position, &[u8]>> {
    let (mut row, mut start) = (Row::default(), 0);
    let position = |end: usize| {
        let line = &piece[std::mem::replace(&mut start, end + 1)..=end];
        split(line, separator, &mut row);
        plain.position(&row).ok_or(line)
    };
    memchr::memchr_iter(b'\n', piece).map(position).collect()
}

/// Gives the lines to a sink that [needs only positions](Sink::needs_only_positions).
pub(super) fn emit(
    lines: Lines,
    plain: PlainRows,
    header: &mut Header,
    sink: &mut dyn Sink,
) -> Fallible {
    let found: Vec<_> = (pieces(lines.text).into_par_iter())
        .map(|piece| positions(piece, lines.separator, plain))
        .collect();
    let mut row = Row::default();
    for (found, number) in found.iter().flatten().zip(lines.first..) {
        match *found {
            Ok(position) => sink.row(number, &Located(position))?,
            Err(line) => {
                split(line, lines.separator, &mut row);
                header.emit(number, &row, sink)?;
            }
        }
    }
    Ok(())
}
