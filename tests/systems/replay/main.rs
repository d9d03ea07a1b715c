//! Stands in for MiniZinc under Wine. It prints what a real one printed, with Windows' line ends, and starts solvers and
//! listens for interrupts as MiniZinc does there. `$RECORDINGS` is a folder that `windows.py` fills.

use std::ffi::c_void;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, exit};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{env, fs, thread};

#[link(name = "kernel32")]
unsafe extern "system" {
    fn CreateNamedPipeA(name: *const u8, a: u32, b: u32, c: u32, d: u32, e: u32, f: u32, g: *mut c_void)
    -> *mut c_void;
    fn ConnectNamedPipe(pipe: *mut c_void, overlapped: *mut c_void) -> i32;
    fn GenerateConsoleCtrlEvent(event: u32, group: u32) -> i32;
    fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
}

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

extern "system" fn on_ctrl_c(_event: u32) -> i32 {
    IS_INTERRUPTED.store(true, Ordering::SeqCst);
    1
}

/// A visit to the pipe sends Ctrl-C to every process on this console.
fn listen() {
    let name = format!("\\\\.\\pipe\\minizinc-{}\0", std::process::id());
    // SAFETY: the name ends in a zero, and the pipe is never closed.
    unsafe {
        SetConsoleCtrlHandler(on_ctrl_c, 1);
        let pipe = CreateNamedPipeA(name.as_ptr(), 1, 4, 1, 0, 0, 0, null_mut()) as usize;
        thread::spawn(move || {
            ConnectNamedPipe(pipe as *mut c_void, null_mut());
            GenerateConsoleCtrlEvent(0, 0);
        });
    }
}

fn file(name: &str) -> PathBuf {
    Path::new(&env::var_os("RECORDINGS").expect("$RECORDINGS")).join(name)
}

fn recorded(name: &str, model: &str) -> String {
    fs::read_to_string(file(name)).unwrap_or_default().replace("<MODEL>", model).replace('\n', "\r\n")
}

/// Prints a recording. With `NAME.late` it then waits for Ctrl-C, and prints that too.
fn play(name: &str, model: &str) -> ! {
    print!("{}", recorded(&format!("{name}.out"), model));
    eprint!("{}", recorded(&format!("{name}.err"), model));
    std::io::stdout().flush().expect("standard output");
    if file(&format!("{name}.late")).exists() {
        fs::write(file("searching"), "").expect("the mark");
        while !IS_INTERRUPTED.load(Ordering::SeqCst) || file("stubborn").exists() {
            thread::sleep(Duration::from_millis(20));
        }
        print!("{}", recorded(&format!("{name}.late"), model));
    }
    exit(recorded(&format!("{name}.status"), model).parse::<u32>().expect("a recording") as i32)
}

/// Starts the `executable` of a solver configuration, which shares this console and these streams.
fn start(configuration: &Path, more: &[&str]) -> ! {
    let text = fs::read_to_string(configuration).expect("the configuration");
    let list = text.split_once("\"executable\"").and_then(|it| it.1.split_once(']')).expect("an executable").0;
    let words: Vec<String> = list.split('"').skip(1).step_by(2).map(|word| word.replace("\\\\", "\\")).collect();
    exit(Command::new(&words[0]).args(&words[1..]).args(more).status().expect("the solver").code().unwrap_or(1))
}

fn main() {
    listen();
    let words: Vec<String> = env::args().skip(1).collect();
    let ending_in = |ending: &str| words.iter().map(String::as_str).find(|word| word.ends_with(ending));
    let after = |flag: &str| words.iter().skip_while(|word| *word != flag).nth(1).map_or("", String::as_str);
    let Some(model) = ending_in(".fzn").or(ending_in(".mzn")) else {
        let question = words.join(" ");
        if file(&format!("{question}.status")).exists() { play(&question, "") } else { exit(1) }
    };
    let kind = if model.ends_with(".fzn") { "flatzinc" } else { "model" };
    // Two entrants of a race may do this at once.
    let _ = fs::copy(model, file(&format!("last-{kind}")));
    let _ = fs::write(file(&format!("last-{kind}-arguments")), words.join("\n"));
    match after("--solver") {
        plugin if plugin.starts_with("semtype-") => start(&file(&format!("solvers\\{plugin}.msc")), &[model]),
        proxy if proxy.ends_with("proxy.msc") => {
            let flatzinc = env::temp_dir().join("flat.fzn");
            fs::write(&flatzinc, recorded("flat.fzn", model)).expect("the FlatZinc");
            start(Path::new(proxy), &[flatzinc.to_str().expect("a name")])
        }
        _ => play(kind, model),
    }
}
