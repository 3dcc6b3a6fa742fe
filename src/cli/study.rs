//! `cachescape study`.

use std::path::{Path, PathBuf};

use crate::Wording;
use crate::study::{Part, RunOptions, Study, Summary};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use super::console::{Console, say};
use super::delivery::Delivery;
use super::failure::{Failure, Result, no_effect};
use super::{cluster, slurm};

/// The size of a Slurm job array where none is given.
const USUAL_PARTS: u32 = 16;
const EXAMPLES: &str = r#"Examples:
  cachescape study cities.toml --out cities
  cachescape study cities.toml --out cities --slurm --parts 50 -- --partition short --time 30

A study file:
  command = "eval"
  [fixed]
  k = "1..20"
  [sweep]
  range = [300, 700]
  [[case]]
  name = "Berlin"
  sites = "berlin.csv"
  region = "berlin.geojson"
  [[case]]
  name = "Paris"
  sites = "paris.csv"
  [plot]
  y = "hit"
  panels = "range""#;

pub fn grammar() -> clap::Command {
    let flag = |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help);
    let flags = [
        Arg::new("file")
            .help("The study, in TOML; its keys are the command's flags")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .required(true),
        flag(
            "dry-run",
            "Check the study and list its cases, without running any",
        )
        .action(ArgAction::SetTrue)
        .conflicts_with("slurm"),
        flag(
            "part",
            "Do only the I-th of N shares of the cases; a plain run afterwards gathers them",
        )
        .value_name("I/N")
        .value_parser(str::parse::<Part>)
        .conflicts_with("slurm"),
        flag(
            "slurm",
            "Submit the parts as a Slurm job array, with a job that gathers them",
        )
        .action(ArgAction::SetTrue),
        flag(
            "parts",
            "With --slurm: the size of the job array [default: one task a case, up to 16]",
        )
        .value_name("N")
        .value_parser(value_parser!(u32).range(1..)),
        Arg::new("sbatch")
            .help("With --slurm: options for sbatch, after --")
            .value_name("SBATCH_OPTIONS")
            .num_args(1..)
            .last(true),
    ];
    clap::Command::new("study")
        .about(
            "Run every combination of a study file into --out DIR; \
                run again, it does only what is missing",
        )
        .after_help(EXAMPLES)
        .args(flags)
}

fn check_flags(matches: &ArgMatches) -> Result<()> {
    let is_dry = matches.get_flag("dry-run");
    if is_dry || matches.contains_id("part") {
        no_effect(matches, &["png"], "on a run that does not gather")?;
    }
    if !matches.get_flag("slurm") {
        no_effect(matches, &["parts"], "without --slurm")?;
        if matches.contains_id("sbatch") {
            let cause = "options after -- are for sbatch, and have no effect without --slurm";
            return Err(Failure::usage(cause));
        }
    }
    if !is_dry && !matches.contains_id("out") {
        return Err(Failure::usage(
            "study needs --out DIR, the folder for its cases and results",
        ));
    }
    Ok(())
}

pub fn run(matches: &ArgMatches, delivery: &Delivery, console: &Console) -> Result<()> {
    check_flags(matches)?;
    let file: PathBuf = matches.get_one("file").cloned().unwrap_or_default();
    let part: Option<Part> = matches.get_one("part").copied();
    let study = Study::read(&file, delivery.seed)?;
    let Some(out) = delivery
        .out
        .as_ref()
        .filter(|_| !matches.get_flag("dry-run"))
    else {
        return delivery
            .print_whole(&study.list(delivery.out.as_deref(), part.unwrap_or_default())?);
    };
    if matches.get_flag("slurm") {
        return submit(&study, &file, out, matches, delivery, console);
    }
    let options = RunOptions::default().part(part).images(delivery.images);
    let summary = study.run(out, &options, &delivery.context(console))?;
    print_summary(&summary, delivery, console)
}

fn submit(
    study: &Study,
    file: &Path,
    out: &Path,
    matches: &ArgMatches,
    delivery: &Delivery,
    console: &Console,
) -> Result<()> {
    study.prepare(out)?;
    let options: Vec<String> = matches
        .get_many("sbatch")
        .into_iter()
        .flatten()
        .cloned()
        .collect();
    let cases = study.case_count();
    let wanted = cases.min(matches.get_one("parts").copied().unwrap_or(USUAL_PARTS) as usize);
    let parts = cluster::largest_array(&options).map_or(wanted, |most| most.min(wanted));
    let jobs = slurm::submit(file, out, parts, delivery, &options)?;
    let how = match parts {
        0 => "as one job, since the cluster takes no arrays".into(),
        _ if parts < wanted => {
            format!("in {parts} parts, the largest array that the cluster takes")
        }
        _ => format!("in {parts} parts"),
    };
    console.note(format!(
        "submitted {cases} cases {how}; the last job writes results.csv to {}",
        out.display()
    ));
    delivery.print_whole(&jobs)
}

fn print_summary(summary: &Summary, delivery: &Delivery, console: &Console) -> Result<()> {
    console.clear();
    console.note(format!(
        "{:.2} s in all, of which {:.2} s evaluating",
        console.elapsed().as_secs_f64(),
        summary.evaluating.as_secs_f64()
    ));
    console.flush();
    summary
        .failures
        .iter()
        .for_each(|failure| say("error", &Wording::Flags.apply(failure)));
    delivery.print_whole(&summary.table())?;
    match summary.failed {
        0 => Ok(()),
        failed => Err(Failure::other(format!(
            "{failed} of the cases failed; the others are kept, \
             and another run tries only these again"
        ))),
    }
}
