//! Real sites against Poisson theory, and the caches that one client uses.
//!
//! `cargo run --release --example towers [SITES REGION]`; by default the synthetic city of `data/`.

use cachescape::coding::Scheme;
use cachescape::evaluate::{Method, Question, Scene, evaluate};
use cachescape::input::{ReadOptions, read_region, read_sites};
use cachescape::retrieval::from_random_placement;
use cachescape::{Effort, Result};

fn main() -> Result<()> {
    let path = |position: usize, ending: &str| {
        std::env::args().nth(position).unwrap_or(format!(
            "{}/data/synthetic-city.{ending}",
            env!("CARGO_MANIFEST_DIR")
        ))
    };
    let towers = read_sites(path(1, "csv"), &ReadOptions::default())?;
    let (region, _) = read_region(
        path(2, "geojson"),
        &ReadOptions::default(),
        Some(towers.sites().frame()),
    )?;
    towers
        .report()
        .warnings
        .iter()
        .for_each(|warning| eprintln!("warning: {warning}"));

    println!("A client in the middle, with four uncoded parts placed at random:");
    for fetch in from_random_placement(
        towers.sites(),
        Scheme::Uncoded,
        1,
        region.bounds().centre(),
        4,
    )? {
        println!("  site {} at {:.0}", fetch.site, fetch.distance);
    }

    let (clients, mut question) = (region.into(), Question::default());
    question.k = vec![1, 2, 4, 8];
    println!("\nscheme      k    miss  Poisson");
    for row in evaluate(
        &Scene::sites(towers.sites(), &clients),
        &question,
        Method::Average,
        &Effort::default(),
    )? {
        let miss = if row.miss.is_resolved() {
            format!("{:.4}", row.miss.mean())
        } else {
            format!("<{:.0e}", row.miss.upper())
        };
        println!(
            "{:<10} {:>2} {miss:>7} {:>8.4}",
            row.case.scheme,
            row.case.k,
            row.poisson.map_or(f64::NAN, |poisson| poisson.miss)
        );
    }
    Ok(())
}
