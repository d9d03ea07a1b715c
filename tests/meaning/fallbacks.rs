//! What has no exact formulation keeps MiniZinc's own meaning, and a warning says so.

use std::process::Command;

use crate::common::{release, run, solution_set};
use crate::models::*;

/// The optimum on CBC, which is that of the plain model, and the warnings of the rewrite and of flattening.
#[track_caller]
fn kept(source: &str) -> (Option<f64>, String) {
    let model = rewritten(source);
    let best = optimum(&model, CBC);
    assert_eq!(best, optimum(&stripped(source), CBC), "{source}");
    (best, messages(source, &options(|_| {})) + &solve(&model, CBC).stderr)
}

#[test]
fn wide_and_unbounded_times() {
    for (constraint, name, best) in [
        ("disjunctive(s, [2, 3])", "`disjunctive`", 2.0),
        ("cumulative(s, [2, 3], [1, 1], 1)", "`cumulative`", 2.0),
        ("forall(j, k in 1..2 where j < k)(abs(s[j] - s[k]) >= 4)", "the separation", 4.0),
    ] {
        let (found, said) = kept(&format!(
            "include \"cumulative.mzn\";\narray[1..2] of var 0..100001: s;\n\
             constraint forall(i in 1..3)({constraint} :: relax(\"time_indexed\"));\nsolve minimize sum(s);\n"
        ));
        assert_eq!(found, Some(best));
        let warning = format!("warning: model.mzn:3: {name} keeps MiniZinc's own formulation");
        assert!(said.matches(&warning).count() == 1 && said.contains("100000 values"), "{said}");
    }
    let (best, said) = kept(
        "include \"disjunctive.mzn\";\narray[1..2] of var int: s;\nconstraint disjunctive(s, [2, 3]) :: relax(\"time_indexed\");\n\
         constraint forall(t in s)(t in 0..9);\nsolve minimize sum(s);\n",
    );
    assert!(best == Some(2.0) && said.contains("a start is unbounded"), "{said}");
}

#[test]
fn wide_factors() {
    let (best, said) =
        kept("var 0..1: x;\nvar 0..20000000: y;\nsolve maximize (x * y) :: relax(\"mccormick\") - 5 * x;\n");
    assert!(
        best == Some(19_999_995.0) && said.contains("model.mzn:3: `y` is unbounded or has bounds beyond 1e7"),
        "{said}"
    );
}

#[test]
fn breakpoints_that_do_not_increase() {
    let (best, said) = kept(
        "include \"piecewise_linear.mzn\";\nvar 3.0..3.5: x :: semtype(\"howmuch flow\");\n\
         solve maximize piecewise_linear(x, [0, 3, 3, 6], [0, 8, 1, 5]);\n",
    );
    assert!(best == Some(8.0) && said.contains("model.mzn:3: `piecewise_linear` keeps MiniZinc's own"), "{said}");
}

#[test]
fn a_relax_that_changes_nothing() {
    for goal in
        ["(2 * x) :: relax(\"mccormick\")", "(x + x) :: relax(\"mccormick\")", "(2 * x) :: relax(\"time_indexed\")"]
    {
        let (best, said) = kept(&format!("var 0..3: x;\nsolve maximize {goal};\n"));
        assert!(best == Some(6.0) && said.starts_with("warning"), "{said}");
    }
}

#[test]
fn a_backend_that_handles_products_gets_one_of_floats() {
    let source = "var 0.0..2.0: x;\nvar 0.0..3.0: y;\nsolve maximize (x * y) :: relax(\"mccormick\");\n";
    for target in [mzn_semtype::Target::Auto, mzn_semtype::Target::Mip] {
        let model = rewritten_with(source, &options(|it| it.target = target));
        let flags = ["-DQuadrFloatSolverConfig=true", "-c", "--output-fzn-to-stdout", "-O-"];
        assert!(solve(&model, &[CBC, &flags].concat()).ok().contains("constraint fzn_float_times("));
    }
}

#[test]
fn variable_and_optional_weights_on_every_release() {
    for (weights, best) in [
        ("array[1..3] of var -1.5..2.5: w;\nconstraint w[2] <= 0.5", 7.0),
        ("array[1..3] of var opt 1.0..2.5: w;\nconstraint absent(w[2])", 5.0),
        ("array[1..3] of opt float: w = [1.5, <>, 2.0]", 3.5),
        ("array[1..3] of opt int: w = [1, <>, 2]", 3.0),
        ("array[1..2] of float: w = [1.5, -2.0];\nconstraint x[3] != 2", 3.5),
    ] {
        let source = format!(
            "{weights};\narray[1..3] of var 0..2: x :: semtype(\"which bin packs(item) else 0\");\n\
             array[1..2] of var -9.0..9.0: load :: semtype(\"count item k packs(bin) weight w[k]\");\n\
             constraint x[2] != 1;\nsolve maximize load[1] - load[2] + {};\n",
            if weights.contains("-1.5") { "0.5" } else { "0.0" }
        );
        assert_optimum(&source, Some(best));
        for version in ["2.6", "2.10"] {
            let flags = ["--solver", "gecode", "-c", "--output-fzn-to-stdout", "-O-", "-"];
            run(Command::new(release(version)).args(flags), &rewritten(&source)).ok();
        }
    }
}

#[test]
fn clauses_without_a_value_work_on_every_release() {
    let source = "enum Duty = {early, late};\narray[1..2] of opt Duty: rest = [late, <>];\narray[1..2] of opt int: d = [1, <>];\n\
        array[1..1] of set of int: open = [1..infinity];\nvar opt 1..1: more;\nconstraint absent(more);\n\
        array[1..2] of var Duty: x :: semtype(\"which duty has(nurse i) else rest[i]\");\n\
        array[Duty] of var 0..2: n :: semtype(\"count nurse i has(duty) weight d[i]\");\n\
        array[1..2] of var 0..1: s :: semtype(\"when running plan(job j) lasting d[j] subset open[j]\");\n\
        array[1..2] of var 0..3: e :: semtype(\"when running.end plan(job) lasting more\");\n";
    for (source, count) in [(source.replace(" lasting more", ""), 8), (source.replace("lasting d[j]", ""), 16)] {
        for version in ["2.6", "2.9", "2.10"] {
            let output = run(Command::new(release(version)).args(CP).arg("-"), &rewritten(&source)).ok();
            assert_eq!(solution_set(&output).len(), count, "{version}");
            assert!(!output.contains("n = [early: 0, late: 1]"), "{output}");
        }
    }
}

const NEXT: &str = "array[1..n] of var 1..n: s :: semtype(\"successor city tour(city)\");\n";

#[test]
fn subcircuit_on_a_successor_gets_a_warning() {
    let said = messages(&format!("int: n;\n{NEXT}constraint subcircuit(s);\n"), &options(|_| {}));
    assert!(said.starts_with("warning: the type of `s` rules out the partial tours of `subcircuit`"), "{said}");
}

#[test]
fn one_city_is_a_round_trip_and_circuit_on_it_gets_a_warning() {
    for solver in ["gecode", "chuffed", "cbc"] {
        let with = |n: u8, rest: &str| {
            solve(&rewritten(&format!("include \"circuit.mzn\";\nint: n = {n};\n{NEXT}{rest}")), &["--solver", solver])
        };
        assert!(with(1, "").ok().starts_with("s = [1];"));
        assert!(with(1, "constraint circuit(s);").stderr.contains("warning: model.mzn:4: backends disagree"));
        assert!(!with(2, "constraint circuit(s);").stderr.contains("disagree"));
    }
}

#[test]
fn a_random_precedence_is_drawn_once() {
    let source = "array[1..4] of var 1..4: x :: semtype(\"which place tour(city)\");\n\
                  array[1..4] of var 1..4: s :: semtype(\"successor city tour(city)\");\nconstraint x[1] = 1;\n\
                  function int: drawn() = uniform(2, 4);\nconstraint x[drawn()] <= x[drawn()];\n";
    assert_eq!(rewritten(source).matches("drawn()").count(), 3);
}

#[test]
fn a_link_keeps_the_definition_of_a_boolean_that_is_fixed() {
    let flags = |size: &str, ty: &str| {
        format!(
            "array[1..1{size}] of var bool: b :: semtype(\"whether on({ty})\");\narray[1..1] of var bool: c :: semtype(\"whether on(i)\");\n\
             var 0..3: y;\nconstraint c[1] <-> y != 0;\nconstraint c[1];\n"
        )
    };
    let ends = "array[1..1] of var opt 1..3: s :: semtype(\"when running plan(job) lasting 1\");\n\
                array[1..1] of var opt 0..4: e :: semtype(\"when running.end plan(job)\");\nconstraint occurs(s[1]);\n";
    for source in [flags("", "i"), flags(", 1..1", "i, j"), ends.to_owned()] {
        for version in ["2.9", "2.10"] {
            let output = run(Command::new(release(version)).args(CP).arg("-"), &rewritten(&source)).ok();
            assert_eq!(solution_set(&output).len(), 3, "{version}\n{source}");
        }
    }
}

#[test]
fn big_m_and_bounds_from_rows_flatten_on_the_oldest_release() {
    for rule in [
        "constraint (x + y <= 2 \\/ x - y >= 3) :: relax(\"bigm\");",
        "constraint (x + z <= 2.5 \\/ x - z >= 3.5) :: relax(\"bigm\");",
        "constraint forall(i in 2..3)(load[next[i]] >= load[i] + 1) :: relax(\"convhull\");",
    ] {
        let source = format!(
            "include \"all_different.mzn\";\nvar 0..5: x;\nvar 0..5: y;\nvar 0.0..5.0: z;\narray[1..3] of var 1..3: next;\n\
             array[1..3] of var 0..4: load;\nconstraint all_different(next);\n{rule}\n"
        );
        flatten_on_the_oldest_release(&rewritten(&source)).ok();
    }
}
