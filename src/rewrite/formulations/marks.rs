//! Marks the model's arrays, so that the passes can see their terms in the FlatZinc.

use super::model::Model;
use crate::instance::MARKER;
use crate::language::syntax::ast::{Expr, ItemKind};
use crate::rewrite::analysis::Base;

/// A dimension of a variable, or its values.
pub type Side<'a> = (&'a str, Option<usize>);

/// Which sides get a term.
#[derive(Clone, Copy)]
pub enum Terms<'t> {
    All,
    /// These, and those whose sets are written in the same way, get one term. No other gets any.
    One(&'t [Side<'t>]),
}

/// A set's text, and how often its array has had that set before.
type Key = (String, usize);

struct Array<'a> {
    name: &'a str,
    base: Base,
    is_optional: bool,
    /// Those of its dimensions, and then that of its values if they have a set.
    keys: Vec<Key>,
    count: usize,
}

fn arrays<'a>(model: &Model<'a>) -> Vec<Array<'a>> {
    let array = |kind: &'a ItemKind| {
        let ItemKind::Declaration(declaration) = kind else { return None };
        let (shape, name) = (model.globals.shape(&declaration.ty), model.sources.text(declaration.name.span));
        let (count, mut keys) = (shape.dimensions.len(), Vec::<Key>::new());
        // One that is defined, and names no index set, mostly just lists other variables.
        let is_own = declaration.value.is_none() || shape.dimensions.iter().all(Option::is_some);
        (shape.var && is_own && (1..=6).contains(&count)).then_some(())?;
        let values: Option<Option<&Expr>> = match shape.base {
            Base::Int if !shape.opt => shape.domain.map(Some),
            Base::Set => Some(shape.domain),
            _ => None,
        };
        for set in shape.dimensions.iter().copied().chain(values) {
            let text: String = set.map_or(name, |it| model.sources.text(it.span)).split_whitespace().collect();
            keys.push((text.clone(), keys.iter().filter(|it| it.0 == text).count()));
        }
        Some(Array { name, base: shape.base, is_optional: shape.opt, keys, count })
    };
    model.program.items().filter_map(|it| array(&it.kind)).collect()
}

impl Array<'_> {
    /// `terms` are those of its keys.
    fn marks(&self, terms: &[usize]) -> String {
        let (name, count) = (self.name, self.count);
        let index_set = |at: usize| {
            if count == 1 { format!("index_set({name})") } else { format!("index_set_{}of{count}({name})", at + 1) }
        };
        let (mut sets, mut condition) = (Vec::from_iter((0..count).map(index_set)), format!("length({name}) > 0"));
        let (mut loops, members) =
            (format!("semtype_each in array1d({name})"), format!("min(ub_array({name}))..max(ub_array({name}))"));
        let elements: &[&str] = match (self.base, self.is_optional) {
            (Base::Int, false) => &["semtype_plain(semtype_each)"],
            (Base::Bool, false) => &["bool2int(semtype_each)"],
            (Base::Float, false) => &["semtype_each"],
            (Base::Int, true) => &["bool2int(occurs(semtype_each))", "semtype_plain(deopt(semtype_each))"],
            (Base::Set, false) => {
                condition = format!("if {condition} then card(ub_array({name})) > 0 else false endif");
                loops += &format!(", semtype_member in {members}");
                sets.push(members);
                &["bool2int(semtype_member in semtype_each)"]
            }
            _ => &[],
        };
        let sizes =
            Vec::from_iter(terms.iter().zip(&sets).map(|(term, set)| format!("semtype_dimension({term}, {set})")))
                .join(" ++ ");
        let (values, shown) =
            (terms.get(sets.len()).unwrap_or(&0), name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"));
        let mark = |element: &&str| {
            format!(
                "constraint if {condition} then {MARKER}(\"{shown}\", {sizes}, {values}, [{element} | {loops}]) else true endif;\n"
            )
        };
        elements.iter().map(mark).collect()
    }
}

/// A further model file. Sets that are written alike are one term, but its second use in one array is another.
pub fn of(model: &Model<'_>, terms: Terms<'_>) -> String {
    let arrays = arrays(model);
    let keys: Vec<&Key> = match terms {
        Terms::All => arrays.iter().flat_map(|it| &it.keys).collect(),
        Terms::One(sides) => {
            let key = |(name, dimension): &Side<'_>| {
                arrays.iter().find(|it| it.name == *name).and_then(|it| it.keys.get(dimension.unwrap_or(it.count)))
            };
            sides.iter().filter_map(key).collect()
        }
    };
    let term = |key: &Key| {
        keys.iter().position(|it| *it == key).map_or(0, |at| if matches!(terms, Terms::All) { at + 1 } else { 1 })
    };
    let marks: String = arrays.iter().map(|it| it.marks(&Vec::from_iter(it.keys.iter().map(term)))).collect();
    let marker = |ty: &str| {
        format!(
            "predicate {MARKER}(string: name, array[int] of int: dimensions, int: values, array[int] of var {ty}: elements);\n"
        )
    };
    format!(
        "{marks}{}{}function array[int] of int: semtype_dimension(int: term, set of $$E: indices) = [term, semtype_plain(min(indices)), card(indices)];\n\
         function int: semtype_plain($$E: x) = x;\nfunction var int: semtype_plain(var $$E: x) = x;\n",
        marker("int"),
        marker("float"),
    )
}
