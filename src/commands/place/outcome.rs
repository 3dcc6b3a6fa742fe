//! One budget's plan with its scores and its bound, and what may be said of them.

use crate::coding::{Placement, Scheme};
use crate::commands::run::Run;
use crate::evaluate::Row;
use crate::geometry::{Clients, Sites};
use crate::number::{percent, short};
use crate::placement::{Objective, Plan, Scores, Search};
use crate::report::{Record, Table};
use crate::settings::Value;
use crate::{Effort, Result};

/// A gap between random and ideal of less than this share of random is too small to take a part of.
const MIN_GAP: f64 = 1e-4;
/// A hit is far below another that is this many times as high, and higher by the second number.
const FAR_HIGHER: f64 = 1.1;
const NOTABLY_HIGHER: f64 = 0.002;

pub(super) struct Outcome {
    pub search: Search,
    pub placement: Placement,
    pub caches: usize,
    scores: Scores,
    bound: f64,
}

fn hit(row: &Row) -> f64 {
    1.0 - row.miss.mean()
}

fn in_percent(share: f64) -> String {
    format!("{}%", short(100.0 * share, 3))
}

impl Outcome {
    pub fn new(
        search: Search,
        plan: Plan,
        sites: &Sites,
        clients: &Clients,
        effort: &Effort,
        run: &Run,
    ) -> Result<Self> {
        let scores = search.score(sites, clients, &plan.placement, effort)?;
        let rows = [scores.random, scores.optimized, scores.ideal];
        run.check_precision(effort.stop, rows.iter().map(Row::largest_error));
        if plan.was_hurried {
            run.caveat("the time limit shortened the search; a longer one may find a better plan");
        }
        let (bound, caches) = (
            search.bound(sites, clients, effort)?,
            plan.placement.caches().len(),
        );
        Ok(Self {
            search,
            placement: plan.placement,
            caches,
            scores,
            bound,
        })
    }

    /// Says what the plan has gained. `clients` are those that it was made for.
    pub fn describe(&self, clients: &Clients, run: &Run) {
        let Scores {
            random,
            optimized,
            ideal,
        } = self.scores;
        if self.caches < self.placement.sites() {
            // Rounding must not lower a bound.
            let bound = (self.bound * 1e4 - 1e-6).ceil().max(0.0) / 100.0;
            return run.note(format!(
                "{} caches reach a hit of {}, against {} on random sites; no plan with as many caches can exceed {bound}%",
                self.caches,
                in_percent(hit(&optimized)),
                in_percent(hit(&random)),
            ));
        }
        let is_wait = self.search.objective == Objective::Wait;
        let value = |row: Row| {
            if is_wait {
                row.wait.mean()
            } else {
                row.miss.mean()
            }
        };
        let gap = value(random) - value(ideal);
        if gap > MIN_GAP * value(random) && (is_wait || random.miss.is_resolved()) {
            let judges = match clients {
                Clients::Points(_) => "the given clients",
                _ => "clients that the search never saw",
            };
            run.note(format!(
                "the plan closes {} of the gap in {} between random and ideal, on {judges}",
                percent((value(random) - value(optimized)) / gap),
                self.search.objective.text()
            ));
        }
    }

    /// Whether a plan for the least miss could have a far higher hit than this one.
    pub fn may_neglect_the_hit(&self) -> bool {
        self.search.objective == Objective::Wait && self.is_far_below(self.bound)
    }

    fn is_far_below(&self, other: f64) -> bool {
        let own = hit(&self.scores.optimized);
        other > (FAR_HIGHER * own).max(own + NOTABLY_HIGHER)
    }

    /// Searches again for the least miss, and warns if that is far better.
    pub fn compare_with_least_miss(
        &self,
        sites: &Sites,
        clients: &Clients,
        effort: &Effort,
        run: &Run,
    ) -> Result<()> {
        let search = self.search.clone().with_objective(Objective::Miss);
        let plan = search.run(sites, clients, effort)?;
        let other = hit(&search.on_own_sites(
            sites,
            clients,
            &plan.placement,
            Scheme::Placement,
            effort,
        )?);
        if self.is_far_below(other) {
            run.caveat(format!(
                "with {} caches this plan, which minimises the wait, has a hit of {}; `minimize` miss reaches {}",
                self.caches,
                in_percent(hit(&self.scores.optimized)),
                in_percent(other)
            ));
        }
        Ok(())
    }
}

/// Three rows for each budget.
pub(super) fn table(outcomes: &[Outcome]) -> Table {
    let records = |outcome: &Outcome| {
        let Scores {
            random,
            optimized,
            ideal,
        } = outcome.scores;
        [
            ("random", random),
            ("optimized", optimized),
            ("ideal", ideal),
        ]
        .map(|(name, row)| {
            Record::default()
                .with("placement", name)
                .with_estimate("wait", row.wait)
                .with_miss(row.miss)
                .with("hit", hit(&row))
                .with("k", row.case.k)
                .with("exponent", row.case.exponent)
                .with("caches", outcome.caches)
                .with("bound", outcome.bound)
        })
    };
    outcomes.iter().flat_map(records).collect()
}
