//! The picture of an overlay, and the plot of a frontier.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::overlay_designs::Designs;
use crate::Result;
use crate::geometry::{Frame, Point, Rect, Sites};
use crate::number::short;
use crate::repair::overlay::Design;
use crate::report::figures::{
    Chart, Class, Dots, INK, Key, Layer, Map, Mark, Panel, Series, colour,
};
use crate::report::{Figure, Scale};
use crate::scenario::view_of;

/// The most blocks that the legend lists, and the most holders that are named.
const MAX_LISTED: usize = 16;
/// Links that run side by side lie the width of the view over this apart.
const LINKS_PER_WIDTH: f64 = 250.0;
/// The labels that fit in the width of the view, beside and above each other.
const LABELS_ACROSS: f64 = 20.0;
const LABELS_DOWN: f64 = 45.0;

/// A map of one design while it is put together.
struct Picture<'a> {
    found: &'a Designs,
    design: &'a Design,
    /// Where each node is drawn.
    points: Vec<Point>,
    view: Rect,
    layers: Vec<Layer>,
    legend: Vec<(Key, String)>,
}

impl<'a> Picture<'a> {
    /// The nodes stand at their sites, or else on a circle.
    fn new(found: &'a Designs, design: &'a Design) -> Result<Self> {
        let count = found.network.names().len();
        let on_circle = |node: usize| {
            let (x, y) = (TAU * node as f64 / count as f64).sin_cos();
            Point::new(x, y)
        };
        let (points, bounds) = match found
            .sites
            .as_ref()
            .zip(found.sites.as_ref().and_then(Sites::bounds))
        {
            Some((sites, bounds)) => (sites.points().to_vec(), bounds),
            None => {
                let room_for_labels = Rect::new(Point::new(-1.5, -1.1), Point::new(1.5, 1.1))?;
                ((0..count).map(on_circle).collect(), room_for_labels)
            }
        };
        Ok(Self {
            found,
            design,
            points,
            view: view_of(bounds)?,
            layers: vec![],
            legend: vec![],
        })
    }

    /// Each block as the tree along which it is copied.
    fn add_blocks(&mut self) -> Result<()> {
        let mut drawn = vec![];
        for (index, block) in self.design.blocks().iter().enumerate() {
            let names = self.found.names(&block.nodes, ", ");
            let class = Class::numbered(
                format!("{} packets on {names}", short(block.packets, 4)),
                index,
            );
            for transfer in self
                .found
                .network
                .repair_order(&block.nodes, &block.nodes[1..])?
            {
                let pair = [
                    transfer.from.min(transfer.to),
                    transfer.from.max(transfer.to),
                ];
                let earlier = drawn.iter().filter(|&&other| other == pair).count();
                drawn.push(pair);
                self.add_link(pair, earlier, class.clone());
            }
            if index < MAX_LISTED {
                self.legend.push((
                    Key::Line {
                        colour: colour(index),
                        dashed: false,
                    },
                    class.name,
                ));
            }
        }
        Ok(())
    }

    /// Blocks that share a link run side by side, to the left and right in turn.
    fn add_link(&mut self, nodes: [usize; 2], earlier: usize, class: Class) {
        let [a, b] = nodes.map(|node| self.points[node]);
        let length = (b.x - a.x).hypot(b.y - a.y);
        let lane = earlier.div_ceil(2) as f64 * if earlier.is_multiple_of(2) { 1.0 } else { -1.0 };
        let shift = lane * self.view.width() / LINKS_PER_WIDTH / length.max(1e-9);
        let shifted =
            |end: Point| Point::new(end.x + shift * (a.y - b.y), end.y + shift * (b.x - a.x));
        self.layers.push(Layer::Link {
            class,
            ends: [a, b].map(shifted),
            length,
        });
    }

    fn add_nodes(&mut self, holders: &BTreeSet<usize>) {
        let idle = Class::plain("node with no block", "#b0b0b0");
        for (class, holds) in [
            (idle, false),
            (Class::plain("node with a block", INK), true),
        ] {
            let nodes = (0..self.points.len()).filter(|node| holders.contains(node) == holds);
            let points: Vec<Point> = nodes.map(|node| self.points[node]).collect();
            if !points.is_empty() {
                let key = Key::Mark {
                    shape: class.shape,
                    colour: class.colour.clone(),
                };
                self.legend.push((key, class.name.clone()));
            }
            self.layers.push(Layer::Dots(Dots {
                kind: "node",
                class,
                points,
            }));
        }
    }

    /// Nodes too close to be named apart share a label.
    fn add_labels(&mut self, holders: &BTreeSet<usize>) {
        let (count, width) = (self.points.len(), self.view.width());
        let is_named = |node: &usize| {
            count <= 2 * MAX_LISTED || (holders.len() <= MAX_LISTED && holders.contains(node))
        };
        let mut labels: Vec<(Point, String)> = vec![];
        for node in (0..count).filter(is_named) {
            let (at, name) = (self.points[node], &self.found.network.names()[node]);
            let is_close = |other: Point| {
                (other.x - at.x).abs() < width / LABELS_ACROSS
                    && (other.y - at.y).abs() < width / LABELS_DOWN
            };
            match labels.iter_mut().find(|(other, _)| is_close(*other)) {
                Some((_, text)) => *text += &format!(", {name}"),
                None => labels.push((at, name.clone())),
            }
        }
        self.layers
            .extend(labels.into_iter().map(|(at, text)| Layer::Label(at, text)));
    }

    fn into_map(mut self) -> Result<Map> {
        let blocks = self.design.blocks();
        let holders = blocks
            .iter()
            .flat_map(|block| &block.nodes)
            .copied()
            .collect();
        self.add_blocks()?;
        self.add_nodes(&holders);
        self.add_labels(&holders);
        let mut caption =
            "Lines join the nodes that share a block; the legend gives its packets".to_string();
        if blocks.len() > MAX_LISTED {
            caption += &format!(", the first {MAX_LISTED} of {}", blocks.len());
        }
        Ok(Map {
            title: format!(
                "Repair overlay: repair cost {}, storage cost {}",
                short(self.design.repair_cost(), 5),
                short(self.design.storage_cost(), 5)
            ),
            frame: self
                .found
                .sites
                .as_ref()
                .map_or(Frame::PLANAR, |sites| *sites.frame()),
            is_to_scale: self.found.sites.is_some(),
            view: self.view,
            panels: vec![Panel {
                title: caption + ".",
                layers: self.layers,
            }],
            legend: self.legend,
            scale: None,
        })
    }
}

fn frontier(found: &Designs) -> Chart {
    let mark = |x, y| Mark {
        x,
        y,
        margin: 0.0,
        is_bound: false,
    };
    let own = found
        .designs
        .iter()
        .map(|design| mark(design.storage_cost(), design.repair_cost()));
    let codes = found
        .baseline
        .iter()
        .map(|code| mark(code.storage_cost, code.repair_cost));
    let mut series = vec![
        Series {
            name: "overlay designs".into(),
            style: 0,
            marks: own.collect(),
            line: vec![],
        },
        Series {
            name: "regenerating codes".into(),
            style: 1,
            marks: codes.collect(),
            line: vec![],
        },
    ];
    series.retain(|series| !series.marks.is_empty());
    Chart {
        title: "Repair cost against storage cost".into(),
        x: (
            "storage cost per packet of the object".into(),
            Scale::Linear,
        ),
        y: (
            "repair cost per packet of the object".into(),
            Scale::FromZero,
        ),
        series,
        ..Chart::default()
    }
}

/// The picture of the first design, and the frontier if that was asked for.
pub(super) fn figures(found: &Designs) -> Result<Vec<Figure>> {
    let picture = Picture::new(found, &found.designs[0])?.into_map()?.draw()?;
    let mut figures = vec![Figure::single("overlay", picture)];
    figures.extend(
        found
            .is_frontier
            .then(|| Figure::single("frontier", frontier(found).draw())),
    );
    Ok(figures)
}
