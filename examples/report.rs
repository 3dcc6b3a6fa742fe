//! What `cachescape eval --sites SITES --region REGION --out OUT` does, from Rust.
//!
//! `cargo run --release --example report SITES REGION OUT`

use cachescape::commands::{Command, Context, Eval};
use cachescape::scenario::{Scenario, ScenarioSettings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, sites, region, out] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: report SITES REGION OUT".into());
    };
    let city = Scenario::load(&ScenarioSettings::default().sites(sites).region(region))?;
    let output = Eval::default().scenario(&city).run(&Context::default())?;
    for warning in output.warnings() {
        eprintln!("warning: {warning}");
    }
    output.write_text(std::io::stdout())?;
    output.save(out)?;
    Ok(())
}
