//! Annealing by heat bath: each site in turn draws its label anew, with chances that favour the
//! better ones.

use std::collections::HashSet;
use std::time::Instant;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::Objective;
use super::state::State;
use super::training::{Client, Training};
use crate::estimate::{Stream, stream};
use crate::{Effort, Result};

/// Passes over all caches while cooling.
const SWEEPS: usize = 250;
/// The temperature at the start and at the end, as shares of what a cache is worth.
const HOT: f32 = 0.12;
const COLD: f32 = 0.008;
/// The most passes at zero temperature.
const QUENCHES: usize = 12;
/// Successive restarts begin this many times hotter, in case the usual start is too cold to leave a
/// poor plan.
const HEAT_OF_RESTARTS: [f32; 4] = [1.0, 1.0, 4.0, 16.0];
/// A problem of up to so many sites is cheap to solve many times over, and then its optimum is
/// found. It gets as many restarts as make the second number of sites in all, and at most 64.
const SMALL_PROBLEM: usize = 64;
const SITES_OF_ALL_RESTARTS: usize = 512;
const MAX_RESTARTS: usize = 64;
/// A problem of up to so many sites is solved twice. In a larger one, luck evens out.
const MEDIUM_PROBLEM: usize = 800;
/// A problem of up to so many sites settles in few sweeps, and gains more from its restarts.
const TINY_PROBLEM: usize = 16;
const TINY_SWEEPS: usize = SWEEPS / 8;
/// Choosing the sites too takes this many times the sweeps, as a sweep tries one move for each
/// cache.
const SWEEPS_FACTOR_FOR_CHOOSING: usize = 3;
/// The partial credit at the start (see [`State::gains`]), and how fast it fades. It is gone after
/// two thirds of the sweeps, so that the rest see the true objective.
const PARTIAL_CREDIT: f32 = 0.5;
const CREDIT_FADE: f32 = 1.5;
/// The share of the time limit that cooling may take. The rest is for the passes at zero
/// temperature.
const COOLING_SHARE: f32 = 0.9;
/// A clock this far ahead of the sweeps, as a share of the whole, has hurried the search.
const HURRY_MARGIN: f32 = 0.1;
/// A gain must be larger by this factor to count as better, or rounding would keep labels changing.
const CLEARLY_MORE: f32 = 1.0 + 1e-6;

/// What a cache is worth at each site, were its label always new to the clients. Temperatures
/// follow it, so that a city centre and its outskirts freeze together.
fn site_values(training: &Training) -> Vec<f32> {
    let sparseness = (training.useful.len() as f32 / training.caches as f32).max(1.0);
    let taken = (training.k as f32 * sparseness) as usize;
    let mut site_values = vec![0.0; training.useful.len() + training.idle.len()];
    for (client, &Client { weight, lacking }) in training.clients.iter().enumerate() {
        let list = training.sites_of.of(client);
        let next = list.get(taken).map_or(lacking, |link| link.cost);
        for link in list.iter().take(taken) {
            site_values[link.other as usize] += weight
                * match training.objective {
                    Objective::Wait => next - link.cost,
                    Objective::Miss => {
                        (taken as f32 / list.len() as f32).min(1.0).powi(2) / training.k as f32
                    }
                };
        }
    }
    site_values
}

/// An index with a chance in proportion to `exp(gain / temperature)`; at zero temperature
/// `current`, unless another is clearly better.
fn draw(gains: &[f32], current: usize, temperature: f32, rng: &mut Stream) -> usize {
    let best = (0..gains.len()).fold(current, |best, at| {
        if gains[at] > gains[best] * CLEARLY_MORE {
            at
        } else {
            best
        }
    });
    if temperature <= 0.0 {
        return best;
    }
    let weight = |gain: f32| ((gain - gains[best]) / temperature).min(0.0).exp();
    let mut left = rng.random::<f32>() * gains.iter().map(|&gain| weight(gain)).sum::<f32>();
    let is_drawn = |&gain: &f32| {
        left -= weight(gain);
        left < 0.0
    };
    gains.iter().position(is_drawn).unwrap_or(best)
}

/// One run of the annealing.
struct Annealer<'a> {
    training: &'a Training,
    site_values: &'a [f32],
    state: State<'a>,
    /// The sites whose caches may change.
    occupied: Vec<usize>,
    kept: HashSet<usize>,
    /// Whether any useful site is empty.
    can_move: bool,
    rng: Stream,
    gains: Vec<f32>,
    scratch: Vec<f32>,
}

impl<'a> Annealer<'a> {
    /// The caches that are not kept ones go to random sites.
    fn new(training: &'a Training, site_values: &'a [f32], mut rng: Stream) -> Self {
        let (mut state, mut others) = (State::new(training), training.useful.clone());
        let kept: HashSet<usize> = training.kept.iter().map(|kept| kept.site).collect();
        others.retain(|site| !kept.contains(site));
        let wanted = training.caches - kept.len();
        let can_move = wanted < others.len();
        if can_move {
            others = others.partial_shuffle(&mut rng, wanted).0.to_vec();
        }
        let spare = training
            .idle
            .iter()
            .filter(|site| !kept.contains(site))
            .take(wanted - others.len());
        let open = training
            .kept
            .iter()
            .filter(|kept| kept.label.is_none())
            .map(|kept| kept.site);
        let occupied: Vec<usize> = open.chain(others).collect();
        for (&site, label) in occupied
            .iter()
            .chain(spare)
            .zip((0..training.labels).cycle())
        {
            state.set(site, Some(label as u8));
        }
        for kept in &training.kept {
            kept.label
                .iter()
                .for_each(|&label| state.set(kept.site, Some(label as u8)));
        }
        Self {
            training,
            site_values,
            gains: vec![0.0; 2 * state.width()],
            state,
            occupied,
            kept,
            can_move,
            rng,
            scratch: vec![],
        }
    }

    /// A site that might take over the cache of `site`: a neighbour, one near another cache, or one
    /// near any client.
    fn move_target(&mut self, site: usize) -> Option<usize> {
        let (training, rng) = (self.training, &mut self.rng);
        if !self.can_move || self.kept.contains(&site) {
            return None;
        }
        let client = match rng.random_range(0..4) {
            0 => rng.random_range(0..training.clients.len()),
            1 => {
                training
                    .clients_of
                    .of(*self.occupied.choose(rng)?)
                    .choose(rng)?
                    .other as usize
            }
            _ => training.clients_of.of(site).choose(rng)?.other as usize,
        };
        // The nearer of a client's sites are likelier, or a long list would make every move a long
        // one.
        let list = training.sites_of.of(client);
        let target = list[(rng.random::<f32>().powi(2) * list.len() as f32) as usize % list.len()]
            .other as usize;
        self.state.labels[target].is_none().then_some(target)
    }

    /// Returns whether anything changed.
    fn sweep(&mut self, heat: f32, partial_credit: f32) -> bool {
        let (labels, width, mut changed) = (self.training.labels, self.state.width(), false);
        for index in 0..self.occupied.len() {
            let (site, target) = (self.occupied[index], self.move_target(self.occupied[index]));
            let current = self.state.labels[site].map_or(0, usize::from);
            self.state.gains(
                site,
                partial_credit,
                &mut self.gains[..width],
                &mut self.scratch,
            );
            let mut value = self.site_values[site];
            if let Some(target) = target {
                self.state.gains_of_move(
                    site,
                    target,
                    partial_credit,
                    &mut self.gains[labels..][..width],
                    &mut self.scratch,
                );
                value = 0.5 * (value + self.site_values[target]);
            }
            let choices = &self.gains[..labels * (1 + usize::from(target.is_some()))];
            let choice = draw(choices, current, heat * value, &mut self.rng);
            self.occupied[index] = target.filter(|_| choice >= labels).unwrap_or(site);
            if self.occupied[index] != site {
                self.state.set(site, None);
            }
            self.state
                .set(self.occupied[index], Some((choice % labels) as u8));
            changed |= choice != current;
        }
        changed
    }
}

/// Where an annealing ended.
#[derive(Default)]
pub(super) struct Annealed {
    /// Each site's label, if it has a cache.
    pub labels: Vec<Option<u8>>,
    /// Whether the deadline shortened it.
    pub was_hurried: bool,
    pub objective: f64,
}

/// The independent runs of one search, and how long each may take.
struct Restarts<'a> {
    training: &'a Training,
    site_values: Vec<f32>,
    count: usize,
    /// Whether there are more useful sites than caches.
    is_choosing: bool,
    sweeps: usize,
    deadline: Option<Instant>,
    /// The time for the cooling of each.
    seconds_each: Option<f32>,
}

impl<'a> Restarts<'a> {
    fn new(training: &'a Training, deadline: Option<Instant>) -> Self {
        let site_values = site_values(training);
        let sites = training.useful.len();
        let count = match sites {
            ..=SMALL_PROBLEM => (SITES_OF_ALL_RESTARTS / sites.max(1)).min(MAX_RESTARTS),
            _ if sites <= MEDIUM_PROBLEM => 2,
            _ => 1,
        };
        let is_choosing = training.caches < sites;
        let mut sweeps = if sites <= TINY_PROBLEM {
            TINY_SWEEPS
        } else {
            SWEEPS
        };
        if is_choosing {
            sweeps *= SWEEPS_FACTOR_FOR_CHOOSING;
        }
        let waves = count.div_ceil(rayon::current_num_threads());
        let seconds_each = deadline.map(|deadline| {
            let left = deadline.saturating_duration_since(Instant::now());
            left.as_secs_f32() * COOLING_SHARE / waves as f32
        });
        Self {
            training,
            site_values,
            count,
            is_choosing,
            sweeps,
            deadline,
            seconds_each,
        }
    }

    fn is_late(&self) -> bool {
        self.deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn anneal(&self, index: usize, effort: &Effort) -> Result<Annealed> {
        let begun = Instant::now();
        let is_last = index + 1 == self.count;
        let hot = HOT * HEAT_OF_RESTARTS[index % HEAT_OF_RESTARTS.len()];
        let rng = stream(effort.seed, &[index as u64]);
        let mut annealer = Annealer::new(self.training, &self.site_values, rng);
        let mut was_hurried = false;
        for sweep in 0..self.sweeps {
            let planned = sweep as f32 / self.sweeps as f32;
            let by_clock = self.seconds_each.map_or(0.0, |seconds| {
                begun.elapsed().as_secs_f32() / seconds.max(1e-9)
            });
            was_hurried |= by_clock > planned + HURRY_MARGIN;
            let done = planned.max(by_clock);
            if done >= 1.0 || self.is_late() {
                was_hurried = true;
                break;
            }
            let heat = hot * (COLD / hot).powf(done);
            annealer.sweep(heat, PARTIAL_CREDIT * (1.0 - CREDIT_FADE * done).max(0.0));
            if is_last || self.count <= 2 {
                effort.progress.report(done.into())?;
            } else {
                effort.progress.check()?;
            }
        }
        for _ in 0..QUENCHES {
            if !(annealer.sweep(0.0, 0.0) || self.is_choosing) || self.is_late() {
                break;
            }
        }
        Ok(Annealed {
            objective: annealer.state.total(),
            labels: annealer.state.labels,
            was_hurried,
        })
    }
}

/// The best of some restarts. It counts as hurried if any of them was.
pub(super) fn search(
    training: &Training,
    effort: &Effort,
    deadline: Option<Instant>,
) -> Result<Annealed> {
    let restarts = Restarts::new(training, deadline);
    let results: Vec<Annealed> = (0..restarts.count)
        .into_par_iter()
        .with_max_len(1)
        .map(|index| restarts.anneal(index, effort))
        .collect::<Result<_>>()?;
    let was_hurried = results.iter().any(|result| result.was_hurried);
    let best = results
        .into_iter()
        .min_by(|a, b| a.objective.total_cmp(&b.objective));
    Ok(Annealed {
        was_hurried,
        ..best.unwrap_or_default()
    })
}
