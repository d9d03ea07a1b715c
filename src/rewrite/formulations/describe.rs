//! The list of predicates, and what each type was read as.

use super::model::Model;
use super::value::Formulation;
use crate::language::source::Span;
use crate::rewrite::code::{Edit, one_line};
use crate::rewrite::types::{Variable, Written};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PredicateKind {
    Relation,
    Ordering,
    Interval,
    Quantity,
}

#[derive(Debug)]
pub struct Predicate {
    pub name: String,
    pub kind: PredicateKind,
    pub terms: Vec<Term>,
    pub views: Vec<View>,
}

#[derive(Debug)]
pub struct Term {
    pub label: String,
    /// MiniZinc for its set, unless that has no end.
    pub set: Option<String>,
}

/// One of the user's typed variables.
#[derive(Debug)]
pub struct View {
    /// Without quotes, as FlatZinc's output annotations know it.
    pub variable: String,
    /// The type with its short form spelt out.
    pub read_as: String,
    /// The type as it is written, inside the quotes.
    pub span: Span,
}

/// `head(terms)`, or `head` alone if there are no terms.
pub fn signature(head: &str, terms: &[impl AsRef<str>]) -> String {
    let terms: Vec<&str> = terms.iter().map(AsRef::as_ref).collect();
    if terms.is_empty() { head.to_owned() } else { format!("{head}({})", terms.join(", ")) }
}

/// The types go from the text, and so do the includes of files that the rewritten model holds.
pub fn remove_types<'a>(model: &Model<'a>, written: &[Written]) -> Formulation<'a> {
    let mut formulation = Formulation::default();
    for Written { variable, annotation, .. } in written {
        let declaration = model.globals.declaration(variable);
        let ends = declaration.iter().flat_map(|it| it.annotations.iter().map(|it| it.span).chain([it.name.span]));
        let before = ends.filter(|span| span.file == annotation.file && span.end <= annotation.start);
        let start = before.map(|span| span.end).max().unwrap_or(annotation.start);
        formulation.edits.push(Edit::remove(Span { start, ..*annotation }));
    }
    for variable in &model.types.unlinked {
        let what = format!("the type of `{}`", variable.identifier());
        formulation += Formulation::left_alone(what, "`--unlink` names it", variable.span());
    }
    formulation.edits.extend(model.program.own_includes.iter().copied().map(Edit::remove));
    formulation
}

/// The relations come first, with these terms; then the quantities, and then the intervals.
pub fn predicates(model: &Model<'_>, relations: impl Iterator<Item = Vec<Term>>) -> Vec<Predicate> {
    let types = model.types;
    let mut predicates = Vec::new();
    for (relation, terms) in types.relations.iter().zip(relations) {
        let mut views: Vec<View> =
            relation.views.iter().map(|it| view(model, &it.variable, it.term.as_deref())).collect();
        if let Some(ordering) = &relation.ordering {
            views.extend(ordering.neighbours.iter().map(|it| view(model, &it.variable, Some(ordering.item))));
        }
        let kind = if relation.ordering.is_some() { PredicateKind::Ordering } else { PredicateKind::Relation };
        predicates.push(Predicate { name: relation.name.to_owned(), kind, terms, views });
    }
    for quantity in &types.quantities {
        predicates.push(Predicate {
            name: quantity.first().ty.predicate.text.clone(),
            kind: PredicateKind::Quantity,
            terms: model.grid(&quantity.terms).describe(model),
            views: quantity.variables.iter().map(|variable| view(model, variable, None)).collect(),
        });
    }
    for derived in &types.derived {
        predicates[types.relations.len() + derived.quantity].views.push(view(model, &derived.variable, None));
    }
    predicates.extend(types.intervals.iter().map(|interval| Predicate {
        name: interval.predicate.to_owned(),
        kind: PredicateKind::Interval,
        terms: model.grid(&interval.terms).describe(model),
        views: interval.moments.iter().map(|moment| view(model, &moment.variable, None)).collect(),
    }));
    predicates
}

/// `implied` is the word that a short form leaves out.
fn view(model: &Model<'_>, variable: &Variable<'_>, implied: Option<&str>) -> View {
    let ty = variable.ty;
    let mut words = vec![ty.keyword.name().to_owned()];
    words.extend(implied.filter(|_| ty.words.is_empty()).map(str::to_owned));
    words.extend(ty.words.iter().map(|word| word.text.clone()));
    let terms: Vec<String> = (ty.terms.iter().take(variable.shape.dimensions.len()))
        .map(|term| term.index.iter().fold(term.label.text.clone(), |label, index| format!("{label} {}", index.text)))
        .collect();
    words.push(signature(&ty.predicate.text, &terms));
    for clause in &ty.clauses {
        let expression = one_line(model.sources.text(clause.expr.span));
        words.push(format!("{} {expression}", clause.kind.name()).trim_end().to_owned());
    }
    View { variable: variable.identifier().to_owned(), read_as: words.join(" "), span: variable.span() }
}
