//! Plots, maps and the report.

use std::collections::BTreeSet;

use quick_xml::events::Event;
use serde_json::Value;

use crate::common::*;

/// The names of the elements of a well-formed document.
fn elements(svg: &str) -> BTreeSet<String> {
    let (mut reader, mut names) = (quick_xml::Reader::from_str(svg), BTreeSet::new());
    assert!(
        svg.split('"')
            .filter(|value| !value.starts_with("data:"))
            .all(|value| !value.contains("NaN") && value != "inf")
    );
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                names.insert(tag.name().as_ref().to_string());
            }
            Event::Eof => return names,
            _ => {}
        }
    }
}

pub fn features(folder: &Folder, name: &str, layer: &str) -> Vec<Value> {
    let map: Value = serde_json::from_str(&folder.read(name)).unwrap();
    map["features"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|feature| feature["properties"]["layer"] == layer)
        .cloned()
        .collect()
}

#[test]
fn eval_writes_results_settings_curves_and_a_report_that_stands_alone() {
    let folder = Folder::new();
    let (csv, _) = folder
        .run("eval --sites city.csv --region city.geojson --range 2km --samples 30000 --format csv --png --out out");
    assert_eq!(folder.read("out/results.csv"), csv);
    let record: Value = serde_json::from_str(&folder.read("out/run.json")).unwrap();
    assert_eq!(
        (
            &record["seed"],
            &record["settings"]["k"],
            &record["settings"]["exponent"]
        ),
        (&1.into(), &"1..20".into(), &"2".into())
    );
    assert_eq!(
        record["inputs"][0]["sha256"],
        cachescape::input::checksum(folder.path("city.csv")).unwrap()
    );
    let again = record["command_line"]
        .as_str()
        .unwrap()
        .strip_prefix("cachescape")
        .unwrap();
    assert_eq!(folder.run(&format!("{again} --format csv")).0, csv);
    for plot in ["wait", "miss", "hit"] {
        assert!(elements(&folder.read(&format!("out/{plot}.svg"))).contains("circle"));
        assert!(
            std::fs::read(folder.path(&format!("out/{plot}.png")))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
    }
    let page = folder.read("out/report.html");
    assert!(
        page.contains("the largest k with a miss of at most 1% is")
            && page.contains("Poisson theory is furthest off")
    );
    assert!(
        !page
            .replace("xmlns=\"http://www.w3.org/2000/svg\"", "")
            .contains("http:")
            && !page.contains("https:")
            && !page.contains("<script")
    );
}

#[test]
fn the_checksum_is_sha256() {
    let sum = cachescape::input::checksum(Folder::new().write("abc", "abc")).unwrap();
    assert_eq!(
        sum,
        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    );
}

#[test]
fn curves_follow_whatever_is_swept() {
    let folder = Folder::new();
    for (flags, label) in [
        ("--range 300..900:200", "range (m)"),
        ("--availability 0.5,1", "availability"),
        ("--lifetime 1 --interval 0,1", "repair interval"),
    ] {
        folder.run(&format!("eval --method theory --k 4 {flags} --out out"));
        assert!(
            folder.read("out/hit.svg").contains(&format!(">{label}")),
            "{flags}"
        );
    }
}

#[test]
fn every_map_comes_as_svg_png_and_geojson() {
    let folder = Folder::new();
    for show in [
        "sites --voronoi",
        "retrieval --at -30.01,45.005",
        "miss",
        "wait --scheme ideal",
    ] {
        for ending in ["svg", "png", "geojson"] {
            folder.run(&format!(
                "map --sites city.csv --region city.geojson --show {show} --out map.{ending}"
            ));
        }
        assert!(
            elements(&folder.read("map.svg")).contains("text")
                && folder.read("map.svg").contains("m</text>")
        );
        assert!(
            std::fs::read(folder.path("map.png"))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
        let at = &features(&folder, "map.geojson", "site")[0]["geometry"]["coordinates"];
        assert!(
            (at[0].as_f64().unwrap() + 30.0).abs() < 0.1
                && (at[1].as_f64().unwrap() - 45.0).abs() < 0.1,
            "{show}"
        );
    }
}

#[test]
fn a_heat_map_averages_to_what_eval_finds() {
    let folder = Folder::new();
    let flags = "--sites city.csv --region city.geojson --k 4 --availability 0.8";
    folder.run(&format!("map {flags} --show miss --out miss.geojson"));
    let cells = features(&folder, "miss.geojson", "miss");
    for row in folder.rows(&format!("eval {flags} --samples 100000")) {
        let mean = cells
            .iter()
            .map(|cell| cell["properties"][row.text("scheme")].as_f64().unwrap())
            .sum::<f64>()
            / cells.len() as f64;
        close(mean, row.num("miss"), 0.01, row);
    }
}

#[test]
fn voronoi_edges_lie_midway_between_their_two_nearest_sites() {
    let folder = Folder::new();
    folder.run("generate --window 0,0,2000,2000 --out sites.csv");
    folder.run("map --sites sites.csv --voronoi --out map.geojson");
    let sites: Vec<(f64, f64)> = rows(folder.read("sites.csv").as_bytes())
        .iter()
        .map(|row| (row.num("x"), row.num("y")))
        .collect();
    let edges: Vec<[[f64; 2]; 2]> = serde_json::from_value(
        features(&folder, "map.geojson", "voronoi")[0]["geometry"]["coordinates"].clone(),
    )
    .unwrap();
    assert!(edges.len() > 2 * sites.len());
    for [x, y] in edges.into_iter().flatten() {
        let mut distances: Vec<f64> = sites
            .iter()
            .map(|site| (site.0 - x).hypot(site.1 - y))
            .collect();
        distances.sort_by(f64::total_cmp);
        assert!(distances[1] - distances[0] < 0.01);
    }
}

#[cfg(unix)]
#[test]
fn a_users_text_stays_text() {
    let (folder, name, label) = (Folder::new(), "<script>a&'\".csv", "<img/src=x>\u{1b}");
    let sites = (0..12).map(|at| {
        format!(
            "{},{},{},\"=HYPERLINK(\"\"x\"\")\",@a,-5\n",
            1000 + 97 * at,
            211 * at % 900,
            [label, "b"][at % 2]
        )
    });
    folder.write(
        name,
        format!(
            "x,y,holds,+note,handle,level\n{}",
            sites.collect::<String>()
        ),
    );
    folder.run(&format!(
        "eval --sites {name} --placement holds --samples 999 --out out"
    ));
    let page = folder.read("out/report.html");
    assert!(
        !page.contains("<script")
            && !page.contains("<img")
            && page.contains("&lt;script&gt;a&amp;")
            && page.contains("&lt;img/src=x&gt;")
    );
    folder.run(&format!(
        "map --sites {name} --placement holds --out map.svg"
    ));
    assert!(
        elements(&folder.read("map.svg")).is_subset(
            &["svg", "rect", "text", "polygon", "polyline", "circle"]
                .map(String::from)
                .into()
        )
    );
    folder.run(&format!(
        "map --sites {name} --placement holds --out map.geojson"
    ));
    assert_eq!(
        features(&folder, "map.geojson", "site")[0]["properties"]["class"],
        format!("part {label}")
    );
    folder.run(&format!(
        "place --sites {name} --k 2 --samples 999 --out plan.csv"
    ));
    let row = &rows(folder.read("plan.csv").as_bytes())[0];
    assert_eq!(
        [row.text("'+note"), row.text("handle"), row.text("level")],
        ["'=HYPERLINK(\"x\")", "'@a", "-5"]
    );
}

#[test]
fn a_map_of_given_clients_draws_them_and_reports_what_they_see() {
    let folder = Folder::new();
    folder.write("sites.csv", "x,y\n1000,1000\n1100,1000\n6000,6000\n");
    folder.write("clients.csv", "x,y\n1050,1000\n6000,6100\n");
    let flags =
        "map --sites sites.csv --clients clients.csv --k 1 --scheme ideal --out map.geojson";
    let row = &folder.rows(&format!("{flags} --show miss --availability 0.5"))[0];
    assert_eq!((row.num("lowest"), row.num("highest")), (0.25, 0.5));
    assert_eq!(features(&folder, "map.geojson", "client").len(), 2);
}

#[test]
fn a_map_gives_no_miss_beneath_the_tolerance_of_the_chain() {
    let folder = Folder::new();
    let (csv, notes) = folder
        .run("map --density 500 --window 0,0,300,300 --show miss --scheme uncoded --format csv --out map.geojson");
    assert!(
        rows(csv.as_bytes())[0].num("highest") == 0.0 && notes.contains("under 1e-15"),
        "{csv} {notes}"
    );
    assert!(
        features(&folder, "map.geojson", "miss")
            .iter()
            .all(|cell| cell["properties"]["uncoded"] == 0.0)
    );
}

/// How often a figure has exactly this text.
fn times_written(svg: &str, text: &str) -> usize {
    svg.matches(&format!(">{text}</text>")).count()
}

#[test]
fn panels_share_their_axes_and_one_legend() {
    let folder = Folder::new();
    folder.run("eval --method theory --k 1..6 --range 200..700:100 --out out");
    let svg = folder.read("out/hit.svg");
    // Six panels stand in two rows of three.
    assert_eq!(times_written(&svg, "range 200 m"), 1);
    assert_eq!(times_written(&svg, "range 700 m"), 1);
    assert_eq!(times_written(&svg, "uncoded"), 1);
    assert_eq!(times_written(&svg, "k (parts of the file)"), 3);
    assert_eq!(times_written(&svg, "0.4"), 2);
}

#[test]
fn series_at_one_x_become_labelled_points() {
    let folder = Folder::new();
    folder.run("eval --sites city.csv --k 4 --samples 9999 --out out");
    let svg = folder.read("out/hit.svg");
    assert!(svg.contains("at k = 4</text>"));
    assert_eq!(times_written(&svg, "k (parts of the file)"), 0);
    assert_eq!(times_written(&svg, "coded:256"), 1);
}

#[test]
fn the_gain_of_coding_is_drawn_only_where_the_waits_are_hard_to_tell_apart() {
    let folder = Folder::new();
    folder.run("eval --method theory --k 1..8 --range 100 --out close");
    folder.run("eval --method theory --k 1..20 --range 5km --out apart");
    folder.run("eval --method theory --k 1..8 --range 100,101 --scheme coded --out alone");
    assert!(folder.path("close/coding_gain.svg").exists());
    assert!(!folder.path("apart/coding_gain.svg").exists());
    assert!(folder.path("alone/wait_per_part.svg").exists());
}
