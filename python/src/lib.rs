//! The native half of the Python package. It takes settings as text, calls the library on threads
//! of its own, and hands back tables.

mod calls;
mod data;
mod errors;
mod results;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs a command line, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    py.detach(|| cachescape::cli::main(arguments, &launcher))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::calls::{
        LoadedScenario, Parameter, describe, load_scenario, nearest, run, scenario_parameters,
        study,
    };
    #[pymodule_export]
    use super::data::MemoryFile;
    #[pymodule_export]
    use super::main;
    #[pymodule_export]
    use super::results::{Output, Table};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        cachescape::cli::silence_parsers();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
