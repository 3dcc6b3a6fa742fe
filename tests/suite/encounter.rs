//! A moving client among sites and devices: the three methods against the reference, against each
//! other, and against layouts whose answer is plain geometry.

use std::f64::consts::PI;

use cachescape::coding::{Placement, Scheme};
use cachescape::encounter::{self, Encounters, PartPrices};
use cachescape::evaluate::{self, Method, Question, Scene};
use cachescape::geometry::{ClientPoints, Clients, Frame, Point, Sites};
use cachescape::process::Process;
use cachescape::{Density, Estimate, Stop};

use crate::common::*;

pub const SAMPLED: [Method; 2] = [Method::Average, Method::Simulate];
const COLUMNS: [&str; 7] = [
    "miss",
    "delay",
    "wait",
    "cost",
    "device_share",
    "site_share",
    "origin_share",
];

fn results(row: &encounter::Row) -> [Estimate; 7] {
    let evaluate::Row { miss, wait, .. } = row.retrieval;
    [
        miss.estimate(),
        row.delay,
        wait,
        row.cost,
        row.device_share,
        row.site_share,
        row.origin_share,
    ]
}

fn per_km2(value: f64) -> Density {
    if value == 0.0 {
        Density::ZERO
    } else {
        density(value)
    }
}

pub fn poisson(value: f64) -> Scene<'static> {
    Scene::process(Process::Poisson, per_km2(value), None)
}

pub fn driving(speed: f64, deadline: f64) -> Encounters {
    Encounters::default()
        .with_speeds([speed])
        .with_deadlines([deadline])
}

pub fn run(
    scene: &Scene,
    question: &Question,
    encounters: &Encounters,
    method: Method,
    samples: u64,
) -> Vec<encounter::Row> {
    encounter::evaluate(
        scene,
        question,
        encounters,
        method,
        &effort(Stop::Samples(samples), 1),
    )
    .unwrap()
}

fn of_reference(row: &Row, method: Method) -> encounter::Row {
    let question = question(row.text("scheme"), &[row.int("k")], row.num("range"))
        .with_exponent(row.num("exponent"));
    let prices = PartPrices::default()
        .with_d2d(row.num("d2d_cost"))
        .with_site(row.num("site_cost"))
        .with_origin(row.num("origin_cost"));
    let encounters = driving(row.num("speed"), row.num("deadline"))
        .with_device_densities([per_km2(row.num("devices"))])
        .with_device_range(m(row.num("device_range")))
        .with_device_speed(row.num("device_speed"))
        .with_prices(prices);
    run(
        &poisson(row.num("density")),
        &question,
        &encounters,
        method,
        60_000,
    )[0]
}

/// The two rows differ by under five of their joint standard errors, which are small.
#[track_caller]
pub fn agree(row: &encounter::Row, other: &encounter::Row) {
    let scales = [
        1.0,
        row.deadline,
        other.retrieval.wait.mean(),
        other.cost.mean().max(20.0),
        1.0,
        1.0,
        1.0,
    ];
    for (index, (one, two)) in results(row).into_iter().zip(results(other)).enumerate() {
        // A share too rare to be seen has no error of its own.
        let unseen =
            scales[index] / row.retrieval.clients.max(other.retrieval.clients).max(1) as f64;
        let error = one.standard_error().hypot(two.standard_error()).max(unseen);
        within_errors(
            (one.mean(), error),
            two.mean(),
            0.03 * scales[index],
            (COLUMNS[index], row, other),
        );
    }
}

#[test]
fn theory_meets_the_reference() {
    for expected in reference("encounters-poisson.csv") {
        for (column, result) in COLUMNS
            .into_iter()
            .zip(results(&of_reference(&expected, Method::Theory)))
        {
            // The reference takes its shares from differences, which are exact only beside 1.
            let is_rounding =
                column.ends_with("share") && (result.mean() - expected.num(column)).abs() < 1e-14;
            if !is_rounding {
                close(
                    result.mean(),
                    expected.num(column),
                    1e-9,
                    (column, &expected),
                );
            }
        }
    }
}

#[test]
fn average_and_simulation_agree_with_theory() {
    for expected in reference("encounters-poisson.csv")
        .iter()
        .filter(|row| row.int("k") == 4)
    {
        let theory = of_reference(expected, Method::Theory);
        for method in SAMPLED {
            let row = of_reference(expected, method);
            assert_eq!(row.poisson, theory.poisson);
            if row.retrieval.clients > 0 {
                agree(&row, &theory);
            } else {
                assert_eq!((row, expected.num("density")), (theory, 0.0));
            }
        }
    }
}

fn under_churn() -> (Question, Encounters) {
    let question = question("uncoded,coded:2", &[1, 3], 300.0)
        .with_availabilities([0.9])
        .with_lifetime(400.0)
        .with_intervals([300.0]);
    let encounters = driving(8.0, 60.0)
        .with_device_densities([Density::ZERO, density(25.0), density(60.0)])
        .with_device_speed(3.0)
        .with_device_lifetime(150.0);
    (question, encounters)
}

#[test]
fn churn_is_the_mean_over_the_ages_of_two_thinned_fields() {
    let (question, encounters) = under_churn();
    let encounters = encounters.with_device_densities([density(60.0)]);
    let rows = run(&poisson(9.0), &question, &encounters, Method::Theory, 1);
    let mut sums = vec![[0.0; 7]; rows.len()];
    for step in 0..1000 {
        let age = 0.3 * (f64::from(step) + 0.5);
        let sites = poisson(9.0 * 0.9 * (-age / 400.0).exp());
        let devices = (encounters.clone().with_device_lifetime(None))
            .with_device_densities([density(60.0 * (-age / 150.0).exp())]);
        let at_age = run(
            &sites,
            &crate::common::question("uncoded,coded:2", &[1, 3], 300.0),
            &devices,
            Method::Theory,
            1,
        );
        for (sums, row) in sums.iter_mut().zip(&at_age) {
            sums.iter_mut()
                .zip(results(row))
                .for_each(|(sum, result)| *sum += result.mean() / 1000.0);
        }
    }
    for (row, sums) in rows.iter().zip(sums) {
        results(row)
            .into_iter()
            .zip(sums)
            .for_each(|(result, sum)| close(result.mean(), sum, 1e-5, row));
    }
}

#[test]
fn under_churn_all_three_methods_agree() {
    let (question, encounters) = under_churn();
    let theory = run(&poisson(9.0), &question, &encounters, Method::Theory, 1);
    for method in SAMPLED {
        let rows = run(&poisson(9.0), &question, &encounters, method, 200_000);
        rows.iter()
            .zip(&theory)
            .for_each(|(row, theory)| agree(row, theory));
    }
}

#[test]
fn on_clustered_sites_simulation_agrees_with_the_average() {
    let sites = drawn("thomas:size=10,spread=200", 15.0, 12_000.0, 3);
    let clients = region(square(12_000.0).grown(-4000.0)).into();
    let (question, encounters) = under_churn();
    // The fast client has too many sites around it for the search by groups.
    let encounters = encounters.with_speeds([0.0, 8.0, 60.0]);
    let [average, simulate] = SAMPLED.map(|method| {
        run(
            &Scene::sites(&sites, &clients),
            &question,
            &encounters,
            method,
            60_000,
        )
    });
    average
        .iter()
        .zip(&simulate)
        .for_each(|(average, simulate)| agree(simulate, average));
}

#[test]
fn a_client_at_rest_among_sites_has_the_wait_and_miss_of_a_plain_evaluation() {
    let sites = drawn("poisson", 20.0, 3000.0, 1);
    let points = drawn("poisson", 30.0, 3000.0, 2);
    let clients = ClientPoints::new(Frame::PLANAR, points.points().iter().map(|&at| (at, at.x)))
        .unwrap()
        .into();
    let placement = Placement::random(sites.len(), 3, 1).unwrap();
    let scene = Scene::sites(&sites, &clients).with_placement(&placement);
    let random = under_churn().0.with_exponent(3.0);
    for question in [
        random,
        question("ideal", &[2, 3], 300.0).with_schemes([Scheme::Placement]),
    ] {
        let plain = evaluate::evaluate(
            &scene,
            &question,
            Method::Average,
            &effort(Stop::default(), 1),
        )
        .unwrap();
        for (row, plain) in run(&scene, &question, &driving(0.0, 5.0), Method::Average, 1)
            .iter()
            .zip(plain)
        {
            close(row.retrieval.wait.mean(), plain.wait.mean(), 1e-8, row);
            close(row.retrieval.miss.mean(), plain.miss.mean(), 1e-8, row);
            close(row.delay.mean(), 5.0 * plain.miss.mean(), 1e-8, row);
        }
    }
}

/// Sites 1 km apart, of which a path of 400 m with a range of 200 m meets at most one.
fn sparse_lattice() -> (Sites, Clients) {
    let at = |index: i32| {
        Point::new(
            1000.0 * f64::from(index % 8 - 2),
            1000.0 * f64::from(index / 8 - 2),
        )
    };
    (
        planar((0..64).map(at).collect()),
        region(square(3000.0)).into(),
    )
}

/// The miss, delay and cost of one part on that lattice, at a speed of 10 with a deadline of 40.
fn on_the_lattice() -> [f64; 3] {
    let (at_start, on_the_way) = (PI * 0.2 * 0.2, 0.4 * 0.4);
    let miss = 1.0 - at_start - on_the_way;
    [
        miss,
        40.0 * miss + 20.0 * on_the_way,
        200.0 * miss + 2.0 * at_start + 4.0 * on_the_way,
    ]
}

#[test]
fn over_200_seeds_the_intervals_hold_the_truth() {
    let (sites, clients) = sparse_lattice();
    let (churning, meeting) = under_churn();
    let churning = churning.with_schemes([Scheme::Uncoded]).with_k([3]);
    let meeting = meeting.with_device_densities([density(25.0)]);
    let exact = results(&run(&poisson(9.0), &churning, &meeting, Method::Theory, 1)[0]);
    let cases = [
        (
            poisson(9.0),
            churning,
            meeting,
            [0, 1, 3].map(|index| exact[index].mean()),
        ),
        (
            Scene::sites(&sites, &clients),
            question("uncoded", &[1], 200.0),
            driving(10.0, 40.0),
            on_the_lattice(),
        ),
    ];
    for (scene, question, encounters, truths) in cases {
        for method in SAMPLED {
            let once = |seed| {
                encounter::evaluate(
                    &scene,
                    &question,
                    &encounters,
                    method,
                    &effort(Stop::Samples(4000), seed),
                )
            };
            let rows: Vec<_> = (0..200)
                .map(|seed| results(&once(seed).unwrap()[0]))
                .collect();
            for (index, truth) in [0, 1, 3].into_iter().zip(truths) {
                covers_95_percent(
                    rows.iter().map(|row| row[index]),
                    truth,
                    (method, COLUMNS[index]),
                );
            }
        }
    }
}

#[test]
fn a_given_placement_is_met_along_the_way() {
    let (sites, clients) = sparse_lattice();
    let placement = Placement::random(sites.len(), 1, 1).unwrap();
    let scene = Scene::sites(&sites, &clients).with_placement(&placement);
    let question = question("ideal", &[1], 200.0).with_schemes([Scheme::Placement]);
    let row = run(
        &scene,
        &question,
        &driving(10.0, 40.0),
        Method::Average,
        100_000,
    )[0];
    let [miss, delay, cost] = on_the_lattice();
    share_agrees(row.retrieval.miss, miss, row);
    agrees(row.delay, delay, row);
    agrees(row.cost, cost, row);
}
