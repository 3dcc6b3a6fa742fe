//! GeoPackage: one table of features in an SQLite file.

mod wkb;

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row};

use super::format::{Format, FormatReader};
use super::shared::layers::choose_layer;
use crate::input::crs::name::Crs;
use crate::input::problem::{Fallible, Problem, guarded, quoted, stop};
use crate::input::records::shape::Shape;
use crate::input::records::sink::{Property, Sink};

pub(super) const FORMAT: Format = Format {
    endings: &[],
    reader: FormatReader::Binary {
        recognises: |head| head.starts_with(b"SQLite format 3"),
        read: |head, sink| head.into_file(|path| guarded("GeoPackage", || read(path, sink))),
    },
};

/// Views are left out, since one can be made to run for ever.
const LAYERS: &str = "SELECT g.table_name, g.column_name, upper(g.geometry_type_name), \
    upper(s.organization), s.organization_coordsys_id, s.definition \
    FROM gpkg_geometry_columns g JOIN sqlite_master m ON lower(m.name) = lower(g.table_name) \
    LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id WHERE m.type = 'table' ORDER BY 1";
const CATALOGUE_TABLES: &str = "SELECT count(*) FROM sqlite_master WHERE type = 'table' \
    AND lower(name) IN ('gpkg_geometry_columns', 'gpkg_spatial_ref_sys')";

struct Layer {
    geometry_column: String,
    /// Such as `MULTIPOLYGON`.
    kind: String,
    code: Option<u16>,
    /// The coordinate system as WKT.
    definition: String,
}

impl Layer {
    fn named(row: &Row) -> rusqlite::Result<(String, Self)> {
        let is_epsg = row.get::<_, String>(3).is_ok_and(|name| name == "EPSG");
        let layer = Self {
            geometry_column: row.get(1)?,
            kind: row.get(2)?,
            code: row.get(4).ok().filter(|_| is_epsg),
            definition: row.get(5).unwrap_or_default(),
        };
        Ok((row.get(0)?, layer))
    }

    fn may_hold(&self, kind: &str) -> bool {
        self.kind.contains(kind) || self.kind.starts_with("GEOM")
    }

    /// The code if our table has it, and else the definition.
    fn crs(&self) -> Fallible<Option<Crs>> {
        match self.code {
            Some(code) if Crs::is_in_table(code) => Ok(Some(Crs::Epsg(code))),
            _ if !self.definition.contains('[') => Ok(self.code.map(Crs::Epsg)),
            _ => match self.definition.parse() {
                Ok(crs) => Ok(Some(crs)),
                Err(error) => stop!("in its coordinate system, {error}; give `crs` EPSG:N"),
            },
        }
    }
}

fn damaged(error: rusqlite::Error) -> Problem {
    Problem(format!(
        "the GeoPackage is truncated or damaged ({})",
        quoted(&error.to_string())
    ))
}

/// Opens a file without writing anything beside it, unless a GIS has edits waiting in its log.
fn open(path: &Path) -> Fallible<Connection> {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    let has_edits = std::fs::metadata(log).is_ok_and(|log| log.len() > 0);
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
    let address = format!("file:{escaped}?immutable={}", u8::from(!has_edits));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(address, flags).map_err(damaged)
}

fn layers(database: &Connection) -> Fallible<Vec<(String, Layer)>> {
    let tables: u32 = database
        .query_row(CATALOGUE_TABLES, [], |row| row.get(0))
        .map_err(damaged)?;
    if tables < 2 {
        stop!(
            "it is an SQLite file with no GeoPackage features; export it as GeoJSON, CSV or GeoTIFF"
        );
    }
    let mut query = database.prepare(LAYERS).map_err(damaged)?;
    query
        .query_map([], Layer::named)
        .and_then(Iterator::collect)
        .map_err(damaged)
}

fn text(value: ValueRef) -> String {
    match value {
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(bytes) => String::from_utf8_lossy(bytes).into(),
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
    }
}

fn read(path: &Path, sink: &mut dyn Sink) -> Fallible {
    let (database, target) = (open(path)?, sink.target());
    let suits = |layer: &Layer| target.suits(layer.may_hold("POINT"), layer.may_hold("POLYGON"));
    let (name, layer) = choose_layer(layers(&database)?, suits, sink)?;
    sink.report()
        .describe(&format!("GeoPackage, layer {}", quoted(&name)));
    sink.begin_features("feature")?;
    if sink.options().crs.is_none()
        && let Some(crs) = layer.crs()?
    {
        sink.declare_crs(crs)?;
    }
    let table = name.replace('"', "\"\"");
    let mut query = database
        .prepare(&format!("SELECT * FROM \"{table}\""))
        .map_err(damaged)?;
    let columns: Vec<String> = query.column_names().map(String::from).collect();
    let (mut rows, mut count) = (query.query([]).map_err(damaged)?, 0);
    while let Some(row) = rows.next().map_err(damaged)? {
        let (mut properties, mut shape) = (vec![], Ok(Shape::EMPTY));
        for (index, column) in columns.iter().enumerate() {
            match row.get_ref(index).map_err(damaged)? {
                ValueRef::Blob(bytes) if column.eq_ignore_ascii_case(&layer.geometry_column) => {
                    shape = wkb::shape(bytes);
                }
                ValueRef::Blob(_) => {}
                value => properties.push(Property::new(column, text(value))),
            }
        }
        count += 1;
        sink.feature(count, &properties, shape)?;
    }
    Ok(())
}
