//! The `simulate` method, and given placements: each client walks the caches and takes what helps.
//!
//! Nothing here uses the chain. A random placement is drawn anew for each client and case, and only for the caches
//! that the client meets.

use fearless_simd::Level;
use rand::{Rng, RngExt};

use super::Case;
use super::sums::{Measure, Sums, Totals};
use crate::Result;
use crate::coding::{Basis, Field, Placement, Scheme};
use crate::error::require;
use crate::estimate::Stream;
use crate::geometry::{Group, Kernel, LANES, Lanes, Sites};
use crate::retrieval::LabelSet;
use crate::units::power_of_squared;

pub(super) struct Literal<'a> {
    cases: &'a [Case],
    placement: Option<&'a Placement>,
    /// How many distances the kernel fetches ahead. A client that needs more goes on in the tree.
    ahead: usize,
    level: Level,
}

/// What a client has so far.
enum Collected<'a> {
    Pieces,
    Labels {
        held: LabelSet,
        labels: u32,
    },
    Span {
        basis: Basis,
        field: Field,
        vector: Vec<u16>,
    },
    Given {
        held: LabelSet,
        placement: &'a Placement,
    },
}

/// One client's progress in one case.
struct Walk {
    lacking: u32,
    wait: f64,
    /// The squared distance of the last cache used.
    farthest: f64,
    /// The chance that a cache is present, at the moment of this request.
    present: f64,
}

impl<'a> Literal<'a> {
    pub(super) fn new(
        cases: &'a [Case],
        placement: Option<&'a Placement>,
        level: Level,
    ) -> Result<Self> {
        let mut ahead = 0.0_f64;
        for case in cases {
            let k = f64::from(case.k);
            let usual = match case.scheme {
                Scheme::Placement => 0.0,
                Scheme::Uncoded | Scheme::Mds(_) => k * (k.ln() + 4.0),
                Scheme::Coded(_) => {
                    let most = Basis::MAX_LENGTH;
                    require!(
                        case.k <= most,
                        "`method` simulate handles coded `k` up to {most}; use `method` average"
                    );
                    k + 4.0
                }
                Scheme::Ideal => k,
            };
            ahead = ahead.max(usual / case.lowest_availability().powi(2).max(0.05));
        }
        Ok(Self {
            cases,
            placement,
            ahead: ahead as usize,
            level,
        })
    }

    fn collected(&self, case: &Case) -> Collected<'a> {
        let k = case.k as usize;
        match (case.scheme, case.scheme.labels(case.k), self.placement) {
            (_, Some(labels), _) => Collected::Labels {
                held: LabelSet::new(labels as usize),
                labels,
            },
            (Scheme::Coded(field), ..) => Collected::Span {
                basis: Basis::new(field, k),
                field,
                vector: vec![0; k],
            },
            (Scheme::Placement, _, Some(placement)) => Collected::Given {
                held: LabelSet::new(placement.names().len()),
                placement,
            },
            _ => Collected::Pieces,
        }
    }
}

/// A label that is uniform to within 2^-44.
#[inline(always)]
fn draw_label(labels: u32, rng: &mut Stream) -> u32 {
    ((u128::from(rng.next_u64()) * u128::from(labels)) >> 64) as u32
}

impl Walk {
    fn new(case: &Case, collected: &mut Collected, rng: &mut Stream) -> Self {
        match collected {
            Collected::Labels { held, .. } | Collected::Given { held, .. } => held.clear(),
            Collected::Span { basis, .. } => basis.clear(),
            Collected::Pieces => {}
        }
        let staying = if case.lifetimes > 0.0 {
            (-case.lifetimes * rng.random::<f64>()).exp()
        } else {
            1.0
        };
        Self {
            lacking: case.k,
            wait: 0.0,
            farthest: 0.0,
            present: case.availability * staying,
        }
    }

    /// Meets caches, given as a site and a squared distance, and says whether the walk is over.
    fn meet(
        &mut self,
        case: &Case,
        caches: impl Iterator<Item = (usize, f64)>,
        collected: &mut Collected,
        rng: &mut Stream,
    ) -> bool {
        match collected {
            Collected::Pieces => self.take(case, caches, rng, |_, _| 1),
            Collected::Labels { held, labels } => self.take(case, caches, rng, |_, rng| {
                held.insert(draw_label(*labels, rng)).into()
            }),
            Collected::Span {
                basis,
                field,
                vector,
            } => self.take(case, caches, rng, |_, rng| {
                field.draw_vector(rng, vector);
                basis.insert(vector).into()
            }),
            Collected::Given { held, placement } => self.take(case, caches, rng, |site, _| {
                placement
                    .held_by(site)
                    .iter()
                    .filter(|&&label| held.insert(label))
                    .count() as u32
            }),
        }
    }

    #[inline(always)]
    fn take(
        &mut self,
        case: &Case,
        caches: impl Iterator<Item = (usize, f64)>,
        rng: &mut Stream,
        mut new_parts: impl FnMut(usize, &mut Stream) -> u32,
    ) -> bool {
        let (cap, reach) = (case.cap.get().powi(2), case.reach().powi(2));
        for (site, squared) in caches {
            if squared > reach {
                return true;
            }
            if self.present < 1.0 && rng.random::<f64>() >= self.present {
                continue;
            }
            let parts = new_parts(site, rng).min(self.lacking);
            self.wait += f64::from(parts)
                * power_of_squared(if squared < cap { squared } else { cap }, case.exponent);
            self.lacking -= parts;
            if self.lacking == 0 {
                self.farthest = squared;
                return true;
            }
        }
        false
    }
}

impl Measure for Literal<'_> {
    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        rng: &mut Stream,
    ) -> Sums {
        let mut sums = Sums {
            series: vec![vec![Lanes::ZERO; 2]; self.cases.len()],
            ..Sums::default()
        };
        let mut collected: Vec<Collected> =
            self.cases.iter().map(|case| self.collected(case)).collect();
        let reach = self.cases.iter().map(Case::reach).fold(0.0, f64::max);
        Kernel::new(sites, self.ahead, reach, self.level).run(groups, &mut |group, slots| {
            sums.count(group);
            for ((case, collected), totals) in
                self.cases.iter().zip(&mut collected).zip(&mut sums.series)
            {
                // The kernel's distances do not say whose they are, which only a given placement needs to know.
                let (slots, more) = match case.scheme {
                    Scheme::Placement => (&[][..], true),
                    _ => (slots, slots.len() == self.ahead),
                };
                let (cap_cost, range) = (case.cap_cost(), case.range.get().powi(2));
                for lane in (0..LANES).filter(|&lane| group.weight.0[lane] > 0.0) {
                    let mut walk = Walk::new(case, collected, rng);
                    if !walk.meet(
                        case,
                        slots.iter().map(|slot| (0, slot.0[lane])),
                        collected,
                        rng,
                    ) && more
                    {
                        walk.meet(
                            case,
                            sites.squared_outwards(group.point(lane)).skip(slots.len()),
                            collected,
                            rng,
                        );
                    }
                    let weight = group.weight.0[lane];
                    totals[0].0[lane] += weight * (walk.wait + f64::from(walk.lacking) * cap_cost);
                    totals[1].0[lane] +=
                        weight * f64::from(walk.lacking > 0 || walk.farthest > range);
                }
            }
        });
        sums
    }

    fn totals(&self, sums: &Sums) -> Vec<Totals> {
        let of_case = |case: usize| {
            sums.series.get(case).map(|pair| Totals {
                wait: pair[0],
                miss: pair[1],
            })
        };
        (0..self.cases.len())
            .map(|case| of_case(case).unwrap_or_default())
            .collect()
    }
}
