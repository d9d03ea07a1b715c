//! `install-solver`, and annotated models through MiniZinc's own driver and its Python package.

mod common;
#[path = "common/sandbox.rs"]
mod sandbox;

use std::process::{Command, Stdio};

use common::{Run, release, run, solution_set};
use sandbox::{PERMUTATION, PIGEONS, Sandbox, json_lines, stop};

const SOLVERS: &str = "home/.minizinc/solvers";
const RELEASES: [&str; 2] = ["2.6", "2.9"];

fn installed(version: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[
        ("model.mzn", PERMUTATION),
        ("three.dzn", "n = 3;"),
        ("best.mzn", &format!("{PERMUTATION}solve maximize sum(i in 1..n)(job[i] * (n - i));")),
        ("pigeons.mzn", PIGEONS),
        ("misspelt.mzn", "\narray[1..2] of var 1..2: x :: semtype(\"wich job assign(worker)\");"),
        ("undefined.mzn", &format!("{PERMUTATION}constraint nobody > 0;")),
    ]);
    run(sandbox.command("install-solver --minizinc").arg(release(version)), "").ok();
    sandbox
}

fn drive(sandbox: &Sandbox, version: &str, arguments: &str) -> Run {
    run(&mut sandbox.enter(Command::new(release(version)), arguments), "")
}

#[test]
fn every_backend_gets_a_configuration_that_solves() {
    let sandbox = installed("2.9");
    for solver in ["gecode", "chuffed", "cbc", "highs"] {
        let output = drive(&sandbox, "2.9", &format!("--solver semtype-{solver} best.mzn three.dzn")).ok();
        assert!(
            output.starts_with("job = [3, 2, 1];\nworker = [3, 2, 1];\n----------\n=========="),
            "{solver}: {output}"
        );
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn backends_whose_ids_end_alike_get_a_configuration_each() {
    let sandbox = Sandbox::new(&[("model.mzn", "var 1..9: x;")]);
    for (value, id) in ["com.example.sat", "org.example.sat", "org.other.SAT"].into_iter().enumerate() {
        sandbox.add_program(id, &format!("echo 'x = {};'; echo ----------", value + 1));
        let configuration = serde_json::json!({"id": id, "name": id, "version": "1.0", "executable": sandbox.path(id)});
        sandbox.write(&format!("{SOLVERS}/{id}.msc"), configuration.to_string());
    }
    sandbox.semtype("install-solver").ok();
    let solve = |name: &str| drive(&sandbox, "2.9", &format!("--solver {name} model.mzn")).ok().trim().to_owned();
    let files = sandbox.list(SOLVERS);
    let names = files.iter().filter_map(|file| file.strip_suffix(".msc"));
    let ours = names.filter(|name| name.starts_with("semtype-") && name.to_lowercase().ends_with("sat"));
    let mut answers: Vec<String> = ours.map(solve).collect();
    answers.sort();
    assert_eq!(answers, [1, 2, 3].map(|value| format!("x = {value};\n----------")), "{files:?}");
    assert_eq!(solve("semtype-sat"), solve("sat"));
}

#[test]
fn the_backends_names_and_tags_keep_their_meaning() {
    for (version, names) in [("2.6", &["gecode", "cp"][..]), ("2.9", &["gecode", "chuffed", "cbc", "coin-bc", "mip"])] {
        let (with, without) = (installed(version), Sandbox::new(&[]));
        for name in names {
            let chosen = |sandbox| drive(sandbox, version, &format!("--solver-json {name}")).ok();
            assert_eq!(chosen(&with), chosen(&without));
        }
    }
}

#[test]
fn all_solutions_data_and_statistics_get_through_the_driver() {
    for version in RELEASES {
        let sandbox = installed(version);
        let solve = |flags: &str| drive(&sandbox, version, &format!("--solver semtype-gecode model.mzn {flags}")).ok();
        assert_eq!(solution_set(&solve("three.dzn -a")).len(), 6);
        assert_eq!(solution_set(&solve("-D n=4 --all-solutions")).len(), 24);
        assert_eq!(solve("three.dzn -n 2").matches("----------").count(), 2);
        assert!(solve("three.dzn -s").contains("%%%mzn-stat: nodes="));
        let messages = json_lines(&solve("three.dzn -a --json-stream --output-mode json"));
        assert_eq!(messages.iter().filter(|message| message["output"]["json"]["job"].is_array()).count(), 6);
        // The IDE passes its settings in a parameter file.
        sandbox.write("ide.mpc", r#"{"solver": "org.mzn-semtype.semtype-gecode", "all-satisfaction": true}"#);
        assert_eq!(solution_set(&drive(&sandbox, version, "--param-file ide.mpc model.mzn three.dzn").ok()).len(), 6);
    }
}

#[test]
fn the_seed_takes_effect() {
    for version in RELEASES {
        let sandbox = installed(version);
        sandbox.write("dice.mzn", "var 1..1000000: x; solve :: int_search([x], input_order, indomain_random) satisfy;");
        let throw = |seed: u32| drive(&sandbox, version, &format!("--solver semtype-gecode dice.mzn -r {seed}")).ok();
        assert_eq!(throw(1), throw(1));
        assert_ne!(throw(1), throw(2));
    }
}

#[test]
fn a_time_limit_or_an_interrupt_ends_the_solver() {
    for version in RELEASES {
        let sandbox = installed(version);
        for flag in ["--time-limit", "--mzn-time-limit"] {
            let output = drive(&sandbox, version, &format!("--solver semtype-gecode pigeons.mzn {flag} 700")).ok();
            assert_eq!(output.trim(), "=====UNKNOWN=====");
            sandbox.assert_nothing_is_left();
        }
        let mut driver = sandbox.enter(Command::new(release(version)), "--solver semtype-gecode pigeons.mzn");
        let mut child = driver.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("the driver");
        sandbox.wait_for_process("fzn-gecode");
        stop(&mut child, libc::SIGINT);
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn an_error_is_printed_with_its_place_and_the_error_status() {
    for version in RELEASES {
        let sandbox = installed(version);
        for (files, place) in [("misspelt.mzn", "misspelt.mzn:2"), ("undefined.mzn three.dzn", "undefined.mzn:5")] {
            let result = drive(&sandbox, version, &format!("--solver semtype-gecode {files}"));
            assert_eq!(result.stdout.trim(), "=====ERROR=====");
            assert!(result.stderr.contains(place), "{}", result.stderr);
        }
    }
}

#[test]
fn the_installed_declarations_pass_a_model_check_but_no_run_without_the_rewrite() {
    let sandbox = installed("2.9");
    let call = format!("--solver gecode -I {SOLVERS}/mzn-semtype model.mzn");
    drive(&sandbox, "2.9", &format!("{call} --model-check-only")).ok();
    drive(&sandbox, "2.9", &format!("{call} three.dzn")).fails(1, &["must be rewritten"]);
    drive(&sandbox, "2.9", "--solver semtype-gecode model.mzn --model-check-only").ok();
}

#[test]
fn uninstall_removes_just_the_installed_files() {
    let sandbox = installed("2.9");
    let ours = sandbox.read(&format!("{SOLVERS}/semtype-gecode.msc"));
    sandbox.write(&format!("{SOLVERS}/my-copy.msc"), &ours);
    sandbox.add_solver("mine", "true");
    sandbox.semtype("install-solver").ok();
    sandbox.semtype("install-solver --uninstall").ok();
    assert_eq!(sandbox.list(SOLVERS), ["mine.msc", "my-copy.msc"]);
    assert!(sandbox.semtype("install-solver --uninstall").ok().contains("nothing is installed"));
}

#[test]
fn a_users_file_of_the_same_name_is_not_overwritten() {
    let sandbox = Sandbox::new(&[]);
    sandbox.add_solver("semtype-gecode", "true");
    sandbox.semtype("install-solver").fails(1, &["semtype-gecode.msc", "not written by this tool"]);
    assert_eq!(sandbox.list(SOLVERS), ["semtype-gecode.msc"]);
}

#[test]
fn the_webassembly_build_is_refused_with_the_form_that_works() {
    let sandbox = Sandbox::new(&[]);
    run(sandbox.command("install-solver --minizinc").arg(release("2.10")), "").fails(1, &["mzn-semtype solve"]);
}

#[test]
fn minizinc_python_runs_annotated_models() {
    let script = r#"
import datetime, minizinc

def instance(solver, file, **data):
    made = minizinc.Instance(minizinc.Solver.lookup(solver), minizinc.Model(file))
    for name, value in data.items():
        made[name] = value
    return made

result = instance("semtype-gecode", "model.mzn", n=3).solve(all_solutions=True)
print(result.status, len({(*one.job, *one.worker) for one in result.solution}), result.statistics["nodes"] > 0)
result = instance("semtype-cbc", "best.mzn", n=3).solve()
print(result.status, result["job"], result["worker"], result.objective)
print(instance("semtype-gecode", "pigeons.mzn").solve(time_limit=datetime.timedelta(seconds=1)).status)
try:
    instance("semtype-gecode", "misspelt.mzn").solve()
except minizinc.MiniZincError as error:
    print("wich" in str(error), error.location.lines[0])
print(minizinc.Solver.lookup("gecode").id)
"#;
    let python = std::env::var_os("MINIZINC_PYTHON").expect("$MINIZINC_PYTHON: use the README's test command");
    let sandbox = installed("2.9");
    let output = run(&mut sandbox.enter(Command::new(python), "-"), script).ok();
    let expected = "ALL_SOLUTIONS 6 True\nOPTIMAL_SOLUTION [3, 2, 1] [3, 2, 1] 8\nUNKNOWN\nTrue 2\norg.gecode.gecode\n";
    assert_eq!(output, expected);
}
