//! All that one reformulation adds to the text of a model. It is kept or dropped as a whole.

use rustc_hash::FxHashSet;

use super::{Backends, Finder, Reformulation, Worth};
use crate::instance::Pass;
use crate::language::source::Span;
use crate::language::syntax::ast::{Declaration, Expr, ExprKind};
use crate::rewrite::load::Edits;
use crate::rewrite::tried::Verdict;

#[derive(Debug)]
pub struct Candidate {
    pub of: &'static Reformulation,
    /// Each annotation, with the expression or the name that gets it.
    pub annotations: Vec<(Span, String)>,
    pub edits: Edits,
    /// The constraints and declarations whose meaning it takes over.
    pub places: Vec<Span>,
    /// Why it is of no use on any data; and why it is of none to a MIP backend.
    pub obstacle: Option<String>,
    pub mip_obstacle: Option<&'static str>,
}

impl Candidate {
    pub(super) fn new(of: &'static Reformulation) -> Self {
        let obstacle = if let Worth::Nothing(why) = of.worth { Some(why.to_owned()) } else { None };
        let (annotations, edits, places) = Default::default();
        Candidate { of, annotations, edits, places, obstacle, mip_obstacle: None }
    }

    /// The pass that looks for its places, if it has none in the text.
    pub fn pass(&self) -> Option<Pass> {
        if let Finder::FlatZinc(pass) = self.of.finder { Some(pass) } else { None }
    }

    pub(super) fn give_type(&mut self, declaration: &Declaration, ty: &str) {
        let (span, annotation) = (declaration.name.span, format!("semtype(\"{ty}\")"));
        self.edits.insertions.push((span, format!(" :: {annotation}")));
        self.annotations.push((span, annotation));
        self.places.push(declaration.ty.span.to(span));
    }

    pub(super) fn relax(&mut self, expr: &Expr, method: &str) {
        let (span, annotation) = (expr.span, format!("relax(\"{method}\")"));
        let (open, close) = match expr.kind {
            ExprKind::Access { .. } => ("(", format!(" :: {annotation})")),
            ExprKind::Call { .. } | ExprKind::GeneratorCall { .. } | ExprKind::If { .. } => {
                ("", format!(" :: {annotation}"))
            }
            _ => ("(", format!(") :: {annotation}")),
        };
        self.edits.insertions.extend([(Span { end: span.start, ..span }, open.to_owned()), (span, close)]);
        self.annotations.push((span, annotation));
        self.places.push(span);
    }

    /// The verdict that the text and the kind of backend give, unless it takes the data to tell.
    pub fn settled(&self, is_mip: Option<bool>) -> Option<Verdict> {
        match (self.obstacle.as_deref().or(self.mip_obstacle.filter(|_| is_mip == Some(true))), self.of.worth) {
            (Some(obstacle), _) => Some(Verdict::dropped(obstacle)),
            _ if is_mip == Some(false) && self.of.backends == Backends::Mip => {
                Some(Verdict::dropped("it is for MIP backends"))
            }
            _ if is_mip == Some(true) && self.of.backends == Backends::Cp => {
                Some(Verdict::dropped("it is for CP backends"))
            }
            _ if self.pass().is_some() => is_mip.is_none().then(|| Verdict::dropped("it takes the data and a backend")),
            (_, Worth::Sure(gain)) => Some(Verdict::kept(gain)),
            _ => None,
        }
    }

    pub fn without_data(&self) -> Verdict {
        self.settled(None).unwrap_or_else(|| match self.of.worth {
            Worth::SeldomLoses => Verdict::kept("it seldom loses, and there is no data to measure it on"),
            _ => Verdict::dropped("it takes the data and a backend to tell whether it pays"),
        })
    }
}

/// Words for new predicates and terms, which no type in the model has.
pub struct Words(FxHashSet<String>);

impl Words {
    pub fn new<'t>(texts: impl Iterator<Item = &'t str>) -> Self {
        let strings = texts.flat_map(|text| text.split("semtype").skip(1)).filter_map(|it| it.split('"').nth(1));
        Words(strings.flat_map(|it| it.split(|c: char| !c.is_alphanumeric() && c != '_')).map(Into::into).collect())
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        let mut numbered = (1..).map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
        numbered.find(|word| self.0.insert(word.clone())).unwrap_or_default()
    }
}

/// `predicate(a, b)`, or the name alone.
pub fn signature(predicate: &str, terms: &[String]) -> String {
    if terms.is_empty() { predicate.to_owned() } else { format!("{predicate}({})", terms.join(", ")) }
}
