//! After an undefined sum, MiniZinc takes what is left of it as undefined too. Generated constraints must not fail for that.

use crate::alternative_cases::relaxed;
use crate::common::assert_same_solutions;
use crate::models::*;

/// Declarations that leave MiniZinc with many short sums of these integers as undefined. They change no solution.
fn undefined_sums(integers: &str) -> String {
    format!(
        "array[1..1] of var int: lone = [0]; array[int] of var int: each = {integers}; set of int: Each = index_set(each);
        array[int] of var bool: undefined =
          [lone[k] + c * u + d <= 1 | k in 2..2, u in each, c in -4..4, d in -4..4] ++
          [lone[k] + b * each[i] + c * each[j] + d <= 1 | k in 2..2, i, j in Each where i != j, b, c in {{-1, 1, 2}}, d in 0..1] ++
          [sum(each[i..j] ++ [lone[k]]) <= 1 | k in 2..2, i, j in Each where i + 1 < j] ++
          [int2float(lone[k] + u) <= 1.5 | k in 2..2, u in each];\n"
    )
}

/// A CP backend gets a relaxed constraint as it is written, and so may fail as it does on the plain model.
#[track_caller]
fn assert_unmoved(source: &str, integers: &str, formulations: &[&[&str]]) {
    let expected = solutions(&rewritten(source), CP);
    assert!(!expected.is_empty(), "{source}");
    let (head, rest) = source.split_at(source.find("constraint").unwrap_or(source.len()));
    let misled = format!("{head}{}{rest}", undefined_sums(integers));
    for arguments in formulations {
        assert_same_solutions(
            &expected,
            &solutions(&rewritten(&misled), arguments),
            &format!("{arguments:?}\n{misled}"),
        );
    }
}

#[test]
fn they_do_fail_a_plain_constraint() {
    for rule in ["x[1] + 1 = x[2]", "x[1] - x[2] >= 0", "sum(i in 1..3)(x[i]) = 2", "x[3] + 0.5 <= x[1]"] {
        let model = format!("array[1..3] of var 0..2: x; {} constraint {rule};", undefined_sums("x"));
        assert!(solutions(&model, CP).is_empty(), "{rule}");
    }
}

#[test]
fn the_links_of_types_hold() {
    for (source, integers) in [
        (
            r#"array[1..2] of var 0..2: s :: semtype("when running p(job j) lasting j");
               array[1..2] of var 0..5: e :: semtype("when running.end p(job)");"#,
            "s ++ e",
        ),
        (
            r#"array[1..2] of var 2..4: e :: semtype("when running.end p(job j) subset 1..3 lasting d[j]");
               array[1..2] of var 1..2: d;"#,
            "e ++ d",
        ),
        (
            r#"array[1..2] of var 0..2: s :: semtype("when running p(job j) lasting d[m[j]]");
               array[1..2] of var 0..4: e :: semtype("when running.end p(job)");
               array[1..2] of var 1..2: d; array[1..2] of var 0..2: m;"#,
            "s ++ e ++ d",
        ),
        (
            r#"array[1..2] of var 1..3: x :: semtype("which bin packs(item)");
               array[1..2, 1..3] of var 0..1: y :: semtype("whether packs(item, bin)");
               array[1..3] of var 0..3: load :: semtype("count item i packs(bin) weight i");"#,
            "x ++ array1d(y) ++ load",
        ),
        (
            r#"array[1..2, 1..2] of var 0..1: y :: semtype("whether packs(item, bin)"); array[1..2] of var 0..2: p;
               array[1..2] of var 0..4: load :: semtype("count item i packs(bin) weight 1 div p[i]");"#,
            "array1d(y) ++ load",
        ),
        (
            r#"array[-1..1] of var -2..0: x :: semtype("which job does(worker)");
               array[-2..0] of var -1..1: y :: semtype("which worker does(job)");"#,
            "x ++ y",
        ),
        (
            r#"array[1..3] of var 1..3: next :: semtype("successor city ordering(city)");
               array[1..3] of var 1..3: place :: semtype("which position ordering(city)");"#,
            "next ++ place",
        ),
    ] {
        assert_unmoved(source, integers, &[CP, MIP]);
    }
}

#[test]
fn the_rows_of_metaconstraints_hold() {
    let head = r#"include "globals.mzn"; array[1..3] of var 0..2: x :: semtype("howmuch flow(arc)"); var 0..1: z; var bool: b;
        array[0..2, 0..2] of int: d = array2d(0..2, 0..2, [0, 1, 2, 3, 4, 5, 6, 7, 8]);"#;
    for rule in [
        "(z = 1 -> x[2] < x[3]) H",
        "(if b then x[1] + x[2] <= 1 else x[1] - x[3] >= 1 endif) H",
        "forall(i in 1..3)((z = 0 -> x[i + 1] - x[i] >= 1) H)",
        "(z = 1 -> x[1] + bool2int(x[4] + x[2] > 1) >= 2) H",
        "(x[1] >= 2 \\/ x[2] <= 0.5) H",
        "let { var 0..1: own } in (own = z /\\ (z = 1 -> x[1] + 1 <= x[2])) H",
        "(x[1] >= x[x[2]] - d[x[2], 0]) H",
        "(b \\/ x[x[1]] > x[2]) H",
        "(x[1] * x[2]) :: relax(\"mccormick\") <= x[3]",
        "d[x[1], x[2]] :: relax(\"convhull\") <= x[3]",
        "disjunctive([x[1], x[2]], [1, x[3]]) :: relax(\"time_indexed\")",
        "cumulative(x, [1, 2, 1], [1, z, 1], 2) :: relax(\"time_indexed\")",
        "piecewise_linear(x[1], x[2], [0, 1, 2], [0, 2, 1])",
    ] {
        let mut sources = relaxed(&format!("{head} constraint {rule};")).to_vec();
        sources.dedup();
        for source in sources {
            assert_unmoved(&source, "x ++ [z, bool2int(b)]", &[MIP]);
        }
    }
}

#[test]
fn each_release_forgets_them_for_generated_constraints() {
    let rule = "constraint (x[1] = 1 -> x[2] < x[3]) H;";
    for source in relaxed(&format!("array[1..3] of var 0..1: x; {} {rule}", undefined_sums("x"))) {
        assert_count_on_each_release(&source, &[MIP], 5);
    }
}

#[test]
fn what_is_undefined_stays_so() {
    let head = "array[1..3] of var -1..1: a; var 0..4: i; var bool: b; var bool: c;";
    for first in [
        "forall(k in 1..3)(b \\/ a[k + 1] - a[k] <= 1)",
        "forall(k in 1..3)((b \\/ abs(a[k + 1] - a[k]) <= 1) H)",
        "forall(k in 1..3)((b \\/ a[k + 1] - a[k] in 0..1) H)",
        "forall(k in 1..2)((b \\/ a[1] * a[i] + 1 >= k) H)",
        "forall(k in 1..2)((b \\/ a[1] + bool2int(2 div i + 1 >= k) >= 1) H)",
    ] {
        for source in relaxed(&format!("{head} constraint {first}; constraint (c \\/ a[1] <= a[3]) H;")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0, "{source}");
        }
    }
}

#[test]
fn a_formulation_does_not_mislead_minizinc_about_its_own_rows() {
    let head = "var 1..2: y; var 0..1: z; array[1..2] of var 0..1: a; array[1..2] of int: d = [3, 1];";
    for source in relaxed(&format!("{head} constraint (abs(a[d[y]] - z) >= 1) H;")) {
        assert_eq!(assert_like_plain(&source, &stripped(&source)), 4);
    }
}

#[test]
fn a_lookup_at_an_undefined_index_leaves_the_one_at_0_alone() {
    let source = r#"array[1..2] of var 0..2: x :: semtype("which size takes(item)"); var bool: b;
        array[0..2] of int: cost = array1d(0..2, [3, 4, 5]); constraint x[1] = 0;
        constraint forall(i in 2..3)(b \/ cost[x[i]] <= 4); constraint cost[x[1]] <= 3;"#;
    assert_eq!(assert_like_plain(source, &stripped(source)), 3);
}

#[test]
fn a_constraint_that_is_not_formulated_stays_before_a_later_undefined_sum() {
    let source = "int: n = 3; array[1..n] of var 0..1: x; var 0..9: y; var 0..3: z; solve maximize y;
        constraint ((y <= 7 /\\ z * (1 - x[n]) >= 2) \\/ y <= 1) H;
        constraint forall(i in 1..n)(x[i + 1] - x[i] + 1 >= 1 \\/ y <= 8);";
    for model in [source.to_owned(), source.replace("z * (1 - x[n]) >= 2", "bool2int(1 - x[n] >= z) + z >= 2")] {
        relaxed(&model).iter().for_each(|source| assert_optimum(source, Some(7.0)));
    }
}
