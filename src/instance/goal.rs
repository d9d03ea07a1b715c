//! The objective of a FlatZinc file, as a race needs it: shown in each solution, and compared with bounds.

use std::cmp::Ordering;

use super::lex::head;
use super::model::{Domain, Value, annotations};
use super::{Error, parse};

/// Solvers with 32-bit integers are safe up to here.
const SMALL: i64 = 500_000_000;

/// A value of the objective, with its sign such that less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Cost {
    pub value: f64,
    /// For an integer, which may have more digits than a float.
    exact: Option<i128>,
}

impl Cost {
    pub const WORST: Self = Self { value: f64::INFINITY, exact: None };

    fn whole(exact: i128) -> Self {
        Self { value: exact as f64, exact: Some(exact) }
    }

    /// Whether it is less by more than a solver's tolerances.
    pub fn is_clearly_below(self, other: Self) -> bool {
        match self.exact.zip(other.exact) {
            Some((own, other)) => own.cmp(&other) == Ordering::Less,
            None => self.value + 1e-5 * self.value.abs().max(1.0) < other.value,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Goal {
    /// A variable or a number.
    name: String,
    /// Whether the model's output does not need it.
    is_hidden: bool,
    is_integer: bool,
    pub is_maximum: bool,
}

/// FlatZinc whose solutions show the objective.
pub struct Watched {
    pub text: String,
    pub goal: Option<Goal>,
    pub has_floats: bool,
    /// Whether an integer has no bounds, or large ones.
    pub has_wide_integers: bool,
}

pub fn watch(text: &str) -> Result<Watched, Error> {
    let (model, mut text) = (parse(text)?, text.to_owned());
    let goal = match model.solve.goal {
        None => None,
        Some((Value::Var(var), is_maximum)) => {
            let variable = &model.variables[var as usize];
            let is_hidden = !annotations(variable.annotations).map(head).any(|it| it == "output_var");
            if is_hidden {
                text.insert_str(model.offset(variable.name) + variable.name.len(), " :: output_var");
            }
            Some(Goal { name: variable.name.to_owned(), is_hidden, is_integer: variable.is_integer(), is_maximum })
        }
        Some((value, is_maximum)) => {
            let name = value.number().unwrap_or_default().to_string();
            Some(Goal { name, is_hidden: false, is_integer: matches!(value, Value::Int(_)), is_maximum })
        }
    };
    let domains = || model.variables.iter().map(|it| it.domain);
    let has_floats = domains().any(|it| matches!(it, Domain::Float(_)));
    let has_wide_integers = domains().any(|it| matches!(it, Domain::Int(it) if it.low < -SMALL || it.high > SMALL));
    Ok(Watched { text, goal, has_floats, has_wide_integers })
}

impl Goal {
    fn is_fixed(&self) -> bool {
        !self.name.starts_with(|it: char| it.is_alphabetic() || it == '_')
    }

    fn cost(&self, number: &str) -> Option<Cost> {
        let sign: i8 = if self.is_maximum { -1 } else { 1 };
        match self.is_integer {
            true => Some(Cost::whole(i128::from(sign) * number.parse::<i128>().ok()?)),
            false => Some(Cost { value: f64::from(sign) * number.parse::<f64>().ok()?, exact: None }),
        }
    }

    /// The cost of a solution in FlatZinc's form, and its assignments as the model's output expects them.
    pub fn read(&self, assignments: &str) -> (Cost, String) {
        let (mut cost, mut kept) = (self.cost(&self.name).filter(|_| self.is_fixed()), String::new());
        for assignment in assignments.split_inclusive(';') {
            let value = assignment.split_once('=').filter(|(name, _)| name.trim() == self.name).map(|it| it.1);
            cost = cost.or(value.and_then(|it| self.cost(it.trim_end_matches(';').trim())));
            kept += if value.is_some() && self.is_hidden { "" } else { assignment };
        }
        (cost.unwrap_or(Cost::WORST), kept.trim_start().to_owned())
    }

    /// The least cost that a solver's bound on the objective leaves.
    pub fn least(&self, bound: &str) -> Option<Cost> {
        let value = bound.parse::<f64>().ok().filter(|it| it.abs() < 1e9)? * if self.is_maximum { -1.0 } else { 1.0 };
        let rounded = || Cost::whole((value - 1e-3 - 1e-6 * value.abs()).ceil() as i128);
        Some(if self.is_integer { rounded() } else { Cost { value, exact: None } })
    }
}
