//! Alternatives as people write them, against the same model without `relax`.

use crate::forms::{self, agrees};
use crate::models::*;

const OWN: &str = "include \"diffn.mzn\";\n\
    function var int: twice(var int: a) = 2 * a;\n\
    function var int: above(var int: a, int: i) = let { var 0..4: d = a + p[i] } in d;\n\
    function var int: total(array[int] of var int: a) = sum(i in index_set(a))(i * a[i]);\n\
    predicate before(var int: a, var int: b, int: k) = a + k <= b;\n\
    predicate apart(var int: x, var int: z) = before(x, z, 1) \\/ before(z, x, 2);\n\
    predicate even(var int: a) = let { var -2..2: half } in a = 2 * half;\n\
    predicate small(var 0..1: a) = a + u <= 2;\n\
    predicate rising(array[int] of var int: a) = length(a) < 2 \\/ (a[1] <= a[2] /\\ rising([a[i] | i in 2..length(a)]));\n\
    predicate due(var int: a, int: i) = a < o[i] /\\ a > -2;\n\
    predicate either(var bool: a, var bool: b) = a \\/ b;\n\
    function var int: again(var int: a, var int: b) = 2 * a - b - a;\n\
    predicate toggles(var bool: a, var int: b) = if a then b else 1 - b endif >= bool2int(a) /\\ (a -> b < 2);\n\
    function opt bool: perhaps_odd(int: i) = if i = 2 then <> else odd(i) endif;\n\
    function var opt bool: unless_one(var bool: a) = if u = 1 then <> else a endif;\n\
    array[E] of var int: named = array1d(E, [x[1], 1, x[2]]);\n\
    function var int: at(array[int] of var int: a, var int: i) = a[i];\n\
    function var int: next(var int: a) = let { var -9..9: b; constraint b = a + 1 } in b;\n\
    test odd(int: i) = i mod 2 = 1;\n";

/// Draws constraints over `x[1..2]`, `z`, `y` and the index `k`.
struct Drawer<'d> {
    dice: &'d mut Dice,
}

impl Drawer<'_> {
    fn term(&mut self, depth: usize) -> String {
        let simple = ["x[1]", "x[2]", "z", "x[k]", "F", "F * x[1]", "z - V", "x[2] + P * x[k + 1]", "bool2int(y)"];
        let compound = [
            "abs(T)",
            "-abs(T - T)",
            "min(T, T)",
            "max(T, T)",
            "max([x[i] - P | i in 1..2])",
            "P * min(x)",
            "twice(T)",
            "above(T, k)",
            "total([T, T])",
            "total(named)",
            "at(named, u)",
            "next(T)",
            "sum(x ++ [T])",
            "if y then T else T endif",
            "(let { var int: t = T } in t + t)",
            "(let { var 0..1: t = T } in t)",
            "(let { var int: t = T } in abs(t - 1) - t)",
            "again(T, T)",
            "again(max(x), T)",
            "(T + T)",
            "z * x[1]",
            "sum(each in [T, F])(each)",
            "(x[1 + (u > 0)] + ub(p[late + 1]) * x[late])",
        ];
        let is_simple = depth > 1 || self.dice.below(5) < 3;
        let shape = self.dice.pick(if is_simple { &simple[..] } else { &compound[..] });
        self.filled(shape, depth + 1)
    }

    fn system(&mut self, depth: usize) -> String {
        let simple = [
            "T R T",
            "T R F",
            "T R P",
            "T <= endless",
            "T in {-1, 1, 2}",
            "T in P..2 union {-2}",
            "T in {i | i in K where odd(i + k)}",
            "T in 1..endless",
            "T in -9..9",
            "T in P<..3",
            "T in (..<P)",
            "T in T..2",
            "T ~= F",
            "T ~!= V",
            "T R 0.5 * P",
            "{T} subset {0, 1}",
            "[T, 1] = [z, u]",
            "(T, y) = (z, true)",
            "z `due` k",
            "y",
            "perhaps_odd(k)",
            "unless_one(y)",
            "before(T, T, P)",
            "apart(z, T)",
            "small(T)",
            "due(T, k)",
            "rising([T, z, 1])",
            "diffn(x, [z, 0], [1, 2], [P + 1, 1])",
        ];
        let compound = [
            "S /\\ S",
            "S \\/ S",
            "not S",
            "S xor S",
            "S <-> S",
            "S -> S",
            "S <- S",
            "k >= 3 \\/ (S /\\ z <= guarded(k))",
            "either(S, S)",
            "toggles(S, T)",
            "let { var bool: b = S } in b xor (b /\\ S)",
            "forall(i in 1..2)(x[i] R T)",
            "exists(i in 1..2)(x[i] R T)",
            "forall(i in groups[k + 1])(x[i] R T)",
            "exists([x[i] R T | i in groups[k]])",
            "exists(each in [P, F])(z R each)",
            "forall(i in dom(late))(z + i R T)",
            "if S then S else S endif",
            "if S then S elseif odd(k) then S else S endif",
            "if S then S endif",
            "S R S",
            "xorall([S, S, y])",
            "clause([S], [S])",
            "exists([S] ++ [x[i] R T | i in 1..k])",
            "forall(i in 1..2 where x[i] > 0)(S)",
            "count([S, S]) R 1",
            "S default y",
            "let { var -1..2: t = T; constraint t R z } in S",
        ];
        let is_simple = depth > 1 || self.dice.below(3) < 2;
        let shape = self.dice.pick(if is_simple { &simple[..] } else { &compound[..] });
        format!("({})", self.filled(shape, depth + 1))
    }

    /// `shape`, with a draw in place of each capital but `K`.
    fn filled(&mut self, shape: &str, depth: usize) -> String {
        let draw = |letter: char| match letter {
            'S' => self.system(depth),
            'T' => format!("({})", self.term(depth.saturating_sub(1).max(usize::from(depth > 2) * 2))),
            'R' => self.dice.pick(&["<=", ">=", "=", "<", ">", "!="]).to_owned(),
            'P' => forms::plain(self.dice, "k"),
            'F' => forms::fixed(self.dice, "k"),
            'V' => forms::variable(self.dice, "k"),
            other => other.to_string(),
        };
        shape.chars().map(draw).collect()
    }
}

/// Declares `name` with the values of `low..low + 2`. Constraints may state one bound or both.
fn variable(dice: &mut Dice, name: &str, low: i64) -> String {
    let high = low + 2;
    match dice.below(6) {
        3 => format!("var int: {name};\nconstraint {name} >= {low} /\\ {high} >= {name};\n"),
        4 => format!("var {low}..infinity: {name};\nconstraint {name} + u <= {high};\n"),
        5 => format!("var {{{low}, {high}, {}}}: {name};\n", high + 1),
        _ => format!("var {low}..{high}: {name};\n"),
    }
}

#[test]
fn integer_alternatives_keep_their_solutions() {
    property(40, |dice| {
        let shape = dice.pick(&[
            "S \\/ S",
            "S \\/ S \\/ S",
            "S -> S",
            "z > 0 -> y",
            "S xor S",
            "S <-> S",
            "not (S /\\ S)",
            "if y then S else S endif",
            "if S then S else S endif",
            "exists(k in 1..2)(S)",
            "even(T) \\/ S",
            "abs(T - T) >= P",
            "apart(T, T)",
            "diffn(x, [z, u], [1, P], [2, 1])",
        ]);
        let (method, lows) = (dice.pick(&["convhull", "bigm"]), dice.ints(2, -2, 1));
        let head = format!("{OWN}var bool: y;\narray[1..2] of var {0}..{0} + 2: x;\n", lows[0]);
        let head = head + &variable(dice, "z", lows[1]);
        let constraint = format!("({}) :: relax(\"{method}\")", Drawer { dice }.filled(shape, 0));
        let source = head + &forms::guarded(dice, &constraint);
        agrees(dice, &source, "")
    });
}

/// MiniZinc may skip a part that would stop it, where the part before it is undefined or is settled by the bounds.
#[test]
fn an_assertion_that_minizinc_skips_stops_no_run() {
    property(40, |dice| {
        let stops = dice.pick(&[
            "z <= guarded(k)",
            "before(z, T, guarded(k))",
            "checked(T, k)",
            "checked(x[1] - z, 2 * k - 2) \\/ S",
            "short([T, z] ++ [x[1] | i in 2..k])",
            "z <= round(sqrt(2 - k))",
            "z >= ceil(ln(3 - k))",
            "z <= sum(i in 1..k where i > 1)(guarded(i) * x[1])",
            "let { int: j = 2 * k - 2; var int: t = T } in t <= guarded(j)",
            "if k > 2 then abort(\"reached\") else S endif",
            "x[grid[k, 1] + 1] <= P",
            "sum(each in [T, p[k + 1]])(each) <= P",
            "z in index_set(x) diff groups[k]",
            "let { int: most = ub(x[k]) } in z < most",
        ]);
        let shape = dice.pick(&[
            "(k > 1 /\\ x[1] < 9 \\/ S) \\/ (#)",
            "x[1] >= 2 - k \\/ (#)",
            "(x[k] >= 1 /\\ (#)) \\/ S",
            "not (x[k] <= T /\\ (#))",
            "(x[k] >= 1 /\\ (#)) <-> S",
            "exists(i in 1..2)(x[i] >= 3 - k \\/ (#))",
            "if x[1] > k - 1 then # else S endif",
            "S \\/ (#)",
        ]);
        let constraint = Drawer { dice }.filled(&shape.replace('#', stops), 1);
        let source = format!(
            "{OWN}var bool: y;\narray[1..2] of var 0..2: x;\nvar -1..1: z;\n\
             predicate checked(var int: a, int: i) = assert(i < 3, \"reached\", a <= i);\n\
             predicate short(array[int] of var int: a) = assert(length(a) < 4, \"reached\") /\\ sum(a) <= 2;\n\
             constraint forall(k in 1..3)(({constraint}) :: relax(\"{}\"));\n",
            dice.pick(&["convhull", "bigm"])
        );
        agrees(dice, &source, "")
    });
}

/// A row or a piecewise function over the floats `a`, `b` and `c`.
fn float_system(dice: &mut Dice) -> String {
    let shape = dice.pick(&[
        "a + N * b <= N",
        "a - b >= N",
        "a = N /\\ c <= b",
        "b in N..4.5",
        "abs(a - b) <= N + 2.0",
        "abs(a - N) >= 1.5",
        "max(a, b) >= c + N",
        "min([a, b, c]) >= N",
        "c <= cost(a, N)",
        "near(a, b) /\\ c <= N",
        "c <= most /\\ a <= N",
        "let { var 0.0..2.0: t = a - N } in c <= 2.0 * t",
        "piecewise_linear(a, c, [-1.0, 1.0, 2.0, 4.0], [N, N, N, N])",
        "piecewise_linear(b, c, [0.0, 2.0], [1.0, 3.0], [N, N], [N, N])",
    ]);
    let number =
        |letter: char| if letter == 'N' { format!("({:.1})", dice.int(-4, 8) as f64 / 2.0) } else { letter.into() };
    format!("({})", shape.chars().map(number).collect::<String>())
}

#[test]
fn float_alternatives_keep_their_optima() {
    property(16, |dice| {
        let bounds = dice.pick(&[
            "var -3.0..5.0: b;",
            "var float: b;\nconstraint b >= -3.0 /\\ b <= 5.0;",
            "var float: b;\nconstraint b in -3.0..5.0;",
            "var float: b;\nconstraint b >= -3.0;\nconstraint 2.0 * b + a <= 9.0;",
        ]);
        let mut source = String::new();
        for _ in 0..dice.int(1, 2) {
            let [first, second, third] = [(); 3].map(|()| float_system(dice));
            let disjunction = dice.pick(&[
                format!("{first} \\/ {second}"),
                format!("{first} \\/ {second} \\/ {third}"),
                format!("if y then {first} else {second} \\/ {third} endif"),
                format!("y -> {first}"),
            ]);
            source += &format!("constraint ({disjunction}) :: relax(\"{}\");\n", dice.pick(&["convhull", "bigm"]));
        }
        let w = dice.ints(4, -4, 4);
        source += &format!(
            "var -1.0..4.0: a;\nvar -4.0..6.0: c;\nvar bool: y;\nfloat: most = infinity;\n\
             function var float: cost(var float: x, float: k) = k * x + 1.0;\n\
             predicate near(var float: x, var float: z) = x - z <= 1.0 /\\ z - x <= 1.0;\n\
             solve maximize {} * a + {} * b + {} * c + {} * y;\n",
            w[0], w[1], w[2], w[3]
        );
        // MiniZinc's own piecewise functions cannot be reified, and its own big-M needs declared bounds.
        let plain = stripped(&source).replace("piecewise_linear", "on_line").replace("most /\\", "9.0 /\\");
        let plain = format!("{plain}{ON_LINE}{}\n", bounds.replace("var float: b", "var -9.0..9.0: b"));
        let expected = optimum(&plain, CBC);
        assert_optimum(&format!("{source}include \"piecewise_linear.mzn\";\n{bounds}\n"), expected);
        expected.is_some()
    });
}

const ON_LINE: &str = "predicate on_line(var float: x, var float: z, array[int] of float: L, array[int] of float: U,\n\
    array[int] of float: C, array[int] of float: D) = exists(i in index_set(L))(\n\
    L[i] <= x /\\ x <= U[i] /\\ z - C[i] <= (D[i] - C[i]) / (U[i] - L[i]) * (x - L[i]) /\\\n\
    z - C[i] >= (D[i] - C[i]) / (U[i] - L[i]) * (x - L[i]));\n\
    predicate on_line(var float: x, var float: z, array[int] of float: A, array[int] of float: C) =\n\
    let { int: n = length(A) } in on_line(x, z, A[1..n - 1], [A[i] | i in 2..n], C[1..n - 1], [C[i] | i in 2..n]);\n";
