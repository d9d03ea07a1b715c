//! The constraints that tables make needless. They would prune nothing more, and cost time at each node.

use std::collections::BTreeSet;

use super::tables::Step;
use crate::instance::lex::{Lexer, Token};
use crate::instance::model::Model;
use crate::instance::rows::Var;
use crate::instance::symbols::Symbol;

#[derive(Debug, Default)]
pub struct Replaced {
    pub constraints: BTreeSet<usize>,
    /// The auxiliaries that are then in no constraint.
    pub idle: BTreeSet<Var>,
}

/// The variables that something other than a constraint reads.
fn named(model: &Model<'_>) -> BTreeSet<Var> {
    let elements = |at: usize| model.list(&model.arrays[at].elements).iter().filter_map(|it| it.var());
    let mut named = BTreeSet::new();
    for (var, variable) in (0..).zip(&model.variables) {
        named.extend((variable.output || variable.pinned).then_some(var));
        named.extend(variable.value.and_then(|it| it.var()));
    }
    named.extend(
        (0..model.arrays.len()).filter(|at| model.arrays[*at].annotations.contains("output_")).flat_map(elements),
    );
    for name in Lexer::new(model.solve.text).filter_map(|it| if let Token::Name(name) = it { Some(name) } else { None })
    {
        match model.symbols.get(name) {
            Some(Symbol::Array(at)) => named.extend(elements(at as usize)),
            _ => named.extend(model.symbols.variable(name)),
        }
    }
    named
}

/// `tables` has the steps behind each table, and `used` the variables of all constraints that are added.
pub fn find<'t>(
    model: &Model<'_>,
    tables: impl Iterator<Item = &'t Vec<Step>>,
    used: impl IntoIterator<Item = Var>,
) -> Replaced {
    let (mut named, occurrences) = (named(model), model.occurrences());
    named.extend(used);
    let is_within = |var: Var, constraints: &BTreeSet<usize>| {
        !named.contains(&var) && occurrences[var as usize].iter().all(|at| constraints.contains(at))
    };
    // Half reification leaves a choice, which the table makes by itself. So nothing else may depend on that.
    let is_exact = |steps: &&Vec<Step>| {
        let (own, mut chosen) = (steps.iter().map(|it| it.0).collect(), BTreeSet::new());
        for (at, var) in steps.iter().filter_map(|it| Some((it.0, it.1?))) {
            let constraint = &model.constraints[at];
            if constraint.name.ends_with("_imp") || model.scope(constraint).any(|it| chosen.contains(&it)) {
                chosen.insert(var);
            }
        }
        chosen.iter().all(|it| is_within(*it, &own)) && steps.iter().all(|it| model.constraints[it.0].is_plain())
    };
    let steps = BTreeSet::from_iter(tables.filter(is_exact).flatten().copied());
    let mut replaced = Replaced { constraints: steps.iter().map(|it| it.0).collect(), idle: BTreeSet::new() };
    // A definition stays if anything that stays reads its auxiliary.
    let mut definitions = Vec::from_iter(steps.iter().filter_map(|it| Some((it.0, it.1?))));
    loop {
        let before = definitions.len();
        definitions.retain(|(at, var)| is_within(*var, &replaced.constraints) || !replaced.constraints.remove(at));
        if definitions.len() == before {
            replaced.idle.extend(definitions.iter().map(|it| it.1));
            return replaced;
        }
    }
}
