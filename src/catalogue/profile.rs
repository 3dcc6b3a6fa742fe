//! How clients meet the sites, with none passed over: a rare file may be at the last one in reach.

use super::instance::{MAX_IN_REACH, Setting};
use super::row::Score;
use crate::coding::chain::Usage;
use crate::coverage::{Discs, shares_at};
use crate::effort::{Round, SoFar};
use crate::estimate::subseed;
use crate::evaluate::{
    self, Average, Case, Contents, Layout, Radio, Sampler, Sums, Visits, over_points,
    radio_schedule, schedule,
};
use crate::geometry::{Clients, Lanes};
use crate::{Density, Effort, Estimate, Result};

/// The most clients in the first round. A mean over many files varies little between clients.
const MAX_FIRST_ROUND: f64 = 65_536.0;

pub(super) struct Profile {
    /// The shares of the clients with 0, 1, ... sites in range.
    pub counts: Vec<f64>,
    sums: evaluate::Profile,
    weight: Lanes,
    has_exact_counts: bool,
    has_exact_costs: bool,
    cap_cost: f64,
}

fn dot(sums: &[Lanes], factors: &[f64]) -> Lanes {
    let mut total = Lanes::ZERO;
    sums.iter()
        .zip(factors)
        .for_each(|(sum, &factor)| total.add_scaled(sum, factor));
    total
}

/// NaN under `sinr`, which has no wait.
fn cap_cost(distances: &Case) -> f64 {
    distances
        .min_sinr
        .map_or(distances.cost().at_cap(), |_| f64::NAN)
}

impl Profile {
    /// `None` if too many sites would be within reach, or if there is no theory.
    pub fn poisson(density: Density, distances: &Case) -> Result<Option<Self>> {
        let profile = match distances.min_sinr {
            Some(_) => distances.poisson_counts(density).map(|law| {
                (
                    law.chances.iter().map(|chance| chance.max(0.0)).collect(),
                    vec![],
                )
            }),
            None => distances.poisson(density)?.profile(MAX_IN_REACH),
        };
        let Some((counts, costs)) = profile else {
            return Ok(None);
        };
        let mut looked_at = vec![Lanes::ZERO; costs.len()];
        looked_at.push(Lanes::splat(1.0));
        let cost_by_rank = costs.into_iter().map(Lanes::splat).collect();
        Ok(Some(Self {
            counts,
            sums: evaluate::Profile {
                cost_by_rank,
                looked_at,
                in_range: vec![],
            },
            weight: Lanes::splat(1.0),
            has_exact_counts: true,
            has_exact_costs: true,
            cap_cost: cap_cost(distances),
        }))
    }

    fn of_sums(sums: &Sums<evaluate::Profile>, areas: Option<&Vec<f64>>, distances: &Case) -> Self {
        let (profile, total) = (
            sums.entries.first().cloned().unwrap_or_default(),
            sums.weight.sum(),
        );
        let sampled = || profile.in_range.iter().map(|it| it.sum() / total).collect();
        Self {
            counts: areas.cloned().unwrap_or_else(sampled),
            sums: profile,
            weight: sums.weight,
            has_exact_counts: areas.is_some(),
            has_exact_costs: false,
            cap_cost: cap_cost(distances),
        }
    }

    /// Hands ever more precise profiles to `judge`, until the error that it gives is small enough.
    pub fn refine<T>(
        setting: &Setting,
        effort: &Effort,
        mut judge: impl FnMut(&Self) -> Result<(T, f64)>,
    ) -> Result<T> {
        let (layout, distances, progress) =
            (setting.scene.layout, &setting.distances, &effort.progress);
        let level = effort.instructions.level()?;
        let radio = Radio::new(
            &[*distances],
            layout.process(),
            Visits::of(layout),
            effort.stop,
            level,
        );
        let measure =
            Average::new(&[*distances], evaluate::TAIL_TOLERANCE, level).with_radio(radio.clone());
        let mut areas = None;
        match layout {
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            } if radio.as_ref().is_none_or(Radio::is_exact) => {
                let sums = over_points(&measure, sites, points, effort.seed, progress)?;
                let profile = Self {
                    has_exact_counts: true,
                    has_exact_costs: true,
                    ..Self::of_sums(&sums, None, distances)
                };
                return Ok(judge(&profile)?.0);
            }
            Layout::Fixed {
                sites,
                clients: Clients::Region(region),
            } if radio.is_none() => {
                if let Ok(discs) = Discs::new(sites, region, setting.range()) {
                    areas = shares_at(&discs, None, &[setting.range()], progress)?.pop();
                }
            }
            _ => {}
        }
        let usual = if radio.is_some() {
            radio_schedule
        } else {
            schedule
        };
        let mut schedule = usual(Contents::Averaged, layout, effort.stop);
        if schedule.precision.is_finite() {
            schedule.first = schedule.first.min(MAX_FIRST_ROUND);
        }
        let sampler = Sampler::at_rest(layout, &[*distances], radio.as_ref(), schedule.first)?;
        let mut sums = Sums::default();
        schedule.run(progress, |Round { index, size }| {
            sums.add(&sampler.draw(&measure, size, subseed(effort.seed, &[index]), progress)?);
            sums.check_not_empty()?;
            let (answer, largest_error) = judge(&Self::of_sums(&sums, areas.as_ref(), distances))?;
            Ok(SoFar {
                answer,
                largest_error,
                size: sums.clients as f64,
            })
        })
    }

    /// The sites that a chain must be followed over.
    pub fn depth(&self) -> usize {
        self.sums.cost_by_rank.len().max(self.counts.len())
    }

    /// The mean over the clients of what depends on their number of sites in range.
    pub fn mean(&self, by_count: &[f64]) -> f64 {
        self.counts
            .iter()
            .zip(by_count)
            .map(|(share, value)| share * value)
            .sum()
    }

    /// `usage` is the mean over the files.
    pub fn score(&self, usage: &Usage, k: u32) -> Score {
        let gained = |lacking: &[f64], whole: f64| {
            let gains: Vec<f64> = lacking
                .iter()
                .map(|it| (1.0 - it / whole).clamp(0.0, 1.0))
                .collect();
            match self.has_exact_counts {
                true => Estimate::exact(self.mean(&gains).min(1.0)),
                false => Estimate::of_ratio(&dot(&self.sums.in_range, &gains).0, &self.weight.0),
            }
        };
        let mut wait = dot(&self.sums.cost_by_rank, &usage.used);
        wait.add_scaled(&dot(&self.sums.looked_at, &usage.lacking), self.cap_cost);
        let wait = Estimate::of_ratio(&wait.0, &self.weight.0);
        // The first values are 1 and k but for rounding, which would leave a hit of 1e-16 for none.
        Score {
            hit: gained(&usage.short, usage.short[0]),
            share: gained(&usage.lacking, usage.short[0] * f64::from(k)),
            wait: if self.has_exact_costs || self.cap_cost.is_nan() {
                Estimate::exact(wait.mean())
            } else {
                wait
            },
        }
    }
}
