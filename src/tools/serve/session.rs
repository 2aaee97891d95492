//! The state of a workbench, and the loop that keeps its results current.
//!
//! Every edit and every saved file raises `requested`. A run belongs to one value of that counter, and stops as soon
//! as the counter moves on.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::changes::{Changes, PanelEdit};
use super::comparison::{MarginComparison, Margins};
use super::watch::FileStamps;
use crate::load::Inputs;
use crate::output::OutputError;
use crate::study::Study;
use crate::syntax::{Diagnostic, Diagnostics};
use crate::tools::report::{Report, ReportHeading, RunSummary, Usage};

/// A changed file is read once it has stayed the same for one more interval, so that it is not read half written.
const FILE_POLL_INTERVAL: Duration = Duration::from_millis(60);

/// The most errors whose files are added to those watched.
const MAX_WATCHED_ERRORS: usize = 20;

/// What the command line asks for.
pub(crate) struct SessionOptions {
    pub(crate) inputs: Inputs,
    pub(crate) analyses: Vec<String>,
    pub(crate) variations: Vec<String>,
    pub(crate) heading: ReportHeading,
    pub(crate) jobs: usize,
}

pub(crate) struct Session {
    pub(super) options: SessionOptions,
    pub(super) initial: Changes,
    state: Mutex<SessionState>,
    /// Signals a change of `state` or of `requested`.
    changed: Condvar,
    requested: AtomicU64,
}

#[derive(Clone, Default)]
pub(super) struct SessionState {
    pub(super) changes: Changes,
    /// The request that `result` and `errors` answer.
    pub(super) answered: u64,
    /// It rises whenever the page should be fetched again.
    pub(super) version: u64,
    /// The markup of the report of `result`.
    pub(super) sections: Arc<str>,
    /// What `sections` lists as used. It may be that of an earlier run for a moment.
    usage: Option<Arc<Usage>>,
    /// The rows done and the rows in all, while a run is under way.
    pub(super) progress: Option<(u64, u64)>,
    /// The last run that succeeded.
    pub(super) result: Option<Arc<LiveResult>>,
    /// Why the latest run failed, if it did.
    pub(super) errors: Option<Diagnostics>,
    /// How many times the files have changed.
    saves: u64,
}

pub(super) struct LiveResult {
    pub(super) changes: Changes,
    pub(super) report: Report,
    pub(super) comparison: Option<MarginComparison>,
    margins: Arc<Margins>,
    /// The margins without the user's changes, and the number of saves for which they hold.
    baseline: Option<(Arc<Margins>, u64)>,
}

/// Why a run gave no result.
enum RunFailure {
    Cancelled,
    Failed(Diagnostics),
}

impl From<OutputError> for RunFailure {
    fn from(error: OutputError) -> Self {
        match error {
            OutputError::Io(cause) if cause.kind() == io::ErrorKind::Interrupted => Self::Cancelled,
            other => Self::Failed(Diagnostic::error(other.to_string()).into()),
        }
    }
}

impl Session {
    pub(crate) fn new(mut options: SessionOptions) -> Result<Self, Diagnostic> {
        let initial =
            Changes::initial(&mut options.inputs, &options.analyses).map_err(Diagnostic::error)?;
        Ok(Self {
            state: Mutex::new(SessionState {
                changes: initial.clone(),
                ..SessionState::default()
            }),
            options,
            initial,
            changed: Condvar::new(),
            requested: AtomicU64::new(1),
        })
    }

    fn lock(&self) -> MutexGuard<'_, SessionState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn state(&self) -> SessionState {
        self.lock().clone()
    }

    pub(super) fn requested(&self) -> u64 {
        self.requested.load(Ordering::Relaxed)
    }

    /// The state, once it is newer than a version or some time has passed.
    pub(super) fn state_after(&self, version: u64, timeout: Duration) -> SessionState {
        let waited = self
            .changed
            .wait_timeout_while(self.lock(), timeout, |state| state.version == version);
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    pub(super) fn edit(&self, edit: PanelEdit) -> Result<(), String> {
        let mut state = self.lock();
        let before = state.changes.clone();
        state.changes.apply(edit, &self.initial)?;
        if state.changes != before {
            self.request_run(state);
        }
        Ok(())
    }

    /// It takes the lock, so that a run reads the counter and the changes as one.
    fn request_run(&self, _locked: MutexGuard<'_, SessionState>) {
        self.requested.fetch_add(1, Ordering::Relaxed);
        self.changed.notify_all();
    }

    /// Watches the files and runs the study, until the program is stopped.
    pub(crate) fn run_forever(&self) -> io::Result<()> {
        // The stamps are taken before the first run reads anything, so that no save can fall between the two.
        let stamps = FileStamps::of(&self.watched_paths());
        thread::scope(|scope| {
            thread::Builder::new().spawn_scoped(scope, || self.watch_files(stamps))?;
            loop {
                self.run_next();
            }
        })
    }

    fn watched_paths(&self) -> BTreeSet<PathBuf> {
        let Inputs {
            rules,
            files,
            amendments,
            ..
        } = &self.options.inputs;
        let mut paths: BTreeSet<PathBuf> = rules
            .iter()
            .chain(files)
            .cloned()
            .chain(amendments.iter().map(PathBuf::from))
            .collect();
        let state = self.state();
        paths.extend(
            state
                .result
                .iter()
                .flat_map(|result| result.report.summaries[0].study.paths_read())
                .cloned(),
        );
        // A file that only `use` or `import` names is known from a failed run by the locations of its errors.
        let locations = state
            .errors
            .iter()
            .flat_map(|errors| errors.messages().take(MAX_WATCHED_ERRORS))
            .flat_map(|message| message.locations);
        paths.extend(locations.map(|location| PathBuf::from(location.file)));
        paths
    }

    fn watch_files(&self, mut known: FileStamps) {
        let mut is_dirty = false;
        loop {
            thread::sleep(FILE_POLL_INTERVAL);
            let stamps = FileStamps::of(&self.watched_paths());
            let has_changed = stamps.differs_from(&known);
            if is_dirty && !has_changed {
                let mut state = self.lock();
                state.saves += 1;
                self.request_run(state);
            }
            (known, is_dirty) = (stamps, has_changed);
        }
    }

    fn run_next(&self) {
        let waited = self
            .changed
            .wait_while(self.lock(), |state| state.answered == self.requested());
        let (request, start) = {
            let state = waited.unwrap_or_else(PoisonError::into_inner);
            (self.requested(), state.clone())
        };
        let should_continue = || request == self.requested();
        let outcome = self.calculate(request, &start).and_then(|result| {
            // A change seldom alters which settings are read, so its margins are shown before that is known.
            let usage = start
                .usage
                .clone()
                .unwrap_or_else(|| Arc::new(result.report.usage(&should_continue)));
            Ok((result.report.live_sections(&usage)?, usage, result))
        });
        let mut state = self.lock();
        state.progress = None;
        match outcome {
            _ if request != self.requested() => return,
            Err(RunFailure::Cancelled) => return,
            Err(RunFailure::Failed(errors)) => state.errors = Some(errors),
            Ok((sections, usage, result)) => {
                (state.sections, state.usage) = (sections.into(), Some(usage));
                let study = &result.report.summaries[0].study;
                let undeclared = study
                    .studies
                    .iter()
                    .find(|each| study.state.heap().name(each.1).is_none());
                if let Some((name, _)) = undeclared {
                    state.changes.default_study = Some(name.clone());
                }
                (state.result, state.errors) = (Some(Arc::new(result)), None);
            }
        }
        (state.answered, state.version) = (request, state.version + 1);
        self.changed.notify_all();
        let result = state.result.clone().filter(|_| state.errors.is_none());
        drop(state);
        if let Some((result, shown)) = result.zip(start.usage) {
            self.correct_usage(&result.report, &shown, &should_continue);
        }
    }

    /// Shows the report again if its results use other settings or sources than the page lists.
    fn correct_usage(
        &self,
        report: &Report,
        shown: &Usage,
        should_continue: &(dyn Fn() -> bool + Sync),
    ) {
        let usage = report.usage(should_continue);
        if should_continue()
            && usage != *shown
            && let Ok(sections) = report.live_sections(&usage)
        {
            let mut state = self.lock();
            state.version += u64::from(*state.sections != sections);
            (state.sections, state.usage) = (sections.into(), Some(Arc::new(usage)));
            self.changed.notify_all();
        }
    }

    fn calculate(&self, request: u64, start: &SessionState) -> Result<LiveResult, RunFailure> {
        let (changes, previous) = (start.changes.clone(), start.result.as_deref());
        let (summaries, margins) = self.run(request, &changes)?;
        let margins = Arc::new(margins);
        let is_unchanged = changes.has_same_effect(&self.initial);
        let known = previous
            .filter(|previous| previous.changes.analyses == changes.analyses)
            .and_then(|previous| previous.baseline.clone());
        let baseline = match known {
            _ if is_unchanged => Some(Arc::clone(&margins)),
            Some((baseline, saves)) if saves == start.saves => Some(baseline),
            _ => {
                let unchanged = Changes {
                    analyses: changes.analyses.clone(),
                    ..self.initial.clone()
                };
                // The files may be valid only with the changes, as when those add an amendment.
                self.run(request, &unchanged)
                    .ok()
                    .map(|(_, margins)| Arc::new(margins))
            }
        };
        let comparison = previous.map(|previous| {
            let shows_baseline = !is_unchanged && !previous.changes.has_same_effect(&self.initial);
            MarginComparison::new(
                baseline.as_deref().filter(|_| shows_baseline),
                &previous.margins,
                &margins,
            )
        });
        let report = Report::new(self.options.heading.clone(), summaries, self.options.jobs);
        Ok(LiveResult {
            changes,
            report,
            comparison,
            margins,
            baseline: baseline.map(|baseline| (baseline, start.saves)),
        })
    }

    fn run(
        &self,
        request: u64,
        changes: &Changes,
    ) -> Result<(Vec<RunSummary>, Margins), RunFailure> {
        let SessionOptions {
            inputs,
            variations,
            jobs,
            ..
        } = &self.options;
        let studies = Report::load(&changes.inputs(inputs), &changes.analyses, variations)
            .map_err(RunFailure::Failed)?;
        let total = studies.iter().map(Study::row_count).sum();
        let progress = |done| self.lock().progress = Some((done, total));
        progress(0);
        let mut margins = Margins::default();
        let summaries =
            RunSummary::gather_all(studies, *jobs, &progress, |table, study, numbered| {
                if request != self.requested() {
                    return Err(io::Error::from(io::ErrorKind::Interrupted).into());
                }
                margins.add(table, study, numbered);
                Ok(())
            })?;
        Ok((summaries, margins))
    }
}
