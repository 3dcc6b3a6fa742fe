//! A code whose number of parts may be left open.

use std::str::FromStr;

use crate::coding::StorageCode;
use crate::commands::shared::NamedCode;
use crate::error::invalid;
use crate::settings::{FileName, IntoValue, Value};
use crate::{Error, Result};

/// The families of two numbers, whose `k` may simply be left out.
const N_AND_K: [&str; 3] = ["uncoded", "mds", "ldpc"];
const N_K_AND_D: [&str; 2] = ["msr", "mbr"];

/// A code, or a family of codes with the letter `k` for its number of parts, as in `msr:12,k,9`.
/// `mds:12` is short for `mds:12,k`.
#[derive(Debug, Clone)]
pub struct CodeTemplate(Kind);

#[derive(Debug, Clone)]
enum Kind {
    Fixed(NamedCode),
    /// The text before and after `k`.
    Open(String, String),
}

impl CodeTemplate {
    pub(super) fn is_open(&self) -> bool {
        matches!(self.0, Kind::Open(..))
    }

    /// The name that all of its codes share.
    pub(super) fn name(&self) -> String {
        match &self.0 {
            Kind::Fixed(code) => code.name.clone(),
            Kind::Open(before, after) => format!("{before}k{after}"),
        }
    }

    /// Its code for each `k`, or its one code.
    pub(super) fn codes(&self, k: Option<&[u32]>) -> Result<Vec<NamedCode>> {
        match (&self.0, k) {
            (Kind::Fixed(code), _) => Ok(vec![code.clone()]),
            (Kind::Open(before, after), Some(k)) => k
                .iter()
                .map(|k| format!("{before}{k}{after}").parse())
                .collect(),
            (Kind::Open(..), None) => Err(invalid!(
                "`code` {} needs `k`, or a number in place of the k",
                self.name()
            )),
        }
    }
}

impl FromStr for CodeTemplate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = text.to_lowercase().replace(' ', "");
        let (family, numbers) = plain.split_once(':').unwrap_or_default();
        let open = |n, after| Kind::Open(format!("{family}:{n},"), after);
        Ok(Self(match numbers.split(',').collect::<Vec<_>>()[..] {
            [n] | [n, "k"] if N_AND_K.contains(&family) => open(n, String::new()),
            [n, "k", d] if N_K_AND_D.contains(&family) => open(n, format!(",{d}")),
            _ => Kind::Fixed(text.parse()?),
        }))
    }
}

impl IntoValue<CodeTemplate> for NamedCode {
    fn into_value(self) -> CodeTemplate {
        CodeTemplate(Kind::Fixed(self))
    }
}

impl IntoValue<CodeTemplate> for StorageCode {
    fn into_value(self) -> CodeTemplate {
        CodeTemplate(Kind::Fixed(self.into_value()))
    }
}

impl Value for CodeTemplate {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }

    fn text(&self) -> String {
        match &self.0 {
            Kind::Fixed(code) => code.text(),
            Kind::Open(..) => self.name(),
        }
    }

    fn file_in(text: &str) -> Option<FileName<'_>> {
        NamedCode::file_in(text)
    }
}
