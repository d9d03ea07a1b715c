//! A call of `piecewise_linear` on an element of a quantity.

use crate::language::syntax::ast::{Expr, ExprKind};
use crate::rewrite::analysis::{Context, Quoter};
use crate::rewrite::code::{self, Code, Generator};
use crate::rewrite::formulations::grid::Grid;
use crate::rewrite::formulations::model::Model;
use crate::rewrite::formulations::sites::Site;
use crate::rewrite::formulations::value::Formulation;

const WHAT: &str = "the piecewise formulation";

pub struct Call<'s, 'a> {
    pub site: &'s Site<'a>,
    pub arguments: Vec<&'a Expr>,
    pub quantity: usize,
    /// The element's indices, in the order of the quantity's terms.
    pub indices: Vec<&'a Expr>,
    /// A, or L and U.
    pub breakpoints: Vec<&'a Expr>,
    /// The names of those arrays, which stand in the types of the auxiliaries.
    pub names: Vec<String>,
    pub is_float: bool,
    /// Whether the breakpoints are the same wherever the call is reached.
    pub is_closed: bool,
}

impl Site<'_> {
    /// Whether it is the predicate `piecewise_linear`, inside an alternative of a relaxed disjunction.
    pub fn is_segments_in_alternative(&self) -> bool {
        let is_predicate = self.call_of(&["piecewise_linear"]).is_some_and(|it| matches!(it.len(), 4 | 6));
        is_predicate && matches!(self.context, Context::Alternative(why) if !why.is_whole())
    }
}

impl<'s, 'a> Call<'s, 'a> {
    /// The error is what there is to say if it keeps MiniZinc's own formulation.
    pub fn read(model: &Model<'a>, site: &'s Site<'a>) -> Result<Self, Box<Formulation<'a>>> {
        let (arguments, span) = (site.call_of(&["piecewise_linear"]).unwrap_or_default(), site.expr.span);
        let (is_function, breakpoints) = match arguments.len() {
            3 => (true, &arguments[1..2]),
            4 => (false, &arguments[2..3]),
            5 => (true, &arguments[1..3]),
            6 => (false, &arguments[2..4]),
            _ => return Err(Box::default()),
        };
        let mut scope = site.quoter(model).scope;
        let typed = scope.global_access(arguments[0]).and_then(|(name, at)| Some((model.catalogue.amount(name)?, at)));
        let Some(((quantity, variable), indices)) = typed else {
            return Err(
                Formulation::left_alone("`piecewise_linear`", "its argument has no `howmuch` type", span).into()
            );
        };
        let is_needed_value = is_function && matches!(site.context, Context::Operand(_));
        if let Some(refusal) =
            Formulation::unless_root(WHAT, span, site.context, model.sources).filter(|_| !is_needed_value)
        {
            return Err(refusal.into());
        }
        if indices.iter().any(|index| scope.is_var(index)) {
            return Err(Formulation::declined(WHAT, "a variable is the index of its argument", span).into());
        }
        let labels = variable.labels();
        let index = |label: &str| indices.get(labels.iter().position(|own| *own == label)?);
        let indices: Option<Vec<&'a Expr>> =
            model.types.quantities[quantity].first().labels().into_iter().map(index).collect();
        let name = |array: &&'a Expr| {
            let whole: &Expr = if let ExprKind::Access { array, .. } = &array.unparen().kind { array } else { array };
            whole.as_name().map_or_else(|| code::one_line(model.sources.text(whole.span)), str::to_owned)
        };
        Ok(Call {
            site,
            quantity,
            indices: indices.ok_or_else(Box::default)?,
            breakpoints: breakpoints.to_vec(),
            names: breakpoints.iter().map(name).collect(),
            is_float: breakpoints.iter().any(|array| scope.is_float(array)),
            is_closed: breakpoints.iter().all(|array| scope.is_closed(array)),
            arguments,
        })
    }

    /// What `pick` makes of the breakpoint arrays, joined for each time that the call is reached with the element at
    /// the grid's indices.
    pub fn gathered(&self, model: &Model<'a>, grid: &Grid<'a>, pick: &dyn Fn(Vec<Code>) -> Code) -> Option<Code> {
        let (quoter, loops) = Quoter::hoisted(model.globals, &self.site.frames)?;
        let mut generators = loops.generators()?;
        for (index, label) in self.indices.iter().map(|index| quoter.quote(index)).zip(grid.labels()) {
            // A loop over all of the elements is not run again for each of them.
            let covers = |it: &&mut Generator| matches!(it, Generator::In(name, set) if name.code() == index && *set == grid.set(label));
            match generators.iter_mut().find(covers) {
                Some(generator) => *generator = Generator::Is(generator.binder()?.clone(), grid.index(label)),
                None => generators.push(Generator::Where(index.equals(grid.index(label)))),
            }
        }
        let picked = pick(self.breakpoints.iter().map(|array| quoter.quote(array)).collect());
        Some(if generators.is_empty() { picked.listed() } else { code::flat_list(generators, picked) })
    }
}
