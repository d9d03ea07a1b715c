//! Processes and Ctrl-C on Windows. The "signal" that ends a process is its status code.
//!
//! At a time limit MiniZinc sends Ctrl-C to every process on its console, so each MiniZinc gets a hidden console of its
//! own. It is interrupted as its IDE does it, through the named pipe on which it listens.

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use win32job::{ExtendedLimitInfo, Job};

/// `STATUS_CONTROL_C_EXIT`.
pub const INTERRUPT: i32 = 0xC000_013A_u32.cast_signed();
/// The two bits of a status code that mark an error.
const SEVERITY_ERROR: u32 = 0xC000_0000;
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// The child that shares this program's interrupts.
static COMPANION: OnceLock<Family> = OnceLock::new();

/// A child, and all that it starts.
#[derive(Clone, Debug)]
pub struct Family {
    id: u32,
    /// Closing it ends every member. The system does that too if this program is killed.
    job: Arc<Mutex<Option<Job>>>,
}

impl Family {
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

    /// Asks the members to print what they have and end. Windows cannot ask one of them alone.
    pub fn interrupt(&self, _member: u32, _signal: i32) {
        // Opening and closing the pipe is the message. A MiniZinc that does not listen yet has nothing to print.
        if File::options().write(true).open(format!(r"\\.\pipe\minizinc-{}", self.id)).is_err() {
            self.kill();
        }
    }

    /// Ends every member. Windows has no gentler way.
    pub fn dismiss(&self) {
        self.kill();
    }

    pub fn kill(&self) {
        self.job.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// Calls `end` on another thread at Ctrl-C or Ctrl-Break. Nothing suspends a program here.
pub fn watch_signals(end: fn(i32), _families: fn() -> Vec<Family>) {
    let _ = ctrlc::set_handler(move || end(INTERRUPT));
}

/// From now on an interrupt only sets the flag.
pub fn survive_interrupts() -> io::Result<Arc<AtomicBool>> {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    let flag = is_interrupted.clone();
    let handler = move || {
        if !flag.swap(true, Ordering::SeqCst) {
            COMPANION.get().inspect(|family| family.interrupt(family.id, INTERRUPT));
        }
    };
    ctrlc::set_handler(handler).map_err(io::Error::other)?;
    Ok(is_interrupted)
}

/// Starts the one MiniZinc that is interrupted whenever this program is, after [`survive_interrupts`].
pub fn start_sharing_interrupts(command: &mut Command) -> io::Result<Child> {
    let (child, family) = Family::start(command)?;
    COMPANION.set(family).map_err(|_| io::Error::other("another process shares the interrupts"))?;
    Ok(child)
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
