//! Disjunctions whose alternative a variable of the model's own picks. All on one selector share their copies.

use super::{Bounds, Leaf, Parts, Read, Reader, Selector, System, Term, parts, selection};
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::rewrite::analysis::{Index, free_names};
use crate::rewrite::code::{self, Code, Sort};

/// `x = 7 -> …` selects by the encoding of `x` unless the text shows that `x` has more values than this.
const MOST_VALUES: i128 = 20;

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

    /// The selector and the value that `condition` selects if it is true; or, unless `holds`, if it is false.
    fn selection(&mut self, condition: &'a Expr, holds: bool) -> Option<(Leaf<'a>, Code)> {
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
        let Term::Variable(leaf) = self.term(selector).ok()? else { return None };
        Some((*leaf, self.term(value).ok()?.code()))
    }

    /// For `y[i, k]`, where at most one of `y[i, ..]` holds: which of them does.
    fn one_of_flags(&mut self, flag: &'a Expr) -> Option<(Leaf<'a>, Code)> {
        let (name, indices) = self.quoter.scope.global_access(flag)?;
        let (dimension, ExprKind::Access { array, .. }) = (*self.meanings.one_hot.get(name)?, &flag.unparen().kind)
        else {
            return None;
        };
        let shape = self.scope().shape(array)?;
        (indices.len() == shape.dimensions.len() && !indices.iter().any(|it| self.scope().is_var(it))).then_some(())?;
        let flags = self.quoter.slice(array, indices, &[dimension]).of_sort(None);
        let mut element = self.quoter.element(flag);
        *element.indices.get_mut(dimension)? = Index::All;
        let (code, bounds) = (
            code::call("semtype_which", [flags]).of_sort(Sort::VAR_INT),
            Bounds::Declared(shape.dimensions[dimension]?),
        );
        let leaf = Leaf { code, is_float: false, element, bounds, line: None };
        Some((leaf, self.quoter.number(&indices[dimension])))
    }

    /// The system of `whole`, unless its selector turns out to have too many values for a 0/1 variable each.
    fn on_values(&mut self, whole: &'a Expr, selector: Leaf<'a>, arms: System<'a>) -> Read<System<'a>> {
        let test = (!selector.is_listable()).then(|| code::call("semtype_is_selector", [selector.code.clone()]));
        let system = System::Disjunction(Box::new(Selector::Values(selector)), Box::new(arms));
        let Some(test) = test else { return Ok(system) };
        Ok(System::when(test, system, System::Kept(self.as_written(whole)?)))
    }

    /// `whole`, which says that `body` holds if `condition` does; or, unless `holds`, if it does not.
    pub(super) fn selected(
        &mut self,
        whole: &'a Expr,
        condition: &'a Expr,
        holds: bool,
        body: &'a Expr,
    ) -> Option<Read<System<'a>>> {
        let (selector, key) = self.selection(condition, holds)?;
        Some(self.system(body, true).and_then(|body| self.on_values(whole, selector, System::arm(key, body))))
    }

    /// A disjunction that is one on a selector: `mode != k \/ …`, or `exists(k in K)(mode = k /\ …)`.
    pub(super) fn tied(&mut self, whole: &'a Expr, alternatives: &Parts<'a>) -> Option<Read<System<'a>>> {
        match *alternatives {
            Parts::Listed(ref listed) => {
                let &[first, second] = &listed[..] else { return None };
                [(first, second), (second, first)].into_iter().find_map(|(condition, body)| {
                    self.scope().is_var(body).then(|| self.selected(whole, condition, false, body))?
                })
            }
            Parts::Generated(generators @ [generator], body)
                if generator.filter.is_none() && !generator.is_assignment =>
            {
                let ([index], Parts::Listed(mut rest)) = (&generator.names[..], parts(body, &BinaryOp::And)?) else {
                    return None;
                };
                let values = self.scope().is_set(&generator.source).then(|| self.quoter.number(&generator.source))?;
                let (selector, arms) = self.scoped(|this| {
                    let made = this.quoter.enter(generators)?;
                    let names = |it: &'a Expr| free_names(it).iter().any(|(name, _)| index.text == *name);
                    let is_pick = |it: &&'a Expr| {
                        this.selects(it)
                            .is_some_and(|(selector, value)| value.as_name() == Some(&index.text) && !names(selector))
                    };
                    let pick = rest.remove(rest.iter().position(is_pick)?);
                    let (selector, key) = this.selection(pick, true)?;
                    let arm = this.systems(rest, true).map(|it| System::arm(key, System::all(it)));
                    Some((selector, arm.map(|it| System::Forall(made, Box::new(it)))))
                })?;
                let member = System::Kept(selector.code.clone().within(values));
                Some(arms.and_then(|arms| Ok(System::all([member, self.on_values(whole, selector, arms)?]))))
            }
            Parts::Generated(..) => None,
        }
    }
}
