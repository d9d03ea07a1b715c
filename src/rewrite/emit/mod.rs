//! Formulations to one self-contained model: the main file, the user's other files, the generated sections, the library.

mod builtins;
mod conflicts;
mod library;
mod map;
mod overloads;
mod paths;
mod reserved;

use std::ops::Range;

pub use map::Source;

use self::builtins::Builtins;
use self::conflicts::Conflicts;
use self::map::Map;
use crate::language::source::{FileId, Sources, Span};
use crate::rewrite::analysis::{Globals, OPERATORS};
use crate::rewrite::code::{self, Edit, Edits, Printer, printable};
use crate::rewrite::formulations::{Formulation, Section};
use crate::rewrite::load::{ParsedFile, Program};
use crate::rewrite::options::Options;
use crate::rewrite::types;

#[derive(Debug, Default)]
pub struct Model {
    pub text: String,
    pub sections: Vec<Written>,
    pub map: Map,
}

/// A section as it stands in the text.
#[derive(Debug)]
pub struct Written {
    pub comment: String,
    pub code: Range<usize>,
    pub sources: Vec<Span>,
}

impl Model {
    fn push(&mut self, text: &str, source: Source) {
        self.map.add_run(text, source);
        self.text.push_str(text);
    }

    fn push_section(
        &mut self,
        Section { comment, items, sources }: Section,
        printer: &mut Printer<'_>,
        files: &Sources,
    ) {
        let code = printer.items(&items);
        if !code.is_empty() {
            let heading = printable(&format!("{comment} ({})", lines(&sources, files)));
            self.push(&format!("\n% {heading}\n{code}\n"), Source::Generated(sources[0]));
            let end = self.text.len() - 1;
            self.sections.push(Written { comment, code: end - code.len()..end, sources });
        }
    }
}

/// A file with its edits. If more follows, its last item and its last line are ended.
fn edited(file: &ParsedFile, printer: &mut Printer<'_>, program: &Program, is_followed: bool) -> String {
    let whole = Span { file: file.id, start: 0, end: program.sources.file(file.id).text.len() as u32 };
    let is_open = |last: &&crate::language::syntax::ast::Item| {
        last.semicolon.is_none() && !program.own_includes.contains(&last.span)
    };
    let text = match file.items.last().filter(is_open).filter(|_| is_followed) {
        Some(last) => {
            let rest = program.sources.text(Span { start: last.span.end, ..whole });
            printer.in_place(Span { end: last.span.end, ..whole }, ";") + rest
        }
        None => printer.in_place(whole, ""),
    };
    if is_followed && !text.ends_with('\n') { text + "\n" } else { text }
}

/// `line 3`, `lines 3, 4` or `lines 3, other.mzn:4`.
fn lines(spans: &[Span], sources: &Sources) -> String {
    let mut places: Vec<(FileId, usize)> = spans.iter().map(|span| (span.file, sources.line(*span))).collect();
    places.sort_unstable();
    places.dedup();
    let place = |(file, line): &(FileId, usize)| {
        if file.0 == 0 { line.to_string() } else { format!("{}:{line}", sources.file(*file).name) }
    };
    format!(
        "line{} {}",
        if places.len() == 1 { "" } else { "s" },
        places.iter().map(place).collect::<Vec<_>>().join(", ")
    )
}

/// It takes the edits and the sections out of `formulation`, and adds its own messages.
pub fn emit<'a>(
    program: &'a Program,
    globals: &'a Globals<'a>,
    written: &'a [types::Written],
    formulation: &mut Formulation<'_>,
    options: &'a Options,
) -> Option<Model> {
    let (sources, target, mut model) = (&program.sources, options.target, Model::default());
    let (mut edits, sections) = (std::mem::take(&mut formulation.edits), std::mem::take(&mut formulation.sections));
    let generates =
        edits.iter().any(Edit::adds_code) || sections.iter().any(|section| code::writes(&section.items, target));
    let mut conflicts = Conflicts::new(program);
    if generates {
        edits.extend(conflicts.rename(program, globals, written, options.run.as_ref()));
    }
    if options.run.is_some() {
        edits.extend(paths::edits(program, globals));
    }
    let edits = Edits::new(edits);
    let is_declared = |name: &str| globals.get(name).is_some() || globals.in_unparsed(name);
    let mut printer = Printer::new(sources, &edits, target, &is_declared);
    for (position, file) in program.files.iter().enumerate() {
        if position > 0 {
            model.push(&format!("\n% Included: {}\n", printable(&sources.file(file.id).name)), Source::Library);
        }
        let is_followed = generates || position + 1 < program.files.len();
        let text = edited(file, &mut printer, program, is_followed);
        model.map.add_pieces(model.text.len(), std::mem::take(&mut printer.pieces));
        model.push(&text, Source::File(file.id));
    }
    if !generates {
        return Some(model);
    }
    let bound = if formulation.is_relaxation { " It is a relaxation: its optimum is only a bound." } else { "" };
    model.push(&format!("\n% ---- The rest is written by mzn-semtype.{bound}\n"), Source::Library);
    for section in sections {
        model.push_section(section, &mut printer, sources);
    }
    reserved::check(program, globals, &printer.uses).map_err(|faults| formulation.diagnostics.extend(faults)).ok()?;
    let mut builtins = Builtins::new(program, globals, &options.include_dirs);
    let mut note = |name: &str, arguments: usize| conflicts.note(name, arguments, globals);
    OPERATORS.iter().for_each(|operator| (1..=2).for_each(|operands| note(operator, operands)));
    let library = library::needed(&printer.uses, target, &mut builtins, &mut note);
    formulation.diagnostics.extend(conflicts.messages);
    formulation.left_alone.extend(builtins.left_out);
    if !library.is_empty() {
        model.push(&format!("\n% ---- The parts of its library that this model uses.\n\n{library}\n"), Source::Library);
    }
    Some(model)
}
