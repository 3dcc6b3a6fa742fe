//! `cachescape repair`.

mod node;
mod overlay;
mod overlay_figures;
mod periodic;
mod threshold;
mod tradeoff;

use clap::Subcommand;

use super::job::Job;

#[derive(Subcommand)]
pub enum Repair {
    Periodic(periodic::PeriodicCommand),
    Threshold(threshold::ThresholdCommand),
    Node(node::NodeCommand),
    Overlay(Box<overlay::OverlayCommand>),
    Tradeoff(tradeoff::TradeoffCommand),
}

impl Repair {
    pub fn job(&self) -> &dyn Job {
        match self {
            Self::Periodic(job) => job,
            Self::Threshold(job) => job,
            Self::Node(job) => job,
            Self::Overlay(job) => job.as_ref(),
            Self::Tradeoff(job) => job,
        }
    }
}
