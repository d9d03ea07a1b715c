//! Piecewise-linear functions of a quantity. All functions of one element share its merged breakpoints.

mod derived;

use super::identify::Request;
use super::sites::{Context, Frame, Place, only_if};
use super::{Planner, code};
use crate::options::Target;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};
use crate::types::Variable;

/// A call of `piecewise_linear` on an element of a quantity.
pub struct Call<'a> {
    expr: &'a Expr,
    argument: &'a Expr,
    quantity: usize,
    variable: &'a Variable<'a>,
    /// The element's indices, in the order of the quantity's terms.
    indices: Vec<&'a Expr>,
    /// The quantity's position and those indices, as an array of integers.
    element: String,
    /// A, or L and U.
    breakpoints: Vec<&'a Expr>,
    /// The names of those arrays, which stand in the types of the auxiliaries.
    names: Vec<String>,
    frames: Vec<Frame<'a>>,
    is_float: bool,
    /// Whether the breakpoints are the same wherever the call is reached.
    is_closed: bool,
    /// Whether a local name hides the quantity's first variable.
    is_shadowed: bool,
}

impl<'a> Planner<'a> {
    pub(super) fn piecewise(
        &mut self,
        expr: &'a Expr,
        arguments: &[&'a Expr],
        place: &mut Place<'a>,
        context: Context,
    ) {
        const WHAT: &str = "the piecewise formulation";
        let (is_function, breakpoints): (bool, &[&'a Expr]) = match arguments.len() {
            3 => (true, &arguments[1..2]),
            4 => (false, &arguments[2..3]),
            5 => (true, &arguments[1..3]),
            6 => (false, &arguments[2..4]),
            _ => return,
        };
        let typed =
            place.scope.global_access(arguments[0]).and_then(|(name, at)| Some((self.quantities.get(name)?, at)));
        let Some(((quantity, variable), indices)) = typed else {
            return self.leave_alone("`piecewise_linear`", "its argument has no `howmuch` type", expr.span);
        };
        let is_needed_value: bool = is_function && matches!(context, Context::Operand(_));
        if !is_needed_value && !self.is_root(WHAT, expr.span, context) {
            return;
        }
        if indices.iter().any(|index| place.scope.is_var(index)) {
            return self.decline(WHAT, "a variable is the index of its argument", expr.span);
        }
        let labels: Vec<&str> = variable.labels();
        let index = |label: &str| indices.get(labels.iter().position(|own| *own == label)?);
        let indices: Option<Vec<&'a Expr>> =
            self.types.quantities[quantity].first().labels().into_iter().map(index).collect();
        let Some(indices) = indices else { return };
        let name = |array: &&'a Expr| match &array.unparen().kind {
            ExprKind::Access { array, .. } => array.as_name().map_or_else(|| self.text(array.span), str::to_owned),
            _ => array.as_name().map_or_else(|| self.text(array.span), str::to_owned),
        };
        self.functions.push(Call {
            expr,
            argument: arguments[0],
            quantity,
            variable,
            element: element(quantity, indices.iter().map(|index| self.number(index, place))),
            indices,
            breakpoints: breakpoints.to_vec(),
            names: breakpoints.iter().map(name).collect(),
            frames: place.frames.clone(),
            is_shadowed: place.scope.is_local(self.types.quantities[quantity].first().identifier()),
            is_float: breakpoints.iter().any(|array| place.scope.is_float(array)),
            is_closed: breakpoints.iter().all(|array| place.scope.is_closed(array)),
        });
    }

    pub(super) fn finish_piecewise(&mut self) {
        let calls: Vec<Call<'a>> = std::mem::take(&mut self.functions);
        let mut by_quantity: Vec<Vec<&Call<'a>>> = vec![Vec::new(); self.types.quantities.len()];
        calls.iter().for_each(|call| by_quantity[call.quantity].push(call));
        let knots: Vec<Option<String>> = by_quantity.iter().map(|calls| self.merge(calls)).collect();
        self.link_derived(&by_quantity, &knots);
        for (calls, knots) in by_quantity.iter().zip(&knots) {
            let has_continuous: bool = calls.iter().any(|call| call.breakpoints.len() == 1);
            calls.iter().for_each(|call| self.formulate_function(call, knots.as_deref(), has_continuous));
        }
    }

    /// Declares a function that lists all the breakpoints of one element, if there is more than one array.
    fn merge(&mut self, calls: &[&Call<'a>]) -> Option<String> {
        let first: &Call<'a> = calls.first()?;
        let is_same = |call: &&Call<'a>| call.is_closed && self.listed(call) == self.listed(first);
        if self.options.no_identify || self.options.target == Target::Cp || calls.iter().all(is_same) {
            return None;
        }
        let mut lists: Vec<String> = Vec::new();
        let mut seen: rustc_hash::FxHashSet<String> = Default::default();
        for call in calls {
            lists.extend(self.gathered(call, &self.listed(call)).filter(|list| seen.insert(list.clone())));
        }
        let quantity: &str = self.types.quantities[first.quantity].name();
        let name: String = self.names.global(quantity, "knots");
        let code: String = format!(
            "function array[int] of float: {} =\n{};",
            self.head(&name, first.quantity),
            code::indent(&concatenate(&lists))
        );
        let sources: Vec<Span> = calls.iter().map(|call| call.expr.span).collect();
        self.block(format!("The breakpoints of all functions of {quantity}"), code, sources);
        Some(name)
    }

    /// A call's breakpoints as one array.
    fn listed(&self, call: &Call<'a>) -> String {
        call.breakpoints.iter().map(|array| self.tight(array)).collect::<Vec<String>>().join(" ++ ")
    }

    /// A function's name, with one parameter for each term of the quantity.
    fn head(&self, name: &str, quantity: usize) -> String {
        let axes = self.grid(&self.types.quantities[quantity].terms).axes.into_iter().enumerate();
        format!(
            "{name}({})",
            axes.map(|(at, axis)| format!("{}: semtype_{}", axis.set, at + 1)).collect::<Vec<String>>().join(", ")
        )
    }

    /// The elements of `array`, for each time that the call is reached with the element that [`Self::head`] names.
    fn gathered(&self, call: &Call<'a>, array: &str) -> Option<String> {
        let axes = self.grid(&self.types.quantities[call.quantity].terms).axes;
        let mut open: Vec<usize> = (0..axes.len()).collect();
        // A loop over all of the elements is not run again for each of them.
        let mut generators: Vec<String> = self.as_generators(&call.frames, &mut |name, source| {
            let covers =
                |at: &usize| call.indices[*at].as_name() == Some(name) && self.set_text(source) == axes[*at].set;
            Some(format!("semtype_{}", open.remove(open.iter().position(covers)?) + 1))
        })?;
        for at in open {
            generators
                .push(only_if(&format!("{} = semtype_{}", self.tight(call.indices[at]), at + 1), generators.len()));
        }
        generators.push(format!("semtype_knot in {array}"));
        Some(code::list(&generators.join(", "), "semtype_knot"))
    }

    fn formulate_function(&mut self, call: &Call<'a>, knots: Option<&str>, has_continuous: bool) {
        let (suffix, variable) = (call.names.join("."), call.variable.identifier());
        let is_shown = |it: &crate::types::Derived<'a>| it.quantity == call.quantity && it.suffixes.join(".") == suffix;
        // The user's variables for the segments of a discontinuous function decide its value, on any backend.
        let is_exposed: bool = call.breakpoints.len() == 2 && self.types.derived.iter().any(is_shown);
        let is_native: bool = self.options.target == Target::Cp && !is_exposed && call.is_float;
        if is_native {
            return;
        }
        let request: Request = self.request("`piecewise_linear`", call.expr.span);
        let first: &Variable<'a> = self.types.quantities[call.quantity].first();
        let indices: Vec<String> = call.indices.iter().map(|index| self.text(index.span)).collect();
        if first.name != call.variable.name && !call.is_shadowed {
            // The objective and the definitions of variables are flattened before the two are made one.
            let access: String = if indices.is_empty() { String::new() } else { format!("[{}]", indices.join(", ")) };
            self.plan.edits.replace(call.argument.span, format!("{}{access}", first.name));
        }
        let mut extra: String = knots.map_or(", []".to_owned(), |knots| format!(", {knots}({})", indices.join(", ")));
        let keywords: &[&str] = if call.breakpoints.len() == 1 {
            extra += &format!(", {}", self.message(call.expr.span, "`piecewise_linear`"));
            self.pass_key(call.argument, &request);
            self.rename(call.expr, "semtype_piecewise", "`piecewise_linear`, incremental");
            &["howmuch", "whether lastpositive"]
        } else {
            extra = format!(", {}{extra}, {}", call.element, has_continuous && !self.options.no_identify);
            self.rename(call.expr, "semtype_segments", "`piecewise_linear`, with multipliers");
            &["lowermult", "uppermult", "whether positive"]
        };
        for keyword in keywords {
            self.ask(&request, self.derived_type(keyword, variable, &suffix, &[], &["index"]));
        }
        if knots.is_some() {
            self.ask(&request, self.derived_type("howmuch", variable, "(merged)", &[], &["index"]));
        }
        if let Some(last) = call.expr.as_call().and_then(|(_, arguments)| arguments.last().copied()) {
            self.plan.edits.wrap(last.span, "", extra);
        }
    }
}

fn element(quantity: usize, indices: impl Iterator<Item = String>) -> String {
    format!("[{}]", std::iter::once(quantity.to_string()).chain(indices).collect::<Vec<String>>().join(", "))
}

fn concatenate(lists: &[String]) -> String {
    if lists.is_empty() { "[]".to_owned() } else { lists.join(" ++\n") }
}
