//! Joining lines end to end into rings.

use std::collections::HashMap;

use crate::input::records::shape::Position;

/// A position as a key. Adding zero turns -0 into 0.
fn key(position: Position) -> [u64; 2] {
    position.map(|value| (value + 0.0).to_bits())
}

/// The rings that lines form in any order and direction, or an end that nothing continues.
///
/// Where rings touch, any way through the junction encloses the same points an odd number of
/// times, so the first free line is taken.
pub(crate) fn join_rings(lines: &[&[Position]]) -> Result<Vec<Vec<Position>>, Position> {
    let mut free: Vec<_> = lines
        .iter()
        .map(|&line| (line.len() > 1).then_some(line))
        .collect();
    let mut ending_at: HashMap<[u64; 2], Vec<usize>> = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        for &end in line.first().into_iter().chain(line.last()) {
            ending_at.entry(key(end)).or_default().push(index);
        }
    }
    let mut rings = vec![];
    for start in 0..free.len() {
        let Some(line) = free[start].take() else {
            continue;
        };
        let mut ring = line.to_vec();
        while key(ring[0]) != key(ring[ring.len() - 1]) {
            let end = ring[ring.len() - 1];
            let here = ending_at.entry(key(end)).or_default();
            let next = std::iter::from_fn(|| here.pop()).find_map(|index| free[index].take());
            let next = next.ok_or(end)?;
            if key(next[0]) == key(end) {
                ring.extend(&next[1..]);
            } else {
                ring.extend(next.iter().rev().skip(1));
            }
        }
        // With fewer than three corners it encloses nothing.
        rings.extend((ring.len() > 3).then_some(ring));
    }
    Ok(rings)
}
