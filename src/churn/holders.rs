//! The devices that hold the file: what a download from them costs, and what it costs to replace
//! one.

use super::Churn;
use super::cost::{BsPrice, Cost};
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
    /// Plain copies of so many parts, dealt out in turn.
    Parts(usize),
    /// With the number of nodes that the symbols are dealt out to.
    Symbols(&'a Ldpc, u32),
}

pub(super) struct Download {
    pub wait: f64,
    pub cost: Cost,
    /// What the whole file would cost from the base station.
    pub bs_only: f64,
    pub is_miss: bool,
}

/// What the holders in range can do for a request.
struct Supply {
    wait: f64,
    /// The cost of the file from them; `None` if they lack some of it.
    cost: Option<f64>,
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
    /// The price of a file's worth of bits over one metre.
    d2d: f64,
    bs: BsPrice<'a>,
    /// The holders in range of the last point asked about.
    in_range: Vec<InRange>,
}

impl<'a> Holders<'a> {
    pub(super) fn new(churn: &Churn, stored: Stored<'a>, count: usize, bs: BsPrice<'a>) -> Self {
        let (prices, exponent) = (churn.cell.prices, churn.exponent);
        let d2d = prices.d2d() / churn.reference_distance.get().powf(exponent);
        Self {
            stored,
            present: vec![],
            vacant: (0..count).collect(),
            cost: DistanceCost::new(churn.range, churn.range, exponent),
            d2d,
            bs,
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
            Stored::Parts(k) => {
                let mut is_held = vec![false; k];
                self.present
                    .iter()
                    .for_each(|holder| is_held[holder.number % k] = true);
                !is_held.contains(&false)
            }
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
        let Supply { wait, cost } = match self.stored {
            Stored::Pieces(code) => self.download_pieces(code),
            Stored::Parts(k) => self.download_parts(k),
            Stored::Symbols(code, nodes) => self.download_symbols(code, nodes),
        };
        let bs_only = self.bs.at(point);
        Download {
            wait,
            cost: cost.map_or(Cost::from_bs(bs_only), Cost::from_devices),
            bs_only,
            is_miss: cost.is_none(),
        }
    }

    /// From the `k` nearest in range.
    #[inline(always)]
    fn download_pieces(&mut self, code: StorageCode) -> Supply {
        let (k, found) = (code.k() as usize, self.in_range.len());
        let sum = self.nearest_sum(k);
        Supply {
            wait: sum + k.saturating_sub(found) as f64 * self.cost.at_cap(),
            cost: (found >= k).then_some(self.d2d * code.piece_size() * sum),
        }
    }

    /// Each part from its nearest copy in range.
    fn download_parts(&mut self, k: usize) -> Supply {
        self.in_range
            .sort_unstable_by_key(|near| (near.number % k, near.squared.to_bits()));
        self.in_range.dedup_by_key(|near| near.number % k);
        let (sum, found) = (self.nearest_sum(k), self.in_range.len());
        Supply {
            wait: sum + (k - found) as f64 * self.cost.at_cap(),
            cost: (found == k).then_some(self.d2d * sum / k as f64),
        }
    }

    /// From the nearest in range, as few as the decoder needs.
    fn download_symbols(&mut self, code: &Ldpc, nodes: u32) -> Supply {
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
            return Supply {
                wait: wait + lacking as f64 * self.cost.at_cap(),
                cost: None,
            };
        }
        let bits_from = |near: &InRange| {
            let symbols = code.symbols_of(near.number as u32, nodes).len();
            self.cost.of(near.squared) * symbols as f64
        };
        let bits: f64 = used.iter().map(bits_from).sum();
        Supply {
            wait,
            cost: Some(self.d2d * bits / code.k() as f64),
        }
    }

    /// Gives vacant pieces to the newcomers from the base station, and returns the cost.
    pub(super) fn restore(
        &mut self,
        newcomers: &mut Vec<Device<'a>>,
        time: f64,
        rng: &mut Stream,
    ) -> Cost {
        let mut priced_size = 0.0;
        for mut device in newcomers.drain(..) {
            let number = self.vacant.pop().unwrap_or_default();
            // Finding a position may draw random numbers, so it is left alone where it has no
            // effect.
            let factor = match self.bs.is_flat() {
                true => 1.0,
                false => self.bs.factor_at(device.motion.position(time, rng)),
            };
            priced_size += factor
                * match self.stored {
                    Stored::Parts(k) => 1.0 / k as f64,
                    Stored::Pieces(code) => code.piece_size(),
                    Stored::Symbols(code, nodes) => {
                        code.symbols_of(number as u32, nodes).len() as f64 / code.k() as f64
                    }
                };
            self.present.push(Holder { number, device });
        }
        Cost::from_bs(self.bs.usual * priced_size)
    }

    /// Rebuilds vacant pieces on the newcomers, and returns the cost. With no strategy, only the
    /// survivors help.
    pub(super) fn repair(
        &mut self,
        newcomers: &mut Vec<Device<'a>>,
        strategy: Option<Strategy>,
        time: f64,
        rng: &mut Stream,
    ) -> Cost {
        let mut repair = Repair {
            strategy,
            time,
            survivors: self.len(),
            leader: None,
        };
        let mut cost = Cost::default();
        for mut device in newcomers.drain(..) {
            let point = device.motion.position(time, rng);
            let number = self.vacant.pop().unwrap_or_default();
            cost += match self.stored {
                Stored::Pieces(code) => self.rebuild_piece(code, point, &mut repair, rng),
                Stored::Parts(k) => {
                    self.look_from(point, repair.survivors, time, rng);
                    self.copy_part(k, number, point)
                }
                Stored::Symbols(code, nodes) => {
                    self.look_from(point, repair.survivors, time, rng);
                    self.rebuild_symbols(code, nodes, number, point)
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
    ) -> Cost {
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
        self.cost_of(bits, piece, point)
    }

    /// The cost of these bits from devices, weighted by distance. With none, the base station
    /// sends `size` to the point.
    fn cost_of(&self, bits: Option<f64>, size: f64, point: Point) -> Cost {
        match bits {
            Some(bits) => Cost::from_devices(self.d2d * bits),
            None => Cost::from_bs(self.bs.at(point) * size),
        }
    }

    /// The cost of holder `number`'s part, from its nearest copy in range.
    fn copy_part(&self, k: usize, number: usize, point: Point) -> Cost {
        let copies = self
            .in_range
            .iter()
            .filter(|near| near.number % k == number % k);
        let (nearest, size) = (
            copies.map(|near| near.squared).reduce(f64::min),
            1.0 / k as f64,
        );
        self.cost_of(
            nearest.map(|squared| size * self.cost.of(squared)),
            size,
            point,
        )
    }

    /// The cost of the run of symbols `number`, by Greepair from the holders in range.
    fn rebuild_symbols(&self, code: &Ldpc, nodes: u32, number: usize, point: Point) -> Cost {
        let mut cost_from = vec![None; nodes as usize];
        for near in &self.in_range {
            cost_from[near.number] = Some(self.cost.of(near.squared));
        }
        let run = code.run_length(nodes);
        let cost_of = |symbol: usize| cost_from[symbol / run];
        let own = code.symbols_of(number as u32, nodes);
        let steps = greepair(code, own, |symbol| cost_of(symbol).is_none());
        let bits: f64 = steps.fetched(Source::Device).filter_map(cost_of).sum();
        let bs = self.bs.at(point) * steps.fetched(Source::BaseStation).count() as f64;
        let k = code.k() as f64;
        Cost {
            total: (self.d2d * bits + bs) / k,
            bs: bs / k,
        }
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
