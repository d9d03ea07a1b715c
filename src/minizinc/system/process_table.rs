//! What macOS and Windows show of their processes and their processor.

use sysinfo::{CpuRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

#[cfg(target_os = "macos")]
pub use super::kernel_arguments::parent_arguments;

#[cfg(unix)]
pub fn process_ids() -> Vec<u32> {
    let mut system = System::new();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, ProcessRefreshKind::nothing());
    system.processes().keys().map(|id| id.as_u32()).collect()
}

/// The arguments of the program that started this one, if the system shows them.
#[cfg(not(target_os = "macos"))]
pub fn parent_arguments() -> Option<Vec<String>> {
    let (mut system, own) = (System::new(), sysinfo::get_current_pid().ok()?);
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), true, ProcessRefreshKind::nothing());
    let parent = system.process(own)?.parent()?;
    let command_line = ProcessRefreshKind::nothing().with_cmd(sysinfo::UpdateKind::Always);
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[parent]), true, command_line);
    let (_, arguments) = system.process(parent)?.cmd().split_first()?;
    Some(arguments.iter().map(|word| word.to_string_lossy().into_owned()).collect())
}

pub fn processor() -> Option<String> {
    let mut system = System::new();
    system.refresh_cpu_list(CpuRefreshKind::nothing());
    Some(system.cpus().first()?.brand().trim().to_owned()).filter(|name| !name.is_empty())
}
