//! The callback through which long computations report.

use std::fmt;
use std::sync::Arc;

/// Receives the share of the work that is done, from 0 to 1, on any thread. The default ignores it.
///
/// The share falls back when a run finds that it needs another round to reach its precision.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<dyn Fn(f64) + Send + Sync>>);

impl Progress {
    /// Reports to `callback`.
    pub fn new(callback: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    pub(crate) fn report(&self, share: f64) {
        if let Some(callback) = &self.0 {
            callback(share.clamp(0.0, 1.0));
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}
