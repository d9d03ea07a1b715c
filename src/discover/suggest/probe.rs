//! A model as one text, before and after the edits, made to list its solutions.

use crate::language::syntax::{self, ast::ItemKind};
use crate::rewrite::analysis::{Base, Globals, Scope};
use crate::rewrite::load::{Edits, Program};

pub struct Probe {
    before: String,
    after: String,
    /// Whether the model has float variables. They are left out of the solutions.
    pub has_floats: bool,
}

impl Probe {
    pub fn new(program: &Program, edits: &Edits) -> Self {
        let globals = Globals::new(program);
        let mut cuts = program.own_includes.clone();
        let (mut shown, mut has_floats): (Vec<String>, bool) = (Vec::new(), false);
        for item in program.items() {
            match &item.kind {
                ItemKind::Solve(_) | ItemKind::Output { .. } => {
                    cuts.push(item.span.to(item.semicolon.unwrap_or(item.span)))
                }
                ItemKind::Declaration(declaration) if Scope::new(&globals).name_is_var(&declaration.name.text) => {
                    let (shape, name) = (globals.shape(&declaration.ty), program.sources.text(declaration.name.span));
                    has_floats |= shape.base == Base::Float;
                    if shape.base != Base::Float && globals.value(&declaration.name.text).is_none() {
                        let value =
                            if shape.dimensions.is_empty() { name.to_owned() } else { format!("array1d({name})") };
                        let quoted = value.replace('\\', "\\\\").replace('"', "\\\"");
                        shown.push(format!("\"{quoted} = \", show({value}), \";\\n\""));
                    }
                }
                _ => {}
            }
        }
        let text = |edits: Edits| {
            let mut whole: String = String::new();
            for file in &program.files {
                let text = edits.apply(program, file.id).unwrap_or_else(|| program.sources.file(file.id).text.clone());
                let is_closed = syntax::token_ranges(&text).last().is_none_or(|last| &text[last.clone()] == ";");
                let comment_end: &str = if syntax::ends_in_open_comment(&text) { " */" } else { "" };
                whole.extend([text.as_str(), comment_end, if is_closed { "\n" } else { "\n;\n" }]);
            }
            format!("{whole}solve satisfy;\noutput [{}];\n", shown.join(", "))
        };
        let after = text(Edits { cuts: [&cuts[..], &edits.cuts].concat(), insertions: edits.insertions.clone() });
        Probe { before: text(Edits { cuts, insertions: Vec::new() }), after, has_floats }
    }

    /// With a `solution` that either text printed, the text has no other.
    pub fn text(&self, is_edited: bool, solution: Option<&str>) -> String {
        let pins: String =
            solution.iter().flat_map(|it| it.lines()).map(|line| format!("constraint {line}\n")).collect();
        format!("{}{pins}", if is_edited { &self.after } else { &self.before })
    }
}
