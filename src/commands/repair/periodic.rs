//! `repair periodic`: costs against the repair interval.

use crate::Result;
use crate::coding::StorageCode;
use crate::commands::answer::{Answer, Details};
use crate::commands::command::{About, Job};
use crate::commands::output::Writes;
use crate::commands::run::Run;
use crate::commands::shared::{CellSettings, NamedCode, seed};
use crate::error::require;
use crate::number::{rounded, short};
use crate::repair::Cell;
use crate::repair::periodic::{Band, Periodic, best_codes, candidates};
#[cfg(feature = "figures")]
use crate::report::Figure;
use crate::report::{Plot, Plots, Record, Scale, View};
use crate::settings::{Check, Defaulted, Group, List, Optional, Repeated, settings};

const PER_TIME: &str = "cost per unit of time";
const BS_ALONE: &str = "base station alone";
const PLOTS: Plots = Plots {
    settings: &["code", "interval"],
    plots: &[
        Plot::new("cost", "Total cost", "total_cost", Scale::FromZero)
            .labelled(PER_TIME)
            .beside("total_cost", "formula")
            .against("bs_only_cost", BS_ALONE),
        Plot::new("repair", "Repair cost", "repair_cost", Scale::FromZero)
            .labelled(PER_TIME)
            .beside("repair_cost", "formula"),
        Plot::new(
            "download",
            "Download cost",
            "download_cost",
            Scale::FromZero,
        )
        .labelled(PER_TIME)
        .beside("download_cost", "formula")
        .against("bs_only_cost", BS_ALONE),
        Plot::new(
            "miss",
            "Requests served by the base station",
            "p_bs",
            Scale::Probability,
        )
        .labelled("miss probability")
        .beside("p_bs", "formula"),
    ],
};
const SHOWN: [&str; 7] = [
    "code",
    "interval",
    "p_d2d",
    "repair_cost",
    "download_cost",
    "total_cost",
    "normalised_cost",
];
/// The default intervals, in lifetimes: both limits, and closer steps where the cost bends.
const USUAL_INTERVALS: [f64; 15] = [
    0.0,
    0.01,
    0.02,
    0.05,
    0.1,
    0.2,
    0.3,
    0.5,
    0.75,
    1.0,
    1.5,
    2.0,
    3.0,
    4.0,
    f64::INFINITY,
];

settings! {
    /// The command `repair periodic`. See [`repair::periodic`](crate::repair::periodic) for the
    /// model.
    pub struct RepairPeriodic {
        /// replication:N, mds:N,K, msr:N,K,D or mbr:N,K,D; repeat it to compare
        code: Repeated<NamedCode> = Repeated::new("CODE"),
        /// The times between repairs; 0 and inf are the two limits [default: both, and up to 4
        /// lifetimes]
        interval: Optional<List<f64>> = Optional::new("LIST"),
        /// Print the cheapest code for every interval, among those given or all up to `max_n`
        best: Defaulted<bool> = Defaulted::switch(),
        /// With `best`: only codes whose pieces take at most this many file sizes together
        storage_budget: Optional<f64> = Optional::new("SIZES"),
        /// With `best`: the most pieces of a candidate
        max_n: Defaulted<u32> = Defaulted::new("N", 10),
        /// The devices, their requests and the prices
        cell: Group<CellSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl RepairPeriodic {
    fn codes(&self, cell: Cell) -> Result<Vec<StorageCode>> {
        let budget = self.storage_budget.value();
        let mut codes = candidates(self.max_n.value(), budget)?;
        codes.retain(|code| f64::from(code.n()) <= cell.devices);
        if self.code.is_given() {
            codes = self
                .code
                .get()
                .iter()
                .map(NamedCode::storage)
                .collect::<Result<_>>()?;
            codes.retain(|code| budget.is_none_or(|budget| code.total_storage() <= budget));
        }
        require!(
            !codes.is_empty(),
            "no code fits `storage_budget` and `devices`; \
             the least that a code stores is one file size, on one device"
        );
        Ok(codes)
    }

    fn intervals(&self, cell: Cell) -> Vec<f64> {
        let usual = || {
            USUAL_INTERVALS
                .map(|lifetimes| rounded(lifetimes * cell.lifetime, 12))
                .into()
        };
        self.interval.get().map_or_else(usual, |list| list.to_vec())
    }

    fn records(&self, code: StorageCode, cell: Cell, run: &Run) -> Result<Vec<Record>> {
        let (model, alone) = (Periodic::new(code, cell)?, cell.base_station_cost());
        let (best, longest) = (model.best(), model.longest_interval());
        let pays = |limit: &str| {
            let (interval, cost) = (short(best.interval, 6), short(best.total(), 6));
            format!("{code} is cheapest at interval {interval} (cost {cost}), and pays {limit}")
        };
        run.note(match longest {
            None => format!("{code} never pays"),
            Some(f64::INFINITY) => pays("at any long interval"),
            Some(longest) => pays(&format!("up to interval {}", short(longest, 6))),
        });
        let instant = model.at(0.0)?.total();
        let record = |interval: f64| {
            let costs = model.at(interval)?;
            Ok(Record::default()
                .with("code", code.to_string())
                .with("interval", interval)
                .with("p_d2d", costs.p_d2d)
                .with("repair_cost", costs.repair)
                .with("download_cost", costs.download)
                .with("total_cost", costs.total())
                .with("p_bs", costs.p_bs)
                .with("normalised_cost", costs.total() / alone)
                .with("instant_cost", instant)
                .with("bs_only_cost", alone)
                .with("best_interval", best.interval)
                .with("best_cost", best.total())
                .with("max_interval", longest))
        };
        self.intervals(cell).into_iter().map(record).collect()
    }
}

/// The cheapest choice for every interval.
struct Cheapest {
    bands: Vec<Band>,
    cell: Cell,
}

impl Cheapest {
    fn answer(codes: &[StorageCode], cell: Cell, run: &Run) -> Result<Answer> {
        let cheapest = Self {
            bands: best_codes(codes, cell)?,
            cell,
        };
        run.note(format!(
            "the cheapest of {} codes and the base station alone (bs), \
             for intervals up to ten lifetimes",
            codes.len()
        ));
        let record = |(band, name): (&Band, String)| {
            Record::default()
                .with("code", name)
                .with("from_interval", band.from_interval)
        };
        let table = cheapest
            .bands
            .iter()
            .zip(cheapest.names())
            .map(record)
            .collect();
        Ok(Answer::new(table, View::Everything).with_details(cheapest))
    }

    fn names(&self) -> Vec<String> {
        let name = |band: &Band| band.code.map_or("bs".into(), |code| code.to_string());
        self.bands.iter().map(name).collect()
    }
}

impl Details for Cheapest {
    #[cfg(feature = "figures")]
    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        let figure = super::best_figure::figure(&self.bands, self.names(), self.cell);
        Some(figure.map(|figure| vec![figure]))
    }
}

impl Job for RepairPeriodic {
    fn description(&self) -> About {
        About {
            name: "repair periodic",
            summary: "Repair, download and total cost against the repair interval (Pedersen)",
            examples: &[
                "repair periodic --code mds:10,2 --code replication:5 --interval 0..4:0.05 \
                 --out out",
                "repair periodic --best --storage-budget 5",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let is_best = self.best.value();
        require!(
            is_best || self.code.is_given(),
            "give `code`, or `best` to search for one"
        );
        check.unused_if(
            is_best,
            &[&self.interval],
            "with `best`, which covers every interval",
        )?;
        check.unused_if(
            !is_best,
            &[&self.storage_budget, &self.max_n],
            "without `best`",
        )?;
        check.unused_if(self.code.is_given(), &[&self.max_n], "with `code`")?;
        let cell = self.cell.to_cell()?;
        let shortest = self.intervals(cell).into_iter().fold(0.0, f64::min);
        for code in self.codes(cell)? {
            Periodic::new(code, cell)?.at(shortest)?;
        }
        Ok(())
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let cell = self.cell.to_cell()?;
        let codes = self.codes(cell)?;
        if self.best.value() {
            return Cheapest::answer(&codes, cell, run);
        }
        let alone = short(cell.base_station_cost(), 6);
        run.note(format!(
            "costs are per unit of time; the base station alone costs {alone}"
        ));
        let mut records = vec![];
        for code in codes {
            records.extend(self.records(code, cell, run)?);
        }
        Ok(Answer::new(records.into_iter().collect(), View::of(SHOWN)))
    }

    fn columns(&self) -> &'static str {
        "code interval p_d2d repair_cost download_cost total_cost p_bs normalised_cost \
         instant_cost bs_only_cost best_interval best_cost max_interval from_interval"
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
