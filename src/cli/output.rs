//! Where a command's results and messages go.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};

use crate::language::diagnostic::{Diagnostic, Severity};
use crate::language::source::Sources;
use crate::minizinc::system;
use crate::minizinc::{Arguments, Error, Sink, Stream};
use crate::rewrite::{Message, Origin, Rewrite};
use crate::run;

use super::failure::{Failure, Outcome};
use super::replace;

static JSON_STREAM: AtomicBool = AtomicBool::new(false);
static HIDES_WARNINGS: AtomicBool = AtomicBool::new(false);

/// With `--json-stream`, errors and warnings from now on go to standard output, as MiniZinc's do.
/// With `--disable-warnings`, warnings go nowhere.
pub fn choose_form(arguments: &Arguments) {
    JSON_STREAM.store(arguments.has("--json-stream"), Ordering::Relaxed);
    HIDES_WARNINGS.store(arguments.has("--disable-warnings"), Ordering::Relaxed);
}

pub fn is_json_stream() -> bool {
    JSON_STREAM.load(Ordering::Relaxed)
}

/// Whether messages are coloured: on a terminal, unless `NO_COLOR` is set.
pub fn colour() -> bool {
    !is_json_stream() && anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never
}

/// Prints a line on standard error. If that is closed, there is nowhere to say so.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

/// Prints a message that has no place in a model.
pub fn report(diagnostic: &Diagnostic) {
    show(diagnostic.severity, &diagnostic.render(&Sources::default(), colour()), None);
}

/// Prints a message about a model.
pub fn report_message(message: &Message<'_>) {
    show(message.severity(), &message.render(colour()), message.origin());
}

fn show(severity: Severity, text: &str, origin: Option<Origin<'_>>) {
    if severity == Severity::Warning && HIDES_WARNINGS.load(Ordering::Relaxed) {
        return;
    }
    if !is_json_stream() {
        // A blank line sets a message with source lines apart from the next.
        let _ = writeln!(io::stderr(), "{}{}", text.trim_end(), if origin.is_some() { "\n" } else { "" });
        return;
    }
    let kind: &str = if severity == Severity::Error { "error" } else { "warning" };
    let place = |Origin { file, line, column }: Origin<'_>| {
        let file = run::absolute_name(file);
        let place =
            json!({"filename": file, "firstLine": line, "firstColumn": column, "lastLine": line, "lastColumn": column});
        format!("\"location\": {place}, ")
    };
    let message = Value::from(text.strip_prefix(&format!("{kind}: ")).unwrap_or(text).trim_end());
    let place: String = origin.map(place).unwrap_or_default();
    let _ = print(format!("{{\"type\": \"{kind}\", \"what\": \"semtype {kind}\", {place}\"message\": {message}}}\n"));
}

/// Writes to standard output and flushes it.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    write_to(None, text.as_ref())
}

/// Writes to the file of an `-o` flag, or to standard output if there is none or it is `-`.
pub fn write_to(file: Option<&Path>, mut content: impl Read) -> Outcome {
    if let Some(file) = file.filter(|file| *file != Path::new("-")) {
        return write_file(file, content);
    }
    let mut stdout = io::stdout().lock();
    Ok(io::copy(&mut content, &mut stdout)
        .and_then(|_| stdout.flush())
        .map_err(Error::cannot("write to standard output"))?)
}

/// Replaces the file at `path` in one step, keeping its permissions and any link that leads to it.
pub fn write_file(path: &Path, content: impl Read) -> Outcome {
    Ok(replace::one(path, content).map_err(Error::cannot(format!("write {}", path.display())))?)
}

/// Refuses to write over a file that the command reads.
pub fn refuse_to_overwrite(output: &Path, input: &Path) -> Outcome {
    match (fs::canonicalize(output), fs::canonicalize(input)) {
        (Ok(written), Ok(read)) if written == read && read.is_file() => {
            Err(Failure::usage(format!("the output would overwrite {}", input.display()), "give it another file name"))
        }
        _ => Ok(()),
    }
}

/// Refuses to write over the model or a file that it includes.
pub fn refuse_to_overwrite_sources(output: &Path, rewrite: &Rewrite) -> Outcome {
    rewrite.files().try_for_each(|file| refuse_to_overwrite(output, file))
}

/// Shows a run's output as it comes.
#[derive(Debug, Default)]
pub struct Terminal {
    /// Whether standard output is kept for something else, so that all goes to standard error.
    pub spares_stdout: bool,
}

impl Sink for Terminal {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        if stream == Stream::Err || self.spares_stdout {
            for line in lines.split_inclusive(|byte| *byte == b'\n') {
                let text = String::from_utf8_lossy(line);
                // A rewritten model traces the warnings that need data.
                let traced = text.strip_prefix("warning: ").and_then(run::leading_place);
                match traced.filter(|_| is_json_stream() && !self.spares_stdout) {
                    _ if traced.is_some() && HIDES_WARNINGS.load(Ordering::Relaxed) => {}
                    None => drop(io::stderr().write_all(line)),
                    origin => show(Severity::Warning, &text, origin),
                }
            }
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        stdout.write_all(lines).and_then(|()| stdout.flush())
    }

    fn is_closed(&self) -> bool {
        system::is_stdout_closed()
    }
}
