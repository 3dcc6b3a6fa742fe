//! The areas of a region by the number of discs that cover them, or by which ones do.

use std::collections::HashMap;

use super::depth::Depth;
use super::sweep::{Arc, Discs, Ledger};
use crate::coding::Placement;
use crate::geometry::{Point, Region, Sites};
use crate::{Metres, Progress, Result};

/// A sum of signed terms, in square metres.
#[derive(Debug, Clone, Copy, Default)]
struct Area {
    sum: f64,
    terms: f64,
}

impl Area {
    #[inline]
    fn add(&mut self, term: f64) {
        self.merge(Self {
            sum: term,
            terms: 1.0,
        });
    }

    #[inline]
    fn merge(&mut self, other: Self) {
        self.sum += other.sum;
        self.terms += other.terms;
    }

    /// Where circles only touch or meet in a point, rounding is all that is left, and that is none.
    fn cleaned(self, rounding: f64) -> f64 {
        if self.sum > rounding * self.terms.sqrt() {
            self.sum
        } else {
            0.0
        }
    }
}

struct ByDepth<'a> {
    depth: Depth<'a>,
    areas: Vec<Area>,
}

fn at(areas: &mut Vec<Area>, depth: usize) -> &mut Area {
    if areas.len() <= depth {
        areas.resize(depth + 1, Area::default());
    }
    &mut areas[depth]
}

impl Ledger for ByDepth<'_> {
    #[inline]
    fn cover(&mut self, site: usize, enters: bool) {
        self.depth.cover(site, enters);
    }

    #[inline]
    fn arc(&mut self, arc: &Arc) {
        let (outside, inside) = (self.depth.count(), self.depth.with(arc.site));
        if inside != outside {
            at(&mut self.areas, inside).add(arc.area);
            self.areas[outside].add(-arc.area);
        }
    }

    fn edge(&mut self, _: [Point; 2], area: f64) {
        at(&mut self.areas, self.depth.count()).add(area);
    }
}

/// For each radius, the shares of the region with 0, 1, ... sites in range, or with so many
/// distinct labels of a placement.
pub(crate) fn shares_at(
    discs: &Discs,
    placement: Option<&Placement>,
    radii: &[f64],
    progress: &Progress,
) -> Result<Vec<Vec<f64>>> {
    let mut totals = vec![vec![]; radii.len()];
    let collect = |ledgers: Vec<ByDepth>| {
        for (total, ledger) in totals.iter_mut().zip(ledgers) {
            ledger
                .areas
                .into_iter()
                .enumerate()
                .for_each(|(depth, area)| at(total, depth).merge(area));
        }
    };
    discs.sweep(
        radii,
        || ByDepth {
            depth: Depth::new(placement),
            areas: vec![],
        },
        collect,
        progress,
    )?;
    let normalised = |(areas, &radius): (Vec<Area>, &f64)| {
        let areas: Vec<f64> = areas
            .iter()
            .map(|area| area.cleaned(discs.rounding(radius)))
            .collect();
        let whole: f64 = areas.iter().sum();
        areas.into_iter().map(|area| area / whole).collect()
    };
    Ok(totals.into_iter().zip(radii).map(normalised).collect())
}

/// The shares of the region that have exactly 0, 1, 2, ... sites within `range`, by true area.
///
/// # Errors
/// Fails if the two are in different frames, if the range is too long for the projection, or if
/// over 50 million pairs of discs overlap. Ends with [`Error::Cancelled`](crate::Error::Cancelled)
/// if the progress callback says so.
pub fn shares(
    sites: &Sites,
    region: &Region,
    range: Metres,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let discs = Discs::new(sites, region, range.get())?;
    Ok(shares_at(&discs, None, &[range.get()], progress)?.remove(0))
}

struct ByKinds<'a> {
    kinds: Option<&'a [u32]>,
    /// Those of the covering discs, in rising order.
    covering: Vec<u32>,
    areas: HashMap<Box<[u32]>, Area>,
}

impl ByKinds<'_> {
    fn book(&mut self, area: f64) {
        match self.areas.get_mut(&self.covering[..]) {
            Some(total) => total.add(area),
            None => self
                .areas
                .entry(self.covering[..].into())
                .or_default()
                .add(area),
        }
    }
}

impl Ledger for ByKinds<'_> {
    fn cover(&mut self, site: usize, enters: bool) {
        let kind = self.kinds.map_or(site as u32, |kinds| kinds[site]);
        let place = self.covering.partition_point(|&other| other < kind);
        if enters {
            self.covering.insert(place, kind);
        } else {
            self.covering.remove(place);
        }
    }

    fn arc(&mut self, arc: &Arc) {
        self.book(-arc.area);
        self.cover(arc.site, true);
        self.book(arc.area);
        self.cover(arc.site, false);
    }

    fn edge(&mut self, _: [Point; 2], area: f64) {
        self.book(area);
    }
}

/// Each set of sites that is all that some place has in range, with its share of the region. With
/// `kinds`, a site is known only by its kind. Both the sets and their members are in rising order.
pub(crate) fn classes(
    discs: &Discs,
    kinds: Option<&[u32]>,
    radius: f64,
    progress: &Progress,
) -> Result<Vec<(Box<[u32]>, f64)>> {
    let mut total: HashMap<Box<[u32]>, Area> = HashMap::new();
    let collect = |ledgers: Vec<ByKinds>| {
        for (class, area) in ledgers.into_iter().flat_map(|ledger| ledger.areas) {
            total.entry(class).or_default().merge(area);
        }
    };
    let new_ledger = || ByKinds {
        kinds,
        covering: vec![],
        areas: HashMap::new(),
    };
    discs.sweep(&[radius], new_ledger, collect, progress)?;
    let cleaned = total
        .into_iter()
        .map(|(class, area)| (class, area.cleaned(discs.rounding(radius))));
    let mut classes: Vec<_> = cleaned.filter(|(_, area)| *area > 0.0).collect();
    classes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let whole: f64 = classes.iter().map(|(_, area)| area).sum();
    classes.iter_mut().for_each(|(_, area)| *area /= whole);
    Ok(classes)
}
