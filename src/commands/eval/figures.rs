//! The figures of `eval`.

use super::evaluation::Evaluation;
use super::plots::{self, COST, DELAY, MISS};
use super::{headline, tables};
use crate::report::figures::Arrangement;
use crate::report::{Cell, Figure, Plot, Scale, Table};

const SHARES: Plot = Plot::new(
    "shares",
    "Where the parts come from",
    "share",
    Scale::FromZero,
)
.labelled("share of the parts");

pub(super) fn all(evaluation: &Evaluation) -> Vec<Figure> {
    let table = tables::curves(evaluation);
    let Some(encounters) = &evaluation.encounters else {
        return plots::curves(false, false).figures(&table, &[]);
    };
    let plots = plots::curves(true, encounters.tracks.is_some());
    let swept: Vec<&str> = (plots.settings.iter().copied())
        .filter(|&column| {
            table.has(column) && table.varies(column) && !["scheme", "k"].contains(&column)
        })
        .collect();
    let mut figures = plots.figures(&table, &[]);
    figures.extend(shares(&table, &swept, encounters.has_devices()));

    // Those figures have `k` across if it varies, or else the first setting that does.
    let k = headline::usual_k(evaluation);
    let mut at_usual_k = table.clone();
    at_usual_k
        .rows
        .retain(|row| table.cell(row, "k").number() == Some(k.into()));
    for &x in swept.iter().skip(usize::from(!table.varies("k"))) {
        let arrangement = plots.arrangement(&at_usual_k, &[], x);
        for plot in [DELAY, MISS, COST] {
            let figure = plot.figure(
                &at_usual_k,
                &arrangement,
                &format!("{} at k = {k}", plot.title),
            );
            figures.extend(figure.map(|figure| Figure {
                name: format!("{}_by_{x}", plot.name),
                ..figure
            }));
        }
    }
    if encounters.deadlines.iter().all(|&deadline| deadline == 0.0) {
        figures.retain(|figure| !figure.name.starts_with(DELAY.name));
    }
    figures
}

/// The shares as three lines, with a panel for each scheme and whatever else is `swept`.
fn shares(table: &Table, swept: &[&str], has_devices: bool) -> Option<Figure> {
    let sources = [
        ("devices", "device_share"),
        ("sites", "site_share"),
        ("origin", "origin_share"),
    ];
    let mut long = Table {
        columns: table.columns.clone(),
        rows: vec![],
    };
    long.columns.extend(["from".into(), "share".into()]);
    for row in &table.rows {
        for &(source, column) in &sources[usize::from(!has_devices)..] {
            let added = [Cell::from(source), table.cell(row, column).clone()];
            long.rows.push([&row[..], &added].concat());
        }
    }
    let (x, others) = match swept {
        [first, others @ ..] if !table.varies("k") => (*first, others),
        _ => ("k", swept),
    };
    let panels = [&["scheme"], others].concat();
    SHARES.figure(
        &long,
        &Arrangement {
            x,
            series: vec!["from"],
            panels,
        },
        SHARES.title,
    )
}
