//! Runs the cases of a study that are missing, or lists them.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;

use super::gather::gather;
use super::part::Part;
use super::revision::is_outdated;
use super::store::Store;
use super::sweep::{Case, Study};
use super::tally::{Summary, Tally};
use crate::commands::Context;
use crate::error::invalid;
use crate::report::{CASE, Cell, Images, Table};
use crate::scenario::{Message, lock};
use crate::{Error, Result};

/// Which cases a run does, and what it draws. The default is all cases, gathered, with SVG.
#[derive(Debug, Clone, Copy, Default)]
pub struct RunOptions {
    part: Option<Part>,
    images: Images,
}

impl RunOptions {
    /// Does only this part, and gathers nothing. Parts may run at once into one folder.
    #[must_use]
    pub fn part(self, part: impl Into<Option<Part>>) -> Self {
        Self {
            part: part.into(),
            ..self
        }
    }

    /// The formats of the figures.
    #[must_use]
    pub fn images(self, images: Images) -> Self {
        Self { images, ..self }
    }
}

/// What the threads of one run share.
struct Runner<'a> {
    study: &'a Study,
    store: &'a Store,
    /// The context of the cases.
    context: Context,
    workers: usize,
    tally: Mutex<Tally>,
}

impl Runner<'_> {
    /// A failing case is counted. The error is a folder that cannot be used, or a cancellation.
    fn do_case(&self, case: &Case) -> Result<()> {
        if let Some(stored) = self.store.load(case)? {
            if !is_outdated(&stored, case, self.study, &self.context) {
                lock(&self.tally).add(case, &stored, true);
                return Ok(());
            }
            lock(&self.tally).outdated += 1;
        }
        let (command, started) = (self.study.command_for(case), Instant::now());
        let outcome = catch_unwind(AssertUnwindSafe(|| command?.run(&self.context)));
        lock(&self.tally).evaluating += started.elapsed() / self.workers as u32;
        match outcome.unwrap_or_else(|_| Err(invalid!("an internal error"))) {
            Ok(output) => {
                let stored = self.store.save(case, output)?;
                lock(&self.tally).add(case, &stored, false);
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                let cause = format!("{}: {error}", self.study.describe(case));
                lock(&self.tally).add_failure(case, cause);
            }
        }
        Ok(())
    }
}

impl Study {
    /// Does the cases that the folder `out` lacks, and gathers all into results.csv and run.json,
    /// with figures and a report under the feature `figures`.
    ///
    /// A case that fails does not stop the others; the summary says why it did.
    ///
    /// # Errors
    /// Fails if the folder cannot be read or written, holds a newer format or would lose an input,
    /// and if the context's progress cancels. The finished cases are kept.
    pub fn run(
        &self,
        out: impl AsRef<Path>,
        options: &RunOptions,
        context: &Context,
    ) -> Result<Summary> {
        let store = Store::at(out.as_ref(), self)?;
        store.create()?;
        let context = &context.with_forecast("it resumes if it is stopped, `part` shares it out, and a larger precision in its file shortens it".into());
        let tally = self.do_cases(&store, options.part.unwrap_or_default(), context)?;
        let gathers = options.part.is_none() && tally.ran + tally.reused + tally.outdated > 0;
        let warnings = gathers.then(|| gather(self, &store, &tally, options.images));
        let summary = tally.summary(warnings.transpose()?.unwrap_or_default());
        summary
            .warnings
            .iter()
            .for_each(|warning| context.tell(&Message::Warning(warning.clone())));
        if gathers {
            context.tell(&Message::Note(format!(
                "wrote results.csv ({} rows), report.html and the plots to {}",
                tally.rows,
                store.folder.display()
            )));
        }
        Ok(summary)
    }

    fn do_cases(&self, store: &Store, part: Part, context: &Context) -> Result<Tally> {
        let total = part.size_of(self.case_count());
        // Workers are plain threads that hand their parallel loops to rayon, so that one may wait
        // for the file that another is reading.
        let workers = rayon::current_num_threads().min(total).max(1);
        let of_cases = context.for_cases(workers + 1);
        let runner = Runner {
            study: self,
            store,
            context: of_cases,
            workers,
            tally: Mutex::default(),
        };
        let queue = Mutex::new(Some(self.running_order().filter(|&index| part.has(index))));
        let next = || lock(&queue).as_mut()?.next();
        let work = || {
            while let Some(index) = next() {
                runner.do_case(&self.case(index))?;
                let done = lock(&runner.tally).cases();
                context.progress.report(done as f64 / total as f64)?;
            }
            Ok(())
        };
        // A plain thread would use the global pool. Within another pool, each worker gets one thread
        // of its own, or its share if the cases are few.
        let own_threads =
            rayon::current_thread_index().map(|_| rayon::current_num_threads().div_ceil(workers));
        let work_in_pool = || match own_threads {
            Some(threads) => rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(|error| Error::Io(error.to_string()))?
                .install(work),
            None => work(),
        };
        let work_or_stop_all = || work_in_pool().inspect_err(|_: &Error| *lock(&queue) = None);
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..workers)
                .map(|_| scope.spawn(work_or_stop_all))
                .collect();
            let mut outcomes = threads.into_iter().map(|thread| thread.join());
            outcomes.try_for_each(|outcome| outcome.unwrap_or_else(|panic| resume_unwind(panic)))
        })?;
        Ok(std::mem::take(&mut lock(&runner.tally)))
    }

    /// One row for each case of a part: its number, its swept keys, and whether the folder `out`
    /// has it `done` or `outdated`, or it is `to do`. Nothing is written.
    ///
    /// The number is in the column `case`. Where the cases have names, that column has the name,
    /// and the number is in `number`.
    ///
    /// # Errors
    /// Fails if the folder cannot be read, holds a newer format or would lose an input.
    pub fn list(&self, out: Option<&Path>, part: Part) -> Result<Table> {
        let store = out.map(|out| Store::at(out, self)).transpose()?;
        let context = Context::default().for_cases(1);
        let row = |index: usize| {
            let case = self.case(index);
            let status = match store
                .as_ref()
                .map(|store| store.load(&case))
                .transpose()?
                .flatten()
            {
                None => "to do",
                Some(stored) if is_outdated(&stored, &case, self, &context) => "outdated",
                Some(_) => "done",
            };
            Ok([vec![Cell::from(index + 1)], case.swept, vec![status.into()]].concat())
        };
        let number = if self.file.named.is_empty() {
            CASE
        } else {
            "number"
        };
        Ok(Table {
            columns: [
                vec![number.into()],
                self.swept_columns(),
                vec!["status".into()],
            ]
            .concat(),
            rows: (0..self.case_count())
                .filter(|&index| part.has(index))
                .map(row)
                .collect::<Result<_>>()?,
        })
    }

    /// Makes the folder `out` ready for the cases, as a run would.
    ///
    /// # Errors
    /// Fails if it cannot be created, or would lose an input.
    pub fn prepare(&self, out: &Path) -> Result<()> {
        Store::at(out, self)?.create()
    }
}
