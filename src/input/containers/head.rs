//! The start of a stream, held in memory so that it can be judged and then read again.

use std::io::{self, Read};

/// Enough for the sampled rows of a usual table, and for some accents to show the encoding.
const HEAD_BYTES: u64 = 1 << 17;

/// A stream and its first bytes.
pub(crate) struct Head<'a> {
    pub bytes: Vec<u8>,
    /// Whether the stream has no more bytes than these.
    pub is_whole: bool,
    rest: &'a mut dyn Read,
}

impl<'a> Head<'a> {
    pub(crate) fn of(stream: &'a mut dyn Read) -> io::Result<Self> {
        let mut head = Self {
            bytes: vec![],
            is_whole: false,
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

    /// The whole stream, from its first byte.
    pub(crate) fn into_stream(self) -> impl Read + 'a {
        io::Cursor::new(self.bytes).chain(self.rest)
    }
}
