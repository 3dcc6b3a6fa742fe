//! A limit on how much of a stream one record may take.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

/// Counts the bytes read since it was last reset.
#[derive(Debug, Clone, Default)]
pub(crate) struct ByteCounter(Rc<Cell<u64>>);

impl ByteCounter {
    pub(crate) fn reset(&self) {
        self.0.set(0);
    }

    /// A reader that fails once `limit` bytes are read without a reset.
    pub(crate) fn guard<R: Read>(
        &self,
        inner: R,
        limit: u64,
        what: &'static str,
    ) -> LimitedReader<R> {
        LimitedReader {
            inner,
            counter: self.clone(),
            limit,
            what,
        }
    }
}

pub(crate) struct LimitedReader<R> {
    inner: R,
    counter: ByteCounter,
    limit: u64,
    what: &'static str,
}

impl<R: Read> Read for LimitedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.counter.0.get() > self.limit {
            return Err(io::Error::other(format!(
                "{} is longer than the limit of {} MiB",
                self.what,
                self.limit >> 20
            )));
        }
        let count = self.inner.read(buffer)?;
        self.counter.0.set(self.counter.0.get() + count as u64);
        Ok(count)
    }
}
