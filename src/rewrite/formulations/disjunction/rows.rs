//! The rows of a disjunction as one array, from which the library works out what each alternative allows.

use super::bounds::Needs;
use crate::rewrite::analysis::linear::{Leaf, Row, Sense, System, Term};
use crate::rewrite::code::{self, Binder, Code, Local, Sort, Type};

pub fn sense(sense: Sense) -> Code {
    code::string(match sense {
        Sense::AtMost => "<=",
        Sense::Equal => "=",
        Sense::AtLeast => ">=",
    })
}

/// Whether the alternative with this key can be chosen. Its text is not evaluated if it cannot.
pub fn is_open(flags: &Code, key: &Code, is_guarded: bool) -> Code {
    if is_guarded { code::call("semtype_may_pick", [flags.clone(), key.clone()]) } else { code::boolean(true) }
}

/// Whether these declare a variable with no value, which would be another one in a second copy of the text.
pub fn has_variables(locals: &[Local]) -> bool {
    locals.iter().any(|local| matches!(local, Local::Declaration(_, _, None)))
}

/// The rows that lie in no further disjunction.
fn direct<'s, 'a>(system: &'s System<'a>) -> Vec<&'s Row<'a>> {
    match system {
        System::Row(row) => vec![row],
        System::Disjunction(..) => Vec::new(),
        _ => system.parts().iter().flat_map(direct).collect(),
    }
}

pub fn has_open_variables(arms: &System<'_>) -> bool {
    direct(arms).iter().any(|row| [&row.left, &row.right].iter().flat_map(|it| it.leaves()).any(Needs::is_open))
}

/// `key` is that of the alternative that `system` lies in, if it lies in one.
pub fn listed(system: &System<'_>, key: Option<&Code>, flags: &Code, is_guarded: bool) -> Code {
    let is_float = direct(system).iter().any(|row| row.left.is_float() || row.right.is_float());
    let rows = Lister { flags, is_guarded, is_float }.list(system, key);
    rows.of_sort(Sort { dimensions: 1, ..Sort::number(is_float) })
}

/// Narrows the variables of each disjunction on an index, so that their copies get the bounds that its rows imply.
pub fn tightening(system: &System<'_>) -> Code {
    match system {
        System::All(parts) => code::all(parts.iter().map(tightening)),
        System::Forall(generators, body) => code::forall(generators.clone(), tightening(body)),
        System::If(test, pair) => code::if_else(test.clone(), tightening(&pair[0]), tightening(&pair[1])),
        System::Let(locals, body) if !has_variables(locals) => code::with(locals.clone(), tightening(body)),
        System::Disjunction(selector, arms) => selector.pointer().map_or(code::boolean(true), |leaf| {
            let open = Binder::new("open");
            let (ty, rows) =
                (Type::par(code::literal("int")).over([code::literal("int")]), listed(arms, None, &open.code(), true));
            let possible =
                Local::Declaration(ty, open.clone(), Some(code::call("semtype_possible", [leaf.code.clone()])));
            code::when(
                code::boolean(!rows.is_empty_array()),
                code::with(vec![possible], code::call("semtype_tighten", [rows, open.code()])),
            )
        }),
        _ => code::boolean(true),
    }
}

struct Lister<'l> {
    flags: &'l Code,
    is_guarded: bool,
    /// If any row has floats, all are listed as floats.
    is_float: bool,
}

impl Lister<'_> {
    fn list(&self, system: &System<'_>, key: Option<&Code>) -> Code {
        match (system, key) {
            (System::Row(row), Some(key)) => self.row(row, key),
            (System::All(parts), _) => code::concatenation(parts.iter().map(|part| self.list(part, key))),
            (System::Forall(generators, body), _) => code::flat_list(generators.clone(), self.list(body, key)),
            (System::If(test, pair), _) => {
                code::if_else(test.clone(), self.list(&pair[0], key), self.list(&pair[1], key))
            }
            (System::Let(locals, body), _) if !has_variables(locals) => {
                code::with(locals.clone(), self.list(body, key))
            }
            (System::Arm(key, body), _) => {
                code::if_else(is_open(self.flags, key, self.is_guarded), self.list(body, Some(key)), code::array([]))
            }
            _ => code::array([]),
        }
    }

    fn row(&self, row: &Row<'_>, key: &Code) -> Code {
        let (terms, bound) = match row.right.is_fixed() {
            true => (row.left.clone(), row.right.code()),
            false => (Term::minus(row.left.clone(), row.right.clone()), code::int(0)),
        };
        let variable = |_: Code, leaf: Option<&Leaf<'_>>| Some(leaf.map_or(code::int(1), |leaf| leaf.code.clone()));
        let [factors, variables] =
            [terms.listed(&code::int(1), &|factor, _| Some(factor)), terms.listed(&code::int(1), &variable)];
        let name = if self.is_float { "semtype_float_row" } else { "semtype_row" };
        code::call(name, [key.clone(), factors, variables, sense(row.sense), bound])
    }
}
