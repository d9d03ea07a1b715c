//! The rule: the solutions are those for which some relation gives every typed variable its value.
//! Each case draws a mix of types, and lists every relation by brute force.

use std::collections::BTreeSet;

use crate::models::{Dice, assert_solutions, property};

#[derive(Clone)]
struct Term {
    label: &'static str,
    values: Vec<i64>,
    is_enum: bool,
}

impl Term {
    fn set(&self) -> String {
        self.label.to_uppercase()
    }

    fn show(&self, value: i64) -> String {
        if self.is_enum { format!("{}{value}", self.label) } else { value.to_string() }
    }

    fn declaration(&self) -> String {
        let cases: Vec<String> = self.values.iter().map(|value| self.show(*value)).collect();
        format!("{} {} = {{{}}};\n", if self.is_enum { "enum" } else { "set of int:" }, self.set(), cases.join(", "))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Total,
    /// The `else` value is this, plus the first index if the flag is set.
    Else(i64, bool),
    /// Over an enum with one more case, which comes first if the flag is set.
    Extended(bool),
    Opt,
    Set,
    Bool,
    Binary,
    Count,
    /// The weight is the counted value plus this.
    Weighted(i64),
}

struct View {
    kind: Kind,
    dimensions: Vec<usize>,
    term: usize,
}

fn tuples(terms: &[Term], over: &[usize]) -> Vec<Vec<i64>> {
    over.iter().fold(vec![Vec::new()], |tuples, term| {
        let longer = |tuple: Vec<i64>| terms[*term].values.iter().map(move |value| [&tuple[..], &[*value]].concat());
        tuples.into_iter().flat_map(longer).collect()
    })
}

impl View {
    fn draw(dice: &mut Dice, terms: &[Term], is_widest: bool) -> View {
        let mut order = dice.shuffled((0..terms.len()).collect());
        let term = order[0];
        let own = &terms[term];
        let kind = match dice.below(if is_widest { 9 } else { 12 }) {
            0..=1 => Kind::Total,
            2..=4 if own.is_enum => {
                let kinds = [Kind::Extended(true), Kind::Extended(false), Kind::Else(1, false)];
                dice.pick(&kinds)
            }
            2..=4 => {
                Kind::Else(own.values.first().unwrap_or(&0) + dice.pick(&[-1, -1, 0, 1, 2, 3, 40]), dice.one_in(4))
            }
            5 => Kind::Opt,
            6 => Kind::Set,
            7 => Kind::Bool,
            8 => Kind::Binary,
            9 => Kind::Count,
            _ if own.is_enum => Kind::Count,
            _ => Kind::Weighted(dice.int(-1, 2)),
        };
        let is_flag = matches!(kind, Kind::Bool | Kind::Binary);
        if !is_flag || dice.one_in(3) {
            order.remove(0);
        }
        if !is_widest && dice.one_in(2) {
            order.truncate(dice.below(order.len() + 1));
        }
        let kind = match kind {
            Kind::Else(value, true) => Kind::Else(value, order.first().is_some_and(|first| !terms[*first].is_enum)),
            other => other,
        };
        View { kind, dimensions: order, term }
    }

    fn declaration(&self, name: &str, terms: &[Term]) -> String {
        let (own, set) = (&terms[self.term], terms[self.term].set());
        let label = own.label;
        let (before, domain, head, clause) = match self.kind {
            Kind::Total => (String::new(), set, format!("which {label}"), String::new()),
            Kind::Else(value, _) if own.is_enum => {
                (String::new(), set, format!("which {label}"), format!(" else {}", own.show(value)))
            }
            Kind::Else(value, false) => (
                String::new(),
                format!("{set} union {{{value}}}"),
                format!("howmany {label}"),
                format!(" else {value}"),
            ),
            Kind::Else(value, true) => {
                let domain = format!("{set} union {{{value} + i | i in {}}}", terms[self.dimensions[0]].set());
                (String::new(), domain, format!("which {label}"), format!(" else {value} + i"))
            }
            Kind::Extended(is_first) => {
                let [none, some] = [format!("{{none_{name}}}"), format!("Some_{name}({set})")];
                let cases = if is_first { format!("{none} ++ {some}") } else { format!("{some} ++ {none}") };
                (
                    format!("enum Maybe_{name} = {cases};\n"),
                    format!("Maybe_{name}"),
                    format!("which {label}"),
                    format!(" else none_{name}"),
                )
            }
            Kind::Opt => (String::new(), format!("opt {set}"), format!("which {label}"), String::new()),
            Kind::Set => (String::new(), format!("set of {set}"), format!("whichset {label}"), String::new()),
            Kind::Bool | Kind::Binary => {
                let head = if self.dimensions.contains(&self.term) {
                    "whether".to_owned()
                } else {
                    format!("whether {label}")
                };
                (String::new(), (if self.kind == Kind::Bool { "bool" } else { "0..1" }).to_owned(), head, String::new())
            }
            Kind::Count => (String::new(), "0..3".to_owned(), format!("count {label}"), String::new()),
            Kind::Weighted(more) => {
                (String::new(), "-9..30".to_owned(), format!("count {label} v"), format!(" weight v + {more}"))
            }
        };
        let sets: Vec<String> = self.dimensions.iter().map(|term| terms[*term].set()).collect();
        let mut labels: Vec<String> = self.dimensions.iter().map(|term| terms[*term].label.to_owned()).collect();
        labels.iter_mut().take(1).for_each(|first| first.push_str(" i"));
        let array = if sets.is_empty() { String::new() } else { format!("array[{}] of ", sets.join(", ")) };
        format!("{before}{array}var {domain}: {name} :: semtype(\"{head} p({}){clause}\");\n", labels.join(", "))
    }

    fn output(&self, name: &str) -> String {
        let shown = if self.kind == Kind::Set { "concat([show(v) ++ \",\" | v in fix(e)])" } else { "show(e)" };
        format!(
            "concat([{shown} ++ \" \" | e in {}]), \"|\"",
            if self.dimensions.is_empty() { format!("[{name}]") } else { name.to_owned() }
        )
    }

    /// How the variable prints if `relation` gives it a value.
    fn value(&self, name: &str, terms: &[Term], relation: &[&Vec<i64>]) -> Option<String> {
        let own = &terms[self.term];
        let element = |index: &Vec<i64>| {
            let agrees =
                |tuple: &&&Vec<i64>| self.dimensions.iter().zip(index).all(|(term, value)| tuple[*term] == *value);
            let values: Vec<i64> = relation
                .iter()
                .filter(agrees)
                .map(|tuple| tuple[self.term])
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect();
            let text = match (self.kind, &values[..]) {
                (Kind::Total | Kind::Opt, [only]) => own.show(*only),
                (Kind::Opt, []) => "<>".to_owned(),
                (Kind::Extended(_), [only]) => format!("Some_{name}({})", own.show(*only)),
                (Kind::Extended(_), []) => format!("none_{name}"),
                (Kind::Else(value, by_index), [] | [_]) => {
                    let none = value + if by_index { index[0] } else { 0 };
                    own.show(if values.contains(&none) { return None } else { *values.first().unwrap_or(&none) })
                }
                (Kind::Set, _) => values.iter().map(|value| own.show(*value) + ",").collect(),
                (Kind::Bool, _) => (!values.is_empty()).to_string(),
                (Kind::Binary, _) => u8::from(!values.is_empty()).to_string(),
                (Kind::Count, _) => values.len().to_string(),
                (Kind::Weighted(more), _) => values.iter().map(|value| value + more).sum::<i64>().to_string(),
                _ => return None,
            };
            Some(text + " ")
        };
        Some(tuples(terms, &self.dimensions).iter().map(element).collect::<Option<String>>()? + "|")
    }
}

fn draw_terms(dice: &mut Dice) -> Vec<Term> {
    let shapes: [&[i64]; 10] =
        [&[2, 2], &[3, 3], &[3, 2], &[2, 2, 2], &[2, 2, 2], &[2, 1, 3], &[3], &[1, 1], &[2, 2, 1, 2], &[2, 3]];
    let sizes = dice.pick(&shapes);
    let term = |(label, size): (&'static str, &i64)| {
        let (is_enum, first) = dice.pick(&[(false, 1), (false, 0), (true, 1), (false, -1), (false, 5), (true, 1)]);
        Term { label, values: (first..first + size).collect(), is_enum }
    };
    ["a", "b", "c", "d"].into_iter().zip(sizes).map(term).collect()
}

/// A term that only `whether` or `count` names has no set. With an `else` inside it, the declarations do not show all of it.
fn has_sets(terms: &[Term], views: &[View]) -> bool {
    let takes_values = |view: &View| !matches!(view.kind, Kind::Bool | Kind::Binary | Kind::Count | Kind::Weighted(_));
    (0..terms.len()).all(|term| {
        let takers = || views.iter().filter(move |view| view.term == term && takes_values(view));
        let is_plain = takers().count() > 0 && takers().all(|view| !matches!(view.kind, Kind::Else(_, true)));
        let extends_alone = takers().all(|view| matches!(view.kind, Kind::Extended(_))) && takers().count() > 1;
        views.iter().any(|view| view.dimensions.contains(&term)) || is_plain && !extends_alone
    })
}

#[test]
fn every_mix_of_types_has_the_solutions_of_some_relation() {
    property(40, |dice| {
        let terms = draw_terms(dice);
        let mut views: Vec<View> = (0..dice.int(2, 4)).map(|at| View::draw(dice, &terms, at == 0)).collect();
        if terms.len() > 2 && dice.one_in(3) {
            // The relation is given by its coordinates alone.
            let (kind, index) = (dice.pick(&[Kind::Total, Kind::Opt]), dice.int(0, terms.len() as i64 - 2) as usize);
            views.retain(|view| {
                view.kind != Kind::Set && view.dimensions.len() + 1 < terms.len() || view.kind == Kind::Count
            });
            views.truncate(5 - (terms.len() - index));
            views.extend((index..terms.len()).map(|term| View { kind, dimensions: (0..index).collect(), term }));
        }
        if !has_sets(&terms, &views) {
            views.push(View { kind: Kind::Bool, dimensions: (0..terms.len()).collect(), term: 0 });
        }
        let views = dice.shuffled(views);
        let named = || views.iter().zip(["w", "x", "y", "z", "u", "t"]);
        let mut source: String = terms.iter().map(Term::declaration).collect();
        source.extend(named().map(|(view, name)| view.declaration(name, &terms)));
        source +=
            &format!("output [{}];\n", named().map(|(view, name)| view.output(name)).collect::<Vec<_>>().join(", "));

        let all = tuples(&terms, &(0..terms.len()).collect::<Vec<_>>());
        let printed = |subset: usize| {
            let relation: Vec<&Vec<i64>> =
                all.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1).map(|it| it.1).collect();
            named().map(|(view, name)| view.value(name, &terms, &relation)).collect::<Option<String>>()
        };
        let expected: BTreeSet<String> =
            (0..1 << all.len()).filter_map(printed).map(|text| text.trim().to_owned()).collect();
        assert_solutions(&source, &expected);
        !expected.is_empty()
    });
}
