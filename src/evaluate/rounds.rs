//! Fills in the rows: in one exact pass where nothing is random, and otherwise in rounds until each
//! is precise enough.

use rayon::prelude::*;

use super::average::{Average, TAIL_TOLERANCE};
use super::layouts::Search;
use super::literal::Literal;
use super::passes::over_points;
use super::pending::PendingRow;
use super::radio::{Radio, Visits};
use super::sampler::Sampler;
use super::scene::Layout;
use super::sums::WaitAndMiss;
use super::{Case, Method, Row, Scene};
use crate::coding::Scheme;
use crate::effort::{MAX_GROWTH, Round, Schedule, Sizing, SoFar};
use crate::estimate::subseed;
use crate::geometry::Clients;
use crate::process::Process;
use crate::{Density, Effort, Estimate, Probability, Result, Stop};

/// Up to this many given clients, the chain is followed as far as a double can hold its tail.
const FEW_POINTS: usize = 20_000;
const FEW_POINTS_TOLERANCE: f64 = 1e-300;
/// Under interference, clients within so many mean spacings of the sites share their luck.
const SHARED_SPACINGS: f64 = 2.0;
/// The fewest clients that are ever sampled: sixteen for each batch.
const MIN_CLIENTS: f64 = 256.0;
/// The fewest clients whose error is trusted to say whether another round is needed.
const MIN_FIRST_ROUND: f64 = 4096.0;
/// The most clients in a first round. A stratified one is larger: its clients are cheap, and one
/// fine grid is more precise than several coarse ones.
const MAX_FIRST_ROUND: f64 = 65_536.0;
const MAX_STRATIFIED_FIRST_ROUND: f64 = 1_048_576.0;
/// The clients needed grow with the precision to this power. It is less on a grid, where the error
/// falls faster than with the square root of their number.
const INDEPENDENT_EXPONENT: f64 = 2.0;
const STRATIFIED_EXPONENT: f64 = 1.6;
/// Where rows drop out, the rounds grow in small steps, so that each does soon after it is done.
const MAX_GROWTH_OF_WALKS: f64 = 4.0;
const MAX_GROWTH_OF_LAYOUTS: f64 = 1.8;

/// How a case learns what the caches hold. Cases of one kind share their clients.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contents {
    /// The placement is averaged by the chain.
    Averaged,
    /// A given placement with every cache present: only clients are random.
    Given,
    /// Labels, vectors or absences are drawn.
    Drawn,
}

impl Contents {
    pub(crate) const ALL: [Self; 3] = [Self::Averaged, Self::Given, Self::Drawn];

    pub(crate) fn of(case: &Case, method: Method) -> Self {
        match (case.scheme, method) {
            (Scheme::Placement, _) if case.lowest_availability() == 1.0 => Self::Given,
            (Scheme::Placement, _) | (_, Method::Simulate) => Self::Drawn,
            _ => Self::Averaged,
        }
    }
}

/// The rounds for rows of one kind. Sizes are numbers of clients.
pub(crate) fn schedule(contents: Contents, layout: Layout, stop: Stop) -> Schedule {
    let is_stratified = contents != Contents::Drawn && matches!(layout, Layout::Fixed { .. });
    let (max_first, exponent) = if is_stratified {
        (MAX_STRATIFIED_FIRST_ROUND, STRATIFIED_EXPONENT)
    } else {
        (MAX_FIRST_ROUND, INDEPENDENT_EXPONENT)
    };
    Schedule {
        first: match stop {
            Stop::Samples(clients) => (clients as f64).max(MIN_CLIENTS),
            Stop::Precision(precision) => precision.powi(-2).clamp(MIN_FIRST_ROUND, max_first),
        },
        precision: stop.precision(),
        limit: stop.sample_limit(),
        max_growth: match contents {
            Contents::Averaged => MAX_GROWTH,
            Contents::Given | Contents::Drawn => MAX_GROWTH_OF_WALKS,
        },
        sizing: Sizing::Approximate { exponent },
    }
}

/// The rounds under a radio link. Its clients are dear, and drawn gains undo what strata gain.
pub(crate) fn radio_schedule(contents: Contents, layout: Layout, stop: Stop) -> Schedule {
    Schedule {
        max_growth: schedule(contents, layout, stop).max_growth,
        ..schedule(Contents::Drawn, layout, stop)
    }
}

/// Fills in the wait, miss and number of clients of every row.
pub(super) fn fill(rows: &mut [Row], scene: &Scene, method: Method, effort: &Effort) -> Result<()> {
    let level = effort.instructions.level()?;
    for contents in Contents::ALL {
        let rows: Vec<&mut Row> = rows
            .iter_mut()
            .filter(|row| Contents::of(&row.case, method) == contents)
            .collect();
        if rows.is_empty() {
            continue;
        }
        let cases: Vec<Case> = rows.iter().map(|row| row.case).collect();
        let visits = if contents == Contents::Averaged {
            Visits::of(scene.layout)
        } else {
            Visits::Literal
        };
        let radio = Radio::new(&cases, scene.layout.process(), visits, effort.stop, level);
        let run = Run {
            contents,
            scene,
            effort,
            radio: radio.as_ref(),
        };
        match contents {
            Contents::Averaged => run.fill(rows, |cases, depth| {
                Ok(Average::with_depth(cases, depth, level).with_radio(radio.clone()))
            })?,
            _ => run.fill(rows, |cases, _| {
                Literal::new(cases, scene.placement, radio.clone(), level)
            })?,
        }
    }
    for row in rows {
        if is_certain_miss(&row.case, scene) {
            row.miss = Probability::exact(1.0);
        }
        if row.case.min_sinr.is_some() {
            row.wait = Estimate::exact(f64::NAN);
        }
    }
    Ok(())
}

/// Whether no client can get the file, wherever it is.
fn is_certain_miss(case: &Case, scene: &Scene) -> bool {
    let too_few =
        matches!(scene.layout, Layout::Fixed { sites, .. } if sites.len() < case.k as usize);
    case.availability == 0.0
        || case.needs_too_many_sites()
        || (too_few && case.scheme != Scheme::Placement)
}

/// The work for the rows of one kind of [`Contents`].
struct Run<'a> {
    contents: Contents,
    scene: &'a Scene<'a>,
    effort: &'a Effort,
    radio: Option<&'a Radio>,
}

impl Run<'_> {
    /// The most by which a miss may be too high because the chain is cut short.
    fn tolerance(&self) -> f64 {
        match self.scene.layout {
            _ if self.contents != Contents::Averaged => 0.0,
            _ if self.radio.is_some() => TAIL_TOLERANCE,
            Layout::Fixed {
                clients: Clients::Points(points),
                ..
            } if points.points().len() <= FEW_POINTS => FEW_POINTS_TOLERANCE,
            _ => TAIL_TOLERANCE,
        }
    }

    /// The process whose clients look only as deep as the rows that are left need.
    fn shortened_in(&self) -> Option<(Process, Density)> {
        self.scene
            .layout
            .process()
            .filter(|_| self.contents == Contents::Averaged && self.radio.is_none())
    }

    /// The nearest sites that the chain of a case is followed over.
    fn depth(&self, case: &Case) -> usize {
        let error = match self.effort.stop {
            Stop::Samples(clients) => (clients as f64).max(MIN_FIRST_ROUND).sqrt().recip(),
            Stop::Precision(precision) => precision.min(MIN_FIRST_ROUND.sqrt().recip()),
        };
        match self.shortened_in() {
            Some((_, density)) => case.depth_in_process(density, error),
            None if self.contents == Contents::Averaged => case.depth(self.tolerance()),
            None => 0,
        }
    }

    fn fill<M: WaitAndMiss>(
        &self,
        rows: Vec<&mut Row>,
        measure_for: impl Fn(&[Case], usize) -> Result<M>,
    ) -> Result<()> {
        let cases: Vec<Case> = rows.iter().map(|row| row.case).collect();
        match self.scene.layout {
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            } if self.contents != Contents::Drawn && self.radio.is_none_or(Radio::is_exact) => {
                let Effort { seed, progress, .. } = self.effort;
                let measure = measure_for(
                    &cases,
                    cases.iter().map(|case| self.depth(case)).max().unwrap_or(0),
                )?;
                let sums = over_points(&measure, sites, points, *seed, progress)?;
                let weight = sums.weight.sum();
                for (row, totals) in rows.into_iter().zip(measure.totals(&sums)) {
                    row.wait = Estimate::exact(totals.wait.sum() / weight);
                    row.miss = Probability::within(totals.miss.sum() / weight, self.tolerance());
                    row.clients = sums.clients;
                }
                Ok(())
            }
            _ => self.sample(rows, measure_for),
        }
    }

    fn schedule(&self) -> Schedule {
        let usual = if self.radio.is_some() {
            radio_schedule
        } else {
            schedule
        };
        let schedule = usual(self.contents, self.scene.layout, self.effort.stop);
        Schedule {
            max_growth: self
                .shortened_in()
                .map_or(schedule.max_growth, |_| MAX_GROWTH_OF_LAYOUTS),
            ..schedule
        }
    }

    fn sampler(&self, cases: &[Case], depth: usize, round: f64) -> Result<Sampler<'_>> {
        let (layout, reach) = (
            self.scene.layout,
            cases.iter().map(Case::reach).fold(0.0, f64::max),
        );
        match self.shortened_in() {
            Some(_) => Sampler::with_search(layout, round, |process, density| {
                Search::to_depth(process, density, depth, reach)
            }),
            None => Sampler::at_rest(layout, cases, self.radio, round),
        }
    }

    /// The distance within which the clients of one layout share their luck.
    fn shared_distance(&self, case: &Case) -> f64 {
        match self.scene.layout.process() {
            Some((_, density)) if case.min_sinr.is_some() => {
                SHARED_SPACINGS / density.per_m2().sqrt()
            }
            _ => case.range.get(),
        }
    }

    /// Drops the rows that are done, unless they cost nothing more.
    fn drop_finished(&self, pending: &mut Vec<PendingRow>) {
        let is_open = |own: &PendingRow| {
            own.row.largest_error() > self.effort.stop.precision()
                || self
                    .effort
                    .target_miss
                    .is_some_and(|target| own.is_undecided(target))
        };
        if self.contents != Contents::Averaged {
            pending.retain(is_open);
        } else if self.shortened_in().is_some() {
            let needed = pending
                .iter()
                .filter(|own| is_open(own))
                .map(|own| own.depth)
                .max();
            pending.retain(|own| Some(own.depth) <= needed);
        }
    }

    /// The error that sizes the next round. Deep rows are dear, so a round that has some is only as
    /// large as they need.
    fn error_to_lower(&self, pending: &[PendingRow]) -> f64 {
        let is_rough = |own: &&PendingRow| own.row.largest_error() > self.effort.stop.precision();
        let least_depth = match self.shortened_in() {
            Some(_) => pending
                .iter()
                .filter(is_rough)
                .map(|own| own.depth / 2)
                .max(),
            None => None,
        };
        let deep = pending.iter().filter(|own| Some(own.depth) >= least_depth);
        deep.map(|own| own.row.largest_error()).fold(0.0, f64::max)
    }

    fn sample<M: WaitAndMiss>(
        &self,
        rows: Vec<&mut Row>,
        measure_for: impl Fn(&[Case], usize) -> Result<M>,
    ) -> Result<()> {
        let depths: Vec<usize> = rows.par_iter().map(|row| self.depth(&row.case)).collect();
        let mut pending: Vec<_> = rows
            .into_iter()
            .zip(depths)
            .map(|(row, depth)| PendingRow::new(row, depth))
            .collect();
        let (Effort { seed, progress, .. }, mut clients) = (self.effort, 0);
        self.schedule().run(progress, |Round { index, size }| {
            let cases: Vec<Case> = pending.iter().map(|own| own.row.case).collect();
            let depth = pending.iter().map(|own| own.depth).max().unwrap_or(0);
            let (measure, sampler) = (
                measure_for(&cases, depth)?,
                self.sampler(&cases, depth, size)?,
            );
            let is_drawn = self.contents == Contents::Drawn;
            let sums = sampler.draw(
                &measure,
                size,
                subseed(*seed, &[is_drawn.into(), index]),
                progress,
            )?;
            if clients == 0 {
                sums.check_not_empty()?;
            }
            clients += sums.clients;
            for (own, totals) in pending.iter_mut().zip(measure.totals(&sums)) {
                own.update(
                    &totals,
                    &sums,
                    sampler.independence(self.shared_distance(&own.row.case)),
                );
            }
            self.drop_finished(&mut pending);
            let largest_error = self.error_to_lower(&pending);
            Ok(SoFar {
                answer: (),
                largest_error,
                size: clients as f64,
            })
        })
    }
}
