//! How many parts the discs over a point supply.

use crate::coding::Placement;

/// The number of covering discs or, under a placement, of their distinct labels.
pub(super) struct Depth<'a> {
    placement: Option<&'a Placement>,
    /// The covering discs that hold each label.
    holders: Vec<u32>,
    count: usize,
}

impl<'a> Depth<'a> {
    pub fn new(placement: Option<&'a Placement>) -> Self {
        let labels = placement.map_or(0, |placement| placement.names().len());
        Self {
            placement,
            holders: vec![0; labels],
            count: 0,
        }
    }

    #[inline]
    pub fn cover(&mut self, site: usize, enters: bool) {
        let step = if enters { 1 } else { -1 };
        let Some(placement) = self.placement else {
            self.count = self.count.wrapping_add_signed(step as isize);
            return;
        };
        for &label in placement.held_by(site) {
            let holders = &mut self.holders[label as usize];
            self.count -= usize::from(*holders > 0);
            *holders = holders.wrapping_add_signed(step);
            self.count += usize::from(*holders > 0);
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The count if one more disc covered too.
    #[inline]
    pub fn with(&self, site: usize) -> usize {
        let is_new = |label: &&u32| self.holders[**label as usize] == 0;
        self.count
            + self
                .placement
                .map_or(1, |it| it.held_by(site).iter().filter(is_new).count())
    }
}
