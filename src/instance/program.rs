//! A whole model as a mixed-integer program. Variables that are other names for each other are one column.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::classes::root;
use super::lex::head;
use super::model::{Domain, Interval, Model, Value, annotations};
use super::terms::MARKER;

pub type Column = u32;

/// A row whose terms add up to less than this is exact in floats, and safe in 64 bits.
const EXACT: f64 = 1e14;
pub const TOLERANCE: f64 = 1e-6;

/// `sum of terms = constant`, or `<=`. It has each column once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub terms: Vec<(Column, f64)>,
    pub constant: f64,
    pub equality: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub bounds: Vec<Interval>,
    pub is_integer: Vec<bool>,
    pub rows: Vec<Row>,
    /// The constraint behind each row that was read.
    pub origins: Vec<usize>,
    /// And whether it is to be large.
    pub objective: Option<(Column, bool)>,
    /// Columns whose bounds follow from the row that defines them, with that row.
    pub implied: Vec<(Column, usize)>,
}

impl Row {
    pub fn new(terms: impl IntoIterator<Item = (Column, f64)>, constant: f64, equality: bool) -> Self {
        let mut sums = BTreeMap::new();
        terms.into_iter().for_each(|(column, factor)| *sums.entry(column).or_insert(0.0) += factor);
        Row { terms: sums.into_iter().filter(|it| it.1 != 0.0).collect(), constant, equality }
    }

    pub fn factor(&self, column: Column) -> f64 {
        self.terms.binary_search_by_key(&column, |it| it.0).map_or(0.0, |at| self.terms[at].1)
    }

    /// By how much a point breaks it.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let excess = self.terms.iter().map(|it| it.1 * point[it.0 as usize]).sum::<f64>() - self.constant;
        if self.equality { excess.abs() } else { excess }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + Clone {
        self.terms.iter().map(|it| it.0 as usize)
    }
}

/// The least and the greatest value of a sum, within these bounds.
pub fn range(terms: impl IntoIterator<Item = (Column, f64)>, bounds: impl Fn(Column) -> Interval) -> Interval {
    terms.into_iter().fold(Interval { low: 0.0, high: 0.0 }, |sum, (column, factor)| {
        let [a, b] = [bounds(column).low * factor, bounds(column).high * factor];
        Interval { low: sum.low + a.min(b), high: sum.high + a.max(b) }
    })
}

/// Whether an annotation of the solve item only guides the search.
fn is_advice(annotation: &str) -> bool {
    let name = head(annotation);
    name.ends_with("_search") || name.starts_with("warm_start") || name.starts_with("restart_")
}

impl Program {
    /// With the column of each variable. `None` unless all of the model is linear.
    pub fn read(model: &Model<'_>) -> Option<(Self, Vec<Column>)> {
        (model.others.is_empty() && model.sparse.is_empty() && annotations(model.solve.annotations).all(is_advice))
            .then_some(())?;
        let parents: Vec<Cell<u32>> = (0..model.variables.len() as u32).map(Cell::new).collect();
        let join = |a: u32, b: u32| parents[root(&parents, a) as usize].set(root(&parents, b));
        let mut linear = Vec::new();
        for (at, constraint) in model.constraints.iter().enumerate().filter(|it| it.1.name != MARKER) {
            match model.linear(constraint).filter(|_| constraint.is_plain())? {
                it if constraint.name.contains('2') && it.operands.iter().all(|it| it.var().is_some()) => {
                    join(it.operands[1].var()?, it.operands[0].var()?)
                }
                it => linear.push((at, it)),
            }
        }
        (0..)
            .zip(&model.variables)
            .for_each(|(var, it)| it.value.and_then(Value::var).into_iter().for_each(|other| join(var, other)));
        let (columns, mut program) = (numbered(&parents), Program::default());
        let count = columns.iter().max().map_or(0, |last| *last as usize + 1);
        (program.bounds, program.is_integer) = (vec![Interval::ALL; count], vec![false; count]);
        for (variable, column) in model.variables.iter().zip(&columns) {
            let (own, bounds) = (variable.interval()?, &mut program.bounds[*column as usize]);
            let [low, high] = match variable.value {
                None | Some(Value::Var(_)) => [own.low, own.high],
                Some(value) => [own.low.max(value.number()?), own.high.min(value.number()?)],
            };
            *bounds = Interval { low: bounds.low.max(low), high: bounds.high.min(high) };
            program.is_integer[*column as usize] |= !matches!(variable.domain, Domain::Float(_));
        }
        for (bounds, _) in program.bounds.iter_mut().zip(&program.is_integer).filter(|it| *it.1) {
            *bounds = Interval { low: bounds.low.ceil(), high: bounds.high.floor() };
        }
        program.bounds.iter().all(|it| it.low <= it.high).then_some(())?;
        for (at, it) in linear {
            let (mut terms, mut constant) = (Vec::new(), it.constant.number()?);
            for (factor, operand) in it.factors.iter().zip(it.operands) {
                match operand.var().map(|var| (columns[var as usize], program.bounds[columns[var as usize] as usize])) {
                    Some((column, bounds)) if bounds.low < bounds.high => terms.push((column, factor.number()?)),
                    fixed => constant -= factor.number()? * fixed.map(|it| it.1.low).or(operand.number())?,
                }
            }
            match Row::new(terms, constant, it.equality) {
                row if !row.terms.is_empty() => {
                    program.rows.push(row);
                    program.origins.push(at);
                }
                _ => (constant == 0.0 || constant > 0.0 && !it.equality).then_some(())?,
            }
        }
        if let Some((objective, is_maximum)) = model.solve.goal {
            program.objective = Some((columns[objective.var()? as usize], is_maximum));
        }
        Some((program, columns))
    }

    pub fn add_column(&mut self, bounds: Interval, is_integer: bool) -> Column {
        self.bounds.push(bounds);
        self.is_integer.push(is_integer);
        self.bounds.len() as Column - 1
    }

    pub fn is_flag(&self, column: usize) -> bool {
        self.is_integer[column] && self.bounds[column] == Interval::FLAG
    }

    /// Whether it has only integers, of a size that is safe.
    pub fn is_exact(&self, row: &Row) -> bool {
        let size = |&(column, factor): &(Column, f64)| {
            let Interval { low, high } = self.bounds[column as usize];
            let is_whole = self.is_integer[column as usize] && factor.fract() == 0.0;
            if is_whole { factor.abs() * low.abs().max(high.abs()) } else { f64::INFINITY }
        };
        row.constant.fract() == 0.0 && row.terms.iter().map(size).sum::<f64>() + row.constant.abs() < EXACT
    }

    /// Whether a point satisfies it, within a solver's tolerance if it has floats.
    pub fn holds(&self, row: &Row, point: &[f64]) -> bool {
        let size = || row.terms.iter().map(|it| (it.1 * point[it.0 as usize]).abs()).sum::<f64>();
        row.violation(point) <= if self.is_exact(row) { 0.0 } else { TOLERANCE + 1e-9 * size() }
    }

    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|it| it.terms.len()).sum()
    }

    /// Whether it says that exactly one of some 0/1 columns holds.
    pub fn is_choice(&self, row: &Row) -> bool {
        row.equality
            && row.constant.abs() == 1.0
            && row.terms.iter().all(|it| it.1 == row.constant && self.is_flag(it.0 as usize))
    }

    /// The rows of each column.
    pub fn occurrences(&self) -> Vec<Vec<usize>> {
        let mut rows = vec![Vec::new(); self.bounds.len()];
        self.rows.iter().enumerate().for_each(|(at, row)| row.columns().for_each(|column| rows[column].push(at)));
        rows
    }
}

/// Numbers the classes in the order of their first members.
fn numbered(parents: &[Cell<u32>]) -> Vec<Column> {
    let (mut numbers, mut next) = (vec![None; parents.len()], 0..);
    let number =
        |var: u32| *numbers[root(parents, var) as usize].get_or_insert_with(|| next.next().unwrap_or_default());
    (0..parents.len() as u32).map(number).collect()
}
