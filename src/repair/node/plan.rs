//! A repair as a list of steps that can be carried out.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::Result;
use crate::coding::Ldpc;
use crate::error::{invalid, require};

/// Where a symbol is fetched from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The device that holds it.
    Device,
    /// The base station.
    BaseStation,
}

/// One step of a [`Plan`]. Whatever is fetched or rebuilt stays at hand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Download a symbol.
    Fetch {
        /// The symbol.
        symbol: usize,
        /// Who sends it.
        from: Source,
    },
    /// Add up the other symbols of a check.
    Rebuild {
        /// The symbol that results.
        symbol: usize,
        /// The index into [`Ldpc::checks`].
        check: usize,
    },
}

/// The steps that rebuild one node's symbols.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    pub(super) own: Range<usize>,
    pub(super) steps: Vec<Step>,
}

/// A name for [`Plan`] that can be imported beside
/// [`PlacementPlan`](crate::placement::PlacementPlan).
pub type RepairPlan = Plan;

impl Plan {
    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The symbols that are fetched from a source.
    pub fn fetched(&self, source: Source) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(move |step| match *step {
            Step::Fetch { symbol, from } if from == source => Some(symbol),
            _ => None,
        })
    }

    /// Runs the steps on real bytes, which `download` supplies, and returns the node's symbols in
    /// order.
    ///
    /// # Errors
    /// Fails if the symbols differ in length, or if the plan was made for another code.
    pub fn carry_out(
        &self,
        code: &Ldpc,
        mut download: impl FnMut(usize, Source) -> Vec<u8>,
    ) -> Result<Vec<Vec<u8>>> {
        let foreign = || invalid!("the plan was made for another code");
        let mut held: BTreeMap<usize, Vec<u8>> = BTreeMap::new();
        let mut length = None;
        for &step in &self.steps {
            match step {
                Step::Fetch { symbol, from } => {
                    let bytes = download(symbol, from);
                    require!(
                        *length.get_or_insert(bytes.len()) == bytes.len(),
                        "symbol {symbol} differs in length from the others"
                    );
                    held.insert(symbol, bytes);
                }
                Step::Rebuild { symbol, check } => {
                    let mut sum = vec![0; length.unwrap_or(0)];
                    for other in code
                        .checks()
                        .get(check)
                        .ok_or_else(foreign)?
                        .iter()
                        .filter(|&&other| other != symbol)
                    {
                        sum.iter_mut()
                            .zip(held.get(other).ok_or_else(foreign)?)
                            .for_each(|(sum, byte)| *sum ^= byte);
                    }
                    held.insert(symbol, sum);
                }
            }
        }
        // A check of one symbol says that it is zero, perhaps before any length is known.
        held.values_mut()
            .for_each(|bytes| bytes.resize(length.unwrap_or(0), 0));
        self.own
            .clone()
            .map(|symbol| held.remove(&symbol).ok_or_else(foreign))
            .collect()
    }
}
