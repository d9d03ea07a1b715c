//! One depot for its copies, against plain MiniZinc. Only a race merges them, and with one job its first entrant runs alone.

use crate::common::{run, semtype};
use crate::models::{Dice, objective, solve};
use crate::moves::{Part, assert_keeps_the_optimum, together};

/// Five stops, and a start and an end for each of two or three vans. Some rules tell the vans apart, or leave the
/// merged routes without a completion.
fn fleet(dice: &mut Dice) -> (String, String) {
    let (vans, capacity) = (dice.int(2, 3), dice.int(11, 14));
    let needs = Vec::from_iter((0..5).map(|_| if dice.one_in(40) { dice.int(-2, 0) } else { dice.int(3, 5) }));
    let (ways, early) = (dice.ints(49, 1, 12), dice.ints(5, 0, 25));
    let home = dice.pick(&["6", "6", "6", "if i = 6 then 7 else 6 endif"]);
    let mut text = format!(
        "int: k = {vans}; set of int: Node = 1..5 + 2 * k; set of int: Left = 1..5 + k;
        function int: place(int: i) = if i <= 5 then i else {home} endif;
        array[Node, Node] of int: d = array2d(Node, Node, [{ways:?}[7 * place(i) + place(j) - 7] | i, j in Node]);
        array[Node] of int: need = {needs:?} ++ [0 | v in 1..2 * k];
        array[Node] of var Node: next; array[Node] of var 0..{capacity}: load; array[Node] of var 0..70: time;
        constraint {}(next) /\\ forall(v in 1..k)(next[5 + k + v] = 6 + v mod k /\\ load[5 + v] = 0);
        constraint forall(i in Left)(load[next[i]] {} load[i] + need[i]);\n",
        dice.pick(&["circuit", "circuit", "all_different"]),
        dice.pick(&["=", ">="]),
    );
    let times = [
        "forall(i in Left)(time[next[i]] >= time[i] + d[i, next[i]])",
        "forall(i in Left, j in Node)(next[i] = j -> time[j] >= time[i] + d[i, j]) /\\ forall(v in 1..k)(time[5 + v] = 0)",
        "forall(i in Left)(time[next[i]] = time[i] + d[i, next[i]])",
        "forall(i in Node)(time[i] = 25)",
    ];
    text += &format!("constraint {} /\\ forall(i in 1..5)(time[i] - {early:?}[i] in 0..25);\n", dice.pick(&times));
    let vans = "array[Node] of var 1..k: van;
        constraint forall(v in 1..k)(van[5 + v] = v /\\ van[5 + k + v] = v) /\\ forall(i in Left)(van[next[i]] = van[i]);";
    let rules = [
        "time[1] + 3 <= time[2]",
        "next[1] = 2 \\/ next[3] > 5",
        "next[6] = 1",
        "next[6] < next[7]",
        "load[6 + k] <= 5",
        "forall(v in 1..k)(load[5 + k + v] >= 5)",
        "load[6 + k] = load[7 + k]",
        "van[1] = van[2]",
        "van[1] = 1 /\\ van[2] = 1",
    ];
    let rule = if dice.one_in(2) { dice.pick(&rules) } else { "true" };
    text += &format!("{}\nconstraint {rule};", if rule.contains("van") || dice.one_in(3) { vans } else { "" });
    let more = dice.pick(&["0", "0", "0", "9 * sum(v in 1..k)(next[5 + v] <= 5)", "9 * (next[6] != 6 + k)", "time[3]"]);
    (text, format!("sum(i in Left)(d[i, next[i]]) + {more}"))
}

/// Five stops, and one copy of the depot for each van, where its route starts and ends.
fn round_trip(dice: &mut Dice) -> (String, String) {
    let (nodes, needs, ways) = (dice.int(7, 8), dice.ints(5, 3, 5), dice.ints(49, 1, 20));
    let rules = [
        "forall(c in 1..5)(load[c] = load[next[c]] + need[c])",
        "forall(c in 1..5)(load[c] >= load[next[c]] + need[c])",
        "forall(i in Node, c in 1..5)(next[i] = c -> load[c] >= load[i] + need[c])",
    ];
    let text = format!(
        "set of int: Node = 1..{nodes}; array[1..5] of int: need = {needs:?}; int: places = {};
        array[Node, Node] of int: d = array2d(Node, Node, [{ways:?}[7 * min(i, places) + min(j, places) - 7] | i, j in Node]);
        array[Node] of var Node: next; array[Node] of var 0..{}: load;
        constraint circuit(next) /\\ forall(i in Node where i > 5)(load[i] = 0) /\\ {} /\\ {};",
        dice.pick(&[6, 6, 7]),
        dice.int(9, 14),
        dice.pick(&rules),
        dice.pick(&["true", "true", "load[1] >= 9", "load[1] = load[2]", "next[6] = 3", "forall(i in 6..7)(next[i] <= 5)"]),
    );
    (text, "sum(i in Node)(d[i, next[i]])".to_owned())
}

fn check(cases: u32, part: Part) {
    let teams = ["highs+cbc", "cbc+highs"];
    assert_keeps_the_optimum("one depot for its copies", &teams, cases, |dice| together(dice, &[part]));
}

#[test]
fn a_start_and_an_end_for_each_van_are_merged_with_the_same_optimum() {
    check(10, fleet);
}

#[test]
fn the_copies_on_a_round_trip_are_merged_with_the_same_optimum() {
    check(8, round_trip);
}

/// The cheapest routes are 1-2-3 and 4-5. Since 1 and 4 share a van, they have no completion.
#[test]
fn routes_with_no_completion_leave_the_answer_to_another_entrant() {
    let model =
        "include \"circuit.mzn\"; set of int: Node = 1..7; array[Node] of int: at = [10, 11, 12, -10, -11, 0, 0];
        array[Node, Node] of int: d = array2d(Node, Node, [abs(at[i] - at[j]) | i, j in Node]);
        array[Node] of var Node: next; array[Node] of var 0..9: load; array[Node] of var 6..7: van;
        constraint circuit(next) /\\ forall(i in 6..7)(load[i] = 0 /\\ van[i] = i) /\\ van[1] = van[4];
        constraint forall(c in 1..5)(load[c] = load[next[c]] + 3 /\\ van[c] = van[next[c]]);
        solve minimize sum(i in Node)(d[i, next[i]]);";
    let flags = ["--output-mode", "dzn", "--output-objective", "-a", "-s"];
    assert_eq!(objective(&solve(model, &[&["--solver", "gecode"], &flags[..3]].concat()).ok()), Some(66.0));
    for (solver, is_race) in [("highs+cbc", true), ("highs", false)] {
        let result =
            run(semtype().args(["solve", "--auto", "--jobs", "1", "--solver", solver, "-"]).args(flags), model);
        assert_eq!(result.stderr, "");
        let printed = result.ok();
        let last = printed.rsplit("_objective = ").next().unwrap_or_default();
        assert!(last.starts_with("66;") && last.contains("=========="), "{printed}");
        assert_eq!(printed.contains("raceEntrant1=\"highs: one depot"), is_race, "{printed}");
        assert!(!printed.contains("raceFormulation=\"one depot"), "{printed}");
    }
}
