//! The queries that say which sites are near, against brute force.

use cachescape::geometry::{
    Frame, InstructionSet, LonLat, Point, Rect, Sites, nearest_distances, nearest_sites,
    nearest_table,
};
use cachescape::process::Process;
use cachescape::{Density, Metres};

/// Uniform points in 1 km² far from the frame's centre, where its scale is not 1.
fn scatter(count: f64, seed: u64) -> Vec<Point> {
    let window = Rect::new(Point::new(3e5, 0.0), Point::new(3.01e5, 1e3)).unwrap();
    Process::Binomial
        .draw(Density::per_km2(count).unwrap(), window, seed)
        .unwrap()
}

fn layouts() -> [Sites; 2] {
    let berlin = Frame::centred_on(LonLat::new(13.4, 52.5).unwrap());
    [Frame::PLANAR, berlin].map(|frame| Sites::new(frame, scatter(200.0, 1)).unwrap())
}

/// Every site with its distance, nearest first.
fn brute_force(sites: &Sites, client: Point) -> Vec<(usize, f64)> {
    let scale = sites.frame().scale(client);
    let distance = |site: &Point| (site.x - client.x).hypot(site.y - client.y) / scale;
    let mut all: Vec<_> = sites.points().iter().map(distance).enumerate().collect();
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    all
}

#[test]
fn the_nearest_sites_are_those_of_brute_force_with_the_kernels_distances() {
    let clients = scatter(150.0, 2);
    for sites in layouts() {
        for k in [0, 1, 2, 7, 8, 9, 16, 31, 200, usize::MAX] {
            let mut found = vec![None; clients.len()];
            nearest_sites(&sites, &clients, k, |client, neighbours| {
                assert!(found[client].replace(neighbours.to_vec()).is_none());
            })
            .unwrap();
            let found: Vec<_> = found.into_iter().map(Option::unwrap).collect();
            for (neighbours, &client) in found.iter().zip(&clients) {
                assert_eq!(neighbours.len(), k.min(sites.len()));
                for (neighbour, (site, distance)) in
                    neighbours.iter().zip(brute_force(&sites, client))
                {
                    assert_eq!(neighbour.site, site);
                    assert!((neighbour.distance.get() - distance).abs() < 1e-9);
                }
            }
            let same_bits = |client: usize, distances: &[f64]| {
                let own = found[client].iter().map(|near| near.distance.get());
                assert_eq!(own.collect::<Vec<_>>(), distances);
            };
            nearest_distances(&sites, &clients, k, InstructionSet::Best, same_bits).unwrap();
        }
    }
}

#[test]
fn ties_and_near_ties_are_ordered_by_distance_and_then_by_index() {
    let lattice = |side: i32, step: f64| {
        (0..side * side)
            .map(move |i| Point::new(step * f64::from(i % side), step * f64::from(i / side)))
    };
    // Each site stands twice, and a third time a nanometre off.
    let nudged = lattice(9, 64.0).map(|at| Point::new(at.x + 1e-9, at.y));
    let points = nudged.chain(lattice(9, 64.0)).chain(lattice(9, 64.0));
    let sites = Sites::new(Frame::PLANAR, points.collect()).unwrap();
    for clients in [lattice(33, 16.0), lattice(3, 200.0)].map(Vec::from_iter) {
        for k in [1, 2, 3, 12, 242, 243] {
            let table = nearest_table(&sites, &clients, k, &Default::default()).unwrap();
            for (found, client) in table.sites.chunks(k).zip(&clients) {
                let distance = |site: Point| {
                    ((site.x - client.x).powi(2) + (site.y - client.y).powi(2)).sqrt()
                };
                let mut all: Vec<u32> = (0..sites.len() as u32).collect();
                all.sort_by_key(|&site| distance(sites.points()[site as usize]).to_bits());
                assert_eq!(found, &all[..k], "{client:?}");
            }
        }
    }
}

#[test]
fn the_sites_within_a_distance_include_one_exactly_at_it() {
    for sites in layouts() {
        for (rank, client) in scatter(150.0, 3).into_iter().enumerate() {
            let last = sites.nearest_iter(client).unwrap().nth(rank).unwrap();
            let found = sites.within_distance(client, last.distance).unwrap();
            let expected = brute_force(&sites, client).into_iter().take(rank + 1);
            assert!(
                found
                    .iter()
                    .map(|near| near.site)
                    .eq(expected.map(|near| near.0))
            );
            assert_eq!(found[rank], last);
        }
    }
}

#[test]
fn equal_sites_stay_apart_and_a_client_must_be_a_point() {
    let (here, nowhere) = (Point::new(1.0, 2.0), Point::new(f64::NAN, 0.0));
    let sites = Sites::new(Frame::PLANAR, vec![here; 40]).unwrap();
    let found = sites.within_distance(here, Metres::default()).unwrap();
    assert!(found.iter().map(|near| near.site).eq(0..40));
    assert!(sites.within_distance(nowhere, Metres::default()).is_err());
    assert!(nearest_sites(&sites, &[here, nowhere], 1, |_, _| panic!()).is_err());
    let none = Sites::new(Frame::PLANAR, vec![]).unwrap();
    nearest_sites(&none, &[here], 3, |_, found| assert!(found.is_empty())).unwrap();
}

#[test]
fn a_large_layout_beside_a_far_stray_is_walked_in_order() {
    let mut points = scatter(20_000.0, 4);
    points.push(Point::new(-9e7, 0.0));
    let sites = Sites::new(Frame::PLANAR, points).unwrap();
    let corners = (0..49).map(|i| {
        Point::new(
            299_750.0 + 250.0 * f64::from(i % 7),
            250.0 * f64::from(i / 7 - 1),
        )
    });
    let clients: Vec<_> = corners.collect();
    let table = nearest_table(&sites, &clients, 300, &Default::default()).unwrap();
    for (&client, nearest) in clients.iter().zip(table.sites.chunks(300)) {
        let expected: Vec<_> = brute_force(&sites, client)
            .iter()
            .map(|near| near.0)
            .collect();
        let walk: Vec<_> = sites.nearest_iter(client).unwrap().collect();
        assert!(
            walk.iter()
                .map(|near| near.site)
                .eq(expected.iter().copied())
        );
        assert!(
            nearest
                .iter()
                .map(|&site| site as usize)
                .eq(expected[..300].iter().copied())
        );
        assert_eq!(
            sites.within_distance(client, walk[299].distance).unwrap(),
            walk[..300]
        );
    }
}
