//! For `compare.py pattern`: prints the seconds that the K function takes on one thread, indexing included, and then
//! K at every tenth of the largest distance. Arguments: a planar file, the side of its square, the largest distance.

use std::time::Instant;

use cachescape::geometry::{Frame, Point, Rect, Region};
use cachescape::input::{ReadOptions, read_sites};
use cachescape::process::ripley_k;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [file, side, largest] = &words[..] else {
        return Err("usage: FILE SIDE LARGEST".into());
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()?;
    let file = read_sites(file, &ReadOptions::default())?;
    let square = Rect::new(
        Point::new(0.0, 0.0),
        Point::new(side.parse()?, side.parse()?),
    )?;
    let start = Instant::now();
    let k = ripley_k(
        file.sites(),
        &Region::rectangle(Frame::PLANAR, square)?,
        largest.parse()?,
    )?;
    println!("{}", start.elapsed().as_secs_f64());
    k.points()
        .skip(10)
        .step_by(10)
        .for_each(|(_, value)| println!("{value}"));
    Ok(())
}
