//! Amounts that a 0/1 variable switches on: a solver's tolerance lets nothing through, and CBC's knapsack covers stay right.

use crate::models::*;

const MAKE_OR_BUY: &str = "set of int: P = index_set(lo); enum Mode = {Drop, Make, Buy};
    array[P] of var AMOUNT: x; array[P] of var Mode: mode;
    constraint forall(p in P)(BATCH);
    constraint sum(p in P)(x[p] + handling[p] * (mode[p] = Buy)) <= hours;
    solve maximize sum(p in P)(margin[p] * x[p] - setup[p] * (mode[p] = Make) + resale[p] * (mode[p] = Buy));";
const CASES: &str =
    "(mode[p] = Drop -> x[p] = 0) /\\ (mode[p] = Buy -> x[p] = 0) /\\ (mode[p] = Make -> x[p] in lo[p]..hi[p])";

/// The hours, and for each product its least and largest batch, handling, margin, setup and resale.
fn assert_make_or_buy(hours: usize, columns: [Vec<i64>; 6], forms: &[usize]) {
    let [lo, hi, handling, margin, setup, resale] = &columns;
    let mut best = vec![0; hours + 1];
    for p in 0..lo.len() {
        let batches = (lo[p]..=hi[p]).map(|x| (x, margin[p] * x - setup[p]));
        let options: Vec<_> = batches.chain([(0, 0), (handling[p], resale[p])]).collect();
        let within =
            |left: usize| options.iter().filter_map(|it| Some(best[left.checked_sub(it.0 as usize)?] + it.1)).max();
        best = (0..=hours).filter_map(within).collect();
    }
    let names = ["lo", "hi", "handling", "margin", "setup", "resale"];
    let data: String =
        names.iter().zip(&columns).map(|(name, it)| format!("array[int] of int: {name} = {it:?};\n")).collect();
    let product = "let { var lo[p]..hi[p]: size } in x[p] = (size * (mode[p] = Make)) :: relax(\"mccormick\")";
    let relaxed = |method: &str| format!("({CASES}) :: relax(\"{method}\")");
    let all = [
        ("0..100", relaxed("convhull")),
        ("0..100", relaxed("bigm")),
        ("0..100", product.to_owned()),
        ("0.0..100.0", relaxed("convhull").replace("x[p] in lo[p]..hi[p]", "x[p] >= lo[p] /\\ x[p] <= hi[p]")),
    ];
    for (amount, batch) in forms.iter().map(|at| &all[*at]) {
        let source =
            format!("int: hours = {hours};\n{data}{}", MAKE_OR_BUY.replace("AMOUNT", amount).replace("BATCH", batch));
        let found = optimum(&rewritten(&source), CBC).expect("a solution");
        assert!((found - best[hours] as f64).abs() < 1e-4, "{found}, not {}\n{source}", best[hours]);
    }
}

#[test]
fn cbc_proves_the_optimum_with_its_knapsack_covers_on() {
    let columns = [
        [41, 45, 44, 24, 28, 41, 40, 23, 30],
        [46, 47, 45, 28, 32, 42, 41, 25, 33],
        [9, 8, 5, 5, 7, 7, 7, 8, 3],
        [8, 7, 7, 4, 5, 8, 5, 4, 5],
        [11, 10, 17, 21, 23, 24, 21, 15, 12],
        [11, 27, 24, 24, 46, 25, 13, 10, 49],
    ];
    assert_make_or_buy(120, columns.map(Vec::from), &[0, 1, 2, 3]);
    property(12, |dice| {
        let count = dice.int(8, 20) as usize;
        let lo = dice.ints(count, 20, 45);
        let hi = lo.iter().map(|it| it + dice.int(1, 3)).collect();
        let [handling, margin, setup, resale] =
            [(3, 9), (5, 8), (10, 25), (10, 50)].map(|it| dice.ints(count, it.0, it.1));
        assert_make_or_buy(dice.int(120, 260) as usize, [lo, hi, handling, margin, setup, resale], &[dice.below(4)]);
        true
    });
}

#[test]
fn a_closed_switch_lets_nothing_through() {
    let switch =
        |method: &str| format!("if open[p] then made[p] >= 0.0 else made[p] = 0.0 endif :: relax(\"{method}\")");
    let product = "let { var 0.0..most: rate } in made[p] = (open[p] * rate) :: relax(\"mccormick\")".to_owned();
    for rule in [switch("convhull"), switch("bigm"), product] {
        for most in ["5e4", "1e6", "1e7"] {
            let source = format!(
                "float: most = {most}; array[1..2] of var 0.0..most: made; array[1..2] of var bool: open;
                 constraint forall(p in 1..2)({rule}); constraint sum(made) >= 0.01;
                 solve minimize 100 * open[1] + 120 * open[2] + sum(made);"
            );
            assert_eq!(messages(&source, &options(|_| {})), "");
            for solver in ["highs", "cbc"] {
                let found = optimum(&rewritten(&source), &["--solver", solver]).expect("a solution");
                assert!((found - 100.01).abs() < 1e-4, "{found} on {solver}\n{source}");
            }
        }
    }
}

#[test]
fn the_integers_of_a_switch_repeat_no_solution() {
    let source = "var {0, 3, 200000}: x; var bool: on;
        constraint if on then x >= 3 else x = 0 endif :: relax(\"convhull\");";
    let listed = solve(&rewritten(source), &[MIP, &["--non-unique"]].concat()).ok();
    assert_eq!(listed.matches("----------").count(), 3, "{listed}");
}

#[test]
fn an_index_that_may_be_out_of_range_adds_no_warning() {
    for row in ["a[i] = v -> p", "a[i + 1] = v -> p", "d[i] <= v \\/ p"] {
        let source = format!(
            "array[0..2] of var -2..4: a; array[1..2] of int: d = [3, 4]; var 0..7: i; var -2..4: v; var bool: p;
             constraint ({row}) :: relax(\"convhull\"); constraint forall(k in 0..2)(a[k] = v); solve minimize i + 10 * p;"
        );
        let strict = [CBC, &["-Werror"]].concat();
        assert_eq!(optimum(&rewritten(&source), &strict), optimum(&stripped(&source), &strict), "{source}");
    }
}
