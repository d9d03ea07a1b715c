//! Compares the grouping of every pair of operators with that of each real MiniZinc. There the
//! operators are overloaded, so that an expression evaluates to its own text with parentheses.

use std::fmt::Write;
use std::process::Command;

use super::ast::{Expr, ExprKind};
use super::parse_expression_prefix;
use crate::language::source::FileId;

const INFIX: &str = r"<-> -> <- \/ xor /\ < > <= >= = != ~= ~!= in subset superset union diff symdiff intersect
    .. <.. ..< <..< + - ~+ ~- * / div mod ~* ~/ ~div ^ ++ default `f`";
const PREFIX: [&str; 3] = ["not", "-", "+"];
/// A type for which the standard library has hardly any operator.
const TEXT: &str = "array[int, int, int] of string";

fn overloads() -> String {
    let mut model = format!("function {TEXT}: t(string: s) = array3d(1..1, 1..1, 1..1, [s]);\n");
    for name in ["a", "b", "c"] {
        writeln!(model, "{TEXT}: {name} = t(\"{name}\");").unwrap();
    }
    let mut define = |name: &str, parameters: String, shown: String| {
        let name = if name == "`f`" { "f".to_owned() } else { format!("'{name}'") };
        writeln!(model, "function {TEXT}: {name}({parameters}) = t(concat([\"(\", {shown}, \")\"]));").unwrap();
    };
    for op in INFIX.split_whitespace() {
        define(op, format!("{TEXT}: l, {TEXT}: r"), format!("l[1,1,1], {:?}, r[1,1,1]", format!(" {op} ")));
    }
    for op in PREFIX {
        define(op, format!("{TEXT}: r"), format!("\"{op} \", r[1,1,1]"));
    }
    define("^", format!("{TEXT}: l, int: r"), "l[1,1,1], \"^-1\"".to_owned());
    model
}

fn expressions() -> Vec<String> {
    let mut all = Vec::new();
    for first in INFIX.split_whitespace() {
        all.extend(INFIX.split_whitespace().map(|second| format!("a {first} b {second} c")));
        all.extend(PREFIX.map(|prefix| format!("{prefix} a {first} b")));
        all.extend(PREFIX.map(|prefix| format!("a {first} {prefix} b * c")));
        all.extend([format!("a {first} b^-1"), format!("a^-1 {first} b")]);
    }
    all.extend(PREFIX.map(|prefix| format!("{prefix} a^-1")));
    all
}

fn grouped(expr: &Expr, text: &str) -> String {
    let between = |from: u32, to: u32| text[from as usize..to as usize].trim();
    match &expr.kind {
        ExprKind::Name(name) => name.to_string(),
        ExprKind::Unary(_, operand) => {
            format!("({} {})", between(expr.span.start, operand.span.start), grouped(operand, text))
        }
        ExprKind::Chain { first, rest } => {
            let (mut left, mut end) = (grouped(first, text), first.span.end);
            for (_, right) in rest {
                left = format!("({left} {} {})", between(end, right.span.start), grouped(right, text));
                end = right.span.end;
            }
            left
        }
        ExprKind::Call { name, arguments } => match (&*name.text, &arguments[..]) {
            ("⁻¹", [base]) => format!("({}^-1)", grouped(&base.value, text)),
            ("-^", [base, power]) => format!("(- ({} ^ {}))", grouped(&base.value, text), grouped(&power.value, text)),
            _ => panic!("{expr:?}"),
        },
        _ => panic!("{expr:?}"),
    }
}

fn run(release: &str, expressions: &[&String]) -> std::process::Output {
    let variable = format!("MINIZINC_{}", release.replace('.', "_"));
    let program = std::env::var_os(&variable).unwrap_or(format!("minizinc-{release}").into());
    let folder = tempfile::tempdir().unwrap();
    let outputs: Vec<String> = expressions.iter().map(|text| format!("({text})[1,1,1], \"\\n\"")).collect();
    let model = folder.path().join("grouping.mzn");
    std::fs::write(&model, format!("{}output [\n{}];\n", overloads(), outputs.join(",\n"))).unwrap();
    let output = Command::new(program).args(["--solver", "gecode"]).arg(model).output();
    output.unwrap_or_else(|_| panic!("this test needs ${variable}: run the tests with the README's test command"))
}

/// The expressions that `release` groups otherwise than the parser.
fn differences(release: &str, keep: impl Fn(&str) -> bool) -> Vec<String> {
    let all = expressions();
    let (texts, ours): (Vec<&String>, Vec<String>) = all
        .iter()
        .filter(|text| keep(text))
        .filter_map(|text| Some((text, grouped(&parse_expression_prefix(text, FileId(0), 0).ok()?, text))))
        .unzip();
    let output = run(release, &texts);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let theirs: Vec<&str> = str::from_utf8(&output.stdout).unwrap().lines().collect();
    assert!(texts.len() > 1_500 && theirs.len() > texts.len(), "{} and {}", texts.len(), theirs.len());
    (0..texts.len()).filter(|index| ours[*index] != theirs[*index]).map(|index| texts[index].clone()).collect()
}

#[test]
fn operators_group_as_in_2_9_and_2_10() {
    for release in ["2.9", "2.10"] {
        assert_eq!(differences(release, |_| true), [""; 0], "{release}");
    }
}

#[test]
fn only_signed_powers_and_intersections_group_otherwise_in_2_6() {
    // That release ignores an overload of `++`.
    let found = differences("2.6", |text| !text.contains("++"));
    let known = ["a union b intersect c", "a diff b intersect c", "a symdiff b intersect c", "- a ^ b", "+ a ^ b"];
    assert_eq!(found, known);
}

#[test]
fn the_pairs_that_the_parser_refuses_are_syntax_errors() {
    let all = expressions();
    let refused: Vec<&String> =
        all.iter().filter(|text| parse_expression_prefix(text, FileId(0), 0).is_err()).collect();
    // 8 comparisons, 3 tests of membership and 4 ranges, each after one of its own kind.
    assert_eq!(refused.len(), 8 * 8 + 3 * 3 + 4 * 4);
    for text in refused.into_iter().step_by(8) {
        let errors = String::from_utf8_lossy(&run("2.9", &[text]).stderr).into_owned();
        assert!(errors.contains("syntax error"), "{text}: {errors}");
    }
}
