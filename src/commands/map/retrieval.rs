//! The picture of one client and the caches that it uses.

use super::layers::{self, CLIENT_GREY};
use crate::Result;
use crate::coding::{Placement, Scheme};
use crate::commands::run::Run;
use crate::evaluate::Case;
use crate::geometry::{Point, Rect, Sites};
use crate::number::{length, short, wait_unit};
use crate::report::figures::{Class, DIAMOND, Dots, INK, Key, Layer, Map, Panel};
use crate::report::{Record, Table, position_columns};
use crate::retrieval::{Fetch, from_random_placement, label_nearest};
use crate::scenario::Scenario;
use crate::theory::Expectation;

const CODED_GREY: &str = "#9a9a9a";
/// The view takes in caches up to this many ranges away.
const MAX_RANGES_IN_VIEW: f64 = 3.0;
/// It reaches at most this many times as far as the caches used, or they would shrink to a dot.
const MAX_VIEW_PAST_CACHES: f64 = 8.0;
/// What the view is widened by, to keep the circle off its edge.
const VIEW_SLACK: f64 = 1.08;

/// One client's retrieval under one scheme.
struct Retrieval<'a> {
    case: &'a Case,
    /// `None` where the caches hold coded pieces with no labels.
    placement: Option<Placement>,
    used: Vec<Fetch>,
}

impl<'a> Retrieval<'a> {
    fn new(scenario: &Scenario, client: Point, case: &'a Case, seed: u64) -> Result<Self> {
        let sites = layers::sites(scenario)?;
        let placement = match case.scheme.labels(case.k) {
            Some(labels) => Some(Placement::random(sites.len(), labels, seed)?),
            None => scenario
                .placement()
                .filter(|_| case.scheme == Scheme::Placement)
                .cloned(),
        };
        let used = match &placement {
            Some(placement) => label_nearest(sites, placement, client, case.k)?,
            None => from_random_placement(sites, case.scheme, seed, client, case.k)?,
        };
        Ok(Self {
            case,
            placement,
            used,
        })
    }

    fn part(&self, fetch: &Fetch) -> Option<&str> {
        Some(&self.placement.as_ref()?.names()[fetch.label? as usize])
    }

    fn title(&self) -> String {
        let case = self.case;
        let Expectation { wait, miss } =
            case.outcome_of(self.used.iter().map(|fetch| fetch.distance));
        let verdict = if miss > 0.0 { "a miss" } else { "a hit" };
        format!(
            "{}: {verdict}, wait {} {}",
            case.scheme,
            short(wait, 4),
            wait_unit(case.exponent)
        )
    }

    fn panel(&self, scenario: &Scenario, sites: &Sites, client: Point) -> Panel {
        let mut dots: Vec<Dots> = layers::client_dots(scenario, CLIENT_GREY)
            .into_iter()
            .collect();
        match &self.placement {
            Some(placement) => dots.extend(layers::sites_by_label(sites, placement)),
            None => {
                let class = Class::plain("coded piece", CODED_GREY);
                dots.push(Dots {
                    kind: "site",
                    class,
                    points: sites.points().to_vec(),
                });
            }
        }
        let mut layers = vec![];
        for fetch in &self.used {
            let at = sites.points()[fetch.site];
            let class = match self.part(fetch).zip(fetch.label) {
                Some((name, label)) => Class::numbered(format!("part {name}"), label as usize),
                // Every coded piece brings a little of every part, so none has a part's colour.
                None => {
                    let class = Class::plain("coded piece, used", INK);
                    dots.push(Dots {
                        kind: "used",
                        class: class.clone(),
                        points: vec![at],
                    });
                    class
                }
            };
            layers.push(Layer::Link {
                class,
                ends: [client, at],
                length: fetch.distance.get(),
            });
        }
        layers.extend(dots.into_iter().map(Layer::Dots));
        layers.push(Layer::Client(client, self.case.range.get()));
        Panel {
            title: self.title(),
            layers,
        }
    }

    fn records(&self, sites: &Sites) -> impl Iterator<Item = Record> {
        let [x_column, y_column] = position_columns(sites.frame());
        self.used.iter().zip(1_usize..).map(move |(fetch, order)| {
            let [x, y] = position(sites, sites.points()[fetch.site]);
            Record::default()
                .with("scheme", self.case.scheme.to_string())
                .with("order", order)
                .with("part", self.part(fetch))
                .with(x_column, x)
                .with(y_column, y)
                .with("distance", fetch.distance.get())
        })
    }
}

/// Longitude and latitude, or x and y among planar sites.
pub(super) fn position(sites: &Sites, at: Point) -> [f64; 2] {
    sites
        .frame()
        .unproject(at)
        .map_or([at.x, at.y], |at| [at.lon(), at.lat()])
}

/// A square around the client that shows its range and the caches that it uses.
fn view(sites: &Sites, client: Point, range: f64, retrievals: &[Retrieval]) -> Result<Rect> {
    let fetches = retrievals.iter().flat_map(|retrieval| &retrieval.used);
    let farthest = fetches
        .map(|fetch| fetch.distance.get())
        .fold(0.0, f64::max);
    let mut radius = range.max(farthest.min(MAX_RANGES_IN_VIEW * range));
    if farthest > 0.0 {
        radius = radius.min(MAX_VIEW_PAST_CACHES * farthest);
    }
    let half = VIEW_SLACK * sites.frame().scale(client) * radius;
    let corner = |offset: f64| Point::new(client.x + offset, client.y + offset);
    Rect::new(corner(-half), corner(half))
}

/// The client, its range, and each class of dots.
pub(super) fn client_legend(panels: &[Panel], range: f64) -> Vec<(Key, String)> {
    let mut classes: Vec<&Class> = vec![];
    for layer in panels.iter().flat_map(|panel| &panel.layers) {
        if let Layer::Dots(Dots { class, .. }) = layer
            && !classes.contains(&class)
        {
            classes.push(class);
        }
    }
    let mut legend = vec![
        (
            Key::Mark {
                shape: DIAMOND,
                colour: INK.into(),
            },
            "client".into(),
        ),
        (
            Key::Line {
                colour: INK,
                dashed: true,
            },
            format!("range, {}", length(range)),
        ),
    ];
    legend.extend(layers::legend_of(classes));
    legend
}

/// The map, and a table of what is fetched.
pub(super) fn map(
    scenario: &Scenario,
    client: Point,
    cases: &[Case],
    run: &Run,
) -> Result<(Map, Table)> {
    let (sites, Case { k, range, .. }) = (layers::sites(scenario)?, cases[0]);
    let retrievals = cases
        .iter()
        .map(|case| Retrieval::new(scenario, client, case, run.seed));
    let retrievals: Vec<Retrieval> = retrievals.collect::<Result<_>>()?;
    if sites
        .outwards(client)?
        .next()
        .is_none_or(|nearest| nearest.distance > range)
    {
        run.caveat(
            "no site lies within range of the client; \
             `at` is lon,lat for georeferenced sites, and x,y for planar ones",
        );
    }
    let panels: Vec<Panel> = retrievals
        .iter()
        .map(|retrieval| retrieval.panel(scenario, sites, client))
        .collect();
    let map = Map {
        title: format!("One client fetches k = {k} parts: {}", scenario.name()),
        frame: *sites.frame(),
        is_to_scale: true,
        view: view(sites, client, range.get(), &retrievals)?,
        legend: client_legend(&panels, range.get()),
        panels,
        scale: None,
    };
    Ok((
        map,
        retrievals
            .iter()
            .flat_map(|retrieval| retrieval.records(sites))
            .collect(),
    ))
}
