//! A comparison that holds `a[x]` is a disjunction on `x`: for each value, the same comparison with that value as the index.

use std::rc::Rc;

use super::{Bounds, Leaf, Read, Reader, Selector, System, Term, index_set};
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::rewrite::analysis::{Base, bound_names, free_names};
use crate::rewrite::code::{self, Binder, Code, Generator, Sort};

/// The elements of an array differ along one dimension.
#[derive(Clone, Debug)]
pub struct OneToOne {
    pub dimension: usize,
    /// Whether any two elements of the whole array differ.
    pub is_whole: bool,
    /// A value that several may take.
    pub except: Option<Code>,
}

/// The slice of a one-to-one array that a variable lies in.
#[derive(Clone, Debug)]
pub struct Line {
    pub variables: Code,
    pub position: Code,
    pub except: Option<Code>,
}

/// Calls `visit` on each name and access that is part of an index, the innermost first.
/// A `let` or an annotation may give what it holds another meaning, so neither is entered. Nor is a generator.
fn for_each_index<'a>(expr: &'a Expr, is_index: bool, visit: &mut dyn FnMut(&'a Expr)) {
    match &expr.kind {
        ExprKind::Let { .. } | ExprKind::Annotated { .. } => return,
        ExprKind::GeneratorCall { body, .. } => for_each_index(body, false, visit),
        ExprKind::Comprehension(list) => for_each_index(&list.body, false, visit),
        ExprKind::Access { indices, .. } => indices.iter().for_each(|index| for_each_index(index, true, visit)),
        ExprKind::Paren(_) | ExprKind::Unary(..) | ExprKind::Chain { .. } => {
            expr.for_each_child(&mut |child| for_each_index(child, is_index, visit));
        }
        _ => expr.for_each_child(&mut |child| for_each_index(child, false, visit)),
    }
    if is_index && matches!(expr.kind, ExprKind::Name(_) | ExprKind::Access { .. }) {
        visit(expr);
    }
}

fn binds(expr: &Expr, name: &str) -> bool {
    bound_names(expr).iter().any(|it| it.text == name)
}

impl<'a> Reader<'_, 'a> {
    /// `None` unless an integer variable with declared values is an index in `expr`.
    pub(super) fn by_index(&mut self, expr: &'a Expr, holds: bool) -> Read<Option<System<'a>>> {
        let mut indices = Vec::new();
        for_each_index(expr, false, &mut |index| indices.push(index));
        indices.retain(|index| self.scope().is_var(index));
        // A fixed value in the place of a variable has other bounds.
        let globals = self.quoter.globals();
        if indices.is_empty() || globals.reflects(expr) {
            return Ok(None);
        }
        let Some((index, term)) = indices.iter().find_map(|it| Some((*it, self.index_term(it, expr)?))) else {
            return Ok(None);
        };
        self.spend(expr.span.range().len(), expr)?;
        let text = |span: Span| self.quoter.globals().sources.text(span);
        let places: Vec<Span> = indices.iter().map(|it| it.span).filter(|it| text(*it) == text(index.span)).collect();
        let settled = |this: &mut Self, value: Code| {
            this.scoped(|this| {
                this.quoter.settle(&places, &value);
                let sides = expr.as_binary().filter(|(_, op, _)| op.is_comparison() || **op == BinaryOp::In);
                let tests = sides.into_iter().flat_map(|it| [it.0, it.2]).map(|side| this.in_range(side, &places));
                let test = code::all(tests.collect::<Vec<_>>());
                Ok(System::when(test, this.system(expr, holds)?, System::truth(!holds)))
            })
        };
        let of = self.scope().shape(index).and_then(|it| globals.enum_of(it.domain?));
        let as_cases =
            |numbers: Code| of.map_or(numbers.clone(), |of| code::call("to_enum", [code::global(of), numbers]));
        Ok(Some(match term {
            Term::Variable(leaf) => {
                let value = Binder::index("value");
                // In MiniZinc 2.6, `dom` gives plain integers.
                let variable = if self.scope().is_enum(index) { self.quoter.quote(index) } else { leaf.code.clone() };
                let values = Generator::In(value.clone(), as_cases(code::call("dom", [variable])));
                let arm = System::arm(value.int().number(self.scope().is_enum(index)), settled(self, value.int())?);
                let arms = System::Forall(vec![values], Box::new(arm));
                System::Disjunction(Box::new(Selector::Index(*leaf)), Box::new(arms))
            }
            // A function's variable that this call gives a parameter.
            _ => settled(self, as_cases(term.code()))?,
        }))
    }

    /// That the indices which the value at `places` has fixed are in range, for the elements that `side` adds up.
    /// Otherwise the comparison is false. Any other index is left to the gate.
    fn in_range(&mut self, side: &'a Expr, places: &[Span]) -> Code {
        let mut tests = Vec::new();
        match &side.unparen().kind {
            ExprKind::Unary(UnaryOp::Minus | UnaryOp::Plus, inner) => tests.push(self.in_range(inner, places)),
            ExprKind::Chain { rest, .. }
                if rest.iter().all(|it| matches!(it.0, BinaryOp::Add | BinaryOp::Subtract)) =>
            {
                side.unparen().for_each_child(&mut |part| tests.push(self.in_range(part, places)));
            }
            ExprKind::Access { array, indices } if array.as_name().is_some() && !self.scope().is_boolean(side) => {
                for (at, index) in indices.iter().enumerate() {
                    tests.push(self.in_range(index, places));
                    let is_moved = places.iter().any(|it| index.span.contains(*it)) && !self.scope().is_var(index);
                    if is_moved && self.calls.is_empty() && !self.scope().is_in_range(array, indices, at) {
                        self.split.insert(index.span);
                        let set = index_set(self.quoter.quote(array), at, indices.len());
                        tests.push(self.quoter.quote(index).within(set));
                    }
                }
            }
            _ => {}
        }
        code::all(tests)
    }

    /// An index as a term, if it is fixed or one variable with declared values, and means the same in all of `whole`.
    fn index_term(&mut self, index: &'a Expr, whole: &'a Expr) -> Option<Term<'a>> {
        let shape = self.scope().shape(index)?;
        (shape.base == Base::Int && !free_names(index).iter().any(|(name, _)| binds(whole, name))).then_some(())?;
        let term = self.term(index).ok()?;
        (matches!(&term, Term::Variable(leaf) if leaf.is_listable()) || term.is_fixed()).then_some(term)
    }

    pub(super) fn line_of(&self, expr: &'a Expr) -> Option<Rc<Line>> {
        let (name, indices) = self.quoter.scope.global_access(expr)?;
        let OneToOne { dimension, except, .. } = self.meanings.one_to_one.get(name)?;
        let ExprKind::Access { array, .. } = &expr.unparen().kind else { return None };
        let slice = self.quoter.slice(array, indices, &[*dimension]);
        Some(Rc::new(Line {
            variables: slice.of_sort(Sort { dimensions: 1, ..Sort::VAR_INT }).number(self.quoter.scope.is_enum(expr)),
            position: self.quoter.number(indices.get(*dimension)?),
            except: except.clone(),
        }))
    }
}

impl Leaf<'_> {
    /// Whether its declaration gives it few enough values for a 0/1 variable each, or leaves that to a check of the data.
    pub(super) fn is_listable(&self) -> bool {
        matches!(self.bounds, Bounds::Declared(_) | Bounds::Known(..=1e4))
    }
}
