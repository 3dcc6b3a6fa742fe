//! The figure of a pattern's summary functions.

use super::pattern::{Function, envelope};
use crate::process::Pattern;
use crate::report::figures::{Chart, Envelope, Series, Span};
use crate::report::{Figure, Scale};

fn title_and_label(function: Function) -> (&'static str, &'static str) {
    match function {
        Function::K => ("Ripley's K", "K (m²)"),
        Function::L => ("Besag's L, less the distance", "L − r (m)"),
        Function::G => (
            "Nearest-neighbour function G",
            "share of sites with another within r",
        ),
        Function::F => (
            "Empty-space function F",
            "share of the area with a site within r",
        ),
    }
}

fn chart(pattern: &Pattern, function: Function) -> Chart {
    let (title, label) = title_and_label(function);
    let is_l = function == Function::L;
    let point = |r: f64, value: f64| (r, value - if is_l { r } else { 0.0 });
    let curve = || {
        function
            .curve(pattern)
            .points()
            .map(|(r, value)| (r.get(), value))
    };
    let line = curve().map(|(r, value)| point(r, value)).collect();
    let poisson = curve()
        .map(|(r, _)| point(r, function.poisson(pattern, r)))
        .collect();
    let spans = envelope(pattern)
        .into_iter()
        .map(|[r, low, high]| Span {
            x: r,
            low: low - r,
            high: high - r,
        })
        .collect();
    Chart {
        title: title.into(),
        x: ("distance r (m)".into(), Scale::FromZero),
        y: (label.into(), Scale::FromZero),
        series: vec![Series {
            name: "sites".into(),
            line,
            ..Series::default()
        }],
        reference: Some(("Poisson".into(), poisson)),
        envelope: is_l.then(|| Envelope {
            name: "95% global envelope".into(),
            spans,
        }),
        caption: match is_l {
            true => format!(
                "The sites are {} (p = {}).",
                pattern.verdict, pattern.p_value
            ),
            false => "With the border correction.".into(),
        },
        ..Chart::default()
    }
}

pub(super) fn figure(pattern: &Pattern) -> Figure {
    let panels = Function::ALL.map(|function| chart(pattern, function).draw());
    Figure::side_by_side("pattern", panels.into())
}
