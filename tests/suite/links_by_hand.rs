//! Radio links at single clients, against literal simulations and closed forms over all sites.

use cachescape::coding::{Placement, Scheme};
use cachescape::evaluate::{Method, Scene, at_points, evaluate};
use cachescape::geometry::{Point, Sites};
use cachescape::link::{Fading, Interference, Link};
use cachescape::process::Process;
use cachescape::{Decibels, Effort, Stop};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use crate::common::*;
use crate::links::gains;

/// The miss and the wait of `k` parts at one point, from every site in double precision. Site `i`
/// holds the part `i % parts`, and with 0 parts a piece of its own.
fn by_hand(
    sites: &Sites,
    client: Point,
    link: Link,
    min_sinr: f64,
    (k, parts): (usize, usize),
) -> [(f64, f64); 2] {
    const DRAWS: usize = 20_000;
    let rng = &mut rand_pcg::Pcg64::new(7, 1);
    let (Link::Faded(own) | Link::Sinr(own, _)) = link else {
        panic!()
    };
    let means: Vec<f64> = sites
        .points()
        .iter()
        .map(|site| {
            (site.x - client.x)
                .hypot(site.y - client.y)
                .powf(-own.path_loss)
        })
        .collect();
    let mut draw = || {
        let mut received = |mean: &f64| {
            let shadow = 10_f64.powf(0.1 * own.shadowing.0 * rng.sample::<f64, _>(StandardNormal));
            mean * shadow
                * if own.fading == Fading::Rayleigh {
                    rng.sample(Exp1)
                } else {
                    1.0
                }
        };
        let powers: Vec<f64> = means.iter().map(&mut received).collect();
        let mut usable: Vec<(f64, usize)> = match link {
            Link::Sinr(_, others) => {
                let channels: Vec<usize> = powers
                    .iter()
                    .map(|_| rng.random_range(0..others.reuse as usize))
                    .collect();
                let mut totals = vec![0.0; others.reuse as usize];
                powers
                    .iter()
                    .zip(&channels)
                    .for_each(|(power, &channel)| totals[channel] += power);
                let noise = others
                    .noise_range
                    .map_or(0.0, |range| range.get().powf(-own.path_loss));
                let sinr = |site: usize| {
                    powers[site] / (noise + others.load * (totals[channels[site]] - powers[site]))
                };
                (0..powers.len())
                    .filter(|&site| 10.0 * sinr(site).log10() >= min_sinr)
                    .map(|site| (0.0, site))
                    .collect()
            }
            _ => powers
                .iter()
                .enumerate()
                .filter(|(_, power)| **power >= 400_f64.powf(-own.path_loss))
                .map(|(site, power)| (power.powf(-2.0 / own.path_loss), site))
                .collect(),
        };
        usable.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut held = vec![];
        usable.retain(|&(_, site)| {
            let part = site.checked_rem(parts).unwrap_or(site);
            let is_new = held.len() < k && !held.contains(&part);
            held.extend(is_new.then_some(part));
            is_new
        });
        let lacking = (k - usable.len()) as f64;
        [
            lacking.min(1.0),
            usable.iter().map(|used| used.0).sum::<f64>() + lacking * 400.0 * 400.0,
        ]
    };
    let draws: Vec<[f64; 2]> = (0..DRAWS).map(|_| draw()).collect();
    [0, 1].map(|index| {
        let moment = |power| {
            draws
                .iter()
                .map(|draw| draw[index].powi(power))
                .sum::<f64>()
                / DRAWS as f64
        };
        (
            moment(1),
            ((moment(2) - moment(1).powi(2)) / DRAWS as f64).sqrt(),
        )
    })
}

/// Some thirty comparisons at five standard errors.
#[test]
fn every_route_agrees_with_a_simulation_of_all_sites() {
    let (sites, client) = (drawn("thomas", 12.0, 9000.0, 3), Point::new(4000.0, 4700.0));
    let placement = Placement::from_names(&Vec::from_iter(
        (0..sites.len()).map(|site| vec![(site % 2).to_string()]),
    ));
    let clients = clients_at(&[client]);
    let scene = Scene::sites(&sites, &clients).with_placement(&placement);
    let noisy = Interference::default()
        .with_noise_range(m(500.0))
        .with_load(0.5);
    for (link, min_sinr, k) in [
        (Link::Faded(gains(3.0, 6.0, Fading::Rayleigh)), 0.0, 8),
        (Link::Faded(gains(4.0, 8.0, Fading::None)), 0.0, 4),
        (Link::Sinr(gains(2.5, 0.0, Fading::Rayleigh), noisy), 3.1, 1),
        (
            Link::Sinr(gains(3.0, 0.0, Fading::Rayleigh), noisy.with_reuse(3)),
            0.0,
            2,
        ),
        (
            Link::Sinr(gains(4.0, 8.0, Fading::None), Interference::default()),
            -8.0,
            2,
        ),
    ] {
        for (scheme, method, parts) in [
            (Scheme::Ideal, Method::Average, (k, 0)),
            (Scheme::Ideal, Method::Simulate, (k, 0)),
            (Scheme::Placement, Method::Average, (k.min(2), 2)),
        ] {
            let question = question("ideal", &[parts.0 as u32], 400.0)
                .with_schemes([scheme])
                .with_link(link)
                .with_min_sinrs([Decibels(min_sinr)]);
            let row =
                evaluate(&scene, &question, method, &effort(Stop::Samples(20_000), 1)).unwrap()[0];
            let [miss, wait] = by_hand(&sites, client, link, min_sinr, parts);
            assert!(
                scheme == Scheme::Placement || (0.02..0.98).contains(&miss.0),
                "{link:?} {miss:?}"
            );
            within_errors(
                (
                    row.miss.mean(),
                    row.miss.estimate().standard_error().hypot(miss.1),
                ),
                miss.0,
                0.01,
                (link, method),
            );
            if matches!(link, Link::Faded(_)) {
                within_errors(
                    (row.wait.mean(), row.wait.standard_error().hypot(wait.1)),
                    wait.0,
                    MAX_RELATIVE_ERROR * wait.0,
                    (link, method),
                );
            }
        }
    }
}

#[test]
fn the_far_field_gives_the_product_over_all_sites() {
    let sites = drawn("thomas", 20.0, 20_000.0, 1);
    let points = Process::Binomial
        .draw(density(30.0), square(3000.0), 1)
        .unwrap();
    let points: Vec<Point> = points
        .iter()
        .map(|at| Point::new(at.x + 8000.0, at.y - 500.0))
        .collect();
    for path_loss in [2.2, 3.0, 4.0, 10.0] {
        let link = Link::Sinr(
            gains(path_loss, 0.0, Fading::Rayleigh),
            Interference::default(),
        );
        let found = at_points(
            &sites,
            None,
            &points,
            &question("ideal", &[1], 700.0).with_link(link),
            1,
        )
        .unwrap();
        let mut bias = 0.0;
        for (found, client) in found[0].iter().zip(&points) {
            let powers: Vec<f64> = sites
                .nearest_iter(*client)
                .unwrap()
                .map(|site| site.distance.get().powf(-path_loss))
                .collect();
            let usable = |own: &f64| {
                2.0 / powers
                    .iter()
                    .map(|other| 1.0 + other / own)
                    .product::<f64>()
            };
            let error = 1.0 - found.miss - powers[..30].iter().map(usable).sum::<f64>();
            assert!(error.abs() < 2e-3, "{path_loss} {client:?} {error}");
            bias += error / points.len() as f64;
        }
        assert!(bias.abs() < 2e-4, "{path_loss} {bias}");
    }
}

#[test]
fn two_sites_under_rayleigh_fading_have_their_closed_forms() {
    let sites = planar(vec![Point::new(300.0, 0.0), Point::new(0.0, -500.0)]);
    let clients = clients_at(&[Point::default()]);
    let link = Link::Faded(gains(2.0, 0.0, Fading::Rayleigh));
    let rows = evaluate(
        &Scene::sites(&sites, &clients),
        &question("ideal", &[1, 2], 400.0).with_link(link),
        Method::Average,
        &Effort::default(),
    )
    .unwrap();
    let within = |distance: f64, squared_range: f64| (-distance * distance / squared_range).exp();
    let [near, far] = [300.0, 500.0].map(|distance| within(distance, 160_000.0));
    close(rows[0].miss.mean(), (1.0 - near) * (1.0 - far), 2e-5, "one");
    close(rows[1].miss.mean(), 1.0 - near * far, 2e-5, "both");
    let beyond = |step: u32| {
        2.0 - within(300.0, f64::from(step) + 0.5) - within(500.0, f64::from(step) + 0.5)
    };
    close(
        rows[1].wait.mean(),
        (0..160_000).map(beyond).sum(),
        2e-5,
        "wait",
    );
    assert_eq!(rows[1].largest_error(), 0.0);
}
