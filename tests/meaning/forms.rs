//! Expressions whose meaning is subtle: absent, undefined, guarded, infinite, coerced or local.

use crate::common::{assert_same_solutions, solution_set};
use crate::models::*;

pub const PRELUDE: &str = "include \"nvalue_fn.mzn\";\nset of int: K = 1..3;\narray[K] of int: p = [1, 0, 2];\narray[K] of opt int: o = [2, <>, 1];\n\
    any: inferred = o;\nenum E = {e1, e2, e3};\narray[E] of int: q = [0, 2, 1];\nint: endless = infinity;\n\
    array[K] of record(int: a, opt int: b): fields = [(a: p[i], b: o[i]) | i in K];\ntuple(int, bool): pair = (2, true);\n\
    function opt int: maybe(int: i) = if i = 1 then <> else i - 1 endif;\n\
    function int: guarded(int: i) = assert(i < 3, \"reached\", i);\n\
    function var opt int: perhaps(var int: i) = if i = 1 then <> else i endif;\n\
    enum Wider = {none} ++ Of(E);\narray[1..2, K] of int: grid = [| 1, 0, 2 | 0, 1, 1 |];\n\
    array[1..2] of set of int: groups = [1..2, {2}];\nvar 0..2: late;\n\
    var 0..2: u;\narray[K] of var int: v = [u, 2 - u, 1];\n";
/// Until the end of a model, the bounds of `late` are those that it is declared with.
const ENDING: &str = "constraint late = 1;\n";
/// Each takes some calls of the forms from MiniZinc's function, or seems to.
const OVERLOADS: &[&str] = &[
    "function var int: abs(var bool: a) = 1 - a;\n",
    "function var int: max(var bool: a, var int: b) = 2 * a;\n",
    "function var int: min(var int: a, var bool: b) = a - b;\n",
    "function var int: abs(array[int] of var int: a) = 0;\n",
    "function var int: sum(var int: a) = 2;\n",
    "function int: card(array[int] of int: a) = 0;\n",
    "predicate exists(var int: a) = a > 1;\n",
];

/// Each is between 0 and 2 for `#` in 1..3.
const PLAIN: &[&str] = &[
    "p[#]",
    "1",
    "(# > 1)",
    "(o[#] default 1)",
    "(p[# + 1] default 2)",
    "if # < 3 then guarded(#) else 1 endif",
    "if # = 3 \\/ guarded(#) = 1 then 2 else 0 endif",
    "sum(i in 1..# where i < 3)(guarded(i) - 1)",
    "min(endless, p[#])",
    "[2, 1, 0][#]",
    "fields[#].a",
    "pair.1",
    "(card({i | i in 1..#}) - 1)",
    "(p[#] ^ 1)",
    "(o[#] + 0)",
    "ceil(p[#] / 2)",
    "(let { int: t = 3 - # } in t)",
    "[0: 1, 1: 0, 2: 2, 3: 1, 4: 0][#]",
    "[i + 1: i | i in 0..2][min(#, 3)]",
    "[| 1, 2 | 0, 1 |][1 + # mod 2, 2]",
    "max(grid[2, ..])",
    "(#, 1).2",
    "(a: # mod 3, b: true).a",
    "if # = 1 then 2 elseif # = 2 then 0 else 1 endif",
    "card(1..<min(#, 3))",
    "card({1, 2} symdiff {#} intersect 1..2)",
    "(# `min` 2)",
    "(\"\\(#)\" = \"2\")",
    "(enum2int(Of(e1)) - (# = 2))",
    "count(i in 1..2)(i >= #)",
    "(1 :: domain)",
    "ub(late)",
    "(lb(late) + (# = 1))",
    "(card(dom(late)) - min(#, 3))",
];
const UNDEFINED: &[&str] = &[
    "p[# + 1]",
    "(2 div p[#])",
    "(3 mod p[#])",
    "q[enum_next(E, to_enum(E, #))]",
    "(let { 1..2: t = # } in t)",
    "(0 * p[# + 1])",
    "deopt(o[#])",
    "card(groups[#])",
    "[2: 1, 3: 0][#]",
    "grid[#, 1]",
    "(p[# + 1], 1).2",
    "q[Of^-1(to_enum(Wider, #))]",
    "min(i in 2..#)(1)",
    "sum(each in [p[# + 1]])(each)",
    "p[2 * # - 2]",
];
const ABSENT: &[&str] = &[
    "o[#]",
    "maybe(#)",
    "inferred[#]",
    "fields[#].b",
    "(o[#] ~- 1)",
    "p[o[#]]",
    "(o[#], 1).1",
    "if # = 2 then <> else 1 endif",
    "(o[#] ~* 1)",
];
const VARIABLE: &[&str] = &[
    "u",
    "v[#]",
    "(u > 0)",
    "abs(u - 1)",
    "if u > 0 then p[u] else 1 endif",
    "(p[u] default 1)",
    "sum(i in 1..2 where u >= i)(1)",
    "p[u]",
    "v[u]",
    "v[# + 1]",
    "[u, 0][2 * # - 2]",
    "(2 div u)",
    "(let { var 1..2: t = u } in t)",
    "perhaps(u)",
    "v[o[#]]",
    "(u, #).1",
    "(a: 2 - u, b: p[#]).a",
    "[0: u, 1: 1, 2: 2 - u][# - 1]",
    "sum(v[2..2])",
    "if u = 0 then 1 elseif u = # then 2 else 0 endif",
    "card({i | i in 1..2 where u >= i})",
    "(u `max` 1)",
    "nvalue([#, 1])",
    "(p[#] ~!= 1)",
    "[(u, 0.5), (1, 1.5)][1].1",
    "(let { float: half = 0.5 } in u * ceil(half))",
    "sum(half in [0.5])(u * ceil(half))",
    "sort_by([1, u], [1.5, 0.5])[1]",
    "(u ^ 1)",
    "(u mod 2)",
    "(u * (p[#] > 0))",
    "count([u, 1], #)",
    "(((u ~+ o[#]) default 0) div 2)",
    "((u + 0) :: domain)",
    "q[to_enum(E, u)]",
    "abs(u > 0)",
    "max(u > 1, u - 1)",
    "min(u, u = 1)",
    "max(each in [v[u + 1], 1])(each)",
    "sum(i in 1..1, each = v[u])(each)",
    "sum(i in groups[#])(u >= i)",
    "(not forall(i in groups[#])(u >= i))",
];

fn among(dice: &mut Dice, kinds: &[&[&str]], index: &str) -> String {
    let forms = dice.pick(kinds);
    dice.pick(forms).replace('#', index)
}

/// A parameter that has a value.
pub fn plain(dice: &mut Dice, index: &str) -> String {
    among(dice, &[PLAIN], index)
}

/// A parameter that is not optional.
pub fn present(dice: &mut Dice, index: &str) -> String {
    among(dice, &[PLAIN, PLAIN, UNDEFINED], index)
}

pub fn fixed(dice: &mut Dice, index: &str) -> String {
    among(dice, &[PLAIN, UNDEFINED, ABSENT], index)
}

pub fn variable(dice: &mut Dice, index: &str) -> String {
    among(dice, &[VARIABLE], index)
}

pub fn any(dice: &mut Dice, index: &str) -> String {
    among(dice, &[PLAIN, VARIABLE, UNDEFINED, ABSENT, VARIABLE], index)
}

/// `constraint` for some values of `k`, behind a guard that may keep it from being evaluated for the others.
pub fn guarded(dice: &mut Dice, constraint: &str) -> String {
    let frames = [
        "forall(k in 1..2)(BODY)",
        "forall(k in K)(BODY)",
        "forall(k in K where occurs(o[k]))(BODY)",
        "forall(k in 1..4)(k < 3 -> BODY)",
        "forall(k in 1..4)(if p[k + 1] > 0 then BODY endif)",
        "forall(k in 1..4)(if p[k] != 1 then true else BODY endif)",
        "forall(i in 0..0)(let { int: k = i + 1 } in assert(k > 0, \"positive\", BODY))",
        "forall(k in K)(k > 1 \\/ BODY)",
        "forall(k in 1..0)(abort(\"reached\") /\\ BODY)",
    ];
    format!("constraint {};\n", dice.pick(&frames).replace("BODY", &format!("({constraint})")))
}

/// Whether there is a solution, once both formulations agree with the reference: MiniZinc on the model in which `meaning`
/// replaces the annotations. A model that MiniZinc refuses has no meaning to keep.
#[track_caller]
pub fn agrees(dice: &mut Dice, source: &str, meaning: &str) -> bool {
    let overload = if dice.one_in(4) { dice.pick(OVERLOADS) } else { "" };
    let source = &format!("{source}{overload}");
    let whole = format!("{PRELUDE}{source}{ENDING}");
    let plain = stripped(&whole) + meaning;
    let reference = solve(&plain, CP);
    let said = messages(&whole, &options(|_| {}));
    if reference.code != Some(0) || said.contains("error: the model's own") {
        return false;
    }
    let expected = solution_set(&reference.stdout);
    if said.contains("a type reads this several times") {
        allow("a clause asks for bounds");
        return !expected.is_empty();
    }
    let no_identify = dice.one_in(4);
    let model = rewritten_with(&whole, &options(|it| it.no_identify = no_identify));
    for arguments in [CP, MIP] {
        let found = solve(&model, arguments);
        let listed = (found.code == Some(0)).then(|| solution_set(&found.stdout));
        if listed.as_ref() == Some(&expected) {
            continue;
        }
        let own = solve(&plain, arguments);
        if listed == (own.code == Some(0)).then(|| solution_set(&own.stdout)) {
            // A plain model that lacks a bound is refused by the linear library, which is no difference.
            listed.inspect(|_| allow("the linear library has the same fault on the plain model"));
            continue;
        }
        let context = format!("{arguments:?}, no_identify: {no_identify}\n{source}");
        assert_same_solutions(&expected, &listed.unwrap_or_else(|| panic!("{}\n{context}", found.stderr)), &context);
    }
    !expected.is_empty()
}
