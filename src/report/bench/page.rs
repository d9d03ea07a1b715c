//! The report as one page.

use maud::{Markup, PreEscaped, html};

use super::plots;
use super::record::Variant;
use super::summary::Summary;
use super::tables::{self, SIGNS, Table};

const TITLE: &str = "mzn-semtype benchmark";
const TIMES: &str = "From the model's source to the proof. Left is faster; a hollow mark timed out.";

pub fn page(summary: &Summary) -> String {
    let baselines = summary.comparisons();
    let gaps = baselines.iter().find_map(|(_, baseline)| Some((baseline.name(), plots::gaps(summary, *baseline)?)));
    let body = html! {
        h1 { (TITLE) }
        (alert("Runs disagree: a model, a backend or the rewrite gives a wrong answer", &summary.disagreements))
        p.note { (summary.conditions.join(" ")) }
        div.overview { @for overview in &tables::overview(summary) { (table(overview)) } }
        @if !baselines.is_empty() { p.note { (SIGNS) } }
        @if let Some(plot) = plots::times(summary) {
            (figure(summary, "Time by model and backend", TIMES, plot.svg))
        }
        @if let Some((baseline, plot)) = gaps {
            @let caption = format!("0% is the LP bound of {baseline}, and 100% the best objective that any run found.");
            (figure(summary, "Gap closed at the root", &caption, plot.svg))
        }
        (alert("Runs that failed", &summary.failures))
        (table(&tables::runs(summary)))
    };
    crate::report::html::page(TITLE, include_str!("page.css"), &body)
}

/// The plot of the times by itself, with its key.
pub fn image(summary: &Summary) -> Option<String> {
    let plot = plots::times(summary)?;
    let variants = Vec::from_iter(Variant::ALL.into_iter().filter(|variant| summary.has(*variant)));
    let image = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "-8 -34 " (plot.width + 16.0) " " (plot.height + 42.0) } font-family="system-ui, sans-serif" {
            style { (PreEscaped(include_str!("page.css"))) }
            path d={ "M-8-34H" (plot.width + 8.0) "V" (plot.height + 8.0) "H-8Z" } style="fill: var(--paper)" {}
            @for (at, variant) in variants.iter().enumerate() {
                path class=(variant.name()) transform={ "translate(" (6 + 100 * at) " -18)" } d=(plots::shape(*variant)) {}
                text x=(16 + 100 * at) y="-14" { (variant.name()) }
            }
            text x=(100 * variants.len()) y="-14" { (TIMES) }
            (plot.svg)
        }
    };
    Some(image.into_string() + "\n")
}

fn alert(title: &str, items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            section role="alert" { h2 { (title) } ul { @for item in items { li { (item) } } } }
        }
    }
}

fn figure(summary: &Summary, title: &str, caption: &str, plot: Markup) -> Markup {
    html! {
        section {
            h2 { (title) }
            p.note {
                @for variant in Variant::ALL.into_iter().filter(|variant| summary.has(*variant)) {
                    span.key {
                        svg viewBox="-6 -6 12 12" { path class=(variant.name()) d=(plots::shape(variant)) {} }
                        " " (variant.name())
                    }
                }
                (caption)
            }
            (plot)
        }
    }
}

fn table(table: &Table) -> Markup {
    html! {
        section {
            h2 { (table.title) }
            table {
                thead { tr { @for (column, text) in table.header.iter().enumerate() {
                    th.label[column < table.labels] { (text) }
                } } }
                tbody { @for row in &table.rows { tr {
                    @if let [heading] = &row[..] {
                        th colspan=(table.header.len()) { (heading) }
                    } @else {
                        @for (column, text) in row.iter().enumerate() { td.label[column < table.labels] { (text) } }
                    }
                } } }
            }
        }
    }
}
