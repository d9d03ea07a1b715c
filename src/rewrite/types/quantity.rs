//! Amounts, and the user's variables that have the type of one of their auxiliaries.

use super::parse::Keyword;
use super::terms::{Term, same_labels, twins};
use super::{Checker, Variable, misspelling};
use crate::language::diagnostic::Diagnostic;

/// All the variables with one `howmuch` type. The first stands for the others.
#[derive(Debug)]
pub struct Quantity<'a> {
    pub terms: Vec<Term<'a>>,
    pub variables: Vec<Variable<'a>>,
}

/// `cost` in both `howmuch cost incurs(activity)` and `howmuch cost(activity)`.
fn amount<'a>(variable: &Variable<'a>) -> &'a str {
    &variable.ty.words.first().unwrap_or(&variable.ty.predicate).text
}

impl<'a> Quantity<'a> {
    pub fn first(&self) -> &Variable<'a> {
        &self.variables[0]
    }

    /// What the types of its auxiliaries start with.
    pub fn name(&self) -> &'a str {
        amount(self.first())
    }

    fn is_called(&self, name: &str) -> bool {
        self.name() == name || self.first().ty.predicate.text == name
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `howmuch`: a segment's share, or the copy for an alternative.
    Amount,
    LastPositive,
    Positive,
    LowerMult,
    UpperMult,
}

/// A type such as `howmuch output.A(index)`.
#[derive(Clone, Debug)]
pub struct Derived<'a> {
    pub variable: Variable<'a>,
    pub role: Role,
    /// A position in [`super::Types::quantities`].
    pub quantity: usize,
    /// The names after the quantity's: breakpoint arrays, or a selector.
    pub suffixes: Vec<&'a str>,
    /// The terms that are not the quantity's.
    pub extra: Vec<&'a str>,
}

/// The role that the keyword and its word ask for, if the type has the form of an auxiliary's.
pub(super) fn role(variable: &Variable<'_>) -> Option<Role> {
    let ty = variable.ty;
    let dotted = ty.predicate.text.contains('.');
    match ty.keyword {
        Keyword::LowerMult => Some(Role::LowerMult),
        Keyword::UpperMult => Some(Role::UpperMult),
        Keyword::HowMuch if dotted => Some(Role::Amount),
        Keyword::Which | Keyword::Whether if ty.starts_with("lastpositive") => Some(Role::LastPositive),
        Keyword::Which | Keyword::Whether if dotted && ty.starts_with("positive") => Some(Role::Positive),
        _ => None,
    }
}

impl<'a> Checker<'_, 'a> {
    /// `variables` are the plain `howmuch` declarations of one predicate.
    pub(super) fn quantities(&mut self, variables: Vec<Variable<'a>>) -> Vec<Quantity<'a>> {
        let mut quantities: Vec<Quantity<'a>> = Vec::new();
        for variable in variables {
            let is_twin = |other: &&mut Quantity<'a>| {
                other.name() == amount(&variable) && same_labels(&other.first().labels(), &variable.labels())
            };
            match quantities.iter_mut().find(is_twin) {
                Some(quantity) => {
                    self.faults.push(twins(quantity.first(), &variable));
                    quantity.variables.push(variable);
                }
                None => quantities.push(Quantity { terms: Vec::new(), variables: vec![variable] }),
            }
        }
        for Quantity { terms, variables } in &mut quantities {
            let all: Vec<&Variable<'a>> = variables.iter().collect();
            *terms = all[0].labels().into_iter().map(|it| Term::new(it, &all, self.globals, self.faults)).collect();
        }
        quantities
    }

    pub(super) fn derived(
        &mut self,
        variable: Variable<'a>,
        role: Role,
        quantities: &[Quantity<'a>],
    ) -> Option<Derived<'a>> {
        let ty = variable.ty;
        let mut parts = ty.predicate.text.split('.');
        let (stem, labels) = (parts.next()?, variable.labels());
        let fits = |quantity: &Quantity<'a>| {
            quantity.is_called(stem) && quantity.first().labels().iter().all(|label| labels.contains(label))
        };
        let found = quantities.iter().enumerate().rev().filter(|(_, it)| fits(it)).max_by_key(|(_, it)| it.terms.len());
        let Some((position, quantity)) = found else {
            let help: String = match quantities.iter().find(|quantity| quantity.is_called(stem)) {
                Some(quantity) => format!("list the terms of `{stem}` first: {}", quantity.first().labels().join(", ")),
                None => match misspelling(stem, quantities.iter().map(Quantity::name)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None if role == Role::Amount => {
                        format!("declare a variable as `howmuch {stem}`, or use a name without a dot")
                    }
                    None => format!("declare a variable as `howmuch {stem}`"),
                },
            };
            let fault = Diagnostic::error(format!("no quantity `{stem}` has these terms"))
                .at(ty.predicate.span, "this names an auxiliary of a quantity");
            self.orphan(&variable, fault, help);
            return None;
        };
        if let Some(clause) = ty.clauses.first() {
            self.faults.push(
                Diagnostic::error("the type of an auxiliary takes no clause")
                    .at(clause.span, "some segment always holds the value")
                    .help("remove the clause"),
            );
        }
        let own = quantity.first().labels();
        for label in &own {
            Term::new(label, &[quantity.first(), &variable], self.globals, self.faults);
        }
        let extra: Vec<&'a str> = labels.iter().copied().filter(|label| !own.contains(label)).collect();
        Some(Derived { variable, role, quantity: position, suffixes: parts.collect(), extra })
    }
}
