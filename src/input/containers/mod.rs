//! The first stage: opening a file, unpacking it and decoding its text. It knows no format.

pub(crate) mod archive;
pub(crate) mod gzip;
pub(crate) mod head;
pub(crate) mod origin;
pub(crate) mod size_limit;
pub(crate) mod source;
pub(crate) mod text;
