//! `repair node`: the traffic to rebuild one lost node.

use crate::commands::answer::Answer;
use crate::commands::command::{About, Job};
use crate::commands::output::Writes;
use crate::commands::run::Run;
use crate::commands::shared::{NamedCode, StopSettings, seed};
use crate::repair::Prices;
use crate::repair::node::{Algorithm, MeanTraffic, NodeRepair, Weighting};
use crate::report::{Plot, Plots, Record, Scale, View};
use crate::settings::{Check, Defaulted, Group, List, Optional, Repeated, settings};
use crate::{Effort, Result};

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
/// The intervals of the figures of Haytaoglu, Kaya and Arslan.
const USUAL_INTERVALS: [f64; 10] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0];

settings! {
    /// The command `repair node`. See [`repair::node`](crate::repair::node) for the model.
    pub struct RepairNode {
        /// replication:N, mds:N,K, mbr:N,K,D, msr:N,K,D, msr-high:T,Z, ldpc:N,K or alist:FILE;
        /// repeat it to compare
        code: Repeated<NamedCode> = Repeated::new("CODE").required(),
        /// The devices that the code is spread over [default: N; 24 for an LDPC code]
        holders: Optional<u32> = Optional::new("M"),
        /// The mean time for which a device stays
        lifetime: Defaulted<f64> = Defaulted::new("T", NodeRepair::default().lifetime),
        /// The times between repairs
        interval: Defaulted<List<f64>> =
            Defaulted::new("LIST", USUAL_INTERVALS).written("0.1..1:0.1"),
        /// How the number of lost nodes is weighted
        weighting: Defaulted<Weighting> = Defaulted::new("WEIGHTING", Weighting::PerNode),
        /// How an LDPC code is repaired
        algorithm: Defaulted<Algorithm> = Defaulted::new("ALGORITHM", Algorithm::Greepair),
        /// Let fewest-bs and cheapest fetch other nodes' lost symbols from the base station
        bs_helpers: Defaulted<bool> = Defaulted::switch(),
        /// The price of a file's worth of bits between devices
        d2d_cost: Defaulted<f64> = Defaulted::new("PRICE", Prices::default().d2d()),
        /// The prices of a file's worth of bits from the base station
        bs_cost: Defaulted<List<f64>> = Defaulted::new("LIST", Prices::default().bs()),
        /// When sampling ends
        stop: Group<StopSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

/// The least or the greatest value.
fn extreme(values: &[f64], pick: fn(f64, f64) -> f64) -> f64 {
    values.iter().copied().reduce(pick).unwrap_or_default()
}

impl RepairNode {
    fn model(&self, bs_cost: f64) -> Result<NodeRepair> {
        Ok(NodeRepair {
            holders: self.holders.value(),
            lifetime: self.lifetime.value(),
            weighting: self.weighting.value(),
            algorithm: self.algorithm.value(),
            bs_helpers: self.bs_helpers.value(),
            prices: Prices::new(self.d2d_cost.value(), bs_cost)?,
        })
    }

    /// The traffic at each price of the base station.
    fn traffic(
        &self,
        code: &NamedCode,
        interval: f64,
        effort: &Effort,
    ) -> Result<Vec<MeanTraffic>> {
        let mean = |bs_cost: f64| self.model(bs_cost)?.mean(&code.code, interval, effort);
        let prices = self.bs_cost.get();
        // Only the cheapest plan depends on the price. The others are sampled once, for the
        // dearest.
        if self.algorithm.value() == Algorithm::Cheapest {
            prices.iter().map(|&price| mean(price)).collect()
        } else {
            Ok(vec![mean(extreme(prices, f64::max))?; prices.len()])
        }
    }
}

impl Job for RepairNode {
    fn description(&self) -> About {
        About {
            name: "repair node",
            summary: "D2D and base-station traffic to rebuild a lost node \
                      (Haytaoglu, Kaya and Arslan)",
            examples: &[
                "repair node --code mds:24,12 --code mbr:24,12,23 --code ldpc:908,454 \
                         --holders 24 --bs-cost 12 --out out",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let algorithm = self.algorithm.value();
        check.unused_if(
            !self.code.get().iter().any(NamedCode::is_ldpc),
            &[&self.algorithm, &self.bs_helpers, &self.stop],
            "without an LDPC code",
        )?;
        check.unused_if(
            algorithm == Algorithm::Estimate,
            &[&self.stop],
            "with `algorithm` estimate",
        )?;
        check.unused_if(
            matches!(algorithm, Algorithm::Greepair | Algorithm::Estimate),
            &[&self.bs_helpers],
            "unless `algorithm` is fewest-bs or cheapest",
        )?;
        // The formulas check every setting that the plans would, at no cost.
        for pick in [f64::min, f64::max] {
            let model = self.model(extreme(self.bs_cost.get(), pick))?;
            let model = NodeRepair {
                algorithm: Algorithm::Estimate,
                ..model
            };
            for code in self.code.get() {
                model.mean(
                    &code.code,
                    extreme(self.interval.get(), pick),
                    &Effort::default(),
                )?;
            }
        }
        self.stop.check(check)
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (codes, intervals, prices) = (self.code.get(), self.interval.get(), self.bs_cost.get());
        let (mut records, mut errors) = (vec![], vec![]);
        for code in codes {
            code.announce(self.holders.value(), run)?;
            for &interval in intervals.iter() {
                let step = records.len() / prices.len();
                let effort =
                    run.effort_of_step(self.stop.rule(), step, codes.len() * intervals.len());
                for (&bs_cost, traffic) in prices.iter().zip(self.traffic(code, interval, &effort)?)
                {
                    let cost = traffic.cost(Prices::new(self.d2d_cost.value(), bs_cost)?);
                    if bs_cost == extreme(prices, f64::max) {
                        errors.push(cost.relative_error());
                    }
                    let record = Record::default()
                        .with("code", code.name.as_str())
                        .with("interval", interval)
                        .with_estimate("d2d", traffic.d2d())
                        .with_estimate("bs", traffic.bs())
                        .with("bs_cost", bs_cost)
                        .with_estimate("cost", cost);
                    records.push(record);
                }
            }
        }
        run.check_precision(self.stop.rule(), errors.into_iter());
        Ok(Answer::new(records.into_iter().collect(), View::Everything))
    }

    fn columns(&self) -> &'static str {
        "code interval d2d d2d_se bs bs_se bs_cost cost cost_se"
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
