//! How each system spells paths, and where it keeps MiniZinc.

use std::env;
use std::io;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::process::Command;

/// Where the IDE's bundle keeps its programs on macOS, in a folder of applications.
const MACOS_BUNDLE: [&str; 2] = ["MiniZincIDE.app/Contents/Resources", "MiniZincIDE.app/Contents/Resources/bin"];

/// An absolute path with every link followed. On Windows it has no `\\?\`, as in MiniZinc's messages.
pub fn real_path(path: impl AsRef<Path>) -> io::Result<PathBuf> {
    dunce::canonicalize(path)
}

/// A relative path as an include spells it.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Whether the path names a device, a pipe or one of the standard streams, which cannot be replaced.
pub fn is_stream(path: &Path) -> bool {
    let is_named_so = if cfg!(windows) {
        ["nul", "con"].iter().any(|name| path.as_os_str().eq_ignore_ascii_case(name))
    } else {
        ["/dev/fd", "/dev/stdin", "/dev/stdout"].iter().any(|name| path.starts_with(name))
    };
    is_named_so || path.metadata().is_ok_and(|found| !found.is_file())
}

pub fn set_temporary_folder(command: &mut Command, folder: &Path) {
    command.env(if cfg!(windows) { "TMP" } else { "TMPDIR" }, folder);
}

/// This program's own file. Linux tells it only where `/proc` is mounted.
pub fn this_program() -> io::Result<PathBuf> {
    env::current_exe().or_else(|error| {
        let called = env::args_os().next().and_then(|name| which::which(name).ok());
        called.map_or(Err(error), real_path)
    })
}

/// The folders in which MiniZinc's installers put it, off the PATH.
pub fn installer_folders() -> Vec<PathBuf> {
    let home = env::home_dir();
    let mut folders: Vec<PathBuf> = Vec::new();
    if cfg!(windows) {
        let for_one_user = env::var_os("LOCALAPPDATA").map(|folder| Path::new(&folder).join("Programs"));
        let for_all = ["ProgramFiles", "ProgramFiles(x86)"].into_iter().filter_map(env::var_os).map(PathBuf::from);
        for programs in for_all.chain(for_one_user) {
            folders.extend(["MiniZinc", r"MiniZinc\bin", "MiniZinc IDE (bundled)"].map(|name| programs.join(name)));
        }
    } else {
        for root in [PathBuf::from("/")].iter().chain(&home) {
            folders.extend(MACOS_BUNDLE.map(|name| root.join("Applications").join(name)));
        }
        folders.extend(["/opt/homebrew/bin", "/snap/bin"].map(PathBuf::from));
    }
    folders
}

/// Where MiniZinc looks for the user's solver configurations, for when it is no longer there to ask.
pub fn usual_solver_folder() -> Option<PathBuf> {
    let folder = if cfg!(windows) {
        Path::new(&env::var_os("APPDATA")?).join("MiniZinc")
    } else {
        env::home_dir()?.join(".minizinc")
    };
    Some(folder.join("solvers"))
}
