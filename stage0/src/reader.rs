//! Reads the declarations of a FACE 0 program, and refuses what is outside the language.
//!
//! Reps and rows are visible everywhere, so a first pass declares them. A second reads procedures, entries
//! and the main expression in order, so a procedure is known only from its own declaration on.

use super::grammar::MAX_NUMBER;
use super::source::{Place, Source};
use super::tree::{Cell, Cells, Entry, Procedure, Program, Row};
use super::words::{Word, Words};
use anyhow::Result;
use bumpalo::Bump;
use std::collections::HashMap;

const MAX_STATIC_CELLS: usize = 1 << 26;
const MAX_HEAD_CELLS: usize = 1000;

/// What a parameter takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Element,
    Rep,
    RowOfElements,
    RowOfReps,
    RowOfProcedures,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Label(i32),
    Element { slot: usize },
    Rep(Cell<'a>),
    Row { row: Row<'a>, of_reps: bool },
    Procedure { index: usize, parameters: &'a [Kind], has_result: bool },
    Procedures { index: usize, size: usize },
}

pub struct Reader<'a> {
    pub arena: &'a Bump,
    pub words: Words<'a>,
    pub program: Program<'a>,
    pub globals: HashMap<String, Meaning<'a>>,
    /// The innermost comes last.
    pub locals: Vec<(String, Meaning<'a>)>,
    /// The slots taken so far by the body being read.
    pub slots: usize,
    /// The depth of the expression being read, and the operators of the whole body.
    pub depth: usize,
    pub operators: usize,
}

pub fn read<'a>(arena: &'a Bump, files: &'a [Source], labels: &[(String, i32)]) -> Result<Program<'a>> {
    let mut reader = Reader {
        arena,
        words: Words::new(&files[0])?,
        program: Program::default(),
        globals: labels.iter().map(|(name, number)| (name.clone(), Meaning::Label(*number))).collect(),
        locals: Vec::new(),
        slots: 0,
        depth: 0,
        operators: 0,
    };
    for first_pass in [true, false] {
        for file in files {
            reader.words = Words::new(file)?;
            while *reader.words.peek() != Word::End {
                match (first_pass, reader.words.at("rep") || reader.words.at("row")) {
                    (true, true) => reader.data_declaration()?,
                    (false, false) => reader.item_with_body()?,
                    _ => reader.skip_item(),
                }
            }
        }
    }
    match reader.program.main {
        Some(_) => Ok(reader.program),
        None => reader.words.refuse("the program has no main expression"),
    }
}

fn is_stack_cell(name: &str) -> bool {
    name.strip_prefix('p').is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|b| b.is_ascii_digit()))
}

impl<'a> Reader<'a> {
    fn skip_item(&mut self) {
        let (is_main, mut depth) = (self.words.at("("), 0);
        while *self.words.peek() != Word::End && !(depth <= 0 && self.words.accept(";")) {
            depth += i32::from(self.words.at("(")) - i32::from(self.words.at(")"));
            self.words.advance();
            if is_main && depth == 0 {
                self.words.accept(";");
                break;
            }
        }
    }

    fn declare_global(&mut self, (name, place): (String, Place), meaning: Meaning<'a>) -> Result<()> {
        if name.starts_with('p') {
            return Err(place.error("in FACE 0 only parameters and local names begin with p"));
        }
        match self.globals.insert(name.clone(), meaning) {
            Some(_) => Err(place.error(format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    /// Declares a name in the block whose names start at `block`; it takes the next slots.
    pub fn declare_local(&mut self, (name, place): (String, Place), kind: Kind, block: usize) -> Result<()> {
        if !name.starts_with('p') {
            return Err(place.error("in FACE 0 parameters and local names begin with p"));
        } else if is_stack_cell(&name) {
            return Err(place.error(format!("`{name}` is kept for a stack cell")));
        } else if self.locals[block..].iter().any(|local| local.0 == name) {
            return Err(place.error(format!("`{name}` is declared twice")));
        }
        let slot = self.slots;
        let (meaning, slots) = match kind {
            Kind::Element => (Meaning::Element { slot }, 1),
            Kind::Rep => (Meaning::Rep(Cell::Named { slot: slot as u32, offset: 0 }), 1),
            _ => (Meaning::Row { row: Row::Named(slot), of_reps: kind == Kind::RowOfReps }, 2),
        };
        self.slots += slots;
        self.locals.push((name, meaning));
        Ok(())
    }

    pub fn allocate(&mut self, length: usize) -> Result<Cells> {
        let first = self.program.static_cells;
        self.program.static_cells += length;
        if self.program.static_cells > MAX_STATIC_CELLS {
            return self.words.refuse(format!("the program has more than {MAX_STATIC_CELLS} cells"));
        }
        Ok(Cells { first, length })
    }

    /// The `(size)` that may follow `row`.
    pub fn row_size(&mut self) -> Result<Option<usize>> {
        if !self.words.accept("(") {
            return Ok(None);
        }
        let size = self.words.integer()?;
        self.words.expect(")")?;
        Ok(Some(size))
    }

    pub fn refuse_elt(&self) -> Result<()> {
        if self.words.at("elt") { self.words.refuse("FACE 0 has no `elt` declarations") } else { Ok(()) }
    }

    /// `rep a, b;`, `row (3) rep r, s;` or `row (3) proc g;`
    fn data_declaration(&mut self) -> Result<()> {
        let is_row = self.words.accept("row");
        let size = self.row_size()?;
        self.refuse_elt()?;
        let of_procedures = self.words.accept("proc");
        if !of_procedures {
            self.words.expect("rep")?;
        }
        loop {
            let meaning = match size {
                _ if of_procedures => {
                    let index = self.program.procedure_rows.len();
                    self.program.procedure_rows.push(Default::default());
                    Meaning::Procedures { index, size: size.unwrap_or(MAX_NUMBER).min(MAX_NUMBER) }
                }
                Some(size) => Meaning::Row { row: Row::Global(self.allocate(size)?), of_reps: true },
                None if is_row => return self.words.refuse("a row of reps needs a size"),
                None => Meaning::Rep(Cell::Global(self.allocate(1)?.first)),
            };
            let name = self.words.name()?;
            self.declare_global(name, meaning)?;
            if self.words.at(":=") {
                return self.words.refuse("FACE 0 has no initial values");
            } else if !self.words.accept(",") {
                return self.words.expect(";");
            }
        }
    }

    fn item_with_body(&mut self) -> Result<()> {
        self.locals.clear();
        (self.slots, self.operators) = (0, 0);
        self.refuse_elt()?;
        match self.words.peek() {
            Word::Symbol("(") => return self.main(),
            Word::Symbol("proc") => self.procedure()?,
            Word::Name(_) => self.entry()?,
            _ => return Err(self.words.expected("a declaration")),
        }
        self.words.expect(";")
    }

    fn main(&mut self) -> Result<()> {
        if self.program.main.is_some() {
            return self.words.refuse("the program already has a main expression");
        }
        let place = self.words.place();
        let body = self.closed()?.with_result(false, place)?;
        self.program.main = Some(Procedure { body: self.arena.alloc(body), slots: self.slots });
        self.words.accept(";");
        Ok(())
    }

    fn body(&mut self, has_result: bool) -> Result<Procedure<'a>> {
        let place = self.words.place();
        let body = self.instruction()?.with_result(has_result, place)?;
        Ok(Procedure { body: self.arena.alloc(body), slots: self.slots })
    }

    /// `proc elt f = (elt pa, pb; row rep pr) body`
    fn procedure(&mut self) -> Result<()> {
        self.words.expect("proc")?;
        if self.words.at("rep") || self.words.at("row") {
            return self.words.refuse("FACE 0 has no rep or row results");
        }
        let has_result = self.words.accept("elt");
        let name = self.words.name()?;
        self.words.expect("=")?;
        self.words.expect("(")?;
        let mut parameters = Vec::new();
        while !self.words.accept(")") {
            if parameters.is_empty() || self.words.accept(";") {
                parameters.push(self.parameter_kind()?);
            } else if self.words.accept(",") {
                parameters.push(parameters[parameters.len() - 1]);
            } else {
                return Err(self.words.expected("`,`, `;` or `)`"));
            }
            let parameter = self.words.name()?;
            self.declare_local(parameter, parameters[parameters.len() - 1], 0)?;
        }
        let (index, parameters) = (self.program.procedures.len(), self.arena.alloc_slice_copy(&parameters));
        self.declare_global(name, Meaning::Procedure { index, parameters, has_result })?;
        let procedure = self.body(has_result)?;
        self.program.procedures.push(procedure);
        Ok(())
    }

    fn parameter_kind(&mut self) -> Result<Kind> {
        let is_row = self.words.accept("row");
        if self.words.accept("elt") {
            Ok(if is_row { Kind::RowOfElements } else { Kind::Element })
        } else if self.words.accept("rep") {
            Ok(if is_row { Kind::RowOfReps } else { Kind::Rep })
        } else {
            Err(self.words.expected("`elt` or `rep`"))
        }
    }

    /// `g[i] = (K, L) body` or `g[i] = h[j]`
    fn entry(&mut self) -> Result<()> {
        let place = self.words.place();
        let (row, number) = self.entry_name()?;
        self.words.expect("=")?;
        let entry = if self.words.accept("(") {
            let taken = self.head_count()?;
            self.words.expect(",")?;
            let left = self.head_count()?;
            self.words.expect(")")?;
            self.slots = 1;
            let cell = |offset| (format!("p{}", offset + 1), Meaning::Rep(Cell::Named { slot: 0, offset }));
            self.locals.extend((0..taken.max(left) as u32).map(cell));
            Entry { taken, left, procedure: self.body(false)?, place }
        } else {
            let place = self.words.place();
            let (row, number) = self.entry_name()?;
            let entry = self.program.procedure_rows[row].get(&number);
            *entry.ok_or_else(|| place.error("this entry is not declared before this point"))?
        };
        match self.program.procedure_rows[row].insert(number, entry) {
            Some(_) => Err(place.error("this entry is declared twice")),
            None => Ok(()),
        }
    }

    fn head_count(&mut self) -> Result<usize> {
        match self.words.peek() {
            Word::Symbol("row") => self.words.refuse("FACE 0 has no stack rows"),
            Word::Name(_) => self.words.refuse("in FACE 0 the stack cells are p1, p2, …"),
            Word::Integer(count) if *count as usize > MAX_HEAD_CELLS => {
                self.words.refuse(format!("a head has at most {MAX_HEAD_CELLS} cells"))
            }
            _ => self.words.integer(),
        }
    }

    fn entry_name(&mut self) -> Result<(usize, usize)> {
        let (name, place) = self.words.name()?;
        let Some(&Meaning::Procedures { index, size }) = self.globals.get(&name) else {
            return Err(place.error(format!("`{name}` is not a row of procedures")));
        };
        self.words.expect("[")?;
        let place = self.words.place();
        let number = if let Word::Name(_) = self.words.peek() {
            let (name, _) = self.words.name()?;
            let Some(&Meaning::Label(number)) = self.globals.get(&name) else {
                return Err(place.error(format!("`{name}` is not a label of the grammar")));
            };
            number as usize
        } else {
            self.words.integer()?
        };
        if !(1..=size).contains(&number) {
            return Err(place.error(format!("entry {number} is outside its row")));
        }
        self.words.expect("]")?;
        Ok((index, number))
    }
}
