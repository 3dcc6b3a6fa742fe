//! The `cachescape` command. It uses only the library's public interface.

mod cli;
mod report;
mod shell;
mod study;

fn main() -> std::process::ExitCode {
    cli::main()
}
