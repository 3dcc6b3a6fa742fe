//! One run of a command, as the command sees it.

use std::path::Path;
use std::sync::Mutex;

use super::answer::Provenance;
use super::context::Context;
use crate::input::{self, Report};
use crate::scenario::{LoadOptions, Log, Message, Scenario, Source, Warning, lock};
use crate::settings::{RunRecord, Settings, Value};
use crate::{Effort, Metres, Progress, Result, Stop};

/// Gives a command its seed, its progress and its files, and takes its notes and warnings.
pub struct Run<'a> {
    context: &'a Context,
    pub(super) seed: u64,
    log: Mutex<Log>,
}

impl<'a> Run<'a> {
    pub(super) fn new(context: &'a Context, settings: &(impl Settings + ?Sized)) -> Self {
        let seed = settings
            .parameters()
            .into_iter()
            .find(|parameter| parameter.name == "seed");
        let seed = seed.and_then(|seed| u64::parse(seed.words.first()?).ok());
        Self {
            context,
            seed: seed.unwrap_or(Effort::default().seed),
            log: Mutex::default(),
        }
    }

    pub(super) fn finish(self, record: RunRecord) -> Provenance {
        let mut log = std::mem::take(&mut *lock(&self.log));
        log.has_arrays |= record.inputs().any(|path| input::is_in_memory(&path));
        Provenance {
            record,
            log,
            seed: self.seed,
            can_be_saved: self.may_be_saved(),
        }
    }

    /// Where the output will be saved, if that is known.
    pub(super) fn out(&self) -> Option<&Path> {
        self.context.out().flatten()
    }

    pub(super) fn may_be_saved(&self) -> bool {
        self.context.out() != Some(None)
    }

    pub(super) fn progress(&self) -> &Progress {
        &self.context.progress
    }

    pub(super) fn effort(&self, stop: Stop) -> Effort {
        self.effort_of_step(stop, 0, 1)
    }

    /// The effort for the `index`-th of `count` equal steps.
    pub(super) fn effort_of_step(&self, stop: Stop, index: usize, count: usize) -> Effort {
        let progress = self.progress().of_step(index, count);
        Effort {
            stop,
            seed: self.seed,
            instructions: self.context.instructions,
            progress,
            target_miss: None,
        }
    }

    fn append(&self, log: &Log) {
        let news = {
            let own = &mut *lock(&self.log);
            let known = own.messages.len();
            own.append(log);
            own.messages[known..].to_vec()
        };
        news.iter().for_each(|message| self.context.tell(message));
    }

    pub(super) fn note(&self, text: impl Into<String>) {
        self.append(&Log {
            messages: vec![Message::Note(text.into())],
            ..Log::default()
        });
    }

    pub(super) fn warn(&self, warning: Warning) {
        self.append(&Log {
            messages: vec![Message::Warning(warning)],
            ..Log::default()
        });
    }

    /// Warns of a limit of the model or the method.
    pub(super) fn caveat(&self, text: impl Into<String>) {
        self.warn(Warning::Caveat(text.into()));
    }

    /// Warns if sampling gave up before these standard errors reached the precision.
    pub(super) fn check_precision(&self, stop: Stop, errors: impl Iterator<Item = f64>) {
        let (reached, wanted) = (errors.fold(0.0, f64::max), stop.precision());
        if reached > wanted {
            self.warn(Warning::Imprecise { reached, wanted });
        }
    }

    /// Loads a scenario and passes on what there is to say about it.
    pub(super) fn load(&self, source: &Source, options: LoadOptions) -> Result<Scenario> {
        let options = LoadOptions {
            checksums: self.may_be_saved(),
            ..options
        };
        let scenario = source.load(&options, &self.context.cache)?;
        self.append(&scenario.log());
        options
            .reach
            .map_or(Ok(()), |reach| self.check_edge(&scenario, reach))?;
        Ok(scenario)
    }

    /// Warns if the clients reach past the edge of the data.
    pub(super) fn check_edge(&self, scenario: &Scenario, reach: Metres) -> Result<()> {
        scenario
            .edge_warning(reach)?
            .into_iter()
            .for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// Passes on what there is to say about clients that were given after the loading.
    pub(super) fn announce_clients(&self, scenario: &Scenario) {
        self.append(&scenario.client_log);
    }

    /// Records a file that the reader has reported on, and passes on its warnings.
    pub(super) fn record(&self, report: &Report) {
        self.append(&Log::of_file(report));
    }

    /// Records a file that has no report.
    pub(super) fn record_path(&self, path: &Path) -> Result<()> {
        if self.may_be_saved() && path.is_file() {
            let checksum = input::checksum(path)?;
            lock(&self.log).add_input(path.display().to_string(), checksum);
        }
        Ok(())
    }
}
