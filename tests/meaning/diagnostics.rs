//! A snapshot of each message about types and metaconstraints, beside its source.

use mzn_semtype::{Options, Target};

use crate::models::{messages, options};

const ASSIGN: &str = "array[1..3] of var 1..3: x :: semtype(\"which job assign(worker)\");\n";
const FLOW: &str = "array[1..3] of float: A = [0, 1, 2];\nvar 0.0..2.0: x :: semtype(\"howmuch flow\");\nvar 0.0..2.0: z;\nconstraint piecewise_linear(x, z, A, A);\n";
const START: &str = "array[1..2] of var 0..5: s :: semtype(\"when running plan(job)\");\n";
const NEXT: &str = "array[1..3] of var 1..3: s :: semtype(\"successor city tour(city)\");\n";
const XY: &str = "var 0..9: x;\nvar 0..9: y;\n";

/// Each case has a name, the model that it starts with, and its own lines. `«…»` stands for `:: semtype("…")`.
#[track_caller]
fn check(cases: &[(&str, &str, &str)], options: &Options) {
    for (name, start, rest) in cases {
        let source = format!("{start}{}\n", rest.replace('«', ":: semtype(\"").replace('»', "\")"));
        let said = messages(&source, options);
        assert!(!said.is_empty(), "{name}");
        insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(format!("message_{name}"), format!("{source}\n{said}"));
        });
    }
}

#[test]
fn type_strings() {
    let cases = [
        ("unknown_keyword", "", "var 1..3: x «wich job assign»;"),
        (
            "unreadable_type",
            "",
            "array[1..3] of var 1..3: x «which job assign(worker»;\nvar 1..3: y «»;\nvar 1..3: z «which»;",
        ),
        ("unknown_clause", "", "array[1..3] of var 0..3: x «which job assign(worker) els 0»;"),
        ("bad_clause", "", "var 0..3: x «which job p else 1 +»;\nvar 0..3: y «which job q else 0 else 1»;"),
        ("misplaced_clause", "", "var bool: x «whether p else 0»;\nvar opt 1..3: y «which job q else 0»;"),
        (
            "clause_names",
            "int: none = 0;\nvar 0..1: v;\n",
            "var 0..3: x «which job p else nome»;\nvar 0..3: y «which job q else v»;",
        ),
        ("computed_string", "string: t = \"whether p\";\n", "var bool: x :: semtype(t);"),
        ("misspelt_annotation", "", "var bool: x :: semtpye(\"whether p\");"),
        ("inferred", "array[1..2] of var 1..2: x;\n", "any: y «which b p(a)» = x;"),
        ("parameter", "", "int: n «howmuch cost» = 3;"),
        ("inside_let", "", "constraint let { var 1..3: x «howmuch cost» } in x > 1;"),
        ("wrong_kind", "", "var bool: x «which job p»;\nvar 0..5: y «whether q»;\nvar 0.0..1.0: z «whichset job r»;"),
        ("word_count", "", "var 0..3: x «which a b p»;\nvar 0..3: y «count q»;"),
        (
            "term_count",
            "",
            "array[1..2] of var bool: x «whether p(a, b)»;\narray[1..2, 1..2] of var 1..2: y «which c q(a)»;",
        ),
        ("repeated_term", "", "array[1..2] of var 1..2: x «which a p(a)»;"),
        ("reserved_name", ASSIGN, "array[1..3] of var 1..3: semtype_y «which worker assign(job)»;"),
    ];
    check(&cases, &Options::default());
    check(&[("unknown_unlink", ASSIGN, "")], &options(|it| it.unlink = vec!["y".to_owned()]));
}

#[test]
fn relations() {
    let cases = [
        ("misspelt_term", ASSIGN, "array[1..3] of var 1..3: y «which worker assign(jbo)»;"),
        (
            "no_view_of_all_terms",
            "",
            "array[1..3] of var 1..2: r «which room meets(course)»;\narray[1..3] of var set of 1..4: p «whichset period meets(course)»;",
        ),
        (
            "numbered_terms",
            "",
            "array[1..3] of var 1..2: r «which room1 meets(course)»;\narray[1..3] of var set of 1..2: p «whichset room2 meets(course)»;",
        ),
        (
            "term_beside_ordering",
            NEXT,
            "array[1..3] of var 1..3: p «which position tour(city)»;\narray[1..3] of var 1..2: v «which van tour(city)»;",
        ),
        (
            "kind_nearly_right",
            "",
            "var opt bool: x «whether p»;\nvar 0.0..9.0: y «count item q»;\nvar 0.0..9.0: z «when running r»;",
        ),
        ("unnamed_counted_index", "array[1..2] of int: w = [1, 2];\n", "var 0..3: x «count item packs weight w[k]»;"),
        ("misspelt_coordinate", ASSIGN, "array[1..3] of var 1..3: y «which jbo assign(worker)»;"),
        ("misspelt_predicate", ASSIGN, "array[1..3] of var 1..3: y «which worker asign(job)»;"),
        ("index_sets_disagree", ASSIGN, "array[0..2, 1..3] of var bool: y «whether assign(worker, job)»;"),
        (
            "ambiguous_short_form",
            "",
            "array[1..2, 1..2] of var 1..2: x «which c p(a, b)»;\narray[1..2] of var 1..2: y «which p(a)»;",
        ),
        ("excluded_values", ASSIGN, "array[1..3] of var 0..3: y «which worker assign(job)»;"),
        ("sizes_differ", "", "array[1..3] of var 1..2: x «which b p(a)»;\narray[1..2] of var 1..3: y «which a p(b)»;"),
        ("one_type_twice", ASSIGN, "array[1..3] of var 1..3: y «which job assign(worker)»;"),
        ("unknown_interchangeable", "", "array[1..3] of var 1..3: x «which day sits(exam) interchangeable dya»;"),
        (
            "told_apart",
            "",
            "array[1..3] of var 1..3: x «which day sits(exam) interchangeable day»;\nconstraint x[1] = 3;",
        ),
        ("unordered", "", "array[1..3] of var 1..3: s «successor city tour(city) interchangeable city»;"),
        ("count_of_nothing", "", "var 0..3: n «count item packed»;"),
        (
            "other_enum",
            "enum A = {a};\nenum B = {b};\n",
            "var B: x «which t p»;\narray[A] of var bool: y «whether p(t)»;",
        ),
        ("endless_values", "", "array[1..2] of var int: x «which v p(i)»;\nvar 0..2: n «count v p»;"),
    ];
    check(&cases, &Options::default());
}

#[test]
fn orderings_and_intervals() {
    let cases = [
        (
            "ordered_term",
            "",
            "array[1..3] of var 1..3: s «successor town tour(city)»;\narray[1..3] of var bool: a «whether successor t(city)»;",
        ),
        ("ordering_terms", NEXT, "array[1..3] of var 1..3: p «predecessor citi tour(citi)»;"),
        ("path_or_round_trip", NEXT, "array[1..3] of var 0..3: p «predecessor city tour(city) else 0»;"),
        ("interval_suffix", START, "array[1..2] of var 0..5: e «when running.ende plan(job)»;"),
        ("unknown_interval_suffix", START, "array[1..2] of var 0..5: e «when running.finish plan(job)»;"),
        ("interval_start", START, "array[1..2] of var 0..5: e «when runing.end plan(job)»;"),
        ("interval_terms", START, "array[1..2] of var bool: b «whether running.start plan(job)»;"),
        ("no_durations", START, "array[1..2] of var 0..5: e «when running.end plan(job)»;"),
        (
            "two_durations",
            START,
            "array[1..2] of var 0..5: e «when running.end plan(job)»;\nconstraint disjunctive(s, [1, 2]) /\\ disjunctive(s, [2, 2]);",
        ),
        ("not_time_indexed", START, "constraint all_different(s) :: relax(\"time_indexed\");"),
        (
            "variable_gap",
            START,
            "constraint forall(j, k in 1..2 where j < k)(abs(s[j] - s[k]) >= s[1]) :: relax(\"time_indexed\");",
        ),
    ];
    check(&cases, &Options::default());
}

#[test]
fn metaconstraints() {
    let cases = [
        ("unknown_formulation", XY, "constraint (x < 1 \\/ y < 1) :: relax(\"convexhull\") :: branch(\"last\");"),
        ("two_formulations", XY, "constraint (x < 1 \\/ y < 1) :: relax(\"bigm\") :: relax(\"convhull\");"),
        (
            "missing_parentheses",
            XY,
            "constraint x < 1 \\/ y < 1 :: relax(\"bigm\");\nconstraint x * y :: relax(\"mccormick\") > 2;",
        ),
        (
            "nonlinear",
            XY,
            "constraint (x * y <= 3 \\/ abs(x) = 2 \\/ [x, y][y] = 1 \\/ x < 0.5) :: relax(\"convhull\");",
        ),
        (
            "recursive_call",
            XY,
            "predicate p(int: k) = x >= k \\/ k > 1 /\\ p(k - 1);\nconstraint (y < 1 \\/ p(2)) :: relax(\"convhull\");",
        ),
        ("absent", XY, "opt int: due = <>;\nconstraint (x > due -> y < 1) :: relax(\"convhull\");"),
        ("nonlinear_side", XY, "constraint (x * y <= 3 <-> y < 1) :: relax(\"convhull\");"),
        ("no_disjunction", XY, "constraint (x < 1 /\\ y < 1) :: relax(\"convhull\");"),
        ("negated", XY, "constraint not ((x < 1 \\/ y < 1) :: relax(\"convhull\"));"),
        (
            "reified_predicate",
            XY,
            "predicate p() = (x < 1 \\/ y < 1) :: relax(\"convhull\");\nconstraint x = 3 -> p();",
        ),
        ("choice_without_alternatives", XY, "constraint exists(i, j in 1..2)(x = i + j) :: choice(\"c\");"),
        ("choice_terms", "", "array[1..2] of var 1..2: c «which config choice.c(plant)»;"),
        (
            "unused_choice",
            XY,
            "var 1..2: c «which config choice.confg»;\nconstraint (x < 1 \\/ y < 1) :: choice(\"config\");",
        ),
        ("branch_without_selector", XY, "constraint (x < 1 \\/ y < 1) :: branch(\"first\");"),
        ("unknown_quantity", FLOW, "array[1..2] of var 0.0..1.0: f «howmuch flwo.A(index)»;"),
        ("unknown_breakpoints", FLOW, "array[1..2] of var 0.0..1.0: f «howmuch flow.B(index)»;"),
        (
            "no_such_auxiliary",
            FLOW,
            "array[1..2] of var 0.0..1.0: f «lowermult flow.A(index)»;\nvar 0.0..1.0: g «howmuch flow.A»;\nvar 0..2: l «which lastpositive flow.A else 0»;",
        ),
        (
            "hidden_breakpoints",
            FLOW,
            "predicate p() = piecewise_linear(x, z, A, A);\nconstraint p();\nvar 1..2: l «which lastpositive flow.A»;",
        ),
        (
            "copies",
            "var 0..9: x :: semtype(\"howmuch out\");\n",
            "var 1..2: m «which k p»;\nvar 1..2: n «which k q»;\nvar 0..9: c «howmuch out.k»;",
        ),
    ];
    check(&cases, &Options::default());
    let product = "var 0.0..1.0: x;\nvar 0.0..1.0: y;\nconstraint (x * y) :: relax(\"mccormick\") >= 0.5;";
    check(&[("float_product", "", product)], &options(|it| it.target = Target::Mip));
    check(&[("relaxation", "", product)], &options(|it| it.relaxation = true));
}
