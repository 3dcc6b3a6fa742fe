//! A table by file that takes memory only where it is written, since a rare file is held in few places.

/// The entries of a page.
const PAGE: usize = 256;

pub(super) struct Paged<T> {
    pages_per_file: usize,
    /// For each file so far, the numbers of its pages. Page 0 is all zeros, and is never written.
    pages: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Paged<T> {
    pub fn new(len: usize) -> Self {
        Self {
            pages_per_file: len.div_ceil(PAGE),
            pages: vec![],
            values: vec![T::default(); PAGE],
        }
    }

    #[inline]
    pub fn get(&self, file: u32, index: u32) -> T {
        let page = self
            .pages
            .get(file as usize * self.pages_per_file + index as usize / PAGE);
        self.values[page.map_or(0, |&page| page as usize) * PAGE + index as usize % PAGE]
    }

    #[inline]
    pub fn at(&mut self, file: u32, index: u32) -> &mut T {
        let slot = file as usize * self.pages_per_file + index as usize / PAGE;
        let page = match self.pages.get(slot) {
            Some(&page) if page > 0 => page as usize,
            _ => self.add_page(slot),
        };
        &mut self.values[page * PAGE + index as usize % PAGE]
    }

    #[cold]
    fn add_page(&mut self, slot: usize) -> usize {
        let page = self.values.len() / PAGE;
        self.pages.resize(self.pages.len().max(slot + 1), 0);
        self.pages[slot] = page as u32;
        self.values.resize((page + 1) * PAGE, T::default());
        page
    }
}
