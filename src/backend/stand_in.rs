//! This program as a FlatZinc solver, which MiniZinc starts in a run with the pass. It applies the pass, starts the
//! solving stage, and repeats that stage's answers. It tells the run how it fared by files in the temporary folder.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::Stdio;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use crate::minizinc::{Ending, Error, Result, Sink, Stream};
use crate::system;

use super::flatten;
use super::solving::Solving;

/// The first argument by which MiniZinc calls the stand-in.
pub const STAND_IN_COMMAND: &str = "stand-in";

/// Exists once flattening is over, and holds a line with the stand-in's process id.
pub(super) const STARTED: &str = "started";
/// Exists if the solving stage failed before its first answer, and holds its message.
pub(super) const REFUSED: &str = "refused";
/// Exists if a signal ended the solving stage, and holds its number.
pub(super) const CRASHED: &str = "crashed";

/// How long a message is held back, in case it is the reason for a refusal.
const PATIENCE: Duration = Duration::from_millis(300);

/// `orders` is a file that holds a [`Solving`]. The answers go to `sink`.
pub fn stand_in(orders: &Path, file: &Path, sink: &mut dyn Sink) -> Result<Ending> {
    let solving = fs::read(orders).and_then(|orders| Ok(serde_json::from_slice::<Solving>(&orders)?));
    let solving = solving.map_err(Error::cannot(format!("read {}", orders.display())))?;
    let tell = |name: &str, text: &str| {
        fs::write(solving.folder.join(name), text).map_err(Error::cannot("write a temporary file"))
    };
    // The solving stage is interrupted too, and may still print its best solution.
    let is_interrupted = system::survive_interrupts().map_err(Error::cannot("catch a signal"))?;
    tell(STARTED, &format!("{}\n", std::process::id()))?;
    let mut command = {
        let flatzinc = flatten::read(file)?;
        let is_changed = flatten::apply_pass(&flatzinc, file, solving.probing, sink)?;
        solving.command(&flatzinc, file, is_changed)?
    };
    let child = system::start_sharing_interrupts(command.stdout(Stdio::piped()).stderr(Stdio::piped()));
    let mut child = child.map_err(Error::cannot("run MiniZinc"))?;
    if is_interrupted.load(Ordering::SeqCst) {
        let _ = child.kill();
    }
    let (sender, receiver) = mpsc::sync_channel(1024);
    send_lines(child.stdout.take(), Stream::Out, sender.clone());
    send_lines(child.stderr.take(), Stream::Err, sender);
    let mut answers = Answers { is_json: solving.is_json, ..Answers::default() };
    let repeated = answers.repeat(&receiver, sink).inspect_err(|_| drop(child.kill()));
    let ending = Ending::from(child.wait().map_err(Error::cannot("wait for MiniZinc"))?);
    repeated.map_err(Error::cannot("write the output"))?;
    // A search that was asked to stop has not failed.
    let ending = if is_interrupted.load(Ordering::SeqCst) { Ending::Done } else { ending };
    match ending {
        Ending::Failed if !answers.has_answered => return tell(REFUSED, &answers.complaint).map(|()| ending),
        Ending::Crashed(Some(signal)) => tell(CRASHED, &signal.to_string())?,
        _ => {}
    }
    let last = answers.undecided.take().filter(|_| ending != Ending::Failed).unwrap_or_default();
    answers.release(sink).and_then(|()| sink.lines(Stream::Out, &last)).map_err(Error::cannot("write the output"))?;
    Ok(ending)
}

fn send_lines(pipe: Option<impl Read + Send + 'static>, stream: Stream, sender: SyncSender<(Stream, Vec<u8>)>) {
    let Some(pipe) = pipe else { return };
    std::thread::spawn(move || {
        BufReader::new(pipe).split(b'\n').map_while(io::Result::ok).try_for_each(|line| sender.send((stream, line)))
    });
}

/// The solving stage's output, on its way to the MiniZinc that prints.
#[derive(Debug, Default)]
struct Answers {
    is_json: bool,
    /// Whether there was a solution, or a status that decides something.
    has_answered: bool,
    /// The output from the status `UNKNOWN` on, which MiniZinc also prints on its way to an error.
    undecided: Option<Vec<u8>>,
    is_in_count: bool,
    /// The first line that speaks of an error.
    complaint: String,
    /// Messages that are held back, and since when.
    held: Vec<u8>,
    since: Option<Instant>,
}

impl Answers {
    fn repeat(&mut self, lines: &Receiver<(Stream, Vec<u8>)>, sink: &mut dyn Sink) -> io::Result<()> {
        loop {
            match lines.recv_timeout(PATIENCE / 4) {
                Ok((stream, line)) => self.take(stream, line.strip_suffix(b"\r").unwrap_or(&line), sink)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            if self.since.is_some_and(|since| self.has_answered || since.elapsed() > PATIENCE) {
                self.release(sink)?;
            }
        }
    }

    fn release(&mut self, sink: &mut dyn Sink) -> io::Result<()> {
        self.since = None;
        sink.lines(Stream::Err, &std::mem::take(&mut self.held))
    }

    fn take(&mut self, stream: Stream, line: &[u8], sink: &mut dyn Sink) -> io::Result<()> {
        let text = String::from_utf8_lossy(line);
        let text = text.trim_end();
        let is_answer = text == "----------" || text.starts_with("=====") && text.ends_with("=====");
        let is_assignment = text.ends_with(';') && text.contains(" = ");
        if stream == Stream::Out && (is_answer || is_assignment || text.starts_with('%')) {
            if text == "=====UNKNOWN=====" {
                self.undecided.get_or_insert_default();
            }
            self.has_answered |= is_answer && self.undecided.is_none();
            return match (self.is_wanted(text), &mut self.undecided) {
                (false, _) => Ok(()),
                (true, Some(held)) => held.write_all(&[line, b"\n"].concat()),
                (true, None) => sink.lines(stream, &[line, b"\n"].concat()),
            };
        }
        // The first stage has warned of the same library files. A solver's log would not parse as a solution.
        if !(text.is_empty() || text.starts_with("Warning: ") && text.contains("included f")) {
            if self.complaint.is_empty() && text.to_lowercase().contains("error") {
                self.complaint = text.to_owned();
            }
            writeln!(self.held, "{text}")?;
            self.since.get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    /// The MiniZinc that prints also counts the solutions and takes the time, and JSON has no infinite number.
    fn is_wanted(&mut self, line: &str) -> bool {
        if self.is_in_count || line.starts_with("%%%mzn-stat: nSolutions=") {
            self.is_in_count = line != "%%%mzn-stat-end";
            return false;
        }
        let value = line.strip_prefix("%%%mzn-stat: ").and_then(|figure| figure.split_once('=')?.1.parse::<f64>().ok());
        !(line.starts_with("% time elapsed: ") || self.is_json && value.is_some_and(|value| !value.is_finite()))
    }
}
