//! Radio links in `eval`, `map` and `catalogue`: their messages, figures and refusals.

use std::f64::consts::FRAC_2_PI;

use crate::common::*;

const CITY: &str = "--sites city.csv --region city.geojson --precision 0.005";

#[test]
fn a_sweep_of_thresholds_is_drawn_with_its_shift_from_poisson() {
    let folder = Folder::new();
    let (_, notes) =
        folder.run("eval --process hex --link sinr --min-sinr -4..8:4 --precision 0.002 --out out");
    // A triangular lattice lies 3.5 dB above Poisson at the median.
    let shift = notes
        .split("lies ")
        .nth(1)
        .unwrap()
        .split(" dB above Poisson's")
        .next()
        .unwrap();
    assert!(
        (shift.parse::<f64>().unwrap() - 3.5).abs() <= 0.15,
        "{notes}"
    );
    assert!(
        folder
            .read("out/report.html")
            .contains(&format!("{shift} dB above"))
    );
    assert!(folder.read("out/hit.svg").contains("min SINR (dB)"));
    assert!(
        !folder.path("out/wait.svg").exists() && !folder.read("out/report.html").contains("NaN")
    );
}

#[test]
fn a_k_that_can_never_be_served_misses_exactly_and_gets_advice() {
    let folder = Folder::new();
    let line = "eval --link sinr --min-sinr -3 --k 2,3 --scheme ideal --precision 0.01";
    let rows = folder.rows(line);
    assert!(rows[0].num("miss") < 1.0);
    assert_eq!((rows[1].num("miss"), rows[1].num("miss_se")), (1.0, 0.0));
    let advice = "at most 2 sites are usable, so a --k above 2 always misses";
    let notes = folder.run(line).1;
    assert!(
        notes.contains(advice) && notes.contains("lower --min-sinr or raise --reuse"),
        "{notes}"
    );
    assert!(
        !folder
            .run(&format!("{line} --reuse 2"))
            .1
            .contains("always misses")
    );
    assert_eq!(
        folder
            .rows("eval --link sinr --method theory --scheme ideal --reuse 3")
            .len(),
        3
    );
}

#[test]
fn the_edge_of_the_data_and_mixed_operators_get_warnings() {
    let folder = Folder::new();
    let warns = |flags: &str| {
        let notes = folder.run(&format!("eval --link sinr {flags}")).1;
        ["beyond the edge of the data", "choose one with --where"]
            .map(|words| notes.contains(words))
    };
    assert_eq!(warns(&format!("{CITY} --path-loss 3")), [true, true]);
    assert_eq!(
        warns(&format!("{CITY} --path-loss 8 --where net=1")),
        [false, false]
    );
    assert!(
        folder
            .run(&format!("eval {CITY} --k 1 --link faded --shadowing 16"))
            .1
            .contains("past the edge")
    );
}

#[test]
fn a_map_has_the_value_of_eval_at_its_client() {
    let folder = Folder::new();
    folder.write("one.csv", "lon,lat\n-30.003,45.002\n");
    for (link, show) in [
        ("faded --shadowing 6 --range 200", "miss"),
        ("faded --range 200", "wait"),
        ("sinr", "miss"),
    ] {
        let flags =
            format!("--sites city.csv --clients one.csv --link {link} --k 1 --scheme ideal");
        let mapped = folder.rows(&format!("map {flags} --show {show} --out map.svg"));
        close(
            mapped[0].num("lowest"),
            folder.rows(&format!("eval {flags}"))[0].num(show),
            1e-4,
            link,
        );
    }
}

#[test]
fn a_catalogue_of_whole_files_is_the_coverage_times_what_is_stored() {
    let folder = Folder::new();
    let flags = "--files 100 --zipf 0 --capacity 30 --policy popular,optimal";
    for row in folder.rows(&format!("catalogue {flags} --link sinr")) {
        close(row.num("hit"), 0.3 * FRAC_2_PI, 1e-9, &row);
        assert_eq!(
            [row.text("wait"), row.text("range"), row.text("min_sinr")],
            ["", "", "0"]
        );
    }
    // Every site has a file with the chance 0.3, as if the others were absent.
    for link in ["faded --shadowing 6 --range 200", "sinr --min-sinr -8"] {
        let own = &folder.rows(&format!(
            "catalogue {CITY} --link {link} --files 100 --zipf 0 --capacity 30 --policy uniform"
        ))[0];
        let one = &folder.rows(&format!(
            "eval {CITY} --link {link} --k 1 --scheme ideal --availability 0.3 --seed 2"
        ))[0];
        within_errors(
            (own.num("hit"), own.num("hit_se").hypot(one.num("miss_se"))),
            one.num("hit"),
            MAX_SHARE_ERROR,
            link,
        );
        close(own.num("poisson_hit"), one.num("poisson_hit"), 1e-9, link);
    }
}

#[test]
fn bad_links_and_pairings_get_a_clear_error() {
    let folder = Folder::new();
    for (line, words) in [
        (
            "eval --link sinr --path-loss 2",
            "needs a --path-loss above 2",
        ),
        ("eval --link faded --shadowing -1", "--shadowing must lie"),
        ("eval --link sinr --load 0", "--load must be above 0"),
        ("eval --link sinr --reuse 0", "--reuse must be from 1"),
        ("eval --link sinr --min-sinr 99", "--min-sinr must lie"),
        ("eval --link sinr --noise-range 0", "--noise-range must be"),
        (
            "eval --link sinr --min-sinr -30 --method theory",
            "use --method average",
        ),
        (
            "eval --link sinr --range 300",
            "--range has no effect with --link sinr",
        ),
        (
            "eval --shadowing 8",
            "--shadowing has no effect unless --link",
        ),
        ("eval --link faded --min-sinr 3", "--min-sinr has no effect"),
        (
            "eval --link faded --speed 1 --deadline 9",
            "--link faded does not go with movement",
        ),
        (
            "eval --link faded --sites city.csv --method exact",
            "does not go with --method exact",
        ),
        (
            "map --link sinr --show gaps --out m.svg",
            "does not go with --show gaps",
        ),
        ("map --link sinr --show wait --out m.svg", "has no wait"),
        (
            "catalogue --link faded --policy lru",
            "does not go with --policy lru",
        ),
        (
            "catalogue --link sinr --policy greedy",
            "does not go with --policy greedy",
        ),
    ] {
        folder.fails(line, 2, &[words]);
    }
}
