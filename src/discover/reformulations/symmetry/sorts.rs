//! Classes of places that hold values of one kind, so that a renaming of those values must reach them all.

/// A place: a dimension, the values of a variable, or a loop's index.
pub type Sort = usize;

/// The class of all that no renaming may move.
pub const FIXED: Sort = 0;

/// How the positions of an array relate to the sorts of its dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// An index is a value of its dimension's sort.
    Indexed,
    /// There is one position for each tuple of values, in their order.
    Listed,
    /// A renaming of a dimension's sort reorders it in some other way.
    Unordered,
}

/// What a renaming does to an expression. For a set, `value` is the sort of its elements.
#[derive(Clone, Debug)]
pub struct Sorted {
    pub value: Sort,
    pub dimensions: Vec<Sort>,
    pub layout: Layout,
}

impl Sorted {
    pub fn scalar(value: Sort) -> Self {
        Sorted { value, dimensions: Vec::new(), layout: Layout::Indexed }
    }

    pub fn is_array(&self) -> bool {
        !self.dimensions.is_empty()
    }
}

/// A union-find. A class whose places range over different sets is [`FIXED`].
#[derive(Debug)]
pub struct Sorts {
    parents: Vec<Sort>,
    /// For a root: the text of its set, if one of its places has one.
    sets: Vec<Option<String>>,
}

impl Default for Sorts {
    fn default() -> Self {
        Sorts { parents: vec![FIXED], sets: vec![None] }
    }
}

impl Sorts {
    /// Without a set it ranges over all integers, of which a renaming moves only those of its class.
    pub fn fresh(&mut self, set: Option<String>) -> Sort {
        self.parents.push(self.parents.len());
        self.sets.push(set);
        self.parents.len() - 1
    }

    pub fn class(&mut self, mut sort: Sort) -> Sort {
        while self.parents[sort] != sort {
            self.parents[sort] = self.parents[self.parents[sort]];
            sort = self.parents[sort];
        }
        sort
    }

    pub fn set(&mut self, sort: Sort) -> Option<&str> {
        let class = self.class(sort);
        self.sets[class].as_deref().filter(|_| class != FIXED)
    }

    pub fn join(&mut self, one: Sort, other: Sort) {
        let (one, other) = (self.class(one), self.class(other));
        let (root, child) = (one.min(other), one.max(other));
        if root != child {
            self.parents[child] = root;
            match (self.sets[child].take(), &self.sets[root]) {
                (Some(set), Some(own)) if set != *own => self.parents[root] = FIXED,
                (set @ Some(_), None) if root != FIXED => self.sets[root] = set,
                _ => {}
            }
        }
    }

    pub fn fix_order(&mut self, array: &Sorted) {
        array.dimensions.iter().for_each(|it| self.join(*it, FIXED));
    }

    pub fn fix(&mut self, sorted: &Sorted) {
        self.join(sorted.value, FIXED);
        self.fix_order(sorted);
    }

    /// Joins the values of two arrays, or of two that are none. Where one of each meets, MiniZinc lists a set in order.
    pub fn meet(&mut self, one: &Sorted, other: &Sorted) {
        self.join(one.value, other.value);
        if one.is_array() != other.is_array() {
            self.join(one.value, FIXED);
        }
    }
}
