//! Linear rows over integer variables, with all terms in one arena.

/// A variable's place among the declarations.
pub type Var = u32;

/// No row's numbers add up to more than this, so sums of them cannot overflow and are exact as floats.
pub const EXACT: i64 = 1 << 53;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub var: Var,
    pub factor: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Untouched,
    Rewritten,
    Dropped,
}

/// `sum of terms = constant`, or `<=`.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    start: u32,
    pub len: u32,
    pub constant: i64,
    pub equality: bool,
    pub fate: Fate,
}

/// `sum of terms = constant`, where that follows from the rows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Equation {
    pub terms: Vec<Term>,
    pub constant: i64,
}

impl Equation {
    pub fn sum(parts: impl IntoIterator<Item = Var>, whole: Var) -> Self {
        let parts = parts.into_iter().map(|var| Term { var, factor: 1 });
        Self { terms: parts.chain([Term { var: whole, factor: -1 }]).collect(), constant: 0 }
    }
}

#[derive(Debug, Default)]
pub struct Rows {
    pub list: Vec<Row>,
    terms: Vec<Term>,
    /// One for each of the first rows, which are the model's own.
    pub sources: Vec<super::linear::Source>,
}

impl Rows {
    pub fn push(&mut self, terms: &[Term], equality: bool, constant: i64) {
        let (start, len) = (self.terms.len() as u32, terms.len() as u32);
        self.list.push(Row { start, len, constant, equality, fate: Fate::Untouched });
        self.terms.extend_from_slice(terms);
    }

    pub fn terms(&self, index: usize) -> &[Term] {
        let row = &self.list[index];
        &self.terms[row.start as usize..][..row.len as usize]
    }

    /// Replaces a row by one that is no longer.
    pub fn rewrite(&mut self, index: usize, terms: &[Term], constant: i64) {
        let row: &mut Row = &mut self.list[index];
        self.terms[row.start as usize..][..terms.len()].copy_from_slice(terms);
        (row.len, row.constant, row.fate) = (terms.len() as u32, constant, Fate::Rewritten);
    }

    /// The rows that are not dropped, with their indices.
    pub fn live(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.list.iter().enumerate().filter(|(_, row)| row.fate != Fate::Dropped)
    }

    /// How many terms were ever pushed.
    pub fn term_count(&self) -> usize {
        self.terms.len()
    }
}

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}
