//! Takes the model's overloads out of the way of generated calls, by giving them another name, or else refuses them.

use rustc_hash::FxHashMap;

use crate::language::diagnostic::Diagnostic;
use crate::language::source::Span;
use crate::language::syntax::ast::{Annotation, Expr, ExprKind, Function, Name};
use crate::minizinc::Arguments;
use crate::rewrite::analysis::{self, Callee, Context, Globals, Place, Scope, Visitor};
use crate::rewrite::code::{self, Edit, PREFIX};
use crate::rewrite::load::Program;
use crate::rewrite::types::Written;

/// The constraints of FlatZinc start so. A model that gives one a body wants MiniZinc to call it.
const HOOKS: [&str; 5] = ["array_", "bool_", "float_", "int_", "set_"];

/// The model's overloads that generated code could call in place of MiniZinc's functions.
pub struct Conflicts<'a> {
    /// Those that have a message.
    names: Vec<&'a str>,
    is_automatic: bool,
    pub messages: Vec<Diagnostic>,
}

impl<'a> Conflicts<'a> {
    pub fn new(program: &Program) -> Self {
        Conflicts { names: Vec::new(), is_automatic: !program.added.is_empty(), messages: Vec::new() }
    }

    /// The edits that rename those which any generated constraint may reach.
    pub fn rename(
        &mut self,
        program: &'a Program,
        globals: &'a Globals<'a>,
        written: &'a [Written],
        run: Option<&Arguments>,
    ) -> Vec<Edit> {
        let mut edits = Vec::new();
        for own in globals.inner_conflicts() {
            let Name { text, span } = &own.name;
            if self.names.contains(&text.as_str()) {
                continue;
            }
            let is_in_data = run.is_some_and(|arguments| arguments.data_call(text));
            match if is_in_data { Err(None) } else { places(text, program, globals, written) } {
                Ok(places) => {
                    let name = code::global(format!("{PREFIX}renamed_{text}"));
                    edits.extend(places.into_iter().map(|place| Edit::replace(place, name.clone())));
                    let label = "the model's calls still mean this; those in MiniZinc's library, or in data, do not";
                    // `--auto` adds nothing that needs a warning.
                    let kind = if self.is_automatic { Diagnostic::error } else { Diagnostic::warning };
                    let what =
                        format!("the model's own `{text}` is renamed, so that generated constraints get MiniZinc's");
                    self.report(text, kind(what), [(*span, label)]);
                }
                Err(doubt) => self.refuse(own, doubt),
            }
        }
        edits
    }

    /// Notes that generated code calls this function or operator.
    pub fn note(&mut self, name: &str, arguments: usize, globals: &Globals<'a>) {
        if let Some(own) = globals.overloads(name, arguments).find(|it| globals.is_conflicting(it))
            && !self.names.contains(&name)
        {
            self.refuse(own, None);
        }
    }

    fn refuse(&mut self, own: &'a Function, doubt: Option<Span>) {
        let first = (own.name.span, "the generated constraints use MiniZinc's own, and may get this in its place");
        let doubt = doubt.map(|call| (call, "the text does not show which of the two this means"));
        let what = format!("the model's own `{}` may change what its annotations mean", own.name.text);
        self.report(&own.name.text, Diagnostic::error(what), [first].into_iter().chain(doubt));
    }

    fn report(&mut self, name: &'a str, message: Diagnostic, labels: impl IntoIterator<Item = (Span, &'static str)>) {
        let message = message.help("give it another name, and call it by that");
        self.messages.push(labels.into_iter().fold(message, |message, (span, label)| message.at(span, label)));
        self.names.push(name);
    }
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
    if is_reified || is_native || globals.in_unparsed(name) || HOOKS.iter().any(|start| name.starts_with(start)) {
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
    let mut found = Vec::new();
    whole.walk(&mut |expr| found.extend(expr.called_names().filter(|name| name.text == wanted).map(|name| name.span)));
    found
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
