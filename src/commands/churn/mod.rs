//! `churn`: devices that come, move and go.

mod inputs;
mod movement;
mod results;
mod settings;
mod template;

pub use movement::Movement;
pub use settings::SimulateChurn;
pub use template::CodeTemplate;

use self::results::Swept;
use self::settings::Case;
use super::answer::Answer;
use super::command::{About, Job};
use super::output::Writes;
use super::run::Run;
use crate::Result;
use crate::churn::{Area, Churn, Mobility, Outcome};
use crate::error::require;
use crate::report::Plots;
use crate::scenario::ReadSettings;
use crate::settings::Check;

/// Stands in for the devices of a trace that is not read yet: enough to hold any code.
const ROOMY_CELL: f64 = 1e6;

impl SimulateChurn {
    fn check_mobility(&self, check: &mut Check) -> Result<()> {
        if let Some(path) = self.trace() {
            require!(
                path.exists() || path.as_os_str() == "-",
                "`mobility` {} is not static, direction or waypoint, \
                 and no file of that name exists",
                path.display()
            );
        }
        let is_direction = *self.mobility.get() == Movement::Direction;
        let is_waypoint = *self.mobility.get() == Movement::Waypoint;
        let (is_trace, cell) = (self.trace().is_some(), &self.cell);
        check.unused_if(
            !is_direction && !is_waypoint,
            &[&self.speed],
            "unless `mobility` is direction or waypoint",
        )?;
        check.unused_if(
            !is_waypoint,
            &[&self.pause],
            "unless `mobility` is waypoint",
        )?;
        check.unused_if(
            !is_direction,
            &[&self.turn_time],
            "unless `mobility` is direction",
        )?;
        check.unused_if(
            is_direction,
            &[&cell.lifetime],
            "with `mobility` direction, where a device stays until it crosses the edge",
        )?;
        check.unused_if(
            is_trace,
            &[&cell.devices, &cell.lifetime],
            "with a trace, which says who is there",
        )?;
        check.unused_if(!is_trace, &[&self.trace_reading], "without a trace")?;
        self.trace_reading.check()
    }

    fn check_reading(&self, check: &mut Check) -> Result<()> {
        let ReadSettings {
            crs,
            columns,
            filter,
            bbox,
            merge,
            strict,
            layer,
            encoding,
            decimal,
        } = &*self.reading;
        if self.sites.is_given() {
            return Ok(());
        }
        check.unused_if(self.trace().is_none(), &[crs], "without a trace or `sites`")?;
        check.exclusive(crs, &self.trace_reading.trace_crs)?;
        let reads_none = self.trace().is_none() && !self.region.is_given();
        check.unused_if(
            reads_none,
            &[strict, encoding, decimal],
            "when no file is read",
        )?;
        check.unused_if(
            true,
            &[columns, filter, bbox, merge, layer],
            "without `sites`",
        )
    }

    /// What the files will say is not known yet, so a roomy cell of static devices stands in.
    fn check_cases(&self) -> Result<()> {
        let (mut churn, mut mobilities) = (self.to_churn()?, self.mobilities()?);
        if self.trace().is_some() {
            churn.cell.devices = ROOMY_CELL;
        }
        if self.trace().is_some() || self.region.is_given() {
            mobilities = vec![Mobility::Static];
            churn.cell.lifetime = self
                .intervals()
                .iter()
                .copied()
                .fold(churn.cell.lifetime, f64::max);
        }
        self.cases(&self.codes()?, &self.models(&churn, &mobilities)?)
            .map(drop)
    }
}

impl Job for SimulateChurn {
    fn description(&self) -> About {
        About {
            name: "churn",
            summary: "Simulate devices that come, move and go, \
                      with downloads and repairs that pay by distance",
            examples: &[
                "churn --code mds:10,2 --code replication:5 --interval 0.2..2:0.2 \
                 --precision 0.01 --out out",
                "churn --code msr:10,4,6 --threshold 4..9 --mobility direction --speed 800 \
                 --range 400",
                "churn --code uncoded:12,k --code mds:12,k --k 1..6 --interval 0.5 \
                 --precision 0.01",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let has_threshold = self.threshold.is_given();
        require!(
            self.interval.is_given() || has_threshold,
            "give `interval` or `threshold`"
        );
        check.exclusive(&self.interval, &self.threshold)?;
        check.exclusive(&self.radius, &self.region)?;
        self.check_mobility(check)?;
        self.check_reading(check)?;
        let is_open = self.code.get().iter().any(CodeTemplate::is_open);
        check.unused_if(
            !is_open,
            &[&self.k],
            "unless a `code` has the letter k for K, as in mds:12,k",
        )?;
        check.unused_if(
            !self.region.is_given(),
            &[&self.region_reading],
            "without `region`",
        )?;
        check.unused_if(!has_threshold, &[&self.strategy], "without `threshold`")?;
        let is_flat = self.exponent.value() == 0.0;
        check.unused_if(is_flat, &[&self.reference_distance], "with `exponent` 0")?;
        let has_ldpc = self.codes()?.iter().any(|swept| swept.code.is_ldpc());
        check.unused_if(!has_ldpc, &[&self.holders], "without an LDPC code")?;
        if let Area::Disc(radius) = Churn::default().area
            && !self.region.is_given()
            && self.trace().is_none()
        {
            check.assume(&self.radius, radius.get());
        }
        self.check_cases()?;
        self.stop.check(check)
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.read(run).map(drop)
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (codes, models, stop) = (self.codes()?, self.read(run)?, self.stop.rule());
        let cases = self.cases(&codes, &models)?;
        codes
            .iter()
            .try_for_each(|swept| swept.code.announce(self.holders.value(), run))?;
        let simulate = |(index, case): (usize, &Case)| {
            let effort = run.effort_of_step(stop, index, cases.len());
            case.churn
                .simulate(&case.swept.code.code, case.policy, &effort)
        };
        let outcomes: Vec<Outcome> = cases
            .iter()
            .enumerate()
            .map(simulate)
            .collect::<Result<_>>()?;
        run.check_precision(stop, outcomes.iter().map(Outcome::largest_error));
        results::comment(&models[0], &outcomes, run);
        let swept = Swept {
            k: self.k.is_given(),
            range: self.range.get().len() > 1,
            speed: self.mobilities()?.len() > 1,
        };
        let records = cases
            .iter()
            .zip(&outcomes)
            .map(|(case, outcome)| results::record(case, outcome, swept));
        Ok(Answer::new(
            records.collect(),
            results::view(self.threshold.is_given()),
        ))
    }

    fn columns(&self) -> &'static str {
        "code interval threshold miss miss_se wait wait_se cost cost_se theory_miss theory_wait \
         theory_cost miss_upper miss_resolved download_cost download_cost_se repair_cost \
         repair_cost_se bs_only_cost losses loss_rate loss_rate_se mttdl mttdl_se theory_mttdl \
         stay stay_se theory_stay delayed_repairs requests exponent k cost_d2d cost_d2d_se \
         cost_bs cost_bs_se family range speed"
    }

    fn plots(&self) -> Plots {
        if self.k.is_given() {
            results::PLOTS_BY_K
        } else {
            results::PLOTS
        }
    }
}
