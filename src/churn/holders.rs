//! The devices that hold the file: what a download from them costs, and what it costs to replace
//! one.

use super::Churn;
use super::motion::Device;
use crate::coding::{Ldpc, StorageCode};
use crate::estimate::Stream;
use crate::geometry::Point;
use crate::repair::node::{Source, greepair};
use crate::repair::threshold::Strategy;
use crate::units::DistanceCost;

#[derive(Clone, Copy)]
pub(super) enum Stored<'a> {
    Pieces(StorageCode),
    /// With the number of nodes that the symbols are dealt out to.
    Symbols(&'a Ldpc, u32),
}

pub(super) struct Download {
    pub wait: f64,
    pub cost: f64,
    pub is_miss: bool,
}

struct Holder<'a> {
    /// The number of its piece, or of its run of symbols.
    number: usize,
    device: Device<'a>,
}

/// A holder's number, and its squared distance from some point.
#[derive(Clone, Copy, Default)]
struct InRange {
    squared: f64,
    number: usize,
}

pub(super) struct Holders<'a> {
    stored: Stored<'a>,
    present: Vec<Holder<'a>>,
    /// The numbers that nobody holds.
    pub vacant: Vec<usize>,
    /// Its cap is the range.
    cost: DistanceCost,
    /// The price of a file's worth of bits over one metre, and from the base station.
    d2d: f64,
    bs: f64,
    /// The holders in range of the last point asked about.
    in_range: Vec<InRange>,
}

impl<'a> Holders<'a> {
    pub(super) fn new(churn: &Churn, stored: Stored<'a>, count: usize) -> Self {
        let (prices, exponent) = (churn.cell.prices, churn.exponent);
        let d2d = prices.d2d() / churn.reference_distance.get().powf(exponent);
        Self {
            stored,
            present: vec![],
            vacant: (0..count).collect(),
            cost: DistanceCost::new(churn.range, churn.range, exponent),
            d2d,
            bs: prices.bs(),
            in_range: vec![],
        }
    }

    pub(super) fn len(&self) -> usize {
        self.present.len()
    }

    /// The time of the next departure, and who leaves.
    pub(super) fn next_departure(&self) -> (f64, usize) {
        let times = self
            .present
            .iter()
            .map(|holder| holder.device.leaves)
            .zip(0..);
        times.fold((f64::INFINITY, 0), |first, next| {
            if next.0 < first.0 { next } else { first }
        })
    }

    pub(super) fn depart(&mut self, index: usize) {
        self.vacant.push(self.present.swap_remove(index).number);
    }

    /// Whether the holders, wherever they are, have the file between them.
    pub(super) fn have_the_file(&self) -> bool {
        match self.stored {
            Stored::Pieces(code) => self.len() >= code.k() as usize,
            Stored::Symbols(code, nodes) => {
                decodes(code, nodes, self.present.iter().map(|holder| holder.number))
            }
        }
    }

    /// Finds which of the first `helpers` holders are in range of a point.
    #[inline(always)]
    fn look_from(&mut self, point: Point, helpers: usize, time: f64, rng: &mut Stream) {
        self.in_range.resize(helpers, InRange::default());
        let mut count = 0;
        for Holder { number, device } in &mut self.present[..helpers] {
            let squared = device.motion.position(time, rng).squared_distance(point);
            self.in_range[count] = InRange {
                squared,
                number: *number,
            };
            count += usize::from(self.cost.is_in_range(squared));
        }
        self.in_range.truncate(count);
    }

    /// The distances to the power of the exponent, over the `count` nearest in range or as many as
    /// there are.
    #[inline(always)]
    fn nearest_sum(&mut self, count: usize) -> f64 {
        if self.in_range.len() > count {
            self.in_range
                .select_nth_unstable_by_key(count - 1, |near| near.squared.to_bits());
        }
        self.in_range
            .iter()
            .take(count)
            .map(|near| self.cost.of(near.squared))
            .sum()
    }

    #[inline(always)]
    pub(super) fn download(&mut self, point: Point, time: f64, rng: &mut Stream) -> Download {
        self.look_from(point, self.len(), time, rng);
        match self.stored {
            Stored::Pieces(code) => self.download_pieces(code),
            Stored::Symbols(code, nodes) => self.download_symbols(code, nodes),
        }
    }

    /// From the `k` nearest in range.
    #[inline(always)]
    fn download_pieces(&mut self, code: StorageCode) -> Download {
        let (k, found) = (code.k() as usize, self.in_range.len());
        let (sum, is_miss) = (self.nearest_sum(k), found < k);
        Download {
            wait: sum + k.saturating_sub(found) as f64 * self.cost.at_cap(),
            cost: if is_miss {
                self.bs
            } else {
                self.d2d * code.piece_size() * sum
            },
            is_miss,
        }
    }

    /// From the nearest in range, as few as the decoder needs.
    fn download_symbols(&mut self, code: &Ldpc, nodes: u32) -> Download {
        self.in_range
            .sort_unstable_by_key(|near| near.squared.to_bits());
        let found = self.in_range.len();
        let fewest = code.k().div_ceil(code.run_length(nodes));
        let suffice = |count: &usize| {
            decodes(
                code,
                nodes,
                self.in_range[..*count].iter().map(|near| near.number),
            )
        };
        let needed = if suffice(&found) {
            (fewest..=found).find(suffice)
        } else {
            None
        };
        let used = &self.in_range[..needed.unwrap_or(found)];
        let wait: f64 = used.iter().map(|near| self.cost.of(near.squared)).sum();
        if needed.is_none() {
            let lacking = fewest.saturating_sub(found).max(1);
            return Download {
                wait: wait + lacking as f64 * self.cost.at_cap(),
                cost: self.bs,
                is_miss: true,
            };
        }
        let bits_from = |near: &InRange| {
            let symbols = code.symbols_of(near.number as u32, nodes).len();
            self.cost.of(near.squared) * symbols as f64
        };
        let bits: f64 = used.iter().map(bits_from).sum();
        Download {
            wait,
            cost: self.d2d * bits / code.k() as f64,
            is_miss: false,
        }
    }

    /// Gives vacant pieces to the newcomers from the base station, and returns the cost.
    pub(super) fn restore(&mut self, newcomers: &mut Vec<Device<'a>>) -> f64 {
        let mut size = 0.0;
        for device in newcomers.drain(..) {
            let number = self.vacant.pop().unwrap_or_default();
            size += match self.stored {
                Stored::Pieces(code) => code.piece_size(),
                Stored::Symbols(code, nodes) => {
                    code.symbols_of(number as u32, nodes).len() as f64 / code.k() as f64
                }
            };
            self.present.push(Holder { number, device });
        }
        self.bs * size
    }

    /// Rebuilds vacant pieces on the newcomers, and returns the cost. With no strategy, only the
    /// survivors help.
    pub(super) fn repair(
        &mut self,
        newcomers: &mut Vec<Device<'a>>,
        strategy: Option<Strategy>,
        time: f64,
        rng: &mut Stream,
    ) -> f64 {
        let mut repair = Repair {
            strategy,
            time,
            survivors: self.len(),
            leader: None,
        };
        let mut cost = 0.0;
        for mut device in newcomers.drain(..) {
            let point = device.motion.position(time, rng);
            let number = self.vacant.pop().unwrap_or_default();
            cost += match self.stored {
                Stored::Pieces(code) => self.rebuild_piece(code, point, &mut repair, rng),
                Stored::Symbols(code, nodes) => {
                    self.look_from(point, repair.survivors, time, rng);
                    self.rebuild_symbols(code, nodes, number)
                }
            };
            self.present.push(Holder { number, device });
        }
        cost
    }

    /// The cost of a piece for a newcomer at `point`. The base station sends it if too few helpers
    /// are in range.
    fn rebuild_piece(
        &mut self,
        code: StorageCode,
        point: Point,
        repair: &mut Repair,
        rng: &mut Stream,
    ) -> f64 {
        let (k, d) = (code.k() as usize, code.helpers() as usize);
        let (piece, share) = (code.piece_size(), code.repair_traffic() / d as f64);
        let Repair {
            time, survivors, ..
        } = *repair;
        let mut read = |holders: &mut Self, helpers: usize, count: usize, each: f64| {
            holders.look_from(point, helpers, time, rng);
            (holders.in_range.len() >= count).then(|| each * holders.nearest_sum(count))
        };
        let bits = match (repair.strategy, repair.leader) {
            (None, _) => read(self, survivors, d, share),
            // Pieces that are decoded only to make up the number of helpers then serve as helpers.
            (Some(Strategy::Distributed), _) if self.len() < d => read(self, survivors, k, piece),
            (Some(Strategy::Distributed), _) => read(self, survivors.max(d), d, share),
            (Some(Strategy::Centralized), None) => {
                read(self, survivors, k, piece).inspect(|_| repair.leader = Some(point))
            }
            (Some(Strategy::Centralized), Some(leader)) => {
                let squared = leader.squared_distance(point);
                self.cost
                    .is_in_range(squared)
                    .then(|| piece * self.cost.of(squared))
            }
        };
        bits.map_or(self.bs * piece, |bits| self.d2d * bits)
    }

    /// The cost of the run of symbols `number`, by Greepair from the holders in range.
    fn rebuild_symbols(&self, code: &Ldpc, nodes: u32, number: usize) -> f64 {
        let mut cost_from = vec![None; nodes as usize];
        for near in &self.in_range {
            cost_from[near.number] = Some(self.cost.of(near.squared));
        }
        let run = code.run_length(nodes);
        let cost_of = |symbol: usize| cost_from[symbol / run];
        let own = code.symbols_of(number as u32, nodes);
        let steps = greepair(code, own, |symbol| cost_of(symbol).is_none());
        let bits: f64 = steps.fetched(Source::Device).filter_map(cost_of).sum();
        let from_bs = steps.fetched(Source::BaseStation).count() as f64;
        (self.d2d * bits + self.bs * from_bs) / code.k() as f64
    }
}

/// What the newcomers of one repair share.
struct Repair {
    strategy: Option<Strategy>,
    time: f64,
    /// The holders that were there before the repair. They come first among those present.
    survivors: usize,
    /// Under centralized repair, where the newcomer is that has decoded the file.
    leader: Option<Point>,
}

fn decodes(code: &Ldpc, nodes: u32, held: impl Iterator<Item = usize>) -> bool {
    let mut known = vec![false; code.n()];
    held.for_each(|number| known[code.symbols_of(number as u32, nodes)].fill(true));
    code.decodes(|symbol| known[symbol])
}
