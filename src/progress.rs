//! The callback through which long computations report, and can be cancelled.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result};

type Callback = dyn Fn(f64) -> ControlFlow<()> + Send + Sync;

struct Listener {
    callback: Box<Callback>,
    /// The bits of the share that was reported last.
    last_share: AtomicU64,
    is_cancelled: AtomicBool,
    /// The bits of the work that will follow this round, in units of the round. The steps of one
    /// run share it.
    more: Arc<AtomicU64>,
}

/// Receives the share of the work that is done, from 0 to 1, on any thread. The default ignores it.
///
/// The share falls back when a run finds that it needs another round to reach its precision.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Listener>>);

impl Progress {
    /// Reports to `callback`.
    pub fn new(callback: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self::cancellable(move |share| {
            callback(share);
            ControlFlow::Continue(())
        })
    }

    /// Reports to `callback`. Once that breaks, all work that uses this progress ends with
    /// [`Error::Cancelled`].
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// # use cachescape::{Error, Progress, commands::{Command, Context, Eval}};
    /// let at_once = Progress::cancellable(|_| ControlFlow::Break(()));
    /// let outcome = Eval::default().run(&Context::default().with_progress(at_once));
    /// assert_eq!(outcome.unwrap_err(), Error::Cancelled);
    /// ```
    pub fn cancellable(callback: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self::sharing(Arc::default(), callback)
    }

    fn sharing(
        more: Arc<AtomicU64>,
        callback: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        let (last_share, is_cancelled) = Default::default();
        Self(Some(Arc::new(Listener {
            callback: Box::new(callback),
            last_share,
            is_cancelled,
            more,
        })))
    }

    /// Says how many times the work of the round that now begins will follow it.
    pub(crate) fn expect_more(&self, rounds: f64) {
        if let Some(listener) = &self.0 {
            listener
                .more
                .store(rounds.max(0.0).to_bits(), Ordering::Relaxed);
        }
    }

    pub(crate) fn report(&self, share: f64) -> Result<()> {
        let Some(listener) = &self.0 else {
            return Ok(());
        };
        let share = share.clamp(0.0, 1.0);
        listener
            .last_share
            .store(share.to_bits(), Ordering::Relaxed);
        if listener.is_cancelled.load(Ordering::Relaxed) || (listener.callback)(share).is_break() {
            listener.is_cancelled.store(true, Ordering::Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Reports the last share again, to give the callback a chance to cancel.
    pub(crate) fn check(&self) -> Result<()> {
        let bits = self
            .0
            .as_ref()
            .map_or(0, |listener| listener.last_share.load(Ordering::Relaxed));
        self.report(f64::from_bits(bits))
    }

    /// A progress whose reports go to this one through `pass_on`.
    fn through(
        &self,
        more: Arc<AtomicU64>,
        pass_on: impl Fn(&Self, f64) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        if self.0.is_none() {
            return Self::default();
        }
        let whole = self.clone();
        Self::sharing(more, move |share| match pass_on(&whole, share) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        })
    }

    /// The progress of the `index`-th of `count` equal steps.
    pub(crate) fn of_step(&self, index: usize, count: usize) -> Self {
        let more = self.0.as_ref().map(|own| Arc::clone(&own.more));
        self.through(more.unwrap_or_default(), move |whole, share| {
            whole.report((index as f64 + share) / count as f64)
        })
    }

    /// Takes the amounts of work that any thread has done, and reports their share of `total`.
    pub(crate) fn meter(&self, total: f64) -> impl Fn(f64) -> Result<()> + Sync {
        let done = Mutex::new(0.0);
        move |amount| {
            let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
            *done += amount;
            self.report(*done / total)
        }
    }

    /// For inner work whose own shares would only confuse, but which can be cancelled.
    pub(crate) fn only_cancelling(&self) -> Self {
        self.through(Arc::default(), |whole, _| whole.check())
    }

    /// Also shows `watch` each share, with the work that will follow its round.
    pub(crate) fn watched(&self, watch: impl Fn(f64, f64) + Send + Sync + 'static) -> Self {
        let more = Arc::<AtomicU64>::default();
        self.through(Arc::clone(&more), move |whole, share| {
            watch(share, f64::from_bits(more.load(Ordering::Relaxed)));
            whole.report(share)
        })
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}
