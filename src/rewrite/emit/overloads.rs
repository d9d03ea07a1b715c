//! Which overloads of a library function a call can mean.

use crate::language::syntax::ast::Function;
use crate::rewrite::analysis::{Base, Globals, Shape};
use crate::rewrite::code::{Call, Scalar, Sort};

/// In the library, a type that is left to the caller is `$$E`: an enum, or the integers.
pub fn sort(mut shape: Shape<'_>) -> Option<Sort> {
    shape.base = if shape.base == Base::Inferred { Base::Int } else { shape.base };
    shape.sort()
}

fn first_parameter<'a>(function: &'a Function, globals: &Globals<'a>) -> Option<Sort> {
    sort(globals.shape(&function.parameters.first()?.ty))
}

/// Those that take its number of arguments and, if one takes the very type of its first, only those.
pub fn meant<'a>(overloads: &[&'a Function], call: Call, globals: &Globals<'a>) -> Vec<&'a Function> {
    let fitting: Vec<&Function> =
        overloads.iter().copied().filter(|it| it.parameters.len() == call.arguments).collect();
    let Some(given) = call.first.filter(|_| fitting.len() > 1) else { return fitting };
    // A parameter is a variable too.
    let exact = [given, Sort { is_var: true, ..given }].into_iter().find_map(|sort| {
        let found: Vec<&Function> =
            fitting.iter().copied().filter(|it| first_parameter(it, globals) == Some(sort)).collect();
        // A later argument may be a float, and so turn the first into one.
        let turns = |it: &&Function| it.parameters.iter().skip(1).any(|it| globals.shape(&it.ty).base == Base::Float);
        let is_settled = sort.scalar != Scalar::Int || call.is_integral || !fitting.iter().any(turns);
        (!found.is_empty() && is_settled).then_some(found)
    });
    exact.unwrap_or(fitting)
}
