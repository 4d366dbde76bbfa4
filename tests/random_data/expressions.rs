//! Expressions of each type. Few can stop the program, so that most runs reach their end.

use crate::generator::{Generator, Piece, Place, piece};
use crate::model::{COLOURS, Machine, Record, Run, Shape, Type, Value};
use crate::model::{element, shifted, wrapped, wrapped_signed};
use num_bigint::BigInt;
use std::cmp::Ordering;

type Expression = Piece<Value>;

fn constant(text: impl Into<String>, value: Value) -> Expression {
    piece(text, move |_| Ok(value.clone()))
}

/// Each `?` in the pattern is an operand, and they are evaluated in order.
fn operation(
    pattern: &str,
    operands: Vec<Expression>,
    result: impl Fn(&mut Machine, &[Value]) -> Run<Value> + 'static,
) -> Expression {
    let text = operands.iter().fold(pattern.to_owned(), |text, operand| text.replacen('?', &operand.text, 1));
    piece(text, move |m| {
        let values: Run<Vec<Value>> = operands.iter().map(|operand| (operand.run)(m)).collect();
        result(m, &values?)
    })
}

fn call(name: &str, count: usize) -> String {
    format!("{name}({})", vec!["?"; count].join("; "))
}

fn choice(condition: Expression, yes: Expression, no: Expression) -> Expression {
    let text = format!("({} : {}, {})", condition.text, yes.text, no.text);
    piece(text, move |m| if (condition.run)(m)?.element() != 0 { (yes.run)(m) } else { (no.run)(m) })
}

fn read(place: Place) -> Expression {
    piece(place.to_string(), move |m| place.get(m).cloned())
}

pub fn length(place: Place) -> Expression {
    piece(format!("length({place})"), move |m| match place.get(m)? {
        Value::Map(pairs) => element(pairs.len()),
        vector => element(vector.cells().len()),
    })
}

fn record_count() -> Expression {
    piece("length(node)", |m| element(m.records.len()))
}

impl Generator {
    fn literal(&mut self, of: Type) -> Expression {
        match of {
            Type::Element => {
                let value = self.random.between(-3, 9);
                constant(format!("({value})"), Value::Element(value))
            }
            Type::Text => {
                let text = *self.random.pick(&["", "a", "b", "ab", "ba", "aab", "1", "red"]);
                constant(format!("\"{text}\""), Value::Text(text.to_owned()))
            }
            Type::Big => {
                let value = crate::numbers::awkward_big(&mut self.random);
                constant(format!("big(\"{value}\")"), Value::Big(value))
            }
            Type::Colour => {
                let index = self.random.below(COLOURS.len());
                constant(COLOURS[index], Value::Colour(index))
            }
            Type::Node if self.random.percent(25) => constant("none", Value::Node(0)),
            Type::Node => self.construction(0),
        }
    }

    /// One that has its type wherever it stands, which `none` and a text literal do not.
    pub fn typed(&mut self, of: Type, depth: usize) -> Expression {
        let value = self.expression(of, depth);
        if !value.text.contains("none") && !value.text.contains('"') || of != Type::Node && of != Type::Text {
            return value;
        }
        let local = self.in_scope(|this| this.declare(Shape::One(of), false));
        Piece { text: format!("({} v{local} = {}; v{local})", of.name(), value.text), ..value }
    }

    pub fn expression(&mut self, of: Type, depth: usize) -> Expression {
        let kind = self.random.below(if depth == 0 { 3 } else { 14 });
        let depth = depth.saturating_sub(1);
        match kind {
            0 => self.literal(of),
            1 | 2 => read(self.place(false, |shape| shape == Shape::One(of)).0),
            3 => choice(self.condition(depth), self.typed(of, depth), self.typed(of, depth)),
            4 => self.vector_cell(of, depth),
            5 => self.map_value(of, depth),
            6 => self.invocation(of, depth),
            7 | 8 => self.selection(of, depth),
            _ => match of {
                Type::Element => self.element(depth),
                Type::Text => self.text(depth),
                Type::Big => self.big(depth),
                Type::Colour => self.literal(of),
                Type::Node if self.random.percent(70) => self.construction(depth),
                Type::Node => {
                    let pattern = "node[length(node) - abs(?) % length(node)]";
                    let earlier = operation(pattern, vec![self.literal(Type::Element)], |m, v| {
                        Ok(Value::Node(
                            m.records.len() - v[0].element().unsigned_abs() as usize % m.records.len(),
                        ))
                    });
                    choice(record_count(), earlier, self.construction(0))
                }
            },
        }
    }

    pub fn condition(&mut self, depth: usize) -> Expression {
        type Holds = fn(Ordering) -> bool;
        const RELATIONS: [(&str, Holds); 6] = [
            ("=", Ordering::is_eq),
            ("/=", Ordering::is_ne),
            ("<", Ordering::is_lt),
            ("<=", Ordering::is_le),
            (">", Ordering::is_gt),
            (">=", Ordering::is_ge),
        ];
        let of = self.any_type();
        let (sign, holds) = *self.random.pick(&RELATIONS[..if of == Type::Node { 2 } else { 6 }]);
        let operands = vec![self.typed(of, depth), self.expression(of, depth)];
        operation(&format!("(? {sign} ?)"), operands, move |_, v| {
            element(holds(v[0].partial_cmp(&v[1]).unwrap()))
        })
    }

    fn vector_cell(&mut self, of: Type, depth: usize) -> Expression {
        let (vector, _) = self.place(false, |shape| shape == Shape::Vector(of));
        let (text, at_end) = (format!("{vector}[1]"), self.random.percent(50));
        let cell = piece(if at_end { format!("last({vector})") } else { text }, move |m| {
            let cells = vector.get(m)?.cells();
            Ok(cells[if at_end { cells.len() - 1 } else { 0 }].clone())
        });
        choice(length(vector), cell, self.typed(of, depth))
    }

    fn map_value(&mut self, of: Type, depth: usize) -> Expression {
        let (map, shape) = self.place(false, |shape| matches!(shape, Shape::Map(_, value) if value == of));
        let Shape::Map(key, _) = shape else { unreachable!() };
        operation(&format!("{map}[?]"), vec![self.expression(key, depth)], move |m, v| {
            let pair = map.get(m)?.pairs().iter().find(|pair| pair.0 == v[0]);
            Ok(pair.map_or(of.initial(), |pair| pair.1.clone()))
        })
    }

    fn invocation(&mut self, of: Type, depth: usize) -> Expression {
        let fitting: Vec<_> =
            (0..self.procedures.len()).filter(|&p| self.procedures[p].result == of).collect();
        if fitting.is_empty() {
            return self.literal(of);
        }
        let number = *self.random.pick(&fitting);
        let procedure = self.procedures[number].clone();
        let arguments: Vec<_> =
            procedure.parameters.iter().map(|&(_, of)| self.expression(of, depth)).collect();
        operation(&call(&format!("p{number}"), arguments.len()), arguments, move |m, v| {
            for (&(parameter, _), value) in procedure.parameters.iter().zip(v) {
                m.variables[parameter] = value.clone();
            }
            (procedure.body)(m)
        })
    }

    /// A `case` with a result, whose arms read the fields of their forms.
    fn selection(&mut self, of: Type, depth: usize) -> Expression {
        let subject = self.expression(Type::Node, depth);
        let fallback = self.typed(of, 0);
        self.by_form(subject, fallback, |this| this.typed(of, depth))
    }

    /// Holds a node in a local, and chooses by its form.
    pub fn by_form<T: 'static>(
        &mut self,
        subject: Expression,
        for_none: Piece<T>,
        mut arm: impl FnMut(&mut Self) -> Piece<T>,
    ) -> Piece<T> {
        self.in_scope(|this| {
            let node = this.declare(Shape::One(Type::Node), false);
            let mut arms = Vec::new();
            let mut text = format!("(node v{node} = {}; if not v{node} then {}", subject.text, for_none.text);
            text += &format!(" else case v{node}");
            for (form, fields) in this.forms.clone().into_iter().enumerate() {
                let made = this.in_scope(|this| {
                    this.known_fields
                        .extend(fields.iter().map(|&f| Place { variable: node, field: Some(f) }));
                    arm(this)
                });
                let is_else = form + 1 == this.forms.len() && this.random.percent(30);
                let opening = if is_else { "else".to_owned() } else { format!("when form{form} then") };
                text += &format!("\n    {opening} {}", made.text);
                arms.push(made.run);
            }
            piece(text + " end end)", move |m| {
                let value = (subject.run)(m)?;
                m.variables[node] = value.clone();
                if value.element() == 0 { (for_none.run)(m) } else { arms[m.record(&value)?.form](m) }
            })
        })
    }

    pub fn construction(&mut self, depth: usize) -> Expression {
        let form = self.random.below(self.forms.len());
        let fields: Vec<_> = self.forms[form].iter().map(|&field| (field, self.fields[field])).collect();
        let mut arguments = Vec::new();
        for &(_, shape) in &fields {
            match shape {
                Shape::One(Type::Node) if depth == 0 => {
                    arguments.push(read(self.place(false, |s| s == shape).0))
                }
                Shape::One(of) if self.random.percent(90) => arguments.push(self.expression(of, depth)),
                // A later argument could change the vector, and the manual does not say when it is copied.
                Shape::Vector(_) => {
                    arguments.push(read(self.place(false, |other| other == shape).0));
                    break;
                }
                _ => break,
            }
        }
        operation(&call(&format!("form{form}"), arguments.len()), arguments, move |m, v| {
            let values = fields.iter().enumerate();
            let fields =
                values.map(|(i, (field, shape))| (*field, v.get(i).cloned().unwrap_or(shape.initial())));
            m.records.push(Record { form, fields: fields.collect() });
            Ok(Value::Node(m.records.len()))
        })
    }

    fn operands(&mut self, types: &[Type], depth: usize) -> Vec<Expression> {
        types.iter().map(|&of| self.typed(of, depth)).collect()
    }

    fn element(&mut self, depth: usize) -> Expression {
        use Type::{Big, Colour, Element, Node, Text};
        type Meaning = fn(&[Value]) -> Run<Value>;
        const OPERATIONS: [(&str, &[Type], Meaning); 8] = [
            ("(? + ?)", &[Element, Element], |v| element(v[0].element() + v[1].element())),
            ("(? * ? % 97)", &[Element, Element], |v| {
                element(element(v[0].element() * v[1].element())?.element() % 97)
            }),
            ("bit_xor(?; ?)", &[Element, Element], |v| element(v[0].element() ^ v[1].element())),
            ("length(?)", &[Text], |v| element(v[0].text().len())),
            ("find(?; ?)", &[Text, Text], |v| element(v[0].text().find(v[1].text()).map_or(0, |at| at + 1))),
            ("small(? % 1000)", &[Big], |v| element(v[0].big() % 1000)),
            ("ordinal(?)", &[Colour], |v| element(v[0].element())),
            ("(not ?)", &[Node], |v| element(v[0].element() == 0)),
        ];
        match self.random.below(8) {
            0 => self.condition(depth),
            1 => length(self.place(false, |shape| !matches!(shape, Shape::One(_))).0),
            2 => {
                let (map, Shape::Map(key, _)) = self.place(false, |shape| matches!(shape, Shape::Map(..)))
                else {
                    unreachable!()
                };
                operation(&format!("has({map}; ?)"), vec![self.expression(key, depth)], move |m, v| {
                    element(map.get(m)?.pairs().iter().any(|pair| pair.0 == v[0]))
                })
            }
            _ => {
                let (pattern, types, meaning) = *self.random.pick(&OPERATIONS);
                operation(pattern, self.operands(types, depth), move |_, v| meaning(v))
            }
        }
    }

    fn text(&mut self, depth: usize) -> Expression {
        if self.random.percent(25) {
            let operands = self.operands(&[Type::Big], depth);
            return operation("hexadecimal(?)", operands, |_, v| {
                Ok(Value::Text(format!("{:x}", v[0].big())))
            });
        }
        let plain = [Type::Element, Type::Text, Type::Text, Type::Big, Type::Colour];
        let types: Vec<Type> = (0..self.random.below(4)).map(|_| *self.random.pick(&plain)).collect();
        let local = self.in_scope(|this| this.declare(Shape::One(Type::Text), false));
        let joined = call("join", types.len());
        let pattern = format!("(elt v{local} = {joined}; part(v{local}; 1; min(9; length(v{local}))))");
        operation(&pattern, self.operands(&types, depth), |m, v| {
            let text: Run<String> = v.iter().map(|value| m.show(value, &mut Vec::new())).collect();
            Ok(Value::Text(text?.chars().take(9).collect()))
        })
    }

    fn big(&mut self, depth: usize) -> Expression {
        type Meaning = fn(BigInt, BigInt) -> BigInt;
        const OPERATIONS: [(&str, Meaning); 8] = [
            ("(? + ?)", |a, b| a + b),
            ("(? - ?)", |a, b| a - b),
            ("wrap_signed(? * ?; 200)", |a, b| wrapped_signed(a * b, 200)),
            ("(? / (abs(?) + 1))", |a, b| a / (b.clone().max(-b) + 1)),
            ("(? % bit_or(?; 1))", |a, b| a % (b | BigInt::from(1))),
            ("bit_and(?; ?)", |a, b| a & b),
            ("shift(bit_xor(?; ?); -7)", |a, b| shifted(a ^ b, -7)),
            ("wrap(max(?; ?); 64)", |a, b| wrapped(a.max(b), 64)),
        ];
        let (pattern, meaning) = *self.random.pick(&OPERATIONS);
        let types =
            self.random.pick(&[[Type::Big; 2], [Type::Big, Type::Element], [Type::Element, Type::Big]]);
        operation(pattern, self.operands(types, depth), move |_, v| {
            Ok(Value::Big(meaning(v[0].big(), v[1].big())))
        })
    }
}
