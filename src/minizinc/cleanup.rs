//! The processes and temporary folders that exist right now, and their removal when a signal ends the program.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use crate::minizinc::system::{self, ProcessGroup};

use super::Error;

/// How long a solver has, after a signal, to print its best solution and end.
pub const GRACE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub struct Live {
    /// Each group, and whether it is told of signals. One that only prints ends with its input.
    groups: Vec<(ProcessGroup, bool)>,
    folders: Vec<PathBuf>,
}

static LIVE: Mutex<Live> = Mutex::new(Live { groups: Vec::new(), folders: Vec::new() });
static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Signals take no effect while the result is held.
pub fn postpone_signals() -> MutexGuard<'static, Live> {
    static WATCHER: Once = Once::new();
    let groups = || postpone_signals().groups.iter().map(|(group, _)| group.clone()).collect();
    WATCHER.call_once(|| system::watch_signals(wind_up, groups));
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
    let live = postpone_signals();
    live.groups.iter().for_each(|(group, _)| group.kill());
    live.folders.iter().for_each(|folder| remove(folder));
    system::end_by(signal)
}

/// Passes the signal on, gives the solvers a moment, and ends the program.
fn wind_up(signal: i32) {
    let live = postpone_signals();
    SIGNAL.store(signal, Ordering::SeqCst);
    live.groups.iter().filter(|(_, is_told)| *is_told).for_each(|(group, _)| group.interrupt(signal));
    drop(live);
    let start = Instant::now();
    while !postpone_signals().groups.is_empty() && start.elapsed() < GRACE {
        std::thread::sleep(POLL);
    }
    die_of(signal);
}

/// A process that was just killed may hold its files for a moment, and Windows removes no open file.
fn remove(folder: &Path) {
    let start = Instant::now();
    while std::fs::remove_dir_all(folder).is_err() && folder.exists() && start.elapsed() < GRACE {
        std::thread::sleep(POLL);
    }
}

impl Live {
    pub(super) fn set_group(&mut self, group: &ProcessGroup, is_told: bool) {
        self.remove_group(group);
        self.groups.push((group.clone(), is_told));
    }

    pub(super) fn remove_group(&mut self, group: &ProcessGroup) {
        self.groups.retain(|(other, _)| other.id() != group.id());
    }
}

/// A temporary folder that is removed when it is dropped, or on a signal.
#[derive(Debug)]
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let mut live = postpone_signals();
        // MiniZinc's messages name files by their real paths.
        let parent = system::real_path(std::env::temp_dir())?;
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
        let mut live = postpone_signals();
        remove(&self.0);
        live.folders.retain(|folder| *folder != self.0);
    }
}
