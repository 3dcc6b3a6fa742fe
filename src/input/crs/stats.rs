//! Counts over a file's raw coordinates, which show whether they are degrees or metres.

/// Map grids put their origin at least this many metres from their sites, and hand-made planes do
/// not.
const GRID_OFFSET: f64 = 1e5;
/// So many positions in ten must fit the range of degrees. The rest may be placeholders, like 999.
const FITTING_IN_TEN: u64 = 9;
/// Fewer positions than this may all be round by chance.
const MIN_ROUND_POSITIONS: u64 = 3;
/// The axes seem swapped if more than one position in this many fits degrees only that way.
const SWAPPED_ONE_IN: u64 = 5;

pub(crate) fn could_be_degrees([lon, lat]: [f64; 2]) -> bool {
    lon.abs() <= 180.0 && lat.abs() <= 90.0
}

/// What the raw coordinates of a file look like.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct CoordinateStats {
    count: u64,
    /// Positions that fit the range of degrees, in either order.
    small: u64,
    /// Positions that fit it only with their axes swapped.
    swapped: u64,
    /// Small positions that are not on a grid of halves, as hand-made examples in metres are.
    fractional: u64,
    /// Positions over 100 km from both axes, as those of map grids are.
    remote: u64,
}

impl CoordinateStats {
    pub(crate) fn add(&mut self, [x, y]: [f64; 2]) {
        let (straight, crossed) = (could_be_degrees([x, y]), could_be_degrees([y, x]));
        self.count += 1;
        self.small += u64::from(straight || crossed);
        self.swapped += u64::from(crossed && !straight);
        let is_round = |value: f64| (2.0 * value) as i64 as f64 == 2.0 * value;
        self.fractional += u64::from((straight || crossed) && !(is_round(x) && is_round(y)));
        self.remote += u64::from(x.abs() > GRID_OFFSET && y.abs() > GRID_OFFSET);
    }

    /// Nearly all positions fit the range of degrees.
    pub(crate) fn fit_degrees(&self) -> bool {
        self.count > 0 && 10 * self.small >= FITTING_IN_TEN * self.count
    }

    /// Several positions, all on whole or half degrees, as no real sites are.
    pub(crate) fn are_all_round(&self) -> bool {
        self.small >= MIN_ROUND_POSITIONS && self.fractional == 0
    }

    /// Many positions fit the range of degrees only with their axes swapped.
    pub(crate) fn look_swapped(&self) -> bool {
        SWAPPED_ONE_IN * self.swapped > self.count
    }

    /// Most positions fit the range of degrees only with their axes swapped.
    pub(crate) fn are_mostly_swapped(&self) -> bool {
        2 * self.swapped > self.count
    }

    /// There are positions, and none fits the range of degrees.
    pub(crate) fn are_all_large(&self) -> bool {
        self.count > 0 && self.small == 0
    }

    /// Most positions lie far from both axes.
    pub(crate) fn look_like_map_grid(&self) -> bool {
        2 * self.remote > self.count
    }

    /// They fit the range of degrees, and at least half of them have decimals.
    pub(crate) fn look_like_degrees(&self) -> bool {
        self.fit_degrees() && 2 * self.fractional >= self.small
    }
}
