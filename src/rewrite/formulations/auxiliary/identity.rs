//! A type in its normal form, in which all the views of one predicate ask for the same.

use rustc_hash::FxHashSet;

use super::{Request, Type};
use crate::language::source::Span;
use crate::rewrite::analysis::{Element, Holder, Index};
use crate::rewrite::formulations::catalogue::Role;
use crate::rewrite::formulations::describe::signature;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::types::Variable;

/// An array of auxiliaries.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Family<'a> {
    Cells(usize, Vec<&'a str>),
    Arcs(usize),
    Starts(usize),
    Runs(usize),
    /// For a variable with no type, which is its own predicate.
    Values(Holder<'a>),
    Busy(Holder<'a>),
    Flows(Holder<'a>),
    Alternatives(Span),
    Choice(&'a str),
    Copies(Amount<'a>, Vec<Family<'a>>),
    Segments(&'static str, Amount<'a>, String),
    Product(Vec<Holder<'a>>),
    Pairs(Vec<Holder<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Amount<'a> {
    Quantity(usize),
    Untyped(Holder<'a>),
}

/// Which elements of its family a type stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pattern<'a> {
    pub indices: Vec<Index<'a>>,
    pub is_doubtful: bool,
}

impl<'a> Pattern<'a> {
    fn add(&mut self, element: &Element<'a>) {
        self.indices.extend_from_slice(&element.indices);
        self.is_doubtful |= !element.is_sure;
    }

    /// The indices of a typed variable's element, in the order of these terms.
    fn arrange(&mut self, element: &Element<'a>, variable: &Variable<'a>, terms: impl IntoIterator<Item = &'a str>) {
        let labels = variable.labels();
        let index = |term: &str| element.indices.get(labels.iter().position(|label| *label == term)?).cloned();
        self.indices.extend(terms.into_iter().map(|term| index(term).unwrap_or(Index::All)));
        self.is_doubtful |= !element.is_sure;
    }

    fn whole(&mut self, dimensions: usize) {
        self.indices.extend(std::iter::repeat_n(Index::All, dimensions));
    }
}

fn typed<'a>(model: &Model<'a>, element: &Element<'a>) -> Option<(Role<'a>, &'a Variable<'a>)> {
    model.catalogue.encoded(element.holder.global()?)
}

fn job_terms<'a>(model: &Model<'a>, interval: usize) -> impl Iterator<Item = &'a str> {
    model.types.intervals[interval].terms.iter().map(|term| term.label.as_str())
}

fn arc_terms<'a>(model: &Model<'a>, relation: usize) -> Vec<&'a str> {
    let ordering = model.types.relations[relation].ordering.iter();
    ordering.flat_map(|it| it.groups.iter().copied().chain([it.item, it.item])).collect()
}

fn amount<'a>(model: &Model<'a>, element: &Element<'a>, pattern: &mut Pattern<'a>) -> Amount<'a> {
    let Some((quantity, variable)) = element.holder.global().and_then(|name| model.catalogue.amount(name)) else {
        pattern.add(element);
        return Amount::Untyped(element.holder);
    };
    pattern.arrange(element, variable, model.types.quantities[quantity].first().labels());
    Amount::Quantity(quantity)
}

impl<'a> Type<'a> {
    /// Its family. `pattern` gets its indices.
    pub(super) fn family(&self, model: &Model<'a>, pattern: &mut Pattern<'a>) -> Family<'a> {
        match self {
            Type::Encoding(element) | Type::Running(element) => {
                let is_encoding = matches!(self, Type::Encoding(_));
                match typed(model, element) {
                    Some((Role::Time(interval), variable)) => {
                        pattern.arrange(element, variable, job_terms(model, interval));
                        if is_encoding { Family::Starts(interval) } else { Family::Runs(interval) }
                    }
                    Some((Role::Which(relation, term), variable)) if is_encoding => {
                        let all = model.types.relations[relation].terms.iter().map(|it| it.label.as_str());
                        let terms: Vec<&str> = all.filter(|it| *it == term || variable.labels().contains(it)).collect();
                        pattern.arrange(element, variable, terms.iter().copied());
                        Family::Cells(relation, terms)
                    }
                    Some((Role::Neighbour(relation, is_backward), variable)) if is_encoding => {
                        let terms = arc_terms(model, relation);
                        pattern.arrange(element, variable, terms.iter().copied());
                        let other_end = pattern.indices.len() - 1 - usize::from(is_backward);
                        pattern.indices[other_end] = Index::All;
                        Family::Arcs(relation)
                    }
                    _ => {
                        pattern.add(element);
                        if is_encoding { Family::Values(element.holder) } else { Family::Busy(element.holder) }
                    }
                }
            }
            Type::Cells(relation, terms) => {
                pattern.whole(terms.len());
                Family::Cells(*relation, terms.clone())
            }
            Type::Arcs(relation) => {
                pattern.whole(arc_terms(model, *relation).len());
                Family::Arcs(*relation)
            }
            Type::Starts(interval) | Type::Runs(interval) => {
                pattern.whole(job_terms(model, *interval).count());
                if matches!(self, Type::Starts(_)) { Family::Starts(*interval) } else { Family::Runs(*interval) }
            }
            Type::Flows(element) => {
                pattern.add(element);
                Family::Flows(element.holder)
            }
            Type::Alternatives(span) => Family::Alternatives(*span),
            Type::Choice(name) => Family::Choice(name),
            Type::Copies(element, selectors) => Family::Copies(
                amount(model, element, pattern),
                selectors.iter().map(|selector| selector.family(model, pattern)).collect(),
            ),
            Type::Segments(keyword, element, names) => {
                Family::Segments(keyword, amount(model, element, pattern), names.clone())
            }
            Type::Product(factors) | Type::Pairs(factors) => {
                let mut factors: Vec<&Element<'a>> = factors.iter().collect();
                factors.sort_by_cached_key(|factor| (factor.holder.text(), format!("{:?}", factor.indices)));
                factors.iter().for_each(|factor| pattern.add(factor));
                let holders = factors.iter().map(|factor| factor.holder).collect();
                if matches!(self, Type::Pairs(_)) { Family::Pairs(holders) } else { Family::Product(holders) }
            }
        }
    }

    /// What the type of a copy calls this selector.
    fn selector_name(&self, model: &Model<'a>) -> String {
        let place = |span: Span| format!("or_{}_{}", model.sources.line(span), model.sources.column(span));
        match self {
            Type::Encoding(element) => match (typed(model, element), element.holder) {
                (Some((Role::Which(_, term), _)), _) => term.to_owned(),
                (_, Holder::Other(text)) => format!("({})", crate::rewrite::code::one_line(text)),
                (_, holder) => holder.text().to_owned(),
            },
            Type::Cells(_, terms) => terms.join("."),
            Type::Alternatives(span) => place(*span),
            Type::Choice(name) => (*name).to_owned(),
            _ => String::new(),
        }
    }

    /// As a user would write it, and the position of its predicate if it has one.
    pub(super) fn describe(&self, model: &Model<'a>, family: &Family<'a>) -> (String, Option<usize>) {
        let types = model.types;
        let derived =
            |keyword: &str, amount: &Amount<'a>, suffix: &str, before: &[&str], after: &[&str], has_own: bool| {
                let (name, own, predicate) = match *amount {
                    Amount::Untyped(holder) => (holder.text(), Vec::new(), None),
                    Amount::Quantity(at) => {
                        let quantity = &types.quantities[at];
                        (quantity.name(), quantity.first().labels(), Some(types.relations.len() + at))
                    }
                };
                (
                    signature(
                        &format!("{keyword} {name}.{suffix}"),
                        &[before, if has_own { &own } else { &[] }, after].concat(),
                    ),
                    predicate,
                )
            };
        let timed = |at: usize, suffix: &str| {
            let interval = &types.intervals[at];
            let head = format!("whether {}{suffix} {}", interval.label, interval.predicate);
            let terms: Vec<&str> = job_terms(model, at).chain(["time"]).collect();
            (signature(&head, &terms), Some(types.relations.len() + types.quantities.len() + at))
        };
        match (family, self) {
            (Family::Cells(at, terms), _) => {
                (signature(&format!("whether {}", types.relations[*at].name), terms), Some(*at))
            }
            (Family::Arcs(at), _) => (
                signature(&format!("whether successor {}", types.relations[*at].name), &arc_terms(model, *at)),
                Some(*at),
            ),
            (Family::Starts(at), _) => timed(*at, ".start"),
            (Family::Runs(at), _) => timed(*at, ""),
            (Family::Values(_), _) => (format!("whether {}(value)", self.selector_name(model)), None),
            (Family::Busy(holder), _) => (format!("whether running {}(time)", holder.text()), None),
            (Family::Flows(holder), _) => match holder.global().and_then(|name| model.catalogue.encoded(name)) {
                Some((Role::Neighbour(at, _), _)) => {
                    let mut terms = arc_terms(model, at);
                    terms.extend(terms.last().copied());
                    (signature(&format!("howmuch flow.{}", types.relations[at].name), &terms), Some(at))
                }
                _ => {
                    (format!("howmuch flow.{}(node, node, node)", crate::rewrite::code::one_line(holder.text())), None)
                }
            },
            (Family::Alternatives(_), _) => (format!("whether {}(alternative)", self.selector_name(model)), None),
            (Family::Choice(name), _) => (format!("whether choice.{name}({name})"), None),
            (Family::Copies(amount, _), ty) => {
                let selectors = if let Type::Copies(_, selectors) = ty { &selectors[..] } else { &[] };
                if let [Type::Encoding(element)] = selectors
                    && let Some((Role::Neighbour(at, _), _)) = typed(model, element)
                {
                    let terms = arc_terms(model, at);
                    return (derived("howmuch", amount, types.relations[at].name, &terms, &[], false).0, Some(at));
                }
                let names: Vec<String> = selectors.iter().map(|it| it.selector_name(model)).collect();
                derived(
                    "howmuch",
                    amount,
                    &names.join("."),
                    &names.iter().map(String::as_str).collect::<Vec<_>>(),
                    &[],
                    true,
                )
            }
            (Family::Segments(keyword, amount, names), _) => derived(keyword, amount, names, &[], &["index"], true),
            (Family::Pairs(holders), _) => {
                let end = |holder: &Holder<'a>| match holder.global().and_then(|name| model.catalogue.encoded(name)) {
                    Some((Role::Which(at, term), it)) => {
                        (types.relations[at].name, [it.labels(), vec![term]].concat(), Some(at))
                    }
                    _ => (holder.text(), vec!["value"], None),
                };
                let (first, second) = (end(&holders[0]), end(&holders[1]));
                let name = if first.0 == second.0 { first.0.to_owned() } else { format!("{}.{}", first.0, second.0) };
                (
                    signature(
                        &format!("whether {}", crate::rewrite::code::one_line(&name)),
                        &[first.1, second.1].concat(),
                    ),
                    first.2,
                )
            }
            (Family::Product(factors), _) => {
                let names: Vec<String> = factors.iter().map(|it| crate::rewrite::code::one_line(it.text())).collect();
                (format!("howmuch {}", names.join(" * ")), None)
            }
        }
    }
}

/// Which 0/1 encodings the formulations so far have asked for.
pub struct Encoded<'a> {
    cells: FxHashSet<Family<'a>>,
    /// The intervals on which a time-indexed constraint stands.
    intervals: FxHashSet<usize>,
}

pub fn encoded<'a>(model: &Model<'a>, requests: &[Request<'a>]) -> Encoded<'a> {
    let mut found = Encoded { cells: FxHashSet::default(), intervals: FxHashSet::default() };
    for ty in requests.iter().flat_map(Request::types).filter(|it| matches!(it, Type::Encoding(_) | Type::Cells(..))) {
        match ty.family(model, &mut Pattern::default()) {
            Family::Starts(interval) => _ = found.intervals.insert(interval),
            family @ Family::Cells(relation, _) if model.types.relations[relation].ordering.is_some() => {
                found.cells.insert(family);
            }
            _ => {}
        }
    }
    found
}

impl<'a> Encoded<'a> {
    pub fn has_view(&self, model: &Model<'a>, variable: &Variable<'a>) -> bool {
        let ty = Type::Encoding(Element::whole(variable.identifier(), variable.shape.dimensions.len()));
        self.cells.contains(&ty.family(model, &mut Pattern::default()))
    }

    pub fn has_interval(&self, interval: usize) -> bool {
        self.intervals.contains(&interval)
    }
}
