//! What `eval` and `map` ask.

use crate::coding::Scheme;
use crate::commands::run::Run;
use crate::evaluate::Question;
use crate::input::Keep;
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{Check, Defaulted, List, Optional, Settings, settings};
use crate::{Metres, Result};

settings! {
    /// What is asked, but for `k`, whose default differs from command to command.
    pub struct QuestionSettings {
        /// What the caches hold: uncoded, coded, coded:Q, mds:N, ideal [default: uncoded,coded;
        /// with `placement` uncoded,ideal]
        scheme: Optional<List<Scheme>> = Optional::new("LIST"),
        /// A column of `sites` that says which parts each site holds
        placement: Optional<String> = Optional::new("COLUMN"),
        /// A part beyond this distance is a miss
        range: Defaulted<List<Metres>> = Defaulted::new("LIST", Question::default().ranges),
        /// A part costs no more than at this distance [default: the range]
        cap: Optional<Metres> = Optional::new("M"),
        /// A part costs its distance to this power
        exponent: Defaulted<f64> = Defaulted::new("A", Question::default().exponent),
        /// The chance that a cache is present
        availability: Defaulted<List<f64>> = Defaulted::new("LIST", 1.0),
        /// The mean time for which a cache stays
        lifetime: Optional<f64> = Optional::new("T"),
        /// The time between repairs, which restore every cache
        interval: Optional<List<f64>> = Optional::new("LIST"),
    }
}

impl QuestionSettings {
    /// Whether a given placement is judged: that of a column, or the scenario's own.
    pub(crate) fn has_placement(&self, source: &Source) -> bool {
        self.placement.is_given() || source.has_placement()
    }

    /// The schemes that place at random.
    fn random_schemes(&self, source: &Source) -> Vec<Scheme> {
        let mut schemes = match self.scheme.get() {
            Some(schemes) => schemes.to_vec(),
            None if self.has_placement(source) => vec![Scheme::Uncoded, Scheme::Ideal],
            None => Question::default().schemes,
        };
        schemes.retain(|&scheme| scheme != Scheme::Placement);
        schemes
    }

    pub(crate) fn to_question(&self, k: Vec<u32>, source: &Source) -> Question {
        let given = self.has_placement(source).then_some(Scheme::Placement);
        Question {
            schemes: given
                .into_iter()
                .chain(self.random_schemes(source))
                .collect(),
            k,
            ranges: self.range.get().to_vec(),
            cap: self.cap.value(),
            exponent: self.exponent.value(),
            availabilities: self.availability.get().to_vec(),
            lifetime: self.lifetime.value(),
            intervals: self
                .interval
                .get()
                .map_or(vec![], |intervals| intervals.to_vec()),
            ..Question::default()
        }
    }

    pub(crate) fn distances(&self) -> [&dyn Settings; 3] {
        [&self.range, &self.cap, &self.exponent]
    }

    pub(crate) fn check(&self, source: &Source, check: &mut Check) -> Result<()> {
        check.unused_if(!source.has_sites(), &[&self.placement], "without `sites`")?;
        let names: Vec<String> = self
            .random_schemes(source)
            .iter()
            .map(Scheme::to_string)
            .collect();
        check.assume(&self.scheme, names.join(","));
        Ok(())
    }

    /// Loads the scenario, with the placement of the column if one is named.
    pub(in crate::commands) fn load(
        &self,
        source: &Source,
        options: LoadOptions,
        run: &Run,
    ) -> Result<Scenario> {
        let Some(column) = self.placement.get() else {
            return run.load(source, options);
        };
        let options = match options.keep {
            Keep::All => options,
            _ => options.keep(Keep::Columns(vec![column.clone()])),
        };
        run.load(source, options)?.with_placement_column(column)
    }
}
