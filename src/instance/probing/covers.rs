//! Keeps out the cuts on which CBC 2.10 proves a wrong optimum.
//!
//! Its generator of knapsack covers takes a row, and replaces a column `x` in it by a bound that a 0/1 *switch* gives
//! to `x`. It then extends a cover along a clique that holds the switch, but compares the coefficients of the row as it
//! was. So no new row may complete these three: a switch of `x`, a clique with the switch and a 0/1 column, and a row
//! with that column and `x`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::{Column, Interval, Program, Row};

/// CBC looks at no longer row, and at no longer clique.
const LONGEST_ROW: usize = 50;
const LONGEST_CLIQUE: usize = 200;
/// From a shorter new row, presolve makes new switches and cliques. A solver's own probing finds what it says.
const SHORTEST_ROW: usize = 4;

/// 0/1 columns, sorted.
type Flags = Rc<[Column]>;

enum Shape {
    Clique(Flags),
    Mixed { amounts: Vec<Column>, flags: Flags },
    Harmless,
}

pub struct Covers<'p> {
    program: &'p Program,
    bounds: &'p [Interval],
    /// For two flags that sum to 1, the first. Presolve keeps either.
    complements: FxHashMap<Column, Column>,
    /// The switches of each amount, and the amounts of each switch.
    switched: FxHashMap<Column, Vec<Column>>,
    /// The cliques of each flag, and the flags in each row of an amount.
    lists: FxHashMap<Column, Vec<Flags>>,
    /// How many columns it has compared.
    pub work: usize,
}

impl<'p> Covers<'p> {
    pub fn new(program: &'p Program, bounds: &'p [Interval]) -> Self {
        let mut covers = Covers {
            program,
            bounds,
            complements: FxHashMap::default(),
            switched: FxHashMap::default(),
            lists: FxHashMap::default(),
            work: 0,
        };
        for row in program.rows.iter().filter(|row| row.equality) {
            if let [(first, a), (second, b)] = row.terms[..]
                && [first, second].iter().all(|it| covers.is_flag(*it))
                && a == b
            {
                covers.complements.extend([(first, first), (second, first)]);
            }
        }
        program.rows.iter().for_each(|row| covers.add(covers.shape(row)));
        covers
    }

    /// Takes note of the row, unless it must stay out. `known` of its terms were together in a row already.
    pub fn admits(&mut self, row: &Row, known: usize) -> bool {
        if (known + 1..SHORTEST_ROW).contains(&row.terms.len()) {
            return false;
        }
        let (shape, mut work) = (self.shape(row), 0);
        let mut misleads = |switch: Column, clique: &Flags, row: &Flags| {
            work += row.len();
            let is_inside = |flag: &Column| clique.binary_search(flag).is_ok();
            // No point breaks a cover that lies within one clique.
            row.iter().any(|it| *it != switch && is_inside(it)) && !row.iter().all(is_inside)
        };
        let switched = |column: Column| self.switched.get(&column).into_iter().flatten().copied();
        let lists = |column: Column| self.lists.get(&column).into_iter().flatten();
        let is_harmful = match &shape {
            Shape::Clique(clique) => {
                clique.iter().any(|flag| switched(*flag).flat_map(lists).any(|row| misleads(*flag, clique, row)))
            }
            Shape::Mixed { amounts, flags } => {
                let mut old = amounts.iter().flat_map(|amount| switched(*amount));
                let rows = || lists(amounts[0]).chain([flags]);
                let mut new = flags.iter().copied().filter(|_| amounts.len() == 1);
                old.any(|flag| lists(flag).any(|clique| misleads(flag, clique, flags)))
                    || new.any(|flag| lists(flag).any(|clique| rows().any(|row| misleads(flag, clique, row))))
            }
            Shape::Harmless => false,
        };
        self.work += work;
        self.add(if is_harmful { Shape::Harmless } else { shape });
        !is_harmful
    }

    fn is_flag(&self, column: Column) -> bool {
        self.program.is_flag_within(self.bounds, column)
    }

    fn shape(&self, row: &Row) -> Shape {
        let is_free = |term: &&(Column, f64)| self.bounds[term.0 as usize].low < self.bounds[term.0 as usize].high;
        let (terms, amounts): (Vec<_>, Vec<_>) = row.terms.iter().filter(is_free).partition(|it| self.is_flag(it.0));
        let mut flags: Vec<Column> =
            terms.iter().map(|it: &(Column, f64)| *self.complements.get(&it.0).unwrap_or(&it.0)).collect();
        flags.sort_unstable();
        flags.dedup();
        // As if each flag with the wrong sign were its complement.
        let packs = |sign: f64| {
            let unit = terms[0].1.abs();
            let flipped: Vec<Column> = terms.iter().filter(|it| sign * it.1 < 0.0).map(|it| it.0).collect();
            let fixed = row.terms.iter().filter(|it| !is_free(it)).map(|it| it.1 * self.bounds[it.0 as usize].low);
            let room = sign * (row.constant - fixed.sum::<f64>()) / unit + flipped.len() as f64;
            room < 2.0
                && terms.iter().all(|it| it.1.abs() == unit)
                && flipped.iter().all(|it| self.complements.contains_key(it))
        };
        match (&amounts[..], &flags[..]) {
            ([], [_, _, ..]) if flags.len() < LONGEST_CLIQUE && (packs(1.0) || row.equality && packs(-1.0)) => {
                Shape::Clique(flags.into())
            }
            ([_, ..], [_, ..]) if amounts.len() + flags.len() <= LONGEST_ROW => {
                Shape::Mixed { amounts: amounts.iter().map(|it| it.0).collect(), flags: flags.into() }
            }
            _ => Shape::Harmless,
        }
    }

    fn add(&mut self, shape: Shape) {
        let (owners, flags) = match shape {
            Shape::Clique(flags) => (flags.to_vec(), flags),
            Shape::Mixed { amounts, flags } => {
                // Each flag beside a lone amount is its switch, once branching has fixed the others.
                for flag in flags.iter().filter(|_| amounts.len() == 1) {
                    self.switched.entry(amounts[0]).or_default().push(*flag);
                    self.switched.entry(*flag).or_default().push(amounts[0]);
                }
                (amounts, flags)
            }
            Shape::Harmless => return,
        };
        owners.into_iter().for_each(|owner| self.lists.entry(owner).or_default().push(flags.clone()));
    }
}
