//! A comparison that holds `a[x]` is a disjunction on `x`: for each value, the same comparison with that value as the index.

use std::rc::Rc;

use super::{Bounds, Leaf, Read, Reader, Selector, System, Term, index_set};
use crate::analysis::{Base, bound_names, free_names};
use crate::code::{self, Binder, Code, Generator, Op, Sort};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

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
/// A `let` or an annotation may give what it holds another meaning, so neither is entered. Nor is a generator, where
/// an index out of range fails the whole model.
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
        // A fixed value in the place of a variable has other bounds, and may pick another overload, as of `deopt`.
        let globals = self.quoter.globals();
        if indices.is_empty()
            || globals.reflects(expr)
            || globals.calls_overloaded(expr)
            || globals.called_by(expr).contains("deopt")
        {
            return Ok(None);
        }
        let Some((index, mut term)) = indices.iter().find_map(|it| Some((*it, self.index_term(it, expr)?))) else {
            return Ok(None);
        };
        self.spend(expr.span.range().len(), expr)?;
        let text = |span: Span| self.quoter.globals().sources.text(span);
        let places: Vec<Span> = indices.iter().map(|it| it.span).filter(|it| text(*it) == text(index.span)).collect();
        let (kept, mut test) = (self.kept(expr, holds), term.unguard());
        let settled = |this: &mut Self, value: Code| {
            this.scoped(|this| {
                this.quoter.settle(&places, &value);
                this.system(expr, holds)
            })
        };
        let of = self.scope().shape(index).and_then(|it| globals.enum_of(it.domain?));
        let as_cases =
            |numbers: Code| of.map_or(numbers.clone(), |of| code::call("to_enum", [code::global(of), numbers]));
        let system = match term {
            Term::Variable(leaf) => {
                let value = Binder::index("value");
                // In MiniZinc 2.6, `dom` gives plain integers.
                let variable = if self.scope().is_enum(index) { self.quoter.quote(index) } else { leaf.code.clone() };
                let values = Generator::In(value.clone(), as_cases(code::call("dom", [variable])));
                let arm = System::arm(value.int().number(self.scope().is_enum(index)), settled(self, value.int()));
                let Some(is_safe) = self.stays_in_range(expr, &places, &leaf.code) else { return Ok(None) };
                test = code::all([test, leaf.is_listable(), is_safe]);
                let arms = System::Forall(vec![values], Box::new(arm));
                System::Disjunction(Box::new(Selector::Index(*leaf)), Box::new(arms))
            }
            // A function's variable that this call gives a parameter.
            _ => settled(self, as_cases(term.code())),
        };
        Ok(Some(System::when(test, system, System::Kept(kept, None))))
    }

    /// MiniZinc 2.6 to 2.10 fail the whole model at a fixed index beyond an enum, also in another array of the same
    /// variables. This is a test that no value of the `variable` at `places` is one. `None` if it cannot be tested.
    fn stays_in_range(&mut self, expr: &'a Expr, places: &[Span], variable: &Code) -> Option<Code> {
        let (globals, mut accesses) = (self.quoter.globals(), Vec::new());
        expr.walk(&mut |part| {
            let ExprKind::Access { array, indices } = &part.kind else { return };
            let is_moved = |(_, index): &(usize, &Expr)| places.iter().any(|it| index.span.contains(*it));
            accesses.extend(indices.iter().enumerate().filter(is_moved).map(|it| (&**array, it, indices.len())));
        });
        accesses.retain(|(array, ..)| {
            let is_own = self.quoter.scope.global_name(array).is_some_and(|name| globals.value(name).is_none());
            !is_own && self.quoter.scope.is_var(array) && globals.has_enum
        });
        let test = |(array, (at, index), dimensions): (&'a Expr, (usize, &'a Expr), usize)| {
            (places.contains(&index.unparen().span) && !binds(expr, array.as_name()?)).then_some(())?;
            let values = code::call("dom", [variable.clone()]);
            Some(values.op(Op::Subset, index_set(self.quoter.quote(array), at, dimensions)))
        };
        accesses.into_iter().map(test).collect::<Option<Vec<_>>>().map(code::all)
    }

    /// An index as a term, if it is fixed or one variable with declared values, and means the same in all of `whole`.
    fn index_term(&mut self, index: &'a Expr, whole: &'a Expr) -> Option<Term<'a>> {
        let shape = self.scope().shape(index)?;
        (shape.base == Base::Int && !free_names(index).iter().any(|(name, _)| binds(whole, name))).then_some(())?;
        let term = self.term(index).ok()?;
        let mut bare = term.clone();
        bare.unguard();
        let is_declared = matches!(&bare, Term::Variable(leaf) if !matches!(leaf.bounds, Bounds::Open));
        (is_declared || bare.is_fixed()).then_some(term)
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
    /// A test that it has few enough values to get a 0/1 variable for each.
    pub(super) fn is_listable(&self) -> Code {
        match self.bounds {
            Bounds::Declared(_) | Bounds::Known(..=1e4) => code::boolean(true),
            _ => code::call("semtype_is_selector", [self.code.clone()]),
        }
    }
}
