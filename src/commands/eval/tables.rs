//! The columns of `eval`.

use super::evaluation::Evaluation;
use crate::coding::Scheme;
use crate::commands::run::Run;
use crate::encounter;
use crate::evaluate::{self, Case, Method, Row};
use crate::number::short;
use crate::report::{Record, Table, View};

/// Every column that [`curves`] may have.
pub(super) const CURVE_COLUMNS: &str = "scheme k range cap density wait wait_se wait_per_part miss \
    miss_se miss_upper hit poisson_wait poisson_miss poisson_hit miss_resolved exponent clients \
    availability interval speed deadline device_density delay delay_se poisson_delay device_share \
    site_share origin_share cost cost_se poisson_cost caches min_sinr district area people";
/// Every column that [`largest_k`] may have.
pub(super) const LARGEST_K_COLUMNS: &str = "scheme range max_k availability interval speed deadline device_density \
    min_sinr district area people";

/// Adds the columns about absent caches, where they are asked about.
fn with_absence(record: Record, case: &Case, evaluation: &Evaluation) -> Record {
    record
        .with_if(
            evaluation.shows_availability,
            "availability",
            case.availability,
        )
        .with_if(case.interval.is_some(), "interval", case.interval)
}

/// Adds the columns that say how the client moves and which devices it meets.
fn with_movement(record: Record, row: Option<&encounter::Row>) -> Record {
    let Some(row) = row else { return record };
    record
        .with("speed", row.speed)
        .with("deadline", row.deadline)
        .with("device_density", row.device_density.as_per_km2())
}

fn with_encounter(record: Record, row: Option<&encounter::Row>) -> Record {
    let Some(row) = row else { return record };
    with_movement(record, Some(row))
        .with_estimate("delay", row.delay)
        .with("poisson_delay", row.poisson.map(|poisson| poisson.delay))
        .with("device_share", row.device_share.mean())
        .with("site_share", row.site_share.mean())
        .with("origin_share", row.origin_share.mean())
        .with_estimate("cost", row.cost)
        .with("poisson_cost", row.poisson.map(|poisson| poisson.cost))
}

/// One row for each case.
pub(super) fn curves(evaluation: &Evaluation) -> Table {
    let [given, everywhere] = [Scheme::Placement, Scheme::Ideal].map(|it| evaluation.caches(it));
    let record = |(index, row): (usize, &Row)| {
        let (case, poisson) = (row.case, row.poisson);
        let distance = |value: f64| case.min_sinr.is_none().then_some(value);
        let record = Record::default()
            .with("scheme", case.scheme.to_string())
            .with("k", case.k)
            .with("range", distance(case.range.get()))
            .with("cap", distance(case.cap.get()))
            .with(
                "density",
                evaluation.density.map(|density| density.as_per_km2()),
            )
            .with_estimate("wait", case.min_sinr.is_none().then_some(row.wait))
            .with("wait_per_part", row.wait.mean() / f64::from(case.k))
            .with_estimate("miss", row.miss.estimate())
            .with("miss_upper", row.miss.upper())
            .with("hit", 1.0 - row.miss.mean())
            .with("poisson_wait", poisson.map(|poisson| poisson.wait))
            .with("poisson_miss", poisson.map(|poisson| poisson.miss))
            .with("poisson_hit", poisson.map(|poisson| 1.0 - poisson.miss))
            .with("miss_resolved", row.miss.is_resolved())
            .with("exponent", distance(case.exponent))
            .with("clients", row.clients);
        let record = with_absence(record, &case, evaluation);
        let caches = if case.scheme == Scheme::Placement {
            given
        } else {
            everywhere
        };
        with_encounter(record, evaluation.encounter_rows.get(index))
            .with("caches", caches)
            .with_min_sinr(case.min_sinr)
    };
    evaluation.rows.iter().enumerate().map(record).collect()
}

/// The columns of [`curves`] that a person is shown.
pub(super) fn view(evaluation: &Evaluation) -> View {
    const CASE: &[&str] = &[
        "district",
        "scheme",
        "caches",
        "k",
        "range",
        "min_sinr",
        "availability",
        "interval",
    ];
    const AT_REST: [&[&str]; 2] = [
        &["wait", "wait_per_part", "miss", "hit"],
        &["poisson_wait", "poisson_miss"],
    ];
    const MEETING: [&[&str]; 2] = [
        &[
            "delay",
            "miss",
            "cost",
            "device_share",
            "site_share",
            "origin_share",
        ],
        &["poisson_delay", "poisson_miss", "poisson_cost"],
    ];
    let [own, poisson] = if evaluation.encounters.is_some() {
        MEETING
    } else {
        AT_REST
    };
    let poisson = if evaluation.method == Method::Theory {
        &[]
    } else {
        poisson
    };
    let mut columns = [CASE, &["speed", "deadline", "device_density"], own, poisson].concat();
    if evaluation
        .encounters
        .as_ref()
        .is_some_and(|encounters| !encounters.has_devices())
    {
        columns.retain(|column| !column.starts_with("device_"));
    }
    if evaluation.scenario.placement().is_none() {
        columns.retain(|&column| column != "caches");
    }
    View::of(columns)
}

/// For each curve, the largest `k` that meets the target.
pub(super) fn largest_k(evaluation: &Evaluation, target: f64, run: &Run) -> Table {
    let record = |(index, curve): (usize, &[Row])| {
        let (best, case) = (evaluate::largest_k(curve, target), curve[0].case);
        let is_at_limit = best.map(|k| k as usize) >= case.most_usable().or(Some(usize::MAX));
        if best == evaluation.question.k.iter().copied().max()
            && case.scheme != Scheme::Placement
            && !is_at_limit
        {
            run.caveat(
                "the largest k tried meets `target_miss`, so a larger one may too; extend `k`",
            );
        }
        let is_undecided = |row: &&Row| Some(row.case.k) > best && row.miss.mean() <= target;
        if let Some(row) = curve.iter().find(is_undecided) {
            let (scheme, k, upper) = (case.scheme, row.case.k, short(row.miss.upper(), 2));
            run.caveat(format!(
                "{scheme} at k = {k} may meet `target_miss`, but its upper bound of {upper} does \
                 not; lower `precision` or raise `samples` to decide"
            ));
        }
        let record = Record::default()
            .with("scheme", case.scheme.to_string())
            .with("range", case.min_sinr.is_none().then_some(case.range.get()))
            .with("max_k", best.unwrap_or(0));
        let record = with_absence(record, &case, evaluation);
        with_movement(record, evaluation.encounter_rows.get(index * curve.len()))
            .with_min_sinr(case.min_sinr)
    };
    evaluation.curves().enumerate().map(record).collect()
}
