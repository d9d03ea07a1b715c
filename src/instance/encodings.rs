//! Reads each row in terms of choices.
//!
//! - A row over one choice rules out the options that break it, and then says nothing more.
//! - An equation over one choice and one more variable makes that variable a function of the choice.
//! - An equation over two choices says `f(first) = g(second)`: both encode one quantity. Options with the same value
//!   are equal, and an option whose value the other side lacks cannot hold.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::choices::Choice;
use super::classes::Classes;
use super::model::{Bounds, Model};
use super::rows::{EXACT, Row, Term, Var};
use super::tables::Tables;

/// `when = 1` restricts `choice` through the inequality `row`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Condition {
    pub when: Var,
    pub choice: Choice,
    pub row: u32,
}

#[derive(Debug, Default)]
pub struct Findings {
    /// Rows that follow from the choices and the rows that define tables.
    pub implied: Vec<u32>,
    /// Options of one choice, and the option of another that holds just when one of them does.
    pub sums: FxHashMap<Vec<Var>, Var>,
    pub conditions: Vec<Condition>,
}

struct Reading<'r, 'a> {
    model: &'r Model<'r>,
    tables: &'r mut Tables<'a>,
    classes: &'r mut Classes,
    findings: Findings,
    /// The first variable with each table, by the table's hash.
    by_table: FxHashMap<u64, Var>,
    rest: Vec<Term>,
}

enum Outcome {
    Done,
    Defined(Var),
    /// The row may tell more once one of these has a table.
    Waits([Option<Var>; 2]),
}

pub fn read(model: &Model<'_>, tables: &mut Tables<'_>, classes: &mut Classes) -> Findings {
    let choices = tables.choices;
    let others = || choices.rows.live().filter(|&(index, _)| !choices.contains(index));
    let mut queue: VecDeque<u32> = others().filter(|(_, row)| row.equality).map(|(index, _)| index as u32).collect();
    let mut waits = vec![false; choices.rows.list.len()];
    // Linked lists of waiting rows: a row and the link to the next. Link 0 ends a list.
    let mut links: Vec<(u32, u32)> = vec![(0, 0)];
    let mut first_link: Vec<u32> = vec![0; classes.variable_count()];
    let mut reading =
        Reading { model, tables, classes, findings: Findings::default(), by_table: FxHashMap::default(), rest: vec![] };
    while let Some(index) = queue.pop_front() {
        match reading.equation(index as usize).unwrap_or(Outcome::Done) {
            Outcome::Done => {}
            Outcome::Defined(var) => {
                let mut link = first_link[var as usize];
                while link != 0 {
                    let row: u32;
                    (row, link) = links[link as usize];
                    queue.extend(std::mem::take(&mut waits[row as usize]).then_some(row));
                }
            }
            Outcome::Waits(unknowns) => {
                waits[index as usize] = true;
                for var in unknowns.into_iter().flatten() {
                    let next = std::mem::replace(&mut first_link[var as usize], links.len() as u32);
                    links.push((index, next));
                }
            }
        }
    }
    for (index, _) in others().filter(|(_, row)| !row.equality) {
        reading.inequality(index);
    }
    reading.findings
}

impl Reading<'_, '_> {
    fn equation(&mut self, index: usize) -> Option<Outcome> {
        let rows = self.tables.choices.rows;
        let (terms, constant) = (rows.terms(index), i128::from(rows.list[index].constant));
        self.tables.effort.spend(terms.len()).then_some(())?;
        let mut unknown = terms.iter().map(|term| term.var).filter(|&var| self.tables.is_unknown(var));
        let unknowns = [unknown.next(), unknown.next()];
        if unknowns[1].is_some() {
            return Some(Outcome::Waits(unknowns));
        }
        let first = self.tables.split(terms, &mut self.rest)?;
        match self.rest[..] {
            [] => self.restrict(index, first)?,
            [last] if self.tables.choice_of(last.var).is_none() => {
                let sums = self.tables.evaluate(terms, first)?;
                self.define(last, first, sums.into_iter().map(|sum| constant - sum).collect())?;
                return Some(Outcome::Defined(last.var));
            }
            _ if unknowns[0].is_some() => return Some(Outcome::Waits(unknowns)),
            _ => {
                let rest = self.rest.clone();
                let second = self.tables.split(&rest, &mut self.rest).filter(|_| self.rest.is_empty())?;
                let left = self.tables.evaluate(terms, first)?;
                let right = self.tables.evaluate(&rest, second)?;
                self.link([(first, left), (second, right.into_iter().map(|sum| constant - sum).collect())]);
            }
        }
        Some(Outcome::Done)
    }

    fn inequality(&mut self, index: usize) -> Option<()> {
        let choices = self.tables.choices;
        let terms = choices.rows.terms(index);
        terms.iter().all(|term| !self.tables.is_unknown(term.var)).then_some(())?;
        let choice = self.tables.split(terms, &mut self.rest)?;
        match self.rest[..] {
            [] => self.restrict(index, choice)?,
            [Term { var: when, factor: 1.. }] if !choices.places(when).is_empty() => {
                // That two options exclude each other is common, and singles out no option of a larger choice.
                let exclusion: bool =
                    terms.len() == 2 && terms.iter().all(|term| term.factor > 0 && self.classes.is_binary(term.var));
                if !exclusion || choices.options(choice).len() == 2 {
                    self.findings.conditions.push(Condition { when, choice, row: index as u32 });
                }
            }
            _ => {}
        }
        Some(())
    }

    /// Uses up a row that one choice decides.
    fn restrict(&mut self, index: usize, choice: Choice) -> Option<()> {
        let choices = self.tables.choices;
        let Row { constant, equality, .. } = choices.rows.list[index];
        let sums = self.tables.evaluate(choices.rows.terms(index), choice)?;
        for (option, sum) in choices.options(choice).iter().zip(sums) {
            if sum > constant.into() || (equality && sum < constant.into()) {
                self.classes.fix(option.var, false);
            }
        }
        self.findings.implied.push(index as u32);
        Some(())
    }

    /// Gives a variable its table, from the values that `term` takes under the options.
    fn define(&mut self, term: Term, choice: Choice, products: Vec<i128>) -> Option<()> {
        let choices = self.tables.choices;
        let (factor, Bounds { low, high }) = (i128::from(term.factor), self.classes.bounds(term.var));
        let listed = self.model.sparse.get(&term.var);
        let mut table: Vec<i64> = vec![0; products.len()];
        for ((entry, option), product) in table.iter_mut().zip(choices.options(choice)).zip(products) {
            let value = i64::try_from(product / factor).ok().filter(|value| (-EXACT..=EXACT).contains(value))?;
            let in_domain =
                (low..=high).contains(&value) && listed.is_none_or(|values| values.binary_search(&value).is_ok());
            if !in_domain || i128::from(value) * factor != product {
                self.classes.fix(option.var, false);
            } else if self.classes.may_hold(option.var) {
                *entry = value;
            }
        }
        let mut nonzero = table.iter().zip(choices.options(choice)).filter(|&(&value, _)| value != 0);
        match (nonzero.next(), nonzero.next()) {
            (Some((1, option)), None) => _ = self.classes.merge(term.var, option.var),
            (None, _) if self.classes.is_binary(term.var) => self.classes.fix(term.var, false),
            _ => {}
        }
        self.tables.insert(term.var, choice, &table).then_some(())?;
        let twin = *self.by_table.entry(FxBuildHasher.hash_one((choice, &table))).or_insert(term.var);
        if self.tables.table(twin, choice) == Some(&table) {
            self.classes.merge(twin, term.var);
        }
        Some(())
    }

    /// Matches the options of two choices whose tables give the same value in every solution.
    fn link(&mut self, sides: [(Choice, Vec<i128>); 2]) {
        let mut options: Vec<(i128, usize, Var)> = Vec::new();
        for (side, (choice, values)) in sides.iter().enumerate() {
            let open = self.tables.choices.open(*choice, self.classes);
            options.extend(open.map(|(position, var)| (values[position], side, var)));
        }
        self.tables.effort.spend(8 * options.len());
        options.sort_unstable();
        for alike in options.chunk_by(|a, b| a.0 == b.0) {
            match alike.split_at(alike.partition_point(|option| option.1 == 0)) {
                ([], _) | (_, []) => alike.iter().for_each(|option| self.classes.fix(option.2, false)),
                ([a], [b]) => _ = self.classes.merge(a.2, b.2),
                ([whole], parts) | (parts, [whole]) => {
                    let parts: Vec<Var> = parts.iter().map(|part| part.2).collect();
                    let twin = *self.findings.sums.entry(parts).or_insert(whole.2);
                    self.classes.merge(twin, whole.2);
                }
                _ => {}
            }
        }
    }
}
