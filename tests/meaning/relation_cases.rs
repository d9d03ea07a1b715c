//! Relations that have broken similar tools, and those that the paper has wrong.

use crate::common::{release, run, solution_set};
use crate::models::*;

#[track_caller]
fn assert_count(source: &str, expected: usize) {
    let found = solutions(&rewritten(source), CP);
    assert_eq!(found.len(), expected, "{source}");
    assert_solutions(source, &found);
}

fn pair(x: &str, y: &str) -> String {
    format!("{x}: x :: semtype(\"which b p(a)\");\n{y}: y :: semtype(\"which a p(b)\");\n")
}

#[test]
fn index_sets_start_anywhere() {
    assert_count(&pair("array[0..2] of var 5..7", "array[5..7] of var 0..2"), 6);
    assert_count(&pair("array[-3..-1] of var -1..1", "array[-1..1] of var -3..-1"), 6);
}

#[test]
fn an_array_may_be_its_own_inverse() {
    let source = "array[1..4] of var 1..4: x :: semtype(\"which b p(a)\");\n\
                  array[int] of var int: y :: semtype(\"which a p(b)\") = x;\n";
    assert_count(source, 10);
    assert_eq!(solutions(&rewritten(source), CHUFFED).len(), 10);
}

#[test]
fn values_outside_the_term_are_excluded_with_a_warning() {
    let source = pair("array[1..3] of var 0..4", "array[1..3] of var 1..3");
    assert_count(&source, 6);
    assert!(messages(&source, &options(|_| {})).contains("add `else`"));
    assert_eq!(messages(&pair("array[1..3] of var int", "array[1..3] of var 1..3"), &options(|_| {})), "");
}

#[test]
fn checks_that_need_the_data_run_at_flattening() {
    let with = |source: &str, n: &str| solve(&rewritten(&format!("int: n;\n{source}")), &[CP, &["-D", n]].concat());
    let wider = pair("array[1..3] of var 1..n", "array[1..3] of var 1..3");
    assert!(with(&wider, "n=4").stderr.contains("warning: model.mzn:2: `x` has values that are no `b`"));
    assert_eq!(with(&wider, "n=3").stderr, "");
    let unequal = with(&pair("array[1..n] of var 1..3", "array[1..3] of var 1..n"), "n=2");
    assert!(unequal.stderr.contains("differ in size") && unequal.stdout.contains("UNSATISFIABLE"));
    let disagree = "array[1..n] of var 1..3: x :: semtype(\"which b p(a)\");\n\
                    array[1..3, 1..3] of var bool: y :: semtype(\"whether p(a, b)\");\n";
    assert!(with(disagree, "n=2").stderr.contains("model.mzn:3: the term `a` has two different index sets"));
    assert_eq!(solution_set(&with(disagree, "n=3").stdout).len(), 27);
}

#[test]
fn a_contradiction_among_the_cells_is_unsatisfiable_on_cbc() {
    let matrix = "array[1..2] of var 0..2: x :: semtype(\"which b p(a)\");\narray[1..2, 0..2] of var bool: y :: semtype(\"whether p(a, b)\");\n";
    for source in [
        "var 0..1: w :: semtype(\"which b p\");\narray[0..1] of var 1..2: y :: semtype(\"which a p(b)\");\n".to_owned(),
        pair("array[1..3] of var 1..2", "array[1..2] of var 1..3"),
        pair("array[1..3] of var 1..3", "array[1..3] of var 1..3") + "constraint x[1] = 1 /\\ x[2] = 1;",
        "array[0..1] of var 0..2: w :: semtype(\"which a p(b)\");\narray[0..2] of var 0..1: x :: semtype(\"which b p(a)\");
         array[0..2, 0..1] of var bool: y :: semtype(\"whether p(a, b)\");\nvar 0..2: z :: semtype(\"which a p else 1\");"
            .to_owned(),
        format!("{matrix}constraint y[1, 0] /\\ y[1, 2];"),
        format!("{matrix}constraint forall(b in 0..2)(not y[1, b]);"),
    ] {
        assert_eq!(optimum(&rewritten(&source), CBC), None);
    }
}

#[test]
fn an_anonymous_enum_is_like_any_other() {
    let source = "enum C = _(-1..1);\narray[1..2] of var C: x :: semtype(\"which c p(i)\");\n\
                  array[1..2, C] of var 0..1: y :: semtype(\"whether p(i, c)\");\n\
                  constraint forall(c in C)(y[1, c] + y[2, c] <= 1);\n";
    assert_count(source, 6);
}

#[test]
fn optional_views_work_on_every_release() {
    let source = pair("array[1..3] of var opt 1..2", "array[1..2] of var opt 1..3");
    assert_count(&source, 13);
    let defined = "array[0..1] of var 0..2: w;\narray[0..1] of var opt 0..1: x :: semtype(\"which b p(a)\") =\n\
                   array1d(0..1, [if v = 2 then <> else v endif | v in w]);\n\
                   array[0..1] of var opt 0..1: y :: semtype(\"which a p(b)\");\n";
    for version in ["2.6", "2.9", "2.10"] {
        for (source, count) in [(&*source, 13), (defined, 7)] {
            let output = run(std::process::Command::new(release(version)).args(CP).arg("-"), &rewritten(source)).ok();
            assert_eq!(solution_set(&output).len(), count, "{version}");
        }
    }
    assert_count(&pair("array[1..1] of var 1..1", "array[1..1] of var opt 1..1"), 1);
}

#[test]
fn a_large_partial_inverse_has_the_same_solutions() {
    for (domain, none) in [("0..20", 0), ("1..21", 21)] {
        let source = pair(&format!("array[1..22] of var {domain}"), "array[1..20] of var 1..22").replacen(
            "p(a)",
            &format!("p(a) else {none}"),
            1,
        ) + "constraint forall(j in 1..18)(y[j] = j + 2);\n";
        let plain = stripped(&source) + "constraint forall(i in 1..22, j in 1..20)(x[i] = j <-> y[j] = i);";
        assert_eq!(solutions(&rewritten(&source), CP), solutions(&plain, CP));
        assert_eq!(solutions(&rewritten(&source), CHUFFED).len(), 12);
    }
}

#[test]
fn sets_of_one_and_of_none() {
    for n in [0, 1] {
        let mut source = format!("set of int: S = 1..{n};\n{}", pair("array[S] of var S", "array[S] of var S"));
        source += "array[S, S] of var bool: b :: semtype(\"whether p(a, b)\");\n\
                   array[S] of var set of S: s :: semtype(\"whichset a p(b)\");\n\
                   array[S] of var 0..1: n :: semtype(\"count a p(b)\");\nvar 0..1: k :: semtype(\"count b p\");\n";
        assert_count(&source, 1);
    }
}

#[test]
fn a_none_that_differs_by_row_makes_its_cell_false() {
    let source = "array[1..2] of int: length = [1, 2];\n\
                  array[1..2] of var 1..3: x :: semtype(\"which rank gets(student i) else length[i] + 1\");\n\
                  array[1..2, 1..3] of var bool: b :: semtype(\"whether gets(student, rank)\");\n";
    assert_count(source, 9);
    assert_count(&format!("{source}constraint b[1, 2] \\/ b[2, 3];\n"), 0);
}

#[test]
fn unbounded_values_need_no_list() {
    let source = "array[1..2] of var int: x :: semtype(\"howmany units made(day) else 0\");\n\
                  array[1..2] of var bool: busy :: semtype(\"whether made(day)\");\n\
                  var int: each :: semtype(\"howmany units made else 0\");\n\
                  constraint forall(v in x)(v in 0..2) /\\ each in 0..2;\n";
    assert_count(source, 7);
}

#[test]
fn two_variables_with_one_type_are_equal() {
    let source = "array[1..2, 1..1] of var 0..2: x :: semtype(\"howmuch cost(a, b)\");\n\
                  array[1..1, 1..2] of var 1..3: y :: semtype(\"howmuch cost(b, a)\");\n\
                  var 0..1: other :: semtype(\"howmuch cost\");\n";
    assert_count(source, 8);
    let unlinked = rewritten_with(source, &options(|it| it.unlink = vec!["y".to_owned()]));
    assert_eq!(solutions(&unlinked, CP).len(), 9 * 9 * 2);
}

#[test]
fn a_models_own_inverse_is_not_mistaken_for_the_librarys() {
    let own = "predicate inverse(array[int] of var int: f, array[int] of var int: g) = true;\n";
    assert_count(&(pair("array[1..3] of var 1..3", "array[1..3] of var 1..3") + own), 6);
}

#[test]
fn terms_and_clauses_may_use_any_names() {
    let source = "int: row = 0;\narray[1..2] of var 0..2: 'my var' :: semtype(\"WHICH in p(row j) else sum(i in 1..j)(row)\");\n\
                  array[1..2, 1..2] of var bool: b :: semtype(\" whether  p( in , row )\");\n";
    assert_count(source, 9);
}

#[test]
fn a_magic_sequence_counts_itself() {
    assert_count("array[0..3] of var 0..3: s :: semtype(\"which v holds(i)\") :: semtype(\"count i holds(v)\");\n", 2);
}

#[test]
fn lookups_and_tables_use_the_encoding() {
    let source = "include \"table.mzn\";\narray[1..2, 0..2] of int: a = array2d(1..2, 0..2, [4, 1, 7, 2, 9, 3]);\n\
                  array[1..2] of var -1..2: x :: semtype(\"which v p(i)\");\n\
                  constraint forall(i in 1..2)(a[i, x[i]] > 2 \\/ x[i] < 1);\n\
                  constraint table(x, [| -1, 1 | 0, 0 | 1, 1 | 2, 2 | 0, 2 | 3, 0 |]);\n";
    assert!(rewritten(source).contains("semtype_at(a[i, ..], x[i])") && rewritten(source).contains("semtype_table(x"));
    assert_eq!(assert_like_plain(source, &stripped(source)), 4);
}

#[test]
fn set_views_are_not_satisfied_by_empty_sets_and_projections_do_not_pair_up() {
    let source = "array[1..1, 1..2] of var 1..2: w :: semtype(\"which worker make(product, day)\");\n\
                  array[1..2] of var set of 1..1: p :: semtype(\"whichset product make(worker)\");\n\
                  array[1..1] of var set of 1..2: t :: semtype(\"whichset day make(product)\");\n";
    assert_count(&format!("{source}constraint p[1] = {{}} /\\ p[2] = {{}};\n"), 0);
    assert_count(&format!("{source}constraint w[1, 1] != w[1, 2];\n"), 2);
}

#[test]
fn views_that_contradict_each_other_at_flattening_have_no_solution() {
    for views in [
        "array[1..1] of var 0..2: w «which c p(b) else 0»; array[1..2] of var 1..1: y «which b p(c)»;",
        "array[1..2] of var 1..2: w «which b p(c)»; array[1..2] of var 1..2: x «which c p(b) else 1»; array[1..2] of var 1..2: y «which c p(b)»;",
        "array[1..2] of var 1..3: w «which b p(a)»; array[1..2] of var 0..3: y «which b p(a) else 0»; array[1..3] of var 1..2: z «which a p(b)»;",
    ] {
        assert_solutions(&views.replace('«', ":: semtype(\"").replace('»', "\")"), &Default::default());
    }
}

#[test]
fn an_item_with_no_weight_in_any_bin_leaves_no_solution() {
    let source = "array[1..3] of var 1..2: x :: semtype(\"which bin packs(item)\");\n\
                  array[1..2] of var 0..6: n :: semtype(\"count item k packs(bin) weight 2 div [1, 0, 2][k]\");\n";
    assert_count(source, 0);
}

#[test]
fn coordinates_may_have_gaps_in_their_values() {
    let source = "enum Room = {A, B, C};\narray[1..2] of var {A, C}: room :: semtype(\"which room meets(course)\");\n\
                  array[1..2] of var {1, 4}: hour :: semtype(\"which hour meets(course)\");\n\
                  var 0..1: hours :: semtype(\"count hour meets\");\n";
    assert_count(source, 8);
}
