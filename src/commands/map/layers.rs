//! The parts of a scenario that several maps draw.

use crate::Result;
use crate::coding::Placement;
use crate::error::invalid;
use crate::geometry::{ClientPoints, Clients, Point, Rect, Region, Sites};
use crate::report::figures::{Class, Dots, Key, Raster};
use crate::scenario::{Scenario, view_of};

/// More dots of one kind than this would hide what lies beneath them.
pub(super) const MAX_DOTS: usize = 4000;
/// The most classes that a legend lists.
const MAX_LEGEND: usize = 32;
/// Red is in no part of the palette of a heat map.
pub(super) const SITE_OVER_HEAT: &str = "#ff5a4f";
pub(super) const NO_CACHE: &str = "no cache";
pub(super) const CLIENT_GREY: &str = "#999999";

pub(super) fn sites(scenario: &Scenario) -> Result<&Sites> {
    scenario
        .sites()
        .ok_or_else(|| invalid!("there is no site to draw"))
}

/// The region of the clients, or the one that their people were cut to.
pub(super) fn region(scenario: &Scenario) -> Option<&Region> {
    match scenario.clients().ok()?? {
        Clients::Region(region) => Some(region),
        Clients::Population(population) => population.region(),
        Clients::Points(_) => None,
    }
}

/// The people per km² in the cells of `blank`, if the clients are a population. Cells where nobody
/// lives stay empty.
pub(super) fn people(scenario: &Scenario, blank: &Raster) -> Option<Raster> {
    let Clients::Population(population) = scenario.clients().ok()?? else {
        return None;
    };
    let densities = population
        .densities(blank.view, blank.columns, blank.rows)
        .into_iter();
    let values = densities
        .map(|people| if people > 0.0 { people } else { f64::NAN })
        .collect();
    Some(Raster { values, ..*blank })
}

pub(super) fn client_points(scenario: &Scenario) -> Option<&ClientPoints> {
    if let Ok(Some(Clients::Points(points))) = scenario.clients() {
        Some(points)
    } else {
        None
    }
}

/// The view of the clients if they were given, and else of all sites.
pub(super) fn view(scenario: &Scenario) -> Result<Rect> {
    let given = scenario
        .clients()
        .ok()
        .flatten()
        .filter(|_| scenario.has_given_clients());
    let bounds = given.map(Clients::bounds).or(sites(scenario)?.bounds());
    view_of(bounds.ok_or_else(|| invalid!("there is no site to draw"))?)
}

/// The legend's entries for some classes of dots.
pub(super) fn legend_of<'a>(classes: impl IntoIterator<Item = &'a Class>) -> Vec<(Key, String)> {
    let entry = |class: &Class| {
        (
            Key::Mark {
                shape: class.shape,
                colour: class.colour.clone(),
            },
            class.name.clone(),
        )
    };
    let mut entries: Vec<_> = classes.into_iter().map(entry).collect();
    if entries.len() > MAX_LEGEND {
        let more = format!("and {} more", entries.len() - MAX_LEGEND);
        entries.truncate(MAX_LEGEND);
        entries.push((Key::Patch("#ffffff"), more));
    }
    entries
}

/// The given clients as squares, few enough to leave the rest of a map visible.
pub(super) fn client_dots(scenario: &Scenario, colour: &str) -> Option<Dots> {
    let all = client_points(scenario)?;
    let points: Vec<Point> = all
        .thinned(MAX_DOTS)
        .into_iter()
        .map(|(point, _)| point)
        .collect();
    let name = match (points.len(), all.points().len()) {
        (shown, all) if shown < all => format!("clients: {shown} of {all}, picked by weight"),
        _ => "clients".into(),
    };
    Some(Dots {
        kind: "client",
        class: Class::square(&name, colour),
        points,
    })
}

/// The sites by what they hold: a class for each label, one for several labels, and one for none.
pub(super) fn sites_by_label(sites: &Sites, placement: &Placement) -> Vec<Dots> {
    let others = [
        Class::plain(NO_CACHE, "#c4c4c4"),
        Class::triangle("several parts", "#555555"),
    ];
    let labels = placement.names().iter().enumerate();
    let labels = labels.map(|(index, name)| Class::numbered(format!("part {name}"), index));
    let empty = |class| Dots {
        kind: "site",
        class,
        points: vec![],
    };
    let mut groups: Vec<Dots> = others.into_iter().chain(labels).map(empty).collect();
    for (site, &point) in sites.points().iter().enumerate() {
        let group = match placement.held_by(site) {
            [] => 0,
            [label] => 2 + *label as usize,
            _ => 1,
        };
        groups[group].points.push(point);
    }
    groups.retain(|dots| !dots.points.is_empty());
    groups
}
