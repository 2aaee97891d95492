//! The `rtcdsl` program.

fn main() -> std::process::ExitCode {
    rtcdsl::main()
}
