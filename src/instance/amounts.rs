//! An amount split by where it goes: the multi-commodity formulation of a flow with fixed charges.
//!
//! Rows that balance amounts are the nodes of a network. Any flow in it falls into paths, so each demand gets a flow of its
//! own within the whole. That passes a switch only up to the demand, where the whole could pass up to an M. On stock balances
//! this is the facility location formulation of lot sizing (Krarup and Bilde, 1977). All solutions stay, unless
//! only one is wanted and a surplus can only do harm: the parts are then all of an amount.

use std::collections::{BTreeMap, BTreeSet};

use super::extend::{Extension, is_whole};
use super::finding::{Finding, counted};
use super::locks::Locks;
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

/// A connected part of the network, read in the direction in which it has more demands.
struct Part<'n> {
    directed: Directed<'n>,
    nodes: Vec<usize>,
    sinks: Vec<usize>,
}

fn parts<'n>(program: &'n Program, network: &'n Network) -> Vec<Part<'n>> {
    let (mut is_seen, mut parts) = (vec![false; network.nodes.len()], Vec::new());
    for start in 0..network.nodes.len() {
        let (mut nodes, mut open) = (Vec::new(), vec![start]);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                nodes.push(node);
                open.extend(
                    program.rows[network.nodes[node].row].terms.iter().flat_map(|it| network.arcs[&it.0]).flatten(),
                );
            }
        }
        let read = |sign: f64| {
            let directed = Directed { program, network, sign };
            Part {
                sinks: nodes.iter().copied().filter(|it| directed.demand(*it) > 0.0).collect(),
                nodes: nodes.clone(),
                directed,
            }
        };
        parts.extend(
            [-1.0, 1.0].map(read).into_iter().max_by_key(|it| it.sinks.len()).filter(|it| !it.sinks.is_empty()),
        );
    }
    parts
}

impl Part<'_> {
    fn arcs(&self) -> BTreeSet<Column> {
        let Directed { program, network, .. } = self.directed;
        self.nodes.iter().flat_map(|it| &program.rows[network.nodes[*it].row].terms).map(|it| it.0).collect()
    }

    /// Whether some optimal solution sends nothing but the demands: all else can be taken out of any solution with no harm.
    fn needs_no_surplus(&self, locks: &mut Locks, switches: &BTreeMap<Column, Switch>) -> bool {
        let (Directed { program, network, sign }, arcs) = (&self.directed, self.arcs());
        let own = BTreeSet::from_iter(self.nodes.iter().map(|it| network.nodes[*it].row));
        let is_integer = arcs.iter().any(|it| program.is_integer[*it as usize]);
        let forces_nothing = |node: &usize| {
            let (row, sign) = (&program.rows[network.nodes[*node].row], sign * network.nodes[*node].sign);
            (sign * row.constant >= 0.0 || sign < 0.0 && !row.equality) && (!is_integer || is_whole(row, program))
        };
        let mut may_fall = |arc: &Column| {
            let (switch, rows) = (switches.get(arc), Vec::from_iter(locks.live(*arc).filter(|at| !own.contains(at))));
            let (paired, others): (Vec<usize>, Vec<usize>) = rows.iter().partition(|at| {
                let row = &program.rows[**at];
                !row.equality
                    && row.terms.len() == 2
                    && row.factor(*arc) < 0.0
                    && switch.is_some_and(|it| row.factor(it.flag) != 0.0)
            });
            // A switch that needs at least 1 is turned off with its amount.
            let follows = |it: &Switch, locks: &mut Locks| {
                let least = |at: &usize, on: bool| {
                    let row = &program.rows[*at];
                    (row.constant - f64::from(on == it.is_on_at_one) * row.factor(it.flag)) / row.factor(*arc)
                };
                let rest = Vec::from_iter(locks.live(it.flag).filter(|at| program.rows[*at].factor(*arc) == 0.0));
                let is_pair = |at: usize| program.rows[at].factor(*arc) == 0.0 || program.rows[at].terms.len() == 2;
                is_integer
                    && paired.iter().all(|at| least(at, false) <= 0.0 && least(at, true) <= 1.0)
                    && locks.live(it.flag).all(is_pair)
                    && locks.release(it.flag, if it.is_on_at_one { 1.0 } else { -1.0 }, &rest)
            };
            program.bounds[*arc as usize].low == 0.0
                && (paired.is_empty() || switch.is_some_and(|it| follows(it, locks)))
                && locks.release(*arc, 1.0, &others)
        };
        self.nodes.iter().all(forces_nothing)
            && arcs.iter().all(&mut may_fall)
            && locks.followers.values().all(|it| !network.arcs.contains_key(it))
    }

    /// Gives each demand its flow. It gives the parts of each amount.
    fn add_flows(
        &self,
        extension: &mut Extension<'_>,
        switches: &BTreeMap<Column, Switch>,
    ) -> BTreeMap<Column, Vec<(Column, f64)>> {
        let mut parts = BTreeMap::from_iter(self.arcs().into_iter().map(|arc| (arc, Vec::new())));
        for &sink in &self.sinks {
            let (demand, mut balances) = (self.directed.demand(sink), BTreeMap::from([(sink, Vec::new())]));
            for (arc, from, to) in self.directed.towards(sink) {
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
                extension.add(terms, if node == sink { demand } else { 0.0 }, self.directed.demand(node) >= 0.0);
            }
        }
        parts
    }
}

pub fn split(model: &Model<'_>, passes: &Passes, passed: &mut Passed) -> Option<String> {
    let mut extension = Extension::new(model)?;
    let program = extension.program.clone();
    let switches = Some(switches(&program)).filter(|it| !it.is_empty() && program.objective.is_some())?;
    let (network, mut locks) = (Network::new(&program), Locks::new(program.clone()));
    let (mut amounts, mut demands, mut room) = (0, 0, MOST_PARTS);
    // At a single node, a solver's presolve finds the same bounds.
    for part in parts(&program, &network).iter().filter(|it| it.nodes.len() > 1) {
        let mut is_tighter = false;
        for &sink in &part.sinks {
            let (arcs, demand) = (part.directed.towards(sink), part.directed.demand(sink));
            room = room.checked_sub(arcs.len())?;
            is_tighter |= arcs.iter().any(|it| switches.get(&it.0).is_some_and(|switch| switch.most > demand));
        }
        if is_tighter {
            let is_all = passes.wants_one && part.needs_no_surplus(&mut locks, &switches);
            for (arc, terms) in part.add_flows(&mut extension, &switches) {
                extension.add(terms.into_iter().chain([(arc, -1.0)]), 0.0, is_all);
                amounts += 1;
            }
            demands += part.sinks.len();
        }
    }
    let text =
        format!("{} are split by the {} that they serve", counted(amounts, "amount"), counted(demands, "demand"));
    passed.findings.extend((demands > 0).then(|| Finding::new(Pass::Amounts, text)));
    (demands > 0).then(|| extension.flatzinc())
}
