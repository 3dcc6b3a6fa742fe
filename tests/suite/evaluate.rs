use cachescape::coding::{Placement, Scheme};
use cachescape::evaluate::{Method, Question, Row, Scene, at_points, evaluate};
use cachescape::geometry::{ClientPoints, Clients, Frame, Point};
use cachescape::process::Process;
use cachescape::retrieval::from_random_placement;
use cachescape::{Density, Effort, Stop};
use proptest::prelude::*;

use crate::common::*;
use crate::geometry::{distance, points, scan};

fn on_poisson(question: &Question, method: Method, stop: Stop, seed: u64) -> Vec<Row> {
    evaluate(
        &Scene::process(Process::Poisson, Density::SOURCE_PAPER, None),
        question,
        method,
        &effort(stop, seed),
    )
    .unwrap()
}

fn given(points: &[Point]) -> Clients {
    ClientPoints::new(Frame::PLANAR, points.iter().map(|&point| (point, 1.0)))
        .unwrap()
        .into()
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
        given(&[Point::new(0.0, 0.0)]),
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

/// The mean of many placements, through the public queries, checks the chain by a route that shares
/// nothing with it.
#[test]
fn the_average_is_the_mean_of_literal_retrievals() {
    let (sites, client) = (
        drawn("thomas:size=5,spread=100", 30.0, 1500.0, 4),
        Point::new(700.0, 800.0),
    );
    let question = question("uncoded,coded:2,coded:65536,mds:6", &[4], 400.0);
    for (case, expected) in question
        .cases()
        .unwrap()
        .iter()
        .zip(at_points(&sites, None, &[client], &question, 1).unwrap())
    {
        let expected = expected[0].wait;
        let wait = |seed| {
            from_random_placement(&sites, case.scheme, seed, client, 4)
                .unwrap()
                .iter()
                .map(|fetch| fetch.distance.get().min(400.0).powi(2))
                .sum()
        };
        let waits: Vec<f64> = (0..4000).map(wait).collect();
        let mean = waits.iter().sum::<f64>() / 4000.0;
        let error = waits
            .iter()
            .map(|wait| (wait - mean).powi(2))
            .sum::<f64>()
            .sqrt()
            / 4000.0;
        assert!(error <= MAX_RELATIVE_ERROR * expected, "{case:?}: {error}");
        assert!(
            (mean - expected).abs() <= 4.0 * error + 1e-4 * expected,
            "{case:?}: {mean} {expected}"
        );
    }
}

#[test]
fn the_mean_of_many_given_placements_is_the_average() {
    let (sites, clients) = (
        drawn("poisson", 20.0, 2000.0, 1),
        given(drawn("poisson", 25.0, 2000.0, 2).points()),
    );
    let scene = Scene::sites(&sites, &clients);
    let expected = evaluate(
        &scene,
        &question("mds:5", &[4], 450.0),
        Method::Average,
        &Effort::default(),
    )
    .unwrap()[0];
    let of = |seed| {
        let placement = Placement::random(sites.len(), 5, seed).unwrap();
        evaluate(
            &scene.with_placement(&placement),
            &question("placement", &[4], 450.0),
            Method::Average,
            &Effort::default(),
        )
        .unwrap()[0]
    };
    let rows: Vec<Row> = (0..1000).map(of).collect();
    for value in [|row: &Row| row.wait.mean(), |row: &Row| row.miss.mean()] {
        let mean = rows.iter().map(value).sum::<f64>() / 1000.0;
        let error = rows
            .iter()
            .map(|row| (value(row) - mean).powi(2))
            .sum::<f64>()
            .sqrt()
            / 1000.0;
        assert!(error <= MAX_RELATIVE_ERROR * mean, "{mean} ± {error}");
        assert!(
            (mean - value(&expected)).abs() < 4.0 * error,
            "{mean} {expected:?}"
        );
    }
}

/// The wait and miss of one client, from the nearest present holder of each label.
pub fn brute_force(
    sites: &[Point],
    held: &[Vec<String>],
    client: Point,
    k: usize,
    (range, cap): (f64, f64),
) -> (f64, f64) {
    let labels: std::collections::BTreeSet<&String> = held.iter().flatten().collect();
    let nearest = |label: &&String| {
        sites
            .iter()
            .zip(held)
            .filter(|(_, held)| held.contains(label))
            .map(|(&site, _)| distance(site, client))
            .fold(f64::INFINITY, f64::min)
    };
    let mut distances: Vec<f64> = labels
        .iter()
        .map(nearest)
        .chain(vec![f64::INFINITY; k])
        .collect();
    distances.sort_by(f64::total_cmp);
    (
        distances[..k]
            .iter()
            .map(|distance| distance.min(cap).powi(2))
            .sum(),
        f64::from(distances[k - 1] > range),
    )
}

#[test]
fn a_given_placement_under_absence_is_the_mean_over_all_sets_of_present_caches() {
    let (points, client) = (
        [
            (0.0, 50.0),
            (90.0, 0.0),
            (-120.0, 0.0),
            (0.0, -200.0),
            (400.0, 0.0),
        ]
        .map(|(x, y)| Point::new(x, y)),
        Point::new(0.0, 0.0),
    );
    let held: Vec<Vec<String>> = ["a", "a b", "c", "b c", "a"]
        .map(|names| names.split(' ').map(String::from).collect())
        .into();
    let (mut wait, mut miss) = (0.0, 0.0);
    for present in 0..32_u32 {
        let chance = 0.7_f64.powi(present.count_ones() as i32)
            * 0.3_f64.powi(5 - present.count_ones() as i32);
        let left: Vec<Vec<String>> = (0..5)
            .map(|site| {
                if present >> site & 1 == 1 {
                    held[site].clone()
                } else {
                    vec![]
                }
            })
            .collect();
        let outcome = brute_force(&points, &left, client, 3, (300.0, 300.0));
        (wait, miss) = (wait + chance * outcome.0, miss + chance * outcome.1);
    }
    let (sites, clients, placement, mut question) = (
        planar(points.into()),
        given(&[client]),
        Placement::from_names(&held),
        question("placement", &[3], 300.0),
    );
    question.availabilities = vec![0.7];
    let row = evaluate(
        &Scene::sites(&sites, &clients).with_placement(&placement),
        &question,
        Method::Average,
        &effort(Stop::Precision(0.004), 1),
    )
    .unwrap()[0];
    agrees(row.wait, wait, "wait");
    share_agrees(row.miss, miss, "miss");
}

proptest! {
    #![proptest_config(seeded(150))]

    /// Ranges are round, so that lattice sites lie exactly on them.
    #[test]
    fn the_profile_equals_a_linear_scan(
        sites in points(200),
        clients in points(150),
        k in 1..40_u32,
        range in 1..6,
        cap in 1..9,
        exponent in prop::sample::select(vec![0.5, 1.0, 2.0, 3.0, 4.0]),
    ) {
        prop_assume!(!clients.is_empty());
        let (range, cap) = (100.0 * f64::from(range), 100.0 * f64::from(cap));
        let mut question = question("ideal", &[k], range);
        (question.cap, question.exponent) = (Some(m(cap)), exponent);
        let nearest = |client: &Point| {
            scan(&sites, *client)
                .into_iter()
                .chain(std::iter::repeat(f64::INFINITY))
                .take(k as usize)
                .collect::<Vec<_>>()
        };
        let mean = |value: &dyn Fn(Vec<f64>) -> f64| {
            clients.iter().map(nearest).map(value).sum::<f64>() / clients.len() as f64
        };
        let (indexed, given) = (planar(sites.clone()), given(&clients));
        for method in [Method::Average, Method::Simulate] {
            let row = evaluate(
                &Scene::sites(&indexed, &given),
                &question,
                method,
                &effort(Stop::Samples(1), 1),
            )
            .unwrap()[0];
            close(
                row.wait.mean(),
                mean(&|distances| {
                    distances
                        .iter()
                        .map(|distance| distance.min(cap).powf(exponent))
                        .sum()
                }),
                1e-11,
                "wait",
            );
            close(
                row.miss.mean(),
                mean(&|distances| f64::from(distances[k as usize - 1] > range)),
                1e-11,
                "miss",
            );
        }
    }

    #[test]
    fn a_given_placement_equals_brute_force(
        sites in points(60),
        clients in points(40),
        masks in prop::collection::vec(0..32_u32, 60),
        k in 1..6_usize,
        range in 1..6,
        cap in 1..9,
    ) {
        let held: Vec<Vec<String>> = masks[..sites.len()]
            .iter()
            .map(|mask| {
                (0..5)
                    .filter(|bit| mask >> bit & 1 == 1 && mask % 3 > 0)
                    .map(|bit| format!("p{bit}"))
                    .collect()
            })
            .collect();
        let placement = Placement::from_names(&held);
        prop_assume!(!clients.is_empty() && k <= placement.names().len());
        let (range, cap) = (100.0 * f64::from(range), 100.0 * f64::from(cap));
        let mut question = question("placement", &[k as u32], range);
        question.cap = Some(m(cap));
        let weighted = || {
            clients
                .iter()
                .zip(1..)
                .map(|(&client, weight)| (client, f64::from(weight)))
        };
        let total: f64 = weighted().map(|(_, weight)| weight).sum();
        let (wait, miss) = weighted()
            .map(|(client, weight)| {
                (
                    brute_force(&sites, &held, client, k, (range, cap)),
                    weight / total,
                )
            })
            .fold((0.0, 0.0), |sum, (one, share)| {
                (sum.0 + share * one.0, sum.1 + share * one.1)
            });
        let (indexed, given) = (
            planar(sites.clone()),
            ClientPoints::new(Frame::PLANAR, weighted()).unwrap().into(),
        );
        let row = evaluate(
            &Scene::sites(&indexed, &given).with_placement(&placement),
            &question,
            Method::Average,
            &Effort::default(),
        )
        .unwrap()[0];
        prop_assert_eq!(row.case.scheme, Scheme::Placement);
        close(row.wait.mean(), wait, 1e-11, "wait");
        close(row.miss.mean(), miss, 1e-11, "miss");
    }
}
