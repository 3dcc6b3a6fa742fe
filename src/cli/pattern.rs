//! What `sites --pattern` says and draws.

use std::f64::consts::PI;

use cachescape::process::{Curve, Pattern, Process};

use super::job::Context;
use crate::report::chart::{Chart, Scale, Series};
use crate::report::curves::Figure;
use crate::report::number::rounded;
use crate::report::table::{Record, Table};

/// A summary function with its value for a Poisson process.
struct Function<'a> {
    name: &'static str,
    title: &'static str,
    label: &'static str,
    curve: &'a Curve,
    poisson: Box<dyn Fn(f64) -> f64>,
}

fn functions(pattern: &Pattern) -> [Function<'_>; 4] {
    let per_m2 = pattern.density.as_per_km2() * 1e-6;
    let contact = move |r: f64| -(-per_m2 * PI * r * r).exp_m1();
    let function = |name, title, label, curve, poisson| Function {
        name,
        title,
        label,
        curve,
        poisson,
    };
    [
        function(
            "K",
            "Ripley's K",
            "K (m²)",
            &pattern.k,
            Box::new(|r| PI * r * r),
        ),
        function(
            "L",
            "Besag's L, less the distance",
            "L − r (m)",
            &pattern.l,
            Box::new(|r| r),
        ),
        function(
            "G",
            "Nearest-neighbour function G",
            "share of sites with another within r",
            &pattern.g,
            Box::new(contact),
        ),
        function(
            "F",
            "Empty-space function F",
            "share of the area with a site within r",
            &pattern.f,
            Box::new(contact),
        ),
    ]
}

/// The envelope of L: distance, lower edge and upper edge.
fn envelope(pattern: &Pattern) -> Vec<[f64; 3]> {
    pattern
        .l_low
        .points()
        .zip(pattern.l_high.points())
        .map(|((r, low), (_, high))| [r.get(), low, high])
        .collect()
}

pub fn describe(pattern: &Pattern, record: Record, context: &Context) -> Record {
    let density = rounded(pattern.density.as_per_km2(), 5);
    context.console.note(format!(
        "the {} sites in the region are {} (global envelope test of L against 99 uniform patterns, p = {})",
        pattern.sites, pattern.verdict, pattern.p_value
    ));
    if pattern.sites < 100 {
        context.console.warn(format!(
            "with only {} sites the test has little power; a larger --region or --window takes in more",
            pattern.sites
        ));
    }
    if let (Some(Process::Thomas { spread, .. }), Some((largest, _))) =
        (pattern.fit, pattern.k.points().last())
        && 2.0 * spread.get() > largest.get()
    {
        context.console.warn("the fitted clusters are wider than the distances examined, so they are poorly determined; if the density varies across the region, choose an even part with --window");
    }
    if let Some(fit) = pattern.fit {
        context.console.note(format!(
            "to evaluate the fitted process: cachescape eval --process {fit} --density {density}"
        ));
    }
    record
        .with("tested", pattern.sites)
        .with("verdict", pattern.verdict.to_string())
        .with("p_value", pattern.p_value)
        .with("process", pattern.fit.map(|fit| fit.to_string()))
}

pub fn table(pattern: &Pattern) -> Table {
    let (envelope, mut records) = (envelope(pattern), vec![]);
    for function in functions(pattern) {
        for (index, (r, value)) in function.curve.points().enumerate() {
            let band = envelope.get(index).filter(|_| function.name == "L");
            let record = Record::default()
                .with("function", function.name)
                .with("r", r.get())
                .with("value", value)
                .with("poisson", (function.poisson)(r.get()));
            records.push(
                record
                    .with("low", band.map(|band| band[1]))
                    .with("high", band.map(|band| band[2])),
            );
        }
    }
    records.into_iter().collect()
}

pub fn figures(pattern: &Pattern) -> Vec<Figure> {
    let chart = |function: Function| {
        let is_l = function.name == "L";
        let line = |value: &dyn Fn(f64, f64) -> f64| {
            function
                .curve
                .points()
                .map(|(r, y)| {
                    (
                        r.get(),
                        value(r.get(), y) - if is_l { r.get() } else { 0.0 },
                    )
                })
                .collect()
        };
        let band = envelope(pattern)
            .into_iter()
            .map(|[r, low, high]| [r, low - r, high - r])
            .collect();
        Chart {
            title: function.title.into(),
            x: ("distance r (m)".into(), Scale::FromZero),
            y: (function.label.into(), Scale::FromZero),
            series: vec![Series {
                name: "sites".into(),
                line: line(&|_, y| y),
                ..Series::default()
            }],
            reference: Some(("Poisson".into(), line(&|r, _| (function.poisson)(r)))),
            envelope: is_l.then(|| ("95% global envelope".into(), band)),
            caption: if is_l {
                format!(
                    "The sites are {} (p = {}).",
                    pattern.verdict, pattern.p_value
                )
            } else {
                "With the border correction.".into()
            },
            ..Chart::default()
        }
    };
    vec![Figure {
        name: "pattern".into(),
        panels: functions(pattern)
            .map(|function| chart(function).draw())
            .into(),
    }]
}
