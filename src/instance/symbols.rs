//! The table of declared names. MiniZinc numbers nearly all of them, and those are looked up without hashing.

use rustc_hash::FxHashMap;

use super::rows::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Variable(Var),
    /// An array or a parameter.
    Array(u32),
}

#[derive(Debug, Default)]
pub struct Symbols<'a> {
    /// By the number in `X_INTRODUCED_7_`: 0 for none, one more than a variable, or the complement of an array.
    numbered: Vec<i32>,
    /// Numbers from here on are hashed, which keeps `numbered` smaller than the file.
    limit: usize,
    named: FxHashMap<&'a str, Symbol>,
}

/// The number in a name that MiniZinc made up.
pub fn serial(name: &str) -> Option<usize> {
    let digits = name.strip_prefix("X_INTRODUCED_")?.strip_suffix('_')?;
    (digits == "0" || !digits.starts_with(['0', '+'])).then(|| digits.parse().ok())?
}

pub fn unquoted(name: &str) -> &str {
    name.strip_prefix('\'').and_then(|name| name.strip_suffix('\'')).unwrap_or(name)
}

impl<'a> Symbols<'a> {
    pub fn new(file_size: usize) -> Self {
        Self { numbered: Vec::new(), limit: file_size / 8, named: FxHashMap::default() }
    }

    fn slot(&self, name: &str) -> Option<usize> {
        serial(name).filter(|&number| number < self.limit)
    }

    /// Gives `false` if the name was taken.
    pub fn declare(&mut self, name: &'a str, symbol: Symbol) -> bool {
        let name = unquoted(name);
        let Some(slot) = self.slot(name) else { return self.named.insert(name, symbol).is_none() };
        if self.numbered.len() <= slot {
            self.numbered.resize(slot + 1, 0);
        }
        let code = match symbol {
            Symbol::Variable(var) => var as i32 + 1,
            Symbol::Array(array) => !(array as i32),
        };
        std::mem::replace(&mut self.numbered[slot], code) == 0
    }

    pub fn get(&self, name: &str) -> Option<Symbol> {
        let name = unquoted(name);
        let Some(slot) = self.slot(name) else { return self.named.get(name).copied() };
        match *self.numbered.get(slot)? {
            0 => None,
            code @ 1.. => Some(Symbol::Variable(code as Var - 1)),
            code => Some(Symbol::Array(!code as u32)),
        }
    }

    pub fn variable(&self, name: &str) -> Option<Var> {
        match self.get(name)? {
            Symbol::Variable(var) => Some(var),
            Symbol::Array(_) => None,
        }
    }
}

/// The last step of SplitMix64.
pub fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
