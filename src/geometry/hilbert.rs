//! The Hilbert curve, along which any run of points is compact.

use super::{Point, Rect};

/// One step of the curve: the rank of a quadrant and the orientation within it.
///
/// Bit 0 of an orientation swaps the axes, and bit 1 mirrors both.
pub(super) const fn step(orientation: usize, x: usize, y: usize) -> (usize, usize) {
    let mirror = orientation >> 1;
    let (x, y) = if orientation & 1 == 1 {
        (y ^ mirror, x ^ mirror)
    } else {
        (x ^ mirror, y ^ mirror)
    };
    (
        (3 * x) ^ y,
        if y == 0 {
            orientation ^ 1 ^ (x << 1)
        } else {
            orientation
        },
    )
}

/// Four steps at once, by orientation and four bits of each coordinate: the rank, shifted above the
/// new orientation.
const FOUR_STEPS: [u16; 1024] = {
    let mut table = [0; 1024];
    let mut entry = 0;
    while entry < 1024 {
        let (mut orientation, mut rank, mut bit) = (entry >> 8, 0, 4);
        while bit > 0 {
            bit -= 1;
            let (quadrant, next) = step(orientation, entry >> (4 + bit) & 1, entry >> bit & 1);
            (rank, orientation) = (rank << 2 | quadrant, next);
        }
        table[entry] = (rank << 2 | orientation) as u16;
        entry += 1;
    }
    table
};

fn rank(x: u16, y: u16) -> u32 {
    let (mut orientation, mut rank) = (0, 0);
    for shift in [12, 8, 4, 0] {
        let entry = FOUR_STEPS
            [orientation << 8 | usize::from(x >> shift & 15) << 4 | usize::from(y >> shift & 15)];
        (rank, orientation) = (rank << 8 | u32::from(entry >> 2), usize::from(entry & 3));
    }
    rank
}

/// The inverse of [`FOUR_STEPS`], by orientation and rank: four bits of each coordinate, shifted
/// above the new orientation.
const FOUR_STEPS_BACK: [u16; 1024] = {
    let mut table = [0; 1024];
    let mut entry = 0;
    while entry < 1024 {
        let forward = FOUR_STEPS[entry] as usize;
        table[(entry & 0x300) | forward >> 2] = ((entry & 0xff) << 2 | forward & 3) as u16;
        entry += 1;
    }
    table
};

/// The point at a share of the curve through the unit square. The curve is followed into one of
/// 4096 by 4096 cells, and `within` says where in that cell, as shares of its sides.
pub(super) fn point_at(share: f64, within: [f32; 2]) -> [f64; 2] {
    const SIDE: usize = 1 << 12;
    let rank = ((share * (SIDE * SIDE) as f64) as usize).min(SIDE * SIDE - 1);
    let (mut orientation, mut x, mut y) = (0, 0, 0);
    for shift in [16, 8, 0] {
        let entry = FOUR_STEPS_BACK[orientation << 8 | rank >> shift & 255];
        (x, y, orientation) = (
            x << 4 | entry >> 6,
            y << 4 | entry >> 2 & 15,
            usize::from(entry & 3),
        );
    }
    [(x, within[0]), (y, within[1])]
        .map(|(cell, share)| (f64::from(cell) + f64::from(share)) / SIDE as f64)
}

/// For many keys, counting their first two digits beats comparing them, and leaves little to compare.
fn sort_by_rank(keys: &mut Vec<u64>) {
    const DIGIT_BITS: u32 = 11;
    const REST_BITS: u32 = 64 - 2 * DIGIT_BITS;
    const FEW: usize = 1 << 9;
    if keys.len() < FEW {
        return keys.sort_unstable();
    }
    let mut sorted = vec![0; keys.len()];
    for shift in [REST_BITS, REST_BITS + DIGIT_BITS] {
        let digit = |key: u64| (key >> shift) as usize % (1 << DIGIT_BITS);
        let (mut starts, mut total) = ([0_u32; 1 << DIGIT_BITS], 0);
        keys.iter().for_each(|&key| starts[digit(key)] += 1);
        for start in &mut starts {
            (*start, total) = (total, total + *start);
        }
        for &key in keys.iter() {
            sorted[starts[digit(key)] as usize] = key;
            starts[digit(key)] += 1;
        }
        std::mem::swap(keys, &mut sorted);
    }
    keys.chunk_by_mut(|a, b| a >> REST_BITS == b >> REST_BITS)
        .for_each(<[u64]>::sort_unstable);
}

/// Each point's rank along the curve above its index, in rising order.
fn sorted_keys(points: &[Point]) -> Vec<u64> {
    let bounds = Rect::around(points.iter().copied());
    let per_metre = 65_535.0 / bounds.width().max(bounds.height());
    let mut keyed: Vec<u64> = (points.iter().zip(0u64..))
        .map(|(point, index)| {
            let (x, y) = (
                (point.x - bounds.min.x) * per_metre,
                (point.y - bounds.min.y) * per_metre,
            );
            u64::from(rank(x as u16, y as u16)) << 32 | index
        })
        .collect();
    sort_by_rank(&mut keyed);
    keyed
}

/// The indices of the points in the order of the curve.
pub(crate) fn hilbert_order(points: &[Point]) -> Vec<u32> {
    sorted_keys(points)
        .into_iter()
        .map(|key| key as u32)
        .collect()
}

/// The same, but where many points share a cell of the curve, as a city does beside a far stray,
/// they are put in order along a curve of their own.
pub(super) fn fine_order(points: &[Point]) -> Vec<u32> {
    const CROWD: usize = 16;
    let mut order = Vec::with_capacity(points.len());
    for cell in sorted_keys(points).chunk_by(|a, b| a >> 32 == b >> 32) {
        if cell.len() > CROWD && cell.len() < points.len() {
            let own: Vec<Point> = cell
                .iter()
                .map(|&key| points[key as u32 as usize])
                .collect();
            order.extend(
                fine_order(&own)
                    .iter()
                    .map(|&index| cell[index as usize] as u32),
            );
        } else {
            order.extend(cell.iter().map(|&key| key as u32));
        }
    }
    order
}

#[cfg(test)]
mod tests {
    #[test]
    fn counting_sorts_as_comparing_does() {
        let mut keys: Vec<u64> = (0..9000)
            .map(|index| crate::estimate::subseed(index % 5000, &[]) << 32 | index)
            .collect();
        let mut expected = keys.clone();
        expected.sort_unstable();
        super::sort_by_rank(&mut keys);
        assert_eq!(keys, expected);
    }

    #[test]
    fn consecutive_ranks_are_neighbouring_cells() {
        let mut cells: Vec<(u16, u16)> =
            (0..64).flat_map(|x| (0..64).map(move |y| (x, y))).collect();
        cells.sort_by_key(|&(x, y)| super::rank(x, y));
        assert!(
            cells
                .windows(2)
                .all(|pair| pair[0].0.abs_diff(pair[1].0) + pair[0].1.abs_diff(pair[1].1) == 1)
        );
    }
}
