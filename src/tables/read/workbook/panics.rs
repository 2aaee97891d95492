//! Turns the panics of calamine, which indexes past the end of some damaged records, into errors.
//!
//! The panic hook prints its message before the panic can be caught. So the process's hook is wrapped once, in one that
//! skips it while the panicking thread is inside [`call_calamine`], and calls it for every other panic. If a host
//! program sets its own hook later, that hook sees calamine's panics too, and they still become errors.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::thread;

use crate::tables::read::ReadError;

thread_local! {
    static IS_IN_CALAMINE: Cell<bool> = const { Cell::new(false) };
}

/// `call` must run none of our own code, whose panics are bugs and must not be hidden.
pub(super) fn call_calamine<T>(call: impl FnOnce() -> T) -> Result<T, ReadError> {
    wrap_hook();
    IS_IN_CALAMINE.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_IN_CALAMINE.set(false);
    result.map_err(|_| ReadError::damaged("a record is not valid"))
}

fn wrap_hook() {
    static WRAPPED: Once = Once::new();
    // Where a panic aborts, its message is all that the user gets. A thread that is unwinding may not change the hook.
    if cfg!(panic = "unwind") && !thread::panicking() {
        WRAPPED.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_IN_CALAMINE.get() {
                    previous(info);
                }
            }));
        });
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::{env, panic, thread};

    use super::call_calamine;

    #[test]
    fn the_hook_of_a_host_gets_every_other_panic() {
        const IS_CHILD: &str = "RTCDSL_TEST_PANIC_HOOK";
        if env::var_os(IS_CHILD).is_some() {
            panic::set_hook(Box::new(|info| {
                eprintln!(
                    "host: {}",
                    info.payload().downcast_ref::<&str>().unwrap_or(&"?")
                );
            }));
            let result = call_calamine(|| {
                drop(thread::spawn(|| panic!("another thread")).join());
                panic!("calamine");
            });
            assert!(result.is_err());
            return drop(panic::catch_unwind(|| panic!("afterwards")));
        }
        // The hook belongs to the whole process, so this test runs itself in a new one.
        let child = Command::new(env::current_exe().unwrap())
            .args(["--nocapture", "the_hook_of_a_host_gets_every_other_panic"])
            .env(IS_CHILD, "1")
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8_lossy(&child.stderr),
            "host: another thread\nhost: afterwards\n"
        );
    }
}
