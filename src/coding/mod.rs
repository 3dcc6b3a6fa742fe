//! What a cache holds: schemes, finite fields, placements and storage codes.
//!
//! ```
//! # use cachescape::coding::StorageCode;
//! // Any 4 of 10 pieces give the file, and 6 helpers rebuild one by moving half a file.
//! let code: StorageCode = "msr:10,4,6".parse()?;
//! assert_eq!((code.piece_size(), code.repair_traffic()), (0.25, 0.5));
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! A [`Scheme`] says how likely the next cache is to help a client who holds `i` of `k` parts:
//!
//! | scheme | chance |
//! |---|---|
//! | uncoded | `(k - i) / k` |
//! | MDS with `n` pieces | `(n - i) / n` |
//! | coded over GF(`q`) | `(1 - q^(i - k)) / (1 - q^-k)` |
//! | ideal | 1 |
//!
//! A [`Code`] says what a repair moves. Its sizes are in units of the file.

pub(crate) mod chain;
mod code;
mod field;
mod ldpc;
mod pieces;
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
pub(crate) use pieces::PieceChain;
