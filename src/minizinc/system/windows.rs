//! Processes and Ctrl-C on Windows. The "signal" that ends a process is its status code.
//!
//! At a time limit MiniZinc sends Ctrl-C to every process on its console, so each MiniZinc gets a hidden console of its
//! own. It is interrupted as its IDE does it, through the named pipe on which it listens.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Mutex, PoisonError};

use win32job::{ExtendedLimitInfo, Job};

/// `STATUS_CONTROL_C_EXIT`.
pub const INTERRUPT: i32 = 0xC000_013A_u32.cast_signed();
/// The two bits of a status code that mark an error.
const SEVERITY_ERROR: u32 = 0xC000_0000;
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// A child, and all that it starts.
#[derive(Clone, Debug)]
pub struct ProcessGroup {
    id: u32,
    /// Closing it ends every member. The system does that too if this program is killed.
    job: Arc<Mutex<Option<Job>>>,
}

impl ProcessGroup {
    pub fn start(command: &mut Command) -> io::Result<(Child, Self)> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        let mut child = command.creation_flags(CREATE_NO_WINDOW).spawn()?;
        // A child that has ended already cannot join, and need not.
        if let Err(error) = job.assign_process(child.as_raw_handle() as isize)
            && child.try_wait()?.is_none()
        {
            child.kill()?;
            return Err(error.into());
        }
        let id = child.id();
        Ok((child, Self { id, job: Arc::new(Mutex::new(Some(job))) }))
    }

    /// The child's process id.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// Asks the members to print what they have and end.
    pub fn interrupt(&self, _signal: i32) {
        // Opening and closing the pipe is the message. A MiniZinc that does not listen yet has nothing to print.
        if File::options().write(true).open(format!(r"\\.\pipe\minizinc-{}", self.id)).is_err() {
            self.kill();
        }
    }

    pub fn kill(&self) {
        self.job.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// Calls `end` on another thread at Ctrl-C or Ctrl-Break. Nothing suspends a program here.
pub fn watch_signals(end: fn(i32), _groups: fn() -> Vec<ProcessGroup>) {
    let _ = ctrlc::set_handler(move || end(INTERRUPT));
}

/// Ends the program as Ctrl-C would have, so that a calling shell stops too.
pub fn end_by(signal: i32) -> ! {
    std::process::exit(signal)
}

/// What ended a process that did not end by itself.
pub fn fatal_signal(status: ExitStatus) -> Option<i32> {
    // The status -1 has the bits too, and is a program's own.
    status.code().filter(|code| *code != -1 && code.cast_unsigned() & SEVERITY_ERROR == SEVERITY_ERROR)
}

pub fn signal_name(signal: i32) -> String {
    format!("status {:#010X}", signal.cast_unsigned())
}

/// Windows tells that the reader of standard output has gone only at the next write.
pub fn is_stdout_closed() -> bool {
    false
}

/// A way to a program that another one starts: a loopback port. Its reader must know a secret from a private folder.
pub struct Pipe(TcpListener, String);

impl Pipe {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let listener = TcpListener::bind(("127.0.0.1", 0))?;
        let secret = format!("{:016x}", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ()));
        fs::write(folder.join("pipe"), format!("{} {secret}", listener.local_addr()?))?;
        listener.set_nonblocking(true).map(|()| Self(listener, secret))
    }

    /// The end to write to, once the reader is there.
    pub fn accept(&self) -> Option<TcpStream> {
        let (mut stream, mut said) = (self.0.accept().ok()?.0, [0; 16]);
        stream.set_nonblocking(false).and(stream.set_nodelay(true)).ok()?;
        stream.set_read_timeout(Some(std::time::Duration::from_secs(5))).and(stream.read_exact(&mut said)).ok()?;
        (said == self.1.as_bytes()).then_some(stream)
    }

    pub fn read(folder: &Path) -> io::Result<TcpStream> {
        let text = fs::read_to_string(folder.join("pipe"))?;
        let (address, secret) = text.split_once(' ').ok_or(io::ErrorKind::InvalidData)?;
        let mut stream = TcpStream::connect(address)?;
        stream.write_all(secret.as_bytes()).map(|()| stream)
    }
}

/// Windows cannot make another process wait for a file.
pub fn hold(_path: &Path) -> Option<File> {
    None
}
