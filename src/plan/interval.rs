//! Intervals: windows, ends, and the flags that look at them.

use super::grid::Grid;
use super::identify::{Request, Wanted};
use super::value::PredicateKind;
use super::{Planner, code};
use crate::analysis::Scope;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Expr;
use crate::types::{Aspect, ClauseKind, Dimension, Interval, Moment, Variable};

fn flags_type(interval: &Interval<'_>, aspect: Aspect, predicate: usize) -> Wanted {
    let suffix: &str = if aspect == Aspect::Running { "" } else { ".start" };
    let terms: Vec<&str> = interval.terms.iter().map(|term| term.label.as_str()).chain(["time"]).collect();
    Wanted::new(&format!("whether {}{suffix} {}", interval.label, interval.predicate), &terms, Some(predicate))
}

impl<'a> Planner<'a> {
    pub(super) fn describe_interval(&mut self, interval: &'a Interval<'a>) -> usize {
        let predicate: usize = self.describe(interval.predicate, PredicateKind::Interval, &self.grid(&interval.terms));
        for moment in &interval.moments {
            self.describe_view(predicate, &moment.variable, None);
            if moment.time.is_none() {
                // The encoding of an end is that of the start, shifted.
                self.encodings.insert(moment.variable.identifier(), flags_type(interval, Aspect::Start, predicate));
                self.schedules
                    .running
                    .insert(moment.variable.identifier(), flags_type(interval, Aspect::Running, predicate));
            }
        }
        predicate
    }

    pub(super) fn interval(&mut self, interval: &'a Interval<'a>, predicate: usize) {
        let grid: Grid = self.grid(&interval.terms);
        let labels: Vec<&str> = grid.labels();
        let element = |variable: &Variable<'a>| grid.element(variable.name, &variable.labels());
        let (mut items, mut early) = (Vec::new(), self.agreement(&interval.terms));
        let lasts = |(variable, clause)| match self.clause(variable, clause, &grid) {
            text if self.pitfalls(variable, clause, &grid).may_be_absent => format!("semtype_or_zero({text})"),
            text => text,
        };
        let lasting: Vec<String> = interval.clauses(ClauseKind::Lasting).map(lasts).collect();
        let Some(duration) = lasting.first().cloned().or_else(|| self.duration(interval, &grid, &mut items)) else {
            return;
        };
        let first: &Moment<'a> = &interval.moments[0];
        let mut start: String = element(&first.variable);
        if first.aspect == Aspect::End {
            let name: String = self.names.global(interval.predicate, "start");
            items.push(self.defined(&grid, &name, &labels, "var int", &format!("{start} - {duration}")));
            start = grid.element(&name, &labels);
        }
        let times = |aspect: Aspect| interval.moments.iter().filter(move |it| it.time.is_none() && it.aspect == aspect);
        let mut facts: Vec<String> =
            lasting.iter().filter(|it| **it != duration).map(|it| format!("{it} = {duration}")).collect();
        facts.extend(times(Aspect::Start).skip(1).map(|twin| format!("{} = {start}", element(&twin.variable))));
        for (variable, window) in interval.clauses(ClauseKind::Subset) {
            let mut times = self.clause(variable, window, &grid);
            if self.pitfalls(variable, window, &grid).may_be_undefined {
                // No time is in a window that is undefined, but a job of no duration needs none.
                times = format!("if semtype_is_set({times}) then {times} else 1..0 endif");
            }
            facts.push(format!("semtype_within({start}, {duration}, {times})"));
        }
        facts.extend(
            times(Aspect::End).map(|end| format!("semtype_ends({start}, {duration}, {})", element(&end.variable))),
        );
        early.extend((!facts.is_empty()).then(|| grid.forall(&labels, &code::all(&facts))));
        self.prepare(interval.predicate, items, &early, first.variable.span());

        let is_encoded =
            |it: &Moment<'a>| it.time.is_some() || self.schedules.indexed.contains(it.variable.identifier());
        let shares: bool = !self.options.no_identify && interval.moments.iter().any(is_encoded);
        for moment in &interval.moments {
            let (variable, mut grid) = (&moment.variable, grid.clone());
            let request: Request = self.request(format!("the link of `{}`", variable.identifier()), variable.span());
            let (start, wanted) = (request.owner.key(&start), flags_type(interval, moment.aspect, predicate));
            let body: String = match moment.time.and_then(|time| variable.labels().iter().position(|it| *it == time)) {
                Some(position) => {
                    let time: &str = variable.labels()[position];
                    self.add_axis(&mut grid, time, Some(&Dimension { variable: variable.clone(), position }));
                    let flag: String = match moment.aspect {
                        Aspect::Start => format!("semtype_flag({start}, {})", grid.value(time)),
                        Aspect::End => format!("semtype_ends_at({start}, {duration}, {})", grid.value(time)),
                        Aspect::Running => format!("semtype_runs({start}, {duration}, {})", grid.value(time)),
                    };
                    self.ask_as(&request, wanted, variable.identifier());
                    let same: String = format!("{} = {flag}", grid.element(variable.name, &variable.labels()));
                    let settle = (moment.aspect == Aspect::Start)
                        .then(|| format!("semtype_settle({start}, {})", grid.value(time)));
                    grid.forall(
                        &variable.labels(),
                        &code::all(&[Some(same), settle].into_iter().flatten().collect::<Vec<String>>()),
                    )
                }
                None if shares && moment.aspect == Aspect::End => {
                    self.ask(&request, wanted);
                    let tie: String = format!("semtype_shares_start({start}, {duration}, {})", element(variable));
                    code::either(&grid.forall(&labels, &tie), "true")
                }
                None => continue,
            };
            let comment: String = format!("Links {} to the 0/1 encoding of the start times", variable.name);
            self.block(comment, code::constraint(&body), vec![variable.span(), first.variable.span()]);
        }
    }

    /// The durations that a `cumulative` or `disjunctive` gives the start times. They are 0 if nothing needs them.
    fn duration(&mut self, interval: &'a Interval<'a>, grid: &Grid, items: &mut Vec<String>) -> Option<String> {
        let needs =
            |it: &&Moment<'a>| it.aspect != Aspect::Start || it.variable.ty.clause(ClauseKind::Subset).is_some();
        let Some(needy) = interval.moments.iter().find(needs) else { return Some("0".to_owned()) };
        let starts = interval.moments.iter().filter(|it| it.aspect == Aspect::Start && it.time.is_none());
        let found: Vec<(&Variable<'a>, &'a Expr)> = starts
            .flat_map(|it| {
                self.schedules.durations.get(it.variable.identifier()).into_iter().flatten().map(|d| (&it.variable, *d))
            })
            .collect();
        let help: &str = "add them to the type of the start times, as in `when running schedule(job j) lasting D[j]`";
        let fault = |title: &str| Diagnostic::error(format!("{title} `{}`", interval.label)).help(help);
        let Some(&(start, durations)) = found.first() else {
            let label: &str = "this needs them, and no `cumulative` or `disjunctive` takes the whole array of starts";
            self.faults.push(fault("nothing gives the durations of").at(needy.variable.span(), label));
            return None;
        };
        if let Some((_, other)) = found.iter().find(|(_, other)| self.text(other.span) != self.text(durations.span)) {
            self.faults.push(
                fault("two constraints give different durations to")
                    .at(other.span, "these")
                    .at(durations.span, "and these"),
            );
            return None;
        }
        let name: String = self.names.global(interval.predicate, "duration");
        let element: &str = if Scope::new(self.globals).is_var(durations) { "var int" } else { "int" };
        let (ty, value) = (grid.array_type(&start.labels(), element), self.text(durations.span));
        items.push(format!("{ty}: {name} = arrayXd({}, {value});", start.name));
        Some(grid.element(&name, &start.labels()))
    }
}
