//! Which sites are nearest, for many clients at once.

use super::{Neighbour, Point, Sites, hilbert_order};
use crate::Result;
use crate::error::require;

/// The `k` nearest sites of each client, nearest first, on one thread.
///
/// `visit` gets the client's index and its neighbours, which are fewer than `k` only if the sites
/// are. Clients are visited in spatial order. The neighbours are the first `k` of
/// [`Sites::nearest_iter`], with the same bits and the same order among equal distances. Where only
/// the distances are needed, [`nearest_distances`](super::nearest_distances) is faster.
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
    require!(
        u32::try_from(clients.len()).is_ok(),
        "{} clients are too many for one call",
        clients.len()
    );
    clients
        .iter()
        .try_for_each(|client| client.checked().map(drop))?;
    let mut neighbours = Vec::with_capacity(k.min(sites.len()));
    // In this order, one client after another reads the same nodes of the tree, which stay in the
    // cache.
    for client in hilbert_order(clients) {
        neighbours.clear();
        neighbours.extend(sites.nearest_iter(clients[client as usize])?.take(k));
        visit(client as usize, &neighbours);
    }
    Ok(())
}
