//! A diagnostic as text, in the style of the Rust compiler's.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;

use super::excerpt::{Excerpt, excerpt, harmless};
use super::{Diagnostic, Severity};
use crate::language::source::{FileId, Sources, Span};

/// Titles, labels and help may quote the user's text, which can be of any length.
const LONGEST_TEXT: usize = 2_000;
/// Excerpts are already cut to size.
const WIDTH: usize = 100_000;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(plain(&diagnostic.title)));
    let mut files: Vec<FileId> = Vec::new();
    for (first, _) in &diagnostic.labels {
        if files.contains(&first.file) {
            continue;
        }
        let labels: Vec<&(Span, String)> =
            diagnostic.labels.iter().filter(|(span, _)| span.file == first.file).collect();
        let spans: Vec<Span> = labels.iter().map(|(span, _)| *span).collect();
        let Excerpt { text, first_line, ranges } = excerpt(sources, &spans);
        let annotations = ranges.into_iter().zip(labels).enumerate().map(|(index, (range, (_, label)))| {
            let kind = if index == 0 && files.is_empty() { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(range).label((!label.is_empty()).then(|| plain(label)))
        });
        // The place is given apart from the excerpt, whose columns are not the file's.
        let name = plain(&sources.file(first.file).name).replace('\n', "␊");
        group = group
            .element(Origin::path(name).line(sources.line(*first)).char_column(sources.column(*first)))
            .element(Snippet::source(text).line_start(first_line).annotations(annotations));
        files.push(first.file);
    }
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(plain(help)));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(WIDTH).render(&[group.elements(help)]);
    // The renderer heads an excerpt that has no place of its own with an empty one.
    let is_empty_place = |line: &str| -> bool { strip_str(line).to_string().trim() == ":::" };
    text.split('\n').filter(|line| !is_empty_place(line)).collect::<Vec<&str>>().join("\n")
}

fn plain(text: &str) -> String {
    let cut: &str = if text.chars().nth(LONGEST_TEXT).is_some() { "..." } else { "" };
    let shown = text.chars().take(LONGEST_TEXT).map(|found| if found == '\n' { found } else { harmless(found) });
    shown.chain(cut.chars()).collect()
}
