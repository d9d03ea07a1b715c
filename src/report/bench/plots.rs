//! The report's plots, in SVG: a row for each instance, a panel for each backend, a mark for each variant.

use maud::{Markup, html};

use super::record::Variant;
use super::summary::{Case, Cell, Summary};
use super::tables;

const ROW: f64 = 24.0;
const HEADER: f64 = 44.0;
/// The room on each side of a panel's axis.
const MARGIN: f64 = 22.0;
/// The longest label of a row, in characters.
const LABEL: usize = 40;

pub struct Plot {
    pub svg: Markup,
    pub width: f64,
    pub height: f64,
}

struct Mark {
    variant: Variant,
    /// From 0 to 1 along the axis.
    place: f64,
    is_hollow: bool,
    tip: String,
}

/// What a plot shows for one instance on one backend: its marks, and a note for where there are none.
type Content = (Vec<Mark>, &'static str);

/// A variant's mark, around the origin. Each has its own shape, so that none depends on colour.
pub fn shape(variant: Variant) -> &'static str {
    match variant {
        Variant::Identified => "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
        Variant::NoIdentify => "M0-4.5L4.5 3.5H-4.5Z",
        Variant::Plain => "M-3.5-3.5h7v7h-7Z",
        Variant::Auto => "M0-5L5 0L0 5L-5 0Z",
    }
}

/// Total time, on a logarithmic axis.
pub fn times(summary: &Summary) -> Option<Plot> {
    let all = || summary.cases.iter().flat_map(|case| case.cells.values()).filter_map(|cell| cell.time);
    let power = |seconds: f64| seconds.clamp(1e-3, 1e9).log10();
    let low = all().map(|time| power(time.seconds)).reduce(f64::min)?.floor();
    let high = all().map(|time| power(time.seconds)).fold(low + 1.0, f64::max);
    let place = |power: f64| (power - low) / (high - low);
    let tick = |power: i32| (place(power.into()), format!("{} s", tables::number(Some(10f64.powi(power)))));
    let ticks: Vec<(f64, String)> = (low as i32..=high.floor() as i32).map(tick).collect();
    let content = |case: &Case, solver: &str| -> Content {
        let cells = || Variant::ALL.into_iter().filter_map(|variant| Some((variant, case.cell(solver, variant)?)));
        let mark = |(variant, cell): (Variant, &Cell)| {
            let tip = format!("{}, {} s", cell.figures.status.name(), tables::seconds(cell.figures.seconds));
            cell.time.map(|time| Mark { variant, place: place(power(time.seconds)), is_hollow: time.is_timed_out, tip })
        };
        (cells().filter_map(mark).collect(), cells().next().map_or("", |(_, cell)| cell.figures.status.name()))
    };
    Some(plot("times", "Total time by model and backend", summary, &summary.solvers, &ticks, content))
}

/// The share of the baseline's root gap that each variant's LP bound closes.
pub fn gaps(summary: &Summary, baseline: Variant) -> Option<Plot> {
    let shares = |case: &Case, solver: &str| -> Vec<(Variant, f64)> {
        let share = |variant: Variant| Some((variant, case.gap_closed(solver, variant, baseline)?));
        Variant::ALL.into_iter().filter_map(share).collect()
    };
    let lowest =
        |solver: &String| summary.cases.iter().flat_map(|case| shares(case, solver)).map(|one| one.1).reduce(f64::min);
    let solvers: Vec<String> = summary.solvers.iter().filter(|solver| lowest(solver).is_some()).cloned().collect();
    // A bound that is far weaker than the baseline's stands at the left edge.
    let low: f64 = (solvers.iter().filter_map(lowest).reduce(f64::min)? * 4.0).floor().clamp(-4.0, 0.0);
    let place = |share: f64| ((share * 4.0 - low) / (4.0 - low)).clamp(0.0, 1.0);
    let tick = |quarter: i32| (place(f64::from(quarter) / 4.0), format!("{}%", 25 * quarter));
    let ticks: Vec<(f64, String)> = (low as i32..=4).map(tick).collect();
    let content = |case: &Case, solver: &str| -> Content {
        let mark = |(variant, share): (Variant, f64)| Mark {
            variant,
            place: place(share),
            is_hollow: false,
            tip: format!("{:.1}% closed", 100.0 * share),
        };
        (shares(case, solver).into_iter().map(mark).collect(), "no gap, or not known")
    };
    Some(plot("gaps", "Gap closed at the root", summary, &solvers, &ticks, content))
}

fn plot(
    id: &str,
    title: &str,
    summary: &Summary,
    solvers: &[String],
    ticks: &[(f64, String)],
    content: impl Fn(&Case, &str) -> Content,
) -> Plot {
    let longest = summary.cases.iter().map(|case| case.title().chars().count()).max().unwrap_or(0);
    let left: f64 = 16.0 + 7.0 * longest.min(LABEL) as f64;
    let panel = ((1080.0 - left) / solvers.len() as f64).clamp(200.0, 480.0).floor();
    let (width, height) = (left + panel * solvers.len() as f64, HEADER + ROW * summary.cases.len() as f64);
    let x = |column: usize, place: f64| left + panel * column as f64 + MARGIN + place * (panel - 2.0 * MARGIN);
    let svg = html! {
        svg id=(id) role="img" aria-label=(title) width=(width) height=(height) {
            @for (column, solver) in solvers.iter().enumerate() {
                text.panel x=(tenths(x(column, 0.5))) y="14" { (solver) }
                rect x=(x(column, 0.0) - MARGIN / 2.0) y=(HEADER) width=(panel - MARGIN) height=(height - HEADER) {}
                @for (place, label) in ticks {
                    @let x = tenths(x(column, *place));
                    text.tick x=(x) y="36" { (label) }
                    path.grid d=(format!("M{x} {HEADER}V{height}")) {}
                }
            }
            @for (row, case) in summary.cases.iter().enumerate() {
                @let top = HEADER + ROW * row as f64;
                @let y = top + ROW / 2.0;
                @if row == 0 || summary.cases[row - 1].problem != case.problem {
                    path.rule d=(format!("M0 {top}H{width}")) {}
                }
                text x="0" y=(y + 4.0) { (label(case)) }
                @for (column, solver) in solvers.iter().enumerate() {
                    (cell(case, solver, content(case, solver), |place| x(column, place), y))
                }
            }
        }
    };
    Plot { svg, width, height }
}

fn tenths(length: f64) -> String {
    format!("{length:.1}")
}

/// The end of the case's title, if all of it is too long.
fn label(case: &Case) -> String {
    let mut label: Vec<char> = case.title().chars().collect();
    if label.len() > LABEL {
        label.splice(..=label.len() - LABEL, ['…']);
    }
    String::from_iter(label)
}

/// One instance on one backend. `x` turns a place on the axis into a position.
fn cell(case: &Case, solver: &str, (marks, note): Content, x: impl Fn(f64) -> f64, y: f64) -> Markup {
    let places = || marks.iter().map(|mark| x(mark.place));
    html! {
        @if let Some((from, to)) = places().reduce(f64::min).zip(places().reduce(f64::max)) {
            path.span d=(format!("M{from:.1} {y}H{to:.1}")) {}
        } @else {
            text.tick x=(tenths(x(0.5))) y=(y + 4.0) { (note) }
        }
        @for Mark { variant, place, is_hollow, tip } in marks.iter().rev() {
            // Each variant has its own height, so that equal values hide nothing.
            @let shift = format!("translate({:.1} {})", x(*place), y + 4.0 * (f64::from(*variant as u8) - 1.5));
            path.mark.(variant.name()).hollow[*is_hollow] transform=(shift) d=(shape(*variant)) {
                title { (case.title()) ", " (variant.name()) " on " (solver) ": " (tip) }
            }
        }
    }
}
