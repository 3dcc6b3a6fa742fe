//! How far a curve of the hit against the threshold lies from Poisson's.

use super::evaluation::Evaluation;
use crate::Decibels;
use crate::evaluate::{Method, Row};
use crate::number::percent;

/// Nearer than this to a hit of 0 or 1, the curves are too flat for a shift.
const FLAT: f64 = 0.02;
/// A smaller shift, in dB, rounds to none.
const LEAST_SHIFT: f64 = 0.05;

/// Between rows so many dB apart, the logarithm of the hit is straight enough.
const WIDEST_STEP: f64 = 5.0;

/// Where a row's curve crosses a hit of one half, if a near threshold lies on the other side.
fn median(row: &Row, rows: &[Row]) -> Option<Decibels> {
    let point = |row: &Row| Some((row.case.min_sinr?.0, (2.0 * (1.0 - row.miss.mean())).ln()));
    let (x, y) = point(row)?;
    let curve = rows
        .iter()
        .filter(|other| other.case == row.case.at_threshold(other.case.min_sinr));
    let across = curve.filter_map(point).filter(|&(other_x, other_y)| {
        other_y.is_finite() && other_y * y < 0.0 && (other_x - x).abs() <= WIDEST_STEP
    });
    let (other_x, other_y) = across.min_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs()))?;
    Some(Decibels(x + (other_x - x) * y / (y - other_y)))
}

/// At the median, or else at the row nearest to it, for the smallest `k` that has a Poisson value.
pub(super) fn in_words(evaluation: &Evaluation) -> Option<String> {
    let density = evaluation
        .density
        .filter(|_| evaluation.method != Method::Theory)?;
    let from_median = |row: &&Row| (row.miss.mean() - 0.5).abs();
    let rows = evaluation
        .rows
        .iter()
        .filter(|row| row.poisson.is_some() && from_median(row) < 0.5 - FLAT);
    let row = rows.min_by(|a, b| {
        a.case
            .k
            .cmp(&b.case.k)
            .then(from_median(a).total_cmp(&from_median(b)))
    })?;
    let (case, miss) = match median(row, &evaluation.rows) {
        None => (row.case, row.miss.mean()),
        median => (row.case.at_threshold(median), 0.5),
    };
    let shift = case.shift_of_poisson(miss, density)?.0;
    let place = match shift {
        LEAST_SHIFT.. => format!("{shift:.1} dB below"),
        _ if shift <= -LEAST_SHIFT => format!("{:.1} dB above", -shift),
        _ => "within 0.1 dB of".into(),
    };
    Some(format!(
        "the curve of the hit against the SINR lies {place} Poisson's, measured where the hit of {} at k = {} is {}, which is at a threshold of {:.1} dB; the tails may differ more",
        case.scheme,
        case.k,
        percent(1.0 - miss),
        case.min_sinr?.0
    ))
}
