//! Maps solutions back, after a pass that has given the solver other variables or fewer rows.

use super::lex::head;
use super::measure::float;
use super::model::{Model, Value, annotations};
use super::program::{Column, Program};

/// The two arrays in which a solution shows the columns that the way back needs.
pub const PRINTED: [&str; 2] = ["semtype_integers", "semtype_floats"];

/// What a solution prints for one variable or array.
pub struct Output {
    name: String,
    opening: String,
    /// Each is a column, or a number.
    elements: Vec<Result<Column, f64>>,
    show: fn(f64) -> String,
    closing: &'static str,
}

pub fn outputs(model: &Model<'_>, columns: &[Column]) -> Option<Vec<Output>> {
    let show = |declaration: &str| -> fn(f64) -> String {
        match declaration.split(':').next().unwrap_or_default() {
            kind if kind.contains("bool") => |it| (it != 0.0).to_string(),
            kind if kind.contains("float") || kind.replace("..", "").contains('.') => float,
            _ => |it| (it as i64).to_string(),
        }
    };
    let element = |value: &Value| value.var().map(|it| Ok(columns[it as usize])).or(value.number().map(Err));
    let mut all = Vec::new();
    for (variable, column) in model.variables.iter().zip(columns).filter(|it| it.0.output) {
        all.push(Output {
            name: variable.name.to_owned(),
            opening: String::new(),
            elements: vec![Ok(*column)],
            show: show(variable.text),
            closing: ";\n",
        });
    }
    for array in &model.arrays {
        let Some(annotation) = annotations(array.annotations).find(|it| head(it).starts_with("output_")) else {
            continue;
        };
        let sets = annotation.strip_prefix("output_array([")?.strip_suffix("])")?;
        let opening = format!("array{}d({sets},[", sets.split(',').count());
        let elements = model.list(&array.elements).iter().map(element).collect::<Option<_>>()?;
        all.push(Output { name: array.name.to_owned(), opening, elements, show: show(array.text), closing: "]);\n" });
    }
    Some(all)
}

impl Output {
    pub fn columns(&self) -> impl Iterator<Item = Column> {
        self.elements.iter().flatten().copied()
    }
}

/// The declarations of the [`PRINTED`] arrays. `name` gets each column, and whether it is an integer.
pub fn printing(printed: &[Vec<Column>; 2], mut name: impl FnMut(Column, bool) -> String) -> String {
    let arrays = PRINTED.iter().zip(["int", "float"]).zip(printed).filter(|it| !it.1.is_empty());
    let declaration = |((array, kind), columns): ((&&str, &str), &Vec<Column>)| {
        let (names, size) = (Vec::from_iter(columns.iter().map(|it| name(*it, kind == "int"))), columns.len());
        format!("array [1..{size}] of var {kind}: {array} :: output_array([1..{size}]) = [{}];\n", names.join(","))
    };
    arrays.map(declaration).collect()
}

/// From the values that the solver has shown to those of the original, or `None` if they break one of its rows.
pub type Way = Box<dyn Fn(Vec<Option<f64>>) -> Option<Vec<f64>> + Send + Sync>;

pub struct Restorer {
    /// Those that it prints anew.
    outputs: Vec<Output>,
    printed: [Vec<Column>; 2],
    columns: usize,
    objective: Option<(Column, bool)>,
    way: Way,
}

impl Restorer {
    /// `program` is the one that the solver gets.
    pub(super) fn new(program: &Program, printed: [Vec<Column>; 2], outputs: Vec<Output>, way: Way) -> Self {
        Restorer { outputs, printed, columns: program.bounds.len(), objective: program.objective, way }
    }

    /// The assignments of the original FlatZinc for those of the new one, and their objective such that less is better.
    pub fn restore(&self, assignments: &str) -> Option<(String, Option<f64>)> {
        let (mut values, mut text) = (vec![None; self.columns], String::new());
        for (name, value) in assignments.split(';').filter_map(|it| it.split_once('=')) {
            if let Some(at) = PRINTED.iter().position(|it| *it == name.trim()) {
                let numbers = value.rsplit_once('[')?.1.split_once(']')?.0.split(',').map(|it| it.trim().parse().ok());
                self.printed[at].iter().zip(numbers).for_each(|(column, number)| values[*column as usize] = number);
            } else if self.outputs.iter().all(|it| it.name != name.trim()) {
                text += &format!("{name}={value};\n");
            }
        }
        let point = (self.way)(values)?;
        for Output { name, opening, elements, show, closing } in &self.outputs {
            let shown = elements.iter().map(|it| show(it.map_or_else(|number| number, |it| point[it as usize])));
            text += &format!("{name} = {opening}{}{closing}", shown.collect::<Vec<_>>().join(","));
        }
        Some((text, self.objective.map(|(it, is_maximum)| point[it as usize] * if is_maximum { -1.0 } else { 1.0 })))
    }
}
