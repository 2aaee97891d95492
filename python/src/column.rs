//! The cells of one column. Texts are dictionary-encoded, since most columns repeat a few of them.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, LargeStringArray};
use rtcdsl::{Cell, CellType};
use rustc_hash::FxHashMap;

/// The code of an empty cell, as pandas expects it.
const EMPTY: i32 = -1;

pub(crate) enum ColumnData {
    /// NaN marks an empty cell; results hold no other NaN.
    Numbers(Vec<f64>),
    /// 1, 0 or NaN.
    Bools(Vec<f64>),
    Texts(Texts),
}

#[derive(Default)]
pub(crate) struct Texts {
    pub distinct: Vec<Arc<str>>,
    pub codes: Vec<i32>,
    code_of: FxHashMap<Arc<str>, i32>,
}

impl Texts {
    fn intern(&mut self, text: &str) -> i32 {
        if let Some(&code) = self.code_of.get(text) {
            return code;
        }
        let code = i32::try_from(self.distinct.len()).expect("a run has at most a billion rows");
        let text: Arc<str> = text.into();
        self.distinct.push(Arc::clone(&text));
        self.code_of.insert(text, code);
        code
    }

    fn text(&self, code: i32) -> Option<&str> {
        Some(&self.distinct[usize::try_from(code).ok()?])
    }

    pub(crate) fn get(&self, row: usize) -> Option<&str> {
        self.text(self.codes[row])
    }

    fn push(&mut self, text: Option<&str>) {
        // CSV cannot tell an empty text from an empty cell, and a DataFrame should match the CSV file.
        let code = match (text, self.codes.last()) {
            (None | Some(""), _) => EMPTY,
            (text, Some(&previous)) if self.text(previous) == text => previous,
            (Some(text), _) => self.intern(text),
        };
        self.codes.push(code);
    }

    fn append(&mut self, other: &Self) {
        let recoded: Vec<_> = other
            .distinct
            .iter()
            .map(|text| self.intern(text))
            .collect();
        let recode = |&code: &i32| usize::try_from(code).map_or(EMPTY, |code| recoded[code]);
        self.codes.extend(other.codes.iter().map(recode));
    }
}

impl ColumnData {
    pub(crate) fn new(cell_type: CellType) -> Self {
        match cell_type {
            CellType::Number => Self::Numbers(Vec::new()),
            CellType::Bool => Self::Bools(Vec::new()),
            _ => Self::Texts(Texts::default()),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, cell: &Cell<'_>) {
        match (self, cell) {
            (Self::Texts(texts), _) => texts.push(cell.as_text()),
            (Self::Bools(numbers), Cell::Bool(truth)) => numbers.push(f64::from(*truth)),
            (Self::Numbers(numbers) | Self::Bools(numbers), _) => {
                // Adding zero turns -0 into 0, as the other outputs do.
                numbers.push(cell.as_number().map_or(f64::NAN, |number| number + 0.0));
            }
        }
    }

    /// Appends a later batch of the same column.
    pub(crate) fn append(&mut self, batch: &Self) {
        match (self, batch) {
            (Self::Numbers(all), Self::Numbers(more)) | (Self::Bools(all), Self::Bools(more)) => {
                all.extend(more);
            }
            (Self::Texts(all), Self::Texts(more)) => all.append(more),
            _ => unreachable!("a column has one type"),
        }
    }

    pub(crate) fn to_arrow(&self, rows: Range<usize>) -> ArrayRef {
        match self {
            Self::Numbers(numbers) => Arc::new(present(&numbers[rows]).collect::<Float64Array>()),
            Self::Bools(numbers) => Arc::new(truths(&numbers[rows]).collect::<BooleanArray>()),
            Self::Texts(texts) => {
                Arc::new(rows.map(|row| texts.get(row)).collect::<LargeStringArray>())
            }
        }
    }
}

pub(crate) fn present(numbers: &[f64]) -> impl ExactSizeIterator<Item = Option<f64>> {
    numbers
        .iter()
        .map(|&number| (!number.is_nan()).then_some(number))
}

pub(crate) fn truths(numbers: &[f64]) -> impl ExactSizeIterator<Item = Option<bool>> {
    present(numbers).map(|number| number.map(|number| number > 0.0))
}
