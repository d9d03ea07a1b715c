//! Groups the requests that get the same auxiliaries.

use rustc_hash::FxHashMap;

use super::identity::{Family, Pattern};
use super::overlap::overlap;
use super::{Request, Type};
use crate::language::source::Span;
use crate::language::syntax::ast::{Function, ItemKind};
use crate::rewrite::analysis::{Base, Element, Holder, Index, Quoter, Shape};
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::Sites;

/// A parameter is followed through this many calls in all.
const MOST_CALLS: usize = 200;
/// This also ends a cycle of them.
const MOST_ALIASES: usize = 32;
/// Patterns with loops are compared in pairs. Past this many in one family, the answer is left to the data.
const MOST_PATTERNS: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sharing {
    /// Others ask for this type too, but for other elements.
    Distinct,
    Depends,
    Shared,
}

#[derive(Clone, Debug)]
pub struct Asker {
    /// Such as "the convex hull" or "the link of `x` to `y`".
    pub what: String,
    pub span: Span,
}

/// Variables that formulations need. A type stands once for each group of askers that shares nothing with the rest.
#[derive(Debug)]
pub struct Auxiliary {
    /// Such as `whether assign(row, column, number)`.
    pub ty: String,
    /// A position among the predicates, unless it comes from variables without a type.
    pub predicate: Option<usize>,
    /// The user's variables that have this type, and so are this auxiliary.
    pub variables: Vec<String>,
    pub askers: Vec<Asker>,
    /// `None` if nothing else asks for the type.
    pub sharing: Option<Sharing>,
}

/// One request's wishes in one family.
struct Member<'a> {
    request: usize,
    patterns: Vec<Pattern<'a>>,
    variables: Vec<&'a str>,
}

pub fn identify<'a>(model: &Model<'a>, sites: &Sites<'a>, requests: Vec<Request<'a>>) -> Vec<Auxiliary> {
    let callers = Callers::new(model, sites);
    let (mut positions, mut askers) = (FxHashMap::<Family<'a>, usize>::default(), Vec::new());
    let mut families: Vec<(_, Vec<Member<'a>>)> = Vec::new();
    for (at, request) in requests.into_iter().enumerate() {
        askers.push(request.asker);
        for (ty, variable) in request.types {
            for ty in callers.resolve(ty) {
                let mut pattern = Pattern::default();
                let position = *positions.entry(ty.family(model, &mut pattern)).or_insert_with_key(|family| {
                    families.push((ty.describe(model, family), Vec::new()));
                    families.len() - 1
                });
                let members = &mut families[position].1;
                if members.last().is_none_or(|last| last.request != at) {
                    members.reserve_exact(usize::from(members.is_empty()));
                    members.push(Member { request: at, patterns: Vec::with_capacity(1), variables: Vec::new() });
                }
                let last = members.len() - 1;
                members[last].patterns.push(pattern);
                members[last].variables.extend(variable);
            }
        }
    }
    let mut auxiliaries = Vec::new();
    for ((ty, predicate), members) in families {
        let groups = group(&members, model.options.no_identify);
        for (group, is_sure) in &groups {
            let mut variables: Vec<String> = Vec::new();
            for name in group.iter().flat_map(|at| &members[*at].variables) {
                variables.extend((!variables.iter().any(|it| it == name)).then(|| (*name).to_owned()));
            }
            let sharing = match group.len() {
                1 => (groups.len() > 1).then_some(Sharing::Distinct),
                _ => Some(if *is_sure { Sharing::Shared } else { Sharing::Depends }),
            };
            let askers = group.iter().map(|at| askers[members[*at].request].clone()).collect();
            auxiliaries.push(Auxiliary { ty: ty.clone(), predicate, variables, askers, sharing });
        }
    }
    auxiliaries
}

/// Sets that are joined step by step.
struct Components(Vec<usize>);

impl Components {
    fn root(&mut self, mut at: usize) -> usize {
        while self.0[at] != at {
            self.0[at] = self.0[self.0[at]];
            at = self.0[at];
        }
        at
    }

    fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.0[first.max(second)] = first.min(second);
    }
}

/// The members that may share, each group with whether sharing that is sure connects it.
fn group(members: &[Member<'_>], are_private: bool) -> Vec<(Vec<usize>, bool)> {
    let [mut may, mut sure] = [(); 2].map(|()| Components((0..members.len()).collect()));
    let mut link = |first: usize, second: usize, sharing: Sharing| {
        (sharing >= Sharing::Depends).then(|| may.join(first, second));
        (sharing == Sharing::Shared).then(|| sure.join(first, second));
    };
    let mut seen: FxHashMap<&Pattern<'_>, usize> = FxHashMap::default();
    let (mut constants, mut others): (Vec<_>, Vec<(&Pattern<'_>, usize)>) = Default::default();
    let wishes = members.iter().enumerate().flat_map(|(at, it)| it.patterns.iter().map(move |pattern| (pattern, at)));
    for (pattern, at) in wishes.filter(|_| !are_private && members.len() > 1) {
        let is_constant = !pattern.is_doubtful && pattern.indices.iter().all(|it| matches!(it, Index::Value(_)));
        match *seen.entry(pattern).or_insert(at) {
            first if first != at && (is_constant || others.len() > MOST_PATTERNS) => {
                link(first, at, overlap(pattern, pattern))
            }
            _ if is_constant => constants.push((pattern, at)),
            _ if others.len() > MOST_PATTERNS => link(others[0].1, at, Sharing::Depends),
            _ => others.push((pattern, at)),
        }
    }
    for (position, (pattern, at)) in others.iter().enumerate() {
        for (other, other_at) in others[..position].iter().chain(&constants) {
            link(*at, *other_at, overlap(pattern, other));
        }
    }
    let (mut groups, mut positions) = (Vec::new(), FxHashMap::default());
    for at in 0..members.len() {
        let root = may.root(at);
        let position = *positions.entry(root).or_insert(groups.len());
        groups.resize(groups.len().max(position + 1), (Vec::new(), true));
        groups[position].0.push(at);
        groups[position].1 &= sure.root(at) == root;
    }
    groups
}

/// Says what a function's parameters stand for, from its calls.
struct Callers<'c, 'a> {
    model: &'c Model<'a>,
    sites: &'c Sites<'a>,
    /// By the place of a parameter's name.
    functions: FxHashMap<Span, &'a Function>,
}

impl<'c, 'a> Callers<'c, 'a> {
    fn new(model: &'c Model<'a>, sites: &'c Sites<'a>) -> Self {
        let mut functions = FxHashMap::default();
        for item in model.program.items() {
            if let ItemKind::Function(function) = &item.kind {
                functions
                    .extend(function.parameters.iter().flat_map(|it| &it.name).map(|name| (name.span, &**function)));
            }
        }
        Callers { model, sites, functions }
    }

    /// The type for each call that leads to its request.
    fn resolve(&self, ty: Type<'a>) -> Vec<Type<'a>> {
        let (mut pending, mut done, mut budget) = (vec![ty], Vec::new(), MOST_CALLS);
        while let Some(mut ty) = pending.pop() {
            let function = first_parameter(&mut ty).and_then(|span| self.functions.get(&span));
            let calls =
                function.and_then(|it| self.sites.own_calls.get(&*it.name.text)).filter(|it| it.len() <= budget);
            let Some((function, calls)) = function.zip(calls) else {
                ty.elements_mut().into_iter().for_each(|element| follow_aliases(self.model, element));
                done.push(ty);
                continue;
            };
            budget -= calls.len();
            for site in calls.iter().rev() {
                let Some((_, arguments)) = site.expr.as_call() else { continue };
                let (quoter, mut ty) = (site.quoter(self.model), ty.clone());
                let argument = |span: Span| {
                    let at =
                        function.parameters.iter().position(|it| it.name.as_ref().is_some_and(|it| it.span == span));
                    arguments.get(at?).copied()
                };
                for element in ty.elements_mut() {
                    for index in &mut element.indices {
                        if let Index::Parameter(span) = *index {
                            *index = argument(span).map_or(Index::Unknown, |it| quoter.index(it));
                        }
                    }
                    element.is_sure &= quoter.is_sure();
                    if let Holder::Parameter(_, span) = element.holder
                        && let Some(argument) = argument(span)
                    {
                        let is_sure = element.is_sure;
                        *element = quoter.element(argument).at(std::mem::take(&mut element.indices));
                        element.is_sure &= is_sure;
                    }
                }
                pending.extend((arguments.len() == function.parameters.len()).then_some(ty));
            }
        }
        done
    }
}

/// A variable without a type, as `m` in `var int: m = mode[1]`, is the one that defines it.
fn follow_aliases<'a>(model: &Model<'a>, element: &mut Element<'a>) {
    let mut quoter = Quoter::new(model.globals);
    for _ in 0..MOST_ALIASES {
        let is_untyped =
            |name: &&'a str| model.catalogue.encoded(name).is_none() && model.catalogue.amount(name).is_none();
        let name = element.holder.global().filter(is_untyped);
        let Some((declaration, value)) = name.and_then(|it| model.globals.declaration(it).zip(model.globals.value(it)))
        else {
            return;
        };
        let own = model.globals.shape(&declaration.ty);
        let is_same =
            |it: Shape<'a>| it.var && (own.base == Base::Inferred || (it.base, it.opt) == (own.base, own.opt));
        if !quoter.scope.shape(value).is_some_and(is_same) || quoter.scope.is_selected_by_var(value) {
            return;
        }
        *element =
            Element { is_sure: element.is_sure, ..quoter.element(value).at(std::mem::take(&mut element.indices)) };
    }
}

fn first_parameter(ty: &mut Type<'_>) -> Option<Span> {
    ty.elements_mut().into_iter().find_map(|element| match element.holder {
        Holder::Parameter(_, span) => Some(span),
        _ => element.indices.iter().find_map(|it| if let Index::Parameter(span) = it { Some(*span) } else { None }),
    })
}
