//! The Poisson value that stands beside each row.

use rayon::prelude::*;

use super::Case;
use crate::coding::Scheme;
use crate::coding::chain::Usage;
use crate::link::{Link, UsableCounts};
use crate::numeric::bisect_to;
use crate::theory::{Expectation, Poisson};
use crate::{Decibels, Density, Probability, Result};

/// A shift is looked for within so many dB, and to so many.
const SHIFT_SPAN: f64 = 15.0;
const SHIFT_STEP: f64 = 0.01;

impl Case {
    /// The Poisson model of a disc or a faded link. Effective distances are those of a Poisson
    /// process of another density.
    pub(crate) fn poisson(&self, density: Density) -> Result<Poisson> {
        let model = Poisson::new(density, self.range, self.cap, self.exponent)?;
        Ok(match self.link {
            Link::Faded(propagation) => model.denser_by(propagation.moment(propagation.delta())),
            _ => model,
        })
    }

    /// Under `sinr`, the law of the usable sites of a Poisson layout, if it can be computed.
    pub(crate) fn poisson_counts(&self, density: Density) -> Option<UsableCounts> {
        let Link::Sinr(propagation, interference) = &self.link else {
            return None;
        };
        UsableCounts::of_poisson(density, propagation, interference, self.min_sinr?)
    }

    pub(crate) fn at_threshold(&self, min_sinr: Option<Decibels>) -> Self {
        Self { min_sinr, ..*self }
    }

    fn miss_among(&self, counts: &UsableCounts) -> Probability {
        if self.needs_too_many_sites() {
            return Probability::exact(1.0);
        }
        let usage = Usage::under_churn(
            self.scheme,
            self.k,
            self.availability,
            self.lifetimes,
            counts.chances.len(),
        );
        let terms = counts.chances.iter().zip(&usage.short);
        let miss: f64 = terms.map(|(chance, short)| chance * short).sum();
        Probability::within(miss.abs().max(f64::MIN_POSITIVE), counts.error)
    }

    /// Under `sinr`, how far above this threshold a Poisson layout has the same miss. `None` if
    /// there is no such threshold nearby.
    pub(crate) fn shift_of_poisson(&self, miss: f64, density: Density) -> Option<Decibels> {
        let own = self.min_sinr?.0;
        // Where there is no theory, the threshold is too low.
        let misses_less = |threshold: f64| {
            let case = self.at_threshold(Some(Decibels(threshold)));
            case.poisson_counts(density)
                .map(|counts| case.miss_among(&counts).mean() < miss)
        };
        let found = bisect_to(
            SHIFT_STEP,
            own - SHIFT_SPAN,
            own + SHIFT_SPAN,
            |threshold| misses_less(threshold).unwrap_or(true),
        );
        let is_crossing = misses_less(found - SHIFT_STEP)? && !misses_less(found + SHIFT_STEP)?;
        is_crossing.then_some(Decibels(found - own))
    }
}

/// For each case its wait and its miss on a Poisson layout, where there is a theory.
pub(super) fn of_cases(
    cases: &[Case],
    density: Option<Density>,
) -> Result<Vec<Option<(f64, Probability)>>> {
    let Some(density) = density else {
        return Ok(vec![None; cases.len()]);
    };
    let mut thresholds = cases.to_vec();
    let order = |case: &Case| case.min_sinr.map(|threshold| threshold.0.to_bits());
    thresholds.sort_by_key(order);
    thresholds.dedup_by_key(|case| order(case));
    let laws: Vec<_> = thresholds
        .par_iter()
        .map(|case| case.poisson_counts(density))
        .collect();
    let of_case = |case: &Case| {
        if case.scheme == Scheme::Placement {
            return Ok(None);
        }
        if case.min_sinr.is_some() {
            let law = &laws[thresholds.partition_point(|other| order(other) < order(case))];
            return Ok(law
                .as_ref()
                .map(|counts| (f64::NAN, case.miss_among(counts))));
        }
        let model = case.poisson(density)?;
        let Expectation { wait, miss } =
            model.expect_under_churn(case.scheme, case.k, case.availability, case.lifetimes)?;
        Ok(Some((wait, Probability::exact(miss))))
    };
    cases.par_iter().map(of_case).collect()
}
