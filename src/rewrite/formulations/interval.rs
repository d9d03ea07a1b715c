//! Intervals: windows, ends, and the flags that look at them.

use rustc_hash::FxHashMap;

use super::auxiliary::{Encoded, Request, Type};
use super::grid::Grid;
use super::impure;
use super::model::Model;
use super::sites::Sites;
use super::value::Formulation;
use crate::language::diagnostic::Diagnostic;
use crate::language::syntax::ast::Expr;
use crate::rewrite::analysis::Scope;
use crate::rewrite::code::{self, Code, Item, Sort};
use crate::rewrite::types::{Aspect, ClauseKind, Dimension, Interval, Moment, Variable};

/// By array of start times: the durations that constraints give it.
type Durations<'a> = FxHashMap<&'a str, Vec<&'a Expr>>;

/// The start and the duration of the job at the grid's indices.
struct Job<'a> {
    grid: Grid<'a>,
    start: Code,
    duration: Code,
    is_optional: bool,
}

/// Of the library's names for intervals.
fn prefix(is_optional: bool) -> &'static str {
    if is_optional { "optional_" } else { "" }
}

pub fn links<'a>(model: &Model<'a>, sites: &Sites<'a>, encoded: &Encoded<'a>) -> Formulation<'a> {
    let (mut all, mut durations) = (Formulation::default(), Durations::default());
    for site in sites.calls.iter().filter(|_| !model.types.intervals.is_empty()) {
        let arguments = site.call_of(&["cumulative", "disjunctive", "disjunctive_strict"]).unwrap_or_default();
        let [starts, lasting, ..] = arguments[..] else { continue };
        let starts = match starts.as_call() {
            Some(("array1d", inner)) if inner.len() == 1 => inner[0],
            _ => starts,
        };
        let scope = site.quoter(model).scope;
        if let Some(name) = scope.global_name(starts).filter(|_| scope.is_closed(lasting)) {
            durations.entry(name).or_default().push(lasting);
        }
    }
    for (position, interval) in model.types.intervals.iter().enumerate() {
        match prepare(model, interval, &durations) {
            Ok((preparation, job)) => {
                all += preparation;
                let has_flags = interval.moments.iter().any(|moment| moment.time.is_some());
                let shares = !model.options.no_identify && (has_flags || encoded.has_interval(position));
                all.extend(interval.moments.iter().filter_map(|moment| link(model, position, moment, &job, shares)));
            }
            Err(fault) => all += fault.into(),
        }
    }
    all
}

/// The windows, and the equations among the times.
fn prepare<'a>(
    model: &Model<'a>,
    interval: &'a Interval<'a>,
    durations: &Durations<'a>,
) -> Result<(Formulation<'a>, Job<'a>), Diagnostic> {
    let grid = model.grid(&interval.terms);
    let element = |variable: &Variable<'a>| grid.element(model.variable(variable), &variable.labels());
    let (labels, mut items, mut early) = (grid.labels(), Vec::new(), model.agreement(&interval.terms));
    let lasts = |(variable, clause)| match model.clause(variable, clause, &grid) {
        reading if reading.may_be_absent => code::call("semtype_or_zero", [reading.code]),
        reading => reading.code,
    };
    let lasting: Vec<Code> = interval.clauses(ClauseKind::Lasting).map(lasts).collect();
    let mut warnings = Vec::new();
    let duration = if let Some(duration) = lasting.first() {
        duration.clone()
    } else if let Some((start, durations)) = given(model, interval, durations)? {
        warnings.extend(model.globals.is_impure(durations).then(|| impure::warning(durations.span)));
        let name = code::global(model.fresh_name(interval.predicate, "duration"));
        let is_var = Scope::new(model.globals).is_var(durations);
        let ty = grid.array_type(&start.labels(), code::Type { is_var, ..code::Type::par(code::literal("int")) });
        let value = code::call("arrayXd", [model.variable(start), model.quote(durations)]);
        items.push(Item::Declaration { ty, name: name.clone(), value });
        grid.element(name, &start.labels())
    } else {
        code::int(0)
    };
    let first = &interval.moments[0];
    let (mut start, is_optional) = (element(&first.variable), first.variable.shape.opt);
    let call = |name: &str, arguments| code::call(format!("semtype_{}{name}", prefix(is_optional)), arguments);
    if first.aspect == Aspect::End {
        let name = code::global(model.fresh_name(interval.predicate, "start"));
        let (ty, value) = match is_optional {
            true => ("opt int", code::call("'~-'", [start, duration.clone()])),
            false => ("int", code::call("semtype_start", [duration.clone(), start])),
        };
        let ty = grid.array_type(&labels, code::Type::var(code::literal(ty)));
        items.push(Item::Declaration { ty, name: name.clone(), value: grid.table(&labels, value) });
        start = grid.element(name, &labels).of_sort(Sort { is_opt: is_optional, ..Sort::VAR_INT });
    }
    let times = |aspect: Aspect| interval.moments.iter().filter(move |it| it.time.is_none() && it.aspect == aspect);
    let mut facts: Vec<Code> =
        lasting.into_iter().filter(|it| *it != duration).map(|it| it.equals(duration.clone())).collect();
    facts.extend(times(Aspect::Start).skip(1).map(|twin| match is_optional {
        true => call("ends", [start.clone(), code::int(0), element(&twin.variable)]),
        false => element(&twin.variable).equals(start.clone()),
    }));
    for (variable, window) in interval.clauses(ClauseKind::Subset) {
        let window = model.clause(variable, window, &grid);
        // No time is in a window that is undefined, but a job of no duration needs none.
        let is_set = if window.may_be_undefined {
            code::call("semtype_is_set", [window.code.clone()])
        } else {
            code::boolean(true)
        };
        let times = code::if_else(is_set, window.code, code::int(1).to(code::int(0)));
        facts.push(call("within", [start.clone(), duration.clone(), times]));
    }
    facts.extend(times(Aspect::End).map(|end| call("ends", [start.clone(), duration.clone(), element(&end.variable)])));
    early.extend((!facts.is_empty()).then(|| grid.forall(&labels, code::all(facts))));
    let preparation = model.preparation(interval.predicate, items, early, first.variable.span());
    Ok((Formulation { diagnostics: warnings, ..preparation }, Job { grid, start, duration, is_optional }))
}

/// Ties flags, or the encoding of an end, to the encoding of the start.
fn link<'a>(
    model: &Model<'a>,
    position: usize,
    moment: &'a Moment<'a>,
    job: &Job<'a>,
    shares: bool,
) -> Option<Formulation<'a>> {
    let (variable, mut grid, duration) = (&moment.variable, job.grid.clone(), job.duration.clone());
    let mut request = Request::new(model, format!("the link of `{}`", variable.identifier()), variable.span());
    let ty = if moment.aspect == Aspect::Running { Type::Runs(position) } else { Type::Starts(position) };
    let start = request.key([ty.clone()], job.start.clone());
    let body = match moment.time.and_then(|time| variable.labels().iter().position(|it| *it == time)) {
        Some(position) => {
            let label = variable.labels()[position];
            grid.axes.push(model.axis(label, Some(&Dimension { variable: variable.clone(), position })));
            request.note_as(ty, variable.identifier());
            let time = grid.value(label);
            let (flag, settle) = match moment.aspect {
                Aspect::Start if job.is_optional => (code::call("semtype_optional_starts_at", [start, time]), None),
                Aspect::Start => {
                    let [flag, settle] =
                        ["semtype_flag", "semtype_settle"].map(|it| code::call(it, [start.clone(), time.clone()]));
                    (flag, Some(settle))
                }
                Aspect::End => {
                    (code::call(format!("semtype_{}ends_at", prefix(job.is_optional)), [start, duration, time]), None)
                }
                Aspect::Running => {
                    (code::call(format!("semtype_{}runs", prefix(job.is_optional)), [start, duration, time]), None)
                }
            };
            let same = grid.element(model.variable(variable), &variable.labels()).equals(flag);
            grid.forall(&variable.labels(), code::all([same].into_iter().chain(settle)))
        }
        None if shares && !job.is_optional && moment.aspect == Aspect::End => {
            let end = grid.element(model.variable(variable), &variable.labels());
            code::for_mip(grid.forall(&grid.labels(), code::call("semtype_shares_start", [start, duration, end])))
        }
        None => return None,
    };
    let (mut formulation, first) = (Formulation::default(), &model.types.intervals[position].moments[0]);
    let comment = format!("Links {} to the 0/1 encoding of the start times", variable.name);
    formulation.section(comment, vec![Item::Constraint(body)], vec![variable.span(), first.variable.span()]);
    Some(formulation.asking(request))
}

/// The start times, and the durations that a `cumulative` or `disjunctive` gives them. None if nothing needs them.
fn given<'a>(
    model: &Model<'a>,
    interval: &'a Interval<'a>,
    durations: &Durations<'a>,
) -> Result<Option<(&'a Variable<'a>, &'a Expr)>, Diagnostic> {
    let needs = |it: &&Moment<'a>| it.aspect != Aspect::Start || it.variable.ty.clause(ClauseKind::Subset).is_some();
    let Some(needy) = interval.moments.iter().find(needs) else { return Ok(None) };
    let starts = interval.moments.iter().filter(|it| it.aspect == Aspect::Start && it.time.is_none());
    let found: Vec<(&Variable<'a>, &'a Expr)> = starts
        .flat_map(|it| durations.get(it.variable.identifier()).into_iter().flatten().map(|d| (&it.variable, *d)))
        .collect();
    let help = "add them to the type of the start times, as in `when running schedule(job j) lasting D[j]`";
    let fault = |title: &str| Diagnostic::error(format!("{title} `{}`", interval.label)).help(help);
    let Some(&(start, durations)) = found.first() else {
        let label = "this needs them, and no `cumulative` or `disjunctive` takes the whole array of starts";
        return Err(fault("nothing gives the durations of").at(needy.variable.span(), label));
    };
    if let Some((_, other)) = found.iter().find(|(_, other)| model.quote(other) != model.quote(durations)) {
        return Err(fault("two constraints give different durations to")
            .at(other.span, "these")
            .at(durations.span, "and these"));
    }
    Ok(Some((start, durations)))
}
