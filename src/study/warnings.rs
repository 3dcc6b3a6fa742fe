//! The warnings of a study's cases, each with the case that it comes from.

use super::sweep::{Case, Study};
use super::tally::MAX_LISTED;

struct Entry {
    text: String,
    /// The name of the `[[case]]` that gives it.
    name: Option<String>,
    /// The first case that gives it, described.
    first: String,
    cases: usize,
}

/// A warning that several cases of a sweep share is given once for each name.
#[derive(Default)]
pub(super) struct CaseWarnings {
    listed: Vec<Entry>,
    unlisted: usize,
}

impl CaseWarnings {
    /// The cases must come in their order.
    pub fn add(&mut self, study: &Study, case: &Case, texts: Vec<String>) {
        let name = study.named(case.index).map(|named| &named.name);
        for text in texts {
            let is_same = |entry: &Entry| entry.text == text && entry.name.as_ref() == name;
            match self.listed.iter().position(is_same) {
                Some(at) => self.listed[at].cases += 1,
                None if self.listed.len() == MAX_LISTED => self.unlisted += 1,
                None => self.listed.push(Entry {
                    text,
                    name: name.cloned(),
                    first: study.describe(case),
                    cases: 1,
                }),
            }
        }
    }

    pub fn lines(&self, study: &Study) -> Vec<String> {
        let line = |entry: &Entry| {
            let Entry { text, first, .. } = entry;
            match entry.cases {
                _ if study.case_count() == 1 && entry.name.is_none() => text.clone(),
                1 => format!("{first}: {text}"),
                cases => format!("{first} and {} more: {text}", cases - 1),
            }
        };
        let rest = (self.unlisted > 0).then(|| {
            format!(
                "{} more warnings are in the files under cases/",
                self.unlisted
            )
        });
        self.listed.iter().map(line).chain(rest).collect()
    }
}
