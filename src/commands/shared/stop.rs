//! When sampling ends, and its seed.

use crate::settings::{Check, Defaulted, Optional, Settings, settings};
use crate::{Effort, Result, Stop};

settings! {
    /// When sampling ends.
    pub struct StopSettings {
        /// Sample until one standard error is this: relative for wait and cost, absolute for miss
        precision: Defaulted<f64> = Defaulted::new("P", Stop::default().precision()),
        /// Sample about this many clients (or requests, or repairs) in all instead
        samples: Optional<u64> = Optional::new("N"),
    }
}

impl StopSettings {
    /// For a run that may sample nothing: keeps the defaults out of its record, where they would be
    /// refused when it is repeated.
    pub(crate) fn leave_out_defaults(&self, check: &mut Check) -> Result<()> {
        let is_given = self.parameters().iter().any(|parameter| parameter.is_given);
        check.unused_if(!is_given, &[self], "")
    }

    pub(crate) fn rule(&self) -> Stop {
        self.samples
            .value()
            .map_or(Stop::Precision(self.precision.value()), Stop::Samples)
    }

    pub(crate) fn check(&self, check: &mut Check) -> Result<()> {
        check.exclusive(&self.samples, &self.precision)?;
        check.unused_if(
            self.samples.is_given(),
            &[&self.precision],
            "with `samples`",
        )?;
        self.rule().check()
    }
}

/// The setting `seed`, which is the last of every command.
pub(in crate::commands) fn seed() -> Defaulted<u64> {
    Defaulted::new("N", Effort::default().seed)
}
