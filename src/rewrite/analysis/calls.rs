//! What calls what, and the context of each item, which for a user's predicate follows from those of its calls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Frame, Place, Visitor, Why};
use crate::language::syntax::ast::{Annotation, Expr, ExprKind, Goal, Item, ItemKind};
use crate::rewrite::analysis::{Globals, Scope};
use crate::rewrite::load::Program;

/// By name. A function that nothing calls has no entry.
type Bodies<'a> = FxHashMap<&'a str, Context>;

impl<'a> Globals<'a> {
    /// The name of each function that `expr` calls, also through the model's own.
    pub(super) fn called_by(&self, expr: &'a Expr) -> FxHashSet<&'a str> {
        let (mut pending, mut called) = (vec![expr], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            expr.walk(&mut |part| {
                for_each_call(part, self, &mut |name| {
                    if called.insert(name) {
                        pending.extend(self.functions(name).iter().filter_map(|it| it.body.as_ref()));
                    }
                });
            });
        }
        called
    }
}

/// The functions that `expr` itself calls. An annotation needs no parentheses.
fn for_each_call<'a>(expr: &'a Expr, globals: &Globals<'a>, visit: &mut dyn FnMut(&'a str)) {
    match &expr.kind {
        ExprKind::Name(name) if globals.functions(name).iter().any(|it| it.parameters.is_empty()) => visit(name),
        _ => expr.called_names().for_each(|name| visit(&name.text)),
    }
}

/// Shows the visitor every expression of the model, with its place and context.
pub fn walk<'a>(program: &'a Program, globals: &'a Globals<'a>, visitor: &mut dyn Visitor<'a>) {
    let bodies = bodies(program, globals, visitor);
    for item in program.items() {
        walk_item(item, globals, &bodies, visitor);
    }
}

/// The same for one item, as if nothing called it.
pub fn walk_alone<'a>(item: &'a Item, globals: &'a Globals<'a>, visitor: &mut dyn Visitor<'a>) {
    walk_item(item, globals, &Bodies::default(), visitor);
}

fn walk_item<'a>(item: &'a Item, globals: &'a Globals<'a>, bodies: &Bodies<'a>, visitor: &mut dyn Visitor<'a>) {
    let mut place = Place { scope: Scope::new(globals), frames: Vec::new() };
    let value = Context::Operand(Why { label: "here it defines a value, and may be false", span: item.span });
    let mut main: Option<(&'a Expr, Context)> = None;
    match &item.kind {
        ItemKind::Constraint(constraint) => main = Some((&constraint.expr, Context::Root)),
        ItemKind::Declaration(declaration) if place.scope.name_is_var(&declaration.name.text) => {
            main = declaration.value.as_ref().map(|expr| (expr, value));
        }
        ItemKind::Assignment { name, value: expr } if place.scope.name_is_var(&name.text) => main = Some((expr, value)),
        ItemKind::Solve(solve) => {
            if let Goal::Minimize(objective) | Goal::Maximize(objective) = &solve.goal {
                main = Some((objective, value));
            }
        }
        ItemKind::Function(function) => {
            function.parameters.iter().for_each(|parameter| place.scope.bind_parameter(parameter));
            place.frames.push(Frame::Function(function));
            main = function.body.as_ref().zip(bodies.get(&*function.name.text).copied());
        }
        _ => {}
    }
    item.for_each_expr(&mut |expr| {
        let context = main.filter(|(main, _)| std::ptr::eq(*main, expr)).map(|(_, context)| context);
        place.walk(expr, context.unwrap_or(Context::Output), visitor);
    });
}

struct Calls<'v, 'a> {
    globals: &'a Globals<'a>,
    /// Says which disjunctions are relaxed.
    judge: &'v dyn Visitor<'a>,
    found: Vec<(&'a str, Context)>,
}

impl<'a> Visitor<'a> for Calls<'_, 'a> {
    fn relaxes(&self, annotations: &[&'a Annotation]) -> bool {
        self.judge.relaxes(annotations)
    }

    fn visit(&mut self, expr: &'a Expr, _: &mut Place<'a>, context: Context) {
        let context = match &expr.kind {
            ExprKind::Chain { rest, .. } if rest.len() > 1 => {
                context.join(Context::Other(Why { label: "here it is called as an operator", span: expr.span }))
            }
            _ => context,
        };
        for_each_call(expr, self.globals, &mut |name| {
            if !self.globals.functions(name).is_empty() {
                self.found.push((name, context));
            }
        });
    }
}

fn bodies<'a>(program: &'a Program, globals: &'a Globals<'a>, judge: &dyn Visitor<'a>) -> Bodies<'a> {
    let mut definitions: FxHashMap<&'a str, Vec<&'a Item>> = FxHashMap::default();
    let mut calls = Calls { globals, judge, found: Vec::new() };
    let mut bodies: Bodies<'a> = Bodies::default();
    for item in program.items() {
        if let ItemKind::Function(function) = &item.kind {
            let name = &function.name.text;
            definitions.entry(name).or_default().push(item);
            let is_hook = name.starts_with("fzn_") || name.ends_with("_reif") || name.ends_with("_imp");
            if is_hook || globals.in_unparsed(name) || !name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
                let why = Why { label: "this may be called from places that are not seen", span: function.name.span };
                calls.found.push((name, Context::Other(why)));
            }
        }
    }
    if definitions.is_empty() {
        return bodies;
    }
    let is_function = |item: &&Item| matches!(item.kind, ItemKind::Function(_));
    program.items().filter(|item| !is_function(item)).for_each(|item| walk_item(item, globals, &bodies, &mut calls));
    // A context only ever gets weaker, so each body is walked a few times at most.
    while let Some((name, context)) = calls.found.pop() {
        let before = bodies.get(name).copied();
        let after = before.map_or(context, |before| before.join(context));
        if before.as_ref().map(std::mem::discriminant) != Some(std::mem::discriminant(&after)) {
            bodies.insert(name, after);
            definitions.get(name).into_iter().flatten().for_each(|item| walk_item(item, globals, &bodies, &mut calls));
        }
    }
    bodies
}
