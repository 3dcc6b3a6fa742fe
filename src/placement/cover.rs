//! A choice of sites and labels over the coverage classes, with its hit.

use super::Search;
use crate::coverage::{Classes, client_classes};
use crate::geometry::{Clients, Sites};
use crate::{Effort, Result};

#[derive(Clone)]
pub(super) struct Cover<'a> {
    pub classes: &'a Classes,
    pub k: usize,
    pub label_count: usize,
    /// Each site's label, if it has a cache.
    pub labels: Vec<Option<u8>>,
    /// For each class, the caches with each label, and how many labels it lacks to have `k`.
    holders: Vec<u32>,
    lacking: Vec<i16>,
    pub hit: f64,
}

impl<'a> Cover<'a> {
    /// With no caches.
    pub fn new(classes: &'a Classes, search: &Search, label_count: usize) -> Self {
        Self {
            classes,
            k: search.k as usize,
            label_count,
            labels: vec![None; classes.classes_of.len()],
            holders: vec![0; classes.weights.len() * label_count],
            lacking: vec![search.k as i16; classes.weights.len()],
            hit: 0.0,
        }
    }

    /// The labels that a class still lacks; 0 or less if it is served.
    #[inline]
    pub fn lacking(&self, class: u32) -> i16 {
        self.lacking[class as usize]
    }

    /// Gives an empty site a cache.
    pub fn put(&mut self, site: usize, label: u8) {
        self.labels[site] = Some(label);
        for &class in &self.classes.classes_of[site] {
            let class = class as usize;
            let holders = &mut self.holders[class * self.label_count + usize::from(label)];
            *holders += 1;
            if *holders == 1 {
                self.lacking[class] -= 1;
                self.hit += if self.lacking[class] == 0 {
                    self.classes.weights[class]
                } else {
                    0.0
                };
            }
        }
    }

    /// Takes a site's cache away, and returns its label.
    pub fn take(&mut self, site: usize) -> u8 {
        let Some(label) = self.labels[site].take() else {
            return 0;
        };
        for &class in &self.classes.classes_of[site] {
            let class = class as usize;
            let holders = &mut self.holders[class * self.label_count + usize::from(label)];
            *holders -= 1;
            if *holders == 0 {
                self.hit -= if self.lacking[class] == 0 {
                    self.classes.weights[class]
                } else {
                    0.0
                };
                self.lacking[class] += 1;
            }
        }
        label
    }

    /// Appends for each label what the classes of an empty site are worth to which it is new. A
    /// class is worth its weight over the labels that it lacks, if those are from 1 to `within`.
    pub fn add_gains(&self, site: usize, within: i16, gains: &mut Vec<f64>) {
        let first = gains.len();
        gains.resize(first + self.label_count, 0.0);
        for &class in &self.classes.classes_of[site] {
            let (class, lacking) = (class as usize, self.lacking(class));
            if (1..=within).contains(&lacking) {
                let worth = self.classes.weights[class] / f64::from(lacking);
                let holders = &self.holders[class * self.label_count..][..self.label_count];
                for (gain, &holders) in gains[first..].iter_mut().zip(holders) {
                    *gain += if holders == 0 { worth } else { 0.0 };
                }
            }
        }
    }
}

impl Search {
    /// Only classes of at least `k` sites are kept, as no choice can serve the others.
    pub(super) fn classes(
        &self,
        sites: &Sites,
        clients: &Clients,
        effort: &Effort,
    ) -> Result<Classes> {
        let quiet = effort.progress.only_cancelling();
        let (all, sampled) =
            client_classes(sites, None, clients, self.range.get(), effort.seed, &quiet)?;
        Ok(Classes::new(all, sampled, self.k as usize, sites.len()))
    }
}
