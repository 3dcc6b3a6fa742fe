//! `repair overlay`: which nodes share which block.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::overlay_designs::Designs;
use crate::Result;
use crate::commands::answer::{Answer, Details};
use crate::commands::command::{About, Job};
use crate::commands::output::Writes;
use crate::commands::run::Run;
use crate::commands::shared::seed;
use crate::error::{invalid, positive, require};
use crate::geometry::Sites;
use crate::input::{self, Keep};
use crate::repair::overlay::{self, Method, Network, Requirements, Status};
#[cfg(feature = "figures")]
use crate::report::Figure;
use crate::report::{NamedFile, Plot, Plots, Scale, View};
use crate::scenario::{ReadSettings, describe};
use crate::settings::{Check, Defaulted, Group, Optional, Repeated, settings};

const COSTS: [Plot; 2] = [
    Plot::new("repair", "Repair cost", "repair_cost", Scale::FromZero),
    Plot::new("storage", "Storage cost", "storage_cost", Scale::FromZero),
];
const SHOWN: [&str; 5] = [
    "repair_cost",
    "storage_cost",
    "status",
    "regenerating_repair_cost",
    "blocks",
];
/// More retrieval sets than this do not fit a line of the printed table.
const MAX_SHOWN_SETS: usize = 12;

settings! {
    /// The command `repair overlay`. See [`repair::overlay`](crate::repair::overlay) for the model.
    pub struct RepairOverlay {
        /// A table of node and storage_cost
        nodes: Optional<PathBuf> = Optional::new("FILE"),
        /// A table of from, to and cost
        links: Optional<PathBuf> = Optional::new("FILE"),
        /// Sites instead, named 1 upwards in the order of their rows, with storage cost 1
        sites: Optional<PathBuf> = Optional::new("FILE"),
        /// A link between two sites costs their distance in metres to this power
        exponent: Defaulted<f64> = Defaulted::new("A", 2.0),
        /// The nodes that may fail at once
        failures: Defaulted<usize> = Defaulted::new("N", 2),
        /// The most blocks on one node
        degree: Defaulted<usize> = Defaulted::new("D", 4),
        /// The nodes in a retrieval set
        k: Defaulted<usize> = Defaulted::new("K", 3),
        /// The number of retrieval sets [default: every set of k nodes]
        sets: Optional<usize> = Optional::new("W"),
        /// A retrieval set that must be among them, as names between commas; may be repeated
        fixed_set: Repeated<String> = Repeated::new("NODES"),
        /// The packets of the object
        packets: Defaulted<u32> = Defaulted::new("B", 20),
        /// Allow fractions of packets
        relaxed: Defaulted<bool> = Defaulted::switch(),
        /// The most that storage may cost
        storage_budget: Optional<f64> = Optional::new("COST"),
        /// How the design is found
        method: Defaulted<Method> = Defaulted::new("METHOD", Method::Exact),
        /// Print every design that no other beats in both repair and storage
        pareto: Defaulted<bool> = Defaulted::switch(),
        /// Stop with the best design so far after this time, such as 30s or 5m
        time_limit: Optional<Duration> = Optional::new("TIME"),
        /// How the file of sites is read
        reading: Group<ReadSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

/// The nodes of a fixed set.
fn names_in(set: &str) -> impl Iterator<Item = &str> {
    set.split(if set.contains(',') { ',' } else { ' ' })
        .map(str::trim)
}

impl RepairOverlay {
    /// The sites in the order of their first rows, by which a user knows them.
    fn read_sites(&self, path: &Path, run: &Run) -> Result<Sites> {
        let options = self
            .reading
            .for_sites(Keep::Columns(vec![]), run.may_be_saved());
        let file = input::read_sites(path, &options)?;
        run.note(describe(&file));
        run.record(file.report());
        let (sites, mut seen) = (file.sites(), vec![false; file.sites().len()]);
        let is_first = |&site: &usize| !std::mem::replace(&mut seen[site], true);
        let firsts = file.rows().map(|(site, _)| site).filter(is_first);
        Sites::new(
            *sites.frame(),
            firsts.map(|site| sites.points()[site]).collect(),
        )
    }

    fn read(&self, run: &Run) -> Result<(Network, Option<Sites>)> {
        if let Some(path) = self.sites.get() {
            let sites = self.read_sites(path, run)?;
            return Ok((
                Network::from_sites(&sites, self.exponent.value())?,
                Some(sites),
            ));
        }
        let (nodes, links) = (self.nodes.require()?, self.links.require()?);
        let network = Network::new(input::read_nodes(nodes)?, &input::read_links(links)?)?;
        run.record_path(nodes)?;
        run.record_path(links)?;
        Ok((network, None))
    }

    /// `names` are those of the network's nodes.
    fn requirements(&self, names: &[String]) -> Result<Requirements> {
        let node = |name: &str| {
            names.iter().position(|other| other == name).ok_or_else(|| {
                invalid!("`fixed_set` names the node {name:?}, which is not in the network")
            })
        };
        let set = |text: &String| names_in(text).map(node).collect();
        Ok(Requirements {
            failures: self.failures.value(),
            degree: self.degree.value(),
            k: self.k.value(),
            sets: self.sets.value(),
            fixed_sets: self
                .fixed_set
                .get()
                .iter()
                .map(set)
                .collect::<Result<_>>()?,
            packets: self.packets.value(),
            relaxed: self.relaxed.value(),
            storage_budget: self.storage_budget.value(),
            time_limit: self.time_limit.value(),
        })
    }
}

impl Job for RepairOverlay {
    fn description(&self) -> About {
        About {
            name: "repair overlay",
            summary: "Design a repair overlay: which nodes share which block (Yu, Sung and Chan)",
            examples: &[
                "repair overlay --nodes nodes.csv --links links.csv --failures 2 --degree 3 \
                 --k 3 --pareto --out out",
                "repair overlay --sites towers.csv --degree 5 --k 4 --sets 100 \
                 --method improved --out out",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let has_sites = self.sites.is_given();
        check.exclusive(&self.sites, &self.nodes)?;
        check.exclusive(&self.sites, &self.links)?;
        check.together(&self.nodes, &self.links)?;
        require!(
            has_sites || self.nodes.is_given(),
            "give `nodes` and `links`, or `sites`"
        );
        check.exclusive(&self.pareto, &self.relaxed)?;
        check.unused_if(
            !has_sites,
            &[&self.exponent, &self.reading],
            "without `sites`",
        )?;
        positive("exponent", self.exponent.value())?;
        // Until the network is read, any name may be that of a node.
        let named = self.fixed_set.get().iter().flat_map(|set| names_in(set));
        let names: Vec<String> = named.map(String::from).collect();
        self.requirements(&names)?.check()
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.read(run).map(drop)
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (network, sites) = self.read(run)?;
        let needs = self.requirements(network.names())?;
        let (method, is_frontier) = (self.method.value(), self.pareto.value());
        let designs = match is_frontier {
            true => overlay::frontier(&network, &needs, method)?,
            false => vec![overlay::design(&network, &needs, method)?],
        };
        if designs
            .iter()
            .any(|design| design.status() == Status::TimeLimit)
        {
            let more = if is_frontier {
                ", and the frontier may go on"
            } else {
                ""
            };
            run.caveat(format!("time limit reached; this is the best so far{more}"));
        }
        let shows_sets = !is_frontier && designs[0].retrieval_sets().len() <= MAX_SHOWN_SETS;
        if !shows_sets {
            run.note(
                "blocks are 'nodes: packets'; \
                 the retrieval sets are in the CSV and JSON forms, and in `out`",
            );
        }
        let view = View::of(
            SHOWN
                .into_iter()
                .chain(shows_sets.then_some("retrieval_sets")),
        );
        let baseline = overlay::regenerating_baseline(&network, &needs)?;
        let designs = Designs {
            network,
            sites,
            designs,
            is_frontier,
            baseline,
        };
        Ok(Answer::new(designs.table(), view).with_details(designs))
    }

    fn columns(&self) -> &'static str {
        "repair_cost storage_cost status regenerating_repair_cost blocks retrieval_sets"
    }

    fn plots(&self) -> Plots {
        match self.pareto.value() {
            true => Plots {
                settings: &["storage_cost"],
                plots: &COSTS[..1],
            },
            false => Plots {
                settings: &[],
                plots: &COSTS,
            },
        }
    }
}

impl Details for Designs {
    fn files(&self) -> Vec<NamedFile<'_>> {
        vec![
            NamedFile::csv("blocks.csv", self.blocks()),
            NamedFile::csv("retrieval_sets.csv", self.retrieval_sets()),
        ]
    }

    #[cfg(feature = "figures")]
    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        Some(super::overlay_figures::figures(self))
    }
}
