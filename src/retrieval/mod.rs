//! One client's walk from the nearest cache outwards.
//!
//! Each function returns the caches that the client uses, nearest first. It returns fewer than `k`
//! if the sites cannot supply the file, however far the client goes. Distances are metres on the
//! ground. From `k` fetches at distances `d_j`, the wait is `sum_j min(d_j, cap)^exponent`, and it
//! is a miss if any `d_j` is beyond the range.
//!
//! ```
//! # use cachescape::geometry::{Frame, Point, Sites};
//! # use cachescape::{coding::Placement, retrieval::label_nearest};
//! let points = [10.0, 20.0, 30.0].map(|x| Point::new(x, 0.0));
//! let sites = Sites::new(Frame::PLANAR, points.to_vec())?;
//! let placement = Placement::from_names(&[vec!["a"], vec!["a"], vec!["b"]]);
//! let used = label_nearest(&sites, &placement, Point::new(0.0, 0.0), 2)?;
//! assert_eq!(used.iter().map(|fetch| fetch.distance.get()).collect::<Vec<_>>(), [10.0, 30.0]);
//! # Ok::<(), cachescape::Error>(())
//! ```

mod collected;
mod labels;

pub(crate) use collected::Collected;

pub(crate) use labels::LabelSet;

use crate::coding::{Basis, Field, Placement, Scheme};
use crate::error::require;
use crate::estimate::stream;
use crate::geometry::{Neighbour, Point, Sites};
use crate::{Metres, Result};

/// One part's worth of data from one cache.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fetch {
    /// The index of the site.
    pub site: usize,
    /// The distance on the ground.
    pub distance: Metres,
    /// The label that is fetched, where the caches hold labels.
    pub label: Option<u32>,
}

impl Fetch {
    fn new(from: Neighbour, label: Option<u32>) -> Self {
        Self {
            site: from.site,
            distance: from.distance,
            label,
        }
    }
}

/// The `k` nearest caches: retrieval under `ideal` coding.
///
/// # Errors
/// Fails if `k` is not from 1 to [`Scheme::MAX_K`], or if the client is not a finite point.
pub fn nearest_k(sites: &Sites, client: Point, k: u32) -> Result<Vec<Fetch>> {
    Scheme::Ideal.check(k)?;
    Ok(sites
        .nearest_iter(client)?
        .take(k as usize)
        .map(|site| Fetch::new(site, None))
        .collect())
}

/// The nearest holder of each of the first `k` distinct labels met. A site with several labels may
/// supply several.
///
/// # Errors
/// Fails where [`nearest_k`] does, or if the placement is for other sites or has fewer than `k`
/// labels.
pub fn label_nearest(
    sites: &Sites,
    placement: &Placement,
    client: Point,
    k: u32,
) -> Result<Vec<Fetch>> {
    Scheme::Placement.check(k)?;
    placement.check(sites.len(), k)?;
    let mut held = LabelSet::new(placement.names().len());
    let offers = sites.nearest_iter(client)?.flat_map(|at| {
        placement
            .held_by(at.site)
            .iter()
            .map(move |&label| (at, label))
    });
    let useful = offers.filter(|&(_, label)| held.insert(label));
    Ok(useful
        .take(k as usize)
        .map(|(site, label)| Fetch::new(site, Some(label)))
        .collect())
}

/// The nearest caches that raise the rank, until it is `k`, by Gaussian elimination over `field`.
///
/// `coefficients` writes the `k` coefficients that a site holds.
///
/// # Errors
/// Fails if `k` is not from 1 to 2,048, if the client is not a finite point, or if a coefficient is
/// not an element of the field.
pub fn until_full_rank(
    sites: &Sites,
    field: Field,
    mut coefficients: impl FnMut(usize, &mut [u16]),
    client: Point,
    k: u32,
) -> Result<Vec<Fetch>> {
    Scheme::Coded(field).check(k)?;
    require!(
        k <= Basis::MAX_LENGTH,
        "elimination handles `k` up to {}, not {k}",
        Basis::MAX_LENGTH
    );
    let (mut basis, mut vector, mut used) =
        (Basis::new(field, k as usize), vec![0; k as usize], vec![]);
    for neighbour in sites.nearest_iter(client)? {
        vector.fill(0);
        coefficients(neighbour.site, &mut vector);
        let (site, order) = (neighbour.site, field.order());
        require!(
            vector.iter().all(|&c| u32::from(c) < order),
            "site {site} has a coefficient outside GF({order})"
        );
        if basis.insert(&mut vector) {
            used.push(Fetch::new(neighbour, None));
            if used.len() == k as usize {
                break;
            }
        }
    }
    Ok(used)
}

/// Retrieval from the random placement of `scheme` that `seed` stands for; it is the same for every
/// client.
///
/// # Errors
/// Fails if the scheme is a given placement or does not allow `k`, if a coded `k` is over 2,048, or
/// if the client is not a finite point.
pub fn from_random_placement(
    sites: &Sites,
    scheme: Scheme,
    seed: u64,
    client: Point,
    k: u32,
) -> Result<Vec<Fetch>> {
    scheme.check(k)?;
    require!(
        scheme != Scheme::Placement,
        "a given placement is not random; use label_nearest"
    );
    match (scheme, scheme.labels(k)) {
        (_, Some(labels)) => label_nearest(
            sites,
            &Placement::random(sites.len(), labels, seed)?,
            client,
            k,
        ),
        (Scheme::Coded(field), _) => {
            let draw = |site: usize, vector: &mut [u16]| {
                field.draw_vector(&mut stream(seed, &[site as u64]), vector)
            };
            until_full_rank(sites, field, draw, client, k)
        }
        _ => nearest_k(sites, client, k),
    }
}
