//! Writes a random program's declarations. Every program is well typed, ends, and has one meaning.
//!
//! It ends because a procedure calls only earlier ones, or itself with a smaller count, and it ends soon
//! because each call is paid for out of a budget. Vectors are never empty and never end a statement shorter
//! than they began it, so an index that was checked stays good.

use super::common::Random;

/// The most statements that a procedure may run, roughly.
const BUDGET: usize = 4000;
/// The depth that recursive procedures are called with.
pub const RECURSION: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Element,
    Rep,
    Elements,
    Reps,
    Vector,
}

impl Kind {
    fn spelling(self) -> &'static str {
        match self {
            Kind::Element => "elt",
            Kind::Rep => "rep",
            Kind::Elements => "row elt",
            Kind::Reps => "row rep",
            Kind::Vector => "vector",
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// The length of a row, where its declaration shows it.
    pub size: Option<usize>,
}

#[derive(Clone)]
pub struct Procedure {
    pub name: String,
    pub parameters: Vec<Kind>,
    pub result: Option<Kind>,
    /// Its first parameter then counts the calls left.
    pub is_recursive: bool,
    pub cost: usize,
}

pub struct Generator {
    pub random: Random,
    pub scope: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    /// What `return` gives here; `None` where it may not stand.
    pub returns: Option<Option<Kind>>,
    /// How many times the code being written runs, and what the procedure has spent so far.
    pub repeats: usize,
    pub cost: usize,
    /// The chance, in thousandths, that an operation is left free to fail.
    recklessness: usize,
    names: usize,
}

pub fn program(seed: u64) -> String {
    let mut random = Random::new(seed);
    let recklessness = *random.pick(&[0, 0, 0, 3, 20]);
    let (scope, procedures) = (Vec::new(), Vec::new());
    Generator { random, scope, procedures, returns: None, repeats: 1, cost: 0, recklessness, names: 0 }
        .program()
}

impl Generator {
    pub fn is_reckless(&mut self) -> bool {
        self.random.below(1000) < self.recklessness
    }

    pub fn can_afford(&self, cost: usize) -> bool {
        self.cost + self.repeats * cost <= BUDGET
    }

    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub fn declare(&mut self, kind: Kind, size: Option<usize>) -> String {
        let name = self.name(["e", "x", "t", "r", "v"][kind as usize]);
        self.scope.push(Variable { name: name.clone(), kind, size });
        name
    }

    /// A visible variable of one of these kinds, more often a recent one. The globals have every kind.
    pub fn variable(&mut self, kinds: &[Kind]) -> Variable {
        let fitting: Vec<_> = self.scope.iter().filter(|variable| kinds.contains(&variable.kind)).collect();
        fitting[self.random.below(fitting.len()).max(self.random.below(fitting.len()))].clone()
    }

    /// Forgets, afterwards, the names that `write` declares.
    pub fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let visible = self.scope.len();
        let text = write(self);
        self.scope.truncate(visible);
        text
    }

    pub fn several(&mut self, count: usize, separator: &str, write: impl Fn(&mut Self) -> String) -> String {
        (0..count).map(|_| write(self)).collect::<Vec<_>>().join(separator)
    }

    fn program(&mut self) -> String {
        let mut text = self.globals();
        text += "proc show = (row elt cells) (for i in 1 .. length(cells) do write(cells[i]; \" \") end);\n";
        for _ in 0..self.random.between(3, 8) {
            text += &self.procedure();
        }
        text += &self.entries();
        self.returns = None;
        let vectors = self.scope.iter().filter(|variable| variable.kind == Kind::Vector);
        let mut main: Vec<_> = vectors.map(|vector| format!("push({}; 1)", vector.name)).collect();
        let globals = self.show_variables(0);
        for procedure in self.procedures.clone() {
            self.cost = 0;
            let call = self.call_to(&procedure, 1);
            main.push(if procedure.result.is_some() { format!("write({call}; \"\\n\")") } else { call });
            main.extend([self.statement(2), globals.clone()]);
        }
        main.extend(["appl(rules; actions)".to_owned(), globals, "write(\"end\\n\")".to_owned()]);
        format!("{text}(\n{}\n)\n", main.join(";\n"))
    }

    fn globals(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..2 {
            let size = 2 + self.random.below(5);
            let values = self.several(size, ", ", Self::literal);
            text += &format!("elt {} = {};\n", self.declare(Kind::Element, None), self.literal());
            text += &format!("rep {}, ", self.declare(Kind::Rep, None));
            text += &format!("{} := {};\n", self.declare(Kind::Rep, None), self.literal());
            text += &format!("row ({size}) elt {} = ({values});\n", self.declare(Kind::Elements, Some(size)));
            text += &format!("row ({size}) rep {};\n", self.declare(Kind::Reps, Some(size)));
            text += &format!("vector {};\n", self.declare(Kind::Vector, None));
        }
        text
    }

    /// Writes the variables declared from `first` on, which also keeps them alive until here.
    pub fn show_variables(&self, first: usize) -> String {
        let show = |Variable { name, kind, .. }: &Variable| match kind {
            Kind::Element | Kind::Rep => format!("write({name}; \" \"); "),
            _ => format!("show({name}); "),
        };
        self.scope[first..].iter().map(show).collect::<String>() + "write(\"\\n\")"
    }

    fn procedure(&mut self) -> String {
        use Kind::*;
        let result = *self.random.pick(&[None, None, Some(Element), Some(Element), Some(Element), Some(Rep)]);
        let is_recursive = result != Some(Rep) && self.random.percent(35);
        let count = *self.random.pick(&[0, 1, 1, 2, 2, 3, 4, 7, 11]);
        let kinds = [Element, Element, Element, Rep, Rep, Elements, Reps, Vector];
        let mut parameters: Vec<_> = (0..count).map(|_| *self.random.pick(&kinds)).collect();
        if is_recursive {
            parameters.insert(0, Element);
        }
        let mut procedure = Procedure { name: self.name("f"), parameters, result, is_recursive, cost: 0 };
        self.cost = 0;
        self.repeats = if is_recursive { RECURSION + 1 } else { 1 };
        self.returns = (result != Some(Rep)).then_some(result);
        let definition = self.scoped(|g| g.definition(&procedure));
        procedure.cost = self.cost + 1;
        self.repeats = 1;
        self.procedures.push(procedure);
        definition
    }

    fn definition(&mut self, procedure: &Procedure) -> String {
        let first = self.scope.len();
        let declare = |&kind: &Kind| format!("{} {}", Kind::spelling(kind), self.declare(kind, None));
        let parameters = procedure.parameters.iter().map(declare).collect::<Vec<_>>().join("; ");
        // Small bodies are there to be inlined.
        let length = *self.random.pick(&[0, 0, 1, 2, 4, 7]);
        let body = match procedure.result {
            // Chosen before any local is declared, and without calls, the cell outlives the procedure.
            Some(Kind::Rep) => {
                let (test, one, other) = (self.condition(1), self.cell(0), self.cell(0));
                format!("{}{test} : {one}, {other}", self.statements(length, 2))
            }
            _ if procedure.is_recursive => self.statements(length, 2) + &self.recursion(procedure, first),
            Some(_) => self.statements(length, 2) + &self.element(2),
            None => self.statements(length, 2) + &self.action(2),
        };
        let result = procedure.result.map_or("", Kind::spelling);
        format!("proc {result} {} = ({parameters}) (\n{body}\n);\n", procedure.name)
    }

    /// The end of a recursive procedure: a call to itself, in tail position or not.
    fn recursion(&mut self, procedure: &Procedure, first_parameter: usize) -> String {
        let count = self.scope[first_parameter].name.clone();
        let mut arguments = vec![format!("{count} - 1")];
        arguments.extend(procedure.parameters[1..].iter().map(|&kind| self.argument(kind, 1)));
        let call = format!("{}({})", procedure.name, arguments.join("; "));
        match (procedure.result, self.random.percent(60)) {
            (None, true) => format!("if {count} > 0 then {call} end"),
            (None, false) => format!("if {count} > 0 then {call}; {} end", self.action(1)),
            (_, true) => format!("{count} = 0 : {}, {call}", self.element(1)),
            (_, false) => format!("{count} = 0 : 1, ({} + {call}) % 997", self.element(1)),
        }
    }

    /// A row of procedures with both kinds of head, and a postfix row that keeps its stack in balance.
    fn entries(&mut self) -> String {
        self.returns = None;
        self.cost = 0;
        self.repeats = 8;
        let mut text =
            format!("row (4) proc actions;\nactions[1] = (-> made) made := {};\n", self.element(2));
        text += &self.scoped(|g| {
            let (left, right) = (g.declare(Kind::Element, None), g.declare(Kind::Element, None));
            let (before, value) = (g.statements(2, 1), g.element(2));
            format!("actions[2] = ({left}, {right} -> made) (\n{before}made := {value}\n);\n")
        });
        text += &format!("actions[3] = (2, 1) #1 := (#2 * 3 - {} + #1) % 997;\n", self.element(1));
        text += "actions[4] = (top ->) write(top; \"\\n\");\n";
        self.repeats = 1;
        let operators = self.several(3, ", ", |g| g.random.between(2, 3).to_string());
        text + &format!("row elt rules = (1, 1, 1, 0, 1, {operators}, 4);\n")
    }
}
