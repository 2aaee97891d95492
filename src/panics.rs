//! Keeps a library's panic off the terminal where we catch it and report an error instead.
//!
//! The panic hook prints its message before the panic can be caught, so the process's hook has to be wrapped. If a host
//! program sets its own hook later, that hook sees these panics too, and they still become errors.

use std::panic::{self, PanicHookInfo};
use std::sync::Once;
use std::thread;

/// Wraps the hook, once for each `wrapped`, in one that calls it for every panic that is not expected.
pub(crate) fn silence_panics(wrapped: &Once, is_expected: fn(&PanicHookInfo<'_>) -> bool) {
    // Where a panic aborts, its message is all that the user gets. A thread that is unwinding may not change the hook.
    if cfg!(panic = "unwind") && !thread::panicking() {
        wrapped.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !is_expected(info) {
                    previous(info);
                }
            }));
        });
    }
}
