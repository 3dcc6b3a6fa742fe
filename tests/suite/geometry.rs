use std::f64::consts::PI;

use cachescape::Stop;
use cachescape::evaluate::{Method, Scene, evaluate};
use cachescape::geometry::*;
use geo::{Destination, Distance, Geodesic, GeodesicArea};
use proptest::prelude::*;

use crate::common::*;

/// Scattered, clustered, lattice, collinear and coincident points, near the origin or far from it.
pub fn points(most: usize) -> impl Strategy<Value = Vec<Point>> {
    (
        0..6,
        prop::sample::select(vec![0.0, 5e6]),
        prop::collection::vec((0.0..1000.0, 0.0..1000.0), 0..most),
    )
        .prop_map(|(kind, offset, raw)| {
            let place = |(x, y): (f64, f64)| match kind {
                0 => (x, y),
                1 => ((x / 100.0).floor() * 100.0, (y / 100.0).floor() * 100.0),
                2 => (x, 2.0 * x),
                3 => (x.round(), 500.0),
                4 => (250.0, 250.0),
                _ => (
                    (x / 300.0).floor() * 300.0 + x % 1.0,
                    (y / 300.0).floor() * 300.0 + y % 1.0,
                ),
            };
            raw.into_iter()
                .map(place)
                .map(|(x, y)| Point::new(x + offset, y))
                .collect()
        })
}

pub fn distance(a: Point, b: Point) -> f64 {
    ((a.x - b.x).powi(2) + (a.y - b.y).powi(2)).sqrt()
}

pub fn scan(sites: &[Point], client: Point) -> Vec<f64> {
    let mut distances: Vec<f64> = sites.iter().map(|&site| distance(site, client)).collect();
    distances.sort_by(f64::total_cmp);
    distances
}

fn kernel_equals_scan(sites: &Sites, clients: &[Point], k: usize) {
    let expected: Vec<Vec<f64>> = clients
        .iter()
        .map(|&client| scan(sites.points(), client).into_iter().take(k).collect())
        .collect();
    for set in [
        InstructionSet::Best,
        InstructionSet::Scalar,
        InstructionSet::Avx2,
        InstructionSet::Avx512,
    ] {
        let mut found = vec![vec![f64::NAN]; clients.len()];
        match nearest_distances(sites, clients, k, set, |client, distances| {
            found[client] = distances.to_vec()
        }) {
            Ok(()) => assert!(found == expected, "{set:?}, k = {k}"),
            Err(error) => assert!(
                matches!(set, InstructionSet::Avx2 | InstructionSet::Avx512),
                "{error}"
            ),
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_kernel_gives_the_bits_of_a_linear_scan(
        sites in points(300),
        clients in points(200),
        k in prop_oneof![0..4_usize, 4..70_usize, Just(500)],
    ) {
        kernel_equals_scan(&planar(sites), &clients, k);
    }

    #[test]
    fn walking_outwards_equals_a_linear_scan(
        points in points(300),
        x in -100.0..1100.0,
        y in -100.0..1100.0,
    ) {
        let (sites, client) = (planar(points.clone()), Point::new(x, y));
        let walk: Vec<Neighbour> = sites.outwards(client).unwrap().collect();
        prop_assert_eq!(
            walk.iter()
                .map(|site| site.distance.get())
                .collect::<Vec<_>>(),
            scan(&points, client)
        );
        prop_assert!(
            walk.iter()
                .all(|site| distance(points[site.site], client) == site.distance.get())
        );
        let spacings = points
            .iter()
            .filter_map(|&site| scan(&points, site).get(1).copied());
        prop_assert!(
            sites
                .spacings()
                .iter()
                .map(|spacing| spacing.get())
                .eq(spacings)
        );
    }
}

#[test]
fn the_kernel_is_exact_with_clients_far_denser_and_far_sparser_than_the_sites() {
    for (sites, clients) in [(20.0, 4000.0), (8000.0, 60.0)] {
        let (sites, clients) = (
            drawn("thomas:size=30,spread=20", sites, 1500.0, 1),
            drawn("poisson", clients, 1500.0, 2),
        );
        [1, 2, 17, 128]
            .into_iter()
            .for_each(|k| kernel_equals_scan(&sites, clients.points(), k));
    }
}

#[test]
fn positions_that_are_not_finite_are_refused() {
    let nowhere = Point::new(f64::NAN, 0.0);
    assert!(Sites::new(Frame::PLANAR, vec![nowhere]).is_err());
    assert!(planar(vec![]).outwards(nowhere).is_err());
    assert!(ClientPoints::new(Frame::PLANAR, [(nowhere, 1.0)]).is_err());
}

fn lonlat(point: geo::Point) -> LonLat {
    LonLat::new((point.x() + 540.0) % 360.0 - 180.0, point.y()).unwrap()
}

#[test]
fn distances_follow_the_geodesic_over_a_continent_near_the_pole_and_across_the_antimeridian() {
    for (centre, spread) in [
        ((13.4, 52.5), 3e4),
        ((118.0, -2.0), 2.6e6),
        ((90.0, 55.0), 4.5e6),
        ((15.6, 78.2), 1.5e6),
        ((180.0, -17.0), 5e5),
        ((0.0, 90.0), 1e6),
    ] {
        let frame = Frame::centred_on(LonLat::new(centre.0, centre.1).unwrap());
        for step in 0..200 {
            let step = f64::from(step);
            let client = Geodesic.destination(centre.into(), 37.0 * step, spread * step / 200.0);
            let site = Geodesic.destination(client, 101.0 * step, 5.0 + 100.0 * step);
            let (at, sites) = (
                frame.project(lonlat(client)).unwrap(),
                Sites::new(frame, vec![frame.project(lonlat(site)).unwrap()]).unwrap(),
            );
            close(
                sites.outwards(at).unwrap().next().unwrap().distance.get(),
                Geodesic.distance(client, site),
                1e-3,
                (centre, step),
            );
            let back = frame.unproject(at).unwrap();
            assert!(Geodesic.distance(client, geo::Point::new(back.lon(), back.lat())) < 1e-4);
        }
    }
}

/// One site misses all clients but those in its disc, whose share is the disc's over the true area,
/// wherever it is.
#[test]
fn clients_are_uniform_by_true_area() {
    for (west, south, east, north, range) in [
        (-10.0, 30.0, 50.0, 78.0, 20e3),
        (10.0, 77.0, 30.0, 80.0, 20e3),
        (177.0, -19.0, -178.0, -16.0, 20e3),
    ] {
        let unwrapped = if east < west { east + 360.0 } else { east };
        let frame = Frame::centred_on(lonlat(
            (0.5 * (west + unwrapped), 0.5 * (south + north)).into(),
        ));
        let region = Region::between(
            frame,
            LonLat::new(west, south).unwrap(),
            LonLat::new(east, north).unwrap(),
        )
        .unwrap();
        let along = |lat: f64| {
            (0..=2000).map(move |step| (west + (unwrapped - west) * f64::from(step) / 2000.0, lat))
        };
        let area = geo::Polygon::new(along(south).chain(along(north).rev()).collect(), vec![])
            .geodesic_area_unsigned();
        close(region.area_km2() * 1e6, area, 1e-5, (west, south));

        let sites = Sites::new(
            frame,
            vec![
                frame
                    .project(lonlat((west + 1.2, south + 0.5).into()))
                    .unwrap(),
            ],
        )
        .unwrap();
        let clients = Clients::from(region);
        let row = evaluate(
            &Scene::sites(&sites, &clients),
            &question("ideal", &[1], range),
            Method::Average,
            &effort(Stop::Samples(8_000_000), 1),
        )
        .unwrap()[0];
        let disc = PI * range * range / area;
        share_agrees(row.miss, 1.0 - disc, (west, south));
        assert!(row.miss.estimate().standard_error() < 0.03 * disc);
    }
}

#[test]
fn a_region_is_the_union_of_its_polygons_less_their_holes() {
    let ring = |x: f64, y: f64, side: f64| {
        [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)]
            .map(|(dx, dy)| Point::new(x + dx, y + dy))
            .to_vec()
    };
    let backwards: Vec<Point> = ring(500.0, 0.0, 1000.0).into_iter().rev().collect();
    let region = Region::from_polygons(
        Frame::PLANAR,
        &[
            vec![ring(0.0, 0.0, 1000.0), ring(100.0, 100.0, 200.0)],
            vec![backwards],
            vec![ring(3000.0, 0.0, 100.0)],
        ],
    )
    .unwrap();
    close(region.area_km2(), 1.5 - 0.04 + 0.01, 1e-6, "area");
    let inside = [
        (50.0, 50.0),
        (200.0, 200.0),
        (750.0, 500.0),
        (2000.0, 50.0),
        (3050.0, 50.0),
    ]
    .map(|(x, y)| region.contains(Point::new(x, y)));
    assert_eq!(inside, [true, false, true, false, true]);

    // A site in the middle of the hole reaches 150 m: all of its disc is in the region but for the
    // hole.
    let (sites, clients) = (
        planar(vec![Point::new(200.0, 200.0)]),
        Clients::from(region),
    );
    let row = evaluate(
        &Scene::sites(&sites, &clients),
        &question("ideal", &[1], 150.0),
        Method::Average,
        &effort(Stop::Samples(200_000), 1),
    )
    .unwrap()[0];
    share_agrees(
        row.miss,
        1.0 - (PI * 150.0 * 150.0 - 200.0 * 200.0) / 1.47e6,
        "miss",
    );
}

#[test]
fn a_hairline_gap_between_districts_is_no_edge() {
    let district = |from: f64, to: f64| {
        vec![
            [(from, 0.0), (to, 0.0), (to, 5000.0), (from, 5000.0)]
                .map(|(x, y)| Point::new(x, y))
                .to_vec(),
        ]
    };
    let rings = |gap: f64| {
        Region::from_polygons(
            Frame::PLANAR,
            &[district(0.0, 3000.0), district(3000.0 + gap, 6000.0)],
        )
        .unwrap()
        .rings()
        .len()
    };
    assert_eq!((rings(0.2), rings(10.0)), (1, 2));
}

#[test]
fn the_default_region_keeps_three_spacings_from_the_edge_and_a_quarter_of_the_area() {
    let lattice = |side: u32| {
        planar(
            (0..side * side)
                .map(|at| Point::new(100.0 * f64::from(at % side), 100.0 * f64::from(at / side)))
                .collect(),
        )
    };
    close(
        Region::inside_hull(&lattice(50)).unwrap().area_km2(),
        (4.9_f64 - 6.0 * 4.9 / 50.0).powi(2),
        1e-6,
        "many sites",
    );
    close(
        Region::inside_hull(&lattice(3)).unwrap().area_km2(),
        0.01,
        1e-6,
        "few sites",
    );
    assert!(
        Region::inside_hull(&planar(
            (0..5).map(|at| Point::new(at.into(), at.into())).collect()
        ))
        .is_err()
    );
}
