//! The sets in the declarations of typed variables that may have another value each time, as `1..ub(z)` does.

use super::{Base, Globals, Scope, annotation_name, free_names};
use crate::language::syntax::ast::{Expr, ItemKind};
use crate::rewrite::code::PREFIX;
use crate::rewrite::load::Program;

#[derive(Debug)]
pub struct ImpureSet<'a> {
    pub expr: &'a Expr,
    pub is_float: bool,
    /// What generated code knows it by. It has none if it may be of an enum, since a name needs a type.
    pub name: Option<String>,
}

impl<'a> Globals<'a> {
    pub(super) fn find_impure_sets(&self, program: &'a Program) -> Vec<ImpureSet<'a>> {
        let mut found = Vec::new();
        for item in program.items() {
            let ItemKind::Declaration(declaration) = &item.kind else { continue };
            if declaration.annotations.iter().all(|it| annotation_name(it, self) != Some("semtype")) {
                continue;
            }
            let shape = self.shape(&declaration.ty);
            let indices = shape.dimensions.iter().flatten().map(|set| (*set, false));
            for (set, is_float) in indices.chain(shape.domain.map(|set| (set, shape.base == Base::Float))) {
                if self.is_impure(set) {
                    // Each use of an alias evaluates its set.
                    let is_plain = item.span.contains(set.span) && (is_float || !self.may_be_of_enum(set));
                    let name = is_plain.then(|| format!("{PREFIX}set_{}", found.len() + 1));
                    found.push(ImpureSet { expr: set.unparen(), is_float, name });
                }
            }
        }
        found
    }

    fn may_be_of_enum(&self, set: &'a Expr) -> bool {
        let mut is_unclear = self.called_by(set).into_iter().any(|name| !self.functions(name).is_empty());
        let (scope, free) = (Scope::new(self), free_names(set));
        set.walk(&mut |part| {
            let is_plain = || scope.shape(part).is_some_and(|it| !matches!(it.base, Base::Inferred | Base::Other));
            is_unclear |= free.iter().any(|(_, span)| *span == part.span) && (scope.is_enum(part) || !is_plain());
        });
        self.has_enum && is_unclear
    }
}
