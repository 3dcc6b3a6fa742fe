//! The `cachescape` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    cachescape::cli::main(std::env::args_os(), &[]).into()
}
