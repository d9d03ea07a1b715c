//! FlatZinc text to a [`Model`]. It checks the outline of each item, and that the file has a solve item, which a
//! truncated file lacks.

use super::Error;
use super::lex::{Lexer, Token, elements, head, split};
use super::model::{
    Array, Bounds, Constraint, Domain, Interval, Item, List, Model, Solve, Value, Variable, annotations,
};
use super::rows::{EXACT, Var};
use super::symbols::{Symbol, Symbols};

const END: Token<'static> = Token::Mark(';');

pub fn parse(text: &str) -> Result<Model<'_>, Error> {
    if text.len() > i32::MAX as usize {
        return Err(Error::at(text, 0, "the file is larger than 2 GiB; use --no-identify".into()));
    }
    let mut parser = Parser {
        model: Model { text, symbols: Symbols::new(text.len()), ..Model::default() },
        lexer: Lexer::new(text),
        start: 0,
    };
    parser.lexer.end = text.len() - text.trim_start_matches('\u{feff}').len();
    loop {
        let mut ahead = parser.lexer.clone();
        let Some(first) = ahead.next() else { break };
        parser.start = ahead.start;
        let (read, form) = match first {
            Token::Name("constraint") => (parser.constraint(), "`constraint name(arguments);`"),
            Token::Name("solve") if !parser.model.solve.text.is_empty() => (None, "only one solve item"),
            Token::Name("solve") => (parser.solve(), "`solve satisfy;` or `solve minimize x;`"),
            Token::Name("var" | "array" | "int" | "bool" | "float" | "set") => match parser.declaration() {
                Some(Err(name)) => return Err(Error::at(text, parser.start, format!("`{name}` is declared twice"))),
                read => (read.map(drop), "a declaration such as `var 0..1: name;`"),
            },
            _ => (parser.other(), "an item that ends in `;`"),
        };
        if read.is_none() {
            let hint = if parser.lexer.start == text.len() { "; the file may be cut short" } else { "" };
            return Err(Error::at(text, parser.start, format!("expected {form}{hint}")));
        }
    }
    match parser.model.solve.text {
        "" => Err(Error::at(text, text.trim_end().len(), "there is no solve item; the file may be cut short".into())),
        _ => Ok(parser.model),
    }
}

fn integer(token: Token<'_>) -> Option<i64> {
    let Token::Number(digits) = token else { return None };
    digits.parse().ok().filter(|value| (-EXACT..=EXACT).contains(value))
}

/// With its values, if it has integers with holes.
fn domain(text: &str) -> (Domain, Option<Vec<i64>>) {
    let (mut lexer, mut values) = (Lexer::new(text), Vec::new());
    let domain = match [(); 4].map(|()| lexer.next()) {
        [Some(Token::Name("int")), None, ..] => Some(Domain::Int(Bounds::NONE)),
        [Some(Token::Name("float")), None, ..] => Some(Domain::Float(Interval::ALL)),
        [Some(Token::Name("bool")), None, ..] => Some(Domain::Bool),
        [Some(low @ Token::Number(first)), Some(Token::Range), Some(high @ Token::Number(last)), None] => {
            let floats = || Some(Domain::Float(Interval { low: first.parse().ok()?, high: last.parse().ok()? }));
            integer(low).zip(integer(high)).map(|(low, high)| Domain::Int(Bounds { low, high })).or_else(floats)
        }
        _ => elements(text, |token| integer(token).map(|value| values.push(value))).and_then(|()| {
            values.sort_unstable();
            values.dedup();
            Some(Domain::Int(Bounds { low: *values.first()?, high: *values.last()? }))
        }),
    };
    let has_holes =
        matches!(domain, Some(Domain::Int(it)) if !values.is_empty() && it.high - it.low >= values.len() as i64);
    (domain.unwrap_or(Domain::Other), has_holes.then_some(values))
}

fn is_chain(annotations: &str) -> bool {
    annotations.is_empty() || annotations.starts_with("::")
}

struct Parser<'a> {
    model: Model<'a>,
    lexer: Lexer<'a>,
    /// That of the present item.
    start: usize,
}

impl<'a> Parser<'a> {
    /// Reads up to a token, which must come.
    fn until(&mut self, stop: Token<'a>) -> Option<&'a str> {
        let (text, stopper) = self.lexer.until(|token| token == stop);
        stopper.map(|_| text)
    }

    /// The text of the item that has just been read.
    fn text(&self) -> &'a str {
        &self.model.text[self.start..self.lexer.end]
    }

    fn value(&self, token: Token<'_>) -> Value {
        match token {
            Token::Number(digits) if digits.contains(['.', 'e', 'E']) => {
                digits.parse().map_or(Value::Other, Value::Float)
            }
            Token::Name(word @ ("true" | "false")) => Value::Int(i64::from(word == "true")),
            Token::Name(name) => self.model.symbols.variable(name).map_or(Value::Other, Value::Var),
            _ => integer(token).map_or(Value::Other, Value::Int),
        }
    }

    fn scalar(&self, text: &str) -> Value {
        let mut lexer = Lexer::new(text);
        if let [Some(token), None] = [lexer.next(), lexer.next()] { self.value(token) } else { Value::Other }
    }

    fn list(&mut self, text: &str) -> List {
        if let Some(Symbol::Array(at)) = self.model.symbols.get(text) {
            return self.model.arrays[at as usize].elements.clone();
        }
        let start = self.model.values.len();
        let listed = text.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        for element in split(listed.unwrap_or(text), Token::Mark(',')) {
            self.model.values.push(self.scalar(element));
        }
        start as u32..self.model.values.len() as u32
    }

    /// The error is a name that is taken.
    fn declaration(&mut self) -> Option<Result<(), &'a str>> {
        let kind = self.until(Token::Mark(':'))?;
        let Token::Name(name) = self.lexer.next()? else { return None };
        let (chain, stopper) = self.lexer.until(|token| token == END || token == Token::Mark('='));
        let value = if stopper? == END { None } else { Some(self.until(END)?) };
        (is_chain(chain) && value != Some("")).then_some(())?;
        let (text, has) = (self.text(), |wanted: &str| annotations(chain).any(|it| head(it) == wanted));
        let (symbol, item) = if head(kind) == "var" {
            let (var, (domain, values)) = (self.model.variables.len() as Var, domain(kind["var".len()..].trim_start()));
            let rigid = !matches!(domain, Domain::Int(it) if it.low <= it.high) || values.is_some() || value.is_some();
            let (value, introduced, output) =
                (value.map(|it| self.scalar(it)), has("var_is_introduced"), has("output_var"));
            self.model.sparse.extend(values.map(|values| (var, values)));
            self.model.variables.push(Variable {
                text,
                name,
                domain,
                annotations: chain,
                value,
                introduced,
                output,
                rigid,
                pinned: false,
            });
            (Symbol::Variable(var), Item::Variable(var))
        } else {
            let (at, elements) = (self.model.arrays.len() as u32, self.list(value.unwrap_or("")));
            let is_var = Lexer::new(kind).any(|token| token == Token::Name("var"));
            self.model.arrays.push(Array { text, name, annotations: chain, elements, is_var });
            (Symbol::Array(at), Item::Array(at))
        };
        self.model.items.push(item);
        Some(if self.model.symbols.declare(name, symbol) { Ok(()) } else { Err(name) })
    }

    fn constraint(&mut self) -> Option<()> {
        let mut ahead = self.lexer.clone();
        let [_, Some(Token::Name(name)), Some(Token::Mark('('))] = [(); 3].map(|()| ahead.next()) else {
            return self.other();
        };
        self.lexer = ahead;
        let (listed, annotations, first) =
            (self.until(Token::Mark(')'))?, self.until(END)?, self.model.arguments.len() as u32);
        if !is_chain(annotations) {
            self.model.others.push(self.text());
            return Some(());
        }
        for argument in split(listed, Token::Mark(',')) {
            let list = self.list(argument);
            self.model.arguments.push(list);
        }
        let arguments = first..self.model.arguments.len() as u32;
        self.model.items.push(Item::Constraint(self.model.constraints.len() as u32));
        self.model.constraints.push(Constraint { text: self.text(), name, arguments, annotations });
        Some(())
    }

    fn solve(&mut self) -> Option<()> {
        self.lexer.next();
        let (annotations, sense) =
            self.lexer.until(|token| matches!(token, Token::Name("satisfy" | "minimize" | "maximize")));
        let (sense, objective) = (sense?, self.until(END)?);
        let goal =
            (sense != Token::Name("satisfy")).then(|| (self.scalar(objective), sense == Token::Name("maximize")));
        self.model.solve = Solve { text: self.text(), annotations, goal };
        self.model.items.push(Item::Solve);
        Some(())
    }

    fn other(&mut self) -> Option<()> {
        let text = self.until(END)?;
        self.model.others.extend((head(text) != "predicate" || text.contains('=')).then_some(text));
        Some(())
    }
}
