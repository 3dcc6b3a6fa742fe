//! A column of names that come again and again, as in a trace of requests.
//!
//! Each name is kept once, and a row is only its number.

use foldhash::HashMap;

use crate::input::fields::numbers::canonical_name;
use crate::input::limits::{MAX_NAMED_ROWS, MAX_NAMES};

/// Most traces name their files by small whole numbers. Those of up to this many digits are looked
/// up in a table, which takes a fraction of the memory reads of a hash map.
const MAX_DIGITS: usize = 7;

/// The value of a short whole number that is written in the usual way.
fn small_number(text: &str) -> Option<usize> {
    let is_plain = text.len() <= MAX_DIGITS && matches!(text.as_bytes(), [b'1'..=b'9', ..]);
    is_plain.then(|| text.parse().ok())?
}

pub(crate) struct NamedRows {
    pub column: usize,
    /// For each row, the index of its name.
    pub numbers: Vec<u32>,
    /// In the order in which they first appear.
    pub names: Vec<String>,
    /// By each way in which a name is written, such as 7 and 7.0.
    number_of: HashMap<Box<str>, u32>,
    /// The same plus one for small numbers, and 0 for those that have not appeared.
    of_small_number: Vec<u32>,
}

impl NamedRows {
    pub(crate) fn new(column: usize) -> Self {
        Self {
            column,
            numbers: vec![],
            names: vec![],
            number_of: HashMap::default(),
            of_small_number: vec![0; 10_usize.pow(MAX_DIGITS as u32)],
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, text: &str) -> Result<(), String> {
        if self.numbers.len() == MAX_NAMED_ROWS {
            return Err(format!("the limit is {MAX_NAMED_ROWS} rows"));
        }
        let number = match self.get(text) {
            Some(number) => number,
            None => self.learn(text)?,
        };
        self.numbers.push(number);
        Ok(())
    }

    fn learn(&mut self, text: &str) -> Result<u32, String> {
        let name = canonical_name(text);
        if name.is_empty() {
            return Err("the file's name is blank".into());
        }
        let number = self.get(&name).unwrap_or(self.names.len() as u32);
        for written in [text, &name] {
            match small_number(written) {
                Some(value) => self.of_small_number[value] = number + 1,
                None => drop(self.number_of.insert(written.into(), number)),
            }
        }
        if number as usize == self.names.len() {
            self.names.push(name);
        }
        if self.names.len() > MAX_NAMES {
            return Err(format!("the limit is {MAX_NAMES} different files"));
        }
        Ok(number)
    }

    /// The index of a name that has been written in this way.
    #[inline]
    pub(crate) fn get(&self, text: &str) -> Option<u32> {
        match small_number(text) {
            Some(value) => self.of_small_number[value].checked_sub(1),
            None => self.number_of.get(text).copied(),
        }
    }

    /// Adds a row above all others. No row can be added after that.
    pub(crate) fn with_first(mut self, text: &str) -> Result<Self, String> {
        self.add(text)?;
        self.numbers.rotate_right(1);
        let first = self.numbers[0];
        self.names[..=first as usize].rotate_right(1);
        for number in &mut self.numbers {
            *number = if *number == first {
                0
            } else {
                *number + u32::from(*number < first)
            };
        }
        Ok(self)
    }
}
