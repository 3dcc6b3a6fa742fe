//! Tables and figures for Python.

use std::path::PathBuf;
use std::sync::Arc;

use cachescape::commands;
use cachescape::report::{self, Cell, Figure, Images};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::worker::Watcher;

#[pyclass(frozen, eq, module = "cachescape._native")]
#[derive(PartialEq)]
pub struct Table(pub report::Table);

#[pymethods]
impl Table {
    #[new]
    fn from_json(json: &str) -> PyResult<Self> {
        serde_json::from_str(json)
            .map(Self)
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    /// What pickle stores.
    fn __getnewargs__(&self) -> PyResult<(String,)> {
        serde_json::to_string(&self.0)
            .map(|json| (json,))
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn __len__(&self) -> usize {
        self.0.rows.len()
    }

    #[getter]
    fn columns(&self) -> Vec<String> {
        self.0.columns.clone()
    }

    fn column(&self, py: Python<'_>, name: &str) -> PyResult<Vec<Py<PyAny>>> {
        let value = |(cell, number): (&Cell, Option<f64>)| match (cell, number) {
            (Cell::Blank, _) => Ok(py.None()),
            (Cell::Flag(flag), _) => flag.into_py_any(py),
            (Cell::Count(count), _) => count.into_py_any(py),
            (_, Some(number)) => number.into_py_any(py),
            (_, None) => cell.text().into_py_any(py),
        };
        let cells = self.0.column(name).map_err(exception)?;
        cells
            .zip(self.0.numbers(name).map_err(exception)?)
            .map(value)
            .collect()
    }

    fn text_cells(&self, limit: usize) -> Vec<Vec<String>> {
        self.0.text_cells(limit)
    }
}

/// A figure's name and SVG, and then its curves as JSON or else its PNG.
pub type Picture = (String, String, Option<String>, Option<Vec<u8>>);

pub fn pictures(figures: &[Figure]) -> cachescape::Result<Vec<Picture>> {
    let picture = |figure: &Figure| {
        let curves = figure.curves_as_json();
        let png = curves.is_none().then(|| figure.png()).transpose()?;
        Ok((figure.name().into(), figure.svg(), curves, png))
    };
    figures.iter().map(picture).collect()
}

pub fn images(png: bool) -> Images {
    if png { Images::SvgAndPng } else { Images::Svg }
}

#[pyclass(frozen, module = "cachescape._native")]
pub struct Output(pub Arc<commands::Output>);

#[pymethods]
impl Output {
    fn table(&self) -> Table {
        Table(self.0.table().clone())
    }

    fn text_cells(&self, limit: usize) -> Vec<Vec<String>> {
        self.0.text_cells(limit)
    }

    fn pictures(&self, watcher: Watcher<'_>) -> PyResult<Vec<Picture>> {
        let output = Arc::clone(&self.0);
        watcher.run(move |_| pictures(&output.figures()?))
    }

    fn save(&self, out: PathBuf, png: bool, watcher: Watcher<'_>) -> PyResult<Vec<PathBuf>> {
        let output = Arc::clone(&self.0);
        watcher.run(move |_| output.save_with(&out, images(png)))
    }
}
