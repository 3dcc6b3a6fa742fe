//! `cachescape repair tradeoff`.

use cachescape::coding::tradeoff;
use clap::Args;

use crate::cli::job::{Context, Job, Output};
use crate::cli::list::List;
use crate::report::chart::Scale;
use crate::report::curves::{Plot, Plots};
use crate::report::table::{Record, Table};
use crate::report::view::View;
use crate::shell::flags::Flags;
use crate::shell::{Failure, Result};

const PLOTS: Plots = Plots {
    settings: &["repair_traffic", "helpers"],
    plots: &[Plot::new(
        "tradeoff",
        "Storage against repair traffic, from MBR (left) to MSR (right)",
        "piece_size",
        Scale::Linear,
    )],
};

/// The curve of storage against repair traffic, between the MSR and MBR codes
#[derive(Args)]
#[command(after_help = "Example:\n  cachescape repair tradeoff --k 5 --helpers 5..9 --out out")]
pub struct TradeoffCommand {
    /// The pieces that give the file
    #[arg(long)]
    k: u32,
    /// The holders that a repair reads from
    #[arg(long, value_name = "LIST")]
    helpers: List<u32>,
}

impl TradeoffCommand {
    fn table(&self) -> Result<Table> {
        let mut records = vec![];
        for &helpers in &self.helpers.0 {
            let impossible = |_| {
                Failure::Usage(format!(
                    "--k {} with --helpers {helpers} is impossible: they need 1 <= k <= helpers < 1000",
                    self.k
                ))
            };
            for (corner, point) in (1..).zip(tradeoff(self.k, helpers).map_err(impossible)?) {
                let family = if corner == 1 {
                    Some("msr")
                } else {
                    (corner == self.k).then_some("mbr")
                };
                let record = Record::default()
                    .with("k", self.k)
                    .with("helpers", helpers)
                    .with("piece_size", point.piece_size);
                records.push(
                    record
                        .with("repair_traffic", point.repair_traffic)
                        .with("family", family),
                );
            }
        }
        Ok(records.into_iter().collect())
    }
}

impl Job for TradeoffCommand {
    fn check(&self, _: &mut Flags) -> Result {
        self.table().map(drop)
    }

    fn run(&self, _: &Context) -> Result<Output> {
        Ok(Output::new(self.table()?, View::Everything))
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
