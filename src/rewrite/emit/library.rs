//! The definitions of `mzn-lib/` that a rewritten model uses. They follow from its calls.
//!
//! A comment belongs to the definitions that follow it up to a blank line or the next comment. An include is written
//! out if a definition in use calls what it is named after. A global constraint has a fallback named
//! `semtype_plain_…`, and may have an overload for where its file cannot be included.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtins::Builtins;
use super::overloads;
use crate::language::source::{FileId, Span};
use crate::language::syntax::ast::{Annotation, Expr, ExprKind, Item, ItemKind};
use crate::language::syntax::parse_file;
use crate::rewrite::analysis::{self, Context, Globals, Place, Visitor};
use crate::rewrite::code::{Call, PREFIX, Uses};
use crate::rewrite::load::{ParsedFile, Program};
use crate::rewrite::options::Target;

macro_rules! files {
    ($($name:literal)*) => { &[$(include_str!(concat!("../../../mzn-lib/", $name, ".mzn"))),*] };
}

const FILES: &[&str] = files!(
    "backend" "checks" "encoding" "values" "links" "channels" "counts" "ordering" "interval" "time_indexed"
    "selectors" "switches" "hull" "rows" "bounds" "big_m" "sets" "piecewise" "segments" "segment_table" "product"
    "pairs" "symmetry" "accesses" "partial_tours" "flows" "optional_tasks" "cells" "fallbacks"
);

/// Stands for the overloads of MiniZinc's own functions.
const NAMELESS: &str = "";
const FALLBACK: &str = "semtype_plain_";

/// The library's own names in a part of it.
fn names(text: &str) -> impl Iterator<Item = &str> {
    let name = |at: usize| text[at..].split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next();
    memchr::memmem::find_iter(text.as_bytes(), PREFIX).filter_map(name)
}

/// The paragraphs of the library that these names may lead to, as a program. Parsing all would take a quarter of a rewrite.
fn parsed<'n>(wanted: impl Iterator<Item = &'n str>) -> Program {
    let paragraphs: Vec<&str> = FILES.iter().flat_map(|file| file.split("\n\n")).map(str::trim_end).collect();
    let mut homes = FxHashMap::<&str, Vec<usize>>::default();
    for (at, paragraph) in paragraphs.iter().enumerate() {
        let heads = paragraph.lines().filter(|line| line.starts_with(char::is_alphabetic) && included(line).is_none());
        heads.for_each(|line| homes.entry(names(line).next().unwrap_or(NAMELESS)).or_default().push(at));
    }
    let mut is_kept = vec![false; paragraphs.len()];
    let mut pending: Vec<&str> = wanted.chain([NAMELESS]).collect();
    while let Some(name) = pending.pop() {
        for at in homes.remove(name).unwrap_or_default() {
            is_kept[at] = true;
            pending.extend(names(paragraphs[at]));
        }
    }
    let kept: Vec<&str> =
        paragraphs.into_iter().zip(is_kept).filter_map(|(it, is_kept)| is_kept.then_some(it)).collect();
    let mut program = Program::default();
    let id = program.sources.add(String::new(), None, kept.join("\n\n"));
    program.files.push(ParsedFile { id, items: parse_file(&program.sources, id) });
    program
}

/// Reads one definition: what it calls, and how its text changes.
struct Reader<'a> {
    target: Target,
    calls: Vec<(&'a str, Option<Call>, Span)>,
    /// Text that goes, because it is for the other kind of backend.
    cuts: Vec<Span>,
}

impl<'a> Visitor<'a> for Reader<'a> {
    fn relaxes(&self, _: &[&'a Annotation]) -> bool {
        false
    }

    fn visit(&mut self, expr: &'a Expr, place: &mut Place<'a>, _: Context) {
        match &expr.kind {
            ExprKind::Name(name) if !place.scope.is_local(name) => self.calls.push((name, None, expr.span)),
            ExprKind::Call { name, arguments } => {
                let sort = |at: usize| overloads::sort(place.scope.shape(&arguments.get(at)?.value)?);
                let is_integral = arguments.iter().all(|argument| !place.scope.is_float(&argument.value));
                let call = Call { arguments: arguments.len(), first: sort(0), is_integral };
                self.calls.push((&name.text, Some(call), name.span));
            }
            ExprKind::If { branches, otherwise: Some(cp) } if self.target != Target::Auto => {
                if let [(condition, mip)] = &branches[..]
                    && condition.as_name() == Some("semtype_mip")
                {
                    let kept = if self.target == Target::Mip { mip.span } else { cp.span };
                    self.cuts.extend([Span { end: kept.start, ..expr.span }, Span { start: kept.end, ..expr.span }]);
                }
            }
            _ => {}
        }
    }
}

/// The library text that a model with these uses needs, or nothing. `note` gets each call, with its number of arguments.
pub fn needed(uses: &Uses, target: Target, builtins: &mut Builtins<'_>, note: &mut dyn FnMut(&str, usize)) -> String {
    let searched = if builtins.may_avoid() { FILES } else { &[] };
    let fallbacks: FxHashMap<&str, &str> =
        searched.iter().flat_map(|file| names(file)).filter_map(|it| Some((it.strip_prefix(FALLBACK)?, it))).collect();
    let called = uses.variables.iter().chain(uses.calls.keys()).map(String::as_str);
    let program = &parsed(called.chain(fallbacks.values().copied()));
    let globals = Globals::new(program);
    let items: FxHashMap<Span, &Item> = program.items().filter_map(|item| Some((name_of(item)?, item))).collect();
    let includes: FxHashSet<&str> = FILES.iter().flat_map(|file| file.lines()).filter_map(included).collect();
    let mut pending: Vec<(&str, Option<Call>)> = uses.variables.iter().map(|name| (name.as_str(), None)).collect();
    pending.extend(uses.calls.iter().flat_map(|(name, calls)| calls.iter().map(|call| (name.as_str(), Some(*call)))));
    let mut texts = FxHashMap::<Span, String>::default();
    while let Some((name, call)) = pending.pop() {
        if let Some(call) = call {
            note(name, call.arguments);
            if includes.contains(name) && builtins.include(name) {
                continue;
            }
        }
        let meant = match call {
            Some(call) => {
                overloads::meant(globals.functions(name), call, &globals).iter().map(|it| it.name.span).collect()
            }
            None => Vec::from_iter(globals.declaration(name).map(|it| it.name.span)),
        };
        for item in meant.into_iter().map(|span| items[&span]) {
            if texts.contains_key(&item.span) {
                continue;
            }
            let mut reader = Reader { target, calls: Vec::new(), cuts: Vec::new() };
            analysis::walk_alone(item, &globals, &mut reader);
            reader.calls.retain(|(.., span)| !reader.cuts.iter().any(|cut| cut.contains(*span)));
            let mut changes = cuts(&reader.cuts);
            for (name, call, span) in reader.calls {
                let fallback = fallbacks.get(name).copied().filter(|_| call.is_some() && builtins.avoids(name));
                changes.extend(fallback.map(|name| (span, name.to_owned())));
                pending.push((fallback.unwrap_or(name), call));
            }
            texts.insert(item.span, changed(program, item, changes, target));
        }
    }
    let body = paragraphs(program, &program.files[0], &texts);
    [builtins.includes(), body.join("\n\n")].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

fn name_of(item: &Item) -> Option<Span> {
    match &item.kind {
        ItemKind::Function(function) => Some(function.name.span),
        ItemKind::Declaration(declaration) => Some(declaration.name.span),
        _ => None,
    }
}

fn included(line: &str) -> Option<&str> {
    line.strip_prefix("include \"")?.strip_suffix(".mzn\";")
}

/// What is left of an `if` stands in parentheses.
fn cuts(pairs: &[Span]) -> Vec<(Span, String)> {
    pairs.iter().zip(["(", ")"].into_iter().cycle()).map(|(span, text)| (*span, text.to_owned())).collect()
}

fn changed(program: &Program, item: &Item, mut changes: Vec<(Span, String)>, target: Target) -> String {
    if let ItemKind::Declaration(declaration) = &item.kind
        && &*declaration.name.text == "semtype_mip"
        && target != Target::Auto
    {
        changes.extend(declaration.value.as_ref().map(|value| (value.span, (target == Target::Mip).to_string())));
    }
    changes.sort();
    let (mut text, mut rest) = (String::new(), item.span);
    for (span, new) in changes {
        if rest.contains(span) {
            text.extend([program.sources.text(Span { end: span.start, ..rest }), &new]);
            rest.start = span.end;
        }
    }
    text + program.sources.text(rest) + ";"
}

/// The definitions in use, with their comments, in the paragraphs of their file.
fn paragraphs(program: &Program, file: &ParsedFile, texts: &FxHashMap<Span, String>) -> Vec<String> {
    let (mut found, mut comment, mut is_new): (Vec<String>, &str, bool) = (Vec::new(), "", true);
    let (id, mut end): (FileId, u32) = (file.id, 0);
    for item in &file.items {
        let gap = program.sources.text(Span { file: id, start: end, end: item.span.start });
        end = item.semicolon.unwrap_or(item.span).end;
        if gap.contains("\n\n") || !gap.trim().is_empty() {
            comment = gap.rsplit("\n\n").next().unwrap_or_default().trim_start();
            is_new |= gap.contains("\n\n");
        }
        if let Some(text) = texts.get(&item.span) {
            let text = format!("{}{text}", std::mem::take(&mut comment));
            match found.last_mut().filter(|_| !std::mem::take(&mut is_new)) {
                Some(paragraph) => paragraph.extend(["\n", &text]),
                None => found.push(text),
            }
            is_new = false;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_parses_and_defines_all_that_it_calls() {
        crate::language::syntax::with_deep_stack(|| {
            let (program, mut calls) = (&parsed(FILES.iter().flat_map(|file| names(file))), 0);
            let globals = Globals::new(program);
            for item in program.items() {
                assert!(!matches!(item.kind, ItemKind::Unparsed { .. }), "{}", program.sources.text(item.span));
                let mut reader = Reader { target: Target::Auto, calls: Vec::new(), cuts: Vec::new() };
                analysis::walk_alone(item, &globals, &mut reader);
                for (name, call, _) in reader.calls.into_iter().filter(|it| it.0.starts_with(PREFIX)) {
                    let overloads = call.map(|call| overloads::meant(globals.functions(name), call, &globals));
                    assert!(overloads.map_or(globals.get(name).is_some(), |it| !it.is_empty()), "{name}");
                    calls += 1;
                }
            }
            assert!(calls > 100);
        });
    }
}
