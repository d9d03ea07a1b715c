//! Alternatives that hold an assertion, which plain MiniZinc may or may not reach.

use crate::alternative_cases::{bound, relaxed};
use crate::models::*;

const ASSERTING: &str = "array[1..2] of var 0..3: x; var 0..3: z; var bool: b;
    function int: f(int: i) = assert(i < 3, \"reached\", i); function int: last() = f(3);
    function int: g(int: i, int: j) = f(i) + j;
    function int: down(int: i) = assert(i < 3, \"reached\", if i = 0 then 0 else 1 + down(i - 1) endif);
    predicate pair(array[int] of var int: a) = assert(length(a) = 2, \"reached\", a[1] < a[2]);
    predicate above(var int: a, int: i) = assert(lb(a) >= i - 2, \"reached\", a >= i);\n";

/// For `k = 3`, plain MiniZinc skips each part that would stop it.
#[test]
fn an_assertion_that_would_fail_leaves_the_constraint_to_minizinc() {
    for (constraint, warning) in [
        ("(x[k] >= 1 /\\ z <= f(k)) \\/ z = 3", "model.mzn:7: this constraint keeps MiniZinc's own formulation"),
        ("x[1] >= 3 - k \\/ z <= f(k)", "an assertion in it would fail"),
        ("not (x[k] <= z /\\ z <= f(k))", "an assertion in it would fail"),
        ("x[1] >= 3 - k \\/ z <= floor(log2(3 - k))", "an assertion in it would fail"),
        ("x[1] >= 3 - k \\/ pair([z] ++ [x[2] | i in 1..k where i != 2])", "an assertion in it would fail"),
        ("x[1] >= 3 - k \\/ above(z, k)", "an assertion in it would fail"),
        ("b \\/ x[1] > f(k) + 2", "an assertion in it would fail"),
        ("x[1] >= 0 \\/ z <= last()", "an assertion in it would fail"),
        ("x[1] >= 3 - k \\/ z <= k `g` 1", "is not used here"),
        ("x[1] >= 3 - k \\/ z <= down(k)", "is not used here"),
        ("x[1] >= 3 - k \\/ above(x[z], k)", "is not used here"),
    ] {
        for source in relaxed(&format!("{ASSERTING}constraint forall(k in 1..3)(({constraint}) H);")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0, "{constraint}");
            let said = messages(&source, &options(|_| {})) + &solve(&rewritten(&source), MIP).stderr;
            assert!(said.contains(warning), "{constraint}\n{said}");
        }
    }
}

#[test]
fn an_assertion_in_a_predicate_is_tested_for_each_call() {
    let calls = "predicate limit(int: k, var int: t) = (x[1] >= 3 - k \\/ t <= f(k)) H;
                 constraint forall(k in 1..4)(limit(k, z) /\\ limit(k, x[2]));";
    let local = "constraint forall(k in 1..4)(let { var int: t = z + 1 } in (x[1] >= 3 - k \\/ t <= f(k)) H);";
    for source in [calls, local].into_iter().flat_map(|it| relaxed(&format!("{ASSERTING}{it}"))) {
        assert!(assert_like_plain(&source, &stripped(&source)) > 0);
        assert_eq!(
            solve(&rewritten(&source), MIP).stderr.matches("an assertion in it would fail").count(),
            1,
            "{source}"
        );
    }
}

#[test]
fn an_undefined_argument_reaches_no_assertion() {
    for part in ["above(z, [1, 2][k])", "above(x[k], 2)", "z <= floor(sqrt([1, 4][k]))", "z <= f([1, 2][k])"] {
        for source in relaxed(&format!("{ASSERTING}constraint forall(k in 1..3)((x[1] = 0 \\/ {part}) H);")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0);
        }
    }
}

#[test]
fn an_assertion_that_holds_costs_no_formulation() {
    let model = |limit: &str| {
        format!(
            "{ASSERTING}constraint forall(k in 1..3)((k = 3 \\/ x[k] + z <= {limit} \\/ above(x[k], 2) /\\ z = 0) H);
             solve maximize 2 * z + sum(x);"
        )
    };
    let [asserting, _] = relaxed(&model("f(k) + round(sqrt(2 - k))"));
    let [bare, _] = relaxed(&model("2").replace("above(x[k], 2)", "x[k] >= 2"));
    assert_eq!(solve(&rewritten(&asserting), CBC).stderr, "");
    assert_eq!(bound(&asserting, &[]), bound(&bare, &[]));
    assert!(bound(&bare, &[]) < bound(&stripped(&bare), &[]));
}
