use std::f64::consts::PI;

use cachescape::Stop;
use cachescape::evaluate::{Method, Scene, evaluate};
use cachescape::geometry::{Frame, Point, Rect, Region, Sites};
use cachescape::process::*;

use crate::common::*;

const ALL: [&str; 9] = [
    "poisson",
    "binomial",
    "thomas:size=10,spread=200",
    "matern-cluster:size=10,radius=400",
    "hard-core:distance=150",
    "hex",
    "square",
    "square:jitter=300",
    "roads",
];

/// 4.5 standard errors are exceeded once in 50,000 comparisons with 100 values or more; all of this
/// file's together raise a false alarm about once in 1,000 runs.
#[track_caller]
fn mean_is(values: impl Iterator<Item = f64>, truth: f64, what: impl std::fmt::Debug) {
    let values: Vec<f64> = values.collect();
    let (count, mean) = (
        values.len() as f64,
        values.iter().sum::<f64>() / values.len() as f64,
    );
    let error = values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        .sqrt()
        / count;
    assert!(
        (mean - truth).abs() <= 4.5 * error && error <= 0.05 * truth,
        "{mean} ± {error} is not {truth}: {what:?}"
    );
}

#[test]
fn every_process_has_its_density_up_to_the_edge() {
    for process in ALL {
        let draws: Vec<Sites> = (0..1500)
            .map(|seed| drawn(process, 12.0, 2500.0, seed))
            .collect();
        for (name, rect) in [("all", square(2500.0)), ("corner", square(400.0))] {
            let counts = draws.iter().map(|sites| {
                sites
                    .points()
                    .iter()
                    .filter(|&&site| rect.contains(site))
                    .count() as f64
            });
            mean_is(
                counts,
                12e-6 * rect.width() * rect.height(),
                (process, name),
            );
        }
    }
}

#[test]
fn a_poisson_count_varies_as_much_as_its_mean() {
    mean_is(
        (0..3000).map(|seed| (drawn("poisson", 20.0, 1000.0, seed).len() as f64 - 20.0).powi(2)),
        20.0,
        "variance",
    );
}

/// The share of a disc of radius 1 that another covers from `gap` away.
fn overlap(gap: f64) -> f64 {
    if gap >= 2.0 {
        0.0
    } else {
        (2.0 * (gap / 2.0).acos() - gap / 2.0 * (4.0 - gap * gap).sqrt()) / PI
    }
}

fn integral(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    (0..2000)
        .map(|step| f(from + (to - from) * (f64::from(step) + 0.5) / 2000.0))
        .sum::<f64>()
        * (to - from)
        / 2000.0
}

/// Pairs are counted by brute force from the inner sites and divided by the true density, which
/// leaves no bias.
#[test]
fn every_random_process_has_its_known_k_function() {
    let (per_m2, r) = (12e-6, 250.0_f64);
    let disc = PI * 150.0 * 150.0;
    let proposals = -(1.0 - per_m2 * disc).ln() / disc;
    let matern_ii = |gap: f64| {
        let union = disc * (2.0 - overlap(gap / 150.0));
        2.0 * (union * -(-proposals * disc).exp_m1() - disc * -(-proposals * union).exp_m1())
            / (disc * union * (union - disc))
            / (per_m2 * per_m2)
    };
    let laws = [
        ("poisson", PI * r * r),
        ("binomial", PI * r * r * (1.0 - 1.0 / 192.0)),
        (
            "thomas:size=10,spread=200",
            PI * r * r + 10.0 / per_m2 * (1.0 - (-r * r / (4.0 * 200.0 * 200.0)).exp()),
        ),
        (
            "matern-cluster:size=10,radius=400",
            PI * r * r + 10.0 / per_m2 * integral(0.0, r / 400.0, |gap| 2.0 * gap * overlap(gap)),
        ),
        (
            "hard-core:distance=150",
            integral(150.0, r, |gap| 2.0 * PI * gap * matern_ii(gap)),
        ),
        ("roads:spacing=500", PI * r * r + 2.0 * r * 500.0),
    ];
    let inner = square(4000.0).grown(-r);
    for (process, law) in laws {
        let k = |seed| {
            let sites = drawn(process, 12.0, 4000.0, seed);
            let neighbours = |from: &Point| {
                sites
                    .points()
                    .iter()
                    .filter(|to| (to.x - from.x).hypot(to.y - from.y) <= r)
                    .count()
                    - 1
            };
            sites
                .points()
                .iter()
                .filter(|&&site| inner.contains(site))
                .map(neighbours)
                .sum::<usize>() as f64
                / (per_m2 * per_m2 * inner.width() * inner.height())
        };
        mean_is((0..600).map(k), law, process);
    }
    assert!(
        drawn("hard-core:distance=150", 14.0, 8000.0, 1)
            .spacings()
            .iter()
            .all(|spacing| spacing.get() > 150.0)
    );
}

/// A lattice's cell has a known second moment, and a jittered site's neighbour a known mean squared
/// distance.
#[test]
fn lattices_have_their_contact_laws_and_their_jitter() {
    let mut question = question("ideal", &[1], 100.0);
    question.cap = Some(m(1000.0));
    for (process, moment) in [
        ("square", 1.0 / 6.0),
        ("hex", 5.0 / (18.0 * 3.0_f64.sqrt())),
    ] {
        let row = evaluate(
            &Scene::process(process.parse().unwrap(), density(10.0), None),
            &question,
            Method::Average,
            &effort(Stop::Samples(200_000), 1),
        )
        .unwrap()[0];
        agrees(row.wait, moment * 1e5, process);
        share_agrees(row.miss, 1.0 - PI * 1e4 * 1e-5, process);
    }
    // Rows of a square lattice of step 1000 m stay apart under a jitter of 20 m, so a site's offset
    // can be read off.
    let squared_offset = |seed| {
        let sites = drawn("square:jitter=20", 1.0, 5000.0, seed);
        let gap = sites.points()[7].y - sites.points()[14].y;
        (gap - 1000.0 * (gap / 1000.0).round()).powi(2)
    };
    mean_is((0..3000).map(squared_offset), 2.0 * 400.0, "jitter");
}

#[test]
fn a_hard_core_that_is_too_dense_is_refused_with_the_largest_density() {
    Folder::new().fails(
        "generate --process hard-core:distance=150 --density 18",
        2,
        &["14.147", "--density"],
    );
}

#[test]
fn seeded_output_is_pinned() {
    let first = drawn("poisson", 20.0, 1000.0, 1).points()[0];
    assert_eq!((first.x, first.y), (392.05895461102705, 84.06276057093565));
}

fn pattern(sites: &Sites, side: f64, seed: u64) -> Pattern {
    let mut options = PatternOptions::default();
    options.seed = seed;
    analyse(sites, &region(square(side)), &options).unwrap()
}

/// Of 400 tests at 5%, fewer than 8 or more than 35 reject once in 900 runs.
#[test]
fn the_envelope_test_rejects_5_percent_of_poisson_patterns() {
    let rejected = (0..400)
        .filter(|&seed| {
            pattern(&drawn("poisson", 20.0, 2000.0, 1000 + seed), 2000.0, seed).verdict
                != Verdict::Poisson
        })
        .count();
    println!("{rejected} of 400 rejected");
    assert!((8..=35).contains(&rejected), "{rejected} of 400");
}

#[test]
fn the_verdict_tells_clustered_from_regular() {
    let cases = [
        ("thomas", Verdict::Clustered),
        ("matern-cluster", Verdict::Clustered),
        ("roads", Verdict::Clustered),
        ("hard-core", Verdict::Regular),
        ("hex", Verdict::Regular),
        ("square", Verdict::Regular),
        ("hex:jitter=50", Verdict::Regular),
    ];
    for (process, verdict) in cases {
        (0..3).for_each(|seed| {
            assert_eq!(
                pattern(&drawn(process, 20.0, 5000.0, seed), 5000.0, 1).verdict,
                verdict,
                "{process}"
            )
        });
    }
}

#[test]
fn the_fit_recovers_a_thomas_process_within_a_quarter() {
    for (size, spread, per_km2, side) in [
        (10.0, 200.0, 20.0, 25e3),
        (4.0, 60.0, 20.0, 15e3),
        (30.0, 500.0, 5.0, 90e3),
    ] {
        for seed in 0..5 {
            let sites = drawn(
                &format!("thomas:size={size},spread={spread}"),
                per_km2,
                side,
                seed,
            );
            let window = region(square(side));
            let k = ripley_k(&sites, &window, m(8000.0 / f64::sqrt(per_km2))).unwrap();
            let Some(Process::Thomas {
                size: fitted,
                spread: fitted_spread,
            }) = fit_thomas(&k, sites.density_in(&window).unwrap())
            else {
                panic!("no fit")
            };
            close(fitted, size, 0.25, (size, spread, seed));
            close(fitted_spread.get(), spread, 0.25, (size, spread, seed));
        }
    }
}

/// `tests/reference/spatstat.R` made the numbers, from the same generated patterns.
#[test]
fn k_g_and_f_agree_with_spatstat_within_one_percent() {
    let corners = [
        (0.0, 0.0),
        (10_000.0, 0.0),
        (10_000.0, 6000.0),
        (5000.0, 6000.0),
        (3000.0, 10_000.0),
        (0.0, 10_000.0),
    ];
    let polygon = Region::from_polygons(
        Frame::PLANAR,
        &[vec![corners.map(|(x, y)| Point::new(x, y)).into()]],
    )
    .unwrap();
    let whole: Rect = square(10_000.0);
    for case in reference("spatstat.csv").chunk_by(|a, b| {
        a.text("process") == b.text("process") && a.text("function") == b.text("function")
    }) {
        let (sites, window) = (
            drawn(case[0].text("process"), 20.0, 10_000.0, 1),
            if case[0].text("window") == "square" {
                region(whole)
            } else {
                polygon.clone()
            },
        );
        let curve = match case[0].text("function") {
            "K" => ripley_k(&sites, &window, m(1000.0)),
            "G" => nearest_neighbour(&sites, &window, m(400.0)),
            _ => empty_space(&sites, &window, m(400.0)),
        };
        for row in case {
            let (_, value) = curve
                .as_ref()
                .unwrap()
                .points()
                .find(|(r, _)| r.get() == row.num("r"))
                .unwrap();
            close(value, row.num("value"), 0.01, row);
        }
    }
}
