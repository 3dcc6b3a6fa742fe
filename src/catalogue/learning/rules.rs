//! Which caches a request touches.

use rand::RngExt;

use super::lists::Lists;
use crate::catalogue::policy::Policy;
use crate::estimate::Stream;

pub(super) trait Caches {
    /// Which of the caches in range serves a request, if one does. There is at least one.
    fn serve(&mut self, file: u32, caches: &[u32], rng: &mut Stream) -> Option<usize>;

    /// Reads what a request to its nearest cache will need, so that it need not wait for memory.
    fn fetch(&self, _cache: u32, _file: u32) -> u64 {
        0
    }
}

/// Caches that drop their least recently used file.
pub(super) struct Lru<L> {
    pub lists: L,
    pub policy: Policy,
}

impl<L: Lists> Caches for Lru<L> {
    #[inline]
    fn fetch(&self, cache: u32, file: u32) -> u64 {
        self.lists.fetch(cache, file)
    }

    #[inline]
    fn serve(&mut self, file: u32, caches: &[u32], rng: &mut Stream) -> Option<usize> {
        let Self { lists, policy } = self;
        let asked = if *policy == Policy::Lru {
            &caches[..1]
        } else {
            caches
        };
        let holder = lists.first_holder(asked, file);
        match (*policy, holder) {
            (Policy::LruAll, None) => caches.iter().for_each(|&cache| lists.touch(cache, file)),
            (Policy::LruAll, Some(first)) => {
                for &cache in &caches[first..] {
                    if lists.holds(cache, file) {
                        lists.touch(cache, file);
                    }
                }
            }
            (Policy::Lazy(chance), None) => {
                if rng.random::<f64>() < chance {
                    lists.touch(caches[rng.random_range(0..caches.len())], file);
                }
            }
            (Policy::Lazy(_), Some(first)) => {
                if lists.first_holder(&caches[first + 1..], file).is_none() {
                    lists.touch(caches[first], file);
                }
            }
            _ => lists.touch(caches[holder.unwrap_or(0)], file),
        }
        holder
    }
}

/// Caches without room.
impl Caches for () {
    fn serve(&mut self, _: u32, _: &[u32], _: &mut Stream) -> Option<usize> {
        None
    }
}
