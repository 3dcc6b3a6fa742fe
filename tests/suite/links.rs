//! Radio links against their references and against each other.

use std::f64::consts::FRAC_2_PI;

use cachescape::evaluate::{Method, Question, Scene, evaluate};
use cachescape::geometry::{InstructionSet, Point};
use cachescape::link::{Fading, Interference, Link, Propagation};
use cachescape::process::Process;
use cachescape::{Decibels, Density, Effort, Stop};

use crate::common::*;

pub fn gains(path_loss: f64, shadowing: f64, fading: Fading) -> Propagation {
    Propagation::default()
        .with_path_loss(path_loss)
        .with_shadowing(Decibels(shadowing))
        .with_fading(fading)
}

fn poisson() -> Scene<'static> {
    Scene::process(Process::Poisson, Density::SOURCE_PAPER, None)
}

#[test]
fn theory_meets_the_reference() {
    let folder = Folder::new();
    for (flags, expected) in link_cases(&reference("links-poisson.csv")) {
        let rows = folder.rows(&format!("eval --method theory {flags}"));
        for expected in expected {
            let row = same_case(&rows, expected);
            if expected.text("link") == "faded" {
                close(row.num("wait"), expected.num("wait"), 1e-9, expected);
                close(row.num("miss"), expected.num("miss"), 1e-9, expected);
            } else {
                assert!(
                    (row.num("miss") - expected.num("miss")).abs() < 1e-9,
                    "{row:?} {expected:?}"
                );
                assert_eq!(
                    ["wait", "wait_se", "range"].map(|column| row.text(column)),
                    [""; 3]
                );
            }
        }
    }
}

#[test]
fn sampled_poisson_layouts_meet_the_reference() {
    let (folder, all) = (Folder::new(), reference("links-poisson.csv"));
    let is_telling = |row: &Row| {
        row.text("range") != "700" && !["10", "3", "-3"].contains(&row.text("min_sinr"))
            || row.text("load") == "0.5"
    };
    for (flags, expected) in link_cases(&all)
        .into_iter()
        .filter(|(_, rows)| is_telling(&rows[0]))
    {
        for method in ["average", "simulate"] {
            let rows = folder.rows(&format!("eval --method {method} --samples 50000 {flags}"));
            for expected in expected {
                let (row, what) = (same_case(&rows, expected), (method, expected));
                within_errors(
                    (row.num("miss"), row.num("miss_se")),
                    expected.num("miss"),
                    2.0 * MAX_SHARE_ERROR,
                    what,
                );
                if let Some(wait) = expected.get("wait") {
                    within_errors(
                        (row.num("wait"), row.num("wait_se")),
                        wait,
                        MAX_RELATIVE_ERROR * wait,
                        what,
                    );
                }
            }
        }
    }
}

#[test]
fn a_poisson_layout_covers_two_over_pi_whatever_the_gains() {
    for (shadowing, fading) in [
        (0.0, Fading::Rayleigh),
        (0.0, Fading::None),
        (12.0, Fading::Rayleigh),
    ] {
        let link = Link::Sinr(gains(4.0, shadowing, fading), Interference::default());
        let question = question("ideal", &[1], 700.0).with_link(link);
        let row = evaluate(
            &poisson(),
            &question,
            Method::Average,
            &effort(Stop::Precision(0.002), 1),
        )
        .unwrap()[0];
        close(row.poisson.unwrap().miss, 1.0 - FRAC_2_PI, 1e-12, link);
        share_agrees(row.miss, 1.0 - FRAC_2_PI, link);
    }
}

#[test]
fn fading_with_no_random_gain_is_the_disc() {
    let (sites, clients) = (
        drawn("thomas", 20.0, 5000.0, 1),
        region(square(5000.0)).into(),
    );
    let rows = |link: Link| {
        let question = question("uncoded,coded", &[1, 5], 400.0).with_link(link);
        evaluate(
            &Scene::sites(&sites, &clients),
            &question,
            Method::Average,
            &Effort::default(),
        )
        .unwrap()
    };
    let disc = rows(Link::Disc);
    assert_eq!(rows(Link::Faded(gains(3.0, 0.0, Fading::None))), disc);
    // The faintest shadowing takes the route of the draws.
    for (faint, disc) in rows(Link::Faded(gains(3.0, 1e-6, Fading::None)))
        .iter()
        .zip(disc)
    {
        assert_ne!(faint.wait, disc.wait);
        agrees(faint.wait, disc.wait.mean(), faint);
        share_agrees(faint.miss, disc.miss.mean(), faint);
    }
}

#[test]
fn the_intervals_hold_over_200_seeds() {
    let faded =
        question("uncoded", &[3], 250.0).with_link(Link::Faded(gains(4.0, 4.0, Fading::Rayleigh)));
    let sinr = |min_sinr: f64, k: u32| {
        let link = Link::Sinr(Propagation::default(), Interference::default());
        question("uncoded", &[k], 700.0)
            .with_link(link)
            .with_min_sinrs([Decibels(min_sinr)])
    };
    let (sites, clients) = (
        drawn("thomas", 20.0, 4000.0, 1),
        region(square(4000.0)).into(),
    );
    for question in [faded, sinr(0.0, 1), sinr(-9.0, 2)] {
        for scene in [poisson(), Scene::sites(&sites, &clients)] {
            let row = |samples, seed| {
                evaluate(
                    &scene,
                    &question,
                    Method::Average,
                    &effort(Stop::Samples(samples), seed),
                )
                .unwrap()[0]
            };
            let (wait, miss) = match scene.density() == poisson().density() {
                true => row(256, 0)
                    .poisson
                    .map(|theory| (theory.wait, theory.miss))
                    .unwrap(),
                false => Some(row(2_000_000, 999))
                    .map(|fine| (fine.wait.mean(), fine.miss.mean()))
                    .unwrap(),
            };
            let rows: Vec<_> = (0..200).map(|seed| row(4096, seed)).collect();
            covers_95_percent(
                rows.iter().map(|row| row.miss.estimate()),
                miss,
                question.link,
            );
            if !wait.is_nan() {
                covers_95_percent(rows.iter().map(|row| row.wait), wait, question.link);
            }
        }
    }
}

#[test]
fn threads_and_instructions_change_no_bit() {
    let (sites, points) = (
        drawn("thomas", 20.0, 6000.0, 1),
        clients_at(&[Point::new(900.0, 900.0), Point::new(5000.0, 3000.0)]),
    );
    let shadowed = gains(3.5, 5.0, Fading::Rayleigh);
    for link in [
        Link::Faded(shadowed),
        Link::Sinr(shadowed, Interference::default().with_reuse(2)),
        Link::Sinr(Propagation::default(), Interference::default()),
    ] {
        for clients in [&points, &region(square(6000.0)).into()] {
            let question: Question = question("coded", &[1, 2], 300.0).with_link(link);
            let rows = |threads: usize, instructions| {
                let effort = effort(Stop::Samples(3000), 1).with_instructions(instructions);
                let scene = Scene::sites(&sites, clients);
                let rows = on_threads(threads, || {
                    evaluate(&scene, &question, Method::Average, &effort)
                });
                format!("{rows:?}")
            };
            assert_eq!(
                rows(1, InstructionSet::Scalar),
                rows(3, InstructionSet::Best)
            );
        }
    }
}
