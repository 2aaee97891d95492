//! Results as one JSON object, with a line for each column and each row.

use std::cell::RefCell;
use std::io::{self, Write};

use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};
use serde_json::ser::{Formatter, PrettyFormatter};

use super::encode::{Hazards, push_number, truth_word};
use super::{FORMAT_NUMBER, OutputError, RowStream};
use crate::study::{Cell, Provenance};

#[derive(Serialize)]
struct ResultsDocument<'a, 's, 'r> {
    format: u32,
    #[serde(flatten)]
    provenance: &'a Provenance,
    #[serde(skip_serializing_if = "Option::is_none")]
    analysis: Option<&'a str>,
    columns: Vec<Encoded>,
    results: &'a Results<'s, 'r>,
    #[serde(skip_serializing_if = "Summary::is_empty")]
    summary: Summary<'a, 's, 'r>,
}

/// The notes on the whole run, which are known only after its rows are written.
struct Summary<'a, 's, 'r>(&'a Results<'s, 'r>);

impl Summary<'_, '_, '_> {
    fn is_empty(&self) -> bool {
        self.0.0.borrow().summary_notes().is_empty()
    }
}

impl Serialize for Summary<'_, '_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.0.borrow().summary_notes().serialize(serializer)
    }
}

/// Writes what the results were computed with, the columns, and every row under `results`.
pub(crate) fn write_json(rows: &mut RowStream<'_>, out: &mut dyn Write) -> Result<(), OutputError> {
    let study = rows.study();
    let columns = study
        .shown_columns()
        .iter()
        .map(|column| serde_json::to_vec(column).map(Encoded));
    let results = Results(RefCell::new(rows));
    let document = ResultsDocument {
        format: FORMAT_NUMBER,
        provenance: study.provenance(),
        analysis: study.analysis().map(|analysis| analysis.name.as_str()),
        columns: columns.collect::<Result<_, _>>().map_err(io::Error::from)?,
        results: &results,
        summary: Summary(&results),
    };
    let formatter = Splicing(PrettyFormatter::new());
    let written = document.serialize(&mut serde_json::Serializer::with_formatter(
        &mut *out, formatter,
    ));
    written.map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

/// The rows, which are evaluated while they are serialized.
struct Results<'s, 'r>(RefCell<&'s mut RowStream<'r>>);

impl Serialize for Results<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = &mut **self.0.borrow_mut();
        let columns = rows.study().shown_columns();
        let keys = columns.iter().enumerate().map(|(index, column)| {
            let mut key = Vec::from(if index == 0 { "{" } else { ", " });
            push_string(&mut key, &column.name);
            key.extend_from_slice(b": ");
            key
        });
        let keys: Vec<_> = keys.collect();
        let mut sequence = serializer.serialize_seq(None)?;
        rows.run(
            |Encoded(bytes), row| {
                if !bytes.is_empty() {
                    bytes.extend_from_slice(b",\n    ");
                }
                for (key, column) in keys.iter().zip(columns) {
                    bytes.extend_from_slice(key);
                    match row.cell(column) {
                        Cell::Empty => bytes.extend_from_slice(b"null"),
                        Cell::Number(number) => push_number(bytes, number),
                        Cell::Bool(truth) => bytes.extend_from_slice(truth_word(truth).as_bytes()),
                        Cell::Text(text) => push_string(bytes, &text),
                    }
                }
                bytes.push(b'}');
            },
            |batch: Encoded| {
                if batch.0.is_empty() {
                    Ok(())
                } else {
                    sequence.serialize_element(&batch)
                }
            },
        )?;
        sequence.end()
    }
}

/// Elements of an array that are JSON already. Rows are encoded on the worker threads, since that is most of the work.
#[derive(Default)]
struct Encoded(Vec<u8>);

impl Serialize for Encoded {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

/// Indented JSON, into which the bytes of [`Encoded`] pass as they are.
struct Splicing<'a>(PrettyFormatter<'a>);

macro_rules! delegate {
    ($($method:ident($($first:ident)?))*) => {$(
        fn $method<W: ?Sized + Write>(&mut self, writer: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.0.$method(writer $(, $first)?)
        }
    )*};
}

impl Formatter for Splicing<'_> {
    fn write_byte_array<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        bytes: &[u8],
    ) -> io::Result<()> {
        writer.write_all(bytes)
    }

    delegate! {
        begin_array() end_array() begin_array_value(first) end_array_value()
        begin_object() end_object() begin_object_key(first) begin_object_value() end_object_value()
    }
}

/// Appends a JSON string. Delete and the C1 controls are escaped too, since terminals obey them.
fn push_string(bytes: &mut Vec<u8>, text: &str) {
    bytes.push(b'"');
    if Hazards::of(text).may_need_escapes() {
        for character in text.chars() {
            if character.is_control() {
                bytes.extend_from_slice(format!("\\u{:04x}", u32::from(character)).as_bytes());
                continue;
            }
            if matches!(character, '"' | '\\') {
                bytes.push(b'\\');
            }
            bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
    } else {
        bytes.extend_from_slice(text.as_bytes());
    }
    bytes.push(b'"');
}

#[cfg(test)]
mod tests {
    #[test]
    fn strings_read_back_and_hold_no_control_character() {
        let text = "a \"b\" \\ 2° σ\n\u{1b}[0m\u{9b}\u{7f}";
        let mut bytes = Vec::new();
        super::push_string(&mut bytes, text);
        let json = String::from_utf8(bytes).unwrap();
        assert!(!json.contains(char::is_control));
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }
}
