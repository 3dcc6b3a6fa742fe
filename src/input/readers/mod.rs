//! The last stage: the public functions, which make sites, regions and the like of a file.

pub(crate) mod alist;
pub(crate) mod catalogue;
pub(crate) mod clients;
pub(crate) mod network;
pub(crate) mod region;
pub(crate) mod sites;
pub(crate) mod trace;
