//! Random expressions. Each is an operand that needs no more brackets. Unless the generator is reckless,
//! elements stay small, divisors are not zero and indices are in bounds.

use super::generator::{Generator, Kind, Procedure, RECURSION};

const ROWS: [Kind; 3] = [Kind::Elements, Kind::Reps, Kind::Vector];

impl Generator {
    pub fn literal(&mut self) -> String {
        let value = match self.random.below(4) {
            0 => self.random.between(-900, 900),
            1 => *self.random.pick(&[0, 1, -1, 2, 4, 8, 256]),
            _ => self.random.between(0, 9),
        };
        if value < 0 { format!("({value})") } else { value.to_string() }
    }

    pub fn element(&mut self, depth: usize) -> String {
        if self.is_reckless() {
            return self.random.pick(&["2147483647", "nil", "1073741824", "(-46341)", "65536"]).to_string();
        }
        if depth == 0 {
            return match self.random.below(8) {
                0 | 1 => self.literal(),
                2 => self.indexed(&ROWS, 0),
                _ => self.variable(&[Kind::Element, Kind::Rep]).name,
            };
        }
        let depth = depth - 1;
        match self.random.below(20) {
            0..=5 => self.arithmetic(depth),
            6 => self.condition(depth),
            7 => format!("(-{})", self.element(depth)),
            8 => format!("({} : {}, {})", self.condition(depth), self.element(depth), self.element(depth)),
            9 => format!("({})", self.choice(depth, true, |g| g.element(depth))),
            10 => format!("({})", self.case(depth, true, |g| g.element(depth))),
            11 | 12 => self.scoped(|g| format!("(\n{}{})", g.statements(1, depth), g.element(depth))),
            13 => self.indexed(&ROWS, depth),
            14 => format!("length({})", self.variable(&ROWS).name),
            15 => {
                let name = *self.random.pick(&["min", "max"]);
                format!("{name}({}; {})", self.element(depth), self.element(depth))
            }
            16..=18 => {
                self.call(&[Some(Kind::Element), Some(Kind::Rep)], depth).unwrap_or_else(|| self.literal())
            }
            _ => self.element(0),
        }
    }

    fn arithmetic(&mut self, depth: usize) -> String {
        let (left, right) = (self.element(depth), self.element(depth));
        let operator = *self.random.pick(&["+", "+", "-", "-", "*", "/", "%"]);
        match operator {
            _ if self.is_reckless() => format!("({left} {operator} {right})"),
            "/" | "%" if self.random.percent(50) => {
                format!(
                    "({left} {operator} {})",
                    self.random.pick(&["1", "2", "3", "8", "10", "(-1)", "(-4)"])
                )
            }
            "/" | "%" => format!("({left} {operator} ({right} % 5 + 5))"),
            "*" => format!("({left} % 1000 * ({right} % 1000) % 1009)"),
            _ => format!("({left} {operator} {right})"),
        }
    }

    pub fn condition(&mut self, depth: usize) -> String {
        match self.random.below(10) {
            0..=2 if depth > 0 => {
                let operator = *self.random.pick(&["and", "or", "and", "or", "/\\", "\\/"]);
                format!("({} {operator} {})", self.condition(depth - 1), self.condition(depth - 1))
            }
            3 if depth > 0 => format!("(not {})", self.condition(depth - 1)),
            4 => self.element(depth),
            _ => {
                let operator = *self.random.pick(&["=", "/=", "<", "<=", ">", ">="]);
                format!("({} {operator} {})", self.element(depth), self.element(depth))
            }
        }
    }

    /// `row[index]` for a row of one of these kinds.
    pub fn indexed(&mut self, kinds: &[Kind], depth: usize) -> String {
        let row = self.variable(kinds);
        let index = match (self.random.percent(50), row.size) {
            (true, size) => (1 + self.random.below(size.unwrap_or(1))).to_string(),
            (false, Some(size)) => format!("abs({}) % {size} + 1", self.unindexed(depth)),
            (false, None) => format!("abs({}) % length({}) + 1", self.unindexed(depth), row.name),
        };
        // Whether a bad index is caught before or after an assigned value is computed is left open, so
        // only a cell that is read at once may be out of bounds.
        let index = if kinds == ROWS && self.is_reckless() { self.unindexed(depth) } else { index };
        format!("{}[{index}]", row.name)
    }

    fn unindexed(&mut self, depth: usize) -> String {
        if depth == 0 { self.variable(&[Kind::Element, Kind::Rep]).name } else { self.element(depth - 1) }
    }

    /// A rep that can be assigned, named or passed.
    pub fn cell(&mut self, depth: usize) -> String {
        match self.random.below(8) {
            0 | 1 => self.indexed(&[Kind::Reps], depth),
            2 if depth > 0 => self.call(&[Some(Kind::Rep)], depth - 1).unwrap_or_else(|| self.cell(0)),
            _ => self.variable(&[Kind::Rep]).name,
        }
    }

    pub fn argument(&mut self, kind: Kind, depth: usize) -> String {
        match kind {
            Kind::Element => self.element(depth),
            Kind::Rep if self.random.percent(15) => {
                format!("{} : {}, {}", self.condition(0), self.cell(0), self.cell(0))
            }
            Kind::Rep => self.cell(depth),
            Kind::Elements if self.random.percent(15) => "\"text\"".to_owned(),
            Kind::Elements => self.variable(&ROWS).name,
            Kind::Reps | Kind::Vector => self.variable(&[kind]).name,
        }
    }

    /// A call to a procedure with one of these results, if the budget allows one.
    pub fn call(&mut self, results: &[Option<Kind>], depth: usize) -> Option<String> {
        let fits =
            |procedure: &&Procedure| results.contains(&procedure.result) && self.can_afford(procedure.cost);
        let fitting: Vec<Procedure> = self.procedures.iter().filter(fits).cloned().collect();
        let procedure = fitting.get(self.random.below(fitting.len().max(1)))?;
        Some(self.call_to(procedure, depth))
    }

    pub fn call_to(&mut self, procedure: &Procedure, depth: usize) -> String {
        self.cost += self.repeats * procedure.cost;
        let counts = usize::from(procedure.is_recursive);
        let mut arguments = vec![self.random.below(RECURSION + 1).to_string(); counts];
        arguments.extend(procedure.parameters[counts..].iter().map(|&kind| self.argument(kind, depth)));
        format!("{}({})", procedure.name, arguments.join("; "))
    }

    /// An `if` whose branches are written by `branch`.
    pub fn choice(&mut self, depth: usize, has_else: bool, branch: impl Fn(&mut Self) -> String) -> String {
        let count = 1 + self.random.below(2);
        let tests =
            self.several(count, "\nelsif ", |g| format!("{} then\n{}", g.condition(depth), branch(g)));
        let otherwise = if has_else { format!("\nelse\n{}", branch(self)) } else { String::new() };
        format!("if {tests}{otherwise}\nend")
    }

    /// A `case`, with values that are dense enough for a jump table or far apart.
    pub fn case(&mut self, depth: usize, has_else: bool, branch: impl Fn(&mut Self) -> String) -> String {
        let spacing = *self.random.pick(&[1, 1, 1, 1000]);
        let mut text = format!("case {} % 9 * {spacing}", self.element(depth));
        let mut value = self.random.between(-4, 1);
        for _ in 0..self.random.between(1, 5) {
            let mut values = Vec::new();
            for _ in 0..self.random.between(1, 2) {
                values.push((value * spacing).to_string());
                value += self.random.between(1, 2);
            }
            text += &format!("\nwhen {} then\n{}", values.join(", "), branch(self));
        }
        let otherwise = if has_else { format!("\nelse\n{}", branch(self)) } else { String::new() };
        format!("{text}{otherwise}\nend")
    }
}
