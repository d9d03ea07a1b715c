//! A value that has a name is read once, and copied to each use. Each copy gets its own loop variables and locals:
//! the loops of one may be moved around another, as in `2 * t - t <= 3` for a `t` that is a maximum.

use std::rc::Rc;

use super::{Leaf, Line, Selector, System, Term};
use crate::rewrite::code::{Code, Generator, Local, Renaming};

/// A piece of code in a term or a system.
enum Part<'p> {
    Code(&'p mut Code),
    Generators(&'p mut [Generator]),
    Locals(&'p mut [Local]),
}

type Visit<'v> = &'v mut dyn FnMut(Part<'_>);

impl Term<'_> {
    pub(super) fn fresh_copy(&self) -> Self {
        renamed(self.clone(), in_term)
    }
}

impl System<'_> {
    pub(super) fn fresh_copy(&self) -> Self {
        renamed(self.clone(), in_system)
    }
}

fn renamed<T>(mut whole: T, walk: fn(&mut T, Visit<'_>)) -> T {
    let mut renaming = Renaming::default();
    walk(&mut whole, &mut |part| match part {
        Part::Code(_) => {}
        Part::Generators(list) => list.iter().filter_map(Generator::binder).for_each(|it| renaming.add(it)),
        Part::Locals(list) => list.iter().filter_map(Local::binder).for_each(|it| renaming.add(it)),
    });
    if !renaming.is_empty() {
        walk(&mut whole, &mut |part| match part {
            Part::Code(code) => renaming.code(code),
            Part::Generators(list) => renaming.generators(list),
            Part::Locals(list) => renaming.locals(list),
        });
    }
    whole
}

fn in_leaf(leaf: &mut Leaf<'_>, visit: Visit<'_>) {
    visit(Part::Code(&mut leaf.code));
    if let Some(Line { variables, position, except }) = leaf.line.as_mut().map(Rc::make_mut) {
        [variables, position].into_iter().chain(except).for_each(|code| visit(Part::Code(code)));
    }
}

fn in_term(term: &mut Term<'_>, visit: Visit<'_>) {
    match term {
        Term::Fixed { code, .. } | Term::If(code, _) => visit(Part::Code(code)),
        Term::Variable(leaf) => in_leaf(leaf, visit),
        Term::Sum(generators, _) => visit(Part::Generators(generators)),
        Term::Let(locals, _) => visit(Part::Locals(locals)),
        Term::Extreme(extreme) => {
            in_leaf(&mut extreme.whole, visit);
            extreme.pieces.iter_mut().for_each(|piece| visit(Part::Generators(&mut piece.generators)));
        }
        Term::Cases { system, .. } => in_system(system, visit),
        Term::Add(_) | Term::Negative(_) | Term::Product(_) | Term::Quotient(_) => {}
    }
    term.parts_mut().into_iter().for_each(|part| in_term(part, visit));
}

fn in_selector(selector: &mut Selector<'_>, visit: Visit<'_>) {
    match selector {
        Selector::Listed(..) => {}
        Selector::Range(_, keys) => visit(Part::Code(keys)),
        Selector::Generated(_, generators) => visit(Part::Generators(generators)),
        Selector::Sides(literal) => visit(Part::Code(&mut literal.code)),
        Selector::Values(leaf) | Selector::Index(leaf) => in_leaf(leaf, visit),
        Selector::Choice(_, variable, keys) => [variable, keys].into_iter().for_each(|code| visit(Part::Code(code))),
    }
}

fn in_system(system: &mut System<'_>, visit: Visit<'_>) {
    match system {
        System::Fixed(code) | System::Kept(code) | System::If(code, _) | System::Arm(code, _) => {
            visit(Part::Code(code));
        }
        System::Clause(literals) => literals.iter_mut().for_each(|literal| visit(Part::Code(&mut literal.code))),
        System::Row(row) => [&mut row.left, &mut row.right].into_iter().for_each(|side| in_term(side, visit)),
        System::Forall(generators, _) => visit(Part::Generators(generators)),
        System::Let(locals, _) => visit(Part::Locals(locals)),
        System::Disjunction(selector, _) => in_selector(selector, visit),
        System::Value(term) => in_term(term, visit),
        System::All(_) => {}
    }
    system.parts_mut().iter_mut().for_each(|part| in_system(part, visit));
}
