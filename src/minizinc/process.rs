//! Runs one process, and hands on its output in whole lines as it comes.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use crate::minizinc::system::{self, ProcessGroup};

use super::cleanup::{self, GRACE, check_signals};
use super::{Error, Result};

const POLL: Duration = Duration::from_millis(8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Out,
    Err,
}

/// Where the output of a run goes.
pub trait Sink {
    /// Takes one or more whole lines; the last of a stream may lack its line end. It gets none while the run is silent.
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()>;

    /// Whether the reader has gone, so that the run can stop.
    fn is_closed(&self) -> bool {
        false
    }
}

/// Keeps all the output of a run, with `\n` for each line end.
#[derive(Debug, Default)]
pub struct Captured {
    pub stdout: String,
    pub stderr: String,
}

impl Sink for Captured {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        let text: &mut String = if stream == Stream::Out { &mut self.stdout } else { &mut self.stderr };
        text.push_str(&String::from_utf8_lossy(lines).replace("\r\n", "\n"));
        Ok(())
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With status 0. The output says what was found.
    Done,
    /// MiniZinc refused the model or the call, and has said why.
    Failed,
    /// MiniZinc or the solver crashed; with the signal, if that is known.
    Crashed(Option<i32>),
    /// It was stopped at the deadline.
    TimedOut,
}

impl From<ExitStatus> for Ending {
    fn from(status: ExitStatus) -> Self {
        match system::fatal_signal(status) {
            None if status.success() => Self::Done,
            None => Self::Failed,
            signal => Self::Crashed(signal),
        }
    }
}

fn send_lines(pipe: Option<impl Read + Send + 'static>, stream: Stream, sender: SyncSender<(Stream, Vec<u8>)>) {
    let Some(pipe) = pipe else { return };
    std::thread::spawn(move || {
        let mut reader = BufReader::with_capacity(1 << 16, pipe);
        let mut lines: Vec<u8> = Vec::new();
        while reader.read_until(b'\n', &mut lines).is_ok_and(|count| count > 0) {
            if !reader.buffer().contains(&b'\n') && sender.send((stream, std::mem::take(&mut lines))).is_err() {
                break;
            }
        }
    });
}

/// Runs a command to its end or to the deadline.
pub fn run(command: &mut Command, deadline: Option<Instant>, sink: &mut dyn Sink) -> Result<Ending> {
    Running::start(command)?.finish(deadline, sink)
}

/// The value of a time limit that ends then.
pub fn milliseconds_until(limit: Instant) -> String {
    limit.saturating_duration_since(Instant::now()).as_millis().max(1).to_string()
}

/// A child whose output is being read. Dropping it ends all that it has started too.
pub struct Running {
    child: Child,
    group: ProcessGroup,
    ending: Option<Ending>,
    output: Receiver<(Stream, Vec<u8>)>,
}

impl Running {
    pub fn start(command: &mut Command) -> Result<Self> {
        let mut live = cleanup::postpone_signals();
        check_signals()?;
        let started = ProcessGroup::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()));
        let (mut child, group) = started.map_err(Error::cannot(format!("run {}", command.get_program().display())))?;
        live.set_group(&group, true);
        let (sender, output) = mpsc::sync_channel(16);
        send_lines(child.stdout.take(), Stream::Out, sender.clone());
        send_lines(child.stderr.take(), Stream::Err, sender);
        Ok(Self { child, group, ending: None, output })
    }

    /// From now on a signal does not stop it, so that it can print the last answers of its solver.
    pub fn keep_from_signals(&self) {
        cleanup::postpone_signals().set_group(&self.group, false);
    }

    /// Whether it has ended. What it left running is then ended too, because that would hold its pipes open.
    fn has_ended(&mut self) -> bool {
        if self.ending.is_none() {
            self.ending = self.child.try_wait().map_or(Some(Ending::Failed), |status| status.map(Ending::from));
            if self.ending.is_some() {
                self.group.kill();
            }
        }
        self.ending.is_some()
    }

    /// Hands on output until `find` has something. If the process ends or the deadline passes first, it gives that ending.
    pub fn wait_for<T>(
        &mut self,
        mut find: impl FnMut() -> Option<T>,
        deadline: Option<Instant>,
        sink: &mut dyn Sink,
    ) -> Result<std::result::Result<T, Ending>> {
        loop {
            check_signals()?;
            match find() {
                Some(found) => return Ok(Ok(found)),
                None if self.has_ended() => return self.finish(None, sink).map(Err),
                None if deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
                    return Ok(Err(Ending::TimedOut));
                }
                None => self.hand_on(POLL / 8, sink)?,
            };
        }
    }

    /// Whether more output may come.
    fn hand_on(&self, patience: Duration, sink: &mut dyn Sink) -> Result<bool> {
        let (stream, lines) = match self.output.recv_timeout(patience) {
            _ if sink.is_closed() => return Err(Error::ClosedPipe),
            Ok(output) => output,
            Err(RecvTimeoutError::Timeout) => (Stream::Out, Vec::new()),
            Err(RecvTimeoutError::Disconnected) => {
                std::thread::sleep(patience / 16);
                return Ok(false);
            }
        };
        sink.lines(stream, &lines).map(|()| true).map_err(Error::cannot("write the output"))
    }

    /// Hands on output until the end. At the deadline the search is interrupted, and has a moment to print its best solution.
    pub fn finish(&mut self, deadline: Option<Instant>, sink: &mut dyn Sink) -> Result<Ending> {
        let mut interrupted: Option<Instant> = None;
        while interrupted.is_none_or(|since| since.elapsed() < GRACE) {
            let has_ended = self.has_ended();
            if !self.hand_on(POLL, sink)? && has_ended {
                break;
            }
            if !has_ended && interrupted.is_none() && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                interrupted = Some(Instant::now());
                self.group.interrupt(system::INTERRUPT);
            }
        }
        check_signals()?;
        Ok(self.ending.filter(|_| interrupted.is_none()).unwrap_or(Ending::TimedOut))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Its temporary files are in a folder that is removed as a whole.
        if !self.has_ended() {
            self.group.kill();
            let _ = self.child.wait();
        }
        cleanup::postpone_signals().remove_group(&self.group);
    }
}
