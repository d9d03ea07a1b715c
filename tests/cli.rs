//! The command line as a shell sees it: streams, files, exit statuses, help and colours.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use common::{minizinc, run, solution_set};
use sandbox::{PERMUTATION, Sandbox, finish};

const PLAIN: &str = "% no types\nvar 1..3: x;\n";
const MISSPELT: &str = "array[1..2] of var 1..2: x :: semtype(\"wich job assign(worker)\");\n";

#[test]
fn the_pipe_into_minizinc_solves_the_model() {
    let sandbox = Sandbox::new(&[("model.mzn", PERMUTATION)]);
    let rewritten = sandbox.semtype("model.mzn").ok();
    let output = run(minizinc().args(["--solver", "gecode", "-a", "-D", "n=3", "-"]), &rewritten).ok();
    assert_eq!(solution_set(&output).len(), 6);
}

#[test]
fn a_dash_is_standard_input() {
    let sandbox = Sandbox::new(&[]);
    assert_eq!(run(&mut sandbox.command("-"), PLAIN).ok(), PLAIN);
    run(&mut sandbox.command("check -"), MISSPELT).fails(1, &["stdin:1"]);
}

#[test]
fn check_prints_only_messages() {
    let sandbox = Sandbox::new(&[("good.mzn", PERMUTATION), ("bad.mzn", MISSPELT)]);
    assert_eq!(sandbox.semtype("check good.mzn").ok(), "");
    assert_eq!(sandbox.semtype("check bad.mzn").fails(1, &["bad.mzn:1", "which"]).stdout, "");
}

#[test]
fn after_an_error_there_is_no_output_and_the_old_file_stays() {
    let sandbox = Sandbox::new(&[("bad.mzn", MISSPELT), ("out/old.mzn", "old")]);
    assert_eq!(sandbox.semtype("bad.mzn").fails(1, &[]).stdout, "");
    sandbox.semtype("bad.mzn -o out/old.mzn").fails(1, &[]);
    sandbox.semtype("bad.mzn -o out/new.mzn").fails(1, &[]);
    assert_eq!((sandbox.list("out"), sandbox.read("out/old.mzn")), (vec!["old.mzn".into()], "old".into()));
}

#[test]
fn the_output_file_is_replaced_in_one_step_and_keeps_its_links_and_permissions() {
    let sandbox = Sandbox::new(&[("model.mzn", PLAIN), ("out/real.mzn", "old")]);
    fs::set_permissions(sandbox.path("out/real.mzn"), fs::Permissions::from_mode(0o640)).expect("permissions");
    symlink("out/real.mzn", sandbox.path("link.mzn")).expect("a link");
    let reader = fs::File::open(sandbox.path("out/real.mzn")).expect("the old file");
    assert_eq!(sandbox.semtype("model.mzn -o link.mzn").ok(), "");
    assert_eq!(std::io::read_to_string(reader).expect("the old text"), "old");
    assert_eq!((sandbox.list("out"), sandbox.read("out/real.mzn")), (vec!["real.mzn".into()], PLAIN.into()));
    assert!(sandbox.path("link.mzn").is_symlink());
    assert_eq!(sandbox.path("link.mzn").metadata().expect("the file").permissions().mode() & 0o777, 0o640);
}

#[test]
fn no_input_is_overwritten() {
    let files = [("model.mzn", "include \"part.mzn\";\n"), ("part.mzn", "int: n; var 1..n: x;\n"), ("n.dzn", "n = 2;")];
    let sandbox = Sandbox::new(&files);
    for call in [
        "model.mzn -o ./model.mzn",
        "model.mzn -o part.mzn",
        "flatten --solver gecode model.mzn n.dzn -o n.dzn",
        "solve --solver gecode model.mzn n.dzn -o model.mzn",
    ] {
        sandbox.semtype(call).fails(2, &["overwrite"]);
    }
    files.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), *text));
}

#[test]
fn a_fault_has_status_1_and_a_wrong_call_status_2() {
    let sandbox = Sandbox::new(&[("model.mzn", PLAIN)]);
    sandbox.semtype("missing.mzn").fails(1, &["missing.mzn"]);
    sandbox.semtype("model.mzn -o nowhere/out.mzn").fails(1, &["nowhere/out.mzn"]);
    for call in ["", "--frobnicate model.mzn", "model.mzn --target lp", "check", "solve --solver gecode"] {
        assert_eq!(sandbox.semtype(call).fails(2, &[]).stdout, "", "{call}");
    }
}

#[test]
fn a_full_disk_is_a_fault() {
    let full = fs::File::options().write(true).open("/dev/full").expect("/dev/full");
    let output = Sandbox::new(&[("model.mzn", PLAIN)]).command("model.mzn").stdout(full).output().expect("a run");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let sandbox = Sandbox::new(&[("model.mzn", PLAIN), ("many.mzn", "array[1..60] of var bool: b;")]);
    for call in [
        "model.mzn",
        "--help",
        "completions bash",
        "flatten --solver gecode model.mzn",
        "solve --solver gecode many.mzn -a",
    ] {
        let (reader, writer) = std::io::pipe().expect("a pipe");
        drop(reader);
        let mut child = sandbox.command(call).stdout(writer).stderr(Stdio::piped()).spawn().expect("a run");
        assert_eq!(finish(&mut child).code(), Some(0), "{call}");
        assert_eq!(std::io::read_to_string(child.stderr.take().expect("a pipe")).expect("text"), "", "{call}");
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn colours_are_for_a_terminal_without_no_color() {
    let sandbox = Sandbox::new(&[("bad.mzn", MISSPELT)]);
    for call in ["bad.mzn", "--help"] {
        let is_coloured = |on_terminal: bool, no_color: &str| {
            let line = format!("\"$SEMTYPE\" {call}");
            let mut command = sandbox.enter(Command::new(if on_terminal { "script" } else { "sh" }), "-c");
            command.arg(line).args(on_terminal.then_some(["-q", "/dev/null"]).into_iter().flatten());
            command.env("SEMTYPE", env!("CARGO_BIN_EXE_mzn-semtype")).env("TERM", "xterm").env("NO_COLOR", no_color);
            let result = run(command.env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE"), "");
            let text = result.stdout + &result.stderr;
            assert!(text.contains("mzn"), "{text}");
            text.contains('\x1b')
        };
        assert_eq!([is_coloured(true, ""), is_coloured(true, "1"), is_coloured(false, "")], [true, false, false]);
    }
}

#[test]
fn the_version_is_the_crates() {
    assert_eq!(Sandbox::new(&[]).semtype("--version").ok(), format!("mzn-semtype {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_command_has_examples_in_its_help_and_a_place_in_the_manual() {
    let sandbox = Sandbox::new(&[]);
    let help = sandbox.semtype("--help").ok();
    let manual = fs::read_to_string(common::root().join("docs/command-line.md")).expect("the manual");
    let list = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = list.filter_map(|line| line.get(2..)?.split(' ').next()).collect();
    assert!(help.contains("Examples:") && commands.contains(&"solve"), "{help}");
    for command in commands.into_iter().filter(|name| !["", "help"].contains(name)) {
        let help = sandbox.semtype(&format!("{command} --help")).ok();
        let examples = help.split_once("Example").map_or("", |(_, examples)| examples);
        let call = format!("mzn-semtype {command}");
        assert!(examples.contains(&call) && manual.contains(&call), "{help}");
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let sandbox = Sandbox::new(&[]);
    sandbox.write("complete.bash", sandbox.semtype("completions bash").ok());
    let script = r#"source complete.bash
        function=$(complete -p mzn-semtype | sed 's/.*-F \([^ ]*\).*/\1/')
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        "$function" mzn-semtype "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}""#;
    sandbox.write("try.bash", script);
    let complete = |words: &str| run(&mut sandbox.enter(Command::new("bash"), &format!("try.bash {words}")), "").ok();
    assert_eq!(complete("mzn-semtype so"), "solve\n");
    assert_eq!(complete("mzn-semtype solve --no-i"), "--no-identify\n");
    assert_eq!(complete("mzn-semtype plu"), "\n");
    for shell in ["zsh", "fish"] {
        assert!(sandbox.semtype(&format!("completions {shell}")).ok().contains("install-solver"));
    }
}
