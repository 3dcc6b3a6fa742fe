//! The `[[case]]` tables of a study.

use crate::common::*;

const HEAD: &str = "command = 'eval'\n[fixed]\nk = '1..3'\nscheme = 'coded'\nsamples = 3e3\ndensity = 5\n[sweep]\nrange = [300, 700]\n";
const CITY: &str =
    "[[case]]\nname = 'City'\nsites = '../city.csv'\nregion = '../city.geojson'\ndensity = []\n";
const GRID: &str = "[[case]]\nname = 'Grid'\nprocess = 'hex'\ndensity = 20\n";
const RUN: &str = "study studies/study.toml --out out";

/// The cases that ran and those that were reused.
fn run(folder: &Folder, study: &str) -> (u32, u32) {
    folder.write("studies/study.toml", study);
    let row = &folder.rows(RUN)[0];
    (row.int("ran"), row.int("reused"))
}

fn results(folder: &Folder) -> Vec<Row> {
    rows(folder.read("out/results.csv").as_bytes())
}

#[test]
fn named_cases_combine_with_the_sweep_and_override_what_is_fixed() {
    let folder = Folder::new();
    assert_eq!(run(&folder, &[HEAD, CITY, GRID].concat()), (4, 0));
    assert!(
        folder
            .read("out/results.csv")
            .starts_with("case,range,scheme,k,")
    );
    let results = results(&folder);
    assert_eq!(results.len(), 12);
    for (at, name, flags) in [
        (
            2,
            "City",
            "--range 300 --sites city.csv --region city.geojson",
        ),
        (11, "Grid", "--range 700 --process hex --density 20"),
    ] {
        let (row, seed) = (&results[at], results[at].text("seed"));
        let alone = folder.rows(&format!(
            "eval --k 1..3 --scheme coded --samples 3000 --seed {seed} {flags}"
        ));
        assert_eq!(row.text("case"), name);
        for column in ["wait", "density", "range"] {
            assert_eq!(row.text(column), alone[2].text(column), "{name} {column}");
        }
    }
    let listed = &folder.rows(&format!("{RUN} --dry-run"))[2];
    let cells = ["number", "case", "range", "status"].map(|column| listed.text(column));
    assert_eq!(cells, ["3", "Grid", "300", "done"]);
}

#[test]
fn only_a_case_whose_settings_or_files_change_is_computed_again() {
    let folder = Folder::new();
    run(&folder, &[HEAD, CITY, GRID].concat());
    let before = results(&folder);
    let moved = [HEAD, GRID, CITY].concat().replace("'City'", "'=Town'");
    assert_eq!(run(&folder, &moved), (0, 4));
    let after = results(&folder);
    assert_eq!(
        (after[6].text("case"), after[6].text("wait")),
        ("'=Town", before[0].text("wait"))
    );
    folder.write("city.geojson", folder.read("city.geojson") + "\n");
    assert_eq!(run(&folder, &moved), (2, 2));
    assert_eq!(run(&folder, &moved.replace("= 20", "= 21")), (2, 2));
}

#[test]
fn parts_share_named_cases_out_once_each() {
    let folder = Folder::new();
    let study = [HEAD, CITY, GRID, "[[case]]\nname = 'Plain'"].concat();
    folder.write("studies/study.toml", &study);
    for part in 1..=2 {
        assert_eq!(
            folder.rows(&format!("{RUN} --part {part}/2"))[0].int("ran"),
            3
        );
    }
    assert_eq!(run(&folder, &study), (0, 6));
}

#[test]
fn bad_cases_are_refused_by_name_before_any_work() {
    let folder = Folder::new();
    let cases: [(&str, &str, &[&str]); 9] = [
        ("name = 'Grid'", "", &["[[case]] 2", "name ="]),
        ("'Grid'", "' '", &["[[case]] 2", "blank"]),
        ("'Grid'", "7", &["[[case]] 2", "text"]),
        ("'Grid'", "'City '", &["case 'City'", "twice"]),
        (
            "process =",
            "proces =",
            &["case 'Grid'", "'proces'", "'process'"],
        ),
        (
            "density = 20",
            "range = 9",
            &["case 'Grid'", "'range'", "[sweep]"],
        ),
        (
            "density = 20",
            "density = -1",
            &["case 'Grid' (range = 300)", "--density"],
        ),
        (
            "density = 20",
            "target-miss = 0.1\ntarget_miss = 0.1",
            &["case 'Grid'", "twice"],
        ),
        (
            "../city.csv",
            "city.csv",
            &["case 'City'", "studies/city.csv"],
        ),
    ];
    for (right, wrong, words) in cases {
        folder.write(
            "studies/study.toml",
            [HEAD, CITY, GRID].concat().replace(right, wrong),
        );
        folder.fails(RUN, 2, words);
    }
    for cases in ["case = []", "case = [1]", "[case]\nname = 'a'"] {
        folder.write("studies/study.toml", format!("command = 'eval'\n{cases}"));
        folder.fails(RUN, 2, &["[[case]]"]);
    }
    folder.write("studies/study.toml", [HEAD, GRID, "seed = 1"].concat());
    folder.fails(&format!("{RUN} --seed 2"), 2, &["--seed"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn a_warning_names_its_case_also_when_that_is_reused() {
    let folder = Folder::new();
    let study = "command = 'eval'\nfixed.method = 'theory'\nsweep.range = [300, 700]\ncase = [\
        { name = 'Plain' }, { name = 'A', sites = '../city.csv' }, { name = 'B', sites = '../city.csv', k = 2 }]";
    for name in ["A", "Renamed"] {
        folder.write(
            "studies/study.toml",
            study.replace("'A'", &format!("'{name}'")),
        );
        let messages = folder.run(RUN).1;
        for name in [name, "B"] {
            let warning =
                format!("warning: case '{name}' (range = 300) and 1 more: --method theory gives");
            assert_eq!(messages.matches(&warning).count(), 1, "{messages}");
        }
        assert!(!messages.contains("Plain"), "{messages}");
        assert!(
            folder
                .read("out/report.html")
                .contains("(range = 300) and 1 more")
        );
    }
}

#[test]
fn overlay_settings_are_checked_before_any_work() {
    let folder = Folder::new();
    for (sweep, flag) in [
        ("failures = [1, 0]", "--failures"),
        ("failures = [1, 8]", "--failures"),
        ("degree = [3, 0]", "--degree"),
        ("k = [2, 0]", "--k"),
        ("sets = [2, 0]", "--sets"),
        ("packets = [2, 0]", "--packets"),
        ("storage-budget = [9, -1]", "--storage-budget"),
        ("exponent = [2, 0]", "--exponent"),
        ("fixed-set = ['1,2,3', '1,2']", "--fixed-set"),
        ("fixed-set = ['1,2,3', '1,2,1']", "--fixed-set"),
    ] {
        let study =
            format!("command = 'repair overlay'\nfixed.sites = '../city.csv'\nsweep.{sweep}");
        folder.write("studies/study.toml", study);
        folder.fails(RUN, 2, &["case 2", flag]);
        assert!(!folder.path("out").exists());
    }
}
