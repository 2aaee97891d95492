//! The `rtcdsl` program.

fn main() {}
