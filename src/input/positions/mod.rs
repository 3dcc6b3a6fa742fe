//! The stage from records to positions: filters, coordinate systems and checks.

pub(crate) mod area;
pub(crate) mod cells;
pub(crate) mod checks;
pub(crate) mod collector;
mod columns;
pub(crate) mod contents;
mod filter;
pub(crate) mod named_rows;
pub(crate) mod request;
pub(crate) mod systems;
