//! The picture of an overlay, and the plot of a frontier.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use cachescape::geometry::{Frame, Point, Rect, Sites};
use cachescape::repair::overlay::{Baseline, Design, Network};

use crate::report::chart::{Chart, Mark, Scale, Series};
use crate::report::map::{Class, Layer, Map, Panel, view_of};
use crate::report::number::short;
use crate::report::svg::{INK, Key, Svg, colour};
use crate::shell::Result;

/// The most blocks that the legend lists, and the most nodes that are named.
const MAX_LISTED: usize = 16;

/// Each block as the tree along which it is copied: on a map of the sites, or with the nodes on a circle.
pub fn overlay(network: &Network, sites: Option<&Sites>, design: &Design) -> Result<Svg> {
    let count = network.names().len();
    let on_circle = |node: usize| (TAU * node as f64 / count as f64).sin_cos();
    let points: Vec<Point> = sites.map_or_else(
        || {
            (0..count)
                .map(on_circle)
                .map(|(x, y)| Point::new(x, y))
                .collect()
        },
        |sites| sites.points().to_vec(),
    );
    let view = view_of(sites.and_then(Sites::bounds).map_or_else(
        || Rect::new(Point::new(-1.5, -1.1), Point::new(1.5, 1.1)),
        Ok,
    )?)?;
    let (mut layers, mut legend, mut drawn) = (vec![], vec![], vec![]);
    for (index, block) in design.blocks().iter().enumerate() {
        let names: Vec<&str> = block
            .nodes
            .iter()
            .map(|&node| network.names()[node].as_str())
            .collect();
        let class = Class::numbered(
            format!(
                "{} packets on {}",
                short(block.packets, 4),
                names.join(", ")
            ),
            index,
        );
        for transfer in network.repair_order(&block.nodes, &block.nodes[1..])? {
            // Blocks that share a link run side by side.
            let pair = (
                transfer.from.min(transfer.to),
                transfer.from.max(transfer.to),
            );
            let (a, b, earlier) = (
                points[pair.0],
                points[pair.1],
                drawn.iter().filter(|&&other| other == pair).count(),
            );
            drawn.push(pair);
            let length = (b.x - a.x).hypot(b.y - a.y);
            let shift = earlier.div_ceil(2) as f64
                * if earlier % 2 == 0 { 1.0 } else { -1.0 }
                * view.width()
                / 250.0
                / length.max(1e-9);
            let ends = [a, b]
                .map(|end| Point::new(end.x + shift * (a.y - b.y), end.y + shift * (b.x - a.x)));
            layers.push(Layer::Link {
                class: class.clone(),
                ends,
                length,
            });
        }
        legend.extend((index < MAX_LISTED).then(|| {
            (
                Key::Line {
                    colour: colour(index),
                    dashed: false,
                },
                class.name,
            )
        }));
    }
    let holders: BTreeSet<usize> = design
        .blocks()
        .iter()
        .flat_map(|block| &block.nodes)
        .copied()
        .collect();
    for (class, holds) in [
        (Class::plain("node with no block", "#b0b0b0"), false),
        (Class::plain("node with a block", INK), true),
    ] {
        let points: Vec<Point> = (0..count)
            .filter(|node| holders.contains(node) == holds)
            .map(|node| points[node])
            .collect();
        legend.extend((!points.is_empty()).then(|| {
            (
                Key::Mark {
                    shape: 0,
                    colour: class.colour.clone(),
                },
                class.name.clone(),
            )
        }));
        layers.push(Layer::Dots {
            kind: "node",
            class,
            points,
        });
    }
    let named = (0..count).filter(|node| {
        count <= 2 * MAX_LISTED || (holders.len() <= MAX_LISTED && holders.contains(node))
    });
    // Nodes too close to be named apart share a label.
    let mut labels: Vec<(Point, String)> = vec![];
    for (at, name) in named.map(|node| (points[node], &network.names()[node])) {
        match labels.iter_mut().find(|(other, _)| {
            (other.x - at.x).abs() < view.width() / 20.0
                && (other.y - at.y).abs() < view.width() / 45.0
        }) {
            Some((_, text)) => *text += &format!(", {name}"),
            None => labels.push((at, name.clone())),
        }
    }
    layers.extend(labels.into_iter().map(|(at, text)| Layer::Label(at, text)));
    let blocks = design.blocks().len();
    let listed = if blocks > MAX_LISTED {
        format!(", the first {MAX_LISTED} of {blocks}")
    } else {
        String::new()
    };
    let map = Map {
        title: format!(
            "Repair overlay: repair cost {}, storage cost {}",
            short(design.repair_cost(), 5),
            short(design.storage_cost(), 5)
        ),
        frame: sites.map_or(Frame::PLANAR, |sites| *sites.frame()),
        is_to_scale: sites.is_some(),
        view,
        panels: vec![Panel {
            title: format!(
                "Lines join the nodes that share a block; the legend gives its packets{listed}."
            ),
            layers,
        }],
        legend,
        scale: None,
    };
    Ok(map.draw()?)
}

pub fn frontier(designs: &[Design], baseline: &[Baseline]) -> Svg {
    let series = |name: &str, style: usize, points: Vec<(f64, f64)>| {
        let marks = points
            .into_iter()
            .map(|(x, y)| Mark {
                x,
                y,
                margin: 0.0,
                is_bound: false,
            })
            .collect();
        Series {
            name: name.into(),
            style,
            marks,
            line: vec![],
        }
    };
    let own = series(
        "overlay designs",
        0,
        designs
            .iter()
            .map(|design| (design.storage_cost(), design.repair_cost()))
            .collect(),
    );
    let regenerating = series(
        "regenerating codes",
        1,
        baseline
            .iter()
            .map(|code| (code.storage_cost, code.repair_cost))
            .collect(),
    );
    let chart = Chart {
        title: "Repair cost against storage cost".into(),
        x: (
            "storage cost per packet of the object".into(),
            Scale::Linear,
        ),
        y: (
            "repair cost per packet of the object".into(),
            Scale::FromZero,
        ),
        series: [own, regenerating]
            .into_iter()
            .filter(|series| !series.marks.is_empty())
            .collect(),
        ..Chart::default()
    };
    chart.draw()
}
