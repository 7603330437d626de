//! The `trilane` command, as a user runs it. Downloads go to mock archives on loopback.
#![cfg(not(target_arch = "wasm32"))]

mod archive;
mod campaign;
mod convert;
mod exports;
mod fcb;
mod fetch;
mod geoid;
mod released;
mod serve;
mod solve;
#[path = "../../src/test_data.rs"]
mod test_data;

use std::path::Path;
use std::process::Command;

/// What a finished command left.
#[derive(Debug)]
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs it"));
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn failed(self, status: i32, words: &str) {
        assert!(self.status == Some(status) && self.stdout.is_empty() && self.stderr.contains(words), "{self:?}");
    }

    fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.succeeded().stdout).unwrap()
    }
}

/// The command with options given as one line, working and caching in `folder`.
fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trilane"));
    command.current_dir(folder).env("XDG_CACHE_HOME", folder.join("cache")).args(line.split_whitespace());
    command
}

fn trilane(folder: &Path, line: &str, paths: &[&Path]) -> Run {
    Run::of(command(folder, line).args(paths))
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

/// The sorted names in a folder, hidden ones too.
fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
