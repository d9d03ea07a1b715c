//! Where one item is no worse than another in each row and in the objective, it is taken first (Lee and Zhong, 2020).
//!
//! If the better one had the smaller value, the two could change places. Where that gains nothing, the [`Order`] decides.

use std::collections::BTreeMap;

use super::Implied;
use super::order::Order;
use crate::instance::finding::counted;
use crate::instance::model::{Constraint, Model, Value};
use crate::instance::passes::Passes;
use crate::instance::rows::Var;

const MOST_ITEMS: usize = 400;
/// The row of the objective, which is to be small.
const COSTS: usize = usize::MAX;

/// A variable that is only in linear rows, with its factors in inequalities `<=`.
struct Item {
    var: Var,
    rank: usize,
    factors: BTreeMap<usize, i128>,
}

struct Reader<'m> {
    model: &'m Model<'m>,
    occurrences: Vec<Vec<usize>>,
    /// The variables that another is another name for.
    is_named: Vec<bool>,
}

impl Reader<'_> {
    fn terms(&self, constraint: &Constraint<'_>) -> Option<(Vec<(Var, i128)>, i128)> {
        let linear = self.model.linear(constraint).filter(|_| constraint.name.starts_with("int_"))?;
        let whole = |value: &Value| if let Value::Int(number) = value { Some(i128::from(*number)) } else { None };
        let (mut terms, mut constant) = (Vec::new(), whole(&linear.constant)?);
        for (factor, operand) in linear.factors.iter().zip(linear.operands) {
            match operand.var() {
                Some(var) => terms.push((var, whole(factor)?)),
                None => constant -= whole(factor)? * whole(operand)?,
            }
        }
        Some((terms, constant))
    }

    /// The variable of an equation that only holds its total, with its factor.
    fn total(&self, terms: &[(Var, i128)]) -> Option<(Var, i128)> {
        let is_alone = |it: &&(Var, i128)| {
            it.1.abs() == 1
                && self.occurrences[it.0 as usize].len() == 1
                && !self.model.sparse.contains_key(&it.0)
                && !self.is_named[it.0 as usize]
        };
        let width = |var: Var| self.model.variables[var as usize].finite().map(|it| it.high - it.low);
        let is_objective = |var: Var| self.model.solve.goal.is_some_and(|it| it.0 == Value::Var(var));
        terms
            .iter()
            .filter(is_alone)
            .filter(|it| width(it.0) > Some(1))
            .max_by_key(|it| (is_objective(it.0), width(it.0)))
            .copied()
    }

    /// The inequalities of an equation, each with its number and its sign. A bound on its total that no values can pass is none.
    fn sides(
        &self,
        at: usize,
        terms: &[(Var, i128)],
        constant: i128,
        total: Option<(Var, i128)>,
    ) -> Vec<(usize, i128)> {
        let mut sides = Vec::new();
        for sign in [1, -1] {
            let most = |&(var, factor): &(Var, i128), sign: i128| {
                self.model.variables[var as usize]
                    .finite()
                    .map(|it| (sign * factor * i128::from(it.low)).max(sign * factor * i128::from(it.high)))
            };
            let others = terms.iter().filter(|it| Some(**it) != total).map(|it| most(it, sign)).sum::<Option<i128>>();
            let is_idle = total.and_then(|it| Some(others? <= sign * constant + most(&it, -sign)?)) == Some(true);
            sides.extend((!is_idle).then_some((2 * at + usize::from(sign > 0), sign)));
        }
        if let Some(((_, factor), (_, is_maximum))) =
            total.zip(self.model.solve.goal).filter(|it| it.1.0 == Value::Var(it.0.0))
        {
            sides.push((COSTS, if is_maximum { factor } else { -factor }));
        }
        sides
    }

    /// With the first rank of a total, which changes when two items change places.
    fn items(&self, order: &Order) -> (Vec<Item>, usize) {
        let (model, mut first_total) = (self.model, usize::MAX);
        let item = |(var, it): (Var, &crate::instance::model::Variable<'_>)| {
            let is_free = it.is_integer()
                && it.finite().is_some()
                && !self.is_named[var as usize]
                && model.solve.goal?.0 != Value::Var(var);
            is_free.then(|| Item { var, rank: order.ranks[var as usize], factors: BTreeMap::new() })
        };
        let mut items: Vec<Option<Item>> = (0..).zip(&model.variables).map(item).collect();
        for (at, constraint) in model.constraints.iter().enumerate() {
            if let ("bool2int", [[Value::Var(flag)], [Value::Var(var)]]) =
                (constraint.name, &model.lists(constraint)[..])
                && self.occurrences[*flag as usize].len() == 1
                && !self.is_named[*flag as usize]
                && model.variables[*flag as usize].value.is_none()
                && model.variables[*var as usize].declared_type() == "var 0..1"
            {
                items[*var as usize].iter_mut().for_each(|it| it.rank = it.rank.min(order.ranks[*flag as usize]));
            } else if let Some((terms, constant)) = self.terms(constraint) {
                let is_equation = !constraint.name.ends_with("_le");
                let total = self.total(&terms).filter(|_| is_equation);
                let sides = if is_equation { self.sides(at, &terms, constant, total) } else { vec![(2 * at, 1)] };
                for ((var, factor), (row, sign)) in
                    terms.iter().flat_map(|term| sides.iter().map(move |side| (term, side)))
                {
                    items[*var as usize]
                        .iter_mut()
                        .for_each(|it| *it.factors.entry(*row).or_default() += sign * factor);
                }
                if let Some((var, _)) = total {
                    (items[var as usize], first_total) = (None, first_total.min(order.ranks[var as usize]));
                }
            } else {
                model.scope(constraint).for_each(|it| items[it as usize] = None);
            }
        }
        (items.into_iter().flatten().filter(|it| it.factors.keys().any(|row| *row != COSTS)).collect(), first_total)
    }
}

pub fn add(model: &Model<'_>, _: &Passes, implied: &mut Implied) -> Option<String> {
    let (order, mut is_named) = (Order::new(model)?, vec![false; model.variables.len()]);
    model.variables.iter().filter_map(|it| it.value?.var()).for_each(|it| is_named[it as usize] = true);
    let (mut items, first_total) = Reader { model, occurrences: model.occurrences(), is_named }.items(&order);
    items.truncate(MOST_ITEMS);
    let dominates = |better: &Item, worse: &Item| {
        let gain = |row: &usize| worse.factors.get(row).unwrap_or(&0) - better.factors.get(row).unwrap_or(&0);
        let [less, more] = order.sides(worse.rank, better.rank);
        let [own, other] = [better, worse].map(|it| model.variables[it.var as usize].declared_type());
        own == other
            && better.factors.keys().chain(worse.factors.keys()).all(|row| gain(row) >= 0)
            && (gain(&COSTS) > 0 || less < more && less < first_total)
    };
    let all: Vec<Vec<bool>> =
        items.iter().map(|better| items.iter().map(|worse| dominates(better, worse)).collect()).collect();
    let pairs = (0..items.len()).flat_map(|a| (0..items.len()).map(move |b| (a, b)));
    let direct =
        Vec::from_iter(pairs.filter(|&(a, b)| all[a][b] && !(0..items.len()).any(|via| all[a][via] && all[via][b])));
    direct.iter().for_each(|&(better, worse)| implied.at_most(model, [items[worse].var, items[better].var]));
    (!direct.is_empty())
        .then(|| format!("in {}, the better of two items is taken first", counted(direct.len(), "pair")))
}
