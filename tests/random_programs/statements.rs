//! Random declarations and instructions without a result.

use super::generator::{Generator, Kind};

/// A vector grows for good only while it is shorter than this.
const VECTOR_LENGTH: usize = 9;

impl Generator {
    /// The start of a sequence: each statement ends with `;`.
    pub fn statements(&mut self, count: usize, depth: usize) -> String {
        let first = self.scope.len();
        let mut text = self.several(count, "", |g| g.statement(depth) + ";\n");
        if self.scope.len() > first && self.random.percent(60) {
            text += &format!("{};\n", self.show_variables(first));
        }
        text
    }

    pub fn statement(&mut self, depth: usize) -> String {
        if self.random.percent(35) { self.declaration(depth) } else { self.action(depth) }
    }

    fn declaration(&mut self, depth: usize) -> String {
        let size = 2 + self.random.below(3);
        match self.random.below(14) {
            0 => format!("rep {}", self.declare(Kind::Rep, None)),
            1 | 2 => {
                let cell = self.cell(depth);
                format!("rep {} = {cell}", self.declare(Kind::Rep, None))
            }
            3 => format!("row ({size}) rep {}", self.declare(Kind::Reps, Some(size))),
            4 => {
                let values = self.several(size, ", ", |g| g.stored(0));
                format!("row ({size}) rep {} := ({values})", self.declare(Kind::Reps, Some(size)))
            }
            5 => {
                let row = self.variable(&[Kind::Reps]);
                format!("row rep {} = {}", self.declare(Kind::Reps, row.size), row.name)
            }
            6 => {
                let row = self.argument(Kind::Elements, 0);
                format!("row elt {} = {row}", self.declare(Kind::Elements, None))
            }
            7 => {
                let value = self.stored(depth);
                format!("vector {0}; push({0}; {value})", self.declare(Kind::Vector, None))
            }
            // More live values than the machine has registers.
            8 if depth > 1 => self.several(14, ";\n", |g| g.scalar(0)),
            _ => self.scalar(depth),
        }
    }

    fn scalar(&mut self, depth: usize) -> String {
        let value = self.stored(depth);
        if self.random.percent(60) {
            format!("rep {} := {value}", self.declare(Kind::Rep, None))
        } else {
            format!("elt {} = {value}", self.declare(Kind::Element, None))
        }
    }

    /// A value to keep. Most are reduced, or loops would soon make them overflow.
    fn stored(&mut self, depth: usize) -> String {
        let value = self.element(depth);
        if depth == 0 || self.random.percent(30) { value } else { format!("{value} % 1013") }
    }

    /// An instruction without a result.
    pub fn action(&mut self, depth: usize) -> String {
        self.cost += self.repeats;
        let inner = depth.saturating_sub(1);
        let has_else = self.random.percent(50);
        match self.random.below(if depth == 0 { 9 } else { 20 }) {
            0..=3 => format!("{} := {}", self.cell(depth), self.stored(depth)),
            4 => format!("{0} := {0} + {1}", self.variable(&[Kind::Rep]).name, self.literal()),
            5 => format!("{} := {}", self.indexed(&[Kind::Vector], depth), self.stored(depth)),
            6 => format!("write({}; \" \"; {}; \"\\n\")", self.element(depth), self.element(inner)),
            7 => self.growth(depth),
            8..=10 => self.call(&[None], inner).unwrap_or_else(|| self.action(inner)),
            11 | 12 => self.choice(inner, has_else, |g| g.block(inner)),
            13 => self.case(inner, has_else, |g| g.block(inner)),
            14 => self.early_return(inner),
            15 => {
                let (vector, value) = (self.variable(&[Kind::Vector]).name, self.stored(inner));
                format!("(push({vector}; {value});\n{};\nwrite(pop({vector}); \"\\n\"))", self.block(inner))
            }
            _ if !self.can_afford(4 * VECTOR_LENGTH) => self.action(0),
            16 => self.while_loop(inner),
            17 => self.loop_over_row(inner),
            _ => self.for_loop(inner),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let count = self.random.below(3);
        self.scoped(|g| g.statements(count, depth) + &g.action(depth))
    }

    fn repeated_block(&mut self, times: usize, depth: usize) -> String {
        self.repeats *= times;
        let block = self.block(depth);
        self.repeats /= times;
        block
    }

    fn growth(&mut self, depth: usize) -> String {
        let vector = self.variable(&[Kind::Vector]).name;
        let grow = match self.random.percent(70) {
            true => format!("push({vector}; {})", self.stored(depth)),
            false => format!("resize({vector}; length({vector}) + 2)"),
        };
        format!("if length({vector}) < {VECTOR_LENGTH} then {grow} end")
    }

    fn early_return(&mut self, depth: usize) -> String {
        match self.returns {
            None => self.action(depth),
            Some(None) => format!("if {} then return end", self.condition(depth)),
            Some(_) => format!("if {} then return {} end", self.condition(depth), self.element(depth)),
        }
    }

    fn while_loop(&mut self, depth: usize) -> String {
        // The counter is kept out of the scope, so that nothing else assigns it.
        let (counter, times) = (self.name("n"), 1 + self.random.below(4));
        self.repeats *= times;
        let test =
            if self.random.percent(50) { format!(" and {}", self.condition(depth)) } else { String::new() };
        self.repeats /= times;
        let body = self.repeated_block(times, depth);
        format!(
            "(rep {counter}; while {counter} < {times}{test} do {counter} := {counter} + 1;\n{body}\nend)"
        )
    }

    fn for_loop(&mut self, depth: usize) -> String {
        let bounds = match self.random.below(12) {
            // The counter must not step past the largest element.
            0 => return "for top in 2147483646 .. 2147483647 do write(top; \"\\n\") end".to_owned(),
            1..=5 => format!("{} .. {}", self.random.between(-1, 2), self.random.between(0, 3)),
            _ => format!("{} % 2 .. {} % 4", self.element(depth), self.element(depth)),
        };
        self.scoped(|g| {
            format!(
                "for {} in {bounds} do\n{}\nend",
                g.declare(Kind::Element, None),
                g.repeated_block(5, depth)
            )
        })
    }

    /// The loop whose bounds checks an optimiser wants to drop, now and then with one that must stay.
    fn loop_over_row(&mut self, depth: usize) -> String {
        let row = self.variable(&[Kind::Elements, Kind::Reps, Kind::Vector]);
        let mut read = row.name.clone();
        let mut bounds = format!("1 .. length({})", row.name);
        if (0..10).any(|_| self.is_reckless()) {
            match self.random.below(3) {
                0 => bounds += " + 1",
                1 => bounds.replace_range(..1, "0"),
                _ => read = self.variable(&[Kind::Elements, Kind::Reps, Kind::Vector]).name,
            }
        }
        self.scoped(|g| {
            let (index, body) = (g.declare(Kind::Element, None), g.repeated_block(VECTOR_LENGTH, depth));
            let store = match row.kind {
                Kind::Elements => String::new(),
                _ => format!(";\n{}[{index}] := {index}", row.name),
            };
            format!("for {index} in {bounds} do\n{body};\nwrite({read}[{index}]; \" \"){store}\nend")
        })
    }
}
