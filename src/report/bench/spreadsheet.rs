//! The report as CSV: one row for each instance, backend and variant.

use serde::Serialize;

use super::record::{Status, VERSION, Variant};
use super::summary::{Cell, Summary};

#[derive(Serialize)]
struct Row {
    version: u32,
    problem: String,
    instance: String,
    solver: String,
    variant: Variant,
    runs: usize,
    status: Status,
    objective: Option<f64>,
    seconds: Option<f64>,
    flatten_seconds: Option<f64>,
    solve_seconds: Option<f64>,
    nodes: Option<u64>,
    variables: Option<usize>,
    binaries: Option<usize>,
    rows: Option<usize>,
    lp_bound: Option<f64>,
    speed_up: Option<f64>,
    speed_up_is: Option<&'static str>,
}

/// A spreadsheet would run a name that starts like a formula.
fn inert(name: &str) -> String {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{name}") } else { name.to_owned() }
}

pub fn spreadsheet(summary: &Summary) -> csv::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for case in &summary.cases {
        for ((solver, variant), Cell { figures, runs, .. }) in &case.cells {
            let ratio = case.speed_up_in_row(solver, *variant);
            writer.serialize(Row {
                version: VERSION,
                problem: inert(&case.problem),
                instance: inert(&case.instance),
                solver: inert(solver),
                variant: *variant,
                runs: *runs,
                status: figures.status,
                objective: figures.objective,
                seconds: figures.seconds,
                flatten_seconds: figures.flatten_seconds,
                solve_seconds: figures.solve_seconds,
                nodes: figures.nodes,
                variables: figures.variables,
                binaries: figures.binaries,
                rows: figures.rows,
                lp_bound: figures.lp_bound,
                speed_up: ratio.map(|ratio| ratio.value),
                speed_up_is: ratio.map(|ratio| ratio.bound.name()),
            })?;
        }
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}
