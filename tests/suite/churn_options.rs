//! `churn` with uncoded storage, sweeps and real base stations.

use crate::common::*;

#[track_caller]
fn holds(row: &Row, column: &str, truth: f64) {
    let largest_error = if column == "miss" { 0.01 } else { 0.02 * truth };
    within_errors(
        (row.num(column), row.num(&format!("{column}_se"))),
        truth,
        largest_error,
        (column, row),
    );
}

#[test]
fn uncoded_storage_agrees_with_its_formulas() {
    let folder = Folder::new();
    for (flags, columns) in [
        ("--range 450", &["miss", "wait"][..]),
        ("--range 1000 --exponent 0", &["miss", "cost"]),
    ] {
        for row in folder.rows(&format!("churn --code uncoded:11,3 --code uncoded:4,4 --interval 0.3,1 {flags} --precision 0.004")) {
            columns.iter().for_each(|column| holds(&row, column, row.num(&format!("theory_{column}"))));
        }
    }
    // Four parts with one copy each last until the first of four holders leaves.
    let row = &folder.rows("churn --code uncoded:4,4 --interval 1 --range 1000 --samples 1000")[0];
    close(
        row.num("theory_miss"),
        1.0 - (1.0 - (-4.0_f64).exp()) / 4.0,
        1e-7,
        row,
    );
}

#[test]
fn one_uncoded_part_is_replication() {
    for policy in ["--interval 0.5", "--threshold 2 --repair-rate 3"] {
        let rows = Folder::new().rows(&format!(
            "churn --code uncoded:5,1 --code replication:5 {policy} --range 400 --samples 20000"
        ));
        for column in ["miss", "wait", "cost", "cost_bs", "losses"] {
            close(rows[0].num(column), rows[1].num(column), 1e-12, column);
        }
    }
}

#[test]
fn the_cost_splits_into_what_each_price_brings() {
    let folder = Folder::new();
    for code in [
        "mds:10,3 --interval 0.5",
        "uncoded:9,3 --threshold 5",
        "ldpc:184,138 --interval 0.2",
    ] {
        let run = |prices| {
            folder
                .rows(&format!(
                    "churn --code {code} --range 600 --samples 3000 {prices}"
                ))
                .remove(0)
        };
        let (usual, dearer) = (run("--bs-cost 200"), run("--bs-cost 400"));
        close(
            dearer.num("cost") - usual.num("cost"),
            usual.num("cost_bs"),
            1e-9,
            code,
        );
        close(
            usual.num("cost_d2d") + usual.num("cost_bs"),
            usual.num("cost"),
            1e-9,
            code,
        );
    }
}

#[test]
fn a_base_station_is_priced_by_its_distance() {
    let folder = Folder::new();
    folder.write("masts.csv", "x,y\n300,400\n90000,0\n");
    for code in [
        "mds:6,2 --interval 0.5",
        "uncoded:6,2 --threshold 2",
        "ldpc:184,138 --interval 0.5",
    ] {
        // No device reaches another. The mean squared distance from a disc of 500 m to a point of
        // its edge is 375,000 m², or 37.5 squared reference distances.
        let run = |sites| {
            folder
                .rows(&format!(
                    "churn --code {code} --range 0.001 --samples 30000 {sites}"
                ))
                .remove(0)
        };
        let (flat, priced) = (run(""), run("--sites masts.csv"));
        holds(&priced, "cost_bs", 37.5 * flat.num("cost_bs"));
        close(
            priced.num("bs_only_cost"),
            37.5 * flat.num("bs_only_cost"),
            0.02,
            code,
        );
    }
    folder.fails(
        "churn --code mds:6,2 --interval 1 --sites city.csv --quiet",
        2,
        &["--sites", "--region"],
    );
}

#[test]
fn a_sweep_has_the_rows_of_its_single_runs() {
    let folder = Folder::new();
    let common = "--interval 0.5 --mobility direction --samples 2000";
    let rows = folder.rows(&format!("churn --code msr:8,k,5 --code uncoded:8 --k 2,3 --range 300,600 --speed 400,800 {common} --out out"));
    assert_eq!(rows.len(), 16);
    for row in rows.iter().step_by(5) {
        let [code, range, speed] = ["code", "range", "speed"].map(|column| row.text(column));
        let single = folder
            .rows(&format!(
                "churn --code {code} --range {range} --speed {speed} {common}"
            ))
            .remove(0);
        assert!(
            single
                .0
                .iter()
                .all(|(column, text)| row.text(column) == text),
            "{row:?}"
        );
        assert_eq!(code, row.text("family").replace('k', row.text("k")));
    }
    assert!(
        folder
            .read("out/cost.svg")
            .contains("k (parts of the file)")
    );
    folder.fails("churn --code mds:8 --interval 1", 2, &["mds:8,k", "--k"]);
    folder.fails(
        "churn --code mds:8,2 --k 3 --interval 1",
        2,
        &["--k", "no effect"],
    );
    folder.fails(
        "repair node --code uncoded:8,2 --quiet",
        2,
        &["uncoded:8,2", "churn"],
    );
}

/// Devices that may turn are followed to the edge as they arrive, and straight ones only when picked.
#[test]
fn straight_devices_in_a_region_are_like_those_that_hardly_ever_turn() {
    let folder = Folder::new();
    folder.write(
        "ell.wkt",
        "POLYGON((0 0,3000 0,3000 300,300 300,300 1500,0 1500,0 0))",
    );
    let common = "churn --code mds:6,2 --interval 0.2 --range 900 --mobility direction --speed 500 --region ell.wkt --region-crs planar --samples 20000";
    let [straight, turning] =
        ["", "--turn-time 1e12"].map(|more| folder.rows(&format!("{common} {more}")).remove(0));
    for column in ["wait", "miss", "cost", "stay"] {
        let error = |row: &Row| row.num(&format!("{column}_se"));
        let (truth, error) = (turning.num(column), error(&straight).hypot(error(&turning)));
        within_errors(
            (straight.num(column), error),
            truth,
            MAX_RELATIVE_ERROR * truth,
            column,
        );
    }
}
