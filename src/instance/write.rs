//! Writes the FlatZinc with the classes applied. It copies every item that did not change.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::Instance;
use super::lex::{Lexer, Token, head};
use super::measure::float;
use super::model::{Bounds, Item, Variable, annotations};
use super::rows::{Fate, Term, Var};

/// What becomes of a variable's declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// It stands for its class, or is pinned.
    Declared,
    /// It is printed, so its name stays: as another name for its class, or as a constant.
    Alias,
    Gone,
}

struct Writer<'w, 'a, W> {
    pass: &'w Instance<'a>,
    out: W,
    /// How much of the text has been written or skipped.
    copied: usize,
    next_row: usize,
    /// The variables that lose `is_defined_var`, as their defining rows change or go.
    undefined: Vec<bool>,
    /// The variables that lose `var_is_introduced`, as they stand for one of the user's. Gecode lists only one
    /// solution among those that differ in introduced variables alone.
    promoted: Vec<bool>,
    /// The integers that get a copy as a float, until that is declared.
    uncopied: Vec<Var>,
}

/// The integers that the new float rows need a copy of.
fn copied(pass: &Instance<'_>) -> Vec<Var> {
    let all = pass.probed.float_rows.iter().flat_map(|row| &row.terms).map(|term| term.0);
    all.filter(|var| pass.model.variables[*var as usize].is_integer()).collect::<BTreeSet<Var>>().into_iter().collect()
}

pub fn write(pass: &Instance<'_>, out: impl Write) -> io::Result<()> {
    let variables: &[Variable<'_>] = &pass.model.variables;
    let [undefined, promoted] = [(); 2].map(|()| vec![false; variables.len()]);
    let out = io::BufWriter::with_capacity(1 << 16, out);
    let mut writer = Writer { pass, out, copied: 0, next_row: 0, undefined, promoted, uncopied: copied(pass) };
    for (index, source) in pass.rows.sources.iter().enumerate() {
        if let Some(var) = source.defines.filter(|_| !writer.keeps_row(index)) {
            writer.undefined[var as usize] = true;
        }
    }
    for (var, variable) in (0..).zip(variables) {
        let root = pass.classes.root(var);
        writer.promoted[root as usize] |= root != var && (variable.output || !variable.introduced);
    }
    if pass.changes_anything() {
        pass.model.items.iter().try_for_each(|item| writer.item(*item))?;
    }
    writer.copy_up_to(pass.model.text.len())?;
    writer.out.flush()
}

impl<W: Write> Writer<'_, '_, W> {
    fn variable(&self, var: Var) -> &Variable<'_> {
        &self.pass.model.variables[var as usize]
    }

    fn role(&self, var: Var) -> Role {
        let (classes, variable) = (&self.pass.classes, self.variable(var));
        if variable.pinned || (classes.root(var) == var && classes.constant(var).is_none()) {
            Role::Declared
        } else if variable.output {
            Role::Alias
        } else {
            Role::Gone
        }
    }

    fn keeps_row(&self, index: usize) -> bool {
        self.pass.rows.list[index].fate == Fate::Untouched
            && self.pass.rows.sources[index].defines.is_none_or(|var| self.role(var) == Role::Declared)
    }

    fn copy_up_to(&mut self, end: usize) -> io::Result<()> {
        let start = std::mem::replace(&mut self.copied, end);
        self.out.write_all(&self.pass.model.text.as_bytes()[start..end])
    }

    fn start(&self, item: Item) -> usize {
        self.pass.model.offset(self.pass.model.text_of(item))
    }

    /// Leaves an item out, so that something else can be written in its place.
    fn skip(&mut self, item: Item) -> io::Result<()> {
        self.copy_up_to(self.start(item))?;
        self.copied += self.pass.model.text_of(item).len();
        Ok(())
    }

    fn remove(&mut self, item: Item) -> io::Result<()> {
        self.skip(item)?;
        let after: &str = &self.pass.model.text[self.copied..];
        self.copied += ["\n", "\r\n"].into_iter().find(|end| after.starts_with(end)).map_or(0, str::len);
        Ok(())
    }

    fn item(&mut self, item: Item) -> io::Result<()> {
        let model = &self.pass.model;
        if matches!(item, Item::Constraint(_) | Item::Solve) && !self.uncopied.is_empty() {
            self.copy_up_to(self.start(item))?;
            for var in std::mem::take(&mut self.uncopied) {
                let (Bounds { low, high }, name) = (self.pass.classes.bounds(var), self.float_name(var));
                let domain = if low == i64::MIN { "float".to_owned() } else { format!("{low}.0..{high}.0") };
                writeln!(self.out, "var {domain}: {name} :: var_is_introduced :: is_defined_var;")?;
            }
        }
        match item {
            Item::Solve if self.pass.classes.infeasible => {
                self.copy_up_to(self.start(item))?;
                self.out.write_all(b"constraint bool_eq(false,true);\n")
            }
            _ if self.pass.classes.infeasible => Ok(()),
            _ if self.pass.probed.removed.contains(&item) => self.remove(item),
            Item::Variable(var) => self.declaration(var),
            Item::Array(at) if model.arrays[at as usize].is_var => self.rename(item),
            Item::Constraint(at) if self.pass.rows.sources.get(self.next_row).is_some_and(|it| it.constraint == at) => {
                self.constraint(at)
            }
            Item::Constraint(at) if model.constraints[at as usize].name == "int2float" => self.rename(item),
            Item::Solve => {
                self.copy_up_to(self.start(item))?;
                self.new_rows()?;
                self.rename(item)
            }
            _ => Ok(()),
        }
    }

    /// Copies an item with each variable that is not declared any more replaced by its class or its value.
    fn rename(&mut self, item: Item) -> io::Result<()> {
        let pass = self.pass;
        let mut lexer = Lexer::new(pass.model.text_of(item));
        while let Some(token) = lexer.next() {
            let Token::Name(name) = token else { continue };
            let Some(var) = pass.model.symbols.variable(name).filter(|&var| self.role(var) != Role::Declared) else {
                continue;
            };
            self.copy_up_to(self.start(item) + lexer.start)?;
            self.copied += name.len();
            match pass.classes.constant(var) {
                Some(value) => write!(self.out, "{value}")?,
                None => self.out.write_all(pass.name_of_class(var).as_bytes())?,
            }
        }
        Ok(())
    }

    fn annotations(&mut self, chain: &str, without: &[&str]) -> io::Result<()> {
        let mut kept = annotations(chain).filter(|annotation| !without.contains(&head(annotation)));
        kept.try_for_each(|annotation| write!(self.out, " :: {annotation}"))
    }

    fn declaration(&mut self, var: Var) -> io::Result<()> {
        let (item, role, declaration) = (Item::Variable(var), self.role(var), self.pass.model.variables[var as usize]);
        let bounds = self.pass.probed.wider.get(&var).copied().unwrap_or(self.pass.classes.bounds(var));
        let has_new_bounds = bounds != self.variable(var).bounds();
        let undefined = self.undefined[var as usize] || role == Role::Alias;
        let promoted = self.promoted[var as usize] && self.variable(var).introduced;
        if role == Role::Gone {
            return self.remove(item);
        } else if !(has_new_bounds || undefined || promoted) {
            return Ok(());
        }
        self.skip(item)?;
        let mut value = declaration.value.and(declaration.text.trim_end_matches(';').rsplit('=').next()).map(str::trim);
        if role == Role::Alias && self.pass.classes.constant(var).is_none() {
            value = Some(self.pass.name_of_class(var));
            write!(self.out, "var int: {}", declaration.name)?;
        } else if has_new_bounds {
            write!(self.out, "var {}..{}: {}", bounds.low, bounds.high, declaration.name)?;
        } else {
            write!(self.out, "{}: {}", declaration.text.split(':').next().unwrap_or_default(), declaration.name)?;
        }
        let lost = [(undefined, "is_defined_var"), (promoted || role == Role::Alias, "var_is_introduced")];
        self.annotations(declaration.annotations, &lost.map(|(lost, name)| if lost { name } else { "" }))?;
        match value {
            Some(value) => write!(self.out, " = {value};"),
            None => self.out.write_all(b";"),
        }
    }

    fn constraint(&mut self, at: u32) -> io::Result<()> {
        let (item, rows, index) = (Item::Constraint(at), &self.pass.rows, self.next_row);
        self.next_row += 1;
        if self.keeps_row(index) {
            return Ok(());
        } else if rows.list[index].fate == Fate::Dropped {
            return self.remove(item);
        }
        self.skip(item)?;
        self.row(rows.terms(index), rows.list[index].equality, rows.list[index].constant)?;
        self.annotations(self.pass.model.constraints[at as usize].annotations, &["defines_var"])?;
        self.out.write_all(b";")
    }

    fn row(&mut self, terms: &[Term], equality: bool, constant: i64) -> io::Result<()> {
        write!(self.out, "constraint int_lin_{}([", if equality { "eq" } else { "le" })?;
        for (place, term) in terms.iter().enumerate() {
            write!(self.out, "{}{}", if place == 0 { "" } else { "," }, term.factor)?;
        }
        for (place, term) in terms.iter().enumerate() {
            self.out.write_all(if place == 0 { b"],[" } else { b"," })?;
            self.out.write_all(self.pass.model.variables[term.var as usize].name.as_bytes())?;
        }
        write!(self.out, "],{constant})")
    }

    /// A float's own name, or that of the copy of an integer.
    fn float_name(&self, var: Var) -> String {
        let mut name = self.variable(var).name.to_owned();
        if self.variable(var).is_integer() {
            name = format!("semtype_float_{var}");
            while self.pass.model.symbols.get(&name).is_some() {
                name.push('_');
            }
        }
        name
    }

    fn float_rows(&mut self) -> io::Result<()> {
        for var in copied(self.pass) {
            let (integer, float) = (self.pass.name_of_class(var), self.float_name(var));
            writeln!(self.out, "constraint int2float({integer},{float}) :: defines_var({float});")?;
        }
        for row in &self.pass.probed.float_rows {
            let factors: Vec<String> = row.terms.iter().map(|term| float(term.1)).collect();
            let names: Vec<String> = row.terms.iter().map(|term| self.float_name(term.0)).collect();
            writeln!(
                self.out,
                "constraint float_lin_{}([{}],[{}],{});",
                if row.equality { "eq" } else { "le" },
                factors.join(","),
                names.join(","),
                float(row.constant)
            )?;
        }
        Ok(())
    }

    /// Writes the rows that the pass derived, and those that tie pinned variables to their classes.
    fn new_rows(&mut self) -> io::Result<()> {
        let Instance { model, rows, classes, .. } = self.pass;
        self.float_rows()?;
        for (index, row) in rows.live().filter(|&(index, _)| index >= rows.sources.len()) {
            self.row(rows.terms(index), row.equality, row.constant)?;
            self.out.write_all(b";\n")?;
        }
        for (var, variable) in (0..).zip(&model.variables) {
            if variable.pinned && classes.root(var) != var && classes.constant(var).is_none() {
                self.row(&[Term { var, factor: 1 }, Term { var: classes.root(var), factor: -1 }], true, 0)?;
                self.out.write_all(b";\n")?;
            }
        }
        Ok(())
    }
}
