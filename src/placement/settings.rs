//! What the search is asked for.

use std::collections::HashSet;
use std::time::Duration;

use crate::coding::Scheme;
use crate::effort::setters;
use crate::error::{invalid, require};
use crate::evaluate::Question;
use crate::geometry::{Clients, Sites};
use crate::{Metres, Result};

/// The most labels that the search handles: it keeps each in a byte.
const MAX_LABELS: u32 = 255;

/// What the search minimises.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Objective {
    /// The mean wait.
    #[default]
    Wait,
    /// The miss; of two plans that miss equally often, the one with the shorter wait.
    Miss,
}

/// A cache that exists, and stays where it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeptCache {
    /// The index of its site.
    pub site: usize,
    /// Its label, from 0; `None` if the search may choose it.
    pub label: Option<u32>,
}

impl KeptCache {
    /// A cache at a site, with the label that it must keep, if any.
    pub fn new(site: usize, label: Option<u32>) -> Self {
        Self { site, label }
    }
}

/// The settings of the search. The default is four uncoded parts and the least wait, with 700 m and
/// exponent 2.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// [`Scheme::Uncoded`] or [`Scheme::Mds`].
    pub scheme: Scheme,
    /// The distinct labels that a client needs.
    pub k: u32,
    /// A part beyond the range is a miss.
    pub range: Metres,
    /// A part costs no more than at this distance; `None` for the range.
    pub cap: Option<Metres>,
    /// A part costs its distance to this power.
    pub exponent: f64,
    /// What is minimised.
    pub objective: Objective,
    /// Only this many sites get a cache, and the search chooses which; `None` for all.
    pub caches: Option<usize>,
    /// The search cools faster if it must, to end in time. The plan then depends on the machine.
    pub time_limit: Option<Duration>,
    /// The caches that exist. They count towards `caches`.
    pub kept: Vec<KeptCache>,
}

setters!(Search {
    with_scheme(scheme: Scheme),
    with_k(k: u32),
    with_range(range: Metres),
    with_cap(cap: Metres => optional),
    with_exponent(exponent: f64),
    with_objective(objective: Objective),
    with_caches(caches: usize => optional),
    with_kept(kept: KeptCache => list),
    with_time_limit(time_limit: Duration => optional),
});

impl Default for Search {
    fn default() -> Self {
        let (cap, objective, caches, time_limit, kept) = Default::default();
        Self {
            scheme: Scheme::Uncoded,
            k: 4,
            range: Metres(700.0),
            cap,
            exponent: 2.0,
            objective,
            caches,
            time_limit,
            kept,
        }
    }
}

impl Search {
    pub(super) fn question(&self, scheme: Scheme) -> Question {
        Question {
            schemes: vec![scheme],
            k: vec![self.k],
            ranges: vec![self.range],
            cap: self.cap,
            exponent: self.exponent,
            ..Question::default()
        }
    }

    /// The larger of the range and the cap. No site beyond it matters to a client.
    pub fn reach(&self) -> Metres {
        self.question(self.scheme).reach()
    }

    /// Checks the settings, without searching.
    ///
    /// # Errors
    /// Fails if a value is out of range, if the scheme is neither uncoded nor MDS or has over 255
    /// labels, or if there are fewer `caches` than `k`.
    pub fn check(&self) -> Result<()> {
        self.labels().map(drop)
    }

    pub(crate) fn check_against(&self, sites: &Sites, clients: &Clients) -> Result<()> {
        let (labels, count, kept) = (self.labels()?, sites.len(), self.kept.len());
        require!(
            count >= self.k as usize,
            "{count} sites are fewer caches than `k` {}, so no client could get the file",
            self.k
        );
        let caches = self.caches.unwrap_or(count);
        require!(caches <= count, "`caches` is more than the {count} sites");
        require!(
            kept <= caches,
            "`caches` {caches} is fewer than the {kept} that `keep` holds, which count towards it"
        );
        let mut seen = HashSet::new();
        let is_sound =
            |it: &KeptCache| it.site < count && it.label < Some(labels) && seen.insert(it.site);
        require!(
            self.kept.iter().all(is_sound),
            "each kept cache needs a site of its own, and a label below {labels}"
        );
        clients.check_against(sites, self.reach().get())
    }

    /// Checks the settings, and returns the number of labels.
    pub(super) fn labels(&self) -> Result<u32> {
        self.question(self.scheme).cases()?;
        let (k, scheme) = (self.k, self.scheme);
        let labels = scheme.labels(k).ok_or_else(|| {
            invalid!("`scheme` must be uncoded or mds:N for a search, not {scheme}")
        })?;
        require!(
            labels <= MAX_LABELS,
            "the search handles up to {MAX_LABELS} parts or pieces, not {labels}"
        );
        if let Some(caches) = self.caches {
            require!(
                caches >= k as usize,
                "`caches` {caches} is fewer than `k` {k}, so no client could get the file"
            );
        }
        Ok(labels)
    }
}
