use std::process::Stdio;

use crate::common::*;

#[test]
fn bad_input_gets_one_line_with_the_flag_and_leaves_no_file() {
    let folder = Folder::new();
    let cases = [
        ("eval --sites nowhere.csv", "nowhere.csv"),
        ("eval --sites city.csv --where kind=a", "'kind'"),
        ("eval --k 0", "--k"),
        ("eval --k 1.5", "--k"),
        ("eval --k 1..1000000000", "--k"),
        ("eval --k 1..9000 --range 1..100", "rows"),
        ("eval --range -5", "--range"),
        ("eval --range 0", "--range"),
        ("eval --range NaN", "--range"),
        ("eval --exponent 0", "--exponent"),
        ("eval --exponent 400", "--exponent"),
        ("eval --density nan", "--density"),
        ("eval --density 1e9 --window 0,0,1e5,1e5", "--density"),
        ("eval --scheme mds:3 --k 4", "mds:3"),
        ("eval --scheme coded:6", "power of two"),
        ("eval --availability 1.5", "--availability"),
        ("eval --lifetime 3", "--interval"),
        ("eval --precision 0", "--precision"),
        ("eval --window 0,0,0,5", "--window"),
        ("eval --window 9,0,1,5", "--window"),
        ("eval --target-miss 2", "--target-miss"),
        ("eval --process thomas:width=3", "width"),
        ("eval --process thomas --method theory", "poisson"),
        ("eval --rnage 5", "--range"),
        ("eval --sites city.csv --placement part", "no such column"),
        (
            "eval --sites city.csv --placement radio --k 4",
            "3 distinct labels",
        ),
        ("place --sites city.csv --k 4 --caches 3", "--caches"),
        ("place --sites city.csv --scheme coded", "--scheme"),
        ("churn --code mds:4,5 --interval 1", "impossible"),
        ("churn --code msr:10,4,3 --interval 1", "between K and N-1"),
        ("churn --code mds:10,2 --interval 1 --devices 9", "too few"),
        (
            "churn --code mds:10,2 --interval 1 --request-rate -1",
            "--request-rate",
        ),
        ("churn --code mds:10,2 --threshold 1", "--threshold"),
        (
            "churn --code mds:10,2 --interval 1 --mobility waypoint --speed 0,2",
            "--speed",
        ),
        (
            "repair periodic --code mds:10,2 --interval -1",
            "--interval",
        ),
        ("repair periodic --code ldpc:184,138", "no formula"),
        (
            "repair threshold --code mds:10,2 --repair-rate -1",
            "--repair-rate",
        ),
        ("repair node --code mds:24,12 --holders 5", "divide"),
        ("repair node --code ldpc:100,51", "alist"),
    ];
    for (line, word) in cases {
        folder.fails(&format!("{line} --out out"), 2, &[word]);
        assert!(!folder.path("out").exists(), "{line}");
    }
}

#[test]
fn a_flag_that_would_have_no_effect_is_an_error() {
    let folder = Folder::new();
    for line in [
        "eval --method theory --precision 0.1",
        "eval --method theory --window 0,0,9,9",
        "eval --where a=b",
        "eval --png",
        "eval --sites city.csv --clients city.csv --samples 9",
        "map --out a.svg --k 3",
        "map --out a.svg --show miss --at 1,1",
        "churn --code mds:4,2 --interval 1 --speed 3",
        "churn --code mds:4,2 --interval 1 --strategy centralized",
        "repair periodic --code mds:4,2 --storage-budget 3",
        "repair threshold --code mds:4,2 --variant printed",
        "repair node --code mds:4,2 --algorithm cheapest",
    ] {
        folder.fails(
            line,
            2,
            &[
                line.split(' ')
                    .rfind(|word| word.starts_with("--"))
                    .unwrap(),
                "no effect",
            ],
        );
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    let before = folder.read("city.csv");
    folder.fails("place --sites city.csv --out ./city.csv", 2, &["overwrite"]);
    folder.write("out/sites.csv", &before);
    assert_eq!(
        folder
            .command("sites out/sites.csv --out out")
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
    assert!(folder.read("city.csv") == before && folder.read("out/sites.csv") == before);
}

#[test]
fn the_same_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    for line in [
        "eval --precision 0.004 --k 1,5",
        "eval --sites city.csv --region city.geojson --samples 200000",
        "eval --sites city.csv --method simulate --k 3 --precision 0.002",
        "sites city.csv --pattern",
        "place --sites city.csv --where area=1 --k 3 --samples 20000",
        "churn --code mds:6,2 --interval 0.5 --mobility direction --speed 900 --precision 0.01",
        "repair node --code ldpc:184,138 --interval 0.2 --precision 0.01",
    ] {
        let run = |flags: &str| folder.run(&format!("{line} --format csv {flags}")).0;
        let one = run("--threads 1");
        assert_eq!(one, run("--threads 5"), "{line}");
        assert!(
            one != run("--seed 2") || line.starts_with("sites"),
            "{line}"
        );
    }
    for threads in [1, 3] {
        folder.run(&format!(
            "eval --sites city.csv --samples 40000 --threads {threads} --out {threads}"
        ));
    }
    for name in ["results.csv", "run.json", "report.html", "miss.svg"] {
        assert!(
            folder.read(&format!("1/{name}")) == folder.read(&format!("3/{name}")),
            "{name}"
        );
    }
}

/// A processor that lacks an instruction set says so, and that set is passed over.
#[test]
fn every_instruction_set_prints_the_same_bytes() {
    let folder = Folder::new();
    for flags in [
        "",
        "--exponent 1 --range 300,900",
        "--exponent 3 --k 1",
        "--exponent 2.5 --cap 2km",
        "--method simulate --k 4",
    ] {
        let line = format!(
            "eval --sites city.csv --region city.geojson --samples 50000 --format csv {flags} --instruction-set"
        );
        let scalar = folder.run(&format!("{line} scalar")).0;
        for set in ["best", "avx2", "avx512"] {
            let output = folder.command(&format!("{line} {set}")).output().unwrap();
            let is_missing =
                set != "best" && String::from_utf8_lossy(&output.stderr).contains("does not have");
            assert!(
                is_missing || output.stdout == scalar.as_bytes(),
                "{set} {flags}"
            );
        }
    }
}

#[test]
fn every_command_has_its_columns_in_csv_and_json() {
    let folder = Folder::new();
    let cases = [
        (
            "eval --samples 999 --k 2 --availability 0.5 --lifetime 1 --interval 1",
            "scheme,k,range,cap,density,wait,wait_se,wait_per_part,miss,miss_se,miss_upper,hit,poisson_wait,poisson_miss,availability,interval",
        ),
        (
            "sites city.csv",
            "rows,skipped,filtered,sites,west,south,east,north,median_spacing",
        ),
        ("generate --window -500,-500,500,500", "x,y"),
        (
            "place --window 0,0,300,300 --range 200 --samples 999",
            "placement,wait,wait_se,miss,miss_se",
        ),
        (
            "churn --code mds:4,2 --threshold 3 --samples 999",
            "code,interval,threshold,miss,miss_se,wait,wait_se,cost,cost_se,theory_miss,theory_wait,theory_cost",
        ),
        (
            "repair periodic --code mds:4,2",
            "code,interval,p_d2d,repair_cost,download_cost,total_cost",
        ),
        ("repair periodic --best --max-n 3", "code,from_interval"),
        (
            "repair threshold --code mds:4,2",
            "code,threshold,cost_rate,mttdl,loss_probability",
        ),
        ("repair node --code msr-high:5,3", "code,interval,d2d,bs"),
    ];
    for (line, columns) in cases {
        let (csv, json) = (
            folder.rows(line),
            folder.run(&format!("{line} --format json")).0,
        );
        let json: Vec<serde_json::Value> = serde_json::from_str(&json).unwrap();
        assert_eq!(csv.len(), json.len());
        for column in columns.split(',') {
            let value = &json[0].as_object().unwrap()[column];
            assert!(
                value.as_f64().map_or_else(
                    || value.as_str().unwrap_or("") == csv[0].text(column),
                    |number| number == csv[0].num(column)
                ),
                "{line}: {column}"
            );
        }
    }
}

#[test]
fn a_table_shows_a_rare_miss_as_a_bound_alone() {
    let (table, _) = Folder::new().run("eval --k 5 --samples 100000");
    let lines: Vec<&str> = table.lines().collect();
    assert!(
        lines[0].contains("wait (m²)") && !lines[1].contains('<') && lines[2].contains("< 0.000"),
        "{table}"
    );
}

#[test]
fn the_clients_do_not_depend_on_k_or_range() {
    let folder = Folder::new();
    let wait = |flags: &str, row: usize| {
        folder.rows(&format!(
            "eval --sites city.csv --scheme uncoded --samples 20000 {flags}"
        ))[row]
            .num("wait")
    };
    close(
        wait("--k 1..9 --range 400,3000", 2),
        wait("--k 3 --range 400", 0),
        1e-12,
        "wait",
    );
}

#[test]
fn empty_land_and_the_edge_of_the_data_are_warned_of() {
    let folder = Folder::new();
    let islands = (0..800).map(|at| {
        format!(
            "{},{}\n",
            100 * (at % 20) + 30_000 * (at / 400),
            100 * (at / 20 % 20)
        )
    });
    folder.write(
        "islands.csv",
        format!("x,y\n{}", islands.collect::<String>()),
    );
    let warnings = |flags: &str| {
        folder
            .run(&format!("eval --quiet --k 1 --samples 999 --sites {flags}"))
            .1
    };
    assert!(
        warnings("islands.csv")
            .contains("from every site; if that is sea or empty land, give --region")
    );
    assert!(warnings("city.csv --range 5km").contains("past the edge of the data"));
    assert!(warnings("city.csv --window 44.9,-30.1,45.1,-29.9").contains("longitude first"));
    assert_eq!(warnings("city.csv --region city.geojson"), "");
}

#[test]
fn distances_too_long_for_the_projection_are_refused() {
    let folder = Folder::new();
    folder.write("wide.csv", "lon,lat\n-10,35\n60,35\n60,70\n-10,70\n20,50\n");
    folder.run("eval --sites wide.csv --k 1 --range 10km --samples 999");
    folder.fails(
        "eval --sites wide.csv --k 1 --range 500km",
        2,
        &["0.1%", "--range"],
    );
}

#[test]
fn every_command_has_an_example_and_completions_exist() {
    let folder = Folder::new();
    let models = ["periodic", "threshold", "node", "overlay", "tradeoff"]
        .map(|model| format!("repair {model}"));
    for command in [
        "",
        "eval",
        "sites",
        "generate",
        "map",
        "place",
        "catalogue",
        "churn",
        "repair",
        "study",
        "completions",
    ]
    .into_iter()
    .chain(models.iter().map(String::as_str))
    {
        assert!(
            folder
                .run(&format!("{command} --help"))
                .0
                .contains(&format!(":\n  cachescape {command}")),
            "{command}"
        );
    }
    assert!(folder.run("completions bash").0.contains("--target-miss"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for format in ["table", "csv", "json"] {
        let folder = Folder::new();
        let mut child = folder
            .command(&format!("generate --density 500 --quiet --format {format}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{output:?}"
        );
    }
}
