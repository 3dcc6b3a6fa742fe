//! The columns, plots and caveats of `churn`.

use super::settings::Case;
use crate::churn::{Churn, Mobility, Outcome, Policy, Recording};
use crate::commands::run::Run;
use crate::number::{full, percent, short};
use crate::report::{Plot, Plots, Record, Scale, View};

/// The share of a trace's visits that may be cut short before their mean length gets a warning.
const MAX_CUT_SHARE: f64 = 0.1;

const FORMULA: &str = "exact formula";
pub(super) const PLOTS: Plots = Plots {
    settings: &["code", "interval", "threshold", "speed", "range"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero).beside("theory_wait", FORMULA),
        Plot::new("miss", "Miss probability", "miss", Scale::Probability)
            .labelled("miss probability")
            .beside("theory_miss", FORMULA),
        Plot::new(
            "cost",
            "Cost of downloads and repairs",
            "cost",
            Scale::FromZero,
        )
        .labelled("cost per unit of time")
        .beside("theory_cost", FORMULA)
        .against("bs_only_cost", "base station alone"),
    ],
};

pub(super) const PLOTS_BY_K: Plots = Plots {
    settings: &["family", "k", "interval", "threshold", "speed", "range"],
    ..PLOTS
};

/// Which settings are swept, and so get a column.
#[derive(Clone, Copy)]
pub(super) struct Swept {
    pub k: bool,
    pub range: bool,
    pub speed: bool,
}

pub(super) fn record(case: &Case, outcome: &Outcome, swept: Swept) -> Record {
    let speed = match case.churn.mobility {
        Mobility::Direction { speed, .. }
        | Mobility::Waypoint {
            speeds: (speed, _), ..
        } => speed,
        _ => 0.0,
    };
    let (interval, threshold) = match case.policy {
        Policy::Periodic(interval) => (Some(interval), None),
        Policy::Threshold(threshold, _) => (None, Some(threshold)),
    };
    Record::default()
        .with("code", case.swept.code.name.as_str())
        .with("interval", interval)
        .with("threshold", threshold)
        .with_estimate("miss", outcome.miss.estimate())
        .with_estimate("wait", outcome.wait)
        .with_estimate("cost", outcome.cost)
        .with("theory_miss", outcome.theory.miss)
        .with("theory_wait", outcome.theory.wait)
        .with("theory_cost", outcome.theory.cost)
        .with("miss_upper", outcome.miss.upper())
        .with("miss_resolved", outcome.miss.is_resolved())
        .with_estimate("download_cost", outcome.download_cost)
        .with_estimate("repair_cost", outcome.repair_cost)
        .with("bs_only_cost", outcome.base_station_cost)
        .with("losses", outcome.losses)
        .with_estimate("loss_rate", outcome.loss_rate)
        .with_estimate("mttdl", outcome.time_to_loss)
        .with("theory_mttdl", outcome.theory.time_to_loss)
        .with_estimate("stay", outcome.stay)
        .with("theory_stay", outcome.theory.stay)
        .with("delayed_repairs", outcome.delayed_repairs)
        .with("requests", outcome.requests)
        .with("exponent", case.churn.exponent)
        .with("k", case.swept.code.code.k())
        .with_estimate("cost_d2d", outcome.d2d_cost)
        .with_estimate("cost_bs", outcome.bs_cost)
        .with_if(swept.k, "family", case.swept.family.as_str())
        .with_if(swept.range, "range", case.churn.range.get())
        .with_if(swept.speed, "speed", speed)
}

/// The columns that a person is shown.
pub(super) fn view(has_threshold: bool) -> View {
    let losses: &[&str] = if has_threshold {
        &["mttdl", "theory_mttdl"]
    } else {
        &["loss_rate"]
    };
    let columns = [
        &[
            "code",
            "range",
            "speed",
            "interval",
            "threshold",
            "miss",
            "wait",
            "download_cost",
            "repair_cost",
            "cost",
            "cost_d2d",
            "cost_bs",
        ],
        &["theory_miss", "theory_wait", "theory_cost"][..],
        losses,
        &["stay", "theory_stay"],
    ];
    View::of(columns.concat())
}

/// Says what the table does not.
pub(super) fn comment(churn: &Churn, outcomes: &[Outcome], run: &Run) {
    if let Mobility::Waypoint { pause, .. } = churn.mobility {
        let speed = match pause > 0.0 {
            true => "`speed` only sets the share of time that devices rest, at uniform points",
            false => "every `speed` gives the same result",
        };
        run.note(format!(
            "transfers take no time, so under waypoint {speed}; \
             what differs from static is that walking devices crowd towards the centre"
        ));
    }
    for outcome in outcomes {
        let Some(Recording {
            start,
            end,
            cut_share,
        }) = outcome.recording
        else {
            continue;
        };
        let (start, end) = (full(start), full(end));
        run.note(format!(
            "measured from time {start} to {end}, where the recording is whole"
        ));
        if outcome.stay.is_some() && cut_share > MAX_CUT_SHARE {
            run.caveat(format!(
                "the recording cuts {} of the visits short, \
                 so devices stay longer than the column stay says",
                percent(cut_share)
            ));
        }
    }
    let delayed = outcomes
        .iter()
        .map(|outcome| outcome.delayed_repairs)
        .fold(0.0, f64::max);
    if delayed > 0.0 {
        run.caveat(format!(
            "up to {} of the repairs had to wait for a spare device (column delayed_repairs); \
             the theory columns assume that none does",
            percent(delayed)
        ));
    }
    if let Some(outcome) = outcomes.first() {
        run.note(format!(
            "costs are per unit of time; the base station alone would cost {}",
            short(
                outcome.base_station_cost,
                if churn.base_stations.is_none() { 6 } else { 3 }
            )
        ));
    }
}
