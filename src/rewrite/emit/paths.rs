//! Keeps the value of `file_path()` where MiniZinc reads a temporary copy of the model.

use crate::minizinc::system;
use crate::rewrite::analysis::Globals;
use crate::rewrite::code::{self, Edit};
use crate::rewrite::load::Program;

const NAME: &str = "file_path";

/// An edit for each call, which puts the path of its file in its place.
pub fn edits(program: &Program, globals: &Globals<'_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for file in program.files.iter().filter(|_| globals.overloads(NAME, 0).next().is_none()) {
        let source = program.sources.file(file.id);
        let path = source.path.as_ref().filter(|_| source.text.contains(NAME));
        let Some(path) = path.and_then(|path| system::real_path(path).ok()) else { continue };
        let text = code::string(&path.to_string_lossy());
        for item in &file.items {
            item.for_each_expr(&mut |whole| {
                whole.walk(&mut |expr| {
                    if expr.unparen().span == expr.span && matches!(expr.as_call(), Some((NAME, it)) if it.is_empty()) {
                        edits.push(Edit::replace(expr.span, text.clone()));
                    }
                });
            });
        }
    }
    edits
}
