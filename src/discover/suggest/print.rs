//! A fixed term as MiniZinc text, for the clause of a type.

use crate::rewrite::analysis::symbolic::{Model, Term};

const ATOM: u8 = 3;

impl<'a> Model<'a> {
    /// `slots` holds the text of each [`Term::Slot`]. The result needs no escape inside a string.
    pub fn print(&self, term: &Term<'a>, slots: &[String]) -> Option<String> {
        self.print_at(term, slots, 0).filter(|text| text.is_ascii() && !text.contains(['"', '\\']))
    }

    /// With parentheses if it binds less tightly than `least`.
    fn print_at(&self, term: &Term<'a>, slots: &[String], least: u8) -> Option<String> {
        let at = |term: &Term<'a>, least: u8| self.print_at(term, slots, least);
        let list = |terms: &[Term<'a>]| Some(terms.iter().map(|it| at(it, 0)).collect::<Option<Vec<_>>>()?.join(", "));
        let name = |name: &'a str| self.globals.get(name).map_or(name, |it| self.globals.sources.text(it.span()));
        let is_word = |name: &str| {
            name.starts_with(char::is_alphabetic) && name.chars().all(|it| it.is_alphanumeric() || it == '_')
        };
        let (level, text): (u8, String) = match term {
            Term::Int(value) => (if *value < 0 { 1 } else { ATOM }, value.to_string()),
            Term::Bool(value) => (ATOM, value.to_string()),
            Term::Float(text) => (ATOM, (*text).to_owned()),
            Term::Name(found) => (ATOM, name(found).to_owned()),
            Term::Slot(slot) => (ATOM, slots.get(*slot)?.clone()),
            Term::Whole => (ATOM, "..".to_owned()),
            Term::Access(array, indices) => (ATOM, format!("{}[{}]", name(array), list(indices)?)),
            Term::Own(function, arguments) if is_word(function) => (ATOM, format!("{function}({})", list(arguments)?)),
            Term::Call(op, arguments) => match (*op, &arguments[..]) {
                ("+", [first, rest @ ..]) => {
                    let part = |text: String, part: &Term<'a>| match part.as_call() {
                        ("-", [inner]) => Some(format!("{text} - {}", at(inner, 2)?)),
                        _ => Some(format!("{text} + {}", at(part, 2)?)),
                    };
                    (1, rest.iter().try_fold(at(first, 1)?, part)?)
                }
                ("-", [inner]) => (1, format!("-{}", at(inner, ATOM)?)),
                ("*" | "/" | "div" | "mod", [left, right]) => {
                    (2, format!("{} {op} {}", at(left, 2)?, at(right, ATOM)?))
                }
                ("=" | "!=" | "<" | "<=" | "in" | "..", [left, right]) => {
                    (0, format!("{} {op} {}", at(left, 1)?, at(right, 1)?))
                }
                ("if", [test, yes, no]) => {
                    (ATOM, format!("if {} then {} else {} endif", at(test, 0)?, at(yes, 0)?, at(no, 0)?))
                }
                ("min" | "max", [Term::Name(set)]) if self.is_enum(&arguments[0]) => match self.value(set) {
                    Some(Term::Call("{}", cases)) => {
                        (ATOM, at(if *op == "min" { cases.first() } else { cases.last() }?, 0)?)
                    }
                    _ => (ATOM, format!("{op}({})", name(set))),
                },
                ("not", [inner]) => (0, format!("not {}", at(inner, ATOM)?)),
                ("not" | "union" | "diff" | "subset", _) => return None,
                _ if is_word(op) => (ATOM, format!("{op}({})", list(arguments)?)),
                _ => return None,
            },
            _ => return None,
        };
        Some(if level < least { format!("({text})") } else { text })
    }
}
