//! What the reader says when it cannot go on, and that it always says something.

use cachescape::input::*;
use proptest::prelude::*;

use crate::common::*;
use crate::sample::{clean, forms, gzip, xlsx, zip};

#[test]
fn a_file_that_cannot_be_trusted_is_refused_with_the_cause_and_the_flag() {
    let folder = Folder::new();
    let packed = gzip(folder.read("city.csv"));
    let nested = |open: &str| open.repeat(100_000);
    let cases: [(Vec<u8>, &str, &[&str]); 25] = [
        ("id;latitud;longitud\n1;34.6 S;58.4 O\n".into(), "", &["'58.4 O'", "W or E"]),
        (vec![], "", &["empty"]),
        ("lon,lat\n".into(), "", &["no rows"]),
        ("a,b\n1,2\n".into(), "", &["'a', 'b'", "--columns"]),
        ("13.4,52.5\n13.5,52.6\n".into(), "", &["--columns"]),
        (clean().into(), "--columns lng,lat", &["'lng'", "'name', 'lon', 'lat'"]),
        ("x,y\n13.41,52.52\n13.52,52.63\n".into(), "", &["ambiguous", "--crs EPSG:4326", "--crs planar"]),
        ("x,y\n13.41,52.52\n".into(), "--crs EPSG:2154", &["look like degrees", "--crs"]),
        ("x,y\n1000,2000\n".into(), "--crs EPSG:1", &["EPSG:1"]),
        ("x,y\n1000,2000\n".into(), "--region city.geojson", &["--crs"]),
        ("x,y\n\"1,234\",\"5,678\"\n".into(), "--crs planar", &["--decimal"]),
        ("lon,lat\n-37.8,144.9\n-37.9,145.0\n".into(), "", &["swapped", "--columns"]),
        ("lon,lat\n652000,6862000\n".into(), "", &["out of range", "--crs"]),
        ("lon_a,lat_a,lon_b,lat_b\n1.5,2.5,3.5,4.5\n".into(), "", &["'lon_a', 'lon_b'", "--columns"]),
        ("lon,lat\n13,4,52,5\n".into(), "", &["4 fields"]),
        ("lon,lat,name\n13.4,52.5,\"a\n13.5,52.6,b\n13.6,52.7,c\n".into(), "", &["quote", "line 2"]),
        (clean().into(), "--where name=x", &["'x'", "'Peña 0', 'Peña 1'"]),
        (clean().into(), "--bbox 0,0,1,1", &["--bbox"]),
        (packed[..packed.len() / 2].into(), "", &["gzip", "truncated"]),
        (packed[..packed.len() - 3].into(), "", &["gzip", "truncated"]),
        (zip(&[("a.csv", b"1"), ("b.csv", b"2")]), "", &["'a.csv', 'b.csv'", "--layer"]),
        (xlsx(&[&clean(), &clean()]), "", &["'S0', 'S1'", "--layer"]),
        (
            r#"{"elements":[{"type":"node","id":1,"lat":1.5,"lon":2.5}],"remark":"runtime error: timed out"}"#.into(),
            "",
            &["did not finish"],
        ),
        (format!("{{\"geometry\":{}", nested("[")).into(), "", &["recursion limit"]),
        (format!("<kml>{}", nested("<Folder>")).into(), "", &["nested", "128"]),
    ];
    for (bytes, flags, words) in cases {
        folder.write("bad", bytes);
        folder.fails(&format!("sites bad {flags}"), 2, words);
    }
}

#[test]
fn every_truncated_container_is_an_error() {
    let folder = Folder::new();
    for (name, bytes) in forms().iter().filter(|(name, _)| {
        [
            "GeoJSON",
            "KML",
            "OpenStreetMap",
            "Overpass",
            "gzip",
            "zip",
            "xlsx",
        ]
        .contains(name)
    }) {
        for length in (1..bytes.len()).step_by(7) {
            assert!(
                read_sites(
                    folder.write("cut", &bytes[..length]),
                    &ReadOptions::default()
                )
                .is_err(),
                "{name} cut at {length}"
            );
        }
    }
}

#[test]
fn an_endless_row_and_a_workbook_that_unpacks_too_far_are_refused() {
    let folder = Folder::new();
    folder.write("long.gz", gzip(clean() + &"9".repeat(20 << 20)));
    folder.fails("sites long.gz", 2, &["row", "16 MiB"]);
    // The directory at the end of the archive claims that the first member has 2 GiB.
    let mut workbook = xlsx(&[&clean()]);
    let entry = workbook
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    workbook[entry + 27] = 0x7f;
    folder.write("large.xlsx", workbook);
    folder.fails("sites large.xlsx", 2, &["unpacks", "1024 MiB"]);
}

#[test]
fn unusable_rows_are_counted_and_named_by_line_and_refused_under_strict() {
    let folder = Folder::new();
    for end in ["\n", "\r\n", "\r"] {
        folder.write(
            "holes.csv",
            "title\nid,lon,lat\n1,13.4,52.5\n\n2,,\n3,#N/A,NaN\n\"4\n\",0,0\n5,13.5,952\n6,13.5,52.6\n"
                .replace('\n', end),
        );
        let (csv, messages) = folder.run("sites holes.csv --format csv");
        assert!(csv.contains("\n6,4,0,2,"), "{csv}");
        assert!(
            [
                "skipped 4 of 6",
                "line 5: the position is blank",
                "line 6: '#N/A'",
                "line 7: 0,0"
            ]
            .iter()
            .all(|words| messages.contains(words)),
            "{messages}"
        );
        folder.fails("sites holes.csv --strict", 2, &["4 of 6", "line 5"]);
    }
}

#[test]
fn a_stray_byte_spoils_no_other_field_and_a_row_of_totals_is_no_site() {
    let folder = Folder::new();
    folder.write(
        "file",
        [
            "kind,x,y\nTélé,1000,2000\nTélé,1500,2500\n".as_bytes(),
            b"T\xe9l\xe9,1700,2100\nTotal,4200,6600\n",
        ]
        .concat(),
    );
    let (csv, messages) = folder.run("sites file --where kind=Télé,Total --format csv");
    assert!(
        csv.contains("\n4,1,0,3,")
            && messages.contains("row of totals")
            && messages.contains("--encoding"),
        "{csv} {messages}"
    );
}

#[test]
fn every_guess_is_announced() {
    let folder = Folder::new();
    let cases: [(&[u8], &str); 6] = [
        (
            b"zone,easting,northing\n32U,700000,5300000\n33U,290000,5300000\n",
            "UTM zones",
        ),
        (
            b"lat,a,lon,b\n52,31,13,24\n52,32,13,25\n52,30,13,20\n",
            "round number of degrees",
        ),
        (
            b"id;coordinates\n1;52.5, 13.4\n",
            "--columns 'coordinates:lonlat'",
        ),
        (b"name,lon,lat\nK\xf6ln,6.9,50.9\n", "--encoding"),
        (b"x,y\n1490000,6890000\n", "Web Mercator"),
        (b"x,y\n10,20\n30,40\n", "--crs EPSG:4326"),
    ];
    for (bytes, words) in cases {
        folder.write("file", bytes);
        assert!(
            folder.run("sites file --quiet").1.contains(words),
            "{words}"
        );
    }
}

#[test]
fn broken_clients_regions_and_traces_name_the_row() {
    let folder = Folder::new();
    let cases: [(&str, &str, &[&str]); 8] = [
        (
            "lon,lat,weight\n-30,45,1\n-30,45.1,-2\n",
            "eval --sites city.csv --clients bad",
            &["line 3", "weight"],
        ),
        (
            "x,y\n1000,2000\n",
            "eval --sites city.csv --clients bad",
            &["--clients-crs"],
        ),
        (
            r#"{"type":"Polygon","coordinates":[[[1,1],[2,2],[1,1]]]}"#,
            "eval --sites city.csv --region bad",
            &["empty"],
        ),
        (
            r#"{"type":"Point","coordinates":[1,1]}"#,
            "eval --sites city.csv --region bad",
            &["no polygon"],
        ),
        (
            "id,time,x,y\na,0,0,900\na,2,5,900\n,1,9,900\n",
            "churn --code replication:1 --interval 1 --mobility bad",
            &["line 4", "id is blank"],
        ),
        (
            "id,time,x,y\na,0,0,900\na,soon,5,900\n",
            "churn --code replication:1 --interval 1 --mobility bad",
            &["line 3", "'soon'"],
        ),
        (
            "id,time,x,y\na,0,0,900\na,1,,900\n",
            "churn --code replication:1 --interval 1 --mobility bad --strict",
            &["line 3"],
        ),
        (
            "id,time,x,y\na,0,0,900\na,1,5,900\n",
            "churn --code replication:2 --interval 1 --mobility bad",
            &["too few devices"],
        ),
    ];
    for (text, line, words) in cases {
        folder.write("bad", text);
        folder.fails(line, 2, words);
    }
}

fn read_every_way(bytes: &[u8]) {
    let (file, mut options) = (
        tempfile::NamedTempFile::new().unwrap(),
        ReadOptions::default(),
    );
    std::fs::write(&file, bytes).unwrap();
    options.keep = Keep::All;
    if let Ok(sites) = read_sites(&file, &options) {
        assert!(
            sites
                .sites()
                .points()
                .iter()
                .all(|point| point.x.is_finite() && point.y.is_finite())
        );
        assert!(sites.sites().len() as u64 + sites.report().skipped <= sites.report().rows);
    }
    let errors = [
        read_region(&file, &options, None).err(),
        read_clients(&file, &options, None).err(),
        read_trace(&file, &options, None).err(),
        read_links(&file).err(),
        read_alist(&file).err(),
    ];
    assert!(
        errors
            .iter()
            .flatten()
            .all(|error| !error.to_string().contains('\n')),
        "{errors:?}"
    );
}

const WORDS: [&str; 34] = [
    "lon",
    "lat",
    "x",
    "y",
    "id,time",
    "weight",
    "lat_min",
    "coordinates",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\r",
    "\"",
    "13.4",
    "-",
    "0",
    "1e308",
    "NaN",
    "°",
    "E",
    "é",
    "POINT(",
    "POLYGON((0 0,1 0,1 1",
    ")",
    "{\"type\":\"Polygon\",\"coordinates\":[[",
    "[1,2]",
    "]",
    "}",
    "<kml>",
    "<Placemark>",
    "</",
    "\u{feff}",
];

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_bytes_make_a_reader_panic(bytes in prop::collection::vec(any::<u8>(), 0..300)) {
        read_every_way(&bytes);
    }

    #[test]
    fn no_jumble_of_the_formats_own_words_makes_a_reader_panic(words in prop::collection::vec(prop::sample::select(&WORDS[..]), 0..40)) {
        read_every_way(words.concat().as_bytes());
    }

    #[test]
    fn no_damage_to_a_good_file_makes_a_reader_panic(
        (_, mut bytes) in prop::sample::select(forms()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..3_usize, prop::sample::select(&WORDS[..])), 1..5),
    ) {
        for (at, removed, word) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + removed), word.bytes());
        }
        read_every_way(&bytes);
    }
}
