use std::f64::consts::PI;

use cachescape::Density;
use cachescape::coding::{Field, Scheme};
use cachescape::theory::{Poisson, coding_gain, coding_gain_limit};

use crate::common::*;

#[test]
fn theory_meets_the_reference_to_nine_digits() {
    let folder = Folder::new();
    for expected in reference("retrieval-poisson.csv") {
        let names = [
            "scheme",
            "k",
            "density",
            "range",
            "cap",
            "exponent",
            "availability",
            "lifetime",
            "interval",
        ];
        let flags: String = names
            .iter()
            .filter(|name| !expected.text(name).is_empty())
            .map(|name| format!(" --{name} {}", expected.text(name)))
            .collect();
        let row = &folder.rows(&format!("eval --method theory{flags}"))[0];
        for column in ["wait", "miss"] {
            close(row.num(column), expected.num(column), 1e-9, &flags);
        }
    }
}

#[test]
fn a_miss_of_one_percent_allows_4_uncoded_parts_and_17_coded() {
    let (csv, _) = Folder::new().run("eval --method theory --target-miss 0.01 --format csv");
    assert_eq!(csv, "scheme,range,max_k\nuncoded,700,4\ncoded:256,700,17\n");
}

#[test]
fn with_a_far_cap_the_wait_is_that_of_corollary_1() {
    for (exponent, k) in [(1.0, 1), (2.0, 7), (3.5, 300)] {
        let model = Poisson::new(Density::SOURCE_PAPER, m(700.0), m(1e6), exponent).unwrap();
        let (uncoded, ideal) = (
            model.expect(Scheme::Uncoded, k).unwrap().wait,
            model.expect(Scheme::Mds(1_000_000), k).unwrap().wait,
        );
        close(
            model.uncoded_wait_without_cap(k).unwrap(),
            uncoded,
            1e-10,
            (exponent, k),
        );
        close(
            model.ideal_wait_without_cap(k).unwrap(),
            model.expect(Scheme::Ideal, k).unwrap().wait,
            1e-10,
            (exponent, k),
        );
        close(
            coding_gain(k, exponent).unwrap(),
            uncoded / ideal,
            1e-3,
            (exponent, k),
        );
    }
}

#[test]
fn the_gain_rises_to_the_published_limits() {
    for (exponent, limit) in [
        (1.0, 0.75 * PI.sqrt()),
        (2.0, 2.0),
        (3.0, 15.0 / 8.0 * PI.sqrt()),
    ] {
        close(coding_gain_limit(exponent).unwrap(), limit, 1e-12, exponent);
        close(
            coding_gain(10_000, exponent).unwrap(),
            limit,
            1e-3,
            exponent,
        );
    }
}

#[test]
fn the_bound_of_theorem_2_is_as_loose_as_stated() {
    let model = Poisson::new(Density::SOURCE_PAPER, m(700.0), m(700.0), 2.0).unwrap();
    let ideal = model.expect(Scheme::Ideal, 10).unwrap().wait;
    close(
        model.coded_wait_bound(10, Field::GF256).unwrap() - ideal,
        188_076.0,
        1e-5,
        "bound",
    );
    close(
        model.expect(Scheme::Coded(Field::GF256), 10).unwrap().wait - ideal,
        68.7,
        1e-3,
        "excess",
    );
}
