//! A group as type strings, with names taken from the model.

use rustc_hash::FxHashSet;

use super::prove::{Group, Member, Role};
use super::read::Kind;
use crate::rewrite::analysis::symbolic::{Model, Term};
use crate::rewrite::analysis::{Base, Global};

/// Words that a type string gives a meaning of their own.
const RESERVED: &[&str] =
    &["else", "weight", "lasting", "subset", "successor", "predecessor", "lastpositive", "positive"];

pub struct Namer<'x, 'a> {
    model: &'x Model<'a>,
    /// The model's named sets, in source order.
    sets: Vec<&'a str>,
    /// The words of the types that the model has, and the predicates given since.
    taken: FxHashSet<String>,
}

fn label(name: &str) -> String {
    let plain = name.chars().map(|it| if it.is_ascii_alphanumeric() { it.to_ascii_lowercase() } else { '_' });
    let plain = plain.collect::<String>().trim_matches('_').to_owned();
    if RESERVED.contains(&&*plain) { format!("{plain}s") } else { plain }
}

/// `stem`, `stem2`, `stem3` and so on.
fn numbered(stem: &str) -> impl Iterator<Item = String> {
    (1..).map(move |number: usize| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") })
}

impl<'x, 'a> Namer<'x, 'a> {
    pub fn new(model: &'x Model<'a>, existing: impl Iterator<Item = &'a str>) -> Self {
        let is_set = |name: &&'a str| match model.globals.get(name) {
            Some(Global::Enum(_)) => true,
            _ => model.declared(name).is_some_and(|it| it.base == Base::Set && !it.var && it.dimensions.is_empty()),
        };
        let mut declared: Vec<(&'a str, _)> = model.globals.declared().filter(|(name, _)| is_set(name)).collect();
        declared.sort_by_key(|(_, span)| *span);
        let words = existing.flat_map(|text| text.split(|it: char| !it.is_alphanumeric() && it != '_'));
        Namer {
            model,
            sets: declared.into_iter().map(|(name, _)| name).collect(),
            taken: words.map(str::to_owned).collect(),
        }
    }

    /// Each member's variable and type. No later group gets this predicate.
    pub fn types(&mut self, group: &Group<'a>) -> Vec<(&'a str, String)> {
        let stem: &str = if group.members.iter().any(|it| it.role != Role::Query) { "tour" } else { "assign" };
        let predicate: String = numbered(stem).find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.taken.insert(predicate.clone());
        let labels = self.labels(group);
        group.members.iter().map(|member| (member.view.name, self.write(member, &predicate, &labels, group))).collect()
    }

    /// The name of a term's set, as the declarations write it or as the model defines it elsewhere.
    fn set_name(&self, group: &Group<'a>, term: usize) -> Option<String> {
        let holders = group.members.iter().filter(|member| member.value_term() == Some(term));
        let domains = holders.filter_map(|member| self.model.declared(member.view.name)?.domain.clone());
        let mut written =
            group.dimensions(term, self.model).map(|(_, set)| set).chain(domains).filter_map(|set| match set {
                Term::Name(name) => Some(name),
                _ => None,
            });
        let is_it = |name: &&'a str| self.model.same_set(&Term::Name(name), &group.sets[term]);
        // Sets that only the data make equal have nothing to do with each other.
        let is_defined_so = |name: &&'a str| self.model.value(name).as_ref() == Some(&group.sets[term]);
        written.find(is_it).or_else(|| self.sets.iter().copied().find(is_defined_so)).map(label)
    }

    /// `stores`, for the set `1..n_stores`.
    fn size_name(&self, set: &Term<'a>) -> Option<String> {
        let ("..", [_, Term::Name(size)]) = set.as_call() else { return None };
        let prefixes = ["number_of_", "num_", "nb_", "no_", "n_", "num", "nb", "n"];
        let starts_word = |prefix: &str, rest: &str| prefix.ends_with('_') || rest.starts_with(char::is_uppercase);
        let rest =
            prefixes.iter().find_map(|prefix| size.strip_prefix(prefix).filter(|rest| starts_word(prefix, rest)));
        Some(label(rest.unwrap_or(size))).filter(|name| name.len() > 2)
    }

    fn labels(&self, group: &Group<'a>) -> Vec<String> {
        let terms = 0..group.sets.len();
        let by_set: Vec<Option<String>> = terms
            .clone()
            .map(|term| self.set_name(group, term).or_else(|| self.size_name(&group.sets[term])))
            .collect();
        let by_variable = |term: usize| {
            let holds_it = |member: &&Member<'a>| member.role == Role::Query && member.value_term() == Some(term);
            group.members.iter().filter(holds_it).min_by_key(|member| &member.view.kind).map(|it| label(it.view.name))
        };
        let ordered = group.members.iter().find(|it| it.role != Role::Query).and_then(|member| {
            member.terms.iter().copied().find(|term| member.terms.iter().filter(|it| *it == term).count() > 1)
        });
        let mut labels: Vec<String> = Vec::new();
        for term in terms.clone() {
            let rivals: Vec<usize> = terms.clone().filter(|it| *it != term && by_set[*it] == by_set[term]).collect();
            let own = by_set[term].clone();
            let yields = |rival: &usize| by_variable(*rival).is_some() && ordered != Some(*rival);
            let is_clear = rivals.is_empty() || by_variable(term).is_none() && rivals.iter().all(yields);
            let choices = if ordered == Some(term) {
                vec![own, Some("node".to_owned())]
            } else {
                vec![own.clone().filter(|_| is_clear), by_variable(term), Some(label(group.names[term])), own]
            };
            let choices = choices.into_iter().flatten().chain(numbered("index"));
            let chosen = { choices }.find(|name| !name.is_empty() && !labels.contains(name));
            labels.push(chosen.unwrap_or_default());
        }
        labels
    }

    /// A name for each slot that the weight uses. None hides a name of the model's.
    fn index_names(&self, member: &Member<'a>, weight: &Term<'a>, group: &Group<'a>) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for (slot, term) in member.terms.iter().enumerate() {
            let is_free = |name: &String| {
                name.starts_with(|it: char| it.is_ascii_alphabetic())
                    && name.len() <= 2
                    && !matches!(&**name, "if" | "in" | "of" | "op")
                    && *name == label(name)
                    && self.model.globals.get(name).is_none()
                    && !weight.any(&mut |part| *part == Term::Name(name))
                    && !names.contains(name)
            };
            let letters = [group.names[*term]].into_iter().map(str::to_owned).chain(('i'..='z').map(String::from));
            let spare = || numbered("index_").find(|it| self.model.globals.get(it).is_none() && !names.contains(it));
            let name = { letters }.find(is_free).or_else(spare);
            names.push(name.filter(|_| weight.any(&mut |part| *part == Term::Slot(slot))).unwrap_or_default());
        }
        names
    }

    fn write(&self, member: &Member<'a>, predicate: &str, labels: &[String], group: &Group<'a>) -> String {
        let (indices, clause): (Vec<String>, Option<(&str, &Term<'a>)>) = match &member.view.kind {
            Kind::Count(Some(weight)) => (self.index_names(member, weight, group), Some(("weight", weight))),
            _ => (vec![String::new(); member.terms.len()], member.none.as_ref().map(|none| ("else", none))),
        };
        let slot = |(term, index): (&usize, &String)| format!("{} {index}", labels[*term]).trim_end().to_owned();
        let slots: Vec<String> = member.terms.iter().zip(&indices).map(slot).collect();
        let (dimensions, value) = slots.split_at(member.view.dimensions);
        let keyword: &str = match (&member.view.kind, member.role) {
            (Kind::Whether, Role::Query) => "whether",
            (Kind::Whether, Role::Successor) => "whether successor",
            (Kind::Whether, Role::Predecessor) => "whether predecessor",
            (_, Role::Successor) => "successor",
            (_, Role::Predecessor) => "predecessor",
            (Kind::Which, _) => "which",
            (Kind::Set, _) => "whichset",
            (Kind::Count(_), _) => "count",
        };
        let terms: String = if dimensions.is_empty() { String::new() } else { format!("({})", dimensions.join(", ")) };
        let clause = clause.and_then(|(word, term)| Some(format!("{word} {}", self.model.print(term, &indices)?)));
        let words =
            [keyword.to_owned()].into_iter().chain(value.iter().cloned()).chain([format!("{predicate}{terms}")]);
        words.chain(clause).collect::<Vec<String>>().join(" ")
    }
}
