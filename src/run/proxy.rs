//! This program as the FlatZinc solver of the MiniZinc that flattens and prints. It hands the FlatZinc to the run, and
//! repeats what the run answers. Printing from an output model (.ozn) would not do: that loses the enums.

use std::fs;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use crate::minizinc::{Sink, Stream, system};

/// The first argument by which MiniZinc calls the proxy.
pub const PROXY_COMMAND: &str = "proxy";
/// The files that the proxy leaves in the run's folder: the FlatZinc, and the flags that MiniZinc has for its solver.
pub(super) const FLATZINC: &str = "flattened.fzn";
pub(super) const FLAGS: &str = "flags.json";

/// Each line in the pipe starts with one of these.
const OUT: u8 = b'1';
const ERR: u8 = b'2';
const SUCCESS: u8 = b'0';

/// Whether the solver has ended well.
pub fn proxy(folder: &Path, flags: &[String], flatzinc: &Path) -> io::Result<bool> {
    fs::rename(flatzinc, folder.join(FLATZINC))?;
    fs::write(folder.join(FLAGS), serde_json::to_vec(flags)?)?;
    let (mut pipe, mut line) = (BufReader::new(system::Pipe::read(folder)?), Vec::new());
    let mut out = BufWriter::new(io::stdout());
    while pipe.read_until(b'\n', &mut line)? > 0 {
        match line[0] {
            OUT => out.write_all(&line[1..])?,
            ERR => io::stderr().write_all(&line[1..])?,
            _ => return out.flush().map(|()| true),
        }
        if pipe.buffer().is_empty() {
            out.flush()?;
        }
        line.clear();
    }
    out.flush().map(|()| false)
}

/// The run's end of the pipe. What it takes in FlatZinc's form, MiniZinc prints in the user's.
pub(super) struct Printer(pub Box<dyn Write + Send>);

impl Printer {
    /// If it is dropped without this, MiniZinc reports an error of the solver.
    pub fn succeed(mut self) {
        let _ = self.0.write_all(&[SUCCESS, b'\n']);
    }
}

impl Sink for Printer {
    fn lines(&mut self, stream: Stream, lines: &[u8]) -> io::Result<()> {
        let tag = [if stream == Stream::Out { OUT } else { ERR }];
        let each = lines.split_inclusive(|byte| *byte == b'\n').map(|line| line.strip_suffix(b"\n").unwrap_or(line));
        self.0.write_all(&each.flat_map(|line| [&tag, line, b"\n"]).collect::<Vec<_>>().concat())
    }
}
