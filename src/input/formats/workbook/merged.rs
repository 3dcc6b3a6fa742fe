//! Cells that are merged over several rows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use calamine::Dimensions;

use crate::input::formats::shared::table::row::Row;
use crate::input::limits::MAX_COLUMNS;

/// The value of a merged cell, and the last row that it covers.
struct MergedValue {
    last_row: u32,
    text: Vec<u8>,
}

/// The cells that are merged downwards. Each holds its value in every row that it covers.
pub(super) struct MergedCells {
    /// Those that are still to come, the next one last.
    ahead: Vec<Dimensions>,
    /// Those that cover the current row, by column.
    covering: BTreeMap<usize, MergedValue>,
}

impl MergedCells {
    pub(super) fn new(mut ahead: Vec<Dimensions>) -> Self {
        ahead.retain(|cell| cell.start.0 < cell.end.0 && (cell.start.1 as usize) < MAX_COLUMNS);
        ahead.sort_by_key(|cell| Reverse(cell.start.0));
        Self {
            ahead,
            covering: BTreeMap::new(),
        }
    }

    /// The row of this index with the merged values filled in. Rows must come from the top down.
    pub(super) fn fill(&mut self, index: u32, row: &Row) -> Row {
        while let Some(cell) = self.ahead.pop_if(|cell| cell.start.0 <= index) {
            if cell.start.0 == index {
                let column = cell.start.1 as usize;
                let value = MergedValue {
                    last_row: cell.end.0,
                    text: row.get(column).to_vec(),
                };
                self.covering.insert(column, value);
            }
        }
        self.covering.retain(|_, value| value.last_row >= index);
        let width = self.covering.keys().last().map_or(0, |last| last + 1);
        let mut filled = Row::default();
        for column in 0..row.len().max(width) {
            filled.push(
                self.covering
                    .get(&column)
                    .map_or(row.get(column), |value| &value.text),
            );
        }
        filled
    }
}
