//! Finds the tool's annotations, parses the `semtype` strings, and reports those out of place.

use compact_str::CompactString;

use super::parse::{self, SemType};
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::{Sources, Span};
use crate::language::syntax::ast::{Annotation, Declaration, Expr, ExprKind, ItemKind, LetItem};
use crate::rewrite::analysis::{ANNOTATIONS, Globals, annotation_name, declares_ours};
use crate::rewrite::load::Program;

/// A `semtype` on a top-level declaration.
#[derive(Debug)]
pub struct Written {
    pub variable: CompactString,
    pub annotation: Span,
    /// `None` after an error.
    pub ty: Option<SemType>,
}

/// The annotation's one argument: a string literal, quotes included.
pub fn annotation_argument(annotation: &Annotation, name: &str) -> Result<Span, Diagnostic> {
    if let Some((_, arguments)) = annotation.expr.as_call()
        && let [argument] = arguments[..]
        && matches!(&argument.unparen().kind, ExprKind::String(parts) if parts.is_empty())
    {
        return Ok(argument.unparen().span);
    }
    let example: &str = match name {
        "semtype" => "which job assign(worker)",
        "relax" => "convhull",
        "relax_each" => "bin",
        "choice" => "config",
        _ => "first",
    };
    Err(Diagnostic::error(format!("`{name}` takes one plain string"))
        .at(annotation.expr.span, "the rewrite comes before the data, so it cannot compute this")
        .help(format!("write it out, as in `{name}(\"{example}\")`")))
}

pub fn read(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) -> Vec<Written> {
    let mut found: Vec<(CompactString, Span, Result<Span, Diagnostic>)> = Vec::new();
    let globals = Globals::new(program);
    let mut finder = Finder { globals: &globals, diagnostics };
    for item in program.items() {
        match &item.kind {
            ItemKind::Declaration(declaration) => {
                for annotation in finder.types_of(declaration) {
                    found.push((
                        declaration.name.text.clone(),
                        annotation.span,
                        annotation_argument(annotation, "semtype"),
                    ));
                }
            }
            ItemKind::Constraint(constraint) => finder.misplaced(&constraint.annotations, "before a constraint"),
            ItemKind::Enum { annotations, .. } | ItemKind::Alias { annotations, .. } => {
                finder.misplaced(annotations, "on a type");
            }
            ItemKind::Solve(solve) => {
                let others = solve.annotations.iter().filter(|it| annotation_name(it, &globals) != Some("relax_each"));
                finder.misplaced(others, "on the solve item");
            }
            ItemKind::Output { annotations, .. } => finder.misplaced(annotations, "on the output"),
            ItemKind::Function(function) => {
                finder.misplaced(&function.annotations, "on a function");
                function
                    .parameters
                    .iter()
                    .for_each(|it| finder.misplaced(&it.annotations, "on a function's parameter"));
            }
            _ => {}
        }
        item.for_each_expr(&mut |outermost| outermost.walk(&mut |expr| finder.inside(expr)));
    }
    let sources: &mut Sources = &mut program.sources;
    let parsed = found.into_iter().map(|(variable, annotation, literal)| {
        let ty = literal.and_then(|literal| parse::parse(literal, sources)).map_err(|fault| diagnostics.push(fault));
        Written { variable, annotation, ty: ty.ok() }
    });
    parsed.collect()
}

struct Finder<'x, 'a> {
    globals: &'x Globals<'a>,
    diagnostics: &'x mut Vec<Diagnostic>,
}

impl<'a> Finder<'_, 'a> {
    fn types_of(&mut self, declaration: &'a Declaration) -> Vec<&'a Annotation> {
        let (types, others): (Vec<&Annotation>, Vec<&Annotation>) = declaration
            .annotations
            .iter()
            .partition(|annotation| annotation_name(annotation, self.globals) == Some("semtype"));
        self.misplaced(others, "on a declaration");
        types
    }

    fn inside(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Annotated { annotations, .. } => {
                let globals = self.globals;
                let wrong = annotations
                    .iter()
                    .filter(|it| matches!(annotation_name(it, globals), Some("semtype" | "relax_each") | None));
                self.misplaced(wrong, "on an expression");
            }
            ExprKind::Let { items, .. } => {
                for item in items {
                    match item {
                        LetItem::Declaration(declaration) => self.misplaced(&declaration.annotations, "inside `let`"),
                        LetItem::Constraint(constraint) => {
                            self.misplaced(&constraint.annotations, "before a constraint")
                        }
                    }
                }
            }
            _ => {}
        }
    }

    fn misplaced(&mut self, annotations: impl IntoIterator<Item = &'a Annotation>, place: &str) {
        for annotation in annotations {
            let Some(name) = annotation_name(annotation, self.globals) else {
                self.misspelt(annotation);
                continue;
            };
            let help = match name {
                "semtype" => {
                    "put it after the name of a top-level variable: `var 1..9: x :: semtype(\"…\") = …;`".to_owned()
                }
                "relax_each" => "put it on the solve item: `solve :: relax_each(\"bin\") minimize cost;`".to_owned(),
                _ => format!("put it after the expression that it is about: `constraint (a \\/ b) :: {name}(\"…\");`"),
            };
            // A model that declares an annotation of this name may mean it for a solver.
            let fault = match name != "semtype" && self.globals.functions(name).iter().any(|it| declares_ours(it)) {
                true => {
                    Diagnostic::warning(format!("`{name}` is passed on as the model's own, since it stands {place}"))
                }
                false => Diagnostic::error(format!("`{name}` cannot stand {place}")),
            };
            self.diagnostics.push(fault.at(annotation.expr.span, "here").help(help));
        }
    }

    fn misspelt(&mut self, annotation: &Annotation) {
        if let ExprKind::Call { name, .. } = &annotation.expr.kind
            && annotation_argument(annotation, "").is_ok()
            && self.globals.functions(&name.text).is_empty()
            && !self.globals.in_unparsed(&name.text)
            && let Some(near) = did_you_mean(&name.text, ANNOTATIONS)
        {
            self.diagnostics.push(
                Diagnostic::error(format!("unknown annotation `{}`", name.text))
                    .at(name.span, "nothing declares this")
                    .help(format!("did you mean `{near}`?")),
            );
        }
    }
}
