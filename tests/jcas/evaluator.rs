//! What a JCas program means, by direct evaluation. It shares nothing with the compiler or the machine.

use crate::common::Random;
use crate::language::{Expression, MAX_INT, Place, Statement, Type};

#[derive(Clone)]
enum Value {
    Unset,
    Integer(i64),
    Real(f64),
    Boolean(bool),
    Array(Vec<Value>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    TooLow,
    TooHigh,
    Overflow,
    RealOverflow,
    ZeroDivisor,
    BadInput,
}

#[derive(PartialEq)]
pub enum Stop {
    /// A run-time error that the program must report.
    Fault(Fault),
    /// Something that the language leaves open, or too many steps.
    Open,
}

type Outcome<T> = Result<T, Stop>;

/// The sign, the 15 digits and the exponent of a real, with halves rounded away from zero.
fn decimal(real: f64) -> (&'static str, u64, i32) {
    let exact = format!("{:.60e}", real.abs());
    let (digits, exponent) = exact.split_once('e').unwrap();
    let rounded = (digits.replace('.', "")[..16].parse::<u64>().unwrap() + 5) / 10;
    let carried = rounded == 10_u64.pow(15);
    let sign = if real.is_sign_negative() { "-" } else { "" };
    (
        sign,
        if carried { rounded / 10 } else { rounded },
        exponent.parse::<i32>().unwrap() + i32::from(carried),
    )
}

fn printed(real: f64) -> String {
    let (sign, digits, exponent) = decimal(real);
    let digits = format!("{digits:015}");
    format!("{sign}{}.{}E{exponent:+03}", &digits[..1], &digits[1..])
}

fn real_result(real: f64) -> Outcome<Value> {
    if !real.is_finite() {
        return Err(Stop::Fault(Fault::RealOverflow));
    }
    let rounded: f64 = printed(real).parse().unwrap();
    if rounded.is_finite() { Ok(Value::Real(rounded)) } else { Err(Stop::Open) }
}

fn within(number: i64, low: i64, high: i64) -> Outcome<i64> {
    let fault = if number < low { Fault::TooLow } else { Fault::TooHigh };
    if (low..=high).contains(&number) { Ok(number) } else { Err(Stop::Fault(fault)) }
}

impl Value {
    fn unset(of: &Type) -> Value {
        match of {
            Type::Array(low, high, element) => {
                Value::Array((*low..=*high).map(|_| Value::unset(element)).collect())
            }
            _ => Value::Unset,
        }
    }

    fn real(&self) -> f64 {
        if let Value::Real(real) = self { *real } else { self.integer() as f64 }
    }

    fn integer(&self) -> i64 {
        if let Value::Integer(number) = self { *number } else { unreachable!("not an integer") }
    }

    fn is_true(&self) -> bool {
        matches!(self, Value::Boolean(true))
    }

    /// The value as it goes from a place of type `from` into one of type `to`.
    fn fitted(self, from: &Type, to: &Type) -> Outcome<Value> {
        match (self, from, to) {
            (Value::Array(elements), ..) => {
                let fitted = elements.into_iter().map(|e| e.fitted(from.indexed(1), to.indexed(1)));
                let fitted: Vec<_> = fitted.collect();
                // The elements are copied in no fixed order.
                if fitted.iter().any(|element| matches!(element, Err(Stop::Open))) {
                    return Err(Stop::Open);
                }
                fitted.into_iter().collect::<Outcome<_>>().map(Value::Array)
            }
            (Value::Unset, Type::Interval(a, b), Type::Interval(c, d)) if c <= a && b <= d => {
                Ok(Value::Unset)
            }
            (Value::Unset, ..) if from != to => Err(Stop::Open),
            (Value::Integer(number), _, Type::Real) => Ok(Value::Real(number as f64)),
            (Value::Integer(number), _, Type::Interval(low, high)) => {
                within(number, *low, *high).map(Value::Integer)
            }
            (value, ..) => Ok(value),
        }
    }
}

fn operate(left: &Value, operator: &str, right: &Value) -> Outcome<Value> {
    let (x, y) = (left.real(), right.real());
    let integers =
        if let (Value::Integer(a), Value::Integer(b)) = (left, right) { Some((*a, *b)) } else { None };
    let integer =
        |number| within(number, -MAX_INT, MAX_INT).map(Value::Integer).or(Err(Stop::Fault(Fault::Overflow)));
    match (operator, integers) {
        ("div" | "mod" | "/", _) if y == 0.0 => Err(Stop::Fault(Fault::ZeroDivisor)),
        ("div", Some((a, b))) => integer(a / b),
        ("mod", Some((a, b))) => integer((a % b + b) % b),
        ("+", Some((a, b))) => integer(a + b),
        ("-", Some((a, b))) => integer(a - b),
        ("*", Some((a, b))) => integer(a * b),
        ("+", _) => real_result(x + y),
        ("-", _) => real_result(x - y),
        ("*", _) => real_result(x * y),
        ("/", _) => real_result(x / y),
        ("/=", _) => Ok(Value::Boolean(x != y)),
        _ => Ok(Value::Boolean(operator.contains(if x < y {
            '<'
        } else if x > y {
            '>'
        } else {
            '='
        }))),
    }
}

/// A program part way through its run. It makes up its input as it reads.
#[derive(Clone)]
pub struct Run<'a> {
    types: &'a [Type],
    values: Vec<Value>,
    pub input: String,
    pub output: String,
    pub steps_left: usize,
}

impl<'a> Run<'a> {
    pub fn new(types: &'a [Type]) -> Self {
        let values = types.iter().map(Value::unset).collect();
        Self { types, values, input: String::new(), output: String::new(), steps_left: 0 }
    }

    /// The variables that hold an integer, with it.
    pub fn integers(&self) -> Vec<(usize, i64)> {
        let set = self.values.iter().enumerate().filter(|(_, value)| matches!(value, Value::Integer(_)));
        set.map(|(number, value)| (number, value.integer())).collect()
    }

    fn type_of(&self, place: &Place) -> &'a Type {
        self.types[place.0].indexed(place.1.len())
    }

    fn cell(&mut self, place: &Place) -> Outcome<&mut Value> {
        let mut offsets = Vec::new();
        for (depth, index) in place.1.iter().enumerate() {
            let Type::Array(low, high, _) = *self.types[place.0].indexed(depth) else { unreachable!() };
            offsets.push((within(self.evaluate(index)?.integer(), low, high)? - low) as usize);
        }
        Ok(offsets.into_iter().fold(&mut self.values[place.0], |value, offset| match value {
            Value::Array(elements) => &mut elements[offset],
            _ => unreachable!("not an array"),
        }))
    }

    fn evaluate(&mut self, expression: &Expression) -> Outcome<Value> {
        match expression {
            Expression::Integer(number) => Ok(Value::Integer(*number)),
            Expression::Real(literal) => Ok(Value::Real(literal.parse().unwrap())),
            Expression::Boolean(truth) => Ok(Value::Boolean(*truth)),
            Expression::Place(place) => match self.cell(place)? {
                Value::Unset => Err(Stop::Open),
                value => Ok(value.clone()),
            },
            Expression::Unary(operator, operand) => match self.evaluate(operand)? {
                value if *operator == "+" => Ok(value),
                Value::Integer(number) => Ok(Value::Integer(-number)),
                Value::Real(real) => real_result(-real),
                value => Ok(Value::Boolean(!value.is_true())),
            },
            Expression::Binary(left, operator @ ("and" | "or"), right) => match self.evaluate(left)? {
                settled if settled.is_true() == (*operator == "or") => Ok(settled),
                _ => self.evaluate(right),
            },
            Expression::Binary(left, operator, right) => match (self.evaluate(left), self.evaluate(right)) {
                (_, Err(Stop::Open)) => Err(Stop::Open),
                (left, right) => operate(&left?, operator, &right?),
            },
        }
    }

    fn assign(&mut self, place: &Place, value: Value, from: &Type) -> Outcome<()> {
        self.cell(place)?;
        *self.cell(place)? = value.fitted(from, self.type_of(place))?;
        Ok(())
    }

    fn read(&mut self, of: &Type, random: &mut Random) -> Outcome<Value> {
        let word = match *of {
            _ if random.percent(1) => "1x".to_owned(),
            Type::Interval(low, high) => {
                let (near_low, near_high) = (low.max((high - 12).min(-6)), high.min((low + 12).max(12)));
                let any = random.between(low, high);
                let usual = if near_low <= near_high { random.between(near_low, near_high) } else { any };
                let unusual = *random.pick(&[low, high, any, any, low - 1, high + 1]);
                (if random.percent(75) { usual } else { unusual }).to_string()
            }
            _ => format!("{}.{}E{}", random.between(-99, 99), random.below(1000), random.between(-2, 2)),
        };
        self.input += &format!("{word}\n");
        match of {
            Type::Real => real_result(word.parse().map_err(|_| Stop::Fault(Fault::BadInput))?),
            _ => word.parse().map(Value::Integer).map_err(|_| Stop::Fault(Fault::BadInput)),
        }
    }

    pub fn execute_all(&mut self, statements: &[Statement], random: &mut Random) -> Outcome<()> {
        self.steps_left = self.steps_left.checked_sub(1 + statements.len()).ok_or(Stop::Open)?;
        statements.iter().try_for_each(|statement| self.execute(statement, random))
    }

    fn execute(&mut self, statement: &Statement, random: &mut Random) -> Outcome<()> {
        match statement {
            Statement::Assign(place, expression) => {
                let from =
                    self.type_of(if let Expression::Place(source) = expression { source } else { place });
                self.cell(place)?;
                let value = self.evaluate(expression)?;
                self.assign(place, value, from)?;
            }
            Statement::Read(place) => {
                let value = self.read(self.type_of(place), random);
                self.cell(place)?;
                self.assign(place, value?, self.type_of(place))?;
            }
            Statement::Write(expression) => {
                let text = match self.evaluate(expression)? {
                    Value::Real(real) => printed(real),
                    value => value.integer().to_string(),
                };
                self.output += &(text + "\n");
            }
            Statement::If(condition, yes, no) => {
                let branch = if self.evaluate(condition)?.is_true() { yes } else { no };
                self.execute_all(branch, random)?;
            }
            Statement::While(condition, body) => {
                while self.evaluate(condition)?.is_true() {
                    self.execute_all(body, random)?;
                }
            }
            Statement::For { variable, first, step, last, body } => {
                let place = Place(*variable, Vec::new());
                let (mut next, last) = (self.evaluate(first)?.integer(), self.evaluate(last)?.integer());
                while (last - next) * step >= 0 {
                    self.assign(&place, Value::Integer(next), self.type_of(&place))?;
                    self.execute_all(body, random)?;
                    next = self.values[*variable].integer() + step;
                }
            }
        }
        Ok(())
    }
}
