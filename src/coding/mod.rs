//! What a cache holds: schemes, finite fields, placements and storage codes.

pub(crate) mod chain;
mod code;
mod field;
mod ldpc;
mod placement;
mod scheme;
mod storage;

pub use code::Code;
pub use field::Field;
pub use ldpc::Ldpc;
pub use placement::Placement;
pub use scheme::Scheme;
pub use storage::{Family, StorageCode, TradeoffPoint, tradeoff};

pub(crate) use field::Basis;
