//! `relax("time_indexed")`: `cumulative`, `disjunctive`, and times that must lie apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::identify::{Request, Wanted};
use super::sites::{Context, Place};
use super::{Planner, code};
use crate::analysis::free_names;
use crate::diagnostic::Diagnostic;
use crate::options::Target;
use crate::syntax::ast::{BinaryOp, Expr, Generator, Name};

#[derive(Default)]
pub struct Known<'a> {
    /// By array of start times: the durations that constraints give it.
    pub durations: FxHashMap<&'a str, Vec<&'a Expr>>,
    /// The variables that a time-indexed formulation encodes.
    pub indexed: FxHashSet<&'a str>,
    /// By `when` variable: the type of its flags for "runs at this time".
    pub running: FxHashMap<&'a str, Wanted>,
}

/// `abs(first - second) >= gap`, or `> gap` if `is_strict`.
struct Separation<'a> {
    first: &'a Expr,
    second: &'a Expr,
    gap: &'a Expr,
    is_strict: bool,
}

fn separation(expr: &Expr) -> Option<Separation<'_>> {
    let (distance, gap, op) = match expr.as_binary()? {
        (left, op @ (BinaryOp::GreaterEqual | BinaryOp::Greater), right) => (left, right, op),
        (left, op @ (BinaryOp::LessEqual | BinaryOp::Less), right) => (right, left, op),
        _ => return None,
    };
    let ("abs", arguments) = distance.as_call()? else { return None };
    let (first, BinaryOp::Subtract, second) = arguments.first()?.as_binary()? else { return None };
    Some(Separation { first, second, gap, is_strict: matches!(op, BinaryOp::Greater | BinaryOp::Less) })
}

impl<'a> Planner<'a> {
    pub(super) fn note_durations(&mut self, arguments: &[&'a Expr], place: &Place<'a>) {
        let starts: &'a Expr = match arguments[0].as_call() {
            Some(("array1d", inner)) if inner.len() == 1 => inner[0],
            _ => arguments[0],
        };
        if let Some(name) = place.scope.global_name(starts).filter(|_| place.scope.is_closed(arguments[1])) {
            self.schedules.durations.entry(name).or_default().push(arguments[1]);
        }
    }

    pub(super) fn time_indexed(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        let pairs = expr.as_aggregate().filter(|(name, ..)| *name == "forall");
        match (expr.as_call(), pairs.and_then(|(_, generators, body)| Some((generators, separation(body)?)))) {
            (_, Some((generators, separation))) => self.separated(expr, generators, &separation, place, context),
            (Some((name @ ("cumulative" | "disjunctive"), arguments)), _) if arguments.len() >= 2 => {
                self.resource(expr, name, &arguments, place, context);
            }
            _ => self.faults.push(
                Diagnostic::warning("`time_indexed` does not apply to this, and changes nothing")
                    .at(expr.span, "neither `cumulative`, `disjunctive` nor a separation")
                    .help("a separation has the form `forall(j, k in J where j < k)(abs(e[j] - e[k]) >= gap)`"),
            ),
        }
    }

    fn resource(
        &mut self,
        call: &'a Expr,
        name: &str,
        arguments: &[&'a Expr],
        place: &mut Place<'a>,
        context: Context,
    ) {
        let what: String = format!("time-indexed `{name}`");
        if self.options.target == Target::Cp || !self.is_root(&what, call.span, context) {
            return;
        }
        if !self.globals.functions(name).is_empty() {
            return self.decline(&what, &format!("the model has a `{name}` of its own"), call.span);
        }
        if arguments.iter().any(|argument| place.scope.may_be_optional(argument)) {
            return self.decline(&what, "its tasks are optional", call.span);
        }
        let request: Request = self.request(&what, call.span);
        for start in self.encode_times(arguments[0], &request, place) {
            let untyped = || Wanted::new(&format!("whether running {start}"), &["time"], None);
            self.ask(&request, self.schedules.running.get(start).cloned().unwrap_or_else(untyped));
        }
        self.pass_key(arguments[0], &request);
        let named = format!("{}, ", self.message(call.span, &format!("`{name}`")));
        self.plan.edits.wrap(arguments[0].span, named, "");
        self.rename(call, &format!("semtype_{name}"), &what);
    }

    /// Asks for the encodings of the variables in `times`, and returns their names.
    fn encode_times(&mut self, times: &'a Expr, request: &Request, place: &Place<'a>) -> Vec<&'a str> {
        let names = free_names(times).into_iter().map(|(name, _)| name);
        let names: Vec<&'a str> =
            names.filter(|name| !place.scope.is_local(name) && place.scope.name_is_var(name)).collect();
        for name in &names {
            self.schedules.indexed.insert(name);
            self.ask(request, self.encoding_of(name));
        }
        names
    }

    fn separated(
        &mut self,
        expr: &'a Expr,
        generators: &'a [Generator],
        apart: &Separation<'a>,
        place: &mut Place<'a>,
        context: Context,
    ) {
        const WHAT: &str = "the time-indexed separation";
        if self.options.target == Target::Cp || !self.is_root(WHAT, expr.span, context) {
            return;
        }
        let mark: usize = place.scope.mark();
        let is_fixed: bool =
            generators.iter().all(|it| place.scope.bind_generator(it)) && !place.scope.is_var(apart.gap);
        let is_plain: bool = [apart.first, apart.second, apart.gap]
            .into_iter()
            .all(|part| !place.scope.is_float(part) && !place.scope.may_be_optional(part));
        place.scope.restore(mark);
        if !is_fixed {
            return self.decline(WHAT, "a variable decides its gap or its pairs", expr.span);
        }
        if !is_plain {
            return self.decline(WHAT, "its times or its gap are not plain integers", expr.span);
        }
        let request: Request = self.request(WHAT, expr.span);
        self.encode_times(apart.first, &request, place);
        self.encode_times(apart.second, &request, place);
        let gap: String = if apart.is_strict {
            format!("semtype_plus({}, 1)", self.text(apart.gap.span))
        } else {
            self.text(apart.gap.span)
        };
        let first: String = self.text(apart.first.span);
        let named = self.message(expr.span, "the separation");
        let row = |times: &str| format!("semtype_apart({}, {gap}, {named})", request.owner.key(times));
        let body: String = match self.all_pairs(generators, apart, place) {
            Some((index, set)) => code::forall(
                &format!("semtype_set in [{set}] where card(semtype_set) > 1"),
                &row(&code::list(&format!("{index} in semtype_set"), &first)),
            ),
            None => code::forall(
                &self.generators(generators),
                &row(&format!("[{first}, {}]", self.text(apart.second.span))),
            ),
        };
        self.formulate(expr, WHAT, &body, place);
    }

    /// If each two elements of one set are separated alike: the index of the first time, and that set.
    fn all_pairs(
        &self,
        generators: &'a [Generator],
        apart: &Separation<'a>,
        place: &Place<'a>,
    ) -> Option<(&'a str, String)> {
        let sources = self.globals.sources;
        let names: Vec<&'a Name> = generators.iter().flat_map(|generator| &generator.names).collect();
        let ([j, k], [first, .., last] | [first @ last]) = (&names[..], generators) else { return None };
        let uses = |expr: &Expr, name: &str| free_names(expr).iter().any(|(found, _)| *found == name);
        let (left, op, right) = last.filter.as_ref()?.as_binary()?;
        let compared: [&str; 2] = [left.as_name()?, right.as_name()?];
        let (own, other) = if uses(apart.first, &j.text) { (j, k) } else { (k, j) };
        // The text around each use of an index.
        let around = |expr: &Expr, name: &str| -> Vec<&str> {
            let cuts =
                free_names(expr).into_iter().filter(|(found, _)| *found == name).flat_map(|(_, it)| [it.start, it.end]);
            let mut cuts: Vec<u32> = cuts.chain([expr.span.start, expr.span.end]).collect();
            cuts.sort_unstable();
            cuts.chunks(2).map(|ends| &sources.file(expr.span.file).text[ends[0] as usize..ends[1] as usize]).collect()
        };
        let is_clique: bool = matches!(op, BinaryOp::Less | BinaryOp::Greater | BinaryOp::NotEqual)
            && (compared == [&*j.text, &*k.text] || compared == [&*k.text, &*j.text])
            && (generators.len() == 1 || first.filter.is_none())
            && !first.is_assignment
            && !last.is_assignment
            && place.scope.is_set(&first.source)
            && sources.text(first.source.span) == sources.text(last.source.span)
            && [&last.source, apart.gap].iter().all(|expr| !uses(expr, &j.text) && !uses(expr, &k.text))
            && !uses(apart.first, &other.text)
            && !uses(apart.second, &own.text)
            && around(apart.first, &own.text) == around(apart.second, &other.text);
        is_clique.then(|| (sources.text(own.span), self.set_text(&first.source)))
    }
}
