//! The expressions of [`crate::forms`] in each place that a type or `relax` reads, against the model written plainly.

use crate::forms::{self, agrees};
use crate::models::*;

#[test]
fn weights() {
    property(12, |dice| {
        let (ty, holds) = dice.pick(&[
            ("K] of var 1..2: x :: semtype(\"which bin packs(item)\")", "x[k] = j"),
            ("K] of var 0..2: x :: semtype(\"which bin packs(item) else 0\")", "x[k] = j"),
            ("1..2] of var set of K: x :: semtype(\"whichset item packs(bin)\")", "k in x[j]"),
            ("K, 1..2] of var bool: x :: semtype(\"whether packs(item, bin)\")", "x[k, j]"),
        ]);
        let index = dice.pick(&["k", "k", "(k + j) div 2"]);
        let weight = dice.pick(&["W", "W", "(W - 1)"]).replace('W', &forms::any(dice, &format!("({index})")));
        let source = format!(
            "array[{ty};\narray[1..2] of var -3..6: n :: semtype(\"count item k packs(bin j) weight {weight}\");\n"
        );
        agrees(
            dice,
            &source,
            &format!("constraint forall(j in 1..2)(n[j] = sum(k in K)(if {holds} then {weight} else 0 endif));"),
        )
    });
}

#[test]
fn a_weight_may_have_a_free_variable() {
    let model = |weight: &str| {
        format!(
            "var 0..2: u; array[1..2] of var 1..2: x :: semtype(\"which bin packs(item)\");
             array[1..2] of var 0..6: n :: semtype(\"count item packs(bin) weight {weight}\");"
        )
    };
    let weight = "(let { array[1..2] of var 0..2: t = [_, 2 - u]; constraint t[1] = t[2] } in t[1])";
    // The linear library finds no bounds for `_`.
    let [found, expected] = [weight, "2 - u"].map(|it| solutions(&rewritten(&model(it)), CP));
    assert_eq!((found.len(), found), (12, expected));
}

#[test]
fn else_values() {
    property(8, |dice| {
        let (none, domain) = (forms::fixed(dice, "k"), dice.pick(&["0..2", "1..2", "int"]));
        let (other, cell) = dice.pick(&[
            ("K, 1..2] of var bool: y :: semtype(\"whether p(a, b)\")", "y[k, j]"),
            ("1..2] of var set of K: y :: semtype(\"whichset a p(b)\")", "k in y[j]"),
            ("1..2] of var 0..3: y :: semtype(\"which a p(b) else 0\")", "y[j] = k"),
        ]);
        let source = format!(
            "array[K] of var {domain}: x :: semtype(\"which b p(a k) else {none}\");\narray[{other};\nconstraint u = 0;\n"
        );
        let meaning = format!(
            "constraint forall(k in K)(x[k] in 0..2 /\\ (x[k] in 1..2 \\/ x[k] = {none}));\n\
             constraint forall(k in K, j in 1..2)({cell} <-> (x[k] = j /\\ not (j = {none})));"
        );
        agrees(dice, &source, &meaning)
    });
}

#[test]
fn durations_and_windows() {
    property(12, |dice| {
        let jobs = dice.pick(&["1..2", "{1}", "2..3"]);
        let duration = dice.pick(&["D", "D", "(D - 1)"]).replace('D', &forms::any(dice, "k"));
        let window =
            dice.pick(&["(N..3)", "(N..endless)", "(-endless..N)", "({N} union 3..4)", "[0..2, {}][k]", "(1..0)"]);
        let window = window.replace('N', &forms::present(dice, "k"));
        let aspect = dice.pick(&[("running", "s[k] <= t /\\ t < e[k]"), ("running.end", "e[k] = t")]);
        let source = format!(
            "array[{jobs}] of var 0..2: s :: semtype(\"when running plan(job k) lasting {duration} subset {window}\");\n\
             array[{jobs}] of var -1..4: e :: semtype(\"when running.end plan(job)\");\n\
             array[{jobs}, 1..2] of var bool: b :: semtype(\"whether {} plan(job, time)\");\n",
            aspect.0
        );
        let meaning = format!(
            "constraint forall(k in {jobs})(e[k] = s[k] + {duration} /\\ forall(t in 1..2)(b[k, t] <-> ({})) /\\\n\
             forall(t in 0..4)(s[k] <= t /\\ t < e[k] -> t in {window}));",
            aspect.1
        );
        agrees(dice, &source, &meaning)
    });
}

#[test]
fn resources_and_gaps() {
    property(14, |dice| {
        let list = |dice: &mut Dice| format!("[{}, {}, 1]", forms::any(dice, "k"), forms::plain(dice, "k"));
        let gap = if dice.one_in(8) { "-endless".to_owned() } else { forms::any(dice, "k") };
        let constraints = [
            format!("cumulative(s, {}, [1, 2, 1], 3)", list(dice)),
            format!("cumulative(s, [2, 1, 1], {}, 1 + {})", list(dice), forms::any(dice, "k")),
            format!("disjunctive(s, {})", list(dice)),
            format!("forall(i, j in 1..k + 1 where i < j)(abs(s[i] - s[j]) >= {gap})"),
            format!("forall(i, j in [1..2, 2..3][k] where i != j)(abs(s[i] - s[j]) > {gap})"),
            format!("forall(i in 1..2)(abs(s[i] - s[1 + {}]) >= i - 1)", forms::any(dice, "i")),
        ];
        let constraint = format!("{} :: relax(\"time_indexed\")", dice.pick(&constraints));
        let source = "include \"cumulative.mzn\";\ninclude \"disjunctive.mzn\";\narray[K] of var 0..3: s;\n".to_owned()
            + &forms::guarded(dice, &constraint);
        agrees(dice, &source, "")
    });
}

#[test]
fn breakpoints() {
    property(8, |dice| {
        let mut source =
            "include \"piecewise_linear.mzn\";\narray[K] of var 0..4: x :: semtype(\"howmuch flow(arc)\");\n\
                          array[1..2, 1..4] of var 0.0..9.0: z;\n"
                .to_owned();
        for at in 1..=2 {
            let points = format!(
                "[0, 1 + {}, {}], [{}, 5, 1]",
                forms::present(dice, "k"),
                dice.pick(&[4, 3]),
                forms::plain(dice, "k")
            );
            let call = dice.pick(&["piecewise_linear(X, Z, P)", "Z = piecewise_linear(X, P)"]);
            let call = call
                .replace('Z', &format!("z[{at}, k]"))
                .replace('X', dice.pick(&["x[k]", "x[4 - k]", "x[k]", "x[k + 1]"]))
                .replace('P', &points);
            source += &forms::guarded(dice, &call);
        }
        source +=
            &format!("solve maximize sum(k in K)({:?}[k] * x[k] + 2 * z[1, k] - 3 * z[2, k]);\n", dice.ints(3, -3, 3));
        let source = forms::PRELUDE.to_owned() + &source;
        let plain = solve(&stripped(&source), &[CBC, &["--output-mode", "dzn", "--output-objective"]].concat());
        if plain.code != Some(0) {
            return false;
        }
        let objective = |line: &str| line.strip_prefix("_objective = ")?.trim_end_matches(';').parse::<f64>().ok();
        let expected = plain.stdout.lines().rev().find_map(objective);
        let found = optimum(&rewritten(&source), CBC);
        assert_eq!(found.map(|it| (it * 600.0).round()), expected.map(|it| (it * 600.0).round()), "{source}");
        expected.is_some()
    });
}

/// An atom where it must hold, must fail, or may do either.
fn placed(dice: &mut Dice, atom: &str) -> String {
    let place = dice.pick(&[
        "ATOM",
        "not (ATOM)",
        "b <-> (ATOM)",
        "b \\/ ATOM",
        "(ATOM) -> b",
        "if b then ATOM else u = 1 endif",
    ]);
    format!("var bool: b;\n{}", forms::guarded(dice, &place.replace("ATOM", atom)))
}

#[test]
fn lookups_and_tables() {
    property(12, |dice| {
        let index = if dice.one_in(2) { "k".to_owned() } else { format!("1 + {}", forms::any(dice, "k")) };
        let optional = forms::any(dice, "k");
        let atoms = [
            format!("a[x[{index}]] >= 2"),
            format!("a[x[{optional}]] <= 2"),
            format!("u + {} * a[x[k + 1]] >= 1", forms::fixed(dice, "k")),
            format!("m[{index}, x[1]] != 1"),
            format!("table([x[1], x[{index}]], [| 0, {} | 2, 1 | 1, 1 |])", forms::fixed(dice, "k")),
            format!("table([x[2], {optional}], [| 0, 1 | 2, 2 | 3, 0 |])"),
        ];
        let atom = dice.pick(&atoms);
        let source = format!(
            "include \"table.mzn\";\narray[-1..2] of int: a = array1d(-1..2, [7, 3, 0, 2]);\n\
             array[K, 0..2] of int: m = array2d(K, 0..2, [i mod 4 | i in 1..9]);\n\
             array[K] of var {}: x :: semtype(\"which value p(item)\");\n{}",
            dice.pick(&["0..2", "1..3", "{0, 2}"]),
            placed(dice, &atom)
        );
        agrees(dice, &source, "")
    });
}

#[test]
fn precedences() {
    property(8, |dice| {
        let rule = format!(
            "x[1 + {}] {} x[{}]",
            forms::any(dice, "k"),
            dice.pick(&["<", "<=", ">="]),
            dice.pick(&["4", "k + 2"])
        );
        let rule = if dice.one_in(4) { format!("x[{}] <= x[3]", forms::fixed(dice, "k")) } else { rule };
        let source = format!(
            "include \"all_different.mzn\";\narray[0..4] of var 1..5: x :: semtype(\"which place tour(city)\");\n\
             array[0..4] of var 0..4: next :: semtype(\"successor city tour(city)\");\nconstraint x[0] = 1;\n{}",
            forms::guarded(dice, &rule)
        );
        agrees(dice, &source, "constraint all_different(x) /\\ forall(c in 0..4)(x[next[c]] = x[c] mod 5 + 1);")
    });
}

#[test]
fn factors() {
    property(16, |dice| {
        let mut factors =
            vec![forms::variable(dice, "k"), if dice.one_in(3) { forms::variable(dice, "k") } else { "y".to_owned() }];
        factors.extend((0..dice.below(3)).map(|_| if dice.one_in(3) { "0".to_owned() } else { forms::any(dice, "k") }));
        let product = format!("({}) :: relax(\"mccormick\")", dice.shuffled(factors).join(" * "));
        let atom = dice
            .pick(&["PRODUCT >= y", "y + PRODUCT <= 1", "u - PRODUCT != 0", "(PRODUCT default 1) = y"])
            .replace("PRODUCT", &product);
        let source = format!("var -1..2: y;\n{}", placed(dice, &atom));
        agrees(dice, &source, "")
    });
}

#[test]
fn an_item_whose_variable_weight_is_undefined_is_left_out_on_each_release() {
    let source = r#"array[1..2] of int: d = [1, 2]; var 0..3: y; var bool: b; constraint b \/ d[y] + 1 > 2;
        array[1..2] of var 0..2: x :: semtype("which bin packs(item) else 0");
        array[1..2] of var 0..9: load :: semtype("count item packs(bin) weight d[y]");"#;
    // Three pairs of b and y give each item three places, and two give it none.
    assert_count_on_each_release(source, &[CP, MIP], 3 * 9 + 2);
}
