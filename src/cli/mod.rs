//! The command line.

/// Runs the `trilane` command.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
