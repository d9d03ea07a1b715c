//! `d[x, y] :: relax("convhull")`, against the plain access.

use crate::mip::{binaries, lp_bound};
use crate::models::*;

#[test]
fn weights_on_pairs_keep_the_optimum() {
    property(20, |dice| {
        let (low, point) = (dice.int(-1, 2), dice.pick(&["", "", ".5"]));
        let numbers: Vec<String> = dice.ints(18, -4, 9).iter().map(|it| format!("{it}{point}")).collect();
        let doubled: Vec<String> = numbers.iter().map(|it| (2.0 * it.parse::<f64>().unwrap()).to_string()).collect();
        let domain = dice.pick(&["S", "S", "{min(S), max(S), max(S) - 1}", "min(S)..max(S) + 1"]);
        let (ty, tie, plain_tie) = dice.pick(&[
            ("", "", ""),
            ("", "constraint all_different(x);", ""),
            ("", "constraint x[1] = x[2];", ""),
            ("", "constraint b -> all_different(x);", ""),
            ("", "constraint forall(k in 1..0)(all_different(x));", ""),
            (
                ":: semtype(\"which s p(m)\")",
                "array[S] of var 1..3: y :: semtype(\"which m p(s)\");",
                "constraint forall(m in 1..3)(y[x[m]] = m) /\\ forall(s in S)(x[y[s]] = s);",
            ),
        ]);
        let mut access = || {
            let [first, second] = [(); 2].map(|()| dice.pick(&["x[1]", "x[2]", "x[3]", "z", "x[1] + b"]));
            let access = dice.pick(&[format!("d[{first}, {second}]"), format!("e[{first}, 2, {second}]")]);
            format!("{} * ({access} :: relax(\"convhull\"))", dice.int(-2, 3))
        };
        let (kind, side, goal) =
            (if point.is_empty() { "int" } else { "float" }, access(), [access(), access(), access()]);
        let model = |kind: &str, numbers: &[String], unit: u8| {
            format!(
                "include \"all_different.mzn\";\nset of int: S = {low}..{};\n\
             array[S, 1..2, S] of {kind}: e = array3d(S, 1..2, S, [{}]);\n\
             array[S, S] of {kind}: d = array2d(S, S, [e[i, 1, j] | i, j in S]);\n\
             array[1..3] of var {domain}: x {ty};\nvar S: z;\nvar bool: b;\n{tie}\n\
             constraint b \\/ {side} <= 2 * {unit};\nsolve minimize 3 * {unit} * b + {};\n",
                low + 2,
                numbers.join(", "),
                goal.join(" + ")
            )
        };
        // Gecode is the reference, in halves: MiniZinc's own linear form can let an index leave its range.
        let plain = stripped(&model("int", &doubled, 2)) + plain_tie;
        let expected = optimum(&plain, &["--solver", "gecode"]).map(|halves| halves / 2.0);
        assert_optimum(&model(kind, &numbers, 1), expected);
        expected.is_some()
    });
}

#[test]
fn a_quadratic_assignment_gets_the_tuned_bound() {
    let flatzinc =
        flat(&rewritten(&suite_model("placement", "model.mzn")), &[&suite_file("placement", "reference.json")]);
    assert_eq!(binaries(&flatzinc), 81);
    assert!(lp_bound(&flatzinc).expect("a bound") >= 966.85);
}

#[test]
fn a_pair_has_one_weight_in_either_order() {
    let size = |second: &str| {
        let source = format!(
            "array[1..2, 1..2] of int: d = [|1, 5|7, 2|];\narray[1..2, 1..2] of int: e = [|3, 1|4, 9|];\nvar 1..2: x;\nvar 1..2: y;\n\
             solve minimize d[x, y] :: relax(\"convhull\") + {second} :: relax(\"convhull\");"
        );
        let flatzinc = solve(&rewritten(&source), &[CBC, &["-c", "--output-fzn-to-stdout", "-O-"]].concat()).ok();
        flatzinc.lines().filter(|line| line.starts_with("var ")).count()
    };
    assert_eq!(size("e[y, x]"), size("e[x, y]"));
}

#[test]
fn an_undefined_index_is_not_taken_for_a_later_zero() {
    let source = "array[1..1] of var int: v = [0]; var 0..2: y; var bool: b; array[0..2, 0..2] of int: d = array2d(0..2, 0..2, 1..9);
        constraint forall(k in 1..2)(b \\/ (d[v[3 - k], y] :: relax(\"convhull\") default 0) = 2 * (k - 1));";
    assert_eq!(assert_like_plain(source, &stripped(source)), 4);
}
