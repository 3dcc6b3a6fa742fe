//! What the text of one field or column name means, whatever the format.

pub(crate) mod names;
pub(crate) mod numbers;
pub(crate) mod signs;
pub(crate) mod times;
pub(crate) mod weights;
