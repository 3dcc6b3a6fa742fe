//! The labels that are there, under a given placement whose caches may be absent.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use crate::coding::Placement;
use crate::coding::chain::ages;
use crate::coverage::{Discs, classes};
use crate::error::require;
use crate::evaluate::Case;
use crate::{Progress, Result};

/// Labels that share caches come and go together, so every subset of them is followed. This many
/// have 4,096 subsets.
const MAX_LINKED_LABELS: usize = 12;
/// The most sites in all coverage classes, which take some hundred MB.
const MAX_CLASS_MEMBERS: f64 = 2e8;

/// What a cache holds: some of the labels of one family, which no other family's caches hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    family: u32,
    labels: u16,
}

/// For each family in range, its sets of labels with the number of caches that hold each. Which
/// family it is does not matter, so they are in order.
type Holdings = Vec<Vec<(u16, u32)>>;

pub(super) struct Absence<'a> {
    discs: &'a Discs<'a>,
    kinds: Vec<Kind>,
    kind_of_site: Vec<u32>,
    /// Chances that a cache is absent, with their weights over a repair interval.
    chances: Vec<(f64, f64)>,
}

/// For each label, the lowest label that caches link it to.
fn families(placement: &Placement) -> Vec<u32> {
    let mut family: Vec<u32> = (0..placement.names().len() as u32).collect();
    for site in 0..placement.sites() {
        let linked: Vec<u32> = placement
            .held_by(site)
            .iter()
            .map(|&label| family[label as usize])
            .collect();
        if let Some(&lowest) = linked
            .iter()
            .min()
            .filter(|&&lowest| linked.iter().any(|&it| it != lowest))
        {
            family
                .iter_mut()
                .filter(|it| linked.contains(it))
                .for_each(|it| *it = lowest);
        }
    }
    family
}

/// The chances that 0, 1, ... labels of one family are there.
fn of_family(holdings: &[(u16, u32)], absent: f64) -> Vec<f64> {
    let all = holdings
        .iter()
        .fold(0, |all, (labels, _)| all | usize::from(*labels));
    let mut of_set = vec![0.0; all + 1];
    of_set[0] = 1.0;
    for &(labels, caches) in holdings {
        let none = absent.powi(caches as i32);
        for set in (0..=all).rev() {
            let chance = std::mem::take(&mut of_set[set]);
            if chance > 0.0 {
                of_set[set] = chance * none;
                of_set[set | usize::from(labels)] += chance * (1.0 - none);
            }
        }
    }
    let mut of_count = vec![0.0; all.count_ones() as usize + 1];
    for (set, chance) in of_set
        .into_iter()
        .enumerate()
        .filter(|(_, chance)| *chance > 0.0)
    {
        of_count[set.count_ones() as usize] += chance;
    }
    of_count
}

/// Adds `factor` times some chances to others, from the place `from` on.
fn add_scaled(sums: &mut Vec<f64>, from: usize, terms: &[f64], factor: f64) {
    sums.resize(sums.len().max(from + terms.len()), 0.0);
    sums[from..]
        .iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += factor * term);
}

impl<'a> Absence<'a> {
    /// Every site of the placement must have a cache.
    pub fn new(discs: &'a Discs<'a>, placement: &Placement, case: &Case) -> Result<Self> {
        require!(
            discs.class_members() <= MAX_CLASS_MEMBERS,
            "too many caches are in range for `method` exact on a `placement` with absent caches; lower `range`"
        );
        let (family, mut sizes) = (families(placement), HashMap::new());
        let mut place = |family: &u32| {
            let size = sizes.entry(*family).or_insert(0);
            std::mem::replace(size, *size + 1)
        };
        let places: Vec<usize> = family.iter().map(&mut place).collect();
        require!(
            places.iter().all(|&place| place < MAX_LINKED_LABELS),
            "with absent caches, `method` exact handles up to {MAX_LINKED_LABELS} labels that share caches; use `method` average"
        );
        let kind = |site: usize| {
            let held = placement.held_by(site);
            let labels = held
                .iter()
                .fold(0, |labels, &label| labels | 1 << places[label as usize]);
            Kind {
                family: family[held[0] as usize],
                labels,
            }
        };
        let of_sites: Vec<Kind> = (0..placement.sites()).map(kind).collect();
        let mut kinds = of_sites.clone();
        kinds.sort_unstable();
        kinds.dedup();
        let kind_of_site = of_sites
            .iter()
            .map(|kind| kinds.partition_point(|it| it < kind) as u32)
            .collect();
        let ages = ages(
            case.lifetimes,
            placement.names().len() as u32,
            placement.sites(),
        );
        let chances = ages
            .into_iter()
            .map(|(age, weight)| (1.0 - case.availability * (-age).exp(), weight));
        Ok(Self {
            discs,
            kinds,
            kind_of_site,
            chances: chances.collect(),
        })
    }

    fn holdings(&self, class: &[u32]) -> Holdings {
        let kind = |index: u32| self.kinds[index as usize];
        let of_family = |family: &[u32]| {
            family
                .chunk_by(|a, b| a == b)
                .map(|alike| (kind(alike[0]).labels, alike.len() as u32))
                .collect()
        };
        let mut holdings: Holdings = class
            .chunk_by(|&a, &b| kind(a).family == kind(b).family)
            .map(of_family)
            .collect();
        holdings.sort_unstable();
        holdings
    }

    /// The chances that 0, 1, ... distinct labels are there.
    fn labels_there(&self, holdings: &Holdings) -> Vec<f64> {
        let mut mean = vec![];
        for &(absent, weight) in &self.chances {
            let with_family = |before: Vec<f64>, family: &Vec<(u16, u32)>| {
                let mut after = vec![];
                for (count, chance) in of_family(family, absent).into_iter().enumerate() {
                    add_scaled(&mut after, count, &before, chance);
                }
                after
            };
            add_scaled(
                &mut mean,
                0,
                &holdings.iter().fold(vec![1.0], with_family),
                weight,
            );
        }
        mean
    }

    /// The chances that a client has 0, 1, ... distinct labels within the radius.
    pub fn profile(&self, radius: f64, progress: &Progress) -> Result<Vec<f64>> {
        let mut shares: BTreeMap<Holdings, f64> = BTreeMap::new();
        for (class, share) in classes(self.discs, Some(&self.kind_of_site), radius, progress)? {
            *shares.entry(self.holdings(&class)).or_default() += share;
        }
        let shares: Vec<_> = shares.into_iter().collect();
        let chances: Vec<Vec<f64>> = shares
            .par_iter()
            .map(|(holdings, _)| self.labels_there(holdings))
            .collect();
        let mut profile = vec![];
        for (chances, (_, share)) in chances.iter().zip(&shares) {
            add_scaled(&mut profile, 0, chances, *share);
        }
        Ok(profile)
    }
}
