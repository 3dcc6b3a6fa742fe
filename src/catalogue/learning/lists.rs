//! Each cache's files, from the most to the least recently used.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// Up to this capacity, shifting a row is quicker than keeping links.
const MAX_SHORT: usize = 32;
/// The most bits of a table of all files and caches.
const MAX_BITS: usize = 1 << 30;

pub(super) trait Lists {
    fn holds(&self, cache: u32, file: u32) -> bool;

    /// The place of the first of some caches that holds a file.
    #[inline]
    fn first_holder(&self, caches: &[u32], file: u32) -> Option<usize> {
        caches.iter().position(|&cache| self.holds(cache, file))
    }

    /// See [`Caches::fetch`](super::rules::Caches::fetch).
    fn fetch(&self, _cache: u32, _file: u32) -> u64 {
        0
    }

    /// Moves a file to the front. If it is new and there is no room, the last one leaves.
    fn touch(&mut self, cache: u32, file: u32);
}

/// Rows that are shifted, beside a bit for each file and cache.
pub(super) struct ShortLists {
    capacity: usize,
    words_per_file: usize,
    /// An empty place holds the file beyond the last.
    rows: Vec<u32>,
    bits: Vec<u64>,
}

impl ShortLists {
    /// `None` if the lists or the table would be too large.
    pub fn new(caches: usize, capacity: usize, files: usize) -> Option<Self> {
        let words_per_file = caches.div_ceil(64);
        (capacity <= MAX_SHORT && 64 * words_per_file * files <= MAX_BITS).then(|| Self {
            capacity,
            words_per_file,
            rows: vec![files as u32; caches * capacity],
            bits: vec![0; words_per_file * (files + 1)],
        })
    }

    #[inline]
    fn word(&self, cache: u32, file: u32) -> usize {
        file as usize * self.words_per_file + cache as usize / 64
    }
}

impl Lists for ShortLists {
    #[inline]
    fn holds(&self, cache: u32, file: u32) -> bool {
        self.bits[self.word(cache, file)] >> (cache % 64) & 1 == 1
    }

    #[inline]
    fn fetch(&self, cache: u32, file: u32) -> u64 {
        u64::from(self.rows[cache as usize * self.capacity]) | self.bits[self.word(cache, file)]
    }

    #[inline(always)]
    fn touch(&mut self, cache: u32, file: u32) {
        let is_held = self.holds(cache, file);
        let row = &mut self.rows[cache as usize * self.capacity..][..self.capacity];
        if is_held {
            // With no early end, there is no branch to guess wrongly.
            let (mut carried, mut is_shifting) = (file, true);
            for place in row {
                let old = *place;
                *place = std::hint::select_unpredictable(is_shifting, carried, old);
                is_shifting &= old != file;
                carried = old;
            }
        } else {
            let last = row[row.len() - 1];
            row.copy_within(..row.len() - 1, 1);
            row[0] = file;
            let (added, dropped) = (self.word(cache, file), self.word(cache, last));
            self.bits[added] |= 1 << (cache % 64);
            self.bits[dropped] &= !(1 << (cache % 64));
        }
    }
}

/// Hashes the numbers of a cache and a file. They are ours, so nobody can choose them to collide.
#[derive(Default)]
pub(super) struct PairHasher(u64);

impl Hasher for PairHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, number: u32) {
        self.0 = self.0 << 32 | u64::from(number);
    }

    fn finish(&self) -> u64 {
        let product = u128::from(self.0) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    }
}

pub(super) type ByCacheAndFile<T> = HashMap<(u32, u32), T, BuildHasherDefault<PairHasher>>;

#[derive(Clone, Copy)]
struct Node {
    file: u32,
    older: u32,
    newer: u32,
}

/// A ring of nodes for each cache, in which the newest is followed by the oldest.
pub(super) struct LongLists {
    nodes: Vec<Node>,
    newest: Vec<u32>,
    places: ByCacheAndFile<u32>,
}

impl LongLists {
    /// The capacity must be above 0.
    pub fn new(caches: usize, capacity: usize) -> Self {
        let (caches, capacity) = (caches as u32, capacity as u32);
        let node = |index: u32| {
            let (first, place) = (index / capacity * capacity, index % capacity);
            Node {
                file: u32::MAX,
                older: first + (place + 1) % capacity,
                newer: first + (place + capacity - 1) % capacity,
            }
        };
        Self {
            nodes: (0..caches * capacity).map(node).collect(),
            newest: (0..caches).map(|cache| cache * capacity).collect(),
            places: HashMap::default(),
        }
    }
}

impl Lists for LongLists {
    #[inline]
    fn holds(&self, cache: u32, file: u32) -> bool {
        self.places.contains_key(&(cache, file))
    }

    #[inline]
    fn touch(&mut self, cache: u32, file: u32) {
        let newest = self.newest[cache as usize];
        let oldest = self.nodes[newest as usize].newer;
        let place = *self.places.entry((cache, file)).or_insert(oldest);
        let node = self.nodes[place as usize];
        if node.file != file {
            self.places.remove(&(cache, node.file));
            self.nodes[place as usize].file = file;
        } else if place != newest && place != oldest {
            self.nodes[node.newer as usize].older = node.older;
            self.nodes[node.older as usize].newer = node.newer;
            self.nodes[place as usize] = Node {
                file,
                older: newest,
                newer: oldest,
            };
            self.nodes[newest as usize].newer = place;
            self.nodes[oldest as usize].older = place;
        }
        self.newest[cache as usize] = place;
    }
}
