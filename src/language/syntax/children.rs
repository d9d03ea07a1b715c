//! Ways to look into the tree without matching every kind of node.

use super::ast::*;

impl Expr {
    /// The expression inside any parentheses.
    pub fn unparen(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Paren(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.unparen().kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// A chain of exactly two operands.
    pub fn as_binary(&self) -> Option<(&Expr, &BinaryOp, &Expr)> {
        match &self.unparen().kind {
            ExprKind::Chain { first, rest } if rest.len() == 1 => Some((first, &rest[0].0, &rest[0].1)),
            _ => None,
        }
    }

    /// The operands of a chain whose operators are all `op`.
    pub fn operands(&self, op: &BinaryOp) -> Option<Vec<&Expr>> {
        match &self.unparen().kind {
            ExprKind::Chain { first, rest } if rest.iter().all(|(found, _)| found == op) => {
                Some(std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand)).collect())
            }
            _ => None,
        }
    }

    /// A call with no named argument: its name and arguments.
    pub fn as_call(&self) -> Option<(&str, Vec<&Expr>)> {
        match &self.unparen().kind {
            ExprKind::Call { name, arguments } if arguments.iter().all(|argument| argument.name.is_none()) => {
                Some((&name.text, arguments.iter().map(|argument| &argument.value).collect()))
            }
            _ => None,
        }
    }

    /// `name(generators)(body)` or `name([body | generators])`.
    pub fn as_aggregate(&self) -> Option<(&str, &[Generator], &Expr)> {
        if let ExprKind::GeneratorCall { name, generators, body } = &self.unparen().kind {
            return Some((&name.text, generators, body));
        }
        let (name, arguments) = self.as_call()?;
        match (arguments.len(), &arguments.first()?.unparen().kind) {
            (1, ExprKind::Comprehension(list)) if !list.is_set && list.index.is_none() => {
                Some((name, &list.generators, &list.body))
            }
            _ => None,
        }
    }

    /// The functions that it calls itself: by name, or between backticks.
    pub fn called_names(&self) -> impl Iterator<Item = &Name> {
        let (called, operators) = match &self.kind {
            ExprKind::Call { name, .. } | ExprKind::GeneratorCall { name, .. } => (Some(&**name), &[][..]),
            ExprKind::Chain { rest, .. } => (None, &rest[..]),
            _ => (None, &[][..]),
        };
        let quoted =
            operators.iter().filter_map(|(op, _)| if let BinaryOp::Named(name) = op { Some(&**name) } else { None });
        called.into_iter().chain(quoted)
    }

    /// Calls `visit` on each direct subexpression, those in annotations and local types included.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Bool(_)
            | ExprKind::Int
            | ExprKind::Float
            | ExprKind::Infinity
            | ExprKind::Absent
            | ExprKind::Anonymous
            | ExprKind::Name(_) => {}
            ExprKind::String(parts) | ExprKind::Set(parts) | ExprKind::Tuple(parts) => parts.iter().for_each(visit),
            ExprKind::Paren(inner) | ExprKind::Unary(_, inner) | ExprKind::Field { base: inner, .. } => visit(inner),
            ExprKind::Array { indices, values } | ExprKind::Matrix { indices, values } => {
                indices.iter().chain(values).for_each(visit)
            }
            ExprKind::Record(fields) => fields.iter().for_each(|(_, value)| visit(value)),
            ExprKind::Comprehension(list) => {
                in_generators(&list.generators, visit);
                list.index.iter().chain([&list.body]).for_each(visit);
            }
            ExprKind::Call { arguments, .. } => arguments.iter().for_each(|argument| visit(&argument.value)),
            ExprKind::GeneratorCall { generators, body, .. } => {
                in_generators(generators, visit);
                visit(body);
            }
            ExprKind::Access { array, indices } => std::iter::once(&**array).chain(indices).for_each(visit),
            ExprKind::If { branches, otherwise } => {
                let parts = branches.iter().flat_map(|(condition, value)| [condition, value]);
                parts.chain(otherwise.as_deref()).for_each(visit);
            }
            ExprKind::Let { items, body } => {
                for item in items {
                    match item {
                        LetItem::Declaration(declaration) => declaration.for_each_expr(visit),
                        LetItem::Constraint(constraint) => constraint.for_each_expr(visit),
                    }
                }
                visit(body);
            }
            ExprKind::Chain { first, rest } => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::OpenRange { low, high } => low.iter().chain(high).for_each(|end| visit(end)),
            ExprKind::Annotated { expr, annotations } => {
                visit(expr);
                in_annotations(annotations, visit);
            }
        }
    }

    /// Calls `visit` on this expression and on all that it holds, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }
}

impl TypeInst {
    /// Whether a part of it comes from elsewhere, as in `array[$$E] of int`. Only a parameter can have some of these types.
    pub fn is_generic(&self) -> bool {
        match &self.kind {
            TypeKind::Inferred => true,
            TypeKind::Set { element, .. } => element.is_generic(),
            TypeKind::Array { indices, element } => element.is_generic() || indices.iter().any(TypeInst::is_generic),
            TypeKind::Tuple(parts) | TypeKind::Merge(parts) => parts.iter().any(TypeInst::is_generic),
            TypeKind::Record(fields) => fields.iter().any(|(_, field)| field.is_generic()),
            _ => false,
        }
    }

    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            TypeKind::Domain(domain) => visit(domain),
            TypeKind::Set { element, cardinality } => {
                cardinality.iter().for_each(|size| visit(size));
                element.for_each_expr(visit);
            }
            TypeKind::Array { indices, element } => {
                indices.iter().chain([&**element]).for_each(|ty| ty.for_each_expr(visit))
            }
            TypeKind::Tuple(parts) | TypeKind::Merge(parts) => parts.iter().for_each(|ty| ty.for_each_expr(visit)),
            TypeKind::Record(fields) => fields.iter().for_each(|(_, ty)| ty.for_each_expr(visit)),
            TypeKind::Bool
            | TypeKind::Int
            | TypeKind::Float
            | TypeKind::String
            | TypeKind::Ann
            | TypeKind::Inferred => {}
        }
    }
}

impl Function {
    /// The numbers of arguments that it takes.
    pub fn arities(&self) -> std::ops::RangeInclusive<usize> {
        self.parameters.iter().filter(|it| it.default.is_none()).count()..=self.parameters.len()
    }
}

impl Declaration {
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.ty.for_each_expr(visit);
        in_annotations(&self.annotations, visit);
        self.value.iter().for_each(visit);
    }
}

impl Constraint {
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        in_annotations(&self.annotations, visit);
        visit(&self.expr);
    }
}

impl Item {
    /// Calls `visit` on each outermost expression of the item.
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            ItemKind::Include { .. } | ItemKind::Unparsed { .. } => {}
            ItemKind::Declaration(declaration) => declaration.for_each_expr(visit),
            ItemKind::Assignment { value, .. } => visit(value),
            ItemKind::Enum { annotations, cases, .. } => {
                in_annotations(annotations, visit);
                cases.iter().for_each(visit);
            }
            ItemKind::Alias { annotations, ty, .. } => {
                in_annotations(annotations, visit);
                ty.for_each_expr(visit);
            }
            ItemKind::Constraint(constraint) => constraint.for_each_expr(visit),
            ItemKind::Solve(solve) => {
                in_annotations(&solve.annotations, visit);
                if let Goal::Minimize(objective) | Goal::Maximize(objective) = &solve.goal {
                    visit(objective);
                }
            }
            ItemKind::Output { annotations, value } => {
                in_annotations(annotations, visit);
                visit(value);
            }
            ItemKind::Function(function) => {
                if let FunctionKind::Function { returns } = &function.kind {
                    returns.for_each_expr(visit);
                }
                for parameter in &function.parameters {
                    parameter.ty.for_each_expr(visit);
                    in_annotations(&parameter.annotations, visit);
                    parameter.default.iter().for_each(&mut *visit);
                }
                in_annotations(&function.annotations, visit);
                function.body.iter().for_each(visit);
            }
        }
    }
}

fn in_generators<'a>(generators: &'a [Generator], visit: &mut dyn FnMut(&'a Expr)) {
    for generator in generators {
        visit(&generator.source);
        generator.filter.iter().for_each(&mut *visit);
    }
}

fn in_annotations<'a>(annotations: &'a [Annotation], visit: &mut dyn FnMut(&'a Expr)) {
    annotations.iter().for_each(|annotation| visit(&annotation.expr));
}
