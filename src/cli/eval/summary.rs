//! The report of `eval`, which leads with the answer.

use cachescape::Estimate;
use cachescape::coding::Scheme;
use cachescape::evaluate::{Method, Question, Row, largest_k};
use cachescape::theory::Expectation;

use super::curves;
use crate::cli::job::Context;
use crate::cli::map::{Quantity, Subject};
use crate::report::curves::Figure;
use crate::report::number::{length, percent, upper_bound, wait_unit};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::report::view::View;
use crate::shell::Result;
use crate::shell::console::Message;

/// The miss that the answer speaks of if no `--target-miss` is given.
const USUAL_TARGET: f64 = 0.01;
/// The `k` that the answer and the maps speak of, or the nearest to it.
const USUAL_K: u32 = 4;

pub struct Run<'a> {
    pub rows: &'a [Row],
    pub question: &'a Question,
    pub table: &'a Table,
    pub view: &'a View,
    pub target: Option<f64>,
    pub method: Method,
}

fn miss_in_words(row: &Row) -> String {
    if row.miss.is_resolved() {
        percent(row.miss.mean())
    } else {
        format!("under {}", percent(upper_bound(row.miss.upper())))
    }
}

fn against(value: f64, other: f64) -> String {
    format!(
        "{} {}",
        percent((value / other - 1.0).abs()),
        if value < other { "less" } else { "more" }
    )
}

impl Run<'_> {
    /// Each scheme's rows at the first range, availability and interval.
    fn leading(&self) -> Vec<&[Row]> {
        let all = curves(self.rows, self.question);
        let per_scheme = all.len() / self.question.schemes.len();
        all.step_by(per_scheme).collect()
    }

    /// Each scheme's row at the usual `k`.
    fn usual(&self) -> Vec<&Row> {
        self.leading()
            .into_iter()
            .filter_map(|curve| curve.iter().min_by_key(|row| row.case.k.abs_diff(USUAL_K)))
            .collect()
    }

    fn answer(&self) -> String {
        let (leading, usual, target) = (
            self.leading(),
            self.usual(),
            self.target.unwrap_or(USUAL_TARGET),
        );
        let case = usual[0].case;
        let mut setting = format!("With a range of {}", length(case.range.get()));
        setting.extend(
            (case.availability < 1.0).then(|| format!(", availability {}", case.availability)),
        );
        setting.extend(
            case.interval
                .map(|interval| format!(", a repair interval of {interval}")),
        );
        let largest = |curve: &&[Row]| match largest_k(*curve, target) {
            Some(k) if self.question.k.iter().all(|&other| other <= k) => {
                format!("{k} (the largest tried) for {}", curve[0].case.scheme)
            }
            Some(k) => format!("{k} for {}", curve[0].case.scheme),
            None => format!("none for {}", curve[0].case.scheme),
        };
        let mut sentences = vec![if leading
            .iter()
            .any(|curve| largest_k(*curve, target).is_some())
        {
            format!(
                "{setting}, the largest k with a miss of at most {} is {}.",
                percent(target),
                leading
                    .iter()
                    .map(largest)
                    .collect::<Vec<_>>()
                    .join(", and ")
            )
        } else {
            let best = leading
                .iter()
                .copied()
                .flatten()
                .min_by(|a, b| a.miss.upper().total_cmp(&b.miss.upper()))
                .unwrap_or(usual[0]);
            format!(
                "{setting}, no k tried keeps the miss at or under {}: the least is {}, at k = {}.",
                percent(target),
                miss_in_words(best),
                best.case.k
            )
        }];
        if let Some(uncoded) = usual
            .iter()
            .find(|row| row.case.scheme == Scheme::Uncoded && row.wait.mean() > 0.0)
        {
            let others = usual
                .iter()
                .filter(|row| row.case.scheme != Scheme::Uncoded);
            let savings: Vec<String> = others
                .map(|row| {
                    format!(
                        "{} waits {}",
                        row.case.scheme,
                        against(row.wait.mean(), uncoded.wait.mean())
                    )
                })
                .collect();
            sentences.extend((!savings.is_empty()).then(|| {
                format!(
                    "At k = {}, {} than random uncoded parts.",
                    case.k,
                    savings.join(" and ")
                )
            }));
        }
        sentences.extend(self.against_poisson());
        sentences.join(" ")
    }

    /// Where Poisson theory is furthest off.
    fn against_poisson(&self) -> Option<String> {
        let rows = self
            .leading()
            .into_iter()
            .flatten()
            .filter(|_| self.method != Method::Theory)
            .filter_map(|row| Some((row, row.poisson?)));
        let error = |(row, poisson): &(&Row, Expectation)| {
            (row.miss.mean() - poisson.miss)
                .abs()
                .max(0.01 * (row.wait.mean() / poisson.wait - 1.0).abs())
        };
        let (row, poisson) = rows.clone().max_by(|a, b| error(a).total_cmp(&error(b)))?;
        let is_near = |estimate: Estimate, value: f64| {
            (estimate.mean() - value).abs() <= 2.0 * estimate.margin()
        };
        if rows.into_iter().all(|(row, poisson)| {
            is_near(row.wait, poisson.wait) && is_near(row.miss.estimate(), poisson.miss)
        }) {
            return Some("Poisson theory agrees at every k, within the sampling error.".into());
        }
        Some(format!(
            "Poisson theory is furthest off for {} at k = {}: the miss is {} where it predicts {}, and the wait is {} than it predicts.",
            row.case.scheme,
            row.case.k,
            miss_in_words(row),
            percent(poisson.miss),
            against(row.wait.mean(), poisson.wait)
        ))
    }

    /// With no subject, as for a process too wide to draw, the page has no maps.
    pub fn page(
        &self,
        title: &str,
        figures: &[Figure],
        subject: Option<Subject>,
        context: &Context,
    ) -> Result<String> {
        let mut page = Page::new(&format!("Wait and miss: {title}"));
        page.answer(&self.answer());
        context
            .console
            .warnings()
            .iter()
            .for_each(|warning| page.warning(warning));
        page.figures("Curves", figures.iter().flat_map(|figure| &figure.panels));
        if let Some(subject) = subject {
            let mut first = self.question.clone();
            first.k = vec![self.usual()[0].case.k];
            first.schemes.truncate(3);
            first.ranges.truncate(1);
            first.availabilities.truncate(1);
            first.intervals.truncate(1);
            let mut maps = subject.sites_map(false)?.draw_apart()?;
            // The heat map covers more than the clients do, and may be refused where the result was not.
            if let Ok(map) = subject.heat_map(Quantity::Miss, &first, 360, context.seed) {
                maps.splice(0..0, map.draw_apart()?);
            }
            page.figures("Maps", &maps);
        }
        page.heading("Results");
        page.text(&format!(
            "A file has k parts, and each cache holds one part's worth. The wait adds up distance to the power {} over the parts, in {}, \
             with each distance capped. A miss is a part beyond the range. ± is one standard error, and < a 95% upper bound.",
            self.question.exponent,
            wait_unit(self.question.exponent)
        ));
        page.table(self.table, self.view);
        page.heading("What was read");
        for message in context.console.messages() {
            if let Message::Note(note) = message {
                page.text(&note);
            }
        }
        context
            .inputs()
            .iter()
            .for_each(|(file, checksum)| page.text(&format!("SHA-256 of {file}: {checksum}")));
        page.heading("To reproduce");
        page.code(&format!("{} --out report", context.flags.command_line()));
        page.text(&format!(
            "cachescape {}, seed {}.",
            env!("CARGO_PKG_VERSION"),
            context.seed
        ));
        Ok(page.document())
    }
}
