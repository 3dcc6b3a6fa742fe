use std::collections::HashSet;

use cachescape::coding::{Field, Placement};
use cachescape::geometry::Point;
use cachescape::retrieval::{Fetch, label_nearest, nearest_k, until_full_rank};
use proptest::prelude::*;

use crate::common::*;
use crate::geometry::{distance, points, scan};

fn distances(used: &[Fetch]) -> Vec<f64> {
    used.iter().map(|fetch| fetch.distance.get()).collect()
}

/// Shift and add, reduced by x^2 + x + 1 for GF(4) and x^4 + x + 1 for GF(16).
fn product(a: u16, b: u16, order: u16) -> u16 {
    let modulus = match order {
        2 => 3,
        4 => 7,
        _ => 19,
    };
    (0..4)
        .fold((0, a), |(sum, a), bit| {
            (
                sum ^ (a * (b >> bit & 1)),
                if a << 1 >= order {
                    a << 1 ^ modulus
                } else {
                    a << 1
                },
            )
        })
        .0
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn nearest_k_equals_a_linear_scan(points in points(100), x in 0.0..1000.0, k in 1..30_u32) {
        let client = Point::new(x, 400.0);
        let expected: Vec<f64> = scan(&points, client).into_iter().take(k as usize).collect();
        prop_assert_eq!(
            distances(&nearest_k(&planar(points), client, k).unwrap()),
            expected
        );
    }

    #[test]
    fn label_nearest_equals_a_scan_for_each_label(
        points in points(100),
        x in 0.0..1000.0,
        k in 1..8_u32,
        spare in 0..4_u32,
        seed: u64,
    ) {
        let (client, placement) = (
            Point::new(x, 400.0),
            Placement::random(points.len(), k + spare, seed).unwrap(),
        );
        let holders = |label: u32| {
            (0..points.len())
                .filter(|&site| placement.held_by(site) == [label])
                .map(|site| points[site])
                .collect::<Vec<_>>()
        };
        let mut expected: Vec<f64> = (0..k + spare)
            .filter_map(|label| scan(&holders(label), client).first().copied())
            .collect();
        expected.sort_by(f64::total_cmp);
        expected.truncate(k as usize);
        let used = label_nearest(&planar(points.clone()), &placement, client, k).unwrap();
        prop_assert_eq!(distances(&used), expected);
        prop_assert!(
            used.iter()
                .all(|fetch| placement.held_by(fetch.site) == [fetch.label.unwrap()])
        );
    }

    /// The span is listed vector by vector. Which of two tied caches is taken does not change the
    /// distances.
    #[test]
    fn full_rank_equals_a_scan_that_lists_the_span(
        points in points(40),
        vectors in prop::collection::vec(any::<[u16; 3]>(), 40),
        order in prop::sample::select(vec![2_u16, 4, 16]),
        x in 0.0..1000.0,
    ) {
        let (client, vector) = (Point::new(x, 400.0), |site: usize| {
            vectors[site].map(|entry| entry % order)
        });
        let mut by_distance: Vec<usize> = (0..points.len()).collect();
        by_distance
            .sort_by(|&a, &b| distance(points[a], client).total_cmp(&distance(points[b], client)));
        let (mut span, mut expected) = (HashSet::from([[0_u16; 3]]), vec![]);
        for site in by_distance {
            if !span.contains(&vector(site)) {
                expected.push(distance(points[site], client));
                span = span
                    .iter()
                    .flat_map(|old| {
                        (0..order).map(move |factor| {
                            [0, 1, 2].map(|at| old[at] ^ product(vector(site)[at], factor, order))
                        })
                    })
                    .collect();
            }
        }
        let used = until_full_rank(
            &planar(points),
            Field::new(order.into()).unwrap(),
            |site, out| out.copy_from_slice(&vector(site)),
            client,
            3,
        )
        .unwrap();
        prop_assert_eq!(distances(&used), expected);
    }
}

#[test]
fn a_coefficient_outside_the_field_is_an_error() {
    let sites = planar(vec![Point::new(0.0, 0.0)]);
    assert!(
        until_full_rank(
            &sites,
            Field::GF256,
            |_, out| out.fill(256),
            Point::new(1.0, 1.0),
            2
        )
        .is_err()
    );
}
