//! The command line: one file for each command.

mod cell_options;
mod churn;
mod default_region;
mod eval;
mod generate;
mod job;
mod list;
mod load;
mod map;
mod memo;
mod options;
mod pattern;
mod place;
mod repair;
mod sites;
mod study;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use cachescape::geometry::InstructionSet;
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use job::{Context, Job};

use crate::report::table::Table;
use crate::report::view::View;
use crate::shell::console::{self, Console, Voice};
use crate::shell::flags::Flags;
use crate::shell::{Failure, Result, refuse};

/// If a file is spread over caches in the plane, coded or uncoded, how long does a client wait, and how often does it miss?
#[derive(Parser)]
#[command(
    name = "cachescape",
    version,
    max_term_width = 120,
    after_help = "Example:\n  cachescape eval --sites towers.csv --region city.geojson --out out\n\n\
    Lists are 1,2,4 or 1..20 or 0.1..2:0.1 or 0.01..10:x2. Distances are metres, or 1.5km. Positions are lon,lat or x,y."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Output and run")]
pub struct Shared {
    /// The form of standard output; CSV and JSON keep every digit
    #[arg(long, global = true, default_value = "table")]
    pub format: Format,
    /// A folder for results.csv, run.json and plots; for generate, map and place, a file
    #[arg(long, global = true, value_name = "PATH")]
    pub out: Option<PathBuf>,
    /// Write each plot as PNG too
    #[arg(long, global = true)]
    pub png: bool,
    /// The seed of every random choice
    #[arg(long, global = true, default_value_t = 1, value_name = "N")]
    pub seed: u64,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print no notes and no progress bar; warnings and errors remain
    #[arg(long, global = true)]
    pub quiet: bool,
    /// Vector instructions: best, scalar, avx2 or avx512; results do not depend on it
    #[arg(
        long,
        global = true,
        default_value = "best",
        value_name = "SET",
        hide_short_help = true
    )]
    pub instruction_set: InstructionSet,
}

#[derive(Subcommand)]
enum Command {
    Eval(Box<eval::Eval>),
    Sites(sites::Sites),
    Generate(generate::Generate),
    Map(Box<map::MapCommand>),
    Place(Box<place::Place>),
    Churn(Box<churn::ChurnCommand>),
    /// Repair models without geometry
    #[command(
        subcommand,
        after_help = "Example:\n  cachescape repair periodic --code mds:10,2 --interval 0.1..2:0.1"
    )]
    Repair(repair::Repair),
    Study(study::Study),
    /// Print a script of completions for a shell
    #[command(
        after_help = "Example:\n  cachescape completions bash > ~/.local/share/bash-completion/completions/cachescape"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The grammar of the command line, in which a value may begin with a minus sign.
pub fn grammar() -> clap::Command {
    fn with_negatives(command: clap::Command) -> clap::Command {
        let allow = |arg: clap::Arg| match arg.get_long() {
            Some(
                "window" | "bbox" | "at" | "range" | "cap" | "k" | "interval" | "availability"
                | "speed",
            ) => arg.allow_hyphen_values(true),
            Some(_) if arg.get_action().takes_values() => arg.allow_negative_numbers(true),
            _ => arg,
        };
        command.mut_args(allow).mut_subcommands(with_negatives)
    }
    let mut command = with_negatives(Cli::command());
    command.build();
    command
}

impl Cli {
    pub fn parse_with(
        grammar: &mut clap::Command,
        words: impl IntoIterator<Item: Into<OsString> + Clone>,
    ) -> clap::error::Result<(Self, Flags)> {
        let mut matches = grammar.try_get_matches_from_mut(words)?;
        let flags = Flags::new(grammar, &matches);
        Ok((Self::from_arg_matches_mut(&mut matches)?, flags))
    }

    pub fn job(&self) -> Option<&dyn Job> {
        Some(match &self.command {
            Command::Eval(job) => job.as_ref(),
            Command::Sites(job) => job,
            Command::Generate(job) => job,
            Command::Map(job) => job.as_ref(),
            Command::Place(job) => job.as_ref(),
            Command::Churn(job) => job.as_ref(),
            Command::Repair(model) => model.job(),
            Command::Study(_) | Command::Completions { .. } => return None,
        })
    }

    fn run(&self, mut flags: Flags, console: &Console) -> Result {
        let shared = &self.shared;
        if let Some(threads) = shared.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()
                .map_err(io::Error::other)?;
        }
        flags.idle(shared.out.is_none(), "png", "without --out")?;
        let job = match (&self.command, self.job()) {
            (_, Some(job)) => job,
            (Command::Study(study), _) => return study.run(shared, &mut flags, console),
            (Command::Completions { shell }, _) => {
                flags.idle(true, "out format seed", "on completions")?;
                let mut script = vec![];
                clap_complete::generate(*shell, &mut Cli::command(), "cachescape", &mut script);
                return to_stdout(|out| out.write_all(&script));
            }
            _ => return Ok(()),
        };
        flags.idle(
            job.writes_one_file(),
            "png",
            "here; for a map, end --out in .png",
        )?;
        job.check(&mut flags)?;
        if flags
            .inputs()
            .filter(|path| path.as_os_str() == "-")
            .count()
            > 1
        {
            refuse!("only one file can come from standard input");
        }
        let cache = load::Cache::new(1);
        let context = Context::new(shared, flags, console.clone(), &cache);
        context.check_out(job.writes_one_file())?;
        let output = job.run(&context)?;
        console.clear();
        console.flush();
        // The files are written even if standard output fails, so that no work is lost.
        let printed = print(&output.table, &output.view, shared.format);
        context.save(job, output, shared.png).and(printed)
    }
}

/// A reader that has gone away, as `head` does, is no failure.
fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Other(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

fn print(table: &Table, view: &View, format: Format) -> Result {
    to_stdout(|out| match format {
        _ if table.columns.is_empty() => Ok(()),
        Format::Table => view.write(table, out),
        Format::Csv => table.write_csv(out),
        Format::Json => table.write_json(out),
    })
}

pub fn main() -> ExitCode {
    let outcome = match Cli::parse_with(&mut grammar(), std::env::args_os()) {
        Ok((cli, flags)) => {
            let console = Console::new(if cli.shared.quiet {
                Voice::Quiet
            } else {
                Voice::Normal
            });
            let outcome = cli.run(flags, &console);
            console.clear();
            outcome.map(|()| console.flush())
        }
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
        Err(error) => Err(error.into()),
    };
    outcome.map_or_else(
        |failure| {
            console::say("error", &failure.to_string());
            ExitCode::from(failure.status())
        },
        |()| ExitCode::SUCCESS,
    )
}
