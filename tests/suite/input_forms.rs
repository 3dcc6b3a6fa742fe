//! The same places must come out of every form of a file, under every flag that reads it.

use cachescape::input::{ReadOptions, read_region, read_sites};

use crate::common::*;
use crate::sample::{SAMPLE, clean, forms, gzip, lines, mercator, table, xlsx};

#[track_caller]
fn assert_is_the_sample(name: &str, bytes: &[u8], options: &ReadOptions) {
    let file = read_sites(Folder::new().write("sample", bytes), options)
        .unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(
        (
            file.report().rows,
            file.report().skipped,
            file.sites().len()
        ),
        (4, 0, 4),
        "{name}"
    );
    for (&point, (lon, lat)) in file.sites().points().iter().zip(SAMPLE) {
        let at = file
            .sites()
            .frame()
            .unproject(point)
            .unwrap_or_else(|| panic!("{name} is planar"));
        assert!(
            (at.lon() - lon).abs() < 1e-9 && (at.lat() - lat).abs() < 1e-9,
            "{name}: {at:?}"
        );
    }
}

#[test]
fn every_form_gives_the_sites_of_the_clean_file() {
    forms()
        .iter()
        .for_each(|(name, bytes)| assert_is_the_sample(name, bytes, &ReadOptions::default()));
}

#[test]
fn flags_settle_what_the_file_leaves_open() {
    let with = |crs: &str, columns: &str| {
        let mut options = ReadOptions::default();
        (options.crs, options.columns) = (
            crs.parse().ok(),
            columns.split_terminator(',').map(String::from).collect(),
        );
        options
    };
    let cases = [
        (
            "Web Mercator",
            table("X,Y", |_, lon, lat| mercator(lon, lat)),
            with("EPSG:3857", ""),
        ),
        (
            "x and y in degrees",
            table("x,y", |_, lon, lat| format!("{lon},{lat}")),
            with("EPSG:4326", ""),
        ),
        (
            "odd names",
            table("b,a", |_, lon, lat| format!("{lat},{lon}")),
            with("", "a,b"),
        ),
        (
            "no header",
            lines(|index, lon, lat| format!("{index},{lat},{lon}")),
            with("", "3,2"),
        ),
        (
            "one field",
            table("id;p", |_, lon, lat| format!("1;{lon}, {lat}")),
            with("", "p:lonlat"),
        ),
    ];
    cases
        .iter()
        .for_each(|(name, text, options)| assert_is_the_sample(name, text.as_bytes(), options));
    let mut second = ReadOptions::default();
    second.layer = Some("s1".into());
    assert_is_the_sample(
        "second sheet",
        &xlsx(&["lon,lat\n1.5,2.5", &clean()]),
        &second,
    );
}

#[test]
fn a_merged_cell_holds_for_every_row_that_it_covers() {
    let folder = Folder::new();
    folder.write(
        "book",
        xlsx(&["op,lon,lat\na,1.1,2.1\n^,1.2,2.2\nb,1.3,2.3\n^,1.4,2.4\na,1.6,2.6"]),
    );
    assert_eq!(folder.rows("sites book --where op=a")[0].int("sites"), 3);
}

#[test]
fn standard_input_gives_what_the_file_does() {
    let folder = Folder::new();
    for bytes in [gzip(clean()), xlsx(&[&clean()])] {
        let file = std::fs::File::open(folder.write("sample", bytes)).unwrap();
        assert_eq!(
            folder
                .command("sites -")
                .stdin(file)
                .output()
                .unwrap()
                .stdout,
            folder.run("sites sample").0.as_bytes()
        );
    }
}

/// The expected degrees are those of PROJ 9.
#[test]
fn national_grids_land_where_proj_puts_them() {
    let folder = Folder::new();
    for (code, x, y, lon, lat) in [
        (2154, 652_000, 6_862_000, 2.345812, 48.856248),
        (27700, 530_000, 180_000, -0.128354, 51.503991),
        (25832, 691_000, 5_334_000, 11.567053, 48.130570),
        (31468, 4_468_000, 5_333_000, 11.568627, 48.134224),
        (2056, 2_683_000, 1_248_000, 8.537690, 47.377607),
        (28992, 121_000, 487_000, 4.887971, 52.369826),
        (2263, 988_000, 212_000, -73.986466, 40.748567),
        (32756, 334_000, 6_252_000, 151.205515, -33.859262),
        (3035, 4_552_000, 3_273_000, 13.404278, 52.517607),
    ] {
        folder.write("grid.csv", format!("easting,northing\n{x},{y}\n"));
        let row = &folder.rows(&format!("sites grid.csv --crs EPSG:{code}"))[0];
        assert!(
            (row.num("west") - lon).abs() < 5e-5 && (row.num("south") - lat).abs() < 5e-5,
            "{code}: {row:?}"
        );
    }
}

#[test]
fn a_region_is_the_same_from_every_format() {
    let ring = |pair: &dyn Fn(f64, f64) -> String, separator: &str, inset: f64| {
        [
            (inset, inset),
            (0.1 - inset, inset),
            (0.1 - inset, 0.1 - inset),
            (inset, 0.1 - inset),
            (inset, inset),
        ]
        .map(|(x, y)| pair(10.0 + x, y))
        .join(separator)
    };
    let [json, wkt, kml] = [0, 1, 2].map(|kind| {
        [0.0, 0.025].map(|inset| {
            ring(
                &|x, y| {
                    [format!("[{x},{y}]"), format!("{x} {y}"), format!("{x},{y}")][kind].clone()
                },
                [",", ",", " "][kind],
                inset,
            )
        })
    });
    let boundary = |kind: &str, ring: &str| {
        format!(
            "<{kind}BoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></{kind}BoundaryIs>"
        )
    };
    for text in [
        format!(
            r#"{{"type":"Polygon","coordinates":[[{}],[{}]]}}"#,
            json[0], json[1]
        ),
        format!(
            "name,WKT\na,\"MULTIPOLYGON((({}),({})))\"\n",
            wkt[0], wkt[1]
        ),
        format!(
            "<kml><Placemark><Polygon>{}{}</Polygon></Placemark></kml>",
            boundary("outer", &kml[0]),
            boundary("inner", &kml[1])
        ),
    ] {
        let (region, _) = read_region(
            Folder::new().write("region", &text),
            &ReadOptions::default(),
            None,
        )
        .unwrap();
        // At the equator a degree is 111.3195 km east and 110.5743 km north.
        close(region.area_km2(), 0.75 * 11.13195 * 11.05743, 1e-5, text);
    }
}

#[test]
fn merging_ignores_the_order_of_rows_and_does_not_chain() {
    let folder = Folder::new();
    let street: Vec<String> = (0..30)
        .map(|mast| format!("{},500\n", 1000 + 8 * mast))
        .collect();
    folder.write("a.csv", format!("x,y\n{}1000,500\n", street.concat()));
    folder.write(
        "b.csv",
        format!(
            "x,y\n1000,500\n{}",
            (0..30)
                .map(|at| street[at * 7 % 30].as_str())
                .collect::<String>()
        ),
    );
    let sites = |flags: &str| folder.rows(&format!("sites a.csv {flags}"))[0].int("sites");
    assert_eq!(
        (sites("--merge off"), sites(""), sites("--merge 10")),
        (31, 30, 15)
    );
    assert!(folder.run("sites a.csv").1.contains("--merge 10"));
    ["a", "b"]
        .into_iter()
        .for_each(|name| drop(folder.run(&format!("sites {name}.csv --merge 10 --out {name}"))));
    assert!(
        folder.read("a/sites.csv") == folder.read("b/sites.csv")
            && folder
                .read("a/sites.csv")
                .starts_with("x,y\n1004,500\n1020,500\n")
    );
}

#[test]
fn filters_repeat_take_several_values_and_cross_the_antimeridian() {
    let folder = Folder::new();
    folder.write(
        "fiji.csv",
        "radio,net,lon,lat\nLTE,1,179.9,-17\nlte,2,-179.9,-17.1\nNR,1.0,-179.8,-17.2\nGSM,1,178,-18\nLTE,1,0.5,-17\n",
    );
    let count = |flags: &str| {
        folder
            .rows(&format!("sites fiji.csv {flags}"))
            .first()
            .map(|row| (row.int("sites"), row.int("filtered")))
            .unwrap()
    };
    assert_eq!(count("--where radio=LTE,NR"), (4, 1));
    assert_eq!(
        count("--where radio=LTE --where RADIO=NR --where net=1"),
        (3, 2)
    );
    let row = &folder.rows("sites fiji.csv --bbox 179,-18,-179,-16")[0];
    assert_eq!(
        (row.int("sites"), row.num("west"), row.num("east")),
        (3, 179.9, -179.8)
    );
}

#[test]
fn far_rows_change_nothing_under_a_region_and_get_a_box_without_one() {
    let folder = Folder::new();
    folder.write(
        "world.csv",
        folder.read("city.csv")
            + "LTE,1,1,1,1,0,151.2,-33.9,1,1,0,0,0,0\nLTE,1,1,1,1,0,13.4,52.5,1,1,0,0,0,0\n",
    );
    let result = |flags: &str| {
        folder
            .run(&format!(
                "eval --k 2 --samples 5000 --format csv --sites {flags}"
            ))
            .0
    };
    assert_eq!(
        result("world.csv --region city.geojson"),
        result("city.csv --region city.geojson")
    );
    let (_, messages) = folder.run("sites world.csv");
    let bbox = messages
        .lines()
        .find_map(|line| {
            line.strip_prefix("warning: 2 of the sites")?
                .split_once("give ")
        })
        .unwrap()
        .1;
    assert_eq!(result(&format!("world.csv {bbox}")), result("city.csv"));
}
