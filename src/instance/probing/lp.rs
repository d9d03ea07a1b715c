//! Solves the LP relaxation roughly, by the restarted Halpern iteration of the primal-dual hybrid gradient method
//! (Lu and Yang, 2024). The result only picks among rows that are valid anyway, so an error here loses no solution.
//!
//! A first-order method suits that job: its work is a count of products, it starts from the last result, and it ends
//! inside the optimal face, where one point shows more of the weak rows than a vertex does.

use super::program::{Interval, Row};
use super::sparse::Sparse;

/// It looks at its progress after this many steps.
const STRIDE: usize = 40;
/// It ends once rows are broken by less than this share of their range, and the two bounds are that close.
const ACCURACY: f64 = 1e-4;

#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub point: Vec<f64>,
    /// One for each row.
    pub duals: Vec<f64>,
    /// The objective at the point, and the bound that the duals prove.
    pub value: f64,
    pub bound: f64,
    pub is_accurate: bool,
    /// The ratio of the dual step to the primal one.
    weight: f64,
}

/// What a column is scaled by. It is less than its range, since a wide one mostly uses a small part of that.
pub fn width(bounds: Interval) -> f64 {
    let range = if (bounds.high - bounds.low).is_finite() { bounds.high - bounds.low } else { 1e3 };
    // Square roots are exact on every machine, where powers are not.
    range.min((range * range.sqrt()).sqrt())
}

/// The problem with each open column shifted to 0 and scaled, and each row scaled to a largest factor of 1.
struct Scaled {
    /// Each column's index in the whole, its origin and its width.
    columns: Vec<(usize, f64, f64)>,
    bounds: Vec<Interval>,
    costs: Vec<f64>,
    offset: f64,
    by_rows: Sparse,
    by_columns: Sparse,
    /// Each row's constant, its least dual, and what it was divided by.
    rows: Vec<(f64, f64, f64)>,
}

impl Scaled {
    fn new(rows: &[&Row], bounds: &[Interval], objective: &Row) -> Self {
        let origin = |it: Interval| [it.low, it.high, 0.0].into_iter().find(|end| end.is_finite()).unwrap_or_default();
        let (mut places, mut columns) = (vec![u32::MAX; bounds.len()], Vec::new());
        for column in rows.iter().chain([&objective]).flat_map(|row| &row.terms).map(|term| term.0 as usize) {
            if places[column] == u32::MAX && width(bounds[column]) > 0.0 {
                places[column] = columns.len() as u32;
                columns.push((column, origin(bounds[column]), width(bounds[column])));
            }
        }
        let origins: Vec<f64> = bounds.iter().map(|it| origin(*it)).collect();
        let open = |row: &'_ Row| -> Vec<(u32, f64)> {
            let terms = row.terms.iter().filter(|term| places[term.0 as usize] != u32::MAX);
            terms.map(|&(column, factor)| (places[column as usize], factor * width(bounds[column as usize]))).collect()
        };
        let (mut by_rows, mut sides) = (Vec::new(), Vec::new());
        let mut by_columns = vec![Vec::new(); columns.len()];
        for row in rows {
            let terms = open(row);
            let scale = terms.iter().map(|term| term.1.abs()).reduce(f64::max).unwrap_or(f64::INFINITY);
            let line: Vec<_> = terms.iter().map(|term| (term.0, (term.1 / scale) as f32)).collect();
            line.iter().for_each(|&(place, factor)| by_columns[place as usize].push((by_rows.len() as u32, factor)));
            by_rows.push(line);
            let least = if row.equality { f64::NEG_INFINITY } else { 0.0 };
            sides.push((
                (row.constant - row.activity(&origins)) / scale,
                least,
                if terms.is_empty() { 1.0 } else { scale },
            ));
        }
        let mut costs = vec![0.0; columns.len()];
        open(objective).into_iter().for_each(|(place, cost)| costs[place as usize] = cost);
        let unit = |&(column, origin, width): &(usize, f64, f64)| Interval {
            low: (bounds[column].low - origin) / width,
            high: (bounds[column].high - origin) / width,
        };
        let (bounds, offset) = (columns.iter().map(unit).collect(), objective.activity(&origins) + objective.constant);
        let [by_rows, by_columns] = [by_rows, by_columns].map(|lines| Sparse::new(&lines));
        Scaled { columns, bounds, costs, offset, by_rows, by_columns, rows: sides }
    }

    // Both steps clip with `if`. `max` and `min` must mind NaN, which makes these loops slower.
    fn primal_step(
        &self,
        (x, next, reflected): (&mut [f64], &mut [f64], &mut [f64]),
        y: &[f64],
        anchor: &[f64],
        steps: &[f64],
        (pull, length): (f64, f64),
    ) {
        self.by_columns.multiply(y, next);
        let (size, mut at) = (x.len(), 0);
        let (costs, bounds, anchor, steps) =
            (&self.costs[..size], &self.bounds[..size], &anchor[..size], &steps[..size]);
        let (next, reflected) = (&mut next[..size], &mut reflected[..size]);
        while at < size {
            let (free, Interval { low, high }) = (x[at] - steps[at] * length * (costs[at] + next[at]), bounds[at]);
            let raised = if free > low { free } else { low };
            next[at] = if raised < high { raised } else { high };
            reflected[at] = 2.0 * next[at] - x[at];
            x[at] = reflected[at] + pull * (anchor[at] - reflected[at]);
            at += 1;
        }
    }

    fn dual_step(
        &self,
        (y, next): (&mut [f64], &mut [f64]),
        x: &[f64],
        anchor: &[f64],
        steps: &[f64],
        (pull, length): (f64, f64),
    ) {
        self.by_rows.multiply(x, next);
        let (size, mut at) = (y.len(), 0);
        let (rows, anchor, steps, next) = (&self.rows[..size], &anchor[..size], &steps[..size], &mut next[..size]);
        while at < size {
            let (free, least) = (y[at] + steps[at] * length * (next[at] - rows[at].0), rows[at].1);
            next[at] = if free > least { free } else { least };
            y[at] = (1.0 - pull) * (2.0 * next[at] - y[at]) + pull * anchor[at];
            at += 1;
        }
    }

    /// The objective, the bound that the duals prove, and whether the pair is as good as optimal.
    fn judge(&self, x: &[f64], y: &[f64]) -> (f64, f64, bool) {
        let value = self.offset + self.costs.iter().zip(x).map(|(cost, x)| cost * x).sum::<f64>();
        let mut bound = self.offset - self.rows.iter().zip(y).map(|(row, y)| row.0 * y).sum::<f64>();
        for (at, binding) in self.by_columns.times(y).into_iter().enumerate() {
            let cost = self.costs[at] + binding;
            let end = if cost > 0.0 { self.bounds[at].low } else { self.bounds[at].high };
            bound += cost * if end.is_finite() { end } else { x[at] };
        }
        let is_close = (value - bound).abs() <= ACCURACY * (value.abs() + bound.abs()) + 10.0 * ACCURACY;
        let holds = |(activity, row): (f64, &(f64, f64, f64))| {
            let excess = activity - row.0;
            excess <= ACCURACY && (row.1 == 0.0 || -excess <= ACCURACY)
        };
        (value, bound, is_close && self.by_rows.times(x).into_iter().zip(&self.rows).all(holds))
    }
}

fn distance(a: &[f64], b: &[f64], steps: &[f64]) -> f64 {
    a.iter().zip(b).zip(steps).map(|((a, b), step)| (a - b) * (a - b) / step).sum::<f64>().sqrt()
}

/// Minimises the objective's terms plus its constant, from `start`. It takes at most `most_steps`, and what it uses comes
/// off `work`.
pub fn solve(
    rows: &[&Row],
    bounds: &[Interval],
    objective: &Row,
    start: &Solution,
    most_steps: usize,
    work: &mut usize,
) -> Solution {
    let lp = Scaled::new(rows, bounds, objective);
    let (primal_steps, dual_steps) = (&lp.by_columns.steps, &lp.by_rows.steps);
    let clip = |at: usize, x: f64| x.max(lp.bounds[at].low).min(lp.bounds[at].high);
    let from = |(at, &(column, origin, width)): (usize, &(usize, f64, f64))| {
        clip(at, start.point.get(column).map_or(0.0, |x| (x - origin) / width))
    };
    let mut x: Vec<f64> = lp.columns.iter().enumerate().map(from).collect();
    let mut y: Vec<f64> =
        lp.rows.iter().enumerate().map(|(at, row)| start.duals.get(at).map_or(0.0, |y| y * row.2)).collect();
    let norm = |values: &mut dyn Iterator<Item = f64>| values.map(|it| it * it).sum::<f64>().sqrt().max(1e-3);
    let first_weight = norm(&mut lp.costs.iter().copied()) / norm(&mut lp.rows.iter().map(|row| row.0)).max(1.0);
    let mut weight = if start.weight > 0.0 { start.weight } else { first_weight };

    let (mut anchor, mut next) = ((x.clone(), y.clone()), (x.clone(), y.clone()));
    let (mut reflected, mut since, mut residuals) = (x.clone(), 0, [f64::INFINITY; 2]);
    let (cost, mut judged) = (2 * lp.by_rows.size() + 4 * (x.len() + y.len()), lp.judge(&x, &y));
    *work = work.saturating_sub(20 * cost);
    for step in 1..=most_steps.min(*work / cost.max(1)) {
        *work = work.saturating_sub(cost);
        let is_checked = step % STRIDE == 0 || since == 0;
        let before = is_checked.then(|| (x.clone(), y.clone()));
        let (pull, inverse) = (1.0 / (since + 2) as f64, 1.0 / weight);
        lp.primal_step((&mut x, &mut next.0, &mut reflected), &y, &anchor.0, primal_steps, (pull, inverse));
        lp.dual_step((&mut y, &mut next.1), &reflected, &anchor.1, dual_steps, (pull, weight));
        since += 1;
        let Some(before) = before else { continue };
        let moved = |from: &(Vec<f64>, Vec<f64>)| {
            (distance(&from.0, &next.0, primal_steps), distance(&from.1, &next.1, dual_steps))
        };
        let (dx, dy) = moved(&before);
        let residual = (weight * dx * dx + dy * dy / weight).sqrt();
        if since == 1 {
            residuals = [residual; 2];
            continue;
        }
        judged = lp.judge(&next.0, &next.1);
        if judged.2 {
            break;
        }
        let has_stalled = residual <= 0.8 * residuals[0] && residual > residuals[1];
        residuals[1] = residual;
        if residual <= 0.2 * residuals[0] || has_stalled || since as f64 >= 0.36 * step as f64 {
            let (dx, dy) = moved(&anchor);
            if dx > 1e-9 && dy > 1e-9 {
                weight = (weight * dy / dx).sqrt();
            }
            (x, y) = next.clone();
            (anchor, since) = (next.clone(), 0);
        }
    }
    if !judged.2 {
        judged = lp.judge(&next.0, &next.1);
    }
    let mut point: Vec<f64> = bounds.iter().map(|it| if it.low.is_finite() { it.low } else { 0.0 }).collect();
    lp.columns.iter().zip(&next.0).for_each(|(&(column, origin, width), x)| point[column] = origin + width * x);
    let duals = next.1.iter().zip(&lp.rows).map(|(y, row)| y / row.2).collect();
    Solution { point, duals, value: judged.0, bound: judged.1, is_accurate: judged.2, weight }
}
