//! Which site holds which part.

use std::collections::BTreeSet;

use rand::RngExt;

use crate::Result;
use crate::error::require;
use crate::estimate::stream;

/// The labels that each site holds: parts of the file, or coded pieces. A site may hold several, or
/// none.
///
/// ```
/// # use cachescape::coding::Placement;
/// let placement = Placement::from_names(&[vec!["b"], vec![], vec!["a", "b"]]);
/// assert_eq!(placement.names(), ["a", "b"]);
/// assert_eq!(placement.held_by(2), [0, 1]);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    names: Vec<String>,
    /// Site `i` holds `labels[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    labels: Vec<u32>,
}

impl Placement {
    /// From the names that each site holds. Labels are numbered in the order of their names,
    /// numbers first.
    pub fn from_names<S: AsRef<str>>(sites: &[Vec<S>]) -> Self {
        fn order(name: &str) -> (u64, &str) {
            (name.parse().unwrap_or(u64::MAX), name)
        }
        let distinct: BTreeSet<_> = sites
            .iter()
            .flatten()
            .map(|name| order(name.as_ref()))
            .collect();
        let distinct: Vec<_> = distinct.into_iter().collect();
        let label =
            |name: &S| distinct.partition_point(|other| *other < order(name.as_ref())) as u32;
        let names = distinct.iter().map(|(_, name)| name.to_string()).collect();
        Self::collect(
            names,
            sites
                .iter()
                .map(|held| held.iter().map(label).collect::<BTreeSet<_>>()),
        )
    }

    /// Gives each site one of `labels` labels at random; they are named 1 upwards.
    ///
    /// # Errors
    /// Fails unless there are from 1 to a million labels.
    pub fn random(sites: usize, labels: u32, seed: u64) -> Result<Self> {
        require!(
            (1..=1_000_000).contains(&labels),
            "a placement needs between 1 and a million labels, not {labels}"
        );
        let mut rng = stream(seed, &[]);
        Ok(Self::numbered(
            labels,
            (0..sites).map(|_| Some(rng.random_range(0..labels))),
        ))
    }

    /// Labels `0..labels`, named 1 upwards.
    pub(crate) fn numbered(labels: u32, sites: impl Iterator<Item = Option<u32>>) -> Self {
        Self::collect((1..=labels).map(|label| label.to_string()).collect(), sites)
    }

    fn collect(
        names: Vec<String>,
        sites: impl Iterator<Item = impl IntoIterator<Item = u32>>,
    ) -> Self {
        let (mut starts, mut labels) = (vec![0], vec![]);
        for held in sites {
            labels.extend(held);
            starts.push(labels.len());
        }
        Self {
            names,
            starts,
            labels,
        }
    }

    /// The name of each label.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of sites, with or without a cache.
    pub fn sites(&self) -> usize {
        self.starts.len() - 1
    }

    /// The labels that a site holds, as indices into [`names`](Self::names); none for a site that
    /// does not exist.
    pub fn held_by(&self, site: usize) -> &[u32] {
        if site < self.sites() {
            &self.labels[self.starts[site]..self.starts[site + 1]]
        } else {
            &[]
        }
    }

    /// The sites that hold anything.
    pub(crate) fn caches(&self) -> Vec<usize> {
        (0..self.sites())
            .filter(|&site| !self.held_by(site).is_empty())
            .collect()
    }

    /// The placement on some of its sites, in the order given.
    pub(crate) fn subset(&self, sites: &[usize]) -> Self {
        Self::collect(
            self.names.clone(),
            sites.iter().map(|&site| self.held_by(site).iter().copied()),
        )
    }

    /// Checks that the placement is for `sites` sites and that `k` distinct labels exist.
    pub(crate) fn check(&self, sites: usize, k: u32) -> Result<()> {
        require!(
            self.sites() == sites,
            "the placement is for {} sites, not {sites}",
            self.sites()
        );
        let labels = self.names.len();
        require!(
            k as usize <= labels,
            "`k` {k} is more than the {labels} distinct labels of the placement"
        );
        Ok(())
    }
}
