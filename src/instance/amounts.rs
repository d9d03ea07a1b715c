//! An amount split by where it goes: the multi-commodity formulation of a flow with fixed charges.
//!
//! Rows that balance amounts are the nodes of a network. Any flow in it falls into paths, so each demand gets a flow of its
//! own within the whole. That passes a switch only up to the demand, where the whole could pass up to an M. On stock balances
//! this is the facility location formulation of lot sizing (Krarup and Bilde, 1977). All solutions stay.

use std::collections::BTreeMap;

use super::extend::Extension;
use super::finding::{Finding, counted};
use super::model::Model;
use super::passes::{Pass, Passed, Passes};
use super::program::{Column, Program, Row};

/// The parts that all demands together may get.
const MOST_PARTS: usize = 40_000;

/// What must hold for an amount to be more than 0: that a 0/1 column has this value. Then it is at most `most`.
#[derive(Clone, Copy)]
struct Switch {
    flag: Column,
    is_on_at_one: bool,
    most: f64,
}

/// `inflow - outflow = demand`, or `>=` or `<=`.
struct Node {
    row: usize,
    /// What the row is multiplied by.
    sign: f64,
}

#[derive(Default)]
struct Network {
    nodes: Vec<Node>,
    /// For each amount: the node that it leaves, and the one that it enters. `None` is the outside.
    arcs: BTreeMap<Column, [Option<usize>; 2]>,
}

fn switches(program: &Program) -> BTreeMap<Column, Switch> {
    let switch = |row: &Row| {
        let [a, b] = row.terms[..] else { return None };
        let ((amount, own), (flag, factor)) = if program.is_flag(a.0 as usize) { (b, a) } else { (a, b) };
        (!row.equality && own > 0.0 && program.is_flag(flag as usize) && !program.is_flag(amount as usize))
            .then_some(())?;
        let [at_zero, at_one] = [row.constant / own, (row.constant - factor) / own];
        (at_zero.min(at_one) == 0.0)
            .then(|| (amount, Switch { flag, is_on_at_one: at_zero == 0.0, most: at_zero.max(at_one) }))
    };
    program.rows.iter().filter_map(switch).collect()
}

impl Network {
    /// Takes as nodes the rows that fit, equations first, each beside one that is there.
    fn new(program: &Program) -> Self {
        let is_amount = |it: usize| {
            !program.is_flag(it)
                && program.bounds[it].low >= 0.0
                && program.objective.is_none_or(|goal| goal.0 as usize != it)
        };
        let is_node = |row: &Row| row.terms.iter().all(|it| it.1.abs() == 1.0 && is_amount(it.0 as usize));
        let (mut network, rows, mut is_open) =
            (Network::default(), program.occurrences(), Vec::from_iter(program.rows.iter().map(is_node)));
        for has_slack in [false, true] {
            for start in 0..program.rows.len() {
                let mut queue = vec![start];
                while let Some(at) = queue.pop() {
                    if (has_slack || program.rows[at].equality)
                        && std::mem::take(&mut is_open[at])
                        && network.join(program, at)
                    {
                        queue.extend(program.rows[at].columns().flat_map(|it| &rows[it]));
                    }
                }
            }
        }
        network
    }

    fn join(&mut self, program: &Program, row: usize) -> bool {
        let (terms, end) = (&program.rows[row].terms, |factor: f64| usize::from(factor > 0.0));
        let fits = |sign: &f64| {
            terms.iter().all(|it| self.arcs.get(&it.0).is_none_or(|ends| ends[end(sign * it.1)].is_none()))
        };
        let Some(sign) = [1.0, -1.0].into_iter().find(fits) else { return false };
        terms.iter().for_each(|it| self.arcs.entry(it.0).or_default()[end(sign * it.1)] = Some(self.nodes.len()));
        self.nodes.push(Node { row, sign });
        true
    }
}

/// A network read in one direction. Read backwards, its supplies are demands.
struct Directed<'n> {
    program: &'n Program,
    network: &'n Network,
    sign: f64,
}

impl Directed<'_> {
    /// The least that the node takes out of the network. It is negative if it may put something in.
    fn demand(&self, node: usize) -> f64 {
        let (row, sign) = (&self.program.rows[self.network.nodes[node].row], self.sign * self.network.nodes[node].sign);
        if row.equality || sign < 0.0 { sign * row.constant } else { f64::NEG_INFINITY }
    }

    /// The arcs into a node, with their starts.
    fn entering(&self, node: usize) -> impl Iterator<Item = (Column, Option<usize>)> {
        let Node { row, sign } = self.network.nodes[node];
        let terms = self.program.rows[row].terms.iter().filter(move |it| it.1 * sign * self.sign > 0.0);
        terms.map(|it| (it.0, self.network.arcs[&it.0][usize::from(self.sign < 0.0)]))
    }

    /// The arcs that lead to a node, each with its start and its end.
    fn towards(&self, sink: usize) -> Vec<(Column, Option<usize>, usize)> {
        let (mut arcs, mut open, mut seen) = (Vec::new(), vec![sink], rustc_hash::FxHashSet::from_iter([sink]));
        while let Some(node) = open.pop() {
            for (arc, from) in self.entering(node).filter(|it| it.1 != Some(sink)) {
                arcs.push((arc, from, node));
                open.extend(from.filter(|it| seen.insert(*it)));
            }
        }
        arcs
    }
}

pub fn split(model: &Model<'_>, _: &Passes, passed: &mut Passed) -> Option<String> {
    let mut extension = Extension::new(model)?;
    let program = extension.program.clone();
    let switches = Some(switches(&program)).filter(|it| !it.is_empty() && program.objective.is_some())?;
    let network = Network::new(&program);
    let (mut parts, mut demands, mut room) = (BTreeMap::<Column, Vec<(Column, f64)>>::new(), 0, MOST_PARTS);
    for (sink, sign) in sinks(&program, &network) {
        let directed = Directed { program: &program, network: &network, sign };
        let (demand, arcs) = (directed.demand(sink), directed.towards(sink));
        room = room.checked_sub(arcs.len())?;
        if arcs.iter().all(|it| switches.get(&it.0).is_none_or(|switch| switch.most <= demand)) {
            continue;
        }
        let mut balances = BTreeMap::<usize, Vec<(Column, f64)>>::new();
        for (arc, from, to) in arcs {
            let part = extension.amount(0.0, demand);
            parts.entry(arc).or_default().push((part, 1.0));
            balances.entry(to).or_default().push((part, 1.0));
            from.into_iter().for_each(|from| balances.entry(from).or_default().push((part, -1.0)));
            if let Some(Switch { flag, is_on_at_one, .. }) = switches.get(&arc).filter(|it| it.most > demand) {
                let (factor, constant) = if *is_on_at_one { (-demand, 0.0) } else { (demand, demand) };
                extension.add([(part, 1.0), (*flag, factor)], constant, false);
            }
        }
        for (node, terms) in balances {
            extension.add(terms, if node == sink { demand } else { 0.0 }, directed.demand(node) >= 0.0);
        }
        demands += 1;
    }
    let text =
        format!("{} are split by the {} that they serve", counted(parts.len(), "amount"), counted(demands, "demand"));
    for (arc, terms) in parts {
        extension.add(terms.into_iter().chain([(arc, -1.0)]), 0.0, false);
    }
    passed.findings.extend((demands > 0).then(|| Finding::new(Pass::Amounts, text)));
    (demands > 0).then(|| extension.flatzinc())
}

/// The nodes with a demand, each with the direction in which its part of the network has more of them.
fn sinks(program: &Program, network: &Network) -> Vec<(usize, f64)> {
    let (mut is_seen, mut sinks) = (vec![false; network.nodes.len()], Vec::new());
    for start in 0..network.nodes.len() {
        let (mut part, mut open) = (Vec::new(), vec![start]);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                part.push(node);
                open.extend(
                    program.rows[network.nodes[node].row].terms.iter().flat_map(|it| network.arcs[&it.0]).flatten(),
                );
            }
        }
        let [forwards, backwards] = [1.0, -1.0].map(|sign| {
            let directed = Directed { program, network, sign };
            Vec::from_iter(part.iter().filter(|it| directed.demand(**it) > 0.0).map(|it| (*it, sign)))
        });
        sinks.extend(if forwards.len() >= backwards.len() { forwards } else { backwards });
    }
    sinks
}
