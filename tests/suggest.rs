//! Channeling written in many ways, and near misses. Each file of `suggest_cases` holds models under
//! headings that say what must happen to them.

mod common;
mod suggest_cases;

use suggest_cases::{Suggested, suggest};

/// The sizes come from data, so `suggest` has to reason about names.
const SETS: &str = "int: n; int: m; set of int: I = 1..n; set of int: J = 1..m; int: t = n + 1; set of int: T = 1..t;\n\
                    array[I] of int: w = [2 * k + 1 | k in I];\n";
const DATA: [&str; 2] = ["n = 3; m = 2;", "n = 2; m = 2;"];

fn outcome(Suggested { after, messages, .. }: &Suggested) -> &'static str {
    match (after.contains("semtype"), messages.contains(" 0 removals"), messages.contains("one relation")) {
        (true, false, _) => "replaced",
        (true, true, _) => "kept",
        (false, _, true) => "hint",
        (false, _, false) => "nothing",
    }
}

fn check(name: &str) {
    let cases = std::fs::read_to_string(common::root().join(format!("tests/suggest_cases/{name}.txt"))).expect("cases");
    let (mut shown, mut wrong, mut changed) = (String::new(), Vec::new(), Vec::new());
    for case in cases.split("%%% ").skip(1) {
        let (heading, model) = case.split_once('\n').expect("a heading");
        let result = suggest(&format!("{SETS}{model}"));
        if !heading.starts_with(outcome(&result)) {
            wrong.push(format!("{heading}\nbut: {}\n{}{}", outcome(&result), result.after, result.messages));
        }
        shown += &format!("%%% {heading}\n");
        if result.after != result.before {
            shown += &result.after[SETS.len()..].replace("; array", ";\narray").replace("; var", ";\nvar");
        }
        for line in result
            .messages
            .lines()
            .filter(|line| ["^ ", "; then ", "keeps its", "semtype("].iter().any(|it| line.contains(it)))
        {
            shown += &format!("hint: {}\n", line.trim_start_matches([' ', '|', '^', '_']));
        }
        result.assert_hints_work(DATA[0]);
        changed.extend((result.after != result.before).then_some(result));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    for result in changed {
        let solutions: usize = DATA.iter().map(|data| result.assert_same_solutions(data)).sum();
        assert!(solutions > 0, "a model with no solution shows nothing:\n{}", result.before);
    }
    insta::with_settings!({ snapshot_path => "../snapshots", omit_expression => true }, {
        insta::assert_snapshot!(name, shown);
    });
}

#[test]
fn inverses() {
    check("inverses");
}

#[test]
fn matrices() {
    check("matrices");
}

#[test]
fn sets() {
    check("sets");
}

#[test]
fn projections() {
    check("projections");
}

#[test]
fn tours() {
    check("tours");
}

#[test]
fn coordinates() {
    check("coordinates");
}

#[test]
fn weights() {
    check("weights");
}

#[test]
fn values() {
    check("values");
}
