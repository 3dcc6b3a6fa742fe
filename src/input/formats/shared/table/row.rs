//! One row of a table, as bytes.

use std::borrow::Cow;

use crate::input::containers::text::decode;

/// The fields lie in one buffer with one byte between neighbours, so a line without quotes is a row
/// as it stands.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    pub bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Row {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Without outer spaces; empty beyond the last field.
    #[inline]
    pub(crate) fn get(&self, column: usize) -> &[u8] {
        let Some(&end) = self.ends.get(column) else {
            return &[];
        };
        let start = if column == 0 {
            0
        } else {
            self.ends[column - 1] + 1
        };
        self.bytes[start..end].trim_ascii()
    }

    #[inline]
    pub(crate) fn text(&self, column: usize) -> Cow<'_, str> {
        decode(self.get(column))
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.get(column))
    }

    /// The number of fields, without empty ones at the end.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        (0..self.len())
            .rfind(|&column| !self.get(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    #[inline]
    pub(crate) fn is_blank(&self) -> bool {
        self.width() == 0
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    pub(crate) fn push(&mut self, field: &[u8]) {
        self.bytes.extend_from_slice(field);
        self.ends.push(self.bytes.len());
        self.bytes.push(0);
    }

    /// Drops fields, or adds empty ones.
    pub(crate) fn resize(&mut self, len: usize) {
        (self.len()..len).for_each(|_| self.push(b""));
        self.ends.truncate(len);
    }

    /// Takes `bytes` as one line with its line feed, and finds its fields eight bytes at a time.
    /// Returns false, with no fields, if the line has a quote.
    #[inline]
    pub(crate) fn split(&mut self, separator: u8) -> bool {
        /// The top bit of each byte that equals `wanted`.
        fn equal(word: u64, wanted: u8) -> u64 {
            const LOW: u64 = u64::from_ne_bytes([0x7f; 8]);
            let difference = word ^ u64::from_ne_bytes([wanted; 8]);
            !(((difference & LOW) + LOW) | difference | LOW)
        }
        let end = self.bytes.len().saturating_sub(1);
        self.bytes.extend_from_slice(&[0; 7]);
        self.ends.clear();
        for (index, &word) in self.bytes.as_chunks::<8>().0.iter().enumerate() {
            let word = u64::from_le_bytes(word);
            if equal(word, b'"') != 0 {
                self.bytes.truncate(end + 1);
                self.ends.clear();
                return false;
            }
            let mut found = equal(word, separator);
            while found != 0 {
                self.ends
                    .push(8 * index + found.trailing_zeros() as usize / 8);
                found &= found - 1;
            }
        }
        self.bytes.truncate(end + 1);
        self.ends.push(end);
        true
    }
}
