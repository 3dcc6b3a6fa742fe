//! The law of a client's number of usable sites, with no draws.

use std::f32::consts::LOG2_E;

use fearless_simd::{Simd, dispatch, f32x16, prelude::*};

use super::reception::{Faded, Interfered, Kind, Reception};
use super::surroundings::{Members, Surroundings, lanes_in};
use super::vectors::{Singles, attenuation, exp2, load, log2};
use crate::geometry::{Group, LANES, Lanes, Sites};
use crate::numeric::gauss_nodes;
use crate::units::{DistanceCost, power_of_squared};

/// A chance below this is not followed further.
const NEGLIGIBLE: f64 = 1e-16;
/// A site is left out of a law if it is usable with a chance below this.
const UNLIKELY: f64 = 1e-10;
/// The widest panel of the integral over the logarithm of the distance: this, and so many times
/// the spread of the gain.
const WIDEST_PANEL: f64 = 0.5;
const SPREADS_PER_PANEL: f64 = 6.0;
/// The integral goes inwards until what is left of it is known to this share.
const WAIT_TOLERANCE: f64 = 1e-7;
/// The factors of a product between two looks at whether it is already too large to matter.
const FACTORS_PER_LOOK: usize = 8;
const HOPELESS: f32 = 1e8;

/// What each lane of a group meets.
#[derive(Default)]
pub(crate) struct Law {
    /// At `n`, the chance of exactly `n` usable sites.
    pub counts: Vec<Lanes>,
    /// At `j`, the mean capped cost of the site of rank `j`. Later ones cost the cap.
    pub costs: Vec<Lanes>,
}

/// Gives the laws where [`Reception::has_laws`] says that it can.
pub(crate) struct Laws<'a> {
    surroundings: Surroundings<'a>,
    /// One entry for each near site.
    buffer: Vec<Singles>,
}

impl<'a> Laws<'a> {
    pub fn new(sites: &'a Sites, reception: &'a Reception) -> Self {
        Self {
            surroundings: Surroundings::new(sites, reception),
            buffer: vec![],
        }
    }

    /// Visits the law under each of the `limits`, by its index, with the weights of the clients
    /// that it holds for. Under `sinr`, a limit's squared range is one over its threshold.
    pub fn visit(
        &mut self,
        group: &Group,
        limits: &[DistanceCost],
        with_costs: bool,
        mut visit: impl FnMut(usize, &Lanes, &Law),
    ) {
        let Self {
            surroundings,
            buffer,
        } = self;
        let Reception { kind, level, .. } = surroundings.reception;
        surroundings.cover(group, &mut |around, members| {
            let mut weights = Lanes::ZERO;
            lanes_in(members.lanes).for_each(|lane| weights.0[lane] = group.weight.0[lane]);
            for (index, limit) in limits.iter().enumerate() {
                let law = dispatch!(*level, simd => match kind {
                    Kind::Faded(faded) => faded_law(simd, around, members, faded, *limit, with_costs, buffer),
                    Kind::Interfered(own) => single_site_law(simd, around, members, own, *limit, buffer),
                });
                visit(index, &weights, &law);
            }
        });
    }
}

/// Sites are usable independently, so each in turn moves some of the chances up by one. The last
/// entry pools all larger counts. `logs` are the binary logarithms of the squared distances.
#[inline(always)]
fn counts_within(
    faded: &Faded,
    logs: &[(f32, &Singles)],
    squared_range: f64,
    depth: usize,
) -> Vec<Lanes> {
    let (mut counts, shift) = (vec![Lanes::splat(1.0)], squared_range.log2());
    for (least, log) in logs {
        if faded.chance.at_log(f64::from(*least) - shift)[0] < UNLIKELY {
            break;
        }
        let (mut usable, mut not) = (Lanes::ZERO, Lanes::ZERO);
        for (lane, &log) in log.iter().enumerate() {
            [usable.0[lane], not.0[lane]] = faded.chance.at_log(f64::from(log) - shift);
        }
        if counts.len() <= depth
            && counts[counts.len() - 1]
                .0
                .iter()
                .any(|&pooled| pooled > NEGLIGIBLE)
        {
            counts.push(Lanes::ZERO);
        }
        let (mut arriving, last) = (Lanes::ZERO, counts.len() - 1);
        for count in &mut counts[..last] {
            for lane in 0..LANES {
                let leaving = count.0[lane] * usable.0[lane];
                count.0[lane] = count.0[lane] * not.0[lane] + arriving.0[lane];
                arriving.0[lane] = leaving;
            }
        }
        counts[last] += &arriving;
    }
    counts
}

#[inline(always)]
fn faded_law<S: Simd>(
    simd: S,
    around: &Surroundings,
    members: &Members,
    faded: &Faded,
    limit: DistanceCost,
    with_costs: bool,
    buffer: &mut Vec<Singles>,
) -> Law {
    buffer.clear();
    for site in &around.near {
        buffer.push(log2(members.squared_distance(simd, site)).to_array());
    }
    let mut logs: Vec<_> = buffer
        .iter()
        .map(|log| (log.iter().copied().fold(f32::MAX, f32::min), log))
        .collect();
    logs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let depth = around.reception.depth;
    let counts = counts_within(faded, &logs, limit.squared_range, depth);
    if !with_costs {
        return Law {
            counts,
            costs: vec![],
        };
    }
    // A site's cost is the integral, over the costs up to the cap, of the chance that it lies
    // beyond the distance with that cost.
    let ranks = counts_within(faded, &logs, limit.squared_cap, depth).len() - 1;
    let (mut costs, width) = (
        vec![Lanes::ZERO; ranks],
        WIDEST_PANEL.min(SPREADS_PER_PANEL * around.reception.spread()),
    );
    let (mut top, mut is_done) = (0.5 * limit.squared_cap.ln(), ranks == 0);
    let cost_at = |log_distance: f64| power_of_squared((2.0 * log_distance).exp(), limit.exponent);
    while !is_done {
        let mut any_site = 0.0_f64;
        for (log_distance, weight) in gauss_nodes(top - width, top) {
            let within = counts_within(faded, &logs, (2.0 * log_distance).exp(), depth);
            let (mut beyond, weight) =
                (Lanes::ZERO, weight * limit.exponent * cost_at(log_distance));
            for (rank, cost) in costs.iter_mut().enumerate() {
                beyond += within.get(rank).unwrap_or(&Lanes::ZERO);
                cost.add_scaled(&beyond, weight);
            }
            any_site = within[0]
                .0
                .iter()
                .fold(any_site, |most, none| most.max(1.0 - none));
        }
        top -= width;
        let (rest, least) = (
            cost_at(top),
            costs[0].0.into_iter().fold(f64::MAX, f64::min),
        );
        is_done = rest * any_site <= WAIT_TOLERANCE * (least + rest);
    }
    for cost in &mut costs {
        *cost += &Lanes::splat(cost_at(top));
    }
    Law { counts, costs }
}

/// Under Rayleigh fading and a threshold `t` of at least 1, at most one site is usable. Site `i`
/// is with the chance `(1 + t) exp(-y nu) / prod_j (1 + y w_j)`, where `w` are the mean powers and
/// `y = t / w_i`.
#[inline(always)]
fn single_site_law<S: Simd>(
    simd: S,
    around: &Surroundings,
    members: &Members,
    interfered: &Interfered,
    limit: DistanceCost,
    powers: &mut Vec<Singles>,
) -> Law {
    let background = around.relative_distances(simd, members, interfered, powers);
    for power in powers.iter_mut() {
        *power = attenuation(
            load(simd, power),
            around.reception.propagation.path_loss as f32,
        )
        .to_array();
    }
    let t = (interfered.interference.load / limit.squared_range) as f32;
    let mut usable = f32x16::splat(simd, 0.0);
    'sites: for own in powers.iter() {
        let (y, mut product) = (
            f32x16::splat(simd, t) / load(simd, own),
            f32x16::splat(simd, 1.0 / (1.0 + t)),
        );
        for factors in powers.chunks(FACTORS_PER_LOOK) {
            for power in factors {
                product *= y * load(simd, power) + 1.0;
            }
            if product.simd_gt(HOPELESS).all_true() {
                continue 'sites;
            }
        }
        usable += exp2(y * background * -LOG2_E) / product;
    }
    let usable = usable.min(1.0).to_array().map(f64::from);
    Law {
        counts: vec![Lanes(usable.map(|chance| 1.0 - chance)), Lanes(usable)],
        costs: vec![],
    }
}
