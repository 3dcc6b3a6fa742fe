use std::f64::consts::PI;

use cachescape::Stop;
use cachescape::churn::{Area, Churn, Mobility, Outcome, Policy};
use cachescape::coding::{Code, Ldpc};
use cachescape::geometry::{Frame, Point, Region, Track};
use cachescape::repair::node::NodeRepair;
use cachescape::repair::periodic::Periodic;
use cachescape::repair::threshold::{Speed, Strategy, Threshold, Variant};

use crate::common::*;

fn run(churn: &Churn, code: &str, policy: Policy, requests: u64, seed: u64) -> Outcome {
    churn
        .simulate(
            &code.parse().unwrap(),
            policy,
            &effort(Stop::Samples(requests), seed),
        )
        .unwrap()
}

/// A flat price, and a range that covers the disc.
fn flat() -> Churn {
    let mut churn = Churn::default();
    (churn.range, churn.exponent) = (m(1000.0), 0.0);
    churn
}

#[test]
fn with_no_geometry_the_costs_are_those_of_periodic_repair() {
    for (code, interval) in [
        ("mds:10,2", 1.0),
        ("msr:10,2,9", 0.1),
        ("mbr:8,5,6", 0.3),
        ("replication:5", 0.0),
        ("replication:1", 0.4),
    ] {
        let outcome = run(&flat(), code, Policy::Periodic(interval), 2_000_000, 1);
        let costs = Periodic::new(code.parse().unwrap(), flat().cell)
            .unwrap()
            .at(interval)
            .unwrap();
        agrees(outcome.repair_cost, costs.repair, code);
        agrees(outcome.download_cost, costs.download, code);
        agrees(outcome.cost, costs.total(), code);
        share_agrees(outcome.miss, costs.p_bs, code);
        assert!(outcome.cost.relative_error() < 0.02 && outcome.theory.cost == Some(costs.total()));
    }
}

#[test]
fn with_no_geometry_loss_and_cost_are_those_of_threshold_repair() {
    for (code, threshold, strategy, rate) in [
        ("msr:10,4,6", 5, Strategy::Distributed, Some(10.0)),
        ("mbr:10,4,6", 7, Strategy::Centralized, Some(4.0)),
        ("msr:10,4,6", 4, Strategy::Distributed, None),
    ] {
        let mut churn = flat();
        churn.repair_rate = rate;
        let outcome = run(
            &churn,
            code,
            Policy::Threshold(threshold, strategy),
            100_000,
            1,
        );
        let chain = Threshold::new(
            code.parse().unwrap(),
            strategy,
            1.0,
            rate.map_or(Speed::Instant, Speed::Rate),
            Variant::Continuing,
        )
        .unwrap()
        .at(threshold)
        .unwrap();
        match outcome.time_to_loss {
            Some(time) => agrees(time, chain.mttdl, code),
            None => agrees(outcome.repair_cost, chain.traffic_rate, code),
        }
        assert_eq!(outcome.losses == 0, rate.is_none());
        agrees(outcome.cost, outcome.theory.cost.unwrap(), code);
    }
}

fn in_cell(row: &Row) -> (Churn, String, Policy) {
    let mut churn = Churn::default();
    (churn.area, churn.range, churn.exponent) = (
        Area::Disc(m(row.num("radius"))),
        m(row.num("range")),
        row.num("exponent"),
    );
    (churn.cell.lifetime, churn.cell.request_rate) = (row.num("lifetime"), 0.05);
    (
        churn,
        format!("mds:{},{}", row.text("n"), row.text("k")),
        Policy::Periodic(row.num("interval")),
    )
}

#[test]
fn miss_and_wait_meet_the_lens_integrals() {
    for row in reference("churn-cell.csv") {
        let (churn, code, policy) = in_cell(&row);
        let outcome = run(&churn, &code, policy, 400_000, 1);
        share_agrees(outcome.miss, row.num("miss"), &row);
        agrees(outcome.wait, row.num("wait"), &row);
        close(outcome.theory.miss.unwrap(), row.num("miss"), 1e-5, &row);
        close(outcome.theory.wait.unwrap(), row.num("wait"), 1e-5, &row);
    }
}

#[test]
fn intervals_hold_the_truth_95_times_in_100() {
    let row = &reference("churn-cell.csv")[0];
    let (churn, code, policy) = in_cell(row);
    let in_space: Vec<Outcome> = (0..200)
        .map(|seed| run(&churn, &code, policy, 10_000, seed))
        .collect();
    covers_95_percent(
        in_space.iter().map(|outcome| outcome.miss.estimate()),
        row.num("miss"),
        "miss",
    );
    covers_95_percent(
        in_space.iter().map(|outcome| outcome.wait),
        row.num("wait"),
        "wait",
    );
    let total = Periodic::new("mds:10,2".parse().unwrap(), flat().cell)
        .unwrap()
        .at(1.5)
        .unwrap()
        .total();
    covers_95_percent(
        (0..200).map(|seed| run(&flat(), "mds:10,2", Policy::Periodic(1.5), 5000, seed).cost),
        total,
        "cost",
    );
}

/// One helper is the nearest of the others, and two uniform points of a disc are `radius²` apart in
/// the mean square.
#[test]
fn a_bit_costs_its_distance_over_the_reference_distance() {
    let mut churn = Churn::default();
    (churn.range, churn.reference_distance) = (m(1000.0), m(250.0));
    agrees(
        run(&churn, "replication:2", Policy::Periodic(0.0), 100_000, 1).repair_cost,
        2.0 * 4.0,
        "instant repair",
    );
    // From one survivor, the leader reads the file, and sends it on to the other newcomer.
    let cycle = 1.0 / 3.0 + 1.0 / 2.0;
    agrees(
        run(
            &churn,
            "replication:3",
            Policy::Threshold(1, Strategy::Centralized),
            100_000,
            1,
        )
        .repair_cost,
        2.0 * 4.0 / cycle,
        "centralized",
    );
}

/// In any shape, and with any turns, the mean stay is pi times the area over the perimeter and the
/// speed (Cauchy).
#[test]
fn crossing_devices_stay_as_long_as_cauchy_says() {
    let corners = [
        (0.0, 0.0),
        (1000.0, 0.0),
        (1000.0, 400.0),
        (400.0, 400.0),
        (400.0, 1000.0),
        (0.0, 1000.0),
    ];
    let ell = Region::from_polygons(
        Frame::PLANAR,
        &[vec![corners.map(|(x, y)| Point::new(x, y)).into()]],
    )
    .unwrap();
    for (area, stay) in [
        (Area::Disc(m(500.0)), PI * 500.0 / 2.0),
        (Area::Region(Box::new(ell)), PI * 640_000.0 / 4000.0),
    ] {
        for turn_time in [None, Some(200.0)] {
            let mut churn = Churn::default();
            (churn.area, churn.mobility, churn.cell.request_rate) = (
                area.clone(),
                Mobility::Direction {
                    speed: 2.0,
                    turn_time,
                },
                0.0,
            );
            let outcome = run(&churn, "mds:6,2", Policy::Periodic(100.0), 2000, 1);
            agrees(outcome.stay.unwrap(), stay / 2.0, (stay, turn_time));
            assert!(outcome.stay.unwrap().relative_error() < 0.01 && outcome.theory.miss.is_none());
        }
    }
}

/// On a line of length 1 the walker's density is 6x(1-x), so two of them are 1/10 apart in the mean
/// square. With long pauses they are uniform, and 1/6 apart.
#[test]
fn waypoint_devices_gather_in_the_middle() {
    let strip =
        cachescape::geometry::Rect::new(Point::new(0.0, 0.0), Point::new(1000.0, 0.5)).unwrap();
    for (pause, squared) in [(0.0, 0.1), (1e6, 1.0 / 6.0)] {
        let mut churn = Churn::default();
        (churn.area, churn.range) = (Area::Region(Box::new(region(strip))), m(2000.0));
        churn.mobility = Mobility::Waypoint {
            speeds: (500.0, 2000.0),
            pause,
        };
        agrees(
            run(&churn, "replication:1", Policy::Periodic(0.0), 100_000, 1).wait,
            1e6 * squared,
            pause,
        );
    }
}

#[test]
fn a_trace_is_followed_and_ends_at_the_edge() {
    let track = |fixes: &[(f64, f64)]| {
        Track::new(
            fixes
                .iter()
                .map(|&(time, x)| (time, Point::new(x, 0.0)))
                .collect(),
        )
        .unwrap()
    };
    let mut churn = Churn::default();
    (churn.area, churn.range, churn.cell.request_rate) = (Area::Unbounded, m(600.0), 0.1);
    // The two part at 10 m per unit of time, so they are out of range for the last 40 of 100.
    churn.mobility = Mobility::Trace(vec![
        track(&[(0.0, 0.0), (100.0, 0.0)]),
        track(&[(0.0, 0.0), (30.0, 300.0), (100.0, 1000.0)]),
    ]);
    let outcome = run(&churn, "replication:1", Policy::Periodic(0.0), 100_000, 1);
    share_agrees(outcome.miss, 0.4, "miss");
    agrees(
        outcome.wait,
        0.6 * 360_000.0 / 3.0 + 0.4 * 360_000.0,
        "wait",
    );
    assert_eq!((outcome.losses, outcome.repair_cost.mean()), (0, 0.0));
    churn.area = Area::Disc(m(500.0));
    let outcome = run(&churn, "replication:1", Policy::Periodic(0.0), 100_000, 1);
    close(outcome.stay.unwrap().mean(), 75.0, 1e-12, "stay");
    agrees(outcome.wait, 250_000.0 / 3.0, "wait in the disc");
}

/// With instant repair, a departure finds no spare device if at most `n` devices were there, itself
/// included.
#[test]
fn repairs_wait_when_spare_devices_run_short() {
    let mut churn = flat();
    churn.cell.devices = 3.0;
    let outcome = run(&churn, "replication:1", Policy::Periodic(0.0), 200_000, 1);
    close(
        outcome.delayed_repairs,
        3.0 * (-3.0_f64).exp() / (1.0 - (-3.0_f64).exp()),
        0.03,
        "delayed",
    );
    assert_eq!(
        run(&flat(), "mds:10,2", Policy::Periodic(0.5), 5000, 1).delayed_repairs,
        0.0
    );
    let (_, messages) =
        Folder::new().run("churn --code mds:10,2 --interval 0.5 --devices 11 --samples 5000");
    assert!(
        messages.contains("had to wait for a spare device"),
        "{messages}"
    );
}

#[test]
fn an_ldpc_code_pays_what_the_node_model_says() {
    let (mut churn, mut nodes, code) = (
        flat(),
        NodeRepair::default(),
        Code::Ldpc(Ldpc::array(35, 14).unwrap()),
    );
    (churn.holders, nodes.holders) = (Some(7), Some(7));
    let outcome = churn
        .simulate(
            &code,
            Policy::Periodic(0.4),
            &effort(Stop::Samples(20_000), 1),
        )
        .unwrap();
    let each = nodes
        .mean(&code, 0.4, &effort(Stop::Samples(200_000), 1))
        .unwrap()
        .cost(churn.cell.prices);
    agrees(
        outcome.repair_cost,
        7.0 * (1.0 - (-0.4_f64).exp()) / 0.4 * each.mean(),
        "repair",
    );
}

/// A single parity check on four symbols is the [4,3] MDS code, so its downloads have a formula.
#[test]
fn an_ldpc_download_succeeds_when_the_symbols_in_range_decode() {
    let mut churn = Churn::default();
    churn.range = m(650.0);
    let effort = effort(Stop::Samples(100_000), 1);
    let parity = churn
        .simulate(
            &Code::Ldpc(Ldpc::new(4, vec![vec![0, 1, 2, 3]]).unwrap()),
            Policy::Periodic(0.2),
            &effort,
        )
        .unwrap();
    let mds = run(&churn, "mds:4,3", Policy::Periodic(0.2), 2_000_000, 2);
    share_agrees(parity.miss, mds.theory.miss.unwrap(), "miss");
    agrees(parity.wait, mds.theory.wait.unwrap(), "wait");
    agrees(parity.cost, mds.cost.mean(), "cost");
}

/// Forty devices that stand still and report every ten units, each at its own moment. Those in
/// `leaving` go at time 50.
fn standing(leaving: std::ops::Range<u32>, step: usize) -> Churn {
    let track = |device: u32| {
        let times = (0..=if leaving.contains(&device) { 50 } else { 100 }).step_by(step);
        let at = Point::new(f64::from(device), 0.0);
        Track::new(
            times
                .map(|time| (f64::from(time) + f64::from(device) / 8.0, at))
                .collect(),
        )
        .unwrap()
    };
    let mut churn = Churn::default();
    (churn.area, churn.mobility) = (
        Area::Unbounded,
        Mobility::Trace((0..40).map(track).collect()),
    );
    churn
}

#[test]
fn the_end_of_a_recording_is_no_departure() {
    for step in [10, 100] {
        let outcome = run(
            &standing(0..0, step),
            "mds:10,3",
            Policy::Periodic(7.0),
            20_000,
            1,
        );
        assert_eq!(
            (outcome.losses, outcome.time_to_loss, outcome.stay),
            (0, None, None)
        );
        assert_eq!(
            (outcome.repair_cost.mean(), outcome.miss.mean()),
            (0.0, 0.0)
        );
        let recording = outcome.recording.unwrap();
        assert_eq!((recording.start, recording.end), (39.0 / 8.0, 100.0));
    }
    let line =
        "churn --code mds:10,3 --interval 5 --precision 0.01 --crs planar --format csv --mobility";
    let output = Folder::new()
        .command(line)
        .arg(root().join("tests/inputs/trace_ends.csv"))
        .output()
        .unwrap();
    assert_eq!(rows(&output.stdout)[0].int("losses"), 0);
}

/// All but two devices leave between two repairs, which is one loss however often it is replayed.
#[test]
fn replays_of_one_loss_are_one_loss() {
    let outcome = run(
        &standing(2..40, 10),
        "mds:10,3",
        Policy::Periodic(30.0),
        100_000,
        1,
    );
    assert_eq!((outcome.losses, outcome.time_to_loss), (1, None));
    close(
        outcome.loss_rate.mean(),
        1.0 / (100.0 - 39.0 / 8.0),
        1e-9,
        "rate",
    );
    close(
        outcome.loss_rate.standard_error(),
        outcome.loss_rate.mean(),
        1e-9,
        "the error of a count of one",
    );
}

#[test]
fn waypoint_says_that_its_speed_does_not_matter() {
    let (_, notes) = Folder::new()
        .run("churn --code mds:4,2 --interval 1 --mobility waypoint --speed 5 --samples 999");
    assert!(
        notes.contains("every --speed gives the same result")
            && notes.contains("towards the centre"),
        "{notes}"
    );
}
