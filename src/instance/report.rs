//! Tells `explain` the type of each introduced variable and what became of it. Types are read from the rows as
//! MiniZinc wrote them; the counts come from the classes that the output is written from.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::choices::{Choice, Choices};
use super::classes::Classes;
use super::definitions::{self, Aim};
use super::model::Model;
use super::rows::{Fate, Rows, Term, Var};
use super::symbols::{serial, unquoted};
use super::{Instance, affine, linear, tidy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Whether a variable of the user's has some value.
    Value,
    /// The same, for a variable that has an encoding already.
    SecondEncoding,
    /// `a * x + b`.
    AffineImage,
    /// Whether such an image has some value.
    ImageValue,
    /// `table[x]`.
    Function,
    /// Whether such a function has some value.
    FunctionValue,
    /// A value that an element constraint makes one with a value of another variable.
    ElementView,
    /// An integer variable as a float.
    FloatCopy,
    /// Whether a variable lies in one of several ranges.
    Range,
    /// Whether a linear comparison holds.
    Comparison,
    /// `and` or `or`.
    Connective,
    /// It implies a comparison, and is free where that holds.
    HalfReified,
    /// `max`, `min` or `abs`.
    Extreme,
    /// An element, or a product that is one of several linear forms.
    Selected,
    /// Made for a formulation of the rewrite.
    Auxiliary,
    Untyped,
}

/// Where a variable comes from.
#[derive(Clone, Debug)]
pub enum Provenance {
    /// It is an element of this array of the user's.
    Element(String),
    /// A formulation, in words.
    Formulation(String),
    /// A line of the user's, in words.
    Line(String),
}

/// What is known about the variables that the FlatZinc does not say.
#[derive(Debug, Default)]
pub struct Hints {
    /// For a user's variable or array, its predicate with terms, such as `assign(row, column)`. A variable that it
    /// lacks is its own predicate.
    pub predicates: BTreeMap<String, String>,
    /// By the name in the FlatZinc.
    pub provenance: FxHashMap<String, Provenance>,
    /// How the names start that the rewrite makes up.
    pub generated: Option<&'static str>,
}

/// The introduced variables of one type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Introduced {
    pub kind: Kind,
    /// The user's variable or array that the type comes from.
    pub of: Option<String>,
    /// The type in words.
    pub label: String,
    pub variables: usize,
    /// How many of them were merged into another variable.
    pub merged: usize,
    /// How many of them were fixed.
    pub fixed: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Report {
    pub introduced: Vec<Introduced>,
    /// All variables merged into another, the user's too.
    pub merged: usize,
    pub fixed: usize,
    pub rows_dropped: usize,
    /// All new rows, and those of them that probing made: bounds under each option, and old rows that are lifted.
    pub rows_added: usize,
    pub rows_bounding: usize,
    pub rows_lifted: usize,
    /// Whether the pass proved that there is no solution. Nothing is merged, fixed or dropped then.
    pub infeasible: bool,
}

/// A user's variable (`kind` is `None`) or the type of an introduced one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Type<'a> {
    kind: Option<Kind>,
    of: &'a str,
    array: bool,
}

impl Type<'_> {
    fn with(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }
}

type Types<'a> = Vec<Option<Type<'a>>>;

/// A constraint other than a row that defines the second variable from the first.
type Definition<'a> = (&'a str, [Var; 2]);

/// The user's variables, each under its own name or that of its array, and the definitions.
fn declared<'a>(model: &Model<'a>, hints: &'a Hints) -> (Types<'a>, Vec<Definition<'a>>) {
    let is_made_up =
        |name: &str| serial(name).is_some() || hints.generated.is_some_and(|start| name.starts_with(start));
    let own = |name: &'a str, array: bool| (!is_made_up(name)).then(|| Type { kind: None, of: unquoted(name), array });
    let hinted = |name: &'a str| match hints.provenance.get(name) {
        Some(Provenance::Element(array)) => own(array, true),
        _ => own(name, false),
    };
    let mut types: Types<'a> = model.variables.iter().map(|variable| hinted(variable.name)).collect();
    for array in model.arrays.iter().filter(|it| it.is_var) {
        for var in model.list(&array.elements).iter().filter_map(|it| it.var()) {
            types[var as usize] = types[var as usize].or(own(array.name, true));
        }
    }
    let defining =
        model.constraints.iter().filter(|it| ["int2float", "int_eq_reif", "int_eq_imp", "bool2int"].contains(&it.name));
    (types, defining.filter_map(|it| Some((it.name, model.scope(it).collect::<Vec<_>>().try_into().ok()?))).collect())
}

/// An equation between the options of a choice and one other variable, or the options of one other choice.
struct Encoding {
    choice: Choice,
    /// That variable, or one of those options.
    subject: Var,
    /// Whether the row is `subject = sum(value * option)`, with no factor or offset.
    direct: bool,
}

fn encodings(rows: &Rows, choices: &Choices<'_>) -> Vec<Encoding> {
    let mut found: Vec<Encoding> = Vec::new();
    for (index, row) in rows.live().filter(|&(index, row)| row.equality && !choices.contains(index)) {
        let terms = rows.terms(index);
        let mut candidates: Vec<Choice> = Vec::new();
        for term in terms.first().into_iter().chain(terms.last()) {
            candidates.extend(choices.places(term.var).iter().take(4).map(|place| place.choice));
        }
        for &choice in &candidates {
            let rest: Vec<&Term> = terms.iter().filter(|term| choices.position(term.var, choice).is_none()).collect();
            let within = |other: &Choice| rest.iter().all(|term| choices.position(term.var, *other).is_some());
            if rest.len() == 1 || (!rest.is_empty() && candidates.iter().any(within)) {
                let direct: bool = row.constant == 0 && (rest.len() > 1 || rest[0].factor.abs() == 1);
                found.push(Encoding { choice, subject: rest[0].var, direct });
            }
        }
    }
    found
}

/// Spreads types from the user's variables along the rows that define other variables from them.
fn spread<'a>(types: &mut Types<'a>, rows: &Rows, classes: &Classes) {
    let choices = Choices::exactly_one(rows, classes);
    let mut pending = encodings(rows, &choices);
    let mut encoded = vec![false; types.len()];
    let first_option = |encoding: &Encoding| choices.options(encoding.choice)[0].var as usize;
    for encoding in pending.iter().filter(|encoding| types[first_option(encoding)].is_some()) {
        encoded[encoding.subject as usize] = true;
    }
    // Each round follows one more table; models nest few.
    for _ in 0..16 {
        affine::for_each_family(rows, types.len(), |family| {
            if let Some(origin) = family.iter().find_map(|&(_, var)| types[var as usize]) {
                let kind = origin.kind.filter(|&kind| kind == Kind::Function).unwrap_or(Kind::AffineImage);
                for &(_, var) in family.iter().filter(|&&(_, var)| choices.places(var).is_empty()) {
                    types[var as usize].get_or_insert(origin.with(kind));
                }
            }
        });
        let before = pending.len();
        pending.retain(|encoding| {
            let (subject, options) = (encoding.subject as usize, choices.options(encoding.choice));
            let is_option = !choices.places(encoding.subject).is_empty();
            if let Some(origin) = types[subject] {
                let fresh = options.iter().any(|option| types[option.var as usize].is_none());
                let kind = match origin.kind {
                    Some(Kind::Function | Kind::FunctionValue) => Kind::FunctionValue,
                    Some(Kind::AffineImage | Kind::ImageValue) => Kind::ImageValue,
                    _ if !encoding.direct => Kind::ImageValue,
                    _ if is_option || encoded[subject] => Kind::SecondEncoding,
                    _ => Kind::Value,
                };
                encoded[subject] |= fresh && kind == Kind::Value;
                options.iter().for_each(|option| _ = types[option.var as usize].get_or_insert(origin.with(kind)));
            } else if let Some(origin) = types[first_option(encoding)] {
                if !is_option {
                    types[subject] = Some(origin.with(Kind::Function));
                }
            } else {
                return true;
            }
            false
        });
        if pending.len() == before {
            break;
        }
    }
}

fn label(kind: Kind, origin: Type<'_>, hints: &Hints) -> String {
    let of = origin.of;
    let own = || format!("{of}({}value)", if origin.array { "index, " } else { "" });
    let predicate = hints.predicates.get(of).cloned().unwrap_or_else(own);
    match kind {
        Kind::Value => format!("whether {predicate}"),
        Kind::SecondEncoding => format!("whether {predicate}, a second encoding"),
        Kind::AffineImage => format!("affine image of {of}"),
        Kind::ImageValue => format!("whether {predicate}, through an affine image of {of}"),
        Kind::Function => format!("function of {of}"),
        Kind::FunctionValue => format!("whether a function of {of} has a value"),
        Kind::ElementView => format!("whether {predicate}, through an element view"),
        Kind::FloatCopy => "float copy of an integer".into(),
        Kind::Range => "whether a variable lies in a range".into(),
        Kind::Comparison => "whether a linear comparison holds".into(),
        Kind::Connective => "and, or".into(),
        Kind::HalfReified => "implies a linear comparison".into(),
        Kind::Extreme => "max, min, abs".into(),
        Kind::Selected => "element, product".into(),
        Kind::Auxiliary => format!("for {of}"),
        Kind::Untyped if of.is_empty() => "untyped".into(),
        Kind::Untyped => format!("untyped, from {of}"),
    }
}

pub fn report(pass: &Instance<'_>, hints: &Hints) -> Report {
    let Instance { model, classes, .. } = pass;
    let (mut types, mut copies) = declared(model, hints);
    let (mut rows, mut untouched) = (linear::rows(model), Classes::new(&model.variables));
    tidy::substitute(&mut rows, &mut untouched, false);
    spread(&mut types, &rows, &untouched);
    let mut found = definitions::read(&Choices::exactly_one(&rows, &untouched), &mut untouched, Aim::Typing).types;
    // Of several types, the one that says the most comes last.
    found.sort_by_key(|&(_, kind)| std::cmp::Reverse(kind));
    let defined: FxHashMap<Var, Kind> = found.into_iter().collect();
    let untyped = Type { kind: Some(Kind::Untyped), of: "", array: false };
    copies.sort_by_key(|&(name, _)| name == "bool2int");
    for (name, [from, to]) in copies {
        let origin = types[from as usize];
        let found: Option<Type<'_>> = match (name, origin.and_then(|origin| origin.kind)) {
            ("int2float", _) => Some(untyped.with(Kind::FloatCopy)),
            ("bool2int", Some(_)) => origin,
            (_, None) => origin.map(|origin| origin.with(Kind::Value)),
            (_, Some(Kind::AffineImage)) => origin.map(|origin| origin.with(Kind::ImageValue)),
            _ => None,
        };
        types[to as usize] = types[to as usize].or(found);
    }
    for &var in &pass.views {
        let own = types[var as usize];
        if let Some(origin) = types[classes.root(var) as usize].or(own).filter(|_| own.is_none_or(|t| t.kind.is_some()))
        {
            types[var as usize] = Some(origin.with(Kind::ElementView));
        }
    }

    let mut report = Report { infeasible: classes.infeasible, ..Report::default() };
    let applied = pass.changes_anything() && !classes.infeasible;
    let mut counts: BTreeMap<Type<'_>, [usize; 3]> = BTreeMap::new();
    for ((var, variable), found) in (0..).zip(&model.variables).zip(types) {
        let fixed = applied && classes.constant(var).is_some() && variable.bounds().low != variable.bounds().high;
        let merged = applied && !fixed && classes.root(var) != var;
        report.merged += usize::from(merged);
        report.fixed += usize::from(fixed);
        let found = found.unwrap_or_else(|| match hints.provenance.get(variable.name) {
            Some(Provenance::Formulation(of)) => Type { of, ..untyped.with(Kind::Auxiliary) },
            _ if defined.contains_key(&var) => untyped.with(defined[&var]),
            Some(Provenance::Line(of)) => Type { of, ..untyped },
            _ => untyped,
        });
        let count: &mut [usize; 3] = counts.entry(found).or_default();
        *count = [count[0] + 1, count[1] + usize::from(merged), count[2] + usize::from(fixed)];
    }
    for (found, [variables, merged, fixed]) in counts {
        let Some(kind) = found.kind else { continue };
        let of = (kind < Kind::FloatCopy).then(|| found.of.to_owned());
        report.introduced.push(Introduced { kind, of, label: label(kind, found, hints), variables, merged, fixed });
    }
    if applied {
        let (read, added) = pass.rows.list.split_at(pass.rows.sources.len());
        report.rows_dropped = read.iter().filter(|row| row.fate == Fate::Dropped).count() + pass.probed.removed_rows;
        report.rows_added = added.iter().filter(|row| row.fate != Fate::Dropped).count() + pass.probed.float_rows.len();
        (report.rows_bounding, report.rows_lifted) = (pass.probed.bounding, pass.probed.lifted);
    }
    report
}
