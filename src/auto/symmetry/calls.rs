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
        let is_scalar = |it: &Sorted| it.dimensions.is_empty();
        match (name, arguments) {
            ("sum" | "product" | "min" | "max" | "forall" | "exists" | "xorall" | "iffall" | "count", [list]) => {
                sorts.join(list.value, FIXED);
            }
            ("all_different" | "alldifferent" | "all_equal" | "all_disjoint" | "nvalue" | "length", [_]) => {}
            ("card" | "occurs" | "absent", [one]) if is_scalar(one) => {}
            ("nvalue", [count, _]) => sorts.fix(count),
            ("member", [list, value]) | ("count" | "count_eq" | "count_geq" | "count_leq", [list, value, ..])
                if is_scalar(value) =>
            {
                sorts.join(list.value, value.value);
                arguments[2..].iter().for_each(|it| sorts.fix(it));
            }
            ("at_most" | "at_least" | "exactly", [count, list, value]) if is_scalar(value) => {
                sorts.fix(count);
                sorts.join(list.value, value.value);
            }
            ("bin_packing", [capacity, bins, weights]) => {
                sorts.fix(capacity);
                sorts.fix_order(bins);
                sorts.fix(weights);
            }
            ("bin_packing_load", [loads, bins, weights]) if is_vector(loads) => {
                sorts.join(loads.value, FIXED);
                sorts.join(loads.dimensions[0], bins.value);
                sorts.fix_order(bins);
                sorts.fix(weights);
            }
            ("inverse", [one, other]) if is_vector(one) && is_vector(other) => {
                sorts.join(one.value, other.dimensions[0]);
                sorts.join(other.value, one.dimensions[0]);
            }
            ("assert", [_, _, value]) => return Some(value.clone()),
            ("array_union" | "array2set", [list]) => return Some(Sorted::scalar(list.value)),
            ("array1d", [array]) => return Some(Sorted { layout: Layout::Unordered, ..array.clone() }),
            ("array1d" | "array2d" | "array3d", [sets @ .., list])
                if list.layout == Layout::Listed && sets.len() == list.dimensions.len() =>
            {
                sets.iter().zip(&list.dimensions).for_each(|(set, dimension)| sorts.join(set.value, *dimension));
                return Some(Sorted { layout: Layout::Indexed, ..list.clone() });
            }
            (_, [array]) if array.layout == Layout::Indexed => {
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
