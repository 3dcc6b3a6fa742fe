//! Sorting candidates into the lists of sixteen clients, eight candidates at a time.
//!
//! A block of eight is sorted by a network of comparisons, which has no branch and stays in the
//! registers. It then sinks into the list from the far end, one block at a time.

use fearless_simd::{Simd, f64x8, prelude::*};

use super::candidate::Candidate;
use super::{Group, Lanes, Point};

const BLOCK: usize = 8;

/// Eight slots of eight lanes.
type Block<S> = [f64x8<S>; BLOCK];

/// Puts each pair of places in order, in every lane.
macro_rules! order {
    ($values:ident; $($low:literal $high:literal),*) => {
        $(($values[$low], $values[$high]) = (
            $values[$low].min($values[$high]),
            $values[$low].max($values[$high]),
        );)*
    };
}

/// The shortest network for eight values.
#[inline(always)]
fn sorted<S: Simd>(mut block: Block<S>) -> Block<S> {
    order!(block; 0 2, 1 3, 4 6, 5 7, 0 4, 1 5, 2 6, 3 7, 0 1, 2 3, 4 5, 6 7);
    order!(block; 2 4, 3 5, 1 4, 3 6, 1 2, 3 4, 5 6);
    block
}

/// Batcher's odd-even merge of two sorted halves.
#[inline(always)]
fn merge<S: Simd>(both: &mut [f64x8<S>; 2 * BLOCK]) {
    order!(both; 0 8, 1 9, 2 10, 3 11, 4 12, 5 13, 6 14, 7 15, 4 8, 5 9, 6 10, 7 11);
    order!(both; 2 4, 3 5, 6 8, 7 9, 10 12, 11 13, 1 2, 3 4, 5 6, 7 8, 9 10, 11 12, 13 14);
}

/// The lists of one half of the lanes.
struct Half<'a, S> {
    simd: S,
    blocks: &'a mut [[Lanes; BLOCK]],
    half: usize,
}

impl<S: Simd> Half<'_, S> {
    #[inline(always)]
    fn load(&self, block: usize, slot: usize) -> f64x8<S> {
        let (halves, _) = self.blocks[block][slot].0.as_chunks::<8>();
        f64x8::from_slice(self.simd, &halves[self.half % 2])
    }

    #[inline(always)]
    fn store(&mut self, block: usize, values: &[f64x8<S>]) {
        for (slot, value) in self.blocks[block].iter_mut().zip(values) {
            value.store_slice(&mut slot.0.as_chunks_mut::<8>().0[self.half % 2]);
        }
    }

    /// Adds a sorted block to the first `place` blocks.
    #[inline(always)]
    fn sink(&mut self, block: Block<S>, mut place: usize) {
        let mut both = [block[0]; 2 * BLOCK];
        both[..BLOCK].copy_from_slice(&block);
        while place > 0 && both[0].simd_lt(self.load(place - 1, BLOCK - 1)).any_true() {
            for slot in 0..BLOCK {
                both[BLOCK + slot] = self.load(place - 1, slot);
            }
            merge(&mut both);
            self.store(place, &both[BLOCK..]);
            place -= 1;
        }
        self.store(place, &both[..BLOCK]);
    }
}

#[inline(always)]
fn key<S: Simd>(simd: S, site: &impl Candidate, [x, y]: [f64x8<S>; 2]) -> f64x8<S> {
    let (dx, dy) = (x - site.at().x, y - site.at().y);
    site.keys(simd, dx * dx + dy * dy)
}

/// Sorts the keys of the candidates into `slots`, as far as each lane's nearest `depth` within
/// `reach` need it. Returns how many slots are filled. It is quickest if near candidates come first.
#[inline(always)]
pub(super) fn insert_all<S: Simd, C: Candidate>(
    simd: S,
    group: &Group,
    candidates: &[C],
    depth: usize,
    reach: f64,
    slots: &mut Vec<Lanes>,
) -> usize {
    let most = depth.min(candidates.len());
    let most_blocks = most.div_ceil(BLOCK);
    // What falls off the end lands in one block more.
    slots.resize(slots.len().max((most_blocks + 1) * BLOCK), Lanes::ZERO);
    let (x, y) = (group.x.load(simd), group.y.load(simd));
    let far = f64x8::splat(simd, f64::INFINITY);
    if depth == 1 {
        let mut best = [far; 2];
        for site in candidates {
            for half in 0..2 {
                best[half] = best[half].min(key(simd, site, [x[half], y[half]]));
            }
        }
        slots[0].store(best);
        return most;
    }

    let (mut filled, (blocks, _)) = ([0; 2], slots.as_chunks_mut());
    let mut worst = [f64x8::splat(simd, (reach * reach).next_up()); 2];
    let (whole, rest) = candidates.as_chunks::<BLOCK>();
    let mut padded = [C::new(0, Point::new(f64::INFINITY, 0.0)); BLOCK];
    padded[..rest.len()].copy_from_slice(rest);
    for index in 0..candidates.len().div_ceil(BLOCK) {
        let sites = whole.get(index).unwrap_or(&padded);
        for half in 0..2 {
            let (mut block, mut least) = ([far; BLOCK], far);
            for (value, site) in block.iter_mut().zip(sites) {
                *value = key(simd, site, [x[half], y[half]]);
                least = least.min(*value);
            }
            if least.simd_lt(worst[half]).any_true() {
                let mut lists = Half { simd, blocks, half };
                lists.sink(sorted(block), filled[half]);
                filled[half] = most_blocks.min(filled[half] + 1);
                if filled[half] * BLOCK >= depth {
                    let last = lists.load((depth - 1) / BLOCK, (depth - 1) % BLOCK);
                    worst[half] = worst[half].min(last);
                }
            }
        }
    }
    let (half, longer) = (usize::from(filled[1] < filled[0]), filled[0].max(filled[1]));
    for block in filled[half]..longer {
        Half { simd, blocks, half }.store(block, &[far; BLOCK]);
    }
    most.min(longer * BLOCK)
}
