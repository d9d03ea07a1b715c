//! `auto` on models with no annotations, against MiniZinc on the same text.

use std::cell::Cell;

use mzn_semtype::rewrite;
use serde_json::Value;

use crate::common::assert_same_solutions;
use crate::models::*;

/// The annotations of each candidate of this kind.
fn found(source: &str, kind: &str) -> Vec<(String, String)> {
    let plan = rewrite("model.mzn", source, &options(|it| it.auto = true)).plan_json().expect(source);
    let plan: Value = serde_json::from_str(&plan).expect("JSON");
    let candidates = plan["auto"].as_array().expect("a list").iter().filter(|it| it["kind"] == kind);
    let text = |it: &Value, field: &str| it[field].as_str().expect("a text").to_owned();
    let annotations = candidates.flat_map(|it| it["annotations"].as_array().expect("a list"));
    annotations.map(|it| (text(it, "on"), text(it, "annotation"))).collect()
}

const ORDINARY: &str = "include \"globals.mzn\";\nset of int: K = 1..3;\narray[K] of var K: next;\narray[K] of var 0..2: load;\n\
    var K: mode;\narray[1..2, K] of var bool: y;\nvar 0..3: a;\nvar bool: on;\n";

/// Constraints that take a formulation, and some that only look so. `N` is a number, and `ROW` a row that may use `k`.
const PARTS: &[&str] = &[
    "forall(k in K)(mode = k -> ROW)",
    "forall(k in 2..4)(mode != k \\/ ROW)",
    "exists(k in 2..4)(mode = k /\\ ROW)",
    "exists(k in K where k != 2)(mode = k /\\ ROW)",
    "exists(k in K)(mode = k /\\ ROW) \\/ on",
    "not exists(k in K)(mode = k /\\ ROW)",
    "on <-> forall(k in K)(mode = k -> ROW)",
    "forall(i in 1..2, k in K)(y[i, k] -> ROW)",
    "forall(k in K)(not y[1, k] \\/ ROW)",
    "forall(k in 0..3)(y[2, k] -> ROW)",
    "let { int: k = 2 } in if on then ROW else ROW endif",
    "let { int: k = 1 } in (on -> ROW) /\\ (not on -> a = N)",
    "a = if on then load[1] + N else N endif",
    "forall(i in 2..3)(load[i] >= load[next[i]] + N - 1)",
    "forall(i, j in K where j > 1)(next[i] = j -> load[j] = load[i] + N - 1)",
    "not (load[1] = load[next[2]] + N)",
    "a >= d[next[1], next[2]] - N",
    "on \\/ a >= d[mode + 1, next[2]]",
    "d[mode, 1] * a <= load[1] + N",
];
const TOURS: &[&str] = &[
    "subcircuit(next)",
    "circuit(next)",
    "all_different(next)",
    "all_different([next[1], next[2]])",
    "on -> all_different(next)",
    "next[1] < next[2]",
];
/// Only the first two say that at most one of each row holds.
const FLAGS: &[&str] = &[
    "forall(i in 1..2)(sum(y[i, ..]) = 1)",
    "forall(i in 1..2)(sum(k in K)(y[i, k]) <= 1)",
    "forall(i in 1..1)(sum(y[i, ..]) = 1)",
    "forall(i in 1..2 where i > 1)(sum(y[i, ..]) = 1)",
    "forall(i in 1..2)(sum(k in 1..2)(y[i, k]) = 1)",
    "forall(i in 1..2)(sum(y[i, ..]) >= 1)",
    "forall(k in K)(sum(y[.., k]) = 1)",
    "on -> forall(i in 1..2)(sum(y[i, ..]) = 1)",
];

fn filled(dice: &mut Dice, shape: &str) -> String {
    let mut text = shape.to_owned();
    while text.contains("ROW") {
        let row =
            dice.pick(&["a + load[1] <= k + N", "a >= load[2] + k - N", "a = load[3] + N - k", "a in k - 1..N + 1"]);
        text = text.replacen("ROW", row, 1);
    }
    text.chars().map(|it| if it == 'N' { dice.int(0, 2).to_string() } else { it.to_string() }).collect()
}

#[test]
fn ordinary_models_keep_their_solutions_and_get_no_warning() {
    let changed = Cell::new(0);
    property(14, |dice| {
        let mut source = format!("{ORDINARY}array[K, K] of int: d = array2d(K, K, {:?});\n", dice.ints(9, 0, 3));
        let mut constraints = vec![dice.pick(TOURS).to_owned(), dice.pick(FLAGS).to_owned()];
        constraints
            .extend((0..dice.int(2, 3)).map(|_| dice.pick(PARTS)).collect::<Vec<_>>().into_iter().map(str::to_owned));
        // These keep the solutions few.
        constraints.push(
            "sum(y) <= 3 /\\ y[2, 1] = y[1, 2] /\\ load[1] + load[2] + load[3] in 2..3 /\\ next[3] != mode".into(),
        );
        for constraint in dice.shuffled(constraints) {
            source += &format!("constraint {};\n", filled(dice, &constraint));
        }
        let auto = options(|it| it.auto = true);
        let (model, expected) = (rewritten_with(&source, &auto), solutions(&source, CP));
        assert_eq!(messages(&source, &auto), "", "{source}");
        changed.set(changed.get() + usize::from(model != source));
        assert_same_solutions(&expected, &solutions(&model, CP), &source);
        let linear = solve(&model, MIP);
        assert!(!linear.stderr.contains("warning: "), "{}\n{source}", linear.stderr);
        assert_same_solutions(&expected, &crate::common::solution_set(&linear.ok()), &source);
        !expected.is_empty()
    });
    assert!(changed.get() >= 7, "only {} models were changed", changed.get());
}

const COLOURS: &str = "include \"globals.mzn\";\nint: n = 3;\nset of int: C = 1..n;\narray[1..4] of int: w = [1, 2, 2, 3];\n\
    array[C] of int: price = [2, 1, 3];\narray[1..4] of var C: x;\narray[1..n] of var 0..8: load;\nvar C: z;\nvar set of C: s;\n\
    predicate differ(var int: a, var int: b) = a != b;\npredicate below(var int: a, var int: b) = a < b;\n\
    function var int: on(int: c) = sum(i in 1..4)(w[i] * (x[i] = c));\nfunction var int: dear(int: c) = price[c];\n\
    function string: name(int: c) = show(c);\nfunction var 1..2: low(var int: a) = a;\n\
    function int: first(array[int] of int: a) = a[1];\n";
const ALIKE: &[&str] = &[
    "x[1] != x[2]",
    "differ(x[2], x[4]) \\/ x[1] = z",
    "all_different([x[1], x[3], z])",
    "forall(c in C)(load[c] = on(c))",
    "bin_packing_load(load, x, w)",
    "forall(c in index_set(load))(load[c] <= 5)",
    "load[x[1]] >= 3",
    "nvalue(x) = 2",
    "count(x, z) = 1",
    "s = {x[i] | i in 1..2}",
    "z in s /\\ card(s) < 3",
    "exists(a, b in C where a != b)(x[1] = a /\\ x[4] = b)",
    "forall(c in s)(load[c] > 0)",
    "let { var int: y = if x[1] = x[2] then x[3] else z endif } in y != x[4]",
    "max(load) <= 6",
];
const APART: &[&str] = &[
    "x[1] = 2",
    "x[2] < x[1]",
    "below(z, x[1])",
    "price[x[1]] = 1",
    "dear(2) = x[1] + 0",
    "exists(c in C)(x[1] = c /\\ dear(c) = 1)",
    "exists(c in 2..n)(x[1] = c)",
    "exists(c in C where c > 1)(x[1] = c)",
    "exists(c in C)(x[1] = c /\\ name(c) = \"3\")",
    "exists(a, b in C where a < b)(x[1] = b /\\ x[2] = a)",
    "increasing(load) /\\ load[x[1]] > load[x[2]]",
    "load[1] = 0 /\\ load[x[1]] > 0",
    "[load[c] | c in C][1] = 0 /\\ load[x[1]] > 0",
    "sum(load[1..2]) = 0 /\\ load[x[1]] > 0",
    "x[1] = max(C)",
    "x[1] = max(s)",
    "x[1] in {2, 3}",
    "x[1] = card(s)",
    "low(x[2]) != x[1]",
    "let { var 2..3: y } in y = x[1]",
    "x[1] = if x[2] = x[3] then 3 else z endif",
    "sum(x) >= 10",
    "count(x, 1) = 0",
    "x[1] = x[x[2]]",
    "all_different([x[1], 1])",
    "global_cardinality(x, [1], [0])",
    "alldifferent_except(x, {3})",
    "x[1] = ub(z)",
    "[x[1], x[2], x[3]] != C",
    "[x[1], x[2], x[3]] = 1..n",
    "let { array[1..3] of C: a = C } in x[1] = a[1]",
    "let { array[int] of int: a = C } in a[1] = x[1]",
    "x[1] = array1d(C)[1]",
    "x[1] = set2array(C)[2]",
    "x[1] = first(C)",
    "x[1] = (C ++ [z])[1]",
    "x[1] = [c | c in C][1]",
    "[x[1], x[2], x[3]] = [c | c in C]",
    "x[1] = reverse(C)[1]",
    "lex_less([x[1], x[2], x[3]], C)",
    "x[1] = arg_max(load)",
    "load = price /\\ load[x[1]] = 1",
    "s < {z}",
    "x[1] in 1..z",
    "x[1] = enum_next(C, z)",
    "x[1] = bool2int(z = x[2])",
    "x[1] = (z = x[2])",
    "x[1] = length(load)",
    "int2float(x[1]) = 2.0",
];

#[test]
fn a_term_that_is_found_interchangeable_loses_no_class_of_solutions() {
    let proved = Cell::new(0);
    property(60, |dice| {
        let mut constraints: Vec<&str> = (0..dice.int(1, 3)).map(|_| dice.pick(ALIKE)).collect();
        let is_alike = dice.one_in(2);
        constraints.extend((!is_alike).then(|| dice.pick(APART)));
        let body: String = dice.shuffled(constraints).iter().map(|it| format!("constraint {it};\n")).collect();
        // What no renaming changes.
        let shown = "output [show([fix(x[i] = y) | i in 1..4, y in x ++ [z]]), show([fix(y in s) | y in x])];\n";
        let source = format!(
            "{COLOURS}{body}constraint sum(load) in {{0, 8}} /\\ (sum(load) = 0 \\/ forall(c in C)(load[c] = on(c)));\n{shown}"
        );
        let types = found(&source, "interchangeable");
        assert!(!is_alike || types.len() == 1, "{source}");
        let Some((name, ty)) = types.first() else { return true };
        proved.set(proved.get() + 1);
        let typed = rewritten(&source.replacen(&format!(": {name};"), &format!(": {name} :: {ty};"), 1));
        assert!(typed.contains("Keeps one of the solutions"), "{typed}");
        let expected = solutions(&source, CP);
        assert_same_solutions(&expected, &solutions(&typed, CP), &source);
        !expected.is_empty()
    });
    assert!(proved.get() >= 10);
}

#[test]
fn each_way_to_tell_values_apart_is_seen() {
    let of = |constraint: &str| {
        found(
            &format!(
                "{COLOURS}constraint forall(c in C)(load[c] = on(c)) /\\ z in s /\\ z != x[1];\nconstraint {constraint};\n"
            ),
            "interchangeable",
        )
    };
    ALIKE.iter().for_each(|it| assert_eq!(of(it).len(), 1, "{it}"));
    APART.iter().for_each(|it| assert_eq!(of(it), [], "{it}"));
}

#[test]
fn the_largest_value_may_only_be_kept_small() {
    for (rest, is_interchangeable) in [
        ("solve minimize max(x);", true),
        ("solve minimize max(i in 1..4)(x[i]);", true),
        ("var int: z; constraint forall(i in 1..4)(z >= x[i]) /\\ z > 0; solve minimize z;", false),
        ("var int: z; constraint forall(i in 1..4)(z >= x[i]); constraint z < 9; solve minimize z;", true),
        ("var 1..4: z = max(x); solve minimize z;", true),
        ("var 1..4: z; constraint max(x) = z; solve minimize z;", true),
        ("solve maximize max(x);", false),
        ("solve minimize max(i in 3..4)(x[i]);", false),
        ("var 4..9: z = max(x); solve minimize z;", false),
        ("var 1..4: z = max(x); constraint z != 2; solve minimize z;", false),
        ("var 1..4: z = max(x); solve maximize z;", false),
        ("int: z; constraint z = max(x); solve minimize z;", false),
        ("constraint forall(i in 3..4)(x[i] <= 1);", false),
        ("constraint forall(i in 1..4)(x[i] <= 5 - i);", false),
        ("constraint max(x) <= x[1];", false),
    ] {
        let source = format!("array[1..4] of var 1..4: x;\nconstraint x[1] != x[3];\n{rest}\n");
        assert_eq!(found(&source, "interchangeable").len() == 1, is_interchangeable, "{rest}");
    }
}

#[test]
fn jobs_that_take_turns_keep_their_solutions() {
    property(12, |dice| {
        let pairs = dice.pick(&[
            "i, j in 1..3 where i < j",
            "i in 1..3, j in 1..3 where j != i",
            "i, j in 1..3 where i + 1 = j",
        ]);
        let [gap, other] = dice.pick(&[
            ["d[i]", "d[j]"],
            ["d[1]", "d[1]"],
            ["d[j]", "d[i]"],
            ["d[i + 1]", "d[j + 1]"],
            ["d[i]", "d[2]"],
        ]);
        let low = dice.pick(&[1, 1, -1]);
        let source = format!(
            "array[1..3] of int: d = {:?};\narray[1..3] of var 0..5: s;\n\
             constraint forall({pairs})(s[i] + {gap} <= s[j] \\/ s[i] >= s[j] + {other}) :: relax(\"time_indexed\");\n",
            dice.ints(3, low, 2)
        );
        assert_like_plain(&source, &stripped(&source)) > 0
    });
}

#[test]
fn every_spelling_of_a_selector_gets_one_hull() {
    let data = suite_file("plants", "reference.json");
    let plain = suite_model("plants", "plain.mzn");
    let flags = "array[Plant, Config] of var bool: y;\nconstraint forall(p in Plant)(sum(y[p, ..]) = 1);";
    for source in [
        plain.clone(),
        plain.replace("mode[p] = k ->", "k != mode[p] \\/"),
        plain.replace("forall(k in Config)", "exists(k in Config)").replace("k ->", "k /\\"),
        plain.replace("array[Plant] of var Config: mode;", flags).replace("mode[p] = k", "y[p, k]"),
    ] {
        let bound = crate::mip::lp_bound(&flat(&rewritten_with(&source, &options(|it| it.auto = true)), &[&data]));
        assert!(bound.is_some_and(|it| (it - 1296.86).abs() < 0.01), "{bound:?}\n{source}");
    }
}
