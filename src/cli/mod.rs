//! The command line.

mod inputs;
mod inspect;

/// Runs the `trilane` command.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
