//! The report for a terminal.

use super::record::Record;
use super::summary::{self, Summary};
use super::tables::{self, SIGNS, Table};

/// A name or a solver's message must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn progress_line(Record { run, figures, .. }: &Record) -> String {
    let which = format!("{}, {} on {}", summary::title(&run.problem, &run.instance), run.variant.name(), run.solver);
    let objective: String =
        figures.objective.map(|value| format!(" {}", tables::number(Some(value)))).unwrap_or_default();
    let detail = figures.message.clone().unwrap_or_else(|| format!("{} s", tables::seconds(figures.seconds)));
    printable(&format!("{which}, seed {}: {}{objective} ({detail})", run.seed, figures.status.name()))
}

pub fn text(summary: &Summary) -> String {
    let tables = std::iter::once(tables::runs(summary)).chain(tables::overview(summary));
    let mut lines: Vec<String> = tables.flat_map(|table| lay_out(&table)).collect();
    if !summary.comparisons().is_empty() {
        lines.extend(SIGNS.split_inclusive(". ").map(str::to_owned));
    }
    lines.extend(summary.conditions.iter().cloned());
    lines.iter().map(|line| printable(line.trim_end()) + "\n").collect()
}

fn lay_out(table: &Table) -> Vec<String> {
    let rows = || std::iter::once(&table.header).chain(&table.rows);
    let width = |column: usize| rows().filter(|row| row.len() > 1).map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..table.header.len()).filter_map(width).collect();
    let pad = |(column, (entry, &width)): (usize, (&String, &usize))| -> String {
        if column < table.labels { format!("  {entry:<width$}") } else { format!("  {entry:>width$}") }
    };
    let line = |row: &Vec<String>| match row.as_slice() {
        [heading] => heading.clone(),
        _ => row.iter().zip(&widths).enumerate().map(pad).collect(),
    };
    std::iter::once(table.title.clone()).chain(rows().map(line)).chain([String::new()]).collect()
}
