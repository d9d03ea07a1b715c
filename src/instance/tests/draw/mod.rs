//! Draws small FlatZinc files made of what the rules look for, and of near misses.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Draft {
    rng: ChaCha8Rng,
    declarations: Vec<String>,
    rows: Vec<String>,
    choices: Vec<Vec<usize>>,
    /// The integers, each with some values that it can take.
    integers: Vec<(usize, Vec<i64>)>,
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}

fn names(variables: impl IntoIterator<Item = usize>) -> String {
    joined(variables.into_iter().map(|variable| format!("v{variable}")))
}

mod definitions;
mod weak;

pub use weak::weak_flatzinc;

pub fn flatzinc(seed: u64) -> String {
    let rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draft = Draft { rng, declarations: vec![], rows: vec![], choices: vec![], integers: vec![] };
    if seed.is_multiple_of(3) {
        draft.views();
    }
    draft.function();
    if seed % 3 == 1 {
        draft.repeated_definition();
    }
    for _ in 0..draft.rng.random_range(1..6) / if seed % 3 == 1 { 3 } else { 1 } {
        let steps = [Draft::function, Draft::encoding, Draft::encoding, Draft::image, Draft::link, Draft::other];
        steps.choose(&mut draft.rng).unwrap()(&mut draft);
    }
    if draft.rng.random_bool(0.2) {
        draft.rows.shuffle(&mut draft.rng);
    }
    let [printed, searched] = [(); 2].map(|()| names([(); 3].map(|()| draft.any())));
    let goal = ["satisfy".to_owned(), format!("minimize v{}", draft.any()), format!("maximize v{}", draft.any())];
    let goal = goal.choose(&mut draft.rng).unwrap();
    format!(
        "{}array [1..3] of var int: a :: output_array([1..3]) = [{printed}];\n{}\
         solve :: int_search([{searched}],input_order,indomain_min,complete) {goal};\n",
        draft.declarations.concat(),
        draft.rows.concat()
    )
}

impl Draft {
    fn any(&mut self) -> usize {
        self.rng.random_range(0..self.declarations.len())
    }

    fn variable(&mut self, domain: &str, value: &str) -> usize {
        let annotation = *[" :: output_var", " :: var_is_introduced"].choose(&mut self.rng).unwrap();
        self.declarations.push(format!("var {domain}: v{}{annotation}{value};\n", self.declarations.len()));
        self.declarations.len() - 1
    }

    /// A variable that can take most of these values.
    fn integer(&mut self, values: Vec<i64>) -> usize {
        let (low, high) = (*values.iter().min().unwrap(), *values.iter().max().unwrap());
        let domain = match self.rng.random_range(0..8) {
            0 if high > low + 1 => {
                let hole = self.rng.random_range(low + 1..high);
                format!("{{{}}}", joined((low..=high).filter(|&value| value != hole)))
            }
            1 => format!("{}..{}", low + 1, high + 1),
            _ => format!("{low}..{high}"),
        };
        let variable = self.variable(&domain, "");
        self.integers.push((variable, values));
        variable
    }

    fn row(&mut self, terms: impl IntoIterator<Item = (i64, usize)>, relation: &str, constant: i64) {
        let scale = *[1, 1, 1, 2, if relation == "le" { 3 } else { -1 }].choose(&mut self.rng).unwrap();
        let (factors, variables): (Vec<i64>, Vec<usize>) = terms.into_iter().map(|(f, v)| (f * scale, v)).unzip();
        let (factors, variables, constant) = (joined(factors), names(variables), constant * scale);
        self.rows.push(format!("constraint int_lin_{relation}([{factors}],[{variables}],{constant});\n"));
    }

    /// Nearly always a choice of fresh variables.
    fn choice(&mut self, size: usize) -> Vec<usize> {
        let mut options = Vec::new();
        for _ in 0..size {
            options.push(match self.rng.random_range(0..40) {
                0 if !self.choices.is_empty() => self.choices.choose(&mut self.rng).unwrap()[0],
                1 => {
                    let domain = *["0..2", "-1..1", "0..0", "1..1"].choose(&mut self.rng).unwrap();
                    self.variable(domain, "")
                }
                _ => self.variable("0..1", ""),
            });
        }
        let relation = if self.rng.random_bool(0.05) { "le" } else { "eq" };
        self.row(options.iter().map(|&option| (1, option)), relation, 1);
        self.choices.push(options.clone());
        options
    }

    fn some_choice(&mut self) -> Vec<usize> {
        let size = self.rng.random_range(2..5);
        let old = self.choices.choose(&mut self.rng).cloned().filter(|_| self.rng.random_bool(0.7));
        old.unwrap_or_else(|| self.choice(size))
    }

    fn table(&mut self, size: usize) -> Vec<i64> {
        let (start, step) = (self.rng.random_range(-1..2), *[1, 1, 2, -1].choose(&mut self.rng).unwrap());
        let regular = self.rng.random_bool(0.5);
        (0..size as i64).map(|k| if regular { start + step * k } else { self.rng.random_range(-1..3) }).collect()
    }

    fn factor(&mut self) -> i64 {
        *[1, 1, 1, -1, 2, -2, 3].choose(&mut self.rng).unwrap()
    }

    fn function(&mut self) {
        let options = self.some_choice();
        let table = self.table(options.len());
        let variable = self.integer(table.clone());
        let factor = if self.rng.random_bool(0.1) { -2 } else { -1 };
        self.row(table.into_iter().zip(options).chain([(factor, variable)]), "eq", 0);
    }

    /// Encodes an affine image of an integer, with some values missing, wrong or repeated.
    fn encoding(&mut self) {
        let (variable, values) = self.integers.choose(&mut self.rng).unwrap().clone();
        let (factor, offset) = (self.factor(), self.rng.random_range(-2..3));
        let mut table: Vec<i64> = values.iter().map(|value| factor * value + offset).collect();
        match self.rng.random_range(0..6) {
            0 => table.truncate(2),
            1 => table[0] += 1,
            2 => table.push(table[0]),
            _ => table.shuffle(&mut self.rng),
        }
        let options = self.choice(table.len());
        self.row(table.into_iter().zip(options).chain([(-factor, variable)]), "eq", offset);
    }

    fn image(&mut self) {
        let (variable, values) = self.integers.choose(&mut self.rng).unwrap().clone();
        let (factor, offset) = (self.factor(), self.rng.random_range(-1..2));
        for _ in 0..self.rng.random_range(1..3) {
            let image = self.integer(values.iter().map(|value| factor * value + offset).collect());
            let divisor = if self.rng.random_bool(0.15) { 2 } else { 1 };
            self.row([(divisor, image), (-factor, variable)], "eq", offset);
        }
    }

    fn link(&mut self) {
        let [first, second] = [(); 2].map(|()| self.some_choice());
        let (left, right) = (self.table(first.len()), self.table(second.len()));
        let relation = if self.rng.random_bool(0.2) { "le" } else { "eq" };
        self.row(left.into_iter().zip(first).chain(right.into_iter().map(|value| -value).zip(second)), relation, 0);
    }

    /// An alias, a constraint that the pass does not read, or any short row.
    fn other(&mut self) {
        let terms: Vec<(i64, usize)> = (0..self.rng.random_range(1..4)).map(|_| (self.factor(), self.any())).collect();
        let constant = self.rng.random_range(0..3);
        match self.rng.random_range(0..6) {
            0 => _ = self.variable("int", &format!(" = v{}", terms[0].1)),
            1 | 2 => self.row(terms, "ne", constant),
            3 => self.row(terms, "eq", constant),
            _ => self.row(terms, "le", constant),
        }
    }

    /// `x[y[i]] = i` as implications, between sets of any sizes, with some rows missing or astray.
    fn views(&mut self) {
        let [rows, columns, width] = [(); 3].map(|()| self.rng.random_range(2..4));
        let y: Vec<Vec<usize>> = (0..rows).map(|_| self.choice(columns)).collect();
        let x: Vec<Vec<usize>> = (0..columns).map(|_| self.choice(width.max(rows))).collect();
        let [both_ways, different] = [0.2, 0.3].map(|chance| self.rng.random_bool(chance));
        for i in 0..rows {
            for k in 0..columns {
                match self.rng.random_range(0..30) {
                    0 => {}
                    1 => self.row([(1, y[i][k]), (-1, x[k][0])], "le", 0),
                    2 => self.row([(1, y[i][k]), (-1, x[0][i])], "le", 0),
                    3..10 => {
                        let others = x[k].iter().filter(|&&option| option != x[k][i]).map(|&option| (1, option));
                        self.row(others.chain([(1, y[i][k])]), "le", 1);
                    }
                    _ => self.row([(1, y[i][k]), (-1, x[k][i])], "le", 0),
                }
                if both_ways {
                    self.row([(-1, y[i][k]), (1, x[k][i])], "le", 0);
                }
            }
            if different {
                let limit = if self.rng.random_bool(0.2) { 2 } else { 1 };
                self.row(x.iter().map(|options| (1, options[i])), "le", limit);
            }
        }
    }
}
