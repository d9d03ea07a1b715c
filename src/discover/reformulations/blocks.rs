//! The hulls of blocks are found in the FlatZinc. This marks the model's arrays, so that their terms can be seen there.

use super::search::Search;
use super::{Backends, Candidate, Finder, Preserves, Reformulation, Request, Worth};
use crate::instance::MARKER;
use crate::language::syntax::ast::{Expr, Item, ItemKind};
use crate::rewrite::analysis::Base;

pub const BLOCKS: Reformulation = Reformulation {
    name: "blocks",
    title: "hulls of blocks",
    backends: Backends::Mip,
    preserves: Preserves::Optimum,
    worth: Worth::Uncertain,
    finder: Finder::Model(find),
};

fn find(search: &mut Search<'_, '_>, request: &Request<'_>, candidate: &mut Candidate) -> Option<()> {
    let (program, globals) = (search.model.program, search.model.globals);
    let Request::One { lists_solutions, .. } = request else { return None };
    (!lists_solutions || program.items().any(Item::has_goal)).then_some(())?;
    // Sets that are written alike are one term. Its second use in one array is another.
    let mut terms: Vec<(String, usize)> = Vec::new();
    for item in program.items() {
        let ItemKind::Declaration(declaration) = &item.kind else { continue };
        let (shape, name) = (globals.shape(&declaration.ty), program.sources.text(declaration.name.span));
        let count = shape.dimensions.len();
        if !shape.var || declaration.value.is_some() || !(1..=6).contains(&count) {
            continue;
        }
        let mut own: Vec<String> = Vec::new();
        let mut term = |set: Option<&Expr>| {
            let text: String = set.map_or(name, |it| program.sources.text(it.span)).split_whitespace().collect();
            let key = (text.clone(), own.iter().filter(|it| **it == text).count());
            own.push(text);
            terms.extend((!terms.contains(&key)).then(|| key.clone()));
            1 + terms.iter().position(|it| *it == key).unwrap_or_default()
        };
        let index_set = |at: usize| {
            if count == 1 { format!("index_set({name})") } else { format!("index_set_{}of{count}({name})", at + 1) }
        };
        let mut sets: Vec<(usize, String)> =
            shape.dimensions.iter().enumerate().map(|(at, it)| (term(*it), index_set(at))).collect();
        let (each, members) =
            (format!("semtype_each in array1d({name})"), format!("min(ub_array({name}))..max(ub_array({name}))"));
        let (mut condition, mut values) = (format!("length({name}) > 0"), 0);
        let lists = match (shape.base, shape.opt) {
            (Base::Int, false) => {
                values = shape.domain.map_or(0, |it| term(Some(it)));
                vec![format!("[semtype_plain(semtype_each) | {each}]")]
            }
            (Base::Bool, false) => vec![format!("[bool2int(semtype_each) | {each}]")],
            (Base::Int, true) => ["bool2int(occurs(semtype_each))", "semtype_plain(deopt(semtype_each))"]
                .map(|it| format!("[{it} | {each}]"))
                .into(),
            (Base::Set, false) => {
                condition = format!("if {condition} then card(ub_array({name})) > 0 else false endif");
                sets.push((term(shape.domain), members.clone()));
                vec![format!("[bool2int(semtype_member in semtype_each) | {each}, semtype_member in {members}]")]
            }
            _ => continue,
        };
        let sizes: Vec<String> = sets.iter().map(|(term, set)| format!("semtype_dimension({term}, {set})")).collect();
        for list in lists {
            candidate.marks += &format!(
                "constraint if {condition} then {MARKER}({}, {values}, {list}) else true endif;\n",
                sizes.join(" ++ ")
            );
        }
    }
    (!candidate.marks.is_empty()).then_some(())?;
    candidate.marks +=
        &format!("predicate {MARKER}(array[int] of int: dimensions, int: values, array[int] of var int: elements);\n");
    candidate.marks += "function array[int] of int: semtype_dimension(int: term, set of $$E: indices) = [term, semtype_plain(min(indices)), card(indices)];\n";
    candidate.marks += "function int: semtype_plain($$E: x) = x;\nfunction var int: semtype_plain(var $$E: x) = x;\n";
    Some(())
}
