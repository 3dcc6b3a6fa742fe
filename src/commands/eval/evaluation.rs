//! What `eval` has found, from which its tables and its report are made.

use crate::Density;
use crate::evaluate::{Method, Question, Row};
use crate::scenario::Scenario;

pub(super) struct Evaluation {
    pub scenario: Scenario,
    pub question: Question,
    pub method: Method,
    pub rows: Vec<Row>,
    /// The density of the Poisson columns.
    pub density: Option<Density>,
    pub shows_availability: bool,
    /// The miss for which the largest `k` is asked.
    pub target: Option<f64>,
}

impl Evaluation {
    /// The rows in runs that differ only in `k`.
    pub fn curves(&self) -> std::slice::Chunks<'_, Row> {
        self.rows.chunks(self.question.k.len())
    }
}
