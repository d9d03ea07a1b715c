//! One linear constraint inside an alternative.
//!
//! The hull puts a copy in place of each variable, and multiplies each constant by the alternative's
//! 0/1 variable. That needs no coefficients, and so no data: only which leaves are variables.

use super::Method;
use super::systems::Translator;
use crate::analysis::Base;
use crate::diagnostic::Diagnostic;
use crate::plan::sites::peel;
use crate::plan::{code, tighten};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, LetItem, UnaryOp};
use crate::types::annotation_name;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// As the method wants it.
    Row,
    /// With 0 for each variable: fixed, and defined just if the expression is.
    Probe,
}

/// The part that is not linear, and what it is.
type Nonlinear<'a> = (&'a Expr, &'static str);

impl<'a> Translator<'_, 'a> {
    pub fn atom(&mut self, expr: &'a Expr) -> String {
        self.try_atom(expr).unwrap_or_else(|(part, label)| {
            let text: String = self.planner.text(part.span);
            let shown: String = if text.chars().count() > 60 { "this".to_owned() } else { format!("`{text}`") };
            let is_own_call: bool =
                part.as_call().is_some_and(|(name, _)| !self.planner.globals.functions(name).is_empty());
            self.planner.faults.push(if is_own_call {
                Diagnostic::error(format!("{} cannot see whether {shown} is linear", self.method.name()))
                    .at(part.span, "it does not look into the model's own functions and predicates")
                    .help("write the body out here, or remove `relax`")
            } else {
                Diagnostic::error(format!("{shown} is not linear, so {} cannot take it", self.method.name()))
                    .at(part.span, label)
                    .help("give it a variable of its own outside the disjunction, or remove `relax`")
            });
            String::new()
        })
    }

    fn try_atom(&mut self, expr: &'a Expr) -> Result<String, Nonlinear<'a>> {
        let (inner, sign): (&'a Expr, &str) = match &expr.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => (inner, "1 - "),
            _ => (expr, ""),
        };
        if self.place.scope.shape(inner).is_some_and(|shape| shape.base == Base::Bool && !shape.opt) {
            return Ok(format!("{} <= {sign}bool2int({})", self.flag(), self.planner.text(inner.span)));
        }
        let unknown: Nonlinear<'a> =
            (expr, "an alternative holds linear comparisons, `/\\`, `forall` and disjunctions");
        let (left, op, right) = inner.as_binary().ok_or(unknown)?;
        let op: &BinaryOp = match (sign.is_empty(), op) {
            (true, op) => op,
            // A comparison with an undefined side is false, and so its negation holds.
            _ if !self.place.scope.is_total(inner) => return Err((expr, "a side of this negation may be undefined")),
            (_, BinaryOp::LessEqual) => &BinaryOp::Greater,
            (_, BinaryOp::GreaterEqual) => &BinaryOp::Less,
            (_, BinaryOp::Less) => &BinaryOp::GreaterEqual,
            (_, BinaryOp::Greater) => &BinaryOp::LessEqual,
            (_, BinaryOp::Equal) => &BinaryOp::NotEqual,
            (_, BinaryOp::NotEqual) => &BinaryOp::Equal,
            _ => return Err(unknown),
        };
        let (mut operands, rows): (Vec<&'a Expr>, String) = match (op, right.as_binary()) {
            (BinaryOp::In, Some((low, BinaryOp::Range, high))) => {
                let rows: [String; 2] = [self.row(expr, low, "<=", left)?, self.row(expr, left, "<=", high)?];
                (vec![left, low, high], code::all(&rows))
            }
            (BinaryOp::LessEqual, _) => (vec![left, right], self.row(expr, left, "<=", right)?),
            (BinaryOp::GreaterEqual, _) => (vec![left, right], self.row(expr, left, ">=", right)?),
            (BinaryOp::Equal, _) => (vec![left, right], self.row(expr, left, "=", right)?),
            (BinaryOp::Less, _) => (vec![left, right], self.row(expr, left, "<", right)?),
            (BinaryOp::Greater, _) => (vec![left, right], self.row(expr, right, "<", left)?),
            (BinaryOp::NotEqual, _) => {
                let mut fault: Option<Nonlinear<'a>> = None;
                let rows = [("1", left, right), ("2", right, left)].map(|(key, low, high)| {
                    self.inside(key, "side", |this| {
                        this.row(expr, low, "<", high).map_err(|it| fault = Some(it)).unwrap_or_default()
                    })
                });
                fault.map_or(Ok(()), Err)?;
                (vec![left, right], self.one_of(Vec::new(), "1..2", rows.to_vec()))
            }
            _ => return Err(unknown),
        };
        operands.retain(|operand| !self.place.scope.is_total(operand));
        let probes = operands.into_iter().map(|operand| Ok(tighten(operand, self.linear(operand, Form::Probe)?)));
        let probes: Vec<String> = probes.collect::<Result<_, Nonlinear<'a>>>()?;
        Ok(self.if_defined((!probes.is_empty()).then(|| probes.join(" + ")), rows))
    }

    fn row(&mut self, whole: &'a Expr, left: &'a Expr, sign: &str, right: &'a Expr) -> Result<String, Nonlinear<'a>> {
        if sign == "<" && (self.place.scope.is_float(left) || self.place.scope.is_float(right)) {
            return Err((whole, "`<`, `>` and `!=` on floats have no exact linear form: use `<=` or `>=`"));
        }
        let (flag, texts) = (self.flag(), [self.linear(left, Form::Row)?, self.linear(right, Form::Row)?]);
        let minus = |first: usize, second: usize| {
            format!("{} - {}", texts[first], tighten([left, right][second], texts[second].clone()))
        };
        Ok(match (self.method, sign) {
            (Method::Hull, "<") => format!("semtype_integer({}) + {flag} <= 0", minus(0, 1)),
            (Method::Hull, _) => format!("{} {sign} {}", texts[0], texts[1]),
            (Method::BigM, "<") => format!("semtype_big_m(semtype_integer({}) + 1, {flag})", minus(0, 1)),
            (Method::BigM, "<=") => format!("semtype_big_m({}, {flag})", minus(0, 1)),
            (Method::BigM, ">=") => format!("semtype_big_m({}, {flag})", minus(1, 0)),
            (Method::BigM, _) => {
                code::all(&[minus(0, 1), minus(1, 0)].map(|it| format!("semtype_big_m({it}, {flag})")))
            }
        })
    }

    /// The result binds as tightly as `+` does, or more so if `expr` does.
    fn linear(&mut self, expr: &'a Expr, form: Form) -> Result<String, Nonlinear<'a>> {
        if !self.place.scope.is_var(expr) {
            let scales: bool = (self.method, form) == (Method::Hull, Form::Row);
            return Ok(format!(
                "{}{}",
                self.planner.number(expr, self.place),
                if scales { format!(" * {}", self.flag()) } else { String::new() }
            ));
        }
        let mark: usize = self.place.scope.mark();
        let text = self.variable_part(expr, form);
        self.place.scope.restore(mark);
        text
    }

    fn variable_part(&mut self, expr: &'a Expr, form: Form) -> Result<String, Nonlinear<'a>> {
        match &expr.kind {
            ExprKind::Paren(inner) => Ok(format!("({})", self.linear(inner, form)?)),
            ExprKind::Annotated { .. } => {
                let (core, annotations) = peel(expr);
                let is_relaxed: bool =
                    annotations.iter().any(|it| annotation_name(it, self.planner.globals) == Some("relax"));
                let is_product: bool = is_relaxed && core.operands(&BinaryOp::Multiply).is_some();
                if is_product { Ok(self.leaf(core, form)) } else { Ok(format!("({})", self.linear(core, form)?)) }
            }
            ExprKind::Name(_) | ExprKind::Access { .. } | ExprKind::Field { .. } => {
                let shape = self.place.scope.shape(expr);
                if self.place.scope.is_selected_by_var(expr) {
                    Err((expr, "a variable is its index"))
                } else if shape
                    .is_some_and(|it| it.opt || !it.dimensions.is_empty() || matches!(it.base, Base::Set | Base::Other))
                {
                    Err((expr, "this is not a plain number"))
                } else {
                    Ok(self.leaf(expr, form))
                }
            }
            ExprKind::Unary(UnaryOp::Plus, inner) => self.linear(inner, form),
            ExprKind::Unary(UnaryOp::Minus, inner) => Ok(format!("(-{})", tighten(inner, self.linear(inner, form)?))),
            ExprKind::Chain { first, rest } => self.chain(expr, first, rest, form),
            ExprKind::If { branches, otherwise: Some(otherwise) }
                if branches.iter().all(|it| !self.place.scope.is_var(&it.0)) =>
            {
                let mut text: String = String::new();
                for (condition, value) in branches {
                    text +=
                        &format!("if {} then {} else", self.planner.text(condition.span), self.linear(value, form)?);
                }
                Ok(format!("{text} {} endif", self.linear(otherwise, form)?))
            }
            ExprKind::Let { items, body } => {
                let mut declarations: Vec<String> = Vec::new();
                for item in items {
                    let LetItem::Declaration(declaration) = item else {
                        return Err((expr, "it has a constraint of its own"));
                    };
                    self.place.scope.bind_declaration(declaration);
                    if self.place.scope.name_is_var(&declaration.name.text) {
                        return Err((expr, "it declares a variable"));
                    }
                    declarations.push(self.planner.declaration(declaration));
                }
                Ok(format!("(let {{ {} }} in {})", declarations.join("; "), self.linear(body, form)?))
            }
            _ => self.call(expr, form),
        }
    }

    fn chain(
        &mut self,
        expr: &'a Expr,
        first: &'a Expr,
        rest: &'a [(BinaryOp, Expr)],
        form: Form,
    ) -> Result<String, Nonlinear<'a>> {
        let is_sum: bool = matches!(rest[0].0, BinaryOp::Add | BinaryOp::Subtract);
        let mut has_variable: bool = self.place.scope.is_var(first);
        let mut text: String =
            if is_sum || has_variable { self.linear(first, form)? } else { self.planner.tight(first) };
        for (op, operand) in rest {
            let is_var: bool = self.place.scope.is_var(operand);
            let sign: &str = match op {
                BinaryOp::Add => "+",
                BinaryOp::Subtract => "-",
                BinaryOp::Multiply if is_var && has_variable => return Err((expr, "a product of variables")),
                BinaryOp::Multiply => "*",
                BinaryOp::Divide if !is_var => "/",
                BinaryOp::Div if !is_var && !has_variable => "div",
                BinaryOp::Mod if !is_var && !has_variable => "mod",
                _ => return Err((expr, "only sums of variables times parameters are linear")),
            };
            has_variable |= is_var;
            text += &format!(
                " {sign} {}",
                if is_sum || is_var { self.linear(operand, form)? } else { self.planner.tight(operand) }
            );
        }
        Ok(text)
    }

    fn call(&mut self, expr: &'a Expr, form: Form) -> Result<String, Nonlinear<'a>> {
        let unknown: Nonlinear<'a> = (expr, "only sums of variables times parameters are linear");
        if let Some(("sum", generators, body)) = expr.as_aggregate() {
            if !generators.iter().all(|generator| self.place.scope.bind_generator(generator)) {
                return Err((expr, "a variable decides what it sums"));
            }
            return Ok(format!("sum({})({})", self.planner.generators(generators), self.linear(body, form)?));
        }
        let (name, arguments) = expr.as_call().ok_or(unknown)?;
        let [argument] = arguments[..] else { return Err(unknown) };
        match (name, &argument.unparen().kind) {
            ("bool2int" | "int2float", _) => Ok(format!("({})", self.linear(argument, form)?)),
            ("sum", ExprKind::Array { indices, values }) if indices.is_empty() => {
                let terms: Vec<String> =
                    values.iter().map(|value| self.linear(value, form)).collect::<Result<_, _>>()?;
                Ok(format!("({})", terms.join(" + ")))
            }
            ("sum", _) => {
                let declared: &'a Expr = self.elements_of(argument).ok_or(unknown)?;
                Ok(format!(
                    "sum(semtype_x in {})({})",
                    self.planner.text(argument.span),
                    self.element(declared, "semtype_x", form)
                ))
            }
            _ => Err(unknown),
        }
    }

    /// The declared array that holds each element of `array`: a slice, row, column or flattening of it.
    fn elements_of(&mut self, array: &'a Expr) -> Option<&'a Expr> {
        match array.as_call() {
            Some(("row" | "col" | "array1d", arguments))
                if arguments.iter().skip(1).all(|it| !self.place.scope.is_var(it)) =>
            {
                self.elements_of(arguments.first()?)
            }
            _ => {
                let is_numbers: bool = self.place.scope.shape(array).is_some_and(|it| !it.opt && it.base != Base::Set);
                (is_numbers && !self.place.scope.is_selected_by_var(array)).then_some(array)
            }
        }
    }

    fn leaf(&mut self, expr: &'a Expr, form: Form) -> String {
        let text: String = self.planner.text(expr.span);
        self.element(expr, &text, form)
    }

    /// `text` is the variable `declared`, or an element of it.
    fn element(&mut self, declared: &'a Expr, text: &str, form: Form) -> String {
        if form == Form::Probe {
            return format!("semtype_zero({})", code::number(text, self.place.scope.is_enum(declared)));
        }
        let bounded: String = self.planner.bounded_element(declared, text, self.place);
        if self.method == Method::BigM {
            return bounded;
        }
        if let Some((variable, _)) = self.place.scope.global_access(declared) {
            let selectors: Vec<&str> = self.levels.iter().map(|level| level.selector.as_str()).collect();
            let wanted = self.planner.derived_type("howmuch", variable, &selectors.join("."), &selectors, &[]);
            self.planner.ask(&self.request, wanted);
        }
        self.levels.iter().enumerate().fold(String::new(), |whole, (depth, level)| match depth {
            0 => format!("semtype_copies({bounded}, {})[{}]", level.flags, level.key),
            _ => format!(
                "semtype_split({}, {whole}, {})[{}]",
                code::number(text, self.place.scope.is_enum(declared)),
                level.flags,
                level.key
            ),
        })
    }
}
