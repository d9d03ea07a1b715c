//! `relax("convhull")` on constraints that are no disjunctions.

use mzn_semtype::Options;

use crate::common::{assert_same_solutions, run, semtype, solution_set};
use crate::mip::lp_bound;
use crate::models::{CP, Dice, MIP, flat, messages, objective, optimum, property, solutions, stripped};

const HEAD: &str = "include \"globals.mzn\"; array[1..2, 1..3] of var 1..3: x; var {0, 2, 3}: y; var bool: z;
    predicate near(var int: a, var int: b) = abs(a - b) = 1 \\/ a * b = 4;\n";

fn constraint(dice: &mut Dice) -> String {
    let k = dice.int(4, 9);
    match dice.below(8) {
        0 => format!("regular(x[i, ..], 2, 1..3, array2d(1..2, 1..3, {:?}), 1, 1..2)", dice.ints(6, 0, 2)),
        1 => format!("sum(j in 1..3)({:?}[j] * x[i, j]) + y <= {}", dice.ints(3, 1, 3), k + 4),
        2 => "all_different(x[i, ..]) /\\ x[i, 1] + y != 3".to_owned(),
        3 => format!("x[i, 1] * x[i, 2] + z = {}", k - 3),
        4 => "near(x[i, 1], x[i, 3]) /\\ near(x[i, 2], y)".to_owned(),
        5 => "lex_less(x[i, 1..2], x[3 - i, 2..3])".to_owned(),
        6 => format!("forall(j in 1..2)(x[i, j] + x[i, j + 1] != {})", k - 3),
        _ => format!("count(x[i, ..], {}) = y", dice.int(1, 3)),
    }
}

#[test]
fn the_solutions_and_the_optimum_stay() {
    property(16, |dice| {
        let relaxed =
            |dice: &mut Dice| format!("constraint forall(i in 1..2)(({}) :: relax(\"convhull\"));\n", constraint(dice));
        let other = dice.pick(&["", "constraint x[1, 1] = 2 -> z;", "constraint x[1, 1] * x[1, 2] > 1;"]);
        let model =
            format!("{HEAD}{}{}{other}", relaxed(dice), if dice.one_in(2) { relaxed(dice) } else { String::new() });
        let expected = solutions(&stripped(&model), CP);
        assert_same_solutions(
            &expected,
            &solution_set(&run(semtype().arg("solve").args(MIP).arg("-"), &model).ok()),
            &model,
        );
        let model =
            format!("{model} solve minimize sum(k in 1..6)({:?}[array1d(x)[k] + k - 1]) - y + z;", dice.ints(8, -4, 4));
        let printed = run(
            semtype().args(["solve", "--solver", "highs", "--output-mode", "dzn", "--output-objective", "-"]),
            &model,
        )
        .ok();
        assert_eq!(objective(&printed), optimum(&stripped(&model), &["--solver", "gecode"]), "{model}");
        !expected.is_empty()
    });
}

#[test]
fn the_lp_bound_of_one_constraint_is_its_optimum() {
    let models = [
        "array[1..4] of var 0..1: x; constraint (5 * x[1] + 7 * x[2] + 4 * x[3] + 3 * x[4] <= 13) :: relax(\"convhull\");
        solve maximize 8 * x[1] + 11 * x[2] + 6 * x[3] + 4 * x[4];",
        "include \"regular.mzn\"; enum Shift = {Day, Night, Off}; array[1..6] of var Shift: x;
        constraint regular(x, 3, Shift, array2d(1..3, Shift, [1, 2, 1, 0, 3, 0, 0, 0, 1]), 1, {1}) :: relax(\"convhull\");
        solve maximize sum(i in 1..6)(array1d(Shift, [2, 3 + i mod 3, 0])[x[i]]);",
    ];
    for model in models {
        let (best, plain) =
            (optimum(&stripped(model), &["--solver", "gecode"]).expect("an optimum"), flat(&stripped(model), &[]));
        let relaxed = run(semtype().args(["flatten", "--solver", "highs", "-"]), model).ok();
        assert!((lp_bound(&relaxed).expect("a bound") - best).abs() < 1e-6, "{relaxed}");
        assert!(lp_bound(&plain) > Some(best + 0.1), "{model}");
        assert!(!relaxed.contains("semtype_hull") && !relaxed.contains("semtype_array"), "{relaxed}");
        assert!(messages(model, &Options::default()).contains("but not in the pipe"));
    }
}

#[test]
fn a_block_past_its_budget_keeps_its_rows_and_explain_says_so() {
    let model = "array[1..60] of var 0..1: x; solve maximize sum(x);
        constraint (sum(i in 1..60)((10007 + 37 * i * i) * x[i]) <= 1500000) :: relax(\"convhull\");";
    let explained = run(semtype().args(["explain", "--solver", "highs", "-"]), model).ok();
    assert!(explained.contains("the rows of 1 block stay"), "{explained}");
    let printed =
        run(semtype().args(["solve", "--solver", "highs", "--output-mode", "dzn", "--output-objective", "-"]), model)
            .ok();
    assert_eq!(objective(&printed), optimum(&stripped(model), &["--solver", "highs"]));
    let bins =
        "set of int: Bin = 1..4; array[1..60] of var Bin: bin; array[Bin] of var bool: used; solve minimize sum(used);
        constraint forall(b in Bin)(sum(i in 1..60)((10007 + 37 * i * i) * (bin[i] = b)) <= 1500000 * used[b]);";
    let explained = run(semtype().args(["explain", "--auto", "--solver", "highs", "-"]), bins).ok();
    assert!(explained.contains("dropped hulls of blocks: 4 blocks keep some or all of their rows"), "{explained}");
}
