//! The start of a stream, held in memory so that it can be judged and then read again.

use std::io::{self, Read};
use std::path::Path;

use super::origin::Origin;
use crate::input::limits::MAX_SPOOLED_BYTES;
use crate::input::problem::{Fallible, stop};

/// Enough for the sampled rows of a usual table, and for some accents to show the encoding.
const HEAD_BYTES: u64 = 1 << 17;

/// A stream and its first bytes.
pub(crate) struct Head<'a> {
    pub bytes: Vec<u8>,
    /// Whether the stream has no more bytes than these.
    pub is_whole: bool,
    pub origin: &'a Origin,
    rest: &'a mut dyn Read,
}

impl<'a> Head<'a> {
    pub(crate) fn of(stream: &'a mut dyn Read, origin: &'a Origin) -> io::Result<Self> {
        let mut head = Self {
            bytes: vec![],
            is_whole: false,
            origin,
            rest: stream,
        };
        head.extend(HEAD_BYTES)?;
        Ok(head)
    }

    /// Reads up to `count` more bytes.
    pub(crate) fn extend(&mut self, count: u64) -> io::Result<()> {
        self.is_whole = (self.rest.take(count).read_to_end(&mut self.bytes)? as u64) < count;
        Ok(())
    }

    /// Lets a format that must seek read a file: the stream's own, or a temporary copy.
    pub(crate) fn into_file(self, read: impl FnOnce(&Path) -> Fallible) -> Fallible {
        if let Some(path) = &self.origin.path {
            return read(path);
        }
        let mut copy = tempfile::NamedTempFile::new()?;
        if io::copy(&mut self.into_stream().take(MAX_SPOOLED_BYTES), &mut copy)?
            == MAX_SPOOLED_BYTES
        {
            stop!(
                "it unpacks to over the limit of {} GiB; unpack it first",
                MAX_SPOOLED_BYTES >> 30
            );
        }
        read(copy.path())
    }

    /// The whole stream, from its first byte.
    pub(crate) fn into_stream(self) -> impl Read + 'a {
        io::Cursor::new(self.bytes).chain(self.rest)
    }
}
