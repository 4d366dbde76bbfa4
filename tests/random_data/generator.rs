//! Makes a program piece by piece. Each piece is its text and, as a closure, what it does in the model.

use crate::common::Random;
use crate::model::{Machine, Run, Shape, TYPES, Type, Value};
use std::rc::Rc;

pub type Action<T> = Rc<dyn Fn(&mut Machine) -> Run<T>>;

#[derive(Clone)]
pub struct Piece<T> {
    pub text: String,
    pub run: Action<T>,
}

pub fn piece<T>(text: impl Into<String>, run: impl Fn(&mut Machine) -> Run<T> + 'static) -> Piece<T> {
    Piece { text: text.into(), run: Rc::new(run) }
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub number: usize,
    pub shape: Shape,
    pub is_assignable: bool,
}

#[derive(Clone)]
pub struct Procedure {
    pub parameters: Vec<(usize, Type)>,
    pub result: Type,
    pub body: Action<Value>,
}

/// A variable, or a field of the node in a variable.
#[derive(Clone, Copy)]
pub struct Place {
    pub variable: usize,
    pub field: Option<usize>,
}

impl Place {
    pub fn get(self, machine: &mut Machine) -> Run<&mut Value> {
        match self.field {
            Some(field) => machine.field(&machine.variables[self.variable].clone(), field),
            None => Ok(&mut machine.variables[self.variable]),
        }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let field = self.field.map(|field| format!(".f{field}")).unwrap_or_default();
        write!(formatter, "v{}{field}", self.variable)
    }
}

pub struct Generator {
    pub random: Random,
    pub fields: Vec<Shape>,
    /// The fields of each form of `node`. Field 0 is common.
    pub forms: Vec<Vec<usize>>,
    pub procedures: Vec<Procedure>,
    pub initial_values: Vec<Value>,
    pub visible: Vec<Variable>,
    /// Fields that the enclosing `when`s have shown to exist.
    pub known_fields: Vec<Place>,
    pub in_loop: bool,
    /// `replace` and `resize` are kept from where the manual leaves their effect open: operands, and walks.
    pub may_rewrite: bool,
}

impl Generator {
    pub fn any_type(&mut self) -> Type {
        *self.random.pick(&TYPES)
    }

    pub fn any_shape(&mut self) -> Shape {
        match self.random.below(6) {
            0 => Shape::Vector(self.any_type()),
            1 => Shape::Map(self.any_type(), self.any_type()),
            2 => Shape::One(Type::Node),
            _ => Shape::One(self.any_type()),
        }
    }

    pub fn declare(&mut self, shape: Shape, is_assignable: bool) -> usize {
        let number = self.initial_values.len();
        self.initial_values.push(shape.initial());
        self.visible.push(Variable { number, shape, is_assignable });
        number
    }

    pub fn in_scope<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.visible.len(), self.known_fields.len(), self.in_loop, self.may_rewrite);
        let made = make(self);
        self.visible.truncate(outer.0);
        self.known_fields.truncate(outer.1);
        (self.in_loop, self.may_rewrite) = (outer.2, outer.3);
        made
    }

    /// The globals see to it that there is one of each kind.
    pub fn place(&mut self, to_assign: bool, fits: impl Fn(Shape) -> bool) -> (Place, Shape) {
        let usable = self.visible.iter().filter(|variable| variable.is_assignable || !to_assign);
        let variables = usable.map(|v| (Place { variable: v.number, field: None }, v.shape));
        let fields = self.known_fields.iter().map(|&place| (place, self.fields[place.field.unwrap()]));
        let places: Vec<_> = variables.chain(fields).filter(|(_, shape)| fits(*shape)).collect();
        // The innermost are the likeliest.
        places[self.random.below(places.len()).max(self.random.below(places.len()))]
    }

    fn record_declaration(&mut self) -> String {
        self.fields = (0..7).map(|_| self.any_shape()).collect();
        let list = |fields: &[usize], shapes: &[Shape]| {
            let fields: Vec<_> = fields.iter().map(|&f| format!("{} f{f}", shapes[f].as_field())).collect();
            if fields.is_empty() { String::new() } else { format!("({})", fields.join("; ")) }
        };
        let mut text = format!("record node = {}", list(&[0], &self.fields));
        for form in 0..self.random.between(2, 4) {
            let mut own: Vec<usize> = (1..self.fields.len()).filter(|_| self.random.percent(45)).collect();
            if self.random.percent(50) {
                own.reverse();
            }
            text += &format!("\n  | form{form} {}", list(&own, &self.fields));
            self.forms.push([&[0], &own[..]].concat());
        }
        text + ";\nrecord colour = red | green | blue;\n"
    }

    fn procedure(&mut self) -> String {
        let (result, number) = (self.any_type(), self.procedures.len());
        let (parameters, statements, value) = self.in_scope(|this| {
            let types: Vec<Type> = (0..this.random.below(4)).map(|_| this.any_type()).collect();
            let parameters: Vec<_> =
                types.iter().map(|&of| (this.declare(Shape::One(of), false), of)).collect();
            (parameters, this.sequence(1), this.expression(result, 2))
        });
        let head: Vec<_> = parameters.iter().map(|(number, of)| format!("{} v{number}", of.name())).collect();
        let (head, name) = (head.join("; "), result.name());
        let text = format!("proc {name} p{number} = ({head}) (({});\n  {});\n", statements.text, value.text);
        let body = Rc::new(move |m: &mut Machine| (statements.run)(m).and_then(|()| (value.run)(m)));
        self.procedures.push(Procedure { parameters, result, body });
        text
    }
}

pub struct Program {
    pub text: String,
    pub machine: Machine,
    /// The statements of the main expression. A line feed is written after each.
    pub statements: Vec<Action<()>>,
}

pub fn program(seed: u64) -> Program {
    let mut this = Generator {
        random: Random::new(seed),
        fields: Vec::new(),
        forms: Vec::new(),
        procedures: Vec::new(),
        initial_values: Vec::new(),
        visible: Vec::new(),
        known_fields: Vec::new(),
        in_loop: false,
        may_rewrite: false,
    };
    let mut text = this.record_declaration();
    for of in TYPES {
        for shape in [Shape::One(of), Shape::Vector(of), Shape::Map(this.any_type(), of)] {
            text += &format!("{} v{};\n", shape.as_variable(), this.declare(shape, true));
        }
    }
    for _ in 0..4 {
        text += &this.procedure();
    }
    this.may_rewrite = true;
    let mut statements: Vec<_> = (0..40).map(|_| this.statement(3)).collect();
    statements.extend(this.visible.clone().into_iter().map(crate::statements::dump));
    let lines: String = statements.iter().map(|line| format!("  {}; write(\"\\n\");\n", line.text)).collect();
    Program {
        text: format!("{text}(\n{lines})\n"),
        machine: Machine { variables: this.initial_values, ..Machine::default() },
        statements: statements.into_iter().map(|statement| statement.run).collect(),
    }
}
