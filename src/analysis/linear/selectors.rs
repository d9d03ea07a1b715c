//! Disjunctions whose alternative a variable of the model's own picks. All on one selector share their copies.

use super::{Bounds, Leaf, Parts, Reader, Selector, System, Term, parts, selection};
use crate::analysis::{Index, free_names};
use crate::code::{self, Code, Sort};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};

/// `x = 7 -> …` selects by the encoding of `x` unless the text shows that `x` has more values than this.
const MOST_VALUES: i128 = 20;

/// A selector, one of its values, and a test that both are defined.
struct Selection<'a> {
    leaf: Leaf<'a>,
    key: Code,
    test: Code,
}

impl<'a> Reader<'_, 'a> {
    /// `mode = k`, where `mode` picks among alternatives. `amount = 0` is a comparison like any other.
    pub(super) fn selects(&mut self, condition: &'a Expr) -> Option<(&'a Expr, &'a Expr)> {
        selection(condition, self.scope()).filter(|(selector, value)| self.picks(selector, value))
    }

    fn picks(&mut self, selector: &'a Expr, value: &'a Expr) -> bool {
        let Some(shape) = self.scope().shape(selector) else { return false };
        let (globals, domain) = (self.quoter.globals(), shape.domain);
        let is_amount = match domain.filter(|it| self.scope().is_closed(it)).and_then(|it| globals.int_set(it)) {
            Some(values) => values.size() > MOST_VALUES,
            None => domain.is_none() || globals.int(value) == Some(0),
        };
        !is_amount || !self.scope().is_closed(value) || self.scope().is_enum(selector)
    }

    /// What `condition` selects if it is true; or, unless `holds`, if it is false.
    fn selection(&mut self, condition: &'a Expr, holds: bool) -> Option<Selection<'a>> {
        if let ExprKind::Unary(UnaryOp::Not, inner) = &condition.unparen().kind {
            return self.selection(inner, !holds);
        }
        let op = if holds { BinaryOp::Equal } else { BinaryOp::NotEqual };
        let pair = super::compared(condition, &op, self.scope());
        let flag =
            pair.filter(|(_, value)| self.scope().is_closed(value) && self.quoter.globals().int(value) == Some(1));
        let flag = flag.map(|it| it.0).or((holds && self.scope().is_plain_boolean(condition)).then_some(condition));
        if let Some(selection) = flag.and_then(|flag| self.one_of_flags(flag)) {
            return Some(selection);
        }
        let (selector, value) = pair.filter(|(selector, value)| self.picks(selector, value))?;
        let (mut term, mut key) = (self.term(selector).ok()?, self.term(value).ok()?);
        let test = code::all([term.unguard(), key.unguard()]);
        let Term::Variable(leaf) = term else { return None };
        Some(Selection { test: code::all([test, leaf.is_listable()]), key: key.code(), leaf: *leaf })
    }

    /// For `y[i, k]`, where at most one of `y[i, ..]` holds: which of them does.
    fn one_of_flags(&mut self, flag: &'a Expr) -> Option<Selection<'a>> {
        let (name, indices) = self.quoter.scope.global_access(flag)?;
        let (dimension, ExprKind::Access { array, .. }) = (*self.meanings.one_hot.get(name)?, &flag.unparen().kind)
        else {
            return None;
        };
        let shape = self.scope().shape(array)?;
        let is_sure = |at: usize| {
            let scope = &mut self.quoter.scope;
            scope.is_in_range(array, indices, at) && scope.is_total(&indices[at]) && !scope.is_var(&indices[at])
        };
        (indices.len() == shape.dimensions.len() && (0..indices.len()).all(is_sure)).then_some(())?;
        let flags = self.quoter.slice(array, indices, &[dimension]).of_sort(None);
        let mut element = self.quoter.element(flag);
        *element.indices.get_mut(dimension)? = Index::All;
        let (code, bounds) = (
            code::call("semtype_which", [flags]).of_sort(Sort::VAR_INT),
            Bounds::Declared(shape.dimensions[dimension]?),
        );
        let leaf = Leaf { code, is_float: false, element, bounds, line: None };
        Some(Selection { leaf, key: self.quoter.number(&indices[dimension]), test: code::boolean(true) })
    }

    /// `whole`, which says that the system of `body` holds if `condition` does; or, unless `holds`, if it does not.
    pub(super) fn selected(
        &mut self,
        whole: &'a Expr,
        condition: &'a Expr,
        holds: bool,
        body: impl FnOnce(&mut Self) -> System<'a>,
    ) -> Option<System<'a>> {
        let Selection { leaf, key, test } = self.selection(condition, holds)?;
        let system = System::Disjunction(Box::new(Selector::Values(leaf)), Box::new(System::arm(key, body(self))));
        Some(System::when(test, system, System::Kept(self.kept(whole, true), None)))
    }

    /// A disjunction that is one on a selector: `mode != k \/ …`, or `exists(k in K)(mode = k /\ …)`.
    pub(super) fn tied(&mut self, whole: &'a Expr, alternatives: &Parts<'a>) -> Option<System<'a>> {
        match *alternatives {
            Parts::Listed(ref listed) => {
                let &[first, second] = &listed[..] else { return None };
                [(first, second), (second, first)].into_iter().find_map(|(condition, body)| {
                    (!self.scope().may_be_optional(body) && self.scope().is_var(body)).then_some(())?;
                    self.selected(whole, condition, false, |this| this.system(body, true))
                })
            }
            Parts::Generated(generators @ [generator], body)
                if generator.filter.is_none() && !generator.is_assignment =>
            {
                let ([index], Parts::Listed(conjuncts)) = (&generator.names[..], parts(body, &BinaryOp::And)?) else {
                    return None;
                };
                (self.scope().is_set(&generator.source) && !self.scope().may_be_optional(body)).then_some(())?;
                let (kept, values) = (self.kept(whole, true), self.quoter.number(&generator.source));
                self.scoped(|this| {
                    let (made, is_defined) = this.enter(generators, whole).ok()?;
                    let names = |it: &'a Expr| free_names(it).iter().any(|(name, _)| index.text == *name);
                    let is_pick = |it: &&'a Expr| {
                        this.selects(it)
                            .is_some_and(|(selector, value)| value.as_name() == Some(&index.text) && !names(selector))
                    };
                    let at = conjuncts.iter().position(is_pick)?;
                    let (selector, _) = this.selects(conjuncts[at])?;
                    this.scope().is_total(selector).then_some(())?;
                    let Selection { leaf, key, .. } = this.selection(conjuncts[at], true)?;
                    let rest = conjuncts.iter().enumerate().filter(|(other, _)| *other != at);
                    let arm =
                        System::arm(key, System::all(rest.map(|(_, it)| this.system(it, true)).collect::<Vec<_>>()));
                    let (test, member) =
                        (code::all([is_defined, leaf.is_listable()]), leaf.code.clone().within(values));
                    let picked = System::Disjunction(
                        Box::new(Selector::Values(leaf)),
                        Box::new(System::Forall(made, Box::new(arm))),
                    );
                    Some(System::when(
                        test,
                        System::all([System::Kept(member, None), picked]),
                        System::Kept(kept, None),
                    ))
                })
            }
            Parts::Generated(..) => None,
        }
    }
}
