//! What a run of a study has done.

use std::collections::BTreeSet;
use std::time::Duration;

use super::store::Stored;
use super::sweep::Case;
use crate::report::{Record, Table};
use crate::scenario::Warning;

/// The failures, and the warnings, that are reported one by one.
pub(super) const MAX_LISTED: usize = 20;

/// What a run of a study has done.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The cases that were computed.
    pub ran: usize,
    /// The cases that were stored already.
    pub reused: usize,
    /// The cases that gave an error. Another run tries only these again.
    pub failed: usize,
    /// The stored cases that a correction of the model touches, and that were run again.
    pub outdated: usize,
    /// The errors of the first few failed cases. They name settings between backticks.
    pub failures: Vec<String>,
    /// The study's own warnings, and after a run that gathers the first few of its cases',
    /// each of which names its case.
    pub warnings: Vec<Warning>,
    /// The time spent in the command itself, averaged over the threads.
    pub evaluating: Duration,
}

impl Summary {
    /// The counts as one row.
    pub fn table(&self) -> Table {
        Table::from_iter([Record::default()
            .with("cases", self.ran + self.reused + self.failed)
            .with("ran", self.ran)
            .with("reused", self.reused)
            .with("failed", self.failed)])
    }
}

/// Where a text first stands: the index of its case, and its place among that case's texts.
type Place = (usize, usize);

/// Distinct texts in the order in which the cases give them, whichever order the cases ran in.
#[derive(Debug, Default)]
pub(super) struct InCaseOrder(Vec<(Place, String)>);

impl InCaseOrder {
    fn add(&mut self, case: usize, texts: &[String], limit: usize) {
        for (place, text) in texts.iter().enumerate() {
            match self.0.iter_mut().find(|(_, known)| known == text) {
                Some((first, _)) => *first = (*first).min((case, place)),
                None => self.0.push(((case, place), text.clone())),
            }
        }
        self.0.sort_unstable();
        self.0.truncate(limit);
    }

    pub fn iter(&self) -> impl Iterator<Item = &String> {
        self.0.iter().map(|(_, text)| text)
    }
}

/// The first rows of the results.
#[derive(Default)]
pub(super) struct FirstRows {
    pub table: Table,
    /// The index of each row's case.
    pub cases: Vec<usize>,
}

/// The counts of a run while it goes on.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub ran: usize,
    pub reused: usize,
    /// The indices of the cases that failed.
    pub failed: BTreeSet<usize>,
    pub outdated: usize,
    pub rows: usize,
    pub columns: InCaseOrder,
    pub failures: InCaseOrder,
    pub evaluating: Duration,
}

impl Tally {
    pub fn cases(&self) -> usize {
        self.ran + self.reused + self.failed.len()
    }

    pub fn add(&mut self, case: &Case, stored: &Stored, is_reused: bool) {
        *(if is_reused {
            &mut self.reused
        } else {
            &mut self.ran
        }) += 1;
        self.rows += stored.table.rows.len();
        self.columns
            .add(case.index, &stored.table.columns, usize::MAX);
    }

    pub fn add_failure(&mut self, case: &Case, cause: String) {
        self.failed.insert(case.index);
        self.failures.add(case.index, &[cause], MAX_LISTED);
    }

    /// `gathered` are the warnings that came up in gathering.
    pub fn summary(&self, gathered: Vec<String>) -> Summary {
        let own = (self.outdated > 0).then(|| {
            format!(
                "{} of the stored cases were computed again, as this version corrects their \
                 results or warnings; see CHANGELOG.md",
                self.outdated
            )
        });
        Summary {
            ran: self.ran,
            reused: self.reused,
            failed: self.failed.len(),
            outdated: self.outdated,
            failures: self.failures.iter().cloned().collect(),
            warnings: own
                .into_iter()
                .chain(gathered)
                .map(Warning::Caveat)
                .collect(),
            evaluating: self.evaluating,
        }
    }
}
