//! Writes FlatZinc again with more columns and rows, or without some rows. All else keeps its text and its name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::measure::float;
use super::model::{Domain, Interval, Model};
use super::program::{Column, Program, Row};
use super::restore::{Output, outputs, printing};

/// A linear model, and what a pass changes in it.
pub struct Extension<'m> {
    pub model: &'m Model<'m>,
    /// New columns go here. Its rows stay those of the model.
    pub program: Program,
    /// The column of each variable.
    pub columns: Vec<Column>,
    pub added: Vec<Row>,
    /// Rows of the program.
    pub dropped: FxHashSet<usize>,
    /// The integers and the floats that each solution must show.
    pub printed: [Vec<Column>; 2],
}

/// The variable that stands for a column as an integer, or as a float.
struct Names<'e> {
    program: &'e Program,
    /// No name of an earlier pass has a number from here on.
    first: usize,
    known: FxHashMap<(Column, bool), String>,
    declarations: String,
    links: String,
}

impl Names<'_> {
    fn of(&mut self, column: Column, is_integer: bool) -> String {
        if let Some(name) = self.known.get(&(column, is_integer)) {
            return name.clone();
        }
        let source = (!is_integer && self.program.is_integer[column as usize]).then(|| self.of(column, true));
        let (name, Interval { low, high }) = (format!("semtype_x{}", self.first), self.program.bounds[column as usize]);
        let domain = match () {
            _ if is_integer => format!("{low}..{high}"),
            _ if low.is_finite() && high.is_finite() => format!("{}..{}", float(low), float(high)),
            _ => "float".to_owned(),
        };
        let defined = if source.is_some() { " :: is_defined_var" } else { "" };
        self.declarations += &format!("var {domain}: {name} :: var_is_introduced{defined};\n");
        self.links.extend(source.map(|it| format!("constraint int2float({it},{name}) :: defines_var({name});\n")));
        self.first += 1;
        self.known.insert((column, is_integer), name.clone());
        name
    }
}

impl<'m> Extension<'m> {
    /// `None` unless all of the model is linear.
    pub fn new(model: &'m Model<'m>) -> Option<Self> {
        let ((program, columns), (added, dropped, printed)) = (Program::read(model)?, Default::default());
        // No row can name a Boolean. The linear library leaves some that nothing uses, as for a `circuit`.
        let (mut uses, outputs) = (vec![0; program.bounds.len()], outputs(model, &columns)?);
        let named = columns.iter().copied().chain(outputs.iter().flat_map(Output::columns)).map(|it| it as usize);
        named.chain(program.rows.iter().flat_map(Row::columns)).for_each(|it| uses[it] += 1);
        let is_idle = |column: &Column| uses[*column as usize] == 1;
        model.variables.iter().zip(&columns).all(|it| it.0.domain != Domain::Bool || is_idle(it.1)).then_some(())?;
        Some(Extension { model, program, columns, added, dropped, printed })
    }

    /// A new continuous column.
    pub fn amount(&mut self, low: f64, high: f64) -> Column {
        self.program.add_column(Interval { low, high }, false)
    }

    pub fn add(&mut self, terms: impl IntoIterator<Item = (Column, f64)>, constant: f64, equality: bool) {
        self.added.push(Row::new(terms, constant, equality));
    }

    /// Whether each column is one of the model's own variables.
    pub fn is_declared(&self) -> Vec<bool> {
        let mut is_declared = vec![false; self.program.bounds.len()];
        let own = self.model.variables.iter().zip(&self.columns).filter(|it| !it.0.introduced);
        own.for_each(|it| is_declared[*it.1 as usize] = true);
        is_declared
    }

    pub fn flatzinc(&self) -> String {
        let Extension { model, program, .. } = self;
        let numbers = model.variables.iter().filter_map(|it| it.name.strip_prefix("semtype_x")?.parse::<usize>().ok());
        let (first, (known, declarations, links)) = (numbers.max().map_or(0, |last| last + 1), Default::default());
        let mut names = Names { program, first, known, declarations, links };
        for (variable, column) in model.variables.iter().zip(&self.columns) {
            names.known.entry((*column, variable.is_integer())).or_insert(variable.name.to_owned());
        }
        let rows: String = self.added.iter().map(|row| written(row, program, |it, kind| names.of(it, kind))).collect();
        let arrays = printing(&self.printed, |column, is_integer| names.of(column, is_integer));
        let mut from = model.offset(model.constraints.first().map_or(model.solve.text, |it| it.text));
        let mut text = [&model.text[..from], &names.declarations, &arrays].concat();
        let mut cuts: Vec<&str> = self.dropped.iter().map(|it| model.constraints[program.origins[*it]].text).collect();
        cuts.sort_by_key(|it| model.offset(it));
        for cut in cuts {
            text += &model.text[std::mem::replace(&mut from, model.offset(cut) + cut.len())..model.offset(cut)];
        }
        let solve = model.offset(model.solve.text);
        [&text, &model.text[from..solve], &names.links, &rows, &model.text[solve..]].concat()
    }
}

/// Whether a row can be written on integers.
pub fn is_whole(row: &Row, program: &Program) -> bool {
    row.constant.fract() == 0.0 && row.terms.iter().all(|it| it.1.fract() == 0.0 && program.is_integer[it.0 as usize])
}

/// A row as a constraint. `name` gets each column, and whether it is wanted as an integer.
pub fn written(row: &Row, program: &Program, mut name: impl FnMut(Column, bool) -> String) -> String {
    if row.terms.is_empty() {
        let holds = row.constant == 0.0 || row.constant > 0.0 && !row.equality;
        return if holds { "" } else { "constraint int_le(1,0);\n" }.to_owned();
    }
    let is_whole = is_whole(row, program);
    let number = |value: f64| if is_whole { (value + 0.0).to_string() } else { float(value) };
    let (factors, names): (Vec<String>, Vec<String>) =
        row.terms.iter().map(|it| (number(it.1), name(it.0, is_whole))).unzip();
    let (kind, sense) = (if is_whole { "int" } else { "float" }, if row.equality { "eq" } else { "le" });
    format!("constraint {kind}_lin_{sense}([{}],[{}],{});\n", factors.join(","), names.join(","), number(row.constant))
}
