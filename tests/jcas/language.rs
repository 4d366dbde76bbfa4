//! JCas programs as trees, and their text.

use std::fmt::{self, Display, Formatter};

pub const MAX_INT: i64 = 2_147_483_647;

#[derive(Clone, PartialEq)]
pub enum Type {
    Interval(i64, i64),
    Real,
    Boolean,
    Array(i64, i64, Box<Type>),
}

pub const INTEGER: Type = Type::Interval(-MAX_INT, MAX_INT);

impl Type {
    /// The type after so many indices.
    pub fn indexed(&self, count: usize) -> &Type {
        match self {
            Type::Array(_, _, element) if count > 0 => element.indexed(count - 1),
            _ => self,
        }
    }

    pub fn dimensions(&self) -> usize {
        if let Type::Array(_, _, element) = self { 1 + element.dimensions() } else { 0 }
    }

    pub fn accepts(&self, given: &Type) -> bool {
        match (self, given) {
            (Type::Array(low, high, to), Type::Array(same_low, same_high, from)) => {
                (low, high) == (same_low, same_high) && to.accepts(from)
            }
            (Type::Interval(..) | Type::Real, Type::Interval(..)) => true,
            _ => self == given,
        }
    }
}

/// The variable `v<number>` with its indices.
#[derive(Clone)]
pub struct Place(pub usize, pub Vec<Expression>);

#[derive(Clone)]
pub enum Expression {
    Integer(i64),
    Real(String),
    Boolean(bool),
    Place(Place),
    Unary(&'static str, Box<Expression>),
    Binary(Box<Expression>, &'static str, Box<Expression>),
}

pub fn binary(left: Expression, operator: &'static str, right: Expression) -> Expression {
    Expression::Binary(Box::new(left), operator, Box::new(right))
}

pub enum Statement {
    Assign(Place, Expression),
    Read(Place),
    /// Writes the number and a line end.
    Write(Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    While(Expression, Vec<Statement>),
    For {
        variable: usize,
        first: Expression,
        step: i64,
        last: Expression,
        body: Vec<Statement>,
    },
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Type::Interval(low, high) => write!(out, "{low} .. {high}"),
            Type::Real => write!(out, "real"),
            Type::Boolean => write!(out, "boolean"),
            Type::Array(low, high, element) => write!(out, "array [{low} .. {high}] of {element}"),
        }
    }
}

impl Display for Place {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "v{}", self.0)?;
        self.1.iter().try_for_each(|index| write!(out, "[{index}]"))
    }
}

impl Display for Expression {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Expression::Integer(number) if *number < 0 => write!(out, "({number})"),
            Expression::Integer(number) => write!(out, "{number}"),
            Expression::Real(literal) => write!(out, "{literal}"),
            Expression::Boolean(truth) => write!(out, "{truth}"),
            Expression::Place(place) => write!(out, "{place}"),
            Expression::Unary(operator, operand) => write!(out, "({operator} {operand})"),
            Expression::Binary(left, operator, right) => write!(out, "({left} {operator} {right})"),
        }
    }
}

fn listed(statements: &[Statement]) -> String {
    if statements.is_empty() { "null;\n".into() } else { statements.iter().map(|s| s.to_string()).collect() }
}

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Statement::Assign(place, value) => writeln!(out, "{place} := {value};"),
            Statement::Read(place) => writeln!(out, "read({place});"),
            Statement::Write(value) => writeln!(out, "write({value}); new_line;"),
            Statement::If(condition, yes, no) if no.is_empty() => {
                writeln!(out, "if {condition} then\n{}end;", listed(yes))
            }
            Statement::If(condition, yes, no) => {
                writeln!(out, "if {condition} then\n{}else\n{}end;", listed(yes), listed(no))
            }
            Statement::While(condition, body) => writeln!(out, "while {condition} do\n{}end;", listed(body)),
            Statement::For { variable, first, step, last, body } => {
                let way = if *step > 0 { "to" } else { "downto" };
                writeln!(out, "for v{variable} := {first} {way} {last} do\n{}end;", listed(body))
            }
        }
    }
}

pub fn program_text(types: &[Type], statements: &[Statement]) -> String {
    let declarations: String = types.iter().enumerate().map(|(i, t)| format!("v{i} : {t};\n")).collect();
    format!("program\n{declarations}begin\n{}end.\n", listed(statements))
}
