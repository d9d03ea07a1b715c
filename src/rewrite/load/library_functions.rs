//! Which functions MiniZinc's libraries have, and which of them the global constraints of `mzn-lib` rest on.
//! A list answers for the standard library and each solver's, in releases 2.6 to 2.10.

use std::path::PathBuf;
use std::sync::LazyLock;

use memchr::memmem;
use rustc_hash::FxHashSet;

/// A line starts with `name/arguments`, or with the name of a public file. Its notes are the words of
/// [`LibraryFunction`], the global constraints of `mzn-lib` whose files include, define or call it, and `+name` for
/// each public file that brings a public function.
const LIST: &str = include_str!("library_functions.txt");

/// One number of arguments with which the library has a name.
#[derive(Clone, Copy, Debug)]
pub struct LibraryFunction {
    pub arguments: usize,
    is_public: bool,
    notes: &'static str,
}

impl LibraryFunction {
    /// Some solver has it without an include.
    const BUILT_IN: &str = "built-in";
    /// Any generated constraint may come to call it: itself, or through MiniZinc's operators and built-in functions.
    pub const INNER: &str = "inner";

    /// In some release, no overload has a fixed result. It is a line's first note.
    const VARIABLE: &str = "variable";

    /// Whether MiniZinc takes its result for a variable even if all arguments are parameters, as with `nvalue`.
    pub fn is_always_var(name: &str, arguments: usize) -> bool {
        static ALL: LazyLock<FxHashSet<(&str, usize)>> = LazyLock::new(|| {
            let signature = |line: &'static str| {
                let (head, _) =
                    line.split_once(' ').filter(|(_, notes)| notes.starts_with(LibraryFunction::VARIABLE))?;
                let (name, arguments) = head.split_once('/')?;
                Some((name, arguments.parse().ok()?))
            };
            LIST.lines().filter_map(signature).collect()
        });
        ALL.contains(&(name, arguments))
    }

    pub fn named(name: &str) -> impl Iterator<Item = Self> {
        let start = format!("\n{name}/");
        let ends: Vec<usize> = memmem::find_iter(LIST.as_bytes(), &start).map(|at| at + start.len()).collect();
        ends.into_iter().filter_map(|end| {
            let line = LIST[end..].lines().next()?;
            let (arguments, notes) = line.split_once(' ').unwrap_or((line, ""));
            Some(LibraryFunction { arguments: arguments.parse().ok()?, is_public: is_public(name), notes })
        })
    }

    /// Whether a model with these library includes may have it.
    pub fn is_loaded(&self, includes: &[&str]) -> bool {
        let brings = |file: &&str| {
            let is_listed = self.is_public && is_public(file) && super::is_library_file(file);
            !is_listed || self.has(&format!("+{}", file.trim_end_matches(".mzn")))
        };
        self.has(Self::BUILT_IN) || includes.iter().any(brings)
    }

    pub fn has(&self, note: &str) -> bool {
        self.notes.split(' ').any(|it| it == note)
    }
}

/// Whether a function or a file is a modeller's to use, and no collection of all.
fn is_public(name: &str) -> bool {
    !name.starts_with("fzn_") && name != "globals.mzn"
}

/// Whether one of these folders has a file that MiniZinc would read in place of one that the global constraint needs.
pub fn is_hidden_by(folders: &[PathBuf], global: &str) -> bool {
    let needs = |line: &'static str| {
        let (file, globals) = line.split_once(".mzn ")?;
        globals.split(' ').any(|it| it == global).then(|| format!("{file}.mzn"))
    };
    let mut own = folders.iter().filter(|folder| !folder.join("stdlib.mzn").is_file());
    own.any(|folder| LIST.lines().filter_map(needs).any(|file| folder.join(file).is_file()))
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};
    use std::path::Path;

    use super::*;
    use crate::language::source::{Sources, decode};
    use crate::language::syntax::ast::{ExprKind, FunctionKind, ItemKind};
    use crate::language::syntax::library_tests::{installed_libraries, models};
    use crate::language::syntax::{parse_file, with_deep_stack};

    /// All files of one name, in every library.
    #[derive(Default)]
    struct File {
        includes: BTreeSet<String>,
        defines: BTreeSet<String>,
        /// Those of them with a result that may be fixed.
        fixed: BTreeSet<String>,
        calls: BTreeSet<String>,
    }

    impl File {
        fn add(&mut self, other: &File) {
            self.includes.extend(other.includes.clone());
            self.defines.extend(other.defines.clone());
            self.fixed.extend(other.fixed.clone());
            self.calls.extend(other.calls.clone());
        }

        fn read(&mut self, path: &Path) {
            let mut sources = Sources::default();
            let id = sources.add(String::new(), None, decode(&std::fs::read(path).unwrap()).unwrap().text);
            for item in parse_file(&sources, id) {
                match &item.kind {
                    ItemKind::Include { file, .. } => _ = self.includes.insert(file.clone()),
                    ItemKind::Function(it) => {
                        let is_var = match &it.kind {
                            FunctionKind::Function { returns } => sources.text(returns.span).contains("var "),
                            kind => matches!(kind, FunctionKind::Predicate),
                        };
                        let signatures = || it.arities().map(|count| format!("{}/{count}", it.name.text));
                        self.defines.extend(signatures());
                        self.fixed.extend(signatures().filter(|_| !is_var));
                    }
                    _ => {}
                }
                item.for_each_expr(&mut |whole| {
                    whole.walk(&mut |expr| match &expr.kind {
                        ExprKind::Call { name, arguments } => {
                            self.calls.insert(format!("{}/{}", name.text, arguments.len()));
                        }
                        ExprKind::GeneratorCall { name, .. } => _ = self.calls.insert(format!("{}/1", name.text)),
                        _ => {}
                    })
                });
            }
        }
    }

    fn included<'f>(files: &'f BTreeMap<String, File>, first: &[&str]) -> BTreeMap<&'f str, &'f File> {
        let mut pending: Vec<PathBuf> = first.iter().map(PathBuf::from).collect();
        let mut found = BTreeMap::new();
        while let Some(name) = pending.pop() {
            if let Some((name, file)) = files.get_key_value(name.to_str().unwrap())
                && found.insert(name.as_str(), file).is_none()
            {
                pending.extend(file.includes.iter().flat_map(|it| [it.into(), Path::new(name).with_file_name(it)]));
            }
        }
        found
    }

    /// The file of a global constraint, from its `name/arguments`.
    fn file_of(function: &str) -> String {
        format!("{}.mzn", function.split('/').next().unwrap())
    }

    fn list() -> String {
        let (mut files, mut ours) = (BTreeMap::<String, File>::new(), File::default());
        let mut variable = BTreeSet::new();
        for share in installed_libraries() {
            let mut release = File::default();
            for path in models(&share) {
                let name: PathBuf = path.strip_prefix(&share).unwrap().iter().skip(1).collect();
                let mut file = File::default();
                file.read(&path);
                files.entry(name.display().to_string()).or_default().add(&file);
                release.add(&file);
            }
            variable.extend(release.defines.difference(&release.fixed).cloned());
        }
        models(&Path::new(env!("CARGO_MANIFEST_DIR")).join("mzn-lib")).iter().for_each(|path| ours.read(path));
        let defined =
            files.values().flat_map(|file| &file.defines).filter(|name| name.starts_with(char::is_alphabetic));
        let label = |name: &String| (name.clone(), format!("+{}", name.trim_end_matches(".mzn")));
        let labels: Vec<(String, String)> = files.keys().filter(|name| is_public(name)).map(label).collect();
        let mut lines: BTreeMap<&str, Vec<&str>> = defined.map(|name| (name.as_str(), Vec::new())).collect();
        let mut note = |name: &str, note| {
            if let Some(notes) = lines.get_mut(name).filter(|notes| !notes.contains(&note)) {
                notes.push(note);
            }
        };
        variable.iter().for_each(|name| note(name, LibraryFunction::VARIABLE));
        let built_in = included(&files, &["stdlib.mzn", "solver_redefinitions.mzn"]);
        let mut inner: BTreeSet<&String> = ours.calls.iter().collect();
        for (name, file) in built_in.iter().filter(|(name, _)| !name.starts_with("fzn_")) {
            inner.extend(&file.calls);
            inner.extend(file.defines.iter().filter(|_| name.starts_with("flatzinc_")));
        }
        // A global constraint is called only where it is asked for, and a model may overload `show` for its output.
        inner.retain(|it| !it.starts_with("show") && !files.contains_key(&file_of(it)));
        for name in built_in.values().flat_map(|file| &file.defines) {
            note(name, LibraryFunction::BUILT_IN);
            inner.contains(name).then(|| note(name, LibraryFunction::INNER));
        }
        let is_built_in = |name: &String| built_in.values().any(|file| file.defines.contains(name));
        for (include, label) in &labels {
            let defined = included(&files, &[include]).into_values().flat_map(|file| &file.defines);
            defined.filter(|name| is_public(name) && !is_built_in(name)).for_each(|name| note(name, label));
        }
        let mut public = BTreeMap::<&str, Vec<&str>>::new();
        let called = ours.calls.iter().map(|call| file_of(call)).filter(|name| files.contains_key(name));
        let used: BTreeSet<String> = called.chain(ours.includes.iter().cloned()).collect();
        for include in &used {
            let global = include.trim_end_matches(".mzn");
            for (name, file) in included(&files, &[include]) {
                file.defines.iter().chain(&file.calls).for_each(|name| note(name, global));
                is_public(name).then(|| public.entry(name).or_default().push(global));
            }
        }
        let lines = public.into_iter().chain(lines).map(|(name, notes)| [&[name], &notes[..]].concat().join(" "));
        lines.map(|line| line + "\n").collect()
    }

    #[test]
    fn the_list_matches_the_installed_releases() {
        let list = with_deep_stack(list);
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            return std::fs::write(Path::new(file!()).with_extension("txt"), &list).unwrap();
        }
        assert!(list == LIST, "the list is out of date: run this test with INSTA_UPDATE=always");
    }
}
