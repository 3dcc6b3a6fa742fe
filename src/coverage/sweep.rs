//! The walk round every circle and along the region's edge.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use super::circle::{Event, Neighbour, Surroundings};
use super::crossing::{along_edge, cross, minus, plus};
use crate::effort::in_order;
use crate::error::require;
use crate::geometry::{Point, Rect, Region, Sites, hilbert_order};
use crate::number::length;
use crate::{Progress, Result};

/// The most pairs of discs that may overlap.
const MAX_OVERLAPS: f64 = 5e7;
/// The sites from which their number is estimated.
const PROBES: usize = 200;
/// Circles, or edges, in one unit of work.
const CIRCLES_PER_BLOCK: usize = 128;
const EDGES_PER_BLOCK: usize = 1024;
/// Edges that follow each other share one search for the sites near them.
const EDGES_PER_SEARCH: usize = 8;
/// An arc is tested for lying inside at this share of it. Its middle is too often special.
const TESTED_SHARE: f64 = 0.381_966;
/// On the Earth, an edge of up to so many metres stays straight on a map of equal areas.
const STRAIGHT_LENGTH: f64 = 1000.0;
/// Searches reach this much further, since the neighbours' radii differ with the scale.
const SCALE_SLACK: f64 = 1.01;

/// An anticlockwise arc of a site's circle, inside the region.
pub(super) struct Arc {
    pub site: usize,
    #[cfg_attr(not(feature = "figures"), expect(dead_code))]
    pub radius: f64,
    #[cfg_attr(not(feature = "figures"), expect(dead_code))]
    pub angles: [f64; 2],
    /// What it adds to the true area on its left, in square metres.
    pub area: f64,
}

/// Follows which discs cover the pieces of boundary that it is handed.
pub(super) trait Ledger: Send {
    fn cover(&mut self, site: usize, enters: bool);

    /// The arc's own disc has not been entered. It lies on the arc's left.
    fn arc(&mut self, arc: &Arc);

    /// A piece of the region's edge, with the inside on its left.
    fn edge(&mut self, ends: [Point; 2], area: f64);
}

/// The discs around some sites, in a region.
pub(crate) struct Discs<'a> {
    pub(super) sites: &'a Sites,
    region: &'a Region,
    /// Areas are summed around the middle of the region, where the terms are smallest.
    origin: Point,
    equal_area_origin: Point,
    /// The sites whose discs may reach the region, in spatial order.
    near: Vec<usize>,
    /// The mean number of other discs that one overlaps, and the mean of its square.
    overlaps: [f64; 2],
}

impl<'a> Discs<'a> {
    /// For radii of up to `reach` metres. Fails if too many discs would overlap.
    pub(crate) fn new(sites: &'a Sites, region: &'a Region, reach: f64) -> Result<Self> {
        let (frame, bounds) = (region.frame(), region.bounds());
        frame.check_same(sites.frame())?;
        sites.check_accuracy(bounds, reach)?;
        let around = bounds.grown(SCALE_SLACK * reach * frame.largest_scale(bounds));
        let mut near = vec![];
        let _ = sites.tree().near(around, 0.0, |site, _| {
            near.push(site);
            ControlFlow::Continue(())
        });
        near.sort_unstable();
        let points: Vec<Point> = near.iter().map(|&site| sites.points()[site]).collect();
        let near: Vec<usize> = hilbert_order(&points)
            .iter()
            .map(|&at| near[at as usize])
            .collect();
        let count = |&site: &usize| {
            let mut others = -1.0;
            sites.within(sites.points()[site], 2.0 * reach, |_, _| others += 1.0);
            others
        };
        let counts: Vec<f64> = near
            .iter()
            .step_by(near.len() / PROBES + 1)
            .map(count)
            .collect();
        let mean = |power| {
            counts.iter().map(|it| it.powi(power)).sum::<f64>() / counts.len().max(1) as f64
        };
        let origin = bounds.centre();
        let discs = Self {
            sites,
            region,
            origin,
            equal_area_origin: frame.equal_area(origin),
            near,
            overlaps: [mean(1), mean(2)],
        };
        require!(
            discs.pairs() <= MAX_OVERLAPS,
            "at {}, about {:.0} million pairs of discs overlap, and exact areas are limited to {} million; \
             lower `range` and `cap`, or choose a smaller `region`",
            length(reach),
            discs.pairs() * 1e-6,
            MAX_OVERLAPS * 1e-6
        );
        Ok(discs)
    }

    /// About how many pairs of discs overlap at the reach.
    pub(crate) fn pairs(&self) -> f64 {
        0.5 * self.near.len() as f64 * self.overlaps[0]
    }

    /// About how much work one sweep at the reach is, in pieces of boundary.
    pub(crate) fn pieces(&self) -> f64 {
        4.0 * self.pairs()
            + (self.near.len() + self.region.rings().iter().map(Vec::len).sum::<usize>()) as f64
    }

    /// About how many sites all coverage classes have together. A disc overlaps four times as many
    /// as cover a point, and each overlap makes about one class.
    pub(crate) fn class_members(&self) -> f64 {
        0.25 * self.near.len() as f64 * self.overlaps[1]
    }

    /// The most by which rounding may change one term of an area, in square metres.
    pub(super) fn rounding(&self, radius: f64) -> f64 {
        let lever = 0.5 * self.region.bounds().diagonal() + radius;
        let farthest = if self.region.frame().is_georeferenced() {
            self.origin.x.hypot(self.origin.y)
        } else {
            0.0
        };
        16.0 * f64::EPSILON * lever * (lever + farthest)
    }

    /// A point from the origin, on a map of true areas.
    #[inline]
    fn on_ground(&self, point: Point) -> Point {
        let frame = self.region.frame();
        match frame.is_georeferenced() {
            true => minus(
                frame.equal_area(plus(point, self.origin)),
                self.equal_area_origin,
            ),
            false => point,
        }
    }

    /// Sweeps at every radius. Each unit of work gets a new ledger for each radius, and `collect`
    /// takes those in a fixed order.
    pub(super) fn sweep<L: Ledger>(
        &self,
        radii: &[f64],
        new_ledger: impl Fn() -> L + Sync,
        mut collect: impl FnMut(Vec<L>),
        progress: &Progress,
    ) -> Result<()> {
        let reach = radii.iter().copied().fold(0.0, f64::max);
        let new_ledgers = || radii.iter().map(|_| new_ledger()).collect::<Vec<L>>();
        let round_circles = |_, block: &[usize]| {
            let (mut ledgers, mut around) = (new_ledgers(), Surroundings::default());
            for &site in block {
                if self.look_around(site, reach, &mut around) {
                    radii
                        .iter()
                        .zip(&mut ledgers)
                        .for_each(|(&radius, ledger)| {
                            self.walk_circle(&mut around, radius, ledger)
                        });
                }
            }
            Ok(ledgers)
        };
        let blocks = self.near.chunks(CIRCLES_PER_BLOCK);
        in_order(
            blocks.clone(),
            blocks.len(),
            progress,
            round_circles,
            |_, it| collect(it),
        )?;
        let edges: Vec<&[Point]> = self
            .region
            .rings()
            .iter()
            .flat_map(|ring| ring.windows(2))
            .collect();
        let along_edges = |_, block: &[&[Point]]| {
            let mut ledgers = new_ledgers();
            for run in block.chunks(EDGES_PER_SEARCH) {
                let near = self.sites_near(Rect::around(run.concat()), reach);
                for edge in run.iter().filter(|edge| edge[0] != edge[1]) {
                    let ends = [edge[0], edge[1]].map(|end| minus(end, self.origin));
                    self.walk_edge(ends, &near, radii, &mut ledgers);
                }
            }
            Ok(ledgers)
        };
        let (blocks, quiet) = (edges.chunks(EDGES_PER_BLOCK), progress.only_cancelling());
        in_order(
            blocks.clone(),
            blocks.len(),
            &quiet,
            along_edges,
            |_, it| collect(it),
        )
    }

    /// The sites within about `reach` of a rectangle, each from the origin and with its scale.
    fn sites_near(&self, rect: Rect, reach: f64) -> Vec<(usize, Point, f64)> {
        let (frame, mut found) = (self.region.frame(), vec![]);
        let limit = (SCALE_SLACK * reach * frame.largest_scale(rect)).powi(2);
        let _ = self.sites.tree().near(rect, limit, |site, at| {
            found.push((site, minus(at, self.origin), frame.scale(at)));
            ControlFlow::Continue(())
        });
        found
    }

    /// Finds what may cross a site's circles. False if they all lie outside the region.
    fn look_around(&self, site: usize, reach: f64, around: &mut Surroundings) -> bool {
        let at = self.sites.points()[site];
        let (spot, scale) = (Rect::around([at]), self.region.frame().scale(at));
        around.edges.clear();
        let edges = self
            .region
            .edges_near(spot.grown(SCALE_SLACK * reach * scale));
        around.edges.extend(
            edges
                .filter(|ends| ends[0] != ends[1])
                .map(|ends| ends.map(|end| minus(end, self.origin))),
        );
        if around.edges.is_empty() && !self.region.contains(at) {
            return false;
        }
        (around.site, around.centre, around.scale) = (site, minus(at, self.origin), scale);
        let neighbour = |(other, at, scale): (usize, Point, f64)| {
            let way = minus(at, around.centre);
            let distance = way.squared_distance(Point::default()).sqrt();
            let direction = Point::new(way.x / distance, way.y / distance);
            Neighbour {
                site: other,
                distance,
                direction,
                angle: way.y.atan2(way.x),
                scale,
            }
        };
        let others = self
            .sites_near(spot, 2.0 * reach)
            .into_iter()
            .filter(|other| other.0 != site);
        around.neighbours = others.map(neighbour).collect();
        true
    }

    /// Whether each stretch of the circle lies inside, from the start and from each cut on. The
    /// cuts must be the only events so far.
    fn insides(&self, around: &Surroundings, radius: f64) -> Vec<bool> {
        if around.edges.is_empty() {
            return vec![true];
        }
        let cuts = || around.events.iter().map(|cut| cut.angle);
        let centre = self.sites.points()[around.site];
        let is_inside = |(from, to): (f64, f64)| {
            let (sin, cos) = (from + TESTED_SHARE * (to - from)).sin_cos();
            self.region
                .contains(plus(centre, Point::new(radius * cos, radius * sin)))
        };
        [-PI]
            .into_iter()
            .chain(cuts())
            .zip(cuts().chain([PI]))
            .map(is_inside)
            .collect()
    }

    fn walk_circle(&self, around: &mut Surroundings, on_ground: f64, ledger: &mut impl Ledger) {
        let radius = on_ground * around.scale;
        around.cut_at_edges(radius);
        let insides = self.insides(around, radius);
        if !insides.contains(&true) {
            return;
        }
        around.cut_at_neighbours(on_ground);
        around
            .at_start
            .iter()
            .for_each(|&site| ledger.cover(site, true));
        let start = Event {
            angle: -PI,
            at: Point::new(-radius, 0.0),
            change: None,
        };
        let (mut last, mut from, mut stretch) =
            (start, self.on_ground(plus(around.centre, start.at)), 0);
        let (site, centre, area_factor) = (around.site, around.centre, around.scale.powi(-2));
        for event in around.in_order().chain([Event { angle: PI, ..start }]) {
            let to = self.on_ground(plus(centre, event.at));
            if insides[stretch] {
                let segment =
                    radius * radius * (event.angle - last.angle) - cross(last.at, event.at);
                let area = 0.5 * (cross(from, minus(to, from)) + segment * area_factor);
                ledger.arc(&Arc {
                    site,
                    radius,
                    angles: [last.angle, event.angle],
                    area,
                });
            }
            match event.change {
                Some((other, enters)) => ledger.cover(other, enters),
                None => stretch += 1,
            }
            (last, from) = (event, to);
        }
        around
            .at_start
            .iter()
            .for_each(|&site| ledger.cover(site, false));
    }

    /// What a straight piece adds to the true area on its left.
    fn area_beside(&self, [from, to]: [Point; 2]) -> f64 {
        let steps = match self.region.frame().is_georeferenced() {
            true => (from.squared_distance(to).sqrt() / STRAIGHT_LENGTH)
                .ceil()
                .max(1.0),
            false => 1.0,
        };
        let at = |step: u32| self.on_ground(from.towards(to, f64::from(step) / steps));
        let term = |(from, to): (Point, Point)| 0.5 * cross(from, minus(to, from));
        (0..steps as u32)
            .map(|step| term((at(step), at(step + 1))))
            .sum()
    }

    /// Walks along one edge at each radius, for that radius's ledger.
    fn walk_edge(
        &self,
        ends: [Point; 2],
        near: &[(usize, Point, f64)],
        radii: &[f64],
        ledgers: &mut [impl Ledger],
    ) {
        let whole_area = self.area_beside(ends);
        let mut changes: Vec<(f64, Option<(usize, bool)>)> = vec![];
        for (radius, ledger) in radii.iter().zip(ledgers) {
            for &(site, centre, scale) in near {
                let span = along_edge(ends, centre, radius * scale);
                // A touch is kept, since it may part two gaps.
                if let Some([enters, leaves]) = span.filter(|span| span[0] < 1.0 && span[1] > 0.0) {
                    changes.extend([
                        (enters.max(0.0), Some((site, true))),
                        (leaves.min(1.0), Some((site, false))),
                    ]);
                }
            }
            changes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut last = 0.0;
            for (share, change) in changes.drain(..).chain([(1.0, None)]) {
                if share > last {
                    let piece = [last, share].map(|share| ends[0].towards(ends[1], share));
                    let area = if share - last == 1.0 {
                        whole_area
                    } else {
                        self.area_beside(piece)
                    };
                    ledger.edge(piece.map(|end| plus(end, self.origin)), area);
                }
                if let Some((site, enters)) = change {
                    ledger.cover(site, enters);
                }
                last = share;
            }
        }
    }
}
