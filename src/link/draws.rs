//! One draw of every gain, and the sites that it leaves usable.

use fearless_simd::{Simd, dispatch, f32x16, prelude::*, u32x16};

use super::gains::{Gains, seeds};
use super::reception::{Interfered, Kind, Reception};
use super::surroundings::{Members, Surroundings, lanes_in};
use super::vectors::{Singles, exp2, load, log2, sort_rows};
use crate::estimate::Stream;
use crate::geometry::{Group, Indexed, LANES, Lanes, Sites};

/// The least key. A site alone in the world has no interference at all.
const LEAST_KEY: f32 = 1e-30;

/// Each lane's usable sites, in no order.
#[derive(Default)]
struct Usable {
    rows: Vec<Lanes>,
    counts: [usize; LANES],
}

impl Usable {
    #[inline(always)]
    fn add(&mut self, lane: usize, key: f32, site: u32) {
        if self.counts[lane] == self.rows.len() {
            self.rows.push(Lanes::splat(f64::INFINITY));
        }
        self.rows[self.counts[lane]].0[lane] = Indexed::key(key, site);
        self.counts[lane] += 1;
    }
}

/// Buffers with an entry for each near site, and one for each channel.
#[derive(Default)]
struct Powers {
    of_sites: Vec<Singles>,
    channels: Vec<[u32; LANES]>,
    of_channels: Vec<Singles>,
}

/// Stands in for the nearest-neighbour kernel under a radio link.
pub(crate) struct Receiver<'a> {
    surroundings: Surroundings<'a>,
    usable: Usable,
    powers: Powers,
}

impl<'a> Receiver<'a> {
    pub fn new(sites: &'a Sites, reception: &'a Reception) -> Self {
        Self {
            surroundings: Surroundings::new(sites, reception),
            usable: Usable::default(),
            powers: Powers::default(),
        }
    }

    /// Draws the gains of a group. Row `j` then has each lane's `j`-th best usable site, or else
    /// infinity, as an [`Indexed`] key. Under `faded` the key is its squared effective distance, and
    /// under `sinr` it is one over its SINR.
    pub fn draw(&mut self, group: &Group, rng: &mut Stream) -> &[Lanes] {
        let Self {
            surroundings,
            usable,
            powers,
        } = self;
        let Reception {
            propagation,
            kind,
            depth,
            level,
        } = surroundings.reception;
        usable.rows.clear();
        usable.counts = [0; LANES];
        surroundings.cover(group, &mut |around, members| {
            let seeds = seeds(rng);
            dispatch!(*level, simd => {
                let gains = Gains::new(simd, propagation, seeds);
                match kind {
                    Kind::Faded(_) => draw_faded(simd, around, members, gains, usable),
                    Kind::Interfered(own) => draw_interfered(simd, around, members, own, gains, powers, usable),
                }
            });
        });
        dispatch!(*level, simd => sort_rows(simd, &mut usable.rows));
        &usable.rows[..usable.rows.len().min(*depth)]
    }
}

#[inline(always)]
fn draw_faded<S: Simd>(
    simd: S,
    around: &Surroundings,
    members: &Members,
    mut gains: Gains<S>,
    usable: &mut Usable,
) {
    let (delta, limit) = (
        around.reception.propagation.delta() as f32,
        2.0 * around.reach.log2() as f32,
    );
    for site in &around.near {
        let log = log2(members.squared_distance(simd, site)) - gains.log_gain() * delta;
        let lanes = log.simd_le(limit).to_bitmask() as u32 & members.lanes;
        if lanes != 0 {
            let keys = exp2(log).to_array();
            for lane in lanes_in(lanes) {
                usable.add(lane, keys[lane], site.site);
            }
        }
    }
}

#[inline(always)]
fn draw_interfered<S: Simd>(
    simd: S,
    around: &Surroundings,
    members: &Members,
    interfered: &Interfered,
    mut gains: Gains<S>,
    Powers {
        of_sites,
        channels,
        of_channels,
    }: &mut Powers,
    usable: &mut Usable,
) {
    let (interference, path_loss) = (
        &interfered.interference,
        around.reception.propagation.path_loss as f32,
    );
    let background = around.relative_distances(simd, members, interfered, of_sites);
    let mut total = background;
    for power in of_sites.iter_mut() {
        let own = gains.power_at(load(simd, power), path_loss);
        (*power, total) = (own.to_array(), total + own);
    }
    of_channels.clear();
    channels.resize(of_sites.len(), [0; LANES]);
    if interference.reuse == 1 {
        of_channels.push(total.to_array());
    } else {
        for channel in channels.iter_mut() {
            *channel = gains.channel(interference.reuse).to_array();
        }
        for wanted in 0..interference.reuse {
            let mut sum = background;
            for (power, channel) in of_sites.iter().zip(channels.iter()) {
                let is_on_it = u32x16::load_array_ref(simd, channel).simd_eq(wanted);
                sum += is_on_it.select(load(simd, power), f32x16::splat(simd, 0.0));
            }
            of_channels.push(sum.to_array());
            total = total.min(sum);
        }
    }
    // A usable site has at least this share of all the power on its channel.
    let threshold = interference.threshold(interfered.min_sinr) as f32;
    let share = threshold / (1.0 + threshold);
    for ((power, channel), site) in of_sites.iter().zip(channels.iter()).zip(&around.near) {
        let lanes = load(simd, power).simd_ge(total * share).to_bitmask() as u32;
        for lane in lanes_in(lanes & members.lanes) {
            let (own, all) = (power[lane], of_channels[channel[lane] as usize][lane]);
            if own >= all * share {
                let key = interference.load as f32 * (all - own) / own;
                usable.add(lane, key.max(LEAST_KEY), site.site);
            }
        }
    }
}
