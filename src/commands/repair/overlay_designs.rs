//! The designs that `repair overlay` has found, as tables.

use crate::geometry::Sites;
use crate::number::short;
use crate::repair::overlay::{Baseline, Block, Design, Network};
use crate::report::{Record, Table, position, position_columns};

pub(super) struct Designs {
    pub network: Network,
    /// Where the nodes are, if they come from a file of sites.
    pub sites: Option<Sites>,
    /// One design, or the frontier.
    pub designs: Vec<Design>,
    pub is_frontier: bool,
    pub baseline: Vec<Baseline>,
}

impl Designs {
    pub fn names(&self, nodes: &[usize], separator: &str) -> String {
        let names: Vec<&str> = nodes
            .iter()
            .map(|&node| self.network.names()[node].as_str())
            .collect();
        names.join(separator)
    }

    /// One row for each design.
    pub fn table(&self) -> Table {
        let block = |block: &Block| {
            format!(
                "{}: {}",
                self.names(&block.nodes, " "),
                short(block.packets, 6)
            )
        };
        let record = |design: &Design| {
            let blocks: Vec<String> = design.blocks().iter().map(block).collect();
            let sets: Vec<String> = design
                .retrieval_sets()
                .iter()
                .map(|set| self.names(set, " "))
                .collect();
            Record::default()
                .with("repair_cost", design.repair_cost())
                .with("storage_cost", design.storage_cost())
                .with("status", design.status().to_string())
                .with(
                    "regenerating_repair_cost",
                    self.baseline.first().map(|best| best.repair_cost),
                )
                .with("blocks", blocks.join("; "))
                .with("retrieval_sets", sets.join("; "))
        };
        self.designs.iter().map(record).collect()
    }

    /// One row for each copy of a block.
    pub fn blocks(&self) -> Table {
        let mut records = vec![];
        for (number, design) in (1_usize..).zip(&self.designs) {
            for (index, block) in (1_usize..).zip(design.blocks()) {
                let record = Record::default()
                    .with("design", number)
                    .with("block", index)
                    .with("packets", block.packets);
                records.extend(
                    block
                        .nodes
                        .iter()
                        .map(|&node| self.with_node(record.clone(), node)),
                );
            }
        }
        records.into_iter().collect()
    }

    fn with_node(&self, record: Record, node: usize) -> Record {
        let record = record.with("node", self.network.names()[node].as_str());
        let Some(sites) = &self.sites else {
            return record;
        };
        let [x_column, y_column] = position_columns(sites.frame());
        let [x, y] = position(sites.frame(), sites.points()[node]);
        record.with(x_column, x).with(y_column, y)
    }

    /// One row for each retrieval set.
    pub fn retrieval_sets(&self) -> Table {
        let records = (1_usize..).zip(&self.designs).flat_map(|(number, design)| {
            design.retrieval_sets().iter().map(move |set| {
                Record::default()
                    .with("design", number)
                    .with("nodes", self.names(set, " "))
            })
        });
        records.collect()
    }
}
