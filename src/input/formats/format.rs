//! What a format says of itself: how it is recognised, and how it is read.

use encoding_rs::Encoding;

use super::shared::xml::XmlDialect;
use crate::input::containers::archive::Archive;
use crate::input::containers::head::Head;
use crate::input::containers::text::Text;
use crate::input::problem::Fallible;
use crate::input::records::sink::Sink;

pub(crate) struct Format {
    /// The endings by which its files are first choice among the members of a zip archive.
    pub endings: &'static [&'static str],
    pub reader: FormatReader,
}

/// What a format is made of, which decides what it is shown and what it is handed.
pub(crate) enum FormatReader {
    /// Bytes, recognised by the first of them.
    Binary {
        recognises: fn(&[u8]) -> bool,
        read: fn(Head, &mut dyn Sink) -> Fallible,
    },
    /// A whole zip archive, recognised by its members.
    Zip {
        recognises: fn(&Archive) -> bool,
        read: fn(Archive, &mut dyn Sink) -> Fallible,
    },
    /// Text, recognised by its opening. `read` returns the encoding that it chose.
    Text {
        recognises: fn(&str) -> bool,
        read: fn(Text, &mut dyn Sink) -> Fallible<&'static Encoding>,
    },
    /// XML, recognised by its root element.
    Xml(XmlDialect),
}
