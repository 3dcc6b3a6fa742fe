//! Submitting a study to Slurm: a job array of parts, and a job that gathers them.

use std::io::{self, Write};
use std::path::{self, Path};
use std::process::{Command, Stdio};

use crate::shell::flags::shell_word;
use crate::shell::{Failure, Result, refuse};

/// The flags of this run that the jobs get too.
pub struct Forwarded {
    pub threads: Option<u16>,
    pub seed: Option<u64>,
    pub png: bool,
}

/// Submits a script and returns the job's id. The user's options come last, so they overrule ours.
fn sbatch(ours: &[String], theirs: &[String], script: &str) -> Result<String> {
    let cannot = |error: io::Error| {
        Failure::Other(format!(
            "cannot run sbatch: {error}; --slurm needs Slurm's commands on the PATH"
        ))
    };
    let mut command = Command::new("sbatch");
    command
        .arg("--parsable")
        .args(ours)
        .args(theirs)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot)?;
    // If sbatch has already refused its options it reads nothing, and its own message says more than a broken pipe.
    let _ = child
        .stdin
        .take()
        .map(|mut stdin| stdin.write_all(script.as_bytes()));
    let output = child.wait_with_output().map_err(cannot)?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let is_id = |id: &&str| !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
    match printed
        .lines()
        .filter_map(|line| line.trim().split(';').next())
        .rfind(is_id)
    {
        Some(id) => Ok(id.into()),
        None => Err(Failure::Other(format!(
            "sbatch refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}

/// Returns the ids of the array and of the gathering job.
pub fn submit(
    file: &Path,
    folder: &Path,
    parts: usize,
    flags: &Forwarded,
    options: &[String],
) -> Result<[String; 2]> {
    let is_ours = |option: &&String| {
        ["--array", "-a", "--dependency", "-d", "--wrap"]
            .iter()
            .any(|ours| option.starts_with(ours))
    };
    if let Some(option) = options.iter().find(is_ours) {
        refuse!(
            "the sbatch option {option} is set by --slurm itself; --parts gives the size of the array"
        );
    }
    let (folder, word) = (path::absolute(folder)?, |path: &Path| {
        shell_word(&path.to_string_lossy())
    });
    let logs = folder.join("logs");
    std::fs::create_dir_all(&logs)?;
    let threads = flags
        .threads
        .map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |threads| {
            threads.to_string()
        });
    let seed = flags
        .seed
        .map(|seed| format!(" --seed {seed}"))
        .unwrap_or_default();
    let (program, file) = (
        word(&std::env::current_exe()?),
        word(&path::absolute(file)?),
    );
    let study = format!(
        "#!/bin/sh\nexec {program} study {file} --out {} --threads {threads}{seed}",
        word(&folder)
    );
    let common = |name: &str, log: &str| {
        let output = format!(
            "--output={}/{log}",
            logs.to_string_lossy().replace('%', "%%")
        );
        [format!("--job-name=cachescape-{name}"), output]
            .into_iter()
            .chain(
                flags
                    .threads
                    .map(|threads| format!("--cpus-per-task={threads}")),
            )
    };
    let ours: Vec<String> = common("part", "part-%A-%a.log")
        .chain([format!("--array=1-{parts}")])
        .collect();
    let array = sbatch(
        &ours,
        options,
        &format!("{study} --part \"$SLURM_ARRAY_TASK_ID/{parts}\"\n"),
    )?;
    // After any outcome: the gathering job does what a part left undone, and reports what failed.
    let ours: Vec<String> = common("gather", "gather-%j.log")
        .chain([format!("--dependency=afterany:{array}")])
        .collect();
    let gather = sbatch(
        &ours,
        options,
        &format!("{study}{}\n", if flags.png { " --png" } else { "" }),
    );
    let gather = gather.map_err(|failure| {
        Failure::Other(format!(
            "{failure}; the parts run as job {array}, and a plain run will gather them"
        ))
    })?;
    Ok([array, gather])
}
