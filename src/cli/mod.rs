//! The `cachescape` command. It parses flags, calls the library and prints.
//!
//! It is public only so that the binary and the Python package can both start it.

mod cluster;
mod console;
mod delivery;
mod failure;
mod grammar;
mod slurm;
mod study;

use std::ffi::OsString;

use crate::commands::{self, Command, Writes};
use clap::ArgMatches;
use clap::error::ErrorKind;

use console::{Console, say};
pub use delivery::MAX_THREADS;
use delivery::{Delivery, to_stdout};
use failure::{Result, no_effect};

/// The crates that may panic on a damaged file. The library turns that into an error of one line.
const PARSERS: [&str; 5] = ["calamine-", "cfb-", "rusqlite-", "shapefile-", "tiff-"];

/// Keeps their panics off standard error.
pub fn silence_parsers() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        if !PARSERS.iter().any(|parser| file.contains(parser)) {
            usual(panic);
        }
    }));
}

/// Runs a command line, and returns its exit status. `launcher` are the words by which a Slurm job
/// starts this program again; with none it starts the running executable.
pub fn main(arguments: impl IntoIterator<Item = OsString>, launcher: &[OsString]) -> u8 {
    silence_parsers();
    let outcome = match grammar::program().try_get_matches_from(arguments) {
        Ok(matches) => run(&matches, launcher),
        Err(help) if is_help(&help) => {
            let _ = help.print();
            return help.exit_code() as u8;
        }
        Err(error) => Err(error.into()),
    };
    match outcome {
        Ok(()) => 0,
        Err(failure) => {
            say("error", &failure.message);
            failure.status
        }
    }
}

fn is_help(error: &clap::Error) -> bool {
    !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

fn run(mut matches: &ArgMatches, launcher: &[OsString]) -> Result<()> {
    let mut words = vec![];
    while let Some((word, inner)) = matches.subcommand() {
        words.push(word);
        matches = inner;
    }
    let delivery = Delivery::from_flags(matches, launcher)?;
    let console = Console::new(delivery.is_quiet);
    let outcome = match commands::named(&words.join(" ")) {
        Some(command) => run_command(command, matches, &delivery, &console),
        None if words == ["study"] => study::run(matches, &delivery, &console),
        None => print_completions(matches),
    };
    console.clear();
    outcome.map(|()| console.flush())
}

fn run_command(
    mut command: Box<dyn Command>,
    matches: &ArgMatches,
    delivery: &Delivery,
    console: &Console,
) -> Result<()> {
    grammar::apply_flags(matches, command.as_mut())?;
    let writes = command.writes()(delivery.out.as_deref());
    if writes == Writes::File {
        no_effect(matches, &["png"], "here; for a map, end --out in .png")?;
    }
    let output = command.run(&delivery.context(console))?;
    console.clear();
    console.flush();
    // The files are written even if standard output fails, so that no work is lost.
    let printed = delivery.print(output.table(), |out| output.write_text(out));
    if let Some(out) = &delivery.out {
        let paths = output.save_with(out, delivery.images)?;
        let names: Vec<_> = paths
            .iter()
            .filter_map(|path| path.file_name()?.to_str())
            .collect();
        console.note(match writes {
            Writes::File => format!("wrote {}", out.display()),
            _ => format!("wrote {} to {}", names.join(", "), out.display()),
        });
    }
    printed
}

fn print_completions(matches: &ArgMatches) -> Result<()> {
    no_effect(matches, &["out", "format", "seed"], "on completions")?;
    let mut script = vec![];
    if let Some(&shell) = matches.get_one::<clap_complete::Shell>("shell") {
        clap_complete::generate(shell, &mut grammar::program(), "cachescape", &mut script);
    }
    to_stdout(|out| out.write_all(&script))
}
