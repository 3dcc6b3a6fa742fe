//! No bytes make the readers of GIS files, rasters and traces panic.

use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use cachescape::input::{ReadOptions, read_population, read_region, read_sites, read_trace};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::common::*;

const GPX: &str = "<gpx><trk><trkseg><trkpt lat='50' lon='10'><time>2024-05-01T08:00:00+02:00</time></trkpt>\
    <trkpt lat='50.1' lon='10'><time>2024-05-01T08:01:00.5Z</time></trkpt></trkseg></trk></gpx>";
const SUMO: &str = "<fcd-export><timestep time='0.00'><vehicle id='a' x='1.00' y='900.00'/></timestep>\
    <timestep time='1.00'><vehicle id='a' x='2.00' y='900.00'/></timestep></fcd-export>";

type Files = Vec<(String, Vec<u8>)>;

/// Each sample is a file and its companions.
static SAMPLES: LazyLock<Vec<Files>> = LazyLock::new(|| {
    let file = |name: &str| {
        (
            name.to_string(),
            std::fs::read(root().join("tests/inputs").join(name)).unwrap(),
        )
    };
    let mut samples: Vec<Files> = [
        "three.shp three.shx three.dbf three.prj three.cpg",
        "people_utm.asc people_utm.prj",
        "people_lzw.tif",
        "people_tiles.tif",
        "people_zstd.tif",
        "people_packbits.tif",
        "people_albers.tif",
        "people_mollweide.tif",
        "districts.topojson",
        "records_keyed.json",
        "records_geo_lat.json",
        "clients_polygons.geojson",
        "three.xls",
        "three.ods",
        "trace_dates.csv",
        "ring_commas.kml",
    ]
    .map(|names| names.split(' ').map(file).collect())
    .into();
    let mut package = vec![];
    flate2::read::GzDecoder::new(&file("layers.gpkg.gz").1[..])
        .read_to_end(&mut package)
        .unwrap();
    samples.extend([package, GPX.into(), SUMO.into()].map(|bytes| vec![("file".into(), bytes)]));
    let mut zip = zip::ZipArchive::new(std::io::Cursor::new(file("districts_dhdn.zip").1)).unwrap();
    samples.push(Vec::from(["SHP", "DBF", "PRJ"].map(|ending| {
        let (name, mut bytes) = (format!("data/Districts.{ending}"), vec![]);
        zip.by_name(&name).unwrap().read_to_end(&mut bytes).unwrap();
        (name, bytes)
    })));
    samples
});

/// The errors of every reader.
fn errors(path: &Path) -> Vec<String> {
    let options = ReadOptions::default();
    let weighted = options.clone().with_weight_column("people");
    let outcomes = [
        read_sites(path, &options).err(),
        read_region(path, &options, None).err(),
        read_population(path, &options, None, None).err(),
        read_population(path, &weighted, None, None).err(),
        read_trace(path, &options, None).err(),
    ];
    outcomes
        .iter()
        .flatten()
        .map(|error| error.to_string())
        .collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_file_is_read_or_refused_in_one_line(
        sample: Index,
        changes in prop::collection::vec((any::<Index>(), any::<Index>(), any::<u8>()), 1..6),
        end in prop::option::weighted(0.2, any::<Index>()),
    ) {
        let mut files = sample.get(&SAMPLES).clone();
        for (file, at, byte) in changes {
            let bytes = &mut file.get_mut(&mut files).1;
            // Bytes that are in use matter more than the empty pages of a database.
            let used: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at.saturating_sub(4)..=at].iter().any(|&it| it != 0)).collect();
            let at = *at.get(&used);
            bytes[at] = if bytes[at].is_ascii_digit() && byte % 2 == 0 { b"0123456789.-e ,9"[usize::from(byte / 16)] } else { byte };
        }
        if let Some(end) = end {
            let bytes = &mut files[0].1;
            bytes.truncate(end.index(bytes.len()));
        }
        let folder = Folder::new();
        let paths: Vec<_> = files.iter().map(|(name, bytes)| folder.write(name, bytes)).collect();
        for error in errors(&paths[0]) {
            // A parser's panic that is caught would still print lines of its own.
            let was_caught = ["shapefile", "raster", "workbook", "GeoPackage"].map(|it| format!("the {it} is damaged"));
            prop_assert!(error.lines().count() == 1 && !was_caught.iter().any(|it| error.ends_with(it)), "{}: {error}", files[0].0);
        }
    }
}

#[test]
fn every_sample_is_read_by_some_reader() {
    for files in SAMPLES.iter() {
        let folder = Folder::new();
        let paths: Vec<_> = files
            .iter()
            .map(|(name, bytes)| folder.write(name, bytes))
            .collect();
        assert!(errors(&paths[0]).len() < 5, "{:?}", errors(&paths[0]));
    }
}
