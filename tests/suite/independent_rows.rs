//! A row does not depend on the other rows of its sweep.

use cachescape::evaluate::{Method, Question, Scene, evaluate};
use cachescape::geometry::{ClientPoints, Clients, Frame, Point};
use cachescape::process::Process;
use cachescape::{Density, Effort, Stop};
use proptest::prelude::*;

use crate::common::*;

const PROCESSES: [&str; 8] = [
    "poisson",
    "binomial",
    "thomas:size=3",
    "matern-cluster:size=3",
    "hard-core",
    "hex:jitter=50",
    "square",
    "roads",
];

/// The question with a second, far value of one swept flag. The first row stays the same case.
fn widened(question: &Question, flag: &str) -> Question {
    let mut wide = question.clone();
    match flag {
        "range" => wide.ranges.push(m(2000.0)),
        "k" => wide.k.push(12),
        "scheme" => wide.schemes.push("mds:3".parse().unwrap()),
        "availability" => wide.availabilities.push(0.1),
        _ => wide.intervals.push(2.0),
    }
    wide
}

proptest! {
    #![proptest_config(seeded(2))]

    /// The 160 comparisons of two estimates would cross five of their joint errors once in 300 runs.
    #[test]
    fn a_row_is_the_same_alone_and_in_any_sweep(
        side in 300.0..900.0, per_km2 in 4.0..8.0, range in 250.0..400.0, k in 1..3_u32, is_capped_far: bool,
    ) {
        let clients = Clients::from(region(square(side)));
        let mut alone = question("ideal", &[k], range);
        (alone.lifetime, alone.intervals, alone.cap) = (Some(1.0), vec![0.0], is_capped_far.then(|| m(1000.0)));
        for process in PROCESSES {
            let scene = Scene::process(process.parse().unwrap(), density(per_km2), Some(&clients));
            // A small window of a clustered layout tells little, however many clients it has.
            let samples = if ["thomas", "matern", "roads"].iter().any(|name| process.contains(name)) { 600_000 } else { 150_000 };
            let first = |question: &Question, seed| {
                evaluate(&scene, question, Method::Average, &effort(Stop::Samples(samples), seed)).unwrap()[0]
            };
            let own = first(&alone, 1);
            for flag in ["range", "k", "scheme", "availability", "interval"] {
                let swept = first(&widened(&alone, flag), 2);
                prop_assert_eq!(own.case, swept.case);
                let error = own.wait.standard_error().hypot(swept.wait.standard_error());
                within_errors((swept.wait.mean(), error), own.wait.mean(), 0.04 * own.wait.mean(), (process, flag));
                let error = own.miss.estimate().standard_error().hypot(swept.miss.estimate().standard_error());
                within_errors((swept.miss.mean(), error), own.miss.mean(), 0.015, (process, flag));
            }
        }
    }
}

/// The window holds one site, or two with a chance of 1/4. A client misses if its disc has none of those, and none of
/// the Poisson sites beyond the window.
#[test]
fn a_binomial_process_has_its_number_in_the_window_whatever_the_ranges() {
    let cells = |count: u32| {
        (0..count * count).map(move |at| {
            [at % count, at / count].map(|i| 500.0 * (f64::from(i) + 0.5) / f64::from(count))
        })
    };
    let miss_at = |[x, y]: [f64; 2]| {
        let inside = cells(100)
            .filter(|at| (at[0] - x).hypot(at[1] - y) <= 300.0)
            .count() as f64
            / 1e4;
        let beyond = std::f64::consts::PI * 0.09 - 0.25 * inside;
        (0.75 * (1.0 - inside) + 0.25 * (1.0 - inside).powi(2)) * (-5.0 * beyond).exp()
    };
    let truth = cells(30).map(miss_at).sum::<f64>() / 900.0;
    for ranges in ["300", "300,3000"] {
        let line = "eval --process binomial --density 5 --window 0,0,500,500 --k 1 --scheme ideal --precision 0.002";
        let row = &Folder::new().rows(&format!("{line} --range {ranges}"))[0];
        within_errors((row.num("miss"), row.num("miss_se")), truth, 0.002, ranges);
    }
}

#[test]
fn with_no_window_a_binomial_process_is_poisson() {
    let scene = Scene::process(Process::Binomial, density(5.0), None);
    let rows = evaluate(
        &scene,
        &question("ideal", &[2], 400.0),
        Method::Average,
        &effort(Stop::Samples(100_000), 1),
    );
    let mean = 5.0 * std::f64::consts::PI * 0.16;
    share_agrees(rows.unwrap()[0].miss, (1.0 + mean) * (-mean).exp(), "miss");
}

/// With 400 sites in range the miss is near 4·(3/4)^400 = 4e-50, far beneath where the chain is cut short.
#[test]
fn a_miss_beneath_the_tolerance_of_the_chain_is_only_a_bound() {
    let sites = drawn("binomial", 40_000.0, 100.0, 1);
    let points = (0..20_001).map(|at| (Point::new(f64::from(at) / 200.0, 50.0), 1.0));
    let clients = ClientPoints::new(Frame::PLANAR, points).unwrap().into();
    let question = question("uncoded", &[4], 700.0);
    let miss = evaluate(
        &Scene::sites(&sites, &clients),
        &question,
        Method::Average,
        &Effort::default(),
    )
    .unwrap()[0]
        .miss;
    assert_eq!(
        (miss.mean(), miss.upper(), miss.is_resolved()),
        (0.0, 1e-15, false)
    );
}

/// The shallow row is sampled on after the deep one is done, and the chain is cut short.
#[test]
fn intervals_on_dense_layouts_hold_the_truth_95_times_in_100() {
    let scene = Scene::process(Process::Poisson, Density::per_km2(1e4).unwrap(), None);
    let question = question("uncoded", &[1, 10], 45.0);
    let run = |seed| {
        evaluate(
            &scene,
            &question,
            Method::Average,
            &effort(Stop::Precision(0.005), seed),
        )
        .unwrap()
    };
    let runs: Vec<_> = (0..200).map(run).collect();
    assert!(runs.iter().any(|rows| rows[0].clients > rows[1].clients));
    let truth = |case: usize| runs[0][case].poisson.unwrap();
    for case in 0..2 {
        covers_95_percent(
            runs.iter().map(|rows| rows[case].wait),
            truth(case).wait,
            case,
        );
    }
    covers_95_percent(
        runs.iter().map(|rows| rows[1].miss.estimate()),
        truth(1).miss,
        "miss",
    );
}
