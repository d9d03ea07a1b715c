//! Runs `suggest --write` on a model, and checks what must hold of every result.
#![allow(dead_code, reason = "each test binary uses its own part of this module")]

use std::collections::BTreeSet;

use super::common::{Run, assert_same_solutions, minizinc, run, semtype, solution_set};

pub struct Suggested {
    pub before: String,
    pub after: String,
    pub messages: String,
}

/// A second run must change nothing.
pub fn suggest(model: &str) -> Suggested {
    let folder = tempfile::tempdir().expect("a folder");
    let file = folder.path().join("model.mzn");
    std::fs::write(&file, model).expect("the model is written");
    let write = || run(semtype().current_dir(folder.path()).args(["suggest", "model.mzn", "--write"]), "");
    let first = write();
    assert_eq!(first.code, Some(0), "{model}\n{}", first.stderr);
    let after = std::fs::read_to_string(&file).expect("the model is read");
    assert_eq!(write().ok(), "", "a second run changed\n{after}");
    Suggested { before: model.to_owned(), after, messages: first.stderr }
}

fn solutions(model: &str, data: &str) -> BTreeSet<String> {
    let found = run(minizinc().args(["--solver", "gecode", "-a", "-D", data, "-"]), model);
    assert_eq!(found.code, Some(0), "{model}\n{}", found.stderr);
    // Gecode prints either zero.
    solution_set(&found.stdout.replace("-0.0,", "0.0,").replace("-0.0]", "0.0]"))
}

fn flatten(model: &str, data: &str) -> Run {
    let flags = ["--solver", "gecode", "-c", "--output-fzn-to-stdout", "--no-output-ozn", "-D", data, "-"];
    run(minizinc().args(flags), model)
}

impl Suggested {
    pub fn is_valid(&self, data: &str) -> bool {
        flatten(&self.before, data).code == Some(0)
    }

    /// Writes the types of each hint that asks for no other change, and flattens the result. Gives their number.
    pub fn assert_hints_work(&self, data: &str) -> usize {
        let hints: Vec<&str> = self.messages.split("what you mean, the types are").skip(1).collect();
        for hint in &hints {
            let mut model = self.after.clone();
            for (name, ty) in hint.lines().skip(1).map_while(|line| line.trim().split_once(" :: ")) {
                let declared = format!(": {name}");
                let mut ends = model.match_indices(&declared).map(|(at, _)| at + declared.len());
                let end = ends.find(|end| model[*end..].starts_with([';', ' '])).expect("a declaration");
                model.insert_str(end, &format!(" :: {ty}"));
            }
            let rewritten = run(semtype().arg("-"), &model);
            assert_eq!(rewritten.code, Some(0), "{model}\n{}", rewritten.stderr);
            let flat = flatten(&rewritten.stdout, data);
            let is_fine = |flat: &Run| flat.code == Some(0) && !flat.stderr.contains("undefined result");
            // The link stays here and may contradict the types. MiniZinc 2.9.2 aborts on some contradictions.
            let aborts = flat.stderr.contains("Assertion `locked()' failed");
            assert!(
                is_fine(&flat) || aborts || !is_fine(&flatten(&self.before, data)),
                "with {data}\n{model}\n{}",
                flat.stderr
            );
        }
        hints.len()
    }

    /// Compares the typed model with the original, which MiniZinc solves on its own. Gives the number of solutions.
    pub fn assert_same_solutions(&self, data: &str) -> usize {
        let expected = solutions(&self.before, data);
        let found = solutions(&run(semtype().arg("-"), &self.after).ok(), data);
        assert_same_solutions(&expected, &found, &format!("with {data}\n{}\nbecame\n{}", self.before, self.after));
        expected.len()
    }
}
