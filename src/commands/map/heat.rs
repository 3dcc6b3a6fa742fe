//! The heat maps of miss and wait.

use super::layers::{self, MAX_DOTS};
use crate::commands::run::Run;
use crate::error::require;
use crate::evaluate::{AtPoints, Case, DRAWS_OF_GAINS, Question, TAIL_TOLERANCE};
use crate::geometry::{Clients, Frame, Point, Rect};
use crate::link::Link;
use crate::number::{length, wait_unit};
use crate::report::figures::{Class, ColourScale, Dots, GREY, Key, Layer, Map, Panel, Raster};
use crate::report::{Record, Table};
use crate::scenario::{Scenario, view_of};
use crate::{Metres, Progress, Result};

/// A cell is the mean of points this many to a range, or a map of a country would be noise.
const POINTS_PER_RANGE: f64 = 4.0;
/// The most such points along the side of a cell, and of the whole map.
const MAX_POINTS_PER_CELL: usize = 8;
const MAX_POINTS_PER_SIDE: usize = 1600;
/// Magenta is in no part of the palette.
const CLIENT_COLOUR: &str = "#e020e0";

/// Under a radio link a point costs far more, so a map has at most so many along its side.
const MAX_RADIO_CELLS: usize = 240;

/// The most cells of a size that the user sets.
const MAX_CELLS: f64 = 4e6;

/// How fine a heat map is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::commands) enum Cells {
    /// So many along the longer side.
    Across(usize),
    Sized(Metres),
}

impl Cells {
    fn blank(self, view: Rect, frame: &Frame) -> Result<Raster> {
        let size = match self {
            Self::Across(cells) => return Ok(Raster::new(view, cells)),
            Self::Sized(size) => size.get() * frame.scale(view.centre()),
        };
        let (least, most) = (
            (view.area() / MAX_CELLS).sqrt().ceil(),
            view.width().max(view.height()).floor(),
        );
        require!(
            (least..=most).contains(&size),
            "`cell_size` must be from {least} m to {most} m for this map, which may have {} million cells",
            MAX_CELLS * 1e-6
        );
        Ok(Raster::with_cells_of(size, view))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::commands) enum Quantity {
    Miss,
    Wait,
}

impl Quantity {
    fn name(self) -> &'static str {
        if self == Self::Miss { "miss" } else { "wait" }
    }

    /// For each case, its value at each point.
    fn at(
        self,
        points: &[Point],
        scenario: &Scenario,
        question: &Question,
        effort: (u64, &Progress),
    ) -> Result<Vec<Vec<f64>>> {
        let (seed, progress) = effort;
        let points = AtPoints {
            sites: layers::sites(scenario)?,
            placement: scenario.placement(),
            points,
            process: scenario.drawn_from,
            needs_wait: self == Self::Wait,
            seed,
            progress,
        };
        let cases = points.answer(question)?;
        let values = cases.into_iter().map(|values| {
            values
                .iter()
                .map(|at| if self == Self::Miss { at.miss } else { at.wait })
                .collect()
        });
        Ok(values.collect())
    }
}

/// For each case, the quantity in the cells of `blank` where there are clients.
fn rasters(
    blank: &Raster,
    scenario: &Scenario,
    quantity: Quantity,
    question: &Question,
    effort: (u64, &Progress),
) -> Result<Vec<Raster>> {
    let most = (MAX_POINTS_PER_SIDE / blank.columns.max(blank.rows)).clamp(1, MAX_POINTS_PER_CELL);
    let wanted = POINTS_PER_RANGE * blank.view.width() / blank.columns as f64;
    let most = if question.link.simplified() == Link::Disc {
        most
    } else {
        1
    };
    let across = (wanted / question.ranges[0].get()).ceil().min(most as f64) as usize;
    let (region, people) = (layers::region(scenario), layers::people(scenario, blank));
    let is_wanted = |&cell: &usize| match &people {
        Some(people) => people.values[cell] > 0.0,
        None => region.is_none_or(|region| region.contains(blank.point(cell, 0.5, 0.5))),
    };
    let cells: Vec<usize> = (0..blank.values.len()).filter(is_wanted).collect();
    let share = |step: usize| (step as f64 + 0.5) / across as f64;
    let points_in = |&cell: &usize| {
        let point = move |step| blank.point(cell, share(step % across), share(step / across));
        (0..across * across).map(point)
    };
    let points: Vec<Point> = cells.iter().flat_map(points_in).collect();
    let fill = |values: Vec<f64>| {
        let mut raster = blank.clone();
        for (&cell, values) in cells.iter().zip(values.chunks(across * across)) {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let is_noise = quantity == Quantity::Miss && mean < TAIL_TOLERANCE;
            raster.values[cell] = if is_noise { 0.0 } else { mean };
        }
        raster
    };
    Ok(quantity
        .at(&points, scenario, question, effort)?
        .into_iter()
        .map(fill)
        .collect())
}

/// The dots that lie over the heat: the given clients, and the sites unless they are too many.
fn dots(scenario: &Scenario, view: Rect) -> Result<Vec<Dots>> {
    let shown = layers::sites(scenario)?
        .points()
        .iter()
        .filter(|&&site| view.contains(site));
    let points: Vec<Point> = shown.copied().take(MAX_DOTS + 1).collect();
    let sites = (points.len() <= MAX_DOTS).then(|| Dots {
        kind: "site",
        class: Class::plain("site", layers::SITE_OVER_HEAT),
        points,
    });
    Ok(layers::client_dots(scenario, CLIENT_COLOUR)
        .into_iter()
        .chain(sites)
        .collect())
}

fn title(quantity: Quantity, case: &Case, scenario: &Scenario) -> String {
    let noun = if quantity == Quantity::Miss {
        "Miss"
    } else {
        "Wait"
    };
    let limit = match (case.link, case.min_sinr) {
        (_, Some(min_sinr)) => format!("SINR at least {min_sinr}"),
        (Link::Disc, _) => format!("range {}", length(case.range.get())),
        _ => format!("faded range {}", length(case.range.get())),
    };
    let mut title = format!("{noun} at k = {}, {limit}", case.k);
    title
        .extend((case.availability < 1.0).then(|| format!(", availability {}", case.availability)));
    title.extend(
        case.interval
            .map(|interval| format!(", repair interval {interval}")),
    );
    format!("{title}: {}", scenario.name())
}

/// One panel for each scheme of the question.
pub(in crate::commands) fn heat_map(
    scenario: &Scenario,
    quantity: Quantity,
    question: &Question,
    cells: Cells,
    effort: (u64, &Progress),
) -> Result<Map> {
    let cases = question.cases()?;
    let view = match scenario.clients() {
        Ok(Some(clients)) => view_of(clients.bounds())?,
        _ => layers::view(scenario)?,
    };
    let cells = match cells {
        Cells::Across(count) if cases[0].link != Link::Disc => {
            Cells::Across(count.min(MAX_RADIO_CELLS))
        }
        _ => cells,
    };
    let blank = cells.blank(view, layers::sites(scenario)?.frame())?;
    let view = blank.view;
    let rasters = rasters(&blank, scenario, quantity, question, effort)?;
    let label = match quantity {
        Quantity::Miss => "miss probability".into(),
        Quantity::Wait => format!("mean wait ({})", wait_unit(question.exponent)),
    };
    let is_population = matches!(scenario.clients(), Ok(Some(Clients::Population(_))));
    let label = if is_population {
        format!("{label}, where people live")
    } else {
        label
    };
    let scale = ColourScale::covering(label, rasters.iter());

    let (mut over, mut legend) = (vec![], vec![]);
    if let Some(region) = layers::region(scenario) {
        over.push(Layer::Region(region.rings().to_vec()));
        legend.push((
            Key::Line {
                colour: GREY,
                dashed: false,
            },
            "client region".into(),
        ));
    }
    let dots = dots(scenario, view)?;
    legend.extend(layers::legend_of(dots.iter().map(|dots| &dots.class)));
    over.extend(dots.into_iter().map(Layer::Dots));
    let panel = |(case, raster): (&Case, Raster)| Panel {
        title: case.scheme.to_string(),
        layers: [vec![Layer::Heat(quantity.name(), raster)], over.clone()].concat(),
    };
    Ok(Map {
        title: title(quantity, &cases[0], scenario),
        frame: *layers::sites(scenario)?.frame(),
        is_to_scale: true,
        view,
        panels: cases.iter().zip(rasters).map(panel).collect(),
        legend,
        scale: Some(scale),
    })
}

/// Each scheme's lowest and highest value: at the given clients, or else on the map.
pub(super) fn extremes(
    map: &Map,
    scenario: &Scenario,
    quantity: Quantity,
    question: &Question,
    run: &Run,
) -> Result<Table> {
    let in_cells = |panel: &Panel| match panel.layers.first() {
        Some(Layer::Heat(_, raster)) => raster.filled().map(|(_, value)| value).collect(),
        _ => vec![],
    };
    let values = match layers::client_points(scenario) {
        Some(clients) => {
            run.note("the lowest and highest values are those at the given clients");
            quantity.at(
                clients.points(),
                scenario,
                question,
                (run.seed, run.progress()),
            )?
        }
        None => map.panels.iter().map(in_cells).collect(),
    };
    if AtPoints::draws_gains(question)? {
        run.note(format!("each point is the mean of {DRAWS_OF_GAINS} draws of the gains, so a miss has a standard error of up to 0.03, and one under 0.01 may show as 0"));
    } else if quantity == Quantity::Miss && values.iter().any(|values| values.contains(&0.0)) {
        run.note(format!("a miss under {TAIL_TOLERANCE:e} is given as 0"));
    }
    let record = |(case, values): (Case, Vec<f64>)| {
        Record::default()
            .with("scheme", case.scheme.to_string())
            .with("k", case.k)
            .with("quantity", quantity.name())
            .with("lowest", values.iter().copied().reduce(f64::min))
            .with("highest", values.iter().copied().reduce(f64::max))
    };
    Ok(question
        .cases()?
        .into_iter()
        .zip(values)
        .map(record)
        .collect())
}
