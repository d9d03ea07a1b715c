//! `solve` and `flatten`, with the real MiniZinc and its solvers.

mod common;
#[path = "common/mip.rs"]
mod mip;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use common::{minizinc, release, run, solution_set};
use sandbox::{PERMUTATION, PIGEONS, Sandbox, json_lines, stop, suite_file};
use serde_json::Value;

/// The FlatZinc pass changes it. Its one optimum is 2, 4, 6, 1, 3, 5.
const QUEENS: &str = r#"include "all_different.mzn";
int: n;
array[1..n] of var 1..n: q;
var int: worth = sum(i in 1..n)([1, 5, 2, 9, 3, 4, 1, 1][q[i]] * (n - i) * (n - i));
constraint all_different(q);
constraint all_different([q[i] + i | i in 1..n]) /\ all_different([q[i] - i | i in 1..n]);
"#;

fn queens() -> Sandbox {
    Sandbox::new(&[
        ("queens.mzn", QUEENS),
        ("max.mzn", "solve maximize worth;"),
        ("one.mzn", "constraint q[1] = 4;"),
        ("show.mzn", r#"output ["é \(q)\n"]; output :: "extra" ["worth \(worth)\n"];"#),
        (
            "enum.mzn",
            r#"enum Side = {left, right}; var Side: side; array[Side, Side] of var Side: grid;
            constraint side = if q[1] > 3 then right else left endif /\ forall(a, b in Side)(grid[a, b] = side);
            output ["\(side) \(grid)\n", show2d(grid)];"#,
        ),
        ("check.mzc.mzn", r#"int: n; array[1..n] of int: q; output ["the first is \(q[1])\n"];"#),
    ])
}

#[test]
fn an_annotated_model_is_solved_on_each_backend_and_release() {
    let goal = "constraint job[1] = 2 /\\ job[2] = 3;";
    let sandbox = Sandbox::new(&[("model.mzn", &format!("{PERMUTATION}{goal}")), ("data.json", r#"{"n": 3}"#)]);
    let backends = [("2.6", "gecode"), ("2.9", "gecode"), ("2.9", "chuffed"), ("2.9", "cbc"), ("2.10", "highs")];
    for (version, solver) in backends {
        let mut command = sandbox.command(&format!("solve model.mzn --solver {solver} data.json --minizinc"));
        let output = run(command.arg(release(version)), "").ok();
        assert!(output.starts_with("job = [2, 3, 1];\nworker = [3, 1, 2];\n----------\n"), "{solver}: {output}");
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn minizincs_flags_pass_through_in_any_order() {
    let sandbox = Sandbox::new(&[("a model.mzn", PERMUTATION), ("n.txt", "n = 4;")]);
    let all = sandbox.semtype("solve -a -D 'n = 3' 'a model.mzn' --solver gecode").ok();
    assert_eq!(solution_set(&all).len(), 6);
    let two = sandbox.semtype("solve --solver=gecode 'a model.mzn' -Dn=4 -n 2 -s --soln-sep NEXT").ok();
    assert!(two.matches("NEXT").count() == 2 && two.contains("%%%mzn-stat: nodes="), "{two}");
    sandbox.semtype("solve --solver gecode 'a model.mzn' -Dn=3 --frobnicate").fails(1, &["--frobnicate"]);
    sandbox.semtype("solve --solver cbc 'a model.mzn' -Dn=3 --frobnicate").fails(1, &["--frobnicate"]);
}

#[test]
fn several_files_and_standard_input_make_one_model() {
    let sandbox = Sandbox::new(&[("model.mzn", PERMUTATION), ("lib/more.mzn", "constraint job[1] = 1")]);
    let output = sandbox.semtype("solve --solver gecode -a model.mzn lib/more.mzn -Dn=3").ok();
    assert_eq!(solution_set(&output).len(), 2);
    let mut command = sandbox.command("solve --solver gecode -a model.mzn - -Dn=3 -I lib");
    assert_eq!(solution_set(&run(&mut command, "include \"more.mzn\" % no semicolon").ok()).len(), 2);
}

#[test]
fn data_with_a_byte_order_mark_is_read() {
    let sandbox = Sandbox::new(&[("model.mzn", "int: n; var n..n: x;"), ("bad.dzn", "\u{feff}n = ;")]);
    sandbox.write("data.json", "\u{feff}{\"n\": 7}".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert!(sandbox.semtype("solve --solver gecode model.mzn data.json").ok().starts_with("x = 7;"));
    sandbox.semtype("solve --solver gecode model.mzn bad.dzn").fails(1, &["bad.dzn:1"]);
    sandbox.semtype("solve --solver gecode model.mzn none.dzn").fails(1, &["none.dzn"]);
}

#[test]
fn data_with_exponents_or_cr_line_ends_is_read() {
    let model = "int: n; array[int] of float: a; string: s; output [show(n), show(a), s];";
    let json = r#"{"n": 1e+05, "a": [1.5E+00, -2e0, 25E-2], "s": "\"1e+3"}"#;
    let dzn = "% saved on a Mac\rn = 100000;\ra = [1.5, -2.0, 0.25]; % more\rs = \"\\\"1e+3\";\r";
    let sandbox = Sandbox::new(&[("model.mzn", model), ("data.json", json), ("data.dzn", dzn)]);
    let typed = format!("--cmdline-json-data '{json}'");
    for (version, solver, data) in [
        ("2.6", "gecode", "data.json"),
        ("2.9", "gecode", &typed),
        ("2.9", "cbc", "data.json"),
        ("2.9", "cbc", "data.dzn"),
        ("2.10", "gecode", "data.json"),
    ] {
        let mut command = sandbox.command(&format!("solve --solver {solver} model.mzn {data} --minizinc"));
        let output = run(command.arg(release(version)), "").ok();
        assert_eq!(output, "100000[1.5, -2.0, 0.25]\"1e+3\n----------\n", "{version} {data}");
    }
    sandbox.write("bad.json", "{\"n\": 1E+00,\n\"a\": [1, ?]}");
    sandbox.semtype("solve --solver gecode model.mzn bad.json").fails(1, &["bad.json:1.11"]);
}

#[test]
fn the_value_of_a_solvers_flag_may_be_named_like_an_input() {
    let sandbox = queens();
    sandbox.semtype("install-solver").ok();
    sandbox.write("flags.mpc", r#"{"highs-log_file": "log.json"}"#);
    let flags = ["json", "dzn", "mzn", "mzc", "fzn"].map(|it| (format!("--highs-log_file log.{it}"), it));
    for (flag, ending) in flags.into_iter().chain([("flags.mpc".to_owned(), "json")]) {
        let (call, log) = (format!("{flag} queens.mzn max.mzn -Dn=6"), format!("log.{ending}"));
        // The second run finds the log of the first.
        let own = sandbox.command(&format!("solve --solver highs {call}"));
        for mut command in [own, sandbox.enter(minizinc(), &format!("--solver semtype-highs {call}"))] {
            assert_eq!(run(&mut command, "").ok().trim(), "q = [2, 4, 6, 1, 3, 5];\n----------\n==========", "{flag}");
            assert!(sandbox.path(&log).exists(), "{flag}");
        }
        std::fs::remove_file(sandbox.path(&log)).expect("the log goes");
    }
}

#[test]
fn a_crash_while_flattening_is_reported_as_one() {
    let sandbox = Sandbox::new(&[("model.mzn", "var bool: b;")]);
    let script =
        format!("case \"$*\" in *--compile*) kill -ABRT $$;; esac\nexec '{}' \"$@\"", release("2.9").display());
    sandbox.add_program("crashing", &script);
    for command in ["flatten", "explain"] {
        let call = format!("{command} --solver cbc model.mzn --minizinc ./crashing");
        sandbox.semtype(&call).fails(1, &["MiniZinc crashed while it flattened the model"]);
    }
}

#[test]
fn messages_name_the_users_files_and_lines() {
    let sandbox = Sandbox::new(&[
        ("main.mzn", &format!("{PERMUTATION}constraint nobody > 0;\n")),
        ("outer.mzn", &format!("{PERMUTATION}include \"parts/part.mzn\";\n")),
        ("parts/part.mzn", "% one\n% two\nconstraint assert(n > 5, \"too few\");\n"),
    ]);
    for solver in ["gecode", "cbc"] {
        for (model, file, line) in [("main.mzn", "main.mzn", 5), ("outer.mzn", "parts/part.mzn", 3)] {
            let call = format!("solve --solver {solver} {model} -Dn=2");
            let text = sandbox.semtype(&call).fails(1, &[&format!("{file}:{line}.")]).stderr;
            let json = sandbox.semtype(&format!("{call} --json-stream")).fails(1, &[]).stdout;
            let error = json_lines(&json).into_iter().find(|message| message["type"] == "error").expect("an error");
            assert_eq!(error["location"]["filename"], sandbox.path(file).display().to_string(), "{json}");
            assert_eq!(error["location"]["firstLine"], line);
            assert!(!(text + &json).contains("rewritten-model"));
        }
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn an_error_that_needs_data_is_placed_at_the_users_declaration() {
    let matrix = "array[0..n, 1..n] of var bool: b :: semtype(\"whether assign(worker, job)\");";
    let sandbox = Sandbox::new(&[("model.mzn", &format!("{PERMUTATION}{matrix}"))]);
    let json = sandbox.semtype("solve --solver cbc model.mzn -Dn=2 --json-stream").fails(1, &[]).stdout;
    let error = json_lines(&json).into_iter().find(|message| message["type"] == "error").expect("an error");
    assert_eq!(error["location"]["filename"], sandbox.path("model.mzn").display().to_string(), "{json}");
    assert_eq!([&error["location"]["firstLine"], &error["location"]["lastLine"]], [5, 5], "{json}");
}

#[test]
fn the_tools_own_messages_join_the_json_stream() {
    let sandbox = Sandbox::new(&[
        ("bad.mzn", "\nvar 1..2: x :: semtype(\"wich a p\");"),
        ("wide.mzn", &PERMUTATION.replacen("var 1..n: job", "var 0..n: job", 1)),
    ]);
    let first = |output: String| json_lines(&output).swap_remove(0);
    let error = first(sandbox.semtype("solve --solver gecode --json-stream bad.mzn").fails(1, &[]).stdout);
    assert_eq!((&error["type"], &error["location"]["firstLine"]), (&"error".into(), &2.into()));
    assert_eq!(error["location"]["firstColumn"], 25);
    let result = sandbox.semtype("solve --solver gecode --json-stream wide.mzn -Dn=2");
    assert_eq!(result.stderr, "");
    let warning = first(result.ok());
    assert_eq!((&warning["type"], &warning["location"]["firstLine"]), (&"warning".into(), &3.into()));
    let error = first(sandbox.semtype("solve --solver nope --json-stream wide.mzn").fails(2, &[]).stdout);
    assert_eq!(error["type"], "error");
}

#[test]
fn without_minizinc_it_says_how_to_get_it() {
    let sandbox = Sandbox::new(&[("model.mzn", "var bool: b;")]);
    let call = || sandbox.command("solve --solver gecode model.mzn");
    run(call().env_remove("MINIZINC").env("PATH", sandbox.path("tmp")), "").fails(1, &["PATH", "minizinc.org"]);
    run(call().env("MINIZINC", "/no/such"), "").fails(1, &["/no/such", "$MINIZINC", "minizinc.org"]);
    run(call().args(["--minizinc", "true"]), "").fails(1, &["did not answer as MiniZinc"]);
    run(call().env("MINIZINC", "/no/such").arg("--minizinc").arg(release("2.9")), "").ok();
}

#[test]
fn the_bundles_minizinc_is_found_off_the_path_and_may_print_crlf() {
    let sandbox = queens();
    let launcher = "home/Applications/MiniZincIDE.app/Contents/Resources/minizinc";
    let script = format!("PATH=/usr/bin:/bin\n'{}' \"$@\" | sed 's/$/\\r/'", release("2.9").display());
    sandbox.add_program(launcher, &script);
    for flags in ["--solver gecode", "--solver cbc", "--solver cbc --auto"] {
        let call = format!("solve {flags} queens.mzn max.mzn -D n=6");
        let printed = run(sandbox.command(&call).env_remove("MINIZINC").env("PATH", sandbox.path("tmp")), "").ok();
        assert_eq!(printed.replace('\r', ""), "q = [2, 4, 6, 1, 3, 5];\n----------\n==========\n", "{flags}");
    }
}

#[test]
fn an_unknown_solver_gets_the_list_of_solvers() {
    let sandbox = Sandbox::new(&[("model.mzn", "var bool: b;")]);
    for command in ["solve", "flatten"] {
        let result = sandbox.semtype(&format!("{command} --solver gecod model.mzn"));
        assert!(!result.fails(2, &["did you mean `gecode`", "cbc", "chuffed"]).stderr.contains("gurobi"));
    }
}

#[test]
fn a_crash_is_a_fault_and_no_solution_is_not() {
    let sandbox = Sandbox::new(&[("none.mzn", "var 1..2: x; constraint x > 2;"), ("model.mzn", "var bool: b;")]);
    for solver in ["gecode", "cbc"] {
        assert!(sandbox.semtype(&format!("solve --solver {solver} none.mzn")).ok().contains("UNSATISFIABLE"));
    }
    sandbox.add_solver("crasher", "kill -ABRT $$");
    for flags in ["", "--json-stream", "-G linear"] {
        let result = sandbox.semtype(&format!("solve --solver crasher model.mzn {flags}")).fails(1, &[]);
        assert!((result.stdout + &result.stderr).contains("crashed"), "{flags}");
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn solutions_are_printed_while_the_search_goes_on() {
    let model = "array[1..18] of var 1..18: x; var 17..18: holes; constraint max(x) <= holes;
        constraint forall(i, j in 1..18 where i < j)(x[i] != x[j]);
        solve :: int_search([holes] ++ x, input_order, indomain_max) minimize holes; output [\"\\(holes)\\n\"];";
    let sandbox = Sandbox::new(&[("model.mzn", model), ("flag.mzn", "var 0..99: b; output [\"\\(b)\\n\"];")]);
    sandbox.add_solver("slow", "echo 'b = 18;'; echo ----------; sleep 600");
    for call in ["solve --solver gecode -i model.mzn", "solve --solver slow -G linear flag.mzn"] {
        let mut child = sandbox.command(call).stdout(Stdio::piped()).spawn().expect("a run");
        let mut lines = BufReader::new(child.stdout.take().expect("a pipe")).lines();
        assert_eq!(lines.next().expect("a line").expect("text"), "18");
        assert_eq!(stop(&mut child, libc::SIGINT).signal(), Some(libc::SIGINT));
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn after_an_interrupt_a_run_with_the_pass_prints_the_best_solution_as_minizinc_does() {
    let sandbox = Sandbox::new(&[("model.mzn", "var 0..99: b; solve maximize b;")]);
    let script =
        "trap 'echo \"b = 7;\"; echo ----------; exit' INT; touch \"$HOME/ready\"; while :; do sleep 0.1; done";
    sandbox.add_solver("patient", script);
    let call = |program: Command, words: &str| {
        let mut command = sandbox.enter(program, &format!("{words} --solver patient -G linear model.mzn"));
        // A background job ignores interrupts, and its shells then cannot trap them.
        let listen = || {
            // SAFETY: `signal` may be called between fork and exec.
            unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: `listen` allocates nothing and takes no lock.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut command, listen) };
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("a run");
        sandbox::wait_until("the solver", || std::fs::remove_file(sandbox.path("home/ready")).is_ok());
        stop(&mut child, libc::SIGINT);
        std::io::read_to_string(child.stdout.take().expect("a pipe")).expect("text")
    };
    let found = call(common::semtype(), "solve");
    assert!(found.starts_with("b = 7;\n----------\n"), "{found}");
    assert_eq!(found, call(minizinc(), ""));
}

#[test]
fn a_signal_leaves_no_solver_and_no_file() {
    let sandbox = Sandbox::new(&[("model.mzn", PIGEONS)]);
    sandbox.add_solver("stubborn", "trap '' INT TERM HUP; while :; do sleep 1; done");
    for (flags, process, signal) in [
        ("gecode", "fzn-gecode", libc::SIGINT),
        ("gecode", "fzn-gecode", libc::SIGTERM),
        ("gecode -G linear", "fzn-gecode", libc::SIGINT),
        ("stubborn", "/stubborn", libc::SIGINT),
    ] {
        let mut command = sandbox.command(&format!("solve model.mzn --solver {flags}"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("a run");
        sandbox.wait_for_process(process);
        assert_eq!(stop(&mut child, signal).signal(), Some(signal));
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn a_time_limit_leaves_no_solver_and_no_file() {
    let endless = "var bool: b; constraint b = exists(i, j, k in 1..9999 where i + j + k < 0)(true);";
    let sandbox = Sandbox::new(&[("model.mzn", PIGEONS), ("endless.mzn", endless)]);
    for call in ["gecode model.mzn", "gecode -G linear model.mzn", "cbc endless.mzn"] {
        let output = sandbox.semtype(&format!("solve --time-limit 1000 --solver {call}")).ok();
        assert_eq!(output, "=====UNKNOWN=====\n", "{call}");
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn a_mip_backend_gets_the_merged_flatzinc_unless_no_identify_is_given() {
    let sandbox = queens();
    sandbox.add_solver("spy", "for last; do :; done; cp \"$last\" \"$HOME/seen.fzn\"; echo =====UNKNOWN=====");
    let binaries = |flags: &str| {
        sandbox.semtype(&format!("solve --solver spy -G linear queens.mzn -Dn=6 {flags}")).ok();
        mip::binaries(&sandbox.read("home/seen.fzn"))
    };
    assert_eq!([binaries(""), binaries("--no-identify")], [36, 108]);
    assert!(binaries("enum.mzn") < 72);
}

#[test]
fn solutions_print_exactly_as_without_the_pass() {
    let sandbox = queens();
    let cases = [
        ("2.9", "cbc max.mzn -Dn=6"),
        ("2.9", "cbc one.mzn -Dn=6"),
        ("2.9", "cbc max.mzn -Dn=3"),
        ("2.9", "cbc one.mzn -Dn=3 --unsat-msg NONE"),
        ("2.9", "cbc max.mzn show.mzn -Dn=6 --soln-sep NEXT --search-complete-msg END"),
        ("2.9", "cbc max.mzn show.mzn -Dn=6 --only-sections extra"),
        ("2.9", "cbc max.mzn show.mzn -Dn=6 --json-stream"),
        ("2.9", "cbc max.mzn -Dn=6 --output-mode json --output-objective"),
        ("2.9", "highs max.mzn show.mzn -Dn=6 --output-mode dzn --output-output-item --json-stream"),
        ("2.9", "highs max.mzn check.mzc.mzn -Dn=6"),
        ("2.9", "highs max.mzn check.mzc.mzn -Dn=6 --json-stream"),
        ("2.9", "gecode -G linear one.mzn -Dn=6 -a"),
        ("2.6", "gecode -G linear max.mzn -Dn=6 --output-mode json"),
        ("2.9", "cbc one.mzn enum.mzn -Dn=6"),
        ("2.6", "gecode -G linear one.mzn enum.mzn -Dn=6"),
        ("2.10", "cbc one.mzn enum.mzn -Dn=6"),
        ("2.10", "cbc max.mzn -Dn=3"),
        ("2.10", "cbc max.mzn show.mzn -Dn=6 --json-stream"),
    ];
    for (version, flags) in cases {
        let arguments = format!("queens.mzn --solver {flags}");
        let expected = run(&mut sandbox.enter(Command::new(release(version)), &arguments), "").ok();
        let found = run(sandbox.command(&format!("solve {arguments} --minizinc")).arg(release(version)), "").ok();
        let solutions = |text: &str| text.lines().filter(|line| !line.contains("\"warning\"")).collect::<String>();
        assert_eq!(solutions(&found), solutions(&expected), "{version} {flags}");
    }
}

#[test]
fn a_solvers_default_flags_hold_in_a_run_with_the_pass() {
    let preferences = r#"{"solverDefaults": [["org.minizinc.mip.coin-bc", "-DfMIPdomains=false", ""]]}"#;
    let model = r#"var 1..2: x; solve maximize x; output ["\(flag)\n"]; bool: flag = deopt(fMIPdomains);"#;
    let sandbox = Sandbox::new(&[("home/.minizinc/Preferences.json", preferences), ("model.mzn", model)]);
    assert_eq!(sandbox.semtype("solve --solver cbc model.mzn").ok(), "false\n----------\n==========\n");
}

#[test]
fn a_run_with_the_pass_keeps_intermediate_solutions_and_statistics() {
    let files = format!("{} {}", suite_file("queens/model.mzn"), suite_file("queens/reference.json"));
    let call = format!("solve --solver cbc {files} -i -s --json-stream --minizinc");
    for version in ["2.9", "2.10"] {
        let output = run(Sandbox::new(&[]).command(&call).arg(release(version)), "").ok();
        let messages = json_lines(&output);
        let solutions = messages.iter().filter(|message| message["type"] == "solution").count();
        let figures =
            |name: &str| -> Vec<&Value> { messages.iter().filter_map(|m| m["statistics"].get(name)).collect() };
        assert!(solutions > 1 && messages.iter().any(|message| message["status"] == "OPTIMAL_SOLUTION"), "{output}");
        assert_eq!(figures("objective").last().and_then(|objective| objective.as_f64()), Some(486.0));
        assert_eq!((figures("flatTime").len(), figures("nSolutions")), (1, vec![&solutions.into()]));
    }
}

#[test]
fn flatten_writes_what_minizinc_then_solves_and_prints() {
    let sandbox = queens();
    let call = "flatten --solver cbc queens.mzn max.mzn -Dn=6";
    assert_eq!(sandbox.semtype(&format!("{call} -o q.fzn --ozn q.ozn")).ok(), "");
    assert_eq!(mip::binaries(&sandbox.read("q.fzn")), 36);
    assert_eq!(mip::binaries(&sandbox.semtype(&format!("{call} --no-identify")).ok()), 108);
    let raw = run(&mut sandbox.enter(minizinc(), "--solver cbc q.fzn"), "").ok();
    let printed = run(&mut sandbox.enter(minizinc(), "--ozn-file q.ozn"), &raw).ok();
    assert_eq!(printed, "q = [2, 4, 6, 1, 3, 5];\n----------\n==========\n");

    let before = sandbox.read("q.fzn");
    sandbox.semtype("flatten --solver cbc queens.mzn -o q.fzn").fails(1, &["queens.mzn:2"]);
    assert_eq!(sandbox.read("q.fzn"), before);
    sandbox.assert_nothing_is_left();
}
