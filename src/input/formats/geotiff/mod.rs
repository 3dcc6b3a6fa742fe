//! GeoTIFF. Only the strips or tiles that hold needed cells are unpacked.

mod keys;

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;

use tiff::decoder::{ChunkType, DecodingResult};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::format::{Format, FormatReader};
use super::shared::companions::crs_of_prj;
use crate::input::containers::origin::Origin;
use crate::input::problem::{Fallible, Problem, guarded, quoted, stop};
use crate::input::records::raster::{RasterWindow, is_no_data};
use crate::input::records::sink::Sink;

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

pub(super) const FORMAT: Format = Format {
    endings: &[],
    reader: FormatReader::Binary {
        recognises: |head| {
            [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]
                .iter()
                .any(|it| head.starts_with(*it))
        },
        read: |head, sink| {
            let origin = head.origin;
            head.into_file(|path| guarded("raster", || read(File::open(path)?, origin, sink)))
        },
    },
};

/// The tag in which GDAL says how stored numbers are scaled.
const GDAL_METADATA: Tag = Tag::Unknown(42112);
const CONVERT: &str = "convert it, as with gdal_translate -co TILED=YES -co COMPRESS=DEFLATE";

fn problem(error: TiffError) -> Problem {
    Problem(match error {
        TiffError::UnsupportedError(cause) => {
            format!("this kind of TIFF is not read ({cause}); {CONVERT}")
        }
        TiffError::LimitsExceeded => {
            format!("the raster is damaged, or has a strip of over 128 MiB; {CONVERT}")
        }
        error => format!(
            "the raster is truncated or damaged ({})",
            quoted(&error.to_string())
        ),
    })
}

fn value_at(values: &DecodingResult, index: usize) -> f64 {
    match values {
        DecodingResult::U8(values) => values[index].into(),
        DecodingResult::U16(values) => values[index].into(),
        DecodingResult::U32(values) => values[index].into(),
        DecodingResult::U64(values) => values[index] as f64,
        DecodingResult::I8(values) => values[index].into(),
        DecodingResult::I16(values) => values[index].into(),
        DecodingResult::I32(values) => values[index].into(),
        DecodingResult::I64(values) => values[index] as f64,
        DecodingResult::F16(values) => values[index].into(),
        DecodingResult::F32(values) => values[index].into(),
        DecodingResult::F64(values) => values[index],
    }
}

/// One band of the image, and how its values are stored.
struct Band {
    /// The first of its strips or tiles, and the bytes of every one in the file.
    first_chunk: u32,
    chunk_bytes: Vec<u64>,
    /// The values of each cell in a chunk, and which of them is this band's.
    stride: usize,
    offset: usize,
    no_data: Option<f64>,
    /// A stored number times the first, plus the second, is the value.
    scaling: [f64; 2],
}

/// The index of the band that `layer` names, or of the only one.
fn choose_band(bands: u32, sink: &mut dyn Sink) -> Fallible<u32> {
    match sink.take_layer().map(|layer| (layer.parse::<u32>(), layer)) {
        Some((Ok(band), _)) if (1..=bands).contains(&band) => Ok(band - 1),
        Some((_, layer)) => stop!(
            "`layer` {}: its bands are numbered from 1 to {bands}",
            quoted(&layer)
        ),
        None if bands == 1 => Ok(0),
        None => {
            stop!("it has {bands} bands; if one of them counts people, give its number as `layer`")
        }
    }
}

/// The number in an item such as `<Item sample="0" role="scale">0.1</Item>`.
fn metadata_item(metadata: &str, band: u32, role: &str) -> Option<f64> {
    let (sample, role) = (format!("sample=\"{band}\""), format!("role=\"{role}\""));
    let item = metadata
        .split("<Item")
        .find(|item| item.contains(&sample) && item.contains(&role))?;
    item.split(['>', '<']).nth(1)?.trim().parse().ok()
}

impl Band {
    fn new(decoder: &mut Decoder, index: u32, bands: u32) -> TiffResult<Self> {
        let tags = match decoder.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        let (starts, chunk_bytes) = (
            decoder.get_tag_u64_vec(tags[0])?,
            decoder.get_tag_u64_vec(tags[1])?,
        );
        let size = decoder.inner().get_ref().metadata()?.len();
        if starts
            .iter()
            .zip(&chunk_bytes)
            .any(|(start, &bytes)| start.saturating_add(bytes) > size)
        {
            return Err(std::io::Error::other("it ends before its last cells").into());
        }
        let is_planar = decoder.find_tag_unsigned::<u16>(Tag::PlanarConfiguration)? == Some(2);
        let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
        let (no_data, metadata) = (text(Tag::GdalNodata), text(GDAL_METADATA));
        let item = |role| metadata_item(&metadata, index, role);
        Ok(Self {
            first_chunk: if is_planar {
                index * (chunk_bytes.len() as u32 / bands)
            } else {
                0
            },
            chunk_bytes,
            stride: if is_planar { 1 } else { bands as usize },
            offset: if is_planar { 0 } else { index as usize },
            no_data: no_data.trim_matches([' ', '\0']).parse().ok(),
            scaling: [item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0)],
        })
    }

    /// Emits the cells of one strip or tile that lie in the window. `corner` is its first cell.
    fn emit(
        &self,
        decoder: &mut Decoder,
        chunk: u32,
        corner: [u32; 2],
        window: &RasterWindow,
        sink: &mut dyn Sink,
    ) -> Fallible {
        // A sparse file leaves out the chunks that have no data.
        if self.chunk_bytes.get(chunk as usize) == Some(&0) {
            return Ok(());
        }
        let values = decoder.read_chunk(chunk).map_err(problem)?;
        let (width, height) = decoder.chunk_data_dimensions(chunk);
        let within =
            |all: &Range<u32>, start: u32, count| all.start.max(start)..all.end.min(start + count);
        for row in within(&window.rows, corner[1], height) {
            for column in within(&window.columns, corner[0], width) {
                let cell =
                    (row - corner[1]) as usize * width as usize + (column - corner[0]) as usize;
                let value = value_at(&values, cell * self.stride + self.offset);
                if !is_no_data(value, self.no_data) {
                    sink.cell(column, row, value * self.scaling[0] + self.scaling[1])?;
                }
            }
        }
        Ok(())
    }
}

fn read(file: File, origin: &Origin, sink: &mut dyn Sink) -> Fallible {
    let mut decoder = Decoder::new(BufReader::new(file)).map_err(problem)?;
    let bands = decoder
        .find_tag_unsigned(Tag::SamplesPerPixel)
        .map_err(problem)?
        .unwrap_or(1);
    let index = choose_band(bands, sink)?;
    let band = Band::new(&mut decoder, index, bands).map_err(problem)?;
    if decoder.colortype().map_err(problem)?.bit_depth() < 8 {
        stop!("its cells have under 8 bits; convert it, as with gdal_translate -ot Float32");
    }
    let keys = keys::GeoKeys::new(&mut decoder);
    let layout = keys.layout(&mut decoder, origin.companion("tfw"))?;
    let declared = match crs_of_prj(origin, sink)? {
        None if sink.options().crs.is_none() => keys.crs()?,
        of_prj => of_prj,
    };
    sink.report().describe("GeoTIFF");
    let window = sink.begin_raster(layout, declared)?;
    let (width, height) = decoder.chunk_dimensions();
    let chunks = |cells: &Range<u32>, size: u32| cells.start / size..cells.end.div_ceil(size);
    for down in chunks(&window.rows, height) {
        for across in chunks(&window.columns, width) {
            let chunk = band.first_chunk + down * layout.columns.div_ceil(width) + across;
            band.emit(
                &mut decoder,
                chunk,
                [across * width, down * height],
                &window,
                sink,
            )?;
        }
    }
    Ok(())
}
