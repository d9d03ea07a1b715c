//! A declaration with its type, and the checks that need no other declaration.

use super::parse::{Clause, ClauseKind, Keyword, SemType, Word};
use crate::language::diagnostic::{Diagnostic, did_you_mean};
use crate::language::source::Span;
use crate::language::syntax::ast::Declaration;
use crate::rewrite::analysis::{Base, Globals, IntSet, Scope, Shape, free_names, peel};

#[derive(Clone, Debug)]
pub struct Variable<'a> {
    pub declaration: &'a Declaration,
    /// The name as it is written, with its quotes if it has any.
    pub name: &'a str,
    pub shape: Shape<'a>,
    pub ty: &'a SemType,
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl<'a> Variable<'a> {
    pub fn identifier(&self) -> &'a str {
        &self.declaration.name.text
    }

    pub fn span(&self) -> Span {
        self.ty.span
    }

    /// The labels of the dimensions, in order.
    pub fn labels(&self) -> Vec<&'a str> {
        self.ty.labels().take(self.shape.dimensions.len()).collect()
    }

    /// The index names that clauses may use, each with its term.
    pub fn index_names(&self) -> Vec<(&'a Word, &'a str)> {
        let counted = match (self.ty.keyword, &self.ty.words[..]) {
            (Keyword::Count, [term, index]) => Some((index, term.text.as_str())),
            _ => None,
        };
        let terms = self.ty.terms.iter().take(self.shape.dimensions.len());
        terms.filter_map(|term| Some((term.index.as_ref()?, term.label.text.as_str()))).chain(counted).collect()
    }

    /// Whether the type has the form `which p(a, b)` on one dimension, so that `b` is the value.
    pub fn lists_its_value(&self) -> bool {
        matches!(self.ty.keyword, Keyword::Which | Keyword::HowMany | Keyword::WhichSet)
            && self.ty.words.is_empty()
            && self.ty.terms.len() == self.shape.dimensions.len() + 1
    }

    /// `whether successor …` or `whether predecessor …`.
    pub fn is_arc_matrix(&self) -> bool {
        self.ty.keyword == Keyword::Whether && (self.ty.starts_with("successor") || self.ty.starts_with("predecessor"))
    }

    /// Every fault that the declaration shows on its own.
    pub fn check(&self, globals: &Globals<'a>) -> Vec<Diagnostic> {
        if !Scope::new(globals).name_is_var(self.identifier()) {
            return vec![
                Diagnostic::error(format!("`{}` is a parameter, and only variables have types", self.identifier()))
                    .at(self.span(), "this type")
                    .at(self.declaration.ty.span, "no `var` here")
                    .help("declare it with `var`, or remove the type"),
            ];
        }
        if self.shape.base == Base::Inferred {
            return self.check_kind(globals).err().into_iter().collect();
        }
        let whole = [self.check_kind(globals), self.check_words(), self.check_arity(), self.check_repeats()];
        let clauses = self
            .ty
            .clauses
            .iter()
            .filter(|clause| clause.kind != ClauseKind::Interchangeable)
            .map(|clause| self.check_clause(clause, globals));
        whole.into_iter().chain(clauses).filter_map(Result::err).collect()
    }

    fn check_kind(&self, globals: &Globals<'a>) -> Result<(), Diagnostic> {
        use Keyword::*;
        let Shape { base, opt, domain, .. } = self.shape;
        let is_binary = || {
            let binary = IntSet::new([(0, 1)]);
            domain.and_then(|domain| globals.int_set(domain)).is_none_or(|set| set.first_outside(&binary).is_none())
        };
        let weighted = self.ty.clause(ClauseKind::Weight).is_some();
        let (fits, wanted) = match self.ty.keyword {
            Which | HowMany | Successor | Predecessor => (base == Base::Int, "an integer or an enum"),
            WhichSet => (base == Base::Set && !opt, "a set"),
            Whether => (!opt && (base == Base::Bool || base == Base::Int && is_binary()), "a Boolean or 0..1"),
            Count => (!opt && (base == Base::Int || base == Base::Float && weighted), "an integer"),
            When => (base == Base::Int, "an integer"),
            HowMuch => (!opt && matches!(base, Base::Int | Base::Float), "an integer or a float"),
            LowerMult | UpperMult => (!opt && base == Base::Float, "a float"),
        };
        if fits {
            return Ok(());
        }
        let help: &str = match base {
            Base::Inferred => "write the variable's type out in place of `any`",
            _ if opt => {
                "remove `opt`; only an integer that is a `which`, `howmany`, `successor`, `predecessor` or `when` may be absent"
            }
            Base::Float if self.ty.keyword == Count => {
                "a count is whole; add a `weight` clause, or declare it as an integer"
            }
            Base::Float if self.ty.keyword == When => {
                "times are whole; declare it as an integer, in smaller units if need be"
            }
            Base::Int if self.ty.keyword == Whether => {
                "declare it as `var bool` or `var 0..1`; a wider integer takes `which`, `howmany`, `count`, `howmuch` or `when`"
            }
            Base::Int if matches!(self.ty.keyword, LowerMult | UpperMult) => "declare it as `var 0.0..1.0`",
            Base::Bool => "a Boolean takes `whether`",
            Base::Set => "a set takes `whichset`",
            Base::Float => "a float takes `howmuch`",
            Base::Int => "an integer takes `which`, `howmany`, `count`, `howmuch` or `when`",
            Base::Other => "change the declaration, or remove the type",
        };
        Err(Diagnostic::error(format!("`{}` does not fit `{}`", self.ty.keyword.name(), self.identifier()))
            .at(self.ty.keyword_span, format!("needs {wanted}"))
            .at(self.declaration.ty.span, format!("this is {}", self.shape.describe()))
            .help(help))
    }

    fn check_words(&self) -> Result<(), Diagnostic> {
        use Keyword::*;
        let (allowed, form) = match self.ty.keyword {
            Count => (1..=2, "count item packed(bin)"),
            When => (1..=1, "when running schedule(job)"),
            Whether => (0..=1, "whether assign(worker, job)"),
            HowMuch => (0..=1, "howmuch cost(activity)"),
            LowerMult | UpperMult => (0..=0, "lowermult flow.L.U(index)"),
            Successor | Predecessor => (0..=1, "successor city ordering(city)"),
            Which | HowMany | WhichSet => (0..=1, "which job assign(worker)"),
        };
        let keyword = self.ty.keyword.name();
        let fault: Diagnostic = match self.ty.words.get(*allowed.end()) {
            Some(extra) => {
                Diagnostic::error(format!("too many words after `{keyword}`")).at(extra.span, "one too many")
            }
            None if allowed.contains(&self.ty.words.len()) => return Ok(()),
            None => Diagnostic::error(format!("`{keyword}` needs a word before the predicate"))
                .at(self.ty.predicate.span, "this is read as the predicate"),
        };
        Err(fault.help(format!("the form is `{form}`")))
    }

    fn check_arity(&self) -> Result<(), Diagnostic> {
        let (terms, dimensions) = (&self.ty.terms, self.shape.dimensions.len());
        if terms.len() == dimensions || self.lists_its_value() {
            return Ok(());
        }
        let (amount, span) = match (terms.get(dimensions), terms.last()) {
            (Some(extra), Some(last)) => ("many", extra.label.span.to(last.label.span)),
            (_, last) => ("few", last.map_or(self.ty.predicate.span, |term| term.label.span)),
        };
        Err(Diagnostic::error(format!("too {amount} terms for `{}`", self.identifier()))
            .at(span, format!("the type lists {}", plural(terms.len(), "term")))
            .at(self.declaration.ty.span, format!("the variable has {}", plural(dimensions, "dimension")))
            .help("list one term for each dimension, in order"))
    }

    fn check_repeats(&self) -> Result<(), Diagnostic> {
        use Keyword::*;
        let is_value = matches!(self.ty.keyword, Which | HowMany | WhichSet | Count);
        let value = self.ty.words.first().filter(|_| is_value);
        let labels = value.into_iter().chain(self.ty.terms.iter().map(|term| &term.label));
        let terms: Vec<&Word> = if self.is_arc_matrix() { Vec::new() } else { labels.collect() };
        let indices: Vec<&Word> = self.index_names().into_iter().map(|(index, _)| index).collect();
        for (words, what) in [(terms, "term"), (indices, "index name")] {
            for (position, word) in words.iter().enumerate() {
                if let Some(first) = words[..position].iter().find(|earlier| earlier.text == word.text) {
                    return Err(Diagnostic::error(format!("the {what} `{}` stands twice in this type", word.text))
                        .at(word.span, "again")
                        .at(first.span, "first here")
                        .help(if what == "term" {
                            "give each role a name of its own, such as `from` and `to`"
                        } else {
                            "give each index a name of its own, such as `i` and `j`"
                        }));
                }
            }
        }
        Ok(())
    }

    fn check_clause(&self, clause: &'a Clause, globals: &Globals<'a>) -> Result<(), Diagnostic> {
        let (name, keywords) = (clause.kind.name(), clause.kind.keywords());
        if !keywords.contains(&self.ty.keyword) {
            let keywords: Vec<String> = keywords.iter().map(|keyword| format!("`{}`", keyword.name())).collect();
            return Err(Diagnostic::error(format!("`{}` takes no `{name}` clause", self.ty.keyword.name()))
                .at(clause.span, "this clause")
                .help(format!("`{name}` goes with {}", keywords.join(", "))));
        }
        if clause.kind == ClauseKind::Else && self.shape.opt {
            return Err(Diagnostic::error("an optional variable takes no `else`")
                .at(clause.span, "`<>` already stands for none")
                .help("remove the clause, or remove `opt`"));
        }
        let mut scope = Scope::new(globals);
        self.index_names().into_iter().for_each(|(index, _)| scope.bind_index(&index.text));
        let is_unknown =
            |name: &str| !scope.is_local(name) && globals.get(name).is_none() && !globals.in_unparsed(name);
        // An annotation may be one of the library's.
        let mut annotations = Vec::new();
        clause.expr.walk(&mut |part| annotations.extend(peel(part).1.into_iter().map(|it| it.span)));
        let is_value = |span: Span| !annotations.iter().any(|it| it.contains(span));
        let free = free_names(&clause.expr);
        if let Some(&(unknown, _)) = free.iter().find(|it| is_unknown(it.0) && is_value(it.1))
            && !globals.has_open_enum()
        {
            let indices = self.index_names().into_iter().map(|(index, _)| index.text.as_str());
            let mut known: Vec<&str> = globals.declared().map(|(name, _)| name).collect();
            known.sort_unstable();
            let help: String = match did_you_mean(unknown, indices.chain(known)).filter(|_| unknown.len() > 2) {
                Some(near) => format!("did you mean `{near}`?"),
                None if self.ty.keyword == Keyword::Count && self.ty.words.len() == 1 => format!(
                    "to use the index of what is counted, name it, as in `count {} {unknown} {}(…)`",
                    self.ty.words[0].text, self.ty.predicate.text
                ),
                None => format!("to use an index, name it after its term, as in `p(term {unknown})`"),
            };
            return Err(Diagnostic::error(format!("unknown name `{unknown}`"))
                .at(clause.span, "in this clause")
                .help(help));
        }
        // On parameters alone, a call that the library may take has a fixed value, whatever its type.
        if matches!(clause.kind, ClauseKind::Else | ClauseKind::Subset)
            && scope.is_var(&clause.expr)
            && (scope.names_variable(&clause.expr)
                || globals.surely_calls_own(&clause.expr)
                || globals.has_free_variable(&clause.expr))
        {
            return Err(Diagnostic::error(format!("the `{name}` clause cannot depend on a variable"))
                .at(clause.span, "this is not fixed by the data")
                .help("use parameters and index names only"));
        }
        Ok(())
    }
}
