//! `cachescape study`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::job::Context;
use super::load::Cache;
use super::{Cli, Shared, grammar, print};
use crate::report::curves::Plots;
use crate::report::table::{Cell, Record, Table};
use crate::report::view::View;
use crate::shell::console::{Console, Voice, say};
use crate::shell::flags::Flags;
use crate::shell::{Failure, Result, refuse};
use crate::study::slurm::{self, Forwarded};
use crate::study::{self, Commands, Part, Plan, Reading, Store, is_outdated};

/// Run every combination of a study file into --out DIR; run again, it does only what is missing
#[derive(Args)]
#[command(
    after_help = "Examples:\n  cachescape study cities.toml --out cities\n  \
    cachescape study cities.toml --out cities --slurm --parts 50 -- --partition short --time 30\n\n\
    A study file:\n  command = \"eval\"\n  [fixed]\n  k = \"1..20\"\n  [sweep]\n  sites = [\"berlin.csv\", \"paris.csv\"]\n  range = [300, 700]"
)]
pub struct Study {
    /// The study, in TOML; its keys are the command's flags
    file: PathBuf,
    /// Check the study and list its cases, without running any
    #[arg(long, conflicts_with = "slurm")]
    dry_run: bool,
    /// Do only the I-th of N shares of the cases; a plain run afterwards gathers them
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    part: Option<Part>,
    /// Submit the parts as a Slurm job array, with a job that gathers them
    #[arg(long)]
    slurm: bool,
    /// With --slurm: the size of the job array [default: one task a case, up to 16]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    parts: Option<u32>,
    /// With --slurm: options for sbatch, after --
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    sbatch: Vec<String>,
}

/// Runs the cases as jobs that share the files they read.
struct Jobs(Cache);

impl Commands for Jobs {
    type Checked = (Cli, Flags);

    fn grammar(&self) -> clap::Command {
        grammar()
    }

    fn check(&self, grammar: &mut clap::Command, words: Vec<String>) -> Result<Self::Checked> {
        let (cli, mut flags) = Cli::parse_with(grammar, words)?;
        cli.job().map_or(Ok(()), |job| job.check(&mut flags))?;
        Ok((cli, flags))
    }

    fn plots(&self, (cli, _): &Self::Checked) -> Plots {
        cli.job().map(|job| job.plots()).unwrap_or_default()
    }

    fn read(&self, (cli, flags): &Self::Checked) -> Option<Reading> {
        let context = Context::new(
            &cli.shared,
            flags.clone(),
            Console::new(Voice::Silent),
            &self.0,
        );
        cli.job()?.read_inputs(&context).ok()?;
        Some(Reading {
            warnings: context.console.warnings(),
            revision: context.revision.into_inner(),
        })
    }

    fn run(&self, (cli, flags): Self::Checked) -> Result<(Table, Vec<String>)> {
        let job = cli
            .job()
            .ok_or_else(|| Failure::Other(format!("{} is no command of a study", flags.command)))?;
        let context = Context::new(&cli.shared, flags, Console::new(Voice::Silent), &self.0);
        Ok((job.run(&context)?.table, context.console.warnings()))
    }
}

impl Study {
    fn list(&self, plan: &Plan, store: Option<&Store>, jobs: &Jobs) -> Result<Table> {
        let mut table = Table {
            columns: ["case".into()]
                .into_iter()
                .chain(plan.swept_columns())
                .chain(["status".into()])
                .collect(),
            rows: vec![],
        };
        for case in (0..plan.len())
            .filter(|&index| self.part.unwrap_or_default().has(index))
            .map(|index| plan.case(index))
        {
            let read = || jobs.read(&jobs.check(&mut grammar(), plan.words(&case)).ok()?);
            let status = Cell::from(
                match store.map(|store| store.load(&case)).transpose()?.flatten() {
                    None => "to do",
                    Some(stored) if is_outdated(&stored, read) => "outdated",
                    Some(_) => "done",
                },
            );
            table.rows.push(
                [Cell::from(case.index + 1)]
                    .into_iter()
                    .chain(case.swept)
                    .chain([status])
                    .collect(),
            );
        }
        Ok(table)
    }

    pub fn run(&self, shared: &Shared, flags: &mut Flags, console: &Console) -> Result {
        let started = Instant::now();
        flags.idle(!self.slurm, "parts", "without --slurm")?;
        flags.idle(
            self.dry_run || self.part.is_some(),
            "png",
            "on a run that does not gather",
        )?;
        if !self.slurm && !self.sbatch.is_empty() {
            refuse!("options after -- are for sbatch, and have no effect without --slurm");
        }
        if shared.out.is_none() && !self.dry_run {
            refuse!("study needs --out DIR, the folder for its cases and results");
        }
        let seed = flags.is_given("seed").then_some(shared.seed);
        let jobs = Jobs(Cache::new(rayon::current_num_threads() + 1));
        let plan = Plan::read(&self.file, seed, &jobs)?;
        let store = shared
            .out
            .as_deref()
            .map(|out| Store::at(out, &plan))
            .transpose()?;
        let Some(store) = store.as_ref().filter(|_| !self.dry_run) else {
            return print(
                &self.list(&plan, store.as_ref(), &jobs)?,
                &View::Everything,
                shared.format,
            );
        };
        store.create()?;
        if self.slurm {
            let parts = self
                .parts
                .map_or(16, |parts| parts as usize)
                .min(plan.len());
            let forwarded = Forwarded {
                threads: shared.threads,
                seed,
                png: shared.png,
            };
            let ids = slurm::submit(&self.file, store.folder(), parts, &forwarded, &self.sbatch)?;
            console.note(format!(
                "submitted {} cases in {parts} parts; the last job writes results.csv to {}",
                plan.len(),
                store.folder().display()
            ));
            let table = ["parts", "gather"]
                .into_iter()
                .zip(ids)
                .map(|(job, id)| Record::default().with("job", job).with("id", id))
                .collect();
            return print(&table, &View::Everything, shared.format);
        }
        let tally = study::run(&plan, store, self.part.unwrap_or_default(), &jobs, console)?;
        console.clear();
        if tally.outdated > 0 {
            console.warn(format!(
                "{} of the stored cases were computed again, as this version corrects their results or warnings; see CHANGELOG.md",
                tally.outdated
            ));
        }
        if self.part.is_none() && tally.ran + tally.reused + tally.outdated > 0 {
            study::gather(&plan, store, &tally, shared.png, console)?;
        }
        console.note(format!(
            "{:.2} s in all, of which {:.2} s evaluating",
            started.elapsed().as_secs_f64(),
            tally.evaluating.as_secs_f64()
        ));
        console.flush();
        tally
            .failures
            .iter()
            .for_each(|failure| say("error", failure));
        let record = Record::default()
            .with("cases", tally.cases())
            .with("ran", tally.ran)
            .with("reused", tally.reused);
        print(
            &[record.with("failed", tally.failed.len())]
                .into_iter()
                .collect(),
            &View::Everything,
            shared.format,
        )?;
        match tally.failed.len() {
            0 => Ok(()),
            failed => Err(Failure::Other(format!(
                "{failed} of the cases failed; the others are kept, and another run tries only these again"
            ))),
        }
    }
}
