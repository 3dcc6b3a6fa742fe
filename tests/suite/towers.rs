//! Tests on real tower files, which are not part of the project. Name their folder in `CACHESCAPE_TOWERS`, and run
//! `cargo test -- --ignored`.

use std::path::PathBuf;

use crate::common::*;

fn towers() -> PathBuf {
    std::path::absolute(
        std::env::var_os("CACHESCAPE_TOWERS")
            .expect("CACHESCAPE_TOWERS must name the folder of tower files"),
    )
    .unwrap()
}

/// Runs a command in which `@name` is a tower file.
fn run(line: &str) -> Vec<Row> {
    let folder = Folder::new();
    let words = line.split(' ').map(|word| {
        word.strip_prefix('@')
            .map_or(word.into(), |name| towers().join(name))
    });
    let output = folder.command("--format csv").args(words).output().unwrap();
    assert!(
        output.status.success(),
        "{line}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    rows(&output.stdout)
}

const BERLIN: &str =
    "--sites @germany_bnetza.csv.gz --where type=Mobilfunk --region @boundary_berlin.geojson";

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn every_file_is_read_as_expected() {
    for expected in rows(&std::fs::read(towers().join("expected.csv")).unwrap()) {
        let crs = if expected.text("crs").is_empty() {
            String::new()
        } else {
            format!(" --crs {}", expected.text("crs"))
        };
        let row = &run(&format!("sites @{}{crs}", expected.text("file")))[0];
        ["rows", "skipped", "sites"]
            .into_iter()
            .for_each(|column| assert_eq!(row.text(column), expected.text(column), "{expected:?}"));
        ["west", "south", "east", "north"]
            .into_iter()
            .for_each(|edge| {
                assert!(
                    (row.num(edge) - expected.num(edge)).abs() < 1e-6,
                    "{expected:?}"
                )
            });
        close(
            row.num("median_spacing"),
            expected.num("median_spacing"),
            1e-3,
            &expected,
        );
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn berlin_and_melbourne_meet_the_reference() {
    let berlin = run(&format!("eval {BERLIN} --k 1..20 --range 700"));
    let melbourne = run(
        "eval --sites @melbourne_eua_sites.csv --clients @melbourne_eua_users_generated.csv --range 300",
    );
    for expected in reference("retrieval-towers.csv") {
        let rows = if expected.text("case") == "berlin" {
            &berlin
        } else {
            &melbourne
        };
        let row = rows
            .iter()
            .find(|row| {
                ["scheme", "k"]
                    .iter()
                    .all(|column| row.text(column) == expected.text(column))
            })
            .unwrap();
        close(row.num("wait"), expected.num("wait"), 1e-3, &expected);
        assert!(
            (row.num("miss") - expected.num("miss")).abs() <= 1e-3,
            "{expected:?}"
        );
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn on_berlin_simulation_agrees_with_the_average() {
    let [average, simulate] = ["average", "simulate"].map(|method| {
        run(&format!(
            "eval {BERLIN} --k 1,2,4,8 --method {method} --samples 500000"
        ))
    });
    for (a, b) in average.iter().zip(&simulate) {
        for column in ["wait", "miss"] {
            let error = a
                .num(&format!("{column}_se"))
                .hypot(b.num(&format!("{column}_se")));
            let largest = if column == "miss" {
                MAX_SHARE_ERROR
            } else {
                MAX_RELATIVE_ERROR * a.num(column)
            };
            within_errors((b.num(column), error), a.num(column), largest, (a, b));
        }
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn on_berlin_a_moving_client_meets_the_reference() {
    let expected = reference("encounters-berlin.csv");
    for setting in expected.chunk_by(|a, b| encounter_flags(a) == encounter_flags(b)) {
        let flags = encounter_flags(&setting[0]);
        for (method, precision) in [("average", 0.0004), ("simulate", 0.0007)] {
            let rows = run(&format!(
                "eval {BERLIN} {flags} --k 1,4,8,16 --method {method} --precision {precision}"
            ));
            assert_eq!(rows.len(), setting.len());
            for (row, expected) in rows.iter().zip(setting) {
                assert_eq!(row.text("k"), expected.text("k"));
                for column in ["miss", "device_share", "site_share", "origin_share"] {
                    assert!(
                        (row.num(column) - expected.num(column)).abs() <= 0.002,
                        "{column} {row:?}"
                    );
                }
                for column in ["delay", "wait", "cost"] {
                    close(row.num(column), expected.num(column), 0.003, (column, row));
                }
            }
        }
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn whole_countries_are_evaluated() {
    for sites in [
        "@germany_bnetza.csv.gz",
        "@france_arcep_lambert93.csv --crs EPSG:2154 --merge 10",
        "@indonesia_opencellid_noheader.csv",
    ] {
        let rows = run(&format!("eval --sites {sites} --k 1,4 --range 5km"));
        assert!(
            rows.iter().all(|row| row.num("miss") > 0.0
                && row.num("miss") < 1.0
                && row.num("wait_se") <= 1e-3 * row.num("wait")),
            "{sites}"
        );
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn on_berlin_the_search_closes_85_percent_of_the_gap() {
    for k in [4, 8] {
        let waits: Vec<f64> = run(&format!("place {BERLIN} --k {k}"))
            .iter()
            .map(|row| row.num("wait"))
            .collect();
        assert!(
            waits[0] - waits[1] >= 0.85 * (waits[0] - waits[2]),
            "k = {k}: {waits:?}"
        );
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn maps_of_all_germany_stay_under_5_mb() {
    let folder = Folder::new();
    for (flags, name) in [
        ("", "a.svg"),
        ("--voronoi", "b.svg"),
        ("--show miss", "c.svg"),
        ("", "d.geojson"),
        ("--show wait", "e.geojson"),
        ("--voronoi", "f.png"),
    ] {
        assert!(
            folder
                .command(&format!("map {flags} --out {name} --sites"))
                .arg(towers().join("germany_bnetza.csv.gz"))
                .output()
                .unwrap()
                .status
                .success()
        );
        assert!(
            folder.path(name).metadata().unwrap().len() < 5_000_000,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn a_shapefile_a_raster_and_a_bus_trace_are_read_as_they_come() {
    let cologne =
        "@germany_bnetza.csv.gz --where type=Mobilfunk --region @boundary_cologne_shapefile.zip";
    close(
        run(&format!("sites {cologne}"))[0].num("area"),
        405.011,
        1e-5,
        "Cologne",
    );
    let options = cachescape::input::ReadOptions::default();
    let harare = cachescape::input::read_population(
        towers().join("population_harare.tif"),
        &options,
        None,
        None,
    );
    assert_eq!(harare.unwrap().0.people().round(), 2_599_530.0);
    let buses =
        cachescape::input::read_trace(towers().join("../traces/liverpool_bus.csv"), &options, None);
    assert_eq!(buses.unwrap().1.len(), 16);
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn on_berlin_the_exact_method_meets_both_references() {
    let rows = run(&format!(
        "eval --method exact {BERLIN} --scheme uncoded,coded,ideal --range 700,2000"
    ));
    crate::exact::meets_reference("berlin", &rows, |_| 1e-4);
    for expected in reference("retrieval-towers.csv")
        .iter()
        .filter(|row| row.text("case") == "berlin")
    {
        let is_it = |row: &&Row| {
            ["range", "scheme", "k"]
                .iter()
                .all(|it| row.text(it) == expected.text(it))
        };
        let wait = rows.iter().find(is_it).unwrap().num("wait");
        within_errors(
            (expected.num("wait"), expected.num("wait_se")),
            wait,
            1e-3 * wait,
            expected,
        );
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn on_berlin_200_caches_beat_the_plain_greedy() {
    let city = "--sites @berlin_bnetza_derived.csv --region @boundary_berlin.geojson";
    let plan = &run(&format!("place {city} --caches 200 --minimize miss"))[1];
    // No choice can pass 200 discs of 700 m, over four times the city's 891.1 km².
    assert!(
        plan.num("hit") > 0.0675 && (plan.num("hit")..0.0864).contains(&plan.num("bound")),
        "{plan:?}"
    );
}

#[test]
#[ignore = "needs the tower files"]
fn a_catalogue_in_berlin_meets_the_reference() {
    let expected = reference("catalogue-berlin.csv");
    for (case, clients) in [
        ("centre", "--window 13.37,52.50,13.43,52.535"),
        ("city", "--region @boundary_berlin.geojson"),
    ] {
        let ask = |flags: &str| {
            run(&format!(
                "catalogue --sites @germany_bnetza.csv.gz --where type=Mobilfunk {clients} {flags}"
            ))
        };
        let mut found = ask(
            "--policy popular,uniform,proportional,optimal,greedy,best-response,lru,lru-one,lru-all,lazy:1",
        );
        found.extend(ask("--policy optimal,optimal-share --k 4,16"));
        for row in &found {
            let of = |policy: &str| {
                let is_alike = |it: &&Row| {
                    (it.text("case"), it.text("k"), it.text("policy"))
                        == (case, row.text("k"), policy)
                };
                expected.iter().find(is_alike).map(|it| it.num("hit"))
            };
            let allowed = if row.text("scheme") == "coded:256" {
                0.001
            } else {
                0.003
            };
            assert!(
                (row.num("hit") - of(row.text("policy")).unwrap()).abs() <= allowed,
                "{row:?}"
            );
            if let Some(che) = row.get("che_hit") {
                let name = format!("che-{}", row.text("policy").trim_start_matches("lru-"));
                assert!((che - of(&name).unwrap()).abs() <= 0.001, "{row:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs the tower files, and the traces beside them"]
fn one_lru_cache_has_the_known_hits_on_real_traces() {
    for (trace, hits) in [
        ("web07", [12841, 25427, 38368]),
        ("web12", [13863, 34631, 61882]),
    ] {
        let one = "--sites @berlin_bnetza_derived.csv --window 13.4,52.5,13.400001,52.500001";
        let rows = run(&format!(
            "catalogue {one} --requests @../traces/{trace}.csv --policy lru --capacity 10,100,1000"
        ));
        let counted: Vec<u32> = rows
            .iter()
            .map(|row| (row.num("hit") * row.num("requests")).round() as u32)
            .collect();
        assert_eq!(counted, hits);
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn radio_links_meet_the_reference() {
    for (flags, expected) in link_cases(&reference("links-towers.csv")) {
        let place = match expected[0].text("case") {
            "berlin" => BERLIN,
            _ => "--sites @melbourne_eua_sites.csv --clients @melbourne_eua_users_generated.csv",
        };
        let rows = run(&format!("eval {place} {flags}"));
        for expected in expected {
            let row = same_case(&rows, expected);
            for (column, allowed) in [
                ("miss", Some(1e-3)),
                ("wait", expected.get("wait").map(|wait| 1e-3 * wait)),
            ] {
                let Some(allowed) = allowed else { continue };
                let error = |row: &Row| row.num(&format!("{column}_se"));
                // Where both sides are exact, only the far field and the table of chances differ.
                let allowed = match error(row).hypot(error(expected)) {
                    0.0 => 0.1 * allowed,
                    error => allowed + 4.0 * error,
                };
                assert!(
                    (row.num(column) - expected.num(column)).abs() <= allowed,
                    "{flags}: {column} of {row:?} and {expected:?}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs CACHESCAPE_TOWERS"]
fn berlins_curve_lies_below_poissons_and_its_own_file_hides_interferers() {
    let messages = |sites: &str| {
        let mut command = Folder::new().command("eval --link sinr --min-sinr 0.5 --sites");
        let output = command
            .args(sites.split(' '))
            .args(["--region", "boundary_berlin.geojson"])
            .current_dir(towers())
            .output();
        String::from_utf8(output.unwrap().stderr).unwrap()
    };
    let all = messages("germany_bnetza.csv.gz --where type=Mobilfunk");
    assert!(
        all.contains("1.4 dB below Poisson's") && !all.contains("beyond the edge"),
        "{all}"
    );
    assert!(messages("berlin_bnetza_derived.csv").contains("beyond the edge"));
}
