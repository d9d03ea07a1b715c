//! The meaning of FlatZinc's own constraints on integers and Booleans.

use crate::instance::model::{Constraint, Model, Value};
use crate::instance::rows::Var;

/// It gives `None` where it is undefined.
type Function = fn(&Arguments<'_>) -> Option<i128>;

/// `result = function(arguments)`, where a relation gives 0 or 1. If it is half reified, the result may also be 0.
pub struct Equation<'m> {
    function: Function,
    arguments: Vec<&'m [Value]>,
    pub result: Value,
    pub is_half: bool,
    /// Whether it is `sum = constant`, and must hold.
    pub is_sum: bool,
}

struct Arguments<'a> {
    lists: &'a [&'a [Value]],
    values: &'a [i64],
}

fn number(value: &Value, values: &[i64]) -> i128 {
    match *value {
        Value::Var(var) => values[var as usize].into(),
        Value::Int(number) => number.into(),
        _ => 0,
    }
}

impl Arguments<'_> {
    fn all(&self, at: usize) -> impl Iterator<Item = i128> {
        self.lists[at].iter().map(|it| number(it, self.values))
    }

    fn one(&self, at: usize) -> i128 {
        self.all(at).sum()
    }

    fn excess(&self) -> i128 {
        self.all(0).zip(self.all(1)).map(|(factor, operand)| factor * operand).sum::<i128>() - self.one(2)
    }
}

/// With its number of arguments, apart from a result.
fn function(name: &str) -> Option<(usize, Function)> {
    Some(match name {
        "int_eq" | "bool_eq" => (2, |it| Some((it.one(0) == it.one(1)).into())),
        "int_ne" | "bool_ne" | "bool_not" | "bool_xor" => (2, |it| Some((it.one(0) != it.one(1)).into())),
        "int_le" | "bool_le" => (2, |it| Some((it.one(0) <= it.one(1)).into())),
        "int_lt" | "bool_lt" => (2, |it| Some((it.one(0) < it.one(1)).into())),
        "int_lin_eq" => (3, |it| Some((it.excess() == 0).into())),
        "int_lin_ne" => (3, |it| Some((it.excess() != 0).into())),
        "int_lin_le" => (3, |it| Some((it.excess() <= 0).into())),
        "bool_clause" => (2, |it| Some((it.all(0).any(|it| it == 1) || it.all(1).any(|it| it == 0)).into())),
        "array_bool_and" => (1, |it| Some(it.all(0).all(|it| it == 1).into())),
        "array_bool_or" => (1, |it| Some(it.all(0).any(|it| it == 1).into())),
        "bool2int" => (1, |it| Some(it.one(0))),
        "int_abs" => (1, |it| Some(it.one(0).abs())),
        "int_plus" => (2, |it| Some(it.one(0) + it.one(1))),
        "int_times" => (2, |it| Some(it.one(0) * it.one(1))),
        "int_div" => (2, |it| it.one(0).checked_div(it.one(1))),
        "int_mod" => (2, |it| it.one(0).checked_rem(it.one(1))),
        "int_min" | "bool_and" => (2, |it| Some(it.one(0).min(it.one(1)))),
        "int_max" | "bool_or" => (2, |it| Some(it.one(0).max(it.one(1)))),
        "array_int_element" | "array_bool_element" | "array_var_int_element" | "array_var_bool_element" => {
            (2, |it| Some(number(it.lists[1].get(usize::try_from(it.one(0) - 1).ok()?)?, it.values)))
        }
        _ => return None,
    })
}

impl<'m> Equation<'m> {
    pub fn of(model: &'m Model<'_>, constraint: &Constraint<'_>) -> Option<Self> {
        let (name, mut arguments) = (constraint.name, model.lists(constraint));
        let (count, function) = function(name.trim_end_matches("_reif").trim_end_matches("_imp"))?;
        arguments.iter().copied().flatten().all(|it| matches!(it, Value::Int(_) | Value::Var(_))).then_some(())?;
        let result = match arguments.split_at_checked(count)?.1 {
            [] => Value::Int(1),
            [[result]] => *result,
            _ => return None,
        };
        arguments.truncate(count);
        Some(Equation { function, arguments, result, is_half: name.ends_with("_imp"), is_sum: name == "int_lin_eq" })
    }

    pub fn inputs(&self) -> impl Iterator<Item = Var> {
        self.arguments.iter().copied().flatten().filter_map(|it| it.var())
    }

    /// The terms that one evaluation visits.
    pub fn cost(&self) -> usize {
        2 + self.inputs().count()
    }

    pub fn value(&self, values: &[i64]) -> Option<i128> {
        (self.function)(&Arguments { lists: &self.arguments, values })
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        let result = number(&self.result, values);
        self.value(values).is_some_and(|it| it == result || self.is_half && result == 0)
    }

    /// For a sum: the value of one of its variables that would make it hold, if it divides.
    pub fn solved_for(&self, var: Var, values: &[i64]) -> Option<i128> {
        let arguments = Arguments { lists: &self.arguments, values };
        let factor: i128 =
            arguments.all(0).zip(self.arguments[1]).filter(|it| it.1.var() == Some(var)).map(|it| it.0).sum();
        Some(i128::from(values[var as usize]) - arguments.excess().checked_div(factor)?)
    }

    /// Whether a value of each other variable leaves this one at most one, or 0 as well.
    pub fn determines(&self, var: Var) -> bool {
        match self.inputs().filter(|it| *it == var).count() {
            0 => self.result.var() == Some(var),
            1 if self.is_sum => self.arguments[0]
                .iter()
                .zip(self.arguments[1])
                .any(|it| it.1.var() == Some(var) && *it.0 != Value::Int(0)),
            _ => false,
        }
    }
}
