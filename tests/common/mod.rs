//! Runs the real binary and real solvers, under a time limit.
#![allow(dead_code, reason = "each test binary uses its own part of this module")]

use std::collections::BTreeSet;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use wait_timeout::ChildExt;

/// Large pages shorten MiniZinc's start. New memory is 0, since 2.9.2 may hang if its garbage collector reads anything else.
const ALLOCATOR: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216:glibc.malloc.perturb=255";

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self.stdout
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn program(variable: &str, name: &str) -> PathBuf {
    let wanted = std::env::var_os(variable).unwrap_or(name.into());
    which::which(wanted).unwrap_or_else(|_| {
        panic!("this test needs `{name}` (or ${variable}): run the tests with the README's test command")
    })
}

/// The MiniZinc with Gecode, Chuffed and CBC.
pub fn minizinc() -> Command {
    Command::new(program("MINIZINC", "minizinc"))
}

/// One particular release: "2.6", "2.9" or "2.10".
pub fn release(version: &str) -> PathBuf {
    program(&format!("MINIZINC_{}", version.replace('.', "_")), &format!("minizinc-{version}"))
}

pub fn semtype() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mzn-semtype"));
    command.env("NO_COLOR", "1");
    command
}

#[track_caller]
pub fn run(command: &mut Command, stdin: &str) -> Run {
    let [mut input, mut out, mut err] = [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    input.write_all(stdin.as_bytes()).and_then(|()| input.rewind()).expect("standard input");
    let share = |file: &std::fs::File| file.try_clone().expect("a second handle");
    command.env("GLIBC_TUNABLES", ALLOCATOR);
    let mut child = command.stdin(input).stdout(share(&out)).stderr(share(&err)).spawn().expect("the command starts");
    let Some(status) = child.wait_timeout(Duration::from_secs(300)).expect("the command ends") else {
        child.kill().and_then(|()| child.wait()).expect("the command stops");
        panic!("{command:?} did not end in 300 s");
    };
    let text = |file: &mut std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("the output");
        String::from_utf8_lossy(&bytes).into_owned()
    };
    Run { code: status.code(), stdout: text(&mut out), stderr: text(&mut err) }
}

/// The solutions in the output of a search that ran to its end.
#[track_caller]
pub fn solution_set(output: &str) -> BTreeSet<String> {
    assert!(output.contains("==========") || output.contains("=====UNSATISFIABLE====="), "incomplete:\n{output}");
    let mut parts: Vec<&str> = output.split("----------\n").collect();
    parts.pop();
    parts.into_iter().map(|solution| solution.trim().to_owned()).collect()
}

#[track_caller]
pub fn assert_same_solutions(expected: &BTreeSet<String>, found: &BTreeSet<String>, context: &str) {
    let lost: Vec<_> = expected.difference(found).take(3).collect();
    let added: Vec<_> = found.difference(expected).take(3).collect();
    assert!(
        expected == found,
        "expected {} solutions, found {}\nlost: {lost:#?}\nadded: {added:#?}\n{context}",
        expected.len(),
        found.len()
    );
}
