//! The backends that one name stands for: `highs`, `chuffed+highs`, or `hybrid`.

use crate::language::diagnostic::Diagnostic;
use crate::minizinc::{Argument, Arguments, Error, Minizinc, Result, Role, Solver};
use crate::run;

pub const HYBRID: &str = "hybrid";

/// What `hybrid` picks from, the best of each kind first.
const CP: [&str; 3] = ["cp-sat", "chuffed", "gecode"];
const MIP: [&str; 6] = ["gurobi", "cplex", "xpress", "highs", "scip", "cbc"];
const LICENSED: [&str; 4] = ["gurobi", "cplex", "xpress", "copt"];

/// The flags for solving that MiniZinc takes with every backend.
const COMMON: [&str; 6] = [
    "--all-solutions",
    "--intermediate-solutions",
    "--no-intermediate-solutions",
    "--solver-time-limit",
    "--solver-statistics",
    "--verbose-solving",
];

#[derive(Clone, Debug)]
pub struct Backend {
    /// `None` for MiniZinc's default.
    pub name: Option<String>,
    /// `None` where the run itself is to say what is wrong with the name.
    pub solver: Option<Solver>,
}

#[derive(Clone, Debug, Default)]
pub struct Team {
    /// There is at least one.
    pub backends: Vec<Backend>,
    /// Whether the tool has picked them.
    pub is_picked: bool,
}

impl Backend {
    pub fn title(&self) -> &str {
        self.solver.as_ref().map_or("", Solver::short_name)
    }

    pub fn is_licensed(&self) -> bool {
        LICENSED.contains(&self.title())
    }

    pub fn is_mip(&self, arguments: &Arguments) -> bool {
        self.solver.as_ref().is_some_and(|it| it.is_mip(arguments))
    }
}

impl Team {
    pub fn named(minizinc: &Minizinc, name: Option<&str>, arguments: &Arguments) -> Result<Self> {
        let backend = |name: &str| {
            minizinc.solver(Some(name)).map(|it| Backend { name: Some(name.to_owned()), solver: Some(it) })
        };
        let is_solver = |name: &str| minizinc.solver(Some(name)).is_ok();
        match name {
            Some(HYBRID) if !minizinc.solvers()?.iter().any(|it| it.0 == HYBRID) => {
                let team = Self::hybrid(&minizinc.solvers()?)?;
                // The entrants' first questions, all at once.
                let names = team.backends.iter().take(2).flat_map(|it| it.name.as_deref());
                std::thread::scope(|scope| names.for_each(|it| drop(scope.spawn(move || is_solver(it)))));
                Ok(team)
            }
            Some(name) if name.contains('+') && !std::path::Path::new(name).is_file() => {
                let names = || name.split('+').map(|it| if it.is_empty() { name } else { it });
                std::thread::scope(|scope| names().for_each(|it| drop(scope.spawn(move || is_solver(it)))));
                let backends = names().map(backend).collect::<Result<_>>();
                Ok(Team {
                    backends: backends.or_else(|error| backend(name).map(|it| vec![it]).or(Err(error)))?,
                    is_picked: false,
                })
            }
            _ => {
                let solver = run::chosen_solver(minizinc, name, arguments).ok().flatten();
                Ok(Team { backends: vec![Backend { name: name.map(str::to_owned), solver }], is_picked: false })
            }
        }
    }

    /// The best CP backend, the best MIP backend, and then the others.
    pub fn hybrid(installed: &[(String, Solver)]) -> Result<Self> {
        let find = |title: &&str| installed.iter().find(|(_, it)| it.short_name() == *title && it.solves_flatzinc());
        let (mut cp, mut mip) = (CP.iter().filter_map(find), MIP.iter().filter_map(find));
        let ordered = cp.next().into_iter().chain(mip.next()).chain(cp).chain(mip);
        let backends: Vec<Backend> =
            ordered.map(|(name, it)| Backend { name: Some(name.clone()), solver: Some(it.clone()) }).collect();
        if backends.is_empty() {
            let help = format!("install one of {}, {}, or name another solver", CP.join(", "), MIP.join(", "));
            return Err(Error::Usage(Diagnostic::error("`hybrid` finds no backend to pick").help(help)));
        }
        Ok(Team { backends, is_picked: true })
    }

    /// The team as one solver, with the flags that any of its backends has.
    pub fn as_solver(&self, name: &str) -> Solver {
        let (solvers, mut joined) = (|| self.backends.iter().flat_map(|it| &it.solver), Solver::default());
        (joined.id, joined.name) = (name.to_owned(), "A race of CP and MIP".to_owned());
        joined.version =
            solvers().map(|it| format!("{} {}", it.short_name(), it.version)).collect::<Vec<_>>().join(", ");
        joined.std_flags = solvers().flat_map(|it| it.std_flags.clone()).collect();
        joined.tags = solvers().flat_map(|it| it.tags.clone()).collect();
        joined
    }

    pub fn first(&self) -> &Backend {
        &self.backends[0]
    }

    /// Without the flags that only its peers take. One that none takes stays, to be refused.
    pub fn arguments_for(&self, minizinc: &Minizinc, backend: &Backend, arguments: &Arguments) -> Arguments {
        let takes = |backend: &Backend, flag: &Argument| {
            backend
                .solver
                .as_ref()
                .is_none_or(|it| it.declares(flag) || minizinc.accepts(&it.id, flag.words()).unwrap_or(true))
        };
        let is_own = |flag: &Argument| {
            matches!(flag.role, Role::Solve | Role::Unknown) && !COMMON.contains(&flag.name.as_str())
                || flag.name.ends_with("-dll")
        };
        let is_for_peers = |flag: &Argument| {
            self.backends.len() > 1
                && is_own(flag)
                && !takes(backend, flag)
                && self.backends.iter().any(|it| takes(it, flag))
        };
        Arguments(arguments.0.iter().filter(|it| !is_for_peers(it)).cloned().collect())
    }
}
