//! Names for generated code, none of which hides or repeats one of the user's.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Globals;
use crate::syntax::token_ranges;
use crate::types::Written;

/// All generated top-level names start with this.
pub const PREFIX: &str = "semtype_";

const KEYWORDS: &str = "ann annotation any array bool case constraint default diff div else elseif endif enum false \
    float function if in include infinity int intersect let list maximize minimize mod not of op opt output par \
    predicate record satisfy set solve string subset superset symdiff test then true tuple type union var \
    variant_record where xor";

pub struct Names<'a> {
    globals: &'a Globals<'a>,
    /// The words of all clauses, which get the names of indices pasted in.
    in_clauses: FxHashSet<&'a str>,
    declared: FxHashMap<String, usize>,
}

/// The letters and digits of a label, as an identifier.
fn identifier(label: &str) -> String {
    let words: Vec<&str> = label.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name: String = words.join("_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.starts_with(PREFIX) {
        name
    } else {
        format!("i{name}")
    }
}

impl<'a> Names<'a> {
    pub fn new(globals: &'a Globals<'a>, written: &'a [Written]) -> Self {
        let mut in_clauses: FxHashSet<&'a str> = FxHashSet::default();
        for clause in written.iter().filter_map(|it| it.ty.as_ref()).flat_map(|ty| &ty.clauses) {
            let text: &'a str = globals.sources.text(clause.expr.span);
            in_clauses.extend(token_ranges(text).into_iter().map(|token| text[token].trim_matches('\'')));
        }
        Names { globals, in_clauses, declared: FxHashMap::default() }
    }

    /// A loop variable for a term. `others` are those that it will stand with.
    pub fn index(&self, label: &str, others: &[&str]) -> String {
        let mut name: String = identifier(label);
        while self.globals.get(&name).is_some()
            || self.globals.in_unparsed(&name)
            || self.in_clauses.contains(&*name)
            || others.contains(&&*name)
            || KEYWORDS.split(' ').any(|keyword| keyword == name)
        {
            name.push('_');
        }
        name
    }

    /// A new top-level name, such as `semtype_assign_sets`. The library's functions have a namespace of their own.
    pub fn global(&mut self, subject: &str, role: &str) -> String {
        let name: String = format!("{PREFIX}{}_{role}", identifier(subject));
        let uses: &mut usize = self.declared.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}{uses}") }
    }
}
