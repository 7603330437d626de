//! The `trilane` command.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    trilane::cli::main()
}

#[cfg(target_arch = "wasm32")]
fn main() {}
