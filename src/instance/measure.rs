//! Counts what a model holds, and writes its LP relaxation.

use serde::Serialize;

use super::Error;
use super::model::{Bounds, Domain, Interval, Model, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Size {
    /// Variables of any type. Another name for a variable or a constant is not one.
    pub variables: usize,
    /// Those declared `bool` or with the integer domain {0, 1}.
    pub binaries: usize,
    /// Constraints of any kind.
    pub rows: usize,
}

/// Linear FlatZinc with every variable continuous and without search annotations. Its optimum is the LP bound.
#[derive(Debug, Default)]
pub struct Relaxation {
    pub text: String,
    pub nonzeros: usize,
    /// `None` if there is no objective.
    pub is_maximum: Option<bool>,
}

impl Model<'_> {
    pub fn size(&self) -> Size {
        let own = || self.variables.iter().filter(|it| it.value.is_none());
        let binaries = own().filter(|it| matches!(it.domain, Domain::Bool | Domain::Int(Bounds::BINARY))).count();
        Size { variables: own().count(), binaries, rows: self.constraints.len() }
    }

    pub fn relaxation(&self) -> Result<Relaxation, Error> {
        let not_linear = |name: &str, text: &str| {
            let message = format!("this `{name}` is not linear, so there is no LP bound; flatten for CBC or HiGHS");
            Error::at(self.text, self.offset(text), message)
        };
        let shown = |value: &Value| match *value {
            Value::Var(var) => Some(self.variables[var as usize].name.to_owned()),
            _ => value.number().map(float),
        };
        let listed = |values: &[Value]| Some(values.iter().map(shown).collect::<Option<Vec<_>>>()?.join(","));
        let mut whole = Relaxation { is_maximum: self.solve.goal.map(|it| it.1), ..Relaxation::default() };
        for variable in &self.variables {
            let declared = variable.interval().and_then(|it| {
                let domain = if it == Interval::ALL {
                    "float".to_owned()
                } else {
                    format!("{}..{}", float(it.low), float(it.high))
                };
                let value = variable.value.map_or(Some(String::new()), |it| Some(format!(" = {}", shown(&it)?)))?;
                Some(format!(
                    "var {domain}: {}{}{value};\n",
                    variable.name,
                    if variable.output { " :: output_var" } else { "" }
                ))
            });
            whole.text += &declared.ok_or_else(|| not_linear("var", variable.text))?;
        }
        for constraint in &self.constraints {
            let row = self.linear(constraint).and_then(|it| {
                // A conversion is one column to a solver.
                whole.nonzeros += if constraint.name.contains('2') { 0 } else { it.factors.len() };
                let (factors, operands, constant) = (listed(it.factors)?, listed(it.operands)?, shown(&it.constant)?);
                Some(format!(
                    "constraint float_lin_{}([{factors}],[{operands}],{constant});\n",
                    if it.equality { "eq" } else { "le" }
                ))
            });
            whole.text += &row.ok_or_else(|| not_linear(constraint.name, constraint.text))?;
        }
        let goal = self.solve.goal.and_then(|(value, is_max)| {
            Some(format!("{} {}", if is_max { "maximize" } else { "minimize" }, shown(&value)?))
        });
        whole.text += &format!("solve {};\n", goal.as_deref().unwrap_or("satisfy"));
        self.others.first().map_or(Ok(whole), |other| Err(not_linear("item", other)))
    }
}

/// FlatZinc wants a point in each float.
pub(super) fn float(value: f64) -> String {
    format!("{value}{}", if value.fract() == 0.0 { ".0" } else { "" })
}
