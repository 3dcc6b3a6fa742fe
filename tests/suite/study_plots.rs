//! The figures of a study, with and without a `[plot]` table.

use crate::common::*;

const HEAD: &str = "command = 'eval'\nfixed = { method = 'theory', k = '1..4' }\n";
const RUN: &str = "study study.toml --out out";
/// Each panel has this below it, while the panels fit one row or are the lowest of their column.
const X_NAME: &str = "k (parts of the file)";

/// Named cases of rising density, each with two schemes.
fn towns(count: usize) -> String {
    let case = |number| format!("[[case]]\nname = 'Town {number}'\ndensity = {number}\n");
    HEAD.to_string() + &(1..=count).map(case).collect::<String>()
}

/// The number of cases that ran.
fn run(folder: &Folder, study: &str, flags: &str) -> u32 {
    folder.write("study.toml", study);
    folder.rows(&format!("{RUN} {flags}"))[0].int("ran")
}

/// The texts of a figure.
fn texts(folder: &Folder, name: &str) -> Vec<String> {
    let svg = folder.read(&format!("out/{name}.svg"));
    let text = |element: &str| {
        Some(
            element
                .split_once('>')?
                .1
                .split_once('<')?
                .0
                .trim()
                .to_string(),
        )
    };
    svg.split("<text").skip(1).filter_map(text).collect()
}

#[track_caller]
fn shows(folder: &Folder, name: &str, wanted: &[&str]) {
    let texts = texts(folder, name);
    for wanted in wanted {
        assert!(
            texts.iter().any(|text| text == wanted),
            "{wanted}: {texts:?}"
        );
    }
}

fn figures(folder: &Folder) -> Vec<String> {
    let entries = folder.path("out").read_dir().unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().display().to_string())
        .filter(|name| name.ends_with(".svg") || name.ends_with(".png"))
        .collect();
    names.sort();
    names
}

#[test]
fn a_few_cases_share_a_chart_and_many_get_panels() {
    let folder = Folder::new();
    run(&folder, &towns(4), "");
    shows(&folder, "hit", &["Town 1, uncoded", "Town 4, coded:256"]);
    assert_eq!(
        texts(&folder, "hit")
            .iter()
            .filter(|text| *text == X_NAME)
            .count(),
        1
    );
    run(&folder, &towns(5), "");
    shows(
        &folder,
        "hit",
        &["Town 1", "Town 5", "uncoded", "coded:256"],
    );
    // What a case sets is said by its name.
    let study = towns(2)
        .replace("density = 2", "range = 200")
        .replace("k = ", "scheme = 'ideal', k = ");
    run(&folder, &study, "");
    shows(&folder, "hit", &["Town 1", "Town 2"]);
}

#[test]
fn swept_files_are_labelled_by_as_little_as_tells_them_apart() {
    let folder = Folder::new();
    let files = [
        "far/away/rome.csv",
        "old/2019/a.csv",
        "old/2024/a.csv",
        "b.csv",
        "b.txt",
    ];
    for file in files {
        folder.write(file, "lon,lat\n-30.01,45.005\n");
    }
    // The column `clients` of eval is their number, which is the same in all these files.
    let study = format!(
        "command = 'eval'\nfixed = {{ sites = 'city.csv', k = '1..2', scheme = 'ideal' }}\nsweep.clients = {files:?}"
    );
    run(&folder, &study, "");
    let labels =
        ["rome", "2019/a", "2024/a", "b.csv", "b.txt"].map(|name| format!("ideal, {name}"));
    shows(&folder, "hit", &labels.each_ref().map(String::as_str));
}

#[test]
fn the_plot_table_chooses_the_figures_and_computes_nothing() {
    let folder = Folder::new();
    let study = towns(2).replace("method = 'theory'", "samples = 2000");
    assert_eq!(run(&folder, &study, ""), 2);
    assert!(folder.read("out/hit.svg").contains("Poisson"));
    let plot = |keys: &str| assert_eq!(run(&folder, &format!("{study}[plot]\n{keys}"), ""), 0);

    plot("y = 'hit'\nseries = 'case'\ntitle = '<b> & co'\ntheory = false");
    assert_eq!(figures(&folder), ["hit.svg"]);
    shows(
        &folder,
        "hit",
        &["&lt;b&gt; &amp; co", "Town 1", "uncoded", X_NAME],
    );
    assert!(!folder.read("out/hit.svg").contains("Poisson"));
    assert!(!folder.read("out/report.html").contains("<b> & co"));

    plot(
        "y = ['miss', 'wait_per_part']\nx = 'density'\nseries = 'scheme'\npanels = 'k'\ntitle = 'Towns'",
    );
    assert_eq!(figures(&folder), ["miss.svg", "wait_per_part.svg"]);
    shows(
        &folder,
        "miss",
        &[
            "Towns: Miss probability",
            "density (per km²)",
            "k 4",
            "uncoded",
        ],
    );

    plot("y = 'wait'\nx = 'hit'\nseries = 'scheme'");
    shows(&folder, "wait", &["hit", "Town 1", "Town 2", "uncoded"]);

    run(&folder, &(towns(5) + "[plot]\npanels = []"), "");
    shows(&folder, "hit", &["Town 5, uncoded"]);
}

#[test]
fn only_our_own_stale_figures_are_removed() {
    let folder = Folder::new();
    let only_hit = towns(1) + "[plot]\ny = 'hit'\n";
    run(&folder, &towns(1), "");
    folder.write("out/mine.svg", "<svg/>");
    folder.write("out/miss.svg", "touched up");
    run(&folder, &only_hit, "--png");
    let with_png = ["hit.png", "hit.svg", "mine.svg", "miss.svg"];
    assert_eq!(figures(&folder), with_png);
    run(&folder, &only_hit, "");
    assert_eq!(figures(&folder), with_png);
    run(&folder, &(only_hit.clone() + "title = 'New'"), "");
    assert_eq!(figures(&folder), with_png[1..]);

    // The first release listed no figures.
    folder.write("out/run.json", r#"{"format": 1, "command": "study"}"#);
    run(&folder, &only_hit, "");
    assert_eq!(figures(&folder), ["hit.svg", "mine.svg"]);

    let outside = folder.write("outside.svg", "<svg/>");
    let checksum = cachescape::input::checksum(&outside).unwrap();
    let record =
        format!(r#"{{"command": "study", "figures": {{"../outside.svg": "{checksum}"}}}}"#);
    folder.write("out/run.json", record);
    run(&folder, &only_hit, "");
    assert!(outside.exists());
}

#[test]
fn a_bad_plot_table_is_refused_before_any_work() {
    let folder = Folder::new();
    let cases: [(&str, &[&str]); 11] = [
        ("tilte = 'a'", &["'tilte'", "'title'"]),
        ("y = 'hits'", &["'hits'", "'hit'"]),
        ("series = ['case', 'shceme']", &["'shceme'", "'scheme'"]),
        ("panels = 'method'", &["'method'", "[sweep]"]),
        ("x = 'case'", &["'x'", "numbers"]),
        ("x = ['k', 'range']", &["'x'", "one column"]),
        ("y = []", &["'y'", "no column"]),
        ("y = 3", &["'y'", "quotes"]),
        ("title = 3", &["'title'", "text"]),
        ("theory = 'no'", &["'theory'", "true or false"]),
        ("series = 'case'\npanels = 'case'", &["'case'", "twice"]),
    ];
    for (keys, words) in cases {
        folder.write("study.toml", format!("{}[plot]\n{keys}", towns(2)));
        folder.fails(RUN, 2, words);
    }
    folder.write("study.toml", format!("{HEAD}plot.series = 'case'"));
    folder.fails(RUN, 2, &["no [[case]]"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn a_column_that_only_some_cases_have_is_drawn_and_one_that_none_has_gets_a_warning() {
    let folder = Folder::new();
    folder.write("study.toml", towns(1) + "[plot]\ny = 'delay'");
    assert!(folder.run(RUN).1.contains("warning: [plot] names 'delay'"));
    assert!(figures(&folder).is_empty());
    let walker = "[[case]]\nname = 'Walker'\nspeed = 1\ndeadline = 60\n";
    run(
        &folder,
        &towns(1).replace("[[case]]", &format!("{walker}[[case]]")),
        "",
    );
    shows(&folder, "delay", &["Walker, uncoded"]);
    shows(&folder, "hit", &["Walker, uncoded", "Town 1, uncoded"]);
}

#[test]
fn cases_with_no_numeric_setting_become_labelled_points() {
    let folder = Folder::new();
    let study = "command = 'sites'\nfixed.file = 'city.csv'\nplot.y = 'sites'\n\
        case = [{ name = 'All' }, { name = 'LTE', where = 'radio=LTE' }]";
    run(&folder, study, "");
    shows(&folder, "sites", &["Sites", "All", "LTE"]);
}

/// A command's list of its columns is written by hand, and must keep up with its table.
#[test]
fn every_column_of_a_command_can_be_named_under_plot() {
    let folder = Folder::new();
    folder.write("five.csv", "x,y\n0,0\n100,0\n0,150\n200,200\n300,50\n");
    let moving = "method = 'theory', speed = 1, deadline = 9, device-density = 5, availability = 0.9, lifetime = 9, interval = 1";
    for (command, settings) in [
        ("eval", moving),
        ("eval", &format!("{moving}, target-miss = 0.5")),
        (
            "sites",
            "file = 'city.csv', where = 'area=1', pattern = true",
        ),
        (
            "place",
            "sites = 'city.csv', where = 'area=1', k = 2, caches = 4, samples = 2000",
        ),
        (
            "churn",
            "code = 'mds:4,k', k = '1,2', interval = 1, range = '300,400', mobility = 'direction', speed = '1,2', samples = 999",
        ),
        (
            "catalog",
            "policy = 'optimal,lru', samples = 2000, warm-up = 100",
        ),
        ("repair periodic", "code = 'mds:4,2'"),
        ("repair periodic", "best = true, max-n = 4"),
        (
            "repair threshold",
            "code = 'msr:10,4,6', lifetime = 10, repair-rate = 10, horizon = 100",
        ),
        (
            "repair node",
            "code = 'mds:4,2', interval = 0.5, bs-cost = 12",
        ),
        (
            "repair overlay",
            "sites = 'five.csv', crs = 'planar', failures = 1, k = 2, method = 'heuristic'",
        ),
        ("repair tradeoff", "k = 2, helpers = 3"),
    ] {
        let study = format!("command = '{command}'\nfixed = {{ {settings} }}\n");
        run(&folder, &study, "");
        let results = folder.read("out/results.csv");
        let mut columns: Vec<&str> = results.lines().next().unwrap().split(',').collect();
        assert_eq!(columns.pop(), Some("seed"));
        // A swept seed is a further numeric column, which every command has.
        let plot = format!("sweep.seed = [1]\nplot = {{ y = 'seed', series = {columns:?} }}");
        folder.write("study.toml", study + &plot);
        assert_eq!(folder.rows("study study.toml --dry-run").len(), 1);
    }
}
