//! The wait as an integral over the radius.
//!
//! With `h_n(r)` the share of the region that has `n` caches within `r`, and `s_n` the parts that
//! are still lacking after `n`, the wait is the integral of `a r^(a-1) sum_n h_n(r) s_n` up to the
//! cap. `h_n` has kinks, so the panels of a Gauss-Kronrod rule are halved where they err most.

use crate::{Estimate, Result};

/// The nodes of the 15-point Kronrod rule from the middle outwards, each with its weight and that
/// of the 7-point Gauss rule.
const RULE: [(f64, f64, f64); 8] = [
    (0.0, 0.209_482_141_084_727_83, 0.417_959_183_673_469_4),
    (0.207_784_955_007_898_47, 0.204_432_940_075_298_89, 0.0),
    (
        0.405_845_151_377_397_2,
        0.190_350_578_064_785_4,
        0.381_830_050_505_118_9,
    ),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (
        0.741_531_185_599_394_4,
        0.140_653_259_715_525_92,
        0.279_705_391_489_276_67,
    ),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    (
        0.949_107_912_342_758_5,
        0.063_092_092_629_978_55,
        0.129_484_966_168_869_7,
    ),
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_225, 0.0),
];
/// The relative error that is always reached, and the one that a small problem goes on to.
const NEEDED_ERROR: f64 = 1e-4;
const WANTED_ERROR: f64 = 1e-9;
/// A problem is small while its halvings have cost no more than sweeps over this many pieces.
const SMALL_WORK: f64 = 200_000.0;
/// The most halvings, which only a cap far beyond all distances that matter could use up.
const MAX_HALVINGS: usize = 200;

/// For each radius, the shares of the region in which 0, 1, ... caches or labels are in range.
pub(super) type Profiles<'a> = dyn Fn(&[f64]) -> Result<Vec<Vec<f64>>> + 'a;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The integrals of `a r^(a-1) h_n(r)` between two radii, by `n`.
pub(super) struct Panel {
    from: f64,
    to: f64,
    values: Vec<f64>,
    /// By how much the two rules differ.
    errors: Vec<f64>,
}

pub(super) struct Integrals<'a> {
    profiles: &'a Profiles<'a>,
    exponent: f64,
    panels: Vec<Panel>,
}

/// The wait up to a cap, for the parts that are `lacking` after each number of caches.
pub(super) fn wait(panels: &[Panel], cap: f64, lacking: &[f64]) -> Estimate {
    let within = || panels.iter().filter(|panel| panel.to <= cap);
    let error = within()
        .map(|panel| dot(&panel.errors, lacking).abs())
        .sum();
    Estimate::approximate(
        within().map(|panel| dot(&panel.values, lacking)).sum(),
        error,
    )
}

impl<'a> Integrals<'a> {
    /// One panel up to each of the caps, which must rise.
    pub fn new(profiles: &'a Profiles<'a>, exponent: f64, caps: &[f64]) -> Result<Self> {
        let mut integrals = Self {
            profiles,
            exponent,
            panels: vec![],
        };
        for (from, &to) in [0.0].into_iter().chain(caps.iter().copied()).zip(caps) {
            integrals.add(from, to)?;
        }
        Ok(integrals)
    }

    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    fn add(&mut self, from: f64, to: f64) -> Result<()> {
        let half = 0.5 * (to - from);
        let mirrored = RULE[1..]
            .iter()
            .map(|&(node, fine, coarse)| (-node, fine, coarse));
        let rule: Vec<_> = mirrored.chain(RULE).collect();
        let radii: Vec<f64> = rule
            .iter()
            .map(|(node, ..)| from + half * (1.0 + node))
            .collect();
        let profiles = (self.profiles)(&radii)?;
        let depth = profiles.iter().map(Vec::len).max().unwrap_or(1);
        let (mut values, mut errors) = (vec![0.0; depth], vec![0.0; depth]);
        for ((profile, radius), (_, fine, coarse)) in profiles.iter().zip(radii).zip(rule) {
            let slope = half * self.exponent * radius.powf(self.exponent - 1.0);
            for (count, share) in profile.iter().enumerate() {
                values[count] += slope * fine * share;
                errors[count] += slope * (fine - coarse) * share;
            }
        }
        if from == 0.0 {
            // The power may be steep at 0, where no cache is in range. So that share is the rest.
            values[0] = to.powf(self.exponent) - values[1..].iter().sum::<f64>();
            errors[0] = -errors[1..].iter().sum::<f64>();
        }
        self.panels.push(Panel {
            from,
            to,
            values,
            errors,
        });
        Ok(())
    }

    /// Halves panels until the waits for these caps and lacking parts are precise. `pieces` is the
    /// work of one sweep.
    pub fn refine(&mut self, cases: &[(f64, Vec<f64>)], pieces: f64) -> Result<()> {
        for halvings in 1..=MAX_HALVINGS {
            let error = |(cap, lacking): &(f64, Vec<f64>)| {
                wait(&self.panels, *cap, lacking).relative_error()
            };
            let Some(worst) = cases.iter().max_by(|a, b| error(a).total_cmp(&error(b))) else {
                break;
            };
            let is_small = halvings as f64 * pieces <= SMALL_WORK;
            if error(worst) <= if is_small { WANTED_ERROR } else { NEEDED_ERROR } {
                break;
            }
            let share = |panel: &Panel| {
                if panel.to <= worst.0 {
                    dot(&panel.errors, &worst.1).abs()
                } else {
                    0.0
                }
            };
            let by_share =
                |a: &usize, b: &usize| share(&self.panels[*a]).total_cmp(&share(&self.panels[*b]));
            let Panel { from, to, .. } = self
                .panels
                .swap_remove((0..self.panels.len()).max_by(by_share).unwrap_or(0));
            self.add(from, 0.5 * (from + to))?;
            self.add(0.5 * (from + to), to)?;
        }
        Ok(())
    }
}
