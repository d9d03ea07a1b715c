//! The places where the model's text may tell the values of an interchangeable term apart.
//!
//! An expression has the term's values if it is an element of a view of them, or a loop variable that meets one. Such a value
//! may be compared with another for equality, index variables, and go into a global constraint that treats all alike.

use rustc_hash::{FxHashMap, FxHashSet};

use super::typed;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::{BinaryOp, Expr, ExprKind, Generator, Goal, ItemKind};
use crate::rewrite::code::one_line;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::types::{ClauseKind, Query};

/// Their arguments may be renamed.
const ALIKE: &[&str] = &[
    "all_different",
    "alldifferent",
    "all_different_except_0",
    "alldifferent_except_0",
    "all_equal",
    "all_disjoint",
    "nvalue",
    "count",
    "member",
    "card",
    "occurs",
    "absent",
    "index_set",
];
/// Their arrays may be reordered.
const UNORDERED: &[&str] = &["sum", "product", "min", "max", "forall", "exists", "length", "cumulative", "disjunctive"];

struct Reader<'r, 'a> {
    model: &'r Model<'a>,
    /// The variables that take the term's values; and the dimensions that it labels.
    takers: FxHashSet<&'a str>,
    dimensions: FxHashMap<&'a str, usize>,
    /// The term's set and its `else` values, as the declarations write them.
    sets: FxHashSet<String>,
    nones: FxHashSet<String>,
    /// In the present item: the local names that have its values, and the places that tell them apart.
    locals: FxHashSet<&'a str>,
    found: Vec<Span>,
}

/// One warning for each item.
pub fn told_apart<'a>(model: &Model<'a>, term: &'a str, clause: Span) -> Vec<Diagnostic> {
    let (takers, dimensions, sets, nones, locals, found) = Default::default();
    let mut reader = Reader { model, takers, dimensions, sets, nones, locals, found };
    for (variable, _) in typed(model) {
        if let Some(at) = variable.labels().iter().position(|label| *label == term) {
            reader.dimensions.insert(variable.identifier(), at);
            reader.sets.extend(variable.shape.dimensions[at].map(|set| text(model, set)));
        }
    }
    let views = model.types.relations.iter().flat_map(|relation| &relation.views);
    for view in views.filter(|view| view.query <= Query::Set && view.term.as_deref() == Some(term)) {
        reader.takers.insert(view.variable.identifier());
        reader.sets.extend(view.variable.shape.domain.map(|set| text(model, set)));
        reader.nones.extend(view.variable.ty.clause(ClauseKind::Else).map(|it| text(model, &it.expr)));
    }
    let mut places = Vec::new();
    for item in model.program.items() {
        let expr = match &item.kind {
            ItemKind::Constraint(constraint) => Some(&constraint.expr),
            ItemKind::Declaration(declaration) => declaration.value.as_ref(),
            ItemKind::Assignment { value, .. } => Some(value),
            ItemKind::Function(function) => function.body.as_ref(),
            ItemKind::Solve(solve) => match &solve.goal {
                Goal::Minimize(goal) | Goal::Maximize(goal) => Some(goal),
                Goal::Satisfy => None,
            },
            _ => None,
        };
        places.extend(expr.and_then(|expr| reader.item(expr)));
    }
    let warning = |span: Span| {
        Diagnostic::warning(format!("this may tell one {term} from another"))
            .at(span, "a renaming may change its value")
            .at(clause, "only one solution of each class of renamings is kept")
            .help("unless the model treats all of them alike, remove the clause: it may cut off the best solution")
    };
    places.into_iter().map(warning).collect()
}

fn text(model: &Model<'_>, expr: &Expr) -> String {
    one_line(model.sources.text(expr.unparen().span)).replace(' ', "")
}

fn array_of(expr: &Expr) -> Option<&str> {
    match &expr.unparen().kind {
        ExprKind::Access { array, .. } => array.as_name(),
        _ => expr.as_name(),
    }
}

fn is_equality(op: &BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Equal | NotEqual | In | Subset | Superset | Union | Intersect | Diff | Symdiff)
}

impl<'a> Reader<'_, 'a> {
    fn item(&mut self, expr: &'a Expr) -> Option<Span> {
        (self.locals, self.found) = Default::default();
        expr.walk(&mut |part| {
            let met = match (&part.kind, part.as_binary()) {
                (ExprKind::Access { array, indices }, _) => {
                    array.as_name().and_then(|name| indices.get(*self.dimensions.get(name)?))
                }
                (_, Some((left, op, right))) if is_equality(op) => [(left, right), (right, left)]
                    .into_iter()
                    .find_map(|(one, other)| self.has_values(one).then_some(other)),
                _ => None,
            };
            self.locals.extend(met.and_then(Expr::as_name).filter(|name| self.model.globals.get(name).is_none()));
        });
        self.read(expr, false);
        self.found.first().copied()
    }

    fn has_values(&self, expr: &'a Expr) -> bool {
        match expr.as_binary() {
            Some((left, BinaryOp::Union | BinaryOp::Intersect | BinaryOp::Diff, _)) => self.has_values(left),
            _ => array_of(expr).is_some_and(|name| self.takers.contains(name) || self.locals.contains(name)),
        }
    }

    fn generators(&mut self, generators: &'a [Generator]) {
        for generator in generators {
            let source = &generator.source;
            let is_whole = self.sets.contains(&text(self.model, source))
                || source.as_call().is_some_and(|(name, _)| name.starts_with("index_set"))
                || self.is_all_but_none(source);
            if generator.names.iter().any(|name| self.locals.contains(&*name.text)) && !is_whole {
                self.found.push(source.span);
            }
            self.read(source, false);
            generator.filter.iter().for_each(|filter| self.read(filter, false));
        }
    }

    /// `Day`, where the view is declared over `Day union {0}` or `0..days`.
    fn is_all_but_none(&self, set: &'a Expr) -> bool {
        let value = set.as_name().and_then(|name| self.model.globals.value(name)).unwrap_or(set);
        let high = text(self.model, value).strip_prefix("1..").map(|high| format!("0..{high}"));
        let name = text(self.model, set);
        !self.nones.is_empty() && self.sets.iter().any(|it| Some(it) == high.as_ref() || it.contains(&name))
    }

    /// `is_free` if a renaming of its value makes no difference.
    fn read(&mut self, expr: &'a Expr, is_free: bool) {
        let expr = expr.unparen();
        match &expr.kind {
            ExprKind::Name(name) => {
                let is_moved = self.has_values(expr) || self.dimensions.contains_key(&**name);
                self.found.extend((is_moved && !is_free).then_some(expr.span));
            }
            ExprKind::Access { array, indices } => {
                let own = array.as_name().and_then(|name| self.dimensions.get(name)).copied();
                let declared = array.as_name().and_then(|name| self.model.globals.declaration(name));
                let is_var = declared.is_some_and(|it| self.model.globals.shape(&it.ty).var);
                self.found.extend((self.has_values(expr) && !is_free).then_some(expr.span));
                for (at, index) in indices.iter().enumerate() {
                    let is_slice = is_free && matches!(index.kind, ExprKind::OpenRange { low: None, high: None });
                    let is_fixed = own == Some(at) && !self.has_values(index) && !is_slice;
                    self.found.extend((is_fixed || !is_var && self.has_values(index)).then_some(expr.span));
                    self.read(index, true);
                }
                self.read(array, array.as_name().is_some());
            }
            ExprKind::Call { name, arguments } => {
                for argument in arguments.iter().map(|it| &it.value) {
                    let is_unordered = UNORDERED.contains(&&*name.text) && !self.has_values(argument);
                    let is_alike = ALIKE.contains(&&*name.text) || is_free && &*name.text == "array1d";
                    self.read(argument, is_alike || is_unordered);
                }
            }
            ExprKind::GeneratorCall { name, generators, body } => {
                self.generators(generators);
                self.read(body, ALIKE.contains(&&*name.text));
            }
            ExprKind::Comprehension(list) => {
                self.generators(&list.generators);
                self.read(&list.body, is_free);
            }
            ExprKind::Array { values, .. } => values.iter().for_each(|value| self.read(value, is_free)),
            ExprKind::Annotated { expr, .. } => self.read(expr, is_free),
            _ => match expr.as_binary() {
                Some((left, op, right)) if is_equality(op) && (self.has_values(left) || self.has_values(right)) => {
                    let is_alike = |it: &'a Expr| self.has_values(it) || self.nones.contains(&text(self.model, it));
                    self.found.extend((!is_alike(left) || !is_alike(right)).then_some(expr.span));
                    self.read(left, true);
                    self.read(right, true);
                }
                _ => expr.for_each_child(&mut |child| self.read(child, false)),
            },
        }
    }
}
