//! Which value of a term each column belongs to. The model's arrays come through flattening in marker constraints.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::model::{Model, Value};
use super::program::{Column, Program, Row};

/// Its arguments are the array's name; the term, the first index and the size of each dimension; the term of the values;
/// and the elements. The term 0 is none.
pub const MARKER: &str = "semtype_array";
/// The annotation on the rows of a constraint that asks for its hull. Its argument is the same for all of them.
pub const HULL: &str = "semtype_hull";

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    name: String,
    /// The term, the first index and the size.
    dimensions: Vec<[i64; 3]>,
    values: i64,
    elements: Vec<Option<Column>>,
}

/// The 0/1 column for each value of an integer.
pub type Encoding = Vec<(i64, Column)>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tag {
    #[default]
    Unknown,
    Shared,
    Own {
        label: i64,
        /// Its place within the block, or that of the nearest seed.
        position: usize,
        /// The array that it comes from, if it is a seed.
        array: Option<usize>,
    },
}

impl Tag {
    pub fn label(self) -> Option<i64> {
        if let Tag::Own { label, .. } = self { Some(label) } else { None }
    }
}

/// The FlatZinc as a solver can read it.
pub fn without_marks(flatzinc: &[u8]) -> Vec<u8> {
    let marks = format!(r"(?m-u)^(constraint|predicate) {MARKER}\(.*\n|:: *{HULL}\([^)]*\)");
    regex::bytes::Regex::new(&marks).expect("a pattern").replace_all(flatzinc, b"").into_owned()
}

pub fn marks(model: &Model<'_>, columns: &[Column]) -> Option<Vec<Mark>> {
    let whole = |value: &Value| if let Value::Int(number) = value { Some(*number) } else { None };
    let mut marks = Vec::new();
    for constraint in model.constraints.iter().filter(|it| it.name == MARKER) {
        let [_, dimensions, values, elements] = model.arguments(constraint) else { return None };
        let dimensions =
            model.list(dimensions).iter().map(whole).collect::<Option<Vec<i64>>>()?.as_chunks::<3>().0.to_vec();
        let elements: Vec<_> = model.list(elements).iter().map(|it| Some(columns[it.var()? as usize])).collect();
        if dimensions.iter().map(|it| it[2]).product::<i64>() == elements.len() as i64 {
            let name = constraint.text.split('"').nth(1)?.to_owned();
            marks.push(Mark { name, dimensions, values: whole(model.list(values).first()?)?, elements });
        }
    }
    Some(marks)
}

pub fn all(marks: &[Mark]) -> BTreeSet<i64> {
    let terms = marks.iter().flat_map(|mark| mark.dimensions.iter().map(|it| it[0]).chain([mark.values]));
    terms.filter(|term| *term != 0).collect()
}

/// The elements whose values have a term.
pub fn valued(marks: &[Mark]) -> impl Iterator<Item = Column> {
    marks.iter().filter(|it| it.values != 0).flat_map(|it| it.elements.iter().flatten().copied())
}

/// Such as `x[2,3]` for an element, and `x[2]=5` for a column of its encoding.
pub fn names(program: &Program, marks: &[Mark]) -> BTreeMap<Column, String> {
    let mut names = BTreeMap::new();
    for mark in marks {
        for (at, column) in mark.elements.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?))) {
            let index = |(of, [_, first, size]): (usize, &[i64; 3])| {
                (first + at as i64 / mark.dimensions[of + 1..].iter().map(|it| it[2]).product::<i64>() % size)
                    .to_string()
            };
            let indices: Vec<String> = mark.dimensions.iter().enumerate().map(index).collect();
            names.entry(column).or_insert(format!("{}[{}]", mark.name, indices.join(",")));
        }
    }
    for (element, options) in encodings(program, names.keys().copied()) {
        let name = names[&element].clone();
        options.into_iter().for_each(|(value, option)| _ = names.entry(option).or_insert(format!("{name}={value}")));
    }
    names
}

/// For those of these columns that have one: `x = sum(v[k] * y[k])`, where one `y[k]` holds.
pub fn encodings(program: &Program, columns: impl Iterator<Item = Column>) -> BTreeMap<Column, Encoding> {
    let rows = program.occurrences();
    let is_choice: Vec<bool> = program.rows.iter().map(|it| program.is_choice(it)).collect();
    let encoding = |x: Column, row: &Row| {
        let (own, mut others) = (row.factor(x), row.terms.iter().map(|it| it.0).filter(|it| *it != x));
        (row.equality && own.abs() == 1.0 && program.is_exact(row)).then_some(())?;
        let mut choices =
            rows[others.next()? as usize].iter().filter(|at| is_choice[**at]).map(|at| &program.rows[*at]);
        let choice = choices.find(|it| it.factor(x) == 0.0 && others.clone().all(|other| it.factor(other) != 0.0))?;
        let options: Encoding =
            choice.terms.iter().map(|it| (((row.constant - row.factor(it.0)) * own) as i64, it.0)).collect();
        (options.iter().map(|it| it.0).collect::<BTreeSet<i64>>().len() == options.len()).then_some(options)
    };
    columns.filter_map(|x| Some((x, rows[x as usize].iter().find_map(|at| encoding(x, &program.rows[*at]))?))).collect()
}

/// The encodings of the elements whose values have this term.
pub fn of_values<'e>(
    marks: &[Mark],
    encodings: &'e BTreeMap<Column, Encoding>,
    term: i64,
) -> BTreeMap<Column, &'e Encoding> {
    let elements = marks.iter().filter(|it| it.values == term && it.dimensions.iter().all(|it| it[0] != term));
    elements.flat_map(|it| it.elements.iter().flatten()).filter_map(|x| Some((*x, encodings.get(x)?))).collect()
}

/// The labels that the arrays give. An array without the term is shared.
pub fn seeds(program: &Program, marks: &[Mark], encodings: &BTreeMap<Column, Encoding>, term: i64) -> Vec<Tag> {
    let mut tags = vec![Tag::Unknown; program.bounds.len()];
    let mut set = |column: Column, tag: Tag| {
        if tags[column as usize].label().is_none() {
            tags[column as usize] = tag;
        }
    };
    for (array, mark) in marks.iter().enumerate() {
        let own = |label: i64, position: usize| Tag::Own { label, position, array: Some(array) };
        let dimension = mark.dimensions.iter().position(|it| it[0] == term);
        let stride = dimension.map_or(1, |at| mark.dimensions[at + 1..].iter().map(|it| it[2] as usize).product());
        for (at, column) in mark.elements.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?))) {
            match dimension.map(|it| mark.dimensions[it]) {
                Some([_, first, size]) => {
                    let (outer, inner) = (at / stride, at % stride);
                    set(column, own(first + outer as i64 % size, outer / size as usize * stride + inner));
                }
                None => {
                    set(column, Tag::Shared);
                    let options = encodings.get(&column).filter(|_| mark.values == term);
                    options.into_iter().flatten().for_each(|&(value, option)| set(option, own(value, at)));
                }
            }
        }
    }
    tags
}

/// Gives each other column the label of the nearest seed, through rows that have one label. A short row is near.
/// A column that two labels reach at once is shared, and so is one that shared columns define.
pub fn spread(program: &Program, tags: &mut [Tag]) {
    let rows = program.occurrences();
    let mut shared: Vec<usize> = (0..tags.len()).filter(|it| tags[*it] == Tag::Shared).collect();
    let mut open: Vec<usize> = program.rows.iter().map(|it| it.terms.len()).collect();
    while let Some(column) = shared.pop() {
        for &at in &rows[column] {
            open[at] -= 1;
            let row = Some(&program.rows[at]).filter(|it| it.equality && open[at] == 1);
            if let Some(last) = row.and_then(|it| it.columns().find(|it| tags[*it] == Tag::Unknown)) {
                tags[last] = Tag::Shared;
                shared.push(last);
            }
        }
    }
    let (mut queue, mut is_queued) = (BinaryHeap::new(), vec![false; program.rows.len()]);
    let (mut reached, mut distance) = ((0..tags.len()).filter(|it| tags[*it].label().is_some()).collect::<Vec<_>>(), 0);
    loop {
        for at in reached.drain(..).flat_map(|column| &rows[column]) {
            if !std::mem::replace(&mut is_queued[*at], true) {
                queue.push(Reverse((distance + program.rows[*at].terms.len(), *at)));
            }
        }
        let Some(&Reverse((nearest, _))) = queue.peek() else { break };
        let mut offers = BTreeMap::new();
        while let Some(&Reverse((_, at))) = queue.peek().filter(|it| it.0.0 == nearest) {
            queue.pop();
            let mut labelled = program.rows[at].columns().map(|it| tags[it]).filter(|it| it.label().is_some());
            let Some(Tag::Own { label, position, .. }) = labelled.next() else { continue };
            if labelled.all(|it| it.label() == Some(label)) {
                for column in program.rows[at].columns().filter(|it| tags[*it] == Tag::Unknown) {
                    let offer = offers.entry(column).or_insert(Tag::Own { label, position, array: None });
                    *offer = if offer.label() == Some(label) { *offer } else { Tag::Shared };
                }
            }
        }
        for (column, tag) in offers {
            tags[column] = tag;
            reached.extend(tag.label().map(|_| column));
        }
        distance = nearest;
    }
}

/// For each term: the labels, and the rows of each label. Such a row may also have columns with no label.
pub fn blocks<'p>(program: &'p Program, marks: &'p [Mark]) -> impl Iterator<Item = (Vec<Tag>, Vec<Vec<usize>>)> + 'p {
    let encodings = encodings(program, valued(marks));
    all(marks).into_iter().map(move |term| {
        let (mut tags, mut blocks) = (seeds(program, marks, &encodings, term), BTreeMap::<i64, Vec<usize>>::new());
        spread(program, &mut tags);
        program.objective.iter().for_each(|it| tags[it.0 as usize] = Tag::Shared);
        for (at, row) in program.rows.iter().enumerate() {
            let mut labels = row.columns().filter_map(|it| tags[it].label());
            let label = labels.next().filter(|first| labels.all(|it| it == *first));
            label.into_iter().for_each(|label| blocks.entry(label).or_default().push(at));
        }
        (tags, blocks.into_values().collect())
    })
}
