//! Where the MIP formulation of one of the user's constraints goes.
//!
//! It goes into a section of its own, under a copy of the constraint's loops. The constraint itself stays in its place,
//! as `semtype_cp -> constraint`. Both stand on the user's line only under a local variable, or
//! where it asks for a variable's bounds.

use super::model::Model;
use super::sites::Site;
use super::value::{Formulation, Remark};
use crate::rewrite::analysis::{Loops, Quoter};
use crate::rewrite::code::{self, Code, Edit, Item, Type};

pub struct Placement<'a> {
    /// The names that the formulation sees.
    pub quoter: Quoter<'a>,
    loops: Option<Loops<'a>>,
}

impl<'a> Placement<'a> {
    pub fn of(model: &Model<'a>, site: &Site<'a>) -> Self {
        match site.hoisted(model) {
            Some((quoter, loops)) => Placement { quoter, loops: Some(loops) },
            None => Placement { quoter: site.quoter(model), loops: None },
        }
    }

    /// That a test on parameters holds in every round of the loops, if the top level can say so.
    pub fn throughout(&self, test: &Code) -> Option<Code> {
        self.loops.as_ref().filter(|loops| loops.predicate.is_none()).map(|loops| loops.around(test.clone()))
    }

    /// Gives a MIP backend the `passes` in place of the constraint, if the data pass all `checks`. Each runs through the loops in turn.
    pub fn substitute(
        self,
        model: &Model<'a>,
        site: &Site<'a>,
        what: &str,
        passes: impl IntoIterator<Item = Code>,
        checks: Vec<Code>,
    ) -> Formulation<'a> {
        let (span, mut formulation) = (site.expr.span, Formulation::default());
        let (line, mut items) = (format!("line {}", model.sources.line(span)), Vec::new());
        let keeps = (!checks.is_empty()).then(|| code::global(model.fresh_name(&line, "as_written")));
        if let Some(name) = keeps.clone() {
            let value = code::any([code::global("semtype_cp"), !code::all(checks)]);
            items.push(Item::Declaration { ty: Type::par(code::literal("bool")), name, value });
        }
        let instead = |body: Code| keeps.clone().map_or(code::for_mip(body.clone()), |it| code::when(!it, body));
        let own = keeps.clone().unwrap_or(code::global("semtype_cp")).implies(site.quoter(model).quote(site.expr));
        let here = match self.loops {
            None => {
                formulation.formulated.push(Remark { what: what.to_owned(), span });
                code::all([own, model.barrier().around(&instead(code::all(passes)))])
            }
            Some(loops) => {
                let body =
                    instead(code::all(passes.into_iter().filter(|it| !it.is("true")).map(|it| loops.around(it))));
                match loops
                    .predicate
                    .and_then(|(function, parameters)| Some((function, function.body.as_ref()?, parameters)))
                {
                    None => items.push(Item::Constraint(body)),
                    Some((function, whole, parameters)) => {
                        let name = model.fresh_name(&function.name.text, "relaxed");
                        let names = function.parameters.iter().flat_map(|it| &it.name).map(|it| model.written(it.span));
                        let both = code::all([
                            code::call(name.clone(), names),
                            code::Quote::loose(whole.span, model.sources).code(),
                        ]);
                        formulation.edits.push(Edit::addition(whole.span, both).enclosed(true));
                        items.push(Item::Function { returns: None, name, parameters, body });
                    }
                }
                own
            }
        };
        formulation.edits.push(Edit::switch(site.outer, here).enclosed(site.is_enclosed));
        let (first, rest) = what.split_at(1);
        formulation.section(format!("{}{rest}, for a MIP backend", first.to_uppercase()), items, vec![span]);
        formulation
    }
}
