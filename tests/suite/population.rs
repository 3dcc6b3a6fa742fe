//! Clients who are spread over the cells of a raster or over districts.

use std::f64::consts::{PI, TAU};

use cachescape::Stop;
use cachescape::evaluate::{Method, Scene, evaluate};
use cachescape::geometry::geo::{self, Area, BooleanOps};
use cachescape::geometry::{Clients, Frame, Point, Population, Rect, Region};
use proptest::prelude::*;

use crate::common::*;

/// Two cells of 1 km with 100 and 300 people, and one site in the middle of the first.
const GRID: &str = "ncols 2\nnrows 1\nxllcorner 1000\nyllcorner 1000\ncellsize 1000\n100 300\n";
/// With a range of 300 m.
const HIT: f64 = 0.25 * PI * 0.3 * 0.3;

fn two_cells() -> Folder {
    let folder = Folder::new();
    folder.write("grid.asc", GRID);
    folder.write("site.csv", "x,y\n1500,1500\n");
    folder
}

#[test]
fn people_are_spread_over_their_cell_under_every_method() {
    let folder = two_cells();
    for flags in [
        "",
        "--method simulate --samples 200000",
        "--speed 0 --deadline 5",
    ] {
        let row = &folder.rows(&format!(
            "eval --sites site.csv --clients grid.asc --k 1 --scheme uncoded --range 300 {flags}"
        ))[0];
        within_errors((row.num("hit"), row.num("miss_se")), HIT, 1e-3, flags);
        assert_eq!(row.num("density"), 0.5);
    }
    let row = &folder.rows(
        "eval --clients grid.asc --density 2 --k 1 --scheme uncoded --range 300 --precision 0.004",
    )[0];
    within_errors(
        (row.num("miss"), row.num("miss_se")),
        (-2.0 * PI * 0.09).exp(),
        4e-3,
        "a process",
    );
}

#[test]
fn the_intervals_hold_for_a_small_and_crowded_district() {
    let district = |west: f64, side: f64| {
        region(Rect::new(Point::new(west, 0.0), Point::new(west + side, side)).unwrap())
    };
    let districts = [
        (district(0.0, 10.0), 70.0),
        (district(1000.0, 30_000.0), 30.0),
    ];
    let clients = Clients::from(Population::from_districts(&districts).unwrap());
    let sites = planar(vec![Point::new(5.0, 5.0), Point::new(9000.0, 9000.0)]);
    let miss = |seed| {
        let (question, effort) = (
            question("uncoded", &[1], 4.0),
            effort(Stop::Samples(20_000), seed),
        );
        evaluate(
            &Scene::sites(&sites, &clients),
            &question,
            Method::Average,
            &effort,
        )
        .unwrap()[0]
            .miss
            .estimate()
    };
    let disc = PI * 16.0;
    covers_95_percent(
        (0..200).map(miss),
        1.0 - 0.7 * disc / 100.0 - 0.3 * disc / 9e8,
        "miss",
    );
}

#[test]
fn a_raster_of_constant_density_gives_what_its_outline_gives() {
    let folder = Folder::new();
    folder.run("generate --window 0,0,5000,5000 --density 8 --out sites.csv");
    folder.write(
        "l.asc",
        "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 1000\ncellsize 1000\n7 -9999 -9999\n7 7 7\n",
    );
    folder.write(
        "l.wkt",
        "POLYGON((1000 1000,4000 1000,4000 2000,2000 2000,2000 3000,1000 3000,1000 1000))",
    );
    folder.write(
        "all.asc",
        "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2345\n7 7\n7 7\n",
    );
    let run = |flags| {
        folder.rows(&format!(
            "eval --sites sites.csv --k 1,3 --range 400 --samples 200000 {flags}"
        ))
    };
    let outline = run("--region l.wkt");
    for flags in ["--clients l.asc", "--clients all.asc --region l.wkt"] {
        for (row, expected) in run(flags).iter().zip(&outline) {
            for (column, largest) in [("miss", 1e-3), ("wait", 1e-3 * expected.num("wait"))] {
                let error = |row: &Row| row.num(&format!("{column}_se"));
                within_errors(
                    (row.num(column), error(row).hypot(error(expected))),
                    expected.num(column),
                    largest,
                    flags,
                );
            }
            close(row.num("density"), expected.num("density"), 1e-6, flags);
        }
    }
}

#[test]
fn the_report_counts_the_people_who_miss_and_the_map_shows_them() {
    let folder = two_cells();
    let flags = "--sites site.csv --clients grid.asc";
    folder.run(&format!(
        "eval {flags} --k 1 --scheme uncoded --range 300 --out out"
    ));
    // 400 times one less the hit is 371.7.
    let page = folder.read("out/report.html");
    assert!(
        page.contains("Of the 400 people")
            && page.contains("about 372 (93%)")
            && page.contains("people per km²")
    );
    folder.run(&format!("map {flags} --out map.geojson"));
    let map: serde_json::Value = serde_json::from_str(&folder.read("map.geojson")).unwrap();
    let people = |feature: &serde_json::Value| {
        let ring = &feature["geometry"]["coordinates"][0];
        let side =
            |axis: usize| (ring[2][axis].as_f64().unwrap() - ring[0][axis].as_f64().unwrap()).abs();
        Some(feature["properties"]["people_per_km2"].as_f64()? * side(0) * side(1) * 1e-6)
    };
    close(
        map["features"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(people)
            .sum(),
        400.0,
        0.01,
        "people",
    );
}

#[test]
fn only_the_points_inside_a_region_count_and_a_plan_follows_the_people() {
    let folder = two_cells();
    folder.write(
        "points.csv",
        "x,y,weight\n1500,1600,1\n1900,1900,3\n2500,1500,50\n",
    );
    let row = &folder.rows(
        "eval --sites site.csv --clients points.csv --window 1000,1000,2000,2000 --k 1 --range 300",
    )[0];
    assert_eq!(row.num("hit"), 0.25);
    folder.write("two.csv", "x,y\n1500,1500\n2500,1500\n");
    let plan = folder.rows("place --sites two.csv --clients grid.asc --k 1 --caches 1 --range 300 --minimize miss --precision 0.003");
    within_errors(
        (plan[1].num("hit"), plan[1].num("miss_se")),
        3.0 * HIT,
        3e-3,
        "plan",
    );
}

#[test]
fn the_same_seed_gives_the_same_bytes_on_any_threads() {
    let folder = two_cells();
    let run = |threads| {
        folder.run(&format!("eval --sites site.csv --clients grid.asc --k 1 --samples 99999 --format csv --threads {threads}")).0
    };
    assert_eq!(run(1), run(3));
}

/// A star around a centre, with a hole.
fn star(centre: f64, radii: &[f64]) -> Vec<Vec<Point>> {
    let ring = |scale: f64| {
        let corner = |(index, radius): (usize, &f64)| {
            let (sin, cos) = (TAU * index as f64 / radii.len() as f64).sin_cos();
            Point::new(
                4e6 + centre + scale * radius * cos,
                5e6 + scale * radius * sin,
            )
        };
        radii.iter().enumerate().map(corner).collect()
    };
    vec![ring(1.0), ring(0.3)]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_region_keeps_the_share_of_a_district_that_it_covers(
        radii in prop::collection::vec(400.0..1000.0, 5..200),
        others in prop::collection::vec(400.0..1000.0, 5..200),
        offset in 1.0..500.0,
    ) {
        let [district, cut] = [star(0.0, &radii), star(offset, &others)];
        let in_geo = |rings: &[Vec<Point>]| {
            let ring = |ring: &[Point]| ring.iter().map(|at| (at.x - 4e6, at.y - 5e6)).collect();
            geo::Polygon::new(ring(&rings[0]), vec![ring(&rings[1])])
        };
        let (area, shared) = (in_geo(&district).unsigned_area(), in_geo(&district).intersection(&in_geo(&cut)).unsigned_area());
        let [district, cut] = [district, cut].map(|rings| Region::from_polygons(Frame::PLANAR, &[rings]).unwrap());
        let people = Population::from_districts(&[(district, 1000.0)]).unwrap();
        close(people.area_km2(), area * 1e-6, 1e-6, "area");
        close(people.within(&cut).unwrap().people(), 1000.0 * shared / area, 1e-5, "share");
    }
}
