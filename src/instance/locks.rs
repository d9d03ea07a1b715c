//! Which way a column can move with no harm to the rows or to the objective.

use std::collections::BTreeMap;

use super::extend::is_whole;
use super::program::{Column, Program, Row, range};

/// How many equations may lie between a column and the rows that like it low.
pub const DEPTH: usize = 4;

/// For an equation: the column that moves when another does.
pub type Followers = BTreeMap<usize, Column>;

pub struct Locks {
    pub program: Program,
    pub rows: Vec<Vec<usize>>,
    pub is_dropped: Vec<bool>,
    pub followers: Followers,
}

pub fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * (1.0 + a.abs())
}

impl Locks {
    pub fn new(program: Program) -> Self {
        Locks {
            rows: program.occurrences(),
            is_dropped: vec![false; program.rows.len()],
            followers: Followers::new(),
            program,
        }
    }

    pub fn live(&self, column: Column) -> impl Iterator<Item = usize> {
        self.rows[column as usize].iter().copied().filter(|at| !self.is_dropped[*at])
    }

    /// The bound that a column meets as `sign * column` falls.
    pub fn floor(&self, column: Column, sign: f64) -> f64 {
        range([(column, sign)], |it| self.program.bounds[it as usize]).low
    }

    /// The least that a row, as an equation, leaves `sign * column`.
    pub fn least(&self, row: &Row, column: Column, sign: f64) -> f64 {
        let scale = sign / row.factor(column);
        let others = row.terms.iter().filter(|it| it.0 != column).map(|it| (it.0, -it.1 * scale));
        row.constant * scale + range(others, |it| self.program.bounds[it as usize]).low
    }

    /// Whether `sign * column` can fall with no harm to the objective or to these rows. If so, it notes the followers.
    pub fn release(&mut self, column: Column, sign: f64, rows: &[usize]) -> bool {
        let found = self.followers_for((column, sign), rows, 0, Followers::new());
        found.map(|it| self.followers.extend(it)).is_some()
    }

    fn followers_for(
        &self,
        (column, sign): (Column, f64),
        rows: &[usize],
        depth: usize,
        mut found: Followers,
    ) -> Option<Followers> {
        self.program
            .objective
            .is_none_or(|(goal, is_maximum)| goal != column || is_maximum == (sign < 0.0))
            .then_some(())?;
        for &at in rows {
            let (row, factor) = (&self.program.rows[at], sign * self.program.rows[at].factor(column));
            if !row.equality {
                (factor > 0.0).then_some(())?;
                continue;
            }
            let known = self.followers.get(&at).or(found.get(&at)).copied();
            let is_likely =
                |it: &&(Column, f64)| known.map_or_else(|| self.may_follow(row, **it), |known| known == it.0);
            let mut candidates = row.terms.iter().filter(|it| it.0 != column && depth < DEPTH).filter(is_likely);
            found = candidates.find_map(|&(follower, own)| {
                let (sign, rest) =
                    (-(factor * own).signum(), Vec::from_iter(self.live(follower).filter(|it| *it != at)));
                let (floor, least) = (self.floor(follower, sign), self.least(row, follower, sign));
                let found = found.clone().into_iter().chain([(at, follower)]).collect();
                (floor <= least || is_near(floor, least))
                    .then(|| self.followers_for((follower, sign), &rest, depth + 1, found))?
            })?;
        }
        Some(found)
    }

    /// Whether an equation looks like the definition of this term's column, and gives it a value whatever the others have.
    fn may_follow(&self, row: &Row, (column, factor): (Column, f64)) -> bool {
        let is_alone = || {
            self.rows[column as usize].len() <= 3 && row.terms.iter().filter(|it| it.1 * factor > 0.0).nth(1).is_none()
        };
        factor.abs() == 1.0
            && (self.program.objective.is_some_and(|it| it.0 == column) || row.terms.len() <= 4 || is_alone())
            && (!self.program.is_integer[column as usize] || is_whole(row, &self.program))
    }
}
