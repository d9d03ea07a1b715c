//! The linear rows of a file over floats and integers alike. What is not linear is left out, which only relaxes it.

use rustc_hash::FxHashMap;

use super::loose::loose;
use crate::instance::Instance;
pub use crate::instance::model::Interval;
use crate::instance::model::{Domain, Item, Linear, Value};
use crate::instance::rows::Var;

/// A column is named by the first variable of its class. A float copy of an integer is that integer's column.
pub type Column = u32;

/// `sum of terms = constant`, or `<=`.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub terms: Vec<(Column, f64)>,
    pub constant: f64,
    pub equality: bool,
    /// Its index among the integer rows, if it is one.
    pub source: Option<usize>,
    /// Its item, if it is a row of floats with no annotation, which may be rewritten.
    pub item: Option<Item>,
}

#[derive(Debug, Default)]
pub struct Program {
    pub bounds: Vec<Interval>,
    pub is_integer: Vec<bool>,
    /// For an integer, a float that the file makes equal to it.
    pub copies: FxHashMap<Column, Var>,
    pub rows: Vec<Row>,
    /// See [`loose`].
    pub loose: FxHashMap<Column, Vec<Item>>,
    /// The column to minimise, and its sign.
    pub objective: (Column, f64),
}

impl Program {
    /// Whether it is a 0/1 column.
    pub fn is_flag(&self, column: Column) -> bool {
        self.is_flag_within(&self.bounds, column)
    }

    /// The same under narrower bounds.
    pub fn is_flag_within(&self, bounds: &[Interval], column: Column) -> bool {
        self.is_integer[column as usize] && bounds[column as usize] == Interval::FLAG
    }

    /// The variable that stands for a column in a row of floats.
    pub fn float(&self, column: Column) -> Var {
        self.copies.get(&column).copied().unwrap_or(column)
    }
}

impl Row {
    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, factor)| factor * point[column as usize]).sum()
    }

    /// Leaves each column once, and none with the factor 0.
    pub fn tidy(&mut self) {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, first| {
            first.1 += if first.0 == later.0 { later.1 } else { 0.0 };
            first.0 == later.0
        });
        self.terms.retain(|term| term.1 != 0.0);
    }
}

/// Its terms are variables until all float copies are known.
fn row(linear: &Linear<'_>) -> Option<Row> {
    let number = |value: &Value| value.number().filter(|it| it.abs() < 1e15);
    let mut row = Row { constant: number(&linear.constant)?, equality: linear.equality, ..Row::default() };
    for (factor, operand) in linear.factors.iter().zip(linear.operands) {
        match operand.var() {
            Some(var) => row.terms.push((var, number(factor)?)),
            None => row.constant -= number(factor)? * number(operand)?,
        }
    }
    Some(row)
}

/// `None` if the file has no objective.
pub fn read(pass: &Instance<'_>) -> Option<Program> {
    let (model, classes, mut program, mut rows) = (&pass.model, &pass.classes, Program::default(), Vec::new());
    let (objective, is_maximum) = model.solve.goal?;
    let mut columns: Vec<Column> = (0..model.variables.len() as Var).map(|var| classes.root(var)).collect();
    for (var, variable) in (0..).zip(&model.variables) {
        program.is_integer.push(variable.is_integer());
        program.bounds.push(if let Domain::Float(interval) = variable.domain {
            interval
        } else {
            classes.bounds(var).into()
        });
        match variable.value {
            // An alias and its target are one column to a solver, which a row may not hold twice.
            Some(Value::Var(target)) => columns[var as usize] = columns[target as usize],
            Some(constant) => rows.extend(row(&Linear {
                factors: &[Value::Int(1)],
                operands: &[Value::Var(var)],
                constant,
                equality: true,
            })),
            None => {}
        }
    }
    for (at, constraint) in (0..).zip(&model.constraints).filter(|it| it.1.name.contains("float") && it.1.is_plain()) {
        let Some(linear) = model.linear(constraint) else { continue };
        if let ("int2float", &[Value::Var(integer), Value::Var(float)]) = (constraint.name, linear.operands)
            && columns[float as usize] == float
            && program.is_integer[integer as usize]
            && !program.is_integer[float as usize]
        {
            columns[float as usize] = columns[integer as usize];
            program.copies.insert(columns[integer as usize], float);
        } else {
            let is_plain = constraint.name.starts_with("float_") && constraint.annotations.is_empty();
            rows.extend(row(&linear).map(|row| Row { item: is_plain.then_some(Item::Constraint(at)), ..row }));
        }
    }
    if model.constraints.iter().any(|it| it.name == "float_lin_eq") {
        program.loose = loose(model, rows.iter().filter_map(|row| row.item).collect());
    }
    // A copy's own bounds may be the narrower.
    for (var, &column) in columns.iter().enumerate().filter(|&(var, _)| !model.variables[var].is_integer()) {
        let (own, whole) = (program.bounds[var], program.bounds[column as usize]);
        let ends = [(own.high < whole.high, 1.0, own.high), (own.low > whole.low, -1.0, -own.low)];
        let narrower = ends.into_iter().filter(|end| end.0);
        rows.extend(narrower.map(|(_, factor, constant)| Row {
            terms: vec![(column, factor)],
            constant,
            ..Row::default()
        }));
    }
    for (index, row) in pass.rows.live() {
        let terms = pass.rows.terms(index).iter().map(|it| (it.var, it.factor as f64)).collect();
        program.rows.push(Row {
            terms,
            constant: row.constant as f64,
            equality: row.equality,
            source: Some(index),
            item: None,
        });
    }
    program.rows.extend(rows);
    for row in &mut program.rows {
        row.terms.iter_mut().for_each(|term| term.0 = columns[term.0 as usize]);
        let named: Vec<Column> = row.terms.iter().filter(|_| row.item.is_some()).map(|term| term.0).collect();
        row.tidy();
        // The file's row would still name a float that has cancelled.
        if row.terms.len() < named.len() {
            named.iter().for_each(|column| _ = program.loose.remove(column));
        }
    }
    program.objective = (columns[objective.var()? as usize], if is_maximum { -1.0 } else { 1.0 });
    Some(program)
}
