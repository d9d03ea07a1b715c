//! Metaconstraints on the inputs that have broken similar tools, and on those that the paper has wrong.

use mzn_semtype::Target;

use crate::models::*;

const METHODS: [&str; 2] = ["convhull", "bigm"];

#[track_caller]
fn assert_count(source: &str, expected: usize) {
    assert_eq!(assert_like_plain(source, &stripped(source)), expected, "{source}");
}

/// What MiniZinc says when it stops flattening for CBC.
#[track_caller]
fn refusal(source: &str) -> String {
    let result = solve(&rewritten(source), CBC);
    assert!(result.code != Some(0) && !result.stdout.contains("UNSATISFIABLE"), "{}", result.stdout);
    result.stderr
}

#[test]
fn a_nested_disjunction_binds_nothing_unless_its_parent_is_chosen() {
    for method in METHODS {
        let constraint = format!("((x = 2 /\\ (y = 100 \\/ y = 1000)) \\/ y = 10) :: relax(\"{method}\")");
        assert_count(&format!("var 1..10: x;\nvar 1..100: y;\nconstraint {constraint};\n"), 11);
    }
}

#[test]
fn constant_and_empty_alternatives_are_as_without_relax() {
    for (disjunction, count) in [
        ("(x = 1 \\/ true)", 4),
        ("(x = 1 \\/ 1 > 2)", 1),
        ("(x = 1 \\/ forall(i in 1..0)(x = i))", 4),
        ("exists(k in 1..0)(x = k)", 0),
        ("exists(k in 2..3)(x = [4, 3][k])", 1),
    ] {
        assert_count(&format!("var 1..4: x;\nconstraint {disjunction} :: relax(\"convhull\");\n"), count);
    }
}

#[test]
fn a_copy_is_zero_in_an_alternative_that_is_not_chosen() {
    let source = "var 3..5: x :: semtype(\"howmuch output\");\nvar 1..2: mode :: semtype(\"which config runs\");\n\
                  array[1..2] of var -9..9: copy :: semtype(\"howmuch output.config(config)\");\n\
                  constraint forall(k in 1..2)(mode = k -> x >= k + 2) :: relax(\"convhull\");\n";
    let plain = stripped(source) + "constraint forall(k in 1..2)(copy[k] = if mode = k then x else 0 endif);\n";
    assert_eq!(assert_like_plain(source, &plain), 5);
}

#[test]
fn bounds_are_never_guessed() {
    for method in METHODS {
        let model = |declaration: &str| {
            format!(
                "{declaration}\nconstraint (x <= 2 \\/ x >= 200) :: relax(\"{method}\");\nconstraint x >= 150;\nsolve minimize x - 150;\n"
            )
        };
        assert!(refusal(&model("var int: x;")).contains("model.mzn:2: `x` is unbounded"));
        assert_optimum(&model("var float: x; constraint x >= 0.0 /\\ x <= 1e3;"), Some(50.0));
        assert_optimum(&model("var float: x; constraint x in 0.0..1e3;"), Some(50.0));
        assert_optimum(&model("var -1000..1000: x;"), Some(50.0));
        assert_optimum(&model("var int: x; constraint x >= -1000 /\\ x <= 1000;"), Some(50.0));
        let wide = model("var 0..1000000000: x;");
        let said = messages(&wide, &options(|_| {})) + &solve(&rewritten(&wide), CBC).stderr;
        assert!(said.contains("MiniZinc's own"), "{said}");
    }
}

#[test]
fn a_place_that_need_not_hold_keeps_its_meaning_with_a_warning() {
    let site = "(x <= 1 \\/ x >= 4) :: relax(\"convhull\")";
    for constraint in [
        "constraint not (SITE);",
        "constraint b <-> SITE;",
        "constraint b -> SITE;",
        "constraint b \\/ SITE;",
        "constraint bool2int(SITE) = b;",
        "constraint forall(i in 1..2 where x > i)(SITE);",
        "constraint exists(i in 1..2 where x > i)(x = 2 * i) :: relax(\"bigm\");",
        "var bool: c = SITE;",
        "predicate p() = SITE;\npredicate q() = p();\nconstraint b xor q();",
    ] {
        let source = format!("var 0..5: x;\nvar bool: b;\n{}\n", constraint.replace("SITE", site));
        assert!(messages(&source, &options(|_| {})).contains("keeps MiniZinc's own meaning"), "{source}");
        assert_eq!(solutions(&rewritten(&source), MIP), solutions(&stripped(&source), CP));
    }
}

#[test]
fn one_target_gets_one_formulation() {
    for name in ["configurations", "unloading", "tour", "nurses", "pricing", "charges"] {
        let source = crate::examples::source(name);
        let expected = solutions(&crate::examples::all_solutions(&rewritten(&source)), CP);
        for (target, arguments) in [(Target::Cp, CP), (Target::Mip, MIP)] {
            let model = rewritten_with(&source, &options(|it| it.target = target));
            assert!(!model.contains("if semtype_mip then\n") && !model.contains("semtype_mip = occurs"));
            if name == "charges" && target == Target::Mip {
                assert_eq!(optimum(&model, CBC), Some(10.0));
            } else {
                assert_eq!(
                    solutions(&crate::examples::all_solutions(&model), arguments),
                    expected,
                    "{name} {target:?}"
                );
            }
        }
    }
}

#[test]
fn branch_searches_on_the_selector_first() {
    let first = |annotation: &str| {
        let source = format!(
            "var 1..9: x;\nvar 1..2: mode;\nconstraint forall(k in 1..2)(mode = k -> x = 9 - 4 * k){annotation};\n\
             solve :: int_search([x], input_order, indomain_min) satisfy;\n"
        );
        solve(&rewritten(&source), &["--solver", "gecode"]).ok()
    };
    assert!(first("").starts_with("x = 1;"));
    assert!(first(" :: branch(\"first\")").starts_with("x = 5;"));
}

#[test]
fn enums_raise_no_warning_from_minizinc() {
    let source = "enum Mode = {Low, High};\narray[Mode] of int: cap = [2, 4];\nvar 0..5: x;\nvar Mode: mode;\n\
                  var Mode: picked :: semtype(\"which mode choice.m\");\n\
                  constraint forall(k in Mode)(mode = k -> x <= cap[k]) :: relax(\"convhull\") :: branch(\"first\");\n\
                  constraint exists(k in Mode)(x >= cap[k] /\\ mode != k) :: choice(\"m\") :: relax(\"convhull\");\n";
    for arguments in [CP, MIP] {
        let result = solve(&rewritten(source), arguments);
        assert_eq!((result.stderr.as_str(), result.stdout.matches("----------").count()), ("", 3));
    }
}

fn piecewise(knots: &str, values: &str, rest: &str) -> String {
    format!(
        "include \"piecewise_linear.mzn\";\nvar 0.0..9.0: x :: semtype(\"howmuch flow\");\nvar -99.0..99.0: z;\n\
         array[int] of float: A = {knots};\nconstraint piecewise_linear(x, z, A, {values});\n{rest}\n"
    )
}

#[test]
fn breakpoints_may_be_indexed_from_zero() {
    let source = piecewise(
        "array1d(0..3, [0, 2, 4, 6])",
        "array1d(0..3, [0, 4, 16, 36])",
        "constraint x = 4;\nsolve maximize z;",
    );
    assert_optimum(&source, Some(16.0));
    assert_optimum(&source.replace("maximize", "minimize"), Some(16.0));
}

#[test]
fn odd_breakpoints_get_minizincs_answer_or_a_message() {
    for knots in ["[0, 4, 2, 6]", "[0, 3, 3, 6]"] {
        let source = piecewise(knots, "[0, 8, 1, 5]", "constraint x = 3;\nsolve maximize z;");
        assert_optimum(&source, optimum(&stripped(&source), CBC));
        let segment = "var 1..3: last :: semtype(\"which lastpositive flow.A\");";
        assert!(refusal(&(source + segment)).contains("do not increase"));
    }
    assert!(refusal(&piecewise("[0, 2, 4]", "[0, 1]", "")).contains("they must agree"));
}

#[test]
fn the_users_segment_is_the_functions_even_if_x_is_fixed_in_between() {
    let source = "var 0.0..4.0: x :: semtype(\"howmuch flow\");\nvar 0.0..9.0: z;\narray[1..2] of float: L = [0, 2];\n\
                  array[1..2] of float: U = [2, 4];\narray[1..2] of var 0..1: on :: semtype(\"whether positive flow.L.U(index)\");\n\
                  constraint piecewise_linear(x, z, L, U, [0, 5], [1, 6]);\nconstraint x = 2.0;\nsolve maximize z + 7 * on[1];\n";
    assert_optimum(source, Some(8.0));
}

/// With one segment from 0 to 1, MiniZinc makes x and its fill one variable, so the key of the auxiliaries changes.
#[test]
fn auxiliaries_stay_tied_when_their_variable_becomes_another() {
    let rest =
        "array[1..1] of var 0.0..9.0: fill :: semtype(\"howmuch flow.A(index)\");\nsolve maximize x - 2 * fill[1];";
    assert_optimum(&piecewise("[0, 1]", "[1, 2]", rest), Some(0.0));
    let hull = |bound: &str| format!("constraint forall(k in 1..2)(mode = k -> x {bound}) :: relax(\"convhull\");\n");
    let source = format!(
        "var 0..5: w;\nvar 0..5: x;\nvar 1..2: mode;\npredicate early() = {}constraint early();\nconstraint x = w;\n{}",
        &hull("<= 2 * k")["constraint ".len()..],
        hull(">= k")
    );
    assert_count(&source, 5);
}

#[test]
fn lastpositive_is_the_one_segment_that_holds_x() {
    let flags = "array[1..3] of var 0..1: last :: semtype(\"whether lastpositive flow.A(index)\");";
    let best = |x: i32, goal: &str| {
        optimum(
            &rewritten(&piecewise(
                "[0, 2, 4, 6]",
                "[0, 1, 5, 6]",
                &format!("{flags}\nconstraint x = {x};\nsolve {goal} sum(i in 1..3)(i * last[i]);"),
            )),
            CBC,
        )
    };
    assert_eq!([best(5, "minimize"), best(5, "maximize")], [Some(3.0); 2]);
    assert_eq!([best(2, "minimize"), best(2, "maximize")], [Some(1.0), Some(2.0)]);
}

#[test]
fn the_envelope_keeps_its_corners_and_is_labelled_a_bound() {
    let source = |rest: &str| {
        format!("var 1.0..2.0: x;\nvar 0.0..3.0: y;\nvar float: z = (x * y) :: relax(\"mccormick\");\n{rest}\n")
    };
    let relaxed = options(|it| it.relaxation = true);
    let bound = |rest: &str| optimum(&rewritten_with(&source(rest), &relaxed), CBC);
    assert_eq!(bound("constraint x = 1 /\\ y = 0;\nsolve maximize z;"), Some(0.0));
    assert_eq!(bound("constraint 3 * x + y <= 6;\nsolve maximize z;"), Some(3.0));
    assert!(mzn_semtype::rewrite("m.mzn", source(""), &relaxed).is_relaxation());
    assert!(refusal(&source("solve maximize z;")).contains("--relaxation"));
}

const JOBS: &str = "include \"cumulative.mzn\";\narray[1..2] of var 0..3: s :: semtype(\"when running plan(job j) lasting d[j]\");\n\
                    array[1..2] of var 0..9: e :: semtype(\"when running.end plan(job)\");\n";

#[test]
fn a_job_runs_from_its_start_up_to_its_end_and_at_no_other_time() {
    let source = format!(
        "{JOBS}array[1..2] of int: d = [2, 0];\narray[1..2, 0..4] of var 0..1: on :: semtype(\"whether running plan(job, time)\");\n\
         constraint s = [1, 2];\noutput [show(array1d(on)), show(e)];\n"
    );
    assert_solutions(&source, &["[0, 1, 1, 0, 0, 0, 0, 0, 0, 0][3, 2]".to_owned()].into());
}

#[test]
fn separated_ends_may_not_coincide() {
    let apart = "constraint forall(j, k in 1..2 where j < k)(abs(e[j] - e[k]) >= 1) :: relax(\"time_indexed\");\n";
    let source = format!("{JOBS}array[1..2] of int: d = [1, 1];\n{apart}");
    assert_eq!(solutions(&rewritten(&source), MIP).len(), 12);
}

#[test]
fn the_last_city_is_followed_by_the_first() {
    let source = "array[1..3] of var 1..3: x :: semtype(\"which position ordering(city)\");\n\
                  array[1..3] of var 1..3: s :: semtype(\"successor city ordering(city)\");\n\
                  constraint x = [2, 3, 1];\noutput [show(s)];\n";
    assert_solutions(source, &["[2, 3, 1]".to_owned()].into());
    assert!(
        refusal(&source.replacen("var 1..3", "var 0..3", 1))
            .contains("needs a range of one `position` for each `city`")
    );
}

#[test]
fn a_global_constraint_needs_no_include_but_its_own() {
    for (name, arguments, method) in [
        ("disjunctive_strict", "s, [1, 0, d]", "time_indexed"),
        ("disjunctive_strict", "s, [1, 1, d]", "time_indexed"),
        ("disjunctive", "s, [1, 0, d]", "time_indexed"),
        ("cumulative", "s, [1, 1, d], [1, 1, 1], 2", "time_indexed"),
        ("circuit", "s", "flow"),
        ("subcircuit", "s", "flow"),
    ] {
        let source = format!(
            "include \"{name}.mzn\"; array[1..3] of var 1..3: s; var 0..2: d; constraint {name}({arguments}) :: relax(\"{method}\");"
        );
        assert_count_on_each_release(&source, &[CP, MIP], solutions(&stripped(&source), CP).len());
    }
}
