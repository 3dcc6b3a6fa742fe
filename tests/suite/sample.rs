//! One small sample, saved again in every way that the reader knows.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

/// In the south-west, so that a lost sign shows, and on whole seconds, so that degrees and minutes are exact.
pub const SAMPLE: [(f64, f64); 4] = [
    (-58.5125, -34.6125),
    (-58.475, -34.5875),
    (-58.4, -34.625),
    (-58.3625, -34.55),
];

pub fn lines(line: impl Fn(usize, f64, f64) -> String) -> String {
    SAMPLE
        .iter()
        .enumerate()
        .map(|(index, &(lon, lat))| line(index, lon, lat) + "\n")
        .collect()
}

pub fn table(header: &str, line: impl Fn(usize, f64, f64) -> String) -> String {
    format!("{header}\n{}", lines(line))
}

pub fn clean() -> String {
    table("name,lon,lat", |index, lon, lat| {
        format!("Peña {index},{lon},{lat}")
    })
}

fn dms(degrees: f64) -> (u32, u32, u32) {
    let seconds = (degrees.abs() * 3600.0).round() as u32;
    (seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn marked(degrees: f64, side: char) -> String {
    let (d, m, s) = dms(degrees);
    format!("{d}°{m}'{s}″{side}")
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(vec![], Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(vec![]));
    for (name, bytes) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook with one sheet for each table, whose cells are between commas. A `^` is merged with the cell above it.
pub fn xlsx(sheets: &[&str]) -> Vec<u8> {
    let cell = |(text, place): (&str, String)| match text.parse::<f64>() {
        Ok(_) => format!(r#"<c r="{place}"><v>{text}</v></c>"#),
        Err(_) if text == "^" => String::new(),
        Err(_) => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |(line, number): (&str, u32)| {
        format!(
            r#"<row r="{number}">{}</row>"#,
            line.split(',')
                .zip(('B'..).map(|column| format!("{column}{number}")))
                .map(cell)
                .collect::<String>()
        )
    };
    let each = |part: &dyn Fn(usize) -> String| (0..sheets.len()).map(part).collect::<String>();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut members = vec![
        (
            "_rels/.rels".to_string(),
            format!(
                r#"<Relationships><Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
            ),
        ),
        (
            "xl/workbook.xml".into(),
            format!(
                r#"<workbook xmlns:r="{kind}"><sheets>{}</sheets></workbook>"#,
                each(&|at| format!(r#"<sheet name="S{at}" sheetId="{at}" r:id="r{at}"/>"#))
            ),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!(
                "<Relationships>{}</Relationships>",
                each(&|at| format!(
                    r#"<Relationship Id="r{at}" Type="{kind}/worksheet" Target="worksheets/s{at}.xml"/>"#
                ))
            ),
        ),
    ];
    for (at, sheet) in sheets.iter().enumerate() {
        let merged = sheet
            .lines()
            .zip(2..)
            .filter(|(line, _)| line.starts_with('^'));
        let merges: String = merged
            .map(|(_, number)| format!(r#"<mergeCell ref="B{}:B{number}"/>"#, number - 1))
            .collect();
        members.push((
            format!("xl/worksheets/s{at}.xml"),
            format!(
                "<worksheet><sheetData>{}</sheetData><mergeCells>{merges}</mergeCells></worksheet>",
                sheet.lines().zip(2..).map(row).collect::<String>()
            ),
        ));
    }
    zip(&members
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_bytes()))
        .collect::<Vec<_>>())
}

fn features(separator: &str, position: impl Fn(f64, f64) -> String) -> String {
    let feature = |&(lon, lat)| {
        format!(
            r#"{{"type":"Feature","properties":{{"name":"a"}},"geometry":{{"type":"Point","coordinates":[{}]}}}}"#,
            position(lon, lat)
        )
    };
    SAMPLE
        .iter()
        .map(feature)
        .collect::<Vec<_>>()
        .join(separator)
}

pub fn mercator(lon: f64, lat: f64) -> String {
    format!(
        "{},{}",
        6_378_137.0 * lon.to_radians(),
        6_378_137.0 * lat.to_radians().tan().asinh()
    )
}

fn kml() -> String {
    let placemarks = lines(|index, lon, lat| {
        format!(
            "<Placemark><name>A &amp; {index}</name><Point><coordinates> {lon},{lat},12 </coordinates></Point></Placemark>"
        )
    });
    format!(
        "<?xml version=\"1.0\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document><Folder>{placemarks}</Folder></Document></kml>"
    )
}

fn encoded(encoding: &'static encoding_rs::Encoding, header: &str) -> Vec<u8> {
    encoding
        .encode(&table(header, |_, lon, lat| format!("{lat};{lon}")))
        .0
        .into()
}

/// Each form with its name.
pub fn forms() -> Vec<(&'static str, Vec<u8>)> {
    let (clean, degrees) = (clean(), |lon, lat| format!("{lon},{lat}"));
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{}", clean.replace(',', "\t"))
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let collection = |before: &str, features: String, after: &str| {
        format!(r#"{{"type":"FeatureCollection",{before}"features":[{features}]{after}}}"#)
    };
    let crs = r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}}"#;
    let texts = [
        ("clean", clean.clone()),
        (
            "byte-order mark",
            format!(
                "\u{feff}{}",
                table("lon,lat", |_, lon, lat| degrees(lon, lat))
            ),
        ),
        ("CRLF", clean.replace('\n', "\r\n")),
        ("CR", clean.replace('\n', "\r")),
        ("no last line end", clean.trim_end().into()),
        ("tabs", clean.replace(',', "\t")),
        ("bars", clean.replace(',', "|")),
        (
            "semicolons and decimal commas",
            clean.replace(',', ";").replace('.', ","),
        ),
        (
            "quoted decimal commas",
            table("lon,lat", |_, lon, lat| {
                format!("\"{lon}\",\"{lat}\"").replace('.', ",")
            }),
        ),
        (
            "aligned with spaces",
            table("#  name   lon    lat", |index, lon, lat| {
                format!("  \"mast {index}\"  {lon:>10} \t{lat:>10}  ")
            }),
        ),
        (
            "title rows",
            format!("sep=,\nMasts by lat, lon\n\n# 2024; all; operators\n{clean}"),
        ),
        ("blank rows", clean.replace('\n', "\n\n,,\n \n")),
        (
            "stray spaces",
            table(" name , LON , Lat ", |_, lon, lat| {
                format!(" \"a, b\" , {lon} ,\u{a0}{lat} ")
            }),
        ),
        (
            "a field with a line break",
            table("note,lon,lat", |_, lon, lat| {
                format!("\"on the roof,\nleft\",{lon},{lat}")
            }),
        ),
        (
            "trailing separators",
            table("lon,lat", |_, lon, lat| format!("{lon},{lat},")),
        ),
        (
            "pandas index",
            table(",lon,lat", |index, lon, lat| format!("{index},{lon},{lat}")),
        ),
        (
            "R index",
            table("\"lon\" \"lat\"", |index, lon, lat| {
                format!("\"{index}\" {lon} {lat}")
            }),
        ),
        (
            "OpenCelliD without header",
            lines(|index, lon, lat| format!("LTE,722,7,1,{index},0,{lon},{lat},1000,2,1,0,0,0")),
        ),
        (
            "latitude first",
            table("LATITUD,LONGITUD", |_, lon, lat| format!("{lat},{lon}")),
        ),
        (
            "names within names",
            table("long_name,siteLat,Site Longitude (deg)", |_, lon, lat| {
                format!("x,{lat},{lon}")
            }),
        ),
        (
            "degrees beside a grid",
            table("x,y,lng,lat", |_, lon, lat| {
                format!("5000,6000,{lon},{lat}")
            }),
        ),
        (
            "Chinese",
            table("纬度,经度", |_, lon, lat| format!("{lat},{lon}")),
        ),
        (
            "minutes and seconds",
            table("lat;lon", |_, lon, lat| {
                format!("{};{}", marked(lat, 'S'), marked(lon, 'W'))
            }),
        ),
        (
            "minutes and seconds in one field",
            table("id;Position", |_, lon, lat| {
                format!("1;{} {}", marked(lat, 'S'), marked(lon, 'W'))
            }),
        ),
        (
            "minutes and seconds in several fields",
            table(
                "COR_NB_DG_LAT,COR_NB_MN_LAT,COR_NB_SC_LAT,COR_CD_NS_LAT,lon_deg,lon_min,lon_sec,lon_dir",
                |_, lon, lat| {
                    format!("{:?},S,{:?},W", dms(lat), dms(lon)).replace(['(', ')', ' '], "")
                },
            ),
        ),
        (
            "hemispheres in fields",
            table("lat,lat_hem,lon,lon_hem", |_, lon, lat| {
                format!("{},S,{},W", -lat, -lon)
            }),
        ),
        (
            "hemispheres under names of their own",
            table("Latitude,N/S,Longitude,Hemisphere", |_, lon, lat| {
                format!("{},S,{},W", -lat, -lon)
            }),
        ),
        (
            "hemispheres in the names",
            table("Latitude (S),Longitude [°W]", |_, lon, lat| {
                format!("{},{}", -lat, -lon)
            }),
        ),
        (
            "one name over four fields",
            table("Latitude,,,,Longitude,,,", |_, lon, lat| {
                format!("{:?},S,{:?},W", dms(lat), dms(lon)).replace(['(', ')', ' '], "")
            }),
        ),
        (
            "an antenna's size beside the position",
            table("Länge;Breite;GPSLatitude;Geo_Lon", |_, lon, lat| {
                format!("2.1;0.3;{lat};{lon}")
            }),
        ),
        (
            "lat, lon in one field",
            table("id;geo_point_2d", |_, lon, lat| format!("1;{lat}, {lon}")),
        ),
        (
            "lon lat in one field",
            table("id,LonLat", |_, lon, lat| format!("1,{lon} {lat}")),
        ),
        (
            "WKT",
            table("id,the_geom", |_, lon, lat| {
                format!("1,POINT ({lon} {lat})")
            }),
        ),
        (
            "WKT with a height",
            table("id,wkt", |_, lon, lat| format!("1,POINT({lon} {lat} 30)")),
        ),
        (
            "WKT with a grid",
            table("id,geom", |_, lon, lat| {
                format!(
                    "1,SRID=3857;POINT({})",
                    mercator(lon, lat).replace(',', " ")
                )
            }),
        ),
        (
            "GeoJSON in a field",
            table("id,shape", |_, lon, lat| {
                format!(r#"1,"{{""type"": ""Point"", ""coordinates"": [{lon}, {lat}]}}""#)
            }),
        ),
        ("GeoJSON", collection("", features(",", degrees), "")),
        (
            "GeoJSON with heights",
            collection("", features(",", |lon, lat| format!("{lon},{lat},40")), ""),
        ),
        (
            "GeoJSON with a grid",
            collection(&format!("{crs},"), features(",", mercator), ""),
        ),
        (
            "GeoJSON with a grid named last",
            collection("", features(",", mercator), &format!(",{crs}")),
        ),
        (
            "an array of features",
            format!("[{}]", features(",", degrees)),
        ),
        ("a feature a line", features("\n", degrees)),
        (
            "a text sequence",
            format!("\x1e{}", features("\n\x1e", degrees)),
        ),
        (
            "MultiPoint",
            format!(
                r#"{{"type":"MultiPoint","coordinates":{:?}}}"#,
                SAMPLE.map(|(lon, lat)| [lon, lat])
            ),
        ),
        ("KML", kml()),
        (
            "OpenStreetMap",
            format!(
                "<osm>{}<way id=\"9\"><nd ref=\"2\"/><nd ref=\"3\"/><tag k=\"a\" v=\"b\"/></way></osm>",
                lines(|index, lon, lat| match index {
                    0 => format!(
                        r#"<node id="0" lon="{lon}" lat="{lat}"><tag k="man_made" v="mast"/></node>"#
                    ),
                    1 => format!(
                        r#"<node id="2" lon="{}" lat="{lat}"/><node id="3" lon="{}" lat="{lat}"/>"#,
                        lon - 0.001,
                        lon + 0.001
                    ),
                    _ => format!(r#"<node id="1{index}" lon="{lon}" lat="{lat}"/>"#),
                })
            ),
        ),
        (
            "Overpass",
            format!(
                r#"{{"version":0.6,"elements":[{}]}}"#,
                lines(|index, lon, lat| match index {
                    0 => format!(
                        r#"{{"type":"way","id":1,"center":{{"lat":{lat},"lon":{lon}}},"nodes":[7,8]}}"#
                    ),
                    _ => format!(
                        r#",{{"type":"node","id":{index},"lat":{lat},"lon":{lon},"tags":{{"man_made":"mast"}}}}"#
                    ),
                })
            ),
        ),
    ];
    let (front, back) = clean.split_at(40);
    let binaries = [
        ("UTF-16 with a mark", utf16("\u{feff}", u16::to_le_bytes)),
        ("UTF-16 big-endian without", utf16("", u16::to_be_bytes)),
        (
            "Windows-1252",
            encoded(encoding_rs::WINDOWS_1252, "Breitengrad;Längengrad"),
        ),
        (
            "Windows-1250",
            encoded(encoding_rs::WINDOWS_1250, "Szerokość;Długość"),
        ),
        (
            "Windows-1251",
            encoded(encoding_rs::WINDOWS_1251, "Широта;Долгота"),
        ),
        ("gzip", gzip(&clean)),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        (
            "zip",
            zip(&[
                ("README.txt", b"masts"),
                ("__MACOSX/._a.csv", b"\0"),
                ("data/a.csv", clean.as_bytes()),
            ]),
        ),
        (
            "KMZ",
            zip(&[("doc.kml", kml().as_bytes()), ("icon.png", b"\0")]),
        ),
        (
            "xlsx",
            xlsx(&["Notes\nnothing here", &format!("Masts\n\n{clean}")]),
        ),
    ];
    texts
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()))
        .chain(binaries)
        .collect()
}
