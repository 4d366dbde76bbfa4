//! What docs/data.md says of values, as plain Rust.

use num_bigint::BigInt;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Element,
    Text,
    Big,
    Colour,
    Node,
}

pub const TYPES: [Type; 5] = [Type::Element, Type::Text, Type::Big, Type::Colour, Type::Node];
pub const COLOURS: [&str; 3] = ["red", "green", "blue"];

impl Type {
    pub fn name(self) -> &'static str {
        ["elt", "text", "big", "colour", "node"][self as usize]
    }

    /// The type as it follows `rep` or `vector`.
    pub fn after_cell_word(self) -> &'static str {
        if self == Self::Element { "" } else { self.name() }
    }

    pub fn initial(self) -> Value {
        match self {
            Self::Element => Value::Element(0),
            Self::Text => Value::Text(String::new()),
            Self::Big => Value::Big(BigInt::ZERO),
            Self::Colour => Value::Colour(0),
            Self::Node => Value::Node(0),
        }
    }
}

#[derive(Clone, PartialEq, PartialOrd)]
pub enum Value {
    Element(i64),
    Text(String),
    Big(BigInt),
    Colour(usize),
    /// Its number; 0 is `none`.
    Node(usize),
    Vector(Vec<Value>),
    /// Key, value, and the time of insertion.
    Map(Vec<(Value, Value, usize)>),
}

impl Value {
    pub fn element(&self) -> i64 {
        match self {
            Self::Element(value) => *value,
            Self::Node(number) => *number as i64,
            Self::Colour(index) => *index as i64 + 1,
            _ => unreachable!(),
        }
    }

    pub fn text(&self) -> &str {
        let Self::Text(text) = self else { unreachable!() };
        text
    }

    pub fn big(&self) -> BigInt {
        if let Self::Big(value) = self { value.clone() } else { self.element().into() }
    }

    pub fn cells(&mut self) -> &mut Vec<Value> {
        let Self::Vector(cells) = self else { unreachable!() };
        cells
    }

    pub fn pairs(&mut self) -> &mut Vec<(Value, Value, usize)> {
        let Self::Map(pairs) = self else { unreachable!() };
        pairs
    }
}

/// What a variable, a parameter or a field holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    One(Type),
    Vector(Type),
    Map(Type, Type),
}

impl Shape {
    pub fn initial(self) -> Value {
        match self {
            Self::One(of) => of.initial(),
            Self::Vector(_) => Value::Vector(Vec::new()),
            Self::Map(..) => Value::Map(Vec::new()),
        }
    }

    pub fn as_field(self) -> String {
        match self {
            Self::One(of) => of.name().to_owned(),
            Self::Vector(of) => format!("vector {}", of.after_cell_word()),
            Self::Map(key, value) => format!("map {} -> {}", key.name(), value.name()),
        }
    }

    pub fn as_variable(self) -> String {
        if let Self::One(of) = self { format!("rep {}", of.after_cell_word()) } else { self.as_field() }
    }
}

#[derive(Clone)]
pub struct Record {
    pub form: usize,
    /// Each with its number in the whole type.
    pub fields: Vec<(usize, Value)>,
}

/// Why the running of a piece of program ends early.
#[derive(PartialEq)]
pub enum Leave {
    Break,
    Continue,
    /// A run-time error.
    Stop,
    /// The program does too much to be worth comparing.
    TooLong,
}

pub type Run<T> = Result<T, Leave>;

const LONGEST: usize = 50_000;

#[derive(Default)]
pub struct Machine {
    /// Globals and locals alike, since no procedure is recursive.
    pub variables: Vec<Value>,
    pub records: Vec<Record>,
    pub output: String,
    pub time: usize,
}

impl Machine {
    pub fn tick(&mut self) -> Run<usize> {
        self.time += 1;
        if self.time.max(self.output.len()) > LONGEST { Err(Leave::TooLong) } else { Ok(self.time) }
    }

    pub fn record(&mut self, node: &Value) -> Run<&mut Record> {
        self.records.get_mut((node.element() as usize).wrapping_sub(1)).ok_or(Leave::Stop)
    }

    pub fn field(&mut self, node: &Value, field: usize) -> Run<&mut Value> {
        let mut fields = self.record(node)?.fields.iter_mut();
        fields.find(|(number, _)| *number == field).map(|(_, value)| value).ok_or(Leave::Stop)
    }

    /// As `write` gives it. `open` has the records that the value is inside.
    pub fn show(&mut self, value: &Value, open: &mut Vec<usize>) -> Run<String> {
        self.tick()?;
        Ok(match value {
            Value::Element(value) => value.to_string(),
            Value::Big(value) => value.to_string(),
            Value::Text(text) if open.is_empty() => text.clone(),
            Value::Text(text) => format!("\"{text}\""),
            Value::Colour(index) => COLOURS[*index].to_owned(),
            Value::Node(0) => "none".to_owned(),
            Value::Node(number) if open.contains(number) => "...".to_owned(),
            Value::Node(number) => {
                let Record { form, fields } = self.record(value)?.clone();
                open.push(*number);
                let fields: Run<Vec<_>> = fields.iter().map(|(_, field)| self.show(field, open)).collect();
                open.pop();
                format!("form{form}({})", fields?.join("; "))
            }
            Value::Vector(cells) => {
                let cells: Run<Vec<_>> = cells.iter().map(|cell| self.show(cell, open)).collect();
                format!("({})", cells?.join(", "))
            }
            Value::Map(pairs) => {
                let show_pair = |(key, value, _): &(Value, Value, usize)| {
                    Ok(format!("{} -> {}", self.show(key, open)?, self.show(value, open)?))
                };
                format!("({})", pairs.iter().map(show_pair).collect::<Run<Vec<_>>>()?.join(", "))
            }
        })
    }
}

pub fn element(value: impl TryInto<i32>) -> Run<Value> {
    let value = value.try_into().ok().filter(|&value| value != i32::MIN);
    value.map(|value| Value::Element(value.into())).ok_or(Leave::Stop)
}

pub fn shifted(value: BigInt, count: i64) -> BigInt {
    if count > 0 { value << count } else { value >> -count }
}

pub fn wrapped(value: BigInt, bits: i64) -> BigInt {
    value & ((BigInt::from(1) << bits) - 1)
}

pub fn wrapped_signed(value: BigInt, bits: i64) -> BigInt {
    let half: BigInt = (BigInt::from(1) << bits) / 2;
    wrapped(value + &half, bits) - half
}
