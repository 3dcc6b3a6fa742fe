//! The flags that every command shares, and the printing of tables to standard output.
//!
//! The flags say how a command runs and where its results go. Only `--seed` changes a result.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use crate::commands::Context;
use crate::geometry::InstructionSet;
use crate::report::{Images, Table};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use super::console::Console;
use super::failure::{Failure, Result, is_given, no_effect};

/// More threads than this are surely a mistake.
pub const MAX_THREADS: i64 = 1024;

/// The flags under "Output and run" in the help.
pub fn flags() -> [Arg; 7] {
    let flag = |name: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .help(help)
            .global(true)
            .help_heading("Output and run")
    };
    [
        flag(
            "format",
            "The form of standard output; CSV and JSON keep every digit",
        )
        .value_name("FORMAT")
        .value_parser(["table", "csv", "json"])
        .default_value("table"),
        flag(
            "out",
            "A folder for results.csv, run.json and plots; a file for generate, for map, and for place with one budget",
        )
        .value_name("PATH")
        .value_parser(value_parser!(PathBuf))
        .allow_negative_numbers(true),
        flag("png", "Write each plot as PNG too").action(ArgAction::SetTrue),
        flag("seed", "The seed of every random choice")
            .value_name("N")
            .value_parser(value_parser!(u64))
            .allow_negative_numbers(true)
            .default_value("1"),
        flag(
            "threads",
            "Threads to use; results do not depend on it [default: all cores]",
        )
        .value_name("N")
        .value_parser(value_parser!(u16).range(1..=MAX_THREADS))
        .allow_negative_numbers(true),
        flag(
            "quiet",
            "Print no notes and no progress bar; warnings and errors remain",
        )
        .action(ArgAction::SetTrue),
        flag(
            "instruction-set",
            "Vector instructions: best, scalar, avx2 or avx512; results do not depend on it",
        )
        .value_name("SET")
        .value_parser(str::parse::<InstructionSet>)
        .default_value("best")
        .hide_short_help(true),
    ]
}

/// The values of the shared [`flags`].
pub struct Delivery {
    format: String,
    pub out: Option<PathBuf>,
    pub images: Images,
    /// Only if it was given.
    pub seed: Option<u64>,
    pub threads: Option<u16>,
    pub is_quiet: bool,
    instructions: InstructionSet,
    /// The words that start this program, unless it is an executable of its own.
    pub launcher: Vec<OsString>,
}

impl Delivery {
    /// Reads the flags, and starts the threads.
    pub fn from_flags(matches: &ArgMatches, launcher: &[OsString]) -> Result<Self> {
        let delivery = Self {
            launcher: launcher.into(),
            format: matches.get_one("format").cloned().unwrap_or_default(),
            out: matches.get_one("out").cloned(),
            images: if matches.get_flag("png") {
                Images::SvgAndPng
            } else {
                Images::Svg
            },
            seed: matches
                .get_one("seed")
                .copied()
                .filter(|_| is_given(matches, "seed")),
            threads: matches.get_one("threads").copied(),
            is_quiet: matches.get_flag("quiet"),
            instructions: matches
                .get_one("instruction-set")
                .copied()
                .unwrap_or_default(),
        };
        if let Some(threads) = delivery.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().map_err(Failure::other)?;
        }
        if delivery.out.is_none() {
            no_effect(matches, &["png"], "without --out")?;
        }
        Ok(delivery)
    }

    /// The context for a command, which sends its progress and messages to the console.
    pub fn context(&self, console: &Console) -> Context {
        let listener = console.clone();
        Context::default()
            .with_progress(console.progress())
            .with_listener(move |message| listener.add(message.clone()))
            .with_instructions(self.instructions)
            .saving_to(self.out.as_deref())
    }

    /// Prints a table in the chosen format. `as_text` writes it for a person.
    pub fn print(
        &self,
        table: &Table,
        as_text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        to_stdout(|out| match self.format.as_str() {
            _ if table.columns.is_empty() => Ok(()),
            "csv" => table.write_csv(out),
            "json" => table.write_json(out),
            _ => as_text(out),
        })
    }

    /// Prints every column of a table.
    pub fn print_whole(&self, table: &Table) -> Result<()> {
        self.print(table, |out| table.write_text(out))
    }
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::other(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}
