//! Unpacking gzip as it streams.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// The packed bytes that are read at a time.
const BUFFER_BYTES: usize = 1 << 16;

/// The unpacked stream, of one member after another. Its errors say that they come from the gzip
/// layer.
pub(crate) struct Gunzip<R>(Option<GzDecoder<BufReader<R>>>);

/// Passes over the zeros with which tapes and some uploads pad a file. Says whether more follows.
fn skip_padding(packed: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = packed.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => packed.consume(zeros),
        }
    }
}

impl<R: Read> Gunzip<R> {
    pub(crate) fn new(packed: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(
            BUFFER_BYTES,
            packed,
        ))))
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer).map_err(|error| {
                io::Error::other(format!("the gzip data is truncated or damaged ({error})"))
            })?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_padding(member.get_mut())?;
            let next = self.0.take().filter(|_| has_more);
            self.0 = next.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}
