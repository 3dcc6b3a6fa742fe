//! Standard error: notes, warnings and the progress bar.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::scenario::Message;
use crate::{Progress, Wording};
use indicatif::{ProgressBar, ProgressStyle};

/// Runs shorter than this show no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const BAR_STEPS: u64 = 1000;

#[derive(Default)]
struct State {
    waiting: Vec<Message>,
    bar: Option<ProgressBar>,
}

/// Messages wait until the work has run a while or is done, so that bad input gets one line alone.
#[derive(Clone)]
pub struct Console {
    /// Whether only warnings are printed.
    is_quiet: bool,
    started: Instant,
    state: Arc<Mutex<State>>,
}

/// Prints one line, without the control characters by which a file's text could steer a terminal.
/// A closed standard error is no reason to fail.
pub fn say(kind: &str, text: &str) {
    let _ = writeln!(
        io::stderr(),
        "{kind}: {}",
        text.replace(char::is_control, " ")
    );
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {elapsed}");
    ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        Self {
            is_quiet,
            started: Instant::now(),
            state: Arc::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn add(&self, message: Message) {
        self.state().waiting.push(message);
    }

    pub fn note(&self, text: String) {
        self.add(Message::Note(text));
    }

    /// Takes the bar away.
    pub fn clear(&self) {
        self.state()
            .bar
            .take()
            .iter()
            .for_each(ProgressBar::finish_and_clear);
    }

    /// Prints what is waiting.
    pub fn flush(&self) {
        let State { waiting, bar } = &mut *self.state();
        for message in waiting.drain(..) {
            let print = || match &message {
                Message::Warning(warning) => say("warning", &Wording::Flags.apply(warning)),
                Message::Note(text) if !self.is_quiet => say("note", &Wording::Flags.apply(text)),
                _ => {}
            };
            bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
        }
    }

    /// Shows that this share of the work is done.
    fn advance(&self, share: f64) {
        if self.elapsed() < PATIENCE {
            return;
        }
        self.flush();
        if !self.is_quiet && io::stderr().is_terminal() {
            let position = (BAR_STEPS as f64 * share) as u64;
            self.state()
                .bar
                .get_or_insert_with(new_bar)
                .set_position(position);
        }
    }

    pub fn progress(&self) -> Progress {
        let console = self.clone();
        Progress::new(move |share| console.advance(share))
    }
}
