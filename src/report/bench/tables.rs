//! The tables that the terminal and the page both show, as text in rows and columns.

use super::ratio::Ratio;
use super::record::{Status, Variant};
use super::summary::{Case, Cell, Summary};

pub const SIGNS: &str = "≥ at least: the baseline timed out. ≤ at most: the other timed out. \
                         ~ both kinds are in it. An instance on which both timed out, or one failed, has no ratio.";

#[derive(Debug)]
pub struct Table {
    pub title: String,
    pub header: Vec<String>,
    /// A row of one entry is a heading for the rows below it.
    pub rows: Vec<Vec<String>>,
    /// How many columns, from the left, hold words and not figures.
    pub labels: usize,
}

pub fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".to_owned(), |value| value.to_string())
}

pub fn seconds(seconds: Option<f64>) -> String {
    or_dash(seconds.map(|seconds| format!("{seconds:.2}")))
}

/// With two decimals, or four significant digits if that is more.
pub fn number(value: Option<f64>) -> String {
    or_dash(value.map(|value| {
        let decimals: usize = (3.0 - value.abs().log10().floor()).clamp(2.0, 8.0) as usize;
        let text = format!("{value:.decimals$}");
        let text = text.trim_end_matches('0').trim_end_matches('.');
        if text == "-0" { "0".to_owned() } else { text.to_owned() }
    }))
}

fn row(label: impl Into<String>, rest: impl IntoIterator<Item = String>) -> Vec<String> {
    std::iter::once(label.into()).chain(rest).collect()
}

/// Every instance, backend and variant.
pub fn runs(summary: &Summary) -> Table {
    let names = ["backend", "variant", "status", "objective", "total s", "flatten s", "solve s", "nodes", "variables"];
    let header = names.into_iter().chain(["binaries", "rows", "LP bound", "speed-up"]).map(str::to_owned);
    let mut rows: Vec<Vec<String>> = Vec::new();
    for case in &summary.cases {
        rows.push(vec![case.title()]);
        for ((solver, variant), Cell { figures, .. }) in &case.cells {
            rows.push(vec![
                solver.clone(),
                variant.name().to_owned(),
                figures.status.name().to_owned(),
                number(figures.objective),
                seconds(figures.seconds),
                seconds(figures.flatten_seconds),
                seconds(figures.solve_seconds),
                or_dash(figures.nodes),
                or_dash(figures.variables),
                or_dash(figures.binaries),
                or_dash(figures.rows),
                number(figures.lp_bound),
                if *variant == Variant::Identified {
                    String::new()
                } else {
                    or_dash(case.speed_up_in_row(solver, *variant))
                },
            ]);
        }
    }
    let own = if summary.has(Variant::Auto) { ", or that of auto over plain" } else { "" };
    let title = format!("Runs (medians; the speed-up is that of the identified model over the row{own})");
    Table { title, header: header.collect(), rows, labels: 3 }
}

/// The speed-ups over each baseline, and then what each backend solved.
pub fn overview(summary: &Summary) -> Vec<Table> {
    summary.comparisons().into_iter().map(|pair| speed_ups(summary, pair)).chain([solved(summary)]).collect()
}

fn speed_ups(summary: &Summary, pair @ (variant, baseline): (Variant, Variant)) -> Table {
    let line = |label: &str, cases: &[Case], show: &dyn Fn(&[Ratio]) -> String| -> Vec<String> {
        let ratios = |solver: &str| cases.iter().filter_map(|case| case.speed_up(solver, pair)).collect::<Vec<Ratio>>();
        row(label, summary.solvers.iter().map(|solver| show(&ratios(solver))))
    };
    let problems = summary.cases.chunk_by(|one, other| one.problem == other.problem);
    let mut rows = vec![vec!["Median over a problem's instances".to_owned()]];
    rows.extend(problems.map(|cases| line(&cases[0].problem, cases, &|ratios| or_dash(Ratio::median(ratios)))));
    rows.extend([
        vec!["All instances".to_owned()],
        line("geometric mean", &summary.cases, &|ratios| or_dash(Ratio::geometric_mean(ratios))),
        line("with a ratio", &summary.cases, &|ratios| format!("{} of {}", ratios.len(), summary.cases.len())),
    ]);
    Table {
        title: format!("Speed-up {}over {}", if variant == Variant::Auto { "of auto " } else { "" }, baseline.name()),
        header: row("", summary.solvers.clone()),
        rows,
        labels: 1,
    }
}

fn solved(summary: &Summary) -> Table {
    let count = |solver: &str, variant: Variant| -> String {
        let statuses: Vec<Status> =
            summary.cases.iter().filter_map(|case| Some(case.cell(solver, variant)?.figures.status)).collect();
        let solved = statuses.iter().filter(|status| status.is_solved()).count();
        or_dash((!statuses.is_empty()).then(|| format!("{solved} of {}", statuses.len())))
    };
    let variants = Variant::ALL.into_iter().filter(|variant| summary.has(*variant));
    let rows = variants.map(|variant| row(variant.name(), summary.solvers.iter().map(|solver| count(solver, variant))));
    let title = "Instances solved to the end".to_owned();
    Table { title, header: row("", summary.solvers.clone()), rows: rows.collect(), labels: 1 }
}
