//! The matrix of the LP, laid out for the products that take most of the LP's time.
//!
//! Most lines have two or three entries, and a processor mispredicts the end of each. So lines of one length stand
//! together, and are summed several at a time. The loops have no calls, since those make a debug build much slower.

/// How many lines are summed at a time.
const LANES: usize = 4;

/// A factor, after its place in the line.
pub type Entry = (u32, f32);

pub struct Sparse {
    /// For each batch of lines, their indices and their length. The last of a length may name one line again.
    batches: Vec<([u32; LANES], u32)>,
    /// The first entries of a batch's lines, then their second ones, and so on.
    entries: Vec<[Entry; LANES]>,
    size: usize,
    /// One over the sum of each line's sizes (Pock and Chambolle, 2011).
    pub steps: Vec<f64>,
}

impl Sparse {
    pub fn new(lines: &[Vec<Entry>]) -> Self {
        let line = |index: u32| &lines[index as usize];
        let mut order: Vec<u32> = (0..lines.len() as u32).collect();
        order.sort_by_key(|index| line(*index).len());
        let (mut batches, mut entries) = (Vec::new(), Vec::new());
        for batch in order.chunk_by(|a, b| line(*a).len() == line(*b).len()).flat_map(|run| run.chunks(LANES)) {
            let (indices, length) = (std::array::from_fn(|lane| batch[lane % batch.len()]), line(batch[0]).len());
            entries.extend((0..length).map(|at| indices.map(|index| line(index)[at])));
            batches.push((indices, length as u32));
        }
        let step = |line: &Vec<Entry>| 0.99 / line.iter().map(|it| f64::from(it.1.abs())).sum::<f64>().max(1e-3);
        Sparse { batches, entries, size: lines.iter().map(Vec::len).sum(), steps: lines.iter().map(step).collect() }
    }

    /// The number of its entries.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Writes each line's product with `values` to `products`.
    pub fn multiply(&self, values: &[f64], products: &mut [f64]) {
        let (mut batches, entries, mut at) = (&self.batches[..], &self.entries[..], 0);
        while let [(indices, length), rest @ ..] = batches {
            let (mut sums, end) = ([0.0; LANES], at + *length as usize);
            while at < end {
                let [a, b, c, d] = &entries[at];
                sums[0] += a.1 as f64 * values[a.0 as usize];
                sums[1] += b.1 as f64 * values[b.0 as usize];
                sums[2] += c.1 as f64 * values[c.0 as usize];
                sums[3] += d.1 as f64 * values[d.0 as usize];
                at += 1;
            }
            products[indices[0] as usize] = sums[0];
            products[indices[1] as usize] = sums[1];
            products[indices[2] as usize] = sums[2];
            products[indices[3] as usize] = sums[3];
            batches = rest;
        }
    }

    pub fn times(&self, values: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; self.steps.len()];
        self.multiply(values, &mut products);
        products
    }
}
