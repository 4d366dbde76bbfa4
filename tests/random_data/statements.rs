//! Statements, and the loops.

use crate::expressions::length;
use crate::generator::{Generator, Piece, Place, Variable, piece};
use crate::model::{Leave, Machine, Run, Shape, Type, Value};

type Statement = Piece<()>;

fn write(m: &mut Machine, value: &Value) -> Run<()> {
    let text = m.show(value, &mut Vec::new())?;
    m.output += &(text + " ");
    Ok(())
}

/// Writes all that a variable holds.
pub fn dump(Variable { number, shape, .. }: Variable) -> Statement {
    let text = match shape {
        Shape::One(_) => format!("write(v{number}; \" \")"),
        Shape::Vector(_) => format!("for x in v{number} do write(x; \" \") end"),
        Shape::Map(..) => format!("for x in v{number} do write(x; \" \"; v{number}[x]; \" \") end"),
    };
    piece(text, move |m| match m.variables[number].clone() {
        Value::Vector(cells) => cells.iter().try_for_each(|cell| write(m, cell)),
        Value::Map(pairs) => pairs.iter().try_for_each(|(key, value, _)| write(m, key).and(write(m, value))),
        value => write(m, &value),
    })
}

/// Runs a loop's body once, and gives whether the loop goes on.
fn turn(m: &mut Machine, body: &Statement, variable: usize, value: Value) -> Run<bool> {
    m.tick()?;
    m.variables[variable] = value;
    match (body.run)(m) {
        Ok(()) | Err(Leave::Continue) => Ok(true),
        Err(Leave::Break) => Ok(false),
        Err(other) => Err(other),
    }
}

impl Generator {
    pub fn sequence(&mut self, depth: usize) -> Statement {
        let statements: Vec<Statement> = self.in_scope(|this| {
            let count = this.random.between(1, 4);
            (0..count)
                .map(|_| if this.random.percent(20) { this.local() } else { this.statement(depth) })
                .collect()
        });
        let texts: Vec<_> = statements.iter().map(|statement| statement.text.clone()).collect();
        piece(texts.join(";\n    "), move |m| statements.iter().try_for_each(|statement| (statement.run)(m)))
    }

    fn local(&mut self) -> Statement {
        let shape = self.any_shape();
        let Shape::One(of) = shape else {
            let number = self.declare(shape, true);
            return piece(format!("{} v{number}", shape.as_variable()), move |m| {
                m.variables[number] = shape.initial();
                Ok(())
            });
        };
        let (value, is_assignable) = (self.typed(of, 2), self.random.percent(50));
        let number = self.declare(shape, is_assignable);
        let (declarer, sign) = if is_assignable { ("rep", ":=") } else { ("elt", "=") };
        piece(format!("{declarer} v{number} {sign} {}", value.text), move |m| {
            m.variables[number] = (value.run)(m)?;
            Ok(())
        })
    }

    pub fn statement(&mut self, depth: usize) -> Statement {
        match self.random.below(if depth == 0 { 12 } else { 19 }) {
            0..=2 => self.assignment(),
            3..=7 => self.change_of_collection(),
            8 if self.in_loop => {
                let (condition, is_break) = (self.condition(1), self.random.percent(40));
                let text =
                    format!("if {} then {} end", condition.text, if is_break { "break" } else { "continue" });
                piece(text, move |m| match (condition.run)(m)?.element() {
                    0 => Ok(()),
                    _ => Err(if is_break { Leave::Break } else { Leave::Continue }),
                })
            }
            9 if self.may_rewrite => self.rewriting(),
            8..=11 => {
                let of = self.any_type();
                let value = self.typed(of, 2);
                piece(format!("write({}; \" \")", value.text), move |m| {
                    (value.run)(m).and_then(|v| write(m, &v))
                })
            }
            12..=14 => {
                let subject = self.expression(Type::Node, 1);
                self.by_form(subject, piece("", |_| Ok(())), |this| {
                    this.may_rewrite = false;
                    this.sequence(depth - 1)
                })
            }
            15 => self.counting_loop(depth - 1),
            _ => self.walk(depth - 1),
        }
    }

    fn assignment(&mut self) -> Statement {
        let (place, Shape::One(of)) = self.place(true, |shape| matches!(shape, Shape::One(_))) else {
            unreachable!()
        };
        let value = self.expression(of, 3);
        piece(format!("{place} := {}", value.text), move |m| {
            let value = (value.run)(m)?;
            *place.get(m)? = value;
            Ok(())
        })
    }

    fn change_of_collection(&mut self) -> Statement {
        match (self.place(true, |shape| !matches!(shape, Shape::One(_))), self.random.percent(25)) {
            ((map, Shape::Map(key, _)), true) => {
                let key = self.expression(key, 1);
                piece(format!("remove({map}; {})", key.text), move |m| {
                    let key = (key.run)(m)?;
                    map.get(m)?.pairs().retain(|pair| pair.0 != key);
                    Ok(())
                })
            }
            ((map, Shape::Map(key, value)), false) => {
                let (key, value) = (self.expression(key, 1), self.expression(value, 2));
                piece(format!("{map}[{}] := {}", key.text, value.text), move |m| {
                    let (key, value, time) = ((key.run)(m)?, (value.run)(m)?, m.tick()?);
                    let pairs = map.get(m)?.pairs();
                    match pairs.iter_mut().find(|pair| pair.0 == key) {
                        Some(pair) => pair.1 = value,
                        None => pairs.push((key, value, time)),
                    }
                    Ok(())
                })
            }
            ((vector, _), true) if self.may_rewrite => {
                piece(format!("if {} then drop({vector}) end", length(vector).text), move |m| {
                    vector.get(m)?.cells().pop();
                    Ok(())
                })
            }
            ((vector, shape), _) => {
                let Shape::Vector(of) = shape else { unreachable!() };
                let value = self.expression(of, 2);
                piece(format!("push({vector}; {})", value.text), move |m| {
                    let value = (value.run)(m)?;
                    vector.get(m)?.cells().push(value);
                    Ok(())
                })
            }
        }
    }

    /// These are what may stop the program.
    fn rewriting(&mut self) -> Statement {
        let (target, _) = self.place(false, |shape| shape == Shape::One(Type::Node));
        match self.random.below(12) {
            0 => piece("resize(node; max(0; length(node) - 2))", |m| {
                m.records.truncate(m.records.len().saturating_sub(2));
                Ok(())
            }),
            1 => {
                let plain =
                    self.forms.concat().into_iter().filter(|&f| matches!(self.fields[f], Shape::One(_)));
                let Some(field) = plain.max() else { return self.assignment() };
                let place = Place { field: Some(field), ..target };
                piece(format!("write({place}; \" \")"), move |m| {
                    place.get(m).cloned().and_then(|v| write(m, &v))
                })
            }
            _ => {
                let source = self.construction(1);
                piece(format!("if {target} then replace({target}; {}) end", source.text), move |m| {
                    let target = target.get(m)?.clone();
                    if target.element() != 0 {
                        let source = (source.run)(m)?;
                        *m.record(&target)? = m.record(&source)?.clone();
                    }
                    Ok(())
                })
            }
        }
    }

    fn loop_body(&mut self, of: Type, depth: usize, may_rewrite: bool) -> (usize, Statement) {
        self.in_scope(|this| {
            this.in_loop = true;
            this.may_rewrite &= may_rewrite;
            (this.declare(Shape::One(of), false), this.sequence(depth))
        })
    }

    fn counting_loop(&mut self, depth: usize) -> Statement {
        let count = self.random.between(0, 6);
        let (i, body) = self.loop_body(Type::Element, depth, true);
        let text = match self.random.percent(50) {
            true => format!("for v{i} in 1 .. {count} do {} end", body.text),
            false => format!("(rep v{i}; while v{i} < {count} do v{i} := v{i} + 1; {} end)", body.text),
        };
        piece(text, move |m| {
            for value in 1..=count {
                if !turn(m, &body, i, Value::Element(value))? {
                    break;
                }
            }
            Ok(())
        })
    }

    fn walk(&mut self, depth: usize) -> Statement {
        let (walked, shape) = self.place(false, |shape| !matches!(shape, Shape::One(of) if of != Type::Text));
        let of = if let Shape::Vector(of) | Shape::Map(of, _) = shape { of } else { Type::Element };
        let (x, body) = self.loop_body(of, depth, false);
        piece(format!("for v{x} in {walked} do {} end", body.text), move |m| {
            let mut at_start = walked.get(m)?.clone();
            let count = match &mut at_start {
                Value::Text(text) => text.len(),
                Value::Map(pairs) => pairs.len(),
                vector => vector.cells().len(),
            };
            for i in 0..count {
                let value = match &at_start {
                    Value::Text(text) => Value::Element(text.as_bytes()[i].into()),
                    Value::Map(pairs) if walked.get(m)?.pairs().iter().all(|pair| pair.2 != pairs[i].2) => {
                        continue;
                    }
                    Value::Map(pairs) => pairs[i].0.clone(),
                    _ => walked.get(m)?.cells()[i].clone(),
                };
                if !turn(m, &body, x, value)? {
                    break;
                }
            }
            Ok(())
        })
    }
}
