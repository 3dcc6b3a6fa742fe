//! The end of a report, which says how its results came about.

use crate::Wording;
use crate::commands::answer::Provenance;
use crate::report::figures::Page;
use crate::scenario::Message;

impl Provenance {
    pub(in crate::commands) fn add_to(&self, page: &mut Page) {
        let Self {
            record, log, seed, ..
        } = self;
        page.heading("What was read");
        for message in &log.messages {
            if let Message::Note(note) = message {
                page.text(&Wording::Flags.apply(note));
            }
        }
        for input in &log.inputs {
            page.text(&format!("SHA-256 of {}: {}", input.file, input.checksum));
        }
        page.heading("To reproduce");
        if log.has_arrays {
            page.text("Some of the data came from a program, so no command line repeats this run.");
        } else {
            page.code(&format!("{} --out report", record.command_line()));
        }
        page.text(&format!(
            "cachescape {}, seed {seed}.",
            env!("CARGO_PKG_VERSION")
        ));
    }
}
