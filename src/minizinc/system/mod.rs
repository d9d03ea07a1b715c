//! All that differs between Linux, macOS and Windows: processes, signals, other programs' command lines, memory and paths.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod control;
#[cfg_attr(target_os = "linux", path = "proc_files.rs")]
#[cfg_attr(not(target_os = "linux"), path = "process_table.rs")]
mod inspection;
#[cfg(any(target_os = "macos", test))]
mod kernel_arguments;
mod memory;
mod paths;

pub use control::{
    INTERRUPT, Pipe, ProcessGroup, end_by, fatal_signal, hold, is_stdout_closed, signal_name, watch_signals,
};
pub use inspection::{parent_arguments, processor};
pub use memory::keep_one_heap;
pub use paths::{
    installer_folders, is_stream, real_path, set_temporary_folder, this_program, usual_solver_folder, with_slashes,
};
