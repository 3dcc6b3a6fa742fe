//! A run's dealings with its user: the flags as written, messages and progress, and why it failed.

pub mod console;
mod failure;
pub mod flags;

pub(crate) use failure::refuse;
pub use failure::{Failure, Result};
