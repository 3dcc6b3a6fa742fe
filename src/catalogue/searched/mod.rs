//! Contents that are chosen site by site, over the coverage classes.

mod anneal;
mod bound;
mod budget;
mod climb;
mod paged;
mod score;
mod search;
mod stock;

use self::bound::Relaxation;
use self::budget::Budget;
use self::score::score;
use self::stock::{Problem, Shelves, Stock};
use super::contents::{Contents, Holding};
use super::instance::{Instance, Setting};
use super::policy::Policy;
use super::question::Case;
use super::row::{Row, Score};
use crate::coverage::Classes;
use crate::effort::in_order;
use crate::{Effort, Result};

/// The layouts of a process. Each is given this share of the usual work.
const LAYOUTS: usize = 16;
const WORK_FOR_A_LAYOUT: f64 = 0.1;
/// The share of a search's work on its bound that the quicker policies put into theirs.
const WORK_FOR_A_QUICK_BOUND: f64 = 0.02;

/// A layout with its clients' classes.
struct Prepared<'a> {
    instance: Instance<'a>,
    classes: Classes,
    /// Those of the clients who count, if they are not all.
    inner_classes: Option<Classes>,
}

/// What one layout gives.
struct Finding {
    shelves: Shelves,
    score: Score,
    bound: Option<f64>,
    /// The mean number of sites that a client has in range.
    in_range: f64,
}

impl<'a> Prepared<'a> {
    fn new(setting: &Setting<'a>, index: u64, effort: &Effort) -> Result<Self> {
        let (instance, quiet) = (
            setting.instance(effort.seed, index)?,
            effort.progress.only_cancelling(),
        );
        let classes_of = |clients| instance.classes(clients, setting.range(), effort.seed, &quiet);
        let (classes, inner_classes) = (
            classes_of(&instance.clients)?,
            instance.inner.as_ref().map(classes_of).transpose()?,
        );
        Ok(Self {
            instance,
            classes,
            inner_classes,
        })
    }

    fn shelves_of(&self, contents: Option<&Contents>) -> Shelves {
        let mut shelves = vec![vec![]; self.instance.caches()];
        for held in contents.iter().flat_map(|contents| contents.holdings()) {
            shelves[self.instance.cache_at[held.site] as usize]
                .push((held.file as u32, held.pieces));
        }
        shelves
    }

    fn contents_of(&self, shelves: Shelves) -> Contents {
        let of_cache = |(shelf, &site): (Vec<(u32, u32)>, &u32)| {
            shelf.into_iter().map(move |(file, pieces)| Holding {
                site: site as usize,
                file: file as usize,
                pieces,
            })
        };
        shelves
            .into_iter()
            .zip(&self.instance.site_of)
            .flat_map(of_cache)
            .collect()
    }

    fn find(
        &self,
        case: &Case,
        setting: &Setting,
        budget: Budget,
        effort: &Effort,
    ) -> Result<Finding> {
        let question = setting.question;
        let problem = Problem::new(
            &self.classes,
            &self.instance.site_of,
            question.shares(case),
            question.room(case),
            case.k,
        );
        if case.policy != Policy::Contents {
            problem.check_size(case.policy)?;
        }
        let quick_bound = || {
            Ok(Relaxation::solve(&problem, &budget.part(WORK_FOR_A_QUICK_BOUND).quietly())?.bound)
        };
        let climbed = || {
            let mut stock = Stock::new(&problem);
            stock.fill_greedily(&budget)?;
            if case.policy == Policy::BestResponse {
                stock.respond(&budget)?;
            }
            Ok(stock.shelves())
        };
        let (shelves, bound): (Result<Shelves>, Result<f64>) = match case.policy {
            Policy::Search => {
                let (shelves, bound) = search::search(&problem, setting, &self.instance, &budget)?;
                (Ok(shelves), Ok(bound))
            }
            Policy::Contents => (
                Ok(self.shelves_of(question.contents.as_ref())),
                quick_bound(),
            ),
            _ => rayon::join(climbed, quick_bound),
        };
        let (shelves, counted) = (
            shelves?,
            self.inner_classes.as_ref().unwrap_or(&self.classes),
        );
        Ok(Finding {
            score: score(&shelves, &problem, counted, &self.instance, setting, effort)?,
            bound: Some(self.classes.with_margin(bound?)).filter(|_| self.inner_classes.is_none()),
            in_range: counted
                .weights
                .iter()
                .zip(&counted.sites_of)
                .map(|(weight, class)| weight * class.len() as f64)
                .sum(),
            shelves,
        })
    }
}

/// Fills in the rows of one range, which share the classes of given sites.
pub(super) struct Chooser<'a> {
    setting: &'a Setting<'a>,
    given: Option<Prepared<'a>>,
}

impl<'a> Chooser<'a> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        Self {
            setting,
            given: None,
        }
    }

    /// Returns the contents that it has chosen for given sites.
    pub fn fill(&mut self, row: &mut Row, effort: &Effort) -> Result<Option<Contents>> {
        let setting = self.setting;
        if setting.is_random() {
            return self.fill_over_layouts(row, effort).map(|()| None);
        }
        let budget = Budget::new(effort, setting.question.time_limit)?;
        let prepared = match &mut self.given {
            Some(prepared) => prepared,
            none => none.insert(Prepared::new(setting, 0, effort)?),
        };
        let finding = prepared.find(&row.case, setting, budget, effort)?;
        row.set(finding.score);
        row.bound = finding.bound;
        Ok((row.case.policy != Policy::Contents).then(|| prepared.contents_of(finding.shelves)))
    }

    fn fill_over_layouts(&self, row: &mut Row, effort: &Effort) -> Result<()> {
        let (setting, case, mut findings) = (self.setting, row.case, vec![]);
        let turns = LAYOUTS.div_ceil(rayon::current_num_threads());
        let time_limit = setting
            .question
            .time_limit
            .map(|limit| limit / turns as u32);
        let quiet = effort
            .clone()
            .with_progress(effort.progress.only_cancelling());
        let work = |index, _| {
            let budget = Budget::new(&quiet, time_limit)?.part(WORK_FOR_A_LAYOUT);
            Prepared::new(setting, index, &quiet)?.find(&case, setting, budget, &quiet)
        };
        in_order(0..LAYOUTS, LAYOUTS, &effort.progress, work, |_, finding| {
            findings.push(finding)
        })?;
        let mean = |value: fn(&Finding) -> f64| {
            setting.mean(findings.iter().map(|it| (value(it), it.in_range)))
        };
        row.set(Score {
            hit: mean(|it| it.score.hit.mean()).clamped(0.0, 1.0),
            share: mean(|it| it.score.share.mean()).clamped(0.0, 1.0),
            wait: mean(|it| it.score.wait.mean()),
        });
        row.bound = match findings[0].bound {
            Some(_) => Some(
                mean(|it| it.bound.unwrap_or(1.0))
                    .mean()
                    .clamp(row.share.mean(), 1.0),
            ),
            None => row.profile_bound,
        };
        Ok(())
    }
}
