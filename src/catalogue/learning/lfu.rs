//! Caches that count their requests for ever, and keep the files with the highest counts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lists::ByCacheAndFile;
use super::rules::Caches;
use crate::estimate::Stream;

/// A file's requests at one cache, and the time of the last. The lowest leaves first.
type Standing = (u64, u64);

pub(super) struct Lfu {
    capacity: usize,
    time: u64,
    /// With whether the file is held.
    standings: ByCacheAndFile<(Standing, bool)>,
    /// Each cache's files. A standing only rises, so it is brought up to date when it comes to the top.
    held: Vec<BinaryHeap<Reverse<(Standing, u32)>>>,
}

impl Lfu {
    /// The capacity must be above 0.
    pub fn new(caches: usize, capacity: usize) -> Self {
        Self {
            capacity,
            time: 0,
            standings: Default::default(),
            held: vec![BinaryHeap::new(); caches],
        }
    }

    /// Whether there is room for a file with this count, once a file with a lower one has left.
    fn make_room(&mut self, cache: u32, count: u64) -> bool {
        let held = &mut self.held[cache as usize];
        while held.len() == self.capacity
            && let Some(&Reverse((known, file))) = held.peek()
        {
            if known.0 >= count {
                return false;
            }
            held.pop();
            let (standing, is_held) = self.standings.entry((cache, file)).or_default();
            *is_held = *standing != known;
            held.extend(is_held.then_some(Reverse((*standing, file))));
        }
        true
    }
}

impl Caches for Lfu {
    fn serve(&mut self, file: u32, caches: &[u32], _: &mut Stream) -> Option<usize> {
        let cache = caches[0];
        self.time += 1;
        let (standing, is_held) = self.standings.entry((cache, file)).or_default();
        *standing = (standing.0 + 1, self.time);
        let (standing, is_held) = (*standing, *is_held);
        if !is_held && self.make_room(cache, standing.0) {
            self.held[cache as usize].push(Reverse((standing, file)));
            self.standings.insert((cache, file), (standing, true));
        }
        is_held.then_some(0)
    }
}
