//! The surroundings of a run, which never change its result.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::forecast::Forecast;
use crate::Progress;
use crate::geometry::InstructionSet;
use crate::scenario::{Cache, Message, Warning, lock};

type Listener = dyn Fn(&Message) + Send + Sync;

/// Where a run reports while it works, and what will become of its output.
///
/// With the default the run is silent, and its output can be saved anywhere.
#[derive(Clone)]
pub struct Context {
    pub(crate) progress: Progress,
    pub(super) instructions: InstructionSet,
    listener: Option<Arc<Listener>>,
    destination: Destination,
    pub(super) cache: Arc<Cache>,
}

#[derive(Debug, Clone)]
enum Destination {
    Unknown,
    Nowhere,
    Path(PathBuf),
}

impl Default for Context {
    fn default() -> Self {
        Self {
            progress: Progress::default(),
            instructions: InstructionSet::Best,
            listener: None,
            destination: Destination::Unknown,
            cache: Arc::new(Cache::new(0)),
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("destination", &self.destination)
            .finish_non_exhaustive()
    }
}

impl Context {
    /// Reports progress there, and lets it cancel the run.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Uses these vector instructions.
    #[must_use]
    pub fn with_instructions(self, instructions: InstructionSet) -> Self {
        Self {
            instructions,
            ..self
        }
    }

    /// Hears of each note and warning as it comes up. The output has them all in the end.
    #[must_use]
    pub fn with_listener(self, listener: impl Fn(&Message) + Send + Sync + 'static) -> Self {
        Self {
            listener: Some(Arc::new(listener)),
            ..self
        }
    }

    /// Says where the output will be saved, so that a place that does not suit is refused before
    /// the work. With `None` it cannot be saved, which spares the inputs' checksums and columns.
    #[must_use]
    pub fn saving_to(self, out: Option<&Path>) -> Self {
        let destination = out.map_or(Destination::Nowhere, |out| Destination::Path(out.into()));
        Self {
            destination,
            ..self
        }
    }

    /// The same, but the listener hears if the run will take hours, and what would shorten it. That
    /// depends on the machine, so it is in no output.
    pub(crate) fn with_forecast(&self, advice: String) -> Self {
        let (context, forecast) = (self.clone(), Mutex::new(Forecast::default()));
        self.clone()
            .with_progress(self.progress.watched(move |share, more| {
                if let Some(time) = lock(&forecast).update(Instant::now(), share, more) {
                    let text =
                        format!("at its present pace, this run will take about {time}; {advice}");
                    context.tell(&Message::Warning(Warning::Caveat(text)));
                }
            }))
    }

    /// A silent context for the cases of a study, which share the last few files that they read.
    pub(crate) fn for_cases(&self, files: usize) -> Self {
        let cache = Arc::new(Cache::new(files));
        let progress = self.progress.only_cancelling();
        Self {
            instructions: self.instructions,
            cache,
            progress,
            ..Self::default()
        }
        .saving_to(None)
    }

    /// What [`saving_to`](Self::saving_to) was told, if it was called.
    pub(super) fn out(&self) -> Option<Option<&Path>> {
        match &self.destination {
            Destination::Unknown => None,
            Destination::Nowhere => Some(None),
            Destination::Path(path) => Some(Some(path)),
        }
    }

    pub(crate) fn tell(&self, message: &Message) {
        if let Some(listener) = &self.listener {
            listener(message);
        }
    }
}
