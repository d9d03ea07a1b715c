//! Intervals, time-indexed resources and separated ends, against the same model written plainly.

use crate::models::*;

fn draw(dice: &mut Dice) -> [String; 2] {
    let (jobs, first) = (dice.below(2) + 2, dice.int(-1, 1));
    let times = format!("{first}..{}", first + 3);
    let numbers = |dice: &mut Dice, name: &str, high: i64| {
        let mut values: Vec<String> = dice.ints(jobs, 0, high).iter().map(i64::to_string).collect();
        if !dice.one_in(3) {
            return format!("array[Job] of int: {name} = [{}];\n", values.join(", "));
        }
        values[0] = format!("{name}1");
        format!("var {}..2: {name}1;\narray[Job] of var int: {name} = [{}];\n", dice.int(0, 1), values.join(", "))
    };
    let mut source =
        format!("include \"cumulative.mzn\";\ninclude \"disjunctive.mzn\";\nset of int: Job = 1..{jobs};\n");
    source += &(numbers(dice, "d", 3) + &numbers(dice, "r", 2));
    source += dice.pick(&["int: b = 2;\n", "int: b = 3;\n", "var -1..2: b;\n"]);
    let resource =
        dice.pick(&["cumulative(start, d, r, b)", "disjunctive(start, d)", "cumulative(start, d, r, b)", ""]);
    let mut meaning = String::new();
    let mut clauses = if resource.is_empty() || dice.one_in(2) { " lasting d[j]".to_owned() } else { String::new() };
    if dice.one_in(2) {
        let window = dice.pick(&["j - 1..5", "{-1, 0, 1, 3, 4, 5}", "0..3"]);
        clauses += &format!(" subset {window}");
        meaning += &format!(
            "constraint forall(j in Job, t in -2..9)(start[j] <= t /\\ t < start[j] + d[j] -> t in {window});\n"
        );
    }
    source += &format!("array[Job] of var {times}: start :: semtype(\"when running plan(job j){clauses}\");\n");
    if !resource.is_empty() {
        source += &format!("constraint {resource} :: relax(\"time_indexed\");\n");
    }
    if !dice.one_in(3) {
        source += &format!(
            "array[Job] of var {}: end :: semtype(\"when running.end plan(job)\");\n",
            dice.pick(&["-1..7", "1..4", "int"])
        );
        meaning += "constraint forall(j in Job)(end[j] = start[j] + d[j]);\n";
        let pairs = dice.pick(&[
            "j, k in Job where j < k",
            "j in Job, k in Job where k != j",
            "j in Job, k in j + 1..max(Job)",
            "j, k in Job where j + 1 = k",
        ]);
        let apart = dice.pick(&[
            "abs(end[j] - end[k]) >= 2",
            "abs(end[k] - end[j]) > 0",
            "j - 1 <= abs(end[j] - end[k])",
            "abs(start[j] - end[k]) >= 1",
        ]);
        source += &format!("constraint forall({pairs})({apart}) :: relax(\"time_indexed\");\n");
    }
    let flags = [
        ("running", "start[j] <= t /\\ t < start[j] + d[j]"),
        ("running.start", "start[j] = t"),
        ("running.end", "start[j] + d[j] = t"),
    ];
    for (at, (aspect, holds)) in flags.into_iter().enumerate() {
        if dice.one_in(3) {
            let kind = dice.pick(&["bool", "0..1"]);
            source += &format!(
                "array[0..2, Job] of var {kind}: flag{at} :: semtype(\"whether {aspect} plan(time, job)\");\n"
            );
            meaning += &format!("constraint forall(j in Job, t in 0..2)(flag{at}[t, j] = ({holds}));\n");
        }
    }
    [source.clone(), stripped(&source) + &meaning]
}

#[test]
fn intervals_keep_their_solutions() {
    property(20, |dice| {
        let [source, plain] = draw(dice);
        assert_like_plain(&source, &plain) > 0
    });
}

#[test]
fn a_clause_may_hold_an_annotation_of_the_librarys() {
    let model = |duration: &str| {
        format!(
            "var 1..2: d; var 0..1: s :: semtype(\"when running plan lasting {duration}\");
             var 0..9: e :: semtype(\"when running.end plan\");"
        )
    };
    assert_eq!(assert_like_plain(&model("((d + 1) :: domain)"), &rewritten(&model("d + 1"))), 4);
}
