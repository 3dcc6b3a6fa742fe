//! Binary LDPC codes, given by their parity checks.

use crate::Result;
use crate::error::{invalid, require};

/// A binary linear code in which the symbols of each check add up to zero.
///
/// ```
/// # use cachescape::coding::Ldpc;
/// let code = Ldpc::array(184, 138)?;
/// assert_eq!((code.n(), code.k(), code.checks().len()), (184, 138, 46));
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ldpc {
    checks: Vec<Vec<usize>>,
    /// For each symbol, the checks that it is in.
    checks_of: Vec<Vec<usize>>,
    k: usize,
}

fn is_prime(number: usize) -> bool {
    number >= 2 && (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}

impl Ldpc {
    /// The most symbols, and the most checks, that a code may have.
    pub const MAX_N: usize = 20_000;

    /// From the symbols of each check, counted from 0. Checks may be redundant.
    ///
    /// # Errors
    /// Fails if there are too few or too many symbols or checks, if a check is empty, repeats a
    /// symbol or names one past `n`, or if the checks leave no symbol free for data.
    pub fn new(n: usize, mut checks: Vec<Vec<usize>>) -> Result<Self> {
        require!(
            (2..=Self::MAX_N).contains(&n),
            "an LDPC code must have 2 to {} symbols, not {n}",
            Self::MAX_N
        );
        require!(
            (1..=Self::MAX_N).contains(&checks.len()),
            "an LDPC code must have 1 to {} checks",
            Self::MAX_N
        );
        let mut checks_of = vec![vec![]; n];
        for (index, check) in checks.iter_mut().enumerate() {
            check.sort_unstable();
            require!(
                check.last().is_some_and(|&last| last < n),
                "check {} is empty or past symbol {n}",
                index + 1
            );
            require!(
                check.windows(2).all(|pair| pair[0] != pair[1]),
                "check {} names a symbol twice",
                index + 1
            );
            check
                .iter()
                .for_each(|&symbol| checks_of[symbol].push(index));
        }
        let mut code = Self {
            checks,
            checks_of,
            k: 0,
        };
        code.k = n - code.echelon().iter().flatten().count();
        require!(
            code.k > 0,
            "the checks leave no symbol free, so the code holds no data"
        );
        Ok(code)
    }

    /// The triangular array code with `n = K*p` and `k = (K-j)*p`, for the largest prime `p` with
    /// `j < K <= p`.
    ///
    /// # Errors
    /// Fails unless `0 < k < n <=` [`Self::MAX_N`], and there is such a prime.
    pub fn array(n: usize, k: usize) -> Result<Self> {
        require!(
            0 < k && k < n && n <= Self::MAX_N,
            "ldpc:{n},{k} is impossible: it needs 0 < K < N <= {}",
            Self::MAX_N
        );
        let fits =
            |&p: &usize| n.is_multiple_of(p) && k.is_multiple_of(p) && n / p <= p && is_prime(p);
        let p = (2..=k).rev().find(fits).ok_or_else(|| {
            invalid!(
                "ldpc:{n},{k} is no array code: N and K must be multiples of a prime p \
                 with N <= p*p, such as ldpc:184,138 or ldpc:908,454; \
                 give any other code as alist:FILE"
            )
        })?;
        let check = |row: usize| {
            let (block, r) = (row / p, row % p);
            (block..n / p)
                .map(|column| column * p + (r + block * (column - block)) % p)
                .collect()
        };
        Self::new(n, (0..n - k).map(check).collect())
    }

    /// The number of symbols.
    pub fn n(&self) -> usize {
        self.checks_of.len()
    }

    /// The number of data symbols: `n` less the rank of the checks.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The symbols of each check, in rising order.
    pub fn checks(&self) -> &[Vec<usize>] {
        &self.checks
    }

    pub(crate) fn checks_of(&self, symbol: usize) -> &[usize] {
        &self.checks_of[symbol]
    }

    /// For each symbol, the sum of checks that has it as its lowest member, as a bit set, if there
    /// is one.
    fn echelon(&self) -> Vec<Option<Vec<u64>>> {
        let mut rows: Vec<Option<Vec<u64>>> = vec![None; self.n()];
        for check in &self.checks {
            let mut row = vec![0u64; self.n().div_ceil(64)];
            check
                .iter()
                .for_each(|symbol| row[symbol / 64] |= 1 << (symbol % 64));
            while let Some(word) = row.iter().position(|&bits| bits != 0) {
                match &mut rows[word * 64 + row[word].trailing_zeros() as usize] {
                    Some(pivot) => row
                        .iter_mut()
                        .zip(pivot)
                        .for_each(|(bits, other)| *bits ^= *other),
                    free => {
                        *free = Some(row);
                        break;
                    }
                }
            }
        }
        rows
    }

    /// Encodes `k` bytes as `n` bytes, among which the data stand unchanged.
    ///
    /// # Errors
    /// Fails unless there are exactly `k` bytes.
    pub fn encode(&self, data: &[u8]) -> Result<Vec<u8>> {
        require!(
            data.len() == self.k,
            "the code takes {} bytes at a time, not {}",
            self.k,
            data.len()
        );
        let mut word = vec![0; self.n()];
        let mut data = data.iter().rev();
        for (symbol, row) in self.echelon().iter().enumerate().rev() {
            word[symbol] = match row {
                Some(row) => (symbol + 1..self.n())
                    .filter(|other| row[other / 64] >> (other % 64) & 1 == 1)
                    .fold(0, |sum, other| sum ^ word[other]),
                None => data.next().copied().unwrap_or_default(),
            };
        }
        Ok(word)
    }

    /// Whether the known symbols determine all others: by peeling, and by elimination on what that
    /// leaves.
    pub(crate) fn decodes(&self, known: impl Fn(usize) -> bool) -> bool {
        let mut erased: Vec<bool> = (0..self.n()).map(|symbol| !known(symbol)).collect();
        let mut left = erased.iter().filter(|&&erased| erased).count();
        if left > self.n() - self.k {
            return false;
        }
        let mut unknowns: Vec<usize> = self
            .checks
            .iter()
            .map(|check| check.iter().filter(|&&symbol| erased[symbol]).count())
            .collect();
        let mut ready: Vec<usize> = (0..self.checks.len())
            .filter(|&check| unknowns[check] == 1)
            .collect();
        while let Some(check) = ready.pop() {
            let Some(&symbol) = self.checks[check].iter().find(|&&symbol| erased[symbol]) else {
                continue;
            };
            erased[symbol] = false;
            left -= 1;
            for &other in &self.checks_of[symbol] {
                unknowns[other] -= 1;
                if unknowns[other] == 1 {
                    ready.push(other);
                }
            }
        }
        if left == 0 || left > unknowns.iter().filter(|&&count| count > 0).count() {
            return left == 0;
        }
        // The erased symbols are determined if their columns are independent: as checks of the
        // transposed code, they must have full rank.
        let columns = (0..self.n())
            .filter(|&symbol| erased[symbol])
            .map(|symbol| self.checks_of[symbol].clone());
        let transposed = Self {
            checks: columns.collect(),
            checks_of: vec![vec![]; self.checks.len()],
            k: 0,
        };
        transposed.echelon().iter().flatten().count() == left
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn erasures_decode_exactly_when_no_codeword_hides_in_them() {
        let hamming = Ldpc::new(
            7,
            vec![vec![0, 1, 2, 4], vec![0, 1, 3, 5], vec![0, 2, 3, 6]],
        )
        .unwrap();
        let is_codeword = |word: u32| {
            hamming
                .checks
                .iter()
                .all(|c| c.iter().filter(|&&s| word >> s & 1 == 1).count() % 2 == 0)
        };
        for erased in 0..128 {
            let hidden = (1..128).any(|word| word & !erased == 0 && is_codeword(word));
            assert_eq!(
                hamming.decodes(|symbol| erased >> symbol & 1 == 0),
                !hidden,
                "{erased:07b}"
            );
        }
    }
}
