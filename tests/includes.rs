//! Includes resolve as MiniZinc resolves them.
#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod common;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use common::{Run, minizinc, release, root, run, semtype, solution_set};
use tempfile::TempDir;

/// A folder of files. Each includes the names given, and prints its own before and after them.
fn tree(files: &[(&str, &[&str])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, includes) in files {
        let includes: String = includes.iter().map(|name| format!("include {name:?};\n")).collect();
        write(&folder, name, &format!("output [\"<{name} \"];\n{includes}output [\"{name}> \"] % no line end"));
    }
    folder
}

fn write(folder: &TempDir, name: &str, text: &str) {
    let path = folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

fn rewrite(folder: &TempDir, arguments: &[&str]) -> Run {
    run(semtype().current_dir(folder).args(arguments), "")
}

/// In an empty folder, so that the model must be self-contained.
fn solve(model: &str) -> String {
    let empty = tempfile::tempdir().unwrap();
    run(minizinc().current_dir(&empty).args(["--solver", "gecode", "-a", "-"]), model).ok()
}

/// The rewritten model prints what the files print under both native releases, or all three refuse them.
#[track_caller]
fn as_minizinc(folder: &TempDir, arguments: &[&str]) -> Option<String> {
    let ours = rewrite(folder, arguments);
    let printed = (ours.code == Some(0)).then(|| solve(&ours.stdout));
    for version in ["2.6", "2.9"] {
        let mut command = Command::new(release(version));
        let theirs = run(command.current_dir(folder).args(["--solver", "gecode", "-a"]).args(arguments), "");
        assert_eq!(printed, (theirs.code == Some(0)).then_some(theirs.stdout), "{}{}", ours.stderr, theirs.stderr);
    }
    printed
}

#[test]
fn output_items_keep_their_order_through_repeats_and_cycles() {
    let folder = tree(&[
        ("m/main.mzn", &["a.mzn", "b.mzn", "e.mzn", "./a.mzn", "sub/../d.mzn"]),
        ("m/a.mzn", &["sub/c.mzn", "b.mzn", "a.mzn"]),
        ("m/b.mzn", &["a.mzn", "d.mzn"]),
        ("m/d.mzn", &[]),
        ("m/e.mzn", &[]),
        ("m/sub/c.mzn", &["e.mzn", "../f.mzn"]),
        ("m/sub/e.mzn", &[]),
        ("m/f.mzn", &[]),
    ]);
    assert_eq!(as_minizinc(&folder, &["m/main.mzn"]).unwrap().matches('<').count(), 8);
}

#[test]
fn search_folders_come_first_and_in_order() {
    let folder = tree(&[
        ("m/main.mzn", &["a.mzn", "b.mzn"]),
        ("m/a.mzn", &[]),
        ("m/b.mzn", &[]),
        ("one/a.mzn", &["c.mzn"]),
        ("one/c.mzn", &[]),
        ("two/a.mzn", &[]),
    ]);
    assert!(as_minizinc(&folder, &["-I", "one", "-I", "two", "m/main.mzn"]).unwrap().contains("one/c.mzn"));
    assert!(as_minizinc(&folder, &["-I", "two", "-I", "one", "m/main.mzn"]).unwrap().contains("two/a.mzn"));
}

#[test]
fn neither_the_working_directory_nor_the_main_files_folder_is_searched() {
    let folder = tree(&[("m/one.mzn", &["a.mzn"]), ("a.mzn", &[]), ("two.mzn", &["m/one.mzn"])]);
    assert_eq!(as_minizinc(&folder, &["m/one.mzn"]), None);
    assert_eq!(as_minizinc(&folder, &["two.mzn"]), None);
    assert!(as_minizinc(&folder, &["-I", ".", "two.mzn"]).is_some());
}

#[test]
fn the_library_wins_over_a_neighbour_of_the_same_name() {
    let folder = tree(&[
        ("inverse.mzn", &["table.mzn", "./circuit.mzn", "inverse.mzn"]),
        ("table.mzn", &[]),
        ("circuit.mzn", &[]),
    ]);
    assert_eq!(as_minizinc(&folder, &["inverse.mzn"]).unwrap().matches('<').count(), 1);
    let source = std::fs::read_to_string(folder.path().join("inverse.mzn")).unwrap();
    assert_eq!(rewrite(&folder, &["inverse.mzn"]).ok(), source);
}

#[test]
fn links_and_absolute_paths_lead_to_one_file() {
    let folder = tree(&[("real/a.mzn", &["b.mzn"]), ("real/b.mzn", &[]), ("b.mzn", &[])]);
    std::os::unix::fs::symlink("real/a.mzn", folder.path().join("link.mzn")).unwrap();
    let absolute = folder.path().join("real/a.mzn");
    write(&folder, "main.mzn", &format!("include \"link.mzn\"; include {absolute:?};"));
    assert!(as_minizinc(&folder, &["main.mzn"]).unwrap().starts_with("<real/a.mzn real/a.mzn> <real/b.mzn"));
}

#[test]
fn any_name_may_be_included() {
    let folder = tree(&[("my données.txt", &[])]);
    write(&folder, "n.dzn", "n = 3 /* never closed");
    write(&folder, "main.mzn", "int: n; include \"n.dzn\"; output [show(n)]; include \"my données.txt\"");
    assert!(as_minizinc(&folder, &["main.mzn"]).unwrap().starts_with("3<my données.txt"));
}

#[test]
fn standard_input_includes_from_the_working_directory() {
    let folder = tree(&[("a.mzn", &[])]);
    let model = run(semtype().current_dir(&folder).arg("-"), "include \"a.mzn\";").ok();
    assert!(solve(&model).starts_with("<a.mzn a.mzn>"));
}

#[test]
fn types_work_across_files_and_the_main_file_keeps_its_lines() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "a.mzn", "include \"semtype.mzn\";\narray[1..3] of var 1..3: x :: semtype(\"which b p(a)\")");
    let main = "include\n  \"a.mzn\"\n;\narray[1..3] of var 1..3: y :: semtype(\"which a p(b)\");\nsolve satisfy;\n";
    write(&folder, "main.mzn", main);
    let model = rewrite(&folder, &["main.mzn"]).ok();
    assert_eq!(model.lines().nth(4), Some("solve satisfy;"));
    assert_eq!(solution_set(&solve(&model)).len(), 6);
}

#[test]
fn a_chain_of_includes_may_be_long() {
    let folder = tempfile::tempdir().unwrap();
    for index in 0..5_000 {
        write(&folder, &format!("{index}.mzn"), &format!("include \"{}.mzn\"; int: n{index} = 1;", index + 1));
    }
    write(&folder, "5000.mzn", "int: last = 1;");
    assert_eq!(rewrite(&folder, &["0.mzn"]).ok().matches(" = 1;").count(), 5_001);
}

#[test]
fn library_includes_need_no_minizinc() {
    let folder = tree(&[("main.mzn", &["globals.mzn", "chuffed.mzn", "experimental/all.mzn"])]);
    assert_eq!(rewrite(&folder, &["check", "--minizinc", "./absent", "main.mzn"]).ok(), "");
}

fn names_under(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            names.extend(names_under(&entry.path()).into_iter().map(|inner| format!("{name}/{inner}")));
        } else if name.ends_with(".mzn") {
            names.push(name);
        }
    }
    names
}

#[test]
fn the_list_of_library_files_matches_the_installed_releases() {
    let shares = std::env::var_os("MINIZINC_STDLIBS")
        .expect("this test needs $MINIZINC_STDLIBS: run the tests with the README's test command");
    let mut releases_with = BTreeMap::<String, usize>::new();
    for share in std::env::split_paths(&shares) {
        for path in names_under(&share) {
            let Some((library, name)) = path.split_once('/') else { continue };
            *releases_with.entry(name.to_owned()).or_default() += usize::from(library == "std");
        }
    }
    let list = std::fs::read_to_string(root().join("src/rewrite/load/library_files.txt")).unwrap();
    let shelves: BTreeMap<&str, &str> = list.lines().map(|line| line.split_once(' ').unwrap()).collect();
    let shelf = |count: usize| ["solver", "some", "some", "all"][count];
    let wrong: Vec<_> =
        releases_with.iter().filter(|(name, count)| shelves.get(&***name) != Some(&shelf(**count))).collect();
    assert!(releases_with.len() > 500 && wrong.is_empty(), "{wrong:?}");
}

#[test]
fn each_message_shows_its_place_and_a_fix() {
    let folder = tree(&[
        ("m/missing.mzn", &["nowhere.mzn", "alldiferent.mzn", "helper.mzn", "helpers", "above.mzn"]),
        ("m/helpers.mzn", &[]),
        ("above.mzn", &[]),
        ("m/cycle.mzn", &["back.mzn"]),
        ("m/back.mzn", &["cycle.mzn"]),
        ("m/hidden.mzn", &["table.mzn"]),
        ("m/rivalled.mzn", &["chuffed.mzn"]),
        ("m/chuffed.mzn", &[]),
        ("m/not_text.mzn", &["binary.mzn"]),
        ("m/fault_inside.mzn", &["sub/faulty.mzn"]),
    ]);
    write(&folder, "m/table.mzn", "var 1..2: x :: semtype(\"which a p\");");
    write(&folder, "m/binary.mzn", "not text at all\0");
    write(&folder, "m/sub/faulty.mzn", "int: n;\nconstraint (n > 1;");
    for (name, code) in [
        ("missing", 1),
        ("cycle", 0),
        ("hidden", 0),
        ("rivalled", 0),
        ("not_text", 1),
        ("fault_inside", 1),
        ("absent", 1),
    ] {
        let result = rewrite(&folder, &[&format!("m/{name}.mzn")]);
        assert_eq!((result.code, result.stdout.is_empty()), (Some(code), code == 1), "{name}");
        insta::with_settings!({snapshot_path => "../snapshots", omit_expression => true}, {
            insta::assert_snapshot!(name, result.stderr);
        });
    }
}
