//! The picture of one client's way, and the caches that it meets until its file is whole.

use super::layers;
use super::retrieval::{client_legend, position};
use crate::Result;
use crate::encounter::{Cache, Encounters, Journey, Visit, journeys};
use crate::evaluate::Question;
use crate::geometry::{Point, Rect, Sites};
use crate::number::short;
use crate::report::figures::{Class, Dots, INK, Key, Layer, Map, Panel};
use crate::report::{Record, Table, position_columns};
use crate::scenario::{Scenario, view_of};

const OTHER_SITE_GREY: &str = "#b5b5b5";
const USED_BLUE: &str = "#0072b2";
const USELESS_ORANGE: &str = "#e69f00";
/// With more caches than this to label, their times would cover each other.
const MAX_LABELS: usize = 12;

fn tier(visit: &Visit) -> &'static str {
    match visit.contact.cache {
        Cache::Device => "device",
        Cache::Site(_) => "site",
    }
}

fn class(visit: &Visit) -> Class {
    let (verdict, colour) = match visit.parts {
        0 => ("met, of no use", USELESS_ORANGE),
        _ => ("used", USED_BLUE),
    };
    let name = format!("{}, {verdict}", tier(visit));
    match visit.contact.cache {
        Cache::Device => Class::triangle(&name, colour),
        Cache::Site(_) => Class::square(&name, colour),
    }
}

fn title(journey: &Journey) -> String {
    let outcome = journey.outcome;
    let verdict = match outcome.miss > 0.0 {
        true => "a miss".into(),
        false => format!("a hit after {}", short(outcome.delay, 3)),
    };
    format!(
        "{}: {verdict}, cost {}",
        journey.scheme,
        short(outcome.cost, 3)
    )
}

fn panel(journey: &Journey, sites: &Sites, range: f64) -> Panel {
    let others = Dots {
        kind: "site",
        class: Class::plain("other site", OTHER_SITE_GREY),
        points: sites.points().to_vec(),
    };
    let mut layers = vec![Layer::Dots(others)];
    layers.extend((journey.path.len() > 1).then(|| Layer::Path(journey.path.clone())));
    let used: Vec<&Visit> = journey
        .visits
        .iter()
        .filter(|visit| visit.parts > 0)
        .collect();
    layers.extend(used.iter().map(|visit| Layer::Link {
        class: class(visit),
        ends: [visit.from, visit.contact.at],
        length: visit.contact.distance,
    }));
    layers.extend(journey.visits.iter().map(|visit| {
        Layer::Dots(Dots {
            kind: "met",
            class: class(visit),
            points: vec![visit.contact.at],
        })
    }));
    layers.push(Layer::Client(journey.path[0], range));
    let later: Vec<_> = used
        .iter()
        .map(|visit| visit.contact)
        .filter(|contact| contact.time > 0.0)
        .collect();
    if later.len() <= MAX_LABELS {
        layers.extend(
            later
                .iter()
                .map(|contact| Layer::Label(contact.at, format!("t = {}", short(contact.time, 3)))),
        );
    }
    Panel {
        title: title(journey),
        layers,
    }
}

fn records(journey: &Journey, sites: &Sites) -> impl Iterator<Item = Record> {
    let [x_column, y_column] = position_columns(sites.frame());
    journey
        .visits
        .iter()
        .zip(1_usize..)
        .map(move |(visit, order)| {
            let [x, y] = position(sites, visit.contact.at);
            Record::default()
                .with("scheme", journey.scheme.to_string())
                .with("order", order)
                .with("cache", tier(visit))
                .with(x_column, x)
                .with(y_column, y)
                .with("distance", visit.contact.distance)
                .with("time", visit.contact.time)
                .with("parts", visit.parts)
        })
}

/// A view of all that comes into reach along the path.
fn view(path: &[Point], sites: &Sites, range: f64, encounters: &Encounters) -> Result<Rect> {
    let reach = if encounters.has_devices() {
        range.max(encounters.device_range.get())
    } else {
        range
    };
    view_of(Rect::around(path.iter().copied()).grown(reach * sites.frame().scale(path[0])))
}

/// The map, and a table of the caches met.
pub(super) fn map(
    scenario: &Scenario,
    start: Point,
    question: &Question,
    encounters: &Encounters,
    seed: u64,
) -> Result<(Map, Table)> {
    let (sites, range) = (layers::sites(scenario)?, question.ranges[0].get());
    let journeys = journeys(
        &scenario.scene()?,
        sites,
        start,
        (question, encounters),
        seed,
    )?;
    let panels: Vec<Panel> = journeys
        .iter()
        .map(|journey| panel(journey, sites, range))
        .collect();
    let mut legend = client_legend(&panels, range);
    legend.insert(
        1,
        (
            Key::Line {
                colour: INK,
                dashed: false,
            },
            "its way until the deadline".into(),
        ),
    );
    let map = Map {
        title: format!(
            "One client collects k = {} parts: {}",
            question.k[0],
            scenario.name()
        ),
        frame: *sites.frame(),
        is_to_scale: true,
        view: view(&journeys[0].path, sites, range, encounters)?,
        legend,
        panels,
        scale: None,
    };
    Ok((
        map,
        journeys
            .iter()
            .flat_map(|journey| records(journey, sites))
            .collect(),
    ))
}
