//! How distance and real movement change the best repair interval: `cargo run --release --example best_interval`.
//!
//! Pedersen's base case, with a [20,2] MDS code in a cell of 500 m, under distance and then movement. Devices stay for
//! one unit of time on average in all of them, so the intervals compare.

use std::f64::consts::PI;

use cachescape::churn::{Churn, Mobility, Policy};
use cachescape::repair::periodic::Periodic;
use cachescape::{Effort, Metres, Result, Stop};

fn main() -> Result<()> {
    let (code, mut effort, mut churn) = ("mds:20,2", Effort::default(), Churn::default());
    effort.stop = Stop::Precision(0.01);
    let formula = Periodic::new(code.parse()?, churn.cell)?.best();
    println!(
        "{:<54} best interval  its cost\n{:<54} {:>13.2} {:>9.1}",
        "model",
        "the formula, with no geometry",
        formula.interval,
        formula.total()
    );

    let report = |name: &str, churn: &Churn| -> Result<()> {
        let mut best = (0.0, f64::INFINITY);
        for interval in (0..=10).map(|step| 0.1 * f64::from(step)) {
            let cost = churn
                .simulate(&code.parse()?, Policy::Periodic(interval), &effort)?
                .cost
                .mean();
            best = if cost < best.1 {
                (interval, cost)
            } else {
                best
            };
        }
        println!("{name:<54} {:>13.2} {:>9.1}", best.0, best.1);
        Ok(())
    };
    (churn.range, churn.exponent) = (Metres::new(1000.0)?, 0.0);
    report("simulated: a flat price, everyone in range", &churn)?;
    (churn.exponent, churn.reference_distance) = (0.5, Metres::new(250.0)?);
    report(
        "a price that grows with the root of distance / 250 m",
        &churn,
    )?;
    churn.exponent = 2.0;
    report("a price that grows with its square", &churn)?;
    (churn.range, churn.exponent) = (Metres::new(600.0)?, 0.0);
    report("a flat price, but a range of 600 m", &churn)?;
    let speed = PI * 500.0 / 2.0;
    churn.mobility = Mobility::Waypoint {
        speeds: (speed, speed),
        pause: 0.0,
    };
    report("that, with devices walking between random points", &churn)?;
    churn.mobility = Mobility::Direction {
        speed,
        turn_time: None,
    };
    report(
        "that, with devices crossing the cell in straight lines",
        &churn,
    )?;
    println!(
        "\nIntervals were tried in steps of 0.1, and each cost has a standard error of 1% or less."
    );
    println!(
        "The base station alone costs {}.",
        churn.cell.base_station_cost()
    );
    Ok(())
}
