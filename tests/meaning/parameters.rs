//! An inlined call means what the call does: its arguments get the parameters' types, and equal calls have one value.

use crate::alternative_cases::relaxed;
use crate::models::*;

/// Also that MiniZinc 2.6 flattens it. Returns the tool's messages.
#[track_caller]
fn check(model: &str) -> String {
    let sources = relaxed(model);
    for source in &sources {
        assert!(assert_like_plain(source, &stripped(source)) > 0, "{source}");
        flatten_on_the_oldest_release(&rewritten(source)).ok();
    }
    messages(&sources[0], &options(|_| {}))
}

#[test]
fn enums_and_booleans_become_integers() {
    let head = "include \"diffn.mzn\"; enum D = {U, V}; enum E = {P, Q}; var 0..3: x; var D: m; var E: n;
        array[D] of var 0..1: c; array[D, 1..1] of var int: column = array2d(D, 1..1, c);
        array[E] of int: w = [1, 2]; array[1..2] of bool: flags = [true, false];
        predicate rises(array[int] of var int: t) = forall(i in 2..length(t))(t[i - 1] < t[i]);
        predicate weighs(array[int] of var int: t, array[int] of int: k) = sum(i in index_set(t))(k[i] * t[i]) >= x;
        predicate corner(array[int, int] of var int: t) = t[1, 1] > t[2, 1];
        predicate among(set of int: s, set of int: t) = x in s union t;
        predicate below(array[int] of int: t) = x <= max(t);
        predicate apart(array[int] of var int: t) = diffn(t, [0, 0], [1, 1], [1, 1]);
        predicate same(var int: a, var int: b) = a = b;
        predicate at(array[int] of var int: t, var int: i) = t[i] >= 1;";
    for call in [
        "rises(c)",
        "weighs(c, w)",
        "corner(column)",
        "among(D, E)",
        "below(flags)",
        "apart(c)",
        "same(m, n)",
        "let { array[int] of var int: t = c } in t[1] > x",
        "c[m] >= x",
        "at(c, m)",
        "at(c, x)",
        "at([c[U], c[V]], x)",
    ] {
        assert_eq!(check(&format!("{head} constraint (({call}) \\/ x = 3) H;")), "", "{call}");
    }
}

#[test]
fn a_parameters_type_picks_among_overloads() {
    let head =
        "var 0..5: x; function int: g(int: i) = 1; function int: g(var int: i) = 3; function int: g(var float: i) = 4;
        predicate whole(var int: k) = x <= g(k); predicate real(var float: k) = x <= g(k);";
    for call in ["whole(2)", "real(2)", "let { var int: k = 2 } in x <= g(k)", "x <= g(2)"] {
        check(&format!("{head} constraint (({call}) \\/ x = 5) H;"));
    }
}

#[test]
fn equal_calls_share_a_value_that_they_choose() {
    let model = |rule: &str| {
        format!(
            "var 0..3: x; function var int: f(var int: a) = let {{ var 0..4: z; constraint {rule} }} in z;
             constraint f(x) >= 3; constraint (f(x) <= 1 \\/ x = 3) H;"
        )
    };
    assert!(check(&model("z >= a")).contains("equal calls share it"));
    assert_eq!(check(&model("a + 1 = z /\\ z > 0")), "");
}

#[test]
fn a_value_of_any_type_is_no_number() {
    let model = "var 0..1: x; var 0..1: y; var set of 1..2: s;
        predicate differ(var $T: a, var $T: b) = (a != b) H; constraint differ(x, y) /\\ differ(s, {1});";
    assert!(check(model).contains("it may be of any type"));
}

/// The bodies name no top-level variable: MiniZinc 2.6 to 2.10 may take a copy of one in a polymorphic predicate.
#[test]
fn a_parameter_may_have_any_index_set() {
    let head = "enum J = {a, b}; array[J] of var 0..2: x; array[J] of int: d = [1, 2]; var bool: y;
        predicate fits(array[$$E] of var int: v, array[$$E] of int: w) = assert(length(v) = length(w), \"sizes\", sum(v) <= sum(w));
        predicate within(var int: t, array[$$E] of int: w, set of $$E: some) = forall(i in some)(t >= w[i]);
        predicate narrow(var int: t, array[$$E] of 0..2: w) = t = sum(w);
        predicate all_of(array[$X] of var int: v) = sum(v) >= 3;";
    for call in [
        "fits([x[j] + 1 | j in J], [2 * w | w in d])",
        "within(sum(x), [j: d[j] + 1 | j in J], J diff {a})",
        "narrow(sum(x), [w - 1 | w in d])",
        "all_of([x[b], x[b] - x[a]])",
    ] {
        for source in relaxed(&format!("{head} constraint (y \\/ {call}) H;")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 9, "{call}");
        }
    }
}
