//! Arrays and shapes as files in memory.

use std::ffi::OsString;

use cachescape::geometry::Point;
use cachescape::input::{self, MemoryColumn, MemoryTable};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;

#[derive(FromPyObject)]
enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(Vec<String>),
}

#[pyclass(frozen, module = "cachescape._native")]
pub struct MemoryFile(input::MemoryFile);

#[pymethods]
impl MemoryFile {
    #[staticmethod]
    fn table(
        py: Python<'_>,
        name: &str,
        columns: Vec<(String, Column<'_>)>,
        crs: Option<&str>,
        positions: Option<(String, String)>,
    ) -> PyResult<Self> {
        let mut table = MemoryTable::default();
        for (name, column) in columns {
            let values = match column {
                Column::Numbers(numbers) => MemoryColumn::Numbers(numbers.as_array().to_vec()),
                Column::Texts(texts) => MemoryColumn::Texts(texts),
            };
            table = table.with_column(name, values);
        }
        if let Some(crs) = crs {
            table = table.with_crs(crs.parse().map_err(exception)?);
        }
        if let Some((x, y)) = positions {
            table = table.with_positions(x, y);
        }
        py.detach(|| input::MemoryFile::table(name, table))
            .map(Self)
            .map_err(exception)
    }

    #[staticmethod]
    fn text(name: &str, text: String) -> Self {
        Self(input::MemoryFile::text(name, text))
    }

    #[getter]
    fn path(&self) -> OsString {
        self.0.path().into()
    }
}

/// The rows of an array as points.
pub fn points(keyword: &str, array: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<Point>> {
    let array = array.as_array();
    if array.ncols() != 2 {
        let shape = array.dim();
        return Err(PyValueError::new_err(format!(
            "`{keyword}` must have the shape (n, 2), not {shape:?}"
        )));
    }
    let point = |row: usize| match [array[[row, 0]], array[[row, 1]]] {
        [x, y] if x.is_finite() && y.is_finite() => Ok(Point::new(x, y)),
        [x, y] => Err(PyValueError::new_err(format!(
            "`{keyword}`[{row}] is ({x}, {y}), which is no position"
        ))),
    };
    (0..array.nrows()).map(point).collect()
}
