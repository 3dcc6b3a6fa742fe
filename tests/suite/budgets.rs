//! `place` with a budget of caches, and the report on such a plan.

use std::f64::consts::PI;

use crate::common::*;
use crate::exact::{SCATTER, with_layouts};

fn optimized(rows: &[Row]) -> Vec<&Row> {
    rows.iter()
        .filter(|row| row.text("placement") == "optimized")
        .collect()
}

fn caches_in(folder: &Folder, plan: &str) -> Vec<(String, String)> {
    let cache = |row: Row| (row.text("x").to_string(), row.text("part").to_string());
    rows(folder.read(plan).as_bytes())
        .into_iter()
        .map(cache)
        .filter(|(_, part)| !part.is_empty())
        .collect()
}

#[test]
fn for_whole_files_the_choice_is_within_half_a_percent_of_the_optimum_and_the_bound_above_it() {
    let (folder, expected) = (with_layouts(), reference("budget.csv"));
    let budgets: Vec<&str> = expected.iter().map(|row| row.text("caches")).collect();
    let flags = format!(
        "--k 1 --range 150 --minimize miss --precision 0.01 --caches {}",
        budgets.join(",")
    );
    let found = folder.rows(&format!("place {SCATTER} {flags} --out out"));
    for (row, expected) in optimized(&found).into_iter().zip(&expected) {
        // The reference is good to 1e-5.
        let best = expected.num("hit");
        assert!(
            (0.995 * best..best + 1e-5).contains(&row.num("hit")),
            "{row:?} {best}"
        );
        assert!(
            (best - 1e-5..1.02 * best).contains(&row.num("bound")),
            "{row:?} {best}"
        );
        assert_eq!(
            caches_in(&folder, &format!("out/plan-{}.csv", row.text("caches"))).len() as u32,
            expected.int("caches")
        );
    }
    let figure = folder.read("out/hit.svg");
    assert!(figure.contains(">caches</text>") && figure.contains("no plan can exceed"));
}

/// Three tight groups of three sites that stand far apart, among lone sites.
fn with_groups() -> Folder {
    let folder = Folder::new();
    let groups = (0..9).map(|index| {
        format!(
            "{},2000,{}\n",
            2000.0 + f64::from(index / 3 * 3000) + 0.001 * f64::from(index % 3),
            u8::from(index == 8)
        )
    });
    let lone = (0..30).map(|index| {
        format!(
            "{},{},no\n",
            1100 + index % 10 * 800,
            4000 + index / 10 * 800
        )
    });
    folder.write(
        "sites.csv",
        format!("x,y,built\n{}", groups.chain(lone).collect::<String>()),
    );
    folder
}

const GROUPS: &str = "--sites sites.csv --window 0,0,10000,10000 --k 3 --range 300";
/// The hit of one group.
const DISC: f64 = PI * 0.03 * 0.03;

#[test]
fn the_fewest_caches_for_a_target_are_whole_groups() {
    let folder = with_groups();
    let (csv, notes) = folder.run(&format!(
        "place {GROUPS} --target-miss {} --format csv",
        1.0 - 1.9 * DISC
    ));
    let plan = &rows(csv.as_bytes())[1];
    assert_eq!(plan.int("caches"), 6);
    close(plan.num("hit"), 2.0 * DISC, 1e-4, plan);
    close(plan.num("bound"), 2.0 * DISC, 1e-3, plan);
    assert!(
        notes.contains("6 caches meet --target-miss, and no fewer can"),
        "{notes}"
    );
    let hopeless =
        "place --sites sites.csv --window 1900,1900,2400,2400 --k 3 --range 300 --target-miss 0.01";
    let output = folder.command(hopeless).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{message}");
    assert!(message.contains("even with a cache at all 39"), "{message}");
}

#[test]
fn a_plan_for_the_least_wait_warns_of_its_hit_and_claims_no_share_of_a_gap() {
    let folder = with_groups();
    let notes = |flags: &str| folder.run(&format!("place {GROUPS} --caches 9 {flags}")).1;
    // Beyond the range, lone caches shorten the wait for more clients than a group does.
    assert!(
        notes("--cap 3km").contains("--minimize miss reaches 0.848%"),
        "{}",
        notes("--cap 3km")
    );
    let notes = notes("--minimize miss");
    assert!(
        notes.contains("can exceed 0.85%")
            && !notes.contains("of the gap")
            && !notes.contains("--minimize"),
        "{notes}"
    );
}

#[test]
fn kept_caches_stay_and_so_do_the_parts_of_an_earlier_plan() {
    let folder = with_groups();
    for objective in ["wait", "miss"] {
        folder.run(&format!(
            "place {GROUPS} --minimize {objective} --caches 3 --keep built --out plan.csv"
        ));
        assert!(
            caches_in(&folder, "plan.csv")
                .iter()
                .any(|(x, _)| x == "8000.002"),
            "{objective}"
        );
    }
    assert!(
        caches_in(&folder, "plan.csv")
            .iter()
            .all(|(x, _)| x.starts_with("8000"))
    );
    let folder = with_layouts();
    let flags = "--region scatter-region --k 3 --range 300 --precision 0.01";
    folder.run(&format!(
        "place --sites scatter-sites {flags} --caches 10 --out first.csv"
    ));
    for objective in ["wait", "miss"] {
        folder.run(&format!("place --sites first.csv {flags} --minimize {objective} --keep part --caches 25 --out second.csv"));
        let (first, second) = (
            caches_in(&folder, "first.csv"),
            caches_in(&folder, "second.csv"),
        );
        assert!(
            second.len() == 25 && first.iter().all(|cache| second.contains(cache)),
            "{objective}"
        );
    }
    let output = folder
        .command(&format!(
            "place --sites first.csv {flags} --keep part --caches 5"
        ))
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("fewer than the 10 that --keep holds")
    );
}

#[test]
fn the_report_on_a_plan_leads_with_it_and_every_row_has_its_caches() {
    let folder = with_layouts();
    let flags = "--region scatter-region --range 300";
    let plan = &folder.rows(&format!(
        "place --sites scatter-sites {flags} --k 3 --caches 12 --minimize miss --out plan.csv"
    ))[1];
    let rows = folder.rows(&format!(
        "eval --sites plan.csv {flags} --placement part --out out"
    ));
    assert_eq!(
        rows.iter().map(|row| row.int("caches")).collect::<Vec<_>>(),
        [12, 150, 150]
    );
    within_errors(
        (rows[0].num("miss"), rows[0].num("miss_se")),
        plan.num("miss"),
        1e-3,
        "plan",
    );
    let page = folder.read("out/report.html");
    let answer = page
        .split("class=\"answer\">")
        .nth(1)
        .unwrap()
        .split("</p>")
        .next()
        .unwrap();
    let lead = format!(
        "With a range of 300 m, the placement&apos;s 12 caches have a miss of {:.0}%",
        100.0 * plan.num("miss")
    );
    assert!(
        answer.starts_with(&lead)
            && answer.contains("on the same sites")
            && answer.contains("on random sites"),
        "{answer}"
    );
    assert!(
        !answer.contains(&format!(" {:.0}%", 100.0 * rows[1].num("miss"))),
        "{answer}"
    );
}

#[test]
fn a_plan_as_csv_has_plain_positions_and_reads_back() {
    let folder = Folder::new();
    for (text, crs) in [
        (
            "Breite,Länge\n52°30'N,13°24'E\n52°31'N,13°25'E\n52°30'N,13°26'E\n",
            "",
        ),
        (
            "x,y\n391390.73,5817855.24\n392500,5819700\n393600,5817800\n",
            "--crs EPSG:25833",
        ),
        ("lat_lon\n52.5 13.4\n52.51 13.42\n52.5 13.43\n", ""),
    ] {
        folder.write("sites.csv", text);
        let plan = folder.rows(&format!(
            "place --sites sites.csv {crs} --k 2 --samples 9999 --out plan.csv"
        ));
        let first = &rows(folder.read("plan.csv").as_bytes())[0];
        assert!(
            (first.num("lon") - 13.4).abs() + (first.num("lat") - 52.5).abs() < 1e-5,
            "{first:?}"
        );
        let again = folder.rows(&format!(
            "eval --sites plan.csv {crs} --placement part --samples 9999"
        ));
        close(again[0].num("wait"), plan[1].num("wait"), 1e-6, text);
    }
}

#[test]
fn a_note_counts_the_random_sites_that_no_client_can_reach() {
    let folder = Folder::new();
    let near = "x,y\n1000,1000\n3000,1000\n";
    let far: String = (0..50)
        .map(|site| format!("{},9000\n", 1000 * site))
        .collect();
    folder.write("near.csv", near);
    folder.write("all.csv", format!("{near}{far}"));
    folder.write("clients.csv", "x,y\n1000,1100\n3000,1100\n");
    for clients in ["--clients clients.csv", "--window 0,0,4000,2000"] {
        let notes = |sites: &str| {
            let flags = "--k 1 --caches 1 --precision 0.05";
            folder
                .run(&format!("place --sites {sites} {clients} {flags}"))
                .1
        };
        assert!(
            notes("all.csv").contains("from all 52, of which 50 are out of every client's reach")
        );
        assert!(!notes("near.csv").contains("client's reach"));
    }
}

#[test]
fn the_report_on_a_plan_says_what_failures_cost() {
    let folder = Folder::new();
    folder.write("plan.csv", "x,y,part\n1000,1000,a\n1100,1000,b\n");
    folder.write("client.csv", "x,y\n1000,1100\n");
    folder.run("eval --sites plan.csv --clients client.csv --placement part --availability 1,0.9 --out out");
    let report = folder.read("out/report.html");
    assert!(
        report.contains("If each cache is up 90% of the time") && report.contains("s miss is 19%.")
    );
}
