//! MiniZinc's global constraints and functions in generated code, beside a model that may use their names for things of its own.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::language::syntax::ast::{Item, ItemKind};
use crate::rewrite::analysis::Globals;
use crate::rewrite::formulations::LeftAlone;
use crate::rewrite::load::{self, Program};

/// `-O2` fails on a model that includes one of these and `fzn_inverse.mzn` too.
const WITH_INVERSE: [&str; 3] = ["globals.mzn", "inverse.mzn", "inverse_fn.mzn"];

pub struct Builtins<'a> {
    program: &'a Program,
    globals: &'a Globals<'a>,
    include_dirs: &'a [PathBuf],
    included: BTreeSet<String>,
    /// The global constraints that a function of the model's keeps out.
    pub left_out: Vec<LeftAlone>,
}

impl<'a> Builtins<'a> {
    pub fn new(program: &'a Program, globals: &'a Globals<'a>, include_dirs: &'a [PathBuf]) -> Self {
        Builtins { program, globals, include_dirs, included: BTreeSet::new(), left_out: Vec::new() }
    }

    /// Whether any global constraint may need a fallback.
    pub fn may_avoid(&self) -> bool {
        self.globals.has_library_overloads() || !self.include_dirs.is_empty()
    }

    /// Whether a global constraint needs its fallback. Its files could call a function of the model's, define it again
    /// or take its calls; or a file of the user's would be read in place of one.
    pub fn avoids(&mut self, global: &str) -> bool {
        let Some(own) = self.globals.library_overloads(global).next() else {
            return load::is_hidden_by(self.include_dirs, global);
        };
        let what = format!("MiniZinc's `{}`", global.trim_start_matches("fzn_"));
        if self.left_out.iter().all(|it| it.what != what) {
            let why = format!("its library has a `{}` too, so plain constraints stand in for it", own.name.text);
            self.left_out.push(LeftAlone { what, why, span: own.name.span });
        }
        true
    }

    /// Includes a global constraint, unless the model's own includes rule that out.
    pub fn include(&mut self, global: &str) -> bool {
        let brings_inverse =
            |item: &Item| matches!(&item.kind, ItemKind::Include { file, .. } if WITH_INVERSE.contains(&file.as_str()));
        let is_free = global != "fzn_inverse" || !self.program.items().any(brings_inverse);
        self.included.extend(is_free.then(|| global.to_owned()));
        is_free
    }

    pub fn includes(&self) -> String {
        self.included.iter().map(|name| format!("include \"{name}.mzn\";\n")).collect()
    }
}
