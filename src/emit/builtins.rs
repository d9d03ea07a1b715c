//! MiniZinc's global constraints and functions in generated code, beside a model that may use their names for things of its own.

use std::collections::BTreeSet;

use crate::analysis::{Base, Globals, OPERATORS};
use crate::diagnostic::Diagnostic;
use crate::load::Program;
use crate::syntax::ast::{Function, Item, ItemKind, Name};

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

pub struct Builtins<'a> {
    program: &'a Program,
    globals: &'a Globals<'a>,
    called: BTreeSet<String>,
    /// The model's own overloads of the operators, and of the other functions that are called.
    rivals: Vec<&'a Name>,
}

impl<'a> Builtins<'a> {
    pub fn new(program: &'a Program, globals: &'a Globals<'a>) -> Self {
        let mut builtins = Builtins { program, globals, called: BTreeSet::new(), rivals: Vec::new() };
        for operator in OPERATORS {
            (1..=2).for_each(|operands| builtins.note(operator, operands));
        }
        builtins
    }

    fn own(&self, name: &str) -> Option<&'a Name> {
        self.globals.functions(name).iter().find(|function| function.body.is_some()).map(|function| &function.name)
    }

    /// The name to call it by. A model's own predicate may mean anything, so beside one that is the inner name.
    pub fn call(&mut self, name: &str) -> String {
        self.called.insert(name.to_owned());
        self.spelling(name)
    }

    /// Notes a call of a function that is no global constraint. An overload on records or strings cannot catch it.
    pub fn note(&mut self, name: &str, arguments: usize) {
        let catches = |function: &&&'a Function| {
            let mut shapes = function.parameters.iter().map(|it| self.globals.shape(&it.ty));
            function.body.is_some() && shapes.len() == arguments && shapes.all(|it| it.base != Base::Other)
        };
        let rivals: Vec<&Name> = self.globals.functions(name).iter().filter(catches).map(|it| &it.name).collect();
        self.rivals.extend(rivals);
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

    /// One for each function of the model's that may take the place of MiniZinc's.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let inner = self.called.iter().flat_map(|name| calls_of(name)).filter_map(|name| self.own(name));
        let mut names: Vec<&Name> = inner.chain(self.rivals.iter().copied()).collect();
        names.sort_by_key(|name| name.span);
        names.dedup_by_key(|name| name.span);
        names.into_iter().map(|Name { text, span }| {
            Diagnostic::warning(format!("the model's own `{text}` may change what its annotations mean"))
                .at(*span, "the generated constraints use MiniZinc's own, and may get this in its place")
                .help("give it another name")
        })
    }
}
