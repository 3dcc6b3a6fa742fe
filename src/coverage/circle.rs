//! One site's circle, and the places at which it is cut.

use std::f64::consts::{PI, TAU};

use super::crossing::{Chord, TOUCH, along_edge, minus};
use crate::geometry::Point;

/// Sites that are closer than this share of the radius are at one place.
const SAME_PLACE: f64 = 1e-9;
/// A circle that passes a corner by this share of an edge is cut there, in case it meets it.
const CORNER_SLACK: f64 = 1e-9;

/// Another site, as seen from the centre of a circle.
pub(super) struct Neighbour {
    pub site: usize,
    pub distance: f64,
    pub direction: Point,
    pub angle: f64,
    pub scale: f64,
}

/// Where a circle enters or leaves a neighbour's disc, or else crosses the region's edge.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub angle: f64,
    /// From the centre.
    pub at: Point,
    pub change: Option<(usize, bool)>,
}

/// One site and what lies around it, with room to work in.
#[derive(Default)]
pub(super) struct Surroundings {
    pub site: usize,
    /// From the origin.
    pub centre: Point,
    pub scale: f64,
    pub neighbours: Vec<Neighbour>,
    pub edges: Vec<[Point; 2]>,
    /// The sites whose discs cover the circle where the walk starts and ends.
    pub at_start: Vec<usize>,
    pub events: Vec<Event>,
    order: Vec<u64>,
}

impl Surroundings {
    /// Starts the events with the places where the circle meets the region's edge, in order.
    pub fn cut_at_edges(&mut self, radius: f64) {
        self.events.clear();
        for &ends in &self.edges {
            for share in along_edge(ends, self.centre, radius).into_iter().flatten() {
                if (-CORNER_SLACK..=1.0 + CORNER_SLACK).contains(&share) {
                    let at = minus(ends[0].towards(ends[1], share), self.centre);
                    self.events.push(Event {
                        angle: at.y.atan2(at.x),
                        at,
                        change: None,
                    });
                }
            }
        }
        self.events.sort_by(|a, b| a.angle.total_cmp(&b.angle));
    }

    pub fn cut_at_neighbours(&mut self, on_ground: f64) {
        let radius = on_ground * self.scale;
        self.at_start.clear();
        for &Neighbour {
            site,
            distance,
            direction,
            angle,
            scale,
        } in &self.neighbours
        {
            if distance <= SAME_PLACE * on_ground {
                // Of two circles at one place, the earlier counts as a little larger.
                self.at_start.extend((site < self.site).then_some(site));
            } else if distance < (radius + on_ground * scale) * (1.0 + TOUCH)
                && let Some(Chord {
                    offset,
                    half_length,
                }) = Chord::of_circles(radius, on_ground * scale, distance)
            {
                let half_angle = half_length.atan2(offset);
                for (side, enters) in [(-1.0, true), (1.0, false)] {
                    let (across, mut angle) = (side * half_length, angle + side * half_angle);
                    if side * angle > PI {
                        angle -= side * TAU;
                        self.at_start.push(site);
                    }
                    let at = Point::new(
                        offset * direction.x - across * direction.y,
                        offset * direction.y + across * direction.x,
                    );
                    self.events.push(Event {
                        angle,
                        at,
                        change: Some((site, enters)),
                    });
                }
            }
        }
    }

    /// The events by rising angle. Whole numbers that end in the index sort fastest.
    pub fn in_order(&mut self) -> impl Iterator<Item = Event> {
        let mask = self.events.len().next_power_of_two() as u64 - 1;
        let key = |(event, index): (&Event, u64)| {
            ((event.angle + PI) * (i64::MAX as f64 / 8.0)) as i64 as u64 & !mask | index
        };
        self.order.clear();
        self.order.extend(self.events.iter().zip(0..).map(key));
        self.order.sort_unstable();
        let events = &self.events;
        self.order
            .iter()
            .map(move |key| events[(key & mask) as usize])
    }
}
