//! A hit that no choice of sites can pass.
//!
//! A class `S` of weight `w` is served only if it has `k` caches. So for any prices `b` from 0 to 1,
//!
//! ```text
//! hit <= sum_S w (1 - b) + the largest sum over the chosen sites of sum[S has the site] w b / k
//! ```
//!
//! The prices are improved by primal-dual steps on the linear relaxation. Whatever they come to,
//! the bound holds.

use super::Search;
use crate::coding::Scheme;
use crate::coverage;
use crate::coverage::{Classes, SAMPLING_ERRORS};
use crate::evaluate::{Method, Scene, evaluate};
use crate::geometry::{Clients, Sites};
use crate::numeric::bisect;
use crate::{Effort, Progress, Result};

/// The steps visit about this many members of classes in all, within these numbers of steps.
const WORK: usize = 200_000_000;
const MIN_STEPS: usize = 20;
const MAX_STEPS: usize = 2000;
/// The steps end once the relaxation is solved to this share.
const SOLVED: f64 = 1e-4;
/// An exact bound is raised by this share, for the rounding of its sums.
const ROUNDING: f64 = 1e-12;

struct Relaxation<'a> {
    classes: &'a Classes,
    k: f64,
    is_kept: Vec<bool>,
    /// The caches that are not kept ones.
    free: usize,
    /// The weight in range of each site.
    reaches: Vec<f64>,
    /// How much of a cache each site has, and each class's price.
    amounts: Vec<f64>,
    prices: Vec<f64>,
}

impl Relaxation<'_> {
    /// What each site earns at the prices.
    fn earnings(&self) -> Vec<f64> {
        let earned =
            |&class: &u32| self.classes.weights[class as usize] * self.prices[class as usize];
        self.classes
            .classes_of
            .iter()
            .map(|classes| classes.iter().map(earned).sum())
            .collect()
    }

    fn bound(&self, earnings: &[f64]) -> f64 {
        let of = |kept: bool| {
            earnings
                .iter()
                .zip(&self.is_kept)
                .filter(move |it| *it.1 == kept)
                .map(|it| *it.0)
        };
        let mut open: Vec<f64> = of(false).collect();
        open.sort_unstable_by(|a, b| b.total_cmp(a));
        let unpaid = self
            .classes
            .weights
            .iter()
            .zip(&self.prices)
            .map(|(weight, price)| weight * (1.0 - price));
        unpaid.sum::<f64>()
            + of(true)
                .chain(open.into_iter().take(self.free))
                .sum::<f64>()
                / self.k
    }

    /// Moves the amounts towards the sites that earn most, within the budget, and raises the price
    /// of the classes that are left short. Returns the hit that the amounts reach.
    fn step(&mut self, earnings: &[f64]) -> f64 {
        let amount = |site: usize, charge: f64| match self.reaches[site] {
            _ if self.is_kept[site] => 1.0,
            0.0 => 0.0,
            reach => (self.amounts[site] + (earnings[site] - charge) / reach).clamp(0.0, 1.0),
        };
        let open = || (0..earnings.len()).filter(|&site| !self.is_kept[site]);
        let is_over =
            |charge| open().map(|site| amount(site, charge)).sum::<f64>() > self.free as f64;
        let charge = if is_over(0.0) {
            bisect(0.0, 2.0, is_over)
        } else {
            0.0
        };
        let amounts: Vec<f64> = (0..earnings.len())
            .map(|site| amount(site, charge))
            .collect();
        let (before, mut hit) = (std::mem::replace(&mut self.amounts, amounts), 0.0);
        for ((class, price), weight) in self
            .classes
            .sites_of
            .iter()
            .zip(&mut self.prices)
            .zip(&self.classes.weights)
        {
            let add = |(now, old), &site: &u32| {
                (
                    now + self.amounts[site as usize],
                    old + before[site as usize],
                )
            };
            let (now, old) = class.iter().fold((0.0, 0.0), add);
            *price = (*price + (self.k - 2.0 * now + old) / class.len() as f64).clamp(0.0, 1.0);
            hit += weight * (now / self.k).min(1.0);
        }
        hit
    }
}

impl Classes {
    /// No choice of `caches` sites, with the search's kept ones among them, has a higher hit.
    pub(super) fn bound(&self, search: &Search, caches: usize, progress: &Progress) -> Result<f64> {
        let mut is_kept = vec![false; self.classes_of.len()];
        search
            .kept
            .iter()
            .for_each(|kept| is_kept[kept.site] = true);
        let mut relaxation = Relaxation {
            classes: self,
            k: search.k.into(),
            free: caches - search.kept.len(),
            reaches: vec![],
            amounts: vec![0.0; is_kept.len()],
            prices: vec![1.0; self.weights.len()],
            is_kept,
        };
        relaxation.reaches = relaxation.earnings();
        let mut bound: f64 = self.weights.iter().sum();
        for _ in 0..(WORK / (self.members() + 1)).clamp(MIN_STEPS, MAX_STEPS) {
            progress.check()?;
            let earnings = relaxation.earnings();
            bound = bound.min(relaxation.bound(&earnings));
            if relaxation.step(&earnings) >= (1.0 - SOLVED) * bound {
                break;
            }
        }
        Ok(self.with_margin(bound * (1.0 + ROUNDING)))
    }
}

impl Search {
    /// A hit that no plan with the search's number of caches can pass, whatever its sites and
    /// labels.
    ///
    /// It is proven for client points, and for a region unless hundreds of sites are in range.
    /// Otherwise it rests on sampled clients, and is raised by four of their standard errors.
    ///
    /// # Errors
    /// Fails where [`run`](Self::run) does.
    pub fn bound(&self, sites: &Sites, clients: &Clients, effort: &Effort) -> Result<f64> {
        self.check_against(sites, clients)?;
        if let Some(caches) = self.caches.filter(|&caches| caches < sites.len()) {
            return self
                .classes(sites, clients, effort)?
                .bound(self, caches, &effort.progress);
        }
        if let Clients::Region(region) = clients
            && let Ok(discs) = coverage::Discs::new(sites, region, self.range.get())
        {
            let shares = coverage::shares_at(&discs, None, &[self.range.get()], &effort.progress)?;
            let hit: f64 = shares[0].iter().skip(self.k as usize).sum();
            return Ok((hit * (1.0 + ROUNDING)).clamp(0.0, 1.0) + 0.0);
        }
        let scene = Scene::sites(sites, clients);
        let miss = evaluate(
            &scene,
            &self.question(Scheme::Ideal),
            Method::Average,
            effort,
        )?[0]
            .miss;
        Ok((1.0 - miss.mean() + SAMPLING_ERRORS * miss.estimate().standard_error()).min(1.0))
    }
}
