//! Piecewise-linear functions, and the variables with the types of their auxiliaries.

use crate::models::*;

const INCLUDES: &str = "include \"piecewise_linear.mzn\";\ninclude \"piecewise_linear_non_continuous.mzn\";\n";

fn increasing(dice: &mut Dice, count: usize) -> Vec<i64> {
    let mut points = vec![dice.int(-2, 1)];
    (1..count).for_each(|at| points.push(points[at - 1] + dice.int(1, 3)));
    points
}

/// Declarations for the annotated model, and the plain constraints that say what their types mean.
fn continuous(dice: &mut Dice, id: usize, number: &str) -> [String; 2] {
    let (count, first) = (dice.below(3) + 2, dice.int(0, 1));
    let mut points = increasing(dice, count);
    let is_curve = dice.one_in(8);
    if is_curve {
        points[count - 1] = points[0];
    }
    let (index, segments) = (format!("{first}..{}", first + count as i64 - 1), count - 1);
    let mut source = format!(
        "array[{index}] of int: A{id} = array1d({index}, {points:?});\narray[{index}] of int: C{id} = array1d({index}, {:?});\n\
         array[1..2] of var {number}: z{id};\n",
        dice.ints(count, -4, 6)
    );
    let call = dice.pick(&["piecewise_linear(x[e], zID[e], AID, CID)", "zID[e] = piecewise_linear(x[e], AID, CID)"]);
    let frame = dice.pick(&["forall(e in 1..2)(CALL)", "forall(d in 0..1)(let { int: e = 2 - d } in CALL)"]);
    source += &format!("constraint {};\n", frame.replace("CALL", call).replace("ID", &id.to_string()));
    let (a, mut meaning) = (format!("array1d(A{id})"), String::new());
    if !is_curve && dice.one_in(2) {
        source += &format!(
            "array[1..2, 1..{segments}] of var {number}: fill{id} :: semtype(\"howmuch flow.A{id}(arc, index)\");\n\
             array[1..2] of var 1..{segments}: last{id} :: semtype(\"which lastpositive flow.A{id}(arc)\");\n\
             array[1..{segments}, 1..2] of var bool: is{id} :: semtype(\"whether lastpositive flow.A{id}(index, arc)\");\n\
             SHOWN fill{id}[1, 1] + 2 * fill{id}[2, {segments}], last{id}[1], last{id}[2], is{id}[1, 2]\n"
        );
        meaning = format!(
            "constraint forall(e in 1..2, i in 1..{segments})((is{id}[i, e] <-> last{id}[e] = i) /\\\n\
             (last{id}[e] = i -> {a}[i] <= x[e] /\\ x[e] <= {a}[i + 1] /\\ fill{id}[e, i] = x[e] - {a}[i]) /\\\n\
             (last{id}[e] < i -> fill{id}[e, i] = 0) /\\ (last{id}[e] > i -> fill{id}[e, i] = {a}[i + 1] - {a}[i]));\n"
        );
    }
    [source, meaning]
}

fn discontinuous(dice: &mut Dice, id: usize, number: &str) -> [String; 2] {
    let count = dice.below(2) + 2;
    let low = increasing(dice, count);
    let high: Vec<i64> = low.iter().map(|low| low + dice.pick(&[2, 1, 0, 3])).collect();
    let mut source = format!("array[1..2] of var {number}: z{id};\n");
    for (name, values) in [("L", low), ("U", high), ("C", dice.ints(count, -4, 6)), ("D", dice.ints(count, -4, 6))] {
        source += &format!("array[1..{count}] of int: {name}{id} = {values:?};\n");
    }
    source += &format!("constraint forall(e in 1..2)(piecewise_linear(x[e], z{id}[e], L{id}, U{id}, C{id}, D{id}));\n");
    if dice.one_in(2) {
        return [source, String::new()];
    }
    let of = format!("flow.L{id}.U{id}(arc, index)");
    source += &format!(
        "array[1..2, 1..{count}] of var 0..1: on{id} :: semtype(\"whether positive {of}\");\n\
         array[1..2, 1..{count}] of var {number}: part{id} :: semtype(\"howmuch {of}\");\n\
         SHOWN on{id}[1, 1], on{id}[2, {count}], part{id}[1, 2]\n"
    );
    let mut meaning = format!(
        "constraint forall(e in 1..2)(sum(on{id}[e, ..]) = 1 /\\ forall(i in 1..{count})((on{id}[e, i] = 0 -> part{id}[e, i] = 0) /\\\n\
         (on{id}[e, i] = 1 -> part{id}[e, i] = x[e] /\\ L{id}[i] <= x[e] /\\ x[e] <= U{id}[i] /\\\n\
         max(1, U{id}[i] - L{id}[i]) * (z{id}[e] - C{id}[i]) = (D{id}[i] - C{id}[i]) * (x[e] - L{id}[i]))));\n"
    );
    if number.contains(".0") {
        source += &format!(
            "array[1..2, 1..{count}] of var 0.0..1.0: lower{id} :: semtype(\"lowermult {of}\");\n\
             array[1..2, 1..{count}] of var 0.0..1.0: upper{id} :: semtype(\"uppermult {of}\");\n\
             SHOWN lower{id}[1, 1], upper{id}[2, 2]\n"
        );
        meaning += &format!(
            "constraint forall(e in 1..2, i in 1..{count})(lower{id}[e, i] + upper{id}[e, i] = on{id}[e, i] /\\\n\
             part{id}[e, i] = L{id}[i] * lower{id}[e, i] + U{id}[i] * upper{id}[e, i] /\\ (L{id}[i] = U{id}[i] -> upper{id}[e, i] = 0.0));\n"
        );
    }
    [source, meaning]
}

/// The annotated and the plain model, with a random objective on all that they show.
fn draw(dice: &mut Dice, number: &str) -> [String; 2] {
    let mut source =
        format!("{INCLUDES}array[1..2] of var {number}: x :: semtype(\"howmuch flow(arc)\");\nSHOWN x[1], x[2]\n");
    let mut meanings = String::new();
    for id in 0..dice.below(3) + 1 {
        let [declarations, meaning] =
            if dice.one_in(3) { discontinuous(dice, id, number) } else { continuous(dice, id, number) };
        source += &format!("{declarations}SHOWN z{id}[1], z{id}[2]\n");
        meanings += &meaning;
    }
    let (shown, model): (Vec<&str>, Vec<&str>) = source.lines().partition(|line| line.starts_with("SHOWN "));
    let mut terms = Vec::new();
    for line in shown {
        terms.push(format!("sum(i in index_set([{0}]))({1:?}[i] * [{0}][i])", &line[6..], dice.ints(4, -4, 4)));
    }
    let source = format!("{}\nsolve maximize {};\n", model.join("\n"), terms.join(" + "));
    [source.clone(), stripped(&source) + &meanings]
}

#[test]
fn functions_of_floats_keep_their_optima() {
    property(25, |dice| {
        let [source, plain] = draw(dice, "-9.0..19.0");
        let expected = optimum(&plain, CBC);
        assert_optimum(&source, expected);
        expected.is_some()
    });
}

#[test]
fn functions_of_integers_keep_their_optima_on_every_backend() {
    property(12, |dice| {
        let [source, plain] = draw(dice, "-9..19");
        let expected = optimum(&plain, CBC);
        assert_optimum(&source, expected);
        // MiniZinc's own formulation, which a curve and the function form keep, has floats.
        let is_integral = !source.contains("= piecewise_linear") && !source.lines().any(is_curve);
        for solver in ["gecode", "chuffed"].into_iter().filter(|_| is_integral) {
            assert_eq!(
                optimum(&rewritten(&source), &["--solver", solver]),
                expected.map(f64::round),
                "{solver}\n{source}"
            );
        }
        expected.is_some()
    });
}

#[test]
fn a_curve_that_fixes_its_argument_fixes_it_for_the_other_functions_too() {
    let source = format!(
        "{INCLUDES}var -9..19: x :: semtype(\"howmuch flow\");\narray[1..2] of var -9..19: z;\n\
         constraint piecewise_linear(x, z[1], [-2, 1, 3], [3, 6, 2]) /\\ piecewise_linear(x, z[2], [-1, -1], [4, -4]);\n\
         solve maximize z[1];\n"
    );
    assert_optimum(&source, Some(4.0));
}

#[test]
fn two_curves_on_one_argument_share_their_point_as_in_minizinc() {
    let source = format!(
        "{INCLUDES}var -9..19: x :: semtype(\"howmuch flow\");\narray[1..2] of var -9..19: z;\n\
         array[1..2] of float: A = [1, 1];\n\
         constraint piecewise_linear(x, z[1], A, [1, 4]) /\\ piecewise_linear(x, z[2], A, [0, 1]);\n\
         solve maximize z[1] - z[2];\n"
    );
    assert_eq!(optimum(&stripped(&source), CBC), Some(3.0));
    assert_optimum(&source, Some(3.0));
}

fn is_curve(line: &str) -> bool {
    let points =
        line.rsplit_once('[').filter(|_| line.contains("int: A")).map(|(_, rest)| rest.trim_end_matches("]);"));
    points.is_some_and(|points| points.split(", ").next() == points.rsplit(", ").next())
}
