//! An explanation for a terminal.

use textwrap::core::display_width;

use super::{Explanation, Flattened, Place, Predicate};

#[derive(Default)]
struct Page(String);

impl Page {
    /// Control characters are spelt out, so that a model cannot steer the terminal.
    fn line(&mut self, depth: usize, text: &str) {
        self.0 += &"  ".repeat(if text.is_empty() { 0 } else { depth });
        for character in text.chars() {
            if character.is_control() && character != '\t' {
                self.0.extend(character.escape_default());
            } else {
                self.0.push(character);
            }
        }
        self.0.push('\n');
    }

    /// Starts a section, unless it would be empty.
    fn section<'i, T>(&mut self, title: &str, items: &'i [T]) -> &'i [T] {
        if !items.is_empty() {
            self.line(0, "");
            self.line(0, title);
        }
        items
    }

    fn quote(&mut self, depth: usize, place: &Place<'_>) {
        self.line(depth, &format!("{} | {}", place.name(), place.text));
    }

    fn predicate(&mut self, predicate: &Predicate<'_>) {
        self.line(1, &format!("{} {}", predicate.kind, predicate.signature()));
        for term in &predicate.terms {
            if let Some(set) = term.set {
                self.line(2, &format!("term {} in {set}", term.label));
            }
        }
        for view in &predicate.views {
            self.line(2, &format!("view {}: {}  ({})", view.variable, view.read_as, view.place.name()));
            if view.is_spelt_out() {
                self.line(3, &format!("written \"{}\"", view.written));
            }
        }
    }

    /// A name and three numbers in each row.
    fn table(&mut self, rows: &[[String; 4]]) {
        let width: usize = rows.iter().map(|row| display_width(&row[0])).max().unwrap_or(0);
        for [name, first, second, third] in rows {
            let padding = " ".repeat(width - display_width(name));
            self.line(1, &format!("{name}{padding} {first:>10} {second:>10} {third:>10}"));
        }
    }

    fn flattened(&mut self, flattened: &Flattened) {
        self.line(0, "");
        self.line(0, &format!("Flattened for {}", flattened.solver));
        self.table(&flattened.sizes());
        self.line(0, "");
        if !flattened.report.introduced.is_empty() {
            self.table(&flattened.introduced());
            self.line(0, "");
        }
        self.line(1, &flattened.outcome());
    }
}

/// The warnings are left out: they are on standard error already.
pub fn render(explanation: &Explanation<'_>) -> String {
    let mut page = Page::default();
    page.line(0, explanation.model);
    explanation.summary().iter().for_each(|sentence| page.line(1, sentence));
    for attempt in page.section("Tried by --auto", explanation.auto.as_deref().unwrap_or_default()) {
        page.line(1, &attempt.outcome);
        attempt.gain.iter().for_each(|gain| page.line(2, gain));
        for added in &attempt.annotations {
            page.line(2, &format!("{} on {}", added.annotation, added.on));
            page.quote(3, &added.place);
        }
    }
    for finding in page.section("Found in the FlatZinc", explanation.flattened.as_ref().map_or(&[], |it| &it.found)) {
        page.line(1, &format!("{}: {}", finding.what, finding.text));
    }
    for predicate in page.section("Predicates", &explanation.predicates) {
        page.predicate(predicate);
    }
    for auxiliary in page.section("Auxiliaries", &explanation.auxiliaries) {
        page.line(1, auxiliary.ty);
        for asker in &auxiliary.askers {
            page.line(2, &format!("asked for by {}  ({})", asker.what, asker.place.name()));
        }
        if let Some(identification) = auxiliary.identification() {
            page.line(2, &identification);
        }
    }
    for formulated in page.section("Formulated in place", &explanation.formulated) {
        page.line(1, formulated.what);
        page.quote(2, &formulated.place);
    }
    for (position, constraint) in page.section("Generated constraints", &explanation.constraints).iter().enumerate() {
        if position > 0 {
            page.line(0, "");
        }
        page.line(1, constraint.comment);
        constraint.sources.iter().for_each(|place| page.quote(2, place));
        constraint.code.lines().for_each(|line| page.line(3, line));
    }
    for left in page.section("Left alone", &explanation.left_alone) {
        page.line(1, &format!("{}: {}", left.what, left.why));
        page.quote(2, &left.place);
    }
    if let Some(flattened) = &explanation.flattened {
        page.flattened(flattened);
    }
    page.0
}
