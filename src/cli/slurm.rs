//! Submitting a study to Slurm: a job array of parts, and a job that gathers them.

use std::io::{self, Write};
use std::path::{self, Path};
use std::process::{Command, Stdio};

use crate::report::{Images, Table};
use crate::settings::shell_word;

use super::cluster::split_clusters;
use super::delivery::Delivery;
use super::failure::{Failure, Result};

/// The options of sbatch that make the two jobs what they are.
const OUR_OPTIONS: [&str; 5] = ["--array", "-a", "--dependency", "-d", "--wrap"];

/// The CPUs of a task. Slurm sets the first variable only if `--cpus-per-task` was given, and the
/// second to all that the job has on its node.
const CPUS_OF_TASK: &str = "\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";

/// A job that Slurm has taken.
struct Submitted {
    id: String,
    /// Where sbatch had clusters to choose from: the one that it chose.
    cluster: Option<String>,
}

impl Submitted {
    /// Reads `id` or `id;cluster`.
    fn from_line(line: &str) -> Option<Self> {
        let mut fields = line.trim().split(';').map(String::from);
        let is_id = |id: &String| !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
        Some(Self {
            id: fields.next().filter(is_id)?,
            cluster: fields.next().filter(|name| !name.is_empty()),
        })
    }

    /// The user's options for a job that waits for this one. An id holds on its own cluster alone.
    fn options_beside(&self, options: &[String]) -> Vec<String> {
        match &self.cluster {
            Some(name) => [
                vec![format!("--clusters={name}")],
                split_clusters(options).1,
            ]
            .concat(),
            None => options.to_vec(),
        }
    }
}

/// Submits a script. The user's options come last, so they overrule ours.
fn sbatch(ours: &[String], theirs: &[String], script: &str) -> Result<Submitted> {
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
    let job = printed.lines().rev().find_map(Submitted::from_line);
    job.ok_or_else(|| {
        let cause = String::from_utf8_lossy(&output.stderr);
        Failure::other(format!("sbatch refused the job: {}", cause.trim()))
    })
}

/// A script that runs the study, to which a job adds its own flags.
fn script(file: &Path, folder: &Path, delivery: &Delivery) -> Result<String> {
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let launcher = delivery.launcher.iter().map(|part| word(part.as_ref()));
    let program = match delivery.launcher.is_empty() {
        true => word(&std::env::current_exe()?),
        false => launcher.collect::<Vec<_>>().join(" "),
    };
    let file = word(&path::absolute(file)?);
    let threads = delivery
        .threads
        .map_or(CPUS_OF_TASK.into(), |threads| threads.to_string());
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
    option: Option<String>,
    /// What it adds to the script's command line.
    flags: String,
}

impl Job {
    /// The array, each task of which runs one part.
    fn parts(parts: usize) -> Self {
        Self {
            name: "part",
            log: "part-%A-%a.log",
            option: Some(format!("--array=1-{parts}")),
            flags: format!(" --part \"$SLURM_ARRAY_TASK_ID/{parts}\""),
        }
    }

    /// Runs after any outcome of the array: it does what a part left undone, and reports what
    /// failed.
    fn gather(array: Option<&Submitted>, images: Images) -> Self {
        let flags = if images == Images::SvgAndPng {
            " --png"
        } else {
            ""
        };
        Self {
            name: "gather",
            log: "gather-%j.log",
            option: array.map(|array| format!("--dependency=afterany:{}", array.id)),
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
        options.extend(self.option.clone());
        options
    }
}

fn table_of(jobs: &[(&str, Submitted)]) -> Table {
    let row = |(name, job): &(&str, Submitted)| {
        vec![
            (*name).into(),
            job.id.as_str().into(),
            job.cluster.clone().into(),
        ]
    };
    Table {
        columns: ["job", "id", "cluster"].map(String::from).into(),
        rows: jobs.iter().map(row).collect(),
    }
}

/// Returns the ids of the array and of the gathering job. With no parts, that job does every case.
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
    let start = |job: Job, options: &[String]| {
        let ours = job.sbatch_options(&logs, delivery.threads);
        sbatch(&ours, options, &format!("{script}{}\n", job.flags))
    };
    if parts == 0 {
        let whole = start(Job::gather(None, delivery.images), options)?;
        return Ok(table_of(&[("gather", whole)]));
    }
    let array = start(Job::parts(parts), options)?;
    let gather = Job::gather(Some(&array), delivery.images);
    let gather =
        start(gather, &array.options_beside(options)).map_err(|Failure { message, .. }| {
            Failure::other(format!(
                "{message}; the parts run as job {}, and a plain run will gather them",
                array.id
            ))
        })?;
    Ok(table_of(&[("parts", array), ("gather", gather)]))
}
