//! `cachescape repair node`.

use cachescape::Effort;
use cachescape::repair::Prices;
use cachescape::repair::node::{Algorithm, MeanTraffic, NodeRepair, Weighting};
use clap::{Args, ValueEnum};

use crate::cli::cell_options::NamedCode;
use crate::cli::job::{Context, Job, Output};
use crate::cli::list::List;
use crate::cli::options::StopArgs;
use crate::report::chart::Scale;
use crate::report::curves::{Plot, Plots};
use crate::report::table::Record;
use crate::report::view::View;
use crate::shell::Result;
use crate::shell::flags::Flags;

const PLOTS: Plots = Plots {
    settings: &["code", "interval", "bs_cost"],
    plots: &[
        Plot::new(
            "d2d",
            "Traffic from devices to rebuild a node",
            "d2d",
            Scale::FromZero,
        ),
        Plot::new(
            "bs",
            "Traffic from the base station to rebuild a node",
            "bs",
            Scale::FromZero,
        ),
        Plot::new("cost", "Cost of rebuilding a node", "cost", Scale::FromZero),
    ],
};

#[derive(Debug, Clone, Copy, ValueEnum)]
enum WeightingArg {
    /// The true mean cost of a repair: given that this node is lost
    #[value(name = "per_node", alias = "per-node")]
    PerNode,
    /// Given that some node is lost
    #[value(name = "any_loss", alias = "any-loss")]
    AnyLoss,
    /// An interval with no loss is free, as in the source's figures
    Zero,
    /// An interval with no loss is charged a repair, as in the source's equations
    Printed,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum AlgorithmArg {
    /// The source's greedy rule
    Greepair,
    /// The fewest symbols from the base station (Opt-1)
    FewestBs,
    /// The least price (Opt-2)
    Cheapest,
    /// The source's formula instead of plans
    Estimate,
}

/// D2D and base-station traffic to rebuild a lost node (Haytaoglu, Kaya and Arslan)
#[derive(Args)]
#[command(
    after_help = "Example:\n  cachescape repair node --code mds:24,12 --code mbr:24,12,23 --code ldpc:908,454 --holders 24 --bs-cost 12 --out out"
)]
pub struct NodeCommand {
    /// replication:N, mds:N,K, mbr:N,K,D, msr:N,K,D, msr-high:T,Z, ldpc:N,K or alist:FILE; repeat it to compare
    #[arg(long, required = true)]
    code: Vec<NamedCode>,
    /// The devices that the code is spread over [default: N; 24 for an LDPC code]
    #[arg(long, value_name = "M")]
    holders: Option<u32>,
    /// The mean time for which a device stays
    #[arg(long, value_name = "T", default_value_t = 1.0)]
    lifetime: f64,
    /// The times between repairs
    #[arg(long, value_name = "LIST", default_value = "0.1..1:0.1")]
    interval: List<f64>,
    /// How the number of lost nodes is weighted
    #[arg(long, default_value = "per_node")]
    weighting: WeightingArg,
    /// How an LDPC code is repaired
    #[arg(long, default_value = "greepair")]
    algorithm: AlgorithmArg,
    /// Let fewest-bs and cheapest fetch other nodes' lost symbols from the base station
    #[arg(long)]
    bs_helpers: bool,
    /// The price of a file's worth of bits between devices
    #[arg(long, value_name = "PRICE", default_value_t = 1.0)]
    d2d_cost: f64,
    /// The prices of a file's worth of bits from the base station
    #[arg(long, value_name = "LIST", default_value = "200")]
    bs_cost: List<f64>,
    #[command(flatten)]
    stop: StopArgs,
}

impl NodeCommand {
    fn model(&self, bs_cost: f64) -> Result<NodeRepair> {
        let mut model = NodeRepair::default();
        (
            model.holders,
            model.lifetime,
            model.bs_helpers,
            model.prices,
        ) = (
            self.holders,
            self.lifetime,
            self.bs_helpers,
            Prices::new(self.d2d_cost, bs_cost)?,
        );
        model.weighting = match self.weighting {
            WeightingArg::PerNode => Weighting::PerNode,
            WeightingArg::AnyLoss => Weighting::AnyLoss,
            WeightingArg::Zero => Weighting::Zero,
            WeightingArg::Printed => Weighting::Printed,
        };
        model.algorithm = match self.algorithm {
            AlgorithmArg::Greepair => Algorithm::Greepair,
            AlgorithmArg::FewestBs => Algorithm::FewestBs,
            AlgorithmArg::Cheapest => Algorithm::Cheapest,
            AlgorithmArg::Estimate => Algorithm::Estimate,
        };
        Ok(model)
    }

    fn extreme(values: &List<f64>, pick: fn(f64, f64) -> f64) -> f64 {
        values.0.iter().copied().reduce(pick).unwrap_or_default()
    }
}

impl Job for NodeCommand {
    fn check(&self, flags: &mut Flags) -> Result {
        let has_ldpc = self.code.iter().any(NamedCode::is_ldpc);
        flags.idle(
            !has_ldpc,
            "algorithm bs-helpers precision samples",
            "without an LDPC code",
        )?;
        flags.idle(
            self.algorithm == AlgorithmArg::Estimate,
            "precision samples",
            "with --algorithm estimate",
        )?;
        flags.idle(
            matches!(
                self.algorithm,
                AlgorithmArg::Greepair | AlgorithmArg::Estimate
            ),
            "bs-helpers",
            "unless --algorithm is fewest-bs or cheapest",
        )?;
        // The formulas check every setting that the plans would, at no cost.
        for pick in [f64::min, f64::max] {
            let mut model = self.model(Self::extreme(&self.bs_cost, pick))?;
            model.algorithm = Algorithm::Estimate;
            self.code.iter().try_for_each(|code| {
                model
                    .mean(
                        &code.code,
                        Self::extreme(&self.interval, pick),
                        &Effort::default(),
                    )
                    .map(drop)
            })?;
        }
        self.stop.check(flags)
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let (mut records, mut errors, steps) =
            (vec![], vec![], self.code.len() * self.interval.0.len());
        for code in &self.code {
            code.announce(self.holders, context)?;
            for &interval in &self.interval.0 {
                let effort = context.effort(
                    self.stop.stop(),
                    records.len() / self.bs_cost.0.len(),
                    steps,
                );
                let mean = |bs_cost: f64| -> Result<MeanTraffic> {
                    Ok(self.model(bs_cost)?.mean(&code.code, interval, &effort)?)
                };
                // Only the cheapest plan depends on the price. The others are sampled once, for the dearest.
                let dearest = Self::extreme(&self.bs_cost, f64::max);
                let shared = (self.algorithm != AlgorithmArg::Cheapest)
                    .then(|| mean(dearest))
                    .transpose()?;
                for &bs_cost in &self.bs_cost.0 {
                    let traffic = shared.clone().map_or_else(|| mean(bs_cost), Ok)?;
                    let cost = traffic.cost(Prices::new(self.d2d_cost, bs_cost)?);
                    errors.extend((bs_cost == dearest).then(|| cost.relative_error()));
                    let record = Record::default()
                        .with("code", code.name.as_str())
                        .with("interval", interval);
                    records.push(
                        record
                            .with_estimate("d2d", traffic.d2d())
                            .with_estimate("bs", traffic.bs())
                            .with("bs_cost", bs_cost)
                            .with_estimate("cost", cost),
                    );
                }
            }
        }
        context.check_precision(self.stop.stop(), errors.into_iter());
        Ok(Output::new(records.into_iter().collect(), View::Everything))
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
