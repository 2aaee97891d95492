//! Turns the panics of calamine, which indexes past the end of some damaged records, into errors.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::panics::silence_panics;
use crate::tables::read::ReadError;

thread_local! {
    static IS_IN_CALAMINE: Cell<bool> = const { Cell::new(false) };
}

/// `call` must run none of our own code, whose panics are bugs and must not be hidden.
pub(super) fn call_calamine<T>(call: impl FnOnce() -> T) -> Result<T, ReadError> {
    static QUIET: Once = Once::new();
    silence_panics(&QUIET, |_| IS_IN_CALAMINE.get());
    IS_IN_CALAMINE.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_IN_CALAMINE.set(false);
    result.map_err(|_| ReadError::damaged("a record is not valid"))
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
