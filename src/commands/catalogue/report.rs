//! The report of `catalogue`, which leads with the policy that wins.

use super::findings::Findings;
use super::winners::{Contest, contests};
use crate::Wording;
use crate::catalogue::Row;
use crate::commands::answer::Provenance;
use crate::commands::shared::link_in_words;
use crate::number::percent;
use crate::report::figures::Page;
use crate::report::{Figure, Record, Table, View};

const DEFINITIONS: &str = "A site has room for as many files as its capacity, and a file has k parts. The hit is the \
    share of the requests that find all parts in range. The share is that of the parts which are in range, and the \
    backhaul carries the rest. For contents that are chosen site by site, the bound is a share that no placement can \
    pass. For an optimal random placement, it holds only for other random placements with the same k. Che's hit is an \
    approximation, and ± is one standard error.";

/// The first and the last contest, which are the ends of a sweep.
fn headline(contests: &[Contest], rows: &[Row]) -> String {
    let sentence = |contest: &Contest| format!("A{}.", &contest.sentence()[1..]);
    let alone = |Row { case, hit, .. }: &Row| {
        format!(
            "At capacity {}, {} has a hit of {}.",
            case.capacity,
            case.policy,
            percent(hit.mean())
        )
    };
    match contests {
        [] => rows.first().map(alone).unwrap_or_default(),
        [only] => sentence(only),
        [first, .., last] => format!("{} {}", sentence(first), sentence(last)),
    }
}

fn winners(contests: &[Contest], findings: &Findings) -> Table {
    let record = |contest: &Contest| {
        let (best, second) = (contest.ranking[0], contest.ranking[1]);
        Record::default()
            .with("capacity", best.case.capacity)
            .with(
                "zipf",
                findings.question.demands[best.case.demand]
                    .popularity()
                    .zipf_exponent(),
            )
            .with(
                "range",
                best.case
                    .min_sinr
                    .is_none()
                    .then_some(best.case.range.get()),
            )
            .with_min_sinr(best.case.min_sinr)
            .with("best", contest.name(best))
            .with_estimate("hit", best.hit)
            .with("second", contest.name(second))
            .with_estimate("second_hit", second.hit)
    };
    contests.iter().map(record).collect()
}

pub(super) fn page(findings: &Findings, figures: &[Figure], provenance: &Provenance) -> String {
    let contests = contests(&findings.question, &findings.outcome.rows);
    let mut page = Page::new(&format!(
        "Hit rate over a catalogue: {}",
        findings.scenario.name()
    ));
    page.answer(&headline(&contests, &findings.outcome.rows));
    provenance
        .log
        .warnings()
        .for_each(|warning| page.warning(&Wording::Flags.apply(warning)));
    page.figures("Curves", figures.iter().flat_map(|figure| &figure.panels));
    if contests.len() > 1 {
        page.heading("The best policies");
        page.table(&winners(&contests, findings), &View::Everything);
    }
    page.heading("Results");
    page.text(format!("{DEFINITIONS} {}", link_in_words(findings.question.link)).trim_end());
    page.table(&findings.table(), &findings.view());
    provenance.add_to(&mut page);
    page.document()
}
