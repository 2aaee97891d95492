//! The styles of an `.ods` workbook. Its number styles are translated into Excel's format codes.

use rustc_hash::FxHashMap;

use super::number_format::NumberFormat;
use super::styles::CellStyle;
use super::xml::{Attributes, XmlEvent};

/// Bounds the search through parent styles, which a damaged file could make circular.
const MAX_ANCESTORS: usize = 16;

/// Bounds the digits that a number style may ask for.
const MAX_DIGITS: usize = 30;

#[derive(Default)]
pub(super) struct OdsStyles {
    styles: FxHashMap<String, OdsStyle>,
    /// The style whose element is open, with its name.
    open: Option<(String, OdsStyle)>,
    /// Where the text of the open element goes: that many characters before the end of the code.
    text_offset: Option<usize>,
}

/// A style of cells, text, sheets or numbers. They share one namespace here, as their names differ in practice.
#[derive(Default)]
struct OdsStyle {
    parent: String,
    number_style: Option<String>,
    is_struck: Option<bool>,
    is_hidden: bool,
    is_percentage: bool,
    /// Whether its hours do not wrap at 24.
    is_elapsed: bool,
    /// Of a number style: its own section, and the conditions under which other styles apply.
    code: String,
    sections: Vec<(String, String)>,
    /// The digits after the point, which embedded text is counted from.
    fraction_length: usize,
}

impl OdsStyles {
    pub(super) fn take(&mut self, event: &XmlEvent<'_>) {
        let is_style = |name| {
            matches!(
                name,
                "style"
                    | "number-style"
                    | "percentage-style"
                    | "currency-style"
                    | "time-style"
                    | "text-style"
            )
        };
        match (event, &mut self.open) {
            (&XmlEvent::Open(name, attributes), _) if is_style(name) => {
                let style = OdsStyle {
                    parent: attributes.text("parent-style-name"),
                    number_style: attributes.get("data-style-name").map(Into::into),
                    is_percentage: name == "percentage-style",
                    is_elapsed: attributes.text("truncate-on-overflow") == "false",
                    ..OdsStyle::default()
                };
                self.open = Some((attributes.text("name"), style));
            }
            (&XmlEvent::Close(name), _) if is_style(name) => self.styles.extend(self.open.take()),
            (&XmlEvent::Open(name, attributes), Some((_, style))) => {
                self.text_offset = style.open(name, attributes);
            }
            (XmlEvent::Text(text), Some((_, style))) => {
                if let Some(offset) = self.text_offset {
                    style.add_text(text, offset);
                }
            }
            _ => self.text_offset = None,
        }
    }

    fn inherited<'a, T>(
        &'a self,
        name: &str,
        get: impl Fn(&'a OdsStyle) -> Option<T>,
    ) -> Option<T> {
        let ancestors = std::iter::successors(self.styles.get(name), |style| {
            self.styles.get(&style.parent)
        });
        ancestors.take(MAX_ANCESTORS).find_map(get)
    }

    pub(super) fn is_struck(&self, name: &str) -> bool {
        self.inherited(name, |style| style.is_struck) == Some(true)
    }

    pub(super) fn is_hidden(&self, name: &str) -> bool {
        self.styles.get(name).is_some_and(|style| style.is_hidden)
    }

    pub(super) fn cell_style(&self, name: &str) -> CellStyle {
        let number_style = self
            .inherited(name, |style| style.number_style.as_ref())
            .and_then(|name| self.styles.get(name));
        let code = number_style.map(|style| {
            let sections = style.sections.iter().filter_map(|(condition, name)| {
                Some(format!("[{condition}]{}", self.styles.get(name)?.code))
            });
            sections
                .chain([style.code.clone()])
                .collect::<Vec<_>>()
                .join(";")
        });
        CellStyle {
            format: NumberFormat::parse(&code.unwrap_or_default()).into(),
            is_struck: self.is_struck(name),
        }
    }
}

impl OdsStyle {
    /// Takes an element inside the style, and returns where its text belongs.
    fn open(&mut self, name: &str, attributes: Attributes<'_>) -> Option<usize> {
        let count = |name| attributes.parse(name).unwrap_or(0_usize).min(MAX_DIGITS);
        match name {
            "text" | "currency-symbol" => return Some(0),
            "embedded-text" => return Some(count("position") + self.fraction_length),
            "number" | "scientific-number" | "fraction" => {
                let fraction = match count("decimal-places") {
                    0 => String::new(),
                    places => format!(".{}", "0".repeat(places)),
                };
                let thousands = attributes
                    .parse("display-factor")
                    .unwrap_or(1_u64)
                    .max(1)
                    .ilog(1000);
                self.code.extend([
                    "0".repeat(count("min-integer-digits").max(1)),
                    fraction.clone(),
                    ",".repeat(thousands as usize),
                ]);
                self.fraction_length = fraction.len();
            }
            "hours" => self
                .code
                .push_str(if self.is_elapsed { "[h]" } else { "h" }),
            "text-content" => self.code.push('@'),
            "minutes" => self.code.push('m'),
            "seconds" => self.code.push('s'),
            "map" => self.sections.push((
                attributes
                    .text("condition")
                    .replace("value()", "")
                    .replace("!=", "<>"),
                attributes.text("apply-style-name"),
            )),
            "text-properties" => {
                let lines = ["text-line-through-style", "text-line-through-type"];
                let stated = lines.into_iter().filter_map(|name| attributes.get(name));
                self.is_struck = stated.map(|line| line != "none").min();
            }
            "table-properties" => self.is_hidden = attributes.text("display") == "false",
            _ => {}
        }
        None
    }

    /// Inserts literal text before the last `offset` digits.
    fn add_text(&mut self, text: &str, offset: usize) {
        let is_digit = |(_, c): &(usize, char)| matches!(c, '0' | '.');
        let at = match offset.checked_sub(1) {
            None => self.code.len(),
            Some(skipped) => {
                let missing =
                    (offset + 1).saturating_sub(self.code.char_indices().filter(is_digit).count());
                self.code
                    .insert_str(self.code.find('0').unwrap_or(0), &"0".repeat(missing));
                self.code
                    .char_indices()
                    .rev()
                    .filter(is_digit)
                    .nth(skipped)
                    .map_or(0, |(at, _)| at)
            }
        };
        let escaped = |c| {
            if c == '%' && self.is_percentage {
                "%".to_owned()
            } else {
                format!("\\{c}")
            }
        };
        self.code
            .insert_str(at, &text.chars().map(escaped).collect::<String>());
    }
}
