//! Reads small FlatZinc files and lists their solutions by backtracking. It shares no code with the pass.

use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub values: Vec<i64>,
}

#[derive(Debug)]
struct Row {
    terms: Vec<(i64, usize)>,
    relation: String,
    constant: i64,
}

#[derive(Debug, Default)]
pub struct Problem {
    /// Constants and aliases have variables too.
    pub variables: Vec<Variable>,
    rows: Vec<Row>,
    printed: BTreeMap<String, Vec<usize>>,
}

fn list(text: &str) -> impl Iterator<Item = &str> {
    text.trim_matches(['[', ']', '{', '}', ' ']).split(',').filter(|piece| !piece.is_empty())
}

impl Problem {
    pub fn read(text: &str) -> Self {
        let mut problem = Self::default();
        for line in text.lines().map(|line| line.strip_suffix(';').unwrap()) {
            if let Some(call) = line.strip_prefix("constraint ") {
                problem.constraint(call);
            } else if !line.starts_with("solve") {
                problem.declaration(line);
            } else if let Some((_, searched)) = line.split_once("int_search([") {
                list(searched.split_once(']').unwrap().0).for_each(|name| _ = problem.operand(name));
            }
        }
        problem
    }

    /// Panics on a name that is not declared yet.
    fn operand(&mut self, text: &str) -> usize {
        let Ok(value) = text.parse() else {
            return self.variables.iter().position(|variable| variable.name == text).expect(text);
        };
        self.variables.push(Variable { name: String::new(), values: vec![value] });
        self.variables.len() - 1
    }

    fn declaration(&mut self, line: &str) {
        let (kind, rest) = line.split_once(": ").unwrap();
        let name = rest.split([' ', ':']).next().unwrap().to_owned();
        let value: Vec<usize> =
            rest.split_once(" = ").map(|(_, value)| list(value).map(|e| self.operand(e)).collect()).unwrap_or_default();
        let Some(domain) = kind.strip_prefix("var ") else {
            self.printed.insert(name, value);
            return;
        };
        let values = match domain.split_once("..") {
            Some((low, high)) => (low.parse().unwrap()..=high.parse().unwrap()).collect(),
            None if domain == "int" => self.variables[value[0]].values.clone(),
            None => list(domain).map(|value| value.parse().unwrap()).collect(),
        };
        let index = self.variables.len();
        if let [target] = value[..] {
            self.rows.push(Row { terms: vec![(1, index), (-1, target)], relation: "eq".into(), constant: 0 });
        }
        if rest.contains("output_var") {
            self.printed.insert(name.clone(), vec![index]);
        }
        self.variables.push(Variable { name, values });
    }

    fn constraint(&mut self, call: &str) {
        let (name, arguments) = call.split_once(')').unwrap().0.split_once('(').unwrap();
        let relation = name.rsplit('_').next().unwrap().to_owned();
        let row = match arguments.split("],").collect::<Vec<_>>()[..] {
            ["false,true"] => Row { terms: vec![], relation, constant: 1 },
            [factors, operands, constant] => {
                let terms = list(factors).zip(list(operands)).map(|(f, e)| (f.parse().unwrap(), self.operand(e)));
                Row { terms: terms.collect(), relation, constant: constant.parse().unwrap() }
            }
            _ => panic!("unexpected constraint {call}"),
        };
        self.rows.push(row);
    }

    /// Whether a row can hold, given the first variables' values in units of `1 / grid`. Only grid 1 has `ne` rows.
    fn allows(&self, row: &Row, point: &[i64], grid: i64) -> bool {
        let (mut least, mut greatest) = (-row.constant * grid, -row.constant * grid);
        for &(factor, index) in &row.terms {
            let values = &self.variables[index].values;
            let ends = point.get(index).map_or([values[0] * grid, values[values.len() - 1] * grid], |&v| [v, v]);
            least += (factor * ends[0]).min(factor * ends[1]);
            greatest += (factor * ends[0]).max(factor * ends[1]);
        }
        match row.relation.as_str() {
            "eq" => least <= 0 && greatest >= 0,
            "le" => least <= 0,
            _ => grid > 1 || least != 0 || greatest != 0,
        }
    }

    fn candidates(&self, index: usize, grid: i64) -> Vec<i64> {
        let values = &self.variables[index].values;
        if grid == 1 { values.clone() } else { (values[0] * grid..=values[values.len() - 1] * grid).collect() }
    }

    pub fn holds(&self, point: &[i64], grid: i64) -> bool {
        (0..point.len()).all(|index| self.candidates(index, grid).contains(&point[index]))
            && self.rows.iter().all(|row| self.allows(row, point, grid))
    }

    /// The solutions for grid 1, and the points of the LP relaxation on a finer grid. `None` after too many steps.
    pub fn points(&self, grid: i64) -> Option<Vec<Vec<i64>>> {
        let rows_of = |index| self.rows.iter().filter(|row| row.terms.iter().any(|term| term.1 == index)).collect();
        let rows: Vec<Vec<&Row>> = (0..self.variables.len()).map(rows_of).collect();
        let mut open = if self.holds(&[], grid) { vec![vec![]] } else { vec![] };
        let mut found = Vec::new();
        for _ in 0..4000 {
            let Some(mut point) = open.pop() else { return Some(found) };
            let index = point.len();
            if index == self.variables.len() {
                found.push(point);
                continue;
            }
            for value in self.candidates(index, grid) {
                point.push(value);
                if rows[index].iter().all(|row| self.allows(row, &point, grid)) {
                    open.push(point.clone());
                }
                point.pop();
            }
        }
        None
    }

    /// What a solver would print, sorted, with repeats.
    pub fn printed(&self) -> Option<Vec<String>> {
        let show = |point: Vec<i64>| {
            let values = |indices: &Vec<usize>| indices.iter().map(|&index| point[index]).collect::<Vec<_>>();
            self.printed.iter().map(|(name, indices)| format!("{name}={:?} ", values(indices))).collect()
        };
        let mut lines: Vec<String> = self.points(1)?.into_iter().map(show).collect();
        lines.sort();
        Some(lines)
    }
}
