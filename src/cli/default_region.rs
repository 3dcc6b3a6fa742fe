//! Whether the default client region is mostly empty, and which box would cure that.

use cachescape::Metres;
use cachescape::geometry::{Clients, Region, Sites};
use cachescape::input::{Bounds, SiteFile};

use crate::report::number::{length, percent, rounded};

/// A place this many site spacings from every site is empty. Among uniform sites its chance is 5e-13.
const EMPTY_SPACINGS: f64 = 3.0;
/// The share of empty places at which the default region gets a warning.
const MAX_EMPTY_SHARE: f64 = 0.1;
/// The largest share of the sites that are still called strays if no wide gap parts them from the rest.
const MAX_STRAY_SHARE: f64 = 0.2;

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
    let spacing = in_region
        .into_iter()
        .chain(sites.local_spacing().map(Metres::get))
        .reduce(f64::min)?;
    let distance = Metres::new(rounded(EMPTY_SPACINGS * spacing, 2)).ok()?;
    let share = clients.share_farther_than(sites, distance);
    (share > MAX_EMPTY_SHARE).then_some(Emptiness { share, distance })
}

/// Whether the sites in a box would fill their own default region.
fn is_filled(file: &SiteFile, bounds: Bounds) -> bool {
    file.sites_within(bounds).is_ok_and(|sites| {
        Region::inside_hull(&sites).is_ok_and(|region| emptiness(&sites, &region.into()).is_none())
    })
}

/// The box around the largest cluster, with the number of sites outside it.
fn main_cluster(file: &SiteFile, empty: Emptiness) -> Option<(usize, Bounds)> {
    let cluster = file.largest_cluster(empty.distance);
    // A box that hardly shrinks the area would not help.
    let area = |bounds: Bounds| {
        let [west, south, east, north] = bounds.edges();
        (north - south)
            * if west > east {
                east - west + 360.0
            } else {
                east - west
            }
    };
    cluster.filter(|&(_, bounds)| {
        file.report()
            .bounds
            .is_some_and(|all| area(bounds) < 0.5 * area(all))
            || is_filled(file, bounds)
    })
}

/// The advice on strays, and the warning that much of the default region is empty.
pub fn check(file: &SiteFile, clients: Option<&Clients>) -> (Option<String>, Option<String>) {
    let (count, beyond_gap) = (file.sites().len(), file.strays());
    let known = beyond_gap.map_or(0, |(outside, _)| outside);
    let empty = clients.and_then(|clients| emptiness(file.sites(), clients));
    let cluster = empty
        .filter(|_| !beyond_gap.is_some_and(|(_, bounds)| is_filled(file, bounds)))
        .and_then(|empty| main_cluster(file, empty))
        .filter(|&(outside, _)| outside > known);
    let are_few = |&(outside, _): &(usize, Bounds)| {
        (outside - known) as f64 <= MAX_STRAY_SHARE * (count - known) as f64
    };
    let strays = cluster.filter(are_few).or(beyond_gap);
    let warning = empty.map(|Emptiness { share, distance }| {
        let or_box = cluster.filter(|_| strays != cluster).map(|(outside, bounds)| {
            format!(", or --bbox {bounds} for the largest cluster, of {} sites", count - outside)
        });
        format!(
            "{} of the client region is over {} from every site; if that is sea or empty land, give --region{}",
            percent(share),
            length(distance.get()),
            or_box.unwrap_or_default()
        )
    });
    let advice = strays.map(|(outside, bounds)| {
        format!(
            "{outside} of the sites lie far from the rest; to leave them out give --bbox {bounds}"
        )
    });
    (advice, warning)
}
