//! The library's errors as Python's exceptions.

use cachescape::{Error, Wording};
use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyValueError};

/// The number that the operating system gave to an error, with which Rust ends its message.
fn os_number(message: &str) -> Option<i32> {
    let (_, number) = message.strip_suffix(')')?.rsplit_once("(os error ")?;
    number.parse().ok()
}

pub fn exception(error: Error) -> PyErr {
    let message = Wording::Parameters.apply(&error);
    match (error, os_number(&message)) {
        // The number makes it a FileNotFoundError or the like.
        (Error::Input { .. } | Error::Io(_), Some(number)) => PyOSError::new_err((number, message)),
        (Error::Io(_), None) => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
