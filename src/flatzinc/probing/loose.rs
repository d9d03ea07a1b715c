//! Finds the introduced floats that nothing but plain linear rows names. Only those may be taken out of a file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Column, Interval};
use crate::flatzinc::items::{Item, Shape, annotations};
use crate::flatzinc::lex::{Lexer, Token};
use crate::flatzinc::model::Bounds;
use crate::flatzinc::symbols::Symbols;

#[derive(Default)]
pub struct Mentions<'a> {
    /// The introduced floats, and where each is declared.
    floats: FxHashMap<&'a str, Vec<usize>>,
    /// The introduced arrays of floats: name, list and place.
    arrays: Vec<(&'a str, &'a str, usize)>,
    /// What all other items name.
    held: FxHashSet<&'a str>,
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    Lexer::new(text).filter_map(|token| if let Token::Name(name) = token { Some(name) } else { None })
}

impl<'a> Mentions<'a> {
    /// Takes each item that is no plain row.
    pub fn add(&mut self, item: Item<'a>) {
        match item.shape {
            Shape::Constraint(call) if call.name.starts_with("int_lin_") => self.held.extend(names(call.annotations)),
            Shape::Declaration(it) if annotations(it.annotations).eq(["var_is_introduced"]) => {
                match (it.domain(), it.array_of_variables(), it.value) {
                    (Some(domain), _, None) if Bounds::read(domain).is_none() && Interval::is_finite(domain) => {
                        self.floats.insert(it.name, vec![item.start]);
                    }
                    (_, Some((_, "float")), Some(list)) if list.starts_with('[') => {
                        self.arrays.push((it.name, list, item.start));
                    }
                    _ => self.held.extend(names(item.text)),
                }
            }
            _ => self.held.extend(names(item.text)),
        }
    }

    /// Each such float, with the starts of its declaration and of the arrays that list it.
    pub fn loose(mut self, symbols: &Symbols<'_>) -> FxHashMap<Column, Vec<usize>> {
        for (array, list, start) in self.arrays {
            if self.held.contains(array) {
                self.held.extend(names(list));
            }
            names(list).for_each(|name| self.floats.get_mut(name).into_iter().for_each(|items| items.push(start)));
        }
        let free = self.floats.into_iter().filter(|(name, _)| !self.held.contains(name));
        free.filter_map(|(name, items)| Some((symbols.variable(name)?, items))).collect()
    }
}
