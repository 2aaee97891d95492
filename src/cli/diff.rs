//! `rtcdsl diff`: which results a change of the rules moves, and through what.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::bom::BomArgs;
use super::inputs::{JobArgs, TableArgs, extension_of, mode_parser};
use super::progress::Progress;
use super::selection::{SelectionArgs, select};
use super::{Exit, Failure, console};
use crate::load::{Edition, Inputs, Mode, copies, stem};
use crate::output::display::count;
use crate::output::terminal::wrapped;
use crate::output::{Destination, OutputError};
use crate::study::{Selection, Study};
use crate::syntax::{Diagnostic, printable};
use crate::tools::diff::Comparison;
use crate::tools::diff::render::{DiffSummary, write_csv_header, write_csv_rows};

/// CSV looks for the causes of this many changed rows at once.
const CSV_CHUNK_ROWS: usize = 8192;

/// Show which results change between two versions of the rules or of a scenario, and why
#[derive(Debug, Args)]
#[command(after_help = "\
--with and --set change the new side only. One folder is used for both sides if any flag sets them
apart; otherwise it is compared with the built-in rule book.

Examples:
  rtcdsl diff old_rules/ rules/ scenario.rtc
  rtcdsl diff rules/ scenario.rtc --with corrections
  rtcdsl diff scenario.rtc --old-edition 0.1
  rtcdsl diff --old proposal.rtc --new revised.rtc
  rtcdsl diff scenario.rtc --set 'noise_limit=800 pW0p' -o moved.csv")]
pub(super) struct Diff {
    /// The old and the new rule book (folders), then .rtc, .csv, .tsv or .xlsx files
    #[arg(value_name = "PATH", required_unless_present = "old", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    /// A scenario or table of the old side only; repeatable
    #[arg(long, value_name = "FILE", requires = "new", value_hint = ValueHint::FilePath)]
    old: Vec<PathBuf>,

    /// A scenario or table of the new side only; repeatable
    #[arg(long, value_name = "FILE", requires = "old", value_hint = ValueHint::FilePath)]
    new: Vec<PathBuf>,

    #[command(flatten)]
    table: TableArgs,

    /// Apply an amendment to the new side; repeatable
    #[arg(long, value_name = "NAME_OR_PATH", value_hint = ValueHint::FilePath)]
    with: Vec<String>,

    /// Change a setting on the new side; repeatable
    #[arg(long, value_name = "NAME=VALUE", allow_hyphen_values = true)]
    set: Vec<String>,

    /// Apply an amendment to the old side; repeatable
    #[arg(long, value_name = "NAME_OR_PATH", value_hint = ValueHint::FilePath)]
    old_with: Vec<String>,

    /// Change a setting on the old side; repeatable
    #[arg(long, value_name = "NAME=VALUE", allow_hyphen_values = true)]
    old_set: Vec<String>,

    /// Use the built-in rule book and amendments of this release, such as 0.1 [default: the newest]
    #[arg(long, value_name = "EDITION")]
    edition: Option<String>,

    /// Run the old side on the built-in rule book of this release [default: that of the new side]
    #[arg(long, value_name = "EDITION")]
    old_edition: Option<String>,

    /// Override the mode of every case, on both sides
    #[arg(long, value_parser = mode_parser(), ignore_case = true)]
    mode: Option<Mode>,

    /// The format of the output; CSV holds every row that moved [default: from the extension of -o, or else table]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<DiffFormat>,

    /// Write to a file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    bom: BomArgs,

    #[command(flatten)]
    jobs: JobArgs,

    #[command(flatten)]
    selection: SelectionArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum DiffFormat {
    Table,
    Csv,
}

/// Why the comparison stopped early.
enum ComparisonError {
    Unpaired(Diagnostic),
    Output(io::Error),
}

impl From<Diagnostic> for ComparisonError {
    fn from(error: Diagnostic) -> Self {
        Self::Unpaired(error)
    }
}

impl Diff {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let selection = Selection::from(&self.selection);
        let (old, new) = self.load_selected(&selection)?;
        let comparison = Comparison::new(&old, &new, self.old.is_empty(), &selection)?;
        let format = self.format()?;
        let shows_editions =
            old.program.edition() != new.program.edition() || new.program.is_on_older_edition();
        self.bom.check(format == DiffFormat::Csv)?;
        let destination = Destination::new(
            self.output.as_deref(),
            &[old.paths_read(), new.paths_read()].concat(),
        )?;
        let progress = Progress::new(
            new.row_count(),
            format == DiffFormat::Csv && destination.is_terminal(),
        );
        let colour = destination.is_terminal() && console::has_colour(&io::stdout());
        let (mut summary, mut unpaired) = (DiffSummary::default(), None);
        let written = destination.write(|out| {
            self.bom.write(out)?;
            match self.compare(out, &comparison, format, &mut summary, &progress) {
                Err(ComparisonError::Output(error)) => return Err(error.into()),
                Err(ComparisonError::Unpaired(error)) => {
                    unpaired = Some(error);
                    return Err(OutputError::from(io::Error::from(
                        io::ErrorKind::InvalidData,
                    )));
                }
                Ok(()) if format == DiffFormat::Csv => return Ok(()),
                Ok(()) => {}
            }
            writeln!(
                out,
                "{}\n{}\n",
                wrapped("old  ", &describe(&old, &self.old, shows_editions)),
                wrapped("new  ", &describe(&new, &self.new, shows_editions))
            )?;
            Ok(summary.write(out, &comparison, colour)?)
        });
        match (unpaired, written.map_err(Failure::from)) {
            (Some(error), _) => Err(error.into()),
            (_, Err(Failure::ClosedPipe))
                if summary.moved() == 0 && summary.rows + summary.left_out < new.row_count() =>
            {
                Ok(Exit::Unfinished)
            }
            (_, Err(failure @ Failure::Error(_))) => Err(failure),
            _ if summary.errors > 0 => {
                let error = Diagnostic::error(format!(
                    "{} could not be calculated on one side or both",
                    count(summary.errors, "row")
                ));
                Err(error.hint("`rtcdsl eval` gives each cause").into())
            }
            _ if summary.moved() > 0 => {
                Ok(Exit::CheckFailed.unless_invalid(&old).unless_invalid(&new))
            }
            _ => Ok(Exit::Done.unless_invalid(&old).unless_invalid(&new)),
        }
    }

    /// Goes through every row. CSV is written on the way.
    fn compare(
        &self,
        out: &mut dyn Write,
        comparison: &Comparison<'_>,
        format: DiffFormat,
        summary: &mut DiffSummary,
        progress: &Progress,
    ) -> Result<(), ComparisonError> {
        let mut waiting = Vec::new();
        let mut needs_header = format == DiffFormat::Csv;
        let mut write_rows = |changes: &[_]| {
            if std::mem::take(&mut needs_header) {
                write_csv_header(out, comparison)?;
            }
            write_csv_rows(out, comparison, changes)
        };
        comparison.stream(self.jobs.count(), |batch| {
            summary.count(&batch);
            progress.reach(summary.rows + summary.left_out);
            match format {
                DiffFormat::Table => summary.keep(batch.changes),
                DiffFormat::Csv => waiting.extend(batch.changes),
            }
            if waiting.len() >= CSV_CHUNK_ROWS {
                write_rows(&std::mem::take(&mut waiting)).map_err(ComparisonError::Output)?;
            }
            Ok::<(), ComparisonError>(())
        })?;
        if summary.rows == 0 && summary.left_out > 0 {
            return Err(Selection::from(&self.selection).no_match().into());
        }
        for omission in summary
            .omissions(comparison)
            .iter()
            .filter(|_| format == DiffFormat::Csv)
        {
            console::eprint_line(&format!("note: {}", printable(omission)));
        }
        write_rows(&waiting).map_err(ComparisonError::Output)
    }

    fn format(&self) -> Result<DiffFormat, Diagnostic> {
        match (self.format, extension_of(self.output.as_deref()).as_deref()) {
            (Some(format), _) => Ok(format),
            (None, Some("csv")) => Ok(DiffFormat::Csv),
            (None, Some(extension @ ("json" | "xlsx" | "html"))) => Err(Diagnostic::error(
                format!("`diff` writes a table or CSV, not .{extension}"),
            )
            .hint("use `-o moved.csv`")),
            (None, _) => Ok(DiffFormat::Table),
        }
    }

    /// Loads both sides and shows their warnings. With `--worst-by`, each keeps its own worst rows.
    fn load_selected(&self, selection: &Selection) -> Result<(Study, Study), Failure> {
        let (old, new) = self.load()?;
        if !self.old.is_empty() && old.warnings().render(false) != new.warnings().render(false) {
            console::report(old.warnings());
        }
        console::report(new.warnings());
        self.table.note_skipped_analyses(&new);
        if selection.worst_by.is_empty() {
            return Ok((old, new));
        }
        let mut sides = select(vec![old, new], selection, self.jobs.count())?;
        Ok((sides.remove(0), sides.remove(0)))
    }

    /// The studies of the old side and of the new.
    fn load(&self) -> Result<(Study, Study), Failure> {
        let [mut inputs, new] = self.sides()?;
        let new = self.table.load(&new)?;
        // The new side may be an older copy, or need an older edition. That alone must not move any row.
        if let Some(edition) = new
            .program
            .edition()
            .filter(|&edition| edition != Edition::CURRENT)
            && self.old_edition.is_none()
            && (inputs.rules.is_none() || inputs.rules == new.inputs().rules)
        {
            inputs.rules.take_if(|_| new.program.is_on_older_edition());
            inputs.edition = Some(edition.name().to_owned());
        }
        let error = match self.table.load(&inputs) {
            Ok(old) => return Ok((old, new)),
            Err(error) => error,
        };
        // The old side gets those amendments of the new side without which it does not load.
        let mut needed: Vec<_> = self
            .with
            .iter()
            .filter(|name| !self.old_with.contains(name))
            .cloned()
            .collect();
        let load_with = |needed: &[String]| {
            let mut inputs = inputs.clone();
            inputs.amendments.extend_from_slice(needed);
            (!needed.is_empty())
                .then(|| self.table.load(&inputs).ok())
                .flatten()
        };
        let Some(mut old) = load_with(&needed) else {
            return Err(error);
        };
        for name in needed.clone() {
            let fewer: Vec<_> = needed
                .iter()
                .filter(|other| **other != name)
                .cloned()
                .collect();
            if let Some(study) = load_with(&fewer) {
                (old, needed) = (study, fewer);
            }
        }
        let warning = format!(
            "the scenario needs `{}`, so both sides have it",
            needed.join("` and `")
        );
        console::report(&Diagnostic::warning(warning).into());
        Ok((old, new))
    }

    /// The inputs of the old side and of the new.
    fn sides(&self) -> Result<[Inputs; 2], Diagnostic> {
        let (folders, files) = self.paths.split_at(
            self.paths
                .iter()
                .take(2)
                .take_while(|path| path.is_dir())
                .count(),
        );
        let has_flags =
            !self.old.is_empty() || self.with != self.old_with || self.set != self.old_set;
        let books = match folders {
            [old, new] => [Some(old), Some(new)],
            [one] => [
                (has_flags && self.old_edition.is_none()).then_some(one),
                Some(one),
            ],
            _ if has_flags
                || self.old_edition.is_some()
                || files.iter().any(|file| !file.exists()) =>
            {
                [None, None]
            }
            _ => {
                return Err(Diagnostic::error(
                    "there is nothing to compare the built-in rule book with",
                )
                .hint(
                    "name the folders of the old and the new rules first, or give --with, --set or --old-edition",
                ));
            }
        };
        let side = |rules: Option<&PathBuf>, amendments: &[String], settings: &[String]| Inputs {
            rules: rules.cloned(),
            files: files.to_vec(),
            amendments: amendments.to_vec(),
            settings: settings.to_vec(),
            mode: self.mode,
            ..Inputs::default()
        };
        let mut sides = [
            side(books[0], &self.old_with, &self.old_set),
            side(books[1], &self.with, &self.set),
        ];
        sides[0].edition = self.old_edition.clone().or_else(|| self.edition.clone());
        sides[1].edition.clone_from(&self.edition);
        // `--with amendments/NAME` asks how that copy differs from the original.
        let copies =
            books[0].and_then(|rules| copies::amendments_beside(rules)?.canonicalize().ok());
        let is_copy = |name: &String| {
            let folder = Path::new(name)
                .parent()
                .and_then(|folder| folder.canonicalize().ok());
            let is_built_in = Edition::CURRENT.amendment_names().contains(&&*stem(name));
            is_built_in && copies.is_some() && folder == copies
        };
        sides[0].ignores_copies = self.with.iter().any(is_copy);
        sides[1].ignores_copies = self.old_with.iter().any(is_copy);
        sides[0].files.extend_from_slice(&self.old);
        sides[1].files.extend_from_slice(&self.new);
        Ok(sides)
    }
}

fn describe(study: &Study, own_files: &[PathBuf], shows_edition: bool) -> String {
    let side = study.inputs();
    let mut book = side
        .rules
        .as_ref()
        .map_or("the built-in rule book".to_owned(), |folder| {
            folder.display().to_string()
        });
    if let Some(edition) = study.program.edition().filter(|_| shows_edition) {
        book = format!("{book} (edition {edition})");
    }
    let files: Vec<_> = own_files
        .iter()
        .map(|file| file.display().to_string())
        .collect();
    // An amendment of a `use` line is named only if it is a file, which may differ between the sides.
    let mut amendments = study.amendments();
    let built_in = Edition::CURRENT.amendment_names();
    amendments.retain(|name| side.amendments.contains(name) || !built_in.contains(&name.as_str()));
    let changes = [files, amendments, side.settings.clone()].concat();
    if changes.is_empty() {
        book
    } else {
        format!("{book} with {}", changes.join(", "))
    }
}
