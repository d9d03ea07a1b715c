//! Formulations to one self-contained model: the main file, the user's other files, the generated blocks, the library.

mod builtins;
mod library;
mod overloads;
mod reserved;
mod rivals;

use std::ops::Range;

use self::builtins::Builtins;
use crate::analysis::{Globals, OPERATORS};
use crate::code::{Edit, Edits, Printer, printable};
use crate::diagnostic::Diagnostic;
use crate::formulations::{Block, Formulation};
use crate::load::{ParsedFile, Program};
use crate::options::{Options, Target};
use crate::source::{FileId, Sources, Span};
use crate::types;

/// Where a run of lines comes from.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// Line for line.
    File(FileId),
    Generated(Span),
    Library,
}

#[derive(Debug, Default)]
pub struct Model {
    pub text: String,
    pub blocks: Vec<Written>,
    /// The first line of each run, counted from 1.
    runs: Vec<(usize, Source)>,
    line_ends: usize,
}

/// A block as it stands in the text.
#[derive(Debug)]
pub struct Written {
    pub comment: String,
    pub code: Range<usize>,
    pub sources: Vec<Span>,
}

impl Model {
    fn push(&mut self, text: &str, source: Source) {
        self.runs.push((self.line_ends + 1, source));
        self.line_ends += memchr::memchr_iter(b'\n', text.as_bytes()).count();
        self.text.push_str(text);
    }

    /// The source of a line, and how many lines of that source come before it.
    pub fn source(&self, line: usize) -> Option<(Source, usize)> {
        let (first, source) = *self.runs[..self.runs.partition_point(|(first, _)| *first <= line)].last()?;
        Some((source, line - first))
    }

    fn push_block(&mut self, Block { comment, items, sources }: Block, printer: &mut Printer<'_>, files: &Sources) {
        let code = printer.items(&items);
        if !code.is_empty() {
            let heading = printable(&format!("{comment} ({})", lines(&sources, files)));
            self.push(&format!("\n% {heading}\n{code}\n"), Source::Generated(sources[0]));
            let end = self.text.len() - 1;
            self.blocks.push(Written { comment, code: end - code.len()..end, sources });
        }
    }
}

/// A file with its edits. If more follows, its last item and its last line are ended.
fn edited(file: &ParsedFile, printer: &mut Printer<'_>, program: &Program, is_followed: bool) -> String {
    let whole = Span { file: file.id, start: 0, end: program.sources.file(file.id).text.len() as u32 };
    let is_open =
        |last: &&crate::syntax::ast::Item| last.semicolon.is_none() && !program.own_includes.contains(&last.span);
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

/// It takes the edits and the blocks out of `formulation`, and adds its own messages.
pub fn emit<'a>(
    program: &'a Program,
    globals: &'a Globals<'a>,
    written: &'a [types::Written],
    formulation: &mut Formulation<'_>,
    options: &'a Options,
) -> Option<Model> {
    let (mut edits, blocks) = (std::mem::take(&mut formulation.edits), std::mem::take(&mut formulation.blocks));
    let write = |edits: Vec<Edit>, blocks: Vec<Block>| {
        let mut builtins = Builtins::new(program, globals, &options.include_dirs);
        let model = write(program, globals, (edits, blocks), options.target, formulation.is_relaxation, &mut builtins);
        (model, builtins)
    };
    // Only the printed code tells which of MiniZinc's functions it calls.
    if !globals.namesakes().is_empty() || globals.own_operator().is_some() {
        let (_, builtins) = write(edits.clone(), blocks.clone());
        let (renames, messages) = rivals::rename(program, globals, written, &builtins.rivals);
        edits.extend(renames);
        formulation.diagnostics.extend(messages);
    }
    let (model, builtins) = write(edits, blocks);
    formulation.left_alone.extend(builtins.left_out);
    model.map_err(|faults| formulation.diagnostics.extend(faults)).ok()
}

fn write(
    program: &Program,
    globals: &Globals<'_>,
    (edits, blocks): (Vec<Edit>, Vec<Block>),
    target: Target,
    is_relaxation: bool,
    builtins: &mut Builtins<'_>,
) -> Result<Model, Vec<Diagnostic>> {
    let (sources, edits, mut model) = (&program.sources, Edits::new(edits), Model::default());
    let is_declared = |name: &str| globals.get(name).is_some() || globals.in_unparsed(name);
    let mut printer = Printer::new(sources, &edits, target, &is_declared);
    let generates = edits.add_code() || blocks.iter().any(|block| printer.writes(&block.items));
    for (position, file) in program.files.iter().enumerate() {
        if position > 0 {
            model.push(&format!("\n% Included: {}\n", printable(&sources.file(file.id).name)), Source::Library);
        }
        let is_followed = generates || position + 1 < program.files.len();
        model.push(&edited(file, &mut printer, program, is_followed), Source::File(file.id));
    }
    if !generates {
        return Ok(model);
    }
    let bound = if is_relaxation { " It is a relaxation: its optimum is only a bound." } else { "" };
    model.push(&format!("\n% ---- The rest is written by mzn-semtype.{bound}\n"), Source::Library);
    for block in blocks {
        model.push_block(block, &mut printer, sources);
    }
    reserved::check(program, globals, &printer.uses)?;
    OPERATORS.iter().for_each(|operator| (1..=2).for_each(|operands| builtins.note(operator, operands)));
    let library = library::needed(&printer.uses, target, builtins);
    if !library.is_empty() {
        model.push(&format!("\n% ---- The parts of its library that this model uses.\n\n{library}\n"), Source::Library);
    }
    Ok(model)
}
