//! What a client has collected from the caches that it met, whose contents are drawn as it meets
//! them unless a placement gives them.

use rand::Rng;

use super::labels::LabelSet;
use crate::Result;
use crate::coding::{Basis, Field, Placement, Scheme};
use crate::error::require;
use crate::estimate::Stream;

pub(crate) enum Collected<'a> {
    /// Every piece helps.
    Pieces,
    Labels {
        held: LabelSet,
        labels: u32,
    },
    Span {
        basis: Basis,
        field: Field,
        vector: Vec<u16>,
    },
    Given {
        held: LabelSet,
        placement: &'a Placement,
    },
}

/// A label that is uniform to within 2^-44.
#[inline(always)]
fn draw_label(labels: u32, rng: &mut Stream) -> u32 {
    ((u128::from(rng.next_u64()) * u128::from(labels)) >> 64) as u32
}

impl<'a> Collected<'a> {
    /// Checks that the elimination can hold vectors of this length.
    pub(crate) fn check(scheme: Scheme, k: u32) -> Result<()> {
        let most = Basis::MAX_LENGTH;
        require!(
            k <= most || !matches!(scheme, Scheme::Coded(_)),
            "`method` simulate handles coded `k` up to {most}; use `method` average"
        );
        Ok(())
    }

    pub(crate) fn new(scheme: Scheme, k: u32, placement: Option<&'a Placement>) -> Self {
        match (scheme, scheme.labels(k), placement) {
            (_, Some(labels), _) => Self::Labels {
                held: LabelSet::new(labels as usize),
                labels,
            },
            (Scheme::Coded(field), ..) => Self::Span {
                basis: Basis::new(field, k as usize),
                field,
                vector: vec![0; k as usize],
            },
            (Scheme::Placement, _, Some(placement)) => Self::Given {
                held: LabelSet::new(placement.names().len()),
                placement,
            },
            _ => Self::Pieces,
        }
    }

    /// Starts anew, for another client.
    pub(crate) fn clear(&mut self) {
        match self {
            Self::Labels { held, .. } | Self::Given { held, .. } => held.clear(),
            Self::Span { basis, .. } => basis.clear(),
            Self::Pieces => {}
        }
    }

    /// Takes what a cache holds, and returns the number of parts that are new. Only a given
    /// placement looks at the index of the `site`.
    #[inline(always)]
    pub(crate) fn add(&mut self, site: usize, rng: &mut Stream) -> u32 {
        match self {
            Self::Pieces => 1,
            Self::Labels { held, labels } => held.insert(draw_label(*labels, rng)).into(),
            Self::Span {
                basis,
                field,
                vector,
            } => {
                field.draw_vector(rng, vector);
                basis.insert(vector).into()
            }
            Self::Given { held, placement } => {
                let labels = placement.held_by(site).iter();
                labels.filter(|&&label| held.insert(label)).count() as u32
            }
        }
    }
}
