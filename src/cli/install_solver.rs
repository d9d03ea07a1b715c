//! `install-solver`: a solver configuration for each backend, which makes MiniZinc's driver call `plugin`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::discover::solving::{HYBRID, Team};
use crate::language::diagnostic::Diagnostic;
use crate::minizinc::system;
use crate::minizinc::{Error, FLAGS, Minizinc, PLUGIN_ID_PREFIX, Role, Solver};

use super::failure::{Failure, Outcome};
use super::{output, plugin};

const LIBRARY: &str = include_str!("../../mzn-lib/semtype.mzn");
/// The folder of `semtype.mzn`, inside that of the configurations.
const LIBRARY_FOLDER: &str = "mzn-semtype";

/// The tool's own flags: name, description, type and default.
const OWN_FLAGS: [[&str; 4]; 7] = [
    ["--jobs", "How many solvers run at a time in a race", "int:1:64", "2"],
    ["--auto", "Add the types and annotations that the model's text proves, and keep those that pay", "bool", "false"],
    ["--target", "The formulations to write", "opt:auto:cp:mip", "auto"],
    ["--no-identify", "Let each constraint keep its own auxiliaries", "bool", "false"],
    ["--probe", "Give a MIP backend the rows of probing", "bool", "false"],
    ["--unlink", "Ignore this variable's type", "string", ""],
    ["--relaxation", "Keep only the envelope of a product of floats", "bool", "false"],
];

/// Add semtype-gecode, semtype-cbc, ... to the solvers of MiniZinc, its IDE and MiniZinc Python
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  mzn-semtype install-solver\n  minizinc --solver semtype-gecode model.mzn data.dzn")]
pub struct Args {
    /// Remove the files that this command writes, and no others
    #[arg(long)]
    uninstall: bool,
    /// The MiniZinc to use [default: $MINIZINC, the PATH, then the installers' folders]
    #[arg(long, value_name = "PATH")]
    minizinc: Option<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let minizinc = Minizinc::find(args.minizinc.as_deref());
    let lines: Vec<String> = match (minizinc, system::usual_solver_folder()) {
        (Ok(minizinc), _) if !args.uninstall => install(&minizinc)?,
        (Ok(minizinc), _) => uninstall(&minizinc.user_solver_folder()?)?,
        // MiniZinc may have been removed first.
        (Err(_), Some(folder)) if args.uninstall && args.minizinc.is_none() => uninstall(&folder)?,
        (Err(error), _) => return Err(error.into()),
    };
    output::print(lines.join("\n") + "\n")
}

fn install(minizinc: &Minizinc) -> Outcome<Vec<String>> {
    let folder = minizinc.user_solver_folder()?;
    if !minizinc.can_start_programs()? {
        let title = "the WebAssembly build of MiniZinc cannot start other programs, so it cannot use a plugin";
        return Err(Failure::Fault(Diagnostic::error(title).help("use `mzn-semtype solve`, or a native MiniZinc")));
    }
    let installed = minizinc.solvers()?;
    let hybrid = Team::hybrid(&installed).ok().map(|team| (HYBRID.to_owned(), team.as_solver(HYBRID)));
    let solvers = plugins(installed.into_iter().filter(|(_, it)| it.solves_flatzinc()).chain(hybrid));
    let Some((example, _)) = solvers.first() else {
        return Err(Failure::fault(format!("{} has no solver that is ready to run", minizinc.program().display())));
    };
    let files: Vec<PathBuf> = solvers.iter().map(|(name, _)| folder.join(format!("{name}.msc"))).collect();
    if let Some(file) = files.iter().find(|file| file.exists() && !is_ours(file)) {
        let title = format!("{} was not written by this tool", file.display());
        return Err(Failure::Fault(Diagnostic::error(title).help("move it away, and run this command again")));
    }
    let program = system::this_program().map_err(Error::cannot("find this program's own path"))?;
    let library = folder.join(LIBRARY_FOLDER);
    fs::create_dir_all(&library).map_err(Error::cannot(format!("create {}", library.display())))?;
    output::write_file(&library.join("semtype.mzn"), LIBRARY.as_bytes())?;
    let mut lines: Vec<String> = Vec::new();
    for ((name, solver), file) in solvers.iter().zip(&files) {
        output::write_file(file, format!("{:#}\n", configuration(name, solver, &program, minizinc)).as_bytes())?;
        lines.push(format!("wrote {}", file.display()));
    }
    lines.push(format!("wrote {}", library.join("semtype.mzn").display()));
    lines.extend(remove(configurations(&folder).into_iter().filter(|old| !files.contains(old)))?);
    lines.push(format!("\nTry: minizinc --solver {example} model.mzn data.dzn"));
    lines.push("These solvers find \"semtype.mzn\" by themselves. To check a model under any other solver,".to_owned());
    lines.push(format!("give MiniZinc or your editor: -I {}", library.display()));
    Ok(lines)
}

/// The solvers that get a plugin, each with the plugin's name. That has no dot, since it ends the plugin's id.
fn plugins(solvers: impl Iterator<Item = (String, Solver)>) -> Vec<(String, Solver)> {
    let mut plugins: Vec<(String, Solver)> = Vec::new();
    for (name, solver) in solvers {
        let mut name = format!("semtype-{}", name.replace('.', "-"));
        while plugins.iter().any(|(taken, _)| taken.eq_ignore_ascii_case(&name)) {
            name.push('_');
        }
        plugins.push((name, solver));
    }
    plugins
}

fn uninstall(folder: &Path) -> Outcome<Vec<String>> {
    let library = folder.join(LIBRARY_FOLDER);
    let files = configurations(folder).into_iter().chain([library.join("semtype.mzn")]);
    let lines = remove(files.filter(|file| file.exists()))?;
    // It stays if the user keeps other files in it.
    let _ = fs::remove_dir(library);
    Ok(if lines.is_empty() { vec![format!("nothing is installed in {}", folder.display())] } else { lines })
}

fn remove(files: impl Iterator<Item = PathBuf>) -> Outcome<Vec<String>> {
    let remove_one = |file: PathBuf| -> Outcome<String> {
        fs::remove_file(&file).map_err(Error::cannot(format!("remove {}", file.display())))?;
        Ok(format!("removed {}", file.display()))
    };
    files.map(remove_one).collect()
}

/// The configurations in a folder that this command wrote.
fn configurations(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(|file| is_ours(file)).collect();
    files.sort();
    files
}

/// A copy that the user made under another name is theirs.
fn is_ours(file: &Path) -> bool {
    let name = file.file_name().and_then(|name| name.to_str()?.strip_suffix(".msc"));
    let read = || serde_json::from_slice::<Value>(&fs::read(file).ok()?).ok();
    name.is_some_and(|name| read().is_some_and(|config| config["id"] == format!("{PLUGIN_ID_PREFIX}{name}")))
}

fn configuration(name: &str, solver: &Solver, program: &Path, minizinc: &Minizinc) -> Value {
    let mut std_flags: Vec<&str> = solver.std_flags.iter().map(String::as_str).collect();
    // The driver drops `-a` and `-i` if they are standard flags, but MiniZinc Python and the IDE offer them only then.
    if system::parent_arguments().is_none() {
        std_flags.retain(|flag| !["-a", "-i"].contains(flag));
    }
    std_flags.extend(["-s", "-v", "-t", "--json-stream"]);
    std_flags.sort_unstable();
    std_flags.dedup();

    // The driver refuses any flag that is not declared.
    let mut extra_flags: Vec<Value> = OWN_FLAGS.iter().map(|flag| json!(flag)).collect();
    for &(role, has_value, flags) in FLAGS {
        let is_passed = !matches!(role, Role::Print | Role::Run | Role::Whole | Role::Other);
        let spellings = flags
            .split([' ', ','])
            .filter(|flag| is_passed && !std_flags.contains(flag) && !plugin::is_for_driver(flag));
        let (kind, default) = if has_value { ("string", "") } else { ("bool", "false") };
        extra_flags.extend(spellings.map(|flag| json!([flag, "As in MiniZinc", kind, default])));
    }
    extra_flags.extend(solver.extra_flags.iter().map(|flag| json!(flag)));

    let own = program.to_string_lossy();
    let mut executable: Vec<&str> = vec![&own, "plugin", "--solver", &solver.id];
    // Who picks no backend wants no formulation picked by hand either.
    executable.extend((solver.id == HYBRID).then_some("--auto"));
    let minizinc = minizinc.program().to_string_lossy();
    executable.extend(["--minizinc", &minizinc]);

    // MiniZinc picks a solver by its tags, its name and the end of its id, so none of the backend's is repeated.
    json!({
        "id": format!("{PLUGIN_ID_PREFIX}{name}"),
        "name": format!("{} with semantic types", solver.name),
        "description": format!("Rewrites the model with mzn-semtype, then solves it with {}", solver.name),
        "version": env!("CARGO_PKG_VERSION"),
        "tags": ["semtype"],
        "executable": executable,
        "supportsMzn": true,
        "supportsFzn": false,
        "needsSolns2Out": false,
        "stdFlags": std_flags,
        "extraFlags": extra_flags,
    })
}
