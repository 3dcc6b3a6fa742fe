//! The command line, built from the library's commands and their settings.

use std::ffi::OsString;

use crate::Wording;
use crate::commands::{self, Command};
use crate::settings::{Choice, Kind, Parameter};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use super::failure::{Result, is_given};
use super::{delivery, study};

const ABOUT: &str = "If a file is spread over caches in the plane, coded or uncoded, \
                     how long does a client wait, and how often does it miss?";
const CONVENTIONS: &str = "Lists are 1,2,4 or 1..20 or 0.1..2:0.1 or 0.01..10:x2. \
                           Distances are metres, or 1.5km. Positions are lon,lat or x,y.";
/// Values of these forms may begin with a minus sign and still be no single number.
const SIGNED_FORMS: [&str; 6] = ["LIST", "X0,Y0,X1,Y1", "W,S,E,N", "X,Y", "M", "V"];

fn examples(lines: &[&str]) -> String {
    let heading = if lines.len() == 1 {
        "Example:"
    } else {
        "Examples:"
    };
    lines.iter().fold(heading.into(), |text, line| {
        format!("{text}\n  cachescape {line}")
    })
}

fn possible_value(choice: &Choice) -> PossibleValue {
    let help = Some(Wording::Flags.apply(choice.help)).filter(|help| !help.is_empty());
    let value = PossibleValue::new(choice.name).alias(choice.name.replace('_', "-"));
    help.into_iter().fold(value, PossibleValue::help)
}

/// Values stay text, for the library to read.
fn flag(parameter: &Parameter) -> Arg {
    let mut arg = Arg::new(parameter.name)
        .help(Wording::Flags.apply(parameter.help))
        .required(parameter.is_required);
    if parameter.kind != Kind::Positional {
        arg = arg.long(parameter.flag());
    }
    if parameter.kind == Kind::Switch {
        return arg.action(ArgAction::SetTrue);
    }
    arg = match parameter.choices {
        [] => arg.value_parser(value_parser!(OsString)),
        choices => arg.value_parser(PossibleValuesParser::new(
            choices.iter().map(possible_value),
        )),
    };
    arg.value_name(parameter.placeholder)
        .action(if parameter.kind == Kind::Repeated {
            ArgAction::Append
        } else {
            ArgAction::Set
        })
        .default_values(&parameter.words)
        .allow_negative_numbers(true)
        .allow_hyphen_values(SIGNED_FORMS.contains(&parameter.placeholder))
}

fn subcommand(word: &'static str, command: &dyn Command) -> clap::Command {
    let about = command.about();
    let mut grammar = clap::Command::new(word)
        .about(Wording::Flags.apply(about.summary))
        .aliases(commands::other_spelling(about.name))
        .after_help(examples(about.examples));
    // The seed is a flag of the whole program, so that it may stand before the command too.
    for parameter in command
        .parameters()
        .into_iter()
        .filter(|parameter| parameter.name != "seed")
    {
        if let Some(heading) = parameter.heading {
            grammar = grammar.next_help_heading(heading);
        }
        grammar = grammar.arg(flag(parameter));
    }
    grammar
}

/// The grammar of the whole program.
pub fn program() -> clap::Command {
    let with_commands = |name: &'static str, about: &'static str| {
        clap::Command::new(name)
            .about(about)
            .subcommand_required(true)
            .arg_required_else_help(true)
    };
    let example = examples(&["eval --sites towers.csv --region city.geojson --out out"]);
    let mut program = with_commands("cachescape", ABOUT)
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(120)
        .after_help(format!("{example}\n\n{CONVENTIONS}"))
        .args(delivery::flags());
    let mut repair =
        with_commands("repair", "Repair models without geometry").after_help(examples(&[
            "repair periodic --code mds:10,2 --interval 0.1..2:0.1",
        ]));
    for command in commands::all() {
        let name = command.about().name;
        match name.strip_prefix("repair ") {
            Some(model) => repair = repair.subcommand(subcommand(model, command.as_ref())),
            None => program = program.subcommand(subcommand(name, command.as_ref())),
        }
    }
    let shell = Arg::new("shell")
        .value_name("SHELL")
        .help("The shell")
        .required(true);
    let completions = clap::Command::new("completions")
        .about("Print a script of completions for a shell")
        .after_help(examples(&[
            "completions bash > ~/.local/share/bash-completion/completions/cachescape",
        ]))
        .arg(shell.value_parser(value_parser!(clap_complete::Shell)));
    program.subcommands([repair, study::grammar(), completions])
}

/// Sets what the user has given.
pub fn apply_flags(matches: &ArgMatches, command: &mut dyn Command) -> Result<()> {
    let names: Vec<&str> = command
        .parameters()
        .iter()
        .map(|parameter| parameter.name)
        .collect();
    for name in names.into_iter().filter(|name| is_given(matches, name)) {
        for text in matches.get_raw(name).into_iter().flatten() {
            command.set(name, text)?;
        }
    }
    Ok(())
}
