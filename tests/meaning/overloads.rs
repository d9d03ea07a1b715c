//! Models with a function that has the name of one in MiniZinc's library, and another meaning.

use std::process::Command;

use mzn_semtype::{Options, rewrite};

use crate::common::{assert_same_solutions, release, run, semtype, solution_set};
use crate::models::*;

const TOUR: &str = r#"array[1..4] of var 1..4: x :: semtype("successor city tour(city)");"#;
const PLACES: &str = r#"array[1..3] of var 1..3: x :: semtype("successor city tour(city)");
    array[1..3] of var 1..3: p :: semtype("which position tour(city)");"#;
const SOME_CITIES: &str = r#"array[1..4] of var 1..4: x :: semtype("successor city tour(city) partial");"#;
const INVERSES: &str = r#"array[1..3] of var 1..3: x :: semtype("which job does(worker)");
    array[1..3] of var 1..3: w :: semtype("which worker does(job)");"#;
const IDLE: &str = r#"array[1..2] of var 1..3: x :: semtype("which job does(worker)");
    array[1..3] of var 0..2: w :: semtype("which worker does(job) else 0");"#;
const COUNTS: &str = r#"array[1..3] of var 1..2: x :: semtype("which job does(worker)");
    array[1..2] of var 0..3: c :: semtype("count worker does(job)");"#;
const LOADS: &str = r#"array[1..3] of var 1..2: x :: semtype("which job does(worker)");
    array[1..2] of var 0..6: c :: semtype("count worker i does(job) weight i");"#;
const USED: &str =
    r#"array[1..3] of var 1..3: x :: semtype("which job does(worker)"); var 0..3: n :: semtype("count job does");"#;
const TEAMS: &str = r#"array[1..3] of var 1..2: x :: semtype("which job does(worker)");
    array[1..2] of var set of 1..3: s :: semtype("whichset worker does(job)");"#;
const SETS: &str = r#"array[1..2] of var set of 1..2: x :: semtype("whichset job does(worker)");
    array[1..2] of var set of 1..2: s :: semtype("whichset worker does(job)");"#;
const DAYS: &str = r#"array[1..4] of var 1..3: x :: semtype("which day sits(exam) interchangeable day");"#;
const ROWS: &str = r#"array[1..3, 1..2] of var bool: x :: semtype("whether sits(day, exam) interchangeable day");"#;

const INTS: &str = "array[int] of var int";
const FIXED: &str = "array[int] of int";
const MEMBERS: &str = "array[int] of var set of int";

fn said(source: &str) -> String {
    messages(source, &Options::default())
}

/// A predicate that never holds.
fn never(name: &str, parameters: &[&str]) -> String {
    let named: Vec<String> = parameters.iter().enumerate().map(|(at, ty)| format!("{ty}: a{at}")).collect();
    format!("predicate {name}({}) = false;", named.join(", "))
}

#[test]
fn a_clause_on_parameters_is_fixed_beside_an_overload_on_variables() {
    let types = |none: &str| {
        format!(r#"{}function var int: sum(var int: a) = 2;"#, IDLE.replace("else 0", &format!("else {none}")))
    };
    assert_eq!(assert_like_plain(&types("sum(i in [0])(i)"), &rewritten(IDLE)), 6);
    for none in ["sum(x[1])", "(let { var 0..1: t } in t)"] {
        assert!(said(&types(none)).contains("cannot depend on a variable"), "{none}");
    }
}

#[test]
fn a_type_means_the_same_beside_any_own_global_constraint() {
    for (types, name, parameters, count) in [
        (TOUR, "all_different", &[INTS][..], 6),
        (TOUR, "alldifferent", &[INTS], 6),
        (TOUR, "circuit", &[INTS], 6),
        (PLACES, "fzn_all_different_int", &[INTS], 6),
        (SOME_CITIES, "subcircuit", &[INTS], 21),
        (SOME_CITIES, "alldifferent", &[INTS], 21),
        (INVERSES, "fzn_inverse", &[INTS, INTS], 6),
        (IDLE, "all_different", &[INTS], 6),
        (COUNTS, "global_cardinality_closed", &[INTS, FIXED, INTS], 8),
        (COUNTS, "count", &[INTS, "int", "var int"], 8),
        (LOADS, "bin_packing_load", &[INTS, INTS, FIXED], 8),
        (USED, "nvalue", &["var int", INTS], 27),
        (TEAMS, "int_set_channel", &[INTS, MEMBERS], 8),
        (SETS, "inverse_set", &[MEMBERS, MEMBERS], 16),
        (DAYS, "value_precede_chain", &[FIXED, INTS], 14),
        (ROWS, "lex_lesseq", &["array[int] of var bool", INTS], 20),
    ] {
        let source = format!("{types}\n{}", never(name, parameters));
        let expected = solutions(&rewritten(types), CP);
        assert_eq!((expected.len(), said(&source)), (count, String::new()), "{source}");
        assert!(rewritten(&source).contains("semtype_plain_"), "{source}");
        assert_solutions(&source, &expected);
        assert_same_solutions(&expected, &solutions(&rewritten(&source), CHUFFED), &source);
        let oldest = run(Command::new(release("2.6")).args(CP).arg("-"), &rewritten(&source)).ok();
        assert_same_solutions(&expected, &solution_set(&oldest), &source);
    }
}

#[test]
fn the_models_own_calls_keep_their_meaning() {
    for own in [
        "predicate all_different(array[int] of var opt int: a) = a[1] = a[2]; constraint all_different(y);",
        "include \"globals.mzn\"; predicate all_different(array[int] of var int: a) = a[1] = a[2]; constraint alldifferent(y);",
    ] {
        let rest = format!("array[1..2] of var 1..3: y; {own}");
        let trip = "constraint x[x[1]] != 1 /\\ x[x[x[x[1]]]] = 1;";
        assert_eq!(assert_like_plain(&format!("{TOUR} {rest}"), &format!("{} {trip} {rest}", stripped(TOUR))), 18);
    }
}

#[test]
fn only_a_function_that_the_global_constraint_rests_on_keeps_it_out() {
    let plan =
        |own: &str| rewrite("model.mzn", format!("{TOUR}\n{own}"), &Options::default()).plan_json().expect("a plan");
    assert!(plan(&never("alldifferent", &[INTS])).contains("its library has a `alldifferent` too"));
    for own in [never("cumulative", &[INTS]), never("circuit", &[INTS, INTS]), never("circuit", &["string"])] {
        assert!(!rewritten(&format!("{TOUR}\n{own}")).contains("semtype_plain_"), "{own}");
    }
}

#[test]
fn a_file_with_the_name_of_a_global_constraint_is_not_read() {
    let folder = tempfile::tempdir().expect("a folder");
    std::fs::write(folder.path().join("global_cardinality.mzn"), "constraint false;").expect("a file");
    let model = rewritten_with(COUNTS, &options(|it| it.include_dirs = vec![folder.path().into()]));
    assert_eq!(solutions(&model, &[CP, &["-I", folder.path().to_str().expect("a name")]].concat()).len(), 8);
}

#[test]
fn an_own_overload_of_a_built_in_function_is_renamed() {
    let length = "function int: length(array[int] of int: legs) = 7; array[1..3] of int: legs = [1, 1, 1];";
    let weighed = LOADS.replace("weight i", "weight length(legs) - 7 + i");
    for (types, own, constraint, plain) in [
        (COUNTS, "function set of int: index_set(array[int] of var int: a) = 1..1;", "true", "true"),
        (TOUR, "function var bool: forall(array[int] of var bool: a) = false;", "true", "true"),
        (INVERSES, "predicate equality_encoding__POST(var int: a, array[int] of var int: b) = false;", "true", "true"),
        (INVERSES, "predicate eq_encode(var opt int: a) = false;", "true", "true"),
        (IDLE, length, "x[1] + length(legs) > 8", "x[1] > 1"),
        (IDLE, length, "x[1] + length([l + 1 | l in legs]) > 6 + length(x)", "x[1] > 1"),
        (&weighed, length, "(x[1] = 1 \\/ c[2] + length(legs) <= 9) :: relax(\"convhull\")", "x[1] = 1 \\/ c[2] <= 2"),
    ] {
        let source = format!("{types}\n{own}\nconstraint {constraint};");
        assert!(said(&source).contains("is renamed"), "{}", said(&source));
        let expected =
            solutions(&rewritten(&format!("{} constraint {plain};", types.replace("length(legs)", "7"))), CP);
        assert!(!expected.is_empty());
        assert_solutions(&source, &expected);
    }
}

#[test]
fn a_renamed_call_may_stand_in_a_variable_index() {
    let source = "function int: length(array[int] of int: legs) = 1; array[1..2] of int: legs = [5, 5];
        array[1..2] of var 1..2: x; array[1..2] of var 0..2: y; var 0..2: z;
        constraint (y[x[length(legs)]] >= z + 1 \\/ z = 2) :: relax(\"convhull\");";
    assert_eq!(assert_like_plain(source, &stripped(source)), 72);
}

#[test]
fn a_call_that_may_mean_either_is_named() {
    let source =
        format!("{IDLE}\nfunction int: length(array[int] of int: a) = 2;\nconstraint x[1] <= length(reverse([1]));");
    let said = said(&source);
    assert!(said.contains("the model's own `length` may change what its annotations mean"), "{said}");
    assert!(said.contains("------ the text does not show which of the two this means"), "{said}");
}

#[test]
fn an_overload_that_the_data_call_is_refused() {
    let source = "function int: length(set of int: s) = max(s) - min(s); int: n; var 0..9: x; constraint x <= n;
                  constraint (x <= 1 \\/ x >= 3) :: relax(\"convhull\"); solve maximize x;";
    let result = run(semtype().args(["solve", "--solver", "gecode", "-", "-D", "n = length({1, 8})"]), source);
    assert!(
        result.code == Some(1)
            && result.stderr.contains("own `length` may change")
            && result.stderr.contains("stdin:1:")
    );
}

#[test]
fn a_global_constraint_that_calls_the_models_own_is_not_relaxed() {
    let source = "include \"globals.mzn\"; array[1..3] of var 0..3: s;
        predicate disjunctive(array[int] of var int: s, array[int] of int: d) = true;
        constraint cumulative(s, [1, 1, 2], [1, 1, 1], 1) :: relax(\"time_indexed\");";
    assert_eq!(assert_like_plain(source, &stripped(source)), 64);
    assert!(said(source).contains("the model has a `disjunctive` of its own"));
}

#[test]
fn a_call_that_the_library_may_take_is_not_read_as_the_models() {
    for (own, constraint, is_formulated) in [
        ("function var int: abs(var bool: p) = 1 - p;", "abs(x - y) >= 2", false),
        ("function var int: abs(var bool: p) = 1 - p;", "abs(b) + x >= 3", true),
        ("function var int: max(var int: p, int: q) = p + q;", "max(x, y) >= 3", false),
        ("function var int: max(var int: p, int: q) = p + q;", "max(x, 1) >= 3", true),
        (
            "include \"alldifferent.mzn\"; predicate all_different(array[int] of var float: p) = p[1] <= 1;",
            "all_different([x, y])",
            false,
        ),
        (
            "include \"nvalue.mzn\"; predicate all_different(array[int] of var float: p) = p[1] <= 1;",
            "all_different([x, y])",
            true,
        ),
        ("function var float: min(var float: p, var int: q) = p + q;", "min(x, y) >= 3", false),
        ("function int: max(array[int] of string: p) = 0;", "max([x, y]) >= 3", false),
        ("predicate count(var int: p, var int: q, var int: r, int: s) = p = q;", "count([x, y], 2) >= 1", false),
        (
            "include \"globals.mzn\"; predicate all_different(array[int] of var float: p) = p[1] <= 1;",
            "all_different([x, y])",
            false,
        ),
        (
            "include \"globals.mzn\"; predicate all_different(array[int] of var int: p) = p[1] <= 1;",
            "all_different([x, y])",
            true,
        ),
        (
            "function var int: g(int: p) = p; function var int: g(var int: p) = 0; array[0..3] of int: a = array1d(0..3, [3, 2, 1, 0]);",
            "g(a[x]) + y >= 3",
            false,
        ),
    ] {
        let source = format!(
            "var 0..3: x; var 0..3: y; var bool: b; {own}\nconstraint ({constraint} \\/ x + y <= 1) :: relax(\"convhull\");"
        );
        assert!(assert_like_plain(&source, &stripped(&source)) > 0);
        assert_eq!(!said(&source).contains("keeps MiniZinc's own"), is_formulated, "{source}\n{}", said(&source));
    }
}
