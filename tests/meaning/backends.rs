//! Three backends that Debian's MiniZinc does not bring: SCIP, CP-SAT, and Pumpkin through a configuration of its own.
//! The examples and every sixth case of the property tests run on them, through `solve`.

use std::collections::BTreeSet;
use std::process::Command;

use crate::common::{Run, assert_same_solutions, root, run, semtype, solution_set};

fn provided(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("this test needs ${variable}: use the README's test command"))
}

fn on_scip(source: &str, flags: &[&str]) -> Run {
    run(semtype().args(["solve", "--solver", "scip", "--scip-dll", &provided("SCIP_DLL"), "-"]).args(flags), source)
}

pub fn with_cp_sat(command: &mut Command) -> &mut Command {
    command.env("MZN_SOLVER_PATH", provided("CP_SAT_SOLVERS"))
}

fn on_pumpkin(source: &str, flags: &[&str]) -> Run {
    let file = tempfile::Builder::new().suffix(".msc").tempfile().expect("a temporary file");
    let configuration = serde_json::json!({
        "id": "org.example.pumpkin", "name": "Pumpkin", "version": "0.5.0", "executable": provided("PUMPKIN"),
        "mznlib": root().join("tests/pumpkin"), "stdFlags": ["-a", "-f", "-r", "-s", "-t"],
    });
    std::fs::write(&file, configuration.to_string()).expect("the configuration");
    run(semtype().args(["solve", "-", "--solver"]).arg(file.path()).args(flags), source)
}

#[track_caller]
fn printed(result: Run, source: &str) -> String {
    assert_eq!(result.code, Some(0), "{}{}\n{source}", result.stdout, result.stderr);
    result.stdout
}

/// Pumpkin and CP-SAT list exactly these solutions. SCIP cannot list any, so it must find one of them if there is one.
#[track_caller]
pub fn assert_solutions(source: &str, expected: &BTreeSet<String>) {
    let output = printed(on_pumpkin(source, &["-a", "--time-limit", "120000"]), source);
    // Pumpkin prints its warnings as comments.
    let listed: String = output.split_inclusive('\n').filter(|line| !line.starts_with('%')).collect();
    assert_same_solutions(expected, &solution_set(&listed), &format!("Pumpkin\n{source}"));
    let output =
        printed(run(with_cp_sat(&mut semtype()).args(["solve", "--solver", "cp-sat", "-a", "-"]), source), source);
    assert_same_solutions(expected, &solution_set(&output), &format!("CP-SAT\n{source}"));
    let output = printed(on_scip(source, &[]), source);
    match output.split_once("----------") {
        Some((found, _)) => assert!(expected.contains(found.trim()), "SCIP found\n{found}\n{source}"),
        None => assert!(expected.is_empty() && output.contains("UNSAT"), "SCIP printed\n{output}\n{source}"),
    }
}

#[track_caller]
pub fn optimum_on_scip(source: &str, flags: &[&str]) -> Option<f64> {
    let result = on_scip(source, &[flags, &["--output-mode", "dzn", "--output-objective"]].concat());
    crate::models::objective(&printed(result, source))
}

#[test]
fn scip_solves_a_product_of_floats_and_the_envelope_bounds_it() {
    let source = "var 0.0..4.0: x;\nvar 0.0..4.0: y;\nconstraint x + y <= 5;\n\
                  solve maximize (x * y) :: relax(\"mccormick\");\n";
    let found = |flags: &[&str]| optimum_on_scip(source, flags).expect("an optimum");
    assert!((found(&["-DQuadrFloatSolverConfig=true"]) - 6.25).abs() < 1e-3);
    assert!((found(&["--relaxation"]) - 10.0).abs() < 1e-3);
}

#[test]
fn auto_measures_and_solves_on_both() {
    let plain = std::fs::read_to_string(root().join("examples/tutorial/kilns.mzn")).expect("the example");
    let data = root().join("examples/tutorial/small.dzn").display().to_string();
    assert_eq!(optimum_on_scip(&plain, &["--auto", &data]), Some(187.0));
    assert!(printed(on_pumpkin(&plain, &["--auto", &data]), &plain).ends_with("cost = 187\n----------\n==========\n"));
    let explain = ["explain", "--auto", "--solver", "scip", "--scip-dll", &provided("SCIP_DLL"), "-", &data];
    assert!(run(semtype().args(explain), &plain).ok().contains("LP bound "));
}

#[test]
fn scip_solves_a_hull_with_symmetric_copies() {
    let source = "set of int: N = 0..2; array[N, N] of int: w = array2d(N, N, [1, 0, 1, 0, 0, -1, 0, -1, 1]);
        array[N] of var N: x; array[N] of var 0..2: a; var bool: b;
        constraint forall(i in 1..2, j in N where i != j)(x[i] = j -> sum(k in N where k != i)(w[k, j] * a[k]) >= a[j])
          :: relax(\"convhull\");";
    for flags in [&[][..], &["--no-identify"]] {
        assert!(printed(on_scip(source, flags), source).contains("----------"));
    }
}
