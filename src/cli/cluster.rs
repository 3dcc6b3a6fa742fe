//! Which Slurm clusters a study may go to, and how large an array they take.

use std::process::{Command, Stdio};

/// The spellings of the option of sbatch that names clusters, each with what joins it to a value.
const CLUSTER_OPTIONS: [(&str, &str); 3] = [("--clusters", "="), ("--cluster", "="), ("-M", "")];
/// The variables that sbatch reads in place of that option, the strongest first.
const CLUSTER_VARIABLES: [&str; 2] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"];

/// Parts the options of sbatch into the clusters that they name, and the others.
pub fn split_clusters(options: &[String]) -> (Option<&str>, Vec<String>) {
    let (mut clusters, mut others, mut words) = (None, vec![], options.iter());
    while let Some(word) = words.next() {
        let value =
            CLUSTER_OPTIONS
                .iter()
                .find_map(|(option, joint)| match word.strip_prefix(option)? {
                    "" => words.next().map(String::as_str),
                    rest => rest.strip_prefix(joint),
                });
        match value {
            Some(_) => clusters = value,
            None => others.push(word.clone()),
        }
    }
    (clusters, others)
}

/// The most tasks in an array that counts from 1, by the output of `scontrol show config`.
fn largest_array_in(config: &str) -> Option<usize> {
    let setting = |name: &str| {
        let mut pairs = config.lines().filter_map(|line| line.split_once('='));
        pairs.find_map(|(key, value)| (key.trim() == name).then_some(value.trim()))
    };
    // The highest index is one below MaxArraySize.
    let by_index = setting("MaxArraySize")?
        .parse::<usize>()
        .ok()?
        .saturating_sub(1);
    let by_count = setting("SchedulerParameters")
        .into_iter()
        .flat_map(|list| list.split(','))
        .filter_map(|item| item.strip_prefix("max_array_tasks=")?.parse().ok());
    Some(by_count.fold(by_index, usize::min))
}

fn largest_array_of(cluster: Option<&str>) -> Option<usize> {
    let output = Command::new("scontrol")
        .args(cluster.map(|name| format!("--clusters={name}")))
        .args(["show", "config"])
        .stdin(Stdio::null())
        .output()
        .ok()?;
    largest_array_in(&String::from_utf8_lossy(&output.stdout))
}

/// The largest array that every cluster in question takes; `None` if scontrol does not say.
pub fn largest_array(options: &[String]) -> Option<usize> {
    let of_environment = || {
        CLUSTER_VARIABLES
            .iter()
            .find_map(|name| std::env::var(name).ok())
    };
    let named = split_clusters(options).0.map(String::from);
    match named.or_else(of_environment) {
        Some(names) => names
            .split(',')
            .filter_map(|name| largest_array_of(Some(name)))
            .min(),
        None => largest_array_of(None),
    }
}
