//! A folder with its own home and temporary folder, in which commands run and leave their traces.
//! Use it beside `mod common;` as `#[path = "common/sandbox.rs"] mod sandbox;`.
#![allow(dead_code, reason = "each test binary uses its own part of this module")]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use crate::common::{self, Run};

/// Two views of a permutation, which has n! solutions.
pub const PERMUTATION: &str = r#"include "semtype.mzn";
int: n;
array[1..n] of var 1..n: job :: semtype("which job assign(worker)");
array[1..n] of var 1..n: worker :: semtype("which worker assign(job)");
"#;

/// Has no solution, which takes a CP solver hours to find out.
pub const PIGEONS: &str =
    "array[1..18] of var 1..17: x;\nconstraint forall(i, j in 1..18 where i < j)(x[i] != x[j]);\n";

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().expect("a temporary folder"));
        for folder in ["tmp", "home/.minizinc/solvers"] {
            fs::create_dir_all(sandbox.path(folder)).expect("a folder");
        }
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let file = self.path(name);
        fs::create_dir_all(file.parent().expect("a folder")).and_then(|()| fs::write(file, content)).expect("a file");
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect("the file")
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).expect("the folder").flatten();
        let mut names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    pub fn add_program(&self, name: &str, script: &str) {
        self.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).expect("an executable");
    }

    /// Installs a FlatZinc solver that is a shell script.
    pub fn add_solver(&self, name: &str, script: &str) {
        self.add_program(name, script);
        let configuration = serde_json::json!({
            "id": format!("org.example.{name}"), "name": name, "version": "1.0", "executable": self.path(name),
        });
        self.write(&format!("home/.minizinc/solvers/{name}.msc"), configuration.to_string());
    }

    /// `arguments` are split as a shell would.
    pub fn enter(&self, mut command: Command, arguments: &str) -> Command {
        command.current_dir(self.0.path()).env("HOME", self.path("home")).env("TMPDIR", self.path("tmp"));
        command.args(shlex::split(arguments).expect("balanced quotes"));
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        self.enter(common::semtype(), arguments)
    }

    #[track_caller]
    pub fn semtype(&self, arguments: &str) -> Run {
        common::run(&mut self.command(arguments), "")
    }

    /// The command lines that name one of this sandbox's temporary files.
    pub fn processes(&self) -> Vec<String> {
        let folder = self.path("tmp").display().to_string();
        let lines = fs::read_dir("/proc").expect("/proc").flatten().flat_map(|p| fs::read(p.path().join("cmdline")));
        let lines = lines.map(|line| String::from_utf8_lossy(&line).replace('\0', " "));
        lines.filter(|line| line.contains(&folder)).collect()
    }

    #[track_caller]
    pub fn wait_for_process(&self, name: &str) {
        wait_until(name, || self.processes().iter().any(|line| line.contains(name)));
    }

    #[track_caller]
    pub fn assert_nothing_is_left(&self) {
        wait_until("no process", || self.processes().is_empty());
        wait_until("no temporary file", || self.list("tmp").is_empty());
    }
}

#[track_caller]
pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain for: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn finish(child: &mut Child) -> ExitStatus {
    child.wait_timeout(Duration::from_secs(60)).expect("a status").unwrap_or_else(|| {
        child.kill().and_then(|()| child.wait()).expect("the command stops");
        panic!("the command did not end")
    })
}

/// Sends a signal to the child, and waits for its end.
#[track_caller]
pub fn stop(child: &mut Child, signal: i32) -> ExitStatus {
    // SAFETY: the call takes two integers and touches no memory.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
    finish(child)
}

/// A file of the benchmark suite, as a quoted argument.
pub fn suite_file(name: impl AsRef<Path>) -> String {
    let path = common::root().join("benchmarks/suite").join(name);
    shlex::try_quote(&path.display().to_string()).expect("a path").into_owned()
}

#[track_caller]
pub fn json_lines(text: &str) -> Vec<serde_json::Value> {
    let parse = |line: &str| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}"));
    text.lines().filter(|line| !line.is_empty()).map(parse).collect()
}

impl Run {
    /// Checks the exit status, and that standard error says each of `words`.
    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        words.iter().for_each(|word| assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr));
        self
    }
}
