//! `--method exact` against references, closed forms and sampling.

use std::f64::consts::PI;

use cachescape::coding::Placement;
use cachescape::evaluate::{Method, Question, Scene, evaluate};
use cachescape::geometry::{Clients, Frame, LonLat, Point, Region, Sites};
use cachescape::{Effort, Progress, Stop, coverage};
use proptest::prelude::*;

use crate::common::*;

/// A scratch folder with the sites and regions of the reference.
pub fn with_layouts() -> Folder {
    let folder = Folder::new();
    for name in [
        "scatter-sites",
        "scatter-region",
        "lattice-sites",
        "lattice-region",
    ] {
        let file = root().join(format!("tests/reference/coverage/{name}.csv"));
        folder.write(name, std::fs::read(file).unwrap());
    }
    folder
}

pub const SCATTER: &str = "--sites scatter-sites --region scatter-region";

/// Compares the rows of a command with those of the reference for its case.
#[track_caller]
pub fn meets_reference(case: &str, rows: &[Row], tolerance: impl Fn(f64) -> f64) {
    let expected: Vec<Row> = reference("coverage.csv")
        .into_iter()
        .filter(|row| row.text("case") == case)
        .collect();
    assert!(expected.len() >= 24);
    for expected in expected {
        let is_it = |row: &&Row| {
            ["range", "scheme", "k"]
                .iter()
                .all(|it| row.text(it) == expected.text(it))
        };
        let (row, miss) = (rows.iter().find(is_it).unwrap(), expected.num("miss"));
        assert!(
            (row.num("miss") - miss).abs() <= tolerance(miss) && row.num("miss_se") == 0.0,
            "{row:?} {expected:?}"
        );
    }
}

#[test]
fn the_reference_is_met_down_to_a_hole_of_a_square_decimetre() {
    let folder = with_layouts();
    for (case, ranges) in [("scatter", "150,330,500"), ("lattice", "50,70.7,100")] {
        let flags = format!("--sites {case}-sites --region {case}-region --range {ranges}");
        let rows = folder.rows(&format!(
            "eval --method exact --scheme uncoded,coded,ideal --k 1,2,4,8 {flags}"
        ));
        meets_reference(case, &rows, |miss| 1e-6 * miss);
    }
}

#[test]
fn the_wait_for_one_site_has_its_closed_form() {
    let (sites, clients) = (
        planar(vec![Point::new(500.0, 500.0)]),
        region(square(1000.0)).into(),
    );
    for exponent in [0.5, 1.0, 2.0, 3.7] {
        let question = question("ideal", &[1], 300.0)
            .with_cap(m(400.0))
            .with_exponent(exponent);
        let row = evaluate(
            &Scene::sites(&sites, &clients),
            &question,
            Method::Exact,
            &Effort::default(),
        )
        .unwrap()[0];
        // Within the cap the mean of r^a is 2/(a + 2) of its value at the cap.
        let inside = PI * 0.4 * 0.4;
        close(
            row.wait.mean(),
            400_f64.powf(exponent) * (1.0 - inside + inside * 2.0 / (exponent + 2.0)),
            1e-9,
            exponent,
        );
        close(row.miss.mean(), 1.0 - PI * 0.3 * 0.3, 1e-13, exponent);
    }
}

#[test]
fn a_lattice_that_just_covers_has_no_miss_at_all() {
    let at = |index: u32| 5e6 + 100.0 * f64::from(index);
    let sites = planar(
        (0..49)
            .map(|index| Point::new(at(index % 7), at(index / 7)))
            .collect(),
    );
    let corners =
        cachescape::geometry::Rect::new(Point::new(at(1), at(1)), Point::new(at(5), at(5)))
            .unwrap();
    let shares =
        |range| coverage::shares(&sites, &region(corners), m(range), &Progress::default()).unwrap();
    assert_eq!(shares(50.0 * 2_f64.sqrt())[0], 0.0);
    close(shares(50.0)[1], PI / 4.0, 1e-13, "touching");
}

#[test]
fn on_the_earth_a_disc_far_from_the_centre_has_its_true_area() {
    let at = |lon, lat| LonLat::new(lon, lat).unwrap();
    let frame = Frame::centred_on(at(10.0, 50.0));
    let land = Region::between(frame, at(0.0, 42.0), at(20.0, 58.0)).unwrap();
    for place in [at(10.0, 50.0), at(19.0, 57.5), at(1.0, 42.5)] {
        let sites = Sites::new(frame, vec![frame.project(place).unwrap()]).unwrap();
        let share = coverage::shares(&sites, &land, m(2000.0), &Progress::default()).unwrap()[1];
        close(share * land.area_km2(), 4.0 * PI, 2e-5, place);
    }
}

/// Sites and corners on a lattice of 50 m touch, coincide and meet in points all the time.
fn on_lattice() -> impl Strategy<Value = Point> {
    (-1..10, -1..10).prop_map(|(x, y)| Point::new(50.0 * f64::from(x), 50.0 * f64::from(y)))
}

fn holed_region() -> Region {
    let ring = |corners: &[(f64, f64)]| corners.iter().map(|&(x, y)| Point::new(x, y)).collect();
    let outer = ring(&[
        (0.0, 0.0),
        (400.0, 0.0),
        (400.0, 250.0),
        (250.0, 400.0),
        (0.0, 400.0),
    ]);
    let hole = ring(&[
        (100.0, 100.0),
        (100.0, 200.0),
        (200.0, 200.0),
        (200.0, 100.0),
    ]);
    Region::from_polygons(Frame::PLANAR, &[vec![outer, hole]]).unwrap()
}

fn special_ranges() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![
        25.0,
        50.0,
        25.0 * 2_f64.sqrt(),
        50.0 * 2_f64.sqrt(),
        100.0,
        125.0,
        83.1,
        250.0,
    ])
}

#[track_caller]
fn agrees_with_sampling(scene: &Scene, question: &Question) {
    let run =
        |method| evaluate(scene, question, method, &effort(Stop::Samples(100_000), 1)).unwrap();
    for (exact, sampled) in run(Method::Exact).into_iter().zip(run(Method::Average)) {
        // Six standard errors with 15 degrees of freedom are passed once in 40,000 comparisons.
        let is_near = |estimate: cachescape::Estimate, truth: f64, largest: f64| {
            estimate.standard_error() <= largest
                && (estimate.mean() - truth).abs() <= 6.0 * estimate.standard_error() + 1e-9 * truth
        };
        assert!(
            is_near(sampled.miss.estimate(), exact.miss.mean(), 3e-3),
            "{exact:?} {sampled:?}"
        );
        assert!(
            is_near(sampled.wait, exact.wait.mean(), 5e-3 * exact.wait.mean()),
            "{exact:?} {sampled:?}"
        );
        assert!(exact.wait.relative_error() <= 1e-4);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn degenerate_layouts_agree_with_sampling(points in prop::collection::vec(on_lattice(), 3..40), range in special_ranges()) {
        let (sites, clients) = (planar(points), Clients::from(holed_region()));
        let question = question("uncoded,coded:2", &[1, 3], range).with_availabilities([0.8]).with_lifetime(2.0).with_intervals([1.0]);
        agrees_with_sampling(&Scene::sites(&sites, &clients), &question);
    }

    #[test]
    fn the_mean_count_in_range_is_the_sum_of_the_single_discs(points in prop::collection::vec(on_lattice(), 1..60), range in special_ranges()) {
        let mean_count = |points: &[Point]| -> f64 {
            let shares = coverage::shares(&planar(points.into()), &holed_region(), m(range), &Progress::default()).unwrap();
            shares.iter().zip(0..).map(|(share, count)| share * f64::from(count)).sum()
        };
        close(mean_count(&points), points.chunks(1).map(mean_count).sum(), 1e-11, range);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn placements_with_absent_caches_agree_with_sampling(
        held in prop::collection::vec((on_lattice(), prop::sample::subsequence(vec!["a", "b", "c", "d"], 0..=2)), 10..20),
        range in special_ranges(),
    ) {
        let (mut points, mut names): (Vec<Point>, Vec<Vec<&str>>) = held.into_iter().unzip();
        points.push(Point::new(300.0, 100.0));
        names.push(vec!["a", "b", "e"]);
        let (sites, clients, placement) = (planar(points), Clients::from(holed_region()), Placement::from_names(&names));
        let question = question("placement", &[1, 3], range).with_availabilities([1.0, 0.7]).with_lifetime(2.0).with_intervals([0.0, 1.0]);
        agrees_with_sampling(&Scene::sites(&sites, &clients).with_placement(&placement), &question);
    }
}

#[test]
fn sampling_names_the_exact_method_and_that_refuses_what_it_cannot_do() {
    let folder = with_layouts();
    let notes = |range| {
        folder
            .run(&format!(
                "eval {SCATTER} --k 1 --samples 9999 --range {range}"
            ))
            .1
    };
    assert!(notes(500).contains("--method exact") && !notes(150).contains("--method exact"));
    folder.run("generate --density 1000 --window 0,0,4000,4000 --out dense.csv");
    for (flags, words) in [
        (
            "--sites dense.csv --window 1990,1990,2010,2010 --range 3km",
            &["limited to 50 million", "--range"][..],
        ),
        ("", &["needs --sites"]),
        ("--sites city.csv --clients city.csv", &["--method average"]),
        (
            "--sites city.csv --speed 1 --deadline 1",
            &["--method average"],
        ),
        (
            "--sites city.csv --samples 100",
            &["--samples has no effect"],
        ),
    ] {
        folder.fails(&format!("eval --quiet --method exact {flags}"), 2, words);
    }
}

#[test]
fn exact_results_are_the_same_bytes_on_any_threads() {
    let folder = with_layouts();
    let run = |threads| {
        folder.run(&format!("eval --method exact --sites city.csv --placement radio --availability 0.9 --range 300 --format csv --threads {threads}")).0
    };
    assert_eq!(run(1), run(3));
}
