//! Reads FlatZinc into variables and integer rows. Whatever is not understood pins the variables that it names, so
//! that it can be copied to the output as it stands.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;
use super::items::{self, Call, Declaration, Item, Shape, annotations};
use super::lex::{Lexer, Token, elements, head};
use super::rows::{EXACT, Rows, Term, Var};
use super::symbols::{Symbol, Symbols};

/// Annotations that say nothing about what a variable or row means to a solver. A row marked as a lazy constraint or
/// a cut, say, is not among them: it proves nothing and may not stand in for another.
pub fn is_remark(name: &str) -> bool {
    const REMARKS: [&str; 9] = [
        "var_is_introduced",
        "is_defined_var",
        "output_var",
        "output_array",
        "domain",
        "bounds",
        "domain_propagation",
        "bounds_propagation",
        "maybe_partial",
    ];
    REMARKS.contains(&name) || ["mzn_", "ctx_", "promise_"].iter().any(|prefix| name.starts_with(prefix))
}

/// Annotations whose lists may hold constants, and a variable twice.
const SEARCHES: [&str; 6] =
    ["int_search", "bool_search", "float_search", "seq_search", "warm_start", "warm_start_array"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub const NONE: Self = Self { low: i64::MIN, high: i64::MAX };
    pub const BINARY: Self = Self { low: 0, high: 1 };

    /// The ends of an integer domain, and its values if it has holes.
    pub fn read(domain: &str) -> Option<(Self, Option<Vec<i64>>)> {
        if domain == "int" {
            return Some((Self::NONE, None));
        }
        let mut lexer = Lexer::new(domain);
        if let (Some(low), Some(Token::Range), Some(high), None) =
            (lexer.next(), lexer.next(), lexer.next(), lexer.next())
        {
            return Some((Self { low: integer(low)?, high: integer(high)? }, None));
        }
        let mut values: Vec<i64> = Vec::new();
        elements(domain, |token| integer(token).map(|value| values.push(value)))?;
        values.sort_unstable();
        values.dedup();
        let bounds = Self { low: *values.first()?, high: *values.last()? };
        Some((bounds, (bounds.high - bounds.low >= values.len() as i64).then_some(values)))
    }
}

fn integer(token: Token<'_>) -> Option<i64> {
    let Token::Number(digits) = token else { return None };
    digits.parse().ok().filter(|value| (-EXACT..=EXACT).contains(value))
}

#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub bounds: Bounds,
    pub integer: bool,
    /// Never merged or fixed, because its declaration says more than a range.
    pub rigid: bool,
    /// Keeps a declaration of its own, because something that is copied as it stands names it.
    pub pinned: bool,
    pub introduced: bool,
    pub output: bool,
}

/// Where a row stands in the file.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub start: u32,
    /// The variable in its `defines_var`.
    pub defines: Option<Var>,
}

#[derive(Debug)]
pub struct Model<'a> {
    pub text: &'a str,
    pub variables: Vec<Variable<'a>>,
    /// The values of the domains with holes.
    pub sparse: FxHashMap<Var, Vec<i64>>,
    pub symbols: Symbols<'a>,
    /// One for each row that was read.
    pub sources: Vec<Source>,
}

struct Reader<'a> {
    model: Model<'a>,
    rows: Rows,
    /// The lists of the named arrays. Pinning an array's elements takes it off `unpinned`.
    arrays: Vec<&'a str>,
    unpinned: Vec<bool>,
    /// Names to pin once all declarations are known.
    undeclared: FxHashSet<&'a str>,
    /// How many more terms may be read. Named arrays let a short file hold very many.
    allowance: usize,
    terms: Vec<Term>,
}

pub fn read(text: &str) -> Result<(Model<'_>, Rows), Error> {
    if text.len() > i32::MAX as usize {
        return Err(Error::at(text, 0, "the file is larger than 2 GiB; use --no-identify".into()));
    }
    let symbols = Symbols::new(text.len());
    let mut reader = Reader {
        model: Model { text, variables: Vec::new(), sparse: FxHashMap::default(), symbols, sources: Vec::new() },
        rows: Rows::default(),
        arrays: Vec::new(),
        unpinned: Vec::new(),
        undeclared: FxHashSet::default(),
        allowance: text.len() / 10 + 500_000,
        terms: Vec::new(),
    };
    items::for_each(text, |item| reader.item(item))?;
    for name in std::mem::take(&mut reader.undeclared) {
        reader.pin(name);
    }
    Ok((reader.model, reader.rows))
}

impl<'a> Reader<'a> {
    fn item(&mut self, item: Item<'a>) -> Result<(), Error> {
        match item.shape {
            Shape::Declaration(declaration) => {
                let symbol: Symbol = self.declaration(declaration);
                if !self.model.symbols.declare(declaration.name, symbol) {
                    let message = format!("`{}` is declared twice", declaration.name);
                    return Err(Error::at(self.model.text, item.start, message));
                }
            }
            Shape::Constraint(call) if call.name == "int2float" => self.pin(call.annotations),
            Shape::Constraint(call) => {
                if self.row(call, item.start).is_none() {
                    self.pin(call.arguments);
                    self.pin(call.annotations);
                }
            }
            Shape::Solve { annotations, goal } => {
                self.pin_outside_searches(annotations);
                self.pin(goal);
            }
            Shape::Other if head(item.text) == "predicate" && !item.text.contains('=') => {}
            Shape::Other => self.pin(item.text),
        }
        Ok(())
    }

    fn declaration(&mut self, declaration: Declaration<'a>) -> Symbol {
        let (mut introduced, mut output, mut pinned) = (false, false, false);
        for annotation in annotations(declaration.annotations) {
            match head(annotation) {
                "var_is_introduced" => introduced = true,
                "output_var" => output = true,
                name if name == annotation && is_remark(name) => {}
                name if is_remark(name) => self.pin(annotation),
                _ => {
                    pinned = true;
                    self.pin(annotation);
                }
            }
        }
        let value: &str = declaration.value.unwrap_or("");
        let Some(domain) = declaration.domain() else {
            let plain: bool = declaration.array_of_variables().is_some() || !value.contains(char::is_alphabetic);
            if pinned || !plain {
                self.pin(value);
            }
            self.arrays.push(value);
            self.unpinned.push(true);
            return Symbol::Array(self.arrays.len() as u32 - 1);
        };
        // An alias and its target are one column to a MIP solver, and a row may not hold a column twice.
        self.pin(value);
        if let Some(target) = self.model.symbols.variable(value) {
            self.model.variables[target as usize].rigid = true;
        }
        let var = self.model.variables.len() as Var;
        let read: Option<(Bounds, Option<Vec<i64>>)> = Bounds::read(domain);
        let integer: bool = read.is_some();
        let (bounds, values) = read.unwrap_or((Bounds::NONE, None));
        let rigid: bool = !integer || values.is_some() || declaration.value.is_some() || bounds.low > bounds.high;
        self.model.sparse.extend(values.map(|values| (var, values)));
        let name: &str = declaration.name;
        self.model.variables.push(Variable { name, bounds, integer, rigid, pinned, introduced, output });
        Symbol::Variable(var)
    }

    /// A list as it is written, or the one that a name stands for.
    fn list(&self, argument: &'a str) -> &'a str {
        match self.model.symbols.get(argument) {
            Some(Symbol::Array(array)) => self.arrays[array as usize],
            _ => argument,
        }
    }

    /// Stores a constraint as a row, if it is one and all of it is understood.
    fn row(&mut self, call: Call<'a>, start: usize) -> Option<()> {
        let (factors, operands, constant): (&str, String, &str);
        let listed: &str = match call.name {
            "int_lin_eq" | "int_lin_le" => {
                let [first, second, third] = call.arguments()?;
                (factors, constant) = (self.list(first), third);
                self.list(second)
            }
            "int_eq" | "int_le" => {
                (factors, operands, constant) = ("[1,-1]", format!("[{}]", call.arguments), "0");
                &operands
            }
            _ => return None,
        };
        let mut defines: Option<Var> = None;
        for annotation in annotations(call.annotations) {
            if is_remark(head(annotation)) {
                self.pin(annotation);
                continue;
            }
            let name: &str = annotation.strip_prefix("defines_var(")?.strip_suffix(')')?;
            defines.replace(self.model.symbols.variable(name.trim())?).is_none().then_some(())?;
        }
        self.terms.clear();
        elements(factors, |token| {
            self.allowance = self.allowance.checked_sub(1)?;
            integer(token).map(|factor| self.terms.push(Term { var: 0, factor }))
        })?;
        let mut constant: i64 = integer(Token::Number(constant))?;
        let mut weight: i64 = constant.abs();
        let (mut seen, mut kept): (usize, usize) = (0, 0);
        elements(listed, |token| {
            let factor: i64 = self.terms.get(seen)?.factor;
            seen += 1;
            let part: i64 = if let Token::Name(name) = token {
                let var: Var = self.model.symbols.variable(name)?;
                self.terms[kept] = Term { var, factor };
                kept += 1;
                self.model.variables[var as usize].integer.then_some(factor)?
            } else {
                let product: i64 = factor.checked_mul(integer(token)?)?;
                constant = constant.checked_sub(product)?;
                product
            };
            weight = weight.checked_add(part.checked_abs()?).filter(|&weight| weight <= EXACT)?;
            Some(())
        })?;
        (seen == self.terms.len()).then_some(())?;
        self.rows.push(&self.terms[..kept], call.name.ends_with("eq"), constant);
        self.model.sources.push(Source { start: start as u32, defines });
        Some(())
    }

    /// Pins the variables that a text names, itself or through arrays.
    fn pin(&mut self, text: &'a str) {
        let mut pending: Vec<&'a str> = Vec::new();
        let mut next: Option<&'a str> = Some(text);
        while let Some(text) = next {
            for token in Lexer::new(text) {
                let Token::Name(name) = token else { continue };
                match self.model.symbols.get(name) {
                    Some(Symbol::Variable(var)) => self.model.variables[var as usize].pinned = true,
                    Some(Symbol::Array(array)) => {
                        if std::mem::take(&mut self.unpinned[array as usize]) {
                            pending.push(self.arrays[array as usize]);
                        }
                    }
                    None => _ = self.undeclared.insert(name),
                }
            }
            next = pending.pop();
        }
    }

    fn pin_outside_searches(&mut self, chain: &'a str) {
        let mut lexer = Lexer::new(chain);
        let mut depth: usize = 0;
        while let Some(token) = lexer.next() {
            match token {
                Token::Name(name) if lexer.eat(Token::Mark('(')) => {
                    if SEARCHES.contains(&name) {
                        depth += 1;
                    } else {
                        self.pin(lexer.until(|token| token == Token::Mark(')')).0);
                    }
                }
                Token::Name(name) if depth == 0 => self.pin(name),
                Token::Mark(')') => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }
}
