//! Files that are easy to misread in silence, and the revision that their reading reports.

use cachescape::input::{ReadOptions, Report, read_clients, read_region, read_sites};

use crate::common::*;
use crate::sample::forms;

/// A scratch folder with the files of tests/inputs.
pub fn with_inputs() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(root().join("tests/inputs")).unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(
            entry.path(),
            folder.path(entry.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    folder
}

/// The report on a text that is read as sites. The system and the columns may be empty.
#[track_caller]
pub fn report_on(text: impl AsRef<[u8]>, crs: &str, columns: &str) -> Report {
    let mut options = ReadOptions::default();
    options.crs = crs.parse().ok();
    options.columns = columns.split_terminator(',').map(String::from).collect();
    read_sites(Folder::new().write("file", text), &options)
        .unwrap()
        .report()
        .clone()
}

/// The westernmost longitude and the southernmost latitude, to 0.0001 degrees.
#[track_caller]
pub fn assert_south_west(report: &Report, lon: f64, lat: f64) {
    let [west, south, ..] = report.bounds.unwrap().edges();
    assert!(
        (west - lon).abs() < 1e-4 && (south - lat).abs() < 1e-4,
        "{lon} {lat}: {report:?}"
    );
}

#[test]
fn the_sample_files_give_their_reference_values() {
    let folder = with_inputs();
    for (flags, column, value) in [
        ("base.csv --region rel_geom2.osm", "area", 173.777),
        ("base.csv --region rel_enclave.osm", "area", 145.091),
        ("base.csv --region rel_hole.osm", "area", 145.091),
        ("skel.json", "sites", 6.0),
        ("dms_time.xlsx", "south", 52.45021),
        ("mixed_srid.csv", "east", 12.09142),
        ("paris4807.csv --crs EPSG:4807", "south", 48.82191),
        ("prague5513.csv --crs EPSG:5513", "south", 50.04191),
        ("ffm31467.csv --crs EPSG:31467", "south", 50.08191),
        ("dbref.csv --crs EPSG:5683", "south", 50.08191),
        (
            "utm_strip.csv --crs EPSG:25832 --region utm_strip.geojson",
            "density",
            4.996,
        ),
        ("base.csv --region reg_two.csv", "area", 302.273),
        ("points_noheader.wkt --strict", "sites", 4.0),
        ("wkt_table_noheader.txt", "sites", 3.0),
        ("trailing_minus.csv", "south", -37.83),
    ] {
        let read = folder.rows(&format!("sites {flags}"))[0].num(column);
        let tolerance = if ["south", "east"].contains(&column) {
            1e-4
        } else {
            1e-3 * value
        };
        assert!(
            (read - value).abs() <= tolerance,
            "{flags}: {column} is {read}"
        );
    }
}

#[test]
fn only_a_corrected_reading_has_a_revision() {
    for (name, bytes) in forms() {
        assert_eq!(report_on(bytes, "", "").revision, 0, "{name}");
    }
    let folder = with_inputs();
    for (name, crs, revision) in [
        ("base.csv", "", 0),
        ("utm_strip.csv", "planar", 0),
        ("utm_strip.csv", "25832", 0),
        ("skel.json", "", 1),
        ("dms_time.xlsx", "", 1),
        ("mixed_srid.csv", "", 1),
        ("paris4807.csv", "4807", 1),
        ("prague5513.csv", "5513", 1),
        ("ffm31467.csv", "31467", 1),
        ("dbref.csv", "5683", 1),
        ("points_noheader.wkt", "", 1),
        ("trailing_minus.csv", "", 1),
    ] {
        let bytes = std::fs::read(folder.path(name)).unwrap();
        assert_eq!(report_on(bytes, crs, "").revision, revision, "{name}");
    }
    folder.write(
        "short.csv",
        "wkt\n\"SRID=25832;POLYGON((5e5 58e5,500900 58e5,5e5 5800400))\"",
    );
    for (name, revision) in [
        ("city.geojson", 0),
        ("short.csv", 0),
        ("rel_hole.osm", 1),
        ("utm_strip.geojson", 1),
        ("reg_two.csv", 1),
    ] {
        let (_, report) = read_region(folder.path(name), &ReadOptions::default(), None).unwrap();
        assert_eq!(report.revision, revision, "{name}");
    }
}

#[test]
fn times_are_angles_in_position_columns_and_nowhere_else() {
    let folder = with_inputs();
    for name in ["times_1900.xlsx", "times_1904.xlsx"] {
        let row = &folder.rows(&format!("sites {name} --strict --where opens=06:00:00"))[0];
        assert_eq!(row.int("rows"), 6);
        for (edge, value) in [
            ("west", -3.75),
            ("east", -3.75),
            ("south", 40.5),
            ("north", 40.5),
        ] {
            close(row.num(edge), value, 1e-9, name);
        }
    }
}

#[test]
fn a_sign_counts_wherever_it_stands() {
    for (latitude, degrees) in [
        ("37,81-", -37.81),
        ("37.81 \u{2212}", -37.81),
        ("37°48'36-", -37.81),
        ("37d48m36S", -37.81),
        ("0° -30' 0", -0.5),
    ] {
        let report = report_on(format!("lon;lat\n144.96;{latitude}\n"), "", "");
        assert_south_west(&report, 144.96, degrees);
        assert_eq!(report.revision, 1);
    }
    for (parts, degrees) in [("37-;48;36", -37.81), ("0;-30;0", -0.5), ("37;48;-", 37.8)] {
        let text = format!("lon;lat_deg;lat_min;lat_sec\n144.96;{parts}\n");
        assert_south_west(&report_on(text, "", ""), 144.96, degrees);
    }
    let metres = report_on("x;y\n1200,5-;3.400,25-\n", "planar", "");
    assert_south_west(&metres, -1200.5, -3400.25);
}

#[test]
fn a_dash_between_the_parts_of_an_angle_is_no_sign() {
    for (latitude, degrees) in [
        ("37-48-36", 37.81),
        ("37-48-36-N", 37.81),
        ("0-30-0", 0.5),
        ("0 - 30", 0.5),
        ("37,-", 37.0),
    ] {
        let report = report_on(format!("lon;lat\n144.96;{latitude}\n"), "", "");
        assert_south_west(&report, 144.96, degrees);
        assert_eq!(report.revision, 0);
    }
}

#[test]
fn text_after_a_geometry_is_never_dropped() {
    let folder = with_inputs();
    folder.write(
        "hole.csv",
        "wkt\n\"POLYGON((0 0,9 0,9 9,0 0)),((5 1,8 1,8 4,5 1))\"\n",
    );
    folder.fails(
        "sites base.csv --region hole.csv",
        2,
        &["line 2", "followed by '((5 1"],
    );
    folder.write("two.csv", "id,wkt\n1,POINT(10.1 50.1) POINT(10.2 50.2)\n");
    folder.fails("sites two.csv", 2, &["line 2", "followed by 'POINT(10.2"]);
    let report = report_on("wkt;name\nPOINT(10.1 50.1);a\nPOINT(10.2 50.2);b\n", "", "");
    assert_eq!((report.rows, report.skipped, report.revision), (2, 0, 0));
}

#[test]
fn a_first_row_of_data_is_no_header() {
    let point = r#"{"type":"Point","coordinates":[10.1,50.1]}"#;
    for (text, columns, rows, skipped) in [
        ("POINT(10.1 50.1)\n".into(), "", 1, 0),
        (
            "Masts\nPOINT(10.1 50.1)\nPOINT(10.2 50.2)\n".into(),
            "",
            2,
            0,
        ),
        (
            "POINT(10.1 50.1 x)\nPOINT(10.1 50.1)\nPOINT(10.2 50.2)\n".into(),
            "",
            3,
            1,
        ),
        ("POINT(10.1 50.1);a\nPOINT(10.2 50.2);b\n".into(), "", 2, 0),
        (format!("a\t{point}\nb\t{point}\n"), "", 2, 0),
        ("Masts\n10.1,50.1\n10.2,50.2\n".into(), "1,2", 2, 0),
        ("id,Point (WKT)\n1,POINT(10.1 50.1)\n".into(), "", 1, 0),
        ("0,1\n10.1,50.1\n10.2,50.2\n".into(), "0,1", 2, 0),
    ] {
        let report = report_on(&text, "", columns);
        assert_eq!((report.rows, report.skipped), (rows, skipped), "{text}");
        assert_south_west(&report, 10.1, 50.1);
    }
    let above = report_on("10.1,50.1\nlon,lat\n10.2,50.2\n", "", "");
    assert!(above.warnings[0].contains("above the header"), "{above:?}");
}

fn warnings_on_clients(text: &str) -> String {
    let clients = read_clients(
        Folder::new().write("file", text),
        &ReadOptions::default(),
        None,
    );
    clients.unwrap().1.warnings.concat()
}

#[test]
fn an_unused_weight_gets_a_warning_that_quiet_keeps() {
    let line = "eval --sites three_sites.csv --k 1 --clients clients_population.csv --quiet";
    let messages = with_inputs().run(line).1;
    assert!(
        messages.contains("'population'") && messages.contains("--weight"),
        "{messages}"
    );
    let table = |name: &str| format!("lon,lat,{name}\n10.1,50.1,99\n10.2,50.2,1\n");
    let weights = "POP2020 TOT_POP Einwohnerzahl Bevölkerung población numUsers no_of_users weights \
        demand_mbps count 人口 Население";
    for name in weights.split(' ') {
        assert!(
            warnings_on_clients(&table(name)).contains(&format!("'{name}'")),
            "{name}"
        );
    }
    for name in "id user_id height county country_code population_year popup weight".split(' ') {
        assert_eq!(warnings_on_clients(&table(name)), "", "{name}");
    }
    assert_eq!(
        warnings_on_clients("lon,lat,users\n10.1,50.1,Ann\n10.2,50.2,Bo\n"),
        ""
    );
    assert_eq!(
        warnings_on_clients("lon,lat,pop,weight\n10.1,50.1,5,1\n10.2,50.2,7,2\n"),
        ""
    );
    let feature = |people: u32| {
        let geometry = r#"{"type":"Point","coordinates":[10.1,50.1]}"#;
        format!(r#"{{"geometry":{geometry},"properties":{{"people":{people}}}}}"#)
    };
    assert!(warnings_on_clients(&(feature(5) + &feature(7))).contains("'people'"));
}
