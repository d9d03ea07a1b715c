//! The linear rows of a file over floats and integers alike. What is not linear is left out, which only relaxes it.

use rustc_hash::FxHashMap;

use super::loose::Mentions;
use crate::flatzinc::Identified;
use crate::flatzinc::items::{self, Call, Shape, annotations};
use crate::flatzinc::lex::{Token, head, split};
use crate::flatzinc::model::{Bounds, is_remark};
use crate::flatzinc::rows::Var;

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
    /// Where its item starts, if it is a row of floats with no annotation, which may be rewritten.
    pub item: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

#[derive(Debug, Default)]
pub struct Program {
    pub bounds: Vec<Interval>,
    pub is_integer: Vec<bool>,
    /// For an integer, a float that the file makes equal to it.
    pub copies: FxHashMap<Column, Var>,
    pub rows: Vec<Row>,
    /// See [`Mentions::loose`].
    pub loose: FxHashMap<Column, Vec<usize>>,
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

impl Interval {
    pub const FLAG: Self = Self { low: 0.0, high: 1.0 };
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Whether a domain is one range with two ends.
    pub fn is_finite(domain: &str) -> bool {
        Self::of_floats(domain).is_some_and(|it| it.low <= it.high && it.low.abs().max(it.high.abs()) < 1e15)
    }

    fn of_floats(domain: &str) -> Option<Self> {
        let (low, high) = domain.split_once("..")?;
        Some(Self { low: low.trim().parse().ok()?, high: high.trim().parse().ok()? })
    }
}

struct Reader<'r, 'a> {
    pass: &'r Identified<'a>,
    program: Program,
    columns: Vec<Column>,
    values: FxHashMap<&'a str, &'a str>,
}

impl<'a> Reader<'_, 'a> {
    fn list(&self, argument: &'a str) -> Option<Vec<&'a str>> {
        let text = self.values.get(argument).copied().unwrap_or(argument);
        Some(split(text.trim().strip_prefix('[')?.strip_suffix(']')?, Token::Mark(',')).collect())
    }

    /// Its terms are variables until all float copies are known.
    fn row(&self, factors: &[&str], operands: &[&str], constant: &str, equality: bool) -> Option<Row> {
        let number = |text: &str| text.parse::<f64>().ok().filter(|it| it.abs() < 1e15);
        let mut row = Row { constant: number(constant)?, equality, ..Row::default() };
        for (factor, operand) in factors.iter().zip(operands) {
            match self.pass.model.symbols.variable(operand) {
                Some(var) => row.terms.push((var, number(factor)?)),
                None => row.constant -= number(factor)? * number(operand)?,
            }
        }
        (factors.len() == operands.len()).then_some(row)
    }

    fn constraint(&mut self, call: Call<'a>) -> Option<Row> {
        annotations(call.annotations).all(|it| is_remark(head(it)) || head(it) == "defines_var").then_some(())?;
        match call.name {
            "float_lin_eq" | "float_lin_le" => {
                let [factors, operands, constant] = call.arguments()?;
                self.row(&self.list(factors)?, &self.list(operands)?, constant, call.name.ends_with("eq"))
            }
            "float_eq" | "float_le" => self.row(&["1", "-1"], &call.arguments::<2>()?, "0", call.name.ends_with("eq")),
            "int2float" => {
                let pair = call.arguments::<2>()?;
                let [integer, float] = pair.map(|name| self.pass.model.symbols.variable(name));
                match integer.zip(float).filter(|&(_, float)| self.columns[float as usize] == float) {
                    Some((integer, float))
                        if self.program.is_integer[integer as usize] && !self.program.is_integer[float as usize] =>
                    {
                        self.columns[float as usize] = self.columns[integer as usize];
                        self.program.copies.insert(self.columns[integer as usize], float);
                        None
                    }
                    _ => self.row(&["1", "-1"], &pair, "0", true),
                }
            }
            _ => None,
        }
    }
}

/// `None` if the file has no objective.
pub fn read(pass: &Identified<'_>) -> Option<Program> {
    let (model, classes) = (&pass.model, &pass.classes);
    let interval = |bounds: Bounds| match bounds == Bounds::NONE {
        true => Interval::ALL,
        false => Interval { low: bounds.low as f64, high: bounds.high as f64 },
    };
    let all = 0..model.variables.len() as Var;
    let program = Program {
        bounds: all.clone().map(|var| interval(classes.bounds(var))).collect(),
        is_integer: model.variables.iter().map(|it| it.integer).collect(),
        ..Program::default()
    };
    let mut reader =
        Reader { pass, program, columns: all.map(|var| classes.root(var)).collect(), values: FxHashMap::default() };
    let (mut rows, mut objective) = (Vec::new(), None);
    let mut mentions = model.text.contains("float_lin_eq").then(Mentions::default);
    items::for_each(model.text, |item| {
        let mut is_plain = false;
        match item.shape {
            Shape::Declaration(declaration) => match declaration.domain().zip(model.symbols.variable(declaration.name))
            {
                Some((domain, var)) => {
                    if !model.variables[var as usize].integer {
                        reader.program.bounds[var as usize] = Interval::of_floats(domain).unwrap_or(Interval::ALL);
                    }
                    // An alias and its target are one column to a solver, which a row may not hold twice.
                    match declaration.value.map(|value| (value, model.symbols.variable(value))) {
                        Some((_, Some(target))) => reader.columns[var as usize] = reader.columns[target as usize],
                        Some((value, None)) => rows.extend(reader.row(&["1"], &[declaration.name], value, true)),
                        None => {}
                    }
                }
                None => reader.values.extend(declaration.value.map(|value| (declaration.name, value))),
            },
            Shape::Constraint(call) => {
                let row = reader.constraint(call);
                is_plain = row.is_some() && call.name.starts_with("float_") && call.annotations.trim().is_empty();
                rows.extend(row.map(|row| Row { item: is_plain.then_some(item.start), ..row }));
            }
            Shape::Solve { goal, .. } => {
                let var = goal.split_whitespace().nth(1).and_then(|name| model.symbols.variable(name));
                objective = var.map(|var| (var, if head(goal) == "maximize" { -1.0 } else { 1.0 }));
            }
            Shape::Other => {}
        }
        mentions.iter_mut().filter(|_| !is_plain).for_each(|it| it.add(item));
        Ok(())
    })
    .ok()?;
    let Reader { mut program, columns, .. } = reader;
    program.loose = mentions.map(|it| it.loose(&model.symbols)).unwrap_or_default();
    // A copy's own bounds may be the narrower.
    for (var, &column) in columns.iter().enumerate().filter(|&(var, _)| !model.variables[var].integer) {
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
    program.objective = objective.map(|(var, sign)| (columns[var as usize], sign))?;
    Some(program)
}
