//! Piecewise-linear functions of a quantity. All functions of one element share its merged breakpoints.

mod call;
mod derived;

use self::call::Call;
use super::auxiliary::{Request, Type};
use super::disjunction::Choices;
use super::model::Model;
use super::sites::{Site, Sites};
use super::value::Formulation;
use crate::rewrite::analysis::Context;
use crate::rewrite::code::{self, Code, Edit, Item, Sort};

/// Also links the variables that have the type of an auxiliary. `requests` are those of the disjunctions.
pub fn functions<'a>(
    model: &Model<'a>,
    sites: &Sites<'a>,
    choices: &Choices<'a>,
    requests: &[Request<'a>],
) -> Formulation<'a> {
    let mut out = Formulation::default();
    let mut by_quantity: Vec<Vec<Call<'_, 'a>>> = model.types.quantities.iter().map(|_| Vec::new()).collect();
    for site in sites.calls.iter().filter(|site| site.call_of(&["piecewise_linear"]).is_some()) {
        match Call::read(model, site) {
            _ if site.is_segments_in_alternative() => out += in_alternative(model, site),
            Ok(call) => by_quantity[call.quantity].push(call),
            Err(refusal) => out += *refusal,
        }
    }
    let knots: Vec<Option<String>> = by_quantity.iter().map(|calls| merge(model, calls, &mut out)).collect();
    out += derived::links(model, &by_quantity, &knots, choices, requests);
    for (calls, knots) in by_quantity.iter().zip(&knots) {
        let has_continuous = calls.iter().any(|call| call.breakpoints.len() == 1);
        out.extend(calls.iter().map(|call| function(model, call, knots.as_deref(), has_continuous)));
    }
    out
}

/// MiniZinc's own predicate must hold, so any backend gets it as a disjunction of its segments.
fn in_alternative<'a>(model: &Model<'a>, site: &Site<'a>) -> Formulation<'a> {
    let (quoter, span) = (site.quoter(model), site.expr.span);
    let arguments = site.call_of(&["piecewise_linear"]).unwrap_or_default();
    let [x, z] = [0, 1].map(|at| quoter.quote(arguments[at]));
    let is_float = arguments.iter().any(|argument| quoter.scope.is_float(argument));
    let table =
        code::call("semtype_segment_table", arguments[2..].iter().map(|array| quoter.quote(array).of_sort(None)));
    let call = code::call("semtype_on_segments", [x.of_sort(Sort::number(is_float)), z, table]);
    Formulation::in_place(Edit::replace(span, call), "`piecewise_linear`, as a disjunction of its segments", span)
}

/// Declares a function that lists all the breakpoints of one element, if there is more than one array.
fn merge<'a>(model: &Model<'a>, calls: &[Call<'_, 'a>], out: &mut Formulation<'a>) -> Option<String> {
    let first = calls.first()?;
    let written = |call: &Call<'_, 'a>| call.breakpoints.iter().map(|array| model.quote(array)).collect::<Vec<Code>>();
    let is_same = |call: &Call<'_, 'a>| call.is_closed && written(call) == written(first);
    if model.options.no_identify || !model.has_mip() || calls.iter().all(is_same) {
        return None;
    }
    let quantity = &model.types.quantities[first.quantity];
    let (grid, mut seen) = (model.grid(&quantity.terms), rustc_hash::FxHashSet::default());
    let lists = calls.iter().filter_map(|call| call.gathered(model, &grid, &code::concatenation));
    let body = code::concatenation(lists.filter(|list| seen.insert(list.clone())));
    let name = model.fresh_name(quantity.name(), "knots");
    let item = Item::Function { returns: Some(numbers(true)), name: name.clone(), parameters: grid.parameters(), body };
    let sources = calls.iter().map(|call| call.site.expr.span).collect();
    out.section(format!("The breakpoints of all functions of {}", quantity.name()), vec![item], sources);
    Some(name)
}

fn numbers(is_float: bool) -> code::Type {
    code::Type::par(code::literal(if is_float { "float" } else { "int" })).over([code::literal("int")])
}

/// The key of a discontinuous function's flags: the quantity's position and the element's indices.
fn element_key(quantity: usize, indices: impl Iterator<Item = Code>) -> Code {
    code::array(std::iter::once(code::int(quantity)).chain(indices))
}

fn function<'a>(model: &Model<'a>, call: &Call<'_, 'a>, knots: Option<&str>, has_continuous: bool) -> Formulation<'a> {
    let (suffix, span, quoter) = (call.names.join("."), call.site.expr.span, call.site.quoter(model));
    // The user's variables for the segments of a discontinuous function decide its value, on any backend.
    let is_exposed = call.breakpoints.len() == 2
        && model.types.derived.iter().any(|it| it.quantity == call.quantity && it.suffixes.join(".") == suffix);
    if !model.has_mip() && !is_exposed && call.is_float {
        return Formulation::default();
    }
    let indices = || call.indices.iter().map(|index| quoter.quote(index));
    let (first, element) = (model.types.quantities[call.quantity].first(), quoter.element(call.arguments[0]));
    // The objective and the definitions of variables are flattened before two variables of one type are made one.
    let is_twin = element.holder.global() != Some(first.identifier()) && !quoter.scope.is_local(first.identifier());
    let x = if is_twin { model.variable(first).at(indices()) } else { quoter.quote(call.arguments[0]) };
    let x = if x.is_float() { x } else { x.of_sort(None) };
    let rest = call.arguments[1..].iter().map(|argument| quoter.quote(argument));
    let merged = knots.map_or(code::array([]), |name| code::call(name.to_owned(), indices()));
    let mut request = Request::new(model, "`piecewise_linear`", span);
    let types = |keywords: &'static [&'static str]| {
        let own = keywords.iter().map(|keyword| Type::Segments(keyword, element.clone(), suffix.clone()));
        own.chain(knots.map(|_| Type::Segments("howmuch", element.clone(), "(merged)".to_owned()))).collect::<Vec<_>>()
    };
    let (code, what) = if call.breakpoints.len() == 1 {
        let key = request.key(types(&["howmuch", "whether lastpositive"]), x.clone());
        // MiniZinc gives all curves on one variable and one list of breakpoints the same point.
        let increases =
            || code::call("semtype_increases", [code::call("array1d", [quoter.quote(call.breakpoints[0])])]);
        let x = if request.is_private() { code::if_else(increases(), key, x) } else { key };
        let more = [merged, model.message(span, "`piecewise_linear`")];
        (code::call("semtype_piecewise", [x].into_iter().chain(rest).chain(more)), "`piecewise_linear`, incremental")
    } else {
        types(&["lowermult", "uppermult", "whether positive"]).into_iter().for_each(|ty| request.note(ty));
        let key = element_key(call.quantity, call.indices.iter().map(|index| quoter.number(index)));
        let more = [key, merged, code::boolean(has_continuous && !request.is_private())];
        (
            code::call("semtype_segments", [x].into_iter().chain(rest).chain(more)),
            "`piecewise_linear`, with multipliers",
        )
    };
    let code = if call.site.context == Context::Root { model.barrier().around(&code) } else { code };
    Formulation::in_place(Edit::replace(span, code), what, span).asking(request)
}
