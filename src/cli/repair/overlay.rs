//! `cachescape repair overlay`.

use std::path::PathBuf;
use std::time::Duration;

use cachescape::input::{self, Keep, SiteFile};
use cachescape::repair::overlay::{
    Design, Method, Network, Requirements, Status, design, frontier, regenerating_baseline,
};
use clap::{Args, ValueEnum};

use super::overlay_figures;
use crate::cli::job::{Context, Job, Output, csv};
use crate::cli::list::duration;
use crate::cli::load;
use crate::cli::options::{READING, ReadArgs};
use crate::cli::sites::{position, position_columns};
use crate::report::chart::Scale;
use crate::report::curves::{Figure, Plot, Plots};
use crate::report::number::short;
use crate::report::table::{Record, Table};
use crate::report::view::View;
use crate::shell::flags::Flags;
use crate::shell::{Failure, Result};

#[derive(Debug, Clone, Copy, ValueEnum)]
enum MethodArg {
    /// The integer program, for about a dozen nodes
    Exact,
    /// The published heuristic
    Heuristic,
    /// Linear programs and local search; never worse than the heuristic
    Improved,
}

/// Design a repair overlay: which nodes share which block (Yu, Sung and Chan)
#[derive(Args)]
#[command(
    after_help = "Examples:\n  cachescape repair overlay --nodes nodes.csv --links links.csv --failures 2 --degree 3 --k 3 --pareto --out out\n  \
    cachescape repair overlay --sites towers.csv --degree 5 --k 4 --sets 100 --method improved --out out"
)]
pub struct OverlayCommand {
    /// A table of node and storage_cost
    #[arg(
        long,
        value_name = "FILE",
        requires = "links",
        required_unless_present = "sites"
    )]
    nodes: Option<PathBuf>,
    /// A table of from, to and cost
    #[arg(long, value_name = "FILE", requires = "nodes")]
    links: Option<PathBuf>,
    /// Sites instead, named 1 upwards in the order of their rows, with storage cost 1
    #[arg(long, value_name = "FILE", conflicts_with_all = ["nodes", "links"])]
    sites: Option<PathBuf>,
    /// A link between two sites costs their distance in metres to this power
    #[arg(long, value_name = "A", default_value_t = 2.0)]
    exponent: f64,
    /// The nodes that may fail at once
    #[arg(long, value_name = "N", default_value_t = 2)]
    failures: usize,
    /// The most blocks on one node
    #[arg(long, value_name = "D", default_value_t = 4)]
    degree: usize,
    /// The nodes in a retrieval set
    #[arg(long, default_value_t = 3)]
    k: usize,
    /// The number of retrieval sets [default: every set of k nodes]
    #[arg(long, value_name = "W")]
    sets: Option<usize>,
    /// A retrieval set that must be among them, as names between commas; may be repeated
    #[arg(long, value_name = "NODES")]
    fixed_set: Vec<String>,
    /// The packets of the object
    #[arg(long, value_name = "B", default_value_t = 20)]
    packets: u32,
    /// Allow fractions of packets
    #[arg(long)]
    relaxed: bool,
    /// The most that storage may cost
    #[arg(long, value_name = "COST")]
    storage_budget: Option<f64>,
    /// How the design is found
    #[arg(long, default_value = "exact")]
    method: MethodArg,
    /// Print every design that no other beats in both repair and storage
    #[arg(long, conflicts_with = "relaxed")]
    pareto: bool,
    /// Stop with the best design so far after this time, such as 30s or 5m
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    reading: ReadArgs,
}

/// The sites of a file in the order of their first rows, by which a user knows them.
fn in_file_order(file: &SiteFile) -> Result<cachescape::geometry::Sites> {
    let mut seen = vec![false; file.sites().len()];
    let firsts = file
        .rows()
        .map(|(site, _)| site)
        .filter(|&site| !std::mem::replace(&mut seen[site], true));
    Ok(cachescape::geometry::Sites::new(
        *file.sites().frame(),
        firsts.map(|site| file.sites().points()[site]).collect(),
    )?)
}

fn names(network: &Network, nodes: &[usize]) -> String {
    nodes
        .iter()
        .map(|&node| network.names()[node].as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

impl OverlayCommand {
    fn requirements(&self, network: &Network) -> Result<Requirements> {
        let mut needs = Requirements::default();
        (
            needs.failures,
            needs.degree,
            needs.k,
            needs.sets,
            needs.packets,
        ) = (self.failures, self.degree, self.k, self.sets, self.packets);
        (needs.relaxed, needs.storage_budget, needs.time_limit) =
            (self.relaxed, self.storage_budget, self.time_limit);
        let node = |name: &str| {
            let unknown = || {
                Failure::Usage(format!(
                    "--fixed-set names the node {name:?}, which is not in the network"
                ))
            };
            network
                .names()
                .iter()
                .position(|other| other == name.trim())
                .ok_or_else(unknown)
        };
        let set = |text: &String| {
            text.split(if text.contains(',') { ',' } else { ' ' })
                .map(node)
                .collect()
        };
        needs.fixed_sets = self.fixed_set.iter().map(set).collect::<Result<_>>()?;
        Ok(needs)
    }
}

impl Job for OverlayCommand {
    fn check(&self, flags: &mut Flags) -> Result {
        flags.idle(
            self.sites.is_none(),
            &format!("{READING} strict encoding decimal exponent"),
            "without --sites",
        )
    }

    fn read_inputs(&self, context: &Context) -> Result {
        if let Some(path) = &self.sites {
            context.record(
                input::read_sites(path, &self.reading.for_sites(Keep::Nothing, context))?.report(),
            );
        }
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let (network, sites) = match (&self.sites, self.nodes.as_ref().zip(self.links.as_ref())) {
            (_, Some((nodes, links))) => {
                let network = Network::new(input::read_nodes(nodes)?, &input::read_links(links)?)?;
                [nodes, links]
                    .into_iter()
                    .try_for_each(|path| context.record_path(path))?;
                (network, None)
            }
            (path, None) => {
                let file = input::read_sites(
                    path.clone().unwrap_or_default(),
                    &self.reading.for_sites(Keep::Columns(vec![]), context),
                )?;
                context.console.note(load::describe(&file));
                context.record(file.report());
                let sites = in_file_order(&file)?;
                (Network::from_sites(&sites, self.exponent)?, Some(sites))
            }
        };
        let needs = self.requirements(&network)?;
        let method = match self.method {
            MethodArg::Exact => Method::Exact,
            MethodArg::Heuristic => Method::Heuristic,
            MethodArg::Improved => Method::Improved,
        };
        let designs = if self.pareto {
            frontier(&network, &needs, method)?
        } else {
            vec![design(&network, &needs, method)?]
        };
        if designs
            .iter()
            .any(|design| design.status() == Status::TimeLimit)
        {
            context.console.warn(format!(
                "time limit reached; this is the best so far{}",
                if self.pareto {
                    ", and the frontier may go on"
                } else {
                    ""
                }
            ));
        }
        let baseline = regenerating_baseline(&network, &needs)?;
        let record = |design: &Design| {
            let block = |block: &cachescape::repair::overlay::Block| {
                format!(
                    "{}: {}",
                    names(&network, &block.nodes),
                    short(block.packets, 6)
                )
            };
            let sets: Vec<String> = design
                .retrieval_sets()
                .iter()
                .map(|set| names(&network, set))
                .collect();
            let record = Record::default()
                .with("repair_cost", design.repair_cost())
                .with("storage_cost", design.storage_cost());
            let record = record.with("status", design.status().to_string()).with(
                "regenerating_repair_cost",
                baseline.first().map(|best| best.repair_cost),
            );
            record
                .with(
                    "blocks",
                    design
                        .blocks()
                        .iter()
                        .map(block)
                        .collect::<Vec<_>>()
                        .join("; "),
                )
                .with("retrieval_sets", sets.join("; "))
        };
        let has_few_sets = !self.pareto && designs[0].retrieval_sets().len() <= 12;
        if !has_few_sets {
            context
                .console
                .note("blocks are 'nodes: packets'; the retrieval sets are in the CSV and JSON forms, and in --out");
        }
        let view = View::of(&format!(
            "repair_cost storage_cost status regenerating_repair_cost blocks {}",
            if has_few_sets { "retrieval_sets" } else { "" }
        ));
        let mut output = Output::new(designs.iter().map(record).collect(), view);
        if context.out.is_some() {
            let (mut blocks, mut sets) = (vec![], vec![]);
            for (number, design) in (1_usize..).zip(&designs) {
                for (index, block) in (1_usize..).zip(design.blocks()) {
                    for &node in &block.nodes {
                        let mut record = Record::default()
                            .with("design", number)
                            .with("block", index)
                            .with("packets", block.packets)
                            .with("node", network.names()[node].as_str());
                        if let Some(sites) = &sites {
                            let ([x, y], at) = (
                                position_columns(sites.frame()),
                                position(sites.frame(), sites.points()[node]),
                            );
                            record = record.with(x, at[0]).with(y, at[1]);
                        }
                        blocks.push(record);
                    }
                }
                sets.extend(design.retrieval_sets().iter().map(|set| {
                    Record::default()
                        .with("design", number)
                        .with("nodes", names(&network, set))
                }));
            }
            output.files = vec![
                ("blocks.csv", csv(Table::from_iter(blocks))),
                ("retrieval_sets.csv", csv(Table::from_iter(sets))),
            ];
            let mut figures = vec![Figure::single(
                "overlay",
                overlay_figures::overlay(&network, sites.as_ref(), &designs[0])?,
            )];
            figures.extend(self.pareto.then(|| {
                Figure::single("frontier", overlay_figures::frontier(&designs, &baseline))
            }));
            output.figures = Some(figures);
        }
        Ok(output)
    }

    fn plots(&self) -> Plots {
        const COSTS: [Plot; 2] = [
            Plot::new("repair", "Repair cost", "repair_cost", Scale::FromZero),
            Plot::new("storage", "Storage cost", "storage_cost", Scale::FromZero),
        ];
        if self.pareto {
            Plots {
                settings: &["storage_cost"],
                plots: &COSTS[..1],
            }
        } else {
            Plots {
                settings: &[],
                plots: &COSTS,
            }
        }
    }
}
