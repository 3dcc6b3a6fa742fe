//! Opening a file or standard input, and its checksum.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::input::memory::{held_at, in_hexadecimal, is_in_memory};
use crate::{Error, Result};

pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether the path can be opened a second time, which a pipe cannot.
pub(crate) fn can_reopen(path: &Path) -> bool {
    is_in_memory(path) || (!is_stdin(path) && path.is_file())
}

/// What messages call the file.
pub(crate) fn display_name(path: &Path) -> String {
    if is_stdin(path) {
        "standard input".into()
    } else {
        held_at(path).map_or_else(|| path.display().to_string(), |held| held.name.clone())
    }
}

pub(crate) fn open_stream(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if is_stdin(path) {
        Box::new(io::stdin().lock())
    } else {
        Box::new(File::open(path)?)
    })
}

/// Reads a stream to its end. Only the end of packed data shows that none is missing.
pub(crate) fn read_rest(stream: &mut impl Read) -> io::Result<()> {
    io::copy(stream, &mut io::sink()).map(drop)
}

/// A stream that takes the SHA-256 of what is read from it.
pub(crate) struct Hashing<R> {
    inner: R,
    hasher: Sha256,
}

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        Ok(count)
    }
}

impl<R: Read> Hashing<R> {
    pub(crate) fn new(inner: R) -> Self {
        Self {
            inner,
            hasher: Sha256::new(),
        }
    }

    pub(crate) fn finish(mut self) -> io::Result<String> {
        read_rest(&mut self)?;
        Ok(in_hexadecimal(self.hasher))
    }
}

/// The SHA-256 of a file, in hexadecimal, as a [`Report`](crate::input::Report) gives it.
///
/// # Errors
///
/// Fails if the file cannot be opened or read.
pub fn checksum(path: impl AsRef<Path>) -> Result<String> {
    let sum = File::open(&path).and_then(|file| Hashing::new(file).finish());
    sum.map_err(|error| Error::input(path.as_ref().display(), error))
}
