//! The Boolean structure of a relaxed disjunction: one 0/1 variable for each alternative.

use super::{Method, Parts, implication, parts, selection};
use crate::plan::identify::{Request, Wanted};
use crate::plan::sites::{Place, peel};
use crate::plan::{Planner, code};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Generator, LetItem, UnaryOp};

/// The `elseif` branches of an `if`, and its `else`.
type Branches<'a> = (&'a [(Expr, Expr)], Option<&'a Expr>);

/// One alternative that the present system lies in.
pub(super) struct Level {
    /// The array of 0/1 variables, and this alternative's index in it.
    pub flags: String,
    pub key: String,
    /// What the types of the copies call the selector.
    pub selector: String,
}

pub(super) struct Translator<'p, 'a> {
    pub planner: &'p mut Planner<'a>,
    pub place: &'p mut Place<'a>,
    pub method: Method,
    pub request: Request,
    pub levels: Vec<Level>,
}

impl<'a> Translator<'_, 'a> {
    /// 1 just if the present system is chosen.
    pub fn flag(&self) -> String {
        self.levels.last().map_or("1".to_owned(), |level| format!("{}[{}]", level.flags, level.key))
    }

    /// A name of this depth's own.
    fn name(&self, role: &str) -> String {
        format!(
            "semtype_{role}{}",
            if self.levels.is_empty() { String::new() } else { (self.levels.len() + 1).to_string() }
        )
    }

    /// `body`, unless `probe` is undefined: that makes the system false, and not the whole model.
    pub fn if_defined(&self, probe: Option<String>, body: String) -> String {
        match probe.filter(|_| !self.levels.is_empty()) {
            Some(probe) => code::if_else(&format!("semtype_defined({probe})"), &body, &format!("{} = 0", self.flag())),
            None => body,
        }
    }

    /// Runs `body` inside an alternative.
    pub fn inside(&mut self, key: &str, selector: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        self.levels.push(Level { flags: self.name("y"), key: key.to_owned(), selector: selector.to_owned() });
        let text: String = body(self);
        self.levels.pop();
        text
    }

    /// Linear constraints that say `expr` if the present alternative is chosen, and nothing if it is not.
    pub fn system(&mut self, expr: &'a Expr) -> String {
        let (expr, mark): (&'a Expr, usize) = (peel(expr).0, self.place.scope.mark());
        let chosen: Option<usize> = self.planner.disjunctions.chosen.get(&expr.span).copied();
        let text: Option<String> = if chosen.is_none() && !self.place.scope.is_var(expr) {
            let native: String = self.planner.tight(expr);
            Some(if self.levels.is_empty() { native } else { format!("({native} \\/ {} = 0)", self.flag()) })
        } else if let Some(alternatives) = parts(expr, &BinaryOp::Or) {
            self.alternatives(&alternatives, chosen, expr)
        } else if let Some(conjuncts) = parts(expr, &BinaryOp::And) {
            match conjuncts {
                Parts::Listed(listed) => {
                    Some(code::all(&listed.iter().map(|it| self.system(it)).collect::<Vec<String>>()))
                }
                Parts::Generated(generators, body) => {
                    self.under(generators, |this, generators| code::forall(generators, &this.system(body)))
                }
            }
        } else if let Some((condition, body)) = implication(expr) {
            Some(self.conditional(condition, body, None))
        } else {
            match &expr.kind {
                ExprKind::If { branches, otherwise } => Some(self.branches(branches, otherwise.as_deref())),
                ExprKind::Let { items, body } => self.with(items, body),
                _ => None,
            }
        };
        self.place.scope.restore(mark);
        text.unwrap_or_else(|| if self.levels.is_empty() { self.planner.tight(expr) } else { self.atom(expr) })
    }

    /// Binds generators for `body`, unless a variable decides what they yield.
    fn under(&mut self, generators: &'a [Generator], body: impl FnOnce(&mut Self, &str) -> String) -> Option<String> {
        let text: String = self.planner.generators(generators);
        let probe: Option<String> =
            (!self.place.scope.list_is_total(generators, None)).then(|| format!("sum({text})(0)"));
        let is_fixed: bool = generators.iter().all(|generator| self.place.scope.bind_generator(generator));
        if !is_fixed && self.levels.is_empty() {
            self.planner.decline(
                self.method.name(),
                "a variable decides what this loop yields",
                generators.first()?.span,
            );
        }
        let body: String = is_fixed.then(|| body(self, &text))?;
        Some(self.if_defined(probe, body))
    }

    fn with(&mut self, items: &'a [LetItem], body: &'a Expr) -> Option<String> {
        let (mut declarations, mut systems, mut is_total) = (Vec::new(), Vec::new(), true);
        for item in items {
            match item {
                LetItem::Declaration(declaration) => {
                    declaration.for_each_expr(&mut |part| is_total &= self.place.scope.is_total(part));
                    is_total &= self.planner.globals.shape(&declaration.ty).domain.is_none();
                    self.place.scope.bind_declaration(declaration);
                    if self.place.scope.name_is_var(&declaration.name.text) && !self.levels.is_empty() {
                        return None;
                    }
                    declarations.push(self.planner.declaration(declaration));
                }
                LetItem::Constraint(constraint) => systems.push(&constraint.expr),
            }
        }
        let systems: Vec<String> = systems.into_iter().chain([body]).map(|system| self.system(system)).collect();
        let probe: Option<String> = (!is_total).then(|| format!("let {{ {} }} in 0", declarations.join("; ")));
        Some(self.if_defined(probe, code::with(&declarations, &code::all(&systems))))
    }

    /// What the types call a selector that has no name.
    fn unnamed(&self, expr: &Expr) -> String {
        let sources = self.planner.globals.sources;
        format!("or_{}_{}", sources.line(expr.span), sources.column(expr.span))
    }

    fn alternatives(&mut self, alternatives: &Parts<'a>, chosen: Option<usize>, expr: &'a Expr) -> Option<String> {
        let choice: Option<(String, String)> = chosen.map(|chosen| self.planner.ask_for_choice(chosen, &self.request));
        if let Some((variable, name)) = choice.as_ref().filter(|_| self.levels.is_empty()) {
            let values: String = self.planner.choice_values(alternatives, self.place);
            let systems: String = match alternatives {
                Parts::Listed(listed) => {
                    let each = listed
                        .iter()
                        .enumerate()
                        .map(|(at, it)| self.selected(variable, &(at + 1).to_string(), name, it));
                    code::all(&each.collect::<Vec<String>>())
                }
                Parts::Generated(generators, body) => {
                    let value: &str = &self.planner.choice_value(generators, self.place);
                    self.under(generators, |this, generators| {
                        code::forall(generators, &this.selected(variable, value, name, body))
                    })?
                }
            };
            return Some(code::all(&[format!("{variable} in {values}"), systems]));
        }
        let name: String = choice.as_ref().map_or_else(|| self.unnamed(expr), |(_, name)| name.clone());
        if choice.is_none() {
            self.planner.ask(&self.request, Wanted::new(&format!("whether {name}"), &["alternative"], None));
        }
        // Inside another alternative, a choice can only allow its own.
        let alternative = |this: &mut Self, key: &str, value: &str, system: &'a Expr| {
            this.inside(key, &name, |this| {
                let allowed =
                    choice.iter().map(|(variable, _)| format!("{} <= semtype_is({variable}, {value})", this.flag()));
                let mut rows: Vec<String> = allowed.collect();
                rows.push(this.system(system));
                code::all(&rows)
            })
        };
        match alternatives {
            Parts::Listed(listed) => {
                let keys = (1..=listed.len()).map(|key| key.to_string());
                let rows: Vec<String> = keys.zip(listed).map(|(key, it)| alternative(self, &key, &key, it)).collect();
                Some(self.one_of(Vec::new(), &format!("1..{}", listed.len()), rows))
            }
            Parts::Generated(generators, body) => self.under(generators, |this, text| {
                let value: String = this.planner.choice_value(generators, this.place);
                let (key, sources) = (this.name("k"), this.planner.globals.sources);
                let (mut lists, mut bindings): (Vec<String>, Vec<String>) =
                    (Vec::new(), vec![format!("{key} in index_set({})", this.name("y"))]);
                for (generator, name) in generators.iter().flat_map(|it| it.names.iter().map(move |name| (it, name))) {
                    let (written, list) = (sources.text(name.span), this.name(&format!("all{}_", lists.len() + 1)));
                    if generator.is_assignment {
                        bindings.push(format!("{written} = {}", this.planner.text(generator.source.span)));
                    } else if written != "_" {
                        lists.push(format!("any: {list} = {}", code::list(text, written)));
                        bindings.push(format!("{written} = {list}[{key}]"));
                    }
                }
                let row: String = alternative(this, &key, &value, body);
                this.one_of(lists, &format!("1..sum({text})(1)"), vec![code::forall(&bindings.join(", "), &row)])
            }),
        }
    }

    /// New 0/1 variables, one of which is 1 if the present system is chosen.
    pub fn one_of(&self, mut items: Vec<String>, keys: &str, mut rows: Vec<String>) -> String {
        items.push(format!("array[{keys}] of var 0..1: {}", self.name("y")));
        rows.insert(0, format!("sum({}) = {}", self.name("y"), self.flag()));
        code::with(&items, &code::all(&rows))
    }

    /// `selector = value -> system`, on the selector's own encoding.
    fn selected(&mut self, selector: &str, value: &str, name: &str, system: &'a Expr) -> String {
        let (flags, key) = (self.name("y"), self.name("k"));
        let items: [String; 2] = [
            format!("array[int] of var int: {flags} = semtype_flags({})", self.request.owner.key(selector)),
            format!("int: {key} = {value}"),
        ];
        let rows: String = self.inside(&key, name, |this| this.system(system));
        code::with(&items, &code::if_else(&format!("{key} in index_set({flags})"), &rows, "true"))
    }

    fn branches(&mut self, branches: &'a [(Expr, Expr)], otherwise: Option<&'a Expr>) -> String {
        match (branches, otherwise) {
            ([], _) => otherwise.map_or("true".to_owned(), |system| self.system(system)),
            ([(condition, system)], None) => self.conditional(condition, system, None),
            ([(condition, system), rest @ ..], _) => self.conditional(condition, system, Some((rest, otherwise))),
        }
    }

    fn conditional(&mut self, condition: &'a Expr, system: &'a Expr, rest: Option<Branches<'a>>) -> String {
        let otherwise = |this: &mut Self| rest.map(|(branches, otherwise)| this.branches(branches, otherwise));
        if !self.place.scope.is_var(condition) {
            let (then, otherwise) = (self.system(system), otherwise(self));
            return code::if_else(&self.planner.text(condition.span), &then, otherwise.as_deref().unwrap_or("true"));
        }
        let selects = selection(condition, &mut self.place.scope).filter(|_| self.levels.is_empty() && rest.is_none());
        if let Some((selector, value)) = selects {
            let name: String = self.ask_for_selector(selector);
            let (bounded, key) = (self.planner.bounded(selector, self.place), self.planner.number(value, self.place));
            let rows: String = self.selected(&bounded, &key, &name, system);
            let probe: String =
                format!("semtype_defined(semtype_zero({}) + {key})", self.planner.number(selector, self.place));
            return if self.place.scope.is_total(condition) { rows } else { code::if_else(&probe, &rows, "true") };
        }
        let (condition, [yes, no]): (&'a Expr, [&str; 2]) = match &condition.unparen().kind {
            ExprKind::Unary(UnaryOp::Not, inner) => (inner, ["0", "1"]),
            _ => (condition, ["1", "0"]),
        };
        let name: String = self.ask_for_selector(condition);
        let holds: String = self.request.owner.key(&format!("bool2int({})", self.planner.text(condition.span)));
        let mut rows: Vec<String> = vec![self.inside(yes, &name, |this| this.system(system))];
        rows.extend(rest.map(|_| self.inside(no, &name, |this| otherwise(this).unwrap_or_default())));
        if self.levels.is_empty() {
            return code::with(
                &[format!("array[int] of var int: {} = semtype_sides({holds})", self.name("y"))],
                &code::all(&rows),
            );
        }
        rows.insert(0, format!("semtype_follows({}, {holds})", self.name("y")));
        self.one_of(Vec::new(), "0..1", rows)
    }

    /// Returns what the types of the copies call this selector.
    fn ask_for_selector(&mut self, selector: &'a Expr) -> String {
        let Some((variable, _)) = self.place.scope.global_access(selector) else { return self.unnamed(selector) };
        self.planner.ask(&self.request, self.planner.encoding_of(variable));
        self.planner.disjunctions.selecting.insert(variable);
        let typed = self.planner.selectors.iter().find(|(it, _)| it.identifier() == variable);
        typed.map_or(variable, |(_, term)| term).to_owned()
    }
}
