//! What MiniZinc's `--json-stream` says about a run.

use serde_json::{Map, Value};

use crate::minizinc::Captured;

/// The longest message that a record keeps, in characters.
const MESSAGE_LENGTH: usize = 300;

#[derive(Debug, Default)]
pub struct Answer {
    /// MiniZinc's last word, such as `OPTIMAL_SOLUTION`.
    pub status: Option<String>,
    pub has_solution: bool,
    pub objective: Option<f64>,
    /// The first error, or else what stands on standard error.
    pub message: Option<String>,
    statistics: Map<String, Value>,
}

impl Answer {
    pub fn read(output: &Captured) -> Self {
        let mut answer = Self::default();
        // A JSON solution may span lines, and a solver that crashes may print anything.
        for (start, _) in output.stdout.match_indices("{\"type\": ") {
            let mut values = serde_json::Deserializer::from_str(&output.stdout[start..]).into_iter::<Value>();
            let Some(Ok(message)) = values.next() else { continue };
            match message["type"].as_str() {
                Some("status") => answer.status = message["status"].as_str().map(str::to_owned),
                Some("statistics") => {
                    answer.statistics.extend(message["statistics"].as_object().cloned().unwrap_or_default())
                }
                Some("solution") => {
                    answer.has_solution = true;
                    answer.objective = message["output"]["dzn"].as_str().and_then(objective);
                }
                Some("error") if answer.message.is_none() => answer.message = Some(error(&message)),
                _ => {}
            }
        }
        let lines = || output.stderr.lines().map(str::trim).filter(|line| !line.is_empty());
        let said = lines().find(|line| line.to_lowercase().contains("error")).or(lines().next_back());
        let message = answer.message.as_deref().or(said);
        answer.message = message.map(|message| message.chars().take(MESSAGE_LENGTH).collect());
        answer
    }

    /// The last value of a statistic.
    pub fn statistic(&self, name: &str) -> Option<f64> {
        self.statistics.get(name)?.as_f64()
    }

    /// Whether the model minimises, maximises or satisfies.
    pub fn goal<Goal: serde::de::DeserializeOwned>(&self) -> Option<Goal> {
        serde_json::from_value(self.statistics.get("method")?.clone()).ok()
    }
}

fn objective(solution: &str) -> Option<f64> {
    let value = solution.lines().find_map(|line| line.strip_prefix("_objective = "))?.strip_suffix(';')?;
    value.parse::<f64>().ok().filter(|value| value.is_finite())
}

fn error(message: &Value) -> String {
    let text: &str = message["message"].as_str().unwrap_or_default();
    match (message["location"]["filename"].as_str(), message["location"]["firstLine"].as_u64()) {
        (Some(file), Some(line)) if super::leading_place(text).is_none() => format!("{file}:{line}: {text}"),
        _ => text.to_owned(),
    }
}
