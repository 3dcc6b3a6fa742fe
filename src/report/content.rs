//! A file's content, which is made while it is written.

use std::borrow::Borrow;
use std::io::{self, Write};

use super::table::Table;

/// The formats in which figures are saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Images {
    /// SVG alone.
    #[default]
    Svg,
    /// Each figure as SVG and as PNG.
    SvgAndPng,
}

pub(crate) type Content<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

pub(crate) fn bytes<'a>(content: impl AsRef<[u8]> + 'a) -> Content<'a> {
    Box::new(move |out| out.write_all(content.as_ref()))
}

/// A file for a folder of results.
pub(crate) struct NamedFile<'a> {
    pub name: String,
    pub content: Content<'a>,
}

impl<'a> NamedFile<'a> {
    pub fn new(name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()> + 'a) -> Self {
        Self {
            name: name.into(),
            content: Box::new(write),
        }
    }

    pub fn bytes(name: &str, content: impl AsRef<[u8]> + 'a) -> Self {
        Self {
            name: name.into(),
            content: bytes(content),
        }
    }

    pub fn csv(name: &str, table: impl Borrow<Table> + 'a) -> Self {
        Self::new(name, move |out| table.borrow().write_csv(out))
    }
}
