//! Coordinate systems. All coordinates are those of pyproj 3.7.2 with PROJ 9.5.1.

use crate::common::*;
use crate::input_corrections::{assert_south_west, report_on, with_inputs};

#[test]
fn odd_units_axes_meridians_and_datums_land_where_proj_puts_them() {
    for (code, x, y, lon, lat) in [
        (4807, 0.014993, 54.277855, 2.35, 48.85),
        (4810, 50.181028, -20.998524, 47.5, -18.9),
        (5513, 1043823.2, 743011.7, 14.42, 50.08),
        (2065, 1043823.2, 743011.7, 14.42, 50.08),
        (2046, -20519.6, 2533477.2, 15.2, -22.9),
        (5683, 3477184.3, 5552691.1, 8.68, 50.11),
        (3397, 4500105.4, 5640519.1, 12.0, 50.9),
        (31282, -21168.6, 5295751.2, 13.05, 47.8),
        (5174, 198163.5, 451968.3, 126.98, 37.57),
        (3167, 20467.5, 17603.5, 101.7, 3.2),
        (27572, 600990.9, 2427961.5, 2.35, 48.85),
        (2263, 989791.5, 212522.5, -73.98, 40.75),
        (3460, 2143880.6, 4021636.2, -179.9, -16.8),
    ] {
        let report = report_on(format!("x,y\n{x},{y}\n"), &code.to_string(), "");
        assert_south_west(&report, lon, lat);
        assert!(report.warnings.is_empty(), "{report:?}");
    }
}

#[test]
fn a_doubtful_datum_warns_and_a_wrong_projection_is_refused() {
    for (code, position, words) in [
        ("4248", "-70.1,-20.1", "up to 100 m"),
        ("4610", "108.9,34.3", "no shift"),
        ("31461", "1500000,5500000", "not been checked"),
    ] {
        let report = report_on(format!("x,y\n{position}\n"), code, "");
        assert!(report.warnings.concat().contains(words), "{report:?}");
    }
    with_inputs().fails(
        "sites utm_strip.csv --crs EPSG:3975",
        2,
        &["EPSG:3975", "convert"],
    );
}

#[test]
fn swapped_axes_are_turned_round_with_a_warning() {
    for (code, x, y, lon, lat) in [
        (31467, 3477184.2, 5552691.3, 8.68, 50.11),
        (31467, 3798801.6, 5827650.9, 13.4, 52.5),
        (25832, 477118.9, 5550910.1, 8.68, 50.11),
        (21781, 683186.3, 247156.7, 8.54, 47.37),
        (3006, 674647.9, 6580824.6, 18.07, 59.33),
        (28992, 121819.4, 487013.8, 4.9, 52.37),
        (5513, 1043823.2, 743011.7, 14.42, 50.08),
        (4258, 13.4, 52.51, 13.4, 52.51),
    ] {
        let report = report_on(format!("x,y\n{y},{x}\n"), &code.to_string(), "");
        assert_south_west(&report, lon, lat);
        assert!(
            report.warnings[0].contains("swapped") && report.revision == 1,
            "{report:?}"
        );
    }
}

#[test]
fn swapped_axes_are_turned_before_any_box_and_in_regions_but_not_in_a_stream() {
    let folder = with_inputs();
    let sites = "sites ffm31467.csv --crs EPSG:31467";
    assert_eq!(
        folder.rows(&format!("{sites} --bbox 8,50,9,51"))[0].int("sites"),
        40
    );
    let ring = "5545000 3470000,5545000 3490000,5565000 3490000,5565000 3470000,5545000 3470000";
    folder.write(
        "square.csv",
        format!("wkt\n\"SRID=31467;POLYGON(({ring}))\"\n"),
    );
    let row = &folder.rows(&format!("{sites} --region square.csv"))[0];
    close(row.num("area"), 400.0, 1e-3, row);
    let file = std::fs::File::open(folder.path("ffm31467.csv")).unwrap();
    let output = folder
        .command("sites - --crs EPSG:31467")
        .stdin(file)
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        !output.status.success() && message.contains("save it as a file"),
        "{message}"
    );
}

#[test]
fn a_file_may_overflow_its_zone_and_have_junk_rows_but_not_be_in_another_zone() {
    for (code, position, lon, lat) in [
        ("25832", "919494.7,5683639.7", 15.0, 51.15),
        ("31467", "3798801.6,5827650.9", 13.4, 52.5),
        ("25833", "1097469.7,7886843.3", 31.1, 70.37),
    ] {
        let report = report_on(format!("x,y\n{position}\n"), code, "");
        assert_south_west(&report, lon, lat);
        assert!(
            report.warnings.is_empty() && report.revision == 0,
            "{report:?}"
        );
    }
    let folder = with_inputs();
    folder.write(
        "junk.csv",
        folder.read("utm_strip.csv") + "1,1\n5800100,450500\n",
    );
    assert!(
        !folder
            .run("sites junk.csv --crs EPSG:25832")
            .1
            .contains("area of use")
    );
    folder.write("munich.csv", "x,y\n4468099.5,5332529.7\n");
    folder.fails(
        "sites munich.csv --crs EPSG:31467",
        2,
        &["area of use", "--crs", "zone"],
    );
}

#[test]
fn each_row_is_read_in_its_own_srid() {
    let berlin = "SRID=25833;POINT(391390.7 5817855.2)";
    let frankfurt = "SRID=25832;POINT(477118.9 5550910.1)";
    for rows in [
        [berlin, frankfurt],
        ["SRID=4326;POINT(13.4 52.5)", frankfurt],
    ] {
        let report = report_on(format!("id,geom\n1,{}\n2,{}\n", rows[0], rows[1]), "", "");
        assert_south_west(&report, 8.68, 50.11);
        close(report.bounds.unwrap().edges()[2], 13.4, 1e-6, &report);
    }
    with_inputs().fails(
        "sites mixed_srid.csv --crs EPSG:25833",
        2,
        &["SRID", "leave out --crs"],
    );
    let column = report_on(
        "x,y,epsg\n391390,5817855,25833\n477118,5550910,25832\n",
        "25832",
        "",
    );
    assert!(
        column.warnings[0].contains("'epsg' names several"),
        "{column:?}"
    );
}
