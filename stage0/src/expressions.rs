//! Reads and checks the expressions of a FACE 0 program.

use super::reader::{Kind, Meaning, Reader};
use super::source::Place;
use super::standard;
use super::tree::{Argument, Cell, EQUAL, Expression, GREATER, LESS, NIL, Row, StandardCall};
use super::words::Word;
use anyhow::Result;

const RELATIONS: [(&str, u8); 6] = [
    ("<", LESS),
    ("=", EQUAL),
    (">", GREATER),
    ("<=", LESS | EQUAL),
    (">=", GREATER | EQUAL),
    ("/=", LESS | GREATER),
];
/// These two bound the host stack that reading or running one body takes.
const MAX_DEPTH: usize = 10_000;
const MAX_OPERATORS: usize = 10_000;

/// A piece of program, by what it gives.
pub enum Phrase<'a> {
    Action(Expression<'a>),
    Element(Expression<'a>),
    Rep(Cell<'a>),
    Row { row: Row<'a>, of_reps: bool },
    Procedures(Expression<'a>),
}

impl<'a> Phrase<'a> {
    fn has_result(&self) -> bool {
        !matches!(self, Phrase::Action(_))
    }

    fn new(expression: Expression<'a>, has_result: bool) -> Self {
        if has_result { Phrase::Element(expression) } else { Phrase::Action(expression) }
    }

    /// The phrase as an element, or as an instruction without result.
    pub fn with_result(self, wanted: bool, place: Place) -> Result<Expression<'a>> {
        match (self, wanted) {
            (Phrase::Action(expression), false) | (Phrase::Element(expression), true) => Ok(expression),
            (Phrase::Rep(Cell::Global(address)), true) => Ok(Expression::Global(address)),
            (Phrase::Rep(cell), true) => Ok(Expression::Read(cell)),
            (_, true) => Err(place.error("expected an element")),
            (_, false) => Err(place.error("this has a result, where none is wanted")),
        }
    }

    fn into_argument(self, kind: Kind, place: Place) -> Result<Argument<'a>> {
        Ok(match (self, kind) {
            (phrase, Kind::Element) => Argument::Element(phrase.with_result(true, place)?),
            (Phrase::Rep(cell), Kind::Rep) => Argument::Rep(cell),
            (Phrase::Row { row, .. }, Kind::RowOfElements) => Argument::Row(row),
            (Phrase::Row { row, of_reps: true }, Kind::RowOfReps) => Argument::Row(row),
            (Phrase::Procedures(index), Kind::RowOfProcedures) => Argument::Element(index),
            (_, Kind::Rep) => return Err(place.error("expected a rep")),
            (_, Kind::RowOfElements) => return Err(place.error("expected a row")),
            (_, Kind::RowOfReps) => return Err(place.error("expected a row of reps")),
            (_, Kind::RowOfProcedures) => return Err(place.error("expected a row of procedures")),
        })
    }
}

impl<'a> Reader<'a> {
    /// `secondary := expression`, or an expression.
    pub fn instruction(&mut self) -> Result<Phrase<'a>> {
        let place = self.words.place();
        let left = self.expression()?;
        if !self.words.accept(":=") {
            return Ok(left);
        }
        let Phrase::Rep(cell) = left else { return Err(place.error("this cannot be assigned")) };
        let value = self.element(Self::expression)?;
        Ok(Phrase::Action(Expression::Assign(cell, self.arena.alloc(value))))
    }

    fn element(&mut self, read: fn(&mut Self) -> Result<Phrase<'a>>) -> Result<Expression<'a>> {
        let place = self.words.place();
        read(self)?.with_result(true, place)
    }

    fn expression(&mut self) -> Result<Phrase<'a>> {
        if self.depth == MAX_DEPTH {
            return self.words.refuse(format!("this expression is nested more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let phrase = self.conditional();
        self.depth -= 1;
        phrase
    }

    /// `simple`, or `simple : simple, expression`.
    fn conditional(&mut self) -> Result<Phrase<'a>> {
        let place = self.words.place();
        let first = self.simple()?;
        if !self.words.accept(":") {
            return Ok(first);
        }
        let condition = first.with_result(true, place)?;
        let place = self.words.place();
        let yes = self.simple()?;
        let has_result = yes.has_result();
        let yes = yes.with_result(has_result, place)?;
        self.words.expect(",")?;
        let place = self.words.place();
        let no = self.expression()?.with_result(has_result, place)?;
        Ok(Phrase::new(Expression::Conditional(self.arena.alloc([condition, yes, no])), has_result))
    }

    fn simple(&mut self) -> Result<Phrase<'a>> {
        let place = self.words.place();
        let mut left = self.sum()?;
        while let Some((_, outcomes)) = RELATIONS.iter().find(|(sign, _)| self.words.accept(sign)) {
            self.count_operator()?;
            let operands = [left.with_result(true, place)?, self.element(Self::sum)?];
            left = Phrase::Element(Expression::Compare(self.arena.alloc(operands), *outcomes));
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Phrase<'a>> {
        let place = self.words.place();
        let mut left = self.primary()?;
        while self.words.at("+") || self.words.at("-") {
            self.count_operator()?;
            let operator = if self.words.at("+") { Expression::Add } else { Expression::Subtract };
            let sign = self.arena.alloc(self.words.place());
            self.words.advance();
            let operands = [left.with_result(true, place)?, self.element(Self::primary)?];
            left = Phrase::Element(operator(self.arena.alloc(operands), sign));
        }
        Ok(left)
    }

    fn count_operator(&mut self) -> Result<()> {
        self.operators += 1;
        if self.operators > MAX_OPERATORS {
            return self.words.refuse(format!("this body has more than {MAX_OPERATORS} operators"));
        }
        Ok(())
    }

    fn primary(&mut self) -> Result<Phrase<'a>> {
        match self.words.peek() {
            Word::Symbol("(") => self.closed(),
            Word::Symbol("-") => self.words.refuse("FACE 0 has no unary -"),
            Word::Symbol("+") => {
                while self.words.accept("+") {}
                self.element(Self::primary).map(Phrase::Element)
            }
            Word::Text(_) => {
                self.words.refuse("in FACE 0 a text is only an argument of a standard procedure")
            }
            Word::Name(_) => self.secondary(),
            _ => self.literal(),
        }
    }

    fn constant(&mut self, value: i32) -> Result<Expression<'a>> {
        let cells = self.allocate(1)?;
        self.program.literals.push((cells, vec![value]));
        Ok(Expression::Global(cells.first))
    }

    fn literal(&mut self) -> Result<Phrase<'a>> {
        let value = match self.words.peek().clone() {
            Word::Integer(value) => value,
            Word::Symbol("nil") => NIL,
            Word::Quoted(bytes) if bytes.len() <= 4 => bytes.iter().fold(0, |e, &b| e << 8 | i32::from(b)),
            Word::Quoted(_) => return self.words.refuse("an element holds at most 4 bytes"),
            Word::Text(bytes) => {
                let cells = self.allocate(bytes.len())?;
                self.program.literals.push((cells, bytes.into_iter().map(i32::from).collect()));
                self.words.advance();
                return Ok(Phrase::Row { row: Row::Global(cells), of_reps: false });
            }
            _ => return Err(self.words.expected("an expression")),
        };
        self.words.advance();
        Ok(Phrase::Element(self.constant(value)?))
    }

    /// `(declarations; instructions)`
    pub fn closed(&mut self) -> Result<Phrase<'a>> {
        self.words.expect("(")?;
        let (block, mut steps) = (self.locals.len(), Vec::new());
        while self.words.at("rep") || self.words.at("row") {
            self.local_declaration(block, &mut steps)?;
        }
        let mut has_result = false;
        while !self.words.accept(")") {
            self.refuse_elt()?;
            if self.words.at("rep") || self.words.at("row") {
                return self.words.refuse("in FACE 0 declarations come before the instructions");
            }
            let place = self.words.place();
            let phrase = self.instruction()?;
            if !self.words.accept(";") && !self.words.at(")") {
                return Err(self.words.expected("`;` or `)`"));
            }
            has_result = phrase.has_result() && self.words.at(")");
            steps.push(phrase.with_result(has_result, place)?);
        }
        self.locals.truncate(block);
        let mut whole = steps.pop().map_or_else(|| self.constant(0), Ok)?;
        if !steps.is_empty() {
            whole = Expression::Sequence(self.arena.alloc_slice_fill_iter(steps), self.arena.alloc(whole));
        }
        Ok(Phrase::new(whole, has_result))
    }

    /// `rep pa = secondary, …;` or `row rep pr = secondary, …;`
    fn local_declaration(&mut self, block: usize, steps: &mut Vec<Expression<'a>>) -> Result<()> {
        let kind = if self.words.accept("row") { Kind::RowOfReps } else { Kind::Rep };
        let size = self.row_size()?;
        self.refuse_elt()?;
        self.words.expect("rep")?;
        loop {
            let name = self.words.name()?;
            if !self.words.accept("=") {
                return self
                    .words
                    .refuse("in FACE 0 a local declaration only names existing cells, with `=`");
            }
            let place = self.words.place();
            let mut cells = self.secondary()?.into_argument(kind, place)?;
            if let Some(size) = size {
                let size = Argument::Element(self.constant(size as i32)?);
                let arguments = self.arena.alloc([cells, size]);
                let check = StandardCall { procedure: standard::Standard::CheckSize, arguments, place };
                cells = Argument::Row(Row::Standard(self.arena.alloc(check)));
            }
            steps.push(Expression::Bind(self.slots, self.arena.alloc(cells)));
            self.declare_local(name, kind, block)?;
            if !self.words.accept(",") {
                return if self.words.at(")") { Ok(()) } else { self.words.expect(";") };
            }
        }
    }

    fn meaning(&self, name: &str) -> Option<Meaning<'a>> {
        let local = self.locals.iter().rev().find(|local| local.0 == name);
        local.map(|local| local.1).or_else(|| self.globals.get(name).copied())
    }

    fn named(&mut self, name: &str, place: Place) -> Result<Phrase<'a>> {
        Ok(match self.meaning(name) {
            Some(Meaning::Label(number)) => Phrase::Element(self.constant(number)?),
            Some(Meaning::Element { slot }) => Phrase::Element(Expression::Slot(slot)),
            Some(Meaning::Rep(cell)) => Phrase::Rep(cell),
            Some(Meaning::Row { row, of_reps }) => Phrase::Row { row, of_reps },
            Some(Meaning::Procedures { index, .. }) => Phrase::Procedures(self.constant(index as i32)?),
            Some(Meaning::Procedure { .. }) => return Err(place.error(format!("`{name}` must be called"))),
            None => return Err(place.error(format!("`{name}` is not declared"))),
        })
    }

    /// A name or a literal, which one of `followers` must follow: else `rule` is broken.
    fn atom(&mut self, followers: &[&'static str], rule: &str) -> Result<Phrase<'a>> {
        let place = self.words.place();
        let word = self.words.peek().clone();
        let start = self.words.next;
        self.words.advance();
        if !followers.iter().any(|follower| self.words.at(follower)) {
            return Err(place.error(rule));
        } else if let Word::Name(name) = word {
            return self.named(&name, place);
        }
        self.words.next = start;
        self.literal()
    }

    /// A name, `name[index]` or a call.
    fn secondary(&mut self) -> Result<Phrase<'a>> {
        let (name, place) = self.words.name()?;
        if self.words.accept("(") {
            return self.call(&name, place);
        }
        let phrase = self.named(&name, place)?;
        if !self.words.accept("[") {
            return Ok(phrase);
        }
        let Phrase::Row { row, of_reps } = phrase else {
            return Err(place.error(format!("`{name}` is not a row of cells")));
        };
        let index =
            self.element(|reader| reader.atom(&["]"], "in FACE 0 an index is a name or a literal"))?;
        self.words.expect("]")?;
        let cell = Cell::Indexed(self.arena.alloc((row, index, place)));
        Ok(if of_reps { Phrase::Rep(cell) } else { Phrase::Element(Expression::Read(cell)) })
    }

    fn call(&mut self, name: &str, place: Place<'a>) -> Result<Phrase<'a>> {
        let problem = match (self.meaning(name), standard::find(name)) {
            (Some(Meaning::Procedure { index, parameters, has_result }), _) => {
                let arguments = self.arguments(Some(parameters), false, place)?;
                return Ok(Phrase::new(
                    Expression::Call(index, arguments, self.arena.alloc(place)),
                    has_result,
                ));
            }
            (None, Some((procedure, parameters, result))) => {
                let arguments = self.arguments(parameters, true, place)?;
                let call = self.arena.alloc(StandardCall { procedure, arguments, place });
                return Ok(match result {
                    Some(Kind::RowOfReps) => Phrase::Row { row: Row::Standard(call), of_reps: true },
                    _ => Phrase::new(Expression::Standard(call), result.is_some()),
                });
            }
            (Some(_), _) => "is not a procedure",
            (None, None) if name == "anapplyse" => "is not in FACE 0",
            (None, None) => "is not declared before this call",
        };
        Err(place.error(format!("`{name}` {problem}")))
    }

    /// Without `parameters`, any number of elements and rows.
    fn arguments(
        &mut self,
        parameters: Option<&[Kind]>,
        literals: bool,
        call: Place,
    ) -> Result<&'a [Argument<'a>]> {
        let mut phrases = Vec::new();
        while !self.words.accept(")") {
            if !phrases.is_empty() {
                self.words.expect(";")?;
            }
            if !literals && !matches!(self.words.peek(), Word::Name(_)) {
                return self
                    .words
                    .refuse("in FACE 0 arguments are names; only standard procedures take literals");
            }
            let place = self.words.place();
            phrases.push((self.atom(&[";", ")"], "in FACE 0 arguments are names, separated by `;`")?, place));
        }
        if let Some(wanted) = parameters.map(<[Kind]>::len).filter(|&wanted| wanted != phrases.len()) {
            return Err(call.error(format!("wrong number of arguments: {} for {wanted}", phrases.len())));
        }
        let mut arguments = Vec::new();
        for (rank, (phrase, place)) in phrases.into_iter().enumerate() {
            let piece = if let Phrase::Row { .. } = phrase { Kind::RowOfElements } else { Kind::Element };
            arguments.push(phrase.into_argument(parameters.map_or(piece, |kinds| kinds[rank]), place)?);
        }
        Ok(self.arena.alloc_slice_fill_iter(arguments))
    }
}
