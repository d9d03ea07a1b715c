//! Races, with solvers that are shell scripts and with real ones.
#![cfg(target_os = "linux")]

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use common::{minizinc, run};
use sandbox::{Sandbox, json_lines, stop};

const HANG: &str = "trap '' INT TERM; touch $HOME/hangs; while :; do sleep 0.1; done";

/// The scripts of `first` and `second` have `say N` for a solution, `post NAME` to leave a mark, and `await NAME`.
fn with_solvers(first: &str, second: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[("model.mzn", "var 0..99: b; solve minimize b;")]);
    let words = r#"say() { echo "b = $1;"; echo ----------; }; post() { sleep 0.3; touch "$HOME/$1"; }
        await() { until [ -e "$HOME/$1" ]; do sleep 0.02; done; }"#;
    for (name, script) in [("first", first), ("second", second)] {
        sandbox.add_solver(name, &format!("{words}\n{script}"));
        let file = format!("home/.minizinc/solvers/{name}.msc");
        sandbox.write(&file, sandbox.read(&file).replacen('{', r#"{"stdFlags": ["-a", "-s"], "#, 1));
    }
    sandbox
}

fn race(first: &str, second: &str, flags: &str) -> common::Run {
    let sandbox = with_solvers(first, second);
    let result = sandbox.semtype(&format!("solve --jobs 2 --solver first+second model.mzn {flags}"));
    sandbox.assert_nothing_is_left();
    result
}

fn solutions(values: &[i32]) -> String {
    values.iter().map(|it| format!("b = {it};\n----------\n")).collect()
}

#[test]
fn each_solution_is_better_than_the_last() {
    let (first, second) = (
        format!("say 9; post a; await b; say 8; say 5; post c; {HANG}"),
        "await a; say 9; say 7; post b; await c; say 6; say 2; echo ==========",
    );
    assert_eq!(race(&first, second, "-i").ok(), solutions(&[9, 7, 5, 2]) + "==========\n");
    assert_eq!(race(&first, second, "").ok(), solutions(&[2]) + "==========\n");
    let messages = json_lines(&race(&first, second, "-a -s --json-stream").ok());
    let figure = |name: &str| messages.iter().find_map(|it| it["statistics"].get(name)).cloned();
    assert_eq!(messages.iter().filter(|it| it["type"] == "solution").count(), 4);
    assert_eq!(
        [figure("nSolutions"), figure("raceWinner"), figure("raceObjective1")],
        [4.into(), "second".into(), 5.into()].map(Some)
    );
    assert_eq!(messages.iter().filter(|it| it["statistics"].get("flatTime").is_some()).count(), 1);
}

#[test]
fn an_entrant_that_crashes_or_hangs_drops_out() {
    let (sound, proved) = ("sleep 0.5; say 3; echo ==========", solutions(&[3]) + "==========\n");
    for broken in
        ["kill -SEGV $$", "echo no >&2; exit 1", "echo =====ERROR=====", "say 8; kill -KILL $$", "exit 0", HANG]
    {
        for result in [race(broken, sound, ""), race(sound, broken, "")] {
            assert_eq!((result.stderr.clone(), result.ok()), (String::new(), proved.clone()), "{broken}");
        }
    }
    assert_eq!(race("say 3; kill -KILL $$", "sleep 0.5; say 4", "").ok(), solutions(&[3]));
}

#[test]
fn the_run_fails_only_if_all_do_and_then_as_the_first() {
    let result =
        race("sleep 0.3; echo first fault >&2; exit 1", "echo second fault >&2; exit 1", "").fails(1, &["first fault"]);
    assert_eq!((result.stdout.as_str(), result.stderr.contains("second")), ("=====ERROR=====\n", false));
    let sandbox = with_solvers("", "");
    sandbox.write("model.mzn", "int: n; var 0..n: b;");
    let result = sandbox.semtype("solve --solver first+second model.mzn").fails(1, &["model.mzn:1"]);
    assert_eq!(result.stderr.matches("must be defined").count(), 1);
}

#[test]
fn a_false_proof_is_dropped_with_a_warning() {
    for lie in ["say 6; echo ==========", "echo =====UNSATISFIABLE====="] {
        let result = race(
            &format!("touch $HOME/c; await a; {lie}; touch $HOME/b"),
            "await c; say 4; post a; await b; sleep 0.3; say 3; echo ==========",
            "",
        );
        assert!(
            result.stderr.contains("a proof by first is dropped, since second has a solution with objective 4"),
            "{}",
            result.stderr
        );
        assert_eq!(result.ok(), solutions(&[3]) + "==========\n");
        assert_eq!(race(&format!("touch $HOME/c; await a; {lie}"), "await c; say 4; post a", "").ok(), solutions(&[4]));
    }
}

#[test]
fn a_bound_that_meets_the_solution_of_another_ends_the_run() {
    let bound =
        |value: &str| format!("await a; say 9; echo %%%mzn-stat: objectiveBound={value}; echo %%%mzn-stat-end; {HANG}");
    let finder = format!("say 4; post a; {HANG}");
    assert_eq!(race(&bound("3.2"), &finder, "").ok(), solutions(&[4]) + "==========\n");
    for value in ["3.0000001", "5", "nan"] {
        assert_eq!(race(&bound(value), &finder, "--time-limit 2000").ok(), solutions(&[4]), "{value}");
    }
}

#[test]
fn an_entrant_that_starts_late_prints_only_what_beats_the_best_solution() {
    let late = |second: &str| race("say 4; exit 1", &format!("{second}; echo =========="), "--jobs 1 -a").ok();
    assert_eq!(late("say 7; say 4"), solutions(&[4]) + "==========\n");
    assert_eq!(late("say 7; say 3"), solutions(&[4, 3]) + "==========\n");
}

#[test]
fn two_that_end_together_give_one_answer() {
    for _ in 0..5 {
        let script = |own: &str, other: &str| {
            format!("touch $HOME/{own}; until [ -e $HOME/{other} ]; do :; done; say 3; echo ==========")
        };
        assert_eq!(race(&script("a", "b"), &script("b", "a"), "-a").ok(), solutions(&[3]) + "==========\n");
    }
}

#[test]
fn at_the_limit_the_best_solution_of_any_entrant_is_printed() {
    assert_eq!(race(&format!("say 7; {HANG}"), &format!("say 5; {HANG}"), "--time-limit 2000").ok(), solutions(&[5]));
    assert_eq!(race(HANG, HANG, "--time-limit 500").ok(), "=====UNKNOWN=====\n");
    assert_eq!(race(HANG, HANG, "--time-limit 1").ok(), "=====UNKNOWN=====\n");
}

#[test]
fn a_signal_or_a_closed_pipe_leaves_nothing() {
    let start = |sandbox: &Sandbox, flags: &str| {
        let mut command = sandbox.command(&format!("solve --jobs 2 --solver first+second model.mzn {flags}"));
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("a run");
        sandbox::wait_until("both solutions", || sandbox.path("home/hangs").exists());
        child
    };
    let scripts = || with_solvers("say 7; post a; sleep 600", &format!("await a; say 5; sleep 0.3; {HANG}"));
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let sandbox = scripts();
        let mut child = start(&sandbox, "");
        assert_eq!(stop(&mut child, signal).signal(), Some(signal));
        assert_eq!(std::io::read_to_string(child.stdout.take().expect("a pipe")).expect("text"), solutions(&[5]));
        sandbox.assert_nothing_is_left();
    }
    let sandbox = scripts();
    let mut child = start(&sandbox, "-a");
    let first = BufReader::new(child.stdout.take().expect("a pipe")).lines().next();
    assert_eq!(first.expect("a line").expect("text"), "b = 7;");
    assert!(sandbox::finish(&mut child).success());
    sandbox.assert_nothing_is_left();
}

#[test]
fn each_warning_comes_once_and_one_entrant_lists_the_solutions() {
    let model = "array[1..2] of var 1..2: x; constraint x[3] = 1 \\/ x[1] < x[2] \\/ trace(\"seen\\n\", x[1] > x[2]);";
    let sandbox = Sandbox::new(&[("model.mzn", model)]);
    for flags in ["", "-a", "-n 2"] {
        let result = sandbox.semtype(&format!("solve --auto --jobs 2 --solver gecode+chuffed+cbc model.mzn {flags}"));
        assert_eq!(["Warning", "seen"].map(|it| result.stderr.matches(it).count()), [1, 1], "{}", result.stderr);
        assert_eq!(result.ok().matches("----------").count(), if flags.is_empty() { 1 } else { 2 }, "{flags}");
    }
}

#[test]
fn a_flag_goes_to_the_backends_that_take_it() {
    let sandbox = with_solvers("", "");
    let result = sandbox.semtype("solve --jobs 1 --solver chuffed+highs model.mzn --relGap 0 -p 1 -r 3");
    assert_eq!(result.ok(), solutions(&[0]) + "==========\n");
    sandbox.semtype("solve --solver chuffed+highs model.mzn --no-such-flag").fails(1, &["--no-such-flag"]);
    sandbox.semtype("solve --solver chuffed+hihgs model.mzn").fails(2, &["did you mean `highs`"]);
    sandbox.semtype("solve --solver chuffed+ model.mzn").fails(2, &["no solver `chuffed+`"]);
    sandbox.semtype("solve --solver chuffed --jobs 0 model.mzn").fails(2, &["--jobs"]);
}

#[test]
fn hybrid_gives_floats_and_large_integers_to_a_backend_that_has_them() {
    let sandbox = Sandbox::new(&[
        ("floats.mzn", "var 0.0..9.0: x; constraint 2 * x <= 3; solve maximize x;"),
        ("wide.mzn", "var int: x; var 0..3: y; constraint x <= 300000000 * y; solve maximize x;"),
    ]);
    sandbox.semtype("install-solver").ok();
    for (model, expected) in [("floats.mzn", "x = 1.5;\n"), ("wide.mzn", "x = 900000000;\ny = 3;\n")] {
        let own = sandbox.command(&format!("solve --jobs 1 --solver hybrid {model}"));
        for mut command in [own, sandbox.enter(minizinc(), &format!("--solver semtype-hybrid --jobs 2 {model}"))] {
            assert_eq!(run(&mut command, "").ok().trim_end(), format!("{expected}----------\n=========="));
        }
    }
}

#[test]
fn hybrid_lets_chuffed_open_on_a_model_with_a_search_and_then_makes_room_for_mip() {
    let pigeons = "array[1..30, 1..29] of var 0..1: x; constraint forall(i in 1..30)(sum(x[i, ..]) = 1);
        constraint forall(j in 1..29)(sum(x[.., j]) <= 1); solve :: int_search(x, input_order, indomain_min) minimize x[1, 1];";
    let sandbox = Sandbox::new(&[
        ("pigeons.mzn", pigeons),
        ("searched.mzn", "var 0..9: b; solve :: int_search([b], input_order, indomain_max) minimize b;"),
        ("free.mzn", "var 0..9: b; solve minimize b;"),
    ]);
    sandbox.add_solver("cp-sat", "echo \"$@\" >\"$HOME/flags\"; while :; do sleep 0.1; done");
    let file = "home/.minizinc/solvers/cp-sat.msc";
    sandbox.write(file, sandbox.read(file).replacen('{', r#"{"stdFlags": ["-a", "-f", "-p"], "#, 1));
    let solve = |arguments: &str| sandbox.semtype(&format!("solve --jobs 2 --solver hybrid -s {arguments}")).ok();
    assert!(solve("--auto searched.mzn").contains("raceWinner=\"chuffed\""));
    assert!(solve("--auto free.mzn").contains("raceWinner=\"highs\""));
    for (flags, threads) in [("", "-p 2"), ("-p 3", "-p 3")] {
        let printed = solve(&format!("pigeons.mzn {flags}"));
        assert!(printed.contains("UNSATISFIABLE") && printed.contains("raceWinner=\"highs\""), "{printed}");
        assert!(sandbox.read("home/flags").contains(threads));
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn bench_runs_a_race() {
    let sandbox = with_solvers("", "");
    sandbox.semtype("bench model.mzn --solver chuffed+highs,hybrid --variant plain,auto").ok();
    let records = json_lines(&sandbox.read("bench-results.jsonl"));
    assert_eq!(records.len(), 4);
    assert!(records.iter().all(|it| it["status"] == "optimal" && it["objective"] == 0.0), "{records:?}");
}
