//! Relaxed disjunctions have the solutions of the same model written plainly.

use crate::models::*;

/// Draws linear systems over x[1..2] and z, as annotated text and as plain text.
struct Systems<'d> {
    dice: &'d mut Dice,
    is_float: bool,
    method: &'static str,
}

impl Systems<'_> {
    /// `k` is an index in 1..3. `A[k + 1]` and `x[k]` may be out of range.
    fn atom(&mut self, k: &str) -> String {
        let dice = &mut *self.dice;
        let (a, b) = (dice.int(-2, 3), dice.int(-2, 4));
        let terms = [
            "x[1]".to_owned(),
            "z".to_owned(),
            format!("{a} * x[2] + z"),
            format!("x[1] - (z - {b}) * {a}"),
            format!("sum(j in 1..2)(A[j] * x[j] - {k})"),
            dice.pick(&["sum(x)", "sum(array1d(x))"]).to_owned(),
            format!("-x[{k}]"),
            format!("A[{k} + 1] * z"),
            format!("if {k} > 1 then x[2] else 1 - z endif"),
            "sum([x[1], 2, bool2int(y)])".to_owned(),
            format!("(let {{ int: c = {k} - 2 }} in c * z + c)"),
        ];
        let signs: &[&str] =
            if self.is_float { &["<=", ">=", "<=", ">=", "="] } else { &["<=", ">=", "=", "<", ">", "!="] };
        let (left, sign) = (dice.pick(&terms), dice.pick(signs));
        let right = dice.pick(&[b.to_string(), format!("A[{k}]"), format!("x[2] + {a}")]);
        match dice.below(16) {
            11 => dice.pick(&["true", "1 > 2", "forall(j in 1..0)(z >= 9)", "exists(j in 1..0)(z >= 0)"]).to_owned(),
            12 => dice.pick(&["y", "(not y)"]).to_owned(),
            14 if !self.is_float => format!("(not (x[1] + z {sign} {b}))"),
            13 if !self.is_float => format!("{left} in {a}..{}", a + 2),
            _ => format!("{left} {sign} {right}"),
        }
    }

    fn system(&mut self, k: &str, depth: usize) -> String {
        match self.dice.below(if depth > 1 { 5 } else { 11 }) {
            0..=3 => self.atom(k),
            4 => format!("({} /\\ {})", self.atom(k), self.atom(k)),
            5 => format!("forall(i{depth} in 1..{k} - 1)({})", self.system(&format!("i{depth}"), depth + 1)),
            6 => format!("({k} > 1 -> {})", self.system(k, depth + 1)),
            7 => format!("({} :: relax(\"{}\"))", self.disjunction(k, depth + 1), self.method),
            _ => self.disjunction(k, depth + 1),
        }
    }

    fn disjunction(&mut self, outer: &str, depth: usize) -> String {
        let k = &format!("k{depth}");
        match self.dice.below(7) {
            0 | 1 => format!("({} \\/ {})", self.system(outer, depth), self.system(outer, depth)),
            2 => format!("exists({k} in 1..3)({})", self.system(k, depth)),
            3 => format!(
                "exists({k}, l{depth} in 1..3 where {k} < l{depth})({})",
                self.system(&format!("l{depth}"), depth)
            ),
            4 => format!("forall({k} in 1..3)(mode = {k} -> {})", self.system(k, depth)),
            5 => format!("if y then {} else {} endif", self.system(outer, depth), self.system(outer, depth)),
            _ => format!(
                "if not y then {} elseif mode = 2 then {} endif",
                self.system(outer, depth),
                self.system(outer, depth)
            ),
        }
    }

    fn constraint(&mut self) -> [String; 2] {
        let relax = format!(":: relax(\"{}\")", self.method);
        let [annotated, plain] = match self.dice.below(6) {
            0 => {
                let system = self.system("k", 1);
                [
                    format!("exists(k in 1..3)({system}) :: choice(\"c\") {relax} :: branch(\"first\")"),
                    format!("forall(k in 1..3)(c = k -> {system})"),
                ]
            }
            1 => {
                let [first, second, other] = [(); 3].map(|()| self.system("p", 2));
                [
                    format!("((({first} \\/ {second}) :: choice(\"c\")) \\/ {other}) {relax}"),
                    format!("(c = 1 /\\ {first}) \\/ (c = 2 /\\ {second}) \\/ {other}"),
                ]
            }
            _ => [(); 2].map({
                let text = format!("{} {relax}", self.disjunction("p", 0));
                move |()| text.clone()
            }),
        };
        let frame = self.dice.pick(&[
            "constraint let { int: p = 2 } in BODY;",
            "constraint forall(p in 1..3 where p != 2)(BODY);",
            "constraint forall(p in 1..2)(if p = 2 then BODY else true endif);",
            "predicate NAME(int: p) = BODY;\nconstraint NAME(1);",
        ]);
        let name = format!("holds{}", self.dice.int(0, 255) * 256 + self.dice.int(0, 255));
        [annotated, stripped(&plain)].map(|body| frame.replace("NAME", &name).replace("BODY", &body) + "\n")
    }
}

fn draw(dice: &mut Dice, is_float: bool) -> [String; 2] {
    let point = if is_float { ".0" } else { "" };
    let (low, other) = (dice.int(-2, 1), dice.int(-3, 2));
    let head = format!(
        "array[1..3] of int: A = {:?};\narray[1..2] of var {low}{point}..{}{point}: x;\nvar {other}{point}..{}{point}: z;\n\
         var bool: y;\nvar 1..{}: mode;\n",
        dice.ints(3, -2, 3),
        low + 2,
        other + 2,
        dice.int(2, 4)
    );
    let tail = match dice.ints(5, -5, 5) {
        w if is_float => format!(
            "solve maximize {} * x[1] + {} * x[2] + {} * z + {} * y + {} * mode;\n",
            w[0], w[1], w[2], w[3], w[4]
        ),
        _ => "output [show(x), show(z), show(y), show(mode)];\n".to_owned(),
    };
    let mut models = [head.clone(), head + "var 1..3: c;\n"];
    for at in 0..dice.int(1, 2) {
        let method = dice.pick(&["convhull", "bigm", "convhull"]);
        let parts = Systems { dice, is_float, method }.constraint();
        models.iter_mut().zip(parts).for_each(|(model, part)| *model += &part.replace("holds", &format!("holds{at}_")));
    }
    models.map(|model| model + &tail)
}

#[test]
fn integer_disjunctions_keep_their_solutions() {
    property(20, |dice| {
        let [source, plain] = draw(dice, false);
        assert_like_plain(&source, &plain) > 0
    });
}

#[test]
fn float_disjunctions_keep_their_optima() {
    property(20, |dice| {
        let [source, plain] = draw(dice, true);
        // MiniZinc itself aborts on a few of these.
        if solve(&plain, CBC).code.is_none_or(|code| code > 1) {
            return false;
        }
        let expected = optimum(&plain, CBC);
        assert_optimum(&source, expected);
        expected.is_some()
    });
}
