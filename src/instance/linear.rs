//! The integer rows of a model. Whatever else names a variable pins it, so that it can be copied as it stands.

use super::lex::{Lexer, Token, head};
use super::model::{Constraint, Model, Value, annotations, is_remark};
use super::rows::{EXACT, Rows, Term, Var};
use super::symbols::Symbol;

/// Annotations whose lists may hold constants, and a variable twice.
const SEARCHES: [&str; 6] =
    ["int_search", "bool_search", "float_search", "seq_search", "warm_start", "warm_start_array"];

/// Where a row comes from.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub constraint: u32,
    /// The variable in its `defines_var`.
    pub defines: Option<Var>,
}

pub fn rows(model: &Model<'_>) -> Rows {
    let (mut rows, mut terms) = (Rows::default(), Vec::new());
    // Named arrays let a short file hold very many terms.
    let mut allowance = model.text.len() / 10 + 500_000;
    for (at, constraint) in (0..).zip(&model.constraints) {
        if let Some((constant, defines)) = row(model, constraint, &mut terms, &mut allowance) {
            rows.push(&terms, constraint.name.ends_with("eq"), constant);
            rows.sources.push(Source { constraint: at, defines });
        }
    }
    rows
}

/// Its constant and the variable that it defines, if it is a row and all of it is understood.
fn row(
    model: &Model<'_>,
    constraint: &Constraint<'_>,
    terms: &mut Vec<Term>,
    allowance: &mut usize,
) -> Option<(i64, Option<Var>)> {
    let linear = model.linear(constraint).filter(|_| constraint.name.starts_with("int_"))?;
    let mut defines = None;
    for annotation in annotations(constraint.annotations).filter(|it| !is_remark(head(it))) {
        let name = annotation.strip_prefix("defines_var(")?.strip_suffix(')')?;
        defines.replace(model.symbols.variable(name.trim())?).is_none().then_some(())?;
    }
    let Value::Int(mut constant) = linear.constant else { return None };
    let mut weight = constant.abs();
    *allowance = allowance.checked_sub(linear.factors.len())?;
    terms.clear();
    for pair in linear.factors.iter().zip(linear.operands) {
        let part = match pair {
            (&Value::Int(factor), &Value::Var(var)) if model.variables[var as usize].is_integer() => {
                terms.push(Term { var, factor });
                factor
            }
            (Value::Int(factor), Value::Int(value)) => {
                constant = constant.checked_sub(factor.checked_mul(*value)?)?;
                factor * value
            }
            _ => return None,
        };
        weight = weight.checked_add(part.checked_abs()?).filter(|&weight| weight <= EXACT)?;
    }
    Some((constant, defines))
}

/// The texts of a chain of annotations that are copied with the names in them.
fn copied(chain: &str) -> impl Iterator<Item = &str> {
    annotations(chain).filter(|it| it.contains('(') && head(it) != "defines_var")
}

pub fn pin(model: &mut Model<'_>, rows: &Rows) {
    let (mut texts, mut sources) = (model.others.clone(), rows.sources.iter().peekable());
    let is_own = |chain: &str| !annotations(chain).all(|it| is_remark(head(it)));
    for (at, constraint) in (0..).zip(&model.constraints) {
        match sources.next_if(|it| it.constraint == at) {
            Some(_) => texts.extend(copied(constraint.annotations)),
            None if constraint.name == "int2float" => texts.push(constraint.annotations),
            None => texts.push(constraint.text),
        }
    }
    for array in &model.arrays {
        let is_plain = array.is_var && !model.list(&array.elements).contains(&Value::Other)
            || !array.is_var && model.list(&array.elements).iter().all(|it| it.var().is_none());
        texts.extend(copied(array.annotations).chain((is_own(array.annotations) || !is_plain).then_some(array.text)));
    }
    for at in 0..model.variables.len() {
        let variable = model.variables[at];
        texts.extend(copied(variable.annotations).chain(is_own(variable.annotations).then_some(variable.text)));
        texts.extend(variable.value.and(variable.text.rsplit('=').next()));
        // An alias and its target are one column to a MIP solver, and a row may not hold a column twice.
        if let Some(Value::Var(target)) = variable.value {
            model.variables[target as usize].rigid = true;
        }
    }
    texts.extend(outside_searches(model.solve.annotations));
    texts.extend(model.solve.goal.and_then(|goal| Some(model.variables[goal.0.var()? as usize].name)));
    let mut is_open = vec![true; model.arrays.len()];
    while let Some(text) = texts.pop() {
        for name in Lexer::new(text).filter_map(|token| if let Token::Name(name) = token { Some(name) } else { None }) {
            match model.symbols.get(name) {
                Some(Symbol::Variable(var)) => model.variables[var as usize].pinned = true,
                Some(Symbol::Array(at)) if std::mem::take(&mut is_open[at as usize]) => {
                    texts.push(model.arrays[at as usize].text)
                }
                _ => {}
            }
        }
    }
}

fn outside_searches(chain: &str) -> Vec<&str> {
    let (mut lexer, mut depth, mut texts) = (Lexer::new(chain), 0_usize, Vec::new());
    while let Some(token) = lexer.next() {
        match token {
            Token::Name(name) if lexer.eat(Token::Mark('(')) => match SEARCHES.contains(&name) {
                true => depth += 1,
                false => texts.push(lexer.until(|token| token == Token::Mark(')')).0),
            },
            Token::Name(name) if depth == 0 => texts.push(name),
            Token::Mark(')') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    texts
}
