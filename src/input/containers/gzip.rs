//! Unpacking gzip as it streams.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// The unpacked stream. Its errors say that they come from the gzip layer.
pub(crate) struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Gunzip<R> {
    pub(crate) fn new(packed: R) -> Self {
        Self(MultiGzDecoder::new(packed))
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::other(format!("the gzip data is truncated or damaged ({error})"))
        })
    }
}
