//! Which policy wins, and by how much.

use crate::catalogue::{Family, Policy, Question, Row};
use crate::commands::shared::limit_in_words;
use crate::number::short;

/// Hits that are closer than this are equal but for rounding.
const SAME_HIT: f64 = 1e-9;
/// A share is worth a word where it passes the winner's by this much.
const NOTABLE: f64 = 0.005;

/// The rows of one range, demand and capacity, by falling hit.
pub(super) struct Contest<'a> {
    question: &'a Question,
    pub ranking: Vec<&'a Row>,
}

fn percent(share: f64) -> String {
    format!("{}%", short(100.0 * share, 3))
}

/// Those with more than one row.
pub(super) fn contests<'a>(question: &'a Question, rows: &'a [Row]) -> Vec<Contest<'a>> {
    let setting = |Row { case, .. }: &Row| (case.range, case.min_sinr, case.demand, case.capacity);
    let contest = |rows: &'a [Row]| {
        let mut ranking: Vec<&Row> = rows.iter().collect();
        ranking.sort_by_key(|row| -(row.hit.mean() / SAME_HIT).round() as i64);
        Contest { question, ranking }
    };
    rows.chunk_by(|a, b| setting(a) == setting(b))
        .filter(|rows| rows.len() > 1)
        .map(contest)
        .collect()
}

impl Contest<'_> {
    /// The policy, with its `k` and scheme where those matter.
    pub fn name(&self, Row { case, .. }: &Row) -> String {
        let has_scheme = self.question.schemes.len() > 1 && case.policy.family() == Family::Random;
        match (self.question.k != [1], has_scheme) {
            (_, true) => format!("{} ({}, k = {})", case.policy, case.scheme, case.k),
            (true, false) => format!("{} (k = {})", case.policy, case.k),
            (false, false) => case.policy.to_string(),
        }
    }

    /// The winner's lead over a row, in words.
    fn lead(&self, other: &Row) -> String {
        let (best, name) = (self.ranking[0].hit, self.name(other));
        // A policy that beats "optimal" would otherwise read as a mistake.
        let name = match other.case.policy {
            Policy::Optimal if self.ranking[0].case.policy.family() != Family::Random => {
                format!("{name}, the best of the random placements")
            }
            _ => name,
        };
        let lead = best.mean() - other.hit.mean();
        match lead {
            _ if lead < SAME_HIT => format!("level with {name}"),
            _ if lead <= best.margin().hypot(other.hit.margin()) => {
                format!("level with {name} within the error bars")
            }
            _ => format!("{} percentage points above {name}", short(100.0 * lead, 2)),
        }
    }

    pub fn sentence(&self) -> String {
        let (best, second) = (self.ranking[0], self.ranking[1]);
        let zipf = self.question.demands[best.case.demand]
            .popularity()
            .zipf_exponent();
        let mut sentence = format!(
            "at capacity {}{} and {}, {} has the best hit, {}: {}",
            best.case.capacity,
            zipf.map_or(String::new(), |exponent| format!(", Zipf {exponent}")),
            limit_in_words(best.case.range, best.case.min_sinr),
            self.name(best),
            percent(best.hit.mean()),
            self.lead(second)
        );
        let is_popular = |row: &&&Row| row.case.policy == Policy::Popular;
        if let Some(popular) = self
            .ranking
            .iter()
            .find(is_popular)
            .filter(|&&row| row != best && row != second)
        {
            sentence += &format!(", and {}", self.lead(popular));
        }
        let by_share = self
            .ranking
            .iter()
            .max_by(|a, b| a.share.mean().total_cmp(&b.share.mean()));
        if let Some(row) = by_share.filter(|row| row.share.mean() > best.share.mean() + NOTABLE) {
            sentence += &format!(
                "; {} serves the largest share of the parts, {}, with a hit of {}",
                self.name(row),
                percent(row.share.mean()),
                percent(row.hit.mean())
            );
        }
        sentence
    }
}
