//! A table that a program has handed over. Its header is known, and so are its types.

use super::shared::table::header_search::{SAMPLE_ROWS, header_named};
use super::shared::table::row::Row;
use crate::input::memory::{MemoryColumn, MemoryTable};
use crate::input::problem::{Fallible, stop};
use crate::input::records::sink::Sink;
use crate::number::full;

fn fill(row: &mut Row, table: &MemoryTable, index: usize) {
    row.clear();
    for (_, column) in &table.columns {
        match column {
            MemoryColumn::Numbers(numbers) if numbers[index].is_nan() => row.push(b""),
            MemoryColumn::Numbers(numbers) => row.push(full(numbers[index]).as_bytes()),
            MemoryColumn::Texts(texts) => row.push(texts[index].as_bytes()),
        }
    }
}

pub(crate) fn read(table: &MemoryTable, sink: &mut dyn Sink) -> Fallible {
    let length = table.columns.first().map_or(0, |(_, column)| column.len());
    if length == 0 {
        stop!("it has no rows of data");
    }
    let (mut names, mut row) = (Row::default(), Row::default());
    table
        .columns
        .iter()
        .for_each(|(name, _)| names.push(name.as_bytes()));
    let mut sample = vec![];
    for index in 0..length {
        fill(&mut row, table, index);
        sample.extend((!row.is_blank()).then(|| row.clone()));
        if sample.len() == SAMPLE_ROWS {
            break;
        }
    }
    let header = header_named(&names, &sample, sink)?;
    sink.report().describe("a table in memory");
    header.begin("row", sink)?;
    // A blank row is no mere spacing here, so it counts as one with no position.
    (0..length).try_for_each(|index| {
        fill(&mut row, table, index);
        header.emit_data(index as u64 + 1, &row, sink)
    })
}
