//! Where a circle crosses another, or an edge.
//!
//! The two that cross must agree on the place to the last digits, or an area would not close. So
//! both ask the same function, and a crossing that rounding could make or break is a touch.

use crate::geometry::Point;

/// Half a chord of less than this share of the radius is a touch.
pub(super) const TOUCH: f64 = 1e-5;

/// The chord that two circles have in common. It has no length where they touch.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    /// From the first centre towards the second.
    pub offset: f64,
    pub half_length: f64,
}

impl Chord {
    /// `distance` lies between the centres, and is above 0.
    #[inline]
    pub fn of_circles(radius: f64, other: f64, distance: f64) -> Option<Self> {
        let (sum, difference, squared) = (radius + other, radius - other, distance * distance);
        let product = (sum * sum - squared) * (squared - difference * difference);
        let per_distance = 0.5 / distance;
        let squared_half = product * per_distance * per_distance;
        let touch = (0.5 * TOUCH * sum).powi(2);
        (squared_half >= -touch).then(|| Self {
            offset: (squared + sum * difference) * per_distance,
            half_length: if squared_half > touch {
                squared_half.sqrt()
            } else {
                0.0
            },
        })
    }
}

/// The shares of the way along an edge at which its line enters and leaves a circle. They are the
/// same where it touches.
pub(super) fn along_edge([from, to]: [Point; 2], centre: Point, radius: f64) -> Option<[f64; 2]> {
    let (along, out) = (
        [to.x - from.x, to.y - from.y],
        [centre.x - from.x, centre.y - from.y],
    );
    let squared_length = from.squared_distance(to);
    let foot = (along[0] * out[0] + along[1] * out[1]) / squared_length;
    let squared_gap = (along[0] * out[1] - along[1] * out[0]).powi(2) / squared_length;
    let (squared_half, touch) = (radius * radius - squared_gap, (TOUCH * radius).powi(2));
    let half = if squared_half > touch {
        (squared_half / squared_length).sqrt()
    } else {
        0.0
    };
    (squared_half >= -touch).then_some([foot - half, foot + half])
}

#[inline]
pub(super) fn minus(a: Point, b: Point) -> Point {
    Point::new(a.x - b.x, a.y - b.y)
}

#[inline]
pub(super) fn plus(a: Point, b: Point) -> Point {
    Point::new(a.x + b.x, a.y + b.y)
}

#[inline]
pub(super) fn cross(a: Point, b: Point) -> f64 {
    a.x * b.y - a.y * b.x
}
