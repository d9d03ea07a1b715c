//! The hulls of blocks against plain MiniZinc, on drawn models whose blocks are alike, or nearly so.

use std::cell::Cell;

use crate::common::{assert_same_solutions, root, run, semtype, solution_set};
use crate::mip::lp_bound;
use crate::models::{CP, Dice, MIP, messages, objective, optimum, property, solutions, solve};

/// Five items go into three groups. Each spelling defines `has(i, g)`.
const SPELLINGS: [&str; 5] = [
    "array[Item] of var Group: x; predicate has(int: i, int: g) = x[i] = g;",
    "array[Item, Group] of var bool: x; predicate has(int: i, int: g) = x[i, g]; constraint forall(i in Item)(sum(x[i, ..]) = 1);",
    "array[Group, Item] of var 0..1: x; predicate has(int: i, int: g) = x[g, i] = 1; constraint forall(i in Item)(sum(x[.., i]) >= 1);",
    "array[Group] of var set of Item: x; predicate has(int: i, int: g) = i in x[g]; constraint partition_set(x, Item);",
    "array[Item] of var opt Group: x; predicate has(int: i, int: g) = x[i] = g; constraint sum(i in Item)(occurs(x[i])) >= 4;",
];

/// The model, and its objective.
fn draw(dice: &mut Dice) -> (String, String) {
    let spelling = dice.below(7).saturating_sub(2);
    let mut model = format!(
        "include \"globals.mzn\"; set of int: Item = 1..5; set of int: Group = 0..2;\n{}\n",
        SPELLINGS[spelling]
    );
    // A near miss tells one group apart.
    let miss = |dice: &mut Dice| if dice.one_in(6) { format!(" + (g = {})", dice.int(0, 2)) } else { String::new() };
    let domain = dice.pick(&["0..20", "0..9", "{0, 2, 3, 4, 5, 7, 8, 9}", "1..12"]);
    model += &format!(
        "array[Item] of int: w = {:?}; array[Group] of var {domain}: load; var bool: z;\n",
        dice.ints(5, 1, 5)
    );
    model += "constraint forall(g in Group)(load[g] = sum(i in Item)(w[i] * has(i, g)));\n";
    for _ in 0..dice.int(1, 3) {
        let ([a, b], k) = ([0; 2].map(|_| dice.int(1, 5)), dice.int(5, 9));
        let rule = match dice.below(9) {
            0 | 1 => format!("forall(g in Group)(load[g] <= {k}{})", miss(dice)),
            2 => format!("forall(g in Group)(has({a}, g) -> load[g] >= {}{})", k - 3, miss(dice)),
            3 if spelling == 0 && a != b => format!("x[{a}] {} x[{b}]", dice.pick(&["!=", "!=", "<", "<="])),
            3 | 4 => format!("forall(g in Group)(sum(i in Item)(has(i, g)) <= 2{})", miss(dice)),
            5 => format!("sum(g in Group)(load[g] >= {k}) {} 1", dice.pick(&["<=", ">=", "="])),
            6 => format!("forall(g in Group)(z \\/ load[g] <= {k})"),
            7 => format!("not has({a}, {})", dice.int(0, 2)),
            _ => format!("forall(g in Group)(load[g] != {k})"),
        };
        model += &format!("constraint {rule};\n");
    }
    let mut terms = vec![format!("{} * z", dice.int(-2, 3))];
    for _ in 0..dice.int(1, 2) {
        let (k, weights) = (dice.int(1, 6), dice.ints(5, -3, 4));
        terms.push(match dice.below(7) {
            0 | 1 => format!("sum(g in Group)(({k}{}) * (load[g] > 0))", miss(dice)),
            2 => format!("sum(g in Group)(abs(load[g] - {k}{}))", miss(dice)),
            3 if spelling == 0 => {
                format!("sum(i in 1..4)({weights:?}[i] * (x[i] {} x[i + 1]))", dice.pick(&["=", "=", "!=", "<"]))
            }
            3 | 4 => format!("sum(g in Group, i in 1..4)({weights:?}[i] * (has(i, g) /\\ has(i + 1, g)))"),
            5 => format!("sum(g in Group, i in Item)({weights:?}[(i + g) mod 5 + 1] * has(i, g))"),
            _ => "max(load)".to_owned(),
        });
    }
    model += &format!(
        "var {}: cost = {};\n",
        dice.pick(&["int", "int", "int", "-99..99", "4..99", "-99..7"]),
        terms.join(" + ")
    );
    (model, format!("{} {}cost", dice.pick(&["minimize", "minimize", "maximize"]), dice.pick(&["", "", "0.5 * "])))
}

#[test]
fn the_optimum_stays_and_the_solution_is_one_of_the_model() {
    let kept = Cell::new(0);
    property(24, |dice| {
        let ((model, goal), solver) = (draw(dice), dice.pick(&["highs", "highs", "cbc"]));
        let search =
            dice.pick(&["", "", ":: int_search(load, input_order, indomain_max)", ":: warm_start(load, [3, 3, 3])"]);
        let (source, dzn) =
            (format!("{model}solve {search} {goal};\n"), ["--output-mode", "dzn", "--output-objective"]);
        let reference = |more: &str| {
            let plain = format!("{model}{more}solve {};\n", goal.replace("0.5 * ", ""));
            objective(&solve(&plain, &[&["--solver", "gecode"], &dzn[..]].concat()).ok())
        };
        let result =
            run(semtype().args(["solve", "--auto", "--jobs", "1", "--solver", solver, "-"]).args(dzn), &source);
        assert!(!result.stderr.contains("note:"), "{}\n{source}", result.stderr);
        let (printed, expected) = (result.ok(), reference(""));
        let scale = if goal.contains("0.5") { 2.0 } else { 1.0 };
        assert_eq!(objective(&printed).map(|it| (it * scale).round()), expected, "{solver}\n{printed}\n{source}");
        assert!(
            printed.contains(if expected.is_some() { "==========" } else { "UNSATISFIABLE" }),
            "{printed}\n{source}"
        );
        if let Some((solution, _)) = printed.split_once("_objective") {
            assert_eq!(reference(solution), expected, "{solver}\n{printed}\n{source}");
        }
        if kept.get() < 4 {
            let explained = run(semtype().args(["explain", "--auto", "--solver", solver, "-"]), &source).ok();
            kept.set(kept.get() + usize::from(explained.contains("kept hulls of blocks")));
        }
        expected.is_some()
    });
    assert_eq!(kept.get(), 4, "too few cases had blocks");
}

#[test]
fn relax_each_keeps_the_optimum_and_all_solutions_where_those_are_asked_for() {
    property(5, |dice| {
        let (plain, goal) = draw(dice);
        let types = [
            ": x :: semtype(\"which group in(item)\");",
            ": x :: semtype(\"whether in(item, group)\");",
            ": x :: semtype(\"whether in(group, item)\");",
            ": x :: semtype(\"whichset item in(group)\");",
        ];
        let ty =
            types[SPELLINGS.iter().position(|it| plain.contains(it)).expect("a spelling") % 4].replace("in(", "holds(");
        let model = |goal: &str| format!("{}solve :: relax_each(\"group\") {goal};", plain.replacen(": x;", &ty, 1));
        let (goal, dzn) = (goal.replace("0.5 * ", ""), ["--output-mode", "dzn", "--output-objective"]);
        let expected = optimum(&format!("{plain}solve {goal};"), &["--solver", "gecode"]);
        let printed = run(semtype().args(["solve", "--solver", "highs", "-"]).args(dzn), &model(&goal)).ok();
        assert_eq!(objective(&printed), expected, "{}", model(&goal));
        let listed = run(semtype().arg("solve").args(MIP).arg("-"), &model("satisfy")).ok();
        assert_same_solutions(&solutions(&plain, CP), &solution_set(&listed), &model("satisfy"));
        expected.is_some()
    });
}

#[test]
fn relax_each_has_the_bound_of_the_hull_in_solve_and_in_flatten() {
    let file = root().join("examples/tutorial/boxes.mzn").display().to_string();
    let explained = run(semtype().args(["explain", "--solver", "highs", &file]), "").ok();
    assert!(explained.contains("hulls of blocks: 6 blocks of 1 kind"), "{explained}");
    let page = run(semtype().args(["explain", "--solver", "highs", "--format", "html", &file]), "").ok();
    assert!(page.contains("The decision diagram of one block") && page.contains("box[1]="), "{page}");
    // No two of the three large items share a box, and the two of size 5 fit with none of them.
    assert!(
        run(semtype().args(["solve", "--solver", "highs", &file]), "")
            .ok()
            .contains("boxes = 4\n----------\n==========")
    );
    let flattened = run(semtype().args(["flatten", "--solver", "highs", &file]), "").ok();
    assert_eq!(lp_bound(&flattened).map(|it| (it * 100.0).round()), Some(400.0));
}

#[test]
fn relax_each_says_what_is_wrong_with_it() {
    let typed = "array[1..2] of var 1..2: x :: semtype(\"which bin holds(item)\");";
    for (rest, message) in [
        ("solve :: relax_each(\"bim\") satisfy;", "did you mean `bin`?"),
        ("solve :: relax_each(\"bin\") :: relax_each(\"item\") satisfy;", "two `relax_each` annotations"),
        ("constraint (x[1] < 2) :: relax_each(\"bin\");", "put it on the solve item"),
        ("solve :: relax_each(\"bin\") satisfy;", "but not in the pipe"),
    ] {
        let said = messages(&format!("{typed} {rest}"), &mzn_semtype::Options::default());
        assert!(said.contains(message), "{said}");
    }
    let misspelt = format!("{} solve :: relax_each(\"bin\") satisfy;", typed.replace("which", "wich"));
    let said = messages(&misspelt, &mzn_semtype::Options::default());
    assert!(said.contains("did you mean `which`?") && !said.contains("no type names"), "{said}");
}

#[test]
fn the_example_is_counted_and_solved() {
    let example = root().join("examples/tutorial/crews.mzn").display().to_string();
    let explained = run(semtype().args(["explain", "--auto", "--solver", "highs", &example]), "").ok();
    insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("blocks_of_crews", explained.lines().filter(|it| it.contains("blocks") || it.contains("LP bound")).collect::<Vec<_>>().join("\n"));
    });
    // An expert's model of the same problem counts the workers on each shift.
    let text = std::fs::read_to_string(&example).expect("the example");
    let need = text.lines().find(|it| it.contains("need =")).expect("the data");
    let expert = format!(
        "set of int: Hour = 0..23; {need} array[Hour, 2..4] of var 0..14: y; constraint sum(y) <= 14;
        constraint forall(s in Hour, k in 2..4 where s + 2 * k > 24)(y[s, k] = 0);
        constraint forall(h in Hour)(sum(s in Hour, k in 2..4 where s <= h /\\ h < s + 2 * k)(y[s, k]) >= need[h]);
        solve minimize sum(s in Hour, k in 2..4)((20 * k + 25) * y[s, k]);"
    );
    let expected =
        objective(&solve(&expert, &["--solver", "highs", "--output-mode", "dzn", "--output-objective"]).ok());
    for (solver, jobs) in [("highs", "2"), ("cbc", "1")] {
        let printed = run(semtype().args(["solve", "--auto", "--solver", solver, "--jobs", jobs, &example]), "").ok();
        assert!(
            printed.ends_with(&format!("cost = {}\n----------\n==========\n", expected.expect("an optimum"))),
            "{printed}"
        );
    }
}

#[test]
fn an_array_with_a_right_hand_side_gives_blocks_too() {
    let model = "set of int: Site = 1..8; set of int: Town = 1..12; array[Site] of var bool: open; constraint sum(open) = 3;
        array[Town] of var int: way = [min(s in Site where open[s])(3 + (t * t * s + 5 * s * s + 3 * t) mod 23) | t in Town];
        solve minimize sum(way);";
    let explained = run(semtype().args(["explain", "--auto", "--solver", "highs", "-"]), model).ok();
    assert!(explained.contains("12 blocks each get a flow") && explained.contains("LP bound 0 → 61.5"), "{explained}");
    let solve =
        ["solve", "--auto", "--jobs", "1", "--solver", "highs", "--output-mode", "dzn", "--output-objective", "-"];
    assert_eq!(objective(&run(semtype().args(solve), model).ok()), optimum(model, &["--solver", "gecode"]));
}
