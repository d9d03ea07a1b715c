use super::*;
use crate::language::source::Sources;
use crate::rewrite::options::Target;

/// On one line, in a model whose one top-level name is `taken`.
fn printed(code: &Code, target: Target) -> (String, Vec<String>) {
    let (sources, edits) = (Sources::default(), Edits::new(Vec::new()));
    let mut printer = Printer::new(&sources, &edits, target, &|name| name == "taken");
    let text = printer.line(code);
    (text, printer.uses.calls.into_keys().collect())
}

fn line(code: &Code) -> String {
    printed(code, Target::Auto).0
}

#[test]
fn parentheses_stand_where_the_meaning_needs_them() {
    let [a, b, c] = ["a", "b", "c"].map(|name| move || global(name));
    assert_eq!(line(&a().op(Op::Subtract, b().op(Op::Add, c()))), "a - (b + c)");
    assert_eq!(line(&a().op(Op::Multiply, b()).op(Op::Add, c())), "a * b + c");
    assert_eq!(line(&a().op(Op::Add, b()).op(Op::Multiply, c())), "(a + b) * c");
    assert_eq!(line(&a().equals(b()).equals(c())), "(a = b) = c");
    assert_eq!(line(&all([any([a(), b()]), c()])), "(a \\/ b) /\\ c");
}

#[test]
fn a_binder_captures_no_other_name() {
    let (outer, inner) = (Binder::new("taken"), Binder::new("taken"));
    let over = |binder: &Binder| vec![Generator::In(binder.clone(), global("S"))];
    let body = total([outer.code(), inner.code(), global("taken")]);
    let text = line(&list(over(&outer), sum(over(&inner), body)));
    let terms: std::collections::BTreeSet<&str> =
        text.split(")(").nth(1).and_then(|it| it.split(')').next()).expect("a body").split(" + ").collect();
    assert_eq!(terms.len(), 3, "{text}");
}

#[test]
fn one_target_gets_one_side_of_a_switch_and_only_its_calls() {
    let switch = either(call("semtype_rows", [int(1)]), call("semtype_global", [int(2)]));
    assert_eq!(printed(&switch, Target::Mip), ("semtype_rows(1)".to_owned(), vec!["semtype_rows".to_owned()]));
    assert_eq!(printed(&switch, Target::Cp), ("semtype_global(2)".to_owned(), vec!["semtype_global".to_owned()]));
    assert_eq!(line(&switch), "if semtype_mip then semtype_rows(1) else semtype_global(2) endif");
}

#[test]
fn a_string_stays_text_and_calls_nothing() {
    let (text, calls) = printed(&string("\" ++ \\(semtype_rows(1))"), Target::Auto);
    assert_eq!((text.as_str(), calls.len()), (r#""\" ++ \\(semtype_rows(1))""#, 0));
}
