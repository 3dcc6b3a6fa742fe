//! What a reader asks of a file, beside the user's options.

use super::area::Area;
use crate::input::records::sink::Target;
use crate::input::role::Role;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Request {
    pub target: Target,
    pub role: Role,
    /// Points and cells outside it are dropped.
    pub area: Option<Area>,
    /// Which columns to keep, by name, beside those that the options list.
    pub also_keep: fn(&str) -> bool,
    /// Which column of a table to keep as [named rows](super::named_rows), if any.
    pub names_in: fn(&[String]) -> Option<usize>,
}

impl Request {
    pub(crate) fn new(target: Target, role: Role) -> Self {
        Self {
            target,
            role,
            area: None,
            also_keep: |_| false,
            names_in: |_| None,
        }
    }
}
