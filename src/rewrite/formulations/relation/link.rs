//! Chooses for each view what it is tied to, and by which constraint.

use super::general::{self, Weight};
use super::strong::{self, Strong};
use super::{Draft, Table};
use crate::language::diagnostic::Diagnostic;
use crate::rewrite::analysis::Base;
use crate::rewrite::code::{self, Code, Item};
use crate::rewrite::formulations::auxiliary::Request;
use crate::rewrite::formulations::grid::without;
use crate::rewrite::formulations::model::and_list;
use crate::rewrite::types::{ClauseKind, Query, Variable, same_labels, twins};

fn covers(source: &Table<'_>, view: &Table<'_>) -> bool {
    source.query != Query::Count && view.support().iter().all(|label| source.support().contains(label))
}

fn has_same_term(source: &Table<'_>, view: &Table<'_>) -> bool {
    (source.query, view.query) == (Query::Which, Query::Which) && source.term == view.term
}

/// One library link to the first source serves every backend. Any other form is for a CP backend.
fn combine(mut forms: Vec<Strong>, is_to_first: bool, mip: impl FnOnce() -> Code, cp: impl FnOnce() -> Code) -> Code {
    let code = |form: Strong| {
        let (Strong::Link(code) | Strong::ForCp(code)) = form;
        code
    };
    match forms.first() {
        None => code::either(mip(), cp()),
        Some(Strong::Link(_)) if is_to_first => {
            let link = code(forms.remove(0));
            code::all([link, code::either(code::boolean(true), code::all(forms.into_iter().map(code)))])
        }
        _ => code::either(mip(), code::all(forms.into_iter().map(code))),
    }
}

impl<'a> Draft<'_, 'a> {
    /// Returns the views, the widest first. With `are_encoded`, other formulations may use the encoding of any.
    pub(super) fn link_views(&mut self, are_encoded: bool) -> Vec<Table<'a>> {
        let width = self.grid.axes.len();
        let is_full = |table: &Table<'a>| table.query != Query::Count && table.support().len() == width;
        if !self.tables.is_empty() && !self.tables.iter().any(is_full) {
            let labels = self.relation.terms.iter().map(|term| term.label.as_str()).collect();
            let key = self.key();
            self.hidden_table(Query::Whether, "tuples", labels, None, None);
            self.tables.last_mut().into_iter().for_each(|tuples| tuples.key.clone_from(&key));
        }
        let mut tables = std::mem::take(&mut self.tables);
        tables.sort_by_key(|it| (it.query == Query::Count, width - it.support().len(), it.query, !it.is_total()));
        let unencoded = if are_encoded { Vec::new() } else { self.unencoded(&tables) };
        for (position, view) in tables.iter().enumerate().skip(1) {
            let mut sources: Vec<&Table<'a>> = tables[..position].iter().filter(|it| covers(it, view)).collect();
            let Some(narrowest) = sources.iter().map(|source| source.support().len()).min() else { continue };
            sources.retain(|source| source.support().len() == narrowest);
            let twin = sources.iter().find_map(|source| self.twin_of(source, view));
            self.out.diagnostics.extend(twin);
            for source in &sources {
                if source.is_total() && view.is_total() && source.term != view.term && narrowest == view.support().len()
                {
                    self.sizes([source, view]);
                }
            }
            let is_endless = |table: &Table<'a>| table.term.is_some_and(|term| self.grid.is_endless(term));
            let first = sources[0];
            if is_endless(view) && !has_same_term(first, view) || is_endless(first) && first.query != Query::Which {
                let mut unbounded =
                    tables.iter().filter(|it| it.query <= Query::Set && is_endless(it)).filter_map(|it| it.variable);
                if let Some(variable) = unbounded.find(|it| self.model.globals.finite_domain(&it.shape).is_none()) {
                    self.endless(variable);
                }
            } else {
                self.link(view, &sources, &unencoded);
                self.switch(view, &tables);
            }
        }
        tables
    }

    /// Ties a count to the `whether` with its indices. Through their cells alone, an LP fills a bin that is hardly open.
    fn switch(&mut self, count: &Table<'a>, tables: &[Table<'a>]) {
        let is_whole = |it: &Variable<'a>| it.shape.base == Base::Int && !it.shape.opt;
        let is_limited = |it: &Variable<'a>| it.shape.domain.is_some() || it.ty.clause(ClauseKind::Weight).is_some();
        if count.query != Query::Count || !count.variable.is_some_and(|it| is_whole(it) && is_limited(it)) {
            return;
        }
        let is_switch = |it: &&Table<'a>| {
            it.query == Query::Whether && it.variable.is_some() && same_labels(&it.labels, &count.labels)
        };
        let Some(switch) = tables.iter().find(is_switch) else { return };
        let flag = if switch.is_bool() { switch.holds(&self.grid).bool2int() } else { switch.element(&self.grid) };
        let rows =
            self.grid.forall(&count.labels, code::call("semtype_is_switched", [count.element(&self.grid), flag]));
        let comment = format!("Bounds {} by {}", count.shown(), switch.shown());
        self.out.section(comment, vec![Item::Constraint(rows)], vec![count.span, switch.span]);
    }

    /// The index of `which` views that have all other terms between them, and so allow one tuple for each index.
    fn key(&self) -> Option<Vec<&'a str>> {
        let coordinates = || self.tables.iter().filter(|it| it.query == Query::Which);
        let decides =
            |key: &[&str], term| coordinates().any(|it| it.term == Some(term) && same_labels(&it.labels, key));
        let is_key = |key: &&Vec<&str>| without(&self.grid.labels(), key).into_iter().all(|term| decides(key, term));
        coordinates().map(|it| &it.labels).find(is_key).cloned()
    }

    /// The names of the views that need no encoding of their own, since nothing but one link would use it.
    fn unencoded(&self, tables: &[Table<'a>]) -> Vec<String> {
        let is_coordinate = |it: &Table<'a>| it.query == Query::Which && it.support().len() == self.grid.axes.len();
        if !tables.iter().all(is_coordinate) || self.relation.ordering.is_some() || self.model.options.no_identify {
            return Vec::new();
        }
        // All others are linked to the first.
        let free = tables.iter().skip(usize::from(tables.len() > 2));
        free.filter(|it| it.variable.is_some_and(|it| !self.model.may_encode(it))).map(|it| it.name.clone()).collect()
    }

    fn twin_of(&self, source: &Table<'a>, view: &Table<'a>) -> Option<Diagnostic> {
        let (first, second) = (source.variable?, view.variable?);
        let is_same =
            (source.query, source.term) == (view.query, view.term) && same_labels(&source.labels, &view.labels);
        let otherwise =
            |it: &'a Variable<'a>| Some(self.model.clause(it, it.ty.clause(ClauseKind::Else)?, &self.grid).code);
        (is_same && otherwise(first) == otherwise(second) && first.shape.opt == second.shape.opt)
            .then(|| twins(first, second))
    }

    /// `sources` are the earlier views that are just wide enough, the best for a MIP backend first.
    fn link(&mut self, view: &Table<'a>, sources: &[&Table<'a>], unencoded: &[String]) {
        let (grid, first) = (&self.grid, sources[0]);
        let mut request =
            Request::new(self.model, format!("the link of `{}` to `{}`", view.shown(), first.shown()), view.span);
        let mut used = vec![first];
        let body = if has_same_term(first, view) && view.term.is_some_and(|term| grid.is_endless(term)) {
            general::by_value(view, first, grid)
        } else {
            for table in [first, view].into_iter().filter(|table| table.query != Query::Count) {
                match table.variable.filter(|_| table.query == Query::Whether) {
                    Some(variable) => request.note_as(table.cells(grid), variable.identifier()),
                    None => request.note(table.cells(grid)),
                }
            }
            match view.query {
                Query::Count => {
                    let weight = Weight::of(self.model, view, grid);
                    self.early.extend(weight.as_ref().and_then(|it| it.guard(view, first, grid)));
                    self.count(view, weight.as_ref(), sources, &mut used, &mut request)
                }
                _ => self.channel(view, sources, unencoded, &mut used, &mut request),
            }
        };
        used.dedup_by_key(|table| &table.name);
        let names: Vec<&str> = used.iter().map(|table| table.shown()).collect();
        let mut spans: Vec<_> = std::iter::once(view).chain(used.iter().copied()).map(|table| table.span).collect();
        spans.dedup();
        self.out.section(
            format!("Links {} to {}", view.shown(), and_list(&names)),
            vec![Item::Constraint(body)],
            spans,
        );
        self.out.requests.push(request);
    }

    fn count<'t>(
        &self,
        view: &Table<'a>,
        weight: Option<&Weight<'a>>,
        sources: &[&'t Table<'a>],
        used: &mut Vec<&'t Table<'a>>,
        request: &mut Request<'a>,
    ) -> Code {
        let (grid, first) = (&self.grid, sources[0]);
        let found = sources.iter().find_map(|it| Some((*it, strong::count(view, weight, it, grid, request)?)));
        used.extend(found.iter().map(|(source, _)| *source));
        let [mip, cp] = general::sums(view, weight, first, grid, request);
        let is_to_first = used.iter().all(|it| it.name == first.name);
        combine(found.into_iter().map(|(_, form)| form).collect(), is_to_first, || mip, || cp)
    }

    fn channel<'t>(
        &self,
        view: &Table<'a>,
        sources: &[&'t Table<'a>],
        unencoded: &[String],
        used: &mut Vec<&'t Table<'a>>,
        request: &mut Request<'a>,
    ) -> Code {
        let (grid, first, mut forms) = (&self.grid, sources[0], Vec::new());
        let same_cells = first.support().len() == view.support().len();
        for source in sources {
            // Each pair of `which` views prunes values that the other pairs do not.
            let adds = view.query == Query::Which && same_cells && used[1..].iter().all(|it| it.term != source.term);
            let form = match () {
                _ if !forms.is_empty() && !adds => None,
                _ if has_same_term(source, view) => Some(Strong::ForCp(general::by_value_and_cell(view, source, grid))),
                _ => same_cells.then(|| strong::channel(source, view, unencoded, grid, request)).flatten(),
            };
            forms.extend(form.inspect(|_| used.push(source)));
        }
        let is_to_first = used.get(1).is_some_and(|it| it.name == first.name);
        combine(
            forms,
            is_to_first,
            || general::linear(view, first, grid, request),
            || general::logical(view, first, grid),
        )
    }
}
