//! Finds the introduced floats that nothing but plain linear rows names. Only those may be taken out of a file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Column;
use crate::instance::lex::{Lexer, Token};
use crate::instance::model::{Domain, Item, Model, Variable, annotations};

/// Each such float, with its declaration and the arrays that list it. `plain` are the rows.
pub fn loose(model: &Model<'_>, plain: FxHashSet<Item>) -> FxHashMap<Column, Vec<Item>> {
    let is_introduced = |chain: &str| annotations(chain).eq(["var_is_introduced"]);
    let (mut floats, mut arrays, mut texts) =
        (FxHashMap::<Column, Vec<Item>>::default(), Vec::new(), model.others.clone());
    for &item in model.items.iter().filter(|it| !plain.contains(it)) {
        match item {
            Item::Variable(var) => match model.variables[var as usize] {
                it @ Variable { domain: Domain::Float(range), value: None, .. }
                    if is_introduced(it.annotations)
                        && range.low <= range.high
                        && range.low.abs().max(range.high.abs()) < 1e15 =>
                {
                    floats.insert(var, vec![item]);
                }
                it => texts.push(it.text),
            },
            Item::Array(at) if is_introduced(model.arrays[at as usize].annotations) => {
                arrays.push((item, &model.arrays[at as usize]))
            }
            _ => texts.push(model.text_of(item)),
        }
    }
    let held: FxHashSet<&str> = texts
        .into_iter()
        .flat_map(Lexer::new)
        .filter_map(|token| if let Token::Name(name) = token { Some(name) } else { None })
        .collect();
    for (item, array) in arrays {
        for var in model.list(&array.elements).iter().filter_map(|it| it.var()) {
            if held.contains(array.name) {
                floats.remove(&var);
            }
            floats.entry(var).and_modify(|items| items.push(item));
        }
    }
    floats.retain(|var, _| !held.contains(model.variables[*var as usize].name));
    floats
}
