//! The part of a plane that a file is read for.

use crate::geometry::{Frame, LonLat, Point, Rect};
use crate::input::records::shape::Position;

/// Where only one of the frame and the file is planar, nothing lies in the area. The reader reports
/// that once the file's own problems are out of the way.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Area {
    pub frame: Frame,
    pub rect: Rect,
}

impl Area {
    #[inline]
    pub(super) fn contains(&self, [x, y]: Position, is_planar: bool) -> bool {
        match (self.frame.projection(), is_planar) {
            (Some(projection), false) => self
                .rect
                .contains(projection.project(LonLat { lon: x, lat: y })),
            (None, true) => self.rect.contains(Point::new(x, y)),
            _ => false,
        }
    }

    /// A lattice over it, in degrees or plain metres.
    pub(super) fn positions(&self, steps: u32, is_planar: bool) -> impl Iterator<Item = Position> {
        let shares = move || (0..=steps).map(move |step| f64::from(step) / f64::from(steps));
        let points = shares().flat_map(move |u| shares().map(move |v| self.rect.at(u, v)));
        points.filter_map(
            move |point| match (self.frame.unproject(point), is_planar) {
                (Some(at), false) => Some([at.lon, at.lat]),
                (None, true) => Some([point.x, point.y]),
                _ => None,
            },
        )
    }
}
