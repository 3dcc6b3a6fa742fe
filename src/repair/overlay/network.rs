//! Nodes, the cheapest paths between them, and the best order of a repair.

use std::collections::HashMap;

use crate::Result;
use crate::error::{invalid, non_negative, positive, require};
use crate::geometry::Sites;
use crate::units::power_of_squared;

/// Storage nodes, with the cost of moving a packet between any two along the cheapest path.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    names: Vec<String>,
    storage: Vec<f64>,
    costs: Vec<Vec<f64>>,
}

/// One copy of a block during a repair.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Transfer {
    /// The node that sends.
    pub from: usize,
    /// The node that is rebuilt.
    pub to: usize,
    /// The cost per packet.
    pub cost: f64,
}

fn check_size(nodes: usize) -> Result<()> {
    require!(
        (2..=Network::MAX_NODES).contains(&nodes),
        "an overlay needs 2 to {} nodes, not {nodes}",
        Network::MAX_NODES
    );
    Ok(())
}

impl Network {
    /// The most nodes.
    pub const MAX_NODES: usize = 1000;

    /// From names with storage costs, and undirected links between names. A cost of 0 is a real
    /// link, and of two links between the same nodes the cheaper counts.
    ///
    /// # Errors
    /// Fails if the nodes are fewer than two or over [`Self::MAX_NODES`], if a name is repeated or
    /// unknown, if a cost is out of range, or if the network is not connected.
    pub fn new(nodes: Vec<(String, f64)>, links: &[(String, String, f64)]) -> Result<Self> {
        check_size(nodes.len())?;
        let (names, storage): (Vec<String>, Vec<f64>) = nodes.into_iter().unzip();
        let mut index = HashMap::new();
        for (at, name) in names.iter().enumerate() {
            require!(
                index.insert(name.as_str(), at).is_none(),
                "the node {name:?} is listed twice"
            );
            require!(
                non_negative("a storage cost", storage[at])? <= 1e100,
                "a storage cost must be at most 1e100"
            );
        }
        let mut costs = vec![vec![f64::INFINITY; names.len()]; names.len()];
        for (from, to, cost) in links {
            let find = |name: &str| {
                index.get(name).copied().ok_or_else(|| {
                    invalid!("a link names the node {name:?}, which is not among the nodes")
                })
            };
            let (from, to) = (find(from)?, find(to)?);
            costs[from][to] = costs[from][to].min(non_negative("a link's cost", *cost)?);
            costs[to][from] = costs[from][to];
        }
        Self::closed(names, storage, costs)
    }

    /// Every pair of sites is linked at the cost of their distance in metres to the power
    /// `exponent`, and storage costs 1 everywhere. The nodes are named 1 upwards, in the sites'
    /// order.
    ///
    /// # Errors
    /// Fails if the sites are fewer than two or over [`Self::MAX_NODES`], if they are over 950 km
    /// apart on the Earth, or if the exponent is not above 0 or makes a cost too large.
    pub fn from_sites(sites: &Sites, exponent: f64) -> Result<Self> {
        check_size(sites.len())?;
        positive("exponent", exponent)?;
        let (points, frame) = (sites.points(), sites.frame());
        // Scaling by both ends gives the chord through the Earth, which is within 0.1% of the
        // geodesic up to 950 km.
        let squared = |a: usize, b: usize| {
            points[a].squared_distance(points[b])
                / (frame.scale(points[a]) * frame.scale(points[b]))
        };
        let squares: Vec<Vec<f64>> = (0..points.len())
            .map(|a| (0..points.len()).map(|b| squared(a, b)).collect())
            .collect();
        let is_local = !frame.is_georeferenced()
            || squares
                .iter()
                .flatten()
                .all(|&squared| squared <= 950e3 * 950e3);
        require!(
            is_local,
            "the sites are over 950 km apart; choose a part with `bbox` or `where`"
        );
        let costs = squares
            .into_iter()
            .map(|row| {
                row.into_iter()
                    .map(|squared| power_of_squared(squared, exponent).min(f64::MAX))
                    .collect()
            })
            .collect();
        Self::closed(
            (1..=points.len()).map(|name| name.to_string()).collect(),
            vec![1.0; points.len()],
            costs,
        )
    }

    /// The metric closure, by Floyd and Warshall.
    fn closed(names: Vec<String>, storage: Vec<f64>, mut costs: Vec<Vec<f64>>) -> Result<Self> {
        require!(
            costs
                .iter()
                .flatten()
                .all(|&cost| cost <= 1e100 || cost == f64::INFINITY),
            "a link's cost must be at most 1e100"
        );
        (0..names.len()).for_each(|node| costs[node][node] = 0.0);
        for via in 0..names.len() {
            let onward = costs[via].clone();
            for row in &mut costs {
                let first = row[via];
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(cost, rest)| *cost = cost.min(first + rest));
            }
        }
        match costs[0].iter().position(|cost| cost.is_infinite()) {
            Some(apart) => Err(invalid!(
                "the network is disconnected: no path joins the nodes {:?} and {:?}",
                names[0],
                names[apart]
            )),
            None => Ok(Self {
                names,
                storage,
                costs,
            }),
        }
    }

    /// The nodes' names. Everything else refers to a node by its index here.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What keeping a packet costs on each node.
    pub fn storage_costs(&self) -> &[f64] {
        &self.storage
    }

    /// What moving a packet costs, from each node to each.
    pub fn path_costs(&self) -> &[Vec<f64>] {
        &self.costs
    }

    /// The cheapest way to restore a block on its `failed` holders from the others (Algorithm 1 of
    /// Yu et al.): always the cheapest copy next, with ties to the lowest newcomer and then the
    /// lowest helper.
    ///
    /// # Errors
    /// Fails if the holders are over 32, not all in the network, or all failed.
    pub fn repair_order(&self, holders: &[usize], failed: &[usize]) -> Result<Vec<Transfer>> {
        let mut nodes = holders.to_vec();
        nodes.sort_unstable();
        nodes.dedup();
        require!(
            nodes.len() <= 32 && nodes.iter().all(|&node| node < self.names.len()),
            "a block has up to 32 holders, all in the network"
        );
        require!(
            nodes.iter().any(|node| !failed.contains(node)),
            "all holders of the block have failed"
        );
        let mask = nodes
            .iter()
            .enumerate()
            .map(|(at, node)| u32::from(failed.contains(node)) << at)
            .sum();
        Ok(self.transfers(&nodes, mask).collect())
    }

    /// [`repair_order`](Self::repair_order) for sorted holders, with a bit for each that has
    /// failed.
    pub(super) fn transfers(
        &self,
        holders: &[usize],
        mut failed: u32,
    ) -> impl Iterator<Item = Transfer> {
        std::iter::from_fn(move || {
            let mut best: Option<(usize, Transfer)> = None;
            let with = |bit: u32| {
                holders
                    .iter()
                    .enumerate()
                    .filter(move |(at, _)| failed >> at & 1 == bit)
            };
            for (at, &to) in with(1) {
                for (_, &from) in with(0) {
                    let cost = self.costs[from][to];
                    if best.is_none_or(|(_, best)| cost < best.cost) {
                        best = Some((at, Transfer { from, to, cost }));
                    }
                }
            }
            let (at, transfer) = best?;
            failed &= !(1 << at);
            Some(transfer)
        })
    }

    /// The weight of the minimum spanning tree of some nodes.
    pub(super) fn tree_weight(&self, nodes: &[usize]) -> f64 {
        self.transfers(nodes, (1 << nodes.len()) - 2)
            .map(|transfer| transfer.cost)
            .sum()
    }
}
