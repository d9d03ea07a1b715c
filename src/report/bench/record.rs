//! One run: what was run, and what came of it. A line of the results file holds one.

use serde::{Deserialize, Serialize};

/// The version of the results file's format.
pub const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Variant {
    /// The model, as `solve` runs it
    Identified,
    /// The model, as `solve --no-identify` runs it
    NoIdentify,
    /// The baseline model, as `minizinc` runs it
    Plain,
    /// The baseline model, or else the model, as `solve --auto` runs it
    Auto,
}

impl Variant {
    pub const ALL: [Self; 4] = [Self::Identified, Self::NoIdentify, Self::Plain, Self::Auto];
    /// A variant and what it is compared with, the more telling first.
    pub const COMPARISONS: [(Self, Self); 3] =
        [(Self::Identified, Self::Plain), (Self::Auto, Self::Plain), (Self::Identified, Self::NoIdentify)];

    pub fn name(self) -> &'static str {
        match self {
            Self::Identified => "identified",
            Self::NoIdentify => "no-identify",
            Self::Plain => "plain",
            Self::Auto => "auto",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Optimal,
    /// A problem with no objective has a solution.
    Satisfied,
    Infeasible,
    /// Or infeasible, where the solver cannot tell.
    Unbounded,
    TimedOut,
    /// The solver stopped before the time limit, without a proof.
    #[default]
    GaveUp,
    /// The backend lacks something that the model needs.
    Unsupported,
    Crashed,
    /// The model or the data is at fault, on any backend.
    Error,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Satisfied => "satisfied",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimedOut => "timed-out",
            Self::GaveUp => "gave-up",
            Self::Unsupported => "unsupported",
            Self::Crashed => "crashed",
            Self::Error => "error",
        }
    }

    /// Whether the solver finished its job.
    pub fn is_solved(self) -> bool {
        matches!(self, Self::Optimal | Self::Satisfied | Self::Infeasible | Self::Unbounded)
    }

    /// Whether the run's time says something about the time that the job takes.
    pub fn has_time(self) -> bool {
        self.is_solved() || self == Self::TimedOut
    }

    /// Whether the run went wrong, so that it is tried again when a sweep resumes.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Crashed | Self::Error)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Goal {
    Satisfy,
    Minimize,
    Maximize,
}

impl Goal {
    /// The objective, with its sign such that less is better.
    pub fn cost(self, objective: f64) -> f64 {
        if self == Self::Maximize { -objective } else { objective }
    }
}

/// All that decides a run's result. A sweep makes a run only if its results file has none that is equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Run {
    pub problem: String,
    pub instance: String,
    pub solver: String,
    pub variant: Variant,
    pub seed: u32,
    pub time_limit_ms: u32,
    /// Of the rewritten model, and of the versions of this tool, MiniZinc and the solver.
    pub model_hash: String,
    pub data_hash: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    pub status: Status,
    pub goal: Option<Goal>,
    /// Of the best solution found.
    pub objective: Option<f64>,
    /// Wall-clock time from the model's source to the last output.
    pub seconds: Option<f64>,
    pub flatten_seconds: Option<f64>,
    pub solve_seconds: Option<f64>,
    pub nodes: Option<u64>,
    pub variables: Option<usize>,
    pub binaries: Option<usize>,
    pub rows: Option<usize>,
    pub lp_bound: Option<f64>,
    /// What MiniZinc or the solver said about a run that went wrong.
    pub message: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Platform {
    pub tool_version: String,
    pub minizinc_version: String,
    pub processor: String,
    /// How many runs the sweep made at a time.
    pub jobs: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    #[serde(flatten)]
    pub run: Run,
    #[serde(flatten)]
    pub figures: Figures,
    /// The instance's place among those of the sweep, by which reports order it.
    pub position: usize,
    /// Milliseconds since 1970.
    pub finished: u64,
    pub solver_version: String,
    #[serde(flatten)]
    pub platform: Platform,
}
