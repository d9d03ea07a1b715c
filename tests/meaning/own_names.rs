//! Models that give an operator or an annotation's name a meaning of their own, or bring their own includes.

use std::process::Command;

use crate::common::{assert_same_solutions, release, run, semtype, solution_set};
use crate::models::*;

const HEAD: &str = "var 0..3: x; var 0..3: y; var bool: b;\n";

fn said(source: &str) -> String {
    messages(source, &options(|_| {}))
}

#[test]
fn an_overloaded_operator_is_not_read_as_minizincs() {
    for (own, constraint) in [
        ("function var int: '*'(var bool: c, int: z) = if c then z else -z endif;", "x + b * 2 <= 0 \\/ y + x <= 0"),
        ("function var int: '-'(var bool: c) = 1 - c;", "x + (-b) <= 1 \\/ y + x <= 0"),
        ("function var int: '+'(var int: a, string: s) = a + 2;", "x + \"s\" <= 3 \\/ y = 0"),
    ] {
        let source = format!("{HEAD}{own}\nconstraint ({constraint}) :: relax(\"convhull\");");
        assert!(assert_like_plain(&source, &stripped(&source)) > 0);
        assert!(said(&source).contains("the model has an operator"), "{source}");
        let auto = rewritten_with(&stripped(&source), &options(|it| it.auto = true));
        assert_eq!(auto, stripped(&source));
    }
}

#[test]
fn an_operator_on_records_costs_no_formulation() {
    let source = format!(
        "{HEAD}type Point = record(var int: a, var int: c);
         function Point: '+'(Point: p, Point: q) = (a: p.a + q.a, c: p.c + q.c);
         constraint ((a: x, c: 0) + (a: y, c: 1)).a >= 2;
         constraint (x + y <= 2 \\/ x >= 3) :: relax(\"convhull\");"
    );
    assert_eq!(said(&source), "");
    assert!(rewritten(&source).contains("semtype_copies"));
    assert_eq!(assert_like_plain(&source, &stripped(&source)), 14);
}

#[test]
fn a_function_may_have_the_name_of_an_annotation() {
    let source = format!(
        "{HEAD}predicate relax(var int: a) = a <= 1; function var int: choice(var int: a) = a + 1;
         annotation branch(int: side); function int: semtype(int: a) = a;
         array[1..2] of var 1..2: p :: semtype(\"which j does(w)\"); array[1..2] of var 1..2: q :: semtype(\"which w does(j)\");
         constraint (choice(x) <= semtype(1) \\/ relax(y)) :: relax(\"convhull\") :: branch(1);"
    );
    assert_eq!(said(&source), "");
    assert_eq!(assert_like_plain(&source, &(stripped(&source) + "constraint p = q /\\ p[1] != p[2];")), 40);

    let for_a_solver = "var 0..1: x; annotation branch(string: side); solve :: branch(\"up\") satisfy;";
    assert_eq!(rewritten(for_a_solver), for_a_solver);
    assert!(said(for_a_solver).contains("warning: `branch` is passed on as the model's own"));
}

#[test]
fn nothing_is_suggested_that_a_name_of_the_models_would_spoil() {
    let plain = "array[1..2] of var 1..2: a; array[1..2] of var 1..2: b; var 0..9: x; var 0..9: z;
                 constraint forall(i, j in 1..2)(a[i] = j <-> b[j] = i); constraint x + z <= 1 \\/ x - z >= 2;\n";
    let suggested = |source: &str| run(semtype().args(["suggest", "-"]), source);
    assert!(suggested(plain).stderr.contains("may help") && suggested(plain).ok().contains(":: semtype("));
    for own in [
        "function ann: semtype(string: s) = empty_annotation;",
        "type S = string; function int: relax(S: s) = 1;",
        "int: semtype_k = 1;",
        "function int: length(array[int] of int: legs) = 0;",
    ] {
        let (source, result) = (format!("{plain}{own}"), suggested(&format!("{plain}{own}")));
        assert!(result.stderr.contains("nothing is suggested") && !result.stderr.contains("may help"), "{own}");
        assert_eq!((result.ok(), rewritten_with(&source, &options(|it| it.auto = true))), (String::new(), source));
    }
}

#[test]
fn a_hint_spells_a_name_as_the_model_does() {
    let source = "array[1..3] of var 1..3: 'a b'; array[1..2] of var 1..3: 'if'; constraint forall(j in 1..2)('a b'['if'[j]] = j);";
    let hints = run(semtype().args(["suggest", "-"]), source).stderr;
    assert!(hints.contains("'a b' :: semtype(") && hints.contains("'if' :: semtype("), "{hints}");
}

#[test]
fn an_own_choice_may_take_its_string_through_an_alias() {
    let source = "var 0..3: x; var 0..3: z; type S = string; function ann: choice(S: s) = empty_annotation;
                  constraint (x = 0 \\/ x = 1) :: choice(\"a\"); constraint (z = 0 \\/ z = 1) :: choice(\"a\");";
    assert_eq!(assert_like_plain(source, source), 4);
}

#[test]
fn an_operator_that_generated_code_may_use_gets_a_warning() {
    let source = "array[1..3] of var 1..2: x :: semtype(\"which job does(worker)\");
                  array[1..2] of var 0..3: c :: semtype(\"count worker does(job)\");
                  function var int: '-'(var bool: c) = 1 - c;";
    assert!(said(source).contains("the model's own `-` may change"));
}

/// MiniZinc's second pass fails on a model that includes both `inverse.mzn` and `fzn_inverse.mzn`.
#[test]
fn two_passes_work_beside_the_models_own_includes() {
    let views = "array[1..3] of var 1..3: x :: semtype(\"which job does(worker)\");
                 array[1..3] of var 1..3: w :: semtype(\"which worker does(job)\");\n";
    let own = "predicate inverse(var int: a) = a > 0;";
    let expected = solutions(&rewritten(views), CP);
    assert_eq!(expected.len(), 6);
    for more in
        ["include \"inverse.mzn\";", "include \"globals.mzn\";", own, &format!("include \"globals.mzn\"; {own}")]
    {
        let model = rewritten(&format!("{views}{more}"));
        // With Gecode, Debian's MiniZinc 2.6 reads no model that includes all globals.
        if !more.contains("globals") {
            let oldest = run(Command::new(release("2.6")).args(CP).arg("-"), &model).ok();
            assert_same_solutions(&expected, &solution_set(&oldest), more);
        }
        for backend in [CP, MIP] {
            let found = solutions(&model, &[backend, &["--two-pass", "--use-gecode"]].concat());
            assert_same_solutions(&expected, &found, more);
        }
    }
}

/// A weight is copied out of the predicate, and so loses the types of its parameters.
#[test]
fn auto_takes_no_weight_whose_meaning_rests_on_a_parameters_type() {
    let head = "array[1..2] of var 1..2: x; array[1..2] of var 0..6: l; enum D = {P, Q}; array[D] of int: w = [1, 3];
                array[1..2] of bool: flags = [true, false]; function int: g(int: a) = 1; function int: g(var int: a) = 2;\n";
    for (parameter, weight, argument) in [
        ("var int", "g(t)", "1"),
        ("array[int] of int", "t[i]", "w"),
        ("array[int] of int", "t[3 - i]", "w"),
        ("array[int] of int", "max(t)", "flags"),
        ("array[int] of int", "max(t)", "[w[d] > 1 | d in D]"),
        ("int", "max(t, t)", "flags[1]"),
        ("array[int] of bool", "let { array[int] of int: u = t } in max(u)", "flags"),
    ] {
        let source = format!(
            "{head}predicate loads({parameter}: t) = forall(j in 1..2)(l[j] = sum(i in 1..2)(({weight}) * (x[i] = j)));
             constraint loads({argument});"
        );
        let (auto, expected) = (rewritten_with(&source, &options(|it| it.auto = true)), solutions(&source, CP));
        assert_eq!(expected.len(), 4);
        assert_same_solutions(&expected, &solutions(&auto, MIP), &source);
    }
}
