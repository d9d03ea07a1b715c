//! Describes a plan. [`Explanation`] is the plan with its places spelt out; it is the JSON format, and `text` and
//! `html` print it. `docs/explain.md` documents each field.

mod attempt;
mod block;
mod conclusion;
mod diagram;
mod flattened;
mod html;
pub mod paths;
mod text;

use serde::Serialize;

pub use flattened::{Flattened, LpBound};

use self::attempt::Attempt;
use crate::language::diagnostic::Diagnostic;
use crate::language::source::{FileId, Sources, Span};
use crate::rewrite::Rewrite;
use crate::rewrite::emit::{Model, Written};
use crate::rewrite::formulations::{self, Plan, PredicateKind, Sharing};
use crate::rewrite::tried::Tried;

/// Raised when a field goes or changes its meaning, not when one is added.
const VERSION: u32 = 1;

const SHARED: &str = "shared";
const DISTINCT: &str = "distinct";
const DEPENDS: &str = "depends on the data";

/// How many characters of source a place quotes.
const QUOTE_LENGTH: usize = 200;

#[derive(Debug, Serialize)]
pub struct Explanation<'a> {
    version: u32,
    model: &'a str,
    relaxation: bool,
    predicates: Vec<Predicate<'a>>,
    auxiliaries: Vec<Auxiliary<'a>>,
    constraints: Vec<Constraint<'a>>,
    formulated: Vec<Remark<'a>>,
    left_alone: Vec<LeftAlone<'a>>,
    warnings: Vec<Warning<'a>>,
    pub flattened: Option<Flattened>,
    #[serde(skip_serializing_if = "Option::is_none")]
    auto: Option<Vec<Attempt<'a>>>,
}

#[derive(Debug, Serialize)]
struct Place<'a> {
    file: &'a str,
    line: usize,
    last_line: usize,
    text: String,
}

#[derive(Debug, Serialize)]
struct Predicate<'a> {
    name: &'a str,
    kind: &'static str,
    terms: Vec<Term<'a>>,
    views: Vec<View<'a>>,
}

#[derive(Debug, Serialize)]
struct Term<'a> {
    label: &'a str,
    set: Option<&'a str>,
}

#[derive(Debug, Serialize)]
struct View<'a> {
    variable: &'a str,
    written: &'a str,
    read_as: &'a str,
    place: Place<'a>,
}

#[derive(Debug, Serialize)]
struct Auxiliary<'a> {
    #[serde(rename = "type")]
    ty: &'a str,
    predicate: Option<usize>,
    variables: &'a [String],
    askers: Vec<Remark<'a>>,
    sharing: Option<&'static str>,
}

#[derive(Debug, Serialize)]
struct Remark<'a> {
    what: &'a str,
    place: Place<'a>,
}

#[derive(Debug, Serialize)]
struct Constraint<'a> {
    comment: &'a str,
    code: &'a str,
    sources: Vec<Place<'a>>,
}

#[derive(Debug, Serialize)]
struct LeftAlone<'a> {
    what: &'a str,
    why: &'a str,
    place: Place<'a>,
}

#[derive(Debug, Serialize)]
struct Warning<'a> {
    message: &'a str,
    help: Option<&'a str>,
    place: Option<Place<'a>>,
}

impl<'a> Place<'a> {
    /// Quotes the span's whole lines if they are short, and otherwise its start.
    fn new(sources: &'a Sources, span: Span) -> Self {
        let file = sources.file(span.file);
        let (line, last) = (sources.line(span), sources.line(Span { start: span.end, ..span }));
        let lines: &str = &file.text[file.line_range(line).start..file.line_range(last).end];
        let quoted: &str = if lines.len() <= QUOTE_LENGTH { lines } else { sources.text(span) };
        let words = quoted.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars()));
        let mut characters = words.skip(1);
        let mut text: String = characters.by_ref().take(QUOTE_LENGTH).collect();
        text.extend(characters.next().map(|_| '…'));
        Self { file: &file.name, line, last_line: last, text }
    }

    fn name(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }
}

impl<'a> Predicate<'a> {
    fn new(predicate: &'a formulations::Predicate, sources: &'a Sources) -> Self {
        let view = |view: &'a formulations::View| View {
            variable: &view.variable,
            written: sources.text(view.span),
            read_as: &view.read_as,
            place: Place::new(sources, view.span),
        };
        Self {
            name: &predicate.name,
            kind: match predicate.kind {
                PredicateKind::Relation => "relation",
                PredicateKind::Ordering => "ordering",
                PredicateKind::Interval => "interval",
                PredicateKind::Quantity => "quantity",
            },
            terms: predicate.terms.iter().map(|term| Term { label: &term.label, set: term.set.as_deref() }).collect(),
            views: predicate.views.iter().map(view).collect(),
        }
    }

    /// `assign(row, column)`, with the terms that `wanted` accepts.
    fn signature_of(&self, wanted: impl Fn(&str) -> bool) -> String {
        let labels: Vec<&str> = self.terms.iter().map(|term| term.label).filter(|label| wanted(label)).collect();
        if labels.is_empty() { self.name.to_owned() } else { format!("{}({})", self.name, labels.join(", ")) }
    }

    fn signature(&self) -> String {
        self.signature_of(|_| true)
    }
}

impl View<'_> {
    /// Whether the type was read as more than was written, apart from spacing and case.
    fn is_spelt_out(&self) -> bool {
        let bare = |text: &str| text.split_whitespace().collect::<String>().to_lowercase();
        bare(self.written) != bare(self.read_as)
    }
}

impl Auxiliary<'_> {
    fn is_identified(&self) -> bool {
        self.sharing == Some(SHARED) || !self.variables.is_empty()
    }

    /// What it is one with, if there is anything to say. Names stand in backticks.
    fn identification(&self) -> Option<String> {
        let names: Vec<String> = self.variables.iter().map(|name| format!("`{name}`")).collect();
        let own = (!names.is_empty()).then(|| format!("it is your {}", names.join(" and ")));
        let sharing = self.sharing.map(|sharing| match sharing {
            SHARED => format!("{SHARED}: one for {} uses", self.askers.len()),
            DISTINCT => format!("{DISTINCT}: the other uses of this type get other variables"),
            _ => format!("{DEPENDS}: these {} uses share where their indices meet", self.askers.len()),
        });
        sharing.into_iter().chain(own).reduce(|first, second| format!("{first}; {second}"))
    }
}

impl<'a> Explanation<'a> {
    /// `warnings` are those of the rewrite that made the plan, with the text that they point into.
    pub fn new(
        plan: &'a Plan,
        model: &'a Model,
        sources: &'a Sources,
        (warnings, own): (&'a [Diagnostic], &'a Sources),
        tried: Option<&'a [Tried]>,
    ) -> Self {
        let place = |span: Span| Place::new(sources, span);
        let auxiliary = |auxiliary: &'a formulations::Auxiliary| Auxiliary {
            ty: &auxiliary.ty,
            predicate: auxiliary.predicate,
            variables: &auxiliary.variables,
            sharing: auxiliary.sharing.map(|sharing| match sharing {
                Sharing::Shared => SHARED,
                Sharing::Distinct => DISTINCT,
                Sharing::Depends => DEPENDS,
            }),
            askers: auxiliary.askers.iter().map(|it| Remark { what: &it.what, place: place(it.span) }).collect(),
        };
        let constraint = |section: &'a Written| Constraint {
            comment: &section.comment,
            code: &model.text[section.code.clone()],
            sources: section.sources.iter().copied().map(place).collect(),
        };
        let left_alone =
            |it: &'a formulations::LeftAlone| LeftAlone { what: &it.what, why: &it.why, place: place(it.span) };
        let warning = |warning: &'a Diagnostic| Warning {
            message: &warning.title,
            help: warning.help.as_deref(),
            place: warning.labels.first().map(|(span, _)| Place::new(own, *span)),
        };
        Self {
            version: VERSION,
            model: &sources.file(FileId(0)).name,
            relaxation: plan.is_relaxation,
            predicates: plan.predicates.iter().map(|predicate| Predicate::new(predicate, sources)).collect(),
            auxiliaries: plan.auxiliaries.iter().map(auxiliary).collect(),
            constraints: model.sections.iter().map(constraint).collect(),
            formulated: plan.formulated.iter().map(|it| Remark { what: &it.what, place: place(it.span) }).collect(),
            left_alone: plan.left_alone.iter().map(left_alone).collect(),
            warnings: warnings.iter().map(warning).collect(),
            flattened: None,
            auto: tried.map(|all| all.iter().map(|it| Attempt::new(it, own)).collect()),
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("strings, numbers and lists can be written") + "\n"
    }

    pub fn text(&self) -> String {
        text::render(self)
    }

    pub fn html(&self) -> String {
        html::render(self)
    }
}

impl Rewrite {
    /// The plan in the versioned JSON of `mzn-semtype explain --format json`, or `None` after an error.
    pub fn plan_json(&self) -> Option<String> {
        self.explanation().map(|explanation| explanation.json())
    }

    pub(crate) fn explanation(&self) -> Option<Explanation<'_>> {
        let warnings = (&self.diagnostics[..], self.own_sources());
        Some(Explanation::new(self.plan.as_ref()?, self.model.as_ref()?, &self.sources, warnings, self.tried()))
    }
}
