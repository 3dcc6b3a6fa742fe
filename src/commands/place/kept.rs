//! The caches that exist, from a column of the sites.

use crate::Result;
use crate::commands::run::Run;
use crate::error::invalid;
use crate::placement::{KeptCache, Search};
use crate::scenario::Scenario;

/// What says that a site has no cache, beside a blank.
const NONE: [&str; 6] = ["0", "no", "n", "false", "f", "none"];

/// Any value marks a cache. If the values are the parts of an earlier plan, those stay too.
pub(super) fn kept_caches(
    scenario: &Scenario,
    column: &str,
    search: &Search,
    run: &Run,
) -> Result<Vec<KeptCache>> {
    let file = scenario
        .file()
        .ok_or_else(|| invalid!("`keep` needs a file of `sites`"))?;
    let marks = file.labels(column, "keep")?;
    let is_mark = |label: &&u32| !NONE.contains(&&*marks.names()[**label as usize].to_lowercase());
    let marks_of = |site| {
        marks
            .held_by(site)
            .iter()
            .filter(is_mark)
            .map(|&label| &marks.names()[label as usize])
    };
    let labels = search.scheme.labels(search.k).unwrap_or(search.k);
    let part = |site: usize| match marks_of(site).collect::<Vec<_>>()[..] {
        [name] => name
            .parse::<u32>()
            .ok()
            .filter(|part| (1..=labels).contains(part)),
        _ => None,
    };
    let sites: Vec<usize> = (0..marks.sites())
        .filter(|&site| marks_of(site).next().is_some())
        .collect();
    let parts: Option<Vec<u32>> = sites.iter().map(|&site| part(site)).collect();
    // A column of ones says where the caches are, and not that all hold the first part.
    let parts = parts.filter(|parts| parts.iter().any(|&part| part != 1));
    run.note(match parts {
        Some(_) => format!("{} caches are kept, with their parts", sites.len()),
        None => format!(
            "{} caches are kept; the search chooses their parts",
            sites.len()
        ),
    });
    let label = |index: usize| Some(parts.as_ref()?[index] - 1);
    Ok(sites
        .iter()
        .enumerate()
        .map(|(index, &site)| KeptCache::new(site, label(index)))
        .collect())
}
