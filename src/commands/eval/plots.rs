//! What `eval` draws from its table.

use crate::report::{Plot, Plots, Scale};

const POISSON: &str = "Poisson theory at the same density";
const WAIT: Plot =
    Plot::new("wait", "Mean wait", "wait", Scale::FromZero).beside("poisson_wait", POISSON);
pub(super) const MISS: Plot = Plot::new("miss", "Miss probability", "miss", Scale::Probability)
    .labelled("miss probability")
    .beside("poisson_miss", POISSON);
const HIT: Plot = Plot::new("hit", "Hit rate", "hit", Scale::FromZero)
    .labelled("hit rate")
    .beside("poisson_hit", POISSON);
pub(super) const DELAY: Plot = Plot::new("delay", "Mean delay", "delay", Scale::FromZero)
    .labelled("delay (time units)")
    .beside("poisson_delay", POISSON);
pub(super) const COST: Plot = Plot::new("cost", "Mean cost", "cost", Scale::FromZero)
    .labelled("cost of a file")
    .beside("poisson_cost", POISSON);
pub(super) const LARGEST_K: &[Plot] = &[Plot::new(
    "max_k",
    "The largest k that meets the target",
    "max_k",
    Scale::Whole,
)];

pub(super) fn curves(has_encounters: bool, has_trace: bool) -> Plots {
    const AT_REST: &[&str] = &[
        "scheme",
        "district",
        "min_sinr",
        "k",
        "range",
        "interval",
        "availability",
    ];
    const STRAIGHT: &[&str] = &[
        "scheme",
        "district",
        "k",
        "speed",
        "deadline",
        "device_density",
        "range",
        "interval",
        "availability",
    ];
    // The speed of a trace is a result, and tells no cases apart.
    const ON_TRACKS: &[&str] = &[
        "scheme",
        "district",
        "k",
        "deadline",
        "range",
        "interval",
        "availability",
    ];
    if !has_encounters {
        return Plots {
            settings: AT_REST,
            plots: &[WAIT, MISS, HIT],
        };
    }
    Plots {
        settings: if has_trace { ON_TRACKS } else { STRAIGHT },
        plots: &[DELAY, MISS, COST, WAIT, HIT],
    }
}
