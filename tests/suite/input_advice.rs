//! The flag that a message advises exists for that file, and helps.

use std::io::Write;

use crate::common::*;
use crate::input_corrections::with_inputs;

const EVAL: &str = "eval --k 1 --samples 999";
const CHURN: &str = "churn --code replication:2 --interval 10 --samples 500";

fn zip_of(members: [(&str, String); 2]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(vec![]));
    for (name, text) in members {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn folder() -> Folder {
    let folder = with_inputs();
    let trace = folder.read("trace_ok.csv");
    for name in ["three_sites.csv", "trace_ok.csv", "reg_empty.csv"] {
        folder.write(
            &name.replace("csv", "zip"),
            zip_of([("a.csv", folder.read(name)), ("b.csv", "x".into())]),
        );
    }
    folder.write("odd.csv", trace.replace("id,time,lat,lon", "who,when,b,a"));
    folder.write("who.csv", trace.replace("id,", "who,"));
    folder.write("xy.csv", trace.replace("lat,lon", "y,x"));
    folder.write(
        "pair.csv",
        trace
            .replace("lat,lon", "position")
            .replace(",50.00", ",10.00")
            .replace(",10.000", " 50.000")
            .replace(",10.00120", " 50.00120"),
    );
    folder.write(
        "latin.csv",
        [b"id,time,lat,lon,h\xf6he", &trace.as_bytes()[15..]].concat(),
    );
    folder.write("swapped.csv", "lon,lat\n14.1,100.1\n14.2,100.2\n");
    folder.write(
        "two.json",
        r#"{"sites": [{"lat": 50.1, "lon": 10.1}], "users": [{"lat": 50.2, "lon": 10.2}]}"#,
    );
    folder.write("odd.json", r#"[{"a": 10.1, "b": 50.1}]"#);
    folder.write("utm.asc", folder.read("people_utm.asc"));
    folder
}

#[test]
fn following_the_advice_helps() {
    let folder = folder();
    let moving = "eval --k 1 --samples 999 --deadline 10 --trace";
    let cases = [
        ("sites", "three_sites.zip", "--layer", "a.csv"),
        ("sites", "two.json", "--layer", "sites"),
        ("sites", "odd.json", "--columns", "a,b"),
        ("sites", "swapped.csv", "--columns", "lat,lon"),
        (
            "sites",
            "base.csv --region reg_empty.zip",
            "--region-layer",
            "a.csv",
        ),
        (
            "sites",
            "base.csv --region layers.gpkg.gz",
            "--region-layer",
            "east",
        ),
        (
            EVAL,
            "--clients three_sites.zip",
            "--clients-layer",
            "a.csv",
        ),
        (EVAL, "--clients odd.csv", "--clients-columns", "a,b"),
        (EVAL, "--clients odd.json", "--clients-columns", "a,b"),
        (EVAL, "--clients xy.csv", "--clients-crs", "EPSG:4326"),
        (
            EVAL,
            "--clients swapped.csv",
            "--clients-columns",
            "lat,lon",
        ),
        (
            EVAL,
            "--clients clients_population.csv",
            "--weight",
            "population",
        ),
        (EVAL, "--clients districts.topojson", "--weight", "people"),
        (EVAL, "--clients people_bands.tif", "--clients-layer", "2"),
        (
            EVAL,
            "--sites base.csv --clients utm.asc",
            "--clients-crs",
            "people_utm.prj",
        ),
        (moving, "odd.csv", "--trace-columns", "who,when,a,b"),
        (moving, "who.csv", "--trace-columns", "who,time"),
        (moving, "pair.csv", "--trace-columns", ",,position:lonlat"),
        (moving, "xy.csv", "--trace-crs", "EPSG:4326"),
        (moving, "trace_ok.zip", "--trace-layer", "a.csv"),
        (moving, "latin.csv", "--encoding", "latin1"),
        (
            CHURN,
            "--mobility odd.csv",
            "--trace-columns",
            "who,when,a,b",
        ),
        (CHURN, "--mobility xy.csv", "--crs", "EPSG:4326"),
        (CHURN, "--mobility trace_ok.zip", "--trace-layer", "a.csv"),
        (CHURN, "--mobility latin.csv", "--encoding", "latin1"),
        (CHURN, "--region layers.gpkg.gz", "--region-layer", "east"),
    ];
    let mut failures = vec![];
    for (command, flags, advised, value) in cases {
        let said = |line: &str| {
            let output = folder.command(line).output().unwrap();
            let text = String::from_utf8(output.stderr).unwrap();
            (
                output.status.success(),
                text.split([' ', '\n', ':']).any(|word| word == advised),
                text,
            )
        };
        let line = format!("{command} {flags}");
        let (before, after) = (said(&line), said(&format!("{line} {advised} {value}")));
        if !(before.1 && after.0 && !after.1) {
            failures.push(format!("{line}\n{}{}", before.2, after.2));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
