//! Races against plain MiniZinc, on drawn models that have one optimal solution or none.

use crate::backends::with_cp_sat;
use crate::common::{minizinc, run, semtype};
use crate::models::{Dice, property};

/// The weights of the last term give each assignment a cost of its own.
fn draw(dice: &mut Dice) -> String {
    let mut model =
        "include \"globals.mzn\";\nenum Shift = {Early, Late, Night};\narray[1..4] of var 1..4: x;\nvar Shift: s;\n"
            .to_owned();
    for _ in 0..dice.int(1, 4) {
        let ([a, b, c, d], k) = ([0; 4].map(|_| dice.int(1, 4)), dice.int(2, 7));
        let rule = match dice.below(6) {
            0 => "all_different(x)".to_owned(),
            1 => format!("x[{a}] + x[{b}] <= {k} \\/ x[{c}] >= x[{d}] + 2"),
            2 => format!("s = Late -> x[{a}] + x[{b}] >= {k}"),
            3 => format!("x[x[{a}]] = {b}"),
            4 => format!("x[{a}] * x[{b}] >= {k}"),
            _ => format!("count(x, {a}) <= {}", b - 1),
        };
        model += &format!("constraint {rule};\n");
    }
    let (weights, sense) = (dice.ints(4, -3, 3), dice.pick(&["minimize", "maximize"]));
    let cost = format!("800 * sum(i in 1..4)({weights:?}[i] * x[i]) + sum(i in 1..4)(pow(4, i - 1) * x[i]) + 256 * s");
    model += &if dice.one_in(2) {
        format!("solve {sense} {cost};\n")
    } else {
        format!("var int: cost = {cost};\nsolve {sense} cost;\n")
    };
    model + dice.pick(&["", "output [\"\\(s): \\(x)\"];\n"])
}

#[test]
fn a_race_prints_what_minizinc_prints() {
    property(24, |dice| {
        let (folder, model) = (tempfile::tempdir().expect("a folder"), draw(dice));
        let checker = "array[1..4] of int: x; output [\"checked \\(sum(x))\\n\"];";
        for (name, text) in [("model.mzn", model.as_str()), ("model.mzc.mzn", checker)] {
            std::fs::write(folder.path().join(name), text).expect("a file");
        }
        let mut flags = vec!["model.mzn"];
        let modes: [&[&str]; 7] = [
            &[],
            &["--output-mode", "json", "--output-objective"],
            &["--output-mode", "dzn", "--output-objective"],
            &["--json-stream"],
            &["--soln-sep", "next", "--search-complete-msg", "done", "--unsat-msg", "none"],
            &["model.mzc.mzn"],
            &["--time-limit", "60000"],
        ];
        flags.extend(dice.pick(&modes));
        let plain = run(minizinc().current_dir(folder.path()).args(["--solver", "gecode"]).args(&flags), "").ok();
        let solver = dice.pick(&["highs", "cbc", "gecode", "chuffed+highs", "gecode+cbc", "cbc+highs", "hybrid"]);
        let (mut command, lists) = (semtype(), dice.one_in(3));
        command.current_dir(folder.path()).args(["solve", "--auto", "--jobs", "2", "--solver", solver]);
        let raced = run(with_cp_sat(&mut command).args(&flags).args(lists.then_some("-i")), "").ok();
        let answers = |text: &str| -> Vec<String> {
            let is_remark = |line: &&str| ["\"statistics\"", "\"warning\""].iter().any(|it| line.contains(it));
            text.lines().filter(|line| !is_remark(line)).map(str::to_owned).collect()
        };
        let (plain, raced, context) = (answers(&plain), answers(&raced), format!("{solver} {flags:?}\n{model}"));
        assert_eq!(if lists { &raced[raced.len().saturating_sub(plain.len())..] } else { &raced }, plain, "{context}");
        let values: Vec<i64> =
            raced.iter().flat_map(|it| it.strip_prefix("_objective = ")?.trim_end_matches(';').parse().ok()).collect();
        assert!(
            values.windows(2).all(|it| (it[0] < it[1]) == model.contains("maximize") && it[0] != it[1]),
            "{context}"
        );
        plain.len() > 1
    });
}
