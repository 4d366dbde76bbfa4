//! Writes programs that tempt an optimiser to drop a check. Their procedures compare a few variables and then
//! use them unguarded, near the limits of elements and of rows, while aliases and calls change them.
//!
//! A failed check ends a run, so each program is run many times: its input picks a procedure and its values.

use super::common::Random;

const PROCEDURES: usize = 10;
#[rustfmt::skip]
const VALUES: [&str; 16] = [
    "0", "1", "1", "2", "2", "3", "4", "5", "(-1)", "(-2)", "46341", "1073741824", "2147483646", "2147483647",
    "(-2147483646)", "nil",
];
/// `p` may be the same cell as `g` or `r[1]`, `s` may be `r`, and `t` may be `v`.
const VARIABLES: [&str; 9] = ["a", "a", "a", "b", "b", "c", "g", "p", "r[1]"];

pub fn program(random: &mut Random) -> String {
    let mut text = format!(
        "row elt values = ({});
rep g, other, turns;
row (4) rep r;
row (2) rep short;
vector v;
proc elt next = () values[get() - 'a' + 1];
proc shrink = () if length(v) > 0 then drop(v) end;
proc elt raise = (rep x) (x := x + 1; x);
proc elt meddle = (elt n) n > 0 : meddle(n - 1) + 1, (shrink(); g := g % 3 + 1; r[1] := r[1] % 4 + 1; 0);
",
        VALUES.join(", ")
    );
    let mut calls = String::new();
    for number in 0..PROCEDURES {
        let body = Writer(random).block(3);
        text += &format!(
            "proc f{number} = (elt x, y; rep p; row rep s; row elt t) (
rep a := x, b := y, c := 1;
{body};
write(a; \" \"; b; \" \"; c; \" \"; p; \"\\n\")
);
"
        );
        let mut argument = |choices: &[&'static str]| *random.pick(choices);
        let (p, s, t) = (argument(&["g", "r[1]", "other"]), argument(&["r", "short"]), argument(&["v", "r"]));
        calls += &format!("when {number} then f{number}(next(); next(); {p}; {s}; {t})\n");
    }
    text + &format!(
        "(\nfill(v; 3; 2); g := next(); r[1] := next(); other := 1;\ncase get() - 'a'\n{calls}end\n)\n"
    )
}

/// Inputs for such a program, a few for each procedure.
pub fn inputs(random: &mut Random) -> Vec<[u8; 5]> {
    let input = |run: usize| {
        // Small values get further before a check fails.
        let choices = if random.percent(50) { 8 } else { VALUES.len() };
        let mut letters = [(); 5].map(|()| b'a' + random.below(choices) as u8);
        letters[2] = b'a' + (run % PROCEDURES) as u8;
        letters
    };
    (0..3 * PROCEDURES).map(input).collect()
}

struct Writer<'a>(&'a mut Random);

impl Writer<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.below(choices.len())]
    }

    fn atom(&mut self) -> String {
        match self.0.below(10) {
            0 => self.pick(&VALUES).to_owned(),
            1 | 2 => self.pick(&VALUES[..8]).to_owned(),
            3 => format!("length({})", self.pick(&["v", "v", "s", "t"])),
            _ => self.pick(&VARIABLES).to_owned(),
        }
    }

    fn term(&mut self) -> String {
        match self.0.below(16) {
            0..=2 => format!("({} {} 1)", self.atom(), self.pick(&["+", "-"])),
            3..=6 => format!("({} {} {})", self.atom(), self.pick(&["+", "-", "*", "/", "%"]), self.atom()),
            7 => format!("{}({})", self.pick(&["-", "abs"]), self.atom()),
            8 => format!("({})", self.comparison()),
            9 => self.pick(&["raise(a)", "raise(p)", "meddle(1)"]).to_owned(),
            _ => self.atom(),
        }
    }

    fn comparison(&mut self) -> String {
        let left = if self.0.percent(80) { self.pick(&VARIABLES).to_owned() } else { self.term() };
        format!("{left} {} {}", self.pick(&["=", "/=", "<", "<=", ">", ">="]), self.atom())
    }

    fn condition(&mut self) -> String {
        let (index, row) = (self.pick(&VARIABLES), self.pick(&["v", "s", "t"]));
        match self.0.below(8) {
            0 | 1 => format!("{index} >= {} and {index} <= length({row})", self.pick(&["1", "1", "0"])),
            2 | 3 => format!(
                "{} {} {}",
                self.comparison(),
                self.pick(&["and", "or", "and not"]),
                self.comparison()
            ),
            _ => self.comparison(),
        }
    }

    /// Reads what an optimiser may believe it knows, and cannot fail.
    fn probe(&mut self) -> String {
        let (one, other) = (self.pick(&VARIABLES), self.pick(&VARIABLES));
        format!("write(g; p; r[1]; s[1]; length(v); length(t); {one} < {other}; {one} <= {other}; {one} = 1)")
    }

    fn block(&mut self, depth: usize) -> String {
        let mut statements = Vec::new();
        for _ in 0..self.0.between(1, 3) {
            statements.extend(self.0.percent(50).then(|| self.probe()));
            statements.push(self.statement(depth));
        }
        statements.join(
            ";
",
        )
    }

    fn loop_body(&mut self, depth: usize) -> String {
        format!("do\nturns := turns + 1; if turns > 9 then return end;\n{}", self.block(depth))
    }

    fn statement(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.0.below(if depth == 0 { 10 } else { 22 }) {
            0..=2 => format!("{} := {}", self.pick(&VARIABLES), self.term()),
            3 => format!(
                "write({} {} {}; \" \")",
                self.term(),
                self.pick(&["+", "-", "*", "/", "<"]),
                self.term()
            ),
            4 | 5 => format!("write({}[{}]; \" \")", self.pick(&["v", "r", "s", "t"]), self.term()),
            6 => format!("{}[{}] := {}", self.pick(&["v", "r", "s"]), self.term(), self.atom()),
            7 | 8 => self
                .pick(&["shrink()", "push(v; a)", "resize(v; 1)", "c := pop(v)", "c := meddle(1)"])
                .to_owned(),
            9 => format!("if {} then return end", self.condition()),
            10..=13 => format!("if {} then\n{}\nend", self.condition(), self.block(inner)),
            14..=16 => format!(
                "if {} then\n{}\nelse\n{}\nend",
                self.condition(),
                self.block(inner),
                self.block(inner)
            ),
            17 | 18 => format!("while {} {}\nend", self.condition(), self.loop_body(inner)),
            19 => {
                let (subject, one, other) = (self.term(), self.block(inner), self.block(inner));
                format!(
                    "case {subject} when 0, 2, 4 then\n{one}\nwhen 1, 3, {} then\n{other}\nend",
                    self.pick(&VALUES[7..])
                )
            }
            _ => {
                let (index, row) = (format!("i{depth}"), self.pick(&["v", "s", "t"]));
                let bounds = match self.0.percent(50) {
                    true => format!("1 .. length({row})"),
                    false => format!("{} .. {}", self.atom(), self.atom()),
                };
                let used = if self.0.percent(50) {
                    format!("write({row}[{index}])")
                } else {
                    format!("b := {index} + 1")
                };
                format!("for {index} in {bounds} {}; {used}\nend", self.loop_body(inner))
            }
        }
    }
}
