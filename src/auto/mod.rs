//! The types and annotations that a model's text proves, as edits to that text. `choose` decides which of them pay.
//!
//! `suggest` finds the channeling, `formulations` the constraints that take a `relax`, and [`symmetry`] the terms that
//! the text treats alike.

mod symmetry;

use rustc_hash::FxHashSet;
use serde::Serialize;

pub use symmetry::Request;

use crate::analysis::{Base, Globals};
use crate::formulations::{self, Opening};
use crate::load::{Edits, Program};
use crate::source::Span;
use crate::suggest;
use crate::syntax::ast::Declaration;

/// All that one kind of formulation adds to a model. It is kept or dropped as a whole.
#[derive(Debug)]
pub struct Candidate {
    pub kind: Kind,
    /// Each annotation, with the expression or the name that gets it.
    pub annotations: Vec<(Span, String)>,
    pub edits: Edits,
    /// The constraints and declarations whose meaning it takes over.
    pub places: Vec<Span>,
    /// Why it is of no use on any data.
    pub obstacle: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Views,
    Piecewise,
    Interchangeable,
    /// Disjunctions on a selector or a Boolean of the model's own. Those on one selector share their copies.
    Selected,
    Disjunctions,
    EitherOr,
    Accesses,
    PartialTours,
    Tours,
    Pairs,
    TimeIndexed,
    Products,
}

impl Kind {
    pub fn title(self) -> &'static str {
        match self {
            Kind::Views => "types in place of channeling",
            Kind::Piecewise => "one formulation for the piecewise functions of a variable",
            Kind::Interchangeable => "an interchangeable term",
            Kind::Selected => "hulls on the model's own selectors",
            Kind::Disjunctions => "hulls of disjunctions",
            Kind::EitherOr => "hulls of either-or orders",
            Kind::Accesses => "flows for the accesses along a permutation",
            Kind::PartialTours => "flows for `subcircuit`",
            Kind::Tours => "flows for `circuit`",
            Kind::Pairs => "weights on pairs",
            Kind::TimeIndexed => "time-indexed scheduling",
            Kind::Products => "envelopes of products",
        }
    }

    /// Why it needs no measuring, if that is so.
    pub fn sure_gain(self) -> Option<&'static str> {
        match self {
            Kind::Views => Some("the views share one 0/1 variable for each tuple, in place of an encoding each"),
            Kind::Piecewise => Some("it takes no more binaries than MiniZinc's own, and is at least as tight"),
            Kind::Interchangeable => Some("the search meets each class of renamings once"),
            _ => None,
        }
    }

    /// Whether it is worth having where there is no data to measure it on.
    pub fn seldom_loses(self) -> bool {
        !matches!(self, Kind::Disjunctions | Kind::EitherOr | Kind::Tours | Kind::TimeIndexed | Kind::Products)
    }

    fn of(opening: Opening) -> Self {
        match opening {
            Opening::Hull { has_selector: true, .. } => Kind::Selected,
            Opening::Hull { .. } => Kind::Disjunctions,
            Opening::EitherOr => Kind::EitherOr,
            Opening::Access => Kind::Accesses,
            Opening::Flow { is_partial: true } => Kind::PartialTours,
            Opening::Flow { .. } => Kind::Tours,
            Opening::Pairs => Kind::Pairs,
            Opening::TimeIndexed => Kind::TimeIndexed,
            Opening::Product => Kind::Products,
            Opening::Piecewise(_) => Kind::Piecewise,
        }
    }
}

impl Candidate {
    fn new(kind: Kind) -> Self {
        let obstacle = (kind == Kind::EitherOr).then(|| "such a hull hardly ever moves the LP bound".to_owned());
        Candidate { kind, annotations: Vec::new(), edits: Edits::default(), places: Vec::new(), obstacle }
    }

    fn give_type(&mut self, declaration: &Declaration, ty: &str) {
        let (span, annotation) = (declaration.name.span, format!("semtype(\"{ty}\")"));
        self.edits.insertions.push((span, format!(" :: {annotation}")));
        self.annotations.push((span, annotation));
        self.places.push(declaration.ty.span.to(span));
    }

    fn relax(&mut self, found: &formulations::Candidate, formulation: &str) {
        let (span, annotation) = (found.span, format!("relax(\"{formulation}\")"));
        let (open, close) = match (found.opening, found.is_closed) {
            (Opening::Pairs, _) => ("(", format!(" :: {annotation})")),
            (_, true) => ("", format!(" :: {annotation}")),
            (_, false) => ("(", format!(") :: {annotation}")),
        };
        self.edits.insertions.extend([(Span { end: span.start, ..span }, open.to_owned()), (span, close)]);
        self.annotations.push((span, annotation));
        self.places.push(span);
    }
}

/// Words for new predicates and terms, which no type in the model has.
struct Words(FxHashSet<String>);

impl Words {
    fn new<'t>(texts: impl Iterator<Item = &'t str>) -> Self {
        let strings = texts.flat_map(|text| text.split("semtype").skip(1)).filter_map(|it| it.split('"').nth(1));
        Words(strings.flat_map(|it| it.split(|c: char| !c.is_alphanumeric() && c != '_')).map(Into::into).collect())
    }

    fn fresh(&mut self, stem: &str) -> String {
        let mut numbered = (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
        numbered.find(|word| self.0.insert(word.clone())).unwrap_or_default()
    }
}

/// `predicate(a, b)`, or the name alone.
fn signature(predicate: &str, terms: &[String]) -> String {
    if terms.is_empty() { predicate.to_owned() } else { format!("{predicate}({})", terms.join(", ")) }
}

/// One candidate for each kind that the model has. Call it inside [`crate::syntax::with_deep_stack`].
pub fn candidates(program: &Program, request: &Request<'_>) -> Vec<Candidate> {
    let (globals, mut views) = (Globals::new(program), Candidate::new(Kind::Views));
    views.edits = suggest::suggest(program).edits;
    for (span, text) in &views.edits.insertions {
        views.annotations.push((*span, text.trim_start_matches([' ', ':']).to_owned()));
        views.places.push(*span);
    }
    let texts = program.files.iter().map(|file| program.sources.file(file.id).text.as_str());
    let mut words = Words::new(texts.chain(views.annotations.iter().map(|(_, it)| it.as_str())));

    let (mut all, mut amounts) = (vec![views], FxHashSet::default());
    for found in formulations::candidates(program, &globals) {
        if all[0].edits.cuts.iter().any(|cut| cut.contains(found.span) || found.span.contains(*cut)) {
            continue;
        }
        let kind = Kind::of(found.opening);
        let position = all.iter().position(|it| it.kind == kind).unwrap_or(all.len());
        all.extend((position == all.len()).then(|| Candidate::new(kind)));
        match (found.opening, found.opening.formulation()) {
            (Opening::Piecewise(name), _) => {
                let name = program.sources.text(name).trim_matches('\'');
                let Some(declaration) = globals.declaration(name) else { continue };
                let shape = globals.shape(&declaration.ty);
                if matches!(shape.base, Base::Int | Base::Float) && amounts.insert(declaration.name.span) {
                    let terms: Vec<String> = shape.dimensions.iter().map(|_| words.fresh("item")).collect();
                    all[position]
                        .give_type(declaration, &format!("howmuch {}", signature(&words.fresh("amount"), &terms)));
                }
                all[position].places.push(found.span);
            }
            (_, formulation) => all[position].relax(&found, formulation.unwrap_or_default()),
        }
    }
    all.extend(symmetry::candidate(program, &globals, request, &mut words));
    all.retain(|it| !it.annotations.is_empty());
    if let Some((span, why)) = globals.bar_to_annotations() {
        let (name, line) = (program.sources.text(span), program.sources.line(span));
        all.iter_mut().for_each(|it| it.obstacle = Some(format!("it is refused for `{name}` at line {line}: {why}")));
    }
    all.sort_by_key(|it| it.kind);
    all
}

/// What became of a candidate.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub is_kept: bool,
    pub why: String,
    /// Without it and with it, if both were measured.
    pub figures: Option<[Figures; 2]>,
}

/// A model's LP relaxation on some data.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Figures {
    pub nonzeros: usize,
    pub lp_bound: Option<f64>,
    #[serde(skip)]
    pub is_maximum: bool,
}

impl Verdict {
    pub fn kept(why: impl Into<String>) -> Self {
        Verdict { is_kept: true, why: why.into(), figures: None }
    }

    pub fn dropped(why: impl Into<String>) -> Self {
        Verdict { is_kept: false, ..Verdict::kept(why) }
    }

    /// From the text alone.
    pub fn without_data(candidate: &Candidate) -> Self {
        match (&candidate.obstacle, candidate.kind.sure_gain()) {
            (Some(obstacle), _) => Verdict::dropped(obstacle),
            (_, Some(gain)) => Verdict::kept(gain),
            _ if candidate.kind.seldom_loses() => {
                Verdict::kept("it seldom loses, and there is no data to measure it on")
            }
            _ => Verdict::dropped("it takes the data and a backend to tell whether it pays"),
        }
    }
}

/// An LP bound as reports show it.
pub fn shown(bound: f64) -> f64 {
    (bound * 100.0).round() / 100.0 + 0.0
}

/// A candidate as reports show it.
#[derive(Clone, Debug)]
pub struct Tried {
    pub kind: Kind,
    /// As in [`Candidate`].
    pub annotations: Vec<(Span, String)>,
    pub verdict: Verdict,
}

impl Tried {
    /// Such as "LP bound 0 → 1296.86; 2100 → 1540 nonzeros".
    pub fn gain(&self) -> Option<String> {
        let [before, after] = self.verdict.figures?;
        let bounds =
            before.lp_bound.zip(after.lp_bound).map(|(a, b)| format!("LP bound {} → {}; ", shown(a), shown(b)));
        Some(format!("{}{} → {} nonzeros", bounds.unwrap_or_default(), before.nonzeros, after.nonzeros))
    }

    /// One sentence.
    pub fn outcome(&self) -> String {
        format!("{} {}: {}", if self.verdict.is_kept { "kept" } else { "dropped" }, self.kind.title(), self.verdict.why)
    }
}
