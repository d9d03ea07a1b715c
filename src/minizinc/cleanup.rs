//! The processes and temporary folders that exist right now, and their removal when a signal ends the program.
//!
//! MiniZinc puts a solver in a process group of its own, so each MiniZinc gets a session, which holds both.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use libc::{SIGCONT, SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP, pid_t};
use signal_hook::iterator::Signals;

use super::Error;

/// How long a solver has, after a signal, to print its best solution and end.
pub const GRACE: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub struct Live {
    /// Each session, and its process group that is told of signals. One that only prints ends with its input.
    sessions: Vec<(pid_t, Option<pid_t>)>,
    folders: Vec<PathBuf>,
}

static LIVE: Mutex<Live> = Mutex::new(Live { sessions: Vec::new(), folders: Vec::new() });
static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Signals take no effect while the result is held.
pub fn postpone_signals() -> MutexGuard<'static, Live> {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        let hang_up: Option<i32> = (!is_ignored(SIGHUP)).then_some(SIGHUP);
        if let Ok(signals) = Signals::new([SIGINT, SIGTERM, SIGQUIT, SIGTSTP].into_iter().chain(hang_up)) {
            std::thread::spawn(move || watch(signals));
        }
    });
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Fails if a signal has asked the program to end.
pub fn check_signals() -> Result<(), Error> {
    match SIGNAL.load(Ordering::SeqCst) {
        0 => Ok(()),
        signal => Err(Error::Interrupted(signal)),
    }
}

/// Removes all that is left, and ends the program as `signal` would have, so that a calling shell stops too.
pub fn die_of(signal: i32) -> ! {
    let live: MutexGuard<'_, Live> = postpone_signals();
    live.signal_all(SIGKILL);
    for folder in &live.folders {
        let _ = std::fs::remove_dir_all(folder);
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

fn watch(mut signals: Signals) {
    for signal in &mut signals {
        let live: MutexGuard<'_, Live> = postpone_signals();
        if signal == SIGTSTP {
            live.signal_all(SIGSTOP);
            let _ = signal_hook::low_level::emulate_default_handler(SIGTSTP);
            live.signal_all(SIGCONT);
            continue;
        }
        SIGNAL.store(signal, Ordering::SeqCst);
        for group in live.sessions.iter().filter_map(|(_, told)| *told) {
            signal_group(group, if signal == SIGINT { SIGINT } else { SIGTERM });
        }
        drop(live);
        let start = Instant::now();
        while !postpone_signals().sessions.is_empty() && start.elapsed() < GRACE {
            std::thread::sleep(Duration::from_millis(10));
        }
        die_of(signal);
    }
}

pub fn signal_group(leader: pid_t, signal: i32) {
    // SAFETY: the call takes two integers and touches no memory.
    unsafe { libc::killpg(leader, signal) };
}

/// Signals every process of a session. Without `/proc` it reaches only the leader's group.
pub fn signal_session(session: pid_t, signal: i32) {
    signal_group(session, signal);
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    for process in entries.filter_map(|entry| entry.file_name().to_str()?.parse::<pid_t>().ok()) {
        // SAFETY: both calls take integers and touch no memory.
        unsafe {
            if libc::getsid(process) == session {
                libc::kill(process, signal);
            }
        }
    }
}

impl Live {
    pub(super) fn set_session(&mut self, session: pid_t, told: Option<pid_t>) {
        self.remove_session(session);
        self.sessions.push((session, told));
    }

    pub(super) fn remove_session(&mut self, session: pid_t) {
        self.sessions.retain(|(other, _)| *other != session);
    }

    fn signal_all(&self, signal: i32) {
        for (session, _) in &self.sessions {
            signal_session(*session, signal);
        }
    }
}

/// A temporary folder that is removed when it is dropped, or on a signal.
#[derive(Debug)]
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let mut live: MutexGuard<'_, Live> = postpone_signals();
        // MiniZinc's messages name files by their real paths.
        let parent: PathBuf = std::env::temp_dir().canonicalize()?;
        let folder: PathBuf = tempfile::Builder::new().prefix("mzn-semtype-").tempdir_in(parent)?.keep();
        live.folders.push(folder.clone());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut live: MutexGuard<'_, Live> = postpone_signals();
        let _ = std::fs::remove_dir_all(&self.0);
        live.folders.retain(|folder| *folder != self.0);
    }
}
