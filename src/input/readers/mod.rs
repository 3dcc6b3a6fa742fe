//! The last stage: the public functions, which make sites, regions and the like of a file.

pub(crate) mod alist;
pub(crate) mod network;
pub(crate) mod places;
pub(crate) mod sites;
