//! Whether a result says more about the edge of the data than about the network.

use super::warning::Warning;
use crate::geometry::{Clients, Region, Sites};
use crate::{Metres, Result};

/// Clients with no site within this distance, or within their reach, are somewhere else.
const ELSEWHERE: f64 = 25_000.0;
/// The share of the clients that may reach past the sites' hull without a warning.
const MAX_SHARE_PAST_EDGE: f64 = 0.05;

/// The default region lies among the sites, so only given clients can be somewhere else.
pub(super) fn warning(
    sites: &Sites,
    clients: &Clients,
    are_given: bool,
    reach: Metres,
) -> Result<Option<Warning>> {
    let far = Metres(reach.get().max(ELSEWHERE));
    if are_given && clients.try_share_farther_than(sites, far)? == 1.0 {
        return Ok(Some(Warning::NoSiteNearClients));
    }
    let share = match Region::hull(*sites.frame(), sites.points()) {
        Ok(hull) => clients.try_share_near_edge(&hull, reach)?,
        Err(_) => 1.0,
    };
    Ok((share > MAX_SHARE_PAST_EDGE).then_some(Warning::PastEdge { share, reach }))
}
