//! A user's variable with the type of a hull's copies, such as `howmuch output.config(config, product)`.

use crate::analysis::Base;
use crate::diagnostic::Diagnostic;
use crate::plan::grid::{Grid, without};
use crate::plan::identify::Request;
use crate::plan::{Planner, code};
use crate::types::{Derived, Role, Term, Variable};

impl<'a> Planner<'a> {
    /// The names that could follow a quantity's, for a "did you mean".
    pub(in crate::plan) fn selector_names(&self) -> Vec<&'a str> {
        let choices = self.disjunctions.choices.iter().map(|choice| choice.name);
        choices.chain(self.selectors.iter().map(|(_, term)| *term)).collect()
    }

    /// The selector that a suffix names: its variable, and its type if it has one.
    fn selector_called(&mut self, suffix: &str, derived: &Derived<'a>) -> Option<(String, Option<&'a Variable<'a>>)> {
        if let Some(choice) = self.disjunctions.choices.iter().find(|choice| choice.name == suffix) {
            return Some((choice.variable.clone(), None));
        }
        let labels: Vec<&str> = derived.variable.labels();
        let is_called = |variable: &Variable<'a>, term: &str| {
            [term, variable.identifier(), &variable.ty.predicate.text].contains(&suffix)
        };
        let mut typed: Vec<&'a Variable<'a>> = (self.selectors.iter())
            .filter(|(it, term)| is_called(it, term) && !it.shape.opt && without(&it.labels(), &labels).is_empty())
            .map(|(variable, _)| *variable)
            .collect();
        if typed.iter().any(|it| self.disjunctions.selecting.contains(it.identifier())) {
            typed.retain(|it| self.disjunctions.selecting.contains(it.identifier()));
        }
        if let [first, second, ..] = typed[..] {
            self.faults.push(
                Diagnostic::error(format!("`{suffix}` could be either of two selectors"))
                    .at(derived.variable.span(), "in this type")
                    .at(first.span(), "this one")
                    .at(second.span(), "or this one")
                    .help(format!("write the variable's name, such as `{}`, in its place", first.identifier())),
            );
        }
        let untyped = || {
            let declaration = self.globals.declaration(suffix)?;
            let shape = self.globals.shape(&declaration.ty);
            let fits: bool =
                shape.var && !shape.opt && shape.dimensions.is_empty() && matches!(shape.base, Base::Int | Base::Bool);
            fits.then(|| (self.globals.sources.text(declaration.name.span).to_owned(), None))
        };
        typed.first().map(|variable| (variable.name.to_owned(), Some(*variable))).or_else(untyped)
    }

    /// False if the type names no selector.
    pub(in crate::plan) fn link_copies(&mut self, derived: &'a Derived<'a>) -> bool {
        let ([suffix], Role::Amount) = (&derived.suffixes[..], derived.role) else { return false };
        let Some((selector, typed)) = self.selector_called(suffix, derived) else { return false };
        let (copies, whole): (&Variable<'a>, &Variable<'a>) =
            (&derived.variable, self.types.quantities[derived.quantity].first());
        let selector_labels: Vec<&str> = typed.map_or_else(Vec::new, Variable::labels);
        let [alternative] = without(&derived.extra, &selector_labels)[..] else {
            self.faults.push(
                Diagnostic::error(format!("`{}` needs one term for the alternative", copies.identifier()))
                    .at(copies.span(), "besides those of the quantity and of the selector")
                    .help("the form is `howmuch output.config(config, product)`"),
            );
            return true;
        };
        let variables: Vec<&Variable<'a>> = [copies, whole].into_iter().chain(typed).collect();
        let term = |label: &str| {
            Term::new(
                label,
                if label == alternative { &variables[..1] } else { &variables },
                self.globals,
                &mut self.faults,
            )
        };
        let terms: Vec<Term<'a>> = copies.labels().into_iter().map(term).collect();
        let grid: Grid = self.grid(&terms);
        let request: Request = self.request(format!("the link of `{}`", copies.identifier()), copies.span());
        let name: &str = self.selectors.iter().find(|(it, _)| it.name == selector).map_or(suffix, |(_, term)| term);
        self.ask_as(
            &request,
            self.derived_type("howmuch", whole.identifier(), name, &[name], &[]),
            copies.identifier(),
        );
        let [copy, amount] = [copies, whole].map(|variable| grid.element(variable.name, &variable.labels()));
        let is_enum: bool = self
            .globals
            .declaration(&selector)
            .is_some_and(|it| self.globals.has_enum_values(&self.globals.shape(&it.ty)));
        let link: String = format!(
            "semtype_is_copy({copy}, semtype_bounded({amount}, {}),\n  {}, {})",
            self.message(whole.span(), &format!("`{}`", whole.identifier())),
            request.owner.key(&code::number(&grid.element(&selector, &selector_labels), is_enum)),
            grid.value(alternative)
        );
        let mut parts: Vec<String> = self.agreement(&terms);
        parts.push(grid.forall(&copies.labels(), &link));
        let comment: String = format!("{} is the share of {} in each alternative of {suffix}", copies.name, whole.name);
        self.block(comment, code::constraint(&code::all(&parts)), vec![copies.span(), whole.span()]);
        true
    }
}
