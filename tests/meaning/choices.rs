//! `choice` where its alternatives are guarded, optional, or known only inside a predicate.

use crate::models::*;

/// With `choice` in place of `C`: alone, and with each method. One choice that is made once changes no solution.
#[track_caller]
fn check(model: &str) -> usize {
    let counts = ["", " :: relax(\"convhull\")", " :: relax(\"bigm\")"].map(|relax| {
        assert_like_plain(&model.replace(" C", &format!(" :: choice(\"c\"){relax}")), &model.replace(" C", ""))
    });
    counts[0]
}

#[test]
fn a_predicates_parameter_may_give_the_alternatives() {
    assert_eq!(check("var 0..3: x; predicate p(int: n) = exists(k in 1..n)(x = k) C; constraint p(2);"), 2);
    let indices =
        "var 0..3: x; predicate p(array[int] of int: t) = exists(k in index_set(t))(x = t[k]) C; constraint p([0, 3]);";
    assert_eq!(check(indices), 2);
}

#[test]
fn a_set_of_alternatives_is_not_evaluated_where_its_guard_fails() {
    let head = "var 0..2: x; array[int] of int: a = []; int: n = 0;";
    for constraint in
        ["if length(a) > 0 then exists(k in 1..max(a))(x = k) C endif", "n > 0 -> exists(k in 1..4 div n)(x = k) C"]
    {
        assert_eq!(check(&format!("{head} constraint {constraint};")), 3);
    }
}

#[test]
fn a_bound_among_the_alternatives_is_read_where_they_stand() {
    let head = "var 0..5: z; var 0..9: x; constraint z >= 3;";
    for constraint in
        ["exists(k in lb(z)..lb(z) + 1)(x = k) C", "let { int: low = lb(z) } in exists(k in {low, 4})(x = k) C"]
    {
        assert_eq!(check(&format!("{head} constraint {constraint};")), 6);
    }
}

#[test]
fn an_absent_alternative_does_not_hold() {
    assert_eq!(check("array[1..2] of var opt bool: o; constraint exists(k in 1..2)(o[k]) C;"), 5);
    assert_eq!(check("opt bool: o = <>; var 0..2: x; constraint exists([o, x >= 1, x + x = 4]) C;"), 2);
}

#[test]
fn only_integers_number_the_alternatives() {
    let head =
        "var 0..3: x; array[1..1] of record(int: low): ranges = [(low: 1)]; array[1..1] of set of int: sets = [{1}];";
    for source in ["ranges", "sets", "[1, <>]", "[0.5]", "[(1, 2)]", "[\"a\"]"] {
        let model = format!("{head} constraint exists(k in {source})(x >= 1) :: choice(\"c\");");
        assert!(messages(&model, &options(|_| {})).contains("`choice` does not apply to this"), "{source}");
    }
}
