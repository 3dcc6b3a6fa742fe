//! What `catalogue` says beside its table.

use super::findings::Findings;
use super::winners::contests;
use crate::Stop;
use crate::catalogue::{Demand, Family, Row};
use crate::commands::run::Run;
use crate::number::count;

pub(super) fn describe(findings: &Findings, stop: Stop, run: &Run) {
    let (question, rows) = (&findings.question, &findings.outcome.rows);
    let is_trace = matches!(question.demands[..], [Demand::Trace(_)]);
    let is_over_layouts = |row: &Row| {
        findings.scenario.sites().is_none() && row.case.policy.family() == Family::SiteBySite
    };
    if rows.iter().any(is_over_layouts) {
        run.note("contents are chosen for each of 16 layouts of the process; to keep them, generate one and give it as `sites`");
    }
    let sampled = rows.iter().filter(|row| !is_over_layouts(row));
    run.check_precision(stop, sampled.map(|row| row.hit.standard_error()));
    if is_trace
        && question
            .policies
            .iter()
            .any(|policy| policy.family() != Family::Learning)
    {
        run.note("placements know the counts of all `requests` beforehand; caches that learn start empty");
    }
    for (row, simulation) in rows.iter().filter_map(|row| Some((row, row.simulation?))) {
        if simulation.has_settled {
            continue;
        }
        let name = format!("{} at capacity {}", row.case.policy, row.case.capacity);
        run.caveat(match is_trace {
            true => format!("`requests` are too few to fill the caches of {name} many times over, so its hit is mostly that of cold caches"),
            false => format!(
                "the hit of {name} was still changing after {} requests; give a longer `warm_up`",
                count(simulation.warm_up as f64)
            ),
        });
    }
    if let [contest] = &contests(question, rows)[..] {
        run.note(contest.sentence());
    }
}
