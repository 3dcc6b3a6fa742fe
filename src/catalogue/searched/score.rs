//! The hit, share and wait of given shelves, by the literal query.

use super::stock::{Problem, Shelves};
use crate::catalogue::instance::{Instance, Setting};
use crate::catalogue::row::Score;
use crate::coverage::Classes;
use crate::effort::{Round, SoFar};
use crate::estimate::{Stream, subseed};
use crate::evaluate::{Contents, Layout, Measure, Sampler, Sums, over_points, schedule};
use crate::geometry::{Clients, Group, LANES, Lanes, Sites};
use crate::units::power_of_squared;
use crate::{Effort, Estimate, Result};

/// The most clients in the first round.
const MAX_FIRST_ROUND: f64 = 32_768.0;

/// One client's walk over its caches, for all files at once.
struct Walk<'a> {
    shelves: &'a Shelves,
    problem: &'a Problem<'a>,
    /// The parts so far of each file.
    parts: Vec<u32>,
}

impl<'a> Walk<'a> {
    fn new(shelves: &'a Shelves, problem: &'a Problem<'a>) -> Self {
        Self {
            shelves,
            problem,
            parts: vec![0; problem.shares.len()],
        }
    }

    /// The share of the requests that a cache completes, and the mean number of parts that it adds.
    fn visit(&mut self, cache: u32) -> (f64, f64) {
        let (k, mut completed, mut added) = (self.problem.k, 0.0, 0.0);
        for &(file, pieces) in &self.shelves[cache as usize] {
            let (parts, share) = (
                &mut self.parts[file as usize],
                self.problem.shares[file as usize],
            );
            let new = pieces.min(k - *parts);
            *parts += new;
            added += share * f64::from(new);
            completed += share * f64::from((new > 0) & (*parts == k));
        }
        (completed, added)
    }

    fn forget(&mut self, caches: impl Iterator<Item = u32>) {
        for &(file, _) in caches.flat_map(|cache| &self.shelves[cache as usize]) {
            self.parts[file as usize] = 0;
        }
    }

    /// The hit and the share.
    fn over(mut self, classes: &Classes) -> [f64; 2] {
        let (mut hit, mut parts) = (0.0, 0.0);
        for (weight, class) in classes.weights.iter().zip(&classes.sites_of) {
            for &cache in class {
                let (completed, added) = self.visit(cache);
                hit += weight * completed;
                parts += weight * added;
            }
            self.forget(class.iter().copied());
        }
        [hit, parts / f64::from(self.problem.k)]
    }
}

struct Query<'a> {
    shelves: &'a Shelves,
    problem: &'a Problem<'a>,
    instance: &'a Instance<'a>,
    setting: &'a Setting<'a>,
}

impl Measure for Query<'_> {
    /// The hit, the share and the wait.
    type Entry = Vec<Lanes>;

    fn sum(
        &self,
        _: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        _: &mut Stream,
    ) -> Sums<Vec<Lanes>> {
        let (cost, k) = (self.setting.distances.cost(), f64::from(self.problem.k));
        let (mut walk, mut found) = (Walk::new(self.shelves, self.problem), vec![]);
        let (mut sums, mut totals, at_cap) = (Sums::default(), vec![Lanes::ZERO; 3], cost.at_cap());
        for group in groups {
            sums.count(&group);
            for lane in (0..LANES).filter(|&lane| group.weight.0[lane] > 0.0) {
                self.instance.find(
                    group.point(lane),
                    self.setting.distances.reach(),
                    &mut found,
                );
                let (mut hit, mut share, mut wait) = (0.0, 0.0, k * at_cap);
                for &(squared, cache) in &found {
                    let (completed, added) = walk.visit(cache);
                    wait -= added
                        * (at_cap - power_of_squared(squared.min(cost.squared_cap), cost.exponent));
                    if squared <= cost.squared_range {
                        (hit, share) = (hit + completed, share + added / k);
                    }
                }
                walk.forget(found.iter().map(|&(_, cache)| cache));
                for (total, value) in
                    totals
                        .iter_mut()
                        .zip([hit.min(1.0), share.min(1.0), wait.max(0.0)])
                {
                    total.0[lane] += group.weight.0[lane] * value;
                }
            }
        }
        sums.entries = vec![totals];
        sums
    }
}

/// Exact for client points. In a region, hit and share are exact if the `classes` are. All else
/// comes from clients that no search has seen.
pub(super) fn score(
    shelves: &Shelves,
    problem: &Problem,
    classes: &Classes,
    instance: &Instance,
    setting: &Setting,
    effort: &Effort,
) -> Result<Score> {
    let (query, quiet) = (
        Query {
            shelves,
            problem,
            instance,
            setting,
        },
        effort.progress.only_cancelling(),
    );
    let estimates = |sums: &Sums<Vec<Lanes>>| {
        [0, 1, 2].map(|it| Estimate::of_ratio(&sums.entries[0][it].0, &sums.weight.0))
    };
    let (sites, clients) = (&*instance.sites, instance.counted());
    if let Clients::Points(points) = clients {
        let sums = over_points(&query, sites, points, effort.seed, &quiet)?;
        let [hit, share, wait] = estimates(&sums).map(|it| Estimate::exact(it.mean()));
        return Ok(Score { hit, share, wait });
    }
    let exact = classes
        .sampled
        .is_none()
        .then(|| Walk::new(shelves, problem).over(classes));
    let layout = Layout::Fixed { sites, clients };
    let mut schedule = schedule(Contents::Given, layout, effort.stop);
    if schedule.precision.is_finite() {
        schedule.first = schedule.first.min(MAX_FIRST_ROUND);
    }
    let (sampler, mut sums) = (
        Sampler::new(layout, &[], 0.0, schedule.first)?,
        Sums::default(),
    );
    schedule.run(&effort.progress, |Round { index, size }| {
        sums.add(&sampler.draw(&query, size, subseed(effort.seed, &[3, index]), &quiet)?);
        sums.check_not_empty()?;
        let [hit, share, wait] = estimates(&sums);
        let [hit, share] = exact.map_or([hit, share], |exact| {
            exact.map(|it| Estimate::exact(it.min(1.0)))
        });
        let answer = Score { hit, share, wait };
        Ok(SoFar {
            answer,
            largest_error: answer.largest_error().max(wait.relative_error()),
            size: sums.clients as f64,
        })
    })
}
