//! The inputs and diagnostics that cross between Python and the library.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rtcdsl::{Diagnostics, InputCell, InputTable, Mode, Outcome};
use serde::Serialize;

/// Diagnostics as the command prints them, and as JSON.
pub(crate) type Messages = (String, String);

/// A name, the headings and the rows.
type PythonTable = (String, Vec<String>, Vec<Vec<Option<PythonCell>>>);

#[derive(FromPyObject)]
enum PythonCell {
    Number(f64),
    Text(String),
}

#[pyclass(frozen, from_py_object, module = "rtcdsl._native")]
#[derive(Clone)]
pub struct Inputs(pub rtcdsl::Inputs);

#[pymethods]
impl Inputs {
    #[new]
    fn new(
        paths: Vec<PathBuf>,
        amendments: Vec<String>,
        settings: Vec<String>,
        tables: Vec<PythonTable>,
        mode: Option<&str>,
        edition: Option<String>,
    ) -> PyResult<Self> {
        let mut inputs = rtcdsl::Inputs::from_paths(paths);
        inputs.amendments = amendments;
        inputs.settings = settings;
        inputs.tables = tables.into_iter().map(input_table).collect();
        inputs.mode = mode.map(parse_mode).transpose()?;
        inputs.edition = edition;
        Ok(Self(inputs))
    }
}

fn input_table((name, headings, rows): PythonTable) -> InputTable {
    let cell = |cell| match cell {
        None => InputCell::Empty,
        Some(PythonCell::Number(number)) => InputCell::Number(number),
        Some(PythonCell::Text(text)) => InputCell::Text(text),
    };
    InputTable::from_rows(
        name,
        headings,
        rows.into_iter().map(|row| row.into_iter().map(cell)),
    )
}

fn parse_mode(name: &str) -> PyResult<Mode> {
    [Mode::Compact, Mode::Detailed]
        .into_iter()
        .find(|mode| name.eq_ignore_ascii_case(mode.name()))
        .ok_or_else(|| {
            PyValueError::new_err(format!("the mode is 'compact' or 'detailed', not {name:?}"))
        })
}

pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the library's data has only texts as keys")
}

pub(crate) fn messages(diagnostics: &Diagnostics) -> Messages {
    (
        diagnostics.to_string(),
        to_json(&diagnostics.messages().collect::<Vec<_>>()),
    )
}

pub(crate) fn split<T>(outcome: Outcome<T>) -> (T, Messages) {
    (outcome.value, messages(&outcome.warnings))
}

/// An `rtcdsl.Error`.
pub(crate) fn error(py: Python<'_>, diagnostics: &Diagnostics) -> PyErr {
    py.import("rtcdsl._diagnostics")
        .and_then(|module| module.call_method1("make_error", messages(diagnostics)))
        .map_or_else(|failure| failure, PyErr::from_value)
}
