//! Shapefiles, GeoPackage, TopoJSON, JSON records, older workbooks and rasters. The right values
//! come from GDAL and pyproj.

use cachescape::input::{Crs, ReadOptions, read_population, read_sites};

use crate::common::*;
use crate::input_corrections::{assert_south_west, report_on, with_inputs};

/// The geodesic areas of the two districts, in km².
const LAKA: f64 = 143.956;
const OEDE: f64 = 1.5129;

#[test]
fn the_sample_files_give_their_reference_values() {
    let folder = with_inputs();
    for (flags, column, value) in [
        ("three.shp", "sites", 3.0),
        ("three.gpkg.gz", "sites", 3.0),
        ("records_wrapped.json", "sites", 3.0),
        ("records_keyed.json", "sites", 3.0),
        ("records_geo_lat.json", "sites", 3.0),
        ("three_sites.csv --region square.topojson", "area", 1.5948),
        ("korean_cp949.csv", "median_spacing", 1418.947),
        ("trailing_comma.kml", "sites", 3.0),
        ("three_sites.csv --region ring_commas.kml", "area", 11.131),
        ("base.csv --region gdal_region.kmz", "area", 151.137),
        ("compound.geojson", "south", 52.45021),
        ("c4267.geojson", "sites", 40.0),
        ("dates.xlsx --where since=2020-01-01", "sites", 20.0),
        ("base.csv --region reg_empty.csv", "area", 151.137),
        ("pad.gz", "sites", 40.0),
        ("txt_meta.zip", "sites", 40.0),
        ("points_noheader.wkt --region polygon_one.wkt", "area", 3.0),
        (
            "points_noheader.wkt --region polygons_noheader.wkt",
            "area",
            4.0,
        ),
        ("swapped.kml", "west", 100.0),
        ("three.xls --where since=2020-01-01", "sites", 2.0),
        ("three.ods --where since=2020-01-01", "sites", 2.0),
        ("layers.gpkg.gz", "east", 10.02),
    ] {
        close(
            folder.rows(&format!("sites {flags}"))[0].num(column),
            value,
            1e-4,
            flags,
        );
    }
    for (flags, miss) in [
        (
            "clients_noheader.csv --clients-columns 1,2 --weight 3",
            0.01,
        ),
        ("clients_population.csv --weight population", 0.01),
        (
            "clients_population.csv --clients-columns 1,2 --weight 3 --strict",
            0.01,
        ),
        ("clients_polygons.geojson", 0.01),
        ("grid.asc --range 10km", 0.0),
    ] {
        let row = &folder.rows(&format!(
            "eval --sites three_sites.csv --k 1 --clients {flags}"
        ))[0];
        close(row.num("miss"), miss, 1e-3, flags);
    }
}

#[test]
fn a_declared_encoding_holds_even_if_the_first_accent_comes_late() {
    let placemark = |name: &[u8]| {
        [
            b"<Placemark><name>",
            name,
            b"</name><Point><coordinates>10,50</coordinates></Point></Placemark>",
        ]
        .concat()
    };
    let start = b"<?xml version='1.0' encoding='ISO-8859-1'?><kml>".to_vec();
    let folder = Folder::new();
    folder.write(
        "late.kml",
        [
            start,
            placemark(b"a").repeat(2000),
            placemark(b"K\xf6ln"),
            b"</kml>".into(),
        ]
        .concat(),
    );
    assert_eq!(
        folder.rows("sites late.kml --where name=Köln")[0].int("filtered"),
        2000
    );
}

#[test]
fn the_same_districts_come_from_every_format() {
    let folder = with_inputs();
    for file in [
        "districts_dhdn.zip",
        "districts.topojson",
        "layers.gpkg.gz --region-layer districts",
    ] {
        for (filter, area) in [
            ("", LAKA + OEDE),
            ("--region-where name=łąka", LAKA),
            ("--region-where people=100.5", OEDE),
        ] {
            let flags = format!("sites base.csv --region {file} {filter}");
            close(folder.rows(&flags)[0].num("area"), area, 2e-4, flags);
        }
    }
    // The .prj names its datum and gives no shift, which is over 150 m.
    let options = ReadOptions::default().with_weight_column("people");
    let (people, report) =
        read_population(folder.path("districts_dhdn.zip"), &options, None, None).unwrap();
    assert_south_west(&report, 13.3, 52.45);
    close(people.people(), 1000.5, 1e-12, "people");
    close(people.area_km2(), LAKA + OEDE, 2e-4, "area");
}

#[test]
fn a_deleted_row_of_a_shapefile_takes_its_shape_with_it() {
    let folder = with_inputs();
    let mut table = std::fs::read(folder.path("three.dbf")).unwrap();
    let first_row = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first_row] = b'*';
    folder.write("three.dbf", table);
    let row = &folder.rows("sites three.shp")[0];
    // The first point, 10,50, is the only one that is not at 50.01 or 10.02.
    assert_eq!(row.int("sites"), 2);
    close(row.num("median_spacing"), 1814.7, 1e-3, row);
}

#[test]
fn every_kind_of_raster_has_its_people_where_gdal_puts_them() {
    let folder = with_inputs();
    let in_degrees = [13.4, 52.482, 13.42, 52.5];
    for (name, expected) in [
        ("lzw.tif", in_degrees),
        ("tiles.tif", in_degrees),
        ("zstd.tif", in_degrees),
        ("packbits.tif", in_degrees),
        ("bands.tif", in_degrees),
        ("planes.tif", in_degrees),
        ("laea.tif", [13.398757, 52.483002, 13.429423, 52.499958]),
        (
            "mollweide.tif",
            [13.396615, 52.482468, 13.427207, 52.500003],
        ),
        ("albers.tif", [13.399528, 52.484906, 13.426948, 52.499985]),
        ("turned.tif", [13.387264, 52.477167, 13.425831, 52.499566]),
        ("utm.asc", [13.400037, 52.483822, 13.430032, 52.500393]),
    ] {
        let mut options = ReadOptions::default();
        options.layer = ["bands.tif", "planes.tif"]
            .contains(&name)
            .then(|| "2".into());
        let (people, report) =
            read_population(folder.path(&format!("people_{name}")), &options, None, None).unwrap();
        close(people.people(), 309_779.0, 1e-12, name);
        assert!(report.warnings.is_empty(), "{report:?}");
        let [low, high] = [people.bounds().min(), people.bounds().max()]
            .map(|at| people.frame().unproject(at).unwrap());
        for (actual, expected) in [low.lon(), low.lat(), high.lon(), high.lat()]
            .into_iter()
            .zip(expected)
        {
            assert!(
                (actual - expected).abs() < 2e-5,
                "{name}: {actual} is not {expected}"
            );
        }
    }
}

#[test]
fn a_window_takes_its_share_of_the_cells_that_it_cuts() {
    let folder = with_inputs();
    // Half of column 15 and all of 16, in rows 15 and 16: where four tiles meet.
    let expected = 0.5 * (1516.0 + 1616.0) + 1517.0 + 1617.0;
    assert_eq!(expected, 4700.0);
    for name in ["lzw.tif", "tiles.tif", "planes.tif --clients-layer 2"] {
        let flags = "--sites base.csv --k 1 --samples 999 --window 13.4155,52.483,13.417,52.485";
        let (_, notes) = folder.run(&format!("eval {flags} --clients people_{name}"));
        assert!(notes.contains("4,700 people"), "{notes}");
    }
}

#[test]
fn a_raster_is_unpacked_only_around_the_region() {
    let folder = with_inputs();
    let mut bytes = std::fs::read(folder.path("people_tiles.tif")).unwrap();
    let last_tile = bytes.len() - 20;
    bytes[last_tile..].fill(0xff);
    folder.write("spoilt.tif", bytes);
    let flags = "eval --k 1 --samples 999 --clients spoilt.tif";
    folder.fails(flags, 2, &["spoilt.tif", "damaged"]);
    folder.run(&format!(
        "{flags} --sites base.csv --window 13.4,52.495,13.405,52.5"
    ));
}

#[test]
fn broken_gis_files_get_one_clear_line() {
    let folder = with_inputs();
    let raster = std::fs::read(folder.path("people_lzw.tif")).unwrap();
    folder.write("short.tif", &raster[..raster.len() - 50]);
    folder.write("lone.shp", std::fs::read(folder.path("three.shp")).unwrap());
    let grid = |size: &str, cells: &str| {
        format!("ncols {size}\nnrows {size}\nxllcorner 0\nyllcorner 0\ncellsize 500\n{cells}")
    };
    folder.write("short.asc", grid("2", "1 2 3"));
    folder.write("negative.asc", grid("2", "1 2 -3 4"));
    folder.write("empty.asc", grid("2", "0 0 -9999 0"));
    folder.write("vast.asc", grid("100000", "1"));
    folder.write(
        "negative.csv",
        "weight,wkt\n-2,\"POLYGON((0 0,900 0,900 900,0 0))\"\n",
    );
    folder.write("cube.nc", b"\x89HDF\r\n\x1a\n\0\0\0");
    for (flags, words) in [
        ("--clients short.tif", &["short.tif", "truncated"][..]),
        ("--sites lone.shp", &["without its .dbf"]),
        ("--sites three.dbf", &["give the .shp"]),
        ("--clients short.asc", &["truncated", "row 2 of 2"]),
        ("--clients negative.asc", &["row 2, column 1", "-3"]),
        ("--clients empty.asc", &["nobody lives"]),
        ("--clients vast.asc", &["limit of 500000000", "--region"]),
        ("--clients negative.csv", &["line 2", "'-2'", "below 0"]),
        ("--clients cube.nc", &["NetCDF", "GeoTIFF"]),
        ("--sites people_lzw.tif", &["raster", "--clients"]),
        (
            "--clients people_lzw.tif --region square.topojson",
            &["none of its people", "--region"],
        ),
    ] {
        folder.fails(&format!("eval {flags}"), 2, words);
    }
}

#[test]
fn json_records_are_found_however_they_are_wrapped() {
    for text in [
        r#"{"location": "Town", "result": {"records": [{"site_lat": "50,5", "site_lon": "10,25"}]}}"#,
        r#"[{"id": 1, "location": {"lat": 50.5, "lng": 10.25}}, {"id": 2}]"#,
        r#"[{"name": "a", "position": "50°30'N 10°15'E"}]"#,
        r#"{"lat": {"0": 50.5, "1": 51}, "lon": {"0": 10.25, "1": 11}}"#,
        r#"{"lat": [50.5, 51], "lon": [10.25, 11]}"#,
        r#"{"data": {"features": [{"geometry": {"type": "Point", "coordinates": [10.25, 50.5]}}]}}"#,
        "{\"gps_lat\": 50.5, \"gps_lon\": 10.25, \"cells\": [{\"x\": 1, \"y\": 2}]}\n{\"gps_lat\": 51, \"gps_lon\": 11}",
    ] {
        assert_south_west(&report_on(text, "", ""), 10.25, 50.5);
    }
    assert_south_west(
        &report_on(r#"{"all": [{"a": 10.25, "b": 50.5}]}"#, "", "a,b"),
        10.25,
        50.5,
    );
}

#[test]
fn a_system_may_be_given_by_its_parameters() {
    let folder = with_inputs();
    // 2.35° E, 48.85° N in Lambert-93, whose newest code is 9794.
    let sites = folder.write("paris.csv", "x,y\n652301.565,6861302.726\n");
    let lambert =
        "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80";
    let crs: Crs = lambert.parse().unwrap();
    assert_eq!(crs.to_string().parse::<Crs>().unwrap(), crs);
    let file = read_sites(&sites, &ReadOptions::default().with_crs(crs)).unwrap();
    assert_south_west(file.report(), 2.35, 48.85);
    folder.write("lambert.prj", lambert);
    close(
        folder.rows("sites paris.csv --crs lambert.prj")[0].num("west"),
        2.35,
        1e-6,
        "prj",
    );
    folder.fails(
        "sites paris.csv --crs EPSG:9794",
        2,
        &["EPSG:9794 is not in our table", ".prj"],
    );
    // The name says zone 33, and the parameters say 100 km further east.
    let misnamed = folder
        .read("people_utm.prj")
        .replace("500000.0", "600000.0");
    assert_south_west(
        &report_on("x,y\n600000,5816652.007\n", &misnamed, ""),
        15.0,
        52.5,
    );
}

#[test]
fn nad27_is_shifted_and_warns() {
    // NAD27's Meades Ranch, which the NGS puts at 39°13'26.71220" N, 98°32'31.74540" W in NAD83.
    let report = report_on("lon,lat\n-98.541807222,39.224079444\n", "EPSG:4267", "");
    assert_south_west(&report, -98.5421515, 39.2240867);
    assert!(
        report.warnings[0].contains("NAD27") && report.warnings[0].contains(" m"),
        "{report:?}"
    );
}

#[test]
fn a_study_computes_again_when_only_the_table_of_a_shapefile_changes() {
    let folder = with_inputs();
    folder.write(
        "study.toml",
        "command = 'sites'\n[fixed]\nfile = 'three.shp'\n",
    );
    let sites = || {
        folder.run("study study.toml --out out");
        rows(folder.read("out/results.csv").as_bytes())[0].int("sites")
    };
    assert_eq!(sites(), 3);
    let mut table = std::fs::read(folder.path("three.dbf")).unwrap();
    let first_row = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first_row] = b'*';
    folder.write("three.dbf", table);
    assert_eq!(sites(), 2);
}
