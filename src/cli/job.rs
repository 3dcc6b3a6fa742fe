//! What every command is: options in, a table and files out.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use cachescape::geometry::InstructionSet;
use cachescape::input::{self, Crs, ReadOptions, Report};
use cachescape::{Effort, Stop};
use serde_json::json;

use super::Shared;
use super::load::Cache;
use crate::report::curves::{Figure, Plots};
use crate::report::files::{
    Content, Durability, bytes, check_folder, figure_files, would_overwrite, write_atomically,
};
use crate::report::table::Table;
use crate::report::view::View;
use crate::shell::console::{Console, lock};
use crate::shell::flags::Flags;
use crate::shell::{Result, refuse};

pub trait Job: Sync {
    /// Refuses bad settings without doing the work, so that a study can be checked before it starts.
    fn check(&self, flags: &mut Flags) -> Result;

    /// Reads the files and gives their warnings, without computing anything.
    fn read_inputs(&self, _: &Context) -> Result {
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Output>;

    /// What to draw from the table.
    fn plots(&self) -> Plots {
        Plots::default()
    }

    /// Whether `--out` names one file instead of a folder.
    fn writes_one_file(&self) -> bool {
        false
    }
}

pub fn csv(table: Table) -> Content {
    Box::new(move |out| table.write_csv(out))
}

#[derive(Default)]
pub struct Output {
    pub table: Table,
    pub view: View,
    /// Drawings for `--out DIR`; `None` for those of the job's [`plots`](Job::plots).
    pub figures: Option<Vec<Figure>>,
    /// Further files for `--out DIR`, or with an empty name the one of `--out FILE`.
    pub files: Vec<(&'static str, Content)>,
}

impl Output {
    pub fn new(table: Table, view: View) -> Self {
        Self {
            table,
            view,
            ..Self::default()
        }
    }
}

pub struct Context<'a> {
    pub flags: Flags,
    pub console: Console,
    pub cache: &'a Cache,
    pub seed: u64,
    pub out: Option<PathBuf>,
    instructions: InstructionSet,
    /// The name and checksum of every file that was read.
    inputs: Mutex<Vec<(String, String)>>,
    /// The latest revision of the model that the reading of those files depends on.
    pub revision: AtomicU32,
}

impl<'a> Context<'a> {
    pub fn new(shared: &Shared, flags: Flags, console: Console, cache: &'a Cache) -> Self {
        Self {
            flags,
            console,
            cache,
            seed: shared.seed,
            out: shared.out.clone(),
            instructions: shared.instruction_set,
            inputs: Mutex::default(),
            revision: AtomicU32::new(0),
        }
    }

    /// The effort for the `index`-th of `count` equal steps.
    pub fn effort(&self, stop: Stop, index: usize, count: usize) -> Effort {
        let mut effort = Effort::default();
        (effort.stop, effort.seed, effort.instructions) = (stop, self.seed, self.instructions);
        effort.progress = self.console.progress(index, count);
        effort
    }

    /// The options for reading a file in some coordinate system. Its checksum is wanted only for the record of `--out`.
    pub fn read_options(&self, crs: Option<Crs>) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.crs, options.checksum) = (crs, self.out.is_some());
        options
    }

    /// Records a file that the reader has reported on, and passes on its warnings.
    pub fn record(&self, report: &Report) {
        lock(&self.inputs).extend(
            report
                .checksum
                .clone()
                .map(|checksum| (report.file.clone(), checksum)),
        );
        self.revision.fetch_max(report.revision, Ordering::Relaxed);
        report
            .warnings
            .iter()
            .for_each(|warning| self.console.warn(format!("{}: {warning}", report.file)));
    }

    /// Records any other file.
    pub fn record_path(&self, path: &Path) -> Result {
        if self.out.is_some() && path.is_file() {
            lock(&self.inputs).push((path.display().to_string(), input::checksum(path)?));
        }
        Ok(())
    }

    pub fn inputs(&self) -> Vec<(String, String)> {
        lock(&self.inputs).clone()
    }

    /// Warns if sampling gave up before the precision was reached.
    pub fn check_precision(&self, stop: Stop, errors: impl Iterator<Item = f64>) {
        let (worst, wanted) = (errors.fold(0.0, f64::max), stop.precision());
        if worst > wanted {
            let worst = crate::report::number::short(worst, 2);
            self.console.warn(format!("sampling stopped at its limit with a standard error of up to {worst}, not {wanted}; --samples lets it go on"));
        }
    }

    fn check_not_an_input(&self, path: &Path) -> Result {
        if let Some(input) = self
            .flags
            .inputs()
            .find(|input| would_overwrite(path, input))
        {
            refuse!(
                "--out would overwrite the input {}; choose another name",
                input.display()
            );
        }
        Ok(())
    }

    /// Refuses an `--out` that cannot be right, before any work is done.
    pub fn check_out(&self, is_one_file: bool) -> Result {
        let Some(out) = &self.out else { return Ok(()) };
        match (is_one_file, out.is_dir()) {
            (true, true) => refuse!(
                "--out must name a file for this command, and {} is a folder",
                out.display()
            ),
            (false, _) => Ok(check_folder(out)?),
            _ => self.check_not_an_input(out),
        }
    }

    fn run_record(&self) -> String {
        let inputs: Vec<_> = self
            .inputs()
            .into_iter()
            .map(|(file, sha256)| json!({"file": file, "sha256": sha256}))
            .collect();
        let record = json!({
            "format": 1,
            "version": env!("CARGO_PKG_VERSION"),
            "command": self.flags.command,
            "command_line": self.flags.command_line(),
            "seed": self.seed,
            "settings": self.flags.settings(),
            "inputs": inputs,
            "warnings": self.console.warnings(),
        });
        format!("{record:#}\n")
    }

    /// Writes what `--out` asks for.
    pub fn save(&self, job: &dyn Job, output: Output, png: bool) -> Result {
        let Some(out) = &self.out else { return Ok(()) };
        let place = |name: &str| {
            if name.is_empty() {
                out.clone()
            } else {
                out.join(name)
            }
        };
        let mut files: Vec<(PathBuf, Content)> = output
            .files
            .into_iter()
            .map(|(name, content)| (place(name), content))
            .collect();
        if !job.writes_one_file() {
            let figures = output
                .figures
                .unwrap_or_else(|| job.plots().figures(&output.table, &[]));
            files.extend(
                figure_files(&figures, png)?
                    .into_iter()
                    .map(|(name, content)| (place(&name), content)),
            );
            files.insert(0, (place("run.json"), bytes(self.run_record())));
            files.insert(0, (place("results.csv"), csv(output.table)));
        }
        files
            .iter()
            .try_for_each(|(path, _)| self.check_not_an_input(path))?;
        let names: Vec<String> = files
            .iter()
            .filter_map(|(path, _)| Some(path.file_name()?.to_string_lossy().into()))
            .collect();
        files
            .into_iter()
            .try_for_each(|(path, content)| write_atomically(&path, Durability::Synced, content))?;
        self.console.note(if job.writes_one_file() {
            format!("wrote {}", out.display())
        } else {
            format!("wrote {} to {}", names.join(", "), out.display())
        });
        Ok(())
    }
}
