//! Each example: its solutions against the same model written plainly, its rewritten text, and every backend.

use std::process::Command;

use crate::backends;
use crate::common::{assert_same_solutions, release, root, run};
use crate::models::*;

pub fn source(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("examples/{name}.mzn"))).expect("the example")
}

/// The model without its objective.
pub fn all_solutions(model: &str) -> String {
    let goal = |line: &str| line.starts_with("solve") && !line.contains("satisfy");
    model.lines().map(|line| if goal(line) { "solve satisfy;\n".to_owned() } else { format!("{line}\n") }).collect()
}

/// `meaning` says plainly what the annotations say. Returns the number of solutions.
#[track_caller]
fn check(name: &str, data: &str, meaning: &str) -> usize {
    let annotated = source(name) + data;
    let plain = stripped(&annotated).replace(":: choice(\"config\")", "") + meaning;
    // MiniZinc's own `piecewise_linear` has floats, whose solutions Gecode cannot list.
    let plain = plain.replace("constraint piecewise_linear", "% ");
    let (model, expected) = (rewritten(&annotated), solutions(&all_solutions(&plain), CP));
    for arguments in [CP, CHUFFED] {
        assert_same_solutions(&expected, &solutions(&all_solutions(&model), arguments), name);
    }
    let has_goal = all_solutions(&model) != model;
    let best = has_goal.then(|| optimum(&plain, &["--solver", "gecode"]).expect("an optimum"));
    if !annotated.contains("piecewise") {
        assert_same_solutions(&expected, &solutions(&all_solutions(&model), MIP), name);
    }
    backends::assert_solutions(&all_solutions(&annotated), &expected);
    if let Some(best) = best {
        assert!(backends::optimum_on_scip(&annotated, &[]).is_some_and(|found| (found - best).abs() < 1e-6), "{name}");
    }
    for (version, solver) in [("2.9", "cbc"), ("2.6", "gecode"), ("2.6", "cbc"), ("2.10", "chuffed"), ("2.10", "cbc")] {
        let flags = ["--solver", solver, "--output-mode", "dzn", "--output-objective", "-"];
        // Debian 12's MiniZinc 2.6 has no CBC, so there Gecode solves the MIP formulation.
        let flags = if (version, solver) == ("2.6", "cbc") {
            [&["--solver", "gecode", "-G", "linear"], &flags[2..]].concat()
        } else {
            flags.to_vec()
        };
        if version == "2.6" && solver == "cbc" && annotated.contains("piecewise") {
            run(Command::new(release(version)).args(flags).args(["-c", "--output-fzn-to-stdout", "-O-"]), &model).ok();
            continue;
        }
        let result = run(Command::new(release(version)).args(flags), &model);
        assert!(version == "2.6" || result.stderr.is_empty(), "{name} on {version} {solver}: {}", result.stderr);
        let output = result.ok();
        let last =
            output.rsplit("----------").nth(1).unwrap_or_else(|| panic!("{name} on {version} {solver}: {output}"));
        assert!(
            best.is_none_or(|best| last.contains(&format!("_objective = {best};"))),
            "{name} on {version} {solver}: {last}"
        );
    }
    assert!(model.lines().all(|line| line.trim() != ";"), "{model}");
    insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(format!("example_{name}"), rewritten(&source(name)));
    });
    expected.len()
}

#[test]
fn assignment() {
    assert_eq!(check("assignment", "", "constraint forall(w in Worker, j in Job)(job[w] = j <-> worker[j] = w);"), 9);
}

#[test]
fn advertising() {
    assert!(check("advertising", "", "constraint forall(p in Product, s in Spots)(y[p, s] = 1 <-> x[p] = s);") > 100);
}

#[test]
fn latin() {
    let meaning = "constraint forall(i, j, k in N)((x[i, j] = k <-> y[i, k] = j) /\\ (x[i, j] = k <-> z[j, k] = i));";
    assert_eq!(check("latin", "n = 3;\n", meaning), 12);
    assert_eq!(solutions(&rewritten(&source("latin")), &[CP, &["-D", "n=4"]].concat()).len(), 576);
}

#[test]
fn nurses() {
    let meaning = "constraint forall(n in Nurse, s in Shift, d in Day)(nurse[s, d] = n <-> shift[n, d] = s);\n\
                   constraint forall(n in Nurse)(days[n] = sum(d in Day)(shift[n, d] != off));";
    assert!(check("nurses", "", meaning) > 0);
}

#[test]
fn production() {
    let meaning = "constraint forall(i in Worker, j in Product, d in Day)(\n\
                   (w[j, d] = i <-> j in p[i, d]) /\\ (w[j, d] = i <-> d in t[i, j]) /\\\n\
                   (j in products[i] <-> exists(e in Day)(w[j, e] = i)) /\\ (i in makers[j] <-> j in products[i]) /\\\n\
                   (d in days[i] <-> exists(k in Product)(w[k, d] = i)) /\\ (busy[i, d] <-> d in days[i]) /\\\n\
                   skills[i] = card(products[i]));";
    assert_eq!(check("production", "", meaning), 4);
}

#[test]
fn timetable() {
    let meaning =
        "constraint forall(r in Room, p in Period)(booked[r, p] = sum(c in Course)(room[c] = r /\\ period[c] = p));";
    assert!(check("timetable", "", meaning) > 20);
}

#[test]
fn exams() {
    let meaning = "constraint forall(e in Exam)(day[e] <= 1 + max([0] ++ [day[f] | f in 1..e - 1]));";
    assert!(check("exams", "", meaning) > 1);
}

#[test]
fn placement() {
    assert_eq!(check("placement", "", ""), 24);
}

#[test]
fn switch() {
    assert!(check("switch", "", "") > 20);
}

const SEGMENT: &str = "predicate segment(var int: x, var int: z, int: l, int: u, int: c, int: d) =\n\
                       x in l..u /\\ max(1, u - l) * (z - c) = (d - c) * (x - l);\n";

#[test]
fn charges() {
    let meaning = "constraint exists(i in 1..3)(band = i /\\ segment(x, paid, A[i], A[i + 1], fee[i], fee[i + 1]));\n\
                   constraint exists(i in 1..2)(segment(x, earned, B[i], B[i + 1], income[i], income[i + 1]));";
    assert_eq!(check("charges", "", &format!("{SEGMENT}{meaning}")), 10);
}

#[test]
fn tariff() {
    let meaning = "constraint sum(used) = 1 /\\ forall(i in Band)(used[i] = 1 ->\n\
                   segment(x, cost, L[i], U[i], [0, 10, 22][i], [0, 19, 28][i]) /\\ segment(x, time, L[i], U[i], [0, 3, 11][i], [0, 6, 14][i]));";
    assert_eq!(check("tariff", "", &format!("{SEGMENT}{meaning}")), 8);
}

#[test]
fn configurations() {
    let meaning = "constraint sum(j in Product)(rate[picked, j] * x[j]) <= hours[picked];\n\
                   constraint forall(j in Product)(x[j] >= least[picked, j]);";
    assert!(check("configurations", "", meaning) > 10);
}

#[test]
fn unloading() {
    let meaning = "constraint forall(j in Job)(start[j] >= release[j] /\\ finish[j] = start[j] + duration[j] /\\ finish[j] <= 7);";
    assert!(check("unloading", "", meaning) > 5);
}

#[test]
fn tour() {
    assert_eq!(check("tour", "", "constraint forall(c in City)(position[next[c]] = position[c] mod 5 + 1);"), 6);
}

#[test]
fn deliveries() {
    assert!(check("deliveries", "", "include \"circuit.mzn\";\nconstraint circuit(previous);") > 3);
}

#[test]
fn sights() {
    assert_eq!(check("sights", "", "constraint forall(p in Place)(seen[p] <-> next[p] != p);"), 15);
}

#[test]
fn machines() {
    assert!(check("machines", "", "") > 10);
}

#[test]
fn pricing() {
    assert!(check("pricing", "", "") > 5);
}
