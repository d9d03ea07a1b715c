//! One rewritten model with its data, solver and flags, laid out in a temporary folder and run by MiniZinc.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::instance::{Pass, Passes, Relaxation};
use crate::minizinc::system;
use crate::minizinc::{
    self, Arguments, Captured, Ending, Error, Minizinc, Result, Role, Scratch, Sink, Solver, Stream,
};
use crate::rewrite::Rewrite;
use crate::rewrite::options::Options;

use super::places::Places;
use super::{Answer, inputs, seed};

#[derive(Debug)]
pub struct Job<'a> {
    /// What the FlatZinc goes through.
    pub passes: Passes,
    /// When to stop the run by force, whatever the solver makes of `--time-limit`.
    pub deadline: Option<Instant>,
    /// Once it is set, the run is no longer wanted.
    pub stop: Option<&'a AtomicBool>,
    /// In a race: whether the solver is asked for its bounds, and whether it runs just as MiniZinc would run it.
    pub tells_bounds: bool,
    pub is_baseline: bool,
    pub(super) arguments: Arguments,
    /// `None` where the choice is left to MiniZinc.
    pub(super) solver: Option<Solver>,
    solver_name: Option<String>,
    pub(super) minizinc: &'a Minizinc,
    /// A folder to search before those of `-I`.
    blanks: Option<String>,
    places: Places<'a>,
    scratch: Scratch,
}

/// The solver that MiniZinc picks for this name and these arguments. `None` leaves the choice, or the complaint, to it.
pub fn chosen_solver(minizinc: &Minizinc, name: Option<&str>, arguments: &Arguments) -> Result<Option<Solver>> {
    match name {
        None if arguments.has("--fzn-cmd") => minizinc.solver(Some(Minizinc::GENERIC_SOLVER)).map(Some),
        None if arguments.has("--param-file") || arguments.has("--param-file-no-push") => Ok(None),
        None if arguments.with_role(Role::Question).is_some() => Ok(minizinc.solver(None).ok()),
        name => minizinc.solver(name).map(Some),
    }
}

/// The options for a model that this solver will get, so that includes are found as in its run.
/// A missing MiniZinc or solver is reported by that run, after the faults in the model.
pub fn options_for(
    options: Options,
    minizinc: Option<&Minizinc>,
    solver: Option<&str>,
    arguments: &Arguments,
) -> Options {
    let mut options = Options { run: Some(arguments.clone()), ..options };
    if let Some(minizinc) = minizinc
        && let Ok(Some(solver)) = chosen_solver(minizinc, solver, arguments)
    {
        let defaults = solver.default_flags();
        let searched = defaults.0.iter().filter(|flag| flag.name == "--search-dir");
        options.include_dirs.splice(0..0, searched.filter_map(|flag| flag.path()));
        options.libraries = minizinc.libraries(&solver, arguments).ok();
    }
    options
}

/// Of the MIP solvers, only CBC is known to gain time by the rows of probing. The others probe by themselves.
fn passes(solver: Option<&Solver>, arguments: &Arguments, rewrite: &Rewrite) -> Passes {
    let Some(solver) = solver else { return Passes::default() };
    let (is_mip, solves_lps) = (solver.is_mip(arguments), solver.solves_lps());
    let probing = (solver.is_cbc() || !solves_lps).then_some(Pass::Probe);
    let all = [Pass::Merge, Pass::Substitute].into_iter().chain(probing).chain(rewrite.passes.iter().copied());
    // No solver could read FlatZinc that is saved with its marks.
    let can_mark = !["--fzn", "--output-base", "--output-to-stdout"].iter().any(|flag| arguments.has(flag));
    let suits = |it: &Pass| it.is_for_cp() != is_mip && (can_mark || !it.reads_marks());
    let list = all.filter(|it| rewrite.identifies && suits(it)).collect();
    let (is_for_cbc, is_for_cp_sat) = (solver.is_cbc(), solver.short_name() == "cp-sat");
    let mut passes =
        Passes { list, is_for_cbc, is_for_cp_sat, solves_lps, wants_one: true, names_term: rewrite.names_term };
    if arguments.why_all_solutions().is_some() || arguments.lists_solutions() && !super::has_goal(rewrite) {
        passes.keep_solutions();
    }
    passes
}

impl<'a> Job<'a> {
    /// `rewrite` takes the place of the models among the `arguments`.
    pub fn new(
        minizinc: &'a Minizinc,
        name: Option<&str>,
        rewrite: &'a Rewrite,
        mut arguments: Arguments,
    ) -> Result<Self> {
        let solver = chosen_solver(minizinc, name, &arguments)?;
        let temporary = || Error::cannot(format!("write in {}", std::env::temp_dir().display()));
        let scratch = Scratch::new().map_err(temporary())?;
        // No library file has this name, so the model cannot hide one that it includes.
        let model = scratch.path().join("rewritten-model.mzn");
        fs::write(&model, rewrite.model_bytes()).map_err(temporary())?;

        // Files that MiniZinc names after the model belong beside the user's model.
        let first = arguments.files(Role::Model).find(|file| *file != Path::new("-")).unwrap_or(Path::new("mznout"));
        if !arguments.has("--output-base") && arguments.has("--compile") {
            arguments.add(["--output-base".to_owned(), first.with_extension("").display().to_string()]);
        }
        arguments.0.retain(|argument| argument.role != Role::Model);

        seed::add(rewrite.model().unwrap_or_default(), &mut arguments);
        inputs::mend_typed_data(&mut arguments);
        let copies = inputs::copy_unreadable(&mut arguments, scratch.path())?;
        let blanks = scratch.path().join("copied");
        // A checker reads its includes from the same folders, and needs their text.
        let has_blanks = arguments.with_role(Role::Checker).is_none()
            && inputs::blank_out_copied(rewrite, &arguments, &blanks).map_err(temporary())?;
        let blanks = has_blanks.then(|| blanks.display().to_string());
        let (folder, model) = (scratch.path().display().to_string(), model.display().to_string());
        let places = Places { rewrite, folder, model, copies };
        // `--compile` needs the solver's name, and MiniZinc 2.6 does not know `default`.
        let solver_name = name.filter(|name| *name != "default").or(solver.as_ref().map(|solver| solver.id.as_str()));
        let solver_name = solver_name.map(str::to_owned);
        Ok(Self {
            passes: passes(solver.as_ref(), &arguments, rewrite),
            deadline: None,
            stop: None,
            tells_bounds: false,
            is_baseline: false,
            arguments,
            solver,
            solver_name,
            minizinc,
            blanks,
            places,
            scratch,
        })
    }

    /// Whether the model is flattened with the linear library.
    pub fn is_mip(&self) -> bool {
        self.solver.as_ref().is_some_and(|solver| solver.is_mip(&self.arguments))
    }

    /// Whether the FlatZinc is linear, and the solver can find its LP bound.
    pub fn has_lp(&self) -> bool {
        self.is_mip() && self.solver.as_ref().is_some_and(Solver::solves_lps)
    }

    /// Solves the model. The sink gets what MiniZinc would print for it, with the user's file names.
    pub fn solve(&self, sink: &mut dyn Sink) -> Result<Ending> {
        let mut relay = self.relay(sink);
        let ending = match self.passes.list.is_empty() {
            true => self.solve_at_once(None, &mut relay)?,
            false => self.solve_in_stages(&mut relay)?,
        };
        // MiniZinc's exit status does not tell of the failure of a solver that prints for itself.
        let is_silent = !self.solver.as_ref().is_some_and(Solver::solves_flatzinc);
        let has_failed = ending == Ending::Failed || ending == Ending::Done && is_silent;
        Ok(if relay.saw_error && has_failed { Ending::Crashed(None) } else { ending })
    }

    /// One run of MiniZinc, without the pass. `limit` replaces `--time-limit`, where some of that time has passed.
    pub(super) fn solve_at_once(&self, limit: Option<Instant>, sink: &mut dyn Sink) -> Result<Ending> {
        let mut command = self.solver_command();
        if let Some(solver) = self.solver.as_ref().filter(|_| self.is_reformulated()) {
            command.args(self.precautions(solver)?);
        }
        command.args(self.model_words()).args(self.arguments.words(|_| true));
        command
            .args(limit.into_iter().flat_map(|limit| ["--time-limit".to_owned(), minizinc::milliseconds_until(limit)]));
        minizinc::run(&mut command, self.deadline, sink)
    }

    /// The optimum of a relaxation of the model, by the job's solver, if that is one for LPs.
    pub fn lp_bound(&self, relaxation: &Relaxation, deadline: Instant) -> Result<Option<f64>> {
        let Some(solver) = self.solver.as_ref().filter(|_| self.has_lp()) else { return Ok(None) };
        // With no integer, HiGHS 1.10 uses a parallel simplex that may never end.
        let text = format!("var 0..1: semtype_integer :: output_var;\n{}", relaxation.text);
        let (text, mut output) = (text.as_bytes(), Captured::default());
        let mut flags = solver.default_flags();
        flags.0.extend(self.plugin_flags().0);
        let mut command =
            self.solving(solver, &flags)?.command_for(text, &self.write("relaxed.fzn", text)?, true, None)?;
        minizinc::run(command.args(["--json-stream", "--statistics"]), Some(deadline), &mut self.relay(&mut output))?;
        let answer = Answer::read(&output);
        Ok(answer.statistic("objective").filter(|_| answer.status.as_deref() == Some("OPTIMAL_SOLUTION")))
    }

    pub(super) fn relay<'s>(&'s self, sink: &'s mut dyn Sink) -> Relay<'s> {
        let error = self.arguments.value("--error-msg").unwrap_or("=====ERROR=====");
        let is_description = self.arguments.asks_for_description();
        Relay { places: &self.places, sink, stop: self.stop, error, saw_error: false, is_description }
    }

    /// The words that give MiniZinc the model. They go before the user's.
    pub(super) fn model_words(&self) -> impl Iterator<Item = &str> {
        self.blanks.iter().flat_map(|folder| ["-I", folder]).chain([self.places.model.as_str()])
    }

    /// A further model file, for a run whose FlatZinc goes through the pass that reads it.
    pub(super) fn marks(&self) -> Result<Option<PathBuf>> {
        let marks = || self.write("marks.mzn", self.places.rewrite.own_sources().bytes_of(&self.places.rewrite.marks));
        self.passes.read_marks().then(marks).transpose()
    }

    pub(super) fn is_reformulated(&self) -> bool {
        self.places.rewrite.has_annotations()
    }

    pub(super) fn text(&self) -> &str {
        self.places.rewrite.model().unwrap_or_default()
    }

    pub(super) fn folder(&self) -> &Path {
        self.scratch.path()
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Writes a temporary file.
    pub(super) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<PathBuf> {
        fs::write(self.file(name), content).map_err(Error::cannot("write a temporary file"))?;
        Ok(self.file(name))
    }

    /// MiniZinc, with its own temporary files in the job's folder, so that they go even if it is killed.
    pub(super) fn command(&self) -> Command {
        let mut command = self.minizinc.command();
        system::set_temporary_folder(&mut command, self.scratch.path());
        command
    }

    pub(super) fn solver_command(&self) -> Command {
        let mut command = self.command();
        command.args(self.solver_name.iter().flat_map(|name| ["--solver", name]));
        command
    }
}

/// Puts the user's file names into the output, and looks out for the status that follows a solver's crash.
pub(super) struct Relay<'a> {
    places: &'a Places<'a>,
    sink: &'a mut dyn Sink,
    stop: Option<&'a AtomicBool>,
    error: &'a str,
    saw_error: bool,
    is_description: bool,
}

impl Sink for Relay<'_> {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        let is_error = |line: &[u8]| {
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            !line.is_empty() && line == self.error.as_bytes()
                || line.starts_with(br#"{"type": "status", "status": "ERROR""#)
        };
        self.saw_error |= stream == Stream::Out && lines.split(|byte| *byte == b'\n').any(is_error);
        let lines = self.places.translate(lines);
        self.sink.lines(stream, &if self.is_description { self.places.with_included(lines) } else { lines })
    }

    fn is_closed(&self) -> bool {
        self.sink.is_closed() || self.stop.is_some_and(|it| it.load(Ordering::SeqCst))
    }
}
