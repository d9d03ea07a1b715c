//! A `table` for all that the model says about two or three variables through auxiliaries, if that rules out most tuples.
//! The solver then prunes every value without support (Akgün and others, 2018).

use std::collections::{BTreeMap, BTreeSet};

use super::Implied;
use super::evaluate::Equation;
use crate::instance::finding::counted;
use crate::instance::model::Model;
use crate::instance::passes::Passes;
use crate::instance::rows::Var;

const MOST_VARIABLES: usize = 3;
/// The tuples that one table is picked from, the numbers in all tables, and the terms that may be visited.
const MOST_TUPLES: usize = 30_000;
const MOST_NUMBERS: usize = 400_000;
const WORK: usize = 40_000_000;
/// Fewer constraints propagate well as they are.
const LEAST_STEPS: usize = 4;
const MOST_STEPS: usize = 200;

struct Tabulator<'m> {
    model: &'m Model<'m>,
    equations: Vec<Option<Equation<'m>>>,
    /// For an auxiliary: how many were defined before it, and its constraint.
    definitions: BTreeMap<Var, (usize, usize)>,
    values: Vec<i64>,
    work: usize,
}

/// A constraint, and the auxiliary that it defines.
pub(super) type Step = (usize, Option<Var>);

impl Tabulator<'_> {
    /// The constraints that define nothing, by the model's variables that they depend on.
    fn groups(&mut self) -> BTreeMap<Vec<Var>, Vec<usize>> {
        let (model, mut groups) = (self.model, BTreeMap::<Vec<Var>, Vec<usize>>::new());
        let own =
            (0..).zip(&model.variables).map(|(var, it)| (!it.introduced && it.finite().is_some()).then(|| vec![var]));
        let (mut scopes, occurrences): (Vec<Option<Vec<Var>>>, _) = (own.collect(), model.occurrences());
        let (mut is_used, mut queue) =
            (vec![false; model.constraints.len()], Vec::from_iter((0..model.constraints.len()).rev()));
        while let Some(at) = queue.pop() {
            let Some(equation) = self.equations[at].as_ref().filter(|it| !is_used[at] && it.inputs().nth(16).is_none())
            else {
                continue;
            };
            let (known, unknown): (BTreeSet<Var>, BTreeSet<Var>) =
                model.scope(&model.constraints[at]).partition(|it| scopes[*it as usize].is_some());
            let scope = Vec::from_iter(BTreeSet::from_iter(
                known.iter().flat_map(|it| &scopes[*it as usize]).flatten().copied(),
            ));
            match unknown.first() {
                _ if scope.len() > MOST_VARIABLES => {}
                None => groups.entry(scope).or_default().push(at),
                Some(&var)
                    if unknown.len() == 1
                        && equation.determines(var)
                        && model.variables[var as usize].finite().is_some() =>
                {
                    self.definitions.insert(var, (self.definitions.len(), at));
                    scopes[var as usize] = Some(scope);
                    queue.extend(&occurrences[var as usize]);
                }
                Some(_) => continue,
            }
            is_used[at] = true;
        }
        groups
    }

    /// The definitions that these constraints need, in their order, and then themselves.
    fn steps(&self, roots: &[usize]) -> Vec<Step> {
        let (mut needed, mut open) = (BTreeMap::new(), roots.to_vec());
        while let Some(at) = open.pop().filter(|_| needed.len() <= MOST_STEPS) {
            for (var, (number, at)) in
                self.model.scope(&self.model.constraints[at]).filter_map(|it| Some((it, self.definitions.get(&it)?)))
            {
                open.extend(needed.insert(*number, (*at, Some(var))).is_none().then_some(*at));
            }
        }
        needed.into_values().chain(roots.iter().map(|at| (*at, None))).collect()
    }

    fn domain(&self, var: Var) -> Option<Vec<i64>> {
        let bounds = self.model.variables[var as usize].finite().filter(|it| it.high - it.low < MOST_TUPLES as i64)?;
        Some(self.model.sparse.get(&var).cloned().unwrap_or_else(|| (bounds.low..=bounds.high).collect()))
    }

    fn allows(&self, var: Var, value: i128) -> Option<i64> {
        let (value, bounds) = (i64::try_from(value).ok()?, self.model.variables[var as usize].finite()?);
        let is_hole = self.model.sparse.get(&var).is_some_and(|it| it.binary_search(&value).is_err());
        (bounds.low <= value && value <= bounds.high && !is_hole).then_some(value)
    }

    /// Whether the auxiliaries can get values that satisfy all steps. `None` past the budget.
    fn can_hold(&mut self, steps: &[Step]) -> Option<bool> {
        let Some((&(at, defined), rest)) = steps.split_first() else { return Some(true) };
        let equation = self.equations[at].as_ref()?;
        self.work = self.work.checked_sub(equation.cost())?;
        let Some(var) = defined else { return Some(equation.holds(&self.values) && self.can_hold(rest)?) };
        let value = if equation.is_sum { equation.solved_for(var, &self.values) } else { equation.value(&self.values) };
        for value in value.into_iter().chain((equation.is_half && value == Some(1)).then_some(0)) {
            let Some(value) = self.allows(var, value) else { continue };
            self.values[var as usize] = value;
            if self.equations[at].as_ref().is_some_and(|it| !it.is_sum || it.holds(&self.values))
                && self.can_hold(rest)?
            {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Its numbers, tuple by tuple.
    fn table(&mut self, scope: &[Var], steps: &[Step]) -> Option<Vec<i64>> {
        ((LEAST_STEPS..MOST_STEPS).contains(&steps.len()) && steps.iter().any(|it| it.1.is_some())).then_some(())?;
        let domains: Vec<Vec<i64>> = scope.iter().map(|it| self.domain(*it)).collect::<Option<_>>()?;
        let count =
            Some(domains.iter().map(Vec::len).product::<usize>()).filter(|it| (16..=MOST_TUPLES).contains(it))?;
        let mut numbers = Vec::new();
        for mut tuple in 0..count {
            for (var, domain) in scope.iter().zip(&domains) {
                (self.values[*var as usize], tuple) = (domain[tuple % domain.len()], tuple / domain.len());
            }
            if self.can_hold(steps)? {
                numbers.extend(scope.iter().map(|it| self.values[*it as usize]));
                (3 * numbers.len() <= count * scope.len()).then_some(())?;
            }
        }
        (!numbers.is_empty()).then_some(numbers)
    }
}

pub fn add(model: &Model<'_>, passes: &Passes, implied: &mut Implied) -> Option<String> {
    let equations = model.constraints.iter().map(|it| Equation::of(model, it)).collect();
    let mut tabulator = Tabulator {
        model,
        equations,
        definitions: BTreeMap::new(),
        values: vec![0; model.variables.len()],
        work: WORK,
    };
    let (mut count, mut size) = (0, 0);
    // CP-SAT makes a literal for each tuple of a wider table, which costs it more than the pruning gains.
    let widths = 2..=if passes.is_for_cp_sat { 2 } else { MOST_VARIABLES };
    for (scope, roots) in tabulator.groups().into_iter().filter(|it| widths.contains(&it.0.len())) {
        let steps = tabulator.steps(&roots);
        let Some(numbers) = tabulator.table(&scope, &steps).filter(|it| size + it.len() <= MOST_NUMBERS) else {
            continue;
        };
        let (width, listed) = (scope.len(), implied.list(model, scope));
        implied.post("table", &format!("({listed}, array2d(1..{}, 1..{width}, {numbers:?}))", numbers.len() / width));
        implied.tables.push(steps);
        (count, size) = (count + 1, size + numbers.len());
    }
    (count > 0).then(|| format!("a `table` stands for {} on two or three variables", counted(count, "constraint")))
}
