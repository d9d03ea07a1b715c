//! The rewritten text: what it keeps of the user's, and that solutions print as they would have.

use mzn_semtype::{Target, rewrite};

use crate::common::{run, semtype};
use crate::examples::source;
use crate::models::*;

const TRICKY: &str = "% head\r\nvar 0..5: x /* inside */ :: semtype(\"howmuch cost\") % after\r\n;\r\n\
                      constraint (x <= 1 % low\r\n  \\/ x >= 4 /* high */) :: relax(\"convhull\");\r\nconstraint x != 5 % last";

#[test]
fn lines_and_comments_are_kept() {
    for target in [Target::Auto, Target::Cp, Target::Mip] {
        let model = rewritten_with(TRICKY, &options(|it| it.target = target));
        for (before, after) in TRICKY.lines().zip(model.lines()) {
            for comment in ["% head", "/* inside */", "% after", "% low", "/* high */", "% last"] {
                assert_eq!(before.contains(comment), after.contains(comment), "{model}");
            }
        }
        assert_eq!(solutions(&model, if target == Target::Mip { MIP } else { CP }).len(), 3);
    }
}

#[test]
fn a_generated_line_leads_to_its_declaration() {
    let result = rewrite("assignment.mzn", source("assignment"), &options(|_| {}));
    let line_of = |text: &str| {
        result.model().and_then(|model| model.lines().position(|line| line.contains(text))).expect("the line") + 1
    };
    assert_eq!(result.origin(line_of("solve minimize")).map(|origin| origin.line), Some(13));
    assert_eq!(result.origin(line_of("inverse(semtype_int(job)")).map(|origin| origin.line), Some(8));
    assert_eq!(result.origin(line_of("bool: semtype_mip")), None);
}

#[test]
fn every_output_mode_shows_the_users_variables_and_no_other() {
    let source = "array[1..2] of var opt 1..2: x :: semtype(\"which b p(a)\");\narray[1..2] of var bool: used :: semtype(\"whether a p(b)\");\n\
                  array[1..2] of var 1..2: s :: semtype(\"successor city t(city)\");\narray[1..2] of var 1..2: at :: semtype(\"which city t(place)\");\n\
                  constraint (s[1] = 2 \\/ s[1] = 7) :: choice(\"c\") :: relax(\"convhull\");\nconstraint x = [2, <>] /\\ at[1] = 1;\n";
    let plain = stripped(source).replace(":: choice(\"c\")", "")
        + "constraint used = [false, true] /\\ s = [2, 1] /\\ at[2] = 2;\n";
    for mode in ["item", "dzn", "json"] {
        for solver in ["gecode", "cbc"] {
            let printed = |model: &str| solve(model, &["--solver", solver, "--output-mode", mode]).ok();
            assert_eq!(printed(&rewritten(source)), printed(&plain));
        }
    }
}

#[test]
fn a_constraints_name_does_not_print() {
    let source = "var 0..1: x;\nvar bool: b;\nconstraint :: \"named\" (x = 0 \\/ b) :: relax(\"convhull\");\n";
    for target in [Target::Auto, Target::Mip] {
        let model = rewritten_with(source, &options(|it| it.target = target));
        assert_eq!(solutions(&model, MIP), solutions(&stripped(source), CP));
        assert_eq!(solutions(&model, CP), solutions(&stripped(source), CP));
    }
}

#[test]
fn nested_generator_sources_are_read_once() {
    let list = (0..200).fold("x".to_owned(), |inner, _| format!("[v | v in {inner}]"));
    let source =
        format!("array[1..2] of var 1..2: x :: semtype(\"which b p(a)\");\nconstraint forall(v in {list})(v > 1);\n");
    // Reading each source twice would take 2^200 steps. A process can be stopped at the tests' time limit.
    assert_eq!(run(semtype().arg("-"), &source).ok(), source.replace(" :: semtype(\"which b p(a)\")", ""));
}

#[test]
fn a_files_name_stays_text() {
    let source = "int: n = ceil(3.5);\narray[1..3] of var 1..n: x :: semtype(\"which \\\"b\\\\ p(a)\");\narray[1..3] of var 1..3: y :: semtype(\"which a p(\\\"b\\\\)\");\n";
    let result = rewrite("a\"\\(b)\n.mzn", source, &options(|_| {}));
    let run = solve(result.model().expect("a model"), CP);
    assert!(run.stderr.contains("warning: a\"\\(b)?.mzn:2: `x` has values that are no `\"b\\`"), "{}", run.stderr);
    assert_eq!(run.stdout.matches("----------").count(), 6);
}

#[test]
fn only_the_library_parts_in_use_are_written() {
    let model = rewritten(&source("pricing"));
    assert!(model.contains("semtype_product") && !model.contains("inverse") && !model.contains("globals.mzn"));
    assert_eq!(rewritten("var 1..3: x :: semtype(\"howmuch cost\");"), "var 1..3: x;");
}
