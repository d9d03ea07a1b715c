//! What the parser accepts, passes on and refuses. Grouping and the standard libraries are tested in `src/language/syntax`.

mod common;

use std::process::Command;

use common::{release, root, run};
use mzn_semtype::{Options, Rewrite, Severity, rewrite};

const TYPED: &str = "array[1..2] of var 1..2: job :: semtype(\"which job does(worker)\");
array[1..2] of var 1..2: worker :: semtype(\"which worker does(job)\");\n";

fn read(source: &str) -> Rewrite {
    rewrite("model.mzn", source, &Options::default())
}

fn messages(rewrite: &Rewrite) -> String {
    rewrite.messages().map(|message| message.render(false)).collect::<Vec<_>>().join("\n\n")
}

fn faults(rewrite: &Rewrite) -> Vec<(Severity, usize)> {
    rewrite.messages().map(|message| (message.severity(), message.origin().map_or(0, |origin| origin.line))).collect()
}

#[track_caller]
fn assert_untouched(source: &str) {
    let result = read(source);
    assert_eq!(messages(&result), "");
    assert!(result.model() == Some(source));
}

#[test]
fn each_form_is_real_minizinc_and_comes_out_as_it_went_in() {
    let releases = ["2.6", "2.9", "2.10"];
    for (index, since) in releases.into_iter().enumerate() {
        let path = root().join(format!("tests/syntax/since-{since}.mzn"));
        let source = std::fs::read_to_string(&path).unwrap();
        assert_untouched(&source);
        let typed = read(&format!("{TYPED}{source}"));
        assert_eq!(messages(&typed), "");
        for version in &releases[index..] {
            let check = || {
                let mut command = Command::new(release(version));
                command.args(["--solver", "gecode", "--model-check-only"]);
                command
            };
            run(check().arg(&path), "").ok();
            run(check().arg("-"), typed.model().unwrap()).ok();
        }
    }
}

#[test]
fn a_model_may_be_empty() {
    for source in ["", "\n", "% a comment", "/* a comment */", "/* to the end"] {
        assert_untouched(source);
    }
}

#[test]
fn later_syntax_passes_through_with_a_warning() {
    for item in [
        "constraint case n of 1 => true, _ => false endcase;",
        "class Machine (int: speed; var bool: on);",
        "any: f = lambda (int: i) => i + 1;",
        "array[int, int] of int: m = [1, 2; 3, 4];",
        "constraint let { (int: p, int: q) = (1, 2); constraint p ⊕ q } in 1 < p < q;",
        "import graphs as g;",
        "var new Machine: m;",
    ] {
        let plain = format!("int: n = 1;\n{item}\nsolve satisfy;\n");
        assert_eq!(read(&plain).model(), Some(&*plain));
        let typed = read(&format!("{plain}{TYPED}"));
        assert_eq!(faults(&typed), [(Severity::Warning, 2)], "{}", messages(&typed));
        assert_eq!(typed.model().unwrap().lines().nth(1), Some(item));
    }
}

#[test]
fn an_item_that_the_rewrite_needs_is_never_passed_on_unread() {
    for item in [
        "var 1..2: x :: semtype(\"which a p\") unless y;",
        "var 1..2: x : semtype(\"which a p\");",
        "constraint case n of 1 => (a \\/ b) :: relax(\"bigm\") endcase;",
        "constraint (a \\/ b) :: (choice(\"c\")) ?;",
        "include \"other.mzn\" as other;",
        "string: s = \"lost; var 1..2: x :: semtype(\"which a p\");",
        "/* lost\nvar 1..2: x :: semtype(\"which a p\");",
    ] {
        let result = read(item);
        assert_eq!((result.model(), faults(&result)), (None, vec![(Severity::Error, 1)]), "{item}");
    }
}

#[test]
fn one_run_reports_each_faulty_item() {
    let result = read(
        "constraint (1 < 2;\nconstraint [1, 2)[1] = 1;\nint: a = 1\nint: b;\nset of int: s = {1, 2;\n\
         output [\"open];\nint: c;\nconstraint true);\nsolve satisfy;",
    );
    assert_eq!(faults(&result), [1, 2, 4, 5, 6, 8].map(|line| (Severity::Error, line)), "{}", messages(&result));
    assert_eq!(result.model(), None);
}

#[test]
fn a_flood_of_faults_is_counted() {
    let result = read(&"constraint (;\nint: a = ?;\n".repeat(20_000));
    let titles: Vec<&str> = result.messages().map(|message| message.title()).collect();
    assert_eq!(titles.len(), 102);
    assert!(titles.contains(&"errors not shown: 19950") && titles.contains(&"warnings not shown: 19950"));
}

#[test]
fn what_the_fuzzer_found_is_an_error_and_no_panic() {
    for source in [
        "var 0..9: k :: semtype(\"count i p\"); var 0.0..9.0: f :: semtype(\"which p(e, i)\");",
        "array[1..2] of var set of 1..3: s :: semtype(\"count e x p\"); var 0..9: k :: semtype(\"count e x p\");",
    ] {
        let result = read(source);
        assert!(result.model().is_none() && faults(&result).contains(&(Severity::Error, 1)), "{source}");
    }
}

#[test]
fn long_chains_and_lists_are_ordinary() {
    let many = |part: &str, between: &str| vec![part; 100_000].join(between);
    let chain = format!("constraint {};\n", many("job[1] > 0", " /\\ "));
    for source in [
        chain.clone(),
        format!("int: n = {};", many("1 - 2", " + ")),
        format!("output {};", many("[\"a\"]", " ++ ")),
        format!("array[int] of int: a = [{}];", many("1", ", ")),
        format!("int: n = if {} else 0 endif;", many("false then 1", " elseif ")),
    ] {
        assert_untouched(&source);
    }
    assert!(read(&format!("{TYPED}{chain}")).model().unwrap().contains(&chain));
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    // What comes before and after the innermost part, for each level.
    for (start, open, middle, close, end) in [
        ("constraint ", "(", "true", ")", ""),
        ("constraint ", "not ", "true", "", ""),
        ("constraint ", "f(", "1", ")", ""),
        ("constraint ", "forall(i in S)(", "true", ")", ""),
        ("constraint ", "let { int: i = 1 } in ", "true", "", ""),
        ("constraint ", "if true then ", "true", " endif", ""),
        ("any: a = ", "[", "1", "]", ""),
        ("any: a = ", "{i | i in ", "S", "}", ""),
        ("any: a = ", "", "b", "[1]", ""),
        ("any: a = ", "", "b", ".c", ""),
        ("any: a = ", "\"\\(", "1", ")\"", ""),
        ("", "tuple(", "int", ")", ": a"),
        ("", "array[int] of ", "int", "", ": a"),
    ] {
        let nested = |depth| format!("{TYPED}{start}{}{middle}{}{end};", open.repeat(depth), close.repeat(depth));
        // Planning takes time cubic in the depth of comprehensions that are nested in their generators.
        let within = if open.starts_with('{') { 100 } else { 3_990 };
        assert_eq!(messages(&read(&nested(within))), "", "{open}{close}");
        for depth in [4_001, 100_000] {
            let result = read(&nested(depth));
            let titles: Vec<&str> = result.messages().map(|message| message.title()).collect();
            assert_eq!((result.model(), titles), (None, vec!["this is nested more than 4000 levels deep"]));
        }
    }
}

#[test]
fn each_message_shows_its_place_and_a_fix() {
    let deep = format!("constraint {}true{};", "(".repeat(5_000), ")".repeat(5_000));
    let long = format!("array[int] of int: a = [{}1 2{}];", "0, ".repeat(500), ", 0".repeat(500));
    for (name, source) in [
        ("missing_semicolon", "var 1..3: x\nconstraint x > 1;"),
        ("missing_operator", "constraint 2 x > 1;"),
        ("missing_operand", "constraint x > ;"),
        ("missing_endif", "constraint if a then b else if c then d else e endif;"),
        ("missing_colon", "var 1..3 x;"),
        ("open_bracket", "constraint forall(i in 1..3)(\n  x[i] > 1\n;"),
        ("stray_bracket", "constraint x[1]] > 1;"),
        ("open_string", "output [\"x = \\(x)];"),
        ("open_comment", "/**/ var 1..2: x :: semtype(\"which a p\");"),
        ("misspelt_item", "constriant x > 1;"),
        ("misspelt_goal", "solve minimise x;"),
        ("reserved_word", "int: type = 1;"),
        ("chained_comparison", "constraint 1 < x < 3;"),
        ("not_a_generator", "constraint forall(1..3)(true);"),
        (
            "stray_characters",
            "constraint a && b;\nconstraint !a;\n# note;\nany: s = a \\ b;\nint: 'n;\noutput [“a”];\n\
             int: m = −1;\nint:\u{a0}k;\nint: j = 1 \u{1b}c;",
        ),
        ("in_a_typed_item", "array[1..2 of var 1..2: x :: semtype(\"which a p(b)\");"),
        ("on_a_field", "record(var 1..2: a :: semtype(\"which a p\")): r;"),
        ("wide_characters", "\tstring: s = \"数字 é\" 1;"),
        ("too_deep", &deep),
        ("long_line", &long),
    ] {
        insta::with_settings!({snapshot_path => "../snapshots", omit_expression => true}, {
            insta::assert_snapshot!(name, messages(&read(source)));
        });
    }
}
