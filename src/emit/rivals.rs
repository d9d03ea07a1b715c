//! Takes the model's overloads out of the way of generated calls, by giving them another name.

use rustc_hash::FxHashMap;

use crate::analysis::{self, Callee, Context, Globals, OPERATORS, Place, Scope, Visitor};
use crate::code::{self, Edit, PREFIX};
use crate::diagnostic::Diagnostic;
use crate::load::Program;
use crate::source::Span;
use crate::syntax::ast::{Annotation, BinaryOp, Expr, ExprKind, Function, Name};
use crate::types::Written;

/// MiniZinc calls it for `\(…)`, where there is no name to change.
const CALLED_UNSEEN: &str = "show";

/// The edits that rename the `rivals`, and a message for each name.
pub fn rename<'a>(
    program: &'a Program,
    globals: &'a Globals<'a>,
    written: &'a [Written],
    rivals: &[&'a Function],
) -> (Vec<Edit>, Vec<Diagnostic>) {
    let mut names: Vec<&Name> = rivals.iter().map(|it| &it.name).collect();
    names.sort_by_key(|name| (&name.text, name.span));
    names.dedup();
    // `--auto` adds nothing that needs a warning.
    let message = if program.added.is_empty() { Diagnostic::warning } else { Diagnostic::error };
    let (mut edits, mut messages) = (Vec::new(), Vec::new());
    for Name { text, span } in names {
        messages.push(match places(text, program, globals, written) {
            Ok(places) => {
                let name = code::global(format!("{PREFIX}renamed_{text}"));
                edits.extend(places.into_iter().map(|place| Edit::replace(place, name.clone())));
                message(format!("the model's own `{text}` is renamed, so that generated constraints get MiniZinc's"))
                    .at(*span, "your calls still mean this, but MiniZinc's library no longer calls it")
                    .help("give it another name")
            }
            Err(doubt) => doubt.into_iter().fold(
                message(format!("the model's own `{text}` may change what its annotations mean"))
                    .at(*span, "the generated constraints use MiniZinc's own, and may get this in its place")
                    .help("give it another name"),
                |message, call| message.at(call, "the text does not show which of the two this means"),
            ),
        });
    }
    (edits, messages)
}

/// Each place where the name stands for the model's function. The error has the use that may mean either, if one does.
fn places<'a>(
    name: &str,
    program: &'a Program,
    globals: &'a Globals<'a>,
    written: &'a [Written],
) -> Result<Vec<Span>, Option<Span>> {
    let overloads = globals.functions(name);
    let is_reified = ["reif", "imp"].iter().any(|end| !globals.functions(&format!("{name}_{end}")).is_empty());
    let is_native = overloads.iter().any(|it| it.body.is_none());
    if is_reified || is_native || globals.in_unparsed(name) || name == CALLED_UNSEEN || OPERATORS.contains(&name) {
        return Err(None);
    }
    let mut calls = Calls { name, callees: FxHashMap::default() };
    analysis::walk(program, globals, &mut calls);
    let mut wholes: Vec<(&Expr, Option<Span>)> = Vec::new();
    for item in program.items() {
        item.for_each_expr(&mut |whole| wholes.push((whole, None)));
    }
    for ty in written.iter().flat_map(|it| &it.ty) {
        let mut place = Place { scope: Scope::new(globals), frames: Vec::new() };
        ty.terms.iter().flat_map(|term| &term.index).for_each(|index| place.scope.bind_index(&index.text));
        for clause in &ty.clauses {
            place.walk(&clause.expr, Context::Root, &mut calls);
            wholes.push((&clause.expr, Some(clause.span)));
        }
    }
    let mut found: Vec<Span> = overloads.iter().map(|it| it.name.span).collect();
    for (whole, clause) in wholes {
        for span in uses(name, whole) {
            match calls.callees.get(&span) {
                Some(Callee::Own) => found.push(span),
                Some(Callee::Library) => {}
                Some(Callee::Unknown) | None => return Err(clause.or(Some(span))),
            }
        }
    }
    Ok(found)
}

/// Also those in annotations and between backticks, which [`Calls`] does not see.
fn uses(wanted: &str, whole: &Expr) -> Vec<Span> {
    let mut names: Vec<&Name> = Vec::new();
    whole.walk(&mut |expr| match &expr.kind {
        ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. } => names.push(name),
        ExprKind::Chain { rest, .. } => {
            names.extend(
                rest.iter().filter_map(|(op, _)| if let BinaryOp::Named(name) = op { Some(&**name) } else { None }),
            );
        }
        _ => {}
    });
    names.into_iter().filter(|name| name.text == wanted).map(|name| name.span).collect()
}

struct Calls<'n> {
    name: &'n str,
    /// By the place of the name.
    callees: FxHashMap<Span, Callee>,
}

impl<'a> Visitor<'a> for Calls<'_> {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, context: Context) {
        if let ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. } = &expr.kind
            && name.text == self.name
        {
            self.callees.insert(name.span, place.scope.callee(expr, context == Context::Output));
        }
    }
}
