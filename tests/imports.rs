//! Imports run one way: no source file reaches itself through the files that it imports.
#![cfg(not(target_arch = "wasm32"))]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

/// By each file, those that it imports.
type Imports = BTreeMap<String, BTreeSet<String>>;
/// By each file's path from its folder, its text.
type Sources = BTreeMap<String, String>;
type Name<'a> = Vec<&'a str>;

/// Without tests, which may import anything, and without build output.
fn sources(folder: &str, ending: &str) -> Sources {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let (mut found, mut waiting) = (Sources::new(), vec![root.clone()]);
    while let Some(path) = waiting.pop() {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        if name.trim_end_matches(ending).ends_with("tests") || name == "pkg" {
            continue;
        } else if path.is_dir() {
            waiting.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if name.ends_with(ending) {
            found.insert(name, fs::read_to_string(&path).unwrap());
        }
    }
    found
}

/// The words and signs of a Rust file up to its tests, without the lines of comment.
fn tokens(text: &str) -> Vec<&str> {
    let code = text.split("\nmod tests {").next().unwrap().lines().filter(|line| !line.trim_start().starts_with("//"));
    let is_letter = |sign: char| sign.is_alphanumeric() || sign == '_';
    let mut tokens = vec![];
    for mut rest in code.flat_map(str::split_whitespace) {
        while let Some(first) = rest.chars().next() {
            let length = match first {
                _ if is_letter(first) => rest.find(|sign| !is_letter(sign)).unwrap_or(rest.len()),
                _ if rest.starts_with("::") => 2,
                _ => first.len_utf8(),
            };
            tokens.push(&rest[..length]);
            rest = &rest[length..];
        }
    }
    tokens
}

/// Takes `a::{b, c::d}` off the front of `tokens`, as `a::b` and `a::c::d`.
fn take_names<'a>(tokens: &mut &[&'a str], mut start: Name<'a>, names: &mut Vec<Name<'a>>) {
    match *tokens {
        ["{", ..] => {
            while let ["{" | ",", next, ..] = *tokens {
                *tokens = &tokens[1..];
                if *next != "}" {
                    take_names(tokens, start.clone(), names);
                }
            }
            *tokens = &tokens[1..];
        }
        [word, "::", rest @ ..] => {
            start.push(word);
            *tokens = rest;
            take_names(tokens, start, names);
        }
        [word, "as", _, rest @ ..] | [word, rest @ ..] => {
            names.push([start, vec![word]].concat());
            *tokens = rest;
        }
        [] => {}
    }
}

struct Module<'a> {
    file: &'a str,
    /// Those that it mentions.
    names: Vec<Name<'a>>,
    items: Vec<&'a str>,
}

struct Crate<'a>(BTreeMap<Name<'a>, Module<'a>>);

impl<'a> Crate<'a> {
    fn new(sources: &'a Sources) -> Self {
        let module = |(file, text): (&'a String, &'a String)| {
            let (tokens, mut names, mut items) = (tokens(text), vec![], vec![]);
            let mut rest = &tokens[..];
            while !rest.is_empty() {
                match *rest {
                    ["pub", "(", "in", ..] => rest = &rest[rest.iter().position(|&sign| sign == ")").unwrap()..],
                    [_, "::", ..] => take_names(&mut rest, vec![], &mut names),
                    ["struct" | "enum" | "fn" | "const" | "static" | "type" | "trait", item, ..] => {
                        items.push(item);
                        rest = &rest[1..];
                    }
                    _ => rest = &rest[1..],
                }
            }
            let parts = file.trim_end_matches(".rs").split('/').filter(|part| !["mod", "lib"].contains(part));
            (parts.collect(), Module { file, names, items })
        };
        Self(sources.iter().map(module).collect())
    }

    /// The file that defines a name, however it is passed on; `None` for the names of other crates and of types.
    fn home(&self, from: &[&'a str], name: &[&'a str]) -> Option<&'a str> {
        let mut module = from.to_vec();
        for (index, &part) in name.iter().enumerate() {
            let child = [&module[..], &[part]].concat();
            match part {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if index == 0 => return None,
                _ => return self.passed_on(&module, part).or(Some(self.0[&module].file)),
            }
        }
        Some(self.0[&module].file)
    }

    fn passed_on(&self, module: &[&'a str], item: &'a str) -> Option<&'a str> {
        self.0[module].names.iter().find_map(|name| match name[..] {
            ["self", ..] => None,
            [.., last] if last == item => self.home(module, name),
            [child, "*"] => {
                let child = self.0.get(&[module, &[child]].concat())?;
                child.items.contains(&item).then_some(child.file)
            }
            _ => None,
        })
    }

    fn imports(&self) -> Imports {
        let imports = self.0.iter().map(|(module, Module { file, names, .. })| {
            let homes = names.iter().filter_map(|name| self.home(module, name)).filter(|home| home != file);
            (file.to_string(), homes.map(String::from).collect())
        });
        imports.collect()
    }
}

/// What runs, and not the types that comments import.
fn script_imports(sources: &Sources) -> Imports {
    let imports = sources.iter().map(|(file, text)| {
        let statements =
            text.lines().filter(|line| ["import ", "export ", "} from "].iter().any(|is| line.starts_with(is)));
        let addresses = statements.filter_map(|line| line.strip_suffix("\";")?.rsplit('"').next());
        let resolved = addresses.map(|address| {
            let mut path = PathBuf::new();
            for part in Path::new(file).with_file_name(address).components() {
                match part {
                    Component::ParentDir => assert!(path.pop(), "{file} imports from outside the site"),
                    _ => path.push(part),
                }
            }
            path.to_str().unwrap().replace('\\', "/")
        });
        (file.clone(), resolved.collect())
    });
    imports.collect()
}

/// The shortest way from each file back to itself, each set of files once.
fn rings(imports: &Imports) -> Vec<String> {
    let ring = |start: &'_ String| {
        let (mut ways, mut seen) = (std::collections::VecDeque::from([vec![start.clone()]]), BTreeSet::new());
        while let Some(way) = ways.pop_front() {
            for next in imports.get(&way[way.len() - 1]).into_iter().flatten() {
                if next == start {
                    return Some(way);
                } else if seen.insert(next) {
                    ways.push_back([&way[..], std::slice::from_ref(next)].concat());
                }
            }
        }
        None
    };
    let mut seen = BTreeSet::new();
    let distinct = imports.keys().filter_map(ring).filter(|way| seen.insert(BTreeSet::from_iter(way.clone())));
    distinct.map(|way| way.join(" -> ")).collect()
}

#[test]
fn no_rust_files_import_each_other() {
    let imports = Crate::new(&sources("src", ".rs")).imports();
    assert!(imports["session.rs"].contains("gnss/notice.rs"), "{:?}", imports["session.rs"]);
    assert_eq!(rings(&imports), [""; 0]);
}

#[test]
fn no_scripts_import_each_other() {
    let imports = script_imports(&sources("www", ".js"));
    assert!(imports["positioning/main.js"].contains("lib/dom.js"), "{:?}", imports["positioning/main.js"]);
    assert_eq!(rings(&imports), [""; 0]);
}

#[test]
fn a_ring_is_found_through_lists_and_names_that_are_passed_on() {
    let files = [
        ("lib.rs", "mod a; mod b; mod c;"),
        ("a/mod.rs", "mod one; mod two; pub use one::{One, Other as Third}; pub use two::*;"),
        ("a/one.rs", "use std::fmt; fn f() { crate::b::g() }"),
        (
            "a/two.rs",
            "use super::{One, self}; pub struct Two; fn f() { crate::c::g() }\n// crate::b\nmod tests { use crate::b; }",
        ),
        ("b.rs", "use crate::{a::{One,}, Missing}; pub(in crate::c) fn g() {}"),
        ("c.rs", "use crate::a::Two;"),
    ];
    let sources = files.map(|(name, text)| (name.into(), text.into())).into();
    assert_eq!(
        rings(&Crate::new(&sources).imports()),
        ["a/mod.rs -> a/two.rs", "a/one.rs -> b.rs", "c.rs -> a/two.rs"]
    );
}
