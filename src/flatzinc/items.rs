//! Cuts FlatZinc into items and their parts, all borrowed from the text. It checks the outline of each item, and that
//! the file has a solve item, which a truncated file lacks. It does not resolve names.

use super::Error;
use super::lex::{Lexer, Token, split};

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    /// All before the colon.
    pub kind: &'a str,
    pub name: &'a str,
    pub annotations: &'a str,
    pub value: Option<&'a str>,
}

impl<'a> Declaration<'a> {
    /// What follows `var`, if this declares one variable.
    pub fn domain(&self) -> Option<&'a str> {
        let mut lexer = Lexer::new(self.kind);
        lexer.eat(Token::Name("var")).then(|| self.kind[lexer.end..].trim_start())
    }

    /// For an array of variables, the type up to and including `var`, and the domain after it.
    pub fn array_of_variables(&self) -> Option<(&'a str, &'a str)> {
        let mut lexer = Lexer::new(self.kind);
        let found: bool = lexer.eat(Token::Name("array")) && lexer.any(|token| token == Token::Name("var"));
        found.then(|| (&self.kind[..lexer.end], self.kind[lexer.end..].trim_start()))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub name: &'a str,
    /// All between the parentheses.
    pub arguments: &'a str,
    pub annotations: &'a str,
}

impl<'a> Call<'a> {
    /// The arguments, if there are just `N`.
    pub fn arguments<const N: usize>(&self) -> Option<[&'a str; N]> {
        let mut pieces = split(self.arguments, Token::Mark(','));
        let found: [&str; N] = std::array::from_fn(|_| pieces.next().unwrap_or(""));
        (pieces.next().is_none() && !found.contains(&"")).then_some(found)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    Declaration(Declaration<'a>),
    Constraint(Call<'a>),
    /// `goal` is `satisfy`, `minimize x` or `maximize x`.
    Solve {
        annotations: &'a str,
        goal: &'a str,
    },
    /// A predicate declaration, or something that standard FlatZinc lacks.
    Other,
}

#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    /// The offset of `text` in the file.
    pub start: usize,
    /// The item with its semicolon.
    pub text: &'a str,
    pub shape: Shape<'a>,
}

const END: Token<'static> = Token::Mark(';');

/// The annotations in a chain `:: a :: b(c)`.
pub fn annotations(chain: &str) -> impl Iterator<Item = &str> {
    split(chain, Token::Annotate)
}

/// Reads up to the semicolon.
fn rest<'a>(lexer: &mut Lexer<'a>) -> Option<&'a str> {
    let (text, stopper) = lexer.until(|token| token == END);
    stopper.map(|_| text)
}

fn declaration<'a>(lexer: &mut Lexer<'a>) -> Option<Shape<'a>> {
    let (kind, colon) = lexer.until(|token| token == Token::Mark(':'));
    colon?;
    let Token::Name(name) = lexer.next()? else { return None };
    let (annotations, stopper) = lexer.until(|token| token == END || token == Token::Mark('='));
    let value: Option<&str> = if stopper? == END { None } else { Some(rest(lexer)?) };
    (is_chain(annotations) && value != Some("")).then_some(Shape::Declaration(Declaration {
        kind,
        name,
        annotations,
        value,
    }))
}

fn is_chain(annotations: &str) -> bool {
    annotations.is_empty() || annotations.starts_with("::")
}

fn constraint<'a>(lexer: &mut Lexer<'a>) -> Option<Shape<'a>> {
    let mut ahead = lexer.clone();
    if let (Some(Token::Name(name)), Some(Token::Mark('('))) = (ahead.next(), ahead.next()) {
        let (arguments, closer) = ahead.until(|token| token == Token::Mark(')'));
        closer?;
        let annotations: &str = rest(&mut ahead)?;
        *lexer = ahead;
        let call = Call { name, arguments, annotations };
        return Some(if is_chain(annotations) { Shape::Constraint(call) } else { Shape::Other });
    }
    rest(lexer).map(|_| Shape::Other)
}

fn solve<'a>(text: &'a str, lexer: &mut Lexer<'a>) -> Option<Shape<'a>> {
    let (annotations, sense) = lexer.until(|token| matches!(token, Token::Name("satisfy" | "minimize" | "maximize")));
    let start: usize = sense.map(|_| lexer.start)?;
    rest(lexer)?;
    Some(Shape::Solve { annotations, goal: &text[start..lexer.start] })
}

/// Visits the items in order, and stops at the first error.
pub fn for_each<'a>(text: &'a str, mut visit: impl FnMut(Item<'a>) -> Result<(), Error>) -> Result<(), Error> {
    let mut lexer = Lexer::new(text);
    lexer.end = text.len() - text.trim_start_matches('\u{feff}').len();
    let mut solved: bool = false;
    loop {
        let mut ahead = lexer.clone();
        let Some(first) = ahead.next() else { break };
        let start: usize = ahead.start;
        if matches!(first, Token::Name("constraint" | "solve")) {
            lexer = ahead;
        }
        let (shape, form): (Option<Shape<'a>>, &str) = match first {
            Token::Name("constraint") => (constraint(&mut lexer), "`constraint name(arguments);`"),
            Token::Name("solve") if solved => (None, "only one solve item"),
            Token::Name("solve") => (solve(text, &mut lexer), "`solve satisfy;` or `solve minimize x;`"),
            Token::Name("var" | "array" | "int" | "bool" | "float" | "set") => {
                (declaration(&mut lexer), "a declaration such as `var 0..1: name;`")
            }
            _ => (rest(&mut lexer).map(|_| Shape::Other), "an item that ends in `;`"),
        };
        let Some(shape) = shape else {
            let hint: &str = if lexer.start == text.len() { "; the file may be cut short" } else { "" };
            return Err(Error::at(text, start, format!("expected {form}{hint}")));
        };
        solved |= matches!(shape, Shape::Solve { .. });
        visit(Item { start, text: &text[start..lexer.end], shape })?;
    }
    if solved {
        Ok(())
    } else {
        Err(Error::at(text, text.trim_end().len(), "there is no solve item; the file may be cut short".into()))
    }
}
