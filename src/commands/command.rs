//! What every command is: settings in, a table and files out.

use std::path::Path;

use super::answer::Answer;
use super::context::Context;
use super::output::{Output, Writes, WritesTo, check_target};
use super::run::Run;
use crate::Result;
use crate::error::require;
use crate::report::Plots;
use crate::scenario::{Log, Scenario};
use crate::settings::{Check, RunRecord, Settings};

/// A command's name and description.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct About {
    /// Its name on the command line and in a study, such as `repair node`.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// Command lines that use it.
    pub examples: &'static [&'static str],
    /// What it saves.
    pub writes: Writes,
    /// Whether a study can run it.
    pub suits_studies: bool,
}

/// The part of a command that each one writes for itself.
pub trait Job: Settings + Send + Sync {
    fn description(&self) -> About;

    /// Refuses bad settings without reading a file, so that a study is checked before it starts.
    fn check_settings(&self, check: &mut Check) -> Result<()>;

    /// Refuses a place to save that does not suit the command. `None` if nothing will be saved.
    fn check_out(&self, _out: Option<&Path>) -> Result<()> {
        Ok(())
    }

    /// What it saves at a place. Some commands go by its name.
    fn writes(&self) -> WritesTo {
        match self.description().writes {
            Writes::Folder => |_| Writes::Folder,
            Writes::File => |_| Writes::File,
        }
    }

    /// Takes a loaded scenario in place of its own, and says whether it has one.
    fn put_scenario(&mut self, _scenario: &Scenario) -> bool {
        false
    }

    /// Reads the files and gives their warnings, without computing anything.
    fn read_inputs(&self, _run: &Run) -> Result<()> {
        Ok(())
    }

    fn compute(&self, run: &Run) -> Result<Answer>;

    /// Every column that its table may have, between spaces, so that a study can check what it is
    /// asked to draw before it starts.
    fn columns(&self) -> &'static str {
        ""
    }

    /// What to draw from the table, also in a study.
    fn plots(&self) -> Plots {
        Plots::default()
    }
}

/// A settings type that can be run. Only this crate's commands have the trait.
pub trait Command: Job {
    /// Its name and description.
    fn about(&self) -> About {
        self.description()
    }

    /// Gives it a loaded scenario, where its type is not known. Set its other settings afterwards.
    ///
    /// # Errors
    /// Fails for a command that takes no scenario.
    fn set_scenario(&mut self, scenario: &Scenario) -> Result<()> {
        let name = self.about().name;
        require!(self.put_scenario(scenario), "{name} takes no `scenario`");
        Ok(())
    }

    /// Checks the settings, without reading a file or doing the work.
    ///
    /// # Errors
    /// Fails if a setting is out of range, is missing, contradicts another or would have no effect.
    fn check(&self) -> Result<()> {
        checked(self).map(drop)
    }

    /// Checks the settings, reads the files and computes the table.
    ///
    /// # Errors
    /// Fails as [`check`](Self::check) does, if a file cannot be read, if the context's place to
    /// save does not suit, if a search finds nothing, and if the context's progress cancels.
    fn run(&self, context: &Context) -> Result<Output> {
        let writes = self.writes();
        let record = checked(self)?;
        if let Some(out) = context.out() {
            self.check_out(out)?;
            out.map_or(Ok(()), |out| check_target(out, writes, &record))?;
        }
        let context = context.with_forecast(shortcuts(self));
        let run = Run::new(&context, self);
        let answer = self.compute(&run)?;
        Ok(Output::new(
            answer,
            self.plots(),
            writes,
            run.finish(record),
        ))
    }
}

impl<J: Job> Command for J {}

/// The settings that would shorten a run of this command.
fn shortcuts<C: Command + ?Sized>(command: &C) -> String {
    let parameters = command.parameters();
    let find = |name: &str| parameters.iter().find(|parameter| parameter.name == name);
    let sampling = match (find("samples"), find("precision")) {
        (Some(samples), _) if samples.is_given => Some("lower `samples`"),
        (_, precision) => precision.map(
            |_| "give a `precision` ten times as large, which takes about a hundredth of the time",
        ),
    };
    let searching = find("time_limit").map(|_| "end a search with `time_limit`");
    let ways: Vec<_> = sampling
        .into_iter()
        .chain(searching)
        .chain(["sweep fewer values"])
        .collect();
    format!("to shorten it, {}", ways.join(", or "))
}

fn checked<C: Command + ?Sized>(command: &C) -> Result<RunRecord> {
    let parameters = command.parameters();
    let mut check = Check::start(&parameters)?;
    command.check_settings(&mut check)?;
    let record = RunRecord::new(command.about().name, &parameters, check);
    let piped = record
        .inputs()
        .filter(|path| path.as_os_str() == "-")
        .count();
    require!(piped <= 1, "only one file can come from standard input");
    Ok(record)
}

/// What reading a command's files says, with nothing computed.
pub(crate) fn read_inputs(command: &dyn Command, context: &Context) -> Result<Log> {
    let run = Run::new(context, command);
    command.read_inputs(&run)?;
    Ok(run.finish(checked(command)?).log)
}
