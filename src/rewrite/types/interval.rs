//! Intervals: start and end times, and the flags that look at them.

use super::parse::{Clause, ClauseKind, Keyword};
use super::terms::{Term, same_labels, twins};
use super::{Checker, Variable, misspelling};
use crate::language::diagnostic::{Diagnostic, did_you_mean};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Start,
    End,
    Running,
}

#[derive(Clone, Debug)]
pub struct Moment<'a> {
    pub variable: Variable<'a>,
    pub aspect: Aspect,
    /// For a `whether`, the term of its time dimension.
    pub time: Option<&'a str>,
}

#[derive(Debug)]
pub struct Interval<'a> {
    /// The user's word for it, such as `running`.
    pub label: &'a str,
    pub predicate: &'a str,
    pub terms: Vec<Term<'a>>,
    /// The first is a `when`: the start, if there is one.
    pub moments: Vec<Moment<'a>>,
}

impl<'a> Interval<'a> {
    pub fn clauses(&self, kind: ClauseKind) -> impl Iterator<Item = (&Variable<'a>, &'a Clause)> {
        self.moments.iter().filter_map(move |moment| Some((&moment.variable, moment.variable.ty.clause(kind)?)))
    }
}

/// `running.end` as the label `running` and its aspect.
pub(super) fn split<'a>(variable: &Variable<'a>) -> Option<(&'a str, Aspect)> {
    let word = &variable.ty.words.first()?.text;
    Some(match word.rsplit_once('.') {
        Some((label, suffix)) if suffix.eq_ignore_ascii_case("start") => (label, Aspect::Start),
        Some((label, suffix)) if suffix.eq_ignore_ascii_case("end") => (label, Aspect::End),
        _ if variable.ty.keyword == Keyword::When => (word, Aspect::Start),
        _ => (word, Aspect::Running),
    })
}

impl<'a> Checker<'_, 'a> {
    /// `variables` share one predicate. Each is a `when`, or a `whether` with a word.
    pub(super) fn intervals(&mut self, variables: Vec<Variable<'a>>) -> Vec<Interval<'a>> {
        let mut moments: Vec<(&'a str, Moment<'a>)> = Vec::new();
        for variable in variables {
            moments.extend(split(&variable).map(|(label, aspect)| (label, Moment { variable, aspect, time: None })));
        }
        moments
            .sort_by_key(|(_, moment)| (moment.variable.ty.keyword != Keyword::When, moment.aspect != Aspect::Start));
        let mut intervals: Vec<Interval<'a>> = Vec::new();
        for (label, moment) in moments {
            let (ty, labels) =
                (moment.variable.ty, intervals.iter().map(|interval| interval.label).collect::<Vec<&str>>());
            let near = misspelling(label, labels);
            if let Some((stem, suffix)) = label.rsplit_once('.') {
                let help = match did_you_mean(suffix, ["start", "end"]) {
                    Some(near) => format!("did you mean `{stem}.{near}`?"),
                    None => format!("write `{stem}.start` or `{stem}.end`, or a name without a dot"),
                };
                self.faults.push(
                    Diagnostic::error(format!("an interval has no `.{suffix}`"))
                        .at(ty.words[0].span, "it has `.start` and `.end`")
                        .help(help),
                );
            } else if let Some(interval) = intervals.iter_mut().find(|interval| interval.label == label) {
                self.join(interval, moment);
            } else if ty.keyword == Keyword::When
                && (moment.aspect == Aspect::Start || ty.clause(ClauseKind::Lasting).is_some())
            {
                intervals.push(Interval {
                    label,
                    predicate: &ty.predicate.text,
                    terms: Vec::new(),
                    moments: vec![moment],
                });
            } else {
                let fault = Diagnostic::error(format!("nothing says when `{label}` starts"))
                    .at(ty.words[0].span, format!("no `when {label} {}` is declared", ty.predicate.text));
                let help = near.map_or(
                    format!(
                        "declare the start times as `when {label} {}(…)`, or the end with `lasting`",
                        ty.predicate.text
                    ),
                    |it| format!("did you mean `{it}`?"),
                );
                self.orphan(&moment.variable, fault, help);
            }
        }
        for interval in &mut intervals {
            let variables: Vec<&Variable<'a>> = interval.moments.iter().map(|moment| &moment.variable).collect();
            let labels: Vec<&str> = variables[0].labels();
            interval.terms =
                labels.into_iter().map(|it| Term::new(it, &variables, self.globals, self.faults)).collect();
        }
        intervals
    }

    fn join(&mut self, interval: &mut Interval<'a>, mut moment: Moment<'a>) {
        let first: &Variable<'a> = &interval.moments[0].variable;
        let (expected, labels) = (first.labels(), moment.variable.labels());
        let is_flag = moment.variable.ty.keyword == Keyword::Whether;
        moment.time = labels.iter().rev().copied().find(|label| is_flag && !expected.contains(label));
        let others: Vec<&str> = labels.iter().copied().filter(|label| Some(*label) != moment.time).collect();
        if !same_labels(&others, &expected) || is_flag != moment.time.is_some() {
            let missing = || expected.iter().copied().filter(|label| !labels.contains(label));
            let near =
                labels.iter().filter(|label| !expected.contains(label)).find_map(|label| misspelling(label, missing()));
            let wanted: Vec<&str> = expected.iter().copied().chain(is_flag.then_some("time")).collect();
            self.faults.push(
                Diagnostic::error(format!("the terms of `{}` do not fit its interval", moment.variable.identifier()))
                    .at(moment.variable.span(), format!("expected {}({})", interval.predicate, wanted.join(", ")))
                    .at(first.span(), "the interval is declared here")
                    .help(
                        near.map_or("list those terms, in any order".to_owned(), |it| format!("did you mean `{it}`?")),
                    ),
            );
            return;
        }
        if !is_flag && moment.variable.shape.opt != first.shape.opt {
            return self.faults.push(
                Diagnostic::error(format!(
                    "only one of `{}` and `{}` may be absent",
                    first.identifier(),
                    moment.variable.identifier()
                ))
                .at(moment.variable.declaration.ty.span, "this time")
                .at(first.declaration.ty.span, "and this time are of one task")
                .help("declare both with `opt`, or neither"),
            );
        }
        let is_twin = |other: &&Moment<'a>| other.aspect == moment.aspect && other.time == moment.time;
        self.faults.extend(interval.moments.iter().find(is_twin).map(|other| twins(&other.variable, &moment.variable)));
        interval.moments.push(moment);
    }
}
