//! `choice`: all disjunctions with one name pick the same alternative, because they have one selector.

use super::{Parts, parts};
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::plan::identify::{Request, Wanted};
use crate::plan::relation::{Draft, Table};
use crate::plan::sites::{Context, Place, Word};
use crate::plan::{Planner, code};
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Generator};
use crate::syntax::token_ranges;
use crate::types::Query;

pub struct Choice<'a> {
    pub name: &'a str,
    /// The selector.
    pub variable: String,
    /// The type of the user's view, if there is one. Its relation then declares the selector.
    view: Option<(Span, Wanted)>,
    uses: Vec<Span>,
    /// Lists of sets that hold the alternatives, unless some are known only where they stand.
    values: Option<Vec<String>>,
}

impl<'a> Planner<'a> {
    /// The predicate `choice.NAME` has the selector as a view.
    pub(in crate::plan) fn add_selector(&mut self, draft: &mut Draft<'a>) {
        let (Some(name), Some(first)) = (draft.relation.name.strip_prefix("choice."), draft.tables.first()) else {
            return;
        };
        let span: Span = first.span;
        let [term] = &draft.relation.terms[..] else {
            return self.faults.push(
                Diagnostic::error(format!("`choice.{name}` has one term: the alternative"))
                    .at(span, "all disjunctions with this name have one selector")
                    .help(
                        "for one selector in each row, write `forall(k in K)(mode[i] = k -> …)` with your own `mode`",
                    ),
            );
        };
        let variable: String =
            draft.total_view(&term.label).map(|table| table.element(&draft.grid)).unwrap_or_else(|| {
                let (variable, set) = (self.names.global(name, "choice"), draft.grid.values(&term.label));
                draft.items.push(draft.grid.hidden(
                    &variable,
                    &[],
                    &format!("var {}", if set.is_empty() { "int" } else { &set }),
                ));
                draft.tables.push(Table::hidden(Query::Which, variable.clone(), span, Vec::new(), Some(&term.label)));
                variable
            });
        let wanted = Wanted::new(&format!("whether choice.{name}"), &[&term.label], Some(draft.predicate));
        self.disjunctions.choices.push(Choice {
            name,
            variable,
            view: Some((span, wanted)),
            uses: Vec::new(),
            values: None,
        });
    }

    /// Returns the position of the disjunction's choice, if it can have one.
    pub(super) fn choose(
        &mut self,
        expr: &'a Expr,
        word: Word<'a>,
        place: &mut Place<'a>,
        context: Context,
    ) -> Option<usize> {
        let alternatives: Option<Parts<'a>> = parts(expr, &BinaryOp::Or).filter(|found| match found {
            Parts::Generated([only], _) => {
                let mark: usize = place.scope.mark();
                let is_fixed: bool = !place.scope.is_var(&only.source) && place.scope.bind_generator(only);
                place.scope.restore(mark);
                is_fixed && !only.is_assignment && matches!(&only.names[..], [name] if &*name.text != "_")
            }
            Parts::Generated(..) => false,
            Parts::Listed(_) => true,
        });
        let Some(alternatives) = alternatives else {
            self.faults.push(
                Diagnostic::error("`choice` does not apply to this")
                    .at(expr.span, "its alternatives have no numbers")
                    .help(
                        "it takes `(a \\/ b)`, in parentheses, or `exists(k in K)(…)` with one index over a fixed set",
                    ),
            );
            return None;
        };
        if matches!(context, Context::Operand(_) | Context::Other(_) | Context::Output) {
            self.is_root("`choice`", expr.span, context);
            return None;
        }
        let values: String = self.choice_values(&alternatives, place);
        let is_closed: bool = match alternatives {
            Parts::Generated([only], _) => only.filter.is_none() && place.scope.is_closed(&only.source),
            _ => true,
        };
        let frames = if is_closed {
            Some(Vec::new())
        } else {
            self.as_generators(&place.frames, &mut |_, _| None).filter(|_| context == Context::Root)
        };
        let position: usize =
            self.disjunctions.choices.iter().position(|it| it.name == word.text).unwrap_or_else(|| {
                let variable: String = self.names.global(word.text, "choice");
                self.disjunctions.choices.push(Choice {
                    name: word.text,
                    variable,
                    view: None,
                    uses: Vec::new(),
                    values: Some(Vec::new()),
                });
                self.disjunctions.choices.len() - 1
            });
        let choice: &mut Choice<'a> = &mut self.disjunctions.choices[position];
        choice.uses.push(word.span);
        match (&mut choice.values, frames.map(|frames| code::list(&frames.join(", "), &values))) {
            (Some(known), Some(list)) if !known.contains(&list) => known.push(list),
            (known, None) => *known = None,
            _ => {}
        }
        self.disjunctions.chosen.insert(expr.span, position);
        Some(position)
    }

    /// The value that the selector takes for the alternative of the first index.
    pub(super) fn choice_value(&self, generators: &'a [Generator], place: &Place<'a>) -> String {
        code::number(self.globals.sources.text(generators[0].names[0].span), place.scope.is_enum(&generators[0].source))
    }

    /// The set of the values that the selector can take in one disjunction.
    pub(super) fn choice_values(&self, alternatives: &Parts<'a>, place: &Place<'a>) -> String {
        match alternatives {
            Parts::Listed(listed) => format!("1..{}", listed.len()),
            Parts::Generated(generators, _) => {
                format!("{{{} | {}}}", self.choice_value(generators, place), self.generators(generators))
            }
        }
    }

    /// Returns the selector and the choice's name.
    pub(super) fn ask_for_choice(&mut self, position: usize, request: &Request) -> (String, String) {
        let Choice { name, variable, view, .. } = &self.disjunctions.choices[position];
        let own = || Wanted::new(&format!("whether choice.{name}"), &[name], None);
        let (found, wanted) =
            ((variable.clone(), (*name).to_owned()), view.as_ref().map_or_else(own, |(_, it)| it.clone()));
        self.ask(request, wanted);
        found
    }

    /// Turns the disjunction, where it stands, into "the selected alternative holds".
    pub(super) fn write_choice(&mut self, expr: &'a Expr, position: usize, place: &Place<'a>) {
        let Some(alternatives) = parts(expr, &BinaryOp::Or) else { return };
        let (variable, values) =
            (&self.disjunctions.choices[position].variable, self.choice_values(&alternatives, place));
        let value: String = if let Parts::Generated(generators, _) = alternatives {
            self.choice_value(generators, place)
        } else {
            String::new()
        };
        let (edits, sources) = (&mut self.plan.edits, self.globals.sources);
        if let ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. } = &expr.kind {
            edits.replace(name.span, "forall");
        }
        match alternatives {
            Parts::Generated(_, body) => edits.wrap(body.span, format!("{variable} = {value} -> ("), ")"),
            Parts::Listed(listed) => {
                for (at, alternative) in listed.iter().enumerate() {
                    edits.wrap(alternative.span, format!("({variable} = {} -> (", at + 1), "))");
                }
                for pair in listed.windows(2).filter(|_| matches!(expr.kind, ExprKind::Chain { .. })) {
                    let gap = Span { start: pair[0].span.end, end: pair[1].span.start, ..expr.span };
                    for sign in token_ranges(sources.text(gap)) {
                        edits.replace(
                            Span { start: gap.start + sign.start as u32, end: gap.start + sign.end as u32, ..gap },
                            "/\\",
                        );
                    }
                }
            }
        }
        edits.wrap(expr.span, format!("({variable} in {values} /\\ "), ")");
    }

    pub(super) fn declare_choices(&mut self) {
        let mut blocks: Vec<(String, String, Vec<Span>)> = Vec::new();
        let used = || self.disjunctions.choices.iter().filter(|it| !it.uses.is_empty()).map(|it| it.name);
        for Choice { name, variable, view, uses, values } in &self.disjunctions.choices {
            match view {
                Some((span, _)) if uses.is_empty() => self.faults.push(
                    Diagnostic::warning(format!("no disjunction has `choice(\"{name}\")`"))
                        .at(*span, "so this selects nothing")
                        .help(
                            did_you_mean(name, used())
                                .map_or("annotate one".to_owned(), |it| format!("did you mean `choice.{it}`?")),
                        ),
                ),
                Some(_) => {}
                None => {
                    let domain: String = values
                        .as_ref()
                        .map_or("int".to_owned(), |lists| format!("semtype_alternatives({})", lists.join(" ++ ")));
                    let code: String =
                        format!("var int: {variable} =\n  let {{ var {domain}: semtype_new }} in semtype_new;");
                    blocks.push((format!("The selector of choice({})", code::string(name)), code, uses.clone()));
                }
            }
        }
        blocks.into_iter().for_each(|(comment, code, sources)| self.block(comment, code, sources));
    }
}
