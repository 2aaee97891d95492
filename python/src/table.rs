//! Results stored by column, and their export as buffers and as an Arrow C stream.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use arrow_schema::{Field, Schema};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyCapsule, PyList};
use rtcdsl::{Column, Diagnostics, Outcome, Provenance, Row, RunOptions, Study};

use crate::column::{ColumnData, present, truths};
use crate::convert::to_json;

const ARROW_BATCH_ROWS: usize = 1 << 16;

#[pyclass(frozen, module = "rtcdsl._native")]
pub struct Table {
    columns: Vec<Column>,
    provenance: Provenance,
    omission: Option<String>,
    rows: Arc<Rows>,
}

/// Consecutive rows: one batch, or all of them.
#[derive(Default)]
struct Rows {
    data: Vec<ColumnData>,
    count: usize,
    statuses: BTreeMap<&'static str, usize>,
}

impl Rows {
    fn start(&mut self, columns: &[Column]) {
        self.data.extend(
            columns
                .iter()
                .map(|column| ColumnData::new(column.cell_type)),
        );
    }

    fn push(&mut self, row: &Row<'_>, columns: &[Column]) {
        if self.count == 0 {
            self.start(columns);
        }
        for (data, column) in self.data.iter_mut().zip(columns) {
            data.push(&row.cell(column));
        }
        self.count += 1;
        *self.statuses.entry(row.status.name()).or_default() += 1;
    }

    fn append(&mut self, batch: Self) {
        for (data, more) in self.data.iter_mut().zip(&batch.data) {
            data.append(more);
        }
        for (status, count) in batch.statuses {
            *self.statuses.entry(status).or_default() += count;
        }
        self.count += batch.count;
    }
}

impl Table {
    pub fn evaluate(study: &Study, options: &RunOptions) -> Result<Outcome<Self>, Diagnostics> {
        let (columns, mut rows) = (study.shown_columns(), Rows::default());
        rows.start(columns);
        let outcome = study.evaluate(
            options,
            |batch: &mut Rows, row| batch.push(row, columns),
            |batch| rows.append(batch),
        )?;
        Ok(outcome.map(|()| Self {
            columns: columns.to_vec(),
            provenance: study.provenance().clone(),
            omission: study.omission().map(str::to_owned),
            rows: Arc::new(rows),
        }))
    }

    fn schema(&self) -> Schema {
        let fields = self
            .columns
            .iter()
            .zip(&self.rows.data)
            .map(|(column, data)| {
                let unit = column
                    .unit
                    .iter()
                    .map(|unit| ("unit".to_owned(), unit.clone()));
                let metadata: HashMap<_, _> = unit
                    .chain([("label".to_owned(), column.label.clone())])
                    .collect();
                Field::new(&column.name, data.to_arrow(0..0).data_type().clone(), true)
                    .with_metadata(metadata)
            });
        Schema::new(fields.collect::<Vec<_>>())
    }
}

#[pymethods]
impl Table {
    fn __len__(&self) -> usize {
        self.rows.count
    }

    fn columns(&self) -> String {
        to_json(&self.columns)
    }

    fn provenance(&self) -> String {
        to_json(&self.provenance)
    }

    fn omission(&self) -> Option<&str> {
        self.omission.as_deref()
    }

    fn status_counts(&self) -> Vec<(&'static str, usize)> {
        self.rows.statuses.clone().into_iter().collect()
    }

    /// The first `count` cells of a column.
    fn values<'py>(
        &self,
        py: Python<'py>,
        column: usize,
        count: usize,
    ) -> PyResult<Bound<'py, PyList>> {
        match &self.rows.data[column] {
            ColumnData::Numbers(numbers) => PyList::new(py, present(&numbers[..count])),
            ColumnData::Bools(numbers) => PyList::new(py, truths(&numbers[..count])),
            ColumnData::Texts(texts) => PyList::new(py, (0..count).map(|row| texts.get(row))),
        }
    }

    /// A column of numbers or truth values, as `float64`.
    fn numbers<'py>(&self, py: Python<'py>, column: usize) -> PyResult<Bound<'py, PyByteArray>> {
        let (ColumnData::Numbers(numbers) | ColumnData::Bools(numbers)) = &self.rows.data[column]
        else {
            return Err(PyTypeError::new_err("the column holds texts"));
        };
        buffer(py, numbers.iter().map(|number| number.to_ne_bytes()))
    }

    /// The distinct texts of a column, and the index of each cell among them as `int64`.
    fn texts<'py>(
        &self,
        py: Python<'py>,
        column: usize,
    ) -> PyResult<(Vec<&str>, Bound<'py, PyByteArray>)> {
        let ColumnData::Texts(texts) = &self.rows.data[column] else {
            return Err(PyTypeError::new_err("the column holds no texts"));
        };
        let codes = buffer(
            py,
            texts
                .codes
                .iter()
                .map(|&code| i64::from(code).to_ne_bytes()),
        )?;
        Ok((texts.distinct.iter().map(|text| &**text).collect(), codes))
    }

    /// A new stream of all the rows. Its batches are built as the consumer asks for them.
    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let (schema, rows) = (Arc::new(self.schema()), Arc::clone(&self.rows));
        let batch_schema = Arc::clone(&schema);
        let batches = (0..rows.count).step_by(ARROW_BATCH_ROWS).map(move |start| {
            let end = rows.count.min(start + ARROW_BATCH_ROWS);
            let arrays = rows.data.iter().map(|data| data.to_arrow(start..end));
            RecordBatch::try_new(Arc::clone(&batch_schema), arrays.collect())
        });
        let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(batches, schema)));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}

fn buffer(
    py: Python<'_>,
    items: impl ExactSizeIterator<Item = [u8; 8]>,
) -> PyResult<Bound<'_, PyByteArray>> {
    PyByteArray::new_with(py, 8 * items.len(), |bytes| {
        for (slot, item) in bytes.chunks_exact_mut(8).zip(items) {
            slot.copy_from_slice(&item);
        }
        Ok(())
    })
}
