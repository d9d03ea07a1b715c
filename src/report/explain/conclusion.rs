//! The lines that an explanation begins with, in every format for people: what was found, what it gains, and what to try next.

use super::{Explanation, Flattened};
use crate::rewrite::tried::OUT_OF_TIME;

fn count(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Explanation<'_> {
    pub(super) fn summary(&self) -> Vec<String> {
        let flattened = self.flattened.as_ref();
        let bound = "A product keeps only its envelope, so on a MIP backend the objective is a bound.";
        let lines = [
            self.kept(),
            self.typed(),
            flattened.and_then(Flattened::gain),
            flattened.and_then(Flattened::growth),
            self.relaxation.then(|| bound.to_owned()),
            Some(format!("Next: {}.", self.advice())),
        ];
        lines.into_iter().flatten().collect()
    }

    fn kept(&self) -> Option<String> {
        let tried = self.auto.as_ref()?;
        let kept = Vec::from_iter(tried.iter().filter(|it| it.kept).map(|it| it.what));
        let is_mip = self.flattened.as_ref().is_some_and(|it| it.mip);
        let pass = if is_mip { " The FlatZinc pass and its probing work without annotations." } else { "" };
        Some(match tried.len() {
            0 => format!("`--auto` has no annotation to add.{pass}"),
            all if kept.is_empty() => {
                format!("`--auto` found {}, and kept 0.{pass}", count(all, "candidate", "candidates"))
            }
            all => format!(
                "`--auto` found {}, and kept {}: {}.",
                count(all, "candidate", "candidates"),
                kept.len(),
                kept.join("; ")
            ),
        })
    }

    fn typed(&self) -> Option<String> {
        let views: usize = self.predicates.iter().map(|predicate| predicate.views.len()).sum();
        let identified = self.auxiliaries.iter().filter(|it| it.is_identified()).count();
        (self.auto.is_none() || views + self.auxiliaries.len() + self.constraints.len() > 0).then(|| {
            format!(
                "{}, {}, {} ({identified} identified), {} of generated constraints.",
                count(self.predicates.len(), "predicate", "predicates"),
                count(views, "view", "views"),
                count(self.auxiliaries.len(), "auxiliary", "auxiliaries"),
                count(self.constraints.len(), "section", "sections"),
            )
        })
    }

    fn advice(&self) -> String {
        let has_kept = self.auto.as_ref().map(|tried| tried.iter().any(|it| it.kept));
        let Some(Flattened { solver, lp_bound, .. }) = &self.flattened else {
            let types = "no variable has a type; `mzn-semtype suggest` looks for some, or ";
            let types = if self.predicates.is_empty() && has_kept.is_none() { types } else { "" };
            return format!("{types}add `--solver highs` and the data, to see the size and the LP bound");
        };
        match has_kept {
            _ if self.auto.iter().flatten().any(|it| it.why == OUT_OF_TIME) => {
                "give a longer `--time-limit`, since choosing may take only a quarter of it".to_owned()
            }
            None if !self.warnings.is_empty() => {
                "mend the warnings, and add `--auto` to see what else the tool finds".to_owned()
            }
            None => {
                "add `--auto` to see what else the tool finds, or measure the gain with `mzn-semtype bench`".to_owned()
            }
            Some(false) if lp_bound.as_ref().is_none_or(|it| it.before == it.after) => {
                "try `mzn-semtype solve --auto --solver hybrid`, since another kind of backend may suit this model"
                    .to_owned()
            }
            Some(_) => format!("`mzn-semtype solve --auto --solver {solver}` races this against the model as written"),
        }
    }
}
