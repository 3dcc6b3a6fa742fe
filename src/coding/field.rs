//! GF(2^m), and Gaussian elimination over it.

use std::sync::OnceLock;

use rand::Rng;

use crate::Result;
use crate::error::require;
use crate::estimate::Stream;

/// A primitive polynomial for each degree from 1 to 16.
const POLYNOMIALS: [u32; 16] = [
    0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x4443,
    0x8003, 0x1100b,
];

/// The finite field GF(q), for q a power of two from 2 to 65536. Its elements are `0..q`; addition
/// is exclusive or.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field {
    bits: u8,
}

/// Logarithms and powers. The logarithm of 0 points past all real powers into zeros, so a product
/// needs no branch.
#[derive(Debug)]
struct Tables {
    log: Vec<u32>,
    power: Vec<u16>,
}

impl Field {
    /// The field of bytes.
    pub const GF256: Self = Self { bits: 8 };

    /// The field with `order` elements.
    ///
    /// # Errors
    /// Fails unless `order` is 2, 4, ... 65536.
    pub fn new(order: u32) -> Result<Self> {
        require!(
            order.is_power_of_two() && (2..=65_536).contains(&order),
            "in coded:Q, Q must be a power of two from 2 to 65536, not {order}"
        );
        Ok(Self {
            bits: order.ilog2() as u8,
        })
    }

    /// The number of elements, q.
    pub fn order(self) -> u32 {
        1 << self.bits
    }

    fn tables(self) -> &'static Tables {
        static TABLES: [OnceLock<Tables>; 16] = [const { OnceLock::new() }; 16];
        let degree = usize::from(self.bits) - 1;
        TABLES[degree].get_or_init(|| {
            let cycle = self.order() as usize - 1;
            let (mut log, mut power) = (vec![2 * cycle as u32; cycle + 1], vec![0; 4 * cycle + 1]);
            let mut element = 1;
            for exponent in 0..cycle {
                log[element as usize] = exponent as u32;
                (power[exponent], power[exponent + cycle]) = (element as u16, element as u16);
                element <<= 1;
                if element >= self.order() {
                    element ^= POLYNOMIALS[degree];
                }
            }
            Tables { log, power }
        })
    }

    /// Fills `vector` uniformly among the non-zero vectors.
    pub(crate) fn draw_vector(self, rng: &mut Stream, vector: &mut [u16]) {
        let mask = (self.order() - 1) as u16;
        loop {
            for four in vector.chunks_mut(4) {
                let bits = rng.next_u64();
                four.iter_mut()
                    .zip([0, 16, 32, 48])
                    .for_each(|(entry, shift)| *entry = (bits >> shift) as u16 & mask);
            }
            if vector.iter().any(|&entry| entry != 0) {
                return;
            }
        }
    }
}

/// The span of the vectors that a client has collected, in echelon form.
#[derive(Debug)]
pub(crate) struct Basis {
    tables: &'static Tables,
    length: usize,
    /// Row `p` has its leading 1 in column `p`, and holds logarithms.
    rows: Vec<u32>,
    has_row: Vec<bool>,
}

impl Basis {
    /// The longest vectors: a basis takes `length²` entries, and a client `length³/3` steps.
    pub(crate) const MAX_LENGTH: u32 = 2048;

    pub(crate) fn new(field: Field, length: usize) -> Self {
        Self {
            tables: field.tables(),
            length,
            rows: vec![0; length * length],
            has_row: vec![false; length],
        }
    }

    pub(crate) fn clear(&mut self) {
        self.has_row.fill(false);
    }

    /// Reduces `vector` in place, and keeps it if it raises the rank.
    pub(crate) fn insert(&mut self, vector: &mut [u16]) -> bool {
        let Tables { log, power } = self.tables;
        for (column, row) in self.rows.chunks_exact_mut(self.length).enumerate() {
            if vector[column] == 0 {
                continue;
            }
            let factor = log[usize::from(vector[column])] as usize;
            let rest = vector[column + 1..].iter_mut().zip(&mut row[column + 1..]);
            if self.has_row[column] {
                let multiples = &power[factor..];
                rest.for_each(|(entry, stored)| *entry ^= multiples[*stored as usize]);
            } else {
                let quotients = &power[log.len() - 1 - factor..];
                rest.for_each(|(entry, stored)| {
                    *stored = log[usize::from(quotients[log[usize::from(*entry)] as usize])]
                });
                self.has_row[column] = true;
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_polynomial_is_primitive() {
        for bits in 1..=16 {
            let field = Field { bits };
            let mut seen = field.tables().power[..field.order() as usize - 1].to_vec();
            seen.sort_unstable();
            assert!(
                seen.iter()
                    .map(|&element| u32::from(element))
                    .eq(1..field.order()),
                "GF(2^{bits})"
            );
        }
    }

    #[test]
    fn elimination_counts_the_invertible_matrices_over_gf4() {
        let mut basis = Basis::new(Field::new(4).unwrap(), 3);
        let invertible = (0..1u32 << 18).filter(|matrix| {
            basis.clear();
            (0..3).all(|row| {
                basis.insert(&mut [0, 2, 4].map(|column| (matrix >> (6 * row + column) & 3) as u16))
            })
        });
        assert_eq!(invertible.count(), (64 - 1) * (64 - 4) * (64 - 16));
    }
}
