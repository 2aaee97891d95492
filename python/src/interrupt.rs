//! Runs work without the GIL, and stops it on Ctrl-C.

use std::num::NonZeroUsize;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rtcdsl::{Diagnostics, RunOptions};

/// As in the command: room for the deepest nesting that the language allows.
const STACK_BYTES: usize = 64 << 20;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` on a thread of its own, because Python handles signals only on its main thread, and only when asked.
///
/// After Ctrl-C this returns at once. The work ends by itself when it has finished its current rows.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    jobs: Option<NonZeroUsize>,
    work: impl FnOnce(&RunOptions) -> Result<T, Diagnostics> + Send + 'static,
) -> PyResult<T> {
    let mut options = RunOptions::default();
    options.jobs = jobs;
    let (sender, receiver) = channel();
    let for_worker = options.clone();
    // The library would otherwise parse on rayon's global pool, whose threads a process does not have after `fork`.
    rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .panic_handler(drop)
        .build()
        .map_err(|cause| PyRuntimeError::new_err(format!("cannot start a thread: {cause}")))?
        .spawn(move || drop(sender.send(work(&for_worker))));
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => {
                    #[expect(
                        clippy::redundant_closure_for_method_calls,
                        reason = "the method is not generic over the lifetime"
                    )]
                    Python::attach(|py| py.check_signals()).inspect_err(|_| options.cancel())?;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "internal error: the engine panicked",
                    ));
                }
            }
        }
    })?;
    outcome.map_err(|diagnostics| crate::convert::error(py, &diagnostics))
}
