//! The sizes, LP bounds and search trees of the benchmark models. These repeat exactly.

use crate::mip::{binaries, lp_bound};
use crate::models::*;

#[test]
fn the_formulations_match_the_tuned_ones() {
    // The binaries and the bound of a tuned formulation, without the FlatZinc pass; a negative bound is that of a maximum.
    for (problem, tuned, bound) in [
        ("advertising", 540, -2249.5),
        ("latin", 343, 962.5),
        ("plants", 70, 1296.86),
        ("flows", 341, 4332.21),
        ("jobs", 382, 673.18),
        ("tour", 284, 432.0),
    ] {
        let flatzinc = flat(&rewritten(&suite_model(problem, "model.mzn")), &[&suite_file(problem, "reference.json")]);
        let found = lp_bound(&flatzinc).expect("a bound") * f64::signum(bound);
        assert!(
            binaries(&flatzinc) <= tuned && found >= bound - 0.01,
            "{problem}: {} binaries, bound {found}",
            binaries(&flatzinc)
        );
    }
}

#[test]
fn everyday_models_close_nine_tenths_of_the_gap_to_the_tuned_bound() {
    for (problem, tuned) in
        [("routes", 507.16), ("prizes", 49.0), ("placement", 966.86), ("shops", 455.0), ("units", 150478.75)]
    {
        let [plain, typed] = [suite_model(problem, "plain.mzn"), rewritten(&suite_model(problem, "model.mzn"))]
            .map(|model| lp_bound(&flat(&model, &[&suite_file(problem, "reference.json")])).expect("a bound"));
        assert!((typed - plain) / (tuned - plain) >= 0.9, "{problem}: from {plain} to {typed}");
    }
}

#[test]
fn without_identification_there_are_more_binaries_and_no_better_bound() {
    for (problem, sign) in
        [("advertising", -1.0), ("latin", 1.0), ("plants", 1.0), ("flows", 1.0), ("jobs", 1.0), ("tour", 1.0)]
    {
        let [shared, separate] = [false, true].map(|no_identify| {
            let model = rewritten_with(&suite_model(problem, "model.mzn"), &options(|it| it.no_identify = no_identify));
            let flatzinc = flat(&model, &[&suite_file(problem, "reference.json")]);
            (binaries(&flatzinc), sign * lp_bound(&flatzinc).expect("a bound"))
        });
        assert!(shared.0 < separate.0 || problem == "flows", "{problem}: {shared:?} {separate:?}");
        assert!(shared.1 >= separate.1 - 1e-6 && shared != separate, "{problem}: {shared:?} {separate:?}");
    }
}

#[test]
fn two_which_views_have_one_matrix_whichever_the_model_encodes() {
    for uses in [
        "",
        "constraint sum(i in 1..5)(i * y[i]) <= 50 /\\ x[1] < x[2];",
        "constraint [3, 1, 4, 1, 5][y[1]] <= x[2];",
        "constraint [3, 1, 4, 1, 5][x[1]] <= y[2];",
        "constraint [3, 1, 4, 1, 5][x[1]] <= [2, 7, 1, 8, 2][y[2]];",
        "predicate p() = [3, 1, 4, 1, 5][y[1]] <= x[2];\nconstraint p();",
        "var 1..5: z;\nconstraint z = y[1];\nconstraint [3, 1, 4, 1, 5][z] <= x[2];",
    ] {
        let source = format!(
            "array[1..5] of var 1..5: x :: semtype(\"which b p(a)\");\narray[1..5] of var 1..5: y :: semtype(\"which a p(b)\");\n{uses}"
        );
        assert_eq!(binaries(&flat(&rewritten(&source), &[])), 25, "{uses}");
    }
}

/// MiniZinc collects garbage only on large data, and then forgets the arrays that functions returned.
#[test]
fn auxiliaries_stay_shared_on_large_data() {
    let source = |n: usize| {
        format!(
            "set of int: N = 1..{n};\narray[N] of var 0.0..6.0: x :: semtype(\"howmuch flow(arc)\");\narray[N, 1..3] of var 0.0..9.0: z;\n\
             array[1..2] of float: L = [0, 3];\narray[1..2] of float: U = [3, 6];\narray[N] of var 1..3: mode;\n\
             array[N, 1..2] of var 0..1: on :: semtype(\"whether positive flow.L.U(arc, index)\");\n\
             constraint forall(i in N)(piecewise_linear(x[i], z[i, 1], L, U, [0, 5], [1, 7]));\n\
             constraint forall(i in N)(piecewise_linear(x[i], z[i, 2], [0, 2, 6], [0, 5, 6]));\n\
             constraint forall(i in N, k in 1..3)(mode[i] = k -> x[i] + z[i, 1] <= 4 * k) :: relax(\"convhull\");\n\
             constraint forall(i in N)(piecewise_linear(x[i], z[i, 3], [0, 4, 6], [0, 1, 6]));\n\
             constraint forall(i in N, k in 1..3)(mode[i] = k -> x[i] + z[i, 2] >= k) :: relax(\"convhull\");\n"
        )
    };
    let size = |n: usize| {
        let flatzinc = flat(&rewritten(&source(n)), &[]);
        [binaries(&flatzinc), flatzinc.lines().filter(|line| line.starts_with("var ")).count()]
    };
    assert_eq!(size(600), size(1).map(|count| 600 * count));
}

#[test]
fn two_variables_with_one_type_share_their_auxiliaries() {
    let source = |second: &str| {
        format!(
            "include \"piecewise_linear.mzn\";\nvar 0.0..6.0: x :: semtype(\"howmuch flow\");\nvar 0.0..6.0: y :: semtype(\"howmuch {second}\");\n\
             solve maximize piecewise_linear(x, [0, 2, 4, 6], [0, 1, 5, 6]) - piecewise_linear(y, [0, 2, 6], [0, 3, 4]);\n"
        )
    };
    assert_eq!([source("flow"), source("other")].map(|source| binaries(&flat(&rewritten(&source), &[]))), [2, 3]);
}

#[test]
fn a_product_is_one_variable_in_either_order() {
    let size = |second: &str| {
        let source = format!(
            "var 0..3: x;\nvar 0..3: y;\nconstraint (x * y) :: relax(\"mccormick\") >= 2;\nsolve maximize x - 3 * y + ({second}) :: relax(\"mccormick\");\n"
        );
        flat(&rewritten(&source), &[]).lines().filter(|line| line.starts_with("var ")).count()
    };
    assert_eq!(size("y * x"), size("x * y"));
    assert!(size("y * y") > size("x * y"));
}

fn nodes(model: &str, solver: &str, data: &[&str]) -> u64 {
    let output = solve(model, &[&["--solver", solver, "-s"], data].concat()).ok();
    assert!(output.contains("=========="), "{output}");
    output
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("%%%mzn-stat: nodes=")?.parse().ok())
        .expect("a count of nodes")
}

#[test]
fn tour_searches_a_fifth_of_the_plain_models_nodes() {
    let found =
        nodes(&rewritten(&suite_model("tour", "model.mzn")), "gecode", &[&suite_file("tour", "reference.json")]);
    assert!(found <= 237_855 / 5, "{found}");
}

#[test]
fn the_channeling_searches_no_more_nodes_than_an_experts() {
    let search = "solve :: int_search(array1d(x), input_order, indomain_min) maximize sum(i in index_set(array1d(x)))((i * i mod 7) * array1d(x)[i]);\n";
    for (views, expert) in [
        (
            "array[1..7] of var 1..7: x :: semtype(\"which b p(a)\");\narray[1..7] of var 1..7: y :: semtype(\"which a p(b)\");\n\
             constraint forall(j in 2..7)(abs(y[j] - y[j - 1]) > 1);\n",
            "include \"inverse.mzn\";\nconstraint inverse(x, y) :: domain;\n",
        ),
        (
            "array[1..7] of var 0..4: x :: semtype(\"which b p(a) else 0\");\narray[1..4] of var 1..7: y :: semtype(\"which a p(b)\");\n\
             constraint forall(j in 2..4)(abs(y[j] - y[j - 1]) > 2);\n",
            "include \"all_different.mzn\";\nconstraint all_different(y) /\\ forall(i in 1..7, j in 1..4)(x[i] = j <-> y[j] = i);\n",
        ),
        (
            "array[1..8] of var 1..3: x :: semtype(\"which b p(a)\");\narray[1..3] of var 2..3: n :: semtype(\"count a p(b)\");\n",
            "include \"global_cardinality_closed.mzn\";\nconstraint global_cardinality_closed(x, [1, 2, 3], n);\n",
        ),
        (
            "array[1..8] of var 1..3: x :: semtype(\"which b p(a)\");\narray[1..3] of var 0..13: n :: semtype(\"count a i p(b) weight i\");\n",
            "include \"bin_packing_load.mzn\";\nconstraint bin_packing_load(n, x, [i | i in 1..8]);\n",
        ),
    ] {
        let source = format!("{views}{search}");
        for solver in ["gecode", "chuffed"] {
            let [ours, theirs] =
                [rewritten(&source), stripped(&source) + expert].map(|model| nodes(&model, solver, &[]));
            assert!(ours <= theirs, "{solver}: {ours} against {theirs}\n{source}");
        }
    }
}

#[test]
fn a_load_and_its_flag_have_the_bound_of_their_link_by_hand() {
    let model = |load: &str, used: &str, bin: &str, links: &str| {
        format!(
            "array[1..5] of int: size = [7, 6, 6, 5, 3]; array[1..5] of var 1..5: bin {bin};
            array[1..5] of var 0..40: load {load}; array[1..5] of var bool: used {used};
            constraint forall(b in 1..5)(load[b] <= 10 {links}); solve minimize sum(used);"
        )
    };
    let typed = rewritten(&model(
        ":: semtype(\"count item i packs(bin) weight size[i]\")",
        ":: semtype(\"whether packs(bin)\")",
        ":: semtype(\"which bin packs(item)\")",
        "",
    ));
    let by_hand =
        model("", "", "", "/\\ load[b] = sum(i in 1..5)(size[i] * (bin[i] = b)) /\\ (used[b] <-> load[b] > 0)");
    for model in [typed, by_hand] {
        assert!((lp_bound(&flat(&model, &[])).expect("a bound") - 2.7).abs() < 1e-6, "{model}");
    }
}
