//! The nine savings of Haytaoglu, Kaya and Arslan (Section VI-B), beside ours: `cargo run --release --example node_savings`.
//!
//! As in the source, a file is spread over 24 devices of lifetime 1, an interval with no loss is free, and a saving is
//! the mean of the savings at the intervals 0.1, 0.2, ... 1.

use cachescape::repair::node::{NodeRepair, Weighting};
use cachescape::{Effort, Result, Stop};

const D2D: usize = 0;
const BS: usize = 1;

/// The traffic from devices and from the base station, at each interval.
fn traffic(code: &str) -> Result<Vec<[f64; 2]>> {
    let (mut model, mut effort) = (NodeRepair::default(), Effort::default());
    (model.weighting, effort.stop) = (Weighting::Zero, Stop::Samples(6000));
    // The high-rate MSR code has 23 nodes, and the source scales it by 23/24.
    let (code, scale) = (
        code.parse()?,
        if code.starts_with("msr-high") {
            23.0 / 24.0
        } else {
            1.0
        },
    );
    let at = |step: u32| {
        model
            .mean(&code, 0.1 * f64::from(step), &effort)
            .map(|mean| [scale * mean.d2d().mean(), scale * mean.bs().mean()])
    };
    (1..=10).map(at).collect()
}

/// Each saving's name, its published value and ours, in percent.
fn savings() -> Result<Vec<(String, f64, f64)>> {
    // The code that saves, the one it is compared with, the kind of traffic, the intervals passed over, and the figure.
    let published = [
        ("ldpc:908,454", "mds:24,12", D2D, 0, 88.0),
        ("msr:24,12,23", "mds:24,12", D2D, 0, 88.0),
        ("mbr:24,12,23", "mds:24,12", D2D, 0, 86.0),
        ("mds:24,12", "ldpc:908,454", BS, 0, 61.0),
        ("mds:24,12", "mbr:24,12,23", BS, 0, 56.0),
        ("mds:24,12", "msr:24,12,23", BS, 0, 66.0),
        ("mbr:24,18,23", "ldpc:2056,1542", BS, 0, 34.0),
        ("mbr:24,18,23", "msr-high:5,3", BS, 0, 35.0),
        ("mbr:24,18,23", "mds:24,18", BS, 2, 21.0),
    ];
    let saving = |(code, other, kind, skipped, figure): (&str, &str, usize, usize, f64)| {
        let pairs = traffic(code)?
            .into_iter()
            .zip(traffic(other)?)
            .skip(skipped);
        let mean = pairs
            .map(|(own, other)| 1.0 - own[kind] / other[kind])
            .sum::<f64>()
            / (10 - skipped) as f64;
        Ok((
            format!("{} traffic of {code} against {other}", ["D2D", "BS"][kind]),
            figure,
            100.0 * mean,
        ))
    };
    published.into_iter().map(saving).collect()
}

fn main() -> Result<()> {
    println!("{:<52} published  computed", "saving in percent");
    savings()?.iter().for_each(|(name, published, computed)| {
        println!("{name:<52} {published:>9} {computed:>9.1}")
    });
    Ok(())
}

#[test]
fn the_nine_savings_are_reproduced_within_three_points() {
    savings()
        .unwrap()
        .iter()
        .for_each(|(name, published, computed)| {
            assert!((published - computed).abs() <= 3.0, "{name}: {computed}")
        });
}
