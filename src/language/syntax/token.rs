//! The kinds of token, and how keywords and symbols are spelt.

/// A token's bytes are `start..end` of the text that was read.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    // Names and literals. `"a\(x)b\(y)c"` is `StringStart x StringMiddle y StringEnd`.
    Name, Backticked, TypeVariable, Integer, Real, Text, StringStart, StringMiddle, StringEnd,
    // Keywords.
    Ann, Annotation, Any, Array, Bool, Constraint, Else, Elseif, Endif, Enum, False, Float, Function, If, Include,
    Infinity, Int, Let, List, Maximize, Minimize, Not, Of, Opt, Output, Par, Predicate, Record, Satisfy, Set, Solve,
    String, Test, Then, True, Tuple, Type, Var, Where,
    // Punctuation.
    OpenParen, CloseParen, OpenBracket, CloseBracket, OpenBrace, CloseBrace, OpenMatrix, CloseMatrix, Bar, Comma,
    Colon, Colons, Semicolon, Dot, Underscore, Absent,
    // Operators.
    Equivalent, Implies, ImpliedBy, Or, Xor, And, Less, Greater, LessEqual, GreaterEqual, Equal, NotEqual, In, Subset,
    Superset, Union, Diff, Symdiff, Intersect, Range, RangeOpenLow, RangeOpenHigh, RangeOpen, Plus, Minus, Times,
    Divide, Div, Mod, Power, Inverse, Concat, Default, WeakEqual, WeakNotEqual, WeakPlus, WeakMinus, WeakTimes,
    WeakDivide, WeakDiv,
    // Faults, and the end of the text.
    Stray, UnclosedString, UnclosedComment, End,
}

impl Kind {
    /// A keyword, or else a name.
    pub fn of_word(word: &str) -> Kind {
        match word {
            "_" => Kind::Underscore,
            "ann" => Kind::Ann,
            "annotation" => Kind::Annotation,
            "any" => Kind::Any,
            "array" => Kind::Array,
            "bool" => Kind::Bool,
            "constraint" => Kind::Constraint,
            "default" => Kind::Default,
            "diff" => Kind::Diff,
            "div" => Kind::Div,
            "else" => Kind::Else,
            "elseif" => Kind::Elseif,
            "endif" => Kind::Endif,
            "enum" => Kind::Enum,
            "false" => Kind::False,
            "float" => Kind::Float,
            "function" => Kind::Function,
            "if" => Kind::If,
            "in" => Kind::In,
            "include" => Kind::Include,
            "infinity" => Kind::Infinity,
            "int" => Kind::Int,
            "intersect" => Kind::Intersect,
            "let" => Kind::Let,
            "list" => Kind::List,
            "maximize" => Kind::Maximize,
            "minimize" => Kind::Minimize,
            "mod" => Kind::Mod,
            "not" => Kind::Not,
            "of" => Kind::Of,
            "opt" => Kind::Opt,
            "output" => Kind::Output,
            "par" => Kind::Par,
            "predicate" => Kind::Predicate,
            "record" => Kind::Record,
            "satisfy" => Kind::Satisfy,
            "set" => Kind::Set,
            "solve" => Kind::Solve,
            "string" => Kind::String,
            "subset" => Kind::Subset,
            "superset" => Kind::Superset,
            "symdiff" => Kind::Symdiff,
            "test" => Kind::Test,
            "then" => Kind::Then,
            "true" => Kind::True,
            "tuple" => Kind::Tuple,
            "type" => Kind::Type,
            "union" => Kind::Union,
            "var" => Kind::Var,
            "where" => Kind::Where,
            "xor" => Kind::Xor,
            _ => Kind::Name,
        }
    }

    /// The symbols that start with the byte `first`, longest first.
    pub fn symbols(first: u8) -> &'static [(&'static str, Kind)] {
        match first {
            b'(' => &[("(", Kind::OpenParen)],
            b')' => &[(")", Kind::CloseParen)],
            b'[' => &[("[|", Kind::OpenMatrix), ("[", Kind::OpenBracket)],
            b']' => &[("]", Kind::CloseBracket)],
            b'{' => &[("{", Kind::OpenBrace)],
            b'}' => &[("}", Kind::CloseBrace)],
            b'|' => &[("|]", Kind::CloseMatrix), ("|", Kind::Bar)],
            b',' => &[(",", Kind::Comma)],
            b';' => &[(";", Kind::Semicolon)],
            b':' => &[("::", Kind::Colons), (":", Kind::Colon)],
            b'.' => &[("..<", Kind::RangeOpenHigh), ("..", Kind::Range), (".", Kind::Dot)],
            b'<' => &[
                ("<..<", Kind::RangeOpen),
                ("<..", Kind::RangeOpenLow),
                ("<->", Kind::Equivalent),
                ("<-", Kind::ImpliedBy),
                ("<=", Kind::LessEqual),
                ("<>", Kind::Absent),
                ("<", Kind::Less),
            ],
            b'>' => &[(">=", Kind::GreaterEqual), (">", Kind::Greater)],
            b'=' => &[("==", Kind::Equal), ("=", Kind::Equal)],
            b'!' => &[("!=", Kind::NotEqual)],
            b'+' => &[("++", Kind::Concat), ("+", Kind::Plus)],
            b'-' => &[("->", Kind::Implies), ("-", Kind::Minus)],
            b'*' => &[("*", Kind::Times)],
            b'/' => &[("/\\", Kind::And), ("/", Kind::Divide)],
            b'\\' => &[("\\/", Kind::Or)],
            b'^' => &[("^", Kind::Power)],
            b'~' => &[
                ("~div", Kind::WeakDiv),
                ("~!=", Kind::WeakNotEqual),
                ("~=", Kind::WeakEqual),
                ("~+", Kind::WeakPlus),
                ("~-", Kind::WeakMinus),
                ("~*", Kind::WeakTimes),
                ("~/", Kind::WeakDivide),
            ],
            0x80.. => &[
                ("∧", Kind::And),
                ("∨", Kind::Or),
                ("¬", Kind::Not),
                ("→", Kind::Implies),
                ("←", Kind::ImpliedBy),
                ("↔", Kind::Equivalent),
                ("≠", Kind::NotEqual),
                ("≤", Kind::LessEqual),
                ("≥", Kind::GreaterEqual),
                ("∈", Kind::In),
                ("⊆", Kind::Subset),
                ("⊇", Kind::Superset),
                ("∪", Kind::Union),
                ("∩", Kind::Intersect),
                ("∞", Kind::Infinity),
                ("⁻¹", Kind::Inverse),
                ("∀", Kind::Name),
                ("∃", Kind::Name),
            ],
            _ => &[],
        }
    }

    pub fn opens(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace | Kind::OpenMatrix | Kind::StringStart)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::CloseMatrix | Kind::StringEnd)
    }
}

/// What a [`Kind::Name`] or [`Kind::Backticked`] token names.
pub fn name_of(spelling: &str) -> &str {
    match spelling {
        "∀" => "forall",
        "∃" => "exists",
        _ if spelling.starts_with(['\'', '`']) => &spelling[1..spelling.len() - 1],
        _ => spelling,
    }
}
