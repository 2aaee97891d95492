//! Completion. It scans the text itself, because incomplete text has no syntax tree.

mod calls;
mod lists;
mod scan;

use lsp_types::CompletionItemKind as Kind;

use self::lists::completion;
pub(crate) use self::scan::open_brackets;
use self::scan::{last_path, last_word, loop_variables, scan};
use crate::check::names::{View, snake_case};
use crate::check::program::{Field, GlobalKind, Named, TypeId, TypedProgram};
use crate::check::types::Type;
use crate::load::Edition;
use crate::syntax::is_word_letter;

const ITEM_WORDS: [&str; 15] = [
    "rule", "setting", "constant", "type", "choice", "unit", "test", "set", "amend", "abstract",
    "table", "analysis", "use", "import", "private",
];

pub(crate) struct Completion {
    pub name: String,
    pub kind: Kind,
    pub detail: String,
    pub doc: String,
}

/// Where the text is being written, which decides what a line may begin with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CompletionSite {
    File,
    Prompt,
}

struct Completer<'a> {
    typed: &'a TypedProgram,
    view: View,
    /// The text before the word being written.
    before: &'a str,
}

/// The start of the word that ends `text`, and the names that could stand there.
pub(crate) fn completions(
    typed: &TypedProgram,
    view: View,
    text: &str,
    site: CompletionSite,
) -> (usize, Vec<Completion>) {
    let word = last_word(text).trim_start_matches(|letter: char| letter.is_ascii_digit());
    let before = &text[..text.len() - word.len()];
    let (brackets, is_code) = scan(before);
    (
        before.len(),
        if is_code {
            Completer {
                typed,
                view,
                before,
            }
            .completions(&brackets, site)
        } else {
            Vec::new()
        },
    )
}

impl Completer<'_> {
    fn completions(&self, brackets: &[usize], site: CompletionSite) -> Vec<Completion> {
        let line = self.before.rsplit('\n').next().unwrap_or_default().trim();
        let previous = last_path(line);
        let record = brackets
            .iter()
            .rfind(|&&at| !self.before[at..].starts_with('['))
            .and_then(|&at| Some((self.record_opened_at(at)?, at)));
        if previous == "in" && loop_variables(line).next().is_some() {
            return self.anything();
        }
        if let Some(cell) = self.in_table_row(brackets, line) {
            return cell;
        }
        if let Some(arguments) = brackets.last().and_then(|&at| self.in_call(at)) {
            return arguments;
        }
        if previous.starts_with(|letter: char| letter.is_ascii_digit()) || previous == "in" {
            return self.units();
        }
        if let Some(owner) = previous.strip_suffix('.') {
            return self.members(owner);
        }
        if line == "use" {
            return built_in_amendments();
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
        if line.is_empty() && brackets.is_empty() && site == CompletionSite::File {
            let roots = self
                .declared_types()
                .filter(|ty| ty.parent.is_none())
                .map(|ty| {
                    completion(
                        &snake_case(&ty.name),
                        Kind::KEYWORD,
                        String::new(),
                        &ty.about.doc,
                    )
                });
            return roots
                .chain(ITEM_WORDS.map(|word| completion(word, Kind::KEYWORD, String::new(), "")))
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
            let fields = self.typed[ty]
                .fields
                .iter()
                .enumerate()
                .filter(|(index, field)| {
                    !is_given(&field.name) && self.typed[ty].name_field() != Some(*index)
                });
            return fields.map(|(_, field)| self.field(field)).collect();
        }
        self.expected(line, record.map(|record| record.0))
            .and_then(|ty| self.values_of(&ty))
            .unwrap_or_else(|| self.anything())
    }

    /// The type of the record whose braces open at an offset.
    fn record_opened_at(&self, at: usize) -> Option<TypeId> {
        let head = self.before[..at].rsplit('\n').next()?.trim_end();
        let first = head.split_whitespace().next()?;
        let is_body = head.contains("->") && !head.contains('{');
        if !self.before[at..].starts_with('{')
            || is_body
            || ["type", "abstract", "choice", "columns", "analysis"].contains(&first)
            || (first == "test" && head.contains('"'))
        {
            return None;
        }
        let declared = || {
            self.typed
                .types
                .iter()
                .position(|ty| snake_case(&ty.name) == first && !head.starts_with(' '))
                .map(TypeId)
        };
        self.typed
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
            self.typed[ty]
                .field(name)
                .map(|index| self.typed[ty].fields[index].ty.clone())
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
            self.typed.type_names.find(name, self.view).map(named_type)
        });
        let first = written.or_else(|| self.loop_item(head)).or_else(|| {
            self.typed
                .global_names
                .find(head, self.view)
                .map(|global| self.typed[global].ty.clone())
        })?;
        names.try_fold(first, |ty, name| {
            self.fields_of(&ty)
                .iter()
                .find(|field| field.name == name)
                .map(|field| field.ty.clone())
        })
    }

    /// The type of a `for` variable that goes through `every(Type)` or through a list with a known type.
    fn loop_item(&self, variable: &str) -> Option<Type> {
        let (_, at) = loop_variables(self.before)
            .filter(|found| found.0 == variable)
            .last()?;
        let list = self.before[at..].trim_start();
        let path = |text: &str| {
            text.split(|letter| !is_word_letter(letter) && letter != '.')
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        if let Some(ty) = list.strip_prefix("every(") {
            return Some(Type::Record(vec![
                self.typed.record_type(&path(ty), self.view)?,
            ]));
        }
        // Only earlier text is searched, so this ends even where a variable names itself.
        let earlier = Completer {
            before: &self.before[..self.before[..at].rfind("for")?],
            ..*self
        };
        let list = stacker::maybe_grow(64 << 10, 1 << 20, || earlier.type_of(&path(list)))?;
        Some(list.present().item().clone())
    }

    fn fields_of(&self, ty: &Type) -> &[Field] {
        if let Type::Record(types) = ty.present() {
            &self.typed[types[0]].fields
        } else {
            &[]
        }
    }
}

fn built_in_amendments() -> Vec<Completion> {
    Edition::CURRENT
        .amendment_names()
        .into_iter()
        .map(|name| completion(name, Kind::MODULE, String::new(), ""))
        .collect()
}

fn named_type(named: Named) -> Type {
    match named {
        Named::Record(ty) => Type::Record(vec![ty]),
        Named::Choice(choice) => Type::Choice(choice, Vec::new()),
    }
}
