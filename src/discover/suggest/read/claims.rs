//! The clauses that link two views.

use super::literals::{Literal, Sum};
use super::{Extent, Frame, Kind, View};
use crate::rewrite::analysis::Base;
use crate::rewrite::analysis::symbolic::{Binder, Model, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Each tuple of the wide view shows in the narrow one.
    Down,
    /// Each tuple of the narrow view comes from one of the wide.
    Up,
    /// The narrow view counts the wide one's tuples.
    Count,
    /// The narrow view is `x` in `x[i] = sum(j)(j * b[i, j])`.
    Position,
}

#[derive(Clone, Debug)]
pub struct Link<'a> {
    pub wide: View<'a>,
    /// It may be just as wide.
    pub narrow: View<'a>,
    /// For each slot of the narrow view, that of the wide one.
    pub slots: Vec<usize>,
    pub form: Form,
    /// For each slot of the wide view, the values of which the clause speaks.
    pub extents: Vec<Extent<'a>>,
    /// The name of the index at each slot of the wide view; it may be empty.
    pub names: Vec<&'a str>,
    /// Whether a condition on parameters may leave some tuples out.
    pub partial: bool,
    /// Why the clause may not say what it seems to. It then counts as partial.
    pub near_miss: Option<&'static str>,
    /// Whether the clause also demands that all weights are defined, which a type does not.
    pub says_more: bool,
    /// Whether the wide view's value stands as an index of the narrow one, as in `y[x[i]]`.
    pub nested: bool,
}

impl<'a> Link<'a> {
    pub fn read(frame: &Frame<'a>, model: &Model<'a>) -> Option<Self> {
        let link: Link<'a> = match &frame.literals[..] {
            [only] => nested(frame, only, None, model).or_else(|| equation(frame, only, model)),
            [first, second] => implication(frame, first, second, model)
                .or_else(|| nested(frame, first, Some(second), model))
                .or_else(|| nested(frame, second, Some(first), model)),
            _ => None,
        }?;
        let (wide, narrow) = (&link.wide, &link.narrow);
        let is_copy = wide.kind == narrow.kind
            && wide.width() == narrow.width()
            && narrow.value_slot().map(|slot| link.slots[slot]) == wide.value_slot();
        // One flag or total for a whole array is an objective or a condition, not a second view.
        // The number of different values is a view, as it takes a flag for each.
        let counts_values =
            narrow.kind == Kind::Count(None) && wide.dimensions > 0 && wide.value_slot() == link.slots.first().copied();
        let is_total = narrow.dimensions == 0 && narrow.value_slot().is_none() && !counts_values;
        (wide.name != narrow.name && !is_copy && !is_total).then_some(link)
    }

    pub fn missed(self, near_miss: Option<&'static str>) -> Self {
        Link { partial: self.partial || near_miss.is_some(), near_miss, ..self }
    }

    /// Whether the clause sums over this slot of the wide view, or asks for some value in it.
    pub fn sums_over(&self, slot: usize) -> bool {
        let is_value = self.slots.get(self.narrow.dimensions) == Some(&slot);
        match self.form {
            Form::Down => false,
            Form::Up => !self.slots.contains(&slot),
            Form::Count | Form::Position => !self.slots.contains(&slot) || is_value,
        }
    }
}

fn literal<'a>((term, truth): &(Term<'a>, bool), model: &Model<'a>) -> Option<Literal<'a>> {
    model.indicator(term).map(|literal| if *truth { literal } else { literal.negated() })
}

/// `hidden` holds the indices that only the wide side binds.
fn join<'a>(
    frame: &Frame<'a>,
    wide: Literal<'a>,
    (narrow, tuple): (View<'a>, &[Term<'a>]),
    form: Form,
    model: &Model<'a>,
) -> Option<Link<'a>> {
    let (sets, is_whole) = frame.extents(&wide.tuple, &wide.hidden, model)?;
    let place = |entry: &Term<'a>| wide.tuple.iter().position(|other| model.equal(entry, other));
    let slots = tuple.iter().map(place).collect::<Option<Vec<usize>>>()?;
    if slots.iter().enumerate().any(|(at, slot)| slots[..at].contains(slot)) {
        return None;
    }
    // What the narrow view lacks is bound on the wide side alone, unless the clause is `wide -> narrow`.
    let is_hidden = |id: &u32| wide.hidden.iter().any(|binder| binder.id == *id);
    let mut lacking = wide.tuple.iter().enumerate().filter(|(slot, _)| !slots.contains(slot));
    if form != Form::Down && !lacking.all(|(_, entry)| entry.indices().iter().all(is_hidden)) {
        return None;
    }
    let binders = || frame.binders.iter().chain(&wide.hidden);
    let name = |entry: &Term<'a>| binders().find(|binder| binder.index() == *entry).map_or("", |binder| binder.name);
    Some(Link {
        names: wide.tuple.iter().map(name).collect(),
        extents: sets.into_iter().map(Extent::Set).collect(),
        partial: !is_whole || wide.filtered,
        wide: wide.view,
        narrow,
        slots,
        form,
        near_miss: None,
        says_more: false,
        nested: false,
    })
}

fn implication<'a>(
    frame: &Frame<'a>,
    first: &(Term<'a>, bool),
    second: &(Term<'a>, bool),
    model: &Model<'a>,
) -> Option<Link<'a>> {
    let (first, second) = (literal(first, model)?, literal(second, model)?);
    (first.positive != second.positive).then_some(())?;
    let (given, then) = if second.positive { (first, second) } else { (second, first) };
    let (form, wide, narrow) =
        if given.tuple.len() >= then.tuple.len() { (Form::Down, given, then) } else { (Form::Up, then, given) };
    narrow.hidden.is_empty().then_some(())?;
    join(frame, wide, (narrow.view, &narrow.tuple), form, model)
}

/// `y[x[i]] = i`, `b[i, x[i]]` or `i in s[x[i]]`, perhaps only for some values of `x[i]`.
fn nested<'a>(
    frame: &Frame<'a>,
    main: &(Term<'a>, bool),
    guard: Option<&(Term<'a>, bool)>,
    model: &Model<'a>,
) -> Option<Link<'a>> {
    let mut outer = literal(main, model).filter(|it| it.positive && it.strict && it.hidden.is_empty())?;
    let at = outer.tuple.iter().position(|entry| !model.is_fixed(entry))?;
    let value = match outer.tuple[at].as_call() {
        ("deopt", [inner]) if guard.is_some() => inner.clone(),
        _ => outer.tuple[at].clone(),
    };
    let extent: Extent<'a> = match guard {
        Some((test, truth)) => Extent::of(test, !truth, &value, model)?,
        None => Extent::Anything,
    };
    let binder = model.binder("", model.declared(outer.view.name)?.dimensions.get(at)?.clone());
    let mut inner = model.atom(&value, Kind::Which, Some(&binder.index()))?;
    outer.tuple[at] = binder.index();
    inner.hidden.push(binder);
    let mut link = join(frame, inner, (outer.view, &outer.tuple), Form::Down, model)?;
    link.extents[link.wide.dimensions] = extent;
    Some(Link { nested: true, ..link })
}

fn equation<'a>(frame: &Frame<'a>, (term, truth): &(Term<'a>, bool), model: &Model<'a>) -> Option<Link<'a>> {
    let (("=", [left, right]), true) = (term.as_call(), truth) else { return None };
    let (total, sum) = model.sum(right).map(|sum| (left, sum)).or(model.sum(left).map(|sum| (right, sum)))?;
    let (name, declared, indices) = model.element(total).filter(|(_, declared, _)| !declared.opt)?;
    let Sum { binders, mut conditions, mut literal, mut weight, is_guarded, .. } = sum;
    let [mut counted]: [Binder<'a>; 1] = binders.try_into().ok()?;
    let tuple: Vec<Term<'a>> = indices.iter().cloned().chain([counted.index()]).collect();
    let in_slots = |weight: Term<'a>| -> Option<Term<'a>> {
        let places = tuple.iter().enumerate().filter(|(_, entry)| matches!(entry, Term::Index(_)));
        let weight = places.fold(weight, |weight, (slot, entry)| weight.replace(entry, &Term::Slot(slot)));
        model.print(&weight, &vec![String::new(); tuple.len()]).map(|_| weight)
    };
    let is_position = declared.base == Base::Int
        && weight == Some(counted.index())
        && !is_load(&literal, &counted, declared.domain.as_ref(), model);
    if !is_position
        && let Some((all, padded)) = pad(&literal, &counted, &conditions, weight.as_ref(), model)
        && in_slots(padded.clone()).is_some()
    {
        (counted.set, weight, conditions) = (all, Some(padded), Vec::new());
    }
    let all: Vec<Binder<'a>> = frame.binders.iter().chain([&counted]).cloned().collect();
    let is_risky = weight.as_ref().is_some_and(|weight| !model.is_defined(weight, &all));
    let near_miss =
        (is_risky && is_guarded).then_some("a weight may be undefined, which here matters only where it is counted");
    let (form, kind): (Form, Kind<'a>) = match (weight, declared.base) {
        _ if is_position => (Form::Position, Kind::Which),
        (Some(weight), Base::Int | Base::Float) => (Form::Count, Kind::Count(Some(in_slots(weight)?))),
        (None, Base::Int) => (Form::Count, Kind::Count(None)),
        _ => return None,
    };
    literal.hidden.push(counted);
    literal.filtered |= !conditions.is_empty();
    let total = View { name, kind, dimensions: indices.len(), through: None };
    Some(Link { says_more: is_risky, ..join(frame, literal, (total, &tuple), form, model)?.missed(near_miss) })
}

/// Whether `sum(i)(i * (x[i] = j))` adds up several items' numbers: its total is declared to be more than one `i`.
fn is_load<'a>(literal: &Literal<'a>, counted: &Binder<'a>, total: Option<&Term<'a>>, model: &Model<'a>) -> bool {
    let is_index =
        |values: &Term<'a>| model.subset(values, &counted.set) || model.spare(values, &counted.set).is_some();
    literal.view.kind == Kind::Which
        && literal.tuple[..literal.view.dimensions].contains(&counted.index())
        && total.is_some_and(|values| !is_index(values))
}

/// A sum over some of the items is one over all of them, in which the others weigh 0. Gives that set and weight.
fn pad<'a>(
    literal: &Literal<'a>,
    counted: &Binder<'a>,
    conditions: &[Term<'a>],
    weight: Option<&Term<'a>>,
    model: &Model<'a>,
) -> Option<(Term<'a>, Term<'a>)> {
    let slot = literal.tuple.iter().position(|entry| *entry == counted.index())?;
    let dimension = model.declared(literal.view.name)?.dimensions.get(slot).cloned();
    let wider = dimension.filter(|all| model.subset(&counted.set, all) && !model.subset(all, &counted.set));
    let inside = wider.as_ref().map(|_| Term::call("in", [counted.index(), counted.set.clone()]));
    (inside.is_some() || !conditions.is_empty()).then_some(())?;
    // The first test comes outermost, as it may be what gives the later ones a value.
    let guard = |inner: Term<'a>, test: &Term<'a>| Term::call("if", [test.clone(), inner, Term::Int(0)]);
    let padded = conditions.iter().chain(&inside).fold(weight.cloned().unwrap_or(Term::Int(1)), guard);
    Some((wider.unwrap_or_else(|| counted.set.clone()), padded))
}
