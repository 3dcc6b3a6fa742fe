//! The settings that several commands have in common.

mod cell;
mod code;
mod encounter;
#[cfg(feature = "figures")]
mod provenance;
mod question;
mod radio;
mod stop;

pub use cell::CellSettings;
pub use code::NamedCode;
pub use encounter::EncounterSettings;
pub use question::QuestionSettings;
pub use radio::{LinkKind, RadioSettings};
pub use stop::StopSettings;

pub(super) use radio::limit_in_words;
#[cfg(feature = "figures")]
pub(super) use radio::link_in_words;
pub(super) use stop::seed;
