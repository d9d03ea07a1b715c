//! Follows docs/tutorial.md: runs each `console` block, and makes the edit of each `diff` block.

mod common;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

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

#[test]
fn the_tutorial_prints_what_it_shows() {
    let folder = tempfile::tempdir().expect("a folder");
    for file in fs::read_dir(common::root().join("examples/tutorial")).expect("the example").flatten() {
        fs::copy(file.path(), folder.path().join(file.file_name())).expect("a copy");
    }
    let page = fs::read_to_string(common::root().join("docs/tutorial.md")).expect("the tutorial");
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n') {
            Some(("console", commands)) => run_commands(commands, folder.path()),
            Some(("diff", lines)) => edit(lines, &folder.path().join("kilns.mzn")),
            _ => panic!("this block is not tested:\n{block}"),
        }
    }
    assert!(folder.path().join("gain.csv").exists(), "the tutorial ends with its measurement");
}
