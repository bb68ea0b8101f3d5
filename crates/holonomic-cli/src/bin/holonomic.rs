//! The `holonomic` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    holonomic_cli::main(&std::env::args_os().collect::<Vec<_>>()).into()
}
