//! Embeds the built page in a release program, for `trilane serve`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| env::var(name).unwrap_or_default();
    println!("cargo::rerun-if-changed=build.rs");
    let mut entries = String::new();
    // Development builds serve the folder instead, so that editing the page recompiles nothing.
    if variable("PROFILE") == "release" && variable("CARGO_CFG_TARGET_ARCH") != "wasm32" {
        println!("cargo::rerun-if-env-changed=TRILANE_SITE");
        let site = env::var_os("TRILANE_SITE").map_or_else(|| PathBuf::from("www"), PathBuf::from);
        println!("cargo::rerun-if-changed={}", site.display());
        if site.join("pkg/trilane_bg.wasm").is_file() {
            list(&std::path::absolute(site)?, "", &mut entries)?;
        } else if env::var_os("TRILANE_SITE").is_some() {
            println!("cargo::error=TRILANE_SITE is not the absolute path of a built site: {}", site.display());
        }
    }
    fs::write(Path::new(&variable("OUT_DIR")).join("site.rs"), format!("&[{entries}]"))
}

fn list(folder: &Path, prefix: &str, entries: &mut String) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if path.is_dir() {
            list(&path, &format!("{prefix}{name}/"), entries)?;
        } else if !name.starts_with('.') && !name.ends_with(".d.ts") {
            entries.push_str(&format!("({:?}, include_bytes!({path:?})),\n", format!("{prefix}{name}")));
        }
    }
    Ok(())
}
