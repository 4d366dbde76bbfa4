//! Writes programs that tempt an optimiser to use a fact where it no longer holds. Each procedure has a few
//! expressions, and writes them again and again: inside and outside guards on their operands, loops and
//! `case`, and on both sides of assignments and calls that change those operands under other names.
//!
//! A program holds its own cases, whose values lie around the constants of the procedure that they are for.
//! Each case writes one line. A failed check ends the run, so each byte of input skips a case.

use super::common::Random;

const PROCEDURES: usize = 12;
pub const CASES: usize = 12 * PROCEDURES;
const LARGEST: i64 = i32::MAX as i64;
const SMALL: [i64; 12] = [0, 1, 1, 2, 2, 3, 4, 5, 10, -1, -2, -7];
const EDGES: [i64; 7] = [LARGEST, -LARGEST, LARGEST - 1, 1 - LARGEST, 1 << 30, 46341, -46340];
const RELATIONS: [&str; 6] = ["=", "/=", "<", "<=", ">", ">="];
/// `p` may be the same cell as `g` or `r[1]`, `s` may be `r`, and `t` may be `r` or `v`.
const CELLS: [&str; 8] = ["a", "a", "g", "p", "r[1]", "s[1]", "v[1]", "b"];
const READ_ONLY: [&str; 7] = ["x", "x", "x", "y", "t[1]", "length(v)", "length(t)"];

/// `far_` procedures are recursive, and so stay calls. The others are small enough to be inlined.
const PRELUDE: &str = "rep g, other, turns;
row (4) rep r, spare;
vector v;
proc elt step = (elt n) n % 4 + 1;
proc elt bump = (rep cell) (cell := step(cell); cell);
proc elt bump_g = () (g := step(g); 1);
proc elt far_bump = (elt n) n > 0 : far_bump(n - 1) + 1, (g := step(g); r[1] := step(r[1]); resize(v; 2); 0);
proc elt far_same = (elt n, value) n > 0 : -far_same(n - 1; -value), value;
proc elt clamp = (elt n, low, high) (if n < low then return low end; n > high : high, n);
proc elt gap = (elt from, to) to - from;
proc rep either = (elt first; rep one, two) first : one, two;
proc swap = (rep one, two) (elt held = one; one := two; two := held);
";

fn literal(value: i64) -> String {
    let value = value.clamp(-LARGEST, LARGEST);
    if value < 0 { format!("({value})") } else { value.to_string() }
}

pub fn program(random: &mut Random) -> String {
    let (mut text, mut calls, mut values) = (PRELUDE.to_owned(), String::new(), Vec::new());
    for number in 0..PROCEDURES {
        let mut writer = Writer::new(random);
        let (opening, body, after) = (writer.opening(), writer.block(3), writer.show_all());
        text += &format!(
            "proc f{number} = (elt x, y; rep p; row rep s; row elt t) (
rep a := x, b := y;\n{opening}{body};\n{after};\nwrite(a; \" \"; b; \" \"; p)\n);\n"
        );
        values.extend((0..4 * CASES / PROCEDURES).map(|_| writer.input()));
        let [p, s, t] = [&["g", "r[1]", "other"][..], &["r", "spare"], &["v", "r"]].map(|c| *random.pick(c));
        calls += &format!("when {number} then f{number}(values[at + 1]; values[at + 2]; {p}; {s}; {t})\n");
    }
    let (values, cases_each) = (values.join(", "), CASES / PROCEDURES);
    text + &format!(
        "row elt values = ({values});
(
rep skipped;
while get() /= nil do skipped := skipped + 1 end;
for n in skipped .. {CASES} - 1 do
elt at = 4 * n;
turns := 0; g := values[at + 3]; r[1] := values[at + 4]; other := r[1]; spare[1] := g; fill(v; 3; g);
case n / {cases_each}\n{calls}end;
write(\"\\n\")
end
)
"
    )
}

/// Writes one procedure, all from the same few operands, constants and expressions.
struct Writer<'a> {
    random: &'a mut Random,
    operands: Vec<&'static str>,
    constants: Vec<i64>,
    expressions: Vec<String>,
}

impl<'a> Writer<'a> {
    fn new(random: &'a mut Random) -> Self {
        let mut operand = || *if random.percent(50) { random.pick(&CELLS) } else { random.pick(&READ_ONLY) };
        let operands = vec![operand(), operand()];
        let mut constant = || *if random.percent(15) { random.pick(&EDGES) } else { random.pick(&SMALL) };
        let constants = vec![constant(), constant()];
        let mut writer = Writer { random, operands, constants, expressions: Vec::new() };
        for _ in 0..3 {
            let expression = writer.new_expression();
            writer.expressions.push(expression);
        }
        writer
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.below(choices.len())]
    }

    /// The first is the usual one.
    fn operand(&mut self) -> &'static str {
        self.operands[usize::from(self.random.percent(30))]
    }

    fn constant(&mut self) -> i64 {
        *self.random.pick(&self.constants)
    }

    fn near_constant(&mut self) -> i64 {
        let centre = if self.random.percent(25) { 0 } else { self.constant() };
        centre + self.random.pick(&[0, 0, -1, 1])
    }

    fn input(&mut self) -> String {
        literal(match self.random.below(16) {
            0 => *self.random.pick(&EDGES),
            1 => -self.near_constant(),
            2 | 3 => self.constant() * self.random.between(-3, 3),
            4..=8 => self.random.between(1, 4),
            _ => self.near_constant(),
        })
    }

    fn new_expression(&mut self) -> String {
        let is_nested = !self.expressions.is_empty() && self.random.percent(35);
        let left = if is_nested { self.expression() } else { self.operand().to_owned() };
        let right =
            if self.random.percent(70) { literal(self.constant()) } else { self.operand().to_owned() };
        let (left, right) = if self.random.percent(20) { (right, left) } else { (left, right) };
        match self.random.below(20) {
            0..=2 => format!("({left} {} {right})", self.pick(&RELATIONS)),
            3 => format!("{}({left}; {right})", self.pick(&["min", "max", "gap"])),
            4 => format!("{}({left})", self.pick(&["-", "abs", "step"])),
            5 => format!("clamp({left}; 0; {right})"),
            6 => format!("{}[{left}]", self.pick(&["r", "s", "t", "v"])),
            7 => format!("{}[clamp({left}; 1; 3) + {}]", self.pick(&["r", "t"]), self.pick(&["0", "1"])),
            _ => self.operation(&left, &right),
        }
    }

    fn operation(&mut self, left: &str, right: &str) -> String {
        // A division by the constant 0 would stop every case.
        let operators = if right == "0" { &["+", "-", "*"][..] } else { &["+", "-", "*", "/", "/", "%"] };
        format!("({left} {} {right})", self.pick(operators))
    }

    fn expression(&mut self) -> String {
        self.random.pick(&self.expressions).clone()
    }

    fn subject(&mut self) -> String {
        if self.random.percent(70) { self.operand().to_owned() } else { self.expression() }
    }

    fn comparison(&mut self) -> String {
        let right = if self.random.percent(75) { literal(self.near_constant()) } else { self.subject() };
        let (left, relation) = (self.subject(), self.pick(&RELATIONS));
        let (left, right) = if self.random.percent(20) { (right, left) } else { (left, right) };
        format!("{left} {relation} {right}")
    }

    fn guard(&mut self) -> String {
        let subject = self.subject();
        match self.random.below(10) {
            0..=2 => {
                let (one, other) = (self.near_constant(), self.near_constant());
                let (low, high) = (literal(one.min(other)), literal(one.max(other)));
                format!("{subject} >= {low} and {subject} {} {high}", self.pick(&["<", "<="]))
            }
            3 => format!("{subject} >= 1 and {subject} <= length({})", self.pick(&["t", "v"])),
            4 | 5 => {
                format!(
                    "{} {} {}",
                    self.comparison(),
                    self.pick(&["and", "or", "and not"]),
                    self.comparison()
                )
            }
            6 => self.confinement(),
            _ => self.comparison(),
        }
    }

    /// Confines an operand to a range on which a quotient, a remainder or a sum is settled or just not.
    fn confinement(&mut self) -> String {
        let (operand, size) = (self.operand(), self.constant().abs().max(2));
        let ranges = [
            (0, size - 1),
            (0, size - 1),
            (1 - size, size - 1),
            (0, size),
            (-size, 0),
            (0, 1),
            (size + 1, LARGEST),
        ];
        let &(low, high) = self.random.pick(&ranges);
        format!("{operand} >= {} and {operand} <= {}", literal(low), literal(high))
    }

    /// Compares a subject with every value of a short range that it is known to lie in, less one end.
    fn probe(&mut self) -> String {
        let (subject, low) = (self.subject(), self.random.between(-1, 1));
        let high = low + self.random.between(1, 3);
        let excluded = literal(*self.random.pick(&[low, high, high + 1]));
        let guard = format!("{subject} >= {low} and {subject} <= {high} and {subject} /= {excluded}");
        let tests = (low..=high).map(|value| format!("{subject} {} {value}", self.pick(&RELATIONS)));
        format!("if {guard} then write({}; {subject} /= 0) end", tests.collect::<Vec<_>>().join("; "))
    }

    fn show(&mut self) -> String {
        let shown = match self.random.below(12) {
            0..=2 => self.comparison(),
            3 => format!("{} : {}, {}", self.guard(), self.expression(), self.expression()),
            4 => {
                let (call, subject) =
                    (self.pick(&["bump(p)", "bump(a)", "bump_g()", "far_bump(1)"]), self.subject());
                format!("{subject}; \" \"; {call}; {subject}")
            }
            5 => format!("far_same(1; {})", self.expression()),
            // A result that nothing reads keeps its check.
            6 => format!("(elt unread = {}; 1)", self.expression()),
            _ => self.expression(),
        };
        format!("write({shown}; \" \")")
    }

    fn show_all(&self) -> String {
        format!("write({}; \" \")", self.expressions.join("; \" \"; "))
    }

    /// Changes what may be an operand, often by another name.
    fn change(&mut self) -> String {
        let operand = self.operand();
        let is_direct = CELLS.contains(&operand) && self.random.percent(50);
        let cell = if is_direct { operand } else { self.pick(&CELLS) };
        match self.random.below(10) {
            0 => self.pick(&["push(v; y)", "resize(v; 1)", "swap(p; g)", "swap(s[1]; b)"]).to_owned(),
            1 => format!("b := {}", self.pick(&["far_bump(1)", "bump_g()", "bump(p)", "bump(s[1])"])),
            2 => format!("either({}; g; s[1]) := {}", self.comparison(), self.subject()),
            3 | 4 => format!("{cell} := {}", literal(self.near_constant())),
            5 | 6 => format!("{cell} := step({cell})"),
            _ => format!("{cell} := {}", self.subject()),
        }
    }

    /// What an optimiser learns of an expression depends on where it meets it first.
    fn opening(&mut self) -> String {
        match self.random.below(5) {
            0 => self.show() + ";\n",
            1 | 2 => format!("if {} then {} end;\n", self.confinement(), self.show_all()),
            _ => String::new(),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        (0..self.random.between(1, 3)).map(|_| self.statement(depth)).collect::<Vec<_>>().join(";\n")
    }

    fn loop_body(&mut self, depth: usize) -> String {
        format!("do\nturns := turns + 1; if turns > 12 then return end;\n{}", self.block(depth))
    }

    fn case(&mut self, depth: usize) -> String {
        // Five values that are close make a table, and others a search.
        let spacing = *self.random.pick(&[1, 1, 1, 2, 100]);
        let first = (self.near_constant() - 2 * spacing).clamp(-LARGEST, LARGEST - 4 * spacing);
        let [one, two, three, four, five] = [0, 1, 2, 3, 4].map(|n| literal(first + n * spacing));
        let (subject, some, middle) = (self.subject(), self.block(depth), self.block(depth));
        let rest = match self.random.below(3) {
            0 => String::new(),
            1 => format!("\nwhen {two}, {five} then\n{}", self.show()),
            _ => format!("\nwhen {two}, {five} then\n{}\nelse\n{}", self.show(), self.block(depth)),
        };
        format!("case {subject}\nwhen {one}, {four} then\n{some}\nwhen {three} then\n{middle}{rest}\nend")
    }

    fn statement(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.random.below(if depth == 0 { 7 } else { 20 }) {
            0..=2 => self.show(),
            3 => self.probe(),
            4 => self.show_all(),
            5 | 6 => self.change(),
            7 | 8 => format!("if {} then {} end", self.confinement(), self.show_all()),
            9..=11 => format!("if {} then\n{}\nend", self.guard(), self.block(inner)),
            12..=14 => {
                format!("if {} then\n{}\nelse\n{}\nend", self.guard(), self.block(inner), self.block(inner))
            }
            15 => format!("if {} then {}; return end", self.guard(), self.show()),
            16 => format!("while {} {};\n{}\nend", self.guard(), self.loop_body(inner), self.change()),
            17 => {
                let (constant, subject) = (literal(self.near_constant()), self.subject());
                let (low, high) =
                    if self.random.percent(70) { (constant, subject) } else { (subject, constant) };
                let (body, relation) = (self.loop_body(inner), self.pick(&RELATIONS));
                format!(
                    "for i in {low} .. {high} {body};\nwrite(i {relation} {low}; i {relation} {high})\nend"
                )
            }
            _ => self.case(inner),
        }
    }
}
