//! Type strings to checked queries.
//!
//! [`read`] parses each string. [`check`] tests it against its declaration, groups the declarations
//! by predicate, and spells out what each stands for. What comes out has no fault that the model's
//! text alone could show.

mod interval;
mod ordering;
mod parse;
mod quantity;
mod read;
mod relation;
mod terms;
mod variable;

use rustc_hash::{FxHashMap, FxHashSet};

pub use crate::rewrite::analysis::annotation_name;
pub use interval::{Aspect, Interval, Moment};
pub use ordering::Ordering;
pub use parse::{Clause, ClauseKind, Keyword};
pub use quantity::{Derived, Quantity, Role};
pub use read::{Written, annotation_argument, read};
pub use relation::{Query, Relation, View};
pub use terms::{Dimension, Term, same_labels, twins};
pub use variable::Variable;

use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::rewrite::analysis::Globals;

/// Past this many predicates, comparing each name with every other would be slow.
const MAX_SPELLING_CHECKS: usize = 500;

#[derive(Debug, Default)]
pub struct Types<'a> {
    pub relations: Vec<Relation<'a>>,
    pub quantities: Vec<Quantity<'a>>,
    pub derived: Vec<Derived<'a>>,
    pub intervals: Vec<Interval<'a>>,
    /// The variables whose types `--unlink` set aside.
    pub unlinked: Vec<Variable<'a>>,
    /// Whether an error may have left a type out.
    pub has_faults: bool,
}

struct Checker<'x, 'a> {
    globals: &'x Globals<'a>,
    faults: &'x mut Vec<Diagnostic>,
    /// The predicates that lack a declaration, because it is unlinked or at fault.
    incomplete: FxHashSet<&'a str>,
    predicates: Vec<&'a str>,
    counted: (usize, usize),
}

impl<'a> Checker<'_, 'a> {
    fn errors(&mut self) -> usize {
        let (seen, errors) = self.counted;
        self.counted = (self.faults.len(), errors + self.faults[seen..].iter().filter(|it| it.is_error()).count());
        self.counted.1
    }

    /// Reports a type that needs another declaration, unless that one was set aside.
    fn orphan(&mut self, variable: &Variable<'a>, fault: Diagnostic, help: String) {
        let predicate: &str = &variable.ty.predicate.text;
        if !self.incomplete.contains(predicate.split('.').next().unwrap_or(predicate)) {
            let near = misspelling(predicate, self.predicates.iter().copied());
            self.faults
                .push(fault.help(near.map_or(help.clone(), |near| format!("{help}; or is the predicate `{near}`?"))));
        }
    }

    /// A predicate with one view links nothing, which is what a misspelt one would do.
    fn check_spelling(&mut self, relations: &[Relation<'a>]) {
        let alone = |relation: &Relation<'a>| match (&relation.views[..], &relation.ordering) {
            ([only], None) => Some(only.variable.ty),
            ([], Some(ordering)) if ordering.neighbours.len() == 1 => Some(ordering.neighbours[0].variable.ty),
            _ => None,
        };
        for (position, relation) in relations.iter().enumerate().take(MAX_SPELLING_CHECKS) {
            let Some(ty) = alone(relation) else { continue };
            let others = relations.iter().enumerate().filter(|(at, other)| {
                let shares_a_term = other.terms.iter().any(|it| relation.terms.iter().any(|own| own.label == it.label));
                (*at < position || alone(other).is_none()) && shares_a_term
            });
            if let Some(near) = misspelling(relation.name, others.map(|(_, other)| other.name)) {
                self.faults.push(
                    Diagnostic::warning(format!("no other variable has the predicate `{}`", relation.name))
                        .at(ty.predicate.span, "so this variable is linked to nothing")
                        .help(format!("did you mean `{near}`?")),
                );
            }
        }
    }
}

/// The candidate that `word` may be a misspelling of. Names of one or two letters, and names that differ only in a
/// number, are different on purpose.
fn misspelling<'w>(word: &str, candidates: impl IntoIterator<Item = &'w str>) -> Option<&'w str> {
    let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    did_you_mean(word, candidates.into_iter().filter(|other| stem(other) != stem(word))).filter(|_| word.len() > 2)
}

/// The variables of each predicate, in the order in which the predicates first appear.
fn by_predicate<'a>(variables: Vec<Variable<'a>>) -> Vec<Vec<Variable<'a>>> {
    let mut positions: FxHashMap<&'a str, usize> = FxHashMap::default();
    let mut groups: Vec<Vec<Variable<'a>>> = Vec::new();
    for variable in variables {
        let position = *positions.entry(&variable.ty.predicate.text).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(variable);
    }
    groups
}

pub fn check<'a>(
    written: &'a [Written],
    globals: &Globals<'a>,
    unlink: &[String],
    faults: &mut Vec<Diagnostic>,
) -> Types<'a> {
    for name in unlink.iter().filter(|name| written.iter().all(|found| *found.variable != ***name)) {
        let near = did_you_mean(name, written.iter().map(|found| &*found.variable));
        let help = near.map_or("name a variable that has a `semtype`".to_owned(), |it| format!("did you mean `{it}`?"));
        faults.push(Diagnostic::error(format!("cannot unlink `{name}`: no typed variable has that name")).help(help));
    }
    let mut types: Types<'a> = Types::default();
    let mut checker =
        Checker { globals, faults, incomplete: FxHashSet::default(), predicates: Vec::new(), counted: (0, 0) };
    let mut sound: Vec<Variable<'a>> = Vec::new();
    for Written { variable, ty, .. } in written {
        let (Some(declaration), Some(ty)) = (globals.declaration(variable), ty) else { continue };
        let name = globals.sources.text(declaration.name.span);
        let variable = Variable { declaration, name, shape: globals.shape(&declaration.ty), ty };
        let own_faults = variable.check(globals);
        if unlink.iter().any(|name| name == variable.identifier()) {
            types.unlinked.push(variable);
        } else if own_faults.is_empty() {
            sound.push(variable);
            continue;
        } else {
            checker.faults.extend(own_faults);
        }
        checker.incomplete.extend(ty.words.first().into_iter().chain([&ty.predicate]).map(|word| word.text.as_str()));
    }
    let groups = by_predicate(sound);
    checker.predicates =
        groups.iter().take(MAX_SPELLING_CHECKS).map(|group| group[0].ty.predicate.text.as_str()).collect();
    let mut derived: Vec<(Variable<'a>, Role)> = Vec::new();
    for group in groups {
        let has_when: bool = group.iter().any(|it| it.ty.keyword == Keyword::When)
            || types
                .unlinked
                .iter()
                .any(|it| it.ty.keyword == Keyword::When && it.ty.predicate.text == group[0].ty.predicate.text);
        // `whether machine schedule(job)` may share its predicate with an interval.
        let is_term = |word: &str| {
            let names_it = |other: &Variable<'a>| {
                other.ty.labels().any(|label| label == word)
                    || !matches!(other.ty.keyword, Keyword::When | Keyword::Whether) && other.ty.starts_with(word)
            };
            group.iter().any(names_it)
        };
        let (mut moments, mut amounts, mut queries) = (Vec::new(), Vec::new(), Vec::new());
        for variable in group.iter().cloned() {
            match (quantity::role(&variable), variable.ty.keyword, interval::split(&variable)) {
                (Some(role), _, _) => derived.push((variable, role)),
                (_, Keyword::HowMuch, _) => amounts.push(variable),
                (_, Keyword::When, _) => moments.push(variable),
                (_, Keyword::Whether, Some((word, aspect)))
                    if aspect != Aspect::Running || has_when && !is_term(word) && !variable.is_arc_matrix() =>
                {
                    moments.push(variable);
                }
                _ => queries.push(variable),
            }
        }
        types.intervals.extend(checker.intervals(moments));
        types.quantities.extend(checker.quantities(amounts));
        types.relations.extend(checker.relation(queries));
    }
    types.derived = derived.into_iter().filter_map(|(it, role)| checker.derived(it, role, &types.quantities)).collect();
    checker.check_spelling(&types.relations);
    types
}
