//! Joining near neighbours into one site.

use super::{Point, Sites};

/// Groups the sites, and returns the groups' centroids and each site's group.
///
/// In the sites' order, each one that is still free takes all free sites within `radius` metres of
/// itself. Members take no further sites, so a street of masts does not chain into one.
pub(crate) fn merge_within(sites: &Sites, radius: f64) -> (Vec<Point>, Vec<u32>) {
    const FREE: u32 = u32::MAX;
    let mut group_of = vec![FREE; sites.len()];
    let mut centroids = vec![];
    for (site, &leader) in sites.points().iter().enumerate() {
        if group_of[site] != FREE {
            continue;
        }
        let (mut centroid, mut members) = (leader, 0.0);
        sites.within(leader, radius, |other, _| {
            if group_of[other] == FREE {
                group_of[other] = centroids.len() as u32;
                members += 1.0;
                centroid = centroid.towards(sites.points()[other], 1.0 / members);
            }
        });
        centroids.push(centroid);
    }
    (centroids, group_of)
}
