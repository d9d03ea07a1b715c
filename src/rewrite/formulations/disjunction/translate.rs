//! A system as linear constraints, with one 0/1 variable for each alternative.
//!
//! The hull puts a copy in place of each variable, and multiplies each constant by the alternative's 0/1 variable.
//! The big-M formulation hands all the rows of a disjunction to the library, which finds each M.

use std::rc::Rc;

use super::bounds::Needs;
use super::{Choices, Method, rows};
use crate::language::source::Span;
use crate::rewrite::analysis::linear::{Leaf, Line, Literal, Row, Selector, Sense, System, Term};
use crate::rewrite::code::{self, Binder, Code, Generator, Local, Type as Declared};
use crate::rewrite::formulations::auxiliary::{Request, Type};
use crate::rewrite::formulations::model::Model;

/// One disjunction that the present system lies in.
struct Level<'a> {
    flags: Code,
    ty: Type<'a>,
    /// Whether an arm must test that its flag can be 1 before it is evaluated.
    is_guarded: bool,
    /// The present alternative.
    key: Option<Code>,
    /// The key as it is written. A variable that uses its names is another one in each alternative.
    written: Option<Code>,
    /// The selector, if it is an index or one-to-one.
    pointer: Option<Pointer>,
}

struct Pointer {
    is_index: bool,
    line: Option<Rc<Line>>,
}

pub struct Translator<'t, 'a> {
    model: &'t Model<'a>,
    choices: &'t Choices<'a>,
    method: Method,
    span: Span,
    pub request: Request<'a>,
    pub needs: Needs<'a>,
    levels: Vec<Level<'a>>,
    /// The start of each message that is given at flattening.
    place: Binder,
}

impl Level<'_> {
    /// For a variable that changes with the alternative, as `a[x]` does: its copy, with none for the other alternatives.
    fn lone_copy(&self, leaf: &Leaf<'_>, whole: &Code, chosen: &Code, key: &Code) -> Option<Code> {
        let follows = |other: &Code| leaf.code.mentions(&|name| other.mentions(&|it| it == name));
        let pointer = self.pointer.as_ref().filter(|_| self.written.as_ref().is_some_and(follows))?;
        let (variable, flag) = (leaf.code.clone(), self.flags.clone().at([key.clone()]));
        let share = variable.clone().through("semtype_share", [whole.clone(), chosen.clone(), flag]);
        let Some(line) = pointer.line.as_ref().filter(|line| !follows(&line.position)) else {
            return pointer.is_index.then_some(share);
        };
        let is_free = line.except.clone().map_or(code::boolean(false), |it| key.clone().equals(it));
        let arguments = [line.variables.clone(), key.clone(), code::boolean(line.except.is_none())];
        Some(code::if_else(
            is_free,
            share,
            variable.through("semtype_on_arcs_into", arguments).at([line.position.clone()]),
        ))
    }
}

fn flag_array(indices: Code) -> Declared {
    Declared::var(code::int(0).to(code::int(1))).over([indices])
}

impl<'t, 'a> Translator<'t, 'a> {
    pub fn new(model: &'t Model<'a>, choices: &'t Choices<'a>, method: Method, span: Span) -> Self {
        let (request, place) = (Request::new(model, method.name(), span), Binder::new("place"));
        let (needs, levels) = (Needs::default(), Vec::new());
        Translator { model, choices, method, span, request, needs, levels, place }
    }

    pub fn translate(&mut self, system: &System<'a>) -> Code {
        let body = self.system(system);
        if !body.mentions(&|binder| *binder == self.place) {
            return body;
        }
        let place = self.model.message(self.span, &self.needs.names());
        code::with(
            vec![Local::Declaration(Declared::par(code::literal("string")), self.place.clone(), Some(place))],
            body,
        )
    }

    /// The 0/1 variable of the present alternative, unless there is none.
    fn chosen(&self) -> Option<Code> {
        self.levels.iter().rev().find_map(|level| Some(level.flags.clone().at([level.key.clone()?])))
    }

    fn flag(&self) -> Code {
        self.chosen().unwrap_or(code::int(1))
    }

    /// MiniZinc's own meaning of a constraint, where the present alternative is chosen. It is no implication, since
    /// MiniZinc 2.9's optimiser crashes on `y = 1 -> c` where it finds `c` false.
    fn kept(&self, constraint: Code) -> Code {
        match self.chosen() {
            Some(flag) if !constraint.is("true") => flag.at_most(code::call("bool2int", [constraint])),
            _ => constraint,
        }
    }

    fn system(&mut self, system: &System<'a>) -> Code {
        match system {
            System::Fixed(holds) => {
                self.chosen().map_or(holds.clone(), |it| code::when(!holds.clone(), it.equals(code::int(0))))
            }
            System::Clause(literals) => self.flag().at_most(code::total(literals.iter().map(Literal::number))),
            System::Row(row) => self.row(row),
            System::Kept(constraint) => self.kept(constraint.clone()),
            System::All(parts) => code::all(parts.iter().map(|part| self.system(part))),
            System::Forall(generators, body) => code::forall(generators.clone(), self.system(body)),
            System::If(condition, pair) => {
                code::if_else(condition.clone(), self.system(&pair[0]), self.system(&pair[1]))
            }
            System::Let(locals, body) => {
                // The rows of the disjunction around it are listed where its variables do not exist.
                let key =
                    self.levels.last().and_then(|level| level.key.clone()).filter(|_| rows::has_variables(locals));
                let own = key.filter(|_| self.method == Method::BigM).map(|key| self.big_m(body, Some(&key)));
                code::with(locals.clone(), code::all(own.into_iter().chain([self.system(body)])))
            }
            System::Disjunction(selector, arms) => self.disjunction(selector, arms),
            System::Arm(key, body) => self.arm(key, body),
            System::Value(_) => unreachable!("a comparison fills the values of its terms"),
        }
    }

    fn arm(&mut self, key: &Code, body: &System<'a>) -> Code {
        let (name, depth) = (Binder::new("k"), self.levels.len() - 1);
        self.levels[depth].written = Some(key.clone());
        let (locals, key) = match key.is_simple() {
            true => (Vec::new(), key.clone()),
            false => (
                vec![Local::Declaration(Declared::par(code::literal("int")), name.clone(), Some(key.clone()))],
                name.int(),
            ),
        };
        self.levels[depth].key = Some(key.clone());
        let rows = self.system(body);
        let level = &mut self.levels[depth];
        level.key = None;
        code::with(locals, code::when(rows::is_open(&level.flags, &key, level.is_guarded), rows))
    }

    fn disjunction(&mut self, selector: &Selector<'a>, arms: &System<'a>) -> Code {
        let flags = Binder::new("y");
        let own = |indices: Code| Local::Declaration(flag_array(indices), flags.clone(), None);
        let (mut locals, mut arms) = (Vec::new(), std::borrow::Cow::Borrowed(arms));
        let ty = match selector {
            Selector::Listed(span, count) => {
                locals.push(own(code::int(1).to(code::int(*count))));
                Type::Alternatives(*span)
            }
            Selector::Range(span, keys) => {
                locals.push(own(keys.clone()));
                Type::Alternatives(*span)
            }
            Selector::Generated(span, generators) => {
                let numbered = number(generators, &flags, &mut locals, arms.into_owned());
                locals.push(own(code::int(1).to(code::sum(generators.clone(), code::int(1)))));
                arms = std::borrow::Cow::Owned(numbered);
                Type::Alternatives(*span)
            }
            _ => self.selected(selector, &flags, &mut locals),
        };
        let is_own = matches!(ty, Type::Alternatives(_));
        let mut parts = Vec::new();
        if is_own {
            self.request.note(ty.clone());
            parts.push(code::call("sum", [flags.code()]).equals(self.flag()));
        }
        let is_guarded = matches!(selector, Selector::Values(_) | Selector::Index(_) | Selector::Choice(..));
        let is_outermost = self.levels.is_empty();
        let pointer = selector.pointer().map(|leaf| Pointer {
            is_index: matches!(selector, Selector::Index(_)),
            line: leaf.line.clone().filter(|_| is_outermost),
        });
        self.levels.push(Level { flags: flags.code(), ty, is_guarded, key: None, written: None, pointer });
        if self.method == Method::BigM {
            parts.push(self.big_m(&arms, None));
        } else if is_outermost && rows::has_open_variables(&arms) {
            let rows = rows::listed(&arms, None, &flags.code(), is_guarded);
            locals.push(Local::Constraint(code::call("semtype_narrow", [rows, flags.code()])));
        }
        parts.push(self.system(&arms));
        self.levels.pop();
        // The flags need the selector's bounds, and MiniZinc posts the constraints of a `let` after its declarations.
        let confined = match selector {
            Selector::Choice(_, variable, values) if is_outermost => variable.clone().within(values.clone()),
            _ => code::boolean(true),
        };
        code::all([confined, code::with(locals, code::all(parts))])
    }

    /// Declares the flags of a variable that selects. Inside another alternative, they are 0 unless that is chosen.
    fn selected(&mut self, selector: &Selector<'a>, flags: &Binder, locals: &mut Vec<Local>) -> Type<'a> {
        let (ty, variable, values, whole) = match selector {
            Selector::Sides(literal) => {
                let values = code::int(0).to(code::int(1));
                (Type::Encoding(literal.element.clone()), literal.number(), values, "semtype_sides")
            }
            Selector::Values(leaf) | Selector::Index(leaf) => {
                self.needs.selector(leaf);
                let values = code::call("dom", [leaf.code.clone()]);
                (Type::Encoding(leaf.element.clone()), leaf.code.clone(), values, "semtype_flags")
            }
            Selector::Choice(position, variable, values) => {
                (self.choices.list[*position].ty.clone(), variable.clone(), values.clone(), "semtype_flags")
            }
            _ => unreachable!("the disjunction has flags of its own"),
        };
        let key = self.request.key([ty.clone()], variable);
        let value = match self.chosen() {
            None => code::call(whole, [key]),
            Some(chosen) => code::call("semtype_flags_under", [key, values, chosen]),
        };
        let declared = Declared::var(code::literal("int")).over([code::literal("int")]);
        locals.push(Local::Declaration(declared, flags.clone(), Some(value)));
        ty
    }

    /// The rows of the innermost disjunction; or of a part of its alternative with this key.
    fn big_m(&mut self, system: &System<'a>, key: Option<&Code>) -> Code {
        let Some((level, outer)) = self.levels.split_last() else { return code::boolean(true) };
        let rows = rows::listed(system, key, &level.flags, level.is_guarded);
        let around = outer.iter().rev().find_map(|it| Some(it.flags.clone().at([it.key.clone()?])));
        let arguments = [rows.clone(), level.flags.clone(), around.unwrap_or(code::int(1)), self.place.code()];
        if rows.is_empty_array() { code::boolean(true) } else { code::call("semtype_big_m", arguments) }
    }

    fn row(&mut self, row: &Row<'a>) -> Code {
        let Some(flag) = self.chosen() else { return row.code() };
        let mut row = row.clone();
        for side in [&mut row.left, &mut row.right] {
            // A maximum of copies is exact only if they are 0 in the other alternatives.
            side.make_leaves(&|extreme| {
                self.method == Method::BigM || extreme.leaves().into_iter().any(Needs::is_open)
            });
            for leaf in side.leaves() {
                self.needs.variable(leaf, self.method);
            }
        }
        if self.method == Method::BigM {
            return code::boolean(true);
        }
        let written = row.code();
        // There is a copy for each arc, and so many integers would slow a solver's search.
        if self.levels.iter().any(|level| level.pointer.is_some()) {
            [&mut row.left, &mut row.right].into_iter().for_each(Term::make_floats);
        }
        let hull = self.on_copies(&row, flag);
        let sense = rows::sense(row.sense);
        let caps = |factor: Code, leaf: Option<&Leaf<'a>>| {
            let leaf = leaf.filter(|leaf| Needs::is_open(leaf))?;
            Some(code::call("semtype_is_capped", [leaf.code.clone(), factor, sense.clone()]))
        };
        let tests = Term::minus(row.left.clone(), row.right.clone()).listed(&code::int(1), &caps);
        let otherwise = code::all([code::call("semtype_lacks_bounds", [self.place.code()]), self.kept(written)]);
        code::if_else(code::all_of(tests), hull, otherwise)
    }

    /// A row of the hull. The library writes one whose bound may be infinite, or that bounds a single variable.
    fn on_copies(&mut self, row: &Row<'a>, flag: Code) -> Code {
        let bound = row.as_bound().filter(|it| !it.right.code().is("0"));
        let is_plain = bound.is_none() && !row.right.may_be_infinite();
        let row = bound.as_ref().unwrap_or(row);
        let left = row.left.scaled(&flag, &mut |leaf| self.copy(leaf));
        if is_plain {
            return left.op(row.sense.op(), row.right.scaled(&flag, &mut |leaf| self.copy(leaf)));
        }
        let name = match row.sense {
            Sense::AtMost => "semtype_at_most",
            Sense::Equal => "semtype_equals",
            Sense::AtLeast => "semtype_at_least",
        };
        let sort = code::Sort::number(row.left.is_float() || row.right.is_float());
        code::call(name, [left.of_sort(sort), row.right.code(), flag])
    }

    /// The share of a variable in the present alternative.
    fn copy(&mut self, leaf: &Leaf<'a>) -> Code {
        let levels = || self.levels.iter().filter_map(|level| Some((level, level.key.clone()?)));
        self.request.note(Type::Copies(leaf.element.clone(), levels().map(|(level, _)| level.ty.clone()).collect()));
        let (variable, mut whole, mut chosen) = (leaf.code.clone(), None::<Code>, code::int(1));
        for (level, key) in levels() {
            let flags = level.flags.clone();
            let alone = level.lone_copy(leaf, whole.as_ref().unwrap_or(&variable), &chosen, &key);
            chosen = flags.clone().at([key.clone()]);
            let copies = match (whole, Needs::is_open(leaf)) {
                (None, false) => variable.clone().through("semtype_copies", [flags]),
                (Some(whole), false) => variable.clone().through("semtype_split", [whole, flags]),
                (whole, true) => {
                    let sides = variable.clone().through("semtype_known_sides", []);
                    variable.clone().through("semtype_open_split", [whole.unwrap_or(variable.clone()), flags, sides])
                }
            };
            let is_narrow = match Needs::is_open(leaf) {
                true => code::call("semtype_is_narrow", [variable.clone()]),
                false => code::boolean(true),
            };
            let split = copies.at([key]);
            whole =
                Some(alone.map_or(split.clone(), |it| code::if_else(is_narrow, it, split).of_sort(variable.sort())));
        }
        whole.unwrap_or(variable)
    }
}

/// The body of an `exists` as arms with the keys 1, 2, …. `locals` gets a list of the values of each index.
fn number<'a>(generators: &[Generator], flags: &Binder, locals: &mut Vec<Local>, body: System<'a>) -> System<'a> {
    let key = Binder::new("n");
    let mut bindings = vec![Generator::In(key.clone(), code::call("index_set", [flags.code()]))];
    for generator in generators {
        match generator {
            Generator::In(index, _) => {
                let (list, values) = (Binder::new("values"), code::list(generators.to_vec(), index.code()));
                locals.push(Local::Declaration(Declared::any(), list.clone(), Some(values)));
                bindings.push(Generator::Is(index.clone(), list.code().at([key.int()])));
            }
            Generator::Is(..) => bindings.push(generator.clone()),
            _ => {}
        }
    }
    System::Forall(bindings, Box::new(System::Arm(key.int(), Box::new(body))))
}
