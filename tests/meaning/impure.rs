//! Declarations and clauses that may have another value each time that they are evaluated.

use crate::models::*;

const NARROWED: &str = "var 1..3: z; constraint z <= 1;\n";

#[test]
fn a_declared_set_keeps_the_value_that_it_has_in_its_declaration() {
    for (types, count) in [
        (
            r#"array[1..2] of var SET: x :: semtype("which job does(worker)");
               array[1..2] of var set of SET: s :: semtype("whichset job does(worker)");"#,
            9,
        ),
        (
            r#"array[1..2] of var SET: x :: semtype("which job does(worker)"); var 0..3: n :: semtype("count job does");"#,
            9,
        ),
        (r#"array[1..3] of var SET: x :: semtype("which job does(worker) interchangeable job");"#, 5),
        (r#"var SET: mode; var 0..3: y; constraint forall(k in 1..3)(mode = k -> y = k) :: relax("convhull");"#, 3),
    ] {
        let fixed = rewritten(&format!("{NARROWED}{}", types.replace("SET", "1..3")));
        for set in ["1..ub(z)", "(dom(z))", "{v | v in dom(z)}"] {
            assert_eq!(assert_like_plain(&format!("{NARROWED}{}", types.replace("SET", set)), &fixed), count, "{set}");
        }
    }
}

#[test]
fn a_random_set_is_drawn_once() {
    let source = r#"array[1..1] of var 1..uniform(2, 30): x :: semtype("which job does(worker)");
        var 0..40: n :: semtype("count job does"); output [show(x)];"#;
    for seed in ["1", "2", "3"] {
        let on = |model: &str, backend: &[&str]| solutions(model, &[backend, &["-r", seed]].concat());
        let expected = on(&stripped(source), CP);
        assert_eq!([on(&rewritten(source), CP), on(&rewritten(source), MIP)], [expected.clone(), expected]);
    }
}

#[test]
fn a_set_of_floats_is_named_and_one_of_an_enum_gets_a_warning() {
    let floats = r#"enum E = {A, B}; var 0.0..2.5: f; var 0.0..ub(f): x :: semtype("howmuch flow"); solve maximize x;"#;
    assert!(messages(floats, &options(|_| {})).is_empty());
    assert_optimum(floats, Some(2.5));
    let cases = r#"enum E = {A, B}; var E: z; array[1..2] of var dom(z): x :: semtype("which job does(worker)");"#;
    assert!(messages(cases, &options(|_| {})).contains("a type reads this several times"));
    assert_eq!(assert_like_plain(cases, &stripped(cases)), 8);
}

#[test]
fn such_a_clause_or_duration_gets_a_warning() {
    let ends = r#"array[1..2] of var 0..9: e :: semtype("when running.end plan(job)");"#;
    for types in [
        r#"array[1..2] of var 0..3: x :: semtype("which job does(worker) else VALUE");"#,
        r#"array[1..2] of var 0..3: s :: semtype("when running plan(job k) lasting k + VALUE"); ENDS"#,
        r#"array[1..2] of var 0..3: s :: semtype("when running plan(job)"); ENDS constraint disjunctive(s, [1, VALUE]);"#,
    ] {
        let said = |value: &str| {
            let source = format!("{NARROWED}include \"disjunctive.mzn\"; {}", types.replace("ENDS", ends));
            messages(&source.replace("VALUE", value), &options(|_| {}))
        };
        assert_eq!(said("3"), "");
        for said in ["ub(z)", "uniform(1, 3)"].map(said) {
            assert!(said.contains("a type reads this several times") && said.contains("model.mzn:2:"), "{said}");
        }
    }
}
