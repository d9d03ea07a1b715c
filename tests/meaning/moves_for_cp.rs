//! What `--auto` adds to the FlatZinc of a CP backend, against plain MiniZinc, on drawn models with near misses.

use crate::backends::with_cp_sat;
use crate::common::{run, semtype};
use crate::models::Dice;
use crate::moves::{Part, assert_keeps_the_optimum, together};

/// A chain of a small predicate. Now and then the objective or another constraint shares one of its parts.
fn steps(dice: &mut Dice) -> (String, String) {
    let [k, n] = [dice.int(2, 3), dice.int(1, 2)];
    let test = |dice: &mut Dice| match dice.below(6) {
        0 | 1 => format!("abs(a div {k} - b div {k}) = {}", dice.int(0, 2)),
        2 => format!("abs(a mod {k} - b mod {k}) = {n}"),
        3 => format!("a * b mod 5 = {}", dice.int(-1, 2)),
        4 => format!("{:?}[a] > b", dice.ints(6, 0, 6)),
        _ => format!("max(a, {n}) - 6 div b = {n}"),
    };
    let [first, second, third, fourth] = [(); 4].map(|()| test(dice));
    let body = format!("({first} /\\ {second}) {} ({third} /\\ {fourth})", dice.pick(&["\\/", "\\/", "xor"]));
    let domain = dice.pick(&["0..8", "-3..6", "{0, 1, 2, 4, 5, 7, 8}"]);
    let text = format!(
        "array[1..3] of var {domain}: p; predicate step(var int: a, var int: b) = {body};\nconstraint step(p[1], p[2]) /\\ step(p[2], p[3]);"
    );
    let part = format!("predicate part(var int: a, var int: b) = {};", dice.pick(&[&first, &third]));
    let (rule, cost) = match dice.below(6) {
        0 => ("constraint part(p[1], p[2]) \\/ p[1] + p[2] + p[3] > 9;", String::new()),
        1 => ("", format!(" + {} * part(p[2], p[3])", dice.pick(&[-7, 7]))),
        2 => ("", format!(" + {} * (p[2] div {k})", dice.int(-5, 5))),
        _ => ("", String::new()),
    };
    (format!("{text}\n{part} {rule}"), format!("sum(i in 1..3)({:?}[i] * p[i]){cost}", dice.ints(3, -3, 3)))
}

/// Pairs that differ or take turns. Now and then one is missing, or has another gap.
fn pairs(dice: &mut Dice) -> (String, String) {
    let (durations, is_turns) = (dice.ints(5, 1, 3), dice.one_in(2));
    let mut text = format!("array[1..5] of var 0..{}: s;\n", if is_turns { 12 } else { 4 });
    for (i, j) in (1..=5).flat_map(|i| (i + 1..=5).map(move |j| (i, j))) {
        let [first, second] = [i, j].map(|at| durations[at - 1] + if dice.one_in(12) { dice.int(-2, 1) } else { 0 });
        text += &match dice.below(16) {
            15 => String::new(),
            _ if is_turns => format!("constraint s[{i}] + {first} <= s[{j}] \\/ s[{j}] + {second} <= s[{i}];\n"),
            14 => format!("constraint s[{i}] != s[{j}] + 1;\n"),
            _ => format!("constraint s[{i}] != s[{j}];\n"),
        };
    }
    (text, format!("sum(i in 1..5)({:?}[i] * s[i])", dice.ints(5, 1, 3)))
}

/// A matrix whose rows and columns are alike, but for what the data or a constraint tells apart.
fn matrix(dice: &mut Dice) -> (String, String) {
    let mut text = "array[1..3, 1..2] of var 0..3: g; array[1..3] of var bool: b;\n".to_owned();
    let weights = Vec::from_iter((0..3).map(|_| dice.pick(&[2, 2, 2, 3])));
    for _ in 0..dice.int(1, 3) {
        let rule = match dice.below(9) {
            0 => "forall(j in 1..2)(all_different(g[.., j]))".to_owned(),
            1 => "forall(i in 1..3)(g[i, 1] != g[i, 2])".to_owned(),
            2 => format!("forall(i in 1..3)(b[i] -> sum(g[i, ..]) >= {})", dice.int(2, 5)),
            3 => format!("forall(j in 1..2)(sum(i in 1..3)({weights:?}[i] * g[i, j]) <= {})", dice.int(5, 12)),
            4 => format!("sum(b) = {}", dice.int(1, 2)),
            5 => "forall(i in 1..3)(g[i, 1] - g[i, 2] != 1)".to_owned(),
            6 => "forall(i in 1..3)(g[i, 1] + g[i mod 3 + 1, 2] != 3)".to_owned(),
            7 => "forall(i in 1..3)(b[i] \\/ g[i, 1] in {0, 2} \\/ g[i, 2] in {0, 2})".to_owned(),
            _ => format!("g[{}, 1] > g[2, 2]", dice.int(1, 3)),
        };
        text += &format!("constraint {rule};\n");
    }
    let terms = [
        "sum(i in 1..3)([3, -2, 4, -1][g[i, 1] + 1] + [3, -2, 4, -1][g[i, 2] + 1])",
        "-sum(i in 1..3)(g[i, 1] * g[i, 2])",
        "max(g) - sum(g)",
    ];
    (text, format!("{} - 2 * sum(b)", dice.pick(&terms)))
}

/// A knapsack with many ties.
fn items(dice: &mut Dice) -> (String, String) {
    let sum = |dice: &mut Dice, low: i64| format!("sum(i in 1..6)({:?}[i] * t[i])", dice.ints(6, low, 3));
    let mut text = format!(
        "var {}: load; array[1..6] of var {}: t;\n",
        dice.pick(&["0..7", "0..7", "5..8", "{0, 2, 5, 6}"]),
        dice.pick(&["0..1", "bool", "0..2"])
    );
    text += &format!("constraint {} {} load;\n", sum(dice, 1), dice.pick(&["=", "=", "<="]));
    text += &match dice.below(7) {
        0 => format!("constraint {} >= 3;", sum(dice, 0)),
        1 => "constraint sum(t) = 3;".to_owned(),
        2 => "constraint t[1] = 0 \\/ t[2] = t[3];".to_owned(),
        3 => "constraint t[4] <= t[5];".to_owned(),
        _ => String::new(),
    };
    let bounds = dice.pick(&["int", "int", "0..99", "0..6"]);
    text += &format!("var {bounds}: gain = {};", sum(dice, 1));
    (text, "-gain".to_owned())
}

fn check(title: &str, cases: u32, parts: &[Part]) {
    // Chuffed stops on the plain model if a dividend may be negative.
    let solvers: &[&str] = if title == "tables" { &["gecode"] } else { &["gecode", "chuffed"] };
    assert_keeps_the_optimum(title, solvers, cases, |dice| {
        let (model, goal) = together(dice, parts);
        let searched = ["array1d(g)", "[1 * t[7 - i] | i in 1..6]", "s", "p"]
            .into_iter()
            .zip([" g;", " t;", " s;", " p;"])
            .find(|it| model.contains(it.1));
        let value = dice.pick(&["", "indomain_min", "indomain_max"]);
        let search =
            searched.filter(|_| !value.is_empty()).map(|it| format!(":: int_search({}, input_order, {value})", it.0));
        (model, format!("{} {}", search.unwrap_or_default(), goal.replace("minimize -gain", "maximize gain")))
    });
}

#[test]
fn tables_keep_the_optimum() {
    check("tables", 16, &[steps]);
}

#[test]
fn tables_keep_the_optimum_on_learning_solvers() {
    assert_keeps_the_optimum("tables", &["chuffed", "cp-sat"], 16, |dice| {
        let (model, goal) = together(dice, &[steps]);
        (model.replace("-3..6", "0..6"), goal)
    });
}

#[test]
fn cp_sat_gets_tables_only_on_two_variables() {
    for (more, solver, is_kept) in [("", "cp-sat", true), ("+ z", "cp-sat", false), ("+ z", "chuffed", true)] {
        let model = format!(
            "var 1..9: x; var 1..9: y; var 0..2: z; constraint abs(x - y) = 1 /\\ x mod 3 = 0 \\/ abs(x + y - 9 {more}) = 7;
            solve maximize 2 * x + y + z;"
        );
        let explained =
            run(with_cp_sat(&mut semtype()).args(["explain", "--auto", "--solver", solver, "-"]), &model).ok();
        assert_eq!(explained.contains("kept tables"), is_kept, "{solver}\n{explained}");
    }
}

#[test]
fn globals_for_cliques_keep_the_optimum() {
    check("globals for their decompositions", 12, &[pairs]);
}

#[test]
fn orders_for_symmetries_keep_the_optimum() {
    check("orders for symmetries", 16, &[matrix]);
}

#[test]
fn dominance_keeps_the_optimum_beside_the_orders_of_equal_items() {
    check("dominance", 20, &[items]);
}

#[test]
fn the_moves_keep_the_optimum_together() {
    check("", 6, &[matrix, items]);
}
