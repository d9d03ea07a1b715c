//! A solver's configuration, and the libraries that a run with it reads.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::json;

use super::{Argument, Arguments, Role};

/// The start of the id of each solver configuration that `install-solver` writes.
pub const PLUGIN_ID_PREFIX: &str = "org.mzn-semtype.";

/// A solver configuration, as MiniZinc reports it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Solver {
    pub id: String,
    pub name: String,
    pub version: String,
    pub tags: Vec<String>,
    pub std_flags: Vec<String>,
    /// Each is a name, a description, a type and a default.
    pub extra_flags: Vec<Vec<String>>,
    /// Null for a solver that is built into MiniZinc.
    executable: serde_json::Value,
    mznlib: String,
    required_flags: Vec<String>,
    input_type: Option<String>,
    supports_fzn: Option<bool>,
    needs_solns2_out: bool,
    needs_paths_file: bool,
    needs_stdlib_dir: bool,
    needs_mzn_executable: bool,
    #[serde(rename = "isGUIApplication")]
    is_gui_application: bool,
    extra_info: ExtraInfo,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
struct ExtraInfo {
    is_default: bool,
    /// The library's folder, where the configuration gives a relative one.
    mznlib: Option<String>,
    /// The real path of its program.
    executable: Option<String>,
    default_flags: Vec<String>,
    config_file: String,
}

/// The folders in which a run looks for includes, besides those of `-I`.
#[derive(Clone, Debug, Default)]
pub struct Libraries {
    /// Searched before the `-I` folders.
    pub solver: Option<PathBuf>,
    /// Searched after them. `None` where it is not known, or is in no real folder.
    pub standard: Option<PathBuf>,
}

impl Solver {
    /// What users call it after `--solver`: `gecode`, `chuffed`, `cbc`, `highs`.
    pub fn short_name(&self) -> &str {
        let last = self.id.rsplit('.').next().unwrap_or(&self.id);
        ["cbc", "gecode", "cp-sat"].into_iter().find(|name| self.tags.iter().any(|tag| tag == name)).unwrap_or(last)
    }

    /// Whether it is the CBC that is built into MiniZinc.
    pub fn is_cbc(&self) -> bool {
        self.short_name() == "cbc" && self.external_configuration().is_none()
    }

    /// Whether it learns clauses, and can search by them where the model has a search of its own.
    pub fn learns(&self) -> bool {
        self.supports("-f")
            && (self.tags.iter().any(|tag| tag == "lcg") || ["chuffed", "cp-sat"].contains(&self.short_name()))
    }

    /// Whether it solves an LP as one. A CP solver searches over the floats, also under the linear library.
    pub fn solves_lps(&self) -> bool {
        self.tags.iter().any(|tag| tag == "mip")
    }

    /// Whether models are flattened with the linear library, given these arguments.
    pub fn is_mip(&self, arguments: &Arguments) -> bool {
        let flag = self.library_flag(arguments);
        let library = flag.and_then(|flag| flag.path()).unwrap_or_default();
        // The second is a copy of the linear library under another name.
        library.file_name().is_some_and(|name| name.to_string_lossy().starts_with("linear"))
            || library.file_name().is_some() && library.join("domain_encodings.mzn").is_file()
    }

    /// The `-G` that holds: the last of its own, that of the preferences and those among the arguments.
    fn library_flag(&self, arguments: &Arguments) -> Option<Argument> {
        let own = Some(self.library().trim_start_matches("-G")).filter(|library| !library.is_empty());
        let own = Arguments::parse(own.into_iter().flat_map(|library| ["-G", library]));
        [arguments, &self.default_flags(), &own].into_iter().find_map(|flags| flags.last("--globals-dir")).cloned()
    }

    /// The libraries of a run with these arguments. `share` is MiniZinc's own folder, if it is a real one.
    pub fn libraries(&self, arguments: &Arguments, share: Option<&Path>) -> Libraries {
        let chosen = [arguments, &self.default_flags()].into_iter().find_map(|it| it.last("--stdlib-dir")?.path());
        // MiniZinc reads the solver's own `-G` before any `--stdlib-dir`, and the user's in their order.
        let last = |name: &str| arguments.0.iter().rposition(|argument| argument.name == name);
        let base = chosen.as_deref().filter(|_| last("--globals-dir") > last("--stdlib-dir")).or(share);
        let solver = self.library_flag(arguments).and_then(|flag| {
            let name = Path::new(flag.value.as_deref()?);
            let is_path = name.starts_with(".") || name.starts_with("..");
            let shared = base.filter(|_| !is_path).map(|share| share.join(name));
            shared.into_iter().chain(flag.path()).find(|folder| folder.is_dir())
        });
        Libraries { solver, standard: chosen.as_deref().or(share).map(|share| share.join("std")) }
    }

    /// Whether MiniZinc picks it where no solver is named.
    pub(super) fn is_default(&self) -> bool {
        self.extra_info.is_default
    }

    /// The file of a solver that is a program of its own.
    pub fn external_configuration(&self) -> Option<&str> {
        Some(self.extra_info.config_file.as_str()).filter(|_| !self.executable.is_null())
    }

    /// The words that start it, if it is a program of its own that reads FlatZinc as text.
    pub fn program(&self) -> Option<Vec<String>> {
        self.external_configuration().filter(|_| self.input_type.as_deref().is_none_or(|it| it == "FZN"))?;
        let listed = self.executable.as_array().map_or(std::slice::from_ref(&self.executable), Vec::as_slice);
        let mut words: Vec<String> = listed.iter().filter_map(|word| Some(word.as_str()?.to_owned())).collect();
        let program = self.extra_info.executable.clone().filter(|it| !it.is_empty()).or(words.first().cloned())?;
        *words.first_mut()? = program;
        Some(words)
    }

    /// A configuration in which another program stands for it, and perhaps takes its flags.
    pub fn configuration_for(&self, executable: &[&str], has_flags: bool) -> serde_json::Value {
        json!({
            "id": "org.mzn-semtype.proxy", "name": self.name, "version": self.version,
            "mznlib": self.library(), "executable": executable,
            "stdFlags": if has_flags { &self.std_flags[..] } else { &[] },
            "extraFlags": if has_flags { &self.extra_flags[..] } else { &[] },
            "needsStdlibDir": has_flags && self.needs_stdlib_dir,
            "needsMznExecutable": has_flags && self.needs_mzn_executable,
        })
    }

    /// Whether this is one of its own flags.
    pub fn declares(&self, argument: &Argument) -> bool {
        self.extra_flags.iter().any(|flag| flag.first() == Some(&argument.name))
    }

    /// Gives each of its own flags that takes a value the next word, whatever that looks like.
    pub fn with_values(&self, arguments: Arguments) -> Arguments {
        let takes_value = |name: &String| {
            self.extra_flags.iter().any(|flag| matches!(&flag[..], [own, _, kind, ..] if own == name && kind != "bool"))
        };
        let mut joined: Vec<Argument> = Vec::new();
        for argument in arguments.0 {
            match (joined.last_mut(), &argument.typed[..]) {
                (Some(flag), [word]) if flag.may_lack_value() && takes_value(&flag.name) => flag.set(word.clone()),
                _ => joined.push(argument),
            }
        }
        Arguments(joined)
    }

    /// Its library, in a form that holds in a configuration in any folder.
    pub fn library(&self) -> &str {
        self.extra_info.mznlib.as_deref().filter(|folder| !folder.is_empty()).unwrap_or(&self.mznlib)
    }

    /// The flags that MiniZinc's preferences add whenever it is chosen by name.
    pub fn default_flags(&self) -> Arguments {
        let words = self.extra_info.default_flags.iter().filter(|word| !word.is_empty());
        let mut flags = self.with_values(Arguments::parse(words));
        // MiniZinc adds them after it has read its general flags, so these reach the solver alone, or nothing.
        flags.remove("--verbose");
        for flag in flags.0.iter_mut().filter(|flag| ["--statistics", "--random-seed"].contains(&flag.name.as_str())) {
            flag.role = Role::Solve;
        }
        flags
    }

    /// Whether it declares one of the standard flags, such as `-a`.
    pub fn supports(&self, flag: &str) -> bool {
        self.std_flags.iter().any(|known| known == flag)
    }

    /// Whether it solves FlatZinc that was written in an earlier run, and leaves the printing to MiniZinc.
    pub fn solves_flatzinc(&self) -> bool {
        let reads_it = self.supports_fzn.unwrap_or(true) && self.input_type.as_deref() != Some("MZN");
        reads_it && self.needs_solns2_out && !self.needs_paths_file
    }

    /// Whether it is a solver, not a tool or a window, and lacks no library.
    pub fn is_usable(&self) -> bool {
        let is_set = |flag: &String| self.extra_info.default_flags.contains(flag);
        let is_tool = self.id.starts_with(PLUGIN_ID_PREFIX) || self.tags.iter().any(|tag| tag == "tool");
        self.required_flags.iter().all(is_set) && !self.is_gui_application && !is_tool
    }
}
