//! What `--auto` finds in the FlatZinc of a MIP backend, against plain MiniZinc, on drawn models with near misses.

use std::cell::Cell;

use crate::backends::with_cp_sat;
use crate::common::{minizinc, run, semtype};
use crate::models::{Dice, allow, objective, property, solve};

/// Declarations and constraints, and a term for the objective.
pub type Part = fn(&mut Dice) -> (String, String);

const DZN: [&str; 3] = ["--output-mode", "dzn", "--output-objective"];
const INCONSISTENT: &str = "model inconsistency detected";

/// `--auto` proves plain MiniZinc's optimum, with a solution of the model. At least two cases must keep the move with this title.
pub fn assert_keeps_the_optimum(
    title: &str,
    solvers: &[&str],
    cases: u32,
    draw: impl Fn(&mut Dice) -> (String, String),
) {
    let kept = Cell::new(0);
    property(cases, |dice| {
        let (solver, (model, goal)) = (dice.pick(solvers), draw(dice));
        let (model, has_floats) = (format!("include \"globals.mzn\";\n{model}\nsolve {goal};\n"), model.contains(".0"));
        let judge = if solvers.iter().any(|it| it.contains("highs")) { "highs" } else { "gecode" };
        let reference =
            |more: &str| objective(&solve(&format!("{model}{more}"), &[&["--solver", judge], &DZN[..]].concat()).ok());
        // A team names the formulation that has won.
        let team = solver.split_once('+');
        let flags = ["solve", "--auto", "--jobs", "1", "--solver", solver, "-"].into_iter().chain(team.map(|_| "-s"));
        let result = run(with_cp_sat(&mut semtype()).args(flags).args(DZN), &model);
        let solver = team.map_or(solver, |it| it.0);
        assert!(!result.stderr.contains("note:"), "{}\n{model}", result.stderr);
        if result.stderr.contains(INCONSISTENT) && result.code != Some(0) {
            let plain = run(with_cp_sat(&mut minizinc()).args(["--solver", solver, "-"]).args(DZN), &model);
            assert!(plain.code != Some(0) && plain.stderr.contains(INCONSISTENT), "{}\n{model}", result.stderr);
            allow("MiniZinc reports a model with no solution as an error");
            return false;
        }
        let (printed, expected) = (result.ok(), reference(""));
        let agrees = |found: Option<f64>| found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() < 1e-3);
        assert!(agrees(objective(&printed)), "{solver}: expected {expected:?}\n{printed}\n{model}");
        assert!(
            printed.contains(if expected.is_some() { "==========" } else { "UNSATISFIABLE" }),
            "{printed}\n{model}"
        );
        if let Some((solution, _)) = printed.split_once("_objective").filter(|_| !has_floats) {
            assert!(agrees(reference(solution)), "{solver}\n{printed}\n{model}");
        }
        if team.is_some() {
            kept.set(2.min(kept.get() + usize::from(printed.contains(title))));
        } else if kept.get() < 2 {
            let explained =
                run(with_cp_sat(&mut semtype()).args(["explain", "--auto", "--solver", solver, "-"]), &model).ok();
            kept.set(kept.get() + usize::from(explained.contains(&format!("kept {title}"))));
        }
        expected.is_some()
    });
    assert_eq!(kept.get(), 2, "too few cases kept {title}");
}

/// Some of these parts under one objective, which now and then pushes the other way.
pub fn together(dice: &mut Dice, parts: &[Part]) -> (String, String) {
    let chosen = dice.shuffled(parts.to_vec());
    let (texts, terms): (Vec<String>, Vec<String>) = chosen.iter().take(3).map(|part| part(dice)).unzip();
    let goal = match dice.below(8) {
        0..5 => format!("minimize {}", terms.join(" + ")),
        5 | 6 => format!("maximize -({})", terms.join(" + ")),
        _ => format!("maximize {}", terms.join(" + ")),
    };
    (texts.join("\n"), goal)
}

/// Four nodes in a line, each with a supply from outside, and some more arcs, which may close a cycle.
fn network(dice: &mut Dice) -> (String, String) {
    let mut arcs = vec![(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (2, 3), (3, 4)];
    (0..dice.below(3)).for_each(|_| arcs.push((dice.int(2, 4), dice.int(0, 1))));
    let (from, to): (Vec<i64>, Vec<i64>) = arcs.iter().copied().unzip();
    let (domain, count) = (dice.pick(&["0..30", "0..30", "0.0..30.0"]), arcs.len());
    let mut text = format!("array[1..{count}] of var {domain}: f; array[1..4] of var bool: on;\n");
    let switches = ["f[a] > 0 -> on[a]", "f[a] <= 30 * on[a]", "f[a] <= 30 * (1 - (not on[a]))", "on[a] <-> f[a] > 0"];
    let switch = if domain == "0..30" { dice.pick(&switches) } else { switches[1] };
    text += &format!("constraint forall(a in 1..4)({switch});\n");
    for node in 1..=4 {
        let (sense, demand) =
            (dice.pick(&["=", "=", "=", "=", "=", ">=", "<="]), if dice.one_in(9) { -2 } else { dice.int(0, 6) });
        text += &format!(
            "constraint sum(a in 1..{count})((({to:?}[a] = {node}) - ({from:?}[a] = {node})) * f[a]) {sense} {demand};\n"
        );
    }
    text += dice.pick(&[
        "",
        "",
        "",
        "constraint f[1] >= 4;",
        "constraint f[2] >= 5 * on[2];",
        "constraint 2 * f[1] + 3 * f[5] <= 21;",
        "constraint 2 * f[3] + 3 * f[6] >= 9;",
        "constraint sum(on) >= 3;",
    ]);
    let [costs, charges] =
        [count, 4].map(|count| Vec::from_iter((0..count).map(|_| if dice.one_in(25) { -2 } else { dice.int(0, 3) })));
    (text, format!("sum(a in 1..{count})({costs:?}[a] * f[a]) + sum(a in 1..4)((4 * {charges:?}[a] + 5) * on[a])"))
}

/// Each part goes to a supplier, whose bill has tiers.
fn tiers(dice: &mut Dice) -> (String, String) {
    let (sizes, quotes, [low, high]) = (dice.ints(6, 1, 5), dice.ints(18, 5, 20), [dice.int(3, 7), dice.int(8, 12)]);
    let mut text = format!(
        "set of int: Supplier = 1..3; array[1..6] of var Supplier: to;
        function var int: volume(int: s) = sum(p in 1..6)({sizes:?}[p] * (to[p] = s));
        function var float: price(int: s) = sum(p in 1..6)(1.0 * {quotes:?}[3 * p + s - 3] * (to[p] = s));\n"
    );
    text += dice.pick(&["", "constraint forall(s in Supplier)(volume(s) <= 14);", "constraint volume(1) != 6;"]);
    let [first, second] = [0; 2].map(|_| dice.pick(&["0.5", "0.75", "0.9", "1.25"]));
    let bill = format!(
        "if volume(s) >= {high} then {first} * price(s) elseif volume(s) >= {low} then {second} * price(s) else price(s) endif"
    );
    (text, format!("sum(s in Supplier)({bill} + {} * (volume(s) > 0))", dice.int(-3, 9)))
}

/// Extremes, some of which the objective or a constraint pushes the wrong way.
fn extremes(dice: &mut Dice) -> (String, String) {
    let domain = dice.pick(&["-4..6", "-4..6", "-4.0..6.0"]);
    let mut text =
        format!("array[1..3] of var {domain}: e; constraint e[1] + 2 * e[2] - e[3] = {};\n", dice.int(-5, 9));
    let extreme = |dice: &mut Dice| {
        let (k, i, j) = (dice.int(-3, 4), dice.int(1, 3), dice.int(1, 3));
        match dice.below(7) {
            0 | 1 => format!("abs(e[{i}] - {k})"),
            2 => format!("abs(e[{i}] + 2 * e[{j}] - {k})"),
            3 => "max(e)".to_owned(),
            4 => format!("max(e[{i}] - {k}, 0)"),
            5 => format!("-min(e[{i}], e[{j}] + {k})"),
            _ => format!("max(abs(e[{i}]), abs(e[{j}] - {k}))"),
        }
    };
    let bounds = if domain == "-4..6" { dice.pick(&["-30..30", "-30..30", "2..30", "-30..3"]) } else { "-30.0..30.0" };
    text += &format!("var {bounds}: m; constraint m = {};\n", extreme(dice));
    text += dice.pick(&[
        "",
        "",
        "constraint m + e[1] <= 5;",
        "constraint m + e[1] >= 2;",
        "constraint e[2] >= 0 -> e[3] <= 1;",
    ]);
    let weight = |dice: &mut Dice| dice.pick(&[1, 1, 2, 3, 0, -1]);
    (text, format!("{} * m + {} * {} + {} * e[1]", weight(dice), weight(dice), extreme(dice), dice.int(-1, 1)))
}

fn rectangles(dice: &mut Dice) -> (String, String) {
    let (widths, heights) =
        (dice.ints(4, 1, 2), Vec::from_iter((0..4).map(|_| if dice.one_in(20) { 0 } else { dice.int(1, 3) })));
    let (name, left) = (dice.pick(&["diffn", "diffn_nonstrict"]), dice.pick(&["0..3", "-1..2", "{0, 1, 4}"]));
    let text = format!(
        "array[1..4] of var {left}: across; array[1..4] of var 1..4: up; constraint {name}(across, up, {widths:?}, {heights:?});"
    );
    (text, format!("sum(i in 1..4)({:?}[i] * across[i] + 2 * up[i])", dice.ints(4, -1, 4)))
}

fn automaton(dice: &mut Dice) -> (String, String) {
    let moves = Vec::from_iter((0..9).map(|_| dice.pick(&[1, 2, 3, 1, 2, 3, 0])));
    let text = format!(
        "enum Sign = {{A, B, C}}; var Sign: s1; var Sign: s2; var Sign: s3; var Sign: s4; array[1..4] of var Sign: word = [s1, s2, s3, s4];
        constraint regular(word, 3, Sign, array2d(1..3, Sign, {moves:?}), 1, {});",
        dice.pick(&["{3}", "{2}", "1..2"])
    );
    (text, format!("sum(i in 1..4)(array2d(1..4, Sign, {:?})[i, word[i]])", dice.ints(12, 0, 9)))
}

/// Five stops and two copies of a depot. A demand may be zero or negative, and a stop may be left out.
fn routes(dice: &mut Dice) -> (String, String) {
    let mut demands = Vec::from_iter((0..5).map(|_| if dice.one_in(15) { dice.int(-2, 0) } else { dice.int(2, 6) }));
    demands.extend([0, 0]);
    let (capacity, tour) = (dice.int(9, 14), dice.pick(&["circuit", "circuit", "subcircuit", "all_different"]));
    let domain = if dice.one_in(4) { format!("0.0..{capacity}.0") } else { format!("0..{capacity}") };
    let mut text = format!(
        "array[1..7] of int: need = {demands:?}; array[1..7] of var 1..7: next; array[1..7] of var {domain}: load;
        constraint {tour}(next) /\\ load[6] = 0 /\\ load[7] = 0;\n"
    );
    let rules = [
        "forall(i in 1..5)(load[i] = load[next[i]] + need[i])",
        "forall(i in 1..5 where next[i] != i)(load[i] >= load[next[i]] + need[i])",
        "forall(i in 1..7, j in 1..5 where i != j)(next[i] = j -> load[j] >= load[i] + need[j])",
        "forall(i in 1..7, j in 1..5 where i != j)(load[j] >= load[i] + need[j] + (i + j) mod 2 - 30 * (next[i] != j))",
        "forall(i, j in 1..5 where i != j)(next[i] = j -> load[j] + need[j] <= load[i])",
    ];
    text += &format!("constraint {};\n", dice.pick(&rules));
    text += dice.pick(&["", "", "constraint load[1] <= 6 /\\ load[2] >= 7;", "constraint next[3] = 4;"]);
    let (costs, weight) = (dice.ints(49, 1, 20), dice.pick(&[0, 0, 1, -1]));
    (text, format!("sum(i in 1..7)({costs:?}[7 * i + next[i] - 7]) + {weight} * load[3]"))
}

fn check(title: &str, cases: u32, parts: &[Part]) {
    assert_keeps_the_optimum(title, &["highs", "highs", "cbc"], cases, |dice| together(dice, parts));
}

#[test]
fn amounts_split_by_destination_keep_the_optimum() {
    check("amounts split by destination", 16, &[network]);
}

#[test]
fn amounts_split_by_case_keep_the_optimum() {
    check("amounts split by case", 8, &[tiers]);
}

#[test]
fn the_direction_of_the_objective_keeps_the_optimum() {
    check("the direction of the objective", 16, &[extremes]);
}

#[test]
fn loads_as_flows_keep_the_optimum() {
    check("loads as flows", 12, &[routes]);
}

/// A bound with a slack of 1e-9 made HiGHS 1.10 prove 89.
#[test]
fn a_float_bound_from_a_hull_stays_clear_of_the_solvers_tolerances() {
    let model = "include \"subcircuit.mzn\"; array[1..7] of int: need = [3, 3, 3, 6, 3, 0, 0];
        array[1..7] of var 1..7: next; array[1..7] of var 0.0..9.0: load;
        constraint subcircuit(next) /\\ load[6] = 0 /\\ load[7] = 0;
        constraint forall(i, j in 1..5 where i != j)(next[i] = j -> load[j] + need[j] <= load[i]);
        constraint next[3] = 4;
        array[int] of int: gain = [17, 15, 10, 5, 12, 17, 3, 17, 8, 7, 13, 8, 15, 12, 15, 3, 9, 2, 12, 17, 11, 6, 1, 4, 1, 18,
            12, 1, 12, 8, 8, 12, 17, 16, 4, 11, 16, 12, 13, 14, 13, 7, 13, 13, 10, 7, 4, 11, 17];
        solve maximize sum(i in 1..7)(gain[7 * i + next[i] - 7]) + load[3];";
    let printed =
        run(semtype().args(["solve", "--auto", "--jobs", "1", "--solver", "highs", "-"]).args(DZN), model).ok();
    assert!(objective(&printed).is_some_and(|it| (it - 100.0).abs() < 1e-3), "{printed}");
}

#[test]
fn cells_keep_the_optimum() {
    check("cells", 8, &[rectangles]);
}

#[test]
fn hulls_of_automata_keep_the_optimum() {
    check("hulls of automata", 10, &[automaton]);
}

#[test]
fn the_moves_keep_the_optimum_together() {
    check("", 6, &[network, tiers, extremes, rectangles, automaton, routes]);
}
