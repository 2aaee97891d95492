//! What can be written next. It reads the text itself, since half-written text has no syntax tree.

use lsp_types::CompletionItemKind as Kind;

use crate::check::book::{Book, Field, GlobalKind, Named, TypeId};
use crate::check::names::{View, snake_case};
use crate::check::types::Type;
use crate::syntax::{RESERVED, is_word_letter};

const ITEM_WORDS: [&str; 10] = [
    "rule", "setting", "constant", "type", "choice", "unit", "test", "set", "amend", "abstract",
];

pub struct Offer {
    pub name: String,
    pub kind: Kind,
    pub detail: String,
    pub doc: String,
}

/// Where the text is being written, which decides what a line may begin with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    File,
    Prompt,
}

struct Completer<'a> {
    book: &'a Book,
    view: View,
    /// The text before the word being written.
    before: &'a str,
}

/// The start of the word that ends `text`, and the names that could stand there.
pub fn offers(book: &Book, view: View, text: &str, place: Place) -> (usize, Vec<Offer>) {
    let word = last_word(text).trim_start_matches(|letter: char| letter.is_ascii_digit());
    let before = &text[..text.len() - word.len()];
    let (brackets, is_code) = scan(before);
    (
        before.len(),
        if is_code {
            Completer { book, view, before }.offers(&brackets, place)
        } else {
            Vec::new()
        },
    )
}

/// The places of the brackets that a text leaves open.
pub fn open_brackets(text: &str) -> Vec<usize> {
    scan(text).0
}

/// The open brackets, and whether the text ends outside comments and quotes.
fn scan(text: &str) -> (Vec<usize>, bool) {
    let (mut open, mut inside, mut previous) = (Vec::new(), None, ' ');
    for (at, letter) in text.char_indices() {
        match (inside, letter) {
            (_, '\n') => inside = None,
            (Some('"'), '"') if previous != '\\' => inside = None,
            (None, '"' | '#') => inside = Some(letter),
            (None, '(' | '[' | '{') => open.push(at),
            (None, ')' | ']' | '}') => _ = open.pop(),
            _ => {}
        }
        previous = letter;
    }
    (open, inside.is_none())
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word_letter).len()..]
}

/// A name with its fields, such as `d.access`, at the end of a text.
fn last_path(text: &str) -> &str {
    &text[text
        .trim_end_matches(|letter| is_word_letter(letter) || letter == '.')
        .len()..]
}

fn offer(name: &str, kind: Kind, detail: String, doc: &str) -> Offer {
    Offer {
        name: name.to_owned(),
        kind,
        detail,
        doc: doc.to_owned(),
    }
}

impl Completer<'_> {
    fn offers(&self, brackets: &[usize], place: Place) -> Vec<Offer> {
        let line = self.before.rsplit('\n').next().unwrap_or_default().trim();
        let previous = last_path(line);
        let record = brackets
            .iter()
            .rfind(|&&at| !self.before[at..].starts_with('['))
            .and_then(|&at| Some((self.record_opened_at(at)?, at)));
        if previous.starts_with(|letter: char| letter.is_ascii_digit()) || previous == "in" {
            return self.units();
        }
        if let Some(owner) = previous.strip_suffix('.') {
            return self.members(owner);
        }
        if previous == "set" || line.ends_with("amend setting") {
            return self.globals(|kind, _| kind == GlobalKind::Setting);
        }
        if line.ends_with(':') || line.ends_with("->") || line.ends_with('|') {
            return self.types(
                line.split_whitespace()
                    .next()
                    .filter(|_| brackets.is_empty()),
            );
        }
        if line.is_empty() && brackets.is_empty() && place == Place::File {
            let roots = self
                .book
                .types
                .iter()
                .filter(|ty| ty.parent.is_none())
                .map(|ty| {
                    offer(
                        &snake_case(&ty.name),
                        Kind::KEYWORD,
                        String::new(),
                        &ty.about.doc,
                    )
                });
            return roots
                .chain(ITEM_WORDS.map(|word| offer(word, Kind::KEYWORD, String::new(), "")))
                .collect();
        }
        if let Some((ty, at)) = record.filter(|record| {
            brackets.last() == Some(&record.1) && (line.is_empty() || line.ends_with([',', '{']))
        }) {
            let is_given = |name: &str| {
                self.before[at + 1..].split([',', '\n']).any(|part| {
                    part.split('=')
                        .next()
                        .is_some_and(|first| first.trim() == name)
                })
            };
            let fields = self.book[ty]
                .fields
                .iter()
                .enumerate()
                .filter(|(index, field)| {
                    !is_given(&field.name) && self.book[ty].name_field() != Some(*index)
                });
            return fields.map(|(_, field)| self.field(field)).collect();
        }
        self.expected(line, record.map(|record| record.0))
            .and_then(|ty| self.values_of(&ty))
            .unwrap_or_else(|| self.anything())
    }

    /// The type of the record whose braces open at a place.
    fn record_opened_at(&self, at: usize) -> Option<TypeId> {
        let head = self.before[..at].rsplit('\n').next()?.trim_end();
        let first = head.split_whitespace().next()?;
        let is_body = head.contains("->") && !head.contains('{');
        if !self.before[at..].starts_with('{')
            || is_body
            || ["type", "abstract", "choice", "columns", "test"].contains(&first)
        {
            return None;
        }
        let declared = || {
            self.book
                .types
                .iter()
                .position(|ty| snake_case(&ty.name) == first && !head.starts_with(' '))
                .map(TypeId)
        };
        self.book
            .record_type(last_word(head), self.view)
            .or_else(declared)
    }

    /// The type wanted after `name =` or `name ==`.
    fn expected(&self, line: &str, record: Option<TypeId>) -> Option<Type> {
        let (left, right) = line.rsplit_once('=')?;
        if !right.trim().is_empty() && (!right.trim_start().starts_with('[') || right.contains(']'))
        {
            return None;
        }
        let name = last_path(left.trim_end_matches(['=', '!']).trim_end());
        let field = record.and_then(|ty| {
            self.book[ty]
                .field(name)
                .map(|index| self.book[ty].fields[index].ty.clone())
        });
        field.or_else(|| self.type_of(name))
    }

    /// The type of a path, whose first name is a global or has a type written earlier.
    fn type_of(&self, path: &str) -> Option<Type> {
        let mut names = path.split('.');
        let head = names.next()?;
        let written = self.before.rmatch_indices(head).find_map(|(at, _)| {
            let after = self.before[at + head.len()..]
                .trim_start()
                .strip_prefix([':', '='])?
                .trim_start();
            let name = after
                .split(|letter| !is_word_letter(letter))
                .next()
                .filter(|_| last_word(&self.before[..at]).is_empty())?;
            self.book.type_names.find(name, self.view).map(named_type)
        });
        let first = written.or_else(|| {
            self.book
                .global_names
                .find(head, self.view)
                .map(|global| self.book[global].ty.clone())
        })?;
        names.try_fold(first, |ty, name| {
            self.fields_of(&ty)
                .iter()
                .find(|field| field.name == name)
                .map(|field| field.ty.clone())
        })
    }

    fn fields_of(&self, ty: &Type) -> &[Field] {
        if let Type::Record(types) = ty.present() {
            &self.book[types[0]].fields
        } else {
            &[]
        }
    }

    fn field(&self, field: &Field) -> Offer {
        let required = if field.is_required() {
            ", required"
        } else {
            ""
        };
        offer(
            &field.name,
            Kind::FIELD,
            format!("{}{required}", self.book.type_name(&field.ty, &[])),
            &field.about.doc,
        )
    }

    fn members(&self, owner: &str) -> Vec<Offer> {
        match self.book.type_names.find(owner, self.view) {
            Some(choice @ Named::Choice(_)) => {
                self.values_of(&named_type(choice)).unwrap_or_default()
            }
            _ => self
                .type_of(owner)
                .map(|ty| {
                    self.fields_of(&ty)
                        .iter()
                        .map(|field| self.field(field))
                        .collect()
                })
                .unwrap_or_default(),
        }
    }

    /// The values of a type that has few enough to list.
    fn values_of(&self, ty: &Type) -> Option<Vec<Offer>> {
        match ty.present() {
            Type::Bool => Some(
                ["true", "false"]
                    .map(|word| offer(word, Kind::KEYWORD, String::new(), ""))
                    .into(),
            ),
            Type::Choice(choice, _) => {
                let values = self.book[*choice]
                    .values
                    .iter()
                    .map(|&value| &self.book[value]);
                Some(
                    values
                        .map(|value| {
                            offer(
                                &value.name,
                                Kind::ENUM_MEMBER,
                                self.book[*choice].name.clone(),
                                &value.about.doc,
                            )
                        })
                        .collect(),
                )
            }
            record @ Type::Record(_) => {
                Some(self.globals(|_, found| self.book.fits(found, record)))
                    .filter(|offers| !offers.is_empty())
            }
            Type::List(item) => self.values_of(item),
            _ => None,
        }
    }

    fn globals(&self, wanted: impl Fn(GlobalKind, &Type) -> bool) -> Vec<Offer> {
        let names = &self.book.global_names;
        let globals = names
            .all(self.view)
            .into_iter()
            .filter_map(|name| names.find(name, self.view))
            .map(|global| &self.book[global]);
        let globals = globals.filter(|global| wanted(global.kind, &global.ty));
        globals
            .map(|global| {
                offer(
                    &global.name,
                    Kind::CONSTANT,
                    self.book.type_name(&global.ty, &[]),
                    &global.about.doc,
                )
            })
            .collect()
    }

    fn units(&self) -> Vec<Offer> {
        let units = &self.book.units;
        let declared = units.declared.iter().map(|declared| {
            offer(
                &declared.unit.name,
                Kind::UNIT,
                self.book.describe(&declared.unit.ty(), &[]),
                &declared.doc,
            )
        });
        // Compound units such as `bit/s` are declared nowhere, but fields are written in them.
        let mut written: Vec<_> = self
            .book
            .types
            .iter()
            .flat_map(|ty| &ty.fields)
            .filter_map(|field| field.unit.as_ref())
            .map(|unit| unit.name.as_str())
            .collect();
        written.retain(|name| units.names.find(name, self.view).is_none());
        written.sort_unstable();
        written.dedup();
        declared
            .chain(
                written
                    .into_iter()
                    .map(|name| offer(name, Kind::UNIT, String::new(), "")),
            )
            .collect()
    }

    /// The kinds of the family that a declaration's first word names, or else every type.
    fn types(&self, first_word: Option<&str>) -> Vec<Offer> {
        let record = |ty: &crate::check::book::RecordType| {
            offer(&ty.name, Kind::STRUCT, String::new(), &ty.about.doc)
        };
        if let Some(family) = self
            .book
            .types
            .iter()
            .find(|ty| first_word == Some(&snake_case(&ty.name)))
        {
            return family
                .concrete
                .iter()
                .map(|&ty| record(&self.book[ty]))
                .collect();
        }
        let choices = self
            .book
            .choices
            .iter()
            .map(|choice| offer(&choice.name, Kind::ENUM, String::new(), &choice.about.doc));
        let plain = ["Number", "Bool", "Text", "Spectrum", "List"]
            .map(|name| offer(name, Kind::STRUCT, String::new(), ""));
        self.book
            .types
            .iter()
            .map(record)
            .chain(choices)
            .chain(plain)
            .chain(self.units())
            .collect()
    }

    fn anything(&self) -> Vec<Offer> {
        let book = self.book;
        let item = self
            .before
            .rmatch_indices('\n')
            .find(|(at, _)| self.before[at + 1..].starts_with(char::is_alphabetic))
            .map_or(0, |found| found.0);
        let text = &self.before[item..];
        let mut locals: Vec<_> = text
            .match_indices([':', '='])
            .filter(|(at, _)| !text[*at..].starts_with("=="))
            .map(|(at, _)| last_word(text[..at].trim_end()))
            .collect();
        locals.retain(|name| name.starts_with(char::is_alphabetic) && !RESERVED.contains(name));
        locals.sort_unstable();
        locals.dedup();
        let rules = book
            .rule_names
            .all(self.view)
            .into_iter()
            .filter_map(|name| book.rule_names.find(name, self.view))
            .map(|rule| &book[book[rule].arms[0]]);
        let rules = rules.map(|arm| {
            offer(
                &arm.name,
                Kind::FUNCTION,
                book.signature(arm, None),
                &arm.about.doc,
            )
        });
        let types = book
            .types
            .iter()
            .filter(|ty| !ty.is_abstract)
            .map(|ty| offer(&ty.name, Kind::STRUCT, String::new(), &ty.about.doc));
        let words = RESERVED
            .into_iter()
            .chain(["given"])
            .map(|word| offer(word, Kind::KEYWORD, String::new(), ""));
        let locals = locals
            .into_iter()
            .map(|name| offer(name, Kind::VARIABLE, String::new(), ""));
        locals
            .chain(self.globals(|_, _| true))
            .chain(rules)
            .chain(types)
            .chain(words)
            .collect()
    }
}

fn named_type(named: Named) -> Type {
    match named {
        Named::Record(ty) => Type::Record(vec![ty]),
        Named::Choice(choice) => Type::Choice(choice, Vec::new()),
    }
}
