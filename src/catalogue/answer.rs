//! From a question to its rows.

use super::instance::Setting;
use super::policy::{Family, Policy};
use super::question::Question;
use super::row::{Outcome, Row};
use super::{learning, random, searched};
use crate::error::{invalid, require};
use crate::evaluate::{Layout, Scene};
use crate::{Effort, Result};

fn check_given(scene: &Scene, question: &Question, rows: &[Row]) -> Result<()> {
    let has_positions = question
        .demands
        .iter()
        .filter_map(|demand| demand.trace())
        .any(|trace| !trace.positions.is_empty());
    let judged = || {
        rows.iter()
            .filter(|row| row.case.policy == Policy::Contents)
    };
    let Layout::Fixed { sites, .. } = scene.layout else {
        require!(judged().next().is_none(), "`contents` need `sites`");
        require!(!has_positions, "`requests` with positions need `sites`");
        return Ok(());
    };
    judged().try_for_each(|Row { case, .. }| {
        let contents = question
            .contents
            .as_ref()
            .ok_or_else(|| invalid!("`policy` contents needs `contents`"))?;
        contents.check(sites, question.shares(case).len(), case.capacity, case.k)
    })
}

/// Answers every case of the question.
///
/// Without a time limit, the same seed gives the same bits on any number of threads.
///
/// # Errors
/// Fails where [`Question::cases`] does, if the effort is out of range, if the scene's frames differ,
/// if given contents do not fit their sites, or if a policy would pass its limit of size. Ends with
/// [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback says so.
pub fn evaluate(scene: &Scene, question: &Question, effort: &Effort) -> Result<Outcome> {
    let mut rows: Vec<Row> = question.cases()?.into_iter().map(Row::blank).collect();
    effort.check()?;
    let geometry = question.geometry();
    let distances = geometry.cases()?;
    scene.check(&distances, geometry.reach())?;
    check_given(scene, question, &rows)?;
    let (per_range, mut contents) = (rows.len() / distances.len(), None);
    for (index, (rows, &own)) in rows.chunks_mut(per_range).zip(&distances).enumerate() {
        // The random placements are one step together, and every other row is one.
        let steps = 1 + rows
            .iter()
            .filter(|row| row.case.policy.family() != Family::Random)
            .count();
        let progress = effort.progress.of_step(index, distances.len());
        let step = |step: usize| effort.clone().with_progress(progress.of_step(step, steps));
        let setting = Setting::new(scene, question, own)?;
        let counts = random::fill(rows, &setting, &step(0))?;
        let mut chooser = searched::Chooser::new(&setting);
        let others = rows
            .iter_mut()
            .filter(|row| row.case.policy.family() != Family::Random);
        for (row, effort) in others.zip((1..).map(step)) {
            match row.case.policy.family() {
                Family::Learning => learning::fill(row, &setting, &counts, &effort)?,
                _ => contents = chooser.fill(row, &effort)?.or(contents),
            }
        }
    }
    Ok(Outcome { rows, contents })
}
