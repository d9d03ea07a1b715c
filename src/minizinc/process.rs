//! Runs one process, or two in a pipe, and hands on their output in whole lines as it comes.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use crate::system::{self, Family};

use super::cleanup::{self, GRACE, check_signals};
use super::{Error, Result};

const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Out,
    Err,
}

/// Where the output of a run goes.
pub trait Sink {
    /// Takes one or more whole lines; the last of a stream may lack its line end.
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

/// A child. Dropping it ends all that it has started too.
struct Process {
    child: Child,
    family: Family,
    /// The id of the process that is asked to stop.
    told: Option<u32>,
    ending: Option<Ending>,
}

impl Process {
    fn start(command: &mut Command, is_told_of_signals: bool) -> Result<Self> {
        let mut live = cleanup::postpone_signals();
        check_signals()?;
        let started = Family::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()));
        let (child, family) = started.map_err(Error::cannot(format!("run {}", command.get_program().display())))?;
        let told = is_told_of_signals.then_some(child.id());
        live.set_family(&family, told);
        Ok(Self { child, family, told, ending: None })
    }

    /// Whether it has ended. What it left running is then ended too, because that would hold its pipes open.
    fn has_ended(&mut self) -> bool {
        if self.ending.is_none() {
            self.ending = self.child.try_wait().map_or(Some(Ending::Failed), |status| status.map(Ending::from));
            if self.ending.is_some() {
                self.family.kill();
            }
        }
        self.ending.is_some()
    }

    fn send_output(&mut self, sender: &SyncSender<(Stream, Vec<u8>)>) {
        send_lines(self.child.stdout.take(), Stream::Out, sender.clone());
        send_lines(self.child.stderr.take(), Stream::Err, sender.clone());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.has_ended() {
            self.family.dismiss();
            let start = Instant::now();
            while !self.has_ended() && start.elapsed() < GRACE {
                std::thread::sleep(POLL / 4);
            }
        }
        if !self.has_ended() {
            self.family.kill();
            let _ = self.child.wait();
        }
        cleanup::postpone_signals().remove_family(&self.family);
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
    Running::start(command, true)?.finish(deadline, sink)
}

/// A process whose output is being read, and perhaps a source that feeds it.
pub struct Running {
    processes: Vec<Process>,
    sender: Option<SyncSender<(Stream, Vec<u8>)>>,
    receiver: Receiver<(Stream, Vec<u8>)>,
}

impl Running {
    /// One that will be fed is not told of signals, so that it can print the last output of its source.
    pub fn start(command: &mut Command, is_told_of_signals: bool) -> Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(16);
        let mut process = Process::start(command, is_told_of_signals)?;
        process.send_output(&sender);
        Ok(Self { processes: vec![process], sender: Some(sender), receiver })
    }

    /// Starts `source`, and writes each line of its output, as `convert` leaves it, to `pipe`.
    pub fn feed(
        &mut self,
        source: &mut Command,
        mut convert: impl FnMut(&mut Vec<u8>) + Send + 'static,
        mut pipe: impl Write + Send + 'static,
    ) -> Result<()> {
        let mut source = Process::start(source, true)?;
        if let Some(mut reader) = source.child.stdout.take().map(BufReader::new) {
            std::thread::spawn(move || {
                let mut line: Vec<u8> = Vec::new();
                while reader.read_until(b'\n', &mut line).is_ok_and(|count| count > 0) {
                    convert(&mut line);
                    if pipe.write_all(&line).is_err() {
                        break;
                    }
                    line.clear();
                }
            });
        }
        self.sender.iter().for_each(|sender| source.send_output(sender));
        self.processes.push(source);
        Ok(())
    }

    /// From now on signals and the deadline stop MiniZinc's solver, which has this process id, and not MiniZinc.
    /// That then prints the solver's last answers, and ends.
    pub fn stop_only_solver(&mut self, id: u32) {
        let process = &mut self.processes[0];
        process.told = Some(id);
        cleanup::postpone_signals().set_family(&process.family, process.told);
    }

    /// Hands on output until `holds`. If the process ends or the deadline passes first, it gives that ending.
    pub fn wait_until(
        &mut self,
        holds: impl Fn() -> bool,
        deadline: Option<Instant>,
        sink: &mut dyn Sink,
    ) -> Result<Option<Ending>> {
        while !holds() {
            check_signals()?;
            if self.processes[0].has_ended() {
                return self.finish(None, sink).map(Some);
            }
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(Some(Ending::TimedOut));
            }
            self.hand_on(POLL / 10, sink)?;
        }
        Ok(None)
    }

    /// Whether more output may come.
    fn hand_on(&self, patience: Duration, sink: &mut dyn Sink) -> Result<bool> {
        match self.receiver.recv_timeout(patience) {
            Ok((stream, lines)) => sink.lines(stream, &lines).map_err(Error::cannot("write the output"))?,
            Err(RecvTimeoutError::Timeout) if sink.is_closed() => return Err(Error::ClosedPipe),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(false),
        }
        Ok(true)
    }

    /// Hands on output until the processes end. The first of them that fails gives the ending.
    /// At the deadline the search is interrupted, and has a moment to print its best solution.
    pub fn finish(&mut self, deadline: Option<Instant>, sink: &mut dyn Sink) -> Result<Ending> {
        self.sender = None;
        let mut interrupted: Option<Instant> = None;
        while interrupted.is_none_or(|since| since.elapsed() < GRACE) {
            let running: usize = self.processes.iter_mut().map(|process| usize::from(!process.has_ended())).sum();
            match self.hand_on(POLL, sink)? {
                false if running == 0 => break,
                false => std::thread::sleep(Duration::from_millis(1)),
                true => {}
            }
            if running > 0 && interrupted.is_none() && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                interrupted = Some(Instant::now());
                let search: Option<&Process> = self.processes.last().filter(|process| process.ending.is_none());
                if let Some(Process { family, told: Some(member), .. }) = search {
                    family.interrupt(*member, system::INTERRUPT);
                }
            }
            // With no printer, the search is of no use.
            if let [Process { ending: Some(ending @ (Ending::Failed | Ending::Crashed(_))), .. }, source] =
                &mut *self.processes
                && !source.has_ended()
            {
                source.family.kill();
                source.ending = Some(*ending);
                let _ = source.child.wait();
            }
        }
        check_signals()?;
        let mut endings = interrupted
            .map(|_| Ending::TimedOut)
            .into_iter()
            .chain(self.processes.iter().filter_map(|process| process.ending));
        Ok(endings.find(|ending| *ending != Ending::Done).unwrap_or(Ending::Done))
    }
}
