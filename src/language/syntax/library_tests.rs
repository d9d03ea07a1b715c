//! Parses the libraries of the three installed releases.

use std::path::{Path, PathBuf};

use super::ast::{Expr, ItemKind};
use super::{parse_expression_prefix, parse_file, with_deep_stack};
use crate::language::source::{Sources, Span, decode};

/// The `share/minizinc` folder of each release.
pub fn installed_libraries() -> Vec<PathBuf> {
    let folders = std::env::var_os("MINIZINC_STDLIBS")
        .expect("this test needs $MINIZINC_STDLIBS: run the tests with the README's test command");
    std::env::split_paths(&folders).collect()
}

pub fn models(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { models(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "mzn")).collect()
}

/// Each span lies in its parent's, and its text alone is a whole expression.
fn check_spans(expr: &Expr, parent: Span, sources: &Sources) {
    let text = sources.text(expr.span);
    assert!(parent.contains(expr.span), "{text}");
    if text.len() < 60 && text != "output" {
        let again = parse_expression_prefix(text, expr.span.file, expr.span.start);
        assert_eq!(again.map(|again| again.span), Ok(expr.span), "{text}");
    }
    expr.for_each_child(&mut |child| check_spans(child, expr.span, sources));
}

fn check_file(path: &Path) {
    let mut sources = Sources::default();
    let text = decode(&std::fs::read(path).unwrap()).unwrap().text;
    let file = sources.add(path.display().to_string(), None, text);
    for item in parse_file(&sources, file) {
        if let ItemKind::Unparsed { reason, .. } = &item.kind {
            panic!("{}", reason.render(&sources, false));
        }
        item.for_each_expr(&mut |expr| check_spans(expr, item.span, &sources));
    }
}

#[test]
fn every_item_of_every_library_file_is_parsed() {
    let libraries: Vec<Vec<PathBuf>> = installed_libraries().iter().map(|folder| models(folder)).collect();
    assert!(libraries.len() == 3 && libraries.iter().all(|files| files.len() > 500));
    with_deep_stack(|| libraries.iter().flatten().for_each(|path| check_file(path)));
}
