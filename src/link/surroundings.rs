//! The sites around a patch of clients: the near ones one by one, and the rest as a bound or a mean.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use fearless_simd::{Simd, dispatch, f32x16, prelude::*};

use super::far::FarField;
use super::reception::{Faded, Interfered, Kind, LEAST_PATCH, Reception, WIDEST_PATCH};
use super::vectors::{Singles, attenuation, load};
use crate::geometry::{Cell, Group, LANES, Mass, Point, Rect, Sites};

/// No site is nearer than this many metres.
const NEAREST: f64 = 1e-3;
/// Under `faded`, the near sites end about where the chance of being usable is this.
const FAINT: f64 = 1e-4;
/// A patch that has no more sites than this in it is never split.
const FEW_SITES: usize = 32;
/// A far cell counts whole if its diagonal, times the path loss, is at most this times its distance.
const OPENING: f64 = 2.4;

/// A site by its offset from the centre of the patch.
#[derive(Debug, Clone, Copy)]
pub(super) struct Near {
    x: f32,
    y: f32,
    pub site: u32,
}

/// Some clients of a group, by their offsets from the centre of the patch.
pub(super) struct Members {
    /// A bit for each lane. The other lanes repeat one of these.
    pub lanes: u32,
    x: Singles,
    y: Singles,
    area_factor: Singles,
}

impl Members {
    /// On the ground.
    #[inline(always)]
    pub fn squared_distance<S: Simd>(&self, simd: S, site: &Near) -> f32x16<S> {
        let (dx, dy) = (load(simd, &self.x) - site.x, load(simd, &self.y) - site.y);
        ((dx * dx + dy * dy) * load(simd, &self.area_factor)).max((NEAREST * NEAREST) as f32)
    }
}

/// The lanes whose bits are set.
#[inline(always)]
pub(super) fn lanes_in(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// A cell that is left out so far, with a bound on its mean number of usable sites.
struct Doubt<'a>(f64, &'a Cell);

impl Ord for Doubt<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Doubt<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Doubt<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Doubt<'_> {}

pub(super) struct Surroundings<'a> {
    sites: &'a Sites,
    pub reception: &'a Reception,
    patch: Rect,
    /// Under `sinr`, roughly from the centre outwards.
    pub near: Vec<Near>,
    far: FarField,
    /// Under `faded`: up to this effective distance, a client has as many sites as it needs, or
    /// else it is the reach.
    pub reach: f64,
}

impl<'a> Surroundings<'a> {
    pub fn new(sites: &'a Sites, reception: &'a Reception) -> Self {
        Self {
            sites,
            reception,
            patch: Rect::EMPTY,
            near: vec![],
            far: FarField::default(),
            reach: 0.0,
        }
    }

    /// Visits the clients of a group together, or in parts if they lie far apart.
    pub fn cover(&mut self, group: &Group, visit: &mut dyn FnMut(&Self, &Members)) {
        let lanes = (0..LANES).filter(|&lane| group.weight.0[lane] > 0.0);
        self.cover_lanes(group, lanes.fold(0, |bits, lane| bits | 1 << lane), visit);
    }

    fn cover_lanes(&mut self, group: &Group, lanes: u32, visit: &mut dyn FnMut(&Self, &Members)) {
        let Some(first) = lanes_in(lanes).next() else {
            return;
        };
        let rect = Rect::around(lanes_in(lanes).map(|lane| group.point(lane)));
        if (self.patch.contains(rect.min) && self.patch.contains(rect.max)) || self.move_to(rect) {
            let centre = self.patch.centre();
            let own = |values: &[f64; LANES], origin: f64| {
                std::array::from_fn(|lane| {
                    (values[if lanes >> lane & 1 == 1 { lane } else { first }] - origin) as f32
                })
            };
            let (x, y) = (own(&group.x.0, centre.x), own(&group.y.0, centre.y));
            return visit(
                self,
                &Members {
                    lanes,
                    x,
                    y,
                    area_factor: own(&group.area_factor.0, 0.0),
                },
            );
        }
        let (along, middle) = match rect.width() > rect.height() {
            true => (&group.x, rect.centre().x),
            false => (&group.y, rect.centre().y),
        };
        let lower = lanes_in(lanes).filter(|&lane| along.0[lane] < middle);
        let lower = lower.fold(0, |bits, lane| bits | 1 << lane);
        self.cover_lanes(group, lower, visit);
        self.cover_lanes(group, lanes & !lower, visit);
    }

    /// The distance in the plane to the site of a rank, or `limit` if that is less.
    fn distance_to(&self, centre: Point, rank: usize, limit: f64) -> f64 {
        if rank >= self.sites.len() {
            return limit;
        }
        let distances = self
            .sites
            .tree()
            .nearest_iter(centre)
            .map(|(_, squared)| squared.sqrt());
        distances
            .take_while(|&distance| distance < limit)
            .nth(rank)
            .unwrap_or(limit)
    }

    /// Makes a patch around a rectangle, unless that is too wide for near sites within `radius`.
    fn begin_patch(&mut self, rect: Rect, radius: f64) -> bool {
        let (centre, radius) = (rect.centre(), radius.max(NEAREST / LEAST_PATCH));
        if 0.5 * rect.diagonal() > WIDEST_PATCH * radius {
            return false;
        }
        let least = Rect {
            min: centre,
            max: centre,
        }
        .grown(0.5 * LEAST_PATCH * radius);
        self.patch = rect.union(least);
        self.near.clear();
        true
    }

    fn move_to(&mut self, rect: Rect) -> bool {
        match &self.reception.kind {
            Kind::Faded(faded) => self.gather_usable(rect, faded),
            Kind::Interfered(interfered) => self.gather_interferers(rect, interfered),
        }
    }

    fn near(&self, site: u32, at: Point) -> Near {
        let centre = self.patch.centre();
        Near {
            x: (at.x - centre.x) as f32,
            y: (at.y - centre.y) as f32,
            site,
        }
    }

    /// Opens the most doubtful cell, until the cells left out have few enough usable sites.
    fn gather_usable(&mut self, rect: Rect, faded: &Faded) -> bool {
        let Faded {
            chance,
            median,
            tolerance,
            ..
        } = faded;
        let (centre, scale) = (rect.centre(), self.sites.frame().largest_scale(rect));
        let plenty = self.distance_to(
            centre,
            self.reception.plenty() as usize,
            faded.reach * scale * median,
        );
        let radius = plenty / median * chance.ratio_at(FAINT);
        let sparse = |own: &Self| own.distance_to(centre, FEW_SITES, rect.diagonal());
        if !self.begin_patch(rect, radius) && !self.begin_patch(rect, radius.max(sparse(self))) {
            return false;
        }
        self.reach = faded
            .reach
            .min((plenty + 0.5 * self.patch.diagonal()) / (median * scale));
        let (patch, cells, squared_reach) =
            (self.patch, self.sites.cells(), (self.reach * scale).powi(2));
        let doubt = |cell: &'a Cell| {
            let squared_ratio = patch.squared_gap(cell.bounds) / squared_reach;
            Doubt(
                cell.mass.count * chance.at_log(squared_ratio.log2())[0],
                cell,
            )
        };
        let mut doubts: BinaryHeap<Doubt> = cells.root().map(doubt).into_iter().collect();
        let mut left_out: f64 = doubts.iter().map(|doubt| doubt.0).sum();
        while left_out > *tolerance
            && let Some(Doubt(bound, cell)) = doubts.pop()
        {
            left_out -= bound;
            if cell.is_leaf {
                for &(site, at) in cells.sites(cell) {
                    self.near.push(self.near(site, at));
                }
            } else {
                for child in cells
                    .children(cell)
                    .iter()
                    .map(doubt)
                    .filter(|child| child.0 > 0.0)
                {
                    left_out += child.0;
                    doubts.push(child);
                }
            }
        }
        true
    }

    fn gather_interferers(&mut self, rect: Rect, interfered: &Interfered) -> bool {
        let (centre, sites) = (rect.centre(), self.sites);
        let radius = match (interfered.unbounded, sites.bounds()) {
            (Some((_, radius)), _) => radius,
            (None, all) => self.distance_to(
                centre,
                interfered.near_sites,
                all.map_or(rect, |all| all.union(rect)).diagonal(),
            ),
        };
        if !self.begin_patch(rect, radius) {
            return false;
        }
        let (centre, radius) = (
            self.patch.centre(),
            radius.max(NEAREST / LEAST_PATCH) + 0.5 * self.patch.diagonal(),
        );
        let _ = sites.tree().near(
            Rect {
                min: centre,
                max: centre,
            },
            radius * radius,
            |site, at| {
                self.near.push(self.near(site as u32, at));
                ControlFlow::Continue(())
            },
        );
        self.near.sort_unstable_by_key(|near| {
            ((near.x * near.x + near.y * near.y).to_bits(), near.site)
        });
        self.far = FarField::new(self.patch, radius);
        let path_loss = self.reception.propagation.path_loss;
        match interfered.unbounded {
            Some((density, _)) => self.far.add_all_beyond(density.per_m2(), path_loss),
            None => {
                let cells = self.cells_beyond(radius);
                dispatch!(self.reception.level, simd => self.far.add_cells(simd, &cells, path_loss as f32));
            }
        }
        true
    }

    /// The sites beyond `radius` from the centre, in cells that are small for their distance.
    fn cells_beyond(&self, radius: f64) -> Vec<Mass> {
        let (cells, centre, mut found) = (self.sites.cells(), self.patch.centre(), vec![]);
        let (spot, opening) = (
            Rect {
                min: centre,
                max: centre,
            },
            OPENING / self.reception.propagation.path_loss,
        );
        let mut open = Vec::from_iter(cells.root());
        while let Some(cell) = open.pop() {
            let size = cell.bounds.min.squared_distance(cell.bounds.max);
            if spot.squared_gap(cell.bounds) > radius * radius
                && size <= opening * opening * self.patch.squared_gap(cell.bounds)
            {
                found.push(cell.mass);
            } else if cell.is_leaf {
                let beyond = cells
                    .sites(cell)
                    .iter()
                    .filter(|(_, at)| at.squared_distance(centre) > radius * radius);
                found.extend(beyond.map(|&(_, at)| Mass::of_site(at)));
            } else {
                open.extend(cells.children(cell));
            }
        }
        found
    }

    /// Fills in each near site's squared distance over that of the nearest. Returns the noise and
    /// the far sites of one channel, in units of the nearest site at a gain of 1 (nu).
    #[inline(always)]
    pub fn relative_distances<S: Simd>(
        &self,
        simd: S,
        members: &Members,
        interfered: &Interfered,
        squares: &mut Vec<Singles>,
    ) -> f32x16<S> {
        let mut nearest = f32x16::splat(simd, f32::MAX);
        squares.resize(self.near.len(), Singles::default());
        for (squared, site) in squares.iter_mut().zip(&self.near) {
            let own = members.squared_distance(simd, site);
            (*squared, nearest) = (own.to_array(), nearest.min(own));
        }
        let inverse = f32x16::splat(simd, 1.0) / nearest;
        for squared in squares {
            *squared = (load(simd, squared) * inverse).to_array();
        }
        let (propagation, interference) = (&self.reception.propagation, &interfered.interference);
        let path_loss = propagation.path_loss as f32;
        let unit = load(simd, &members.area_factor) * self.far.unit.powi(2) as f32;
        let far = self
            .far
            .at(simd, load(simd, &members.x), load(simd, &members.y));
        let mut background = far * attenuation(unit * inverse, path_loss) * interfered.far_gain;
        if let Some(range) = interference.noise_range {
            background += attenuation(inverse * range.get().powi(2) as f32, path_loss)
                / interference.load as f32;
        }
        background
    }
}
