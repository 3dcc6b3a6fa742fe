//! `eval` and `map` with movement, devices and prices.

use std::f64::consts::PI;

use crate::common::*;

const CITY: &str = "--sites city.csv --region city.geojson --range 300";

#[test]
fn every_flag_reaches_the_model() {
    let folder = Folder::new();
    for expected in reference("encounters-poisson.csv").iter().step_by(7) {
        let case = ["density", "scheme", "k"]
            .map(|name| format!("--{name} {}", expected.text(name)))
            .join(" ");
        let row = &folder.rows(&format!(
            "eval --method theory {case} {}",
            encounter_flags(expected)
        ))[0];
        for column in ["miss", "delay", "wait", "cost"] {
            close(row.num(column), expected.num(column), 1e-9, row);
            assert_eq!(row.num(column), row.num(&format!("poisson_{column}")));
        }
        for column in ["device_share", "site_share", "origin_share"] {
            assert!(
                (row.num(column) - expected.num(column)).abs() < 1e-9,
                "{row:?}"
            );
        }
    }
    let cost = |flags: &str| {
        folder.rows(&format!(
            "eval --method theory --k 1 --origin-cost 0 {flags}"
        ))[0]
            .num("cost")
    };
    close(
        cost("--reference-distance 50"),
        4.0 * cost(""),
        1e-12,
        "reference distance",
    );
}

#[test]
fn the_new_columns_come_only_with_a_new_flag() {
    let folder = Folder::new();
    let has_delay = |flags| {
        folder.rows(&format!("eval --method theory --k 1 {flags}"))[0]
            .0
            .contains_key("delay")
    };
    assert_eq!(
        ["", "--site-cost 1", "--device-density 5", "--deadline 1"].map(has_delay),
        [false, true, true, true]
    );
}

#[test]
fn the_output_does_not_depend_on_threads() {
    let folder = Folder::new();
    for method in ["average", "simulate"] {
        let line = format!(
            "eval {CITY} --k 2,5 --speed 0,14 --deadline 30 --device-density 20 --method {method} --samples 50000 --format csv"
        );
        assert_eq!(
            folder.run(&format!("{line} --threads 1")),
            folder.run(&format!("{line} --threads 3"))
        );
    }
}

#[test]
fn the_largest_k_rises_with_the_speed() {
    let rows = Folder::new().rows("eval --method theory --scheme ideal --range 300 --speed 0,14 --deadline 60 --target-miss 0.01");
    // A Poisson count of mean 5.18 is 0 with a chance of 0.006; one of 14.42 is under 6 with 0.004,
    // and under 7 with 0.011.
    let found: Vec<_> = rows
        .iter()
        .map(|row| (row.int("speed"), row.int("max_k")))
        .collect();
    assert_eq!(found, [(0, 1), (14, 6)]);
}

#[test]
fn the_figures_and_the_report_tell_what_is_gained() {
    let folder = Folder::new();
    folder.run("eval --method theory --density 3 --scheme ideal --range 300 --k 1 --speed 1,14 --deadline 60 --device-density 30 --out one");
    // exp(-3 * 0.2827), exp(-3 * 0.7867), and that times exp(-30 * 0.1994).
    let report = folder.read("one/report.html");
    for words in [
        "sites alone, the miss is 43%",
        "deadline of 60, the miss is 9.4%",
        "as well, the miss is 0.024%",
    ] {
        assert!(report.contains(words), "{words}");
    }
    assert!(
        folder
            .read("one/delay.svg")
            .contains("speed (m per time unit)")
    );

    folder.run(&format!("eval {CITY} --k 1..4 --speed 0,14 --deadline 60 --device-density 0,30 --samples 5000 --out many"));
    for name in ["delay", "miss", "cost", "shares"] {
        assert!(
            folder
                .read(&format!("many/{name}.svg"))
                .contains("k (parts of the file)")
        );
    }
    assert!(folder.read("many/cost_by_speed.svg").contains("at k = 4"));
    assert!(
        folder
            .read("many/miss_by_device_density.svg")
            .contains("device density (per km²)")
    );
}

/// A row of sites 1 km apart, and a client that drives along it at 10 m per unit of time.
fn on_a_road() -> Folder {
    let folder = Folder::new();
    let sites: String = (-3..=9)
        .map(|site| format!("{},0\n", 1000 * site))
        .collect();
    folder.write("road.csv", format!("x,y\n{sites}"));
    folder.write("drive.csv", "id,time,x,y\ncar,0,0,0\ncar,450,4500,0\n");
    folder
}

#[test]
fn a_trace_is_followed_among_sites_that_span_no_area() {
    let line = "eval --sites road.csv --trace drive.csv --deadline 50 --range 100 --k 1 --scheme ideal --samples 50000";
    let row = &on_a_road().rows(line)[0];
    // Of each kilometre, a request from the first 300 m of the 800 out of range gets no site in time.
    within_errors((row.num("miss"), row.num("miss_se")), 0.3, 0.003, row);
    within_errors(
        (row.num("delay"), row.num("delay_se")),
        0.3 * 50.0 + 0.5 * 25.0,
        0.1,
        row,
    );
    close(row.num("speed"), 10.0, 1e-9, row);
}

#[test]
fn a_trace_in_degrees_is_measured_on_the_ground() {
    let folder = Folder::new();
    // A hundredth of a degree northwards is 1,112.7 m at this latitude.
    folder.write(
        "north.csv",
        "id,time,lon,lat\na,0,13.4,52.5\na,100,13.4,52.51\n",
    );
    let row = &folder.rows(
        "eval --density 3 --trace north.csv --deadline 50 --range 200 --k 1 --samples 100000",
    )[0];
    close(row.num("speed"), 11.127, 1e-4, row);
    let miss = (-3.0 * (PI * 0.04 + 0.4 * 0.55635)).exp();
    close(row.num("poisson_miss"), miss, 1e-4, row);
    within_errors((row.num("miss"), row.num("miss_se")), miss, 0.02, row);
}

#[test]
fn the_map_draws_the_way_and_the_caches_met() {
    let folder = on_a_road();
    let rows = folder.rows("map --sites road.csv --trace drive.csv --deadline 450 --range 100 --k 3 --scheme ideal --out way.geojson");
    let met: Vec<_> = rows
        .iter()
        .map(|row| [row.num("x"), row.num("time").round(), row.num("distance")])
        .collect();
    assert_eq!(
        met,
        [
            [0.0, 0.0, 0.0],
            [1000.0, 90.0, 100.0],
            [2000.0, 190.0, 100.0]
        ]
    );
    let map: serde_json::Value = serde_json::from_str(&folder.read("way.geojson")).unwrap();
    let features = map["features"].as_array().unwrap();
    let path = features
        .iter()
        .find(|feature| feature["properties"]["layer"] == "path")
        .unwrap();
    assert_eq!(
        path["geometry"]["coordinates"],
        serde_json::json!([[0.0, 0.0], [4500.0, 0.0]])
    );
    folder.run("map --range 300 --speed 14 --deadline 60 --device-density 300 --out way.svg");
    assert!(folder.read("way.svg").contains("device, used"));
}

#[test]
fn paths_that_run_off_the_data_get_a_warning() {
    let folder = Folder::new();
    let warns = |speed| {
        let line = format!(
            "eval --sites city.csv --range 100 --k 1 --speed {speed} --deadline 100 --samples 1000"
        );
        folder.run(&line).1.contains("past the edge of the data")
    };
    assert_eq!([0, 50].map(warns), [false, true]);
}

#[test]
fn settings_that_make_no_sense_are_refused() {
    let folder = on_a_road();
    let refusals: [(&str, &[&str]); 15] = [
        ("--speed 14", &["--speed", "--deadline"]),
        ("--trace drive.csv", &["--trace", "--deadline"]),
        (
            "--device-density 5 --device-speed 1",
            &["--device-speed", "--deadline"],
        ),
        ("--speed -1 --deadline 5", &["--speed", "-1"]),
        ("--deadline -5", &["--deadline", "-5"]),
        ("--device-density -3", &["--device-density", "negative"]),
        ("--origin-cost -1", &["--origin-cost", "-1"]),
        ("--device-range 50", &["--device-range", "--device-density"]),
        (
            "--device-density 5 --device-lifetime 9",
            &["--device-lifetime", "--interval"],
        ),
        ("--deadline 5 --cap 900", &["--cap", "--range"]),
        ("--density 0", &["--density", "--device-density"]),
        (
            "--trace drive.csv --deadline 5 --speed 1",
            &["--trace", "--speed"],
        ),
        (
            "--trace drive.csv --deadline 5 --device-density 1",
            &["--trace", "--device-density"],
        ),
        (
            "--trace drive.csv --deadline 5 --method theory",
            &["--trace", "theory"],
        ),
        (
            "--sites city.csv --placement part --device-density 1",
            &["--placement", "--device-density"],
        ),
    ];
    for (flags, words) in refusals {
        folder.fails(&format!("eval {flags}"), 2, words);
    }
    folder.fails(
        "eval --trace drive.csv --deadline 500",
        2,
        &["longer than every track", "450"],
    );
    folder.fails("generate --density 0 --window 0,0,9,9", 2, &["--density"]);
}
