//! The layout of each kind of node: on one line if that fits, and otherwise broken at its outermost level.

use super::print::Printer;
use super::{Binder, Code, Generator, Item, Level, Local, Loop, Node, Op, Type, global};

const WIDTH: usize = 110;
/// Deeper code is not indented further, so that the text grows linearly.
const MAX_DEPTH: usize = 24;

impl Printer<'_> {
    pub(super) fn item(&mut self, item: &Item) {
        match item {
            Item::Constraint(code) => {
                self.out.push_str("constraint");
                self.value(code);
            }
            Item::Declaration { ty, name, value } => {
                self.ty(ty);
                self.expression(name, Level::Atom);
                self.out.push_str(" =");
                self.value(value);
            }
            Item::Function { returns, name, parameters, body } => {
                self.out.push_str(if returns.is_some() { "function " } else { "predicate " });
                returns.iter().for_each(|ty| self.ty(ty));
                self.out.push_str(name);
                self.out.push('(');
                let mark = self.mark();
                for (position, (ty, parameter)) in parameters.iter().enumerate() {
                    self.out.push_str(if position > 0 { ", " } else { "" });
                    self.declare(ty, parameter);
                }
                self.out.push_str(") =");
                self.value(body);
                self.unbind(mark);
            }
            Item::Satisfy(search) => {
                self.out.push_str("solve :: ");
                self.expression(search, Level::Atom);
                self.out.push_str(" satisfy");
            }
        }
        self.out.push(';');
    }

    /// What follows `constraint` or `=`: on the same line if it fits or opens a bracket, and otherwise on the next.
    fn value(&mut self, code: &Code) {
        let opens = matches!(self.selected(code).node(), Node::Loop(..) | Node::Call(..));
        self.out.push(' ');
        if self.is_flat || opens {
            self.expression(code, Level::Whole);
        } else if !self.try_flat(|printer| printer.expression(code, Level::Whole)) {
            self.indented(|printer| printer.expression(code, Level::Whole));
        }
    }

    /// Writes on the present line, unless that makes it too long.
    fn try_flat(&mut self, write: impl FnOnce(&mut Self)) -> bool {
        let (start, limit) = (self.out.len(), self.out.rfind('\n').map_or(0, |at| at + 1) + WIDTH);
        self.limit = Some(limit);
        self.flat(write);
        self.limit = None;
        let fits = self.out.len() <= limit;
        if !fits {
            self.out.truncate(start);
        }
        fits
    }

    fn new_line(&mut self) {
        if !self.is_flat {
            self.out.truncate(self.out.trim_end_matches(' ').len());
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", self.depth.min(MAX_DEPTH)));
        }
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        self.new_line();
        write(self);
        self.depth -= 1;
    }

    /// On lines of its own between two brackets, unless all goes on one line.
    fn enclosed(&mut self, open: &str, close: &str, write: impl FnOnce(&mut Self)) {
        self.word(open);
        self.indented(write);
        self.new_line();
        self.word(close);
    }

    /// On the present line if it fits there, and otherwise on the next.
    fn filled(&mut self, write: impl Fn(&mut Self)) {
        if self.is_flat || !self.try_flat(&write) {
            self.new_line();
            write(self);
        }
    }

    fn separated(&mut self, parts: &[Code]) {
        for (position, part) in parts.iter().enumerate() {
            if position == 0 {
                self.expression(part, Level::Whole);
            } else {
                self.out.push_str(", ");
                self.filled(|printer| printer.expression(part, Level::Whole));
            }
        }
    }

    /// In parentheses if it binds less tightly than `least`.
    pub(super) fn expression(&mut self, code: &Code, least: Level) {
        if self.limit.is_some_and(|limit| self.out.len() > limit) {
            return;
        }
        let code = self.selected(code);
        let write = |printer: &mut Self| match code.level() < least {
            true => printer.enclosed("(", ")", |printer| printer.expression(code, Level::Whole)),
            false => printer.node(code),
        };
        if self.is_flat || !self.try_flat(write) {
            write(self);
        }
    }

    fn node(&mut self, code: &Code) {
        match code.node() {
            Node::Literal(text) => self.word(text),
            Node::Global(name) => {
                self.note_variable(name);
                self.word(name);
            }
            Node::Bound(binder) => self.binder(binder),
            Node::Quote(quote) => self.quote(quote),
            Node::Call(name, arguments) => {
                self.note_call(name, arguments);
                self.word(name);
                self.enclosed("(", ")", |printer| printer.separated(arguments));
            }
            Node::Access(array, indices) => {
                self.expression(array, Level::Atom);
                self.flat(|printer| printer.enclosed("[", "]", |printer| printer.separated(indices)));
            }
            Node::Not(inner) => {
                self.word("not ");
                self.expression(inner, Level::Atom);
            }
            Node::Negative(inner) => {
                self.out.push_str(if self.out.ends_with(['<', '-']) { " -" } else { "-" });
                self.expression(inner, if inner.level() == Level::Product { Level::Product } else { Level::Atom });
            }
            Node::Chain(first, rest) => self.chain(first, rest),
            Node::Array(elements) => self.enclosed("[", "]", |printer| printer.separated(elements)),
            Node::Set(elements) => self.enclosed("{", "}", |printer| printer.separated(elements)),
            Node::Loop(kind, generators, body) => self.repeat(*kind, generators, body),
            Node::If(condition, then, otherwise) => self.conditional("if ", condition, then, otherwise),
            Node::Switch(mip, cp) if mip.is("true") => self.conditional("if ", &global("semtype_cp"), cp, mip),
            Node::Switch(mip, cp) => self.conditional("if ", &global("semtype_mip"), mip, cp),
            Node::Let(locals, body) => self.with(locals, body),
        }
    }

    fn chain(&mut self, first: &Code, rest: &[(Op, Code)]) {
        let level = rest[0].0.spelling().1;
        let tighter = match level {
            Level::Equivalence | Level::Implication | Level::Disjunction => Level::Conjunction,
            Level::Conjunction => Level::Comparison,
            Level::Comparison | Level::Membership => Level::SetOperation,
            Level::SetOperation => Level::Atom,
            Level::Range => Level::Sum,
            Level::Sum => Level::Product,
            Level::Whole => Level::Atom,
            _ => Level::Concatenation,
        };
        let groups_left = matches!(level, Level::Sum | Level::Product);
        self.expression(first, if groups_left { level } else { tighter });
        for (op, operand) in rest {
            if *op == Op::And && self.selected(operand).is("true") {
                continue;
            }
            self.out.push_str(op.spelling().0);
            let opens = matches!(operand.node(), Node::Loop(..)) && rest.len() == 1;
            if matches!(op, Op::And | Op::Concat) {
                self.new_line();
                self.expression(operand, tighter);
            } else if opens || *op == Op::Range {
                self.expression(operand, tighter);
            } else {
                self.depth += 1;
                self.filled(|printer| printer.expression(operand, tighter));
                self.depth -= 1;
            }
        }
    }

    fn repeat(&mut self, kind: Loop, generators: &[Generator], body: &Code) {
        // MiniZinc wants a generator before a condition, and takes one condition for each.
        let mut generators = generators.to_vec();
        if matches!(generators[0], Generator::Where(_)) {
            generators.insert(0, Generator::In(Binder::new("once"), super::set([super::int(0)])));
        }
        let mark = self.bind_all(generators.iter().filter_map(Generator::binder));
        if let Loop::Call(name) = kind {
            self.word(name);
            self.flat(|printer| printer.enclosed("(", ")", |printer| printer.generators(&generators)));
            self.enclosed("(", ")", |printer| printer.expression(body, Level::Whole));
        } else {
            let (open, close) = if kind == Loop::Set { ("{", "}") } else { ("[", "]") };
            self.enclosed(open, close, |printer| {
                printer.expression(body, Level::Equivalence);
                printer.out.push(' ');
                printer.filled(|printer| {
                    printer.out.push_str("| ");
                    printer.generators(&generators);
                });
            });
        }
        self.unbind(mark);
    }

    fn generators(&mut self, generators: &[Generator]) {
        let is_condition = |position: usize| matches!(generators.get(position), Some(Generator::Where(_)));
        for (position, generator) in generators.iter().enumerate() {
            match generator {
                Generator::Where(condition) => {
                    let is_first = !is_condition(position - 1);
                    self.out.push_str(if is_first { " where " } else { " /\\ " });
                    let is_alone = is_first && !is_condition(position + 1);
                    self.expression(condition, if is_alone { Level::Equivalence } else { Level::Conjunction });
                }
                _ if position == 0 => self.generator(generator),
                _ => {
                    self.out.push_str(", ");
                    self.filled(|printer| printer.generator(generator));
                }
            }
        }
    }

    fn generator(&mut self, generator: &Generator) {
        if let Some(binder) = generator.binder() {
            self.binder(binder);
            self.out.push_str(if matches!(generator, Generator::In(..)) { " in " } else { " = " });
        }
        self.expression(generator.code(), Level::SetOperation);
    }

    fn conditional(&mut self, keyword: &str, condition: &Code, then: &Code, otherwise: &Code) {
        self.word(keyword);
        self.depth += 1;
        self.expression(condition, Level::Whole);
        self.depth -= 1;
        self.out.push_str(" then ");
        self.indented(|printer| printer.expression(then, Level::Whole));
        self.out.push(' ');
        self.new_line();
        match self.selected(otherwise).node() {
            // MiniZinc 2.6 needs an `else` after an `elseif`.
            Node::Literal(text) if text == "true" && keyword != "elseif " => {}
            Node::If(condition, then, otherwise) => return self.conditional("elseif ", condition, then, otherwise),
            _ => {
                self.out.push_str("else ");
                self.indented(|printer| printer.expression(otherwise, Level::Whole));
                self.out.push(' ');
                self.new_line();
            }
        }
        self.out.push_str("endif");
    }

    fn with(&mut self, locals: &[Local], body: &Code) {
        let mark = self.mark();
        let head = |printer: &mut Self| {
            printer.unbind(mark);
            printer.enclosed("let { ", "", |printer| {
                for (position, local) in locals.iter().enumerate() {
                    if position > 0 {
                        printer.out.push_str("; ");
                        printer.new_line();
                    }
                    printer.local(local);
                }
            });
            printer.out.push_str(if printer.is_flat { " } in " } else { "} in " });
        };
        if self.is_flat || !self.try_flat(head) {
            head(self);
        }
        self.filled(|printer| printer.expression(body, Level::Whole));
        self.unbind(mark);
    }

    fn local(&mut self, local: &Local) {
        match local {
            Local::Constraint(code) => {
                self.out.push_str("constraint");
                self.value(code);
            }
            Local::Declaration(ty, binder, value) => {
                self.declare(ty, binder);
                if let Some(value) = value {
                    self.out.push_str(" =");
                    self.value(value);
                }
            }
        }
    }

    fn declare(&mut self, ty: &Type, binder: &Binder) {
        self.ty(ty);
        self.bind(binder);
        self.binder(binder);
    }

    /// With the colon after it.
    fn ty(&mut self, ty: &Type) {
        self.flat(|printer| {
            if !ty.dimensions.is_empty() {
                printer.enclosed("array[", "] of ", |printer| printer.separated(&ty.dimensions));
            }
            printer.word(if ty.is_var { "var " } else { "" });
            printer.expression(&ty.values, Level::SetOperation);
            printer.out.push_str(": ");
        });
    }
}
