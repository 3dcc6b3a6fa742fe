//! Where a GeoTIFF lies on Earth. The numbers are those of OGC GeoTIFF 1.1.

use std::collections::HashMap;
use std::io::{Read, Seek};

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::input::crs::name::Crs;
use crate::input::crs::wkt::DATUM_OF;
use crate::input::problem::{Fallible, stop};
use crate::input::records::raster::RasterLayout;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CODE: u16 = 2048;
const DATUM_CODE: u16 = 2050;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const PROJECTED_CODE: u16 = 3072;
const PROJECTION_CODE: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
/// The value of a key whose meaning other keys spell out.
const USER_DEFINED: u16 = 32767;
/// The code of a datum is this much more than that of longitude and latitude on it.
const DATUM_OVER_GEOGRAPHIC: u16 = 2000;

const METHODS: [(u16, &str); 10] = [
    (1, "tmerc"),
    (8, "lcc"),
    (10, "laea"),
    (11, "aea"),
    (12, "aeqd"),
    (13, "eqdc"),
    (14, "stere"),
    (16, "sterea"),
    (18, "cass"),
    (24, "sinu"),
];
/// PROJ's name of each parameter, with the keys that may hold it.
const PARAMETERS: [(&str, &[u16]); 7] = [
    ("lat_1", &[3078]),
    ("lat_2", &[3079]),
    ("lon_0", &[3080, 3084, 3088]),
    ("lat_0", &[3081, 3085, 3089]),
    ("x_0", &[3082, 3086, 3090]),
    ("y_0", &[3083, 3087, 3091]),
    ("k_0", &[3092, 3093]),
];

pub(super) struct GeoKeys {
    numbers: HashMap<u16, f64>,
    /// All texts, among which may be the whole system as WKT.
    texts: String,
}

impl GeoKeys {
    pub(super) fn new(decoder: &mut Decoder<impl Read + Seek>) -> Self {
        let directory = decoder
            .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
            .unwrap_or_default();
        let doubles = decoder
            .get_tag_f64_vec(Tag::GeoDoubleParamsTag)
            .unwrap_or_default();
        let entry = |&[key, place, _, value]: &[u16; 4]| match Tag::from_u16(place) {
            _ if place == 0 => Some((key, f64::from(value))),
            Some(Tag::GeoDoubleParamsTag) => Some((key, *doubles.get(usize::from(value))?)),
            _ => None,
        };
        Self {
            numbers: directory
                .as_chunks()
                .0
                .iter()
                .skip(1)
                .filter_map(entry)
                .collect(),
            texts: decoder
                .get_tag_ascii_string(Tag::GeoAsciiParamsTag)
                .unwrap_or_default(),
        }
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(&key).copied()
    }

    fn code(&self, key: u16) -> Option<u16> {
        Some(self.number(key)? as u16).filter(|code| (1..USER_DEFINED).contains(code))
    }

    /// From the file's tags, or else from the world file beside it.
    pub(super) fn layout(
        &self,
        decoder: &mut Decoder<impl Read + Seek>,
        world_file: Option<&[u8]>,
    ) -> Fallible<RasterLayout> {
        let (columns, rows) = decoder.dimensions()?;
        let tags = [
            Tag::ModelTransformationTag,
            Tag::ModelPixelScaleTag,
            Tag::ModelTiepointTag,
        ];
        let [matrix, scale, tie] = tags.map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
        let world = String::from_utf8_lossy(world_file.unwrap_or_default());
        let world: Vec<f64> = world
            .split_whitespace()
            .map_while(|it| it.parse().ok())
            .collect();
        // The cell whose position is given may be meant by its middle.
        let inset = if self.code(RASTER_TYPE) == Some(2) {
            0.5
        } else {
            0.0
        };
        let (at, cell, across, down) = match (&matrix[..], &scale[..], &tie[..], &world[..]) {
            (&[a, b, _, x, d, e, _, y, ..], ..) => ([x, y], [inset; 2], [a, d], [b, e]),
            (_, &[width, height, ..], &[column, row, _, x, y, ..], _) => (
                [x, y],
                [column + inset, row + inset],
                [width, 0.0],
                [0.0, -height],
            ),
            (.., &[a, d, b, e, x, y]) => ([x, y], [0.5; 2], [a, d], [b, e]),
            _ => {
                stop!("it is a TIFF picture that does not say where it lies; export it as GeoTIFF")
            }
        };
        let layout = RasterLayout {
            columns,
            rows,
            origin: at,
            across,
            down,
        };
        Ok(RasterLayout {
            origin: layout.position(cell.map(|cells| -cells)),
            ..layout
        })
    }

    /// `None` if the file names no system.
    pub(super) fn crs(&self) -> Fallible<Option<Crs>> {
        let model = self.number(MODEL_TYPE).map(|model| model as u16);
        let is_projected = model == Some(1) || self.numbers.contains_key(&PROJECTED_CODE);
        let code = self.code(if is_projected {
            PROJECTED_CODE
        } else {
            GEOGRAPHIC_CODE
        });
        let wkt = || self.texts[self.texts.find("PROJCS[")?..].parse().ok();
        let spelt_out = || {
            let projection = if is_projected {
                self.projection()?
            } else {
                "+proj=longlat".into()
            };
            Some(Crs::of_definition(&format!(
                "{projection} {}",
                self.datum()?
            )))
        };
        match code.map(Crs::Epsg).or_else(wkt).or_else(spelt_out) {
            None if matches!(model, Some(1 | 2)) => {
                stop!(
                    "its coordinate system cannot be read; give `crs` a code, a PROJ string or a .prj file"
                )
            }
            crs => Ok(crs),
        }
    }

    /// The words of a PROJ string for a projection that has no code of a whole system.
    fn projection(&self) -> Option<String> {
        let metres = match self.code(LINEAR_UNIT) {
            Some(9001) => 1.0,
            Some(9002) => 0.3048,
            Some(9003) => 1200.0 / 3937.0,
            Some(_) => return None,
            None => self.number(LINEAR_UNIT_SIZE).unwrap_or(1.0),
        };
        let words = match self.code(PROJECTION_CODE) {
            Some(code @ 16001..=16060) => format!("+proj=utm +zone={}", code % 100),
            Some(code @ 16101..=16160) => format!("+proj=utm +zone={} +south", code % 100),
            _ => {
                let (_, name) = METHODS
                    .iter()
                    .find(|(code, _)| self.code(METHOD) == Some(*code))?;
                let word = |(name, keys): &(&str, &[u16])| {
                    let value = keys.iter().find_map(|&key| self.number(key))?;
                    let is_length = ["x_0", "y_0"].contains(name);
                    Some(format!(
                        " +{name}={}",
                        if is_length { value * metres } else { value }
                    ))
                };
                format!(
                    "+proj={name}{}",
                    PARAMETERS.iter().filter_map(word).collect::<String>()
                )
            }
        };
        Some(format!("{words} +to_meter={metres}"))
    }

    /// The words of a PROJ string for the ellipsoid and the datum.
    fn datum(&self) -> Option<String> {
        if self
            .number(PRIME_MERIDIAN)
            .is_some_and(|degrees| degrees != 0.0)
        {
            return None;
        }
        let of_datum = || self.code(DATUM_CODE)?.checked_sub(DATUM_OVER_GEOGRAPHIC);
        let code = self.code(GEOGRAPHIC_CODE).or_else(of_datum);
        let flattening = self
            .number(INVERSE_FLATTENING)
            .filter(|&inverse| inverse > 0.0);
        let shape = match (self.number(SEMI_MAJOR_AXIS), flattening) {
            (Some(a), Some(inverse)) => format!("+a={a} +rf={inverse}"),
            (Some(a), None) => format!("+a={a} +b={}", self.number(SEMI_MINOR_AXIS).unwrap_or(a)),
            (None, _) => code
                .filter(|&code| code == 4326)
                .map(|_| "+ellps=WGS84".into())?,
        };
        Some(code.map_or(shape.clone(), |code| format!("{shape} {DATUM_OF}{code}")))
    }
}
