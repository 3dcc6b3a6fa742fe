//! Sampled evaluations: their agreement with theory, their intervals and when they stop.

use cachescape::evaluate::{Method, Question, Row, Scene, evaluate};
use cachescape::geometry::{Clients, Point};
use cachescape::process::Process;
use cachescape::{Density, Stop};

use crate::common::*;

fn on_poisson(question: &Question, method: Method, stop: Stop, seed: u64) -> Vec<Row> {
    evaluate(
        &Scene::process(Process::Poisson, Density::SOURCE_PAPER, None),
        question,
        method,
        &effort(stop, seed),
    )
    .unwrap()
}

#[test]
fn both_methods_agree_with_theory_under_caps_exponents_absence_and_churn() {
    let mut plain = question("uncoded,coded,coded:2,mds:12,ideal", &[1, 4, 12], 450.0);
    plain.ranges.push(m(700.0));
    let mut odd = question("uncoded,coded:4,ideal", &[3, 8], 600.0);
    (odd.cap, odd.exponent, odd.availabilities) = (Some(m(400.0)), 2.7, vec![0.6]);
    let mut churning = question("uncoded,coded:16", &[4], 500.0);
    (
        churning.cap,
        churning.exponent,
        churning.lifetime,
        churning.intervals,
    ) = (Some(m(1e5)), 1.0, Some(10.0), vec![0.0, 20.0]);
    for (index, question) in [plain, odd, churning].iter().enumerate() {
        for method in [Method::Average, Method::Simulate] {
            for row in on_poisson(question, method, Stop::Samples(100_000), index as u64) {
                agrees(row.wait, row.poisson.unwrap().wait, (method, row.case));
                share_agrees(row.miss, row.poisson.unwrap().miss, (method, row.case));
                assert!(row.wait.relative_error() < 0.02);
            }
        }
    }
}

#[test]
fn intervals_on_poisson_layouts_hold_the_truth_95_times_in_100() {
    for (method, stop) in [
        (Method::Average, Stop::Precision(0.008)),
        (Method::Simulate, Stop::Samples(6000)),
    ] {
        let runs: Vec<Vec<Row>> = (0..200)
            .map(|seed| on_poisson(&question("uncoded,coded", &[6], 400.0), method, stop, seed))
            .collect();
        for case in 0..2 {
            let truth = runs[0][case].poisson.unwrap();
            covers_95_percent(
                runs.iter().map(|rows| rows[case].wait),
                truth.wait,
                (method, case, "wait"),
            );
            covers_95_percent(
                runs.iter().map(|rows| rows[case].miss.estimate()),
                truth.miss,
                (method, case, "miss"),
            );
        }
    }
}

/// On a square lattice of side `s`, the nearest site's mean squared distance is `s²/6`, and a range
/// of `s/2` covers pi/4.
#[test]
fn intervals_on_fixed_sites_hold_the_truth_95_times_in_100() {
    let sites = planar(
        (0..900)
            .map(|at| {
                Point::new(
                    100.0 * f64::from(at % 30 - 5),
                    100.0 * f64::from(at / 30 - 5),
                )
            })
            .collect(),
    );
    let (clients, mut question) = (
        Clients::from(region(square(1900.0))),
        question("ideal", &[1], 50.0),
    );
    question.cap = Some(m(500.0));
    let run = |seed| {
        evaluate(
            &Scene::sites(&sites, &clients),
            &question,
            Method::Average,
            &effort(Stop::Samples(8000), seed),
        )
        .unwrap()[0]
    };
    let rows: Vec<Row> = (0..200).map(run).collect();
    covers_95_percent(rows.iter().map(|row| row.wait), 1e4 / 6.0, "wait");
    covers_95_percent(
        rows.iter().map(|row| row.miss.estimate()),
        1.0 - std::f64::consts::FRAC_PI_4,
        "miss",
    );
}

#[test]
fn the_upper_bound_holds_for_rare_misses() {
    let question = question("uncoded,coded", &[2, 3, 5, 10, 12, 14], 700.0);
    for method in [Method::Average, Method::Simulate] {
        let runs: Vec<Vec<Row>> = (0..200)
            .map(|seed| on_poisson(&question, method, Stop::Samples(3000), seed))
            .collect();
        for case in (0..runs[0].len()).filter(|&case| runs[0][case].poisson.unwrap().miss < 0.02) {
            let held = runs
                .iter()
                .filter(|rows| rows[case].miss.upper() >= rows[case].poisson.unwrap().miss)
                .count();
            assert!(
                held >= 190,
                "{held} of 200: {method:?} {:?}",
                runs[0][case].case
            );
        }
        assert!(
            runs.iter()
                .all(|rows| !rows[0].miss.is_resolved() && rows[0].miss.upper() >= 1e-3)
        );
    }
}

#[test]
fn sampling_goes_on_until_the_precision_is_reached() {
    for method in [Method::Average, Method::Simulate] {
        for row in on_poisson(
            &question("uncoded", &[1, 8], 700.0),
            method,
            Stop::Precision(0.003),
            1,
        ) {
            assert!(
                row.wait.relative_error() <= 0.003 && row.miss.estimate().standard_error() <= 0.003,
                "{row:?}"
            );
        }
    }
}

#[test]
fn fewer_sites_than_parts_is_a_certain_miss() {
    let (sites, clients) = (
        planar(vec![Point::new(0.0, 0.0), Point::new(30.0, 40.0)]),
        clients_at(&[Point::new(0.0, 0.0)]),
    );
    for method in [Method::Average, Method::Simulate] {
        let row = evaluate(
            &Scene::sites(&sites, &clients),
            &question("ideal", &[3], 100.0),
            method,
            &effort(Stop::Samples(1000), 1),
        )
        .unwrap()[0];
        assert_eq!(
            (
                row.miss.mean(),
                row.miss.estimate().standard_error(),
                row.wait.mean()
            ),
            (1.0, 0.0, 2500.0 + 1e4)
        );
    }
}
