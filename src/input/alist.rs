//! Parity-check matrices in MacKay's alist format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::text::encodings;
use super::{MAX_ROW_BYTES, ReadOptions, Reading, quoted, stop};
use crate::coding::Ldpc;
use crate::{Error, Result};

/// Reads a binary parity-check matrix: the numbers of symbols and checks, the largest degrees, every degree, each
/// symbol's checks, and each check's symbols, counted from 1. Lists may be padded with zeros; both halves must agree.
pub fn read_alist(path: impl AsRef<Path>) -> Result<Ldpc> {
    read(path.as_ref()).map_err(|cause| Error::input(path.as_ref().display(), cause.0))
}

fn read(path: &Path) -> Reading<Ldpc> {
    let mut bytes = vec![];
    if File::open(path)?
        .take(MAX_ROW_BYTES)
        .read_to_end(&mut bytes)? as u64
        == MAX_ROW_BYTES
    {
        stop!("it is larger than the limit of {} MiB", MAX_ROW_BYTES >> 20);
    }
    let text = encodings(&bytes, &ReadOptions::default())?.0[0]
        .decode(&bytes)
        .0;
    let mut numbers = vec![];
    for (line, content) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
        for word in content
            .split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace()
        {
            match word.trim_end_matches('\x1a') {
                "" => {}
                word => {
                    numbers.push(word.parse::<usize>().or_else(|_| {
                        stop!("line {line}: {} is not a whole number", quoted(word))
                    })?)
                }
            }
        }
    }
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
