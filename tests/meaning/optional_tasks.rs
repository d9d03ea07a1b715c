//! Optional tasks, `alternative`, `disjunctive_strict` and precedences, against the same model written plainly.

use crate::mip::{lp_bound, rows};
use crate::models::*;

fn durations(dice: &mut Dice, count: usize) -> String {
    let mut values: Vec<String> = dice.ints(count, 0, 2).iter().map(i64::to_string).collect();
    if dice.one_in(4) {
        values[0] = "u".to_owned();
    }
    format!("[{}]", values.join(", "))
}

#[test]
fn optional_tasks_keep_their_solutions() {
    property(14, |dice| {
        let (times, mut meaning) = (dice.pick(&["0..2", "1..3", "-1..1", "{1, 3}"]), String::new());
        let mut source = format!(
            "include \"globals.mzn\";\nvar {}..2: u;\narray[1..3] of var int: d = {};\n",
            dice.int(0, 1),
            durations(dice, 3)
        );
        let (is_typed, window) = (!dice.one_in(3), dice.pick(&["", "", "{0, 1, 3, 4}"]));
        let subset = if window.is_empty() { String::new() } else { format!(" subset {window}") };
        let ty = if is_typed {
            format!(":: semtype(\"when running plan(job j) lasting d[j]{subset}\")")
        } else {
            String::new()
        };
        source += &format!("array[1..3] of var opt {times}: s {ty};\n");
        let runs = "occurs(s[j]) /\\ deopt(s[j]) <= t /\\ t < deopt(s[j]) + d[j]";
        if is_typed && !window.is_empty() {
            meaning += &format!("constraint forall(j in 1..3, t in -1..5)({runs} -> t in {window});\n");
        }
        let views = [
            ("array[1..3, 1..2] of var bool: b", "whether running plan(job, time)", format!("b[j, t] <-> ({runs})")),
            (
                "array[1..3, 1..2] of var 0..1: c",
                "whether running.start plan(job, time)",
                "c[j, t] = (occurs(s[j]) /\\ deopt(s[j]) = t)".to_owned(),
            ),
            (
                "array[1..3, 1..2] of var bool: f",
                "whether running.end plan(job, time)",
                "f[j, t] = (occurs(s[j]) /\\ deopt(s[j]) + d[j] = t)".to_owned(),
            ),
            ("array[1..3] of var opt 0..4: e", "when running.end plan(job)", "e[j] = s[j] ~+ d[j]".to_owned()),
        ];
        for (declaration, ty, holds) in views.into_iter().filter(|_| is_typed && dice.one_in(4)) {
            source += &format!("{declaration} :: semtype(\"{ty}\");\n");
            meaning += &format!("constraint forall(j in 1..3, t in 1..2)({holds});\n");
        }
        let tasks = dice.pick(&["s", "s", "[s[1], <>, s[3]]", "[s[1], s[2], 2]"]);
        let resource = dice.pick(&[
            "disjunctive(S, d)",
            "disjunctive_strict(S, d)",
            "cumulative(S, d, [1, 2, u], 2)",
            "cumulative(S, d, [1, 1, 0], u)",
        ]);
        source += &format!("constraint {} :: relax(\"time_indexed\");\n", resource.replace('S', tasks));
        source += dice.pick(&["", "", "constraint occurs(s[1]);\n", "constraint absent(s[2]);\n"]);
        assert_like_plain(&source, &(stripped(&source) + &meaning)) > 0
    });
}

#[test]
fn alternatives_and_precedences_keep_their_solutions() {
    property(12, |dice| {
        let is_optional = dice.one_in(4);
        let mut source = format!(
            "include \"globals.mzn\";\nvar 1..2: u;\narray[1..2, 1..2] of var int: d = array2d(1..2, 1..2, {});\n\
             array[1..2] of var {} {}: start;\narray[1..2] of var 0..2: lasts;\narray[1..2, 1..2] of var opt {}: on;\n\
             constraint forall(j in 1..2)(alternative(start[j], lasts[j], on[j, ..], d[j, ..]){});\n",
            durations(dice, 4),
            if is_optional { "opt" } else { "" },
            dice.pick(&["0..3", "1..4", "{0, 1, 3}"]),
            dice.pick(&["0..3", "1..3"]),
            dice.pick(&["", "", " :: relax(\"time_indexed\")"])
        );
        source += "constraint forall(m in 1..2)(disjunctive(on[.., m], d[.., m]) :: relax(\"time_indexed\"));\n";
        let rules = [
            "true",
            "start[1] + lasts[1] <= start[2]",
            "start[1] > start[2] - 2",
            "start[2] - start[1] >= u",
            "disjunctive_strict(start, lasts) :: relax(\"time_indexed\")",
            "cumulative(start, lasts, [1, 1], u) :: relax(\"time_indexed\")",
        ];
        source += &format!("constraint {};\n", dice.pick(&rules));
        assert_like_plain(&source, &stripped(&source)) > 0
    });
}

const PROJECT: &str = "include \"cumulative.mzn\";\nint: horizon;\narray[1..6] of int: d = [3, 2, 4, 3, 2, 0];\narray[1..6] of var 0..horizon: s;\n\
    constraint cumulative(s, d, [2, 2, 1, 2, 3, 0], 3) :: relax(\"time_indexed\");\n\
    constraint s[1] + d[1] <= s[2] /\\ s[4] >= s[3] + d[3] /\\ forall(j in 1..5)(s[j] + d[j] <= s[6]);\nsolve minimize s[6];\n";

#[test]
fn precedences_at_each_time_raise_the_bound_of_a_short_project() {
    let hidden =
        PROJECT.replace("constraint s[1]", "predicate all() = s[1]").replace("solve", "constraint all();\nsolve");
    let [with, without] = [PROJECT, &hidden].map(|it| flat(&rewritten(it), &["-D", "horizon=14"]));
    assert!(lp_bound(&with) > lp_bound(&without).map(|it| it + 0.1));
    assert_eq!(
        optimum(&rewritten(PROJECT), &[CBC, &["-D", "horizon=14"]].concat()),
        optimum(&stripped(PROJECT), &["--solver", "gecode", "-D", "horizon=14"])
    );
    let [with, without] = [PROJECT, &hidden].map(|it| rows(&flat(&rewritten(it), &["-D", "horizon=150"])));
    assert_eq!(with, without);
}

#[test]
fn an_optional_task_past_the_stated_size_keeps_its_meaning_and_says_why() {
    let source = "include \"globals.mzn\";\narray[1..2] of var opt 0..200000: s;\nconstraint occurs(s[1]) /\\ occurs(s[2]);\n\
                  constraint disjunctive(s, [3, 5]) :: relax(\"time_indexed\");\nsolve minimize deopt(s[1]) + deopt(s[2]);\n";
    assert_eq!(optimum(&rewritten(source), CBC), Some(3.0));
    assert!(
        solve(&rewritten(source), CBC)
            .stderr
            .contains("model.mzn:4: `disjunctive` keeps MiniZinc's own formulation: a time")
    );
}
