//! The constraints that tables make needless. They would prune nothing more, and cost time at each node.

use std::collections::BTreeSet;

use super::tables::Step;
use crate::instance::model::Model;
use crate::instance::rows::Var;

#[derive(Debug, Default)]
pub struct Replaced {
    pub constraints: BTreeSet<usize>,
    /// The auxiliaries that are then in no constraint.
    pub idle: BTreeSet<Var>,
}

/// The variables that something other than a constraint reads.
fn named(model: &Model<'_>) -> BTreeSet<Var> {
    let mut named = BTreeSet::from_iter(model.named_in(model.solve.text));
    for (var, variable) in (0..).zip(&model.variables) {
        named.extend((variable.output || variable.pinned).then_some(var));
        named.extend(variable.value.and_then(|it| it.var()));
    }
    let outputs = model.arrays.iter().filter(|it| it.annotations.contains("output_"));
    named.extend(outputs.flat_map(|it| model.list(&it.elements)).filter_map(|it| it.var()));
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

#[cfg(test)]
mod tests {
    use super::super::{Implied, tables};
    use crate::instance::parse;

    /// The constraints that stay of `abs(x - y) = 3 \/ x = 9` and `more`, if the table's own FlatZinc declares `x` so.
    fn staying(more: &str, declared: &str) -> String {
        let flatzinc = format!(
            "var 0..9: x :: output_var;\nvar 0..9: y :: output_var;\nvar -9..9: d :: var_is_introduced;
            var 0..9: e :: var_is_introduced;\nvar bool: a :: var_is_introduced;\nvar bool: b :: var_is_introduced;
            constraint int_lin_eq([1,-1,-1],[x,y,d],0);\nconstraint int_abs(d,e);\nconstraint int_eq_imp(e,3,a);
            constraint int_eq_reif(x,9,b);\nconstraint bool_clause([a,b],[]);\n{more}\nsolve satisfy;\n"
        );
        let mut implied = Implied::default();
        tables::add(&parse(&flatzinc).unwrap(), &Default::default(), &mut implied).unwrap();
        let flattened = format!("var {declared}: semtype_v0;\nvar 0..9: semtype_v1;\nsolve satisfy;\n");
        let joined = implied.joined(&flatzinc, &flattened).unwrap();
        let names = parse(&joined).unwrap().constraints.into_iter().map(|it| it.name);
        Vec::from_iter(names.filter(|it| !["int_eq", "bool_eq", "other"].contains(it))).join(" ")
    }

    #[test]
    fn only_what_nothing_else_needs_goes() {
        let all = "int_lin_eq int_abs int_eq_imp int_eq_reif bool_clause";
        assert_eq!(staying("", "0..9"), "");
        assert_eq!(staying("constraint other(e);", "0..9"), "int_lin_eq int_abs");
        assert_eq!(staying("constraint other(a);", "0..9"), all);
        assert_eq!(staying("", "1..9"), all);
    }
}
