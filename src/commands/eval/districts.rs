//! The same question for each district of the region.

use super::evaluation::Evaluation;
use crate::Result;
use crate::commands::run::Run;
use crate::evaluate::Method;
use crate::geometry::Region;
use crate::report::{Cell, Table};

/// The most rows of all districts together.
const MAX_ROWS: usize = 1_000_000;
/// The districts that a warning names.
const NAMED: usize = 5;

pub(super) struct District {
    pub name: String,
    pub region: Region,
    pub evaluation: Evaluation,
}

/// `whole` has been answered, as the first of the steps that these follow.
pub(super) fn evaluate(
    whole: &Evaluation,
    regions: Vec<(String, Region)>,
    run: &Run,
) -> Result<Vec<District>> {
    let (steps, mut districts, mut empty) = (regions.len() + 1, vec![], vec![]);
    crate::error::require!(
        regions.len() * whole.rows.len() <= MAX_ROWS,
        "{} districts make more than {MAX_ROWS} rows; shorten `k`, or choose another column for `by`",
        regions.len()
    );
    for (index, (name, region)) in regions.into_iter().enumerate() {
        let mut scenario = whole.scenario.in_district(&region);
        if whole.method == Method::Theory {
            scenario.take_if(|it| it.scene().is_ok_and(|scene| scene.density().is_none()));
        }
        let Some(scenario) = scenario else {
            empty.push(name);
            continue;
        };
        let evaluation = whole.repeated_on(
            scenario,
            run.effort_of_step(whole.effort.stop, index + 1, steps),
        )?;
        districts.push(District {
            name,
            region,
            evaluation,
        });
    }
    if !empty.is_empty() {
        let lack = if whole.method == Method::Theory {
            "clients or no site"
        } else {
            "clients"
        };
        let (count, more) = (empty.len(), if empty.len() > NAMED { ", ..." } else { "" });
        let names: Vec<String> = empty
            .iter()
            .take(NAMED)
            .map(|name| format!("{name:?}"))
            .collect();
        run.caveat(format!(
            "{count} districts have no {lack}, and so no rows: {}{more}",
            names.join(", ")
        ));
    }
    Ok(districts)
}

/// The tables of all districts as one, with each district's name, area and people.
pub(super) fn table(districts: &[District], of_one: impl Fn(&Evaluation) -> Table) -> Table {
    let mut all = Table::default();
    for District {
        name,
        region,
        evaluation,
    } in districts
    {
        let Table { mut columns, rows } = of_one(evaluation);
        columns.extend(["district", "area", "people"].map(String::from));
        let added = [
            Cell::from(name.as_str()),
            region.area_km2().into(),
            evaluation.scenario.people().into(),
        ];
        all.columns = columns;
        all.rows
            .extend(rows.into_iter().map(|row| [&row[..], &added].concat()));
    }
    all
}
