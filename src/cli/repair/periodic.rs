//! `cachescape repair periodic`.

use cachescape::coding::StorageCode;
use cachescape::repair::Cell;
use cachescape::repair::periodic::{Band, Periodic, best_codes, candidates};
use clap::Args;

use crate::cli::cell_options::{CellArgs, NamedCode};
use crate::cli::job::{Context, Job, Output};
use crate::cli::list::List;
use crate::report::chart::{Chart, Scale, Series};
use crate::report::curves::{Figure, Plot, Plots};
use crate::report::number::{rounded, short};
use crate::report::table::Record;
use crate::report::view::View;
use crate::shell::flags::Flags;
use crate::shell::{Result, refuse};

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

/// Repair, download and total cost against the repair interval (Pedersen)
#[derive(Args)]
#[command(
    after_help = "Examples:\n  cachescape repair periodic --code mds:10,2 --code replication:5 --interval 0..4:0.05 --out out\n  \
    cachescape repair periodic --best --storage-budget 5"
)]
pub struct PeriodicCommand {
    /// replication:N, mds:N,K, msr:N,K,D or mbr:N,K,D; repeat it to compare
    #[arg(long, required_unless_present = "best")]
    code: Vec<NamedCode>,
    /// The times between repairs; 0 and inf are the two limits [default: both, and up to 4 lifetimes]
    #[arg(long, value_name = "LIST")]
    interval: Option<List<f64>>,
    /// Print the cheapest code for every interval, among those given or all up to --max-n
    #[arg(long)]
    best: bool,
    /// With --best: only codes whose pieces take at most this many file sizes together
    #[arg(long, value_name = "SIZES")]
    storage_budget: Option<f64>,
    /// With --best: the most pieces of a candidate
    #[arg(long, value_name = "N", default_value_t = 10)]
    max_n: u32,
    #[command(flatten)]
    cell: CellArgs,
}

fn band_name(band: &Band) -> String {
    band.code.map_or("bs".into(), |code| code.to_string())
}

/// Which choice is cheapest where, and what it costs there.
fn band_figure(bands: &[Band], cell: Cell) -> Result<Figure> {
    let last = 10.0 * cell.lifetime;
    let first = bands.get(1).map_or(1e-3 * last, |band| {
        10f64.powf((0.5 * band.from_interval).log10().floor())
    });
    let (mut bars, mut envelope) = (vec![], vec![]);
    for (row, band) in bands.iter().enumerate() {
        let (from, to) = (
            band.from_interval.max(first),
            bands.get(row + 1).map_or(last, |next| next.from_interval),
        );
        // The narrowest bands are widened just enough to be seen.
        bars.push(Series {
            line: [from, to.max(1.03 * from)].map(|x| (x, row as f64)).into(),
            ..Series::default()
        });
        let model = band
            .code
            .map(|code| Periodic::new(code, cell))
            .transpose()?;
        for interval in (0..=16).map(|step| from * (to / from).powf(f64::from(step) / 16.0)) {
            let costs = model.as_ref().map(|model| model.at(interval)).transpose()?;
            envelope.push((
                interval,
                costs.map_or(cell.base_station_cost(), |costs| costs.total()),
            ));
        }
    }
    let x = ("repair interval (time units)".to_string(), Scale::Log);
    let which = Chart {
        title: "The cheapest code for each repair interval".into(),
        x: x.clone(),
        y: ("code".into(), Scale::Linear),
        rows: bands.iter().map(band_name).collect(),
        series: bars,
        caption: if bands.iter().any(|band| band.code.is_none()) {
            "bs is the base station alone.".into()
        } else {
            String::new()
        },
        ..Chart::default()
    };
    let cost = Chart {
        title: "What the cheapest choice costs".into(),
        x,
        y: (PER_TIME.into(), Scale::Log),
        series: vec![Series {
            name: "cheapest choice".into(),
            line: envelope,
            ..Series::default()
        }],
        reference: Some((
            BS_ALONE.into(),
            [first, last].map(|x| (x, cell.base_station_cost())).into(),
        )),
        ..Chart::default()
    };
    Ok(Figure {
        name: "best".into(),
        panels: vec![which.draw(), cost.draw()],
    })
}

impl PeriodicCommand {
    fn codes(&self, cell: Cell) -> Result<Vec<StorageCode>> {
        let mut codes = candidates(self.max_n, self.storage_budget)?;
        codes.retain(|code| f64::from(code.n()) <= cell.devices);
        if !self.code.is_empty() {
            codes = self
                .code
                .iter()
                .map(NamedCode::storage)
                .collect::<Result<_>>()?;
            codes.retain(|code| {
                self.storage_budget
                    .is_none_or(|budget| code.total_storage() <= budget)
            });
        }
        if codes.is_empty() {
            refuse!(
                "no code fits --storage-budget and --devices; the least that a code stores is one file size, on one device"
            );
        }
        Ok(codes)
    }

    fn intervals(&self, cell: Cell) -> Vec<f64> {
        let lifetimes = [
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
        self.interval.as_ref().map_or_else(
            || lifetimes.map(|x| rounded(x * cell.lifetime, 12)).into(),
            |list| list.0.clone(),
        )
    }
}

impl Job for PeriodicCommand {
    fn check(&self, flags: &mut Flags) -> Result {
        flags.idle(
            self.best,
            "interval",
            "with --best, which covers every interval",
        )?;
        flags.idle(!self.best, "storage-budget max-n", "without --best")?;
        flags.idle(!self.code.is_empty(), "max-n", "with --code")?;
        let cell = self.cell.cell()?;
        let shortest = self.intervals(cell).into_iter().fold(0.0, f64::min);
        self.codes(cell)?
            .into_iter()
            .try_for_each(|code| Ok(Periodic::new(code, cell)?.at(shortest).map(drop)?))
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let cell = self.cell.cell()?;
        let (codes, alone) = (self.codes(cell)?, cell.base_station_cost());
        if self.best {
            let bands = best_codes(&codes, cell)?;
            context.console.note(format!(
                "the cheapest of {} codes and the base station alone (bs), for intervals up to ten lifetimes",
                codes.len()
            ));
            let table = bands
                .iter()
                .map(|band| {
                    Record::default()
                        .with("code", band_name(band))
                        .with("from_interval", band.from_interval)
                })
                .collect();
            let figures = Some(vec![band_figure(&bands, cell)?]);
            return Ok(Output {
                figures,
                ..Output::new(table, View::Everything)
            });
        }
        context.console.note(format!(
            "costs are per unit of time; the base station alone costs {}",
            short(alone, 6)
        ));
        let mut records = vec![];
        for code in codes {
            let model = Periodic::new(code, cell)?;
            let (best, longest, instant) = (
                model.best(),
                model.longest_interval(),
                model.at(0.0)?.total(),
            );
            context.console.note(match longest {
                None => format!("{code} never pays"),
                Some(longest) => {
                    let limit = if longest.is_finite() {
                        format!("up to interval {}", short(longest, 6))
                    } else {
                        "at any long interval".into()
                    };
                    format!(
                        "{code} is cheapest at interval {} (cost {}), and pays {limit}",
                        short(best.interval, 6),
                        short(best.total(), 6)
                    )
                }
            });
            for interval in self.intervals(cell) {
                let costs = model.at(interval)?;
                let record = Record::default()
                    .with("code", code.to_string())
                    .with("interval", interval)
                    .with("p_d2d", costs.p_d2d);
                let record = record
                    .with("repair_cost", costs.repair)
                    .with("download_cost", costs.download)
                    .with("total_cost", costs.total());
                let record = record
                    .with("p_bs", costs.p_bs)
                    .with("normalised_cost", costs.total() / alone)
                    .with("instant_cost", instant)
                    .with("bs_only_cost", alone);
                records.push(
                    record
                        .with("best_interval", best.interval)
                        .with("best_cost", best.total())
                        .with("max_interval", longest),
                );
            }
        }
        Ok(Output::new(
            records.into_iter().collect(),
            View::of("code interval p_d2d repair_cost download_cost total_cost normalised_cost"),
        ))
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
