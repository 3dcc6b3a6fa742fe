//! A start for the search where few sites get a cache: groups of `k` neighbours, chosen greedily.
//!
//! Nobody is served until `k` caches stand together, so moving one cache at a time cannot take a
//! group to a better place.

use std::collections::{BTreeSet, BinaryHeap};

use super::training::Training;

/// The clients that have every site of a group in range.
fn served_by<'a>(training: &'a Training, group: &'a [u32]) -> impl Iterator<Item = usize> + 'a {
    let reaches = |site: u32, client: u32| {
        training
            .clients_of
            .of(site as usize)
            .binary_search_by_key(&client, |link| link.other)
            .is_ok()
    };
    let candidates = training
        .clients_of
        .of(group[0] as usize)
        .iter()
        .map(|link| link.other);
    candidates
        .filter(move |&client| group[1..].iter().all(|&site| reaches(site, client)))
        .map(|client| client as usize)
}

/// Sites for the caches, `k` at a time, each group serving the most clients that are not served
/// yet. The groups tried are the clients' nearest `k` sites. There may be fewer sites than caches.
pub(super) fn greedy_groups(training: &Training) -> Vec<usize> {
    let nearest = |client: usize| {
        let mut group: Vec<u32> = training
            .sites_of
            .of(client)
            .get(..training.k)?
            .iter()
            .map(|link| link.other)
            .collect();
        group.sort_unstable();
        Some(group)
    };
    let groups: BTreeSet<Vec<u32>> = (0..training.clients.len()).filter_map(nearest).collect();
    // A group's gain only falls, so an old one is a bound. The bits of a positive number order as
    // it does.
    let mut by_gain: BinaryHeap<(u32, &[u32])> =
        groups.iter().map(|group| (u32::MAX, &group[..])).collect();
    let mut unserved: Vec<f32> = training
        .clients
        .iter()
        .map(|client| client.weight)
        .collect();
    let (mut chosen, mut taken) = (vec![], BTreeSet::new());
    while chosen.len() + training.k <= training.caches
        && let Some((bound, group)) = by_gain.pop()
    {
        let gain: f32 = served_by(training, group)
            .map(|client| unserved[client])
            .sum();
        if gain <= 0.0 || group.iter().any(|site| taken.contains(site)) {
            continue;
        }
        if gain.to_bits() < bound {
            by_gain.push((gain.to_bits(), group));
            continue;
        }
        served_by(training, group).for_each(|client| unserved[client] = 0.0);
        taken.extend(group.iter().copied());
        chosen.extend(group.iter().map(|&site| site as usize));
    }
    chosen
}
