//! The loops and conditions around a constraint, written again so that code elsewhere can run under them.

use crate::analysis::Frame;
use crate::plan::{Planner, code};
use crate::syntax::ast::{Declaration, Expr, Generator, Name};

/// A generator that yields once if `condition` holds.
pub fn only_if(condition: &str, position: usize) -> String {
    format!("semtype_if{position} in {{0}} where {condition}")
}

impl<'a> Planner<'a> {
    pub(in crate::plan) fn generators(&self, generators: &[Generator]) -> String {
        generators.iter().map(|generator| self.text(generator.span)).collect::<Vec<String>>().join(", ")
    }

    pub(in crate::plan) fn declaration(&self, declaration: &Declaration) -> String {
        self.text(declaration.ty.span.to(declaration.value.as_ref().map_or(declaration.name.span, |value| value.span)))
    }

    /// `body` as a top-level constraint.
    pub(super) fn hoisted(&self, frames: &[Frame<'a>], body: &str) -> Option<String> {
        frames.iter().rev().try_fold(body.to_owned(), |body, frame| match frame {
            Frame::Generators(generators) => Some(code::forall(&self.generators(generators), &body)),
            Frame::Condition(condition, holds) => {
                Some(code::if_else(&self.condition(condition, *holds), &body, "true"))
            }
            Frame::Let(declaration) => Some(code::with(&[self.declaration(declaration)], &body)),
            Frame::Opaque => None,
        })
    }

    fn condition(&self, condition: &Expr, holds: bool) -> String {
        if holds { self.text(condition.span) } else { format!("not {}", self.tight(condition)) }
    }

    /// The frames as the generators of one comprehension. `pinned` may give a name one value in place of its set.
    pub(in crate::plan) fn as_generators(
        &self,
        frames: &[Frame<'a>],
        pinned: &mut dyn FnMut(&str, &'a Expr) -> Option<String>,
    ) -> Option<Vec<String>> {
        let (mut parts, mut names): (Vec<String>, Vec<&Name>) = (Vec::new(), Vec::new());
        let written = |name: &Name| self.globals.sources.text(name.span);
        for frame in frames {
            match frame {
                Frame::Generators(generators) => {
                    for generator in *generators {
                        let (sign, source) =
                            (if generator.is_assignment { "=" } else { "in" }, self.text(generator.source.span));
                        for name in &generator.names {
                            parts.push(
                                match pinned(&name.text, &generator.source).filter(|_| !generator.is_assignment) {
                                    Some(value) => format!("{} = {value}", written(name)),
                                    None => format!("{} {sign} {source}", written(name)),
                                },
                            );
                        }
                        names.extend(&generator.names);
                        if let Some(filter) = &generator.filter {
                            parts.last_mut()?.push_str(&format!(" where {}", self.text(filter.span)));
                        }
                    }
                }
                Frame::Condition(condition, holds) => {
                    parts.push(only_if(&self.condition(condition, *holds), parts.len()))
                }
                Frame::Let(declaration) => {
                    parts.push(format!(
                        "{} = {}",
                        written(&declaration.name),
                        self.text(declaration.value.as_ref()?.span)
                    ));
                    names.push(&declaration.name);
                }
                Frame::Opaque => return None,
            }
        }
        let repeats: bool = names.iter().enumerate().any(|(at, name)| &*name.text != "_" && names[..at].contains(name));
        (!repeats).then_some(parts)
    }
}
