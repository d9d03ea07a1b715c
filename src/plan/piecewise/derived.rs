//! The user's variables that have the type of a piecewise formulation's auxiliaries.

use super::{Call, concatenate, element};
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::plan::grid::Grid;
use crate::plan::identify::Request;
use crate::plan::{Planner, code};
use crate::types::{Derived, Keyword, Role, Term, Variable};

fn keyword(role: Role) -> &'static str {
    match role {
        Role::Amount => "howmuch",
        Role::LastPositive => "whether lastpositive",
        Role::Positive => "whether positive",
        Role::LowerMult => "lowermult",
        Role::UpperMult => "uppermult",
    }
}

impl<'a> Planner<'a> {
    /// `calls` and `knots` are by quantity.
    pub(super) fn link_derived(&mut self, calls: &[Vec<&Call<'a>>], knots: &[Option<String>]) {
        let mut families: Vec<Vec<&'a Derived<'a>>> = Vec::new();
        for derived in &self.types.derived {
            self.describe_view(self.quantities.predicates[derived.quantity], &derived.variable, None);
            let calls: &[&Call<'a>] = &calls[derived.quantity];
            if !calls.iter().any(|call| call.names == derived.suffixes) {
                if !self.link_copies(derived) {
                    self.unknown_suffix(derived, calls);
                }
            } else if self.fits(derived) {
                match families
                    .iter_mut()
                    .find(|it| (it[0].quantity, &it[0].suffixes) == (derived.quantity, &derived.suffixes))
                {
                    Some(family) => family.push(derived),
                    None => families.push(vec![derived]),
                }
            }
        }
        for family in families {
            let own = calls[family[0].quantity].iter().copied().filter(|call| call.names == family[0].suffixes);
            self.link_family(&family, &own.collect::<Vec<&Call<'a>>>(), knots[family[0].quantity].as_deref());
        }
    }

    fn unknown_suffix(&mut self, derived: &Derived<'a>, calls: &[&Call<'a>]) {
        let (quantity, suffix) = (self.types.quantities[derived.quantity].name(), derived.suffixes.join("."));
        let mut known: Vec<String> = calls.iter().map(|call| call.names.join(".")).collect();
        known.extend(self.selector_names().into_iter().map(str::to_owned));
        let near: Option<&str> = did_you_mean(&suffix, known.iter().map(String::as_str));
        let help: &str =
            "after the dot come the breakpoint arrays of a `piecewise_linear` that must hold, or a selector";
        self.faults.push(
            Diagnostic::error(format!("no constraint gives `{quantity}` the auxiliaries `{quantity}.{suffix}`"))
                .at(derived.variable.ty.predicate.span, "nothing defines this")
                .help(near.map_or(help.to_owned(), |it| format!("did you mean `{quantity}.{it}`?"))),
        );
    }

    fn fits(&mut self, derived: &Derived<'a>) -> bool {
        let is_continuous: bool = derived.suffixes.len() == 1;
        let span = derived.variable.span();
        let fault: Diagnostic = if derived.role != Role::Amount && is_continuous != (derived.role == Role::LastPositive)
        {
            let (kind, help): (&str, &str) = match is_continuous {
                true => ("continuous", "it has `howmuch` and `lastpositive`"),
                false => ("discontinuous", "it has `howmuch`, `positive`, `lowermult` and `uppermult`"),
            };
            Diagnostic::error(format!("a {kind} function has no such auxiliary")).at(span, "this type").help(help)
        } else if derived.extra.len() != usize::from(derived.variable.ty.keyword != Keyword::Which)
            || derived.variable.shape.opt
        {
            Diagnostic::error(format!("`{}` does not have the shape of this auxiliary", derived.variable.identifier()))
                .at(
                    span,
                    "its terms are the quantity's, and one for the segment unless it is a `which`; it is never absent",
                )
                .help("the forms are `howmuch flow.A(arc, index)` and `which lastpositive flow.A(arc)`")
        } else {
            return true;
        };
        self.faults.push(fault);
        false
    }

    /// Declares a function that gives one element's array of breakpoints, and returns its name.
    fn breakpoints_of(
        &mut self,
        position: usize,
        calls: &[&Call<'a>],
        derived: &Derived<'a>,
        items: &mut Vec<String>,
    ) -> Option<String> {
        let (mut lists, mut lengths): (Vec<String>, Vec<String>) = (Vec::new(), Vec::new());
        for call in calls {
            let array: String = self.tight(call.breakpoints[position]);
            let Some((list, length)) =
                self.gathered(call, &array).zip(self.gathered(call, &format!("[length({array})]")))
            else {
                self.faults.push(
                    Diagnostic::error(format!(
                        "`{}` cannot reach the breakpoints of this function",
                        derived.variable.identifier()
                    ))
                    .at(call.expr.span, "it stands in a predicate, or under a local variable")
                    .at(derived.variable.span(), "this type names them")
                    .help("move the call to a `constraint` item of its own"),
                );
                return None;
            };
            lists.push(list);
            lengths.push(length);
        }
        let quantity: &str = self.types.quantities[derived.quantity].name();
        let name: String = self.names.global(&format!("{quantity}.{}", derived.suffixes[position]), "points");
        let fault: String = format!(
            "`{}` needs each element of `{quantity}` to have one array `{}`",
            derived.variable.identifier(),
            derived.suffixes[position]
        );
        let arguments: [String; 3] =
            [concatenate(&lists), concatenate(&lengths), self.message(derived.variable.span(), &fault)];
        let element: &str = if calls.iter().any(|call| call.is_float) { "float" } else { "int" };
        let body: String = code::enclose("semtype_the_array(", &arguments.join(",\n"), ")");
        items.push(format!("function array[int] of {element}: {} = {body};", self.head(&name, derived.quantity)));
        Some(name)
    }

    fn link_family(&mut self, family: &[&'a Derived<'a>], calls: &[&Call<'a>], knots: Option<&str>) -> Option<()> {
        let whole: &Variable<'a> = self.types.quantities[family[0].quantity].first();
        let (labels, suffix) = (whole.labels(), family[0].suffixes.join("."));
        let variables: Vec<&Variable<'a>> =
            std::iter::once(whole).chain(family.iter().map(|it| &it.variable)).collect();
        let terms: Vec<Term<'a>> =
            labels.iter().map(|label| Term::new(label, &variables, self.globals, &mut self.faults)).collect();
        let (grid, mut items): (Grid, Vec<String>) = (self.grid(&terms), Vec::new());
        let mut arguments: Vec<String> = vec![grid.element(whole.name, &labels)];
        for position in 0..family[0].suffixes.len() {
            arguments.push(format!(
                "{}({})",
                self.breakpoints_of(position, calls, family[0], &mut items)?,
                grid.indices(&labels)
            ));
        }
        let request: Request =
            self.request(format!("the link of `{}`", family[0].variable.identifier()), family[0].variable.span());
        let segments: String = format!("1..length({}){}", arguments[1], if arguments.len() == 2 { " - 1" } else { "" });
        if arguments.len() == 2 {
            arguments[0] = request.owner.key(&arguments[0]);
            arguments.push(knots.map_or("[]".to_owned(), |knots| format!("{knots}({})", grid.indices(&labels))));
        }
        let key: String = element(family[0].quantity, labels.iter().map(|label| grid.value(label)));
        let positive: String = format!("semtype_positive({key}, {})", arguments[1..].join(", "));
        let arguments: String = arguments.join(", ");
        let mut links: Vec<String> = Vec::new();
        for Derived { variable, role, extra, .. } in family {
            self.ask_as(
                &request,
                self.derived_type(keyword(*role), whole.identifier(), &suffix, &[], &["index"]),
                variable.identifier(),
            );
            let auxiliary: String = match role {
                Role::LastPositive => "semtype_last".to_owned(),
                Role::Amount if family[0].suffixes.len() == 1 => format!("semtype_filled({arguments})"),
                Role::Amount => format!("semtype_amounts({arguments}, {positive})"),
                Role::Positive => positive.clone(),
                Role::LowerMult => format!("semtype_lower({arguments}, {positive})"),
                Role::UpperMult => format!("semtype_upper({arguments}, {positive})"),
            };
            let fault: String =
                format!("`{}` needs one element for each segment, counted from 1", variable.identifier());
            links.push(match extra.first() {
                Some(index) => {
                    let slice: String = grid.slice(variable.name, &variable.labels(), index);
                    format!("semtype_is_each({slice}, {auxiliary},\n  {})", self.message(variable.span(), &fault))
                }
                None => format!("semtype_is_index({}, {auxiliary})", grid.element(variable.name, &variable.labels())),
            });
        }
        let mut body: String = code::all(&links);
        if family.iter().any(|it| it.role == Role::LastPositive) {
            let holds: String = format!("semtype_holds({arguments}, semtype_last)");
            body = code::with(&[format!("array[{segments}] of var 0..1: semtype_last")], &code::all(&[holds, body]));
        }
        let mut parts: Vec<String> = self.agreement(&terms);
        parts.push(grid.forall(&labels, &body));
        items.push(code::constraint(&code::all(&parts)));
        let names: Vec<&str> = family.iter().map(|it| it.variable.name).collect();
        let comment: String = format!("Links {} to the segments {suffix} of {}", code::and_list(&names), whole.name);
        self.block(comment, items.join("\n"), variables[1..].iter().chain([&whole]).map(|it| it.span()).collect());
        Some(())
    }
}
