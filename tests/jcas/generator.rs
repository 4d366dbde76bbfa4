//! Random JCas programs, each with an input and the output that the evaluator finds for it.
//!
//! A program grows one statement at a time. A statement that does not run to its end is thrown away, unless it
//! is the fault that ends the program. Numbers stay close to bounds, where an optimiser's mistakes are.

use crate::common::Random;
use crate::evaluator::{Fault, Run, Stop};
use crate::language::{Expression, INTEGER, MAX_INT, Place, Statement, Type, binary, program_text};

pub struct Case {
    pub text: String,
    pub input: String,
    pub output: String,
    pub faults: bool,
}

const FAULTS: [Fault; 6] = [
    Fault::TooLow,
    Fault::TooHigh,
    Fault::Overflow,
    Fault::RealOverflow,
    Fault::ZeroDivisor,
    Fault::BadInput,
];
const BOUNDS: [(i64, i64); 6] = [(1, 4), (1, 4), (0, 9), (-2, 2), (0, 5), (MAX_INT - 2, MAX_INT)];
const INTERVALS: [(i64, i64); 7] = [(1, 4), (0, 9), (-2, 2), (1, 10), (-100, 100), (0, MAX_INT), (3, 3)];
const LARGE: [i64; 9] = [30, 100, 1000, 46_341, 65_536, 1_000_003, 100_000_000, MAX_INT - 1, MAX_INT];
const REALS: [&str; 9] = ["0.0", "0.5", "1.0", "2.0", "4.0", "0.1", "1.0e308", "1.0E-310", "1.0e+160"];

fn variable(number: usize) -> Expression {
    Expression::Place(Place(number, Vec::new()))
}

struct Generator {
    random: Random,
    types: Vec<Type>,
    /// Variables and expressions to use again, as programs do.
    counters: Vec<usize>,
    recent: Vec<Expression>,
    places: Vec<Place>,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let types = vec![INTEGER, INTEGER, Type::Real, Type::Boolean];
        let mut new = Self {
            random: Random::new(seed),
            types,
            counters: Vec::new(),
            recent: Vec::new(),
            places: Vec::new(),
        };
        for _ in 0..*new.random.pick(&[3, 6, 12, 30]) {
            let mut of = new.scalar_type();
            for _ in 0..*new.random.pick(&[0, 0, 0, 0, 1, 1, 1, 2, 2, 3]) {
                let (low, high) = *new.random.pick(&BOUNDS[..if of.dimensions() < 2 { 6 } else { 2 }]);
                of = Type::Array(low, high, Box::new(of));
            }
            new.types.push(of);
        }
        new
    }

    fn scalar_type(&mut self) -> Type {
        let (low, high) = *self.random.pick(&INTERVALS);
        let interval = Type::Interval(low, high);
        self.random.pick(&[INTEGER, INTEGER, interval.clone(), interval, Type::Real, Type::Boolean]).clone()
    }

    fn operator(&mut self, choices: &'static str) -> &'static str {
        let choices: Vec<_> = choices.split(' ').collect();
        choices[self.random.below(choices.len())]
    }

    fn literal(&mut self) -> i64 {
        let size =
            if self.random.percent(88) { self.random.between(0, 10) } else { *self.random.pick(&LARGE) };
        if self.random.percent(25) { -size } else { size }
    }

    fn integer_variable(&mut self) -> usize {
        if !self.counters.is_empty() && self.random.percent(60) {
            return *self.random.pick(&self.counters);
        }
        self.any_integer_variable()
    }

    fn any_integer_variable(&mut self) -> usize {
        let all = (0..self.types.len()).filter(|&i| matches!(self.types[i], Type::Interval(..)));
        *self.random.pick(&all.collect::<Vec<_>>())
    }

    /// An expression that often lies between two bounds.
    fn near(&mut self, low: i64, high: i64, depth: usize) -> Expression {
        let (shift, sign) = (Expression::Integer(self.random.between(0, 2)), self.operator("+ -"));
        match self.random.below(10) {
            0..=2 => variable(self.integer_variable()),
            3 => binary(variable(self.integer_variable()), sign, shift),
            4 => self.integer(depth),
            5..=7 if high - low < MAX_INT => {
                let count = Expression::Integer((high - low + self.random.between(4, 9) / 4).min(MAX_INT));
                binary(binary(self.integer(depth), "mod", count), "+", Expression::Integer(low))
            }
            _ => Expression::Integer(self.random.between(low, high.min(low + 9))),
        }
    }

    /// A place whose type passes a test. Some variable must have such a place.
    fn place(&mut self, depth: usize, test: impl Fn(&Type) -> bool) -> Place {
        let again =
            self.places.iter().rev().take(4).find(|place| test(self.types[place.0].indexed(place.1.len())));
        if let Some(place) = again.filter(|_| self.random.percent(40)) {
            return place.clone();
        }
        let all =
            self.types.iter().enumerate().flat_map(|(i, of)| (0..=of.dimensions()).map(move |n| (i, n)));
        let suitable: Vec<_> = all.filter(|&(i, count)| test(self.types[i].indexed(count))).collect();
        let (number, count) = *self.random.pick(&suitable);
        let index = |level| match *self.types[number].indexed(level) {
            Type::Array(low, high, _) => self.near(low, high, depth.saturating_sub(1)),
            _ => unreachable!("not an array"),
        };
        let place = Place(number, (0..count).map(index).collect());
        self.places.push(place.clone());
        place
    }

    fn integer(&mut self, depth: usize) -> Expression {
        let new = match self.random.below(if depth == 0 { 4 } else { 14 }) {
            0 => return Expression::Integer(self.literal()),
            1..=3 => return variable(self.integer_variable()),
            4 if !self.recent.is_empty() => return self.random.pick(&self.recent).clone(),
            4..=6 => Expression::Place(self.place(depth, |of| matches!(of, Type::Interval(..)))),
            7 => Expression::Unary(self.operator("- - +"), Box::new(self.integer(depth - 1))),
            _ => {
                let operator = self.operator("+ + - - * * div mod");
                let by_literal = self.random.percent(40);
                let right =
                    if by_literal { Expression::Integer(self.literal()) } else { self.integer(depth - 1) };
                binary(self.integer(depth - 1), operator, right)
            }
        };
        self.recent.insert(0, new.clone());
        self.recent.truncate(4);
        new
    }

    fn real_literal(&mut self) -> Expression {
        let length = self.random.between(1, 20);
        let fraction: String =
            (0..length).map(|_| *self.random.pick(&['0', '0', '9', '9', '5', '3', '7'])).collect();
        let exponent = if self.random.percent(70) { 0 } else { self.random.between(-110, 110) };
        let any = format!("{}.{fraction}e{exponent}", self.random.below(30));
        Expression::Real(if self.random.percent(40) { self.random.pick(&REALS).to_string() } else { any })
    }

    /// An integer or a real.
    fn number(&mut self, depth: usize) -> Expression {
        match self.random.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => self.real_literal(),
            2 => Expression::Place(self.place(depth, |of| *of == Type::Real)),
            3 => self.integer(depth),
            4 => Expression::Unary("-", Box::new(self.number(depth - 1))),
            _ => binary(self.number(depth - 1), self.operator("+ - * /"), self.number(depth - 1)),
        }
    }

    fn condition(&mut self, depth: usize) -> Expression {
        let relation = self.operator("= /= < <= > >=");
        match self.random.below(if depth == 0 { 11 } else { 17 }) {
            0 if self.random.percent(30) => Expression::Boolean(self.random.percent(50)),
            0 | 1 => Expression::Place(self.place(1, |of| *of == Type::Boolean)),
            2 => binary(self.number(1), relation, self.number(1)),
            3 => binary(binary(self.integer(1), "mod", self.integer(0)), relation, Expression::Integer(0)),
            4..=7 => binary(variable(self.integer_variable()), relation, self.integer(0)),
            8..=10 => binary(self.integer(2), relation, self.integer(1)),
            11 | 12 => Expression::Unary("not", Box::new(self.condition(depth - 1))),
            _ => binary(self.condition(depth - 1), self.operator("and or"), self.condition(depth - 1)),
        }
    }

    fn assignment(&mut self) -> Statement {
        let place = self.place(2, |_| true);
        let of = self.types[place.0].indexed(place.1.len()).clone();
        let value = match of {
            Type::Interval(..) if of == INTEGER => self.integer(3),
            Type::Interval(low, high) => self.near(low, high, 2),
            Type::Real => self.number(3),
            Type::Boolean => self.condition(2),
            Type::Array(..) => Expression::Place(self.place(2, |given| of.accepts(given))),
        };
        Statement::Assign(place, value)
    }

    fn advance(&mut self, number: usize, sign: &'static str) -> Statement {
        let by = if self.random.percent(60) {
            Expression::Integer(self.random.between(1, 2))
        } else {
            self.integer(0)
        };
        Statement::Assign(Place(number, Vec::new()), binary(variable(number), sign, by))
    }

    fn block(&mut self, depth: usize) -> Vec<Statement> {
        (0..self.random.between(1, 3)).map(|_| self.statement(depth)).collect()
    }

    fn repetition(&mut self, depth: usize) -> Statement {
        let counter = self.any_integer_variable();
        let (low, high) = *self.random.pick(&BOUNDS);
        let (first, last) = (self.near(low, low + 1, 1), self.near(high - 1, high, 1));
        self.counters.push(counter);
        let mut body = self.block(depth);
        let repetition = match self.random.below(6) {
            0..=2 => Statement::For { variable: counter, first, step: 1, last, body },
            3 => Statement::For { variable: counter, first: last, step: -1, last: first, body },
            _ => {
                let (relation, sign) = *self.random.pick(&[("<", "+"), ("<=", "+"), (">", "-"), (">=", "-")]);
                body.insert(self.random.below(body.len() + 1), self.advance(counter, sign));
                let test = binary(variable(counter), relation, if sign == "+" { last } else { first });
                Statement::While(
                    if self.random.percent(70) { test } else { binary(test, "and", self.condition(1)) },
                    body,
                )
            }
        };
        self.counters.pop();
        repetition
    }

    fn statement(&mut self, depth: usize) -> Statement {
        match self.random.below(if depth == 0 { 10 } else { 22 }) {
            0..=4 => self.assignment(),
            5 => {
                let (number, sign) = (self.any_integer_variable(), self.operator("+ -"));
                self.advance(number, sign)
            }
            6 => Statement::Read(self.place(2, |of| Type::Real.accepts(of))),
            7 | 8 => Statement::Write(self.integer(3)),
            9 => Statement::Write(self.number(3)),
            10..=12 => Statement::If(self.condition(2), self.block(depth - 1), Vec::new()),
            13..=15 => Statement::If(self.condition(2), self.block(depth - 1), self.block(depth - 1)),
            _ => self.repetition(depth - 1),
        }
    }

    fn any(&mut self) -> Statement {
        let depth = self.random.below(4);
        if depth < 2 { self.statement(depth) } else { self.repetition(depth - 1) }
    }

    /// A statement on every scalar of a variable. Arrays are walked with the spare variables from `spare` on.
    fn for_all(
        &mut self,
        mut place: Place,
        spare: usize,
        make: fn(&mut Self, Place, Type) -> Statement,
    ) -> Statement {
        let of = self.types[place.0].indexed(place.1.len()).clone();
        let Type::Array(low, high, _) = of else { return make(self, place, of) };
        place.1.push(variable(spare));
        let (first, last) = (Expression::Integer(low), Expression::Integer(high));
        Statement::For {
            variable: spare,
            first,
            step: 1,
            last,
            body: vec![self.for_all(place, spare + 1, make)],
        }
    }

    fn set(&mut self, place: Place, of: Type) -> Statement {
        match of {
            Type::Boolean => Statement::Assign(place, self.condition(0)),
            Type::Interval(low, high) if !place.1.is_empty() || self.random.percent(30) => {
                let terms = place.1.iter().map(|index| binary(index.clone(), "mod", Expression::Integer(7)));
                let sum =
                    terms.fold(Expression::Integer(self.random.between(0, 9)), |a, b| binary(a, "+", b));
                let spread = binary(sum, "mod", Expression::Integer((high - low + 1).min(10).min(high + 1)));
                Statement::Assign(place, binary(spread, "+", Expression::Integer(low.max(0))))
            }
            _ if !place.1.is_empty() => Statement::Assign(place, self.number(1)),
            _ => Statement::Read(place),
        }
    }

    fn show(&mut self, place: Place, of: Type) -> Statement {
        let write = |number| vec![Statement::Write(Expression::Integer(number))];
        let value = Expression::Place(place);
        if of == Type::Boolean { Statement::If(value, write(1), write(0)) } else { Statement::Write(value) }
    }
}

/// A program being grown, and its run so far.
struct Draft<'a> {
    generator: Generator,
    statements: Vec<Statement>,
    run: Run<'a>,
}

impl Draft<'_> {
    /// Tests each integer that has changed for its new value, which a wrong interval would rule out.
    fn probe(&mut self, before: &[(usize, i64)]) {
        for (number, value) in self.run.integers().into_iter().filter(|now| !before.contains(now)) {
            let test = binary(variable(number), "=", Expression::Integer(value));
            let write = || vec![Statement::Write(Expression::Integer(value))];
            self.add(1, Ok(()), |_| Statement::If(test.clone(), write(), Vec::new()));
        }
    }

    /// Adds the first of some tries that ends as wanted, and tells whether there was one.
    fn add(
        &mut self,
        tries: usize,
        wanted: Result<(), Stop>,
        make: impl Fn(&mut Generator) -> Statement,
    ) -> bool {
        for _ in 0..tries {
            let (statement, mut run) = (make(&mut self.generator), self.run.clone());
            run.steps_left = 2000;
            if run.execute_all(std::slice::from_ref(&statement), &mut self.generator.random) == wanted {
                self.statements.push(statement);
                self.run = run;
                return true;
            }
        }
        false
    }
}

pub fn random_case(seed: u64) -> Case {
    let mut generator = Generator::new(seed);
    let count = generator.types.len();
    generator.types.extend([INTEGER, INTEGER, INTEGER]);
    let types = generator.types.clone();
    let mut draft = Draft { generator, statements: Vec::new(), run: Run::new(&types) };
    let whole = |number| Place(number, Vec::new());

    // A few variables stay unset: code that is never reached may still name them.
    for number in 0..count {
        if draft.generator.random.percent(92) {
            draft.add(10, Ok(()), |generator| generator.for_all(whole(number), count, Generator::set));
        }
    }
    let start = draft.statements.len();
    for _ in 0..draft.generator.random.between(3, 20) {
        let before = draft.run.integers();
        draft.add(30, Ok(()), Generator::any);
        draft.probe(&before);
    }
    for number in 0..count {
        draft.add(1, Ok(()), |generator| generator.for_all(whole(number), count, Generator::show));
    }
    let fault = *draft.generator.random.pick(&FAULTS);
    let faults =
        draft.generator.random.percent(80) && draft.add(500, Err(Stop::Fault(fault)), Generator::any);

    // Inside one loop, the variables compete for registers, and much can be computed ahead.
    if draft.generator.random.percent(50) {
        let body = draft.statements.split_off(start);
        let (first, last) = (Expression::Integer(1), Expression::Integer(1));
        draft.statements.push(Statement::For { variable: types.len(), first, step: 1, last, body });
    }
    let text = program_text(&[&types[..], &[INTEGER]].concat(), &draft.statements);
    Case { text, input: draft.run.input, output: draft.run.output, faults }
}
