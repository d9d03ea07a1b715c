//! What `explain` says of sharing, against the variables in the FlatZinc.

use mzn_semtype::{Options, rewrite};
use serde_json::Value;

use crate::mip::binaries;
use crate::models::*;

const HEAD: &str = "int: a;\nint: b;\nset of int: N = 1..4;\narray[N] of var 1..3: mode;\narray[N] of var 1..3: other;\n\
                    array[N] of var 1.0..9.0: x;\n";

/// A hull on the selector `mode` over the variable `x`. Each `number` has other rows.
fn hull(mode: &str, x: &str, number: usize) -> String {
    format!("forall(k in 1..3)({mode} = k -> {x} <= 2.0 * k + {number}.5) :: relax(\"convhull\")")
}

fn draw(dice: &mut Dice, number: usize) -> String {
    let (frame, index) = dice.pick(&[
        ("BODY", "1"),
        ("BODY", "2"),
        ("BODY", "1 + 1"),
        ("BODY", "a"),
        ("BODY", "b"),
        ("BODY", "a + 1"),
        ("forall(i in N)(BODY)", "i"),
        ("forall(i in 1..2)(BODY)", "i"),
        ("forall(i in 1..2)(BODY)", "i + 2"),
        ("forall(i in 1..2)(BODY)", "2 * i"),
        ("forall(i in a..b)(BODY)", "i"),
        ("forall(i in N where i > a)(BODY)", "i"),
        ("if a > 1 then BODY else true endif", "1"),
        ("let { int: i = 2 } in BODY", "i"),
    ]);
    let array = dice.pick(&["mode", "mode", "mode", "other"]);
    let (alias, mode) = match dice.below(6) {
        4 => (format!("array[N] of var int: m{number} = {array};"), format!("m{number}[{index}]")),
        5 if frame == "BODY" => (format!("var 1..3: m{number} = {array}[{index}];"), format!("m{number}")),
        _ => (String::new(), format!("{array}[{index}]")),
    };
    let x = format!("x[{}]", dice.pick(&[index, index, "1"]));
    let (own, body) = match dice.below(4) {
        2 => (format!("(var int: m, var float: y) = {}", hull("m", "y", number)), format!("p{number}({mode}, {x})")),
        3 => (format!("(int: j) = {}", hull("mode[j]", "x[j]", number)), format!("p{number}({index})")),
        _ => ("() = true".to_owned(), hull(&mode, &x, number)),
    };
    format!("{alias}\npredicate p{number}{own};\nconstraint {};\n", frame.replace("BODY", &body))
}

/// What is said of each auxiliary with this keyword.
fn claims(source: &str, keyword: &str) -> Vec<Value> {
    let plan = rewrite("model.mzn", source, &Options::default()).plan_json().expect("a plan");
    let plan: Value = serde_json::from_str(&plan).expect("JSON");
    let auxiliaries = plan["auxiliaries"].as_array().expect("a list").iter();
    auxiliaries
        .filter(|it| it["type"].as_str().is_some_and(|ty| ty.starts_with(keyword)))
        .map(|it| it["sharing"].clone())
        .collect()
}

/// The flags and the copies.
fn counts(source: &str, data: &str) -> [usize; 2] {
    let flags = ["-c", "--output-fzn-to-stdout", "-O-", "-D", data];
    let flatzinc = solve(&rewritten(source), &[CBC, &flags].concat()).ok();
    let is_copy = |line: &&str| {
        line.starts_with("var 0.0..") && !line.starts_with("var 0.0..1.0:") && !line.starts_with("var 0.0..2.0:")
    };
    [binaries(&flatzinc), flatzinc.lines().filter(is_copy).count()]
}

#[test]
fn what_is_said_to_be_shared_is_and_nothing_else() {
    property(30, |dice| {
        let (first, second) = (draw(dice, 0), draw(dice, 1));
        let data = format!("a={};b={}", dice.int(1, 3), dice.int(1, 4));
        let source = format!("{HEAD}{first}{second}");
        let [one, two] = [&first, &second].map(|part| counts(&format!("{HEAD}{part}"), &data));
        let both = counts(&source, &data);
        for (at, keyword) in ["whether", "howmuch"].into_iter().enumerate() {
            let (said, saved) = (claims(&source, keyword), one[at] + two[at] - both[at]);
            let context = format!("{keyword}: {said:?}, {one:?} and {two:?} make {both:?} with {data}\n{source}");
            if said.contains(&"shared".into()) {
                assert!(saved > 0 || one[at] * two[at] == 0, "{context}");
            } else if !said.contains(&"depends on the data".into()) {
                assert_eq!(saved, 0, "{context}");
            }
        }
        one[1] * two[1] > 0
    });
}

#[test]
fn other_elements_are_distinct_and_a_parameter_or_an_alias_is_what_it_stands_for() {
    let said = |second: &str| {
        let predicate = format!("predicate p(var int: m, var float: y) = {};", hull("m", "y", 1));
        let own = if second.starts_with("p(") { predicate.as_str() } else { "" };
        claims(&format!("{HEAD}constraint {};\nconstraint {second};\n{own}", hull("mode[1]", "x[1]", 0)), "whether")
    };
    assert_eq!(said(&hull("mode[2]", "x[2]", 1)), ["distinct", "distinct"]);
    assert_eq!(said("p(mode[1], x[1])"), ["shared"]);
    assert_eq!(said(&(hull("m", "x[1]", 1) + "; var 1..3: m = mode[1]")), ["shared"]);
    assert_eq!(said(&(hull("m", "x[1]", 1) + "; var 1..3: m = mode[2]")), ["distinct", "distinct"]);
    assert_eq!(said(&hull("mode[a]", "x[1]", 1)), ["depends on the data"]);
}
