//! Whether a group's types work once they are written, and what must change first if they may not.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prove::{Group, Member, Role};
use super::read::Kind;
use crate::language::syntax;
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::symbolic::{Binder, Bindings, Model, Term};
use crate::rewrite::analysis::{Global, Globals, Scope};
use crate::rewrite::load::{self, Input, SearchPath};
use crate::rewrite::options::Options;
use crate::rewrite::pipeline::{self, Wanted};

/// Whether the rewrite accepts the types, and reads them as the proof does.
pub fn works<'a>(group: &Group<'a>, types: &[(&'a str, String)], model: &Model<'a>) -> bool {
    group.members.iter().all(|member| has_right_constructor(member, group, model)) && {
        let text = declarations(types, model.globals);
        let (mut program, mut faults) =
            load::load(Input::Bytes { name: "", bytes: text.as_bytes() }, SearchPath::default());
        pipeline::run(&mut program, &Options::default(), Wanted::Model, &mut faults).is_some()
    }
}

/// A type reads its variable through the constructor whose argument is the term's set. The link must do the same.
fn has_right_constructor<'a>(member: &Member<'a>, group: &Group<'a>, model: &Model<'a>) -> bool {
    let (name, globals) = (member.view.name, model.globals);
    let Some(term) = member.value_term() else { return true };
    if let Some(constructor) = member.view.through {
        let text = |set: &Expr| globals.sources.text(set.span);
        let dimension = |other: &Member<'a>| {
            let slot = other.terms.iter().position(|found| *found == term)?;
            globals.shape(&globals.declaration(other.view.name)?.ty).dimensions.get(slot).map(|set| set.map(text))
        };
        let (written, argument) =
            (group.members.iter().filter_map(dimension), model.constructor(name, constructor).map(text));
        return written.clone().next().is_some() && { written }.all(|set| set == argument);
    }
    let mut sets: Vec<Term<'a>> = group.dimensions(term, model).map(|(_, set)| set).collect();
    if sets.is_empty() {
        let holders = group.members.iter().filter(|other| other.value_term() == Some(term));
        sets.extend(holders.filter_map(|other| model.declared(other.view.name)?.domain.clone()));
    }
    sets.retain(|set| model.enum_of(set) != model.enum_of(&Term::Name(name)));
    model.constructors(name).into_iter().all(|(_, argument)| {
        let argument = model.lower(argument, &mut Bindings::default());
        let of = model.enum_of(&argument);
        !sets.iter().any(|set| model.same_set(set, &argument) || of.is_some() && model.enum_of(set) == of)
    })
}

/// A model of the typed variables and of the declarations that they and their types depend on.
fn declarations<'a>(types: &[(&'a str, String)], globals: &Globals<'a>) -> String {
    let names_in = |text: &str| {
        let tokens = syntax::token_ranges(text).into_iter();
        tokens.map(|token| text[token].trim_matches('\'').to_owned()).collect::<Vec<String>>()
    };
    let types: FxHashMap<&str, &str> = types.iter().map(|(name, ty)| (*name, ty.as_str())).collect();
    let mut open: Vec<String> = types.keys().chain(&["semtype"]).map(|name| (*name).to_owned()).collect();
    let (mut seen, mut model) = (FxHashSet::default(), String::new());
    while let Some(name) = open.pop() {
        let Some(global) = globals.get(&name).filter(|global| seen.insert(global.span())) else { continue };
        let (text, written) = (|span| globals.sources.text(span), globals.sources.text(global.span()));
        let mut item = match global {
            Global::Declaration(declaration) => format!("{}: {written}", text(declaration.ty.span)),
            Global::Enum(_) => format!("enum {written}"),
            Global::Alias(_, ty) => format!("type {written} = {}", text(ty.span)),
            Global::EnumCase { of, .. } => {
                open.push(of.to_owned());
                continue;
            }
        };
        if let Some(ty) = types.get(&*name) {
            item += &format!(" :: semtype(\"{ty}\")");
            open.extend(names_in(ty));
        }
        if let Some(value) = globals.value(&name).filter(|_| !Scope::new(globals).name_is_var(&name)) {
            item += &format!(" = {}", text(value.span));
        }
        open.extend(names_in(&item));
        model += &format!("{item};\n");
    }
    model
}

/// What the modeller must change before the types of a hint work on all data.
pub fn preparations<'a>(group: &Group<'a>, model: &Model<'a>) -> Vec<String> {
    let mut steps = Vec::new();
    for term in 0..group.sets.len() {
        let dimensions: Vec<_> = group.dimensions(term, model).collect();
        if let Some([(first, _), (second, _)]) = dimensions.windows(2).find(|it| !model.same_set(&it[0].1, &it[1].1)) {
            steps.push(format!("give `{first}` and `{second}` the same index set"));
        }
    }
    let is_total = |member: &&Member<'a>| {
        let is_optional = model.declared(member.view.name).is_none_or(|declared| declared.opt);
        member.view.kind == Kind::Which && group.is_full(member) && member.none.is_none() && !is_optional
    };
    let values: Vec<usize> = group.members.iter().filter(is_total).filter_map(Member::value_term).collect();
    let is_ordering = group.members.iter().any(|member| member.role != Role::Query);
    let paired = if is_ordering { &group.sets[group.sets.len().saturating_sub(2)..] } else { &[][..] };
    if paired.windows(2).any(|sets| !model.same_size(&sets[0], &sets[1])) {
        steps.push("declare as many positions as there are nodes".to_owned());
    } else if !is_ordering && values.windows(2).any(|it| !model.same_size(&group.sets[it[0]], &group.sets[it[1]])) {
        steps.push("make the two sets equal in size, or add a value for none and name it with `else`".to_owned());
    }
    for (name, weight, binders) in weights(group, model) {
        if !model.is_defined(&weight, &binders) || !keeps_enums(&weight, &binders, model) {
            steps.push(format!("give `{name}` a finite weight for every value of the variables' declared sets"));
        }
    }
    steps
}

/// Whether each weight has the types that MiniZinc wants. A parameter may have turned an enum into integers on the way.
pub fn has_typed_weights<'a>(group: &Group<'a>, model: &Model<'a>) -> bool {
    weights(group, model).iter().all(|(_, weight, binders)| keeps_enums(weight, binders, model))
}

/// Each view that has a weight, with that weight over the indices of its type.
fn weights<'a>(group: &Group<'a>, model: &Model<'a>) -> Vec<(&'a str, Term<'a>, Vec<Binder<'a>>)> {
    let weighted = |member: &Member<'a>| {
        let Kind::Count(Some(weight)) = &member.view.kind else { return None };
        let binders: Vec<Binder<'a>> =
            member.terms.iter().map(|term| model.binder("", values_of(*term, group, model))).collect();
        let weight = (binders.iter().enumerate())
            .fold(weight.clone(), |weight, (slot, it)| weight.replace(&Term::Slot(slot), &it.index()));
        Some((member.view.name, weight, binders))
    };
    group.members.iter().filter_map(weighted).collect()
}

/// False if the text shows that an array over an enum gets an index of another type.
fn keeps_enums<'a>(weight: &Term<'a>, binders: &[Binder<'a>], model: &Model<'a>) -> bool {
    let misfits = |(index, set): (&Term<'a>, &Term<'a>)| {
        model.enum_of(set).is_some_and(|of| match binders.iter().find(|binder| binder.index() == *index) {
            Some(own) => model.enum_of(&own.set) != Some(of),
            None => matches!(index, Term::Int(_) | Term::Call("+" | "-" | "*" | "div" | "mod", _)),
        })
    };
    !weight.any(&mut |part| match part {
        Term::Access(name, indices) => {
            model.declared(name).is_some_and(|array| indices.iter().zip(&array.dimensions).any(misfits))
        }
        _ => false,
    })
}

/// The values that an index of the type runs through.
fn values_of<'a>(term: usize, group: &Group<'a>, model: &Model<'a>) -> Term<'a> {
    let dimensions = group.dimensions(term, model).map(|(_, set)| set);
    let declared = || {
        let holder = group.members.iter().find(|member| member.value_term() == Some(term))?;
        model.declared(holder.view.name)?.domain.clone()
    };
    dimensions.min_by_key(|set| model.enum_of(set).is_none()).or_else(declared).unwrap_or_else(|| model.unknown())
}
