//! The flags that `churn` and the repair models share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use cachescape::coding::{Code, StorageCode};
use cachescape::input;
use cachescape::repair::threshold::Strategy;
use cachescape::repair::{Cell, Prices};
use clap::{Args, ValueEnum};

use super::job::Context;
use crate::shell::{Failure, Result};

#[derive(Args)]
#[command(next_help_heading = "The cell")]
pub struct CellArgs {
    /// The mean number of devices
    #[arg(long, value_name = "N", default_value_t = 100.0)]
    devices: f64,
    /// The mean time for which a device stays
    #[arg(long, value_name = "T", default_value_t = 1.0)]
    lifetime: f64,
    /// Requests per device and unit of time
    #[arg(long, value_name = "RATE", default_value_t = 0.01)]
    request_rate: f64,
    /// The price of a file's worth of bits between devices
    #[arg(long, value_name = "PRICE", default_value_t = 1.0)]
    d2d_cost: f64,
    /// The price of a file's worth of bits from the base station
    #[arg(long, value_name = "PRICE", default_value_t = 200.0)]
    bs_cost: f64,
}

impl CellArgs {
    pub fn cell(&self) -> Result<Cell> {
        let mut cell = Cell::default();
        (cell.devices, cell.lifetime, cell.request_rate) =
            (self.devices, self.lifetime, self.request_rate);
        cell.prices = Prices::new(self.d2d_cost, self.bs_cost)?;
        Ok(cell)
    }
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum StrategyArg {
    Distributed,
    Centralized,
}

impl From<StrategyArg> for Strategy {
    fn from(strategy: StrategyArg) -> Self {
        match strategy {
            StrategyArg::Distributed => Self::Distributed,
            StrategyArg::Centralized => Self::Centralized,
        }
    }
}

/// A code with the name that it goes by in results.
#[derive(Debug, Clone)]
pub struct NamedCode {
    pub name: String,
    pub code: Code,
    file: Option<PathBuf>,
}

impl FromStr for NamedCode {
    type Err = cachescape::Error;

    fn from_str(text: &str) -> cachescape::Result<Self> {
        Ok(match text.strip_prefix("alist:").map(Path::new) {
            // The file's own name, so that results do not depend on the folder that the command is run from.
            Some(path) => {
                let name = format!(
                    "alist:{}",
                    path.file_name().unwrap_or_default().to_string_lossy()
                );
                Self {
                    name,
                    code: Code::Ldpc(input::read_alist(path)?),
                    file: Some(path.into()),
                }
            }
            None => Self {
                name: text.to_lowercase().replace(' ', ""),
                code: text.parse()?,
                file: None,
            },
        })
    }
}

impl NamedCode {
    pub fn is_ldpc(&self) -> bool {
        matches!(self.code, Code::Ldpc(_))
    }

    pub fn storage(&self) -> Result<StorageCode> {
        match self.code {
            Code::Storage(code) => Ok(code),
            _ => Err(Failure::Usage(format!(
                "--code {} has no formula in this model; use replication, mds, msr or mbr",
                self.name
            ))),
        }
    }

    /// Records the code's file, and says if some holders are left with nothing.
    pub fn announce(&self, holders: Option<u32>, context: &Context) -> Result {
        if let Code::Ldpc(code) = &self.code {
            let holders = self.code.holders(holders)?;
            let (run, used) = (
                code.symbols_of(0, holders).len(),
                (0..holders)
                    .filter(|&node| !code.symbols_of(node, holders).is_empty())
                    .count(),
            );
            let rest = if used < holders as usize {
                format!(" (of {holders}; no symbol is left for the others)")
            } else {
                String::new()
            };
            context.console.note(format!(
                "{}: {} symbols, {} of them data, in runs of {run} on {used} holders{rest}",
                self.name,
                code.n(),
                code.k()
            ));
        }
        self.file
            .iter()
            .try_for_each(|path| context.record_path(path))
    }
}
