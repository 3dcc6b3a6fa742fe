use std::process::Stdio;
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::common::*;

const STUDY: &str = "command = 'eval'\n[fixed]\nk = '1..3'\nscheme = ['uncoded', 'coded']\nsamples = 3e3\n[sweep]\nrange = [300, 700]\nsites = ['../city.csv', 'other.csv']\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("studies/study.toml", STUDY);
    folder.run("generate --window 0,0,3000,3000 --out studies/other.csv");
    folder
}

/// The cases that ran and those that were reused.
fn run(folder: &Folder, flags: &str) -> (u32, u32) {
    let row = &folder.rows(&format!("study studies/study.toml {flags}"))[0];
    (row.int("ran"), row.int("reused"))
}

fn stored(folder: &Folder, out: &str) -> Vec<std::path::PathBuf> {
    let entries = std::fs::read_dir(folder.path(out).join("cases"))
        .into_iter()
        .flatten();
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "json"))
        .collect()
}

#[test]
fn a_study_gives_one_tidy_table_whose_rows_the_command_reproduces() {
    let folder = folder();
    assert_eq!(
        folder
            .rows("study studies/study.toml --dry-run --out out")
            .len(),
        4
    );
    assert!(!folder.path("out").exists());
    assert_eq!(run(&folder, "--out out"), (4, 0));
    let results = rows(folder.read("out/results.csv").as_bytes());
    assert!(
        folder
            .read("out/results.csv")
            .starts_with("range,sites,scheme,k,")
            && results.len() == 24
    );
    let (last, alone) = (
        &results[23],
        folder.rows(&format!(
            "eval --sites studies/other.csv --k 1..3 --samples 3000 --seed {}",
            results[23].text("seed")
        )),
    );
    assert_eq!(
        (last.text("sites"), last.text("wait")),
        ("other.csv", alone[5].text("wait"))
    );
    assert!(
        folder.read("out/hit.svg").contains("other")
            && folder.read("out/report.html").contains("4 of 4 cases")
    );
}

#[test]
fn another_run_does_only_what_is_missing_changed_or_damaged() {
    let folder = folder();
    run(&folder, "--out out");
    let first = folder.read("out/results.csv");
    assert_eq!(run(&folder, "--out out --threads 1"), (0, 4));
    std::fs::write(&stored(&folder, "out")[0], "{\"format\":1,\"ver").unwrap();
    assert_eq!(run(&folder, "--out out"), (1, 3));
    assert_eq!(folder.read("out/results.csv"), first);
    folder.write(
        "studies/study.toml",
        STUDY.replace("[300, 700]", "[700, 500, 300]"),
    );
    assert_eq!(run(&folder, "--out out"), (2, 4));
    assert!(
        first
            .lines()
            .all(|line| folder.read("out/results.csv").contains(line))
    );
    folder.write(
        "studies/other.csv",
        folder.read("studies/other.csv") + "5,5\n",
    );
    assert_eq!(run(&folder, "--out out"), (3, 3));
}

#[test]
fn a_study_that_is_killed_or_split_gives_the_same_bytes() {
    let (folder, mut rng) = (folder(), rand_pcg::Pcg64::seed_from_u64(1));
    let ranges: Vec<u32> = (300..360).collect();
    folder.write(
        "studies/study.toml",
        STUDY.replace("[300, 700]", &format!("{ranges:?}")),
    );
    let spawn = |flags: &str| {
        folder
            .command(&format!("study studies/study.toml {flags}"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    run(&folder, "--out whole");

    // Each kill comes a random moment after some more cases are stored, so the test does not depend on the machine's speed.
    let mut interrupted = 0;
    for _ in 0..12 {
        let (mut child, goal) = (
            spawn("--out killed"),
            stored(&folder, "killed").len() + rng.random_range(0..20),
        );
        while stored(&folder, "killed").len() < goal && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(200));
        }
        std::thread::sleep(Duration::from_micros(rng.random_range(0..3000)));
        child.kill().unwrap();
        interrupted += u32::from(!child.wait().unwrap().success());
    }
    assert!(interrupted > 0);
    run(&folder, "--out killed");

    let parts =
        [1, 2, 3].map(|part| spawn(&format!("--out parts --part {part}/3 --threads {part}")));
    assert!(
        parts.map(|mut part| part.wait().unwrap().success()) == [true; 3]
            && !folder.path("parts/results.csv").exists()
    );
    assert_eq!(run(&folder, "--out parts"), (0, 120));
    for out in ["killed", "parts"] {
        assert!(
            folder.read(&format!("{out}/results.csv")) == folder.read("whole/results.csv"),
            "{out}"
        );
    }
}

#[test]
fn one_failing_case_keeps_the_others_and_sets_the_exit_status() {
    let folder = folder();
    folder.write("studies/other.csv", "no,positions\n1,2\n");
    let output = folder
        .command("study studies/study.toml --out out")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("case 2 (range = 300, sites = other.csv)")
    );
    assert_eq!(rows(folder.read("out/results.csv").as_bytes()).len(), 12);
}

#[test]
fn the_whole_study_is_checked_before_any_work() {
    let folder = folder();
    let cases: [(&str, &str, &[&str]); 9] = [
        ("range =", "rnage =", &["'rnage'", "'range'"]),
        ("'eval'", "'evl'", &["'eval'"]),
        ("[sweep]", "[swep]", &["'sweep'"]),
        ("700]", "-700]", &["case 3", "--range"]),
        ("[300, 700]", "300", &["list"]),
        ("other.csv", "gone.csv", &["gone.csv"]),
        ("'coded'", "'mds:2'", &["mds:2"]),
        ("samples = 3e3", "samples = ", &["line 5"]),
        ("[fixed]", "format = 2\n[fixed]", &["format 1"]),
    ];
    for (right, wrong, words) in cases {
        folder.write("studies/study.toml", STUDY.replace(right, wrong));
        folder.fails("study studies/study.toml --out out", 2, words);
        assert!(!folder.path("out").exists());
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_and_a_read_only_folder_give_a_clear_error_and_keep_the_finished_cases() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    let folder = folder();
    run(&folder, "--out out --part 1/2");
    let words = ["study", "studies/study.toml", "--out", "out"];
    // A limit of zero on the size of files makes every write fail, as on a full disk.
    let mut full = Command::new("sh");
    full.args([
        "-c",
        "trap '' XFSZ; ulimit -f 0; exec \"$0\" \"$@\"",
        BINARY,
    ]);
    let allow = |name: &str, mode: u32| {
        std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    let mut read_only = Command::new(BINARY);
    if folder.path("out").metadata().unwrap().uid() == 0 {
        // No permission stops root, so another user runs a copy that it can reach.
        std::fs::copy(BINARY, folder.path("copy")).unwrap();
        allow("", 0o755);
        read_only = Command::new("sh");
        read_only
            .args([
                "-c",
                "for try in 1 2 3 4 5; do ./copy --version >/dev/null 2>&1 && break; sleep 1; done; exec ./copy \"$@\"",
                "sh",
            ])
            .uid(65534)
            .gid(65534);
    }
    for (mut command, mode) in [(full, 0o755), (read_only, 0o555)] {
        allow("out/cases", mode);
        let output = command
            .args(words)
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && message.contains("cannot write out/cases/")
                && message.contains("are kept"),
            "{message}"
        );
        assert_eq!(
            std::fs::read_dir(folder.path("out/cases")).unwrap().count(),
            2
        );
    }
    allow("out/cases", 0o755);
    assert_eq!(run(&folder, "--out out"), (2, 2));
}

/// `tests/stored/format-1` is a study folder as release 0.1.0 wrote it. It must open whole in every later release.
#[test]
fn a_folder_of_format_1_is_reused_whole_and_a_newer_one_is_left_alone() {
    let (folder, old) = (Folder::new(), root().join("tests/stored/format-1"));
    for (from, to) in [("", "studies"), ("out/cases", "out/cases")] {
        for path in old
            .join(from)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
        {
            folder.write(
                &format!("{to}/{}", path.file_name().unwrap().display()),
                std::fs::read(&path).unwrap(),
            );
        }
    }
    assert_eq!(run(&folder, "--out out"), (0, 2));
    assert_eq!(
        folder.read("out/results.csv"),
        std::fs::read_to_string(old.join("out/results.csv")).unwrap()
    );
    std::fs::write(&stored(&folder, "out")[0], "{\"format\":2}").unwrap();
    folder.fails("study studies/study.toml --out out", 2, &["format 2"]);
}

/// `tests/stored/revision-0` has studies with the cases that the first release stored for them.
#[test]
fn stored_cases_that_a_correction_touches_are_computed_again_and_the_rest_reused() {
    let old = root().join("tests/stored/revision-0");
    for (study, outdated, reused) in [
        ("process", 1, 2),
        ("files", 2, 1),
        ("trace", 1, 0),
        ("caches", 1, 1),
    ] {
        let folder = Folder::new();
        for case in old
            .join("out/cases")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            folder.write(
                &format!("out/cases/{}", case.file_name().unwrap().display()),
                std::fs::read(&case).unwrap(),
            );
        }
        let run = |flags: &str| {
            let mut command = folder.command(&format!("study --format csv {flags}"));
            let output = command
                .arg(old.join(format!("{study}.toml")))
                .output()
                .unwrap();
            (
                rows(&output.stdout),
                String::from_utf8(output.stderr).unwrap(),
            )
        };
        let listed = run("--out out --dry-run").0;
        assert_eq!(
            listed
                .iter()
                .filter(|case| case.text("status") == "outdated")
                .count() as u32,
            outdated,
            "{study}"
        );
        let (counts, messages) = run("--out out");
        assert_eq!(
            (counts[0].int("ran"), counts[0].int("reused")),
            (outdated, reused),
            "{study}"
        );
        assert!(
            messages.contains(&format!(
                "{outdated} of the stored cases were computed again"
            )),
            "{messages}"
        );
        assert_eq!(run("--out out").0[0].int("ran"), 0);
        run("--out fresh");
        let [kept, fresh] =
            ["out", "fresh"].map(|out| rows(folder.read(&format!("{out}/results.csv")).as_bytes()));
        kept.iter()
            .zip(&fresh)
            .for_each(|(kept, fresh)| close(kept.num("wait"), fresh.num("wait"), 0.05, study));
    }
}

#[test]
fn every_example_study_passes_its_check() {
    let folder = Folder::new();
    let studies: Vec<_> = root()
        .join("examples/studies")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "toml"))
        .collect();
    assert!(studies.len() >= 5);
    for study in studies {
        let output = folder
            .command("study --dry-run")
            .arg(&study)
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}

#[test]
fn any_command_can_be_swept_with_switches_repeated_flags_and_positional_files() {
    let folder = folder();
    for (study, column, count) in [
        (
            "command = 'repair periodic'\n[fixed]\ncode = ['mds:10,2', 'replication:5']\ninterval = [0.5, 1]\n[sweep]\nbs_cost = [50, 200]",
            "bs_cost",
            8,
        ),
        (
            "command = 'sites'\n[sweep]\nfile = ['other.csv', '../city.csv']\nstrict = [true, false]",
            "strict",
            4,
        ),
        (
            "command = 'churn'\n[fixed]\ncode = 'mds:4,2'\nsamples = 999\n[sweep]\ninterval = [0.5, 1]",
            "interval",
            2,
        ),
    ] {
        folder.write("studies/study.toml", study);
        run(&folder, "--out out");
        let results = rows(folder.read("out/results.csv").as_bytes());
        assert!(
            results.len() == count && results[0].text(column) != results[count - 1].text(column),
            "{study}"
        );
    }
}
