//! The report as one HTML page, which loads nothing and runs no script.

use html_escape::encode_text;

use super::plots;
use super::record::Variant;
use super::summary::Summary;
use super::tables::{self, SIGNS, Table};

const HEAD: &str = concat!(
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<title>mzn-semtype benchmark</title>\n<link rel=\"icon\" href=\"data:,\">\n<style>\n",
    include_str!("page.css"),
    "</style>\n<h1>mzn-semtype benchmark</h1>",
);

pub fn page(summary: &Summary) -> String {
    let baselines: Vec<Variant> = summary.baselines();
    let overview: String = tables::overview(summary).iter().map(table).collect();
    let mut parts: Vec<String> = vec![
        HEAD.to_owned(),
        alert("Runs disagree: a model, a backend or the rewrite gives a wrong answer", &summary.disagreements),
        format!("<p class=\"note\">{}</p>", encode_text(&summary.conditions.join(" "))),
        format!("<div class=\"overview\">{overview}</div>"),
    ];
    if !baselines.is_empty() {
        parts.push(format!("<p class=\"note\">{SIGNS}</p>"));
    }
    if let Some(plot) = plots::times(summary) {
        let caption: &str = "From the model's source to the proof. Left is faster; a hollow mark timed out.";
        parts.push(figure(summary, "Time by model and backend", caption, &plot));
    }
    if let Some((baseline, plot)) = baselines.iter().find_map(|one| Some((one.name(), plots::gaps(summary, *one)?))) {
        let caption: String =
            format!("0% is the LP bound of {baseline}, and 100% the best objective that any run found.");
        parts.push(figure(summary, "Gap closed at the root", &caption, &plot));
    }
    parts.extend([alert("Runs that failed", &summary.failures), table(&tables::runs(summary))]);
    parts.join("\n") + "\n</html>\n"
}

fn alert(title: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let items: String = items.iter().map(|item| format!("<li>{}</li>", encode_text(item))).collect();
    format!("<section role=\"alert\"><h2>{title}</h2><ul>{items}</ul></section>")
}

fn figure(summary: &Summary, title: &str, caption: &str, plot: &str) -> String {
    let key = |variant: Variant| -> String {
        let (name, shape) = (variant.name(), plots::shape(variant));
        format!(
            r#"<span class="key"><svg viewBox="-6 -6 12 12"><path class="{name}" d="{shape}"/></svg> {name}</span>"#
        )
    };
    let legend: String = Variant::ALL.into_iter().filter(|variant| summary.has(*variant)).map(key).collect();
    format!("<section><h2>{title}</h2><p class=\"note\">{legend}{caption}</p>\n{plot}</section>")
}

fn table(table: &Table) -> String {
    let row = |tag: &str, entries: &[String]| -> String {
        let entry = |(column, text): (usize, &String)| -> String {
            let class: &str = if column < table.labels { " class=\"label\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", encode_text(text))
        };
        match entries {
            [heading] => format!("<tr><th colspan=\"{}\">{}</th></tr>\n", table.header.len(), encode_text(heading)),
            _ => format!("<tr>{}</tr>\n", entries.iter().enumerate().map(entry).collect::<String>()),
        }
    };
    let body: String = table.rows.iter().map(|entries| row("td", entries)).collect();
    let (title, header) = (encode_text(&table.title), row("th", &table.header));
    format!("<section><h2>{title}</h2><table><thead>{header}</thead><tbody>\n{body}</tbody></table></section>")
}
