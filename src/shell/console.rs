//! Standard error: notes, warnings and the progress bar.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cachescape::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::report::view::printable;

/// Runs shorter than this show no bar.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Debug, Clone, PartialEq)]
pub enum Message {
    Note(String),
    Warning(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Voice {
    Normal,
    /// Warnings only.
    Quiet,
    /// Nothing is printed; a study keeps its cases' warnings.
    Silent,
}

#[derive(Default)]
struct State {
    messages: Vec<Message>,
    printed: usize,
    bar: Option<ProgressBar>,
}

/// Messages wait until the work has run a while or is done, so that bad input gets its one line alone.
#[derive(Clone)]
pub struct Console {
    voice: Voice,
    started: Instant,
    state: Arc<Mutex<State>>,
}

/// A lock that a panic elsewhere does not spoil.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Prints one line. A closed standard error is no reason to fail.
pub fn say(kind: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(text));
}

impl Console {
    pub fn new(voice: Voice) -> Self {
        Self {
            voice,
            started: Instant::now(),
            state: Arc::default(),
        }
    }

    pub fn add(&self, message: Message) {
        let messages = &mut lock(&self.state).messages;
        if !messages.contains(&message) {
            messages.push(message);
        }
    }

    pub fn note(&self, text: impl Into<String>) {
        self.add(Message::Note(text.into()));
    }

    pub fn warn(&self, text: impl Into<String>) {
        self.add(Message::Warning(text.into()));
    }

    pub fn messages(&self) -> Vec<Message> {
        lock(&self.state).messages.clone()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.messages()
            .into_iter()
            .filter_map(|message| {
                if let Message::Warning(text) = message {
                    Some(text)
                } else {
                    None
                }
            })
            .collect()
    }

    /// Takes the bar away.
    pub fn clear(&self) {
        lock(&self.state)
            .bar
            .take()
            .iter()
            .for_each(ProgressBar::finish_and_clear);
    }

    /// Prints what is waiting.
    pub fn flush(&self) {
        let state = &mut *lock(&self.state);
        for message in
            &state.messages[std::mem::replace(&mut state.printed, state.messages.len())..]
        {
            let print = || match (message, self.voice) {
                (Message::Note(text), Voice::Normal) => say("note", text),
                (Message::Warning(text), Voice::Normal | Voice::Quiet) => say("warning", text),
                _ => {}
            };
            state
                .bar
                .as_ref()
                .map_or_else(print, |bar| bar.suspend(print));
        }
    }

    /// Shows that this share of the work is done.
    pub fn advance(&self, share: f64) {
        if self.voice == Voice::Silent || self.started.elapsed() < PATIENCE {
            return;
        }
        self.flush();
        if self.voice == Voice::Normal && io::stderr().is_terminal() {
            let style = || {
                ProgressStyle::with_template("{wide_bar} {percent:>3}% {elapsed}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            lock(&self.state)
                .bar
                .get_or_insert_with(|| ProgressBar::new(1000).with_style(style()))
                .set_position((1000.0 * share) as u64);
        }
    }

    /// The callback for the `index`-th of `count` equal steps.
    pub fn progress(&self, index: usize, count: usize) -> Progress {
        let console = self.clone();
        Progress::new(move |share| console.advance((index as f64 + share) / count as f64))
    }
}
