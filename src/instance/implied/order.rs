//! The one tie-break of symmetries and dominance: of the optimal solutions, the first in this order stays.

use crate::instance::lex::{Lexer, Token};
use crate::instance::model::Model;
use crate::instance::rows::Var;

/// It is lexicographic. The variables of the search annotation come first, with the values that it tries first.
pub struct Order {
    pub variables: Vec<Var>,
    /// Each variable's place among those. The others have `usize::MAX`.
    pub ranks: Vec<usize>,
    pub is_descending: bool,
}

impl Order {
    /// `None` for a model with no objective, where an order more often delays the first solution than not.
    pub fn new(model: &Model<'_>) -> Option<Self> {
        let objective = model.solve.goal?.0.var()?;
        let searched = model.named_in(model.solve.annotations);
        let own =
            (0..).zip(&model.variables).filter(|it| !it.1.introduced && !it.1.annotations.contains("is_defined_var"));
        let (mut variables, mut ranks) = (Vec::new(), vec![usize::MAX; model.variables.len()]);
        for var in searched.chain(own.map(|it| it.0)) {
            if var != objective && ranks[var as usize] == usize::MAX && model.variables[var as usize].finite().is_some()
            {
                ranks[var as usize] = variables.len();
                variables.push(var);
            }
        }
        let choice = Lexer::new(model.solve.annotations)
            .find(|it| matches!(it, Token::Name(name) if name.starts_with("indomain")));
        Some(Order {
            variables,
            ranks,
            is_descending: matches!(choice, Some(Token::Name("indomain_max" | "indomain_reverse_split"))),
        })
    }

    /// What comes first and what comes second, as the less and the greater.
    pub fn sides<T>(&self, first: T, second: T) -> [T; 2] {
        if self.is_descending { [second, first] } else { [first, second] }
    }
}
