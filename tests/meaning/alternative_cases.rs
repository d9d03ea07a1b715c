//! Single alternatives with known answers and bounds: subtle meanings, names, and what each reading gains.

use crate::common::root;
use crate::mip::lp_bound;
use crate::models::*;

/// The model with each method in place of `H`.
pub fn relaxed(model: &str) -> [String; 2] {
    ["convhull", "bigm"].map(|method| model.replace(" H", &format!(" :: relax(\"{method}\")")))
}

pub fn bound(source: &str, data: &[&str]) -> f64 {
    let flatzinc = solve(&rewritten(source), &[CBC, &["-c", "--output-fzn-to-stdout", "-O-"], data].concat()).ok();
    lp_bound(&flatzinc).expect("a bound")
}

#[test]
fn subtle_meanings_are_kept() {
    for (model, best) in [
        ("opt int: due = <>; var 0..5: x; constraint (x <= due \\/ x = 0) H; solve maximize x;", Some(5.0)),
        (
            "array[1..2] of int: a = [1, 0]; array[1..2] of var 0..2: x;
             constraint forall(i in 1..2)((x[i] + a[i] * x[i + 1] >= 2 \\/ x[i] = 0) H); solve maximize x[2];",
            Some(2.0),
        ),
        ("float: most = infinity; var 0.0..7.0: p; constraint (p <= most \\/ p = 0.0) H; solve maximize p;", Some(7.0)),
        (
            "function int: f(int: i) = assert(i < 2, \"reached\", 3); array[1..2] of var 0..5: x;
             constraint forall(i in 1..2)((i = 2 \\/ x[i] <= f(i)) H); solve maximize sum(x);",
            Some(8.0),
        ),
    ] {
        relaxed(model).iter().for_each(|source| assert_optimum(source, best));
    }
    let next = "enum E = {a, b, c}; array[E] of var 0..2: x;
                constraint forall(e in E)((x[enum_next(E, e)] > x[e] \\/ x[e] = 2) H);";
    for source in relaxed(next) {
        assert_like_plain(&source, &stripped(&source));
    }
}

/// MiniZinc takes `x > <>` as true, and its negation too; but not the negation of a call that holds it.
#[test]
fn a_negated_part_means_what_it_does_without_relax() {
    let head = "opt int: due = <>; var 0..2: x; var 0..2: z; array[1..2] of var int: a = [x, 2 - x];
                predicate late(var int: t) = t > due /\\ t > 0;";
    for constraint in ["x > due -> z = 0", "not late(x) \\/ z = 0", "late(x) <-> z > 0", "(a[x] in {0, 2}) <-> z > 0"] {
        for source in relaxed(&format!("{head} constraint ({constraint}) H;")) {
            assert_like_plain(&source, &stripped(&source));
        }
    }
}

#[test]
fn an_absent_boolean_means_what_its_operator_makes_of_it() {
    for head in ["opt bool: o = <>; function opt bool: f() = o;", "var opt bool: o; function var opt bool: f() = o;"] {
        for constraint in [
            "o \\/ x = 1",
            "o /\\ x = 1 \\/ x = 2",
            "not o \\/ x = 1",
            "(x = 1 -> o) /\\ x > 0 \\/ x = 0",
            "exists([f(), x = 1])",
            "exists(i in 1..2)(if i = 1 then o else x = 1 endif)",
            "(let { int: t = 1 } in o) \\/ x = 1",
            "[o, true][1] \\/ x = 1",
        ] {
            let [source, _] = relaxed(&format!("{head} var 0..3: x; constraint ({constraint}) H;"));
            assert_like_plain(&source, &stripped(&source));
        }
    }
}

#[test]
fn a_name_takes_an_absent_value_from_a_declaration_with_any() {
    let head = "any: last = first; any: first = [2, <>]; var 0..3: x;";
    for constraint in [
        "(sum(each in [x, last[2]])(each) >= 2 \\/ x = 0) H",
        "forall(each in [1, last[2]])((x <= each \\/ x = 3) H)",
        "let { any: due = last[2] } in (x <= due \\/ x = 0) H",
    ] {
        for source in relaxed(&format!("{head} constraint {constraint};")) {
            assert!(assert_like_plain(&source, &stripped(&source)) >= 3);
        }
    }
}

#[test]
fn a_set_may_come_from_a_field_whose_type_the_text_does_not_show() {
    let head = "function record(int: a, set of int: s): g(int: i) = (a: i, s: i..2); var 0..3: x; var 0..2: y;";
    for set in ["{g(1).a, 3}", "g(1).s", "g(3).s", "(..<(2, true).1)"] {
        for source in relaxed(&format!("{head} constraint (x in {set} \\/ y = 1) H;")) {
            assert!(assert_like_plain(&source, &stripped(&source)) >= 4);
        }
    }
}

#[test]
fn a_library_function_may_give_a_variable_for_parameters() {
    let head = "include \"globals.mzn\"; array[1..2] of int: p = [1, 2]; var 0..3: x; var 0..2: y;";
    for constraint in [
        "(p[1] ~= 1 /\\ x <= 1 \\/ x + y >= 4) H",
        "(alldifferent(p) /\\ x <= 1 \\/ x + y >= 4) H",
        "(x < nvalue(p) \\/ x + y >= 4) H",
        "(x * element(2, p) <= 2 \\/ x + y >= 4) H",
        "forall(i, j in 1..2 where alldifferent([i, j]))((x <= min(i, j) \\/ x + y >= 4) H)",
    ] {
        for source in relaxed(&format!("{head} constraint {constraint};")) {
            assert_eq!(assert_like_plain(&source, &stripped(&source)), 9, "{constraint}");
        }
    }
}

#[test]
fn the_oldest_release_reads_a_ladder_of_conditions() {
    let model = "int: n = 2; var 0..3: x; var 0..3: y;
                 constraint (x = 0 \\/ if n > 2 then x > 1 elseif n > 1 then y > 1 else true endif) H;";
    relaxed(model).iter().for_each(|source| _ = flatten_on_the_oldest_release(&rewritten(source)).ok());
}

/// MiniZinc remembers `z - t` as `z - u`, with the condition on `t`. A row on `z - u` must not make that hold.
#[test]
fn a_condition_may_be_undefined_beside_a_row_on_its_terms() {
    let head = "var 0..2: u; var -2..0: z; var 0..1: x;";
    for (term, value) in [("z - T", -2), ("2 * T", 2), ("z + 2 * T + 1", 3), ("-T", -1)] {
        let term = term.replace('T', "(let { var 1..2: t = u } in t)");
        for source in relaxed(&format!("{head} constraint ({term} = {value} -> x >= 1) H;")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 12, "{term}");
        }
    }
}

/// Each use of a name brings its own loops.
#[test]
fn a_named_value_may_be_used_twice_in_a_row() {
    let head = "array[1..2] of var 0..2: x; var bool: y; function var int: again(var int: t) = 2 * t - t;";
    for value in ["max(x)", "min(i in 1..2)(x[i] - i)", "max(i in 1..2)(let { int: w = 3 - i } in w * x[i])"] {
        for row in ["let { var int: t = V } in t + t < 3", "let { var int: t = V } in 2 * t - t <= 0", "again(V) >= 1"]
        {
            for source in relaxed(&format!("{head} constraint (y \\/ ({})) H;", row.replace('V', value))) {
                assert_like_plain(&source, &stripped(&source));
            }
        }
    }
}

#[test]
fn the_users_names_and_comments_change_nothing() {
    let source =
        "var 0..3: choice;\nconstraint (choice = 0 \\/ choice = 3) :: choice(\"side\") :: relax(\"convhull\");";
    assert_eq!(assert_like_plain(source, "var {0, 3}: choice;"), 2);

    let assignment = crate::examples::source("assignment");
    let remark = "% see semtype_cumulative, semtype_big_m(x)";
    let remarked = rewritten(&format!("{remark}\n{assignment}"));
    assert_eq!(remarked.replace(remark, ""), rewritten(&format!("\n{assignment}")));

    for name in ["semtype_k", "y", "k_2", "n", "place", "values", "'a b'"] {
        let model = "var 0..9: x; var 1..2: mode;
                     constraint forall(NAME in 5..5, k in 1..2)(mode = k -> x = NAME + k) H;
                     constraint exists(NAME, j in 6..8 where NAME < j)(x = NAME) H;";
        for source in relaxed(&model.replace("NAME", name)) {
            assert_eq!(assert_like_plain(&source, &stripped(&source)), 2, "{source}");
        }
    }
}

/// Each has an LP bound that is its optimum, which MiniZinc's own formulation does not reach.
#[test]
fn each_reading_gives_the_hull() {
    let (low, high) = ("(x <= 2 /\\ z <= 7)", "(x <= 8 /\\ z <= 1)");
    for constraint in [
        "(under(x, z, 2, 7) \\/ under(x, z, 8, 1)) H",
        "((double(x) <= 4 /\\ z <= 7) \\/ HIGH) H",
        "((let { var 0..2: t } in x <= t /\\ z <= 5 + t) \\/ HIGH) H",
        "((sum([x] ++ [0]) <= 2 /\\ z <= 7) \\/ HIGH) H",
        "((x in {0, 2} /\\ z <= 7) \\/ HIGH) H",
        "(not ((x > 2 \\/ z > 7) /\\ (x > 8 \\/ z > 1))) H",
        "((abs(x - 1) <= 1 /\\ z <= 7) \\/ HIGH) H",
        "(max(x + 5, z) <= 7 \\/ min(8 - x, 1 - z) >= 0) H",
        "((x > 2 \\/ z > 7) -> HIGH) H",
        "(LOW xor (HIGH /\\ x > 2)) H",
        "(b <-> x + z <= 9) H /\\ b /\\ (LOW \\/ HIGH) H",
    ] {
        let source = format!(
            "var 0..20: x;\nvar 0..20: z;\nvar bool: b;\nfunction var int: double(var int: a) = 2 * a;\n\
             predicate under(var int: a, var int: c, int: i, int: j) = a <= i /\\ c <= j;\n\
             constraint {};\nsolve maximize x + z;\n",
            relaxed(&constraint.replace("LOW", low).replace("HIGH", &high.to_lowercase()))[0]
        );
        assert_eq!(messages(&source, &options(|_| {})), "");
        assert_eq!(bound(&source, &[]), 9.0, "{source}");
    }
    let plain = format!("var 0..20: x;\nvar 0..20: z;\nconstraint {low} \\/ {high};\nsolve maximize x + z;");
    assert!(bound(&plain, &[]) > 9.0);
}

/// With one M for each row, from the declared bounds, the bound would be above 100.
#[test]
fn each_m_is_what_the_other_alternatives_allow() {
    let source = "var 0..100: x;\nvar 0..100: z;\nsolve maximize x + z;\n\
                  constraint ((x <= 2 /\\ z <= 7) \\/ (x <= 8 /\\ z <= 1) \\/ (x + z <= 6)) :: relax(\"bigm\");";
    assert_eq!(bound(source, &[]), 9.0);
}

#[test]
fn a_bound_on_the_side_that_is_needed_is_enough() {
    let model = "var 0.0..infinity: late;\nvar 0.0..9.0: x;\nconstraint (late >= x + 2.0 \\/ late >= 9.0 - x) H;\n\
                 constraint x >= 4.0 /\\ x <= 6.0;\nsolve minimize late;";
    for source in relaxed(model) {
        assert_optimum(&source, Some(3.0));
        assert_eq!(solve(&rewritten(&source), CBC).stderr, "");
    }
}

#[test]
fn a_stated_bound_reaches_a_variable_under_another_name() {
    for constraint in [
        "predicate gap(var int: a) = (a <= 1 \\/ a >= 3) H; constraint gap(z)",
        "array[1..2] of var int: both = [z, u]; constraint (both[1] <= 1 \\/ both[1] >= 3) H",
        "include \"diffn.mzn\"; constraint (diffn(x, [z, 0], [1, 2], [2, 1]) -> x[1] <= 0) H",
    ] {
        let head = "var 0..2: u; array[1..2] of var -1..1: x; var 1..infinity: z; constraint z + u <= 3;";
        for source in relaxed(&format!("{head} {constraint};")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0);
            assert_eq!(solve(&rewritten(&source), MIP).stderr, "", "{source}");
        }
    }
}

#[test]
fn diffn_is_a_disjunction_for_each_pair() {
    let source = "include \"diffn.mzn\";\narray[1..3] of var 0..2: x;\narray[1..3] of var 0..1: y;\n\
                  constraint diffn(x, y, [1, 2, 1], [2, 1, 1]) H;";
    for source in relaxed(source) {
        assert_eq!(messages(&source, &options(|_| {})), "");
        assert!(assert_like_plain(&source, &stripped(&source)) > 0);
    }
}

#[test]
fn unit_commitment_gets_the_bound_of_its_hull() {
    let folder = root().join("benchmarks/suite/units");
    let source = std::fs::read_to_string(folder.join("model.mzn")).expect("the model");
    assert!(bound(&source, &[&folder.join("reference.json").display().to_string()]) >= 150_428.0);
}

/// MiniZinc ignores the declared values of the first four, and keeps those of the others.
#[test]
fn a_function_that_only_passes_its_arguments_on_means_what_it_does_in_a_plain_model() {
    for (function, count) in [
        ("function var 1..2: f(var int: v) = v", 6),
        ("function var 1..2: f(var int: v) = same(v)", 6),
        ("function var int: f(var 1..2: v) = same(v)", 6),
        ("function var int: f(var 1..2: v) = (same(v)) :: domain", 6),
        ("function var int: f(var 1..2: v) = v", 5),
        ("function var 1..2: f(var int: v) = same(v + 0)", 5),
    ] {
        let head = format!("function var int: same(var int: v) = v + 0; {function}; var 0..3: y; var bool: b;");
        for source in relaxed(&format!("{head} constraint (b \\/ f(y) >= 2) H;")) {
            assert_eq!(assert_like_plain(&source, &stripped(&source)), count, "{function}");
        }
    }
}
