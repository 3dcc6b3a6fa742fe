//! The list of the commands, from which the command line and studies learn of them.

use super::catalogue::Catalogue;
use super::churn::SimulateChurn;
use super::command::Command;
use super::eval::Eval;
use super::generate::Generate;
#[cfg(feature = "figures")]
use super::map::DrawMap;
use super::place::Place;
use super::repair::{RepairNode, RepairOverlay, RepairPeriodic, RepairThreshold, RepairTradeoff};
use super::sites::InspectSites;

/// Makes a command with its default settings.
pub(crate) type Constructor = fn() -> Box<dyn Command>;

fn new<C: Command + Default + 'static>() -> Box<dyn Command> {
    Box::<C>::default()
}

/// In the order of the help.
const COMMANDS: &[Constructor] = &[
    new::<Eval>,
    new::<InspectSites>,
    new::<Generate>,
    #[cfg(feature = "figures")]
    new::<DrawMap>,
    new::<Place>,
    new::<Catalogue>,
    new::<SimulateChurn>,
    new::<RepairPeriodic>,
    new::<RepairThreshold>,
    new::<RepairNode>,
    new::<RepairOverlay>,
    new::<RepairTradeoff>,
];

/// Every command with its default settings.
pub fn all() -> impl Iterator<Item = Box<dyn Command>> {
    COMMANDS.iter().map(|new| new())
}

/// The command of a name such as `repair node`, with its default settings.
pub fn named(name: &str) -> Option<Box<dyn Command>> {
    constructor(name).map(|new| new())
}

/// Another name that a command answers to.
pub(crate) fn other_spelling(name: &str) -> Option<&'static str> {
    (name == "catalogue").then_some("catalog")
}

pub(crate) fn constructor(name: &str) -> Option<Constructor> {
    let answers = |own: &str| own == name || other_spelling(own) == Some(name);
    COMMANDS
        .iter()
        .copied()
        .find(|new| answers(new().about().name))
}
