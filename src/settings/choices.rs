//! The names of the values of the library's enums.

use super::parameter::Choice;
use super::value::Value;
use crate::Result;
use crate::error::invalid;
use crate::evaluate::Method;
use crate::link::Fading;
use crate::placement::Objective;
use crate::repair::node::{Algorithm, Weighting};
use crate::repair::overlay;
use crate::repair::threshold::{Strategy, Variant};

/// Makes an enum a setting's value, from each variant's name and help. `-` may stand for `_`.
macro_rules! choices {
    ($type:ty { $($variant:ident = $name:literal: $help:literal,)* }) => {
        impl Value for $type {
            const CHOICES: &'static [Choice] = &[$(Choice { name: $name, help: $help }),*];

            fn parse(text: &str) -> Result<Self> {
                $(if text == $name || text.replace('-', "_") == $name {
                    return Ok(Self::$variant);
                })*
                Err(invalid!("it is none of {}", [$($name),*].join(", ")))
            }

            fn text(&self) -> String {
                match self {
                    $(Self::$variant => $name.into(),)*
                }
            }
        }
    };
}
pub(crate) use choices;

choices!(Method {
    Average = "average": "Average the placement exactly, and sample only clients and layouts",
    Simulate = "simulate": "Draw placements and run the literal queries",
    Theory = "theory": "The exact result for a Poisson layout",
    Exact = "exact": "Areas in place of samples, for given sites and a region",
});

choices!(Fading {
    Rayleigh = "rayleigh": "",
    None = "none": "",
});

choices!(Objective {
    Wait = "wait": "",
    Miss = "miss": "",
});

choices!(Strategy {
    Distributed = "distributed": "",
    Centralized = "centralized": "",
});

choices!(Variant {
    Continuing = "continuing": "A repair goes on when more holders leave",
    Printed = "printed": "A repair is abandoned below the threshold, as in Shivaramaiah's thesis",
});

choices!(Weighting {
    PerNode = "per_node": "The true mean cost of a repair: given that this node is lost",
    AnyLoss = "any_loss": "Given that some node is lost",
    Zero = "zero": "An interval with no loss is free, as in the figures of Haytaoglu et al.",
    Printed = "printed": "An interval with no loss is charged a repair, as in their equations",
});

choices!(Algorithm {
    Greepair = "greepair": "The greedy rule of Haytaoglu et al.",
    FewestBs = "fewest-bs": "The fewest symbols from the base station (Opt-1)",
    Cheapest = "cheapest": "The least price (Opt-2)",
    Estimate = "estimate": "Their formula instead of plans",
});

choices!(overlay::Method {
    Exact = "exact": "The integer program, for about a dozen nodes",
    Heuristic = "heuristic": "The published heuristic",
    Improved = "improved": "Linear programs and local search; never worse than the heuristic",
});
