//! Work on other threads, while the caller's thread waits without the GIL and minds Ctrl-C.
//!
//! Rayon's global pool is never used, because its threads do not survive a fork.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cachescape::commands::Context;
use cachescape::scenario::Message;
use cachescape::{Progress, Wording};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::exception;

/// The time between two looks for a signal.
const TICK: Duration = Duration::from_millis(50);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The threads of one call. Calls never share them, so that none waits for another.
struct Pool {
    process: u32,
    /// As it was asked for; 0 is all cores.
    size: usize,
    threads: ThreadPool,
}

/// The pool of the last call. It is locked only with the GIL, which a fork holds too.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

impl Pool {
    fn take(size: usize) -> PyResult<Self> {
        let process = std::process::id();
        match lock(&IDLE).take() {
            // Its threads are in the parent process.
            Some(pool) if pool.process != process => std::mem::forget(pool),
            Some(pool) if pool.size == size => return Ok(pool),
            _ => {}
        }
        let threads = ThreadPoolBuilder::new().num_threads(size).build();
        let threads = threads.map_err(|error| PyOSError::new_err(error.to_string()))?;
        Ok(Self {
            process,
            size,
            threads,
        })
    }
}

/// What passes between the work and the thread that waits for it.
#[derive(Default)]
struct Signals {
    /// The bits of the share that is done.
    share: AtomicU64,
    is_cancelled: AtomicBool,
    messages: Mutex<Vec<Message>>,
}

/// The work's end of the signals.
pub struct Reporter(Arc<Signals>);

impl Reporter {
    pub fn progress(&self) -> Progress {
        let signals = Arc::clone(&self.0);
        Progress::cancellable(move |share| {
            signals.share.store(share.to_bits(), Ordering::Relaxed);
            match signals.is_cancelled.load(Ordering::Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })
    }

    pub fn tell(&self, message: Message) {
        lock(&self.0.messages).push(message);
    }

    pub fn context(&self) -> Context {
        let listener = Self(Arc::clone(&self.0));
        Context::default()
            .with_progress(self.progress())
            .with_listener(move |message| listener.tell(message.clone()))
    }
}

/// The Python object that follows a call. It has `threads`, and the methods `advance` and `hear`.
#[derive(FromPyObject)]
#[pyo3(transparent)]
pub struct Watcher<'py>(Bound<'py, PyAny>);

impl Watcher<'_> {
    fn threads(&self) -> PyResult<usize> {
        let most = cachescape::cli::MAX_THREADS;
        match self.0.getattr("threads")?.extract::<Option<i64>>()? {
            None => Ok(0),
            Some(threads) if (1..=most).contains(&threads) => Ok(threads as usize),
            Some(threads) => Err(PyValueError::new_err(format!(
                "`threads` must be from 1 to {most}, not {threads}"
            ))),
        }
    }

    fn pass_on_messages(&self, signals: &Signals) -> PyResult<()> {
        let messages = std::mem::take(&mut *lock(&signals.messages));
        for message in messages {
            let (is_warning, text) = match message {
                Message::Warning(warning) => (true, Wording::Parameters.apply(warning)),
                Message::Note(note) => (false, Wording::Parameters.apply(note)),
                _ => continue,
            };
            self.0.call_method1("hear", (is_warning, text))?;
        }
        Ok(())
    }

    fn tick(&self, signals: &Signals) -> PyResult<()> {
        self.0.py().check_signals()?;
        self.pass_on_messages(signals)?;
        let share = f64::from_bits(signals.share.load(Ordering::Relaxed));
        self.0.call_method1("advance", (share,)).map(drop)
    }

    /// Does the work. After an exception such as Ctrl-C's, it returns at once, and the work ends at
    /// its next report of progress.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reporter) -> cachescape::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (pool, signals) = (Pool::take(self.threads()?)?, Arc::<Signals>::default());
        let (reporter, (sender, mut receiver)) = (Reporter(Arc::clone(&signals)), channel());
        pool.threads
            .spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&reporter))))));
        loop {
            let waiting = &mut receiver;
            match self.0.py().detach(move || waiting.recv_timeout(TICK)) {
                Err(RecvTimeoutError::Timeout) => self
                    .tick(&signals)
                    .inspect_err(|_| signals.is_cancelled.store(true, Ordering::Relaxed))?,
                Ok(Ok(outcome)) => {
                    *lock(&IDLE) = Some(pool);
                    let answer = outcome.map_err(exception)?;
                    return self.pass_on_messages(&signals).map(|()| answer);
                }
                _ => return Err(PyRuntimeError::new_err("an internal error of cachescape")),
            }
        }
    }
}
