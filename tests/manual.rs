//! Follows the manual: runs each `console` block, saves each `minizinc` block, and makes the edit of each `diff` block.

mod common;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

/// Whether `text` is `pattern`, in which each `…` stands for any text.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('…') else { return pattern == text };
    text.strip_prefix(head).is_some_and(|rest| {
        rest.char_indices().map(|(at, _)| at).chain([rest.len()]).any(|at| matches(tail, &rest[at..]))
    })
}

fn run_commands(block: &str, folder: &Path) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_mzn-semtype")).parent().expect("a folder").to_owned();
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&inherited))).expect("a PATH");
    for step in format!("\n{block}").split("\n$ ").skip(1) {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{command} 2>&1")]).current_dir(folder).env("PATH", &path).env("NO_COLOR", "1");
        let printed = common::run(&mut shell, "").ok();
        assert!(matches(expected.trim(), printed.trim()), "{command} printed\n{printed}\nand not\n{expected}");
    }
}

fn edit(block: &str, model: &Path) {
    let without = |sign: char| -> String {
        block.lines().filter(|line| !line.starts_with(sign)).map(|line| format!("{}\n", &line[1..])).collect()
    };
    let text = fs::read_to_string(model).expect("the model");
    assert_eq!(text.matches(&without('+')).count(), 1, "this edit does not fit:\n{block}");
    fs::write(model, text.replace(&without('+'), &without('-'))).expect("the model");
}

/// Works in a copy of `examples/tutorial`, on the file `model`. It gives that folder, and the languages of the other blocks.
fn follow(page: &str, model: &str) -> (TempDir, Vec<String>) {
    let (folder, mut others) = (tempfile::tempdir().expect("a folder"), Vec::new());
    for file in fs::read_dir(common::root().join("examples/tutorial")).expect("the example").flatten() {
        fs::copy(file.path(), folder.path().join(file.file_name())).expect("a copy");
    }
    let text = fs::read_to_string(common::root().join(page)).expect("the page");
    assert!(text.contains("```console"), "{page} has no command");
    for block in text.split("```").skip(1).step_by(2) {
        match block.split_once('\n').expect("a block") {
            ("console", commands) => run_commands(commands, folder.path()),
            ("diff", lines) => edit(lines, &folder.path().join(model)),
            ("minizinc", lines) => fs::write(folder.path().join(model), lines).expect("the model"),
            (language, _) => others.push(language.to_owned()),
        }
    }
    (folder, others)
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    let (folder, untested) = follow("docs/tutorial.md", "kilns.mzn");
    assert!(untested.is_empty(), "{untested:?}");
    assert!(folder.path().join("gain.csv").exists(), "the tutorial ends with its measurement");
}

#[test]
fn the_cookbook_prints_what_it_shows() {
    let pages = fs::read_dir(common::root().join("docs/cookbook")).expect("the cookbook");
    for page in pages.flatten().map(|it| it.file_name().display().to_string()) {
        let untested = follow(&format!("docs/cookbook/{page}"), &page.replace(".md", ".mzn")).1;
        assert!(untested.is_empty(), "{page}: {untested:?}");
    }
}

#[test]
fn the_other_pages_print_what_they_show() {
    for page in ["README.md", "docs/blocks.md", "docs/explain.md"] {
        follow(page, "model.mzn");
    }
}
