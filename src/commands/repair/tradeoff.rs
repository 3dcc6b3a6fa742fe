//! `repair tradeoff`: storage against repair traffic.

use crate::Result;
use crate::coding::tradeoff;
use crate::commands::answer::Answer;
use crate::commands::command::{About, Job};
use crate::commands::output::Writes;
use crate::commands::run::Run;
use crate::commands::shared::seed;
use crate::error::invalid;
use crate::report::{Plot, Plots, Record, Scale, Table, View};
use crate::settings::{Check, Defaulted, List, Optional, settings};

const TITLE: &str = "Storage against repair traffic, from MBR (left) to MSR (right)";
const PLOTS: Plots = Plots {
    settings: &["repair_traffic", "helpers"],
    plots: &[Plot::new("tradeoff", TITLE, "piece_size", Scale::Linear)],
};

settings! {
    /// The command `repair tradeoff`: the corners of [`tradeoff`].
    pub struct RepairTradeoff {
        /// The pieces that give the file
        k: Optional<u32> = Optional::new("K").required(),
        /// The holders that a repair reads from
        helpers: Optional<List<u32>> = Optional::new("LIST").required(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl RepairTradeoff {
    fn table(&self) -> Result<Table> {
        let (k, mut records) = (*self.k.require()?, vec![]);
        for &helpers in self.helpers.require()?.iter() {
            let corners = tradeoff(k, helpers).map_err(|_| {
                invalid!(
                    "`k` {k} with `helpers` {helpers} is impossible: \
                     they need 1 <= k <= helpers < 1000"
                )
            })?;
            for (corner, point) in (1..).zip(corners) {
                let family = if corner == 1 {
                    Some("msr")
                } else {
                    (corner == k).then_some("mbr")
                };
                let record = Record::default()
                    .with("k", k)
                    .with("helpers", helpers)
                    .with("piece_size", point.piece_size)
                    .with("repair_traffic", point.repair_traffic)
                    .with("family", family);
                records.push(record);
            }
        }
        Ok(records.into_iter().collect())
    }
}

impl Job for RepairTradeoff {
    fn description(&self) -> About {
        About {
            name: "repair tradeoff",
            summary: "The curve of storage against repair traffic, between the MSR and MBR codes",
            examples: &["repair tradeoff --k 5 --helpers 5..9 --out out"],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, _: &mut Check) -> Result<()> {
        self.table().map(drop)
    }

    fn compute(&self, _: &Run) -> Result<Answer> {
        Ok(Answer::new(self.table()?, View::Everything))
    }

    fn columns(&self) -> &'static str {
        "k helpers piece_size repair_traffic family"
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
