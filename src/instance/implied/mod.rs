//! What an expert adds for a CP backend: constraints that the FlatZinc implies, or that its best solution satisfies.
//!
//! Each backend has its own names for the global constraints. So these are written in MiniZinc, flattened for the backend
//! by themselves, and then joined to the FlatZinc. Only what a table has [`replaced`] is taken out of it.

pub mod cliques;
pub mod dominance;
mod evaluate;
mod graph;
mod order;
mod replaced;
pub mod symmetries;
pub mod tables;

use std::collections::{BTreeMap, BTreeSet};

use super::lex::{Lexer, Token, head};
use super::model::{Domain, Item, Model};
use super::rows::Var;
use super::{Error, parse};

#[derive(Debug, Default)]
pub struct Implied {
    globals: BTreeSet<&'static str>,
    /// By its name here: a variable's type, and its name in the FlatZinc.
    variables: BTreeMap<String, (String, String)>,
    constraints: String,
    /// The FlatZinc's constraints behind each table.
    tables: Vec<Vec<tables::Step>>,
}

impl Implied {
    fn name(&mut self, model: &Model<'_>, var: Var) -> String {
        let (name, variable) = (format!("semtype_v{var}"), &model.variables[var as usize]);
        self.variables
            .entry(name.clone())
            .or_insert_with(|| (variable.declared_type().to_owned(), variable.name.to_owned()));
        name
    }

    fn list(&mut self, model: &Model<'_>, variables: impl IntoIterator<Item = Var>) -> String {
        format!("[{}]", Vec::from_iter(variables.into_iter().map(|it| self.name(model, it))).join(","))
    }

    /// `rest` is what follows the name of the global constraint.
    fn post(&mut self, global: &'static str, rest: &str) {
        self.globals.insert(global);
        self.constraints += &format!("constraint {global}{rest};\n");
    }

    fn at_most(&mut self, model: &Model<'_>, [less, more]: [Var; 2]) {
        let (less, more) = (self.name(model, less), self.name(model, more));
        self.constraints += &format!("constraint {less} <= {more};\n");
    }

    /// A model with these constraints alone.
    pub fn minizinc(&self) -> String {
        let includes = self.globals.iter().map(|it| format!("include \"{it}.mzn\";\n"));
        let declarations = self.variables.iter().map(|(name, (ty, _))| format!("{ty}: {name};\n"));
        includes.chain(declarations).collect::<String>() + &self.constraints + "solve satisfy;\n"
    }

    /// The tables that flattening has left whole. It may put a part of one into a domain, and that is not joined.
    fn whole_tables(&self, whole: &Model<'_>, part: &Model<'_>) -> impl Iterator<Item = &Vec<tables::Step>> {
        let is_intact = |name: &str, declared: &str| {
            let variable = part.symbols.variable(name).map(|it| &part.variables[it as usize]);
            variable.is_some_and(|it| it.name == name && it.value.is_none() && it.declared_type() == declared)
        };
        let changed = self.variables.iter().filter(|(name, (declared, _))| !is_intact(name, declared));
        let changed = BTreeSet::from_iter(changed.filter_map(|(_, (_, own))| whole.symbols.variable(own)));
        let is_changed =
            move |step: &tables::Step| whole.scope(&whole.constraints[step.0]).any(|it| changed.contains(&it));
        self.tables.iter().filter(move |steps| !steps.iter().any(&is_changed))
    }

    /// The FlatZinc with the items of `flattened`, which is that of [`Self::minizinc`].
    pub fn joined(&self, flatzinc: &str, flattened: &str) -> Result<String, Error> {
        let (whole, part) = (parse(flatzinc)?, parse(flattened)?);
        let (mut names, mut declared) = (BTreeMap::new(), Vec::new());
        for item in &part.items {
            let (name, is_free) = match *item {
                Item::Variable(var) => {
                    (part.variables[var as usize].name, part.variables[var as usize].value.is_none())
                }
                Item::Array(at) => (part.arrays[at as usize].name, false),
                _ => continue,
            };
            let own = self.variables.get(name).filter(|_| is_free).map(|it| it.1.clone());
            declared.extend(own.is_none().then(|| part.text_of(*item)));
            names.insert(name, own.unwrap_or_else(|| format!("semtype_{name}")));
        }
        let renamed = |item: &str| {
            let (mut lexer, mut text, mut from) = (Lexer::new(item), String::new(), 0);
            while let Some(token) = lexer.next() {
                let new = match token {
                    Token::Name("output_var") => Some("var_is_introduced"),
                    Token::Name(name) => names.get(name).map(String::as_str),
                    _ => None,
                };
                if let Some(new) = new {
                    text.extend([&item[std::mem::replace(&mut from, lexer.end)..lexer.start], new]);
                }
            }
            format!("{text}{}\n", &item[from..])
        };
        // The model's own constraints define its variables.
        let constraints = part.constraints.iter().map(|it| {
            let kept = super::model::annotations(it.annotations).filter(|it| head(it) != "defines_var");
            let call = it.text.trim_end_matches(';').trim_end().strip_suffix(it.annotations).unwrap_or_default();
            renamed(&format!("{call}{};", kept.map(|it| format!(" :: {it}")).collect::<String>()))
        });
        let is_new = |line: &&str| {
            line.starts_with("predicate ")
                && !flatzinc.contains(line.split('(').next().map_or(String::new(), |it| format!("{it}(")).as_str())
        };
        let (first, solve) = (
            whole.offset(whole.constraints.first().map_or(whole.solve.text, |it| it.text)),
            whole.offset(whole.solve.text),
        );
        let mut text: String = flattened.split_inclusive('\n').filter(is_new).collect();
        text += &flatzinc[..first];
        text.extend(declared.into_iter().map(|it| renamed(it).replace(":: is_defined_var", "")));
        let used = self.variables.values().filter_map(|it| whole.symbols.variable(&it.1));
        let replaced = replaced::find(&whole, self.whole_tables(&whole, &part), used);
        let kept = whole.constraints.iter().enumerate().filter(|it| !replaced.constraints.contains(&it.0));
        text.extend(kept.flat_map(|it| [it.1.text, "\n"]));
        // No search need give them a value.
        text.extend(replaced.idle.iter().map(|it| &whole.variables[*it as usize]).map(|it| match it.domain {
            Domain::Bool => format!("constraint bool_eq({},false);\n", it.name),
            _ => format!("constraint int_eq({},{});\n", it.name, it.bounds().low),
        }));
        text.extend(constraints);
        Ok(text + &flatzinc[solve..])
    }
}
