//! Which stored cases a correction of the model has overtaken.

use super::store::{REVISION, Stored};
use super::sweep::{Case, Study};
use crate::Wording;
use crate::commands::{Context, Movement, read_inputs};
use crate::evaluate::TAIL_TOLERANCE;
use crate::settings::Value;

/// The latest revision that corrects what a case computes from its inputs.
fn last_correction(stored: &Stored) -> u32 {
    let setting = |flag: &str| stored.settings.get(flag).and_then(|words| words.first());
    let is_beneath_tolerance = |row: &Vec<_>| {
        let miss = stored.table.cell(row, "miss").number();
        miss.is_some_and(|miss| miss > 0.0 && miss < TAIL_TOLERANCE)
    };
    let is_in_revision_1 = match stored.command.as_str() {
        "eval" => {
            setting("process").is_some_and(|name| name.to_lowercase().contains("binomial"))
                || (setting("clients").is_some()
                    && stored.table.rows.iter().any(is_beneath_tolerance))
        }
        "place" => setting("caches").is_some(),
        "churn" => setting("mobility").is_some_and(|value| Movement::file_in(value).is_some()),
        _ => false,
    };
    u32::from(is_in_revision_1)
}

/// Whether the files of a case are now refused, read otherwise, or get a warning that it lacks.
fn is_read_otherwise(stored: &Stored, case: &Case, study: &Study, context: &Context) -> bool {
    let read = study
        .command_for(case)
        .and_then(|command| read_inputs(command.as_ref(), context));
    let Ok(log) = read else { return true };
    let is_new = |warning| !stored.warnings.contains(&Wording::Flags.apply(warning));
    log.revision > stored.revision || log.warnings().any(is_new)
}

/// Whether a stored case must be computed again.
pub(super) fn is_outdated(stored: &Stored, case: &Case, study: &Study, context: &Context) -> bool {
    stored.revision < REVISION
        && (last_correction(stored) > stored.revision
            || is_read_otherwise(stored, case, study, context))
}
