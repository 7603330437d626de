//! The command line.

mod inputs;

/// Runs the `trilane` command.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
