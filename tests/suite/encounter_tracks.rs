//! A client that follows recorded tracks.

use std::f64::consts::TAU;
use std::sync::Arc;

use cachescape::encounter::Encounters;
use cachescape::evaluate::{Method, Scene};
use cachescape::geometry::{Point, Track};

use crate::common::*;
use crate::encounter::{SAMPLED, agree, driving, poisson, run};

fn along(tracks: Vec<Track>, deadline: f64) -> Encounters {
    Encounters::default()
        .with_tracks(Arc::from(tracks))
        .with_deadlines([deadline])
}

#[test]
fn straight_tracks_give_what_a_speed_gives() {
    // A track of three rows from each point of a dense pattern, in headings that turn by the
    // golden angle. Each lasts as long as the deadline.
    let starts = drawn("poisson", 4000.0, 4000.0, 5);
    let track = |(start, index): (&Point, i32)| {
        let (north, east) = (2.399_963 * f64::from(index)).sin_cos();
        let at = |time: f64| {
            (
                time,
                Point::new(start.x + 10.0 * time * east, start.y + 10.0 * time * north),
            )
        };
        Track::new(vec![at(0.0), at(13.0), at(40.0)]).unwrap()
    };
    let encounters = along(starts.points().iter().zip(0..).map(track).collect(), 40.0);
    let pattern = drawn("thomas:size=5,spread=150", 15.0, 6000.0, 1);
    let sites = planar(
        pattern
            .points()
            .iter()
            .map(|at| Point::new(at.x - 1000.0, at.y - 1000.0))
            .collect(),
    );
    let (clients, question) = (
        region(square(4000.0)).into(),
        question("uncoded,coded", &[1, 3], 200.0),
    );
    // Among fixed sites the clients are so few that their error covers that of having only 64,000
    // tracks. To a process all tracks are alike.
    for (scene, samples) in [
        (Scene::sites(&sites, &clients), 20_000),
        (poisson(15.0), 200_000),
    ] {
        let straight = run(
            &scene,
            &question,
            &driving(10.0, 40.0),
            Method::Average,
            samples,
        );
        for method in SAMPLED {
            for (row, straight) in run(&scene, &question, &encounters, method, samples)
                .iter()
                .zip(&straight)
            {
                agree(row, straight);
                close(
                    row.poisson.unwrap().delay,
                    straight.poisson.unwrap().delay,
                    1e-9,
                    row,
                );
            }
        }
    }
}

#[test]
fn a_site_that_is_circled_counts_once() {
    // Ten laps of 100 time units, each with the site in range for exactly half of it.
    let at = |step: i32| {
        let (north, east) = (TAU * f64::from(step) / 1000.0).sin_cos();
        (
            0.1 * f64::from(step),
            Point::new(100.0 * east, 100.0 * north),
        )
    };
    let encounters = along(
        vec![Track::new((0..=10_000).map(at).collect()).unwrap()],
        300.0,
    );
    let (sites, clients) = (
        planar(vec![Point::new(100.0, 0.0)]),
        region(square(100.0)).into(),
    );
    for method in SAMPLED {
        let question = question("ideal", &[1, 2], 100.0 * 2.0_f64.sqrt());
        let rows = run(
            &Scene::sites(&sites, &clients),
            &question,
            &encounters,
            method,
            4000,
        );
        // Half of the requests start out of range, and wait a quarter of a lap on average.
        agrees(rows[0].delay, 12.5, method);
        assert_eq!(
            (rows[0].retrieval.miss.mean(), rows[1].retrieval.miss.mean()),
            (0.0, 1.0)
        );
        close(rows[1].site_share.mean(), 0.5, 1e-12, method);
        close(rows[0].speed, TAU, 1e-4, method);
    }
}

#[test]
fn a_request_starts_on_each_track_in_proportion_to_its_spare_time() {
    let standing = |x: f64, end: f64| {
        Track::new(vec![(0.0, Point::new(x, 0.0)), (end, Point::new(x, 0.0))]).unwrap()
    };
    // In range with 30 to spare, out of range with 10, and too short to count.
    let encounters = along(
        vec![
            standing(50.0, 40.0),
            standing(900.0, 20.0),
            standing(500.0, 9.0),
        ],
        10.0,
    );
    let (sites, clients) = (
        planar(vec![Point::default()]),
        region(square(100.0).grown(1.0)).into(),
    );
    let miss = |encounters: &Encounters| {
        run(
            &Scene::sites(&sites, &clients),
            &question("ideal", &[1], 200.0),
            encounters,
            Method::Average,
            20_000,
        )[0]
        .retrieval
        .miss
    };
    share_agrees(miss(&encounters), 0.25, "all tracks");
    assert_eq!(miss(&encounters.with_starts_in_region(true)).mean(), 0.0);
}
