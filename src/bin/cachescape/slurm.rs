//! Submitting a study to Slurm: a job array of parts, and a job that gathers them.

use std::io::{self, Write};
use std::path::{self, Path};
use std::process::{Command, Stdio};

use cachescape::report::{Images, Table};
use cachescape::settings::shell_word;

use crate::delivery::Delivery;
use crate::failure::{Failure, Result};

/// The options of sbatch that make the two jobs what they are.
const OUR_OPTIONS: [&str; 5] = ["--array", "-a", "--dependency", "-d", "--wrap"];

/// Submits a script and returns the job's id. The user's options come last, so they overrule ours.
fn sbatch(ours: &[String], theirs: &[String], script: &str) -> Result<String> {
    let cannot = |error: io::Error| {
        Failure::other(format!(
            "cannot run sbatch: {error}; --slurm needs Slurm's commands on the PATH"
        ))
    };
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(ours).args(theirs);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot)?;
    // If sbatch has refused its options it reads nothing, and its message says more than a broken
    // pipe.
    let _ = child
        .stdin
        .take()
        .map(|mut stdin| stdin.write_all(script.as_bytes()));
    let output = child.wait_with_output().map_err(cannot)?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let is_id = |id: &&str| !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
    let id = printed
        .lines()
        .filter_map(|line| line.trim().split(';').next())
        .rfind(is_id);
    id.map(String::from).ok_or_else(|| {
        let cause = String::from_utf8_lossy(&output.stderr);
        Failure::other(format!("sbatch refused the job: {}", cause.trim()))
    })
}

/// A script that runs the study, to which a job adds its own flags.
fn script(file: &Path, folder: &Path, delivery: &Delivery) -> Result<String> {
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let (program, file) = (
        word(&std::env::current_exe()?),
        word(&path::absolute(file)?),
    );
    let of_task = "\"${SLURM_CPUS_PER_TASK:-1}\"";
    let threads = delivery
        .threads
        .map_or(of_task.into(), |threads| threads.to_string());
    let seed = delivery
        .seed
        .map(|seed| format!(" --seed {seed}"))
        .unwrap_or_default();
    let out = word(folder);
    Ok(format!(
        "#!/bin/sh\nexec {program} study {file} --out {out} --threads {threads}{seed}"
    ))
}

/// What sets one of the two jobs apart.
struct Job {
    name: &'static str,
    /// The name of its log, in which Slurm fills in the ids.
    log: &'static str,
    /// Its own option of sbatch.
    option: String,
    /// What it adds to the script's command line.
    flags: String,
}

impl Job {
    /// The array, each task of which runs one part.
    fn parts(parts: usize) -> Self {
        Self {
            name: "part",
            log: "part-%A-%a.log",
            option: format!("--array=1-{parts}"),
            flags: format!(" --part \"$SLURM_ARRAY_TASK_ID/{parts}\""),
        }
    }

    /// Runs after any outcome of the array: it does what a part left undone, and reports what
    /// failed.
    fn gather(array: &str, images: Images) -> Self {
        let flags = if images == Images::SvgAndPng {
            " --png"
        } else {
            ""
        };
        Self {
            name: "gather",
            log: "gather-%j.log",
            option: format!("--dependency=afterany:{array}"),
            flags: flags.into(),
        }
    }

    fn sbatch_options(&self, logs: &Path, threads: Option<u16>) -> Vec<String> {
        // Slurm would take a single `%` for a pattern.
        let logs = logs.to_string_lossy().replace('%', "%%");
        let mut options = vec![
            format!("--job-name=cachescape-{}", self.name),
            format!("--output={logs}/{}", self.log),
        ];
        options.extend(threads.map(|threads| format!("--cpus-per-task={threads}")));
        options.push(self.option.clone());
        options
    }
}

/// Returns the ids of the array and of the gathering job.
pub fn submit(
    file: &Path,
    folder: &Path,
    parts: usize,
    delivery: &Delivery,
    options: &[String],
) -> Result<Table> {
    let is_ours = |option: &&String| OUR_OPTIONS.iter().any(|ours| option.starts_with(ours));
    if let Some(option) = options.iter().find(is_ours) {
        return Err(Failure::usage(format!(
            "the sbatch option {option} is set by --slurm itself; \
             --parts gives the size of the array"
        )));
    }
    let folder = path::absolute(folder)?;
    let (logs, script) = (folder.join("logs"), script(file, &folder, delivery)?);
    std::fs::create_dir_all(&logs)?;
    let start = |job: Job| {
        let ours = job.sbatch_options(&logs, delivery.threads);
        sbatch(&ours, options, &format!("{script}{}\n", job.flags))
    };
    let array = start(Job::parts(parts))?;
    let gather = start(Job::gather(&array, delivery.images));
    let gather = gather.map_err(|Failure { message, .. }| {
        Failure::other(format!(
            "{message}; the parts run as job {array}, and a plain run will gather them"
        ))
    })?;
    Ok(Table {
        columns: vec!["job".into(), "id".into()],
        rows: vec![
            vec!["parts".into(), array.into()],
            vec!["gather".into(), gather.into()],
        ],
    })
}
