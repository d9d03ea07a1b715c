//! A plan to one self-contained model: the main file, the user's other files, the generated blocks, the library.

mod library;

use crate::analysis::Globals;
use crate::diagnostic::Diagnostic;
use crate::load::{ParsedFile, Program};
use crate::options::Target;
use crate::plan::{Block, PREFIX, Plan, printable};
use crate::source::{FileId, Sources, Span};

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
    /// The first line of each run, counted from 1.
    runs: Vec<(usize, Source)>,
    line_ends: usize,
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
}

/// A file with the plan's edits. If more follows, its last item and its last line are ended.
fn edited(file: &ParsedFile, plan: &Plan, sources: &Sources, is_followed: bool) -> String {
    let whole = Span { file: file.id, start: 0, end: sources.file(file.id).text.len() as u32 };
    let Some(last) = file.items.last().filter(|last| is_followed && last.semicolon.is_none()) else {
        let text: String = plan.edits.apply(whole, sources);
        return if is_followed && !text.ends_with('\n') { text + "\n" } else { text };
    };
    let items: String = plan.edits.apply(Span { end: last.span.end, ..whole }, sources);
    let is_removed: bool = plan.edits.apply(last.span, sources).trim().is_empty();
    let rest: &str = sources.text(Span { start: last.span.end, ..whole });
    format!("{items}{}{rest}{}", if is_removed { "" } else { ";" }, if rest.ends_with('\n') { "" } else { "\n" })
}

/// `line 3`, `lines 3, 4` or `lines 3, other.mzn:4`.
fn lines(block: &Block, sources: &Sources) -> String {
    let mut places: Vec<(FileId, usize)> = block.sources.iter().map(|span| (span.file, sources.line(*span))).collect();
    places.sort_unstable();
    places.dedup();
    let place = |(file, line): &(FileId, usize)| {
        if file.0 == 0 { line.to_string() } else { format!("{}:{line}", sources.file(*file).name) }
    };
    format!(
        "line{} {}",
        if places.len() == 1 { "" } else { "s" },
        places.iter().map(place).collect::<Vec<String>>().join(", ")
    )
}

pub fn emit(program: &Program, globals: &Globals<'_>, plan: &Plan, target: Target) -> Result<Model, Vec<Diagnostic>> {
    let (sources, mut model) = (&program.sources, Model::default());
    let generates: bool = !plan.blocks.is_empty() || plan.edits.mention(PREFIX);
    if generates {
        reserved_names(globals)?;
    }
    for (position, file) in program.files.iter().enumerate() {
        if position > 0 {
            model.push(&format!("\n% Included: {}\n", printable(&sources.file(file.id).name)), Source::Library);
        }
        model
            .push(&edited(file, plan, sources, generates || position + 1 < program.files.len()), Source::File(file.id));
    }
    if !generates {
        return Ok(model);
    }
    let bound: &str = if plan.is_relaxation { " It is a relaxation: its optimum is only a bound." } else { "" };
    model.push(&format!("\n% ---- The rest is written by mzn-semtype.{bound}\n"), Source::Library);
    for block in &plan.blocks {
        let text: String =
            format!("\n% {}\n{}\n", printable(&format!("{} ({})", block.comment, lines(block, sources))), block.code);
        model.push(&text, Source::Generated(block.sources[0]));
    }
    let library: String = library::needed(&model.text, target, globals);
    if !library.is_empty() {
        model.push(&format!("\n% ---- The parts of its library that this model uses.\n\n{library}\n"), Source::Library);
    }
    Ok(model)
}

fn reserved_names(globals: &Globals<'_>) -> Result<(), Vec<Diagnostic>> {
    let taken = globals.declared().filter(|(name, _)| name.starts_with(PREFIX));
    let fault = |(name, span): (&str, Span)| {
        Diagnostic::error(format!("the name `{name}` is reserved"))
            .at(span, format!("names that start with `{PREFIX}` are for generated code"))
            .help("rename it; if this model is already rewritten, annotate its source instead")
    };
    let faults: Vec<Diagnostic> = taken.map(fault).collect();
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}
