//! `cachescape repair threshold`.

use cachescape::repair::Prices;
use cachescape::repair::threshold::{Speed, Threshold, Variant};
use clap::{Args, ValueEnum};
use rayon::prelude::*;

use crate::cli::cell_options::{NamedCode, StrategyArg};
use crate::cli::job::{Context, Job, Output};
use crate::cli::list::List;
use crate::report::chart::Scale;
use crate::report::curves::{Plot, Plots};
use crate::report::table::Record;
use crate::report::view::View;
use crate::shell::Result;
use crate::shell::flags::Flags;

const PLOTS: Plots = Plots {
    settings: &["code", "threshold"],
    plots: &[
        Plot::new("cost", "Repair cost", "cost_rate", Scale::FromZero)
            .labelled("cost per unit of time"),
        Plot::new("mttdl", "Mean time to data loss", "mttdl", Scale::Log).labelled("time units"),
        Plot::new(
            "loss",
            "Loss within the horizon",
            "loss_probability",
            Scale::Probability,
        ),
    ],
};

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum VariantArg {
    /// A repair goes on when more holders leave
    Continuing,
    /// A repair is abandoned below the threshold, as in the source
    Printed,
}

/// Cost rate and data loss against the repair threshold (Shivaramaiah)
#[derive(Args)]
#[command(
    after_help = "Example:\n  cachescape repair threshold --code msr:10,4,6 --lifetime 10 --repair-rate 10 --horizon 100 --out out"
)]
pub struct ThresholdCommand {
    /// replication:N, mds:N,K, msr:N,K,D or mbr:N,K,D; repeat it to compare
    #[arg(long, required = true)]
    code: Vec<NamedCode>,
    /// Repair when only this many holders remain [default: all from K to N-1]
    #[arg(long, value_name = "LIST")]
    threshold: Option<List<u32>>,
    /// Who rebuilds the pieces
    #[arg(long, default_value = "distributed")]
    strategy: StrategyArg,
    /// The mean time for which a holder stays
    #[arg(long, value_name = "T", default_value_t = 1.0)]
    lifetime: f64,
    /// A repair takes an exponential time of this rate [default: no time]
    #[arg(long, value_name = "RATE", conflicts_with = "bandwidth")]
    repair_rate: Option<f64>,
    /// A repair takes its traffic over this many file sizes per unit of time, on average
    #[arg(long, value_name = "B")]
    bandwidth: Option<f64>,
    /// Give the chance of loss within this time
    #[arg(long, value_name = "T")]
    horizon: Option<f64>,
    /// What happens when more holders leave during a repair
    #[arg(long, default_value = "continuing")]
    variant: VariantArg,
    /// The price of a file's worth of bits between devices
    #[arg(long, value_name = "PRICE", default_value_t = 1.0)]
    d2d_cost: f64,
}

impl ThresholdCommand {
    fn speed(&self) -> Speed {
        self.repair_rate
            .map(Speed::Rate)
            .or(self.bandwidth.map(Speed::Bandwidth))
            .unwrap_or(Speed::Instant)
    }

    /// A code's model, and the thresholds to show.
    fn model(&self, code: &NamedCode) -> Result<(Threshold, Vec<u32>)> {
        let variant = if self.variant == VariantArg::Printed {
            Variant::Printed
        } else {
            Variant::Continuing
        };
        let model = Threshold::new(
            code.storage()?,
            self.strategy.into(),
            self.lifetime,
            self.speed(),
            variant,
        )?;
        Ok((
            model,
            self.threshold
                .as_ref()
                .map_or_else(|| model.thresholds().collect(), |list| list.0.clone()),
        ))
    }
}

impl Job for ThresholdCommand {
    fn check(&self, flags: &mut Flags) -> Result {
        flags.idle(
            self.speed() == Speed::Instant,
            "variant",
            "on a repair that takes no time; give --repair-rate or --bandwidth",
        )?;
        Prices::new(self.d2d_cost, 0.0)?;
        for code in &self.code {
            let (model, thresholds) = self.model(code)?;
            thresholds
                .iter()
                .try_for_each(|&threshold| model.at(threshold).map(drop))?;
            self.horizon
                .map(|horizon| model.loss_within(thresholds[0], horizon))
                .transpose()?;
        }
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let mut records = vec![];
        for code in &self.code {
            let (model, thresholds) = self.model(code)?;
            let best = model.best_threshold();
            context.console.note(format!(
                "{}: the cost rate is least at threshold {best}",
                code.name
            ));
            if self.repair_rate.is_some() && best > code.storage()?.helpers() {
                context.console.warn(format!(
                    "{}: so eager a threshold wins only because cost_rate lets nobody leave during a slow repair; see lifetime_cost_rate",
                    code.name
                ));
            }
            let record = |&threshold: &u32| {
                let (outcome, loss) = (
                    model.at(threshold)?,
                    self.horizon
                        .map(|horizon| model.loss_within(threshold, horizon))
                        .transpose()?,
                );
                let record = Record::default()
                    .with("code", code.name.as_str())
                    .with("threshold", threshold)
                    .with("cost_rate", self.d2d_cost * outcome.traffic_rate);
                let record = record
                    .with("mttdl", outcome.mttdl)
                    .with("loss_probability", loss)
                    .with("cycle_loss", outcome.cycle_loss);
                let record = record.with("repair_traffic", outcome.repair_traffic).with(
                    "lifetime_cost_rate",
                    self.d2d_cost * outcome.lifetime_traffic_rate,
                );
                Ok(record.with("best_threshold", best))
            };
            records.extend(
                thresholds
                    .par_iter()
                    .map(record)
                    .collect::<Result<Vec<_>>>()?,
            );
        }
        if self.speed() == Speed::Instant {
            context
                .console
                .note("a repair takes no time, so the file is never lost; --repair-rate or --bandwidth changes that");
        }
        Ok(Output::new(
            records.into_iter().collect(),
            View::of(
                "code threshold repair_traffic cost_rate lifetime_cost_rate mttdl loss_probability",
            ),
        ))
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
