//! The labels that a client has collected.

/// A set of labels that empties in constant time.
#[derive(Debug, Clone)]
pub(crate) struct LabelSet {
    /// The generation in which each label was last inserted.
    stamps: Vec<u64>,
    generation: u64,
}

impl LabelSet {
    pub(crate) fn new(labels: usize) -> Self {
        Self {
            stamps: vec![0; labels],
            generation: 1,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.generation += 1;
    }

    /// Whether the label is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, label: u32) -> bool {
        std::mem::replace(&mut self.stamps[label as usize], self.generation) != self.generation
    }
}
