//! `interchangeable` keeps a solution of each class of renamings, which are found by brute force.

use std::collections::BTreeSet;

use crate::mip::lp_bound;
use crate::models::*;

/// A solution as the tuples of its predicates: the predicate's number, then each term with its value.
type Tuples = BTreeSet<(usize, Vec<(char, i64)>)>;

/// A view of predicate `number` over the terms `row` and `column`, and the output of its tuples.
fn view(dice: &mut Dice, number: usize, [row, column]: [char; 2], clauses: &str) -> String {
    let (name, [rows, columns]) = (format!("x{number}"), [row, column].map(|it| it.to_ascii_uppercase()));
    let which = format!("which {column} p{number}({row})");
    let (declared, ty, holds) = dice.pick(&[
        (format!("] of var {columns}"), which.clone(), "@[i] = j"),
        (format!("] of var {columns} union {{9}}"), format!("{which} else 9"), "@[i] = j"),
        (format!("] of var opt {columns}"), which.clone(), "occurs(@[i]) /\\ deopt(@[i]) = j"),
        (format!("] of var set of {columns}"), format!("whichset {column} p{number}({row})"), "j in @[i]"),
        (format!(", {columns}] of var bool"), format!("whether p{number}({row}, {column})"), "@[i, j]"),
    ]);
    let holds = holds.replace('@', &format!("fix({name})"));
    format!(
        "array[{rows}{declared}: {name} :: semtype(\"{ty}{clauses}\");\n\
         output [if {holds} then \"{number} {row} \\(i + 0) {column} \\(j + 0),\" else \"\" endif | i in {rows}, j in {columns}];\n"
    )
}

fn tuples(printed: &str) -> Tuples {
    let tuple = |text: &str| {
        let words: Vec<&str> = text.split_whitespace().collect();
        let term = |pair: &[&str]| (pair[0].parse().expect("a term"), pair[1].parse().expect("a value"));
        Some((words.first()?.parse().ok()?, words[1..].chunks(2).map(term).collect()))
    };
    printed.split(',').filter_map(tuple).collect()
}

/// The least of the solutions that swaps of these values lead to.
fn class(solution: &Tuples, swaps: &[(char, i64)]) -> Tuples {
    let (mut seen, mut pending) = (BTreeSet::from([solution.clone()]), vec![solution.clone()]);
    while let Some(next) = pending.pop() {
        for &(term, low) in swaps {
            let swap = |&(own, value): &(char, i64)| {
                (own, if own == term && (low..=low + 1).contains(&value) { 2 * low + 1 - value } else { value })
            };
            let other: Tuples =
                next.iter().map(|(number, tuple)| (*number, tuple.iter().map(swap).collect())).collect();
            pending.extend(seen.insert(other.clone()).then_some(other));
        }
    }
    seen.pop_first().expect("itself")
}

#[test]
fn no_class_is_lost_and_one_term_keeps_one_of_each() {
    property(24, |dice| {
        let has_second = dice.one_in(2);
        let sizes =
            dice.pick(if has_second { &[[2, 2, 1], [1, 3, 1], [2, 2, 2]] } else { &[[3, 2, 1], [2, 3, 1], [3, 1, 1]] });
        let terms: Vec<(char, i64, i64)> =
            ['a', 'b', 'c'].into_iter().zip(sizes).map(|(term, size)| (term, dice.int(-1, 2), size)).collect();
        let moved = dice.pick(&["b", "a", "ab", "ba"]);
        let clauses: String = moved.chars().map(|term| format!(" interchangeable {term}")).collect();
        let set = |(term, low, size): &(char, i64, i64)| {
            format!("set of int: {} = {low}..{};\n", term.to_ascii_uppercase(), low + size - 1)
        };
        let mut source =
            terms.iter().map(set).collect::<String>() + "output [\"-,\"];\n" + &view(dice, 1, ['a', 'b'], &clauses);
        if has_second {
            let over = dice.pick(&[['c', 'b'], ['b', 'c'], ['b', 'a'], ['a', 'c']]);
            source += &view(dice, 2, over, "");
        }
        let swaps: Vec<(char, i64)> = (terms.iter().filter(|it| moved.contains(it.0)))
            .flat_map(|&(term, low, size)| (low..low + size - 1).map(move |value| (term, value)))
            .collect();
        let classes =
            |found: &BTreeSet<String>| found.iter().map(|it| class(&tuples(it), &swaps)).collect::<BTreeSet<_>>();
        let all = solutions(&stripped(&source), CP);
        let no_identify = dice.one_in(4);
        let model = rewritten_with(&source, &options(|it| it.no_identify = no_identify));
        let kept = solutions(&model, CP);
        assert!(kept.is_subset(&all) && classes(&kept) == classes(&all), "{source}");
        assert!(moved.len() > 1 || kept.len() == classes(&all).len(), "{source}");
        for arguments in [MIP, CHUFFED] {
            assert_eq!(solutions(&model, arguments), kept, "{arguments:?}\n{source}");
        }
        true
    });
}

#[track_caller]
fn assert_kept(source: &str, expected: usize) {
    let kept = solutions(&rewritten(source), CP);
    assert_eq!(kept.len(), expected, "{kept:?}");
    assert!(kept.is_subset(&solutions(&stripped(source), CP)));
    assert_solutions(source, &kept);
}

#[test]
fn an_else_value_stays_put_also_inside_the_set() {
    // Each of three elements is none or has one of two nameless values.
    for none in 1..=3 {
        assert_kept(
            &format!("array[1..3] of var 1..3: x :: semtype(\"which b p(a) else {none} interchangeable b\");"),
            14,
        );
    }
}

#[test]
fn times_enums_and_empty_sets_are_ordered() {
    assert_kept("array[1..3] of var 0..2: s :: semtype(\"when running plan(job) interchangeable job\");", 10);
    assert_kept("enum D = {d, e, f}; array[1..3] of var D: x :: semtype(\"which b p(a) interchangeable b\");", 5);
    assert_kept("array[1..0] of var 1..3: x :: semtype(\"which b p(a) interchangeable b interchangeable a\");", 1);
}

const EXAMS: &str = "include \"nvalue.mzn\";\ninclude \"nvalue_fn.mzn\";\ninclude \"all_different.mzn\";\nset of int: Day = 1..4;\n\
    array[Day] of int: cost = [1, 2, 3, 4];\n\
    array[1..4] of var Day: day :: semtype(\"which day sits(exam) interchangeable day\");\n\
    array[Day] of var 0..4: load :: semtype(\"count exam sits(day)\");\n";

#[test]
fn the_values_in_use_bound_their_number() {
    let clashes = "constraint forall(e in 1..3)(day[e] != day[e + 1]) /\\ day[1] != day[3];\n";
    let source = format!("{EXAMS}{clashes}solve minimize nvalue(day);");
    let flatzinc = solve(&rewritten(&source), &[CBC, &["-c", "--output-fzn-to-stdout", "-O-"]].concat()).ok();
    assert_eq!(lp_bound(&flatzinc), Some(3.0));
    for (rest, count) in [("constraint nvalue(3, day);", 2), ("constraint not (nvalue(day) <= 3);", 1)] {
        let source = format!("{EXAMS}{clashes}{rest}");
        let kept = solutions(&rewritten(&source), CP);
        assert_eq!((kept.len(), solutions(&rewritten(&source), MIP)), (count, kept));
    }
}

#[test]
fn a_line_that_tells_the_values_apart_gets_a_warning() {
    for (constraint, is_warned) in [
        ("day[1] = 3", true),
        ("cost[day[2]] <= 3", true),
        ("day[1] < day[2]", true),
        ("load[1] >= 2", true),
        ("max(day) <= 3", true),
        ("forall(d in 1..3)(load[d] >= load[d + 1])", true),
        ("forall(d in Day)(load[d] <= cost[d])", true),
        ("forall(d in 2..4)(sum(e in 1..4)(day[e] = d) <= 2)", true),
        ("day[1] != day[2] \\/ day[3] = day[4]", false),
        ("all_different([day[e] | e in 1..3]) /\\ nvalue(day) <= 3", false),
        ("forall(d in Day)(load[d] <= 2 /\\ sum(e in 1..4)(e * (day[e] = d)) <= 5)", false),
        ("max(load) <= 2 /\\ load[day[1]] = 1", false),
    ] {
        let said = messages(&format!("{EXAMS}constraint {constraint};"), &options(|_| {}));
        assert_eq!((said.contains("model.mzn:8"), said.is_empty()), (is_warned, !is_warned), "{constraint}\n{said}");
    }
}

#[test]
fn exam_days_get_the_tuned_bound() {
    let folder = crate::common::root().join("benchmarks/suite/colours");
    let source = std::fs::read_to_string(folder.join("model.mzn")).expect("the model");
    let data = folder.join("reference.json").display().to_string();
    let flatzinc = solve(&rewritten(&source), &[CBC, &["-c", "--output-fzn-to-stdout", "-O-", &data]].concat()).ok();
    let bound = lp_bound(&flatzinc).expect("a bound");
    assert!((3.99..=7.0).contains(&bound), "{bound}");
}
