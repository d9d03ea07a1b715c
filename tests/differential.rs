//! `solve` and the plugin against `minizinc` itself, on models without types: the same call must print the same,
//! write the same files and end with the same status.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::process::Command;

use common::{Run, release, root, run};
use sandbox::{Sandbox, json_lines};
use serde_json::{Value, json};

const NOTE: &str = "note: the FlatZinc pass is left out";
const PREFERENCES: &str = "home/.minizinc/Preferences.json";

/// A program of its own, a built-in solver, and one that MiniZinc loads from a library.
const BACKENDS: [(&str, &str); 3] =
    [("gecode", "org.gecode.gecode"), ("cbc", "org.minizinc.mip.coin-bc"), ("highs", "org.minizinc.mip.highs")];

/// Every model has one solution or one optimum, so that the pass cannot change what is printed.
#[rustfmt::skip]
const FILES: &[(&str, &str)] = &[
    ("m.mzn", "int: n; var 0..9: x; var 0..9: y; constraint x + y <= n /\\ y >= 1; solve maximize 2 * x + y;"),
    ("n.dzn", "n = 3;"),
    ("n.json", r#"{"n": 5}"#),
    ("one.mzn", "var 0..9: x; var 0..9: y; constraint x + y = 5 /\\ x - y = 1;"),
    ("none.mzn", "array[1..3] of var 0..1: x; constraint 2 * sum(x) = 3 + 2 * x[1] - 4 * x[2]; solve maximize x[1];"),
    ("dice.mzn", "int: cap = uniform(1, 1000000); var 0..2000000: x; constraint x <= cap; solve maximize x;"),
    ("warns.mzn", "var 0..5: x; constraint trace(\"traced\\n\", x < 4 \\/ 1 div 0 = x); solve maximize x;"),
    ("notes.mzn", "annotation note; enum E = {a, b}; annotation tag(E: e, array[1..2] of var 0..5: v, 0.0..1.0: w, ann: more);
        function ann: mark(set of int: s); var 0..5: x :: note; var 0..5: y :: tag(b, [x, x], 0.5, note);
        constraint x + y <= 7; solve :: mark(1..2) maximize 2 * x + y;"),
    ("goals.mzn", "include \"experimental.mzn\"; var 0..5: x; var 0..5: y; constraint x + y = 5 /\\ x - y = 1;
        solve :: goal_hierarchy([int_max_goal(x)]) satisfy;"),
    ("lacks.mzn", "predicate nowhere(var int: x); var 0..5: x; constraint trace(\"traced\\n\", nowhere(x));"),
    ("status.mzn", "var 1..2: x; solve maximize x; output [\"=====ERROR=====\\n\"];"),
    ("first.mzn", "include \"part.mzn\"; var 1..2: x; solve maximize x; output [\"first \"];"),
    ("part.mzn", "output [\"part \"];"),
    ("paths.mzn", "include \"lib/path.mzn\"; var 1..2: x; solve maximize x; output [(file_path()), \" \\(inner)\\n\"];"),
    ("lib/path.mzn", "string: inner = file_path();"),
    ("second.mzn", "output [\"second \"];"),
    ("third.mzn", "output [\"third \"];"),
    ("flat.fzn", "var 1..4: x :: output_var;\nsolve maximize x;\n"),
    ("uses.mzn", "include \"extra.mzn\"; var 0..9: x; constraint x <= most; solve maximize x;"),
    ("lib/extra.mzn", "int: most = 4;"),
    ("other/extra.mzn", "int: most = 6;"),
    ("rival.mzn", "include \"redefinitions.mzn\"; var 0..9: x; solve maximize x;"),
    ("rival/redefinitions.mzn", "constraint x <= 2;"),
    ("replaces.mzn", "include \"increasing.mzn\"; include \"fzn_increasing_int.mzn\"; array[1..2] of var 0..9: x;
        constraint increasing(x); solve maximize x[1] + x[2];"),
    ("replaced/fzn_increasing_int.mzn", "int: gap = 3; predicate fzn_increasing_int(array[int] of var int: x) = x[1] + gap <= x[2];"),
    ("cfg/n.dzn", "n = 7;"),
    ("cfg/inner.mzn", "include \"extra.mzn\"; int: n; var 0..99: x; constraint x <= most + n; solve maximize x;"),
    ("cfg/inc/extra.mzn", "int: most = 10;"),
    ("cfg/data.mpc", r#"{"data": "n.dzn", "_comment": null, "output-objective": true, "output-time": false}"#),
    ("cfg/all.mpc", r#"{"model": ["inner.mzn"], "search-dir": "inc", "param-file": "data.mpc", "--soln-sep": "NEXT"}"#),
    ("cfg/library.mpc", r#"{"globals-dir": "inc", "-D": "n=1"}"#),
    ("cfg/compile.mpc", r#"{"compile": true, "fzn": "../out", "no-output-ozn": true}"#),
    ("cfg/twice.mpc", r#"{"soln-sep": "A", "time-limit": 60000, "soln-sep": "B", "intermediate": false}"#),
    ("cfg/cycle.mpc", r#"{"param-file": "cycle.mpc"}"#),
    ("cfg/broken.mpc", r#"{"data": "#),
    ("cfg/cuts.mpc", r#"{"backend-flags": "-cuts off"}"#),
    ("cfg/nested.mpc", r#"{"backend-flags": {"-cuts": "off"}}"#),
];

/// Calls that the plugin can take too.
const CALLS: &[&str] = &[
    "m.mzn n.dzn",
    "--model m.mzn -dn.json --output-mode json --output-objective",
    "m.mzn --cmdline-json-data '{\"n\": 4}' --json-stream",
    "m.mzn -Dn=4 --soln-sep NEXT --search-complete-msg END --output-time",
    "m.mzn n.dzn -o out",
    "m.mzn n.dzn -O2 -p 1 -f --time-limit 60000 -t 50000",
    "m.mzn n.dzn --canonicalize",
    "m.mzn n.dzn --keep-paths --ozn out",
    "m.mzn -e",
    "m.mzn --model-interface-only",
    "paths.mzn",
    "paths.mzn --model-interface-only",
    "paths.mzn --model-types-only",
    "none.mzn --unsat-msg NONE",
    "dice.mzn -r 7",
    "notes.mzn",
    "goals.mzn",
    "warns.mzn",
    "status.mzn",
    "first.mzn second.mzn third.mzn",
    "flat.fzn",
    "uses.mzn -I other -I lib",
    "rival.mzn -I rival",
    "replaces.mzn -I replaced",
    "m.mzn cfg/data.mpc",
    "m.mzn --param-file-no-push cfg/data.mpc",
    "--param-file cfg/all.mpc",
    "m.mzn n.dzn cfg/twice.mpc",
    "m.mzn",
];

/// Calls that MiniZinc's driver does not hand to a plugin.
const DIRECT_CALLS: &[&str] = &[
    "-mm.mzn n.dzn",
    "m.mzn n.dzn -n 2 --json-stream",
    "m.mzn n.dzn --frobnicate",
    "m.mzn n.dzn --solver chuffed",
    "m.mzn n.dzn cfg/compile.mpc",
    "m.mzn n.dzn cfg/cycle.mpc",
    "cfg/broken.mpc",
    "one.mzn -a",
    "lacks.mzn --json-stream",
    "--version",
];

/// The calls for which a MIP backend goes without the pass.
const WITHOUT_PASS: [&str; 2] = ["compile.mpc", "cycle.mpc"];

/// What must be the same in two runs. That leaves out times, the driver's blank line, the command line at the head
/// of a FlatZinc file, and the advice after a crash.
fn steady(text: &str) -> Vec<String> {
    let is_own = |line: &str| line.starts_with("% Command line") || line.contains("the solver crashed");
    let lines = text.lines().filter(|line| !line.is_empty() && !is_own(line));
    let is_time = |line: &str| line.contains("time elapsed") || line.contains("Time");
    lines.map(|line| if is_time(line) { line.replace(|c: char| c.is_ascii_digit(), "") } else { line.into() }).collect()
}

struct Bench {
    sandbox: Sandbox,
    version: &'static str,
    differences: Vec<String>,
}

impl Bench {
    fn new(version: &'static str) -> Self {
        Self { sandbox: Sandbox::new(FILES), version, differences: Vec::new() }
    }

    fn with_plugin(self) -> Self {
        run(self.sandbox.command("install-solver --minizinc").arg(release(self.version)), "").ok();
        self
    }

    /// The run, and the file `out` if it wrote one.
    fn observe(&self, mut command: Command) -> (Run, Option<Vec<String>>) {
        let result = run(command.env("MINIZINC", release(self.version)), "");
        let written = std::fs::read_to_string(self.sandbox.path("out")).ok();
        let _ = std::fs::remove_file(self.sandbox.path("out"));
        (result, written.as_deref().map(steady))
    }

    fn minizinc(&self, call: &str) -> (Run, Option<Vec<String>>) {
        self.observe(self.sandbox.enter(Command::new(release(self.version)), call))
    }

    /// Compares `solve`, and the plugin if one is named, with MiniZinc. Gives what MiniZinc printed.
    fn compare(&mut self, solver: &str, plugin: Option<&str>, call: &str) -> String {
        let (expected, expected_file) = self.minizinc(&format!("--solver {solver} {call}"));
        let mut runs = vec![("solve", self.observe(self.sandbox.command(&format!("solve --solver {solver} {call}"))))];
        runs.extend(plugin.map(|plugin| ("plugin", self.minizinc(&format!("--solver {plugin} {call}")))));
        for (name, (found, file)) in runs {
            // The driver's own status is always 0.
            let is_same_end = match (name, expected.code) {
                ("plugin", Some(1)) => found.stdout.contains("ERROR"),
                _ => found.code == expected.code && steady(&found.stdout) == steady(&expected.stdout),
            };
            let is_mip = solver != "gecode";
            let needs_note = is_mip && (self.version == "2.10" || WITHOUT_PASS.iter().any(|word| call.contains(word)));
            let messages = |run: &Run| ["traced", "Warning", "Error"].map(|word| run.stderr.matches(word).count());
            let has_same_messages = needs_note || messages(&found) == messages(&expected);
            if !is_same_end || !has_same_messages || file != expected_file || found.stderr.contains(NOTE) != needs_note
            {
                let show = |run: &Run| format!("status {:?}\n{}{}", run.code, run.stdout, run.stderr);
                let (expected, found) = (show(&expected), show(&found));
                self.differences.push(format!("== {solver} {call}\n-- minizinc: {expected}-- {name}: {found}"));
            }
        }
        expected.stdout
    }

    #[track_caller]
    fn finish(self) {
        assert!(self.differences.is_empty(), "{}", self.differences.join("\n"));
        self.sandbox.assert_nothing_is_left();
    }
}

fn compare_calls(solver: &str) {
    let mut bench = Bench::new("2.9").with_plugin();
    let plugin = format!("semtype-{solver}");
    for call in CALLS {
        let printed = bench.compare(solver, Some(&plugin), call);
        assert!(!printed.is_empty() || ["-o out", "-e", "m.mzn"].iter().any(|end| call.ends_with(end)), "{call}");
    }
    for call in DIRECT_CALLS {
        bench.compare(solver, None, call);
    }
    bench.compare(solver, None, &format!("m.mzn n.dzn --solver {solver}"));
    bench.finish();
}

#[test]
fn flags_and_parameter_files_on_a_cp_backend() {
    compare_calls("gecode");
}

#[test]
fn flags_and_parameter_files_on_a_mip_backend() {
    compare_calls("cbc");
}

#[test]
fn the_pass_keeps_the_meaning_of_flags_on_the_other_releases() {
    for (version, solver, calls) in [
        ("2.6", "gecode -G linear", &["notes.mzn", "dice.mzn -r 7", "cfg/all.mpc", "one.mzn -a --canonicalize"][..]),
        ("2.10", "highs", &["notes.mzn", "dice.mzn -r 7 --json-stream"]),
    ] {
        let mut bench = Bench::new(version);
        for call in calls {
            assert_ne!(bench.compare(solver, None, call), "");
        }
        bench.finish();
    }
}

/// The same text with spaces in place of each annotation, so that all else keeps its column.
fn blanked(model: &str) -> String {
    let mut plain = model.to_owned();
    while let Some(start) = plain.find(":: ") {
        let end = start + plain[start..].find("\")").expect("the end of the annotation") + 2;
        plain.replace_range(start..end, &" ".repeat(end - start));
    }
    plain
}

#[test]
fn an_annotated_model_is_described_and_blamed_as_it_is_written() {
    let bench = Bench::new("2.9");
    let views = "include \"part.mzn\"; string: s = \"é\"; array[1..2] of var 1..2: x :: semtype(\"which job does(worker)\"); \
                 array[1..2] of var 1..2: w :: semtype(\"which worker does(job)\");";
    let either = "(x[1] + x[2] <= 2 \\/ w[1] > size) :: relax(\"convhull\")";
    let channel = "array[1..2] of var 1..2: x; array[1..2] of var 1..2: w; \
                   constraint forall(i, j in 1..2)(x[i] = j <-> w[j] = i);";
    for (model, flags, word) in [
        (format!("{views} int: size; constraint {either};"), "--model-interface-only", "part.mzn"),
        (format!("{views} int: size; constraint {either};"), "--model-types-only", "size"),
        (format!("{views} constraint {either};"), "", "size"),
        (format!("{views} constraint {either};"), "--json-stream", "firstColumn"),
        (format!("{views} int: size = 1; constraint {either}; constraint x[1] < s + 1;"), "", "operator"),
        (
            format!(
                "{views} constraint (x[1] * x[2] = 4 \\/ x[1] * w[1] = 4 \\/ x[1] = 2) :: relax(\"bigm\"); output [\"done\"];"
            ),
            "--disable-warnings",
            "done",
        ),
        (format!("{channel} constraint x[1] = 1 \\/ 1 div 0 = x[2];"), "--auto", "undefined"),
    ] {
        bench.sandbox.write("typed.mzn", blanked(&model));
        let expected = bench.minizinc(&format!("--solver gecode typed.mzn {}", flags.replace("--auto", ""))).0;
        bench.sandbox.write("typed.mzn", &model);
        let found = bench.observe(bench.sandbox.command(&format!("solve --solver gecode typed.mzn {flags}"))).0;
        let folder = format!("{}/", bench.sandbox.path("").canonicalize().expect("a folder").display());
        let [expected, found] = [expected, found].map(|run| (run.stdout + &run.stderr).replace(&folder, ""));
        assert!(expected.contains(word), "{expected}");
        assert_eq!(found, expected, "{model}");
    }
}

#[test]
fn a_stack_overflow_and_the_end_of_a_file_have_the_users_places() {
    let sandbox = Sandbox::new(&[
        ("deep.mzn", "var 0..1: x;\nfunction var int: f(var int: a) = f(a + 1) + 1;\nconstraint f(x) > 0;"),
        ("open.mzn", "/***\n***/\n"),
    ]);
    sandbox.add_program("shallow", &format!("ulimit -s 4096; exec '{}' \"$@\"", release("2.9").display()));
    sandbox.semtype("solve --minizinc ./shallow --solver gecode deep.mzn").fails(1, &["f at deep.mzn:2."]);
    sandbox.semtype("solve --solver gecode open.mzn").fails(1, &["open.mzn:2.5"]);
}

#[test]
fn preferences_are_applied_once() {
    let mut bench = Bench::new("2.9").with_plugin();
    for (defaults, call) in [
        (&[["--soln-sep", "NEXT"], ["--output-time", ""], ["-Dn=3", ""]][..], "m.mzn"),
        (&[["--search-dir", "lib"], ["-o", "out"], ["--search-complete-msg", "END"]], "uses.mzn"),
        (&[["--time-limit", "120000"]], "one.mzn"),
    ] {
        for (solver, id) in BACKENDS {
            let rows: Vec<Value> = defaults.iter().map(|[flag, value]| json!([id, flag, value])).collect();
            bench.sandbox.write(PREFERENCES, json!({"solverDefaults": rows}).to_string());
            bench.compare(solver, Some(&format!("semtype-{solver}")), call);
        }
    }
    bench.sandbox.write(PREFERENCES, r#"{"solverDefaults": [["org.mzn-semtype.semtype-cbc", "--soln-sep", "NEXT"]]}"#);
    assert_eq!(steady(&bench.minizinc("--solver semtype-cbc one.mzn").0.ok()), ["x = 3;", "y = 2;", "NEXT"]);
    bench.finish();
}

#[test]
fn includes_are_found_in_the_solvers_own_library() {
    let mut bench = Bench::new("2.9").with_plugin();
    assert!(bench.compare("gecode", Some("semtype-gecode"), "uses.mzn -G ./lib -I other").starts_with("x = 4;"));
    assert!(bench.compare("gecode", Some("semtype-gecode"), "cfg/inner.mzn cfg/library.mpc").starts_with("x = 11;"));
    let own = json!({"id": "org.minizinc.mip.coin-bc", "name": "own", "version": "1", "mznlib": "lib"});
    bench.sandbox.write("own.msc", own.to_string());
    assert!(bench.compare("own.msc", None, "uses.mzn").starts_with("x = 4;"));
    bench.finish();
}

#[test]
fn a_backends_own_flags_reach_it() {
    let bench = Bench::new("2.9").with_plugin();
    for flags in ["--backend-flags '-cuts off'", "--solver-flags '-cuts off'", "cfg/cuts.mpc", "cfg/nested.mpc"] {
        let call = format!("m.mzn n.dzn -v {flags}");
        let direct = bench.sandbox.semtype(&format!("solve --solver cbc {call}"));
        for result in [direct, bench.minizinc(&format!("--solver semtype-cbc {call}")).0] {
            assert!(result.stderr.contains("-cuts off") && !result.stderr.contains(NOTE), "{call}: {}", result.stderr);
            assert!(result.ok().contains("x = 2;"));
        }
    }
}

#[test]
fn statistics_are_those_of_one_run_and_valid_json() {
    let mut bench = Bench::new("2.9");
    for call in ["none.mzn -s --json-stream", "m.mzn n.dzn --solver-statistics --json-stream"] {
        let shape = |output: String| -> Vec<(Value, Vec<String>)> {
            let names = |message: &Value| message["statistics"].as_object().map(|it| it.keys().cloned().collect());
            json_lines(&output).iter().map(|it| (it["type"].clone(), names(it).unwrap_or_default())).collect()
        };
        let found = bench.sandbox.semtype(&format!("solve --solver highs {call}")).ok();
        assert_eq!(shape(found), shape(bench.minizinc(&format!("--solver highs {call}")).0.ok()), "{call}");
    }
    bench.compare("highs", None, "m.mzn n.dzn -s --no-output-comments");
    bench.compare("highs", None, "m.mzn n.dzn --json-stream --highs-solver nonsense");
    bench.finish();
}

#[test]
fn the_backend_gets_the_annotations() {
    let sandbox = Sandbox::new(FILES);
    sandbox.add_solver("spy", "for last; do :; done; cp \"$last\" \"$HOME/seen.fzn\"; echo =====UNKNOWN=====");
    for (model, annotations) in
        [("notes.mzn", &["note", "tag(2,", "mark(1..2)"][..]), ("goals.mzn", &["int_max_goal("])]
    {
        assert_eq!(sandbox.semtype(&format!("solve --solver spy -G linear {model}")).stderr, "");
        let seen = sandbox.read("home/seen.fzn");
        assert!(annotations.iter().all(|annotation| seen.contains(annotation)), "{seen}");
    }
}

#[test]
fn json_flatzinc_is_written_with_a_note_and_solved_with_the_pass() {
    let sandbox = Sandbox::new(FILES);
    sandbox.add_solver("spy", "for last; do :; done; cp \"$last\" \"$HOME/seen\"; echo =====UNKNOWN=====");
    let file = "home/.minizinc/solvers/spy.msc";
    sandbox.write(file, sandbox.read(file).replacen('{', r#"{"inputType": "JSON", "mznlib": "-Glinear", "#, 1));
    let queens = ["plain.mzn", "reference.json"].map(|name| sandbox::suite_file(format!("queens/{name}"))).join(" ");
    let [merged, apart] = ["", "--no-identify"].map(|flag| {
        assert_eq!(sandbox.semtype(&format!("solve --solver spy {queens} {flag}")).stderr, "");
        let seen: Value = serde_json::from_str(&sandbox.read("home/seen")).expect("JSON");
        seen["variables"].as_object().expect("variables").len()
    });
    assert!(2 * merged < apart, "{merged} of {apart}");

    let result = sandbox.semtype("flatten --solver cbc m.mzn n.dzn --fzn-format json");
    assert_eq!(result.stderr, format!("{NOTE}: it does not read FlatZinc in JSON\n"));
    assert!(serde_json::from_str::<Value>(&result.ok()).is_ok_and(|flat| flat["constraints"].is_array()));
}

#[test]
fn endings_in_capitals_are_read() {
    let sandbox = Sandbox::new(&[("M.MZN", FILES[0].1), ("N.DZN", "n = 3;"), ("N.JSON", "{\"n\": 3}"), ("m.txt", "")]);
    for call in ["gecode M.MZN N.DZN", "cbc M.MZN -d N.JSON"] {
        assert_eq!(sandbox.semtype(&format!("solve --solver {call}")).ok(), "x = 2;\ny = 1;\n----------\n==========\n");
    }
    sandbox.semtype("solve --solver gecode m.txt").fails(2, &["`m.txt` does not end in .mzn"]);
}

#[test]
fn a_configuration_that_release_0_1_installed_keeps_working() {
    let bench = Bench::new("2.9");
    let text = std::fs::read(root().join("tests/released/semtype-gecode.msc")).expect("the configuration");
    let mut configuration: Value = serde_json::from_slice(&text).expect("JSON");
    configuration["executable"][0] = env!("CARGO_BIN_EXE_mzn-semtype").into();
    bench.sandbox.write("home/.minizinc/solvers/semtype-gecode.msc", configuration.to_string());
    bench.sandbox.write("typed.mzn", sandbox::PERMUTATION);
    let solve = |call: &str| bench.minizinc(&format!("--solver semtype-gecode {call}")).0.ok();
    assert_eq!(common::solution_set(&solve("typed.mzn n.dzn -a -G linear")).len(), 6);
    assert_eq!(common::solution_set(&solve("typed.mzn n.dzn -a --unlink job")).len(), 27 * 27);
    assert!(solve("m.mzn cfg/data.mpc").starts_with("x = 6;"));
    assert_eq!(steady(&solve("dice.mzn --backend-flags '-r 7'")), steady(&solve("dice.mzn -r 7")));
}
