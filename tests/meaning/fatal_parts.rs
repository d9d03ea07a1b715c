//! Parts of a relaxed constraint for which MiniZinc may fail the whole model, if they are undefined.

use crate::alternative_cases::{bound, relaxed};
use crate::models::*;
use crate::undefined_loops::said;

const HEAD: &str = "array[1..1] of int: p = [1]; array[1..1] of set of int: S = [1..2]; var 0..2: x; var 0..2: y;
    array[1..1, 1..2] of var int: m = [| x, y |]; array[1..1] of var int: v = [x]; array[1..1] of var set of int: s = [{1}];
    function var int: part(array[int] of var int: a, int: k) = sum(i in index_set(a) intersect S[k])(a[i]);\n";

/// For `k = 2` the first alternative holds by its bounds, so MiniZinc does not reach the part that would fail the model.
#[test]
fn one_that_minizinc_skips_fails_no_model() {
    let (tested, untested) = ("with this data a part of it is undefined", "is not used here");
    for (part, warning) in [
        ("sum(e in [x, p[k]])(e) <= 1", tested),
        ("sum([e | e in [v[i] | i in 1..k]]) <= 1", tested),
        ("sum(e in [y, sum(f in [v[k]])(f)])(e) <= 1", tested),
        ("forall(e = v[k])(e <= 1)", tested),
        ("forall(i in s[k])(x <= i)", untested),
        ("sum(m[p[k], ..]) <= 1", tested),
        ("max(v[p[k]..]) <= 1", untested),
        ("part(v, k) <= 1", tested),
        ("v[p[k]] <= 0", tested),
        ("x = 0 /\\ sum(i in 1..k where y > i)(v[p[i]]) = 0", untested),
        ("x in index_set(v) diff S[k]", tested),
        ("x in dom(v[k])", tested),
        ("let { int: most = ub(v[k]) } in x + y <= most", tested),
        ("sum(e in [m[1, x], p[k]])(e) <= 1", tested),
    ] {
        for source in relaxed(&format!("{HEAD}constraint forall(k in 1..2)((y >= 2 - k \\/ {part}) H);")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0, "{part}");
            assert!(said(&source).contains(warning), "{part}\n{}", said(&source));
        }
    }
}

#[test]
fn one_that_is_defined_costs_no_formulation() {
    let model = |total: &str| {
        let rule = format!("k = 2 \\/ x <= 0 /\\ y <= 1 \\/ {total} <= 1");
        format!("{HEAD}constraint forall(k in 1..2)(({rule}) H); solve maximize 3 * x + 2 * y;")
    };
    let [bare, _] = relaxed(&model("x + y"));
    assert!(bound(&bare, &[]) < bound(&stripped(&bare), &[]));
    for total in ["sum(m[p[k], ..])", "sum(e in [v[k], y])(e)", "part(v, k) + y", "v[p[k]] + y"] {
        let [listed, _] = relaxed(&model(total));
        assert_eq!((said(&listed), bound(&listed, &[])), (String::new(), bound(&bare, &[])), "{total}");
        assert_eq!(flatten_on_the_oldest_release(&rewritten(&listed)).code, Some(0), "{total}");
    }
}

#[test]
fn the_bound_of_an_undefined_variable_fails_its_alternative_alone() {
    let rule = "y >= 1 \\/ let { int: most = ub(v[k]) } in x + y < most";
    for source in relaxed(&format!("{HEAD}constraint forall(k in 1..2)(({rule}) H);")) {
        assert_eq!(assert_like_plain(&source, &stripped(&source)), 6);
    }
}
