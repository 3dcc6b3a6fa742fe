//! The stage from records to positions: filters, coordinate systems and checks.

pub(crate) mod checks;
pub(crate) mod collector;
mod columns;
pub(crate) mod contents;
mod filter;
pub(crate) mod systems;
