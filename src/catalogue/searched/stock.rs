//! The pieces at every cache, with what one piece more or less would change.

use super::paged::Paged;
use crate::Result;
use crate::catalogue::policy::Policy;
use crate::coverage::Classes;
use crate::error::require;

/// Weights are whole numbers of this unit, so that sums that are changed a million times stay exact.
const UNIT: f64 = 1.0 / (1_u64 << 62) as f64;
/// The most files that all classes may be supplied with together, which bounds memory and time.
const MAX_SUPPLIED: f64 = 4e8;

/// For each cache, its files with their numbers of pieces.
pub(super) type Shelves = Vec<Vec<(u32, u32)>>;

pub(super) struct Problem<'a> {
    pub classes: &'a Classes,
    /// Each cache's site, by which ties are broken.
    pub site_of: &'a [u32],
    pub shares: &'a [f64],
    /// In files, and no more than there are.
    pub capacity: usize,
    pub k: u32,
    /// The weight of each class, and that of all the classes of each cache.
    weights: Vec<u64>,
    reached: Vec<u64>,
    /// The caches that share a class with each, itself included.
    neighbours: Vec<Vec<u32>>,
}

impl<'a> Problem<'a> {
    pub fn new(
        classes: &'a Classes,
        site_of: &'a [u32],
        shares: &'a [f64],
        capacity: usize,
        k: u32,
    ) -> Self {
        let weights: Vec<u64> = classes
            .weights
            .iter()
            .map(|weight| (weight / UNIT) as u64)
            .collect();
        let total = |classes: &Vec<u32>| classes.iter().map(|&class| weights[class as usize]).sum();
        let reached = classes.classes_of.iter().map(total).collect();
        let mut seen_by = vec![usize::MAX; site_of.len()];
        let around = |(cache, own): (usize, &Vec<u32>)| {
            let members = own
                .iter()
                .flat_map(|&class| &classes.sites_of[class as usize])
                .copied();
            members
                .filter(|&other| std::mem::replace(&mut seen_by[other as usize], cache) != cache)
                .collect()
        };
        let neighbours = classes.classes_of.iter().enumerate().map(around).collect();
        Self {
            classes,
            site_of,
            shares,
            capacity,
            k,
            weights,
            reached,
            neighbours,
        }
    }

    pub fn check_size(&self, policy: Policy) -> Result<()> {
        let sizes = || self.classes.sites_of.iter().map(|class| class.len());
        let supplied: f64 = sizes()
            .map(|size| (size * self.capacity).min(self.shares.len()) as f64)
            .sum();
        require!(
            supplied <= MAX_SUPPLIED,
            "`policy` {policy} would follow {:.0} million pairs of a coverage class and a file, and the limit is {} million; \
             lower `capacity` or `range`, or choose a smaller `region`",
            supplied * 1e-6,
            MAX_SUPPLIED * 1e-6
        );
        require!(
            sizes().all(|size| size * self.k as usize <= u16::MAX.into()),
            "`policy` {policy} needs `k` times the sites in range to stay below 65,536"
        );
        Ok(())
    }

    /// The caches that some client has in range.
    pub fn useful(&self) -> impl Iterator<Item = u32> {
        (0..self.reached.len() as u32)
            .filter(|&cache| !self.classes.classes_of[cache as usize].is_empty())
    }

    /// The share of the clients that have a cache in range.
    pub fn reach_of(&self, cache: u32) -> f64 {
        self.reached[cache as usize] as f64 * UNIT
    }

    /// The pieces that a cache has room for.
    pub fn room(&self) -> u32 {
        self.capacity as u32 * self.k
    }

    /// The popularity of the last file that so many caches could hold between them.
    pub fn marginal_share(&self, caches: f64) -> f64 {
        let rank = (caches * self.capacity as f64).round() as usize;
        self.shares[rank.clamp(1, self.shares.len()) - 1]
    }
}

#[derive(Clone, Copy)]
struct Held {
    file: u32,
    pieces: u32,
    /// What one piece less would lose, and the file's number of changes when that was found.
    loss: f64,
    as_of: Option<u32>,
}

pub(super) struct Stock<'a> {
    pub problem: &'a Problem<'a>,
    /// For each cache, by rising file.
    held: Vec<Vec<Held>>,
    filled: Vec<u32>,
    /// The pieces of a file that each class has in range.
    in_range: Paged<u16>,
    /// The weight of each cache's classes that have all of a file.
    served: Paged<u64>,
    changes: Vec<u32>,
    /// Room to add up what one change means for each cache. It is left at 0.
    affected: Vec<u64>,
    /// Room for the classes that one change gives the whole file, or takes it from.
    tipped: Vec<u32>,
    /// The share, times `k`. Gains and losses are in the same unit.
    value: f64,
}

impl<'a> Stock<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let caches = problem.site_of.len();
        Self {
            problem,
            held: vec![vec![]; caches],
            filled: vec![0; caches],
            in_range: Paged::new(problem.weights.len()),
            served: Paged::new(caches),
            changes: vec![0; problem.shares.len()],
            affected: vec![0; caches],
            tipped: vec![],
            value: 0.0,
        }
    }

    pub fn share(&self) -> f64 {
        self.value / f64::from(self.problem.k)
    }

    pub fn shelf(&self, cache: u32) -> impl Iterator<Item = (u32, u32)> {
        self.held[cache as usize]
            .iter()
            .map(|held| (held.file, held.pieces))
    }

    pub fn shelves(&self) -> Shelves {
        (0..self.held.len() as u32)
            .map(|cache| self.shelf(cache).collect())
            .collect()
    }

    /// Changes only what differs.
    pub fn restock(&mut self, shelves: &Shelves) {
        for (cache, wanted) in (0..).zip(shelves) {
            let pieces_of = |file: u32| {
                wanted
                    .iter()
                    .find(|held| held.0 == file)
                    .map_or(0, |held| held.1)
            };
            for (file, pieces) in self.shelf(cache).collect::<Vec<_>>() {
                (pieces_of(file)..pieces).for_each(|_| self.remove(cache, file));
            }
            for &(file, pieces) in wanted {
                (self.pieces(cache, file)..pieces).for_each(|_| self.add(cache, file));
            }
        }
    }

    fn place(&self, cache: u32, file: u32) -> std::result::Result<usize, usize> {
        self.held[cache as usize].binary_search_by_key(&file, |held| held.file)
    }

    pub fn pieces(&self, cache: u32, file: u32) -> u32 {
        self.place(cache, file)
            .map_or(0, |place| self.held[cache as usize][place].pieces)
    }

    pub fn is_full(&self, cache: u32) -> bool {
        self.filled[cache as usize] == self.problem.room()
    }

    /// What one piece more would gain.
    #[inline]
    pub fn gain(&self, cache: u32, file: u32) -> f64 {
        let short = self.problem.reached[cache as usize] - self.served.get(file, cache);
        self.problem.shares[file as usize] * (short as f64 * UNIT)
    }

    /// The file of which one piece less would lose least, and that loss.
    pub fn cheapest(&mut self, cache: u32) -> Option<(u32, f64)> {
        let Problem {
            classes,
            weights,
            shares,
            k,
            ..
        } = self.problem;
        for held in &mut self.held[cache as usize] {
            let changes = Some(self.changes[held.file as usize]);
            if held.as_of != changes {
                let needed = |&class: &u32| {
                    weights[class as usize]
                        * u64::from(u32::from(self.in_range.get(held.file, class)) <= *k)
                };
                let weight: u64 = classes.classes_of[cache as usize].iter().map(needed).sum();
                (held.loss, held.as_of) =
                    (shares[held.file as usize] * (weight as f64 * UNIT), changes);
            }
        }
        let least = self.held[cache as usize]
            .iter()
            .rev()
            .min_by(|a, b| a.loss.total_cmp(&b.loss));
        least.map(|held| (held.file, held.loss))
    }

    pub fn add(&mut self, cache: u32, file: u32) {
        self.value += self.gain(cache, file);
        match self.place(cache, file) {
            Ok(place) => self.held[cache as usize][place].pieces += 1,
            Err(place) => self.held[cache as usize].insert(
                place,
                Held {
                    file,
                    pieces: 1,
                    loss: 0.0,
                    as_of: None,
                },
            ),
        }
        self.count(cache, file, 1);
    }

    pub fn remove(&mut self, cache: u32, file: u32) {
        let Ok(place) = self.place(cache, file) else {
            return;
        };
        let shelf = &mut self.held[cache as usize];
        shelf[place].pieces -= 1;
        if shelf[place].pieces == 0 {
            shelf.remove(place);
        }
        self.count(cache, file, -1);
        self.value -= self.gain(cache, file);
    }

    /// Tells the classes of a cache that it has one piece more or less.
    fn count(&mut self, cache: u32, file: u32, step: i16) {
        let Problem {
            classes,
            weights,
            k,
            ..
        } = self.problem;
        self.changes[file as usize] += 1;
        self.filled[cache as usize] = self.filled[cache as usize].wrapping_add_signed(step.into());
        for &class in &classes.classes_of[cache as usize] {
            let pieces = self.in_range.at(file, class);
            let before = std::mem::replace(pieces, pieces.wrapping_add_signed(step));
            if u32::from(before.max(*pieces)) == *k {
                self.tipped.push(class);
            }
        }
        // Read side by side, the classes' lists do not each wait for memory below.
        let members = |&class: &u32| &classes.sites_of[class as usize];
        let ends = self
            .tipped
            .iter()
            .map(members)
            .map(|own| own.first().unwrap_or(&0) | own.last().unwrap_or(&0));
        std::hint::black_box(ends.fold(0, |any, ends| any | ends));
        for class in self.tipped.drain(..) {
            let weight = weights[class as usize];
            for &member in members(&class) {
                self.affected[member as usize] += weight;
            }
        }
        for &other in &self.problem.neighbours[cache as usize] {
            let weight = std::mem::take(&mut self.affected[other as usize]);
            let served = self.served.at(file, other);
            *served = served.wrapping_add_signed(i64::from(step) * weight as i64);
        }
    }
}
