//! Turns coordinates into degrees for `scripts/crs_table.py`.
//!
//! Each line of input is a coordinate system, a tab, and pairs `x,y` between spaces. Each line of
//! output is a JSON object with `positions` and `warnings`, or with an `error`.
//!
//! `EPSG:N` and WKT are read as a file by the library, with all its corrections. A bare code or a
//! PROJ string goes to proj4rs alone, which shows what needs correcting and whether a correction works.

use std::error::Error;
use std::io;
use std::path::Path;

use cachescape::input::{Keep, Merge, ReadOptions, read_sites};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn through_library(crs: &str, pairs: &str, scratch: &Path) -> Result<Value> {
    std::fs::write(scratch, format!("x,y\n{}\n", pairs.replace(' ', "\n")))?;
    let mut options = ReadOptions::default();
    options.crs = Some(crs.parse()?);
    options.keep = Keep::All;
    options.merge = Merge::Off;
    options.strict = true;
    let file = read_sites(scratch, &options)?;
    let sites = file.sites();
    let places = file
        .rows()
        .map(|(site, _)| sites.frame().unproject(sites.points()[site]));
    let positions: Vec<_> = places
        .map(|place| place.map(|at| [at.lon(), at.lat()]))
        .collect();
    Ok(json!({ "positions": positions, "warnings": file.report().warnings }))
}

fn through_proj4rs(definition: &str, pairs: &str) -> Result<Value> {
    let from = match definition.parse() {
        Ok(code) => Proj::from_epsg_code(code)?,
        Err(_) => Proj::from_proj_string(definition)?,
    };
    if from.is_geocent() {
        return Err("it is three-dimensional".into());
    }
    let wgs84 = Proj::from_epsg_code(4326)?;
    let unit = if from.is_latlong() {
        1_f64.to_radians()
    } else {
        1.0
    };
    let degrees = |pair: &str| {
        let (x, y) = pair.split_once(',')?;
        let (x, y) = (x.parse::<f64>().ok()?, y.parse::<f64>().ok()?);
        let (lon, lat) = transform_xy(&from, &wgs84, x * unit, y * unit).ok()?;
        Some([lon.to_degrees(), lat.to_degrees()])
    };
    let positions: Vec<_> = pairs.split_whitespace().map(degrees).collect();
    Ok(json!({ "positions": positions, "warnings": [] }))
}

fn main() -> Result<()> {
    let scratch = tempfile::NamedTempFile::new()?;
    for line in io::stdin().lines() {
        let line = line?;
        let (system, pairs) = line.split_once('\t').ok_or("a line has no tab")?;
        let answer = if system.starts_with("EPSG:") || system.contains('[') {
            through_library(system, pairs, scratch.path())
        } else {
            through_proj4rs(system, pairs)
        };
        println!(
            "{}",
            answer.unwrap_or_else(|error| json!({ "error": error.to_string() }))
        );
    }
    Ok(())
}
