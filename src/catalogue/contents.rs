//! What each site holds.

use crate::Result;
use crate::error::{invalid, require};
use crate::geometry::Sites;

/// Some pieces of one file at one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Holding {
    /// The index among the sites.
    pub site: usize,
    /// The file's rank, from 0 for the most popular.
    pub file: usize,
    /// How many pieces.
    pub pieces: u32,
}

/// The pieces at every site. All pieces of a file differ, and any `k` of them give it.
///
/// ```
/// # use cachescape::catalogue::{Contents, Holding};
/// let one = Holding { site: 3, file: 0, pieces: 1 };
/// let contents: Contents = [one, one].into_iter().collect();
/// assert_eq!(contents.holdings(), [Holding { pieces: 2, ..one }]);
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Contents(Vec<Holding>);

impl FromIterator<Holding> for Contents {
    /// Holdings of one file at one site add up.
    fn from_iter<I: IntoIterator<Item = Holding>>(holdings: I) -> Self {
        let mut all: Vec<Holding> = holdings.into_iter().filter(|it| it.pieces > 0).collect();
        all.sort_unstable();
        let joined = |alike: &[Holding]| Holding {
            pieces: alike
                .iter()
                .fold(0, |sum, it| it.pieces.saturating_add(sum)),
            ..alike[0]
        };
        Self(
            all.chunk_by(|a, b| (a.site, a.file) == (b.site, b.file))
                .map(joined)
                .collect(),
        )
    }
}

impl Contents {
    /// By site, and then by file.
    pub fn holdings(&self) -> &[Holding] {
        &self.0
    }

    pub(super) fn check(&self, sites: &Sites, files: usize, capacity: usize, k: u32) -> Result<()> {
        for held in self.0.chunk_by(|a, b| a.site == b.site) {
            let unknown = || {
                invalid!(
                    "`contents` name site {}, and there are only {}",
                    held[0].site.saturating_add(1),
                    sites.len()
                )
            };
            let point = *sites.points().get(held[0].site).ok_or_else(unknown)?;
            let place = || match sites.frame().unproject(point) {
                Some(at) => format!("the site at {:.6},{:.6}", at.lon(), at.lat()),
                None => format!("the site at {},{}", point.x, point.y),
            };
            for &Holding { file, pieces, .. } in held {
                let number = file.saturating_add(1);
                require!(
                    file < files,
                    "`contents` give file {number} to {}, and the catalogue has {files} `files`",
                    place()
                );
                require!(
                    pieces <= k,
                    "`contents` give {pieces} pieces of file {number} to {}, and with `k` {k} a file has no more than {k}",
                    place()
                );
            }
            let (pieces, room) = (
                held.iter().map(|it| u64::from(it.pieces)).sum::<u64>(),
                (capacity as u64).saturating_mul(k.into()),
            );
            require!(
                pieces <= room,
                "`contents` overfill {}: it has {pieces} pieces, and `capacity` {capacity} with `k` {k} has room for {room}",
                place()
            );
        }
        Ok(())
    }
}
