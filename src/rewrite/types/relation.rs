//! The declarations of one predicate, read as queries on one relation.

use super::ordering::Ordering;
use super::parse::{Keyword, Word};
use super::terms::{Term, same_labels};
use super::{Checker, Variable, misspelling};
use crate::language::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Query {
    /// `which` or `howmany`.
    Which,
    Set,
    Whether,
    Count,
}

#[derive(Clone, Debug)]
pub struct View<'a> {
    pub variable: Variable<'a>,
    pub query: Query,
    /// TERM, with the short form spelt out. Only a `whether` may have none.
    pub term: Option<String>,
}

impl View<'_> {
    /// The terms of the dimensions, and TERM.
    pub fn mentions(&self) -> Vec<&str> {
        self.variable.labels().into_iter().chain(self.term.as_deref()).collect()
    }
}

#[derive(Debug)]
pub struct Relation<'a> {
    pub name: &'a str,
    pub terms: Vec<Term<'a>>,
    pub views: Vec<View<'a>>,
    pub ordering: Option<Ordering<'a>>,
}

/// The terms that a declaration writes, TERM included.
fn named<'a>(variable: &Variable<'a>) -> impl Iterator<Item = &'a Word> + use<'a> {
    let term = variable.ty.words.first().filter(|_| !Ordering::claims(variable));
    term.into_iter().chain(variable.ty.terms.iter().map(|term| &term.label))
}

impl<'a> Checker<'_, 'a> {
    /// `variables` are all the declarations of one predicate.
    pub(super) fn relation(&mut self, variables: Vec<Variable<'a>>) -> Option<Relation<'a>> {
        let name = &variables.first()?.ty.predicate.text;
        let errors = self.errors();
        let mut all_named: Vec<&'a Word> = Vec::new();
        for word in variables.iter().flat_map(named) {
            if all_named.iter().all(|known| known.text != word.text) {
                all_named.push(word);
            }
        }
        let (neighbours, queries): (Vec<Variable<'a>>, Vec<Variable<'a>>) =
            variables.iter().cloned().partition(Ordering::claims);
        let mut views: Vec<View<'a>> = queries.into_iter().filter_map(|it| self.view(it, &all_named)).collect();
        if self.errors() > errors {
            return None;
        }
        let ordering: Option<Ordering<'a>> =
            if neighbours.is_empty() { None } else { Some(self.ordering(neighbours, &views)?) };
        let labels: Vec<String> = match &ordering {
            Some(ordering) => ordering.terms(),
            None => with_coordinates(widest(&views)?, &views).into_iter().map(str::to_owned).collect(),
        };
        views.retain(|view| self.stays_within(view, name, &labels, &all_named, ordering.is_some()));
        let indexed: Vec<&Variable<'a>> = variables.iter().collect();
        let mut terms: Vec<Term<'a>> =
            labels.iter().map(|it| Term::new(it, &indexed, self.globals, self.faults)).collect();
        let has_set = |term: &Term<'a>, views: &[View<'a>]| {
            let takes_values = |view: &View<'a>| view.query <= Query::Set && view.term.as_ref() == Some(&term.label);
            !term.dimensions.is_empty() || views.iter().any(takes_values)
        };
        // Only `whether` and `count` name such a term. No `whether` depends on what its values are.
        let (kept, loose): (Vec<Term<'a>>, Vec<Term<'a>>) = terms.drain(..).partition(|term| has_set(term, &views));
        for term in loose {
            views.retain(|view| {
                let counts_it = view.query == Query::Count && view.term.as_ref() == Some(&term.label);
                if counts_it {
                    let fault = Diagnostic::error(format!("nothing says which values `{}` can take", term.label))
                        .at(view.variable.ty.words[0].span, "no dimension and no `which` of this predicate has it");
                    self.orphan(
                        &view.variable,
                        fault,
                        format!("declare what is counted, such as `whether {name}({})`", labels.join(", ")),
                    );
                }
                !counts_it
            });
        }
        (self.errors() == errors).then_some(Relation { name, terms: kept, views, ordering })
    }

    fn view(&mut self, variable: Variable<'a>, all_named: &[&'a Word]) -> Option<View<'a>> {
        let query = match variable.ty.keyword {
            Keyword::WhichSet => Query::Set,
            Keyword::Whether => Query::Whether,
            Keyword::Count => Query::Count,
            _ => Query::Which,
        };
        let term: Option<String> = match variable.ty.words.first() {
            Some(word) => Some(word.text.clone()),
            None if query == Query::Whether => None,
            None if variable.lists_its_value() => variable.ty.labels().last().map(str::to_owned),
            None => Some(self.implied_term(&variable, all_named)?),
        };
        Some(View { variable, query, term })
    }

    /// TERM of a short form: the one term that the others name and this one does not list.
    fn implied_term(&mut self, variable: &Variable<'a>, all_named: &[&'a Word]) -> Option<String> {
        let listed = variable.labels();
        let candidates: Vec<&Word> = all_named.iter().copied().filter(|word| !listed.contains(&&*word.text)).collect();
        let [first, second, ..] = candidates[..] else {
            let mut fresh = "value".to_owned();
            while listed.contains(&&*fresh) {
                fresh.push('\'');
            }
            return Some(candidates.first().map_or(fresh, |only| only.text.clone()));
        };
        let (keyword, predicate) = (variable.ty.keyword.name(), &variable.ty.predicate.text);
        let near = |word: &&'a Word| {
            let others = all_named.iter().map(|other| other.text.as_str());
            misspelling(&word.text, others)
        };
        let help: String = match candidates.iter().rev().find_map(|word| Some((&word.text, near(word)?))) {
            Some((one, other)) => format!("`{one}` and `{other}` are different terms: did you mean the same one?"),
            None => format!("name it, as in `{keyword} {} {predicate}({})`", first.text, listed.join(", ")),
        };
        self.faults.push(
            Diagnostic::error(format!("cannot tell which term `{}` stands for", variable.identifier()))
                .at(variable.span(), "the short form leaves it out")
                .at(first.span, "it could be this")
                .at(second.span, "or this")
                .help(help),
        );
        None
    }

    fn stays_within(
        &mut self,
        view: &View<'a>,
        predicate: &str,
        labels: &[String],
        all_named: &[&Word],
        is_ordering: bool,
    ) -> bool {
        let outside: Vec<&Word> = named(&view.variable).filter(|word| !labels.contains(&word.text)).collect();
        let unused: Vec<&str> =
            labels.iter().map(String::as_str).filter(|label| !view.mentions().contains(label)).collect();
        for word in &outside {
            let stranger = Diagnostic::error(format!("`{}` is not a term of `{predicate}`", word.text))
                .at(word.span, format!("the terms are {}", labels.join(", ")));
            self.faults.push(match misspelling(&word.text, unused.iter().copied()) {
                Some(near) => stranger.help(format!("did you mean `{near}`?")),
                None if is_ordering => stranger.help("an ordering has its items, their positions and the terms of its successor; use those, or give this variable another predicate"),
                None => {
                    let others = all_named.iter().map(|word| &word.text).filter(|label| !labels.contains(label));
                    let all: Vec<&str> = labels.iter().chain(others).map(String::as_str).collect();
                    let synonym = match unused[..] {
                        [only] => format!("; if `{}` and `{only}` are one term, use one name", word.text),
                        _ => String::new(),
                    };
                    Diagnostic::error(format!("no variable of `{predicate}` has all of its terms"))
                        .at(word.span, format!("this is missing from the variable that has {}", labels.join(", ")))
                        .help(format!(
                            "give `{}` a predicate of its own, or declare a variable with all of the terms, such as `whether {predicate}({})`{synonym}",
                            view.variable.identifier(),
                            all.join(", ")
                        ))
                }
            });
        }
        // A short form may have taken its TERM from a declaration that is itself at fault.
        outside.is_empty() && view.term.iter().all(|term| view.query == Query::Whether || labels.contains(term))
    }
}

/// Several `which` with one index are the coordinates of a tuple. Their terms serve if they are more than the `widest`.
fn with_coordinates<'v>(widest: Vec<&'v str>, views: &'v [View<'_>]) -> Vec<&'v str> {
    let coordinates = || views.iter().filter(|view| view.query == Query::Which && !view.variable.ty.words.is_empty());
    let together = |first: &'v View<'_>| {
        let mut all = first.mentions();
        for view in coordinates().filter(|it| same_labels(&it.variable.labels(), &first.variable.labels())) {
            let term = view.term.as_deref().filter(|term| !all.contains(term));
            all.extend(term.filter(|term| misspelling(term, all.iter().copied()).is_none()));
        }
        all
    };
    let is_wider = |all: &Vec<&str>| all.len() > widest.len() && widest.iter().all(|label| all.contains(label));
    let mut seen: Vec<Vec<&str>> = Vec::new();
    let firsts = coordinates().filter(|view| {
        let is_new = !seen.contains(&view.variable.labels());
        seen.extend(is_new.then(|| view.variable.labels()));
        is_new
    });
    firsts.map(together).find(is_wider).unwrap_or(widest)
}

/// The terms of the widest view. A count gives them only where there is nothing else.
fn widest<'v>(views: &'v [View<'_>]) -> Option<Vec<&'v str>> {
    // Whether any of them is not a count, their number of terms, and how many have these terms.
    type Rank = (bool, usize, usize);
    let mut distinct: Vec<(Rank, Vec<&str>)> = Vec::new();
    for view in views {
        let (labels, is_query) = (view.mentions(), view.query != Query::Count);
        match distinct.iter_mut().find(|(_, known)| same_labels(known, &labels)) {
            Some(((any_query, _, votes), _)) => (*any_query, *votes) = (*any_query || is_query, *votes + 1),
            None => distinct.push(((is_query, labels.len(), 1), labels)),
        }
    }
    distinct.into_iter().rev().max_by_key(|(rank, _)| *rank).map(|(_, labels)| labels)
}
