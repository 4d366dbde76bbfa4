//! Runs three-address code, so that tests can judge what it does and not only how it looks.

use std::collections::HashMap;

const LARGEST: i64 = 2_147_483_647;
const DEEPEST_CALL: usize = 200_000;

type Step<T> = Result<T, &'static str>;

/// An integer is an array of one cell. A name that was never set holds 0.
#[derive(Default)]
struct Frame<'a> {
    variables: HashMap<&'a str, Vec<i64>>,
    arguments: Vec<Vec<i64>>,
    static_link: usize,
    return_line: usize,
    result: Option<&'a str>,
}

#[derive(Default)]
struct Machine<'a> {
    labels: HashMap<&'a str, usize>,
    frames: Vec<Frame<'a>>,
    parameters: Vec<Vec<i64>>,
    input: Vec<&'a str>,
    output: String,
    next: usize,
}

/// What the code writes, with the line of its run-time error if it has one.
pub fn run(code: &str, input: &str) -> String {
    let mut machine = Machine { input: input.split_whitespace().rev().collect(), ..Machine::default() };
    let mut lines = Vec::new();
    for line in code.lines().filter(|line| !line.starts_with('%')) {
        let mut words: Vec<&str> = line.split_whitespace().collect();
        if words.get(1) == Some(&":") {
            assert!(machine.labels.insert(words[0], lines.len()).is_none(), "label defined twice: {line}");
            words.drain(..2);
        }
        lines.push(words);
    }
    machine.frames.push(Frame { return_line: lines.len(), ..Frame::default() });
    while let Some(words) = lines.get(machine.next) {
        machine.next += 1;
        if let Err(cause) = machine.step(words) {
            return format!("{}Erreur a l'execution : {cause}\n", machine.output);
        }
    }
    machine.output
}

/// `t[i]` gives `t` and `i`.
fn indexed(word: &str) -> Option<(&str, &str)> {
    word.strip_suffix(']')?.split_once('[')
}

impl<'a> Machine<'a> {
    fn step(&mut self, words: &[&'a str]) -> Step<()> {
        match *words {
            [] => {}
            [target, ":=", "appel", name, count, "à", line] => self.call(Some(target), name, count, line)?,
            [target, ":=", ref expression @ ..] => {
                let value = self.evaluate(expression)?;
                self.store(target, value);
            }
            ["appel", name, count, "à", line] => self.call(None, name, count, line)?,
            ["aller", "à", line] => self.next = self.labels[line],
            ["si", left, relation, right, "aller", "à", line] => {
                if self.evaluate(&[left, relation, right])? == [1] {
                    self.next = self.labels[line];
                }
            }
            ["verifier", "0", "<=", index, "<", size] => {
                if !(0..self.integer(size)).contains(&self.integer(index)) {
                    return Err("index out of bounds");
                }
            }
            ["var", declared] => {
                let (name, size) = indexed(declared).unwrap_or((declared, "1"));
                self.store(name, vec![0; size.parse().unwrap()]);
            }
            ["recevoir", declared] => {
                let value = self.frames.last_mut().unwrap().arguments.remove(0);
                self.store(indexed(declared).map_or(declared, |(name, _)| name), value);
            }
            ["param", operand] => {
                let value = self.load(operand);
                self.parameters.push(value);
            }
            ["retourne", ref result @ ..] => {
                let value = result.first().map(|operand| self.load(operand));
                let frame = self.frames.pop().unwrap();
                self.next = frame.return_line;
                if let Some(target) = frame.result {
                    self.store(target, value.unwrap());
                }
            }
            ["ecrire", operand] => {
                let value = self.integer(operand);
                self.output += &format!("{value}\n");
            }
            ["erreur"] => return Err("retourne is missing"),
            _ => panic!("not an instruction: {words:?}"),
        }
        Ok(())
    }

    fn call(&mut self, result: Option<&'a str>, name: &'a str, count: &str, line: &str) -> Step<()> {
        if self.frames.len() == DEEPEST_CALL {
            return Err("the stack is full");
        }
        let (static_link, _) = self.resolve(name.trim_end_matches(','));
        let arguments = self.parameters.split_off(self.parameters.len() - count.parse::<usize>().unwrap());
        self.frames.push(Frame {
            arguments,
            static_link,
            return_line: self.next,
            result,
            ..Frame::default()
        });
        self.next = self.labels[line];
        Ok(())
    }

    fn evaluate(&mut self, expression: &[&'a str]) -> Step<Vec<i64>> {
        let value = match *expression {
            ["lire"] => {
                let number = self.input.pop().and_then(|word| word.parse::<i64>().ok());
                number.filter(|number| number.abs() <= LARGEST).ok_or("lire found no integer")?
            }
            [operand] => return Ok(self.load(operand)),
            ["moinsU", operand] => -self.integer(operand),
            ["non", operand] => (self.integer(operand) == 0).into(),
            [left, operator, right] => {
                let (a, b) = (self.integer(left), self.integer(right));
                match operator {
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    "et" => (a != 0 && b != 0).into(),
                    "ou" => (a != 0 || b != 0).into(),
                    "=" => (a == b).into(),
                    "<>" => (a != b).into(),
                    "<" => (a < b).into(),
                    "<=" => (a <= b).into(),
                    ">" => (a > b).into(),
                    ">=" => (a >= b).into(),
                    _ => panic!("not an operator: {operator}"),
                }
            }
            _ => panic!("not an expression: {expression:?}"),
        };
        if value.abs() > LARGEST { Err("overflow") } else { Ok(vec![value]) }
    }

    /// `x^2` gives the frame two static links away, and `x`.
    fn resolve(&self, reference: &'a str) -> (usize, &'a str) {
        let (name, links) = reference.split_once('^').unwrap_or((reference, "0"));
        let follow = |frame: usize, _| self.frames[frame].static_link;
        ((0..links.parse().unwrap()).fold(self.frames.len() - 1, follow), name)
    }

    fn cells(&mut self, reference: &'a str) -> &mut Vec<i64> {
        let (frame, name) = self.resolve(reference);
        self.frames[frame].variables.entry(name).or_insert_with(|| vec![0])
    }

    fn load(&mut self, operand: &'a str) -> Vec<i64> {
        if let Some((array, index)) = indexed(operand) {
            let index = self.integer(index) as usize;
            return vec![self.cells(array)[index]];
        }
        operand.parse().map_or_else(|_| self.cells(operand).clone(), |number| vec![number])
    }

    fn integer(&mut self, operand: &'a str) -> i64 {
        self.load(operand)[0]
    }

    fn store(&mut self, target: &'a str, value: Vec<i64>) {
        if let Some((array, index)) = indexed(target) {
            let index = self.integer(index) as usize;
            self.cells(array)[index] = value[0];
        } else {
            *self.cells(target) = value;
        }
    }
}
