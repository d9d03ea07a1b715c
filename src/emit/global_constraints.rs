//! MiniZinc's global constraints in generated code, beside a model that may use their names for things of its own.

use std::collections::BTreeSet;

use crate::analysis::Globals;
use crate::diagnostic::Diagnostic;
use crate::load::Program;
use crate::syntax::ast::{Item, ItemKind, Name};

/// Those whose inner names end in the type of their arguments.
const TYPED: [&str; 3] = ["all_different", "lex_lesseq", "value_precede_chain"];

/// `-O2` fails on a model that includes one of these and `fzn_inverse.mzn` too.
const WITH_INVERSE: [&str; 3] = ["globals.mzn", "inverse.mzn", "inverse_fn.mzn"];
/// So such a model gets this in place of the include. It is the less specific overload.
const SPARE_INVERSE: &str =
    "% For a solver whose `inverse.mzn` includes no `fzn_inverse`, such as Gecode with MiniZinc 2.6.
predicate fzn_inverse(array[int] of var opt int: x, array[int] of var opt int: y) =
  forall(i in index_set(x))(deopt(y[deopt(x[i])]) = i) /\\ forall(j in index_set(y))(deopt(x[deopt(y[j])]) = j);
";

/// The other global constraints that one's definition calls, in some library of MiniZinc 2.6 to 2.10.
fn calls_of(name: &str) -> &'static [&'static str] {
    match name {
        "circuit" | "subcircuit" => &["all_different", "alldifferent", "count", "count_eq", "global_cardinality"],
        "all_different" | "global_cardinality_closed" => &["count", "count_eq", "global_cardinality"],
        "global_cardinality" => &["count", "count_eq"],
        "value_precede_chain" => &["seq_precede_chain", "value_precede"],
        "lex_lesseq" => &["lex_lesseq_int"],
        _ => &[],
    }
}

pub struct GlobalConstraints<'a> {
    program: &'a Program,
    globals: &'a Globals<'a>,
    called: BTreeSet<String>,
}

impl<'a> GlobalConstraints<'a> {
    pub fn new(program: &'a Program, globals: &'a Globals<'a>) -> Self {
        GlobalConstraints { program, globals, called: BTreeSet::new() }
    }

    fn own(&self, name: &str) -> Option<&'a Name> {
        self.globals.functions(name).iter().find(|function| function.body.is_some()).map(|function| &function.name)
    }

    /// The name to call it by. A model's own predicate may mean anything, so beside one that is the inner name.
    pub fn call(&mut self, name: &str) -> String {
        self.called.insert(name.to_owned());
        self.spelling(name)
    }

    fn spelling(&self, name: &str) -> String {
        match self.own(name) {
            Some(_) if !name.starts_with("fzn_") => {
                format!("fzn_{name}{}", if TYPED.contains(&name) { "_int" } else { "" })
            }
            _ => name.to_owned(),
        }
    }

    pub fn includes(&self) -> String {
        let brings_inverse =
            |item: &Item| matches!(&item.kind, ItemKind::Include { file, .. } if WITH_INVERSE.contains(&file.as_str()));
        let include = |name: &String| match self.spelling(name) {
            name if name == "fzn_inverse" && self.program.items().any(brings_inverse) => SPARE_INVERSE.to_owned(),
            name => format!("include \"{name}.mzn\";\n"),
        };
        self.called.iter().map(include).collect()
    }

    /// One for each function of the model's that may take the place of the library's, inside those that are called.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let reached: BTreeSet<&str> = self.called.iter().flat_map(|name| calls_of(name)).copied().collect();
        reached.into_iter().filter_map(|name| self.own(name)).map(|Name { text, span }| {
            Diagnostic::warning(format!("the model's own `{text}` may change what its types mean"))
                .at(*span, "the generated constraints use MiniZinc's library, which may call this in place of its own")
                .help(format!("rename it, or remove it and include \"{text}.mzn\""))
        })
    }
}
