//! What the library's channeling constraints, and equations of whole arrays and sets, say element by element.

use crate::rewrite::analysis::Base;
use crate::rewrite::analysis::symbolic::{Binder, List, Model, Order, Term};

fn equals<'a>(left: Term<'a>, right: Term<'a>) -> Term<'a> {
    Term::call("=", [left, right])
}

fn member<'a>(value: Term<'a>, set: Term<'a>) -> Term<'a> {
    Term::call("in", [value, set])
}

/// `body(index, element)` for each element of a one-dimensional array.
fn each<'a>(line: &List<'a>, body: impl FnOnce(Term<'a>, Term<'a>) -> Term<'a>) -> Term<'a> {
    Term::over("forall", line.binders.clone(), body(line.binders[0].index(), line.body.clone()))
}

fn index_set<'a>(line: &List<'a>) -> Term<'a> {
    line.binders[0].set.clone()
}

impl<'a> Model<'a> {
    fn line(&self, array: &Term<'a>) -> Option<List<'a>> {
        self.indexed(array).filter(|list| list.binders.len() == 1)
    }

    /// An equivalent of `term` in plainer parts.
    pub fn definition(&self, term: &Term<'a>) -> Option<Term<'a>> {
        let parts: Vec<Term<'a>> = match term.as_call() {
            ("=", [left, right]) => return self.equation(left, right).or_else(|| self.equation(right, left)),
            (name @ ("inverse" | "inverse_in_range"), [left, right]) => {
                let (left, right) = (self.line(left)?, self.line(right)?);
                let leads_back = |from: &List<'a>, to: &List<'a>| {
                    each(from, |index, value| {
                        let back = equals(to.at(&value), index);
                        let in_range = member(value.clone(), index_set(to));
                        if name == "inverse_in_range" {
                            Term::call("->", [in_range, back])
                        } else if self.element(&value).is_some_and(|(_, declared, _)| declared.opt) {
                            Term::call("->", [Term::call("occurs", [value]), Term::call("/\\", [in_range, back])])
                        } else {
                            Term::call("/\\", [in_range, back])
                        }
                    })
                };
                vec![leads_back(&left, &right), leads_back(&right, &left)]
            }
            (name @ ("int_set_channel" | "inverse_set"), [left, right]) => {
                let (left, right) = (self.line(left)?, self.line(right)?);
                let (within, holds) = if name == "inverse_set" { ("subset", "in") } else { ("in", "=") };
                vec![
                    each(&left, |_, value| Term::call(within, [value, index_set(&right)])),
                    each(&right, |_, set| Term::call("subset", [set, index_set(&left)])),
                    each(&left, |i, value| {
                        each(&right, |j, set| Term::call("<->", [Term::call(holds, [j, value]), member(i, set)]))
                    }),
                ]
            }
            ("link_set_to_booleans", [set, flags]) => {
                let flags = self.line(flags)?;
                vec![
                    Term::call("subset", [set.clone(), index_set(&flags)]),
                    each(&flags, |index, flag| Term::call("<->", [flag, member(index, set.clone())])),
                ]
            }
            ("bin_packing_load", [loads, bins, weights]) => {
                let (loads, bins, weights) = (self.line(loads)?, self.line(bins)?, self.line(weights)?);
                let share = |bin: Term<'a>| {
                    Term::call("*", [weights.at(&bins.binders[0].index()), equals(bins.body.clone(), bin)])
                };
                vec![
                    each(&bins, |_, bin| member(bin, index_set(&loads))),
                    each(&loads, |bin, load| equals(load, Term::over("sum", bins.binders.clone(), share(bin)))),
                ]
            }
            (name @ ("global_cardinality" | "global_cardinality_closed"), [values, cover, counts]) => {
                self.cardinality(values, cover, &[("=", counts)], name.ends_with("closed"))?
            }
            ("distribute", [counts, cover, values]) => self.cardinality(values, cover, &[("=", counts)], false)?,
            (name, [values, cover, least, most]) if name.starts_with("global_cardinality") => {
                self.cardinality(values, cover, &[("<=", least), (">=", most)], name.ends_with("closed"))?
            }
            _ => return None,
        };
        Some(Term::Call("/\\", parts))
    }

    /// Each limit is an array, with the way in which its elements compare with the counts.
    fn cardinality(
        &self,
        values: &Term<'a>,
        cover: &Term<'a>,
        limits: &[(&'a str, &Term<'a>)],
        closed: bool,
    ) -> Option<Vec<Term<'a>>> {
        let values = self.elements(values).filter(|list| list.filters.is_empty())?;
        let (constructor, cover) =
            self.constructed(cover, &values.body).map_or((None, cover.clone()), |(name, inner)| (Some(name), inner));
        let covered = self.listed_set(&cover, Order::Kept)?;
        let wrapped = |value: Term<'a>| constructor.into_iter().fold(value, |value, name| Term::call(name, [value]));
        let mut parts: Vec<Term<'a>> = Vec::new();
        for &(op, array) in limits {
            let list: List<'a> = self.elements(array).filter(|it| it.binders.len() == 1 && it.filters.is_empty())?;
            self.same_set(&index_set(&list), &covered).then_some(())?;
            parts.push(each(&list, |value, limit| {
                let count = Term::over("sum", values.binders.clone(), equals(values.body.clone(), wrapped(value)));
                if op == ">=" { Term::call("<=", [count, limit]) } else { Term::call(op, [limit, count]) }
            }));
        }
        parts.extend(closed.then(|| Term::over("forall", values.binders, member(values.body, wrapped(covered)))));
        Some(parts)
    }

    /// `C(S)` or `[C(v) | v in S]`, for a constructor of the enum of `element`: gives `C` and the list without it.
    fn constructed(&self, array: &Term<'a>, element: &Term<'a>) -> Option<(&'a str, Term<'a>)> {
        let (call, inner) = match self.resolve(array) {
            Term::List(list) => match list.body.as_call() {
                (call, [inner]) => (call, Term::List(Box::new(List { body: inner.clone(), ..*list }))),
                _ => return None,
            },
            Term::Call(call, arguments) if arguments.len() == 1 => (call, arguments[0].clone()),
            _ => return None,
        };
        self.constructor(element.as_access()?.0, call).map(|_| (call, inner))
    }

    fn equation(&self, variable: &Term<'a>, value: &Term<'a>) -> Option<Term<'a>> {
        match value.as_call() {
            ("array2set", [list]) => return self.set_equation(variable, self.elements(list)?),
            (name @ ("inverse" | "global_cardinality" | "global_cardinality_closed"), arguments) => {
                return self.definition(&Term::Call(name, arguments.iter().chain([variable]).cloned().collect()));
            }
            ("if", [test, yes, no]) if self.is_fixed(value) => {
                let [yes, no] = [yes, no].map(|value| equals(variable.clone(), value.clone()));
                return Some(Term::call("if", [test.clone(), yes, no]));
            }
            _ => {}
        }
        let Term::Name(name) = variable else { return None };
        let (declared, list) = (self.declared(name)?, self.elements(value)?);
        let in_step = |(set, binder): (&Term<'a>, &Binder<'a>)| self.same_set(set, &binder.set);
        let lines_up = declared.dimensions.len() == list.binders.len()
            && list.filters.is_empty()
            && declared.dimensions.iter().zip(&list.binders).all(in_step);
        let element = Term::Access(name, list.binders.iter().map(Binder::index).collect());
        lines_up.then(|| Term::over("forall", list.binders, equals(element, list.body)))
    }

    /// `s = {i | i in S where test}` or `s = {x[i] | i in S}`.
    fn set_equation(&self, set: &Term<'a>, list: List<'a>) -> Option<Term<'a>> {
        self.element(set).filter(|(_, declared, _)| declared.base == Base::Set)?;
        let (binder, test): (Binder<'a>, Term<'a>) = match (&list.binders[..], &list.filters[..]) {
            ([binder], [test]) if list.body == binder.index() => (binder.clone(), test.clone()),
            (binders, []) => {
                let (_, declared, _) = self.element(&list.body).filter(|(_, declared, _)| !declared.opt)?;
                let value = self.binder("", declared.domain.clone()?);
                (value.clone(), Term::over("exists", binders.to_vec(), equals(list.body.clone(), value.index())))
            }
            _ => return None,
        };
        let confined = Term::call("subset", [set.clone(), binder.set.clone()]);
        let same = Term::call("<->", [member(binder.index(), set.clone()), test]);
        Some(Term::call("/\\", [confined, Term::over("forall", vec![binder], same)]))
    }
}
