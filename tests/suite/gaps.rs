//! Where clients miss: districts, gaps, and their exports.

use std::f64::consts::PI;

use cachescape::geometry::geo::{self, Area, Contains};
use serde_json::Value;

use crate::common::*;
use crate::exact::{SCATTER, with_layouts};
use crate::outputs::features;

const DISTRICTS: &str = "name,wkt
West,\"POLYGON((0 0,800 0,800 1000,0 1000,0 0))\"
=East,\"POLYGON((800 0,2000 0,2000 2000,800 2000,800 0))\"
West,\"POLYGON((0 1000,800 1000,800 2000,0 2000,0 1000))\"
";

fn with_districts() -> Folder {
    let folder = with_layouts();
    folder.write("districts.csv", DISTRICTS);
    folder.write(
        "people.asc",
        "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1000\n100 900\n",
    );
    folder
}

#[test]
fn the_rows_of_the_districts_average_to_those_of_the_city() {
    let folder = with_districts();
    for (flags, weight, weights, tolerance) in [
        ("--method exact", "area", [1.6, 2.4], 1e-6),
        ("--samples 400000", "area", [1.6, 2.4], 2e-3),
        (
            "--samples 400000 --clients people.asc",
            "people",
            [80.0, 920.0],
            2e-3,
        ),
        (
            "--samples 400000 --method simulate",
            "area",
            [1.6, 2.4],
            1e-2,
        ),
    ] {
        let line = format!(
            "eval --sites scatter-sites --region districts.csv --k 2 --scheme uncoded --range 200 {flags}"
        );
        let (city, districts) = (
            &folder.rows(&line)[0],
            folder.rows(&format!("{line} --by name")),
        );
        assert_eq!(
            [districts[0].text("district"), districts[1].text("district")],
            ["West", "'=East"]
        );
        districts
            .iter()
            .zip(weights)
            .for_each(|(row, it)| close(row.num(weight), it, 1e-6, flags));
        for column in ["miss", "wait"] {
            let sum: f64 = districts
                .iter()
                .map(|row| row.num(column) * row.num(weight))
                .sum();
            close(
                sum / weights.iter().sum::<f64>(),
                city.num(column),
                tolerance,
                (flags, column),
            );
        }
    }
    folder.fails(
        "eval --sites scatter-sites --by name",
        2,
        &["--by", "--region"],
    );
    folder.fails(
        "eval --quiet --sites scatter-sites --region districts.csv --by nam",
        2,
        &["no column 'nam'"],
    );
}

#[test]
fn the_report_shades_the_districts_and_lists_the_worst_with_the_gaps() {
    let folder = with_districts();
    let rows = folder.rows("eval --method exact --sites scatter-sites --region districts.csv --by name --k 2 --range 200 --out out");
    let page = folder.read("out/report.html");
    assert!(page.contains("The worst districts") && page.contains("The largest gaps"));
    let worst = if rows[0].num("miss") > rows[2].num("miss") {
        "West"
    } else {
        "=East"
    };
    assert!(page.contains(&format!("</thead>\n<tr><td>{worst}</td>")));
    assert!(folder.read("out/districts.svg").contains(">=East</text>"));
    let zones = features(&folder, "out/districts.geojson", "district");
    assert_eq!(zones[0]["properties"]["miss"], rows[0].num("miss"));
}

fn polygon(feature: &Value) -> geo::Polygon {
    let polygons: Vec<Vec<Vec<(f64, f64)>>> =
        serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap();
    assert_eq!(polygons.len(), 1);
    let mut rings = polygons[0].iter().cloned().map(geo::LineString::from);
    geo::Polygon::new(rings.next().unwrap(), rings.collect())
}

#[test]
fn the_gaps_add_up_to_the_miss_and_their_outlines_have_their_areas() {
    let folder = with_layouts();
    for (range, k, miss) in [(150, 1, 0.2519657), (330, 8, 0.6328089)] {
        let rows = folder.rows(&format!(
            "map --show gaps {SCATTER} --range {range} --k {k} --out gaps.geojson"
        ));
        close(
            rows.iter().map(|row| row.num("share")).sum(),
            miss,
            1e-6,
            range,
        );
        assert!(rows.len() > 1 && rows.is_sorted_by(|a, b| a.num("area") >= b.num("area")));
        for (row, feature) in rows.iter().zip(features(&folder, "gaps.geojson", "gap")) {
            let (outline, area) = (polygon(&feature), 1e6 * row.num("area"));
            // The chords of an arc lie up to 5 cm from it.
            assert!(
                (outline.signed_area() - area).abs() < 0.5 * area.sqrt() + 1e-3 * area,
                "{row:?}"
            );
            assert!(
                outline.contains(&geo::Point::new(row.num("x"), row.num("y"))),
                "{row:?}"
            );
        }
    }
}

#[test]
fn gaps_that_only_touch_stay_apart_and_a_lone_site_is_a_hole() {
    let folder = with_districts();
    let lattice =
        (0..25).map(|index| format!("{},{}\n", 1000 + index % 5 * 100, 1000 + index / 5 * 100));
    folder.write(
        "lattice.csv",
        format!("x,y\n{}", lattice.collect::<String>()),
    );
    let gaps =
        |flags: &str| folder.rows(&format!("map --show gaps --k 1 {flags} --out gaps.geojson"));
    let rows = gaps("--sites lattice.csv --window 1000,1000,1400,1400 --range 50");
    assert_eq!(rows.len(), 16);
    rows.iter()
        .for_each(|row| close(row.num("area"), 0.01 * (1.0 - PI / 4.0), 1e-9, row));
    folder.write("lone.csv", "x,y\n1500,500\n");
    let rows = gaps("--sites lone.csv --clients people.asc --range 300");
    assert_eq!(
        polygon(&features(&folder, "gaps.geojson", "gap")[0])
            .interiors()
            .len(),
        1
    );
    close(
        rows[0].num("people"),
        1000.0 - 900.0 * PI * 0.09,
        1e-4,
        rows,
    );
    let (table, notes) = folder.run("map --show gaps --k 1 --sites lone.csv --window 1400,400,1600,600 --format csv --out gaps.svg");
    assert!(
        table.lines().count() == 1 && notes.contains("no gaps"),
        "{table}{notes}"
    );
}

#[test]
fn a_gap_under_a_placement_lacks_a_part() {
    let folder = Folder::new();
    folder.write(
        "sites.csv",
        "x,y,part\n1000,1000,a\n1000,1001,a\n1300,1000,b\n1100,1000,\n",
    );
    let flags =
        "--sites sites.csv --placement part --merge off --window 900,900,1400,1100 --range 300";
    let share: f64 = folder
        .rows(&format!("map --show gaps {flags} --out gaps.svg"))
        .iter()
        .map(|row| row.num("share"))
        .sum();
    let sampled = &folder.rows(&format!("eval {flags}"))[0];
    within_errors(
        (sampled.num("miss"), sampled.num("miss_se")),
        share,
        1e-4,
        "gaps",
    );
}

#[test]
fn a_map_as_geojson_keeps_the_columns_of_its_sites_and_has_the_cells_that_are_asked_for() {
    let folder = Folder::new();
    folder.write(
        "sites.csv",
        "x,y,owner,layer\n1000,1000,A,up\n1000,1000,B,up\n2000,1500,C,down\n",
    );
    let flags = "map --sites sites.csv --window 900,900,2100,1600 --out map.geojson";
    for show in ["sites", "gaps --k 1", "miss --cell-size 50"] {
        folder.run(&format!("{flags} --show {show}"));
        let site = &features(&folder, "map.geojson", "site")[0]["properties"];
        assert_eq!([&site["owner"], &site["layer_"]], ["A; B", "up"], "{show}");
    }
    let cells = features(&folder, "map.geojson", "miss");
    let ring = &cells[0]["geometry"]["coordinates"][0];
    assert_eq!(
        ring[2][0].as_f64().unwrap() - ring[0][0].as_f64().unwrap(),
        50.0
    );
    assert_eq!(cells.len(), 24 * 14);
    folder.fails(
        &format!("{flags} --quiet --show miss --cell-size 0.1"),
        2,
        &["--cell-size must be from 1 m"],
    );
}
