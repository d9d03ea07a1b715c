//! Shows a model to the finders of the table. A place is found by writing its formulation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::Words;
use super::hulls::Hulls;
use super::{Backends, Candidate, Finder, Preserves, Reformulation, Request, TABLE, Worth, terms};
use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, Declaration, Expr, ExprKind, Item};
use crate::rewrite::analysis::linear::OneToOne;
use crate::rewrite::analysis::{self, Context, Globals, Visitor, annotation_name, peel};
use crate::rewrite::formulations::sites::{self, Site};
use crate::rewrite::formulations::{Formulation, Model, one_to_one};
use crate::rewrite::load::Program;
use crate::rewrite::options::Options;
use crate::rewrite::types::Types;

/// MiniZinc's switch. Where a run names it, no pass may drop a solution.
const NO_SYMMETRY: &str = "mzn_ignore_symmetry_breaking_constraints";

/// What a finder wants for one expression.
#[derive(Clone)]
pub enum Place<'a> {
    Relax {
        method: &'static str,
        /// For a hint of `suggest`: a name for the expression, and what it gains.
        hint: Option<(String, &'static str)>,
    },
    /// A `howmuch` on this variable.
    Amount(&'a Declaration),
}

impl Place<'_> {
    pub fn relax(method: &'static str, what: impl Into<String>, gain: &'static str) -> Self {
        Place::Relax { method, hint: Some((what.into(), gain)) }
    }
}

pub struct Search<'s, 'a> {
    pub model: &'s Model<'a>,
    /// The arrays whose elements differ.
    pub permutations: FxHashMap<String, OneToOne>,
    pub hulls: Hulls<'a>,
    pub words: Words,
    found: Vec<(&'static Reformulation, &'a Expr, Place<'a>)>,
    /// The last expression with one of the tool's annotations.
    annotated: Option<Span>,
}

pub fn works(formulation: &Formulation<'_>) -> bool {
    formulation.diagnostics.is_empty() && !formulation.edits.is_empty()
}

impl<'a> Visitor<'a> for Search<'_, 'a> {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut analysis::Place<'a>, context: Context) {
        let is_annotated = peel(expr).1.iter().any(|it| annotation_name(it, self.model.globals).is_some());
        self.annotated = is_annotated.then_some(expr.span).or(self.annotated);
        let is_open = context != Context::Output && !self.annotated.is_some_and(|inner| expr.span.contains(inner));
        let site = (is_open && !matches!(expr.kind, ExprKind::Name(_) | ExprKind::Int | ExprKind::Annotated { .. }))
            .then(|| Site::new(expr, place, context));
        let found = TABLE.iter().find_map(|entry| match entry.finder {
            Finder::Places(find) => Some((*entry, expr, find(self, site.as_ref()?)?)),
            _ => None,
        });
        // The formulation of an expression takes in all that was found inside it.
        while (is_annotated || found.is_some()) && self.found.pop_if(|last| expr.span.contains(last.1.span)).is_some() {
        }
        self.found.extend(found);
    }
}

/// Gives `read` the search, with its places in the order of the text.
fn search<T>(program: &Program, read: impl FnOnce(&mut Search<'_, '_>) -> T) -> T {
    let (globals, types, options) = (Globals::new(program), Types::default(), Options::default());
    let model = Model::new(program, &globals, &[], &types, &options);
    let permutations = one_to_one::constrained(&model, &sites::find(&model, &mut Formulation::default()));
    let (words, (hulls, found, annotated)) = (Words::new(program.sources.texts()), Default::default());
    let mut search = Search { model: &model, permutations, hulls, words, found, annotated };
    analysis::walk(program, &globals, &mut search);
    let alone = search.hulls.alone();
    search.found.retain(|(_, expr, _)| !alone.contains(&expr.span));
    search.found.sort_by_key(|(_, expr, _)| expr.span);
    read(&mut search)
}

/// One for each reformulation that the text has a place for. Call it inside [`crate::language::syntax::with_deep_stack`].
pub fn candidates(program: &Program, request: &Request<'_>) -> Vec<Candidate> {
    search(program, |search| {
        let (mut all, mut amounts) = (Vec::<Candidate>::new(), FxHashSet::default());
        let wants_one = matches!(request, Request::One { lists_solutions, .. } if !lists_solutions || program.items().any(Item::has_goal));
        let may_break_symmetry = !matches!(request, Request::One { is_in_data, .. } if is_in_data(NO_SYMMETRY))
            && !program.sources.texts().any(|text| text.contains(NO_SYMMETRY));
        for &entry in TABLE {
            let mut candidate = Candidate::new(entry);
            if let Finder::Model(find) = entry.finder {
                find(search, request, &mut candidate);
            }
            let cuts = all.iter().flat_map(|it| &it.edits.cuts);
            let is_cut = |span: Span| cuts.clone().any(|cut| cut.contains(span) || span.contains(*cut));
            for (_, expr, place) in search.found.iter().filter(|it| it.0.name == entry.name && !is_cut(it.1.span)) {
                match place {
                    Place::Relax { method, .. } => candidate.relax(expr, method),
                    Place::Amount(declaration) => {
                        if amounts.insert(declaration.name.span) {
                            candidate
                                .give_type(declaration, &terms::amount(declaration, search.model, &mut search.words));
                        }
                        candidate.places.push(expr.span);
                    }
                }
            }
            if let Some((span, why)) = search.model.globals.bar_to_annotations() {
                let (name, line) = (program.sources.text(span), program.sources.line(span));
                candidate.obstacle = Some(format!("it is refused for `{name}` at line {line}: {why}"));
            }
            // The decomposition of a global constraint may repeat solutions.
            let is_allowed = match entry.preserves {
                Preserves::Solutions => wants_one || entry.backends != Backends::Cp,
                Preserves::Optimum => wants_one && may_break_symmetry,
            };
            all.extend(
                (!candidate.annotations.is_empty() || candidate.pass().is_some() && is_allowed).then_some(candidate),
            );
        }
        all
    })
}

/// The hints of `suggest` at `relax`. A constraint that lies in one of the `cuts` gets none.
pub fn hints(program: &Program, cuts: &[Span]) -> Vec<Diagnostic> {
    let hint = |(entry, expr, place): &(&Reformulation, &Expr, Place<'_>)| {
        let Place::Relax { method, hint: Some((what, gain)) } = place else { return None };
        let is_wanted = !matches!(entry.worth, Worth::Nothing(_)) && !cuts.iter().any(|cut| cut.contains(expr.span));
        is_wanted.then(|| {
            Diagnostic::warning(format!("`relax(\"{method}\")` may help a MIP backend with this {what}"))
                .at(expr.span, *gain)
                .help(format!("write `(…) :: relax(\"{method}\")` around it, and measure; the solutions stay the same"))
        })
    };
    search(program, |search| {
        search.found.iter().filter(|_| search.model.globals.bar_to_annotations().is_none()).filter_map(hint).collect()
    })
}
