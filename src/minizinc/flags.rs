//! The flags of MiniZinc 2.6 to 2.10, and the stage of a run that each is for.

/// What an argument is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Model,
    Data,
    Checker,
    /// Takes effect while the model is flattened.
    Flatten,
    /// Makes the flattener write or print what it made.
    Dump,
    /// Takes effect while the FlatZinc is solved, or the solver's answers are read.
    Solve,
    /// Takes effect while solutions are printed.
    Print,
    /// Takes effect while flattening and while solving.
    FlattenAndSolve,
    /// Takes effect in more stages than one, each in its own way.
    Run,
    /// Asks about the model, so that nothing is flattened.
    Question,
    /// Has its meaning only if MiniZinc does the whole run in one process.
    Whole,
    /// Asks for something that needs no rewritten model, such as solving a FlatZinc file.
    Other,
    /// A solver's own flag, a flag of a later MiniZinc, or a mistake.
    Unknown,
}

/// The role, whether a value follows, and the flags. Commas join the spellings of one flag.
#[rustfmt::skip]
pub const FLAGS: &[(Role, bool, &str)] = &[
    (Role::Model, true, "--model,-m"),
    (Role::Data, true, "--data,-d"),
    (Role::Checker, true, "--checker,--solution-checker"),
    (Role::Dump, false, "--no-output-ozn,-O- --keep-paths --output-paths --output-to-stdout,--output-fzn-to-stdout \
        --output-ozn-to-stdout --output-paths-to-stdout"),
    (Role::Dump, true, "--fzn,--output-fzn-to-file --ozn,--output-ozn-to-file --fzn-format --output-base \
        --output-paths-to-file"),
    (Role::Flatten, true, "--cmdline-data,-D --cmdline-json-data --output-mode -O --pre-passes --MIPDMaxIntvEE \
        --MIPDMaxDensEE --only-sections --not-sections"),
    (Role::Flatten, false, "--output-objective --output-output-item --allow-multiple-assignments --debug -g \
        --no-optimize,--no-optimise --no-chain-compression --no-half-reifications --no-MIPdomains --newfzn \
        --only-range-domains --allow-unbounded-vars --two-pass --use-gecode --shave --sac --only-toplevel-presolve \
        -Werror --disable-warnings,-w --warn-non-authoritative-names --verbose-compilation --compiler-statistics \
        --output-detailed-timing --ignore-stdlib"),
    (Role::FlattenAndSolve, true, "--globals-dir,-G,--mzn-globals-dir --search-dir,-I --stdlib-dir \
        --random-seed,-r,--seed --gurobi-dll --cplex-dll --scip-dll --xpress-dll --xpress-password --highs-dll"),
    (Role::FlattenAndSolve, false, "--statistics,-s --verbose,-v,-l"),
    (Role::Solve, true, "--num-optimal,-n-o,--num-opt-solutions --num-solutions,-n,--numSolutions --parallel,-p \
        --solver-time-limit,-t,--fzn-time-limit --cleanup-time-limit --backend-flags --backend-flag \
        --fzn-cmd,--flatzinc-cmd --fzn-flags,--flatzinc-flags --fzn-flag,--flatzinc-flag --cp-profiler \
        --backend,-b,--solver-backend --nl-cmd --nl-flags --nl-flag --minizinc-cmd --mzn-time-limit \
        --mzn-flags,--minizinc-flags --mzn-flag,--minizinc-flag --cbcArgs,--cbcFlags,--cbc-flags,--solver-flags \
        --cbcArg,--cbcFlag,--cbc-flag,--solver-flag --absGap --relGap --intTol --feasTol --objDiff \
        --writeModel,--exportModel,--writemodel,--exportmodel --writeModelFormat --readParam,--readParams \
        --writeParam,--writeParams --readConcurrentParam,--readConcurrentParams --nonConvex,--nonconvex,--NonConvex \
        --mipfocus,--mipFocus,--MIPFocus,--MIPfocus --workmem,--nodefilestart --nodefiledir,--NodefileDir \
        --solver-time --solver-time-limit-feas,--solver-tlf --msgLevel --logFile --output-raw \
        --ignore-lines,--ignore-leading-lines"),
    (Role::Solve, false, "--all-solutions,-a,--all,--all-solns --all-satisfaction --disable-all-satisfaction \
        --intermediate-solutions,-i,--intermediate --no-intermediate-solutions,-n-i,--no-intermediate \
        --all-optimal,-a-o,--all-opt --free-search,-f --solver-statistics --verbose-solving --fzn-sigint \
        --mzn-sigint --keep-files,-k --no-output-comments"),
    (Role::Print, true, "--output-to-file,-o --soln-sep,--soln-separator,--solution-separator \
        --soln-comma,--solution-comma --unsat-msg,--unsatisfiable-msg --unbounded-msg --unsatorunbnd-msg \
        --unknown-msg --error-msg --search-complete-msg --output-non-canonical,--output-non-canon"),
    (Role::Print, false, "--output-time --non-unique --unique --no-flush-output --canonicalize"),
    (Role::Run, true, "--time-limit"),
    (Role::Run, false, "--json-stream"),
    (Role::Question, false, "--model-check-only,-e --instance-check-only --model-interface-only --model-types-only \
        --no-typecheck"),
    (Role::Whole, true, "--solver --param-file --param-file-no-push --push-working-directory"),
    (Role::Whole, false, "--compile,-c --pop-working-directory --fzn-interactive --fzn-needs-paths \
        --fzn-output-passthrough --input-is-flatzinc"),
    (Role::Other, true, "--ozn-file --compile-solution-checker --solver-json"),
    (Role::Other, false, "--version --solvers --solvers-json --config-dirs"),
];

/// The role, whether a value follows, and the first spelling.
pub(super) fn look_up(word: &str) -> Option<(Role, bool, &'static str)> {
    FLAGS.iter().find_map(|&(role, has_value, flags)| {
        let flag = flags.split(' ').find(|flag| flag.split(',').any(|spelling| spelling == word))?;
        Some((role, has_value, flag.split(',').next()?))
    })
}

/// Whether MiniZinc takes the word after this one as its value.
pub fn takes_value(word: &str) -> bool {
    look_up(word).is_some_and(|(_, has_value, _)| has_value)
}
