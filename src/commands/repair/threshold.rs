//! `repair threshold`: cost rate and data loss against the repair threshold.

use rayon::prelude::*;

use crate::Result;
use crate::commands::answer::Answer;
use crate::commands::command::{About, Job};
use crate::commands::output::Writes;
use crate::commands::run::Run;
use crate::commands::shared::{NamedCode, seed};
use crate::repair::Prices;
use crate::repair::threshold::{Speed, Strategy, Threshold, Variant};
use crate::report::{Plot, Plots, Record, Scale, View};
use crate::settings::{Check, Defaulted, List, Optional, Repeated, settings};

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
const SHOWN: [&str; 7] = [
    "code",
    "threshold",
    "repair_traffic",
    "cost_rate",
    "lifetime_cost_rate",
    "mttdl",
    "loss_probability",
];

settings! {
    /// The command `repair threshold`. See [`repair::threshold`](crate::repair::threshold) for
    /// the model.
    pub struct RepairThreshold {
        /// replication:N, mds:N,K, msr:N,K,D or mbr:N,K,D; repeat it to compare
        code: Repeated<NamedCode> = Repeated::new("CODE").required(),
        /// Repair when only this many holders remain [default: all from K to N-1]
        threshold: Optional<List<u32>> = Optional::new("LIST"),
        /// Who rebuilds the pieces
        strategy: Defaulted<Strategy> = Defaulted::new("STRATEGY", Strategy::Distributed),
        /// The mean time for which a holder stays
        lifetime: Defaulted<f64> = Defaulted::new("T", 1.0),
        /// A repair takes an exponential time of this rate [default: no time]
        repair_rate: Optional<f64> = Optional::new("RATE"),
        /// A repair takes its traffic over this many file sizes per unit of time, on average
        bandwidth: Optional<f64> = Optional::new("B"),
        /// Give the chance of loss within this time
        horizon: Optional<f64> = Optional::new("T"),
        /// What happens when more holders leave during a repair
        variant: Defaulted<Variant> = Defaulted::new("VARIANT", Variant::Continuing),
        /// The price of a file's worth of bits between devices
        d2d_cost: Defaulted<f64> = Defaulted::new("PRICE", Prices::default().d2d()),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl RepairThreshold {
    fn speed(&self) -> Speed {
        let by_bandwidth = self.bandwidth.value().map(Speed::Bandwidth);
        self.repair_rate
            .value()
            .map(Speed::Rate)
            .or(by_bandwidth)
            .unwrap_or(Speed::Instant)
    }

    fn model(&self, code: &NamedCode) -> Result<Threshold> {
        let (strategy, lifetime) = (self.strategy.value(), self.lifetime.value());
        Threshold::new(
            code.storage()?,
            strategy,
            lifetime,
            self.speed(),
            self.variant.value(),
        )
    }

    fn thresholds(&self, model: &Threshold) -> Vec<u32> {
        self.threshold
            .get()
            .map_or_else(|| model.thresholds().collect(), |list| list.to_vec())
    }

    /// The chance of loss within the horizon, if there is one.
    fn loss(&self, model: &Threshold, threshold: u32) -> Result<Option<f64>> {
        self.horizon
            .value()
            .map(|horizon| model.loss_within(threshold, horizon))
            .transpose()
    }

    fn records(&self, code: &NamedCode, run: &Run) -> Result<Vec<Record>> {
        let (model, name, price) = (self.model(code)?, code.name.as_str(), self.d2d_cost.value());
        let best = model.best_threshold();
        run.note(format!(
            "{name}: the cost rate is least at threshold {best}"
        ));
        if self.repair_rate.is_given() && best > code.storage()?.helpers() {
            run.caveat(format!(
                "{name}: so eager a threshold wins only because cost_rate lets nobody leave \
                 during a slow repair; see lifetime_cost_rate"
            ));
        }
        let record = |threshold: u32| {
            let outcome = model.at(threshold)?;
            Ok(Record::default()
                .with("code", name)
                .with("threshold", threshold)
                .with("cost_rate", price * outcome.traffic_rate)
                .with("mttdl", outcome.mttdl)
                .with("loss_probability", self.loss(&model, threshold)?)
                .with("cycle_loss", outcome.cycle_loss)
                .with("repair_traffic", outcome.repair_traffic)
                .with("lifetime_cost_rate", price * outcome.lifetime_traffic_rate)
                .with("best_threshold", best))
        };
        self.thresholds(&model)
            .into_par_iter()
            .map(record)
            .collect()
    }
}

impl Job for RepairThreshold {
    fn description(&self) -> About {
        About {
            name: "repair threshold",
            summary: "Cost rate and data loss against the repair threshold (Shivaramaiah)",
            examples: &[
                "repair threshold --code msr:10,4,6 --lifetime 10 --repair-rate 10 \
                         --horizon 100 --out out",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        check.exclusive(&self.repair_rate, &self.bandwidth)?;
        check.unused_if(
            self.speed() == Speed::Instant,
            &[&self.variant],
            "on a repair that takes no time; give `repair_rate` or `bandwidth`",
        )?;
        Prices::new(self.d2d_cost.value(), 0.0)?;
        for code in self.code.get() {
            let model = self.model(code)?;
            let thresholds = self.thresholds(&model);
            thresholds
                .iter()
                .try_for_each(|&threshold| model.at(threshold).map(drop))?;
            thresholds
                .first()
                .map(|&first| self.loss(&model, first))
                .transpose()?;
        }
        Ok(())
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let mut records = vec![];
        for code in self.code.get() {
            records.extend(self.records(code, run)?);
        }
        if self.speed() == Speed::Instant {
            run.note(
                "a repair takes no time, so the file is never lost; \
                 `repair_rate` or `bandwidth` changes that",
            );
        }
        Ok(Answer::new(records.into_iter().collect(), View::of(SHOWN)))
    }

    fn columns(&self) -> &'static str {
        "code threshold cost_rate mttdl loss_probability cycle_loss repair_traffic \
         lifetime_cost_rate best_threshold"
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
