//! Parity-check matrices in MacKay's alist format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::coding::Ldpc;
use crate::input::containers::text::possible_encodings;
use crate::input::limits::MAX_ROW_BYTES;
use crate::input::problem::{Fallible, quoted, stop};
use crate::{Error, Result};

/// Reads a binary parity-check matrix: the numbers of symbols and checks, the largest degrees,
/// every degree, each symbol's checks, and each check's symbols, counted from 1. Lists may be
/// padded with zeros; both halves must agree.
///
/// # Errors
///
/// Fails if the file cannot be read or is over 16 MiB, if it holds anything but whole numbers, if
/// its lists disagree with its degrees or with each other, or if [`Ldpc::new`] refuses the matrix.
pub fn read_alist(path: impl AsRef<Path>) -> Result<Ldpc> {
    read(path.as_ref()).map_err(|problem| Error::input(path.as_ref().display(), problem.0))
}

/// The numbers of a file, without its comments.
fn read_numbers(path: &Path) -> Fallible<Vec<usize>> {
    let mut bytes = vec![];
    let mut file = File::open(path)?.take(MAX_ROW_BYTES);
    if file.read_to_end(&mut bytes)? as u64 == MAX_ROW_BYTES {
        stop!("it is larger than the limit of {} MiB", MAX_ROW_BYTES >> 20);
    }
    let (text, ..) = possible_encodings(&bytes, None)?[0].decode(&bytes);
    let mut numbers = vec![];
    for (line, content) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
        let words = content
            .split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace();
        // DOS ends a file with this character.
        let words = words.map(|word| word.trim_end_matches('\x1a'));
        for word in words.filter(|word| !word.is_empty()) {
            match word.parse() {
                Ok(number) => numbers.push(number),
                Err(_) => stop!("line {line}: {} is not a whole number", quoted(word)),
            }
        }
    }
    Ok(numbers)
}

fn read(path: &Path) -> Fallible<Ldpc> {
    let numbers = read_numbers(path)?;
    let [symbols, checks, _, _, ref rest @ ..] = numbers[..] else {
        stop!("it ends before the alist header does")
    };
    let Some((degrees, lists)) = rest.split_at_checked(symbols.saturating_add(checks)) else {
        stop!("it ends before the degrees of its {symbols} symbols and {checks} checks do");
    };
    let entries: Vec<usize> = lists.iter().copied().filter(|&entry| entry != 0).collect();
    let promised = degrees
        .iter()
        .fold(0, |sum: usize, &degree| sum.saturating_add(degree));
    if entries.len() != promised {
        stop!(
            "its degrees promise {promised} entries, but it lists {}",
            entries.len()
        );
    }
    let (mut by_symbol, mut by_check, mut entries) = (vec![], vec![], entries.into_iter());
    for (index, &degree) in degrees.iter().enumerate() {
        for entry in entries.by_ref().take(degree) {
            if index < symbols {
                by_symbol.push((entry - 1, index))
            } else {
                by_check.push((index - symbols, entry - 1))
            }
        }
    }
    by_symbol.sort_unstable();
    by_check.sort_unstable();
    if by_symbol != by_check {
        stop!("the lists of its symbols and of its checks do not describe the same matrix");
    }
    let mut members = vec![vec![]; checks];
    by_check
        .into_iter()
        .for_each(|(check, symbol)| members[check].push(symbol));
    Ok(Ldpc::new(symbols, members)?)
}
