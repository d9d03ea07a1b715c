//! An explanation as one page.

use maud::{Markup, html};

use super::{Auxiliary, Explanation, Flattened, Place, Predicate, block, diagram};

/// A sentence whose names stand in backticks.
fn prose(text: &str) -> Markup {
    html! {
        @if text.matches('`').count() % 2 == 1 {
            (text)
        } @else {
            @for (at, part) in text.split('`').enumerate() {
                @if at % 2 == 1 { code { (part) } } @else { (part) }
            }
        }
    }
}

fn name(place: &Place<'_>) -> Markup {
    html! { span.place { (place.name()) } }
}

fn quote(place: &Place<'_>) -> Markup {
    html! { div.quote { (name(place)) " " code { (place.text) } } }
}

fn table(class: &str, head: &[impl AsRef<str>], rows: Markup) -> Markup {
    html! { div.wide { table class=(class) { tr { @for cell in head { th { (cell.as_ref()) } } } (rows) } } }
}

/// The first row is the head.
fn numbers(rows: &[[String; 4]]) -> Markup {
    table("numbers", &rows[0], html! { @for row in &rows[1..] { tr { @for cell in row { td { (prose(cell)) } } } } })
}

/// Nothing, if there are no parts.
fn section(title: &str, parts: impl IntoIterator<Item = Markup>) -> Markup {
    let mut parts = parts.into_iter().peekable();
    html! { @if parts.peek().is_some() { section { h2 { (title) } @for part in parts { (part) } } } }
}

fn entry(sentence: &str, rest: Markup) -> Markup {
    html! { article { p { (prose(sentence)) } (rest) } }
}

fn predicate(position: usize, predicate: &Predicate<'_>, auxiliaries: &[(usize, &Auxiliary<'_>)]) -> Markup {
    let sets: Vec<_> = predicate.terms.iter().filter_map(|term| Some((term.label, term.set?))).collect();
    let views = html! {
        @for (row, view) in predicate.views.iter().enumerate() {
            tr id={ "view-" (position) "-" (row) } {
                td { code { (view.variable) } }
                td { code { (view.read_as) } }
                td { @if view.is_spelt_out() { code { (view.written) } } @else { "the same" } }
                td { (name(&view.place)) }
            }
        }
    };
    html! {
        h3 id={ "predicate-" (position) } { code { (predicate.signature()) } " " span.kind { (predicate.kind) } }
        @if !sets.is_empty() {
            p {
                "Terms: "
                @for (at, (label, set)) in sets.iter().enumerate() {
                    @if at > 0 { ", " }
                    code { (label) } " in " code { (set) }
                }
            }
        }
        (diagram::draw(Some((position, predicate)), auxiliaries))
        (table("views", &["Variable", "Read as", "Written", "Where"], views))
    }
}

fn auxiliaries(all: &[Auxiliary<'_>], untyped: &[(usize, &Auxiliary<'_>)]) -> Markup {
    let rows = html! {
        @for (position, auxiliary) in all.iter().enumerate() {
            tr id={ "auxiliary-" (position) } {
                td { code { (auxiliary.ty) } }
                td { @for asker in &auxiliary.askers { div { (prose(asker.what)) " " (name(&asker.place)) } } }
                td { (prose(&auxiliary.identification().unwrap_or("no".into()))) }
            }
        }
    };
    let body = html! {
        (table("", &["Type", "Asked for by", "Identified"], rows))
        @if !untyped.is_empty() {
            p { "These come from variables that have no type." }
            (diagram::draw(None, untyped))
        }
    };
    section("Auxiliaries", (!all.is_empty()).then_some(body))
}

fn flattened(flattened: &Flattened) -> Markup {
    let body = html! {
        (numbers(&flattened.sizes()))
        @if !flattened.report.introduced.is_empty() { (numbers(&flattened.introduced())) }
        p { (prose(&flattened.outcome())) }
    };
    section(&format!("Flattened for {}", flattened.solver), [body])
}

pub fn render(explanation: &Explanation<'_>) -> String {
    let mut of_predicate = vec![Vec::new(); explanation.predicates.len()];
    let mut untyped = Vec::new();
    for (position, auxiliary) in explanation.auxiliaries.iter().enumerate() {
        auxiliary.predicate.and_then(|at| of_predicate.get_mut(at)).unwrap_or(&mut untyped).push((position, auxiliary));
    }
    let warnings = explanation.warnings.iter().map(|warning| {
        let rest = html! {
            @if let Some(place) = &warning.place { (quote(place)) }
            @if let Some(help) = warning.help { p { "Help: " (prose(help)) } }
        };
        entry(warning.message, rest)
    });
    let predicates = explanation.predicates.iter().enumerate().map(|(at, it)| predicate(at, it, &of_predicate[at]));
    let formulated = explanation.formulated.iter().map(|it| entry(it.what, quote(&it.place)));
    let constraints = explanation.constraints.iter().map(|it| {
        entry(it.comment, html! { @for source in &it.sources { (quote(source)) } pre { code { (it.code) } } })
    });
    let left = explanation.left_alone.iter().map(|it| entry(&format!("{}: {}", it.what, it.why), quote(&it.place)));
    let attempts = explanation.auto.iter().flatten().map(|it| {
        let rest = html! {
            @if let Some(gain) = &it.gain { p { (gain) } }
            @for added in &it.annotations { p { code { (added.annotation) } " on " code { (added.on) } } (quote(&added.place)) }
        };
        entry(&it.outcome, rest)
    });
    let findings = explanation.flattened.iter().flat_map(|it| &it.found).map(|it| {
        entry(
            &format!("{}: {}", it.what, it.text),
            html! { @if let Some(picture) = &it.picture { (block::draw(picture)) } },
        )
    });
    let body = html! {
        main {
            h1 { (explanation.model) }
            @for sentence in explanation.summary() { p { (prose(&sentence)) } }
            (section("Warnings", warnings))
            (section("Tried by --auto", attempts))
            (section("Found in the FlatZinc", findings))
            (section("Predicates", predicates))
            (auxiliaries(&explanation.auxiliaries, &untyped))
            @if let Some(it) = &explanation.flattened { (flattened(it)) }
            (section("Formulated in place", formulated))
            (section("Generated constraints", constraints))
            (section("Left alone", left))
        }
    };
    crate::report::html::page(&format!("{}: mzn-semtype explain", explanation.model), include_str!("page.css"), &body)
}
