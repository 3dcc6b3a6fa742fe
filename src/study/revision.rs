//! Which stored cases a correction of the model has overtaken.

use cachescape::evaluate::TAIL_TOLERANCE;

use super::store::Stored;
use crate::shell::flags::file_in;

/// The revision of the model, which rises with every release that corrects a result. CHANGELOG.md lists them.
pub const REVISION: u32 = 1;

/// What reading a case's files says today.
pub struct Reading {
    /// The latest revision that it depends on.
    pub revision: u32,
    pub warnings: Vec<String>,
}

/// The latest revision that corrects what a case computes from its inputs.
fn last_correction(stored: &Stored) -> u32 {
    let setting = |name: &str| stored.settings.get(name).and_then(|words| words.first());
    let is_beneath_tolerance = |row: &Vec<_>| {
        stored
            .table
            .cell(row, "miss")
            .number()
            .is_some_and(|miss| miss > 0.0 && miss < TAIL_TOLERANCE)
    };
    let is_corrected = match stored.command.as_str() {
        "eval" => {
            setting("process").is_some_and(|name| name.to_lowercase().contains("binomial"))
                || (setting("clients").is_some()
                    && stored.table.rows.iter().any(is_beneath_tolerance))
        }
        "place" => setting("caches").is_some(),
        "churn" => setting("mobility").is_some_and(|value| file_in("mobility", value).is_some()),
        _ => false,
    };
    u32::from(is_corrected)
}

/// Whether a stored case must be computed again. `read` reads its files, and gives `None` if they are now refused.
pub fn is_outdated(stored: &Stored, read: impl FnOnce() -> Option<Reading>) -> bool {
    let differs = |reading: Reading| {
        reading.revision > stored.revision
            || reading
                .warnings
                .iter()
                .any(|warning| !stored.warnings.contains(warning))
    };
    stored.revision < REVISION
        && (last_correction(stored) > stored.revision || read().is_none_or(differs))
}
