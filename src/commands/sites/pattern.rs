//! What `sites` says about a pattern.

use std::f64::consts::PI;

use crate::commands::run::Run;
use crate::number::rounded;
use crate::process::{Curve, Pattern, Process};
use crate::report::{Record, Table};

/// With fewer sites than this the test seldom rejects anything.
const FEW_SITES: usize = 100;

/// A summary function of a pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Function {
    K,
    L,
    G,
    F,
}

impl Function {
    pub const ALL: [Self; 4] = [Self::K, Self::L, Self::G, Self::F];

    pub fn curve(self, pattern: &Pattern) -> &Curve {
        match self {
            Self::K => &pattern.k,
            Self::L => &pattern.l,
            Self::G => &pattern.g,
            Self::F => &pattern.f,
        }
    }

    /// Its value at `r` metres for a Poisson process of the pattern's density.
    pub fn poisson(self, pattern: &Pattern, r: f64) -> f64 {
        match self {
            Self::K => PI * r * r,
            Self::L => r,
            Self::G | Self::F => -(-pattern.density.per_m2() * PI * r * r).exp_m1(),
        }
    }
}

/// The envelope of L: distance, lower edge and upper edge.
pub(super) fn envelope(pattern: &Pattern) -> Vec<[f64; 3]> {
    let edges = pattern.l_low.points().zip(pattern.l_high.points());
    edges
        .map(|((r, low), (_, high))| [r.get(), low, high])
        .collect()
}

/// Tells the verdict, and adds its columns.
pub(super) fn describe(pattern: &Pattern, record: Record, run: &Run) -> Record {
    let Pattern {
        sites,
        verdict,
        p_value,
        fit,
        ..
    } = *pattern;
    run.note(format!(
        "the {sites} sites in the region are {verdict} \
         (global envelope test of L against 99 uniform patterns, p = {p_value})"
    ));
    if sites < FEW_SITES {
        run.caveat(format!(
            "with only {sites} sites the test has little power; \
             a larger `region` or `window` takes in more"
        ));
    }
    if let (Some(Process::Thomas { spread, .. }), Some((largest, _))) =
        (fit, pattern.k.points().last())
        && 2.0 * spread.get() > largest.get()
    {
        run.caveat(
            "the fitted clusters are wider than the distances examined, so they are poorly \
             determined; if the density varies across the region, choose an even part with \
             `window`",
        );
    }
    if let Some(fit) = fit {
        let density = rounded(pattern.density.as_per_km2(), 5);
        run.note(format!(
            "to evaluate the fitted process: cachescape eval `process` {fit} `density` {density}"
        ));
    }
    record
        .with("tested", sites)
        .with("verdict", verdict.to_string())
        .with("p_value", p_value)
        .with("process", fit.map(|fit| fit.to_string()))
}

/// Every function at every distance.
pub(super) fn table(pattern: &Pattern) -> Table {
    let (envelope, mut records) = (envelope(pattern), vec![]);
    for function in Function::ALL {
        for (index, (r, value)) in function.curve(pattern).points().enumerate() {
            let band = envelope.get(index).filter(|_| function == Function::L);
            let record = Record::default()
                .with("function", format!("{function:?}"))
                .with("r", r.get())
                .with("value", value)
                .with("poisson", function.poisson(pattern, r.get()))
                .with("low", band.map(|band| band[1]))
                .with("high", band.map(|band| band[2]));
            records.push(record);
        }
    }
    records.into_iter().collect()
}
