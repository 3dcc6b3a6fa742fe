//! `catalogue`: the hit rate over many files.

mod files;
mod findings;
mod remarks;
#[cfg(feature = "figures")]
mod report;
mod winners;

use std::path::PathBuf;
use std::time::Duration;

use self::findings::{COLUMNS, Findings};
use super::answer::Answer;
use super::command::{About, Job};
use super::output::Writes;
use super::run::Run;
use super::shared::{RadioSettings, StopSettings, seed};
use crate::catalogue::{Demand, Family, Holding, Policy, Popularity, Question, Requests, evaluate};
use crate::coding::Scheme;
use crate::error::require;
use crate::geometry::Frame;
use crate::input::{self, ReadOptions};
use crate::number::count;
use crate::report::{Plot, Plots, Scale};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{Check, Defaulted, Group, List, Optional, settings};
use crate::{Error, Metres, Result};

/// The most files in all catalogues of a sweep over the Zipf exponent.
const MAX_SWEPT_FILES: f64 = 1e8;

const PLOTS: Plots = Plots {
    settings: &[
        "policy", "scheme", "min_sinr", "k", "capacity", "zipf", "range",
    ],
    plots: &[
        Plot::new("hit", "Hit rate", "hit", Scale::FromZero)
            .labelled("requests served whole")
            .beside("poisson_hit", "Poisson theory at the same density"),
        Plot::new(
            "share",
            "Share served by the caches",
            "share",
            Scale::FromZero,
        )
        .labelled("parts found in range"),
    ],
};

settings! {
    /// The command `catalogue`: the share of requests that caches of limited size serve, over many
    /// files. See [`catalogue`](crate::catalogue) for the model.
    pub struct Catalogue {
        /// The number of files
        files: Defaulted<usize> = Defaulted::new("N", Question::USUAL_FILES),
        /// The exponent of their popularity, under Zipf's law
        zipf: Defaulted<List<f64>> = Defaulted::new("LIST", Question::USUAL_ZIPF),
        /// A table with each file's number of requests in a column count, in place of Zipf's law
        popularity: Optional<PathBuf> = Optional::new("FILE"),
        /// A table of requests in their order, with a column file, in place of Zipf's law
        requests: Optional<PathBuf> = Optional::new("FILE"),
        /// The files that a site has room for
        capacity: Defaulted<List<usize>> = Defaulted::new("LIST", Question::default().capacities),
        /// The numbers of parts of a file
        k: Defaulted<List<u32>> = Defaulted::new("LIST", Question::default().k),
        /// How random placements code their pieces: uncoded, coded, coded:Q, mds:N, ideal
        scheme: Defaulted<List<Scheme>> = Defaulted::new("LIST", Question::default().schemes),
        /// At random: popular, spread, uniform, proportional, even, optimal, optimal-share. Site by
        /// site: greedy, best-response, search. Learning: lru, lru-one, lru-all, lazy:Q, lfu
        /// [default: a few that suit the other settings]
        policy: Optional<List<Policy>> = Optional::new("LIST"),
        /// Judge what this table says each site holds, as in a contents.csv that was saved
        contents: Optional<PathBuf> = Optional::new("FILE"),
        /// The requests that are not counted while caches learn [default: until the hit settles; none
        /// of `requests`]
        warm_up: Optional<u64> = Optional::new("N"),
        /// End each search within about this time, such as 30s or 5m; the result then depends on the
        /// machine
        time_limit: Optional<Duration> = Optional::new("TIME"),
        /// A site serves within this distance
        range: Defaulted<List<Metres>> = Defaulted::new("LIST", Question::default().ranges),
        /// A part costs no more than at this distance [default: the range]
        cap: Optional<Metres> = Optional::new("M"),
        /// A part costs its distance to this power
        exponent: Defaulted<f64> = Defaulted::new("A", Question::default().exponent),
        /// When sampling ends
        stop: Group<StopSettings> = Group::default(),
        /// The sites and the clients
        scenario: Group<Source> = Group::default(),
        /// For random placements: shadowing, fading and interference
        radio: Group<RadioSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl Catalogue {
    fn policies(&self) -> Vec<Policy> {
        let mut policies = match self.policy.get() {
            Some(policies) => policies.to_vec(),
            None if self.k.get().iter().any(|&k| k > 1) => vec![
                Policy::Popular,
                Policy::Spread,
                Policy::Optimal,
                Policy::OptimalShare,
            ],
            None if self.contents.is_given() => vec![Policy::Popular, Policy::Optimal],
            None => Question::default().policies,
        };
        if !self.policy.is_given() && !self.radio.is_disc() {
            policies.retain(|policy| policy.family() == Family::Random);
        }
        if self.contents.is_given() && !policies.contains(&Policy::Contents) {
            policies.insert(0, Policy::Contents);
        }
        policies
    }

    /// With the default demand, and no contents.
    fn question(&self) -> Question {
        Question {
            capacities: self.capacity.get().to_vec(),
            k: self.k.get().to_vec(),
            schemes: self.scheme.get().to_vec(),
            policies: self.policies(),
            ranges: self.range.get().to_vec(),
            cap: self.cap.value(),
            exponent: self.exponent.value(),
            warm_up: self.warm_up.value(),
            time_limit: self.time_limit.value(),
            link: self.radio.to_link(),
            min_sinrs: self.radio.min_sinr.get().to_vec(),
            ..Question::default()
        }
    }

    /// The demands, and the files' names if they have any.
    fn demands(
        &self,
        frame: &Frame,
        options: &ReadOptions,
        run: &Run,
    ) -> Result<(Vec<Demand>, Vec<String>)> {
        let (demand, names, report, requests) = if let Some(path) = self.requests.get() {
            let (table, positions) = input::read_requests(path, options, frame)?;
            let requests = table.values.len() as f64;
            if positions.iter().any(Option::is_some)
                && self
                    .policies()
                    .iter()
                    .any(|it| it.family() != Family::Learning)
            {
                run.caveat("only caches that learn use the positions of `requests`; placements are judged at the clients");
            }
            let files = table.values.into_iter().map(|file| file as usize);
            let positions = positions.into_iter().chain(std::iter::repeat(None));
            (
                Requests::new(files.zip(positions)).map(Demand::from),
                table.names,
                table.report,
                requests,
            )
        } else if let Some(path) = self.popularity.get() {
            let table = input::read_popularity(path, options)?;
            (
                Popularity::from_counts(&table.values).map(Demand::from),
                table.names,
                table.report,
                table.values.iter().sum(),
            )
        } else {
            let zipf =
                |&exponent: &f64| Popularity::zipf(self.files.value(), exponent).map(Demand::from);
            return Ok((
                self.zipf.get().iter().map(zipf).collect::<Result<_>>()?,
                vec![],
            ));
        };
        let demand = demand.map_err(|error| Error::input(&report.file, error))?;
        run.record(&report);
        let files = count(demand.popularity().shares().len() as f64);
        run.note(match demand {
            Demand::Trace(_) => format!(
                "{}: {} requests for {files} files",
                report.file,
                count(requests)
            ),
            Demand::Independent(_) => format!("{}: the popularity of {files} files", report.file),
        });
        Ok((vec![demand], names))
    }

    fn load(&self, run: &Run) -> Result<(Scenario, Question, Vec<String>)> {
        let mut question = self.question();
        let scenario = run.load(
            &self.scenario,
            self.radio
                .load_options(LoadOptions::default().reach(question.geometry().reach())),
        )?;
        self.radio.warn(&scenario, &question.geometry(), run)?;
        let options = self
            .scenario
            .settings
            .reading
            .for_any_file(run.may_be_saved());
        let names;
        (question.demands, names) =
            self.demands(&scenario.frame().unwrap_or(Frame::PLANAR), &options, run)?;
        if let (Some(path), Some(sites)) = (self.contents.get(), scenario.sites()) {
            let table = input::read_contents(path, &options, sites)?;
            run.record(&table.report);
            question.contents = Some(
                table
                    .values
                    .into_iter()
                    .map(|(site, file, pieces)| Holding { site, file, pieces })
                    .collect(),
            );
        }
        Ok((scenario, question, names))
    }
}

impl Job for Catalogue {
    fn description(&self) -> About {
        About {
            name: "catalogue",
            summary: "The hit rate over many files, for caches of limited size that are filled at random, site by site, or by the requests",
            examples: &[
                "catalogue --out out",
                "catalogue --k 1,2,4,8,16 --capacity 5,10,20 --policy popular,optimal --out out",
                "catalogue --sites towers.csv --region city.geojson --policy optimal,search,lru-one --out out",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        self.scenario.check(check)?;
        self.radio
            .check(&[&self.range, &self.cap, &self.exponent], check)?;
        check.exclusive(&self.popularity, &self.requests)?;
        let has_counts = self.popularity.is_given() || self.requests.is_given();
        check.unused_if(
            has_counts,
            &[&self.files, &self.zipf],
            "with `popularity` or `requests`",
        )?;
        let (files, exponents) = (self.files.value(), self.zipf.get());
        exponents
            .iter()
            .try_for_each(|&exponent| Popularity::check_zipf(files, exponent))?;
        require!(
            files as f64 * exponents.len() as f64 <= MAX_SWEPT_FILES,
            "`files` times the values of `zipf` may be 100 million at most"
        );
        let question = self.question();
        question.cases()?;
        let lacks = |family: Family| {
            question
                .policies
                .iter()
                .all(|policy| policy.family() != family)
        };
        check.unused_if(
            lacks(Family::Random),
            &[&self.scheme],
            "without a `policy` that places at random",
        )?;
        check.unused_if(
            lacks(Family::Learning),
            &[&self.warm_up],
            "without a `policy` that learns",
        )?;
        check.unused_if(
            !question.policies.contains(&Policy::Search),
            &[&self.time_limit],
            "without `policy` search",
        )?;
        require!(
            self.contents.is_given() || !question.policies.contains(&Policy::Contents),
            "`policy` contents needs `contents`"
        );
        require!(
            self.scenario.has_sites() || !self.contents.is_given(),
            "`contents` need `sites`"
        );
        self.stop.check(check)
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.load(run).map(drop)
    }

    fn put_scenario(&mut self, scenario: &Scenario) -> bool {
        self.scenario.assign(scenario.into());
        true
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (scenario, question, names) = self.load(run)?;
        if scenario.sites().is_none() {
            run.note(format!("layout: {}", scenario.name()));
        }
        let outcome = evaluate(&scenario.scene()?, &question, &run.effort(self.stop.rule()));
        let outcome = outcome.map_err(|error| scenario.explain(error))?;
        self.radio.warn_of_large_k(&question.k, run);
        let findings = Findings {
            scenario,
            question,
            names,
            outcome,
        };
        remarks::describe(&findings, self.stop.rule(), run);
        Ok(Answer::new(findings.table(), findings.view()).with_details(findings))
    }

    fn columns(&self) -> &'static str {
        COLUMNS
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
