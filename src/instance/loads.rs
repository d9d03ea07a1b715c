//! Loads that grow along routes, as flows on the arcs (Gavish and Graves, 1978), with the least number of routes.
//!
//! Only the stops get a flow. Arcs that a window or a capacity forbids go. All solutions stay.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::classes::root;
use super::extend::Extension;
use super::finding::{Finding, counted};
use super::model::{Interval, Model};
use super::passes::{Pass, Passed, Passes};
use super::program::{Column, Row, TOLERANCE};
use super::steps::{self, Step};

const LEAST_STOPS: usize = 4;
const MOST_ARCS: usize = 10_000;

/// The steps among the loads of one kind.
struct Network<'b> {
    steps: Vec<Step>,
    /// Each load, with the least rise of a step that starts there, and of one that ends there.
    stops: BTreeMap<Column, [f64; 2]>,
    bounds: &'b [Interval],
}

/// A load from which no step leads on is that of a depot, and is left out.
fn networks<'b>(steps: &[Step], bounds: &'b [Interval]) -> Vec<Network<'b>> {
    let starts = BTreeSet::from_iter(steps.iter().map(|it| it.ends[0]));
    let (parents, mut found) = (Vec::from_iter((0..bounds.len() as Column).map(Cell::new)), BTreeMap::new());
    let inner = || steps.iter().filter(|it| starts.contains(&it.ends[1]));
    inner().for_each(|it| parents[root(&parents, it.ends[0]) as usize].set(root(&parents, it.ends[1])));
    for step in inner() {
        let new = Network { steps: Vec::new(), stops: BTreeMap::new(), bounds };
        let network = found.entry(root(&parents, step.ends[0])).or_insert(new);
        network.steps.push(*step);
        for (end, stop) in step.ends.into_iter().enumerate() {
            let least = &mut network.stops.entry(stop).or_insert([f64::INFINITY; 2])[end];
            *least = least.min(step.rise);
        }
    }
    found.into_values().collect()
}

impl Network<'_> {
    /// The steps that are taken form paths. Each stop has a demand, and a path holds only so much.
    fn least_routes(&self) -> f64 {
        let with_demand_at = |end: usize| {
            let (mut total, mut low, mut high) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
            for (stop, rises) in &self.stops {
                let (bounds, demand) =
                    (self.bounds[*stop as usize], if rises[end].is_finite() { rises[end] } else { 0.0 });
                let [above, below] = if end == 0 { [demand, 0.0] } else { [0.0, demand] };
                (total, low, high) = (total + demand, low.min(bounds.low - below), high.max(bounds.high + above));
            }
            (total / (high - low) - 1e-4).ceil()
        };
        with_demand_at(0).max(with_demand_at(1))
    }

    /// Whether a row says no more than one of the steps, which the flows say too.
    fn implies(&self, row: &Row, step: &Step) -> bool {
        let ([start, end], big) = (step.ends, row.factor(step.flag));
        let is_difference =
            row.terms.len() == 3 && !row.equality && row.factor(start) == 1.0 && row.factor(end) == -1.0;
        let most = self.bounds[start as usize].high - self.bounds[end as usize].low;
        is_difference && big > 0.0 && most <= row.constant && big - row.constant <= step.rise
    }

    /// A step's flow is what its start has above its least value, if the step is taken. No row gives a flow a least
    /// value by a flag, which would bring on CBC's fault.
    fn add_flows(&self, extension: &mut Extension<'_>) {
        let mut flows = BTreeMap::<Column, [Vec<(Step, Column)>; 2]>::new();
        for step in &self.steps {
            let [start, end] = step.ends.map(|it| self.bounds[it as usize]);
            let most = (start.high.min(end.high - step.rise) - start.low).max(0.0);
            let flow = extension.amount(0.0, most);
            extension.add([(flow, 1.0), (step.flag, -most)], 0.0, false);
            (0..2).for_each(|side| flows.entry(step.ends[side]).or_default()[side].push((*step, flow)));
        }
        for (stop, [leaving, entering]) in flows {
            let Interval { low, high } = self.bounds[stop as usize];
            extension.add(leaving.iter().map(|it| (it.1, 1.0)).chain([(stop, -1.0)]), -low, false);
            let kept = leaving.iter().flat_map(|(step, flow)| [(*flow, -1.0), (step.flag, high - low)]);
            extension.add(kept.chain([(stop, 1.0)]), high, false);
            let least = |step: &Step| self.bounds[step.ends[0] as usize].low + step.rise - low;
            let brought = entering.iter().flat_map(|(step, flow)| [(*flow, 1.0), (step.flag, least(step))]);
            extension.add(brought.chain([(stop, -1.0)]), -low, false);
        }
        extension.add(self.steps.iter().map(|it| (it.flag, 1.0)), self.stops.len() as f64 - self.least_routes(), false);
    }
}

/// The networks that pay for a flow, and the routes that they need. None does where one route may do, as for the order
/// variables of a `circuit`.
fn scarcest<'b>(steps: &[Step], bounds: &'b [Interval]) -> (Vec<Network<'b>>, f64) {
    let mut networks = networks(steps, bounds);
    networks.retain(|it| it.stops.len() >= LEAST_STOPS);
    let routes = networks.iter().map(Network::least_routes).fold(2.0, f64::max);
    networks.retain(|it| it.least_routes() == routes);
    (networks, routes)
}

/// Whether some load of these steps would get a flow.
pub fn would_flow(steps: &[Step], bounds: &[Interval]) -> bool {
    !scarcest(steps, bounds).0.is_empty()
}

pub fn add(model: &Model<'_>, _: &Passes, passed: &mut Passed) -> Option<String> {
    let mut extension = Extension::new(model).filter(|it| it.program.objective.is_some())?;
    let steps::Steps { list, mut impossible, bounds } = steps::find(&extension.program)?;
    let is_late =
        |it: &&Step| bounds[it.ends[0] as usize].low + it.rise > bounds[it.ends[1] as usize].high + 100.0 * TOLERANCE;
    impossible.extend(list.iter().filter(is_late).map(|it| it.flag));
    let (mut networks, routes) = scarcest(&list, &bounds);
    networks.iter_mut().for_each(|it| it.steps.retain(|step| !impossible.contains(&step.flag)));
    let arcs = Some(networks.iter().map(|it| it.steps.len()).sum()).filter(|it| (1..=MOST_ARCS).contains(it))?;
    networks.iter().for_each(|it| it.add_flows(&mut extension));
    // The flows replace the rows that were written for a merged depot. The user's own stay, which HiGHS can use.
    if passed.effective.contains(&Pass::Depots) {
        let occurrences = extension.program.occurrences();
        for (network, step) in networks.iter().flat_map(|it| it.steps.iter().map(move |step| (it, step))) {
            let rows = occurrences[step.flag as usize].iter();
            extension.dropped.extend(rows.filter(|at| network.implies(&extension.program.rows[**at], step)));
        }
    }
    extension.add(impossible.iter().map(|it| (*it, 1.0)), 0.0, false);
    let (arcs, impossible) = (counted(arcs, "arc"), counted(impossible.len(), "impossible arc"));
    let text = format!("loads flow along {arcs}, without {impossible}, and need at least {routes} routes");
    passed.findings.push(Finding::new(Pass::Loads, text));
    Some(extension.flatzinc())
}
