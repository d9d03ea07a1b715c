//! The names that an expression takes from its surroundings.

use crate::language::source::Span;
use crate::language::syntax::ast::{Expr, ExprKind, Generator, LetItem, Name};

/// Each use in `expr` of a name that `expr` does not bind itself.
pub fn free_names(expr: &Expr) -> Vec<(&str, Span)> {
    fn visit<'a>(expr: &'a Expr, bound: &mut Vec<&'a str>, found: &mut Vec<(&'a str, Span)>) {
        let mark = bound.len();
        let (generators, rest): (&[Generator], Vec<&Expr>) = match &expr.kind {
            ExprKind::Name(name) if !bound.contains(&&**name) => return found.push((name, expr.span)),
            ExprKind::GeneratorCall { generators, body, .. } => (generators, vec![body]),
            ExprKind::Comprehension(list) => (&list.generators, list.index.iter().chain([&list.body]).collect()),
            ExprKind::Let { items, body } => {
                for item in items {
                    match item {
                        LetItem::Declaration(declaration) => {
                            declaration.for_each_expr(&mut |part| visit(part, bound, found));
                            bound.push(&declaration.name.text);
                        }
                        LetItem::Constraint(constraint) => visit(&constraint.expr, bound, found),
                    }
                }
                (&[], vec![body])
            }
            _ => return expr.for_each_child(&mut |child| visit(child, bound, found)),
        };
        for generator in generators {
            visit(&generator.source, bound, found);
            bound.extend(generator.names.iter().map(|name| &*name.text));
            generator.filter.iter().for_each(|filter| visit(filter, bound, found));
        }
        rest.into_iter().for_each(|part| visit(part, bound, found));
        bound.truncate(mark);
    }
    let mut found: Vec<(&str, Span)> = Vec::new();
    visit(expr, &mut Vec::new(), &mut found);
    found
}

/// Each place in `expr` that binds a name.
pub fn bound_names(expr: &Expr) -> Vec<&Name> {
    let mut found = Vec::new();
    expr.walk(&mut |part| match &part.kind {
        ExprKind::GeneratorCall { generators, .. } => found.extend(generators.iter().flat_map(|it| &it.names)),
        ExprKind::Comprehension(list) => found.extend(list.generators.iter().flat_map(|it| &it.names)),
        ExprKind::Let { items, .. } => found.extend(items.iter().filter_map(|item| match item {
            LetItem::Declaration(declaration) => Some(&declaration.name),
            LetItem::Constraint(_) => None,
        })),
        _ => {}
    });
    found
}
