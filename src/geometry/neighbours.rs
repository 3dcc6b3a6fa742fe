//! Which sites are nearest, for many clients at once.

use fearless_simd::{Level, Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::candidate::{Candidate, Indexed};
use super::{Group, InstructionSet, Kernel, LANES, Lanes, Neighbour, Point, Sites, hilbert_order};
use crate::error::{invalid, require};
use crate::{Metres, Progress, Result};

/// The most neighbours that one thread finds between two looks at the progress.
const NEIGHBOURS_PER_STEP: usize = 1 << 24;

/// Runs the kernel over the clients in spatial order. `visit` gets each group's slots, and the
/// indices of its clients.
fn in_groups<C: Candidate>(
    sites: &Sites,
    clients: &[Point],
    depth: usize,
    level: Level,
    mut visit: impl FnMut(&Group, &[Lanes], &[u32]),
) -> Result<()> {
    require!(
        u32::try_from(clients.len()).is_ok(),
        "{} clients are too many for one call",
        clients.len()
    );
    clients
        .iter()
        .try_for_each(|client| client.checked().map(drop))?;
    let order = hilbert_order(clients);
    let ordered: Vec<Point> = order
        .iter()
        .map(|&client| clients[client as usize])
        .collect();
    let groups = ordered
        .chunks(LANES)
        .map(|run| Group::of(sites.frame(), run.len(), |lane| (run[lane], 1.0)));
    let mut members = order.chunks(LANES);
    Kernel::<C>::new(sites, depth, f64::INFINITY, level).run(groups, &mut |group, slots| {
        visit(group, slots, members.next().unwrap_or_default());
    });
    Ok(())
}

/// The distances in metres from each client to its `k` nearest sites, in rising order, on one
/// thread.
///
/// `visit` gets the client's index and its distances, which are fewer than `k` only if the sites
/// are. Clients are visited in spatial order. This is the kernel behind
/// [`evaluate`](crate::evaluate::evaluate), and it gives the same bits as [`Sites::nearest_iter`].
///
/// # Errors
/// Fails if a client is not a finite point, if there are 2^32 clients or more, or if the processor
/// lacks the instructions.
pub fn nearest_distances(
    sites: &Sites,
    clients: &[Point],
    k: usize,
    instructions: InstructionSet,
    mut visit: impl FnMut(usize, &[f64]),
) -> Result<()> {
    let (level, depth) = (instructions.level()?, k.min(sites.len()));
    let (mut roots, mut row) = (vec![Lanes::ZERO; depth], vec![0.0; depth]);
    in_groups::<Point>(sites, clients, depth, level, |_, slots, members| {
        dispatch!(level, simd => square_roots(simd, slots, &mut roots));
        for (lane, &client) in members.iter().enumerate() {
            row.iter_mut()
                .zip(&roots)
                .for_each(|(distance, slot)| *distance = slot.0[lane]);
            visit(client as usize, &row);
        }
    })
}

#[inline(always)]
fn square_roots<S: Simd>(simd: S, slots: &[Lanes], roots: &mut [Lanes]) {
    for (root, slot) in roots.iter_mut().zip(slots) {
        let squared = slot.load(simd);
        root.store([squared[0].sqrt(), squared[1].sqrt()]);
    }
}

/// The `k` nearest sites of one client from the tree, and all that are as near as the last.
fn search_alone(sites: &Sites, client: Point, k: usize, found: &mut Vec<Neighbour>) {
    for (site, squared) in sites.nearest_iter_squared(client) {
        let distance = Metres(squared.sqrt());
        if found.len() >= k && found.last().is_none_or(|last| last.distance < distance) {
            break;
        }
        found.push(Neighbour { site, distance });
    }
}

/// The `k` nearest sites of each client, nearest first, on one thread.
///
/// `visit` gets the client's index and its neighbours, which are fewer than `k` only if the sites
/// are. Clients are visited in spatial order. The distances have the bits of
/// [`Sites::nearest_iter`], and among equal ones the lower index comes first. Where only
/// the distances are needed, [`nearest_distances`] is faster.
///
/// ```
/// # use cachescape::geometry::{Frame, Point, Sites, nearest_sites};
/// let on_a_line = |x| Point::new(x, 0.0);
/// let sites = Sites::new(Frame::PLANAR, [0.0, 10.0, 30.0].map(on_a_line).to_vec())?;
/// let mut found = [vec![], vec![]];
/// nearest_sites(&sites, &[1.0, 25.0].map(on_a_line), 2, |client, neighbours| {
///     found[client].extend(neighbours.iter().map(|neighbour| neighbour.site));
/// })?;
/// assert_eq!(found, [[0, 1], [2, 1]]);
/// # Ok::<(), cachescape::Error>(())
/// ```
///
/// # Errors
/// Fails before any visit if a client is not a finite point, or if there are 2^32 clients or more.
pub fn nearest_sites(
    sites: &Sites,
    clients: &[Point],
    k: usize,
    mut visit: impl FnMut(usize, &[Neighbour]),
) -> Result<()> {
    let (k, points) = (k.min(sites.len()), sites.points());
    let mut found = Vec::with_capacity(k);
    let (mut squares, mut roots) = (vec![Lanes::ZERO; k], vec![Lanes::ZERO; k]);
    let level = Level::new();
    // One site more shows whether the last place is tied.
    in_groups::<Indexed>(sites, clients, k + 1, level, |group, slots, members| {
        // The keys have lost some digits, so the distances are computed again.
        for (squared, slot) in squares.iter_mut().zip(slots) {
            for lane in 0..LANES {
                let site = points[Indexed::site_of(slot.0[lane])];
                squared.0[lane] =
                    site.squared_distance(group.point(lane)) * group.area_factor.0[lane];
            }
        }
        dispatch!(level, simd => square_roots(simd, &squares, &mut roots));
        for (lane, &client) in members.iter().enumerate() {
            let is_decided = match slots.get(k.saturating_sub(1)..) {
                Some([last, next]) => !Indexed::are_tied(last.0[lane], next.0[lane]),
                Some([_]) => true,
                _ => false,
            };
            found.clear();
            if is_decided {
                found.extend(roots.iter().zip(slots).map(|(root, slot)| Neighbour {
                    site: Indexed::site_of(slot.0[lane]),
                    distance: Metres(root.0[lane]),
                }));
            } else {
                search_alone(sites, group.point(lane), k, &mut found);
            }
            if !found.is_sorted_by(|a, b| a.distance < b.distance) {
                found.sort_unstable_by_key(|near| (near.distance.get().to_bits(), near.site));
            }
            visit(client as usize, &found[..k]);
        }
    })
}

/// The nearest sites of many clients: for one client after another, `k` entries, nearest first.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NearestTable {
    /// In metres.
    pub distances: Vec<f64>,
    /// Indices into [`Sites::points`].
    pub sites: Vec<u32>,
}

fn zeros<T: Clone + Default>(clients: usize, k: usize) -> Result<Vec<T>> {
    // A reservation can fail with an error. Fresh zeros cost nothing until they are written.
    let length = clients
        .checked_mul(k)
        .filter(|&length| Vec::<T>::new().try_reserve_exact(length).is_ok());
    let length = length
        .ok_or_else(|| invalid!("{clients} `clients` at `k` {k} need more memory than there is"))?;
    Ok(vec![T::default(); length])
}

/// What [`nearest_sites`] finds, as a table and on all threads.
///
/// # Errors
/// Fails unless `k` is from 1 to the number of sites, if a client is not a finite point, if the
/// table does not fit in memory, and if `progress` cancels.
pub fn nearest_table(
    sites: &Sites,
    clients: &[Point],
    k: usize,
    progress: &Progress,
) -> Result<NearestTable> {
    require!(
        (1..=sites.len()).contains(&k),
        "`k` must be from 1 to the number of `sites`, {}, not {k}",
        sites.len()
    );
    let mut table = NearestTable {
        distances: zeros(clients.len(), k)?,
        sites: zeros(clients.len(), k)?,
    };
    let share = clients.len().div_ceil(rayon::current_num_threads());
    let step = share.min(NEIGHBOURS_PER_STEP / k).max(1);
    let rows = (table.distances.par_chunks_mut(step * k)).zip(table.sites.par_chunks_mut(step * k));
    rows.zip(clients.par_chunks(step))
        .try_for_each(|((distances, indices), clients)| {
            progress.check()?;
            nearest_sites(sites, clients, k, |client, neighbours| {
                let row = distances[client * k..]
                    .iter_mut()
                    .zip(&mut indices[client * k..]);
                for ((distance, index), neighbour) in row.zip(neighbours) {
                    (*distance, *index) = (neighbour.distance.get(), neighbour.site as u32);
                }
            })
        })?;
    Ok(table)
}
