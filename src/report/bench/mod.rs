//! Runs models on backends with and without identification, keeps the results, and compares them.
//!
//! `suite` says what to run, `sweep` shares out the runs, `measure` makes one, and `store` keeps its `record`.
//! `summary` turns records into medians and ratios, which `text`, `spreadsheet` and `page` lay out.

mod agreement;
mod measure;
mod page;
mod plots;
mod ratio;
mod record;
mod spreadsheet;
mod store;
mod suite;
mod summary;
mod sweep;
mod tables;
mod text;

pub use page::{image, page};
pub use record::{Record, Variant};
pub use spreadsheet::spreadsheet;
pub use store::{Store, read_results};
pub use suite::{Problem, problems_of_files, read_suite};
pub use summary::Summary;
pub use sweep::{Model, Progress, Settings, Shard, Sweep};
pub use text::{printable, progress_line, text};
