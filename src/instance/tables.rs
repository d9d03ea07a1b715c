//! Holds the variables that are functions of one choice, each as a table with its value under every option, and
//! evaluates sums of them. A table is a linear identity, `x = sum(table[k] * option[k])`, that holds in the LP too.

use super::choices::{Choice, Choices};
use super::rows::{Term, Var};

/// A bound on the work of the pass, in terms and table entries visited. Once it is spent, nothing more is inferred.
#[derive(Debug)]
pub struct Effort(pub usize);

impl Effort {
    pub fn spend(&mut self, amount: usize) -> bool {
        self.0 = self.0.saturating_sub(amount);
        self.0 > 0
    }
}

#[derive(Debug)]
pub struct Tables<'a> {
    pub choices: &'a Choices<'a>,
    pub effort: &'a mut Effort,
    /// For each variable, its choice and where its table starts in `values`.
    defined: Vec<(Choice, u32)>,
    values: Vec<i64>,
    /// Zero between calls of `best_choice`.
    scores: Vec<u32>,
    scored: Vec<Choice>,
}

impl<'a> Tables<'a> {
    pub fn new(choices: &'a Choices<'a>, variable_count: usize, effort: &'a mut Effort) -> Self {
        let defined: Vec<(Choice, u32)> = vec![(Choice::MAX, 0); variable_count];
        let scores: Vec<u32> = vec![0; choices.rows.list.len()];
        Self { choices, effort, defined, values: Vec::new(), scores, scored: Vec::new() }
    }

    /// The choice that a variable has a table over.
    pub fn choice_of(&self, var: Var) -> Option<Choice> {
        Some(self.defined[var as usize].0).filter(|&choice| choice != Choice::MAX)
    }

    pub fn table(&self, var: Var, choice: Choice) -> Option<&[i64]> {
        let (own, start) = self.defined[var as usize];
        (own == choice).then(|| &self.values[start as usize..][..self.choices.options(choice).len()])
    }

    /// Stores a table, unless the tables would then outgrow the rows.
    pub fn insert(&mut self, var: Var, choice: Choice, table: &[i64]) -> bool {
        let room = self.values.len() + table.len() <= self.choices.rows.term_count() + 500_000;
        if room {
            self.defined[var as usize] = (choice, self.values.len() as u32);
            self.values.extend_from_slice(table);
        }
        room
    }

    /// Whether a variable is neither an option nor a function of a choice.
    pub fn is_unknown(&self, var: Var) -> bool {
        self.choice_of(var).is_none() && self.choices.places(var).is_empty()
    }

    /// The choice that decides the most terms. Between two options, that of the negative term wins, so that
    /// `a - b <= 0` reads as "a implies b".
    fn best_choice(&mut self, terms: &[Term]) -> Option<Choice> {
        let mut only_tables = terms.iter().filter(|term| self.choices.places(term.var).is_empty());
        if let Some(choice) = only_tables.find_map(|term| self.choice_of(term.var)) {
            return Some(choice);
        }
        for term in terms {
            let places = self.choices.places(term.var);
            self.effort.spend(places.len());
            for choice in places.iter().map(|place| place.choice).chain(self.choice_of(term.var)) {
                if self.scores[choice as usize] == 0 {
                    self.scored.push(choice);
                }
                self.scores[choice as usize] += 2 + u32::from(term.factor < 0);
            }
        }
        self.scored.drain(..).max_by_key(|&choice| (std::mem::take(&mut self.scores[choice as usize]), !choice))
    }

    /// Picks a choice for a sum, and leaves in `rest` the terms that it does not decide.
    pub fn split(&mut self, terms: &[Term], rest: &mut Vec<Term>) -> Option<Choice> {
        let choice = self.best_choice(terms)?;
        let decided = |var: Var| self.choice_of(var) == Some(choice) || self.choices.position(var, choice).is_some();
        rest.clear();
        rest.extend(terms.iter().filter(|term| !decided(term.var)));
        Some(choice)
    }

    /// The sum of the terms that a choice decides, under each of its options.
    pub fn evaluate(&mut self, terms: &[Term], choice: Choice) -> Option<Vec<i128>> {
        let width = self.choices.options(choice).len();
        let tables = terms.iter().filter(|term| self.choice_of(term.var) == Some(choice)).count();
        let mut sums: Vec<i128> = self.effort.spend(width * tables.max(1)).then(|| vec![0; width])?;
        for term in terms {
            let factor = i128::from(term.factor);
            if let Some(position) = self.choices.position(term.var, choice) {
                sums[position] += factor;
            } else if let Some(table) = self.table(term.var, choice) {
                sums.iter_mut().zip(table).for_each(|(sum, &value)| *sum += factor * i128::from(value));
            }
        }
        Some(sums)
    }
}
