//! The top-level modules of `src` import one another in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each module, and those that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The first name of each path that follows `prefix`, also in a list such as `crate::{a::B, c}`.
fn names_after(prefix: &str, code: &str) -> Vec<String> {
    let name = |path: &str| path.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        names.push(name(rest));
        let mut depth = 0;
        for (at, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match character {
                _ if depth == 0 => break,
                '{' | ',' if depth == 1 => names.push(name(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The names that a file or folder takes from the crate's root, which `root` leads to as `crate::` does.
/// Unit tests may use any module.
fn named_in(path: &Path, root: &str) -> Vec<String> {
    if path.file_stem().is_some_and(|name| name.to_string_lossy().ends_with("tests")) {
        return Vec::new();
    }
    if let Ok(entries) = fs::read_dir(path) {
        let inner = |path: &Path| if path.ends_with("mod.rs") { root.to_owned() } else { format!("super::{root}") };
        return entries.flatten().flat_map(|entry| named_in(&entry.path(), &inner(&entry.path()))).collect();
    }
    let text = if path.extension().is_some_and(|it| it == "rs") { fs::read_to_string(path) } else { Ok(String::new()) };
    let text = text.expect("a source file");
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default().lines();
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    [names_after("crate::", &code), names_after(root, &code)].concat()
}

/// Takes away each module that imports none of the others, until none does. What stays is on a circle, or leads to one.
fn entangled(mut imports: Imports) -> Imports {
    loop {
        let left: BTreeSet<String> = imports.keys().cloned().collect();
        imports.retain(|module, used| {
            used.retain(|other| other != module && left.contains(other));
            !used.is_empty()
        });
        if imports.len() == left.len() {
            return imports;
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut imports = Imports::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).expect("src").flatten() {
        let module = entry.path().file_stem().expect("a name").to_string_lossy().into_owned();
        imports.entry(module).or_default().extend(named_in(&entry.path(), "super::"));
    }
    assert_eq!(entangled(imports.clone()), Imports::new());

    // One import against the flow is found.
    assert!(imports["rewrite"].contains("minizinc") && imports.len() <= 8 + ["api", "lib", "main"].len());
    imports.entry("minizinc".into()).or_default().extend(names_after("crate::", "use crate::{a::{B, C}, rewrite::D};"));
    assert!(entangled(imports).contains_key("rewrite"));
}
