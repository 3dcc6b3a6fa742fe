//! Whether the default client region is mostly empty, and which box would cure that.

use super::warning::Warning;
use crate::Metres;
use crate::geometry::{Clients, Region, Sites};
use crate::input::{Bounds, strays};
use crate::number::rounded;

/// A place this many site spacings from every site is empty. Among uniform sites that has a
/// chance of 5e-13.
const EMPTY_SPACINGS: f64 = 3.0;
/// The share of empty places at which the default region gets a warning.
const MAX_EMPTY_SHARE: f64 = 0.1;
/// The largest share of the sites that are called strays if no wide gap parts them from the rest.
const MAX_STRAY_SHARE: f64 = 0.2;
/// A box that keeps more than this share of the area helps only if its sites fill it.
const MAX_BOX_SHARE: f64 = 0.5;

/// The share of the clients that are farther than some distance from every site.
#[derive(Clone, Copy)]
struct Emptiness {
    share: f64,
    distance: Metres,
}

/// `None` if the region is not too empty.
fn emptiness(sites: &Sites, clients: &Clients) -> Option<Emptiness> {
    let in_region = clients
        .density_of(sites)
        .map(|density| 1000.0 / density.as_per_km2().sqrt());
    let at_sites = sites.local_spacing().map(Metres::get);
    let spacing = in_region.into_iter().chain(at_sites).reduce(f64::min)?;
    let distance = Metres::new(rounded(EMPTY_SPACINGS * spacing, 2)).ok()?;
    let share = clients.share_farther_than(sites, distance);
    (share > MAX_EMPTY_SHARE).then_some(Emptiness { share, distance })
}

/// Whether the sites in a box would fill their own default region.
fn is_filled(sites: &Sites, bbox: Bounds) -> bool {
    strays::sites_within(sites, bbox).is_ok_and(|sites| {
        Region::inside_hull(&sites).is_ok_and(|region| emptiness(&sites, &region.into()).is_none())
    })
}

/// In square degrees or square metres.
fn area(bbox: Bounds) -> f64 {
    let [west, south, east, north] = bbox.edges();
    (north - south)
        * if west > east {
            east - west + 360.0
        } else {
            east - west
        }
}

/// The box around the largest cluster, unless it would not help.
fn main_cluster(sites: &Sites, empty: Emptiness) -> Option<strays::Core> {
    let all = strays::box_around(sites, sites.points().iter())?;
    let core = strays::largest_cluster(sites, empty.distance)?;
    (area(core.bbox) < MAX_BOX_SHARE * area(all) || is_filled(sites, core.bbox)).then_some(core)
}

/// The warnings about strays and about an empty region. Sites that span no area have no clients.
pub(super) fn warnings(sites: &Sites, clients: Option<&Clients>) -> Vec<Warning> {
    let before_gap = strays::before_gap(sites);
    let beyond_gap = before_gap.map_or(0, |core| core.outside);
    let empty = clients.and_then(|clients| emptiness(sites, clients));
    let cluster = empty
        .filter(|_| !before_gap.is_some_and(|core| is_filled(sites, core.bbox)))
        .and_then(|empty| main_cluster(sites, empty))
        .filter(|core| core.outside > beyond_gap);
    let leaves_out_few = |core: &strays::Core| {
        (core.outside - beyond_gap) as f64 <= MAX_STRAY_SHARE * (sites.len() - beyond_gap) as f64
    };
    let strays = (cluster.filter(leaves_out_few).or(before_gap)).map(|core| Warning::Strays {
        count: core.outside,
        bbox: core.bbox,
    });
    let cluster = (cluster.filter(|core| !leaves_out_few(core)))
        .map(|core| (sites.len() - core.outside, core.bbox));
    let empty = empty.map(|Emptiness { share, distance }| Warning::EmptyRegion {
        share,
        distance,
        cluster,
    });
    strays.into_iter().chain(empty).collect()
}
