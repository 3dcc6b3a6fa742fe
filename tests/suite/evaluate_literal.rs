//! Evaluations against literal retrievals, linear scans and brute force.

use cachescape::coding::{Placement, Scheme};
use cachescape::evaluate::{Method, Row, Scene, at_points, evaluate};
use cachescape::geometry::{ClientPoints, Frame, Point};
use cachescape::retrieval::from_random_placement;
use cachescape::{Effort, Stop};
use proptest::prelude::*;

use crate::common::*;
use crate::geometry::{distance, points, scan};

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
        clients_at(drawn("poisson", 25.0, 2000.0, 2).points()),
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
fn brute_force(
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
        clients_at(&[client]),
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
        let (indexed, given) = (planar(sites.clone()), clients_at(&clients));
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
