//! Which files are asked for.

use crate::Result;
use crate::error::require;
use crate::geometry::Point;

/// The share of the requests that each file gets. Files are numbered by rank, from 0 for the most
/// popular.
///
/// ```
/// # use cachescape::catalogue::Popularity;
/// let popularity = Popularity::from_counts(&[10.0, 30.0])?;
/// assert_eq!(popularity.shares(), [0.75, 0.25]);
/// assert_eq!(popularity.index_of(0), Some(1));
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Popularity {
    shares: Vec<f64>,
    origin: Origin,
}

#[derive(Debug, Clone, PartialEq)]
enum Origin {
    Zipf(f64),
    /// For each rank, the index of its count.
    Counts(Vec<u32>),
}

fn check_files(files: usize) -> Result<()> {
    require!(
        (1..=Popularity::MAX_FILES).contains(&files),
        "a catalogue must have from 1 to {} `files`, not {files}",
        Popularity::MAX_FILES
    );
    Ok(())
}

impl Popularity {
    /// The most files in a catalogue.
    pub const MAX_FILES: usize = 10_000_000;

    fn new(mut shares: Vec<f64>, origin: Origin) -> Self {
        // The small ones are added first, so that they are not lost.
        let total: f64 = shares.iter().rev().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        Self { shares, origin }
    }

    pub(crate) fn check_zipf(files: usize, exponent: f64) -> Result<()> {
        require!(
            (0.0..=100.0).contains(&exponent),
            "`zipf` must lie between 0 and 100, not {exponent}"
        );
        check_files(files)
    }

    /// Zipf's law: the `f`-th file has a share in proportion to `f^-exponent`.
    ///
    /// # Errors
    /// Fails if the files are none or too many, or if the exponent is not from 0 to 100.
    pub fn zipf(files: usize, exponent: f64) -> Result<Self> {
        Self::check_zipf(files, exponent)?;
        let shares = (1..=files).map(|rank| (rank as f64).powf(-exponent));
        Ok(Self::new(shares.collect(), Origin::Zipf(exponent)))
    }

    /// From each file's number of requests. Files with equal counts keep their order.
    ///
    /// # Errors
    /// Fails if the files are none or too many, if a count is negative or not finite, or if all are 0.
    pub fn from_counts(counts: &[f64]) -> Result<Self> {
        check_files(counts.len())?;
        for count in counts {
            require!(
                (0.0..=1e100).contains(count),
                "a file's count must be a number of 0 or more, not {count}"
            );
        }
        require!(
            counts.iter().any(|&count| count > 0.0),
            "no file has a count above 0"
        );
        let mut order: Vec<u32> = (0..counts.len() as u32).collect();
        order.sort_by(|&a, &b| counts[b as usize].total_cmp(&counts[a as usize]));
        let shares = order.iter().map(|&index| counts[index as usize]).collect();
        Ok(Self::new(shares, Origin::Counts(order)))
    }

    /// In falling order. They add up to 1.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// Where the file of a rank stood among the counts; `None` under Zipf's law.
    pub fn index_of(&self, rank: usize) -> Option<usize> {
        match &self.origin {
            Origin::Zipf(_) => None,
            Origin::Counts(order) => order.get(rank).map(|&index| index as usize),
        }
    }

    /// The exponent, under Zipf's law.
    pub fn zipf_exponent(&self) -> Option<f64> {
        match self.origin {
            Origin::Zipf(exponent) => Some(exponent),
            Origin::Counts(_) => None,
        }
    }
}

/// The profile bound, from the shares of the clients with 0, 1, ... sites in range.
pub(super) fn profile_bound(shares: &[f64], counts: &[f64], capacity: usize) -> f64 {
    let (mut further, mut stored, mut bound) = (shares.chunks(capacity.max(1)), 0.0, 0.0);
    for clients in counts.iter().skip(1).filter(|_| capacity > 0) {
        stored += further.next().map_or(0.0, |files| files.iter().sum());
        bound += clients * stored;
    }
    f64::min(bound, 1.0)
}

/// Recorded requests, in their order.
#[derive(Debug, Clone, PartialEq)]
pub struct Requests {
    /// By rank.
    pub(super) files: Vec<u32>,
    /// The requests that have a position, each by its number.
    pub(super) positions: Vec<(usize, Point)>,
    popularity: Popularity,
}

impl Requests {
    /// Each request names its file by a number from 0, and may have a position in the sites' frame.
    /// A client is drawn for one that has none.
    ///
    /// # Errors
    /// Fails if there is no request, if a file's number is too large, or if a position is not finite.
    pub fn new(requests: impl IntoIterator<Item = (usize, Option<Point>)>) -> Result<Self> {
        let (mut files, mut positions, mut counts) = (vec![], vec![], vec![]);
        for (number, (file, position)) in requests.into_iter().enumerate() {
            if file >= counts.len() {
                check_files(file.saturating_add(1))?;
                counts.resize(file + 1, 0.0);
            }
            counts[file] += 1.0;
            files.push(file as u32);
            if let Some(position) = position {
                positions.push((number, position.checked()?));
            }
        }
        require!(!files.is_empty(), "there is no request");
        let popularity = Popularity::from_counts(&counts)?;
        let mut ranks = vec![0; counts.len()];
        for (rank, index) in (0..)
            .map_while(|rank| popularity.index_of(rank))
            .enumerate()
        {
            ranks[index] = rank as u32;
        }
        files
            .iter_mut()
            .for_each(|file| *file = ranks[*file as usize]);
        Ok(Self {
            files,
            positions,
            popularity,
        })
    }
}

/// The requests that the caches face.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Demand {
    /// Each request draws its file anew.
    Independent(Popularity),
    /// Caches that learn get these very requests. Placements know only their counts.
    Trace(Requests),
}

impl Demand {
    /// Each file's share of the requests.
    pub fn popularity(&self) -> &Popularity {
        match self {
            Self::Independent(popularity) => popularity,
            Self::Trace(requests) => &requests.popularity,
        }
    }

    pub(super) fn trace(&self) -> Option<&Requests> {
        match self {
            Self::Independent(_) => None,
            Self::Trace(requests) => Some(requests),
        }
    }
}

impl From<Popularity> for Demand {
    fn from(popularity: Popularity) -> Self {
        Self::Independent(popularity)
    }
}

impl From<Requests> for Demand {
    fn from(requests: Requests) -> Self {
        Self::Trace(requests)
    }
}
