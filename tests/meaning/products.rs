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
        let model = |product: &str| {
            format!(
                "var {values}: x;\nvar {low}.0..{}.5: y;\nconstraint {product} <= {} + y;\nsolve maximize {} * {product} + {} * x + {} * y;\n",
                low + 3,
                w[0] + 4,
                w[1],
                w[2],
                w[3]
            )
        };
        let by_cases = "sum(v in -4..21 where v in dom(1 * x))(if 1 * x = v then v * y else 0.0 endif)";
        let expected = optimum(&model(by_cases), CBC);
        assert_optimum(&model("((y * x) :: relax(\"mccormick\"))"), expected);
        expected.is_some()
    });
}
