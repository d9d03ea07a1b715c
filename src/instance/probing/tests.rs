//! Every cut and bound, picked or not, against all points of small drawn programs with floats and large factors.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::survey::{probe_all, selectors};
use super::*;

/// Two choices, two 0/1 columns, two integers and two floats.
const CHOICES: [[Column; 3]; 2] = [[0, 1, 2], [3, 4, 5]];
const FIRST_FLOAT: usize = 10;

fn points(scale: f64) -> Vec<Vec<f64>> {
    let one_of = |k: usize| (0..3).map(move |at| f64::from(at == k));
    let point = |code: usize| {
        let digit = |below: usize, size: usize| code / below % size;
        let others = [digit(9, 2), digit(18, 2), digit(36, 4), digit(144, 4)].map(|it| it as f64);
        let floats = [digit(576, 4), digit(2304, 4)].map(|it| 0.1 * it as f64 * scale);
        one_of(digit(1, 3)).chain(one_of(digit(3, 3))).chain(others).chain(floats).collect()
    };
    (0..9216).map(point).collect()
}

/// Each row is tight at some point, give or take a solver's tolerance.
fn draw(rng: &mut ChaCha8Rng, points: &[Vec<f64>], scale: f64) -> Program {
    let highs =
        [[1.0; 8].as_slice(), &[3.0, 3.0, 0.1 * 3.0 * scale, *[0.1 * 3.0 * scale, f64::INFINITY].choose(rng).unwrap()]]
            .concat();
    let bounds = highs.into_iter().map(|high| Interval { low: 0.0, high }).collect();
    let mut program =
        Program { bounds, is_integer: (0..12).map(|it| it < FIRST_FLOAT).collect(), ..Program::default() };
    for options in CHOICES {
        program.rows.push(Row {
            terms: options.map(|it| (it, 1.0)).into(),
            constant: 1.0,
            equality: true,
            source: Some(0),
            item: None,
        });
    }
    // A circle of implications through a float, which a gap below the tolerance may break.
    if rng.random_bool(0.3) {
        let (first, gap) = (rng.random_range(0..7), *[0.1 * scale, 5e-7].choose(rng).unwrap());
        for terms in [[(first, gap), (10, -1.0)], [(7, -1e3 * scale), (10, 1.0)], [(first, -1.0), (7, 1.0)]] {
            program.rows.push(Row { terms: terms.into(), ..Row::default() });
        }
    }
    let witness = points.choose(rng).unwrap();
    for _ in 0..rng.random_range(2..7) {
        let (has_floats, size) = (rng.random_bool(0.5), *[1.0, 1.0, 1e5, 1e11].choose(rng).unwrap());
        let mut row = Row { equality: rng.random_bool(0.2), source: (!has_floats).then_some(0), ..Row::default() };
        for _ in 0..rng.random_range(2..7) {
            let column = rng.random_range(0..if has_floats { 12 } else { FIRST_FLOAT as Column });
            let unit = if has_floats { *[1.0, 0.1, 1.0 / 3.0, scale].choose(rng).unwrap() } else { size };
            let factor = f64::from(rng.random_range(-4..5)) * unit + f64::from(!has_floats && rng.random_bool(0.3));
            row.terms.push((column, factor));
        }
        row.tidy();
        let tight = if row.equality || rng.random_bool(0.6) { witness } else { points.choose(rng).unwrap() };
        row.constant = row.activity(tight) - if has_floats { *[0.0, 5e-7, -5e-7].choose(rng).unwrap() } else { 0.0 };
        program.rows.push(row);
    }
    program
}

fn holds(row: &Row, point: &[f64]) -> bool {
    let excess = row.activity(point) - row.constant;
    (if row.equality { excess.abs() } else { excess }) <= 6e-7
}

#[test]
fn no_cut_and_no_bound_loses_a_point() {
    let scales = [1.0, 1e4].map(|scale| (scale, points(scale)));
    let (mut bounding, mut lifted, mut narrowed) = (0, 0, 0);
    for seed in 0..crate::instance::tests::cases() / 3 {
        let (scale, points) = &scales[seed as usize % 2];
        let program = draw(&mut ChaCha8Rng::seed_from_u64(seed), points, *scale);
        let solutions: Vec<_> =
            points.iter().filter(|point| program.rows.iter().all(|row| holds(row, point))).collect();
        let choices = CHOICES.map(Vec::from);
        let Some((cuts, bounds)) = probe_all(&program, &choices, &selectors(&choices, &program)) else {
            assert!(solutions.is_empty(), "seed {seed}: {program:?}");
            continue;
        };
        for point in &solutions {
            let is_within = |(it, value): (&Interval, &f64)| it.low - 1e-6 <= *value && *value <= it.high + 1e-6;
            assert!(bounds.iter().zip(*point).all(is_within), "seed {seed}: {point:?} {bounds:?}");
        }
        for cut in &cuts {
            let row = cut.row(&program);
            assert!(solutions.iter().all(|point| holds(&row, point)), "seed {seed}: {cut:?}\n{program:?}");
            *if matches!(cut.base, Base::Lifted(_)) { &mut lifted } else { &mut bounding } += solutions.len().min(1);
        }
        narrowed += usize::from(bounds != program.bounds && !solutions.is_empty());
    }
    assert!([bounding, lifted, narrowed].iter().all(|count| *count > 50), "{bounding} {lifted} {narrowed}");
}

#[test]
fn the_lp_is_solved_within_its_budget() {
    // Minimise -3x - 2y with x + y <= 4 and x - y = 1.
    let row = |terms: [f64; 2], constant, equality| Row {
        terms: (0..).zip(terms).collect(),
        constant,
        equality,
        ..Row::default()
    };
    let (rows, objective) = ([row([1.0, 1.0], 4.0, false), row([1.0, -1.0], 1.0, true)], row([-3.0, -2.0], 0.0, false));
    let bounds = [Interval { low: 0.0, high: 100.0 }; 2];
    let solve =
        |mut work| lp::solve(&[&rows[0], &rows[1]], &bounds, &objective, &lp::Solution::default(), 9999, &mut work);
    let solution = solve(1_000_000);
    assert!(
        solution.is_accurate && (solution.bound + 10.5).abs() < 0.01 && (solution.point[0] - 2.5).abs() < 0.01,
        "{solution:?}"
    );
    assert!(!solve(100).is_accurate);
}

/// Plants that serve customers, with one weak row for each plant. The last column is the cost.
fn plants(rng: &mut ChaCha8Rng, count: Column) -> (Program, Vec<Vec<Column>>) {
    let (serves, cost) = (|plant: Column, customer: Column| count * (customer + 1) + plant, count * (count + 1));
    let mut bounds = vec![Interval::FLAG; cost as usize];
    bounds.push(Interval { low: 0.0, high: 1e4 });
    let choices: Vec<Vec<Column>> = (0..count).map(|it| (0..count).map(|plant| serves(plant, it)).collect()).collect();
    let row = |terms: Vec<_>, constant, equality| Row { terms, constant, equality, source: Some(0), item: None };
    let mut rows: Vec<Row> =
        choices.iter().map(|it| row(it.iter().map(|it| (*it, 1.0)).collect(), 1.0, true)).collect();
    for plant in 0..count {
        let served = (0..count).map(|customer| (serves(plant, customer), 1.0));
        rows.push(row([(plant, -f64::from(count))].into_iter().chain(served).collect(), 0.0, false));
    }
    let duals =
        (0..cost).map(|column| (column, f64::from(rng.random_range(if column < count { 40..60 } else { 1..30 }))));
    rows.push(row(duals.chain([(cost, -1.0)]).collect(), 0.0, true));
    (
        Program { is_integer: vec![true; bounds.len()], bounds, rows, objective: (cost, 1.0), ..Program::default() },
        choices,
    )
}

/// A solve that the budget ends early proves less than the round before it.
#[test]
fn a_larger_budget_does_not_lose_the_gain_of_an_earlier_round() {
    let (program, choices) = plants(&mut ChaCha8Rng::seed_from_u64(1), 8);
    let (cuts, bounds) = probe_all(&program, &choices, &selectors(&choices, &program)).unwrap();
    let bound = |work| rounds::pick(&program, &bounds, &cuts, false, work).bound;
    let after_one_round = bound(300_000);
    for work in (300_000..1_000_000).step_by(5_000) {
        assert!(bound(work) > after_one_round - 0.5, "{work}: {} < {after_one_round}", bound(work));
    }
}
