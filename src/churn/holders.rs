//! The devices that hold the file: what a download from them costs, and what it costs to replace one.

use super::Churn;
use super::motion::Device;
use crate::coding::{Ldpc, StorageCode};
use crate::estimate::Stream;
use crate::geometry::Point;
use crate::repair::node::{Source, greepair};
use crate::repair::threshold::Strategy;
use crate::units::power_of_squared;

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

pub(super) struct Holders<'a> {
    stored: Stored<'a>,
    /// Each holder with the number of its piece, or of its run of symbols.
    present: Vec<(usize, Device<'a>)>,
    /// The numbers that nobody holds.
    pub vacant: Vec<usize>,
    range_squared: f64,
    exponent: f64,
    /// The price of a file's worth of bits over one metre, and from the base station.
    d2d: f64,
    bs: f64,
    /// The squared distance and number of each holder in range of the last point asked about.
    in_range: Vec<(f64, usize)>,
}

impl<'a> Holders<'a> {
    pub(super) fn new(churn: &Churn, stored: Stored<'a>, count: usize) -> Self {
        let (prices, exponent) = (churn.cell.prices, churn.exponent);
        let d2d = prices.d2d() / churn.reference_distance.get().powf(exponent);
        let (vacant, range_squared) = ((0..count).collect(), churn.range.get().powi(2));
        Self {
            stored,
            present: vec![],
            vacant,
            range_squared,
            exponent,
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
            .map(|(_, device)| device.leaves)
            .zip(0..);
        times.fold((f64::INFINITY, 0), |first, next| {
            if next.0 < first.0 { next } else { first }
        })
    }

    pub(super) fn depart(&mut self, index: usize) {
        self.vacant.push(self.present.swap_remove(index).0);
    }

    /// Whether the holders, wherever they are, have the file between them.
    pub(super) fn have_the_file(&self) -> bool {
        match self.stored {
            Stored::Pieces(code) => self.len() >= code.k() as usize,
            Stored::Symbols(code, nodes) => {
                decodes(code, nodes, self.present.iter().map(|(number, _)| *number))
            }
        }
    }

    /// Finds which of the first `helpers` holders are in range of a point.
    #[inline(always)]
    fn look_from(&mut self, point: Point, helpers: usize, time: f64, rng: &mut Stream) {
        self.in_range.resize(helpers, (0.0, 0));
        let mut count = 0;
        for (number, device) in &mut self.present[..helpers] {
            let squared = device.motion.position(time, rng).squared_distance(point);
            self.in_range[count] = (squared, *number);
            count += usize::from(squared <= self.range_squared);
        }
        self.in_range.truncate(count);
    }

    /// The distances to the power of the exponent, over the `count` nearest in range or as many as there are.
    #[inline(always)]
    fn nearest_sum(&mut self, count: usize) -> f64 {
        if self.in_range.len() > count {
            self.in_range
                .select_nth_unstable_by_key(count - 1, |(squared, _)| squared.to_bits());
        }
        self.in_range
            .iter()
            .take(count)
            .map(|&(squared, _)| power_of_squared(squared, self.exponent))
            .sum()
    }

    #[inline(always)]
    pub(super) fn download(&mut self, point: Point, time: f64, rng: &mut Stream) -> Download {
        self.look_from(point, self.len(), time, rng);
        let (found, beyond) = (
            self.in_range.len(),
            power_of_squared(self.range_squared, self.exponent),
        );
        match self.stored {
            Stored::Pieces(code) => {
                let k = code.k() as usize;
                let (sum, is_miss) = (self.nearest_sum(k), found < k);
                let cost = if is_miss {
                    self.bs
                } else {
                    self.d2d * code.piece_size() * sum
                };
                Download {
                    wait: sum + k.saturating_sub(found) as f64 * beyond,
                    cost,
                    is_miss,
                }
            }
            Stored::Symbols(code, nodes) => {
                self.in_range
                    .sort_unstable_by_key(|(squared, _)| squared.to_bits());
                let fewest = code.k().div_ceil(code.run_length(nodes));
                let suffice = |count: &usize| {
                    decodes(
                        code,
                        nodes,
                        self.in_range[..*count].iter().map(|(_, number)| *number),
                    )
                };
                let used = if suffice(&found) {
                    (fewest..=found).find(suffice)
                } else {
                    None
                };
                let powers = self.in_range[..used.unwrap_or(found)]
                    .iter()
                    .map(|&(squared, number)| (power_of_squared(squared, self.exponent), number));
                let wait: f64 = powers.clone().map(|(power, _)| power).sum();
                let bits: f64 = powers
                    .map(|(power, number)| {
                        power * code.symbols_of(number as u32, nodes).len() as f64
                    })
                    .sum();
                match used {
                    Some(_) => Download {
                        wait,
                        cost: self.d2d * bits / code.k() as f64,
                        is_miss: false,
                    },
                    None => Download {
                        wait: wait + fewest.saturating_sub(found).max(1) as f64 * beyond,
                        cost: self.bs,
                        is_miss: true,
                    },
                }
            }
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
            self.present.push((number, device));
        }
        self.bs * size
    }

    /// Rebuilds vacant pieces on the newcomers, and returns the cost. With no strategy, only the survivors help.
    pub(super) fn repair(
        &mut self,
        newcomers: &mut Vec<Device<'a>>,
        strategy: Option<Strategy>,
        time: f64,
        rng: &mut Stream,
    ) -> f64 {
        let (survivors, mut cost, mut leader) = (self.len(), 0.0, None::<Point>);
        for mut device in newcomers.drain(..) {
            let (point, number) = (
                device.motion.position(time, rng),
                self.vacant.pop().unwrap_or_default(),
            );
            cost += match self.stored {
                Stored::Pieces(code) => {
                    let (k, d, piece) = (
                        code.k() as usize,
                        code.helpers() as usize,
                        code.piece_size(),
                    );
                    let mut read = |holders: &mut Self, helpers: usize, count: usize, each: f64| {
                        holders.look_from(point, helpers, time, rng);
                        (holders.in_range.len() >= count).then(|| each * holders.nearest_sum(count))
                    };
                    let share = code.repair_traffic() / d as f64;
                    let bits = match (strategy, leader) {
                        (None, _) => read(self, survivors, d, share),
                        // Pieces that are decoded only to make up the number of helpers then serve as helpers.
                        (Some(Strategy::Distributed), _) if self.len() < d => {
                            read(self, survivors, k, piece)
                        }
                        (Some(Strategy::Distributed), _) => read(self, survivors.max(d), d, share),
                        (Some(Strategy::Centralized), None) => {
                            read(self, survivors, k, piece).inspect(|_| leader = Some(point))
                        }
                        (Some(Strategy::Centralized), Some(leader)) => {
                            let squared = leader.squared_distance(point);
                            (squared <= self.range_squared)
                                .then(|| piece * power_of_squared(squared, self.exponent))
                        }
                    };
                    bits.map_or(self.bs * piece, |bits| self.d2d * bits)
                }
                Stored::Symbols(code, nodes) => {
                    self.look_from(point, survivors, time, rng);
                    let (mut powers, run) = (vec![None; nodes as usize], code.run_length(nodes));
                    self.in_range.iter().for_each(|&(squared, number)| {
                        powers[number] = Some(power_of_squared(squared, self.exponent))
                    });
                    let plan = greepair(code, code.symbols_of(number as u32, nodes), |symbol| {
                        powers[symbol / run].is_none()
                    });
                    let bits: f64 = plan
                        .fetched(Source::Device)
                        .filter_map(|symbol| powers[symbol / run])
                        .sum();
                    (self.d2d * bits + self.bs * plan.fetched(Source::BaseStation).count() as f64)
                        / code.k() as f64
                }
            };
            self.present.push((number, device));
        }
        cost
    }
}

fn decodes(code: &Ldpc, nodes: u32, held: impl Iterator<Item = usize>) -> bool {
    let mut known = vec![false; code.n()];
    held.for_each(|number| known[code.symbols_of(number as u32, nodes)].fill(true));
    code.decodes(|symbol| known[symbol])
}
