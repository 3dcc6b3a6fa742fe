//! Polygon edges that stay straight on their own grid.

use crate::input::records::shape::Position;

/// The longest edge that is left whole, in the grid's unit. Over 1 km, a line that is straight
/// on a grid and one that is straight in degrees part by a few centimetres.
const LONGEST_EDGE: f64 = 1000.0;

/// The points that cut an edge into short equal pieces, without its ends.
pub(crate) fn points_between(from: Position, to: Position) -> impl Iterator<Item = Position> {
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let pieces = (dx.hypot(dy) / LONGEST_EDGE).ceil();
    (1..pieces as u64).map(move |piece| {
        let share = piece as f64 / pieces;
        [from[0] + share * dx, from[1] + share * dy]
    })
}
