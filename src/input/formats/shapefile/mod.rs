//! Shapefiles: the shapes of the .shp, with the columns of the .dbf and the system of the .prj.

mod dbf;

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape as Stored, ShapeReader};

use self::dbf::Dbf;
use super::format::{Format, FormatReader};
use super::shared::companions::crs_of_prj;
use crate::input::containers::head::Head;
use crate::input::containers::origin::whole;
use crate::input::crs::name::Crs;
use crate::input::crs::stats::could_be_degrees;
use crate::input::problem::{Fallible, Problem, guarded, stop};
use crate::input::records::shape::{Position, Shape};
use crate::input::records::sink::Sink;

pub(super) const FORMAT: Format = Format {
    endings: &[],
    reader: FormatReader::Binary {
        recognises: |head| head.starts_with(b"\0\0\x27\x0a"),
        read: |head, sink| guarded("shapefile", || read(head, sink)),
    },
};

fn positions(points: &[impl HasXY]) -> Vec<Position> {
    points.iter().map(|point| [point.x(), point.y()]).collect()
}

/// Outer rings and holes come in any order. Together they are one polygon by the even-odd rule.
fn polygon(rings: &[PolygonRing<impl HasXY>]) -> Shape {
    let rings = rings.iter().map(|ring| positions(ring.points()));
    let rings: Vec<_> = rings.filter(|ring| ring.len() >= 3).collect();
    Shape::many(
        vec![],
        if rings.is_empty() {
            vec![]
        } else {
            vec![rings]
        },
    )
}

fn shape(stored: Stored) -> Shape {
    let points = |points| Shape::many(points, vec![]);
    match stored {
        Stored::Point(point) => points(positions(&[point])),
        Stored::PointM(point) => points(positions(&[point])),
        Stored::PointZ(point) => points(positions(&[point])),
        Stored::Multipoint(many) => points(positions(many.points())),
        Stored::MultipointM(many) => points(positions(many.points())),
        Stored::MultipointZ(many) => points(positions(many.points())),
        Stored::Polygon(area) => polygon(area.rings()),
        Stored::PolygonM(area) => polygon(area.rings()),
        Stored::PolygonZ(area) => polygon(area.rings()),
        _ => Shape::EMPTY,
    }
}

fn damaged(error: shapefile::Error) -> Problem {
    Problem(format!("the shapefile is truncated or damaged ({error})"))
}

fn read(head: Head, sink: &mut dyn Sink) -> Fallible {
    let origin = head.origin;
    let Some(table) = origin.companion("dbf") else {
        stop!(
            "it is a shapefile without its .dbf; give the .shp with its other files beside it, or one zip of them all"
        )
    };
    let table = Dbf::new(table, origin.companion("cpg"), sink)?;
    let bytes = Cursor::new(whole(head.into_stream())?);
    let mut reader = match origin.companion("shx") {
        Some(index) => ShapeReader::with_shx(bytes, index),
        None => ShapeReader::new(bytes),
    }
    .map_err(damaged)?;
    sink.report().describe("shapefile");
    sink.begin_features("feature")?;
    let bounds = reader.header().bbox;
    let fits_degrees = positions(&[bounds.min, bounds.max])
        .into_iter()
        .all(could_be_degrees);
    let declared = crs_of_prj(origin, sink)?;
    sink.settle_crs(
        declared,
        if fits_degrees {
            Crs::WGS84
        } else {
            Crs::Planar
        },
    )?;
    let mut count = 0;
    for stored in reader.iter_shapes() {
        let shape = shape(stored.map_err(damaged)?);
        if let Some(properties) = table.record(count) {
            sink.feature(count as u64 + 1, &properties, Ok(shape))?;
        }
        count += 1;
    }
    if count != table.len() {
        stop!(
            "it has {count} shapes, but its .dbf has {} rows; one of its files is damaged",
            table.len()
        );
    }
    Ok(())
}
