//! The figures of a study: the command's own, or those that `[plot]` asks for.

use std::cmp::Reverse;

use super::sweep::Study;
use crate::report::figures::{Arrangement, companion};
use crate::report::{Figure, Plot, Plots, Scale, Table, heading};

/// A column of zeros that goes across where no setting is a number. The cases then become labelled
/// points.
const NO_X: &str = "";

/// The command's plots, each once, and with the settings of the cases that have it.
fn own_plots(study: &Study) -> Vec<(Plots, Plot)> {
    let mut offered = study.offer.plots.clone();
    offered.sort_by_key(|plots| Reverse(plots.settings.len()));
    let mut all: Vec<(Plots, Plot)> = vec![];
    for plots in offered {
        for &plot in plots.plots {
            if all.iter().all(|(_, known)| known.name != plot.name) {
                all.push((plots, plot));
            }
        }
    }
    all
}

/// What to draw. A column that the command draws itself keeps its name, scale and formula.
fn wanted_plots(study: &Study) -> Vec<(Plots, Plot)> {
    let own = own_plots(study);
    let of_column = |&y: &&'static str| {
        let plain = Plot::new(y, "", y, Scale::FromZero);
        let known = own.iter().find(|(_, plot)| plot.y == y).copied();
        known.unwrap_or((study.offer.plots[0], plain))
    };
    let mut wanted = match &study.plot.y {
        Some(columns) => columns.iter().map(of_column).collect(),
        None => own.clone(),
    };
    for (_, plot) in &mut wanted {
        plot.formula = plot.formula.filter(|_| !study.plot.hides_theory);
    }
    wanted
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// The study's title stands alone above its only figure, and before the own title of several.
fn title(study: &Study, plot: &Plot, table: &Table, is_alone: bool) -> String {
    let own = match plot.title {
        "" => capitalised(&heading(table, plot.y)),
        title => title.into(),
    };
    match &study.plot.title {
        None => own,
        Some(title) if is_alone || title.is_empty() => title.clone(),
        Some(title) => format!("{title}: {own}"),
    }
}

/// Whether there is more to see than a single point.
fn is_worth_drawing(arrangement: &Arrangement, table: &Table) -> bool {
    arrangement.x != NO_X || arrangement.series.iter().any(|column| table.varies(column))
}

/// The figures, and a warning for each thing that `[plot]` asks for in vain.
pub(super) fn draw(study: &Study, mut table: Table) -> (Vec<Figure>, Vec<String>) {
    if let Some(column) = study.plot.columns().find(|column| !table.has(column)) {
        let warning = format!("[plot] names '{column}', which no finished case has as a column");
        return (vec![], vec![format!("{warning}; nothing was drawn")]);
    }
    table.columns.push(NO_X.into());
    table.rows.iter_mut().for_each(|row| row.push(0.0.into()));
    let of_command = study.offer.plots.iter().flat_map(|plots| plots.settings);
    let mut settings = study.swept_columns();
    settings.extend(of_command.map(|column| column.to_string()));

    let (wanted, mut figures, mut warnings) = (wanted_plots(study), vec![], vec![]);
    for (plots, plot) in &wanted {
        let arrangement = plots.arrangement_with(&table, &settings, &study.plot.roles, NO_X);
        let draw = |plot: &Plot, table: &Table| {
            let title = title(study, plot, table, wanted.len() == 1);
            plot.figure(table, &arrangement, &title)
                .filter(|_| is_worth_drawing(&arrangement, table))
        };
        match draw(plot, &table) {
            Some(figure) => figures.push(figure),
            None if study.plot.y.is_some() => {
                warnings.push(format!("[plot] finds no numbers to draw for '{}'", plot.y));
            }
            None => {}
        }
        if study.plot.y.is_none() {
            let second = companion(plot, &table, &arrangement);
            figures.extend(second.and_then(|(plot, table)| draw(&plot, &table)));
        }
    }
    if study.file.plot.is_some() && figures.is_empty() && warnings.is_empty() {
        warnings.push("[plot] finds no numbers to draw".into());
    }
    (figures, warnings)
}
