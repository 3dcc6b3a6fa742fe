//! `study --slurm`, against scripts that stand in for sbatch and scontrol.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::*;

const STUDY: &str = "command = 'eval'\nfixed = { method = 'theory', k = 2 }\nsweep.range = [100, 200, 300, 400, 500, 600]";
/// Keeps the options and the script of each job, which it numbers from 1.
const SBATCH: &str = r#"job=1; [ -e job1.sh ] && job=2
echo "$@" >job$job.options
while IFS= read -r line; do printf '%s\n' "$line"; done >job$job.sh
echo "$job$CHOSEN""#;

fn install(folder: &Folder, name: &str, script: &str) {
    let path = folder.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
}

fn site(scontrol: Option<&str>) -> Folder {
    let folder = Folder::new();
    folder.write("study.toml", STUDY);
    install(&folder, "sbatch", SBATCH);
    if let Some(script) = scontrol {
        install(&folder, "scontrol", script);
    }
    folder
}

/// The jobs and the messages. Only the stand-ins are on the path.
fn submit(folder: &Folder, flags: &str, variables: &[(&str, &str)]) -> (Vec<Row>, String) {
    let mut command = folder.command(&format!(
        "study study.toml --out out --slurm --format csv {flags}"
    ));
    command.env_clear().env("PATH", folder.path("bin"));
    let output = command.envs(variables.iter().copied()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    (
        rows(&output.stdout),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// Runs a job's script, and returns what it prints.
fn run_script(folder: &Folder, script: &str, variables: &[(&str, &str)]) -> String {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script]).current_dir(folder.path(""));
    let output = command
        .env_clear()
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_task_uses_the_cpus_that_it_has() {
    let (per_task, on_node) = (("SLURM_CPUS_PER_TASK", "4"), ("SLURM_CPUS_ON_NODE", "48"));
    for (flags, variables, threads) in [
        ("-- --exclusive", &[on_node][..], 48),
        ("-- -c 4", &[per_task, on_node], 4),
        ("", &[], 1),
        ("--threads 3", &[on_node], 3),
    ] {
        let folder = site(None);
        submit(&folder, flags, &[]);
        let script = folder.read("job1.sh").replace("exec ", "echo ");
        let line = run_script(&folder, &script, variables);
        assert!(line.contains(&format!("--threads {threads} ")), "{line}");
    }
}

#[test]
fn the_array_is_no_larger_than_the_site_allows_and_still_does_every_case() {
    let by_count =
        "echo 'MaxArraySize = 1001'; echo 'SchedulerParameters = defer,max_array_tasks=2'";
    for (scontrol, parts) in [
        (Some("echo 'MaxArraySize            = 5'"), 4),
        (Some(by_count), 2),
        (Some("echo 'MaxArraySize = 1001'"), 6),
        (Some("exit 1"), 6),
        (None, 6),
    ] {
        let folder = site(scontrol);
        let messages = submit(&folder, "--parts 50", &[]).1;
        assert_eq!(
            messages.contains("the largest array"),
            parts < 6,
            "{messages}"
        );
        assert!(
            folder
                .read("job1.options")
                .contains(&format!("--array=1-{parts}\n"))
        );
        for task in 1..=parts {
            run_script(
                &folder,
                &folder.read("job1.sh"),
                &[("SLURM_ARRAY_TASK_ID", &task.to_string())],
            );
        }
        let counts = &folder.rows("study study.toml --out out")[0];
        assert_eq!((counts.int("ran"), counts.int("reused")), (0, 6));
    }
}

#[test]
fn a_site_without_arrays_gets_one_job() {
    let folder = site(Some("echo 'MaxArraySize = 0'"));
    assert_eq!(submit(&folder, "", &[]).0.len(), 1);
    let options = folder.read("job1.options");
    assert!(
        !options.contains("--array") && !options.contains("--dependency"),
        "{options}"
    );
    run_script(&folder, &folder.read("job1.sh"), &[]);
    assert_eq!(rows(folder.read("out/results.csv").as_bytes()).len(), 12);
}

#[test]
fn the_gathering_job_goes_to_the_cluster_that_took_the_array() {
    let scontrol =
        "case $1 in --clusters=east) echo 'MaxArraySize = 4';; *) echo 'MaxArraySize = 99';; esac";
    for (option, variable) in [
        ("-M west,east", "none"),
        ("-Mwest,east", "none"),
        ("--clusters=west,east", "none"),
        ("--clusters west,east", "none"),
        ("", "west,east"),
    ] {
        let folder = site(Some(scontrol));
        let variables = [("CHOSEN", ";east"), ("SBATCH_CLUSTERS", variable)];
        let jobs = submit(&folder, &format!("-- {option} --time 5"), &variables).0;
        assert_eq!((jobs[1].text("id"), jobs[1].text("cluster")), ("2", "east"));
        let (array, gather) = (folder.read("job1.options"), folder.read("job2.options"));
        assert!(
            array.contains("--array=1-3 ") && array.contains(option),
            "{array}"
        );
        assert!(
            gather.ends_with("--dependency=afterany:1 --clusters=east --time 5\n"),
            "{gather}"
        );
    }
}
