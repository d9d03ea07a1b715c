//! Processes and signals on Linux and macOS.
//!
//! MiniZinc puts a solver in a process group of its own, so each MiniZinc gets a session, which holds both.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};

use libc::{SIGCONT, SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP, pid_t};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::inspection;

/// The signal of Ctrl-C.
pub const INTERRUPT: i32 = SIGINT;

/// A child, and all that it starts.
#[derive(Clone, Debug)]
pub struct ProcessGroup {
    session: pid_t,
}

impl ProcessGroup {
    pub fn start(command: &mut Command) -> io::Result<(Child, Self)> {
        // SAFETY: the closure makes only system calls, which are safe between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, SIGTERM);
                Ok(())
            });
        }
        let child = command.spawn()?;
        let session = child.id() as pid_t;
        Ok((child, Self { session }))
    }

    /// The child's process id.
    pub fn id(&self) -> u32 {
        self.session as u32
    }

    /// Asks the child to print what it has and end, because `signal` has reached this program.
    pub fn interrupt(&self, signal: i32) {
        signal_group(self.session, if signal == SIGINT { SIGINT } else { SIGTERM });
    }

    pub fn kill(&self) {
        self.signal(SIGKILL);
    }

    fn signal(&self, signal: i32) {
        signal_group(self.session, signal);
        for process in inspection::process_ids() {
            // SAFETY: both calls take integers and touch no memory.
            unsafe {
                if libc::getsid(process as pid_t) == self.session {
                    libc::kill(process as pid_t, signal);
                }
            }
        }
    }
}

fn signal_group(leader: pid_t, signal: i32) {
    // SAFETY: the call takes two integers and touches no memory.
    unsafe { libc::killpg(leader, signal) };
}

/// Calls `end` on another thread when a signal asks the program to end. Ctrl-Z suspends the `groups` with it.
pub fn watch_signals(end: fn(i32), groups: fn() -> Vec<ProcessGroup>) {
    let hang_up = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM, SIGQUIT, SIGTSTP].into_iter().chain(hang_up)) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            if signal == SIGTSTP {
                let groups = groups();
                groups.iter().for_each(|group| group.signal(SIGSTOP));
                let _ = emulate_default_handler(SIGTSTP);
                groups.iter().for_each(|group| group.signal(SIGCONT));
            } else {
                end(signal);
            }
        }
    });
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends the program as `signal` would have, so that a calling shell stops too.
pub fn end_by(signal: i32) -> ! {
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

/// What ended a process that did not end by itself.
pub fn fatal_signal(status: ExitStatus) -> Option<i32> {
    // A launcher script reports its program's signal by its status.
    status.signal().or(status.code().filter(|code| (129..=159).contains(code)).map(|code| code - 128))
}

pub fn signal_name(signal: i32) -> String {
    signal_hook::low_level::signal_name(signal).map_or(format!("signal {signal}"), Into::into)
}

/// Whether the reader of standard output has gone.
pub fn is_stdout_closed() -> bool {
    let mut stdout = libc::pollfd { fd: libc::STDOUT_FILENO, events: 0, revents: 0 };
    // SAFETY: the pointer is to the one `pollfd` that the count says.
    unsafe { libc::poll(&mut stdout, 1, 0) == 1 && stdout.revents & (libc::POLLERR | libc::POLLHUP) != 0 }
}

/// A way to a program that another one starts. It lies in a private folder.
pub struct Pipe(PathBuf);

impl Pipe {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let path = folder.join("pipe");
        let name = std::ffi::CString::new(path.as_os_str().as_bytes())?;
        // SAFETY: the name ends in a zero.
        if unsafe { libc::mkfifo(name.as_ptr(), 0o600) } == 0 {
            Ok(Self(path))
        } else {
            Err(io::Error::last_os_error())
        }
    }

    /// The end to write to, once the reader is there.
    pub fn accept(&self) -> Option<File> {
        let file = File::options().write(true).custom_flags(libc::O_NONBLOCK).open(&self.0).ok()?;
        // SAFETY: the call takes integers, and the file is open. Writing is to block.
        unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFL, 0) };
        Some(file)
    }

    pub fn read(folder: &Path) -> io::Result<File> {
        File::open(folder.join("pipe"))
    }
}

/// Creates a file that another process cannot open until the result is closed. Only Linux has such leases.
pub fn hold(path: &Path) -> Option<File> {
    let file = File::create(path).ok()?;
    // SAFETY: the calls take integers, and the file is open. Command 10 is `F_SETSIG`: a waiting reader is to raise a signal that is ignored.
    #[cfg(target_os = "linux")]
    let is_held = unsafe {
        libc::fcntl(file.as_raw_fd(), 10, libc::SIGURG) == 0
            && libc::fcntl(file.as_raw_fd(), libc::F_SETLEASE, libc::F_WRLCK) == 0
    };
    #[cfg(not(target_os = "linux"))]
    let is_held = false;
    is_held.then_some(file)
}
