//! Splits FlatZinc into tokens that borrow from the text. Any text gives tokens; judging them is the caller's job.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// An identifier or keyword, with its quotes if it has any.
    Name(&'a str),
    /// An integer or float, with its sign.
    Number(&'a str),
    String,
    /// `::`
    Annotate,
    /// `..`
    Range,
    Mark(char),
}

#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    text: &'a str,
    /// Where the last token starts.
    pub start: usize,
    /// Where the last token ends.
    pub end: usize,
}

fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, start: 0, end: 0 }
    }

    /// The byte at an offset, or 0 past the end.
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    /// The offset after the next `closer` from `at` on, or the end of the text.
    fn after(&self, at: usize, closer: &str) -> usize {
        self.text[at..].find(closer).map_or(self.text.len(), |found| at + found + closer.len())
    }

    fn word_end(&self, at: usize) -> usize {
        at + self.text.as_bytes()[at..].iter().take_while(|&&byte| in_word(byte)).count()
    }

    fn number_end(&self, mut at: usize) -> usize {
        loop {
            at = self.word_end(at + 1);
            let exponent = matches!((self.byte(at - 1), self.byte(at)), (b'e' | b'E', b'+' | b'-'));
            if !((exponent || self.byte(at) == b'.') && self.byte(at + 1).is_ascii_digit()) {
                return at;
            }
        }
    }

    fn string_end(&self, mut at: usize) -> usize {
        while at < self.text.len() && self.byte(at) != b'"' {
            at += if self.byte(at) == b'\\' { 2 } else { 1 };
        }
        self.text.len().min(at + 1)
    }

    /// Takes the next token if it is this one.
    pub fn eat(&mut self, wanted: Token<'_>) -> bool {
        let mut ahead = self.clone();
        let found = ahead.next() == Some(wanted);
        if found {
            *self = ahead;
        }
        found
    }

    /// Reads up to the first token outside brackets that `stop` accepts, and gives the text before it and the token.
    /// There is no token at the end of the text, at a bracket that was never opened, or at a `;` inside brackets.
    pub fn until(&mut self, stop: impl Fn(Token<'a>) -> bool) -> (&'a str, Option<Token<'a>>) {
        let mut first: Option<usize> = None;
        let mut last = self.end;
        let mut depth: usize = 0;
        let stopper: Option<Token<'a>> = loop {
            match self.next() {
                Some(token) if depth == 0 && stop(token) => break Some(token),
                Some(Token::Mark('(' | '[' | '{')) => depth += 1,
                Some(Token::Mark(')' | ']' | '}')) if depth > 0 => depth -= 1,
                Some(Token::Mark(')' | ']' | '}' | ';')) | None => break None,
                Some(_) => {}
            }
            first.get_or_insert(self.start);
            last = self.end;
        };
        (&self.text[first.unwrap_or(last)..last], stopper)
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let mut at = self.end;
        loop {
            at = match self.byte(at) {
                b' ' | b'\t' | b'\r' | b'\n' => at + 1,
                b'%' => self.after(at, "\n"),
                b'/' if self.byte(at + 1) == b'*' => self.after(at + 2, "*/"),
                _ => break,
            };
        }
        (self.start, self.end) = (at, at);
        let first = *self.text.as_bytes().get(at)?;
        let text = self.text;
        let name = |end: usize| (end, Token::Name(&text[at..end]));
        let token: Token<'a>;
        (self.end, token) = match (first, self.byte(at + 1)) {
            (b'0'..=b'9', _) | (b'-', b'0'..=b'9') => {
                let end = self.number_end(at);
                (end, Token::Number(&text[at..end]))
            }
            _ if in_word(first) => name(self.word_end(at)),
            (b'\'', _) => name(self.after(at + 1, "'")),
            (b'"', _) => (self.string_end(at + 1), Token::String),
            (b':', b':') => (at + 2, Token::Annotate),
            (b'.', b'.') => (at + 2, Token::Range),
            _ => (at + 1, Token::Mark(char::from(first))),
        };
        Some(token)
    }
}

/// Splits a text at each `separator` outside brackets, and leaves out empty pieces.
pub fn split<'a>(text: &'a str, separator: Token<'a>) -> impl Iterator<Item = &'a str> {
    let mut lexer = Lexer::new(text);
    let pieces =
        std::iter::from_fn(move || (lexer.end < text.len()).then(|| lexer.until(|token| token == separator).0));
    pieces.filter(|piece| !piece.is_empty())
}

/// The name that an annotation or a type starts with, or "".
pub fn head(text: &str) -> &str {
    match Lexer::new(text).next() {
        Some(Token::Name(name)) => name,
        _ => "",
    }
}

/// Visits the elements of a list that holds only names and numbers. It gives `None` for any other text, and as soon
/// as `visit` does.
pub fn elements<'a>(list: &'a str, mut visit: impl FnMut(Token<'a>) -> Option<()>) -> Option<()> {
    let mut lexer = Lexer::new(list.strip_prefix(['[', '{'])?.strip_suffix([']', '}'])?);
    while let Some(token) = lexer.next() {
        let simple = matches!(token, Token::Name(_) | Token::Number(_));
        (simple && matches!(lexer.next(), None | Some(Token::Mark(',')))).then_some(())?;
        visit(token)?;
    }
    Some(())
}
