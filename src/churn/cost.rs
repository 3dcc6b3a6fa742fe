//! What bits cost, and who is paid.

use std::ops::AddAssign;

use super::{Area, Churn};
use crate::Result;
use crate::error::require;
use crate::geometry::{Point, Sites};
use crate::units::power_of_squared;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cost {
    pub total: f64,
    /// The part of it that is paid for bits from a base station.
    pub bs: f64,
}

impl Cost {
    pub fn from_devices(total: f64) -> Self {
        Self { total, bs: 0.0 }
    }

    pub fn from_bs(total: f64) -> Self {
        Self { total, bs: total }
    }

    pub fn d2d(self) -> f64 {
        self.total - self.bs
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.total += other.total;
        self.bs += other.bs;
    }
}

/// The price of a file's worth of bits from the base station.
#[derive(Clone, Copy)]
pub(super) struct BsPrice<'a> {
    /// At the reference distance, or everywhere if there are no sites.
    pub usual: f64,
    sites: Option<&'a Sites>,
    squared_reference: f64,
    exponent: f64,
}

impl<'a> BsPrice<'a> {
    pub fn new(churn: &'a Churn) -> Result<Self> {
        let sites = churn.base_stations.as_deref();
        if let Some(sites) = sites {
            require!(
                !sites.is_empty(),
                "there is no base station among the `sites`"
            );
            match &churn.area {
                Area::Region(region) => region.frame().check_same(sites.frame())?,
                Area::Disc(_) => require!(
                    !sites.frame().is_georeferenced(),
                    "the cell is a disc around x,y = 0,0; for `sites` in longitude and latitude \
                     give `region`"
                ),
                Area::Unbounded => {}
            }
        }
        Ok(Self {
            usual: churn.cell.prices.bs(),
            sites,
            squared_reference: churn.reference_distance.get().powi(2),
            exponent: churn.exponent,
        })
    }

    pub fn is_flat(&self) -> bool {
        self.sites.is_none()
    }

    /// The price at a point, over the usual one.
    #[inline(always)]
    pub fn factor_at(&self, point: Point) -> f64 {
        let nearest = self
            .sites
            .and_then(|sites| sites.nearest_iter_squared(point).next());
        nearest.map_or(1.0, |(_, squared)| {
            power_of_squared(squared / self.squared_reference, self.exponent)
        })
    }

    #[inline(always)]
    pub fn at(&self, point: Point) -> f64 {
        self.usual * self.factor_at(point)
    }
}
