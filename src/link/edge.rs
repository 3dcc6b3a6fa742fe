//! Whether the edge of the data hides interferers.

use std::f64::consts::PI;

use super::model::{Interference, Propagation};
use crate::geometry::{Clients, Point, Region, Sites};

/// The clients that are looked at, and for each the sites that stand for all its interferers.
const PROBES: usize = 400;
const INTERFERERS: usize = 64;
/// The share of its interference that a client may lack.
const NOTABLE: f64 = 0.01;

/// The share of the clients for whom sites beyond the hull, as dense as those in it, could add more
/// than a hundredth to the interference and the noise.
pub(crate) fn share_that_lacks_interferers(
    sites: &Sites,
    clients: &Clients,
    propagation: &Propagation,
    interference: &Interference,
) -> f64 {
    let Ok(hull) = Region::hull(*sites.frame(), sites.points()) else {
        return 1.0;
    };
    let (per_m2, path_loss) = (
        1e-6 * sites.len() as f64 / hull.area_km2(),
        propagation.path_loss,
    );
    let beyond = |radius: f64| 2.0 * PI * per_m2 * radius.powf(2.0 - path_loss) / (path_loss - 2.0);
    let per_site = interference.load * propagation.moment(1.0) / f64::from(interference.reuse);
    let noise = interference
        .noise_range
        .map_or(0.0, |range| range.get().powf(-path_loss));
    let lacks = |client: Point| {
        // The nearest site is taken to serve.
        let others = sites.nearest_iter_squared(client).skip(1).take(INTERFERERS);
        let (near, last) = others.fold((0.0, 0.0), |(sum, _), (_, squared): (usize, f64)| {
            (sum + squared.powf(-0.5 * path_loss), squared.sqrt())
        });
        let edge = if hull.contains(client) {
            hull.distance_to_edge(client)
        } else {
            0.0
        };
        let known = near + (beyond(last) - beyond(edge)).max(0.0);
        per_site * beyond(edge) > NOTABLE * (per_site * known + noise)
    };
    let probes = clients.equal_sample(PROBES, 0);
    probes.iter().filter(|(client, _)| lacks(*client)).count() as f64 / probes.len().max(1) as f64
}
