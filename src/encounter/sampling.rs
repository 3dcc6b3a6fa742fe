//! Fills in the rows of one trip: in one exact pass where nothing is random, and otherwise in
//! rounds until each is precise enough.

use super::average::Average;
use super::case::{Case, Trip};
use super::literal::Literal;
use super::movement::Movement;
use super::row::{Means, MeansMeasure, Row};
use super::settings::Encounters;
use crate::effort::{Round, SoFar};
use crate::estimate::subseed;
use crate::evaluate::{
    Contents, Layout, Sampler, Scene, Summable, TAIL_TOLERANCE, over_points, schedule,
};
use crate::geometry::{Clients, Frame, Lanes, Point, Rect, Region, Sites};
use crate::{Effort, Estimate, Probability, Result};

/// The work for the cases of one trip and one kind of contents.
pub(super) struct Sampling<'a> {
    pub scene: &'a Scene<'a>,
    pub encounters: &'a Encounters,
    pub effort: &'a Effort,
    pub contents: Contents,
}

/// Where the clients are drawn, and how they go on from there.
#[derive(Clone, Copy)]
struct Ground<'a> {
    layout: Layout<'a>,
    movement: Movement<'a>,
}

/// A row that is still being sampled, with its totals over all rounds so far.
struct PendingRow<'a> {
    case: Case,
    row: &'a mut Row,
    totals: Means<Lanes>,
}

impl Ground<'_> {
    /// How far a client may get from where it is drawn.
    fn travel(&self, trip: &Trip) -> f64 {
        match self.movement {
            Movement::Straight => trip.length(),
            Movement::Along { .. } => 0.0,
        }
    }

    /// The share of the clients that count as independent trials of a rare event.
    fn independence(&self, sampler: &Sampler, trip: &Trip) -> Result<f64> {
        let reach = trip.range + self.travel(trip);
        match (self.layout, self.movement) {
            (Layout::Random { .. }, Movement::Along { starts, .. }) => {
                Ok(sampler.independence(reach) * starts.share_visited(reach)?)
            }
            _ => Ok(sampler.independence(reach)),
        }
    }
}

impl PendingRow<'_> {
    /// Sets the row from the totals. An event too rare to have been seen in so many `trials` would
    /// still move the means, so their errors leave room for one.
    fn update(&mut self, weight: &Lanes, clients: u64, trials: f64, origin_price: f64) {
        let mut means = self
            .totals
            .map(|sums| Estimate::of_ratio(&sums.0, &weight.0));
        let miss = Probability::sampled(means.miss, trials);
        let Case {
            trip, retrieval, ..
        } = self.case;
        if !miss.is_resolved() {
            means.cost = means.cost.with_error_of_at_least(origin_price / trials);
        }
        let all_at_range = f64::from(retrieval.k) * trip.range.powf(trip.exponent);
        let near = |estimate: Estimate, usual: f64, span: f64| {
            let is_unseen = (estimate.mean() - usual).abs() * trials < span;
            estimate.with_error_of_at_least(if is_unseen { span / trials } else { 0.0 })
        };
        means.wait = near(means.wait, all_at_range, all_at_range);
        means.delay = near(
            near(means.delay, 0.0, trip.deadline),
            trip.deadline,
            trip.deadline,
        );
        self.row.fill(means, miss, clients);
    }
}

impl Sampling<'_> {
    /// Fills in the rows with these rising `indices`.
    pub fn fill(&self, cases: &[Case], indices: &[usize], rows: &mut [Row]) -> Result<()> {
        let chosen = |&(index, _): &(usize, &mut Row)| indices.binary_search(&index).is_ok();
        let pending = (rows.iter_mut().enumerate().filter(chosen)).map(|(index, row)| PendingRow {
            case: cases[index],
            row,
            totals: Means::default(),
        });
        let pending: Vec<PendingRow> = pending.collect();
        let Trip {
            deadline, range, ..
        } = pending[0].case.trip;

        if let Some(starts) = &self.encounters.starts(self.scene, deadline)? {
            let across = starts.bounds().grown(range);
            let clients = &Region::rectangle(self.scene.frame(), across)?.into();
            let layout = match self.scene.layout {
                Layout::Fixed { sites, .. } => Layout::Fixed { sites, clients },
                Layout::Random {
                    process, density, ..
                } => Layout::Random {
                    process,
                    density,
                    clients: Some(clients),
                },
            };
            self.fill_on(
                Ground {
                    layout,
                    movement: Movement::Along { starts, across },
                },
                pending,
            )
        } else if self.scene.has_no_sites() {
            let anywhere = Rect::around([Point::default()]).grown(range);
            let clients = &Region::rectangle(Frame::PLANAR, anywhere)?.into();
            let layout = Layout::Fixed {
                sites: &Sites::new(Frame::PLANAR, vec![])?,
                clients,
            };
            self.fill_on(
                Ground {
                    layout,
                    movement: Movement::Straight,
                },
                pending,
            )
        } else {
            self.fill_on(
                Ground {
                    layout: self.scene.layout,
                    movement: Movement::Straight,
                },
                pending,
            )
        }
    }

    fn fill_on(&self, ground: Ground, pending: Vec<PendingRow>) -> Result<()> {
        let (encounters, level) = (self.encounters, self.effort.instructions.level()?);
        match self.contents {
            Contents::Averaged => self.measure(ground, pending, |cases| {
                Ok(Average::new(cases, encounters, ground.movement, level))
            }),
            Contents::Given | Contents::Drawn => self.measure(ground, pending, |cases| {
                Literal::new(cases, encounters, ground.movement, self.scene.placement)
            }),
        }
    }

    fn measure<M: MeansMeasure>(
        &self,
        ground: Ground,
        pending: Vec<PendingRow>,
        measure_for: impl Fn(&[Case]) -> Result<M>,
    ) -> Result<()> {
        let cases: Vec<Case> = pending.iter().map(|pending| pending.case).collect();
        let is_random = self.contents == Contents::Drawn || cases[0].trip.length() > 0.0;
        let (
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            },
            false,
        ) = (ground.layout, is_random)
        else {
            return self.sample(ground, pending, measure_for);
        };
        let measure = measure_for(&cases)?;
        let sums = over_points(
            &measure,
            sites,
            points,
            self.effort.seed,
            &self.effort.progress,
        )?;
        let tolerance = if self.contents == Contents::Averaged {
            TAIL_TOLERANCE
        } else {
            0.0
        };
        for (pending, totals) in pending.into_iter().zip(measure.totals(&sums)) {
            let means = totals.map(|total| Estimate::exact(total.sum() / sums.weight.sum()));
            pending.row.fill(
                means,
                Probability::within(means.miss.mean(), tolerance),
                sums.clients,
            );
        }
        Ok(())
    }

    fn sample<M: MeansMeasure>(
        &self,
        ground: Ground,
        mut pending: Vec<PendingRow>,
        measure_for: impl Fn(&[Case]) -> Result<M>,
    ) -> Result<()> {
        let (
            trip,
            Effort {
                stop,
                seed,
                progress,
                ..
            },
        ) = (pending[0].case.trip, self.effort);
        let schedule = schedule(self.contents, ground.layout, *stop);
        let retrievals: Vec<_> = pending
            .iter()
            .map(|pending| pending.case.retrieval)
            .collect();
        let sampler = Sampler::new(
            ground.layout,
            &retrievals,
            ground.travel(&trip),
            schedule.first,
        )?;
        let independence = ground.independence(&sampler, &trip)?;
        let (mut weight, mut clients) = (Lanes::ZERO, 0);
        schedule.run(progress, |Round { index, size }| {
            let cases: Vec<Case> = pending.iter().map(|pending| pending.case).collect();
            let measure = measure_for(&cases)?;
            // Every trip starts from the same clients, which keeps a curve over speed smooth.
            let seed = subseed(*seed, &[(self.contents == Contents::Drawn).into(), index]);
            let sums = sampler.draw(&measure, size, seed, progress)?;
            if clients == 0 {
                sums.check_not_empty()?;
            }
            weight += &sums.weight;
            clients += sums.clients;
            for (pending, totals) in pending.iter_mut().zip(measure.totals(&sums)) {
                pending.totals.combine(&totals, &|sum, term| *sum += term);
                let trials = (clients as f64 * independence).max(1.0);
                pending.update(&weight, clients, trials, self.encounters.prices.origin);
            }
            let errors = pending.iter().map(|pending| pending.row.largest_error());
            let largest_error = errors.fold(0.0, f64::max);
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
