//! An explanation as one page, with no script and nothing to fetch. All text enters through `escaped`.

use html_escape::encode_safe as escaped;

use super::{Auxiliary, Explanation, Flattened, Place, Predicate, diagram};

fn code(text: &str) -> String {
    format!("<code>{}</code>", escaped(text))
}

/// A sentence whose names stand in backticks.
fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return escaped(text).into_owned();
    }
    text.split('`').enumerate().map(|(at, part)| if at % 2 == 1 { code(part) } else { escaped(part).into() }).collect()
}

fn name(place: &Place<'_>) -> String {
    format!("<span class=\"place\">{}</span>", escaped(&place.name()))
}

fn quote(place: &Place<'_>) -> String {
    format!("<div class=\"quote\">{} {}</div>", name(place), code(&place.text))
}

/// The cells are HTML already, and each row has its `id` or "".
fn table<const N: usize>(class: &str, head: [&str; N], rows: impl Iterator<Item = (String, [String; N])>) -> String {
    let head: String = head.map(|cell| format!("<th>{}</th>", escaped(cell))).concat();
    let mut html = format!("<div class=\"wide\"><table class=\"{class}\">\n<tr>{head}</tr>\n");
    for (id, cells) in rows {
        let id: String = if id.is_empty() { id } else { format!(" id=\"{id}\"") };
        html += &format!("<tr{id}>{}</tr>\n", cells.map(|cell| format!("<td>{cell}</td>")).concat());
    }
    html + "</table></div>\n"
}

fn numbers(rows: &[[String; 4]]) -> String {
    let cells = |row: &[String; 4]| (String::new(), row.each_ref().map(|cell| prose(cell)));
    table("numbers", rows[0].each_ref().map(String::as_str), rows[1..].iter().map(cells))
}

/// Nothing, if there is no body.
fn section(title: &str, body: impl IntoIterator<Item = String>) -> String {
    let body: String = body.into_iter().collect();
    if body.is_empty() { body } else { format!("<section>\n<h2>{}</h2>\n{body}</section>\n", escaped(title)) }
}

fn predicate(position: usize, predicate: &Predicate<'_>, auxiliaries: &[(usize, &Auxiliary<'_>)]) -> String {
    let sets = predicate.terms.iter().filter_map(|term| Some(format!("{} in {}", code(term.label), code(term.set?))));
    let sets: Option<String> = sets.reduce(|all, next| format!("{all}, {next}"));
    let views = predicate.views.iter().enumerate().map(|(row, view)| {
        let written: String = if view.is_spelt_out() { code(view.written) } else { "the same".into() };
        (format!("view-{position}-{row}"), [code(view.variable), code(view.read_as), written, name(&view.place)])
    });
    format!(
        "<h3 id=\"predicate-{position}\">{} <span class=\"kind\">{}</span></h3>\n{}{}{}",
        code(&predicate.signature()),
        predicate.kind,
        sets.map(|sets| format!("<p>Terms: {sets}</p>\n")).unwrap_or_default(),
        diagram::draw(Some((position, predicate)), auxiliaries),
        table("views", ["Variable", "Read as", "Written", "Where"], views),
    )
}

fn auxiliaries(all: &[Auxiliary<'_>], untyped: &[(usize, &Auxiliary<'_>)]) -> String {
    let rows = all.iter().enumerate().map(|(position, auxiliary)| {
        let askers = auxiliary.askers.iter().map(|it| format!("<div>{} {}</div>", prose(it.what), name(&it.place)));
        let identification: String = prose(&auxiliary.identification().unwrap_or("no".into()));
        (format!("auxiliary-{position}"), [code(auxiliary.ty), askers.collect(), identification])
    });
    let diagram: Option<String> = (!untyped.is_empty())
        .then(|| format!("<p>These come from variables that have no type.</p>\n{}", diagram::draw(None, untyped)));
    let table: Option<String> = (!all.is_empty()).then(|| table("", ["Type", "Asked for by", "Identified"], rows));
    section("Auxiliaries", table.into_iter().chain(diagram))
}

fn flattened(flattened: &Flattened) -> String {
    let introduced: Option<String> =
        (!flattened.report.introduced.is_empty()).then(|| numbers(&flattened.introduced()));
    let outcome = format!("<p>{}</p>\n", prose(&flattened.outcome()));
    let parts = [numbers(&flattened.sizes()), introduced.unwrap_or_default(), outcome];
    section(&format!("Flattened for {}", flattened.solver), parts)
}

pub fn render(explanation: &Explanation<'_>) -> String {
    let mut of_predicate: Vec<Vec<(usize, &Auxiliary<'_>)>> = vec![Vec::new(); explanation.predicates.len()];
    let mut untyped: Vec<(usize, &Auxiliary<'_>)> = Vec::new();
    for (position, auxiliary) in explanation.auxiliaries.iter().enumerate() {
        auxiliary.predicate.and_then(|at| of_predicate.get_mut(at)).unwrap_or(&mut untyped).push((position, auxiliary));
    }
    let entry = |sentence: &str, rest: String| format!("<article><p>{}</p>{rest}</article>\n", prose(sentence));
    let warnings = explanation.warnings.iter().map(|warning| {
        let help: String = warning.help.map(|help| format!("<p>Help: {}</p>", prose(help))).unwrap_or_default();
        entry(warning.message, warning.place.as_ref().map(quote).unwrap_or_default() + &help)
    });
    let predicates = explanation.predicates.iter().enumerate().map(|(at, it)| predicate(at, it, &of_predicate[at]));
    let formulated = explanation.formulated.iter().map(|it| entry(it.what, quote(&it.place)));
    let constraints = explanation.constraints.iter().map(|it| {
        entry(it.comment, it.sources.iter().map(quote).collect::<String>() + &format!("<pre>{}</pre>", code(it.code)))
    });
    let left = explanation.left_alone.iter().map(|it| entry(&format!("{}: {}", it.what, it.why), quote(&it.place)));
    let body: [String; 8] = [
        explanation.summary().iter().map(|sentence| format!("<p>{}</p>\n", prose(sentence))).collect(),
        section("Warnings", warnings),
        section("Predicates", predicates),
        auxiliaries(&explanation.auxiliaries, &untyped),
        explanation.flattened.as_ref().map(flattened).unwrap_or_default(),
        section("Formulated in place", formulated),
        section("Generated constraints", constraints),
        section("Left alone", left),
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{model}: mzn-semtype explain</title>\n<style>\n{}</style>\n</head>\n\
         <body>\n<main>\n<h1>{model}</h1>\n{}</main>\n</body>\n</html>\n",
        include_str!("page.css"),
        body.concat(),
        model = escaped(explanation.model),
    )
}
