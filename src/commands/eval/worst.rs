//! The parts of the report that say where clients miss.

use super::district_map;
use super::findings::Findings;
use super::headline::{first_rows, usual_k};
use crate::commands::map::Gaps;
use crate::evaluate::Method;
use crate::link::Link;
use crate::report::figures::Page;
use crate::report::{Figure, Record, Table, View};
use crate::{Progress, Result};

/// The districts and the gaps that are listed.
const LISTED: usize = 10;

pub(super) fn districts(findings: &Findings, figures: &[Figure], page: &mut Page) {
    let Some(map) = figures
        .iter()
        .find(|figure| figure.name == district_map::NAME)
    else {
        return;
    };
    page.figures("The worst districts", &map.panels);
    let mut rows: Vec<_> = findings
        .districts
        .iter()
        .map(|it| (it, first_rows(&it.evaluation)[0]))
        .collect();
    rows.sort_by(|a, b| b.1.miss.mean().total_cmp(&a.1.miss.mean()));
    let case = rows[0].1.case;
    page.text(&format!(
        "For {} at k = {}, by their miss. results.csv has every district.",
        case.scheme, case.k
    ));
    let records = rows.iter().take(LISTED).map(|(district, row)| {
        let people = district.evaluation.scenario.people();
        Record::default()
            .with("district", district.name.as_str())
            .with_miss(row.miss)
            .with("area", district.region.area_km2())
            .with("people", people.map(f64::round))
            .with(
                "people_who_miss",
                people.map(|people| (people * row.miss.mean()).round()),
            )
    });
    page.table(&records.collect::<Table>(), &View::Everything);
}

/// Nothing for a process, for clients that move, for a radio link, or where exact areas are beyond their limit.
pub(super) fn gaps(Findings { whole, .. }: &Findings, page: &mut Page) -> Result<()> {
    if whole.encounters.is_some()
        || whole.question.link != Link::Disc
        || whole.method == Method::Theory
    {
        return Ok(());
    }
    let (k, range) = (usual_k(whole), whole.question.ranges[0]);
    let Ok(gaps) = Gaps::find(&whole.scenario, k, range, &Progress::default()) else {
        return Ok(());
    };
    let mut table = gaps.table();
    if !table.rows.is_empty() {
        page.figures(
            "The largest gaps",
            &gaps.map(&whole.scenario)?.draw_apart()?,
        );
        page.text(&format!(
            "There are {}. The command map with --show gaps lists and exports them all.",
            gaps.summary()
        ));
        table.rows.truncate(LISTED);
        page.table(&table, &View::Everything);
    }
    Ok(())
}
