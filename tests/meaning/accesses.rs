//! Rows with a variable index, against the same model without `relax`.

use crate::alternative_cases::relaxed;
use crate::mip::lp_bound;
use crate::models::*;

/// What makes `x` one-to-one, or nearly does: its type, a constraint, and the plain meaning of the type.
const TIES: [(&str, &str, &str); 9] = [
    ("", "", ""),
    ("", "all_different(x)", ""),
    ("", "circuit(x)", ""),
    ("", "subcircuit(x)", ""),
    ("", "b -> all_different(x)", ""),
    ("", "alldifferent_except_0(x)", ""),
    ("successor node route(node)", "", "circuit(x)"),
    ("predecessor node route(node) partial", "", "subcircuit(x)"),
    ("which other pairs(node)", "", ""),
];

const ROWS: [&str; 20] = [
    "a[i] = a[X] + d[i]",
    "a[X] >= a[i] + d[X] - 1",
    "a[X] + w[i, X] <= a[i] + 2",
    "a[X] != a[i]",
    "not (a[X] < a[i] + d[i])",
    "a[X + 1] <= a[i]",
    "abs(a[X] - a[i]) <= 1",
    "b \\/ a[X] > a[i]",
    "after(i, X)",
    "a[X] + X <= 2 + i",
    "a[X] in {0, 2} -> b",
    "sum(k in N where k != i)(w[k, X] * a[k]) >= a[X]",
    "a[X] >= a[i] + ub(steps[late]) - steps[late]",
    "sum(e in [a[X]])(e) >= a[i]",
    "sum(k in 1..1, e = a[X])(e) + a[X] > a[i] \\/ b",
    "a[X] + abs(b) <= a[i] + 1",
    "b \\/ a[steps[X] + 1] >= a[i]",
    "a[2 div X] >= a[i] - d[X]",
    "bool2int(a[steps[X] + 1] > 0) + a[i] >= 1",
    "steps[X] * a[i] * a[X] <= 1",
];

#[test]
fn accesses_keep_their_solutions() {
    property(14, |dice| {
        let (low, (ty, tie, meaning)) = (dice.int(0, 1), dice.pick(&TIES));
        // MiniZinc's linear `subcircuit` lets a successor lie outside the index set.
        let domain =
            if ty.is_empty() && tie != "subcircuit(x)" { dice.pick(&["N", "N", "min(N)..max(N) + 1"]) } else { "N" };
        let ty = if ty.is_empty() { String::new() } else { format!(":: semtype(\"{ty}\")") };
        let mut source = format!(
            "include \"globals.mzn\";\nset of int: N = {low}..{};\narray[N] of int: d = array1d(N, {:?});\n\
             array[N, N] of int: w = array2d(N, N, {:?});\narray[N] of var {domain}: x {ty};\n\
             array[N] of var {}: a;\nvar bool: b;\n\
             array[1..2] of int: steps = [0, 1];\nvar 1..2: late;\n\
             predicate after(int: i, var int: j) = a[j] >= a[i] + w[i, j];\n",
            low + 2,
            dice.ints(3, 0, 1),
            dice.ints(9, -1, 1),
            dice.pick(&["0..2", "-1..1", "{0, 2}"])
        );
        for _ in 0..=dice.below(2) {
            let (row, nodes) = (dice.pick(&ROWS), dice.pick(&["min(N) + 1..max(N)", "{max(N)}", "N"]));
            let method = dice.pick(&["convhull", "convhull", "convhull", "bigm"]);
            let constraint = match dice.below(6) {
                0 => {
                    format!("forall(i in {nodes}, j in N where i != j)(x[i] = j -> ({})) RELAX", row.replace('X', "j"))
                }
                1 => format!("forall(i in {nodes}, j in N)((x[i] = j -> ({})) RELAX)", row.replace('X', "j")),
                2 => format!("forall(i in {nodes})(({}) RELAX)", row.replace('X', "x[i]")),
                3 => format!("forall(i in {nodes})({}) RELAX", row.replace('X', dice.pick(&["x[x[i]]", "x[i + 1]"]))),
                _ => format!("forall(i in {nodes})({}) RELAX", row.replace('X', "x[i]")),
            };
            source += &format!("constraint {};\n", constraint.replace("RELAX", &format!(":: relax(\"{method}\")")));
        }
        let stated = |text: &str| if text.is_empty() { String::new() } else { format!("constraint {text};\n") };
        source += &(stated(tie) + &stated("late = 1"));
        if source.contains("abs(b)") {
            source += "function var int: abs(var bool: c) = 1 - c;\n";
        }
        if domain != "N" {
            // MiniZinc 2.9 itself gets `a[x] in {0, 2} -> b` wrong where x may lie outside the index set.
            source = source.replace(" in {0, 2}", " >= 1");
        }
        // These keep MiniZinc's formulation, with a warning.
        let said = messages(&source, &options(|_| {}));
        let is_kept =
            ["after(i, x[x[i]])", "ub(", "(e)", "abs(b)", "] * a[i]", "2 div "].iter().any(|it| source.contains(it));
        assert!(said.is_empty() || is_kept, "{said}{source}");
        assert_like_plain(&source, &(stripped(&source) + &stated(meaning))) > 0
    });
}

#[test]
fn a_member_test_is_false_where_its_index_is_out_of_range() {
    let source = "array[1..2] of var 0..2: a;\nvar 1..3: x;\nvar bool: b;\noutput [\"\\(a) \\(x) \\(b)\"];\n\
                  constraint (a[x] in {0, 2} -> b) :: relax(\"convhull\");\n";
    let mut expected = std::collections::BTreeSet::new();
    for code in 0..54 {
        let (a, x, b) = ([code % 3, code / 3 % 3], code / 9 % 3 + 1, code >= 27);
        expected.extend((b || x == 3 || a[x - 1] == 1).then(|| format!("{a:?} {x} {b}")));
    }
    assert_eq!(solutions(&rewritten(source), MIP), expected);
}

#[test]
fn enums_paths_and_several_tours_keep_their_solutions() {
    let source = "enum Stop = {A, B, C};\narray[1..2, Stop] of var Stop: next :: semtype(\"successor stop trip(day, stop) else A\");\n\
                  array[1..2, Stop] of var 0..2: at;\n\
                  constraint forall(d in 1..2, s in Stop where s != C)(at[d, next[d, s]] > at[d, s]) :: relax(\"convhull\");\n";
    let untouched = rewritten(&source.replace(":: relax(\"convhull\")", ""));
    assert!(rewritten(source).contains("semtype_on_arcs_into"));
    assert_eq!(assert_like_plain(source, &untouched), 9);
}

#[test]
fn each_way_to_write_a_load_gets_the_tuned_bound() {
    let (model, data) = (suite_model("routes", "model.mzn"), suite_file("routes", "reference.json"));
    let written = "forall(c in Customer)(delivered[c] = delivered[previous[c]] + demand[c])";
    for (ty, rule) in [
        ("predecessor", "forall(c in Customer)(delivered[c] >= delivered[previous[c]] + demand[c])"),
        ("successor", "forall(c in Customer)(delivered[previous[c]] + demand[c] = delivered[c])"),
        (
            "successor",
            "forall(c in Customer, n in Node where n != c)(previous[c] = n -> delivered[c] = delivered[n] + demand[c])",
        ),
    ] {
        let source = model.replace("predecessor", ty).replace(written, rule);
        for source in [source.clone(), source.replace(&format!(":: semtype(\"{ty} node route(node)\")"), "")] {
            let bound = lp_bound(&flat(&rewritten(&source), &[&data])).expect("a bound");
            assert!(bound >= 507.15, "{bound}\n{source}");
        }
    }
}

#[test]
fn an_index_keeps_its_variable_under_ub_and_in_a_generator() {
    let head = "array[1..2] of int: c = [1, 3]; array[1..2] of var 0..1: a; var 0..3: x; var 1..2: y; var 0..2: k;
                function var int: top(var int: v) = x - ub(v);";
    for row in [
        "x <= ub(c[y]) * a[1]",
        "top(c[y]) <= -a[y]",
        "x + a[y] <= dom_size(c[y])",
        "sum(v in [a[k]])(v) >= 1",
        "sum(i in 1..2, v = a[k])(v) + a[k] >= 1 \\/ x = 0",
        "k > 0 -> max(v in [a[k], a[1]])(v) >= 1",
    ] {
        for method in ["convhull", "bigm"] {
            let source = format!("{head} constraint ({row}) :: relax(\"{method}\");");
            assert!(assert_like_plain(&source, &stripped(&source)) > 0);
        }
    }
}

#[test]
fn a_bound_is_read_where_the_constraint_stands() {
    for constraint in [
        "(x <= ub(z) \\/ x = 9) :: relax(\"convhull\")",
        "forall(v in dom(z))((x < v \\/ x > v) :: relax(\"bigm\"))",
        "let { int: most = ub(z) } in (x <= most \\/ x = 9) :: relax(\"bigm\")",
    ] {
        let source = format!("var 0..9: x; var 0..5: z; constraint {constraint}; constraint z <= 2;");
        assert!(assert_like_plain(&source, &stripped(&source)) > 0);
    }
}

#[test]
fn a_parameter_may_be_given_for_a_variable_index_beside_an_overload() {
    for nodes in ["set of int: N = 0..2;", "enum N = {A, B, C};"] {
        let source = format!(
            "{nodes} array[N] of int: w = array1d(N, [1, 0, -1]); array[N] of var 0..2: a; var N: x;
             predicate after(N: i, var N: j) = a[j] >= a[i] + w[j]; function var int: abs(var bool: c) = 1 - c;
             constraint forall(j in N)((x = j -> after(min(N), j)) :: relax(\"convhull\"));"
        );
        assert!(assert_like_plain(&source, &stripped(&source)) > 0);
    }
}

/// With a value in the place of `y`, each would have an undefined parameter that fails the whole model.
#[test]
fn an_index_may_lead_to_an_undefined_one() {
    let head = "array[1..2] of var 0..2: a; var 0..3: y; var bool: b; array[1..2] of int: d = [1, 2];
        array[1..2] of var bool: flags = [a[1] > 0, a[2] > 1];";
    for (rule, count) in [
        ("a[d[y]] >= 1", 24),
        ("b \\/ a[2 div y] >= 1", 48),
        ("b \\/ d[y] - a[1] >= 1", 45),
        ("flags[d[y]] + a[1] >= 2", 32),
        ("bool2int(d[y] - a[1] > 0) + a[2] >= 2", 30),
    ] {
        for source in relaxed(&format!("{head} constraint ({rule}) H;")) {
            assert_eq!(solutions(&stripped(&source), CP).len(), count, "{rule}");
            assert_count_on_each_release(&source, &[MIP], count);
        }
    }
}

#[test]
fn an_index_or_an_array_may_change_its_type_on_the_way() {
    let head = "enum E = {A, B}; var bool: b; var 0..1: w; array[0..1] of var 0..1: a; array[1..2] of int: d = [0, 1];
        array[1..2, 0..1] of var int: m = array2d(1..2, 0..1, a ++ a); array[1..2] of opt int: o = [<>, 1];
        predicate at(var int: u) = a[u] >= 1; predicate first(array[E] of int: v) = v[A] < w;
        predicate corner(array[E, int] of var int: v) = v[B, 0] <= w;";
    for rule in [
        "let { var int: u = b } in a[u] >= w",
        "at(b) \\/ w = 0",
        "first(d) \\/ b",
        "corner(m) \\/ b",
        "b -> deopt(o[w + 1]) <= a[0]",
    ] {
        for source in relaxed(&format!("{head} constraint ({rule}) H;")) {
            assert!(assert_like_plain(&source, &stripped(&source)) > 0, "{rule}");
        }
    }
}

#[test]
fn a_field_at_an_index_out_of_range_is_left_to_minizinc() {
    let head = "var 0..2: y; var 0..1: w; array[1..2] of tuple(int, bool): t = [(2, true), (0, false)];";
    for rule in ["t[y].2 <-> w = 0", "t[y].2 xor w = 1", "t[y].2 -> w = 1", "w = 1 \\/ w + t[y].2 = 0"] {
        for source in relaxed(&format!("{head} constraint ({rule}) H;")) {
            assert_eq!(solutions(&rewritten(&source), MIP), solutions(&stripped(&source), MIP), "{source}");
            assert!(crate::undefined_loops::said(&source).contains("keeps MiniZinc's own"), "{source}");
        }
    }
}
