//! MiniZinc's command line, read far enough to find the files and to tell which stage of a run each flag is for.

use std::path::Path;

/// What an argument is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Model,
    Data,
    Checker,
    /// Takes effect while the model is flattened.
    Flatten,
    /// Takes effect while the FlatZinc is solved.
    Solve,
    /// Takes effect while solutions are printed.
    Print,
    /// Takes effect while flattening and while solving.
    FlattenAndSolve,
    /// Takes effect in more stages than one, each in its own way.
    Run,
    /// Has its meaning only if MiniZinc does the whole run in one process.
    Whole,
    /// A solver's own flag, a flag of a later MiniZinc, or a mistake.
    Unknown,
}

/// MiniZinc's flags: the role, whether a value follows, and the flags. Commas join the spellings of one flag.
#[rustfmt::skip]
pub const FLAGS: &[(Role, bool, &str)] = &[
    (Role::Model, true, "--model,-m"),
    (Role::Data, true, "--data,-d"),
    (Role::Checker, true, "--checker,--solution-checker"),
    (Role::Flatten, true, "--cmdline-data,-D --cmdline-json-data --output-mode -O --pre-passes --MIPDMaxIntvEE \
        --MIPDMaxDensEE --only-sections --not-sections"),
    (Role::Flatten, false, "--output-objective --output-output-item --allow-multiple-assignments --debug -g \
        --no-optimize,--no-optimise --no-chain-compression --no-half-reifications --no-MIPdomains \
        --only-range-domains --two-pass --use-gecode --shave --sac --only-toplevel-presolve -Werror \
        --verbose-compilation --compiler-statistics --output-detailed-timing"),
    (Role::FlattenAndSolve, true, "--globals-dir,-G,--mzn-globals-dir --search-dir,-I --gurobi-dll --cplex-dll \
        --scip-dll --xpress-dll --xpress-password --highs-dll"),
    (Role::FlattenAndSolve, false, "--statistics,-s --verbose,-v,-l --disable-warnings,-w"),
    (Role::Solve, true, "--num-solutions,-n --num-optimal,-n-o,--num-opt-solutions --parallel,-p \
        --random-seed,-r,--seed --solver-time-limit,-t,--fzn-time-limit --backend-flags --backend-flag \
        --fzn-flags,--flatzinc-flags --fzn-flag,--flatzinc-flag --cbcArgs,--cbcFlags,--cbc-flags \
        --cbcArg,--cbcFlag,--cbc-flag --absGap --relGap --intTol --feasTol --writeModel --readParam --writeParam \
        --mipfocus --workmem --nodefiledir"),
    (Role::Solve, false, "--all-solutions,-a,--all,--all-solns --all-satisfaction --disable-all-satisfaction \
        --intermediate-solutions,-i,--intermediate --no-intermediate-solutions,-n-i,--no-intermediate \
        --all-optimal,-a-o,--all-opt --free-search,-f --solver-statistics --verbose-solving --fzn-sigint"),
    (Role::Print, true, "--output-to-file,-o --soln-sep,--soln-separator,--solution-separator \
        --soln-comma,--solution-comma --unsat-msg,--unsatisfiable-msg --unbounded-msg --unsatorunbnd-msg \
        --unknown-msg --error-msg --search-complete-msg"),
    (Role::Print, false, "--output-time --non-unique --unique --no-output-comments --no-flush-output"),
    (Role::Run, true, "--time-limit"),
    (Role::Run, false, "--json-stream"),
    (Role::Whole, true, "--param-file,--param-file-no-push --push-working-directory --fzn,--output-fzn-to-file \
        --ozn,--output-ozn-to-file --stdlib-dir --fzn-format --output-base --output-paths-to-file --output-raw \
        --output-non-canonical --ignore-lines,--ignore-leading-lines --cp-profiler --fzn-cmd,--flatzinc-cmd"),
    (Role::Whole, false, "--compile,-c --model-check-only,-e --instance-check-only --model-interface-only \
        --model-types-only --no-output-ozn,-O- --keep-paths --output-paths --canonicalize --pop-working-directory \
        --output-to-stdout,--output-fzn-to-stdout --output-ozn-to-stdout --output-paths-to-stdout"),
];

/// A flag with its value, or a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub role: Role,
    /// The first spelling in [`FLAGS`]; a file has that of the flag that could name it.
    pub name: String,
    pub value: Option<String>,
    /// As it was typed.
    pub words: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Arguments(pub Vec<Argument>);

/// The role, whether a value follows, and the first spelling.
fn look_up(word: &str) -> Option<(Role, bool, &'static str)> {
    FLAGS.iter().find_map(|&(role, has_value, flags)| {
        let flag: &str = flags.split(' ').find(|flag| flag.split(',').any(|spelling| spelling == word))?;
        Some((role, has_value, flag.split(',').next()?))
    })
}

/// Whether MiniZinc takes the word after this one as its value.
pub fn takes_value(word: &str) -> bool {
    look_up(word).is_some_and(|(_, has_value, _)| has_value)
}

/// The flag that a file's name stands for.
fn implied_flag(word: &str) -> Option<&'static str> {
    if word == "-" || word == "--input-from-stdin" {
        return Some("--model");
    }
    match Path::new(word).extension().filter(|_| !word.starts_with('-'))?.to_str()? {
        "mzn" if word.ends_with(".mzc.mzn") => Some("--checker"),
        "mzc" => Some("--checker"),
        "mzn" => Some("--model"),
        "dzn" | "json" => Some("--data"),
        "mpc" => Some("--param-file"),
        _ => None,
    }
}

/// A short flag and the value that is written against it, as in `-Dn=3`.
fn joined(word: &str) -> Option<(&str, &str)> {
    let (flag, value) = word.split_at_checked(2)?;
    let is_numeric: bool = ["-n", "-p", "-r", "-t", "-O"].contains(&flag) && value.parse::<i64>().is_ok();
    (is_numeric || ["-D", "-G", "-I"].contains(&flag)).then_some((flag, value))
}

impl Arguments {
    pub fn parse(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut arguments: Vec<Argument> = Vec::new();
        let mut words = words.into_iter().map(Into::<String>::into);
        while let Some(word) = words.next() {
            let mut typed: Vec<String> = vec![word.clone()];
            let (flag, value): (&str, Option<String>) = if takes_value(&word) {
                typed.extend(words.next());
                (&word, typed.get(1).cloned())
            } else if let Some(flag) = implied_flag(&word) {
                (flag, Some(if word.starts_with('-') { "-".to_owned() } else { word.clone() }))
            } else {
                joined(&word).map_or((&word, None), |(flag, value)| (flag, Some(value.to_owned())))
            };
            let is_flag: bool = word.starts_with('-') && word.parse::<f64>().is_err();
            match (look_up(flag).filter(|(_, has_value, _)| *has_value == value.is_some()), arguments.last_mut()) {
                (Some((role, _, name)), _) => arguments.push(Argument { role, name: name.into(), value, words: typed }),
                (None, Some(last)) if last.role == Role::Unknown && last.value.is_none() && !is_flag => {
                    last.value = Some(word);
                    last.words.extend(typed);
                }
                (None, _) => arguments.push(Argument { role: Role::Unknown, name: word, value: None, words: typed }),
            }
        }
        Self(arguments)
    }

    /// `name` is a flag's first spelling.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|argument| argument.name == name)
    }

    /// The value that a flag was given last.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.0.iter().rfind(|argument| argument.name == name)?.value.as_deref()
    }

    /// Removes a flag, and gives the value that it had last.
    pub fn take(&mut self, name: &str) -> Option<String> {
        let value: Option<String> = self.value(name).map(str::to_owned);
        self.0.retain(|argument| argument.name != name);
        value
    }

    /// The files of one role, in order.
    pub fn files(&self, role: Role) -> impl Iterator<Item = &Path> {
        self.0
            .iter()
            .filter(move |argument| argument.role == role)
            .filter_map(|file| file.value.as_deref().map(Path::new))
    }

    /// The words of the chosen arguments, as they were typed.
    pub fn words(&self, choose: impl Fn(&Argument) -> bool) -> impl Iterator<Item = &String> {
        self.0.iter().filter(move |argument| choose(argument)).flat_map(|argument| &argument.words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_told_from_the_values_of_flags() {
        let line = "-o out.json a.mzn -Dn=3 --cbc-cuts off -d b.txt --relGap -1 c.mzc.mzn -O2 -m d.mzn -O- e.json -n";
        let arguments = Arguments::parse(line.split(' '));
        let files = |role| arguments.files(role).map(|file| file.display().to_string()).collect::<Vec<_>>();
        assert_eq!(files(Role::Model), ["a.mzn", "d.mzn"]);
        assert_eq!(files(Role::Data), ["b.txt", "e.json"]);
        assert_eq!(files(Role::Checker), ["c.mzc.mzn"]);
        assert_eq!(arguments.value("--cmdline-data"), Some("n=3"));
        assert_eq!(arguments.value("--cbc-cuts"), Some("off"));
        assert_eq!(arguments.value("-O"), Some("2"));
        assert!(arguments.has("--no-output-ozn"));
        assert_eq!(arguments.words(|_| true).cloned().collect::<Vec<_>>().join(" "), line);
    }
}
