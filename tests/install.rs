//! Each way to install gives a binary that works with its sources gone, and the set-up script provides a MiniZinc.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{root, run};
use sandbox::Sandbox;

/// Runs a build tool, which may take longer than a solver is given.
#[track_caller]
fn build(command: &mut Command) {
    let output = command.output().expect("the build tool starts");
    assert!(output.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// Commits the files that git does not ignore to a new repository, and clones that.
fn check_out(sandbox: &Sandbox) {
    let git = |arguments: &str| {
        let mut git = sandbox.enter(Command::new("git"), "-c user.name=test -c user.email=test@example.org");
        git.args(arguments.split(' '));
        git
    };
    build(&mut git("init -q --bare sources/origin.git"));
    for step in ["add -A", "commit -q -m sources"] {
        build(git(step).env("GIT_DIR", sandbox.path("sources/origin.git")).env("GIT_WORK_TREE", root()));
    }
    build(&mut git("clone -q sources/origin.git sources/checkout"));
}

#[test]
fn a_binary_from_a_path_a_git_url_or_the_crate_solves_an_example() {
    let sandbox = Sandbox::new(&[]);
    check_out(&sandbox);
    let checkout = sandbox.path("sources/checkout");
    // The three builds share their dependencies.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install");
    let cargo = |arguments: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&checkout).env("CARGO_TARGET_DIR", &target).env("CARGO_INCREMENTAL", "0");
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").args(arguments.split(' '));
        cargo
    };
    let install = |route: &str| {
        // A binary that an earlier route built must not pass for this one's.
        build(&mut cargo("clean --offline -p mzn-semtype"));
        let mut command = cargo("install --debug --locked --root");
        command.arg(sandbox.path(route));
        command
    };
    build(install("path").args(["--path", "."]));
    build(install("git").arg("--git").arg(format!("file://{}", checkout.display())));
    build(&mut cargo("package --locked --no-verify"));
    let name = format!("mzn-semtype-{}", env!("CARGO_PKG_VERSION"));
    build(sandbox.enter(Command::new("tar"), "-C sources -xf").arg(target.join(format!("package/{name}.crate"))));
    build(install("crate").arg("--path").arg(sandbox.path("sources").join(name)));

    sandbox.write("assignment.mzn", fs::read(checkout.join("examples/assignment.mzn")).expect("the example"));
    fs::remove_dir_all(sandbox.path("sources")).expect("the sources go");
    for solver in ["gecode", "cbc"] {
        let call = format!("solve --solver {solver} assignment.mzn");
        let expected = sandbox.semtype(&call).ok();
        assert!(expected.contains("----------"), "{expected}");
        for route in ["path", "git", "crate"] {
            let installed = Command::new(sandbox.path(route).join("bin/mzn-semtype"));
            assert_eq!(run(&mut sandbox.enter(installed, &call), "").ok(), expected, "{route}");
        }
    }
}

#[test]
fn the_script_uses_a_minizinc_that_has_the_backends_and_otherwise_installs_one() {
    let sandbox = Sandbox::new(&[("model.mzn", "var 1..3: x; solve maximize x;")]);
    let script = |version: &str| {
        let mut command = Command::new(root().join("scripts/with-minizinc"));
        command.current_dir(sandbox.path("")).env("MZN_SEMTYPE_TOOLS", sandbox.path("my tools"));
        command.env("MINIZINC", common::release(version));
        command
    };
    let chosen = run(script("2.9").args(["printenv", "MINIZINC"]), "").ok();
    assert_eq!(Path::new(chosen.trim()), common::release("2.9"));
    assert!(!sandbox.path("my tools").exists());

    // This release has only Gecode.
    let solve = [env!("CARGO_BIN_EXE_mzn-semtype"), "solve", "--solver", "cbc", "model.mzn"];
    assert_eq!(run(script("2.6").args(solve), "").ok(), "x = 3;\n----------\n==========\n");
    assert!(sandbox.path("my tools/webassembly").exists());
}
