//! The promises of the releases so far. `scripts/pin_release.py` writes what is in `tests/released`.

use std::collections::HashMap;

use crate::common::*;

#[path = "../released/api.rs"]
#[rustfmt::skip]
mod api;

fn pinned(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/released").join(name)).unwrap()
}

/// The help's paragraph on each flag, on one line.
fn flags_in(help: &str) -> HashMap<String, String> {
    let (mut flags, mut last) = (HashMap::<String, String>::new(), String::new());
    for line in help.lines() {
        if let Some(flag) = line.strip_prefix("      --") {
            last = flag.split(' ').next().unwrap().into();
        }
        flags
            .entry(last.clone())
            .or_default()
            .extend(line.split_whitespace().flat_map(|word| [word, " "]));
    }
    flags
}

#[test]
fn every_released_flag_keeps_its_default_and_its_choices() {
    let (folder, mut helps) = (Folder::new(), HashMap::new());
    for row in rows(pinned("flags.csv").as_bytes()) {
        let help = |command: &String| flags_in(&folder.run(&format!("{command} --help")).0);
        let flags = helps
            .entry(row.text("command").to_string())
            .or_insert_with_key(help);
        let text = flags
            .get(row.text("flag"))
            .unwrap_or_else(|| panic!("gone: {row:?}"));
        assert_eq!(
            text.starts_with(&format!("--{} <", row.text("flag"))),
            row.text("takes_value") == "true",
            "{row:?}"
        );
        assert!(
            row.text("default").is_empty()
                || text.contains(&format!("[default: {}]", row.text("default"))),
            "{text}"
        );
        assert!(
            row.text("choices")
                .split_whitespace()
                .all(|choice| text.contains(choice)),
            "{text}"
        );
    }
}

/// A key that is set twice is refused as such only if it is known.
#[test]
fn every_released_flag_is_still_a_study_key() {
    let folder = Folder::new();
    for row in rows(pinned("flags.csv").as_bytes())
        .iter()
        .filter(|row| row.text("study_key") == "true")
    {
        let (command, key) = (row.text("command"), row.text("flag").replace('-', "_"));
        let value = if row.text("takes_value") == "true" {
            "1"
        } else {
            "true"
        };
        folder.write(
            "a.toml",
            format!("command = '{command}'\n[fixed]\n{key} = {value}\n[sweep]\n{key} = [{value}]"),
        );
        folder.fails("study a.toml --dry-run", 2, &["set twice"]);
    }
}

/// The column with the standard error of a column, if it has one.
fn error_column(column: &str) -> String {
    format!(
        "{}_se",
        match column {
            "hit" => "miss",
            "wait_per_part" => "wait",
            _ => column,
        }
    )
}

#[test]
fn the_released_commands_give_their_results() {
    // These say how a row was sampled, which a release may change.
    const OF_SAMPLING: [&str; 5] = [
        "clients",
        "requests",
        "losses",
        "miss_upper",
        "miss_resolved",
    ];
    let folder = Folder::new();
    folder.write("five.csv", pinned("five.csv"));
    for (number, line) in (1..).zip(pinned("commands.txt").lines()) {
        // The first release sampled a process far beyond the precision that was asked for.
        let line = &match line.starts_with("eval --process") {
            true => line.replace("--precision 0.003", "--precision 0.001"),
            false => line.to_string(),
        };
        let (expected, actual) = (
            pinned(&format!("results/{number}.csv")),
            folder.run(&format!("{line} --format csv")).0,
        );
        assert!(
            actual.starts_with(expected.lines().next().unwrap()),
            "the columns of {line}: {actual}"
        );
        let (expected, actual) = (rows(expected.as_bytes()), rows(actual.as_bytes()));
        assert_eq!(expected.len(), actual.len(), "{line}");
        for (old, new) in expected.iter().zip(&actual) {
            let is_sampled = old
                .0
                .keys()
                .any(|column| column.ends_with("_se") && old.get(column) > Some(0.0));
            for column in old.0.keys() {
                let error = |row: &Row| {
                    row.0
                        .get(&error_column(column))
                        .and_then(|text| text.parse::<f64>().ok())
                };
                match (old.get(column), error(old).filter(|&error| error > 0.0)) {
                    _ if is_sampled
                        && (column.ends_with("_se") || OF_SAMPLING.contains(&column.as_str())) => {}
                    (Some(value), Some(old_error)) => {
                        let (parts, joint) = (
                            if column == "wait_per_part" {
                                old.num("k")
                            } else {
                                1.0
                            },
                            old_error.hypot(error(new).unwrap()),
                        );
                        within_errors(
                            (new.num(column), joint / parts),
                            value,
                            3.0 * old_error / parts,
                            (line, column),
                        );
                    }
                    // Twelve digits leave room for another platform's logarithms.
                    (Some(value), None) => close(new.num(column), value, 1e-12, (line, column)),
                    (None, _) => assert_eq!(new.text(column), old.text(column), "{line}: {column}"),
                }
            }
        }
    }
}
