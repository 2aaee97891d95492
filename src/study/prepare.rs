//! Chooses what a run gives, and builds its columns and its sources of rows.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::analysis::{AnalysisSource, count_rows};
use super::case::CaseLayout;
use super::cases::{self, CaseList, CaseSource};
use super::contract::Contract;
use super::selected::Selected;
use super::source::{MAX_ROWS, RowEvaluator, RowSource};
use super::studies::{self, StudyContract};
use super::study_columns::PairColumns;
use super::{Column, RESULTS, Study, verify};
use crate::check::analysis::{Analysis, NETWORK_STUDY};
use crate::check::names::View;
use crate::check::program::Override;
use crate::check::{Options, Role};
use crate::eval::{Machine, State, Value};
use crate::load::advice::amendment_defining;
use crate::load::{Inputs, ParsedProgram, Program};
use crate::syntax::{Diagnostic, Diagnostics, quoted_list, suggest};

/// Checks a rule book, its tests and any scenario, and evaluates no case. It gives the warnings.
///
/// # Errors
///
/// Every error that was found, with the warnings.
pub fn check(inputs: &Inputs) -> Result<Diagnostics, Diagnostics> {
    let mut parsed = ParsedProgram::gather(inputs)?;
    parsed.adopt_amendments();
    let mut program = parsed.check(Options {
        tests: true,
        ..Options::default()
    });
    program.check_values();
    program.verdict()
}

impl Program {
    /// Adds the errors that only show when settings, records and the values of cases are evaluated.
    pub(crate) fn check_values(&mut self) {
        let (state, mut diagnostics) = self.evaluate_with(&[]);
        let found = Interference::gather(self, &state, false, &mut diagnostics);
        // A folder of other rules, for analyses, `calc` or `test`, need not be able to assess a case.
        if self.typed.is_valid && (self.assesses_cases() || !self.typed.sweeps.is_empty()) {
            match Contract::new(&self.typed) {
                Ok(contract) => {
                    let layout = CaseLayout::new(&self.typed, contract, 0).0;
                    let mut evaluator = RowEvaluator::new(self, &found.state, None);
                    for list in &found.cases {
                        if let CaseList::Sheet(sheet) = list {
                            diagnostics.extend(cases::errors_in_sheet(
                                sheet,
                                &layout,
                                &mut evaluator,
                            ));
                        }
                    }
                }
                Err(error) => diagnostics.push(error),
            }
            diagnostics.extend(verify::report_contract(self).err());
        }
        if self.typed.is_valid {
            diagnostics.extend(verify::missing_names(self));
        }
        if !self.has_errors() && !diagnostics.iter().any(Diagnostic::is_error) {
            let mut machine = Machine::new(&self.typed, &state);
            let own = self
                .typed
                .analyses
                .iter()
                .filter(|analysis| self.is_own(analysis));
            diagnostics.extend(
                own.filter_map(|analysis| count_rows(analysis, &mut machine, MAX_ROWS).err()),
            );
        }
        self.diagnostics.extend(diagnostics);
        self.diagnostics.extend_from_slice(&self.tables.row_errors);
    }

    pub(crate) fn assesses_cases(&self) -> bool {
        self.typed.rule_names.find("assess", View::BOOK).is_some()
    }

    fn has_cases(&self) -> bool {
        !self.typed.sweeps.is_empty() || !self.tables.streamed_sheets(&self.typed).is_empty()
    }

    /// Whether the user wrote an analysis. Those of a rule book for interference are not taken to be the user's.
    pub(crate) fn is_own(&self, analysis: &Analysis) -> bool {
        let file = analysis.about.span.file;
        self.is_own_file(file)
            || (self.typed.role(file) == Some(&Role::Book) && !self.assesses_cases())
    }

    /// The one analysis in the user's own files, if there is exactly one.
    fn only_own_analysis(&self) -> Option<usize> {
        let analyses = self.typed.analyses.iter().enumerate();
        let mut own = analyses.filter(|(_, analysis)| self.is_own(analysis));
        own.next()
            .filter(|_| own.next().is_none())
            .map(|(index, _)| index)
    }

    fn analysis_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.typed
            .analyses
            .iter()
            .map(|analysis| analysis.name.as_str())
    }

    /// Such as "the analyses are `a`, `b`".
    fn list_analyses(&self) -> Option<String> {
        let names = quoted_list(self.analysis_names());
        (!names.is_empty()).then(|| format!("the analyses are {names}"))
    }

    fn unknown_analysis(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no analysis `{name}`"));
        let hint = if let Some(amendment) = amendment_defining(name) {
            format!("a built-in amendment defines it: add `--with {amendment}`")
        } else if let Some(similar) = suggest(name, self.analysis_names()) {
            format!("did you mean `{similar}`?")
        } else {
            self.list_analyses()
                .unwrap_or_else(|| "name the file that defines it".to_owned())
        };
        error.hint(hint)
    }

    fn nothing_to_evaluate(&self) -> Diagnostic {
        let case = "name a scenario that has one, such as `case \"title\" { desired = A, interferer = B, c_i = 30 dB }`";
        let error = Diagnostic::error("there is no case to evaluate");
        let error = if self.assesses_cases() {
            error.hint(case)
        } else {
            error
        };
        let choose = |list| format!("choose an analysis with `--analysis NAME`: {list}");
        self.list_analyses()
            .map(choose)
            .into_iter()
            .fold(error, Diagnostic::hint)
    }
}

/// The cases and network studies of a scenario.
struct Interference {
    /// It holds their values too.
    state: State,
    cases: Vec<CaseList>,
    studies: Vec<(String, Value)>,
}

impl Interference {
    fn gather(
        program: &Program,
        state: &State,
        is_asked_for: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut machine = Machine::new(&program.typed, state);
        let cases = cases::gather(program, &mut machine, diagnostics);
        let rows: u64 = cases.iter().map(CaseList::row_count).sum();
        let is_valid = !program.has_errors() && !diagnostics.iter().any(Diagnostic::is_error);
        // Networks alone are studied by default, unless they are there for the user's analysis.
        let studies_by_default =
            rows == 0 && (is_asked_for || program.only_own_analysis().is_none());
        let mut studies = Vec::new();
        let is_declared = studies::has_study(program);
        let is_wanted = is_declared || studies_by_default || rows > 0;
        let is_possible = is_valid && is_wanted && (is_declared || studies::has_pair(&mut machine));
        if is_possible && (is_declared || studies_by_default) {
            match studies::gather(program, &mut machine, diagnostics) {
                Ok(found) => studies = found,
                Err(errors) => diagnostics.extend(errors),
            }
        } else if is_possible && rows > 0 {
            let warning = Diagnostic::warning(
                "the networks are not studied, because the scenario has cases and no study",
            );
            diagnostics.push(warning.hint("add `study everything {}` to study them too"));
        }
        Self {
            state: machine.into_state(),
            cases,
            studies,
        }
    }
}

impl Study {
    /// Evaluates the settings and records after some `changes`, and prepares the named analysis, or else the default.
    pub(super) fn prepare(
        program: Arc<Program>,
        inputs: &Inputs,
        name: Option<&str>,
        changes: Vec<Override>,
    ) -> Result<Self, Diagnostics> {
        let typed = &program.typed;
        let of_mode = (inputs.mode).map(|mode| studies::mode_changes(typed, &changes, mode));
        let mut all_changes = [&changes[..], of_mode.as_deref().unwrap_or_default()].concat();
        all_changes.extend(inputs.mode.and_then(|mode| studies::mode_flag(typed, mode)));
        let (mut state, mut diagnostics) = program.evaluate_with(&all_changes);
        let mut analysis = program.analysis_names().position(|each| Some(each) == name);
        let name = name.map(|name| match name {
            NETWORK_STUDY if analysis.is_none() => RESULTS,
            name => name,
        });
        let (mut cases, mut studies) = (Vec::new(), Vec::new());
        if analysis.is_none() && name.is_none_or(|name| name == RESULTS) {
            Interference {
                state,
                cases,
                studies,
            } = Interference::gather(&program, &state, name.is_some(), &mut diagnostics);
            if name.is_none() && cases.is_empty() && studies.is_empty() {
                analysis = program.only_own_analysis();
            }
        } else if !program.has_errors() && !diagnostics.iter().any(Diagnostic::is_error) {
            state = cases::with_every_case(&program, &state, inputs.mode, &mut diagnostics);
        }
        if analysis.is_some()
            && of_mode.is_some_and(|changes| changes.is_empty())
            && !program.has_cases()
        {
            let warning = Diagnostic::warning("the mode changes nothing in this analysis");
            diagnostics.push(
                warning.hint(
                    "it sets the mode of each declared `case` and `study`, and there is none",
                ),
            );
        }
        let mut study = Self {
            warnings: program.verdict_with(&diagnostics)?,
            program,
            state,
            analysis,
            columns: Vec::new(),
            sources: Vec::new(),
            cases: Vec::new(),
            studies,
            network_rows: None,
            inputs: inputs.clone(),
            changes,
            variants: Vec::new(),
            selected: Selected::default(),
            provenance: OnceLock::new(),
            summaries: Default::default(),
            has_other_rows: false,
        };
        let added = match (analysis, name) {
            (Some(index), _) => study.add_analysis(index),
            (None, Some(name)) if name != RESULTS => Err(study.program.unknown_analysis(name)),
            _ => study.add_interference(cases),
        };
        added.map_err(|error| study.program.report(vec![error]))?;
        study.name_columns_apart();
        Ok(study)
    }

    fn add_analysis(&mut self, index: usize) -> Result<(), Diagnostic> {
        let source = AnalysisSource::new(&self.program, &self.state, index)?;
        self.columns = source.columns();
        self.sources.push(Arc::new(source));
        Ok(())
    }

    fn add_interference(&mut self, cases: Vec<CaseList>) -> Result<(), Diagnostic> {
        let (program, typed) = (&self.program, &self.program.typed);
        let is_empty = cases.is_empty() && self.studies.is_empty();
        if is_empty && !typed.analyses.is_empty() && !program.assesses_cases() {
            return Err(program.nothing_to_evaluate());
        }
        let contract = Contract::new(typed)?;
        if is_empty {
            return Err(program.nothing_to_evaluate());
        }
        if !self.studies.is_empty() {
            let room = MAX_ROWS - cases.iter().map(CaseList::row_count).sum::<u64>();
            self.network_rows = Some(Arc::new(self.source_of_studies(room)?));
        }
        let of_networks = self.network_rows.as_ref().map(|source| source.columns());
        let of_networks = of_networks.unwrap_or_default();
        let (layout, of_fields) = CaseLayout::new(typed, contract, of_networks.len());
        let of_fields = if cases.is_empty() {
            Vec::new()
        } else {
            of_fields
        };
        self.columns = [Column::of_interference(), of_networks, of_fields].concat();
        let layout = Arc::new(layout);
        let source = |list| {
            let layout = Arc::clone(&layout);
            Arc::new(CaseSource { list, layout })
        };
        self.cases = cases.into_iter().map(source).collect();
        let cases = self
            .cases
            .iter()
            .map(|each| Arc::clone(each) as Arc<dyn RowSource>);
        let networks = self
            .network_rows
            .iter()
            .map(|each| Arc::clone(each) as Arc<dyn RowSource>);
        self.sources = cases.chain(networks).collect();
        Ok(())
    }

    fn source_of_studies(&self, room: u64) -> Result<AnalysisSource, Diagnostic> {
        let (program, state) = (&self.program, &self.state);
        let analysis = StudyContract::new(&program.typed)?.analysis;
        let columns = PairColumns::take(&program.typed, analysis)?;
        AnalysisSource::of_studies(program, state, analysis, columns, room + 1).map_err(|_| {
            let machine = &mut Machine::new(&program.typed, state);
            let spans =
                (self.studies.iter()).filter_map(|each| studies::declaration_of(each.1, machine));
            let error = "the run would have more than 1 billion rows, which is the limit";
            spans
                .fold(Diagnostic::error(error), |error, span| {
                    error.at(span, "this study adds to them")
                })
                .hint("choose fewer networks or spacings, or ask for the aggregate alone")
        })
    }

    /// Numbers the later of two columns with one heading, so that no reader of JSON loses either.
    pub(super) fn name_columns_apart(&mut self) {
        let mut taken = FxHashSet::default();
        for column in &mut self.columns {
            let heading = column.name.clone();
            let mut numbers = 2..;
            while !taken.insert(column.name.clone()) {
                column.name = format!("{heading}_{}", numbers.next().unwrap_or_default());
            }
        }
    }
}
