//! Random programs that end, and whose output the Report fixes. Functions have no effects, so the order of
//! operands does not matter. Integers stay small, and reals are multiples of a quarter, so nothing is rounded.

use crate::common::Random;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Integer,
    Real,
    Boolean,
}
use Type::*;

const TYPES: [Type; 3] = [Integer, Real, Boolean];

#[derive(Clone, PartialEq)]
enum Kind {
    /// Read only: a controlled variable, or a parameter whose actual may be any expression.
    Value(Type),
    Variable(Type),
    /// With that many subscripts, each from -1 to 1.
    Array(Type, usize),
    Procedure(Option<Type>, Vec<Formal>),
    Label,
    /// With three elements.
    Switch,
}

#[derive(Clone, PartialEq)]
struct Formal {
    kind: Kind,
    by_value: bool,
}

#[derive(Clone)]
struct Name {
    spelling: String,
    kind: Kind,
}

struct Maker {
    random: Random,
    visible: Vec<Name>,
    names_made: usize,
    /// The procedures that may still be called from the body being made; this bounds the run time.
    calls_left: usize,
}

const HELPERS: &str = "
integer procedure small(i); value i; integer i; small := i - i % 100 * 100;
real procedure short(x); value x; real x; short := small(entier(x * 4)) / 4;
integer procedure index(i); value i; integer i; index := i - i % 2 * 2;
";

pub fn program(seed: u64) -> String {
    let mut maker = Maker { random: Random::new(seed), visible: vec![], names_made: 0, calls_left: 30 };
    format!("begin{HELPERS}{}\nend\n", maker.block(4))
}

fn word(of: Type) -> &'static str {
    match of {
        Integer => "integer",
        Real => "real",
        Boolean => "Boolean",
    }
}

fn converts(from: Type, to: Type) -> bool {
    (from == Boolean) == (to == Boolean)
}

fn specifier(kind: &Kind) -> String {
    match kind {
        Kind::Value(of) | Kind::Variable(of) => word(*of).to_owned(),
        Kind::Array(of, _) => format!("{} array", word(*of)),
        Kind::Procedure(result, _) => format!("{} procedure", result.map_or("", word)),
        Kind::Label => "label".to_owned(),
        Kind::Switch => "switch".to_owned(),
    }
}

impl Maker {
    fn fresh(&mut self) -> String {
        self.names_made += 1;
        format!("{}{}", self.random.pick(&["v", "N", "the name ", "ending"]), self.names_made)
    }

    fn declare(&mut self, kind: Kind) -> String {
        let spelling = self.fresh();
        self.visible.push(Name { spelling: spelling.clone(), kind });
        spelling
    }

    fn find(&mut self, wanted: impl Fn(&Kind) -> bool) -> Option<Name> {
        let found: Vec<_> = self.visible.iter().filter(|name| wanted(&name.kind)).collect();
        (!found.is_empty()).then(|| (*self.random.pick(&found)).clone())
    }

    fn any_type(&mut self) -> Type {
        *self.random.pick(&[Integer, Integer, Real, Real, Boolean])
    }

    fn number_type(&mut self) -> Type {
        *self.random.pick(&[Integer, Real])
    }

    fn literal(&mut self, of: Type) -> String {
        match of {
            Integer => self.random.between(0, 20).to_string(),
            Real => self.random.pick(&["0.5", ".25", "1.75", "25#-1", "#1", "3.0", "0.0"]).to_string(),
            Boolean => self.random.percent(50).to_string(),
        }
    }

    fn variable(&mut self, wanted: impl Fn(Type) -> bool, depth: usize) -> Option<(String, Type)> {
        let name =
            self.find(|kind| matches!(kind, Kind::Variable(of) | Kind::Array(of, _) if wanted(*of)))?;
        match name.kind {
            Kind::Array(of, count) => {
                let subscripts: Vec<_> = (0..count).map(|_| self.subscript(depth)).collect();
                Some((format!("{}[{}]", name.spelling, subscripts.join(", ")), of))
            }
            Kind::Variable(of) => Some((name.spelling, of)),
            _ => None,
        }
    }

    fn subscript(&mut self, depth: usize) -> String {
        match depth {
            0 => self.random.pick(&["-1", "0", "1", "0.5", "-1.5"]).to_string(),
            _ => format!("index({})", self.number(depth - 1)),
        }
    }

    fn number(&mut self, depth: usize) -> String {
        let of = self.number_type();
        self.primary(of, depth)
    }

    /// Its magnitude is below 100.
    fn primary(&mut self, of: Type, depth: usize) -> String {
        let found = match self.random.below(if depth == 0 { 4 } else { 9 }) {
            0 => None,
            1 => self.find(|kind| *kind == Kind::Value(of)).map(|name| name.spelling),
            2 | 3 => self.variable(|other| other == of, depth).map(|(text, _)| text),
            4 | 5 => self.call(Some(of), depth - 1),
            _ => {
                let bound = ["small", "short", ""][of as usize];
                Some(format!("{bound}({})", self.expression(of, depth - 1)))
            }
        };
        found.unwrap_or_else(|| self.literal(of))
    }

    fn expression(&mut self, of: Type, depth: usize) -> String {
        let (a, b) = (self.primary(of, depth), self.primary(of, depth));
        match (of, self.random.below(6)) {
            (_, 0) => format!("if {} then {a} else {b}", self.primary(Boolean, depth)),
            (Boolean, 1..=3) => {
                let (left, right) = (self.number(depth), self.number(depth));
                format!("{left} {} {right}", self.random.pick(&["<", "<=", "=", ">=", ">", "!="]))
            }
            (Boolean, _) => {
                let [first, second] =
                    [(); 2].map(|_| *self.random.pick(&["&", "|", "->", "==", "& !", "| !"]));
                format!("{a} {first} {b} {second} {}", self.primary(Boolean, depth))
            }
            (Integer, 1) => format!("{a} % (iabs({b}) + 1) - sign({})", self.number(depth)),
            (Integer, 2) => format!("-{a} ^ {} + entier({})", self.random.between(1, 3), self.number(depth)),
            (Real, 1) => format!("{} / 4 - abs({a}) ** 2", self.number(depth)),
            _ => {
                let [first, second] = [(); 2].map(|_| *self.random.pick(&["+", "-", "*"]));
                format!("{a} {first} {} {second} {b}", self.primary(Integer, depth))
            }
        }
    }

    fn label(&mut self, depth: usize) -> Option<String> {
        let name = self.find(|kind| matches!(kind, Kind::Label | Kind::Switch))?;
        let plain = match name.kind {
            Kind::Switch => format!("{}[2 + index({})]", name.spelling, self.number(1)),
            _ => name.spelling,
        };
        if depth == 0 || self.random.percent(70) {
            return Some(plain);
        }
        Some(format!("if {} then {plain} else {}", self.primary(Boolean, 1), self.label(depth - 1)?))
    }

    fn actual(&mut self, formal: &Formal, depth: usize) -> Option<String> {
        match formal.kind {
            Kind::Variable(of) if !formal.by_value => Some(self.variable(|t| converts(t, of), depth)?.0),
            Kind::Value(Boolean) | Kind::Variable(Boolean) => Some(self.primary(Boolean, depth)),
            Kind::Value(_) | Kind::Variable(_) => Some(self.number(depth)),
            Kind::Array(of, count) if formal.by_value => {
                let fits = |kind: &Kind| matches!(*kind, Kind::Array(t, n) if n == count && converts(t, of));
                Some(self.find(fits)?.spelling)
            }
            Kind::Label => self.label(1),
            _ => Some(self.find(|kind| *kind == formal.kind)?.spelling),
        }
    }

    fn call(&mut self, result: Option<Type>, depth: usize) -> Option<String> {
        self.calls_left = self.calls_left.checked_sub(1)?;
        let callee = self.find(|kind| matches!(kind, Kind::Procedure(of, _) if *of == result))?;
        let Kind::Procedure(_, formals) = &callee.kind else { return None };
        if formals.is_empty() {
            return Some(callee.spelling);
        }
        let delimiter = if self.random.percent(20) { ") and: (" } else { ", " };
        let actuals: Option<Vec<_>> = formals.iter().map(|formal| self.actual(formal, depth)).collect();
        Some(format!("{}({})", callee.spelling, actuals?.join(delimiter)))
    }

    fn formal(&mut self, is_function: bool) -> Formal {
        let of = self.any_type();
        let like_one_visible = self.find(|kind| match kind {
            Kind::Array(..) | Kind::Procedure(Some(_), _) => true,
            Kind::Procedure(None, _) | Kind::Label | Kind::Switch => !is_function,
            _ => false,
        });
        let kind = match (self.random.below(5), like_one_visible) {
            (0 | 1, Some(name)) => name.kind,
            (2 | 3, _) if !is_function => Kind::Variable(of),
            _ => Kind::Value(of),
        };
        let by_value = !matches!(kind, Kind::Procedure(..) | Kind::Switch) && self.random.percent(40);
        Formal { kind, by_value }
    }

    fn procedure(&mut self, depth: usize) -> String {
        let result = self.random.percent(50).then(|| self.any_type());
        let formals: Vec<_> = (0..self.random.below(5)).map(|_| self.formal(result.is_some())).collect();
        let (spelling, outer) = (self.fresh(), self.visible.len());
        let (mut names, mut values, mut specifications) = (vec![], vec![], String::new());
        for formal in &formals {
            let name = self.declare(formal.kind.clone());
            specifications += &format!("{} {name}; ", specifier(&formal.kind));
            values.extend(formal.by_value.then(|| name.clone()));
            names.push(name);
        }
        let list = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
        let values = if values.is_empty() { String::new() } else { format!("value {}; ", values.join(", ")) };
        let outer_calls = std::mem::replace(&mut self.calls_left, 3);
        let body = match result {
            Some(of) => format!("{spelling} := {}", self.primary(of, 2)),
            None => self.block(depth),
        };
        self.calls_left = outer_calls;
        self.visible.truncate(outer);
        let kind = Kind::Procedure(result, formals);
        let heading = format!("{} {spelling}{list}; {values}{specifications}", specifier(&kind));
        self.visible.push(Name { spelling, kind });
        format!("{heading}\n{body};\n")
    }

    /// Declares a variable or an array, and gives the statements that fill it.
    fn data(&mut self, of: Type, declarations: &mut String) -> String {
        let count = self.random.below(3);
        let name = self.declare(if count == 0 { Kind::Variable(of) } else { Kind::Array(of, count) });
        let (own, bounds) = (self.random.percent(15), ["", "[-1:1]", "[-1:1, -1:+1]"][count]);
        let array = if count == 0 { "" } else { " array" };
        *declarations += &format!("{}{}{array} {name}{bounds}; ", if own { "own " } else { "" }, word(of));
        let mut cells = vec![String::new()];
        for _ in 0..count {
            cells = cells.iter().flat_map(|before| [-1, 0, 1].map(|i| format!("{before},{i}"))).collect();
        }
        let fill = |cell: &String| match cell.strip_prefix(',') {
            Some(subscripts) => format!("{name}[{subscripts}] := {}; ", self.literal(of)),
            None => format!("{name} := {}; ", self.literal(of)),
        };
        if own { String::new() } else { cells.iter().map(fill).collect() }
    }

    fn block(&mut self, depth: usize) -> String {
        let outer = self.visible.len();
        let (mut declarations, mut statements) = (String::new(), String::new());
        for of in TYPES {
            statements += &self.data(of, &mut declarations);
        }
        let exit = self.declare(Kind::Label);
        if self.random.percent(40) {
            // MARST cannot translate a call in a switch list.
            let labels = [(); 3].map(|_| self.find(|kind| *kind == Kind::Label).unwrap().spelling);
            declarations += &format!("switch {} := {}; ", self.declare(Kind::Switch), labels.join(", "));
        }
        for _ in 0..depth {
            declarations += &self.procedure(depth / 2);
        }
        for _ in 0..2 + 3 * depth {
            statements += &format!("\n{};", self.statement(depth));
        }
        let shown = TYPES.map(|of| self.output(of)).join("; ");
        self.visible.truncate(outer);
        format!("begin {declarations}\n{statements}\n{exit}: {shown} end of block")
    }

    fn output(&mut self, of: Type) -> String {
        let value = self.primary(of, 1);
        match of {
            Integer => format!("outinteger(1, {value})"),
            // Adding 1 hides the sign of a zero.
            Real => format!("outreal(1, {value} + 1)"),
            Boolean => format!("outchar(1, \"TF\", if {value} then 1 else 2)"),
        }
    }

    fn for_statement(&mut self, depth: usize) -> String {
        let (of, control) = (self.number_type(), self.fresh());
        let element = |_| match self.random.below(4) {
            0 => self.number(1),
            1 => format!("{control} + 1 while {control} < 3 & {control} > -3"),
            _ => {
                let step = *self.random.pick(&["1", "-1", "2", "(-2)", "1.5", "1 - 2.25"]);
                format!("{} step {step} until {} * 2.5", self.subscript(1), self.subscript(1))
            }
        };
        let mut elements: Vec<_> = (0..3).map(element).collect();
        elements.truncate(1 + self.random.below(3));
        self.visible.push(Name { spelling: control.clone(), kind: Kind::Value(of) });
        let body = self.statement(depth);
        self.visible.pop();
        let elements = elements.join(", ");
        format!("begin {} {control}; {control} := 0; for {control} := {elements} do {body} end", word(of))
    }

    fn assignment(&mut self) -> Option<String> {
        let (mut targets, of) = self.variable(|_| true, 1)?;
        while self.random.percent(25) {
            targets += &format!(" := {}", self.variable(|other| other == of, 1)?.0);
        }
        let value = if of == Boolean { self.primary(Boolean, 2) } else { self.number(2) };
        Some(format!("{targets} := {value}"))
    }

    fn statement(&mut self, depth: usize) -> String {
        let of = self.any_type();
        let made = match self.random.below(if depth == 0 { 14 } else { 20 }) {
            0..=3 => self.assignment(),
            4..=8 => self.call(None, 1),
            9 => self.label(1).map(|label| format!("if {} = 1 then go to {label}", self.subscript(2))),
            10..=13 => None,
            14 | 15 => Some(self.for_statement(depth - 1)),
            16 => Some(self.block(depth / 2)),
            _ => {
                let (yes, no) = (self.statement(depth - 1), self.statement(depth - 1));
                Some(format!("if {} then begin {yes} end else {no}", self.expression(Boolean, 1)))
            }
        };
        made.unwrap_or_else(|| self.output(of))
    }
}
