//! Tables of any format: their rows, their header and their position columns.

pub(crate) mod header;
pub(crate) mod header_search;
mod locator;
mod position_search;
pub(crate) mod row;
mod sample;
