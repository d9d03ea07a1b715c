//! Loops whose list is undefined, in a relaxed constraint.

use crate::alternative_cases::{bound, relaxed};
use crate::models::*;

const HEAD: &str = "array[1..1] of set of int: S = [1..2]; array[1..1] of int: p = [1]; var 0..2: x; var 0..2: y;
    array[1..1, 1..2] of var bool: flags = [| x > 0, x > 1 |];
    predicate misses(int: k) = not forall(i in S[k])(x >= i);
    function array[int] of var bool: reached(int: k) = [x >= i | i in S[k]];\n";

pub fn said(source: &str) -> String {
    messages(source, &options(|_| {})) + &solve(&rewritten(source), MIP).stderr
}

#[test]
fn a_negated_one_leaves_the_constraint_to_minizinc() {
    let (tested, untested) = ("model.mzn:5: this constraint keeps MiniZinc's own", "is not used here");
    for (constraint, warning) in [
        ("forall(i in S[k])(x >= i) -> y = 2", tested),
        ("not exists([x >= i | i in S[k]]) \\/ y = 2", tested),
        ("not forall(i in 1..k)(exists(j = p[i])(x >= j)) \\/ y = 2", tested),
        ("(not forall(i in 1..2 div (2 - k))(x >= i)) <-> y = 2", tested),
        ("forall(flag in flags[k, ..])(flag) -> y = 2", tested),
        ("misses(k) \\/ y = 2", tested),
        ("forall(reached(k)) -> y = 2", tested),
        ("forall(i in S[k] where x > i)(y >= i) -> y = 2", untested),
        ("forall(i in S[x])(y >= i) -> y = k", untested),
    ] {
        for source in relaxed(&format!("{HEAD}constraint forall(k in 1..2)(({constraint}) H);")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0, "{constraint}");
            assert!(said(&source).contains(warning), "{constraint}\n{}", said(&source));
        }
    }
}

#[test]
fn each_call_of_a_predicate_is_tested() {
    let calls = "predicate rule(int: k) = (forall(i in S[k])(x >= i) -> y = 2) H; constraint rule(1) /\\ rule(2);";
    for source in relaxed(&format!("{HEAD}{calls}")) {
        assert_eq!(assert_like_plain(&source, &stripped(&source)), 3);
        assert_eq!(said(&source).matches("with this data a part of it is undefined").count(), 1, "{source}");
    }
}

#[test]
fn a_defined_list_costs_no_formulation() {
    let model = |set: &str| {
        let rule = format!("k = 2 \\/ (exists(i in {set})(x >= i) -> x + y <= 1)");
        format!("{HEAD}constraint forall(k in 1..2)(({rule}) H); solve maximize 3 * x + 2 * y;")
    };
    let ([indexed, _], [bare, _]) = (relaxed(&model("S[k]")), relaxed(&model("1..2")));
    assert_eq!(said(&indexed), "");
    assert_eq!(bound(&indexed, &[]), bound(&bare, &[]));
    assert!(bound(&bare, &[]) < bound(&stripped(&bare), &[]));
}

#[test]
fn an_undefined_element_of_a_literal_fails_its_alternative_alone() {
    for part in ["forall(v in [p[2]])(x >= v)", "sum(v in [1, p[2]])(v * x) >= 1", "exists(v in [| p[2] |])(x = v)"] {
        for source in relaxed(&format!("{HEAD}constraint ({part} \\/ y = 2) H;")) {
            assert_eq!(assert_like_plain(&source, &stripped(&source)), 3, "{part}");
        }
    }
}
