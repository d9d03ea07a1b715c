//! McCormick products, against MiniZinc's own.

use crate::models::*;

fn domain(dice: &mut Dice) -> String {
    let low = dice.int(-4, 2);
    let domains = [
        format!("{low}..{}", low + 3),
        "bool".to_owned(),
        format!("{low}..{}", low + 1),
        "{-3, 0, 2}".to_owned(),
        format!("{low}..{}", low + 19),
    ];
    dice.pick(&domains)
}

#[test]
fn products_of_integers_keep_their_solutions() {
    property(20, |dice| {
        let mut source = format!("var {}: x;\nvar {}: y;\nvar -1..1: w;\n", domain(dice), domain(dice));
        for _ in 0..dice.int(1, 2) {
            let product = format!(
                "({}) :: relax(\"mccormick\")",
                dice.pick(&["x * y", "y * x", "2 * x * y", "x * x", "(x - w) * y", "x * w * y"])
            );
            let atom = format!("{product} {} {}", dice.pick(&["<=", ">=", "!=", "="]), dice.pick(&["w", "2", "x + y"]));
            source += &dice
                .pick(&["constraint ATOM;\n", "constraint not (ATOM);\n", "constraint w = 0 \\/ ATOM;\n"])
                .replace("ATOM", &atom);
        }
        assert_like_plain(&source, &stripped(&source)) > 0
    });
}

#[test]
fn products_with_a_float_keep_their_optima() {
    property(12, |dice| {
        let (values, low, w) = (domain(dice), dice.int(-3, 2), dice.ints(4, -4, 4));
        let (product, high) = ("((y * x) :: relax(\"mccormick\"))", low as f64 + 3.5);
        let [most, both, of_x, of_y] = [w[0] + 4, w[1], w[2], w[3]];
        let source = format!(
            "var {values}: x;\nvar {low}.0..{high}: y;\nconstraint {product} <= {most} + y;\n\
             solve maximize {both} * {product} + {of_x} * x + {of_y} * y;\n"
        );
        // For one value of x all is linear in y, so the best y is a bound or meets the constraint.
        let best_at = |x: f64| {
            let fits = |y: &f64| (low as f64..=high).contains(y) && x * y <= most as f64 + y + 1e-9;
            let candidates = [low as f64, high, most as f64 / (x - 1.0)].into_iter().filter(fits);
            candidates.map(|y| both as f64 * x * y + of_x as f64 * x + of_y as f64 * y).reduce(f64::max)
        };
        let each = solutions(&format!("var {values}: x; output [show(1 * x)];"), CP);
        let expected = each.iter().filter_map(|x| best_at(x.parse().expect("a number"))).reduce(f64::max);
        assert_optimum(&source, expected);
        expected.is_some()
    });
}

#[test]
fn an_integer_factor_stays_one_beside_floats() {
    let head = "var 0..2: u; var -1..2: y; var bool: b; array[1..1] of tuple(var int, float): pairs = [(2 - u, 0.5)];";
    for (factor, is_known) in [
        ("(a: 2 - u, b: 0.5).a", true),
        ("pairs[1].1", true),
        ("(let { float: half = 0.5 } in 2 - u * ceil(half))", true),
        ("sum(half in [0.5])(2 - u * ceil(half))", true),
        ("sum(pair in pairs)(pair.1)", false),
        ("sort_by([1, 2 - u], [1.5, 0.5])[1]", false),
    ] {
        let source = format!("{head} constraint y + ({factor} * y * u) :: relax(\"mccormick\") <= 1 -> b;");
        assert!(assert_like_plain(&source, &stripped(&source)) > 12);
        let said = messages(&source, &options(|_| {}));
        assert!(if is_known { said.is_empty() } else { said.contains("an integer or a float") }, "{factor}\n{said}");
    }
}

#[test]
fn a_variable_is_an_integer_if_its_bounds_are() {
    let source = "array[1..2] of float: sizes = [0.5, 1.5]; var 1..sum(size in sizes)(ceil(size)): x :: semtype(\"which job does\");
                  array[1..3] of var bool: b :: semtype(\"whether does(job)\");";
    assert_eq!(assert_like_plain(source, &(stripped(source) + "constraint forall(j in 1..3)(b[j] <-> x = j);")), 3);
}

#[test]
fn an_undefined_factor_is_not_taken_for_a_later_zero() {
    let head = "var 0..2: u; var -1..2: y; var bool: b; array[1..1] of int: p = [0]; array[1..1] of var int: v = [0];";
    for (product, count) in [("p[3 - k] * (2 div u) * u", 8), ("v[3 - k] * u * y", 6), ("u * v[3 - k]", 6)] {
        let atom = format!("(({product}) :: relax(\"mccormick\") default 1) = y");
        let source = format!("{head} constraint forall(k in 1..2)(b <-> {atom});");
        assert_eq!(assert_like_plain(&source, &stripped(&source)), count, "{product}");
    }
}

#[test]
fn a_factor_or_an_index_may_be_a_partial_if() {
    let head = "array[1..2] of int: p = [1, 0]; array[0..1, 0..2] of int: d = array2d(0..1, 0..2, [0, 1, 2, 3, 4, 5]);
        var 0..3: u; var 0..2: y;";
    let choice = "if u > 0 then p[u] else 1 endif";
    for value in [format!("({choice} * y) :: relax(\"mccormick\")"), format!("d[{choice}, y] :: relax(\"convhull\")")] {
        let source = format!("{head} constraint u + 1 >= {value};");
        assert!(assert_like_plain(&source, &stripped(&source)) > 0, "{value}");
    }
}
