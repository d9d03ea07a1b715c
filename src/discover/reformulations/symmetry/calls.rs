//! What a renaming does to the result of a call: of the model's own functions, and of those library ones that treat
//! all values, or all positions, alike.

use super::reader::{Reader, fixed};
use super::sorts::{FIXED, Layout, Sorted};

impl Reader<'_> {
    /// For a call that is not followed.
    pub fn fix_function(&mut self, name: &str) {
        if let Some((parameters, result)) = self.functions.get(name).cloned() {
            parameters.iter().chain([&result]).for_each(|it| self.sorts.fix(it));
        }
    }

    pub fn call(&mut self, name: &str, arguments: Vec<Sorted>) -> Sorted {
        let result = match self.functions.get(name).cloned() {
            Some((parameters, result)) if parameters.len() == arguments.len() => {
                parameters.iter().zip(&arguments).for_each(|(parameter, argument)| self.pass(parameter, argument));
                Some(result)
            }
            _ if self.globals.functions(name).is_empty() => self.library_call(name, &arguments),
            _ => None,
        };
        result.unwrap_or_else(|| {
            self.fix_function(name);
            arguments.iter().for_each(|it| self.sorts.fix(it));
            fixed()
        })
    }

    fn library_call(&mut self, name: &str, arguments: &[Sorted]) -> Option<Sorted> {
        let sorts = &mut self.sorts;
        let is_vector = |it: &Sorted| it.layout == Layout::Indexed && it.dimensions.len() == 1;
        // A for an array, and v for a value or a set. A call that coerces one to the other has no rule.
        let form: String = arguments.iter().map(|it| if it.is_array() { 'A' } else { 'v' }).collect();
        match (name, &*form, arguments) {
            ("sum" | "product" | "min" | "max" | "forall" | "exists" | "xorall" | "iffall" | "count", "A", [list]) => {
                sorts.join(list.value, FIXED);
            }
            ("all_different" | "alldifferent" | "all_equal" | "all_disjoint" | "nvalue" | "length", "A", _) => {}
            ("card" | "occurs" | "absent", "v", _) => {}
            ("nvalue", "vA", [count, _]) => sorts.fix(count),
            ("member" | "count" | "count_eq" | "count_geq" | "count_leq", "Av" | "Avv", [list, value, ..]) => {
                sorts.join(list.value, value.value);
                arguments[2..].iter().for_each(|it| sorts.fix(it));
            }
            ("at_most" | "at_least" | "exactly", "vAv", [count, list, value]) => {
                sorts.fix(count);
                sorts.join(list.value, value.value);
            }
            ("bin_packing", "vAA" | "vAv", [capacity, bins, weights]) => {
                sorts.fix(capacity);
                sorts.fix_order(bins);
                sorts.fix(weights);
            }
            ("bin_packing_load", "AAA" | "AAv", [loads, bins, weights]) if is_vector(loads) => {
                sorts.join(loads.value, FIXED);
                sorts.join(loads.dimensions[0], bins.value);
                sorts.fix_order(bins);
                sorts.fix(weights);
            }
            ("inverse", "AA", [one, other]) if is_vector(one) && is_vector(other) => {
                sorts.join(one.value, other.dimensions[0]);
                sorts.join(other.value, one.dimensions[0]);
            }
            ("assert", _, [_, _, value]) => return Some(value.clone()),
            ("array_union" | "array2set", "A", [list]) => return Some(Sorted::scalar(list.value)),
            ("array1d", "A", [array]) => return Some(Sorted { layout: Layout::Unordered, ..array.clone() }),
            ("array1d" | "array2d" | "array3d", "vA" | "vvA" | "vvvA", [sets @ .., list])
                if list.layout == Layout::Listed && sets.len() == list.dimensions.len() =>
            {
                sets.iter().zip(&list.dimensions).for_each(|(set, dimension)| sorts.join(set.value, *dimension));
                return Some(Sorted { layout: Layout::Indexed, ..list.clone() });
            }
            (_, "A", [array]) if array.layout == Layout::Indexed => {
                let (position, count) = match name.strip_prefix("index_set")? {
                    "" => (1, 1),
                    rest => rest
                        .strip_prefix('_')?
                        .split_once("of")
                        .and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()))?,
                };
                let dimension = array.dimensions.get(usize::checked_sub(position, 1)?)?;
                return (array.dimensions.len() == count).then(|| Sorted::scalar(*dimension));
            }
            _ => return None,
        }
        Some(fixed())
    }
}
