//! Counts what a FlatZinc file holds, and writes its LP relaxation.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Error;
use super::items::{self, Call, Declaration, Shape, annotations};
use super::lex::{Lexer, Token, head};
use super::model::Bounds;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Size {
    /// Variables of any type. Another name for a variable or a constant is not one.
    pub variables: usize,
    /// Those declared `bool` or with the integer domain {0, 1}.
    pub binaries: usize,
    /// Constraints of any kind.
    pub rows: usize,
}

pub fn size(text: &str) -> Result<Size, Error> {
    let mut size = Size::default();
    items::for_each(text, |item| {
        if let Shape::Declaration(declaration @ Declaration { value: None, .. }) = item.shape
            && let Some(domain) = declaration.domain()
        {
            size.variables += 1;
            size.binaries += usize::from(domain == "bool" || Bounds::read(domain) == Some((Bounds::BINARY, None)));
        }
        size.rows += usize::from(head(item.text) == "constraint");
        Ok(())
    })?;
    Ok(size)
}

/// The text with floats for its integers and Booleans.
fn floats(text: &str) -> String {
    let mut lexer = Lexer::new(text);
    let mut result = String::with_capacity(text.len());
    while let Some(token) = lexer.next() {
        result += match token {
            Token::Name("true") => "1.0",
            Token::Name("false") => "0.0",
            _ => &text[lexer.start..lexer.end],
        };
        if matches!(token, Token::Number(digits) if !digits.contains(['.', 'e', 'E'])) {
            result += ".0";
        }
    }
    result
}

/// The convex hull of a domain of numbers or Booleans.
fn hull(domain: &str) -> Option<String> {
    match (head(domain), Bounds::read(domain)) {
        ("bool", _) => Some("0.0..1.0".into()),
        ("int" | "float", _) => Some("float".into()),
        (_, Some((bounds, _))) => Some(format!("{}.0..{}.0", bounds.low, bounds.high)),
        _ => domain.starts_with(|first: char| first == '-' || first.is_ascii_digit()).then(|| floats(domain)),
    }
}

fn relax_variable(declaration: Declaration<'_>, prefix: &str, domain: &str) -> Option<String> {
    let printed = annotations(declaration.annotations).filter(|annotation| head(annotation).starts_with("output_"));
    let printed: String = printed.flat_map(|annotation| [" :: ", annotation]).collect();
    let value: String = declaration.value.map(|value| format!(" = {}", floats(value))).unwrap_or_default();
    Some(format!("{prefix} {}: {}{printed}{value};", hull(domain)?, declaration.name))
}

fn relax_row(call: Call<'_>, parameters: &FxHashMap<&str, &str>) -> Option<String> {
    let spell = |argument: &str| floats(parameters.get(argument).copied().unwrap_or(argument));
    let relation: &str = if call.name.ends_with("_le") { "le" } else { "eq" };
    let [factors, variables, constant]: [String; 3] = match call.name {
        "int_lin_eq" | "int_lin_le" | "float_lin_eq" | "float_lin_le" => call.arguments()?.map(spell),
        "int2float" | "bool2int" | "int_eq" | "bool_eq" | "float_eq" | "int_le" | "float_le" => {
            ["[1.0,-1.0]".into(), format!("[{}]", call.arguments::<2>()?.map(spell).join(",")), "0.0".into()]
        }
        _ => return None,
    };
    Some(format!("constraint float_lin_{relation}({factors},{variables},{constant});"))
}

/// Linear FlatZinc with every variable continuous and without search annotations. Its optimum is the LP bound.
#[derive(Debug, Default)]
pub struct Relaxation {
    pub text: String,
    pub nonzeros: usize,
    /// `None` if there is no objective.
    pub is_maximum: Option<bool>,
}

impl Relaxation {
    pub fn of(text: &str) -> Result<Self, Error> {
        let (mut whole, mut parameters) = (Relaxation::default(), FxHashMap::<&str, &str>::default());
        items::for_each(text, |item| {
            let relaxed: Option<String> = match item.shape {
                Shape::Declaration(declaration) => {
                    let scalar: Option<(&str, &str)> = declaration.domain().map(|domain| ("var", domain));
                    let Some((prefix, domain)) = scalar.or(declaration.array_of_variables()) else {
                        parameters.extend(declaration.value.map(|value| (declaration.name, value)));
                        return Ok(());
                    };
                    relax_variable(declaration, prefix, domain)
                }
                Shape::Constraint(call) => relax_row(call, &parameters).inspect(|row| {
                    // A conversion is one column to a solver.
                    let factors = row.split(']').next().filter(|_| !call.name.contains('2'));
                    whole.nonzeros += factors.map_or(0, |factors| 1 + factors.matches(',').count());
                }),
                Shape::Solve { goal, .. } => {
                    whole.is_maximum = (head(goal) != "satisfy").then(|| head(goal) == "maximize");
                    Some(format!("solve {goal};"))
                }
                Shape::Other if head(item.text) == "predicate" => return Ok(()),
                Shape::Other => None,
            };
            let not_linear = || {
                let name: &str = if let Shape::Constraint(call) = item.shape { call.name } else { head(item.text) };
                let message = format!("this `{name}` is not linear, so there is no LP bound; flatten for CBC or HiGHS");
                Error::at(text, item.start, message)
            };
            whole.text.extend([&relaxed.ok_or_else(not_linear)?, "\n"]);
            Ok(())
        })?;
        Ok(whole)
    }
}
