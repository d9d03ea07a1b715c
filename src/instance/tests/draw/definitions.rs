//! Draws a definition as MiniZinc's linear library writes it, twice. Either may lack a row, or have one that is off.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Draft;

/// The terms and the constant of an inequality.
type Row = (Vec<(i64, usize)>, i64);

impl Draft {
    pub fn repeated_definition(&mut self) {
        let x = self.integers[0].0;
        let (y, flags) = (self.integer(vec![-1, 0, 1]), [(); 2].map(|()| self.variable("0..1", "")));
        let (kind, limit) = (self.rng.random_range(0..9), self.rng.random_range(-1..2));
        let index = if kind == 5 { self.choice(2) } else { Vec::new() };
        for _ in 0..2 {
            let m = self.rng.random_range(7..10);
            let limit = limit + i64::from(self.rng.random_bool(0.2));
            let mut rows = match kind {
                0 => self.comparison(&[(1, x), (-1, y)], limit, m).1,
                1 => self.comparison(&[(1, x)], limit, m).1,
                2 => self.connective(flags, limit),
                3 | 4 => self.extreme([x, y], if kind == 3 { 1 } else { -1 }, m),
                5 => self.selected(&[(Some(x), index[0], 1), (Some(y), index[1], 1)], m),
                6 => self.selected(&[(Some(x), flags[0], 1), (None, flags[0], 0)], m),
                7 => self.ranges(x, limit, m),
                _ => self.equality(x, limit, m),
            };
            let at = self.rng.random_range(0..rows.len());
            match self.rng.random_range(0..10) {
                0 => _ = rows.remove(at),
                1 => rows[at].1 += *[1, -1].choose(&mut self.rng).unwrap(),
                2 => rows[at].0[0].0 *= -1,
                _ => {}
            }
            rows.into_iter().for_each(|(terms, constant)| self.row(terms, "le", constant));
        }
    }

    /// A flag that is 1 just if the form is at most the limit; or, at times, just if it is not.
    fn comparison(&mut self, form: &[(i64, usize)], limit: i64, m: i64) -> (usize, Vec<Row>) {
        let (flag, is_turned) = (self.variable("0..1", ""), self.rng.random_bool(0.2));
        let (sign, limit) = if is_turned { (-1, -limit - 1) } else { (1, limit) };
        let side = |side: i64| form.iter().map(|it| (side * sign * it.0, it.1)).chain([(side * m, flag)]).collect();
        (flag, vec![(side(1), limit + m), (side(-1), -limit - 1)])
    }

    fn connective(&mut self, [p, q]: [usize; 2], kind: i64) -> Vec<Row> {
        let (flag, sign) = (self.variable("0..1", ""), if kind > 0 { -1 } else { 1 });
        let each = [p, q].map(|part| (vec![(sign, flag), (-sign, part)], 0));
        each.into_iter().chain([(vec![(sign, p), (sign, q), (-sign, flag)], sign.max(0))]).collect()
    }

    fn extreme(&mut self, parts: [usize; 2], sign: i64, m: i64) -> Vec<Row> {
        let (whole, options) = (self.variable("-2..3", ""), self.choice(2));
        let rows = |(part, option)| {
            [(vec![(sign, part), (-sign, whole)], 0), (vec![(sign, whole), (-sign, part), (m, option)], m)]
        };
        parts.into_iter().zip(options).flat_map(rows).collect()
    }

    /// Each case has a variable or 0, and the value of a flag.
    fn selected(&mut self, cases: &[(Option<usize>, usize, i64)], m: i64) -> Vec<Row> {
        let whole = self.variable("-2..3", "");
        let rows = |&(part, flag, value): &(Option<usize>, usize, i64)| {
            [1, -1].map(|sign| {
                let terms = [(sign, whole), (m * (2 * value - 1), flag)].into_iter().chain(part.map(|it| (-sign, it)));
                (terms.collect(), m * value)
            })
        };
        cases.iter().flat_map(rows).collect()
    }

    fn ranges(&mut self, x: usize, limit: i64, m: i64) -> Vec<Row> {
        let (options, gap) = (self.choice(3), self.rng.random_range(0..3).min(1));
        let [lows, highs] = [[-m, limit + gap, limit + 2], [limit, limit + 1, m]];
        let row = |ends: [i64; 3], sign: i64| {
            (ends.map(|end| -sign * end).into_iter().zip(options.clone()).chain([(sign, x)]).collect(), 0)
        };
        vec![row(lows, -1), row(highs, 1)]
    }

    fn equality(&mut self, x: usize, value: i64, m: i64) -> Vec<Row> {
        let [(below, first), (above, second)] = [1, -1].map(|sign| self.comparison(&[(sign, x)], sign * value, m));
        let both = self.variable("0..1", "");
        self.row([(1, below), (1, above), (-1, both)], "eq", 1);
        [first, second].concat()
    }
}
