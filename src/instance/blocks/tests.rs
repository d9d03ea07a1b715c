//! Diagrams against brute force. `tests/meaning/blocks.rs` has whole models.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::diagram::{Budget, Diagram, ORDERS};
use super::split::{Role, Shape};
use crate::instance::propagation::WholeRow;

fn shapes() -> impl Strategy<Value = Shape> {
    let role =
        prop::sample::select(vec![Role::Hidden, Role::Hidden, Role::Visible, Role::Visible, Role::Low, Role::High]);
    let row = (
        prop::collection::btree_map(0..6_usize, (-3..=3_i64).prop_filter("a factor", |it| *it != 0), 1..5),
        -1..5_i64,
        0..5,
    );
    (prop::collection::vec((-1..=0_i64, 1..=2_i64, role), 6), prop::collection::vec(row, 0..5)).prop_map(
        |(variables, rows)| Shape {
            bounds: variables.iter().map(|it| [it.0, it.0 + it.1]).collect(),
            roles: variables.iter().map(|it| it.2).collect(),
            rows: rows
                .into_iter()
                .map(|it| WholeRow { terms: it.0.into_iter().collect(), constant: it.1, equality: it.2 == 0 })
                .collect(),
        },
    )
}

/// With 0 for each hidden variable.
fn solutions(shape: &Shape) -> BTreeSet<Vec<i64>> {
    let extend = |points: Vec<Vec<i64>>, &[low, high]: &[i64; 2]| {
        points.iter().flat_map(|point| (low..=high).map(move |value| [&point[..], &[value]].concat())).collect()
    };
    let holds = |point: &Vec<i64>| {
        let excess = |row: &WholeRow| row.terms.iter().map(|it| it.1 * point[it.0]).sum::<i64>() - row.constant;
        shape.rows.iter().all(|row| excess(row) == 0 || excess(row) < 0 && !row.equality)
    };
    let shown = |point: Vec<i64>| {
        point.iter().zip(&shape.roles).map(|it| if *it.1 == Role::Hidden { 0 } else { *it.0 }).collect()
    };
    shape.bounds.iter().fold(vec![Vec::new()], extend).into_iter().filter(holds).map(shown).collect()
}

fn paths(diagram: &Diagram, node: usize, point: Vec<i64>) -> BTreeSet<Vec<i64>> {
    let onward = diagram.arcs.iter().filter(|arc| arc.from == node).flat_map(|arc| {
        let mut point = point.clone();
        arc.values.iter().for_each(|it| point[it.0] += it.1);
        paths(diagram, arc.to, point)
    });
    onward.chain((node == 0).then(|| point.clone())).collect()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_paths_are_solutions_and_one_is_as_good_as_any_solution(shape in shapes()) {
        let (expected, hints) = (solutions(&shape), (0..6).map(|it| ((it % 2 == 1).then_some((it as usize, 0)), it)).collect());
        for order in ORDERS {
            let budget = Budget { work: 1_000_000, arcs: 10_000 };
            let diagram = Diagram::build(&shape, &order.of(&shape, &hints), budget).0.expect("a small diagram");
            let found = paths(&diagram, diagram.root, vec![0; 6]);
            prop_assert!(found.is_subset(&expected));
            let is_as_good = |path: &Vec<i64>, point: &Vec<i64>| {
                (0..6).all(|at| match shape.roles[at] {
                    Role::Low => path[at] <= point[at],
                    Role::High => path[at] >= point[at],
                    _ => path[at] == point[at],
                })
            };
            prop_assert!(expected.iter().all(|point| found.iter().any(|path| is_as_good(path, point))));
        }
    }
}

#[test]
fn a_block_past_its_budget_has_no_diagram() {
    let row = WholeRow {
        terms: (0..30).map(|it| (it, 1000 + 37 * (it * it) as i64)).collect(),
        constant: 150_000,
        equality: false,
    };
    let (shape, order) =
        (Shape { bounds: vec![[0, 1]; 30], roles: vec![Role::Visible; 30], rows: vec![row] }, Vec::from_iter(0..30));
    assert!(Diagram::build(&shape, &order, Budget { work: 10_000, arcs: usize::MAX / 8 }).0.is_none());
    assert!(Diagram::build(&shape, &order, Budget { work: usize::MAX, arcs: 20 }).0.is_none());
}
