//! Proves that the text treats the values of a set alike, so that they may be declared `interchangeable`.
//!
//! [`reader`] joins the places that hold such values into classes. A class is interchangeable if nothing fixes it and
//! all of its places range over one set. Only one is used, so its order cannot conflict with another's.

mod calls;
mod largest;
mod reader;
mod sorts;

use rustc_hash::FxHashSet;

use self::reader::{Reader, fixed};
use self::sorts::{FIXED, Sort, Sorted};
use super::candidate::signature;
use super::search::Search;
use super::{Backends, Candidate, Finder, Preserves, Reformulation, Worth};
use crate::language::syntax::ast::{
    Annotation, Declaration, Expr, ExprKind, Function, FunctionKind, Goal, ItemKind, Solve,
};
use crate::language::syntax::ast::{TypeInst, TypeKind};
use crate::rewrite::analysis::{Base, Globals, OPERATORS, Scope, annotation_name, free_names};
use crate::rewrite::load::Program;

pub const INTERCHANGEABLE: Reformulation = Reformulation {
    name: "interchangeable",
    title: "an interchangeable term",
    backends: Backends::All,
    preserves: Preserves::Optimum,
    worth: Worth::Sure("the search meets each class of renamings once"),
    finder: Finder::Model(find),
};

/// What is asked of the model. Only a run that asks for one solution or one optimum may lose the others.
pub enum Request<'r> {
    /// With the reason why all solutions must stay.
    All(&'static str),
    One {
        /// Whether a model with no objective is asked for all of its solutions.
        lists_solutions: bool,
        /// Whether the data may name this variable.
        is_in_data: &'r (dyn Fn(&str) -> bool + Sync),
    },
}

/// The variable that gets the type.
struct View<'a> {
    declaration: &'a Declaration,
    class: Sort,
    /// The dimension that has the term. Without one, its values do.
    dimension: Option<usize>,
}

fn find(search: &mut Search<'_, '_>, request: &Request<'_>, candidate: &mut Candidate) -> Option<()> {
    let (program, globals, words) = (search.model.program, search.model.globals, &mut search.words);
    is_readable(program, globals).then_some(())?;
    let mut reader = Reader::new(globals);
    let variables = read(program, &mut reader);
    let capped = read_items(program, &mut reader);
    let view = view(&constrained(program, &variables), &capped, &mut reader)?;

    let shape = globals.shape(&view.declaration.ty);
    let terms: Vec<String> = shape.dimensions.iter().map(|_| words.fresh("item")).collect();
    let predicate = signature(&words.fresh("takes"), &terms);
    let ty = match view.dimension {
        Some(dimension) => format!("whether {predicate} interchangeable {}", terms[dimension]),
        None => {
            let (keyword, term) = (if shape.base == Base::Set { "whichset" } else { "which" }, words.fresh("value"));
            format!("{keyword} {term} {predicate} interchangeable {term}")
        }
    };
    candidate.mip_obstacle = view.dimension.map(|_| "lexicographic rows cost a MIP backend more than they gain");
    candidate.give_type(view.declaration, &ty);

    let mut is_moved = |name: &&str| {
        let Sorted { value, dimensions, .. } = reader.variables[name].clone();
        dimensions.into_iter().chain([value]).any(|sort| reader.sorts.class(sort) == view.class)
    };
    let names: Vec<&str> = variables.iter().map(|it| &*it.name.text).collect();
    let moved: Vec<&str> = names.iter().copied().filter(&mut is_moved).collect();
    let solve =
        program.items().find_map(|item| if let ItemKind::Solve(solve) = &item.kind { Some(solve) } else { None });
    let has_goal = solve.is_some_and(|it| !matches!(it.goal, Goal::Satisfy));
    candidate.obstacle = match request {
        Request::All(why) => Some((*why).to_owned()),
        Request::One { lists_solutions: true, .. } if !has_goal => Some("all solutions are asked for".to_owned()),
        _ if solve.is_some_and(|it| !search_agrees(it, &view, &moved, globals)) => {
            Some("the model's own search may tell the values apart".to_owned())
        }
        _ if !has_goal && (view.dimension.is_some() || shape.base == Base::Set) => {
            Some("a lexicographic order seldom helps to find one solution".to_owned())
        }
        Request::One { is_in_data, .. } => {
            names.iter().find(|name| is_in_data(name)).map(|name| format!("the data may give `{name}` a value"))
        }
    };
    Some(())
}

/// Whether the model is free of all that the reader cannot see through.
fn is_readable<'a>(program: &'a Program, globals: &'a Globals<'a>) -> bool {
    let (scope, mut is_plain) = (Scope::new(globals), true);
    let is_ours = |annotations: &[Annotation]| annotations.iter().any(|it| annotation_name(it, globals).is_some());
    for item in program.items() {
        is_plain &= match &item.kind {
            ItemKind::Unparsed { .. } => false,
            ItemKind::Declaration(declaration) => !is_ours(&declaration.annotations),
            // Such a function changes what an operator or a global constraint means.
            ItemKind::Function(function) => {
                let name = &function.name.text;
                let is_hook = name.starts_with("fzn_") || name.ends_with("_reif") || name.ends_with("_imp");
                !is_hook && !OPERATORS.contains(&&**name)
            }
            _ => true,
        };
        item.for_each_expr(&mut |outermost| {
            is_plain &= !scope.is_random(outermost);
            outermost.walk(&mut |expr| {
                if let ExprKind::Annotated { annotations, .. } = &expr.kind {
                    is_plain &=
                        annotations.iter().all(|it| matches!(annotation_name(it, globals), None | Some("relax")));
                }
            });
        });
    }
    is_plain
}

/// Gives sorts to the variables, which it returns, and to the functions.
fn read<'a>(program: &'a Program, reader: &mut Reader<'a>) -> Vec<&'a Declaration> {
    let (scope, mut variables) = (Scope::new(reader.globals), Vec::new());
    for item in program.items() {
        if let ItemKind::Declaration(declaration) = &item.kind
            && scope.name_is_var(&declaration.name.text)
        {
            let dimensions = reader.globals.shape(&declaration.ty).dimensions;
            let dimensions = dimensions.iter().map(|_| reader.sorts.fresh(None)).collect();
            let sorted = Sorted { dimensions, ..Sorted::scalar(reader.sorts.fresh(None)) };
            reader.variables.insert(&declaration.name.text, sorted);
            variables.push(declaration);
        }
    }
    for function in
        program.items().filter_map(|it| if let ItemKind::Function(own) = &it.kind { Some(&**own) } else { None })
    {
        if is_followed(function, reader.globals) {
            let parameters = reader.parameters(function);
            let result = result_type(function).map_or_else(fixed, |ty| reader.declared(ty));
            reader.functions.insert(&function.name.text, (parameters, result));
        }
    }
    variables
}

/// Whether each call of this name is one of this body.
fn is_followed(function: &Function, globals: &Globals<'_>) -> bool {
    let mut is_simple = function.body.is_some() && function.parameters.iter().all(|it| it.default.is_none());
    if let Some(ty) = result_type(function) {
        let is_parameter = |name: &str| function.parameters.iter().flat_map(|it| &it.name).any(|it| it.text == name);
        ty.for_each_expr(&mut |set| is_simple &= !free_names(set).iter().any(|(name, _)| is_parameter(name)));
        is_simple &= !matches!(ty.kind, TypeKind::String);
    }
    is_simple && !globals.is_overloaded(&function.name.text)
}

/// Reads all but the output and the search. Returns the arrays whose largest value some item keeps small.
fn read_items<'a>(program: &'a Program, reader: &mut Reader<'a>) -> Vec<&'a str> {
    let mut capped = Vec::new();
    for item in program.items() {
        let cap = reader.cap(item, program).filter(|cap| reader.variables.contains_key(cap.array));
        capped.extend(cap.iter().map(|cap| cap.array));
        match (&item.kind, cap) {
            (ItemKind::Declaration(declaration), cap) => {
                let (name, declared) = (&*declaration.name.text, reader.declared(&declaration.ty));
                let own = reader.variables.get(name).cloned().unwrap_or_else(fixed);
                reader.pass(&own, &declared);
                let is_search = matches!(declaration.ty.kind, TypeKind::Ann);
                match reader.globals.value(name).filter(|_| !is_search) {
                    Some(_) if cap.is_some() => reader.sorts.fix(&own),
                    Some(value) => {
                        let given = reader.read(value);
                        reader.assign(&declaration.ty, &declared, &given);
                    }
                    None => {}
                }
            }
            (_, Some(cap)) => cap.limit.into_iter().for_each(|limit| reader.fix(limit)),
            (ItemKind::Constraint(constraint), _) => reader.fix(&constraint.expr),
            (ItemKind::Solve(Solve { goal: Goal::Minimize(goal) | Goal::Maximize(goal), .. }), _) => reader.fix(goal),
            (ItemKind::Function(function), _) => {
                let signature = reader.functions.get(&*function.name.text).cloned();
                let (parameters, result) = signature.unwrap_or_else(|| {
                    let parameters = reader.parameters(function);
                    parameters.iter().for_each(|it| reader.sorts.fix(it));
                    function.parameters.iter().flat_map(|it| &it.default).for_each(|it| reader.fix(it));
                    result_type(function).iter().for_each(|ty| ty.for_each_expr(&mut |it| reader.fix(it)));
                    (parameters, fixed())
                });
                // A string cannot depend on a variable, but in the output.
                if result_type(function).is_none_or(|ty| !matches!(ty.kind, TypeKind::String)) {
                    let body = reader.body(function, &parameters);
                    reader.pass(&result, &body);
                }
            }
            (ItemKind::Enum { .. } | ItemKind::Alias { .. }, _) => item.for_each_expr(&mut |it| reader.fix(it)),
            _ => {}
        }
    }
    capped
}

fn result_type(function: &Function) -> Option<&TypeInst> {
    if let FunctionKind::Function { returns } = &function.kind { Some(returns) } else { None }
}

/// Those that a constraint, a function or a definition names. An order on any other saves no search.
fn constrained<'a>(program: &'a Program, variables: &[&'a Declaration]) -> Vec<&'a Declaration> {
    let mut named = FxHashSet::default();
    for item in program.items() {
        let expr = match &item.kind {
            ItemKind::Constraint(constraint) => Some(&constraint.expr),
            ItemKind::Declaration(declaration) => declaration.value.as_ref(),
            ItemKind::Assignment { value, .. } => Some(value),
            ItemKind::Function(function) => function.body.as_ref(),
            ItemKind::Solve(Solve { goal: Goal::Minimize(goal) | Goal::Maximize(goal), .. }) => Some(goal),
            _ => None,
        };
        named.extend(expr.into_iter().flat_map(free_names).map(|(name, _)| name));
    }
    variables.iter().copied().filter(|it| named.contains(&*it.name.text)).collect()
}

/// The first array that has a free class in just one place: as its values if there is one, or else as a dimension.
fn view<'a>(variables: &[&'a Declaration], capped: &[&'a str], reader: &mut Reader<'a>) -> Option<View<'a>> {
    let mut views = Vec::new();
    for &declaration in variables {
        let (shape, name) = (reader.globals.shape(&declaration.ty), &*declaration.name.text);
        let Sorted { value, dimensions, .. } = reader.variables[name].clone();
        let classes: Vec<Sort> = dimensions.iter().chain([&value]).map(|it| reader.sorts.class(*it)).collect();
        let is_flag = shape.base == Base::Bool
            || shape.base == Base::Int && shape.domain.and_then(|it| reader.set_text(it)).as_deref() == Some("0 .. 1");
        let has_values = matches!(shape.base, Base::Int | Base::Set) && reader.globals.finite_domain(&shape).is_some();
        let is_array = !dimensions.is_empty() && shape.dimensions.iter().all(Option::is_some) && !shape.opt;
        for (at, &class) in classes.iter().enumerate().filter(|_| is_array) {
            let dimension = (at < dimensions.len()).then_some(at);
            let is_capped = |other: &&str| {
                let own = reader.variables[other].value;
                reader.sorts.class(own) == class && (*other != name || dimension.is_some() || shape.base != Base::Int)
            };
            if class != FIXED
                && classes.iter().filter(|it| **it == class).count() == 1
                && if dimension.is_some() { is_flag } else { has_values }
                && !capped.iter().any(is_capped)
                && reader.sorts.set(class).is_some()
            {
                views.push(View { declaration, class, dimension });
            }
        }
    }
    views.into_iter().min_by_key(|view| view.dimension.is_some())
}

/// Whether the search is complete, and tries the values in the order that the clause keeps.
fn search_agrees<'a>(solve: &'a Solve, view: &View<'a>, moved: &[&str], globals: &'a Globals<'a>) -> bool {
    let has_goal = !matches!(solve.goal, Goal::Satisfy);
    let mut pending: Vec<&Expr> = solve.annotations.iter().map(|it| &it.expr).collect();
    while let Some(search) = pending.pop() {
        let Some((name, arguments)) = search.as_call() else { return false };
        match (name, &arguments[..]) {
            ("seq_search", [list]) if has_goal => match &list.unparen().kind {
                ExprKind::Array { values, .. } => pending.extend(values),
                _ => return false,
            },
            ("int_search", [variables, order, choice, ..])
                if variables.as_name() == Some(&view.declaration.name.text) =>
            {
                let is_upwards =
                    matches!(choice.as_name(), Some("indomain_min" | "indomain")) && view.dimension.is_none();
                if !is_upwards || !has_goal && order.as_name() != Some("input_order") {
                    return false;
                }
            }
            ("int_search" | "bool_search", [variables, ..]) if has_goal => {
                let is_other = |name: &str| !moved.contains(&name) && globals.functions(name).is_empty();
                if !free_names(variables).iter().all(|(name, _)| is_other(name)) {
                    return false;
                }
            }
            _ => return false,
        }
    }
    true
}
