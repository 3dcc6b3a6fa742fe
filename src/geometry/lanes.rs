//! Sixteen clients side by side, and the instruction set that works on them.

use std::ops::AddAssign;
use std::str::FromStr;

use fearless_simd::{Level, Simd, f64x8, prelude::*};

use super::{Frame, Point, Rect};
use crate::error::invalid;
use crate::{Error, Result};

/// Clients in a group. It is the same on every processor, and so are the sums.
pub(crate) const LANES: usize = 16;

/// One number for each client of a group.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> [f64x8<S>; 2] {
        [
            f64x8::from_slice(simd, &self.0[..8]),
            f64x8::from_slice(simd, &self.0[8..]),
        ]
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, halves: [f64x8<S>; 2]) {
        halves[0].store_slice(&mut self.0[..8]);
        halves[1].store_slice(&mut self.0[8..]);
    }

    #[inline(always)]
    pub(crate) fn add_scaled(&mut self, other: &Self, factor: f64) {
        for (sum, value) in self.0.iter_mut().zip(&other.0) {
            *sum += factor * value;
        }
    }

    pub(crate) fn sum(&self) -> f64 {
        self.0.iter().sum()
    }
}

impl AddAssign<&Lanes> for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        self.add_scaled(other, 1.0);
    }
}

/// Sixteen clients that lie close together. A lane that holds no client has weight 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Group {
    pub x: Lanes,
    pub y: Lanes,
    pub weight: Lanes,
    /// [`Frame::area_factor`] at each client.
    pub area_factor: Lanes,
    pub bounds: Rect,
}

impl Group {
    /// From one to sixteen weighted points.
    pub(crate) fn of(frame: &Frame, count: usize, client: impl Fn(usize) -> (Point, f64)) -> Self {
        let (mut x, mut y, mut weight) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for lane in 0..LANES {
            let (point, share) = client(lane.min(count - 1));
            (x.0[lane], y.0[lane], weight.0[lane]) =
                (point.x, point.y, if lane < count { share } else { 0.0 });
        }
        let least = |lanes: &Lanes| {
            lanes
                .0
                .into_iter()
                .fold(f64::INFINITY, |a, b| if b < a { b } else { a })
        };
        let most = |lanes: &Lanes| {
            lanes
                .0
                .into_iter()
                .fold(f64::NEG_INFINITY, |a, b| if b > a { b } else { a })
        };
        let bounds = Rect {
            min: Point::new(least(&x), least(&y)),
            max: Point::new(most(&x), most(&y)),
        };
        Self {
            x,
            y,
            weight,
            area_factor: Self::area_factors(frame, &x, &y),
            bounds,
        }
    }

    pub(crate) fn area_factors(frame: &Frame, x: &Lanes, y: &Lanes) -> Lanes {
        if !frame.is_georeferenced() {
            return Lanes::splat(1.0);
        }
        Lanes(std::array::from_fn(|lane| {
            frame.area_factor(Point::new(x.0[lane], y.0[lane]))
        }))
    }

    pub(crate) fn point(&self, lane: usize) -> Point {
        Point::new(self.x.0[lane], self.y.0[lane])
    }
}

/// The vector instructions to use. Results are the same, bit for bit, with each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum InstructionSet {
    /// The widest that the processor has, found at run time.
    #[default]
    Best,
    /// No vector instructions beyond the compiler's own.
    Scalar,
    /// 256-bit vectors on x86.
    Avx2,
    /// 512-bit vectors on x86.
    Avx512,
}

impl InstructionSet {
    pub(crate) fn level(self) -> Result<Level> {
        let best = Level::new();
        let level = match self {
            Self::Best => Some(best),
            Self::Scalar => Some(Level::fallback()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => best.as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => best.as_avx512().map(Level::Avx512),
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
            Self::Avx2 | Self::Avx512 => None,
        };
        level.ok_or_else(|| invalid!("this processor does not have the instruction set {self:?}"))
    }
}

impl FromStr for InstructionSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "best" => Ok(Self::Best),
            "scalar" => Ok(Self::Scalar),
            "avx2" => Ok(Self::Avx2),
            "avx512" => Ok(Self::Avx512),
            _ => Err(invalid!(
                "'{text}' is not an instruction set: best, scalar, avx2 or avx512"
            )),
        }
    }
}
