//! Writes the synthetic city of `data/` into a folder: `cargo run --example synthetic_city -- data`.
//!
//! No tower in it is real. It lies in the open Atlantic and uses the test network code 001-01, so that it cannot pass
//! for a real place. It has a dense centre, clustered suburbs, a thin countryside, and a lake as a hole in its boundary.

use std::error::Error;
use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::PathBuf;

use cachescape::Density;
use cachescape::geometry::{Frame, LonLat, Point, Rect};
use cachescape::process::Process;

const LAKE: Point = Point::new(1700.0, -1100.0);
const LAKE_RADIUS: f64 = 650.0;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(
        std::env::args()
            .nth(1)
            .ok_or("name the folder to write to")?,
    );
    let frame = Frame::centred_on(LonLat::new(-30.0, 45.0)?);
    let degrees = |point: Point| {
        frame
            .unproject(point)
            .map(|at| format!("{:.6},{:.6}", at.lon(), at.lat()))
            .unwrap_or_default()
    };

    let mut towers = String::from(
        "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal\n",
    );
    let zones = [
        ("hard-core:distance=90", 22.0, 1500.0),
        ("thomas:size=6,spread=220", 6.0, 4200.0),
        ("hex:jitter=200", 1.6, 6500.0),
    ];
    let mut cell = 0;
    for (area, (process, density, radius)) in (1..).zip(zones) {
        let window = Rect::new(Point::new(-radius, -radius), Point::new(radius, radius))?;
        let sites = process
            .parse::<Process>()?
            .draw(Density::per_km2(density)?, window, area)?;
        let is_on_land = |site: &&Point| {
            site.x.hypot(site.y) < radius && (site.x - LAKE.x).hypot(site.y - LAKE.y) > LAKE_RADIUS
        };
        for (index, &site) in sites.iter().filter(is_on_land).enumerate() {
            // As in OpenCelliD, a row is a cell, and one mast may carry several.
            for radio in &["LTE", "GSM", "NR"][..1 + index % 3] {
                cell += 1;
                writeln!(
                    towers,
                    "{radio},1,1,{area},{cell},0,{},1000,1,0,0,0,0",
                    degrees(site)
                )?;
            }
        }
    }

    let ring = |centre: Point, turn: f64, radius: &dyn Fn(f64) -> f64| {
        let corner = |step: u32| {
            let angle = turn * f64::from(step % 48) / 48.0;
            format!(
                "[{}]",
                degrees(Point::new(
                    centre.x + radius(angle) * angle.cos(),
                    centre.y + radius(angle) * angle.sin()
                ))
            )
        };
        format!("[{}]", (0..=48).map(corner).collect::<Vec<_>>().join(","))
    };
    let outline = ring(Point::default(), TAU, &|angle| {
        3700.0 + 450.0 * (3.0 * angle).sin() + 250.0 * (5.0 * angle + 1.0).cos()
    });
    let lake = ring(LAKE, -TAU, &|_| LAKE_RADIUS);
    let boundary = format!(
        "{{\"type\":\"Feature\",\"properties\":{{\"name\":\"Synthetic city, not a real place\"}},\n\
         \"geometry\":{{\"type\":\"Polygon\",\"coordinates\":[\n{outline},\n{lake}]}}}}\n"
    );
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join("synthetic-city.csv"), towers)?;
    Ok(std::fs::write(
        folder.join("synthetic-city.geojson"),
        boundary,
    )?)
}
