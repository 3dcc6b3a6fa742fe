//! Fills in the rows: in one exact pass where nothing is random, and otherwise in rounds until each
//! is precise enough.

use super::average::{Average, TAIL_TOLERANCE};
use super::literal::Literal;
use super::radio::{Radio, Visits};
use super::sampler::{Sampler, over_points};
use super::scene::Layout;
use super::sums::{Totals, WaitAndMiss};
use super::{Case, Method, Row, Scene};
use crate::coding::Scheme;
use crate::effort::{MAX_GROWTH, Round, Schedule, Sizing, SoFar};
use crate::estimate::subseed;
use crate::geometry::{Clients, Lanes};
use crate::{Effort, Estimate, Probability, Result, Stop};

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
/// Rows that cost their own walks grow in small steps, so that each drops out soon after it is
/// done.
const MAX_GROWTH_OF_WALKS: f64 = 4.0;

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
            Contents::Averaged => run.fill(rows, |cases| {
                Ok(Average::new(cases, run.tolerance(), level).with_radio(radio.clone()))
            })?,
            _ => run.fill(rows, |cases| {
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

/// A row that is still being sampled, with its totals over all rounds so far.
struct PendingRow<'a> {
    row: &'a mut Row,
    totals: Totals,
}

impl<'a> PendingRow<'a> {
    fn new(row: &'a mut Row) -> Self {
        Self {
            row,
            totals: Totals::default(),
        }
    }

    /// Adds a round. `weight` and `clients` are those of all rounds so far.
    fn update(&mut self, round: &Totals, weight: &Lanes, clients: u64, independence: f64) {
        self.totals.wait += &round.wait;
        self.totals.miss += &round.miss;
        let case = self.row.case;
        let trials = clients as f64 * independence;
        let wait = Estimate::of_ratio(&self.totals.wait.0, &weight.0);
        let ceiling = f64::from(case.k) * case.cost().at_cap();
        // Where nearly every client pays the cap for every part, the few who do not may have gone
        // unseen.
        let unseen = case.availability > 0.0 && (1.0 - wait.mean() / ceiling) * trials < 1.0;
        self.row.wait = match case.min_sinr {
            Some(_) => Estimate::exact(f64::NAN),
            None if unseen => wait.with_error_of_at_least(ceiling / trials),
            None => wait,
        };
        self.row.miss =
            Probability::sampled(Estimate::of_ratio(&self.totals.miss.0, &weight.0), trials);
        self.row.clients = clients;
    }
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

    fn fill<M: WaitAndMiss>(
        &self,
        rows: Vec<&mut Row>,
        measure_for: impl Fn(&[Case]) -> Result<M>,
    ) -> Result<()> {
        let cases: Vec<Case> = rows.iter().map(|row| row.case).collect();
        match self.scene.layout {
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            } if self.contents != Contents::Drawn && self.radio.is_none_or(Radio::is_exact) => {
                let Effort { seed, progress, .. } = self.effort;
                let measure = measure_for(&cases)?;
                let sums = over_points(&measure, sites, points, *seed, progress)?;
                let weight = sums.weight.sum();
                for (row, totals) in rows.into_iter().zip(measure.totals(&sums)) {
                    row.wait = Estimate::exact(totals.wait.sum() / weight);
                    row.miss = Probability::within(totals.miss.sum() / weight, self.tolerance());
                    row.clients = sums.clients;
                }
                Ok(())
            }
            _ => self.sample(rows, &cases, measure_for),
        }
    }

    fn sample<M: WaitAndMiss>(
        &self,
        rows: Vec<&mut Row>,
        cases: &[Case],
        measure_for: impl Fn(&[Case]) -> Result<M>,
    ) -> Result<()> {
        let (layout, stop) = (self.scene.layout, self.effort.stop);
        let schedule = match self.radio {
            Some(_) => radio_schedule(self.contents, layout, stop),
            None => schedule(self.contents, layout, stop),
        };
        let sampler = Sampler::at_rest(layout, cases, self.radio, schedule.first)?;
        let independence = |case: &Case| {
            sampler.independence(match layout.process() {
                Some((_, density)) if case.min_sinr.is_some() => {
                    SHARED_SPACINGS / density.per_m2().sqrt()
                }
                _ => case.range.get(),
            })
        };
        let mut pending: Vec<PendingRow> = rows.into_iter().map(PendingRow::new).collect();
        let (mut weight, mut clients) = (Lanes::ZERO, 0);
        schedule.run(|Round { index, size }| {
            let cases: Vec<Case> = pending.iter().map(|pending| pending.row.case).collect();
            let measure = measure_for(&cases)?;
            let is_drawn = self.contents == Contents::Drawn;
            let seed = subseed(self.effort.seed, &[is_drawn.into(), index]);
            let sums = sampler.draw(&measure, size, seed, &self.effort.progress)?;
            weight += &sums.weight;
            clients += sums.clients;
            if clients == 0 {
                sums.check_not_empty()?;
            }
            for (pending, totals) in pending.iter_mut().zip(measure.totals(&sums)) {
                pending.update(&totals, &weight, clients, independence(&pending.row.case));
            }
            let errors = pending.iter().map(|pending| pending.row.largest_error());
            let largest_error = errors.fold(0.0, f64::max);
            // Averaged rows all come from one pass, but every other row costs its own walks.
            if self.contents != Contents::Averaged {
                pending.retain(|pending| pending.row.largest_error() > schedule.precision);
            }
            Ok(SoFar {
                answer: (),
                largest_error,
                size: clients as f64,
            })
        })
    }
}
