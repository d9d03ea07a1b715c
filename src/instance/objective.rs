//! Widens the bounds of the objective, and of the variables that only feed it, where the rows imply them anyway.
//!
//! A solver's presolve replaces a variable by its definition only if the bounds of the terms imply the variable's own.
//! It does not see that one option of a choice holds, so `cost = sum(d[k] * y[k])` with `min(d) <= cost <= max(d)` stays,
//! as a general integer. The old bounds follow without integrality, so the solutions and the LP stay the same.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Instance;
use super::choices::{Choice, Choices};
use super::model::Bounds;
use super::rows::{Term, Var};

/// No bound is widened beyond this, either way.
const WIDEST: i128 = 1_000_000_000;
/// How many definitions may lie between a variable and the objective.
const DEEPEST: usize = 8;

type Range = [i128; 2];

struct Widening<'w, 'a> {
    pass: &'w Instance<'a>,
    choices: Choices<'w>,
    rows_of: Vec<Vec<usize>>,
    /// The variables whose bounds are being derived, or have been used to derive others. It rules out circles.
    settled: FxHashSet<Var>,
    wider: FxHashMap<Var, Bounds>,
}

fn scaled(factor: i64, bounds: Bounds) -> Range {
    let [a, b] = [bounds.low, bounds.high].map(|end| i128::from(factor) * i128::from(end));
    [a.min(b), a.max(b)]
}

fn total(start: i64, ranges: impl Iterator<Item = Range>) -> Range {
    ranges.fold([start.into(); 2], |sum, range| [sum[0] + range[0], sum[1] + range[1]])
}

impl Widening<'_, '_> {
    /// The range of `constant + terms` in the LP, given that the options of a choice add up to 1.
    fn range(&self, constant: i64, terms: &[Term]) -> Range {
        let mut counts = FxHashMap::<Choice, usize>::default();
        for place in terms.iter().flat_map(|term| self.choices.places(term.var)) {
            *counts.entry(place.choice).or_default() += 1;
        }
        let (mut groups, mut ranges) = (FxHashMap::<Choice, Vec<i128>>::default(), Vec::new());
        for term in terms {
            let own = self.choices.places(term.var).iter().map(|place| place.choice);
            match own.min_by_key(|choice| Reverse(counts[choice])) {
                Some(choice) => groups.entry(choice).or_default().push(term.factor.into()),
                None => ranges.push(scaled(term.factor, self.pass.classes.bounds(term.var))),
            }
        }
        for (choice, mut factors) in groups {
            factors.extend((factors.len() < self.choices.options(choice).len()).then_some(0));
            factors.sort_unstable();
            ranges.push([factors[0], factors[factors.len() - 1]]);
        }
        total(constant, ranges.into_iter())
    }

    /// `var = constant + terms`, if this row says so and implies the variable's bounds.
    fn definition(&self, var: Var, index: usize, above: &[Var]) -> Option<(i64, Vec<Term>)> {
        let (row, terms) = (&self.pass.rows.list[index], self.pass.rows.terms(index));
        let sign = terms.iter().find(|term| term.var == var && term.factor.abs() == 1 && row.equality)?.factor;
        let others = terms.iter().filter(|term| term.var != var);
        let others: Vec<Term> = others.map(|term| Term { var: term.var, factor: -sign * term.factor }).collect();
        let (own, [low, high]) = (self.pass.classes.bounds(var), self.range(sign * row.constant, &others));
        let is_implied = i128::from(own.low) <= low && high <= i128::from(own.high);
        (is_implied && others.iter().all(|term| !above.contains(&term.var))).then_some((sign * row.constant, others))
    }

    /// `above` lists the variables whose definitions lead here.
    fn widen(&mut self, var: Var, above: &[Var]) {
        let (classes, variable) = (&self.pass.classes, &self.pass.model.variables[var as usize]);
        let is_plain = variable.is_integer() && !variable.rigid && !classes.is_binary(var);
        if !self.settled.insert(var) || !is_plain || above.len() > DEEPEST {
            return;
        }
        let rows = &self.rows_of[var as usize];
        let Some((constant, terms)) = rows.iter().find_map(|index| self.definition(var, *index, above)) else { return };
        let path = [above, &[var]].concat();
        for term in &terms {
            if self.rows_of[term.var as usize].len() == 2 {
                self.widen(term.var, &path);
            }
        }
        self.settled.extend(terms.iter().map(|term| term.var));
        let bounds = |var: Var| self.wider.get(&var).copied().unwrap_or(classes.bounds(var));
        let [low, high] = total(constant, terms.iter().map(|term| scaled(term.factor, bounds(term.var))));
        let own = classes.bounds(var);
        if -WIDEST <= low && high <= WIDEST {
            let new = Bounds { low: own.low.min(low as i64), high: own.high.max(high as i64) };
            self.wider.extend((new != own).then_some((var, new)));
        }
    }
}

/// The new bounds. The rows and all other bounds must be final.
pub fn widened(pass: &Instance<'_>, objective: Var) -> FxHashMap<Var, Bounds> {
    let mut rows_of = vec![Vec::new(); pass.model.variables.len()];
    for (index, _) in pass.rows.live() {
        pass.rows.terms(index).iter().for_each(|term| rows_of[term.var as usize].push(index));
    }
    let choices = Choices::exactly_one(&pass.rows, &pass.classes);
    let mut widening = Widening { pass, choices, rows_of, settled: FxHashSet::default(), wider: FxHashMap::default() };
    widening.widen(objective, &[]);
    widening.wider
}
