//! The standard procedures: analysis, the source text, one table, rows, arithmetic and output.

use super::Outcome;
use super::analyser::{Analyser, Span};
use super::machine::{Frame, Machine, in_range, out_of_bounds};
use super::reader::Kind::{self, Element, RowOfElements, RowOfProcedures, RowOfReps};
use super::source::Source;
use super::tree::{Argument, Cells, StandardCall};
use anyhow::Result;
use std::collections::HashMap;

const DRAFTS: usize = 16;
/// The most that one draft, the output or all the messages may hold.
const MAX_OUTPUT_BYTES: usize = 1 << 28;
const MAX_MEMORY_CELLS: usize = 1 << 30;

#[derive(Clone, Copy)]
pub enum Standard {
    Analyse,
    Appl,
    Text,
    Line,
    Rank,
    Visit,
    Intern,
    Spelling,
    Length,
    Slice,
    Times,
    Quotient,
    Write,
    WriteByte,
    WriteTo,
    WriteDraft,
    DropDraft,
    Error,
    ErrorCount,
    Exit,
    /// Stands for the size in `row (3) rep pr = …`; it has no name.
    CheckSize,
}

/// A procedure, its parameters (none listed: any elements and rows, as pieces of a text) and its result.
pub type Signature = (Standard, Option<&'static [Kind]>, Option<Kind>);

pub fn find(name: &str) -> Option<Signature> {
    Some(match name {
        "analyse" => (Standard::Analyse, Some(&[Element, RowOfReps]), None),
        "appl" => (Standard::Appl, Some(&[RowOfElements, RowOfProcedures]), None),
        "text" => (Standard::Text, Some(&[]), Some(RowOfReps)),
        "line" => (Standard::Line, Some(&[]), Some(Element)),
        "rank" => (Standard::Rank, Some(&[]), Some(Element)),
        "visit" => (Standard::Visit, Some(&[Element]), None),
        "intern" => (Standard::Intern, None, Some(Element)),
        "spelling" => (Standard::Spelling, Some(&[Element]), Some(RowOfReps)),
        "length" => (Standard::Length, Some(&[RowOfElements]), Some(Element)),
        "slice" => (Standard::Slice, Some(&[RowOfReps, Element, Element]), Some(RowOfReps)),
        "times" => (Standard::Times, Some(&[Element, Element]), Some(Element)),
        "quotient" => (Standard::Quotient, Some(&[Element, Element]), Some(Element)),
        "write" => (Standard::Write, None, None),
        "write_byte" => (Standard::WriteByte, Some(&[Element]), None),
        "write_to" => (Standard::WriteTo, Some(&[Element]), None),
        "write_draft" => (Standard::WriteDraft, Some(&[Element]), None),
        "drop_draft" => (Standard::DropDraft, Some(&[Element]), None),
        "error" => (Standard::Error, None, None),
        "error_count" => (Standard::ErrorCount, Some(&[]), Some(Element)),
        "exit" => (Standard::Exit, Some(&[Element]), None),
        _ => return None,
    })
}

/// Travels as an error from `exit` to the end of the run.
#[derive(Debug)]
pub struct Exit(pub u8);

impl std::fmt::Display for Exit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "exit({})", self.0)
    }
}

pub struct State<'a> {
    analyser: Analyser<'a>,
    input: &'a Source,
    input_cells: Cells,
    /// Where the last `analyse` put its result, and the text that each of its numbers matched.
    result_address: usize,
    spans: Vec<Span>,
    numbers: HashMap<Vec<u8>, i32>,
    spellings: Vec<Cells>,
    /// Draft 0 is the standard output.
    drafts: [Vec<u8>; DRAFTS],
    current_draft: usize,
    messages: String,
    error_count: i32,
}

impl<'a> State<'a> {
    pub fn new(analyser: Analyser<'a>, input: &'a Source, input_cells: Cells) -> Self {
        State {
            analyser,
            input,
            input_cells,
            result_address: 0,
            spans: Vec::new(),
            numbers: HashMap::new(),
            spellings: Vec::new(),
            drafts: Default::default(),
            current_draft: 0,
            messages: String::new(),
            error_count: 0,
        }
    }

    pub fn into_outcome(self) -> Outcome {
        let [output, ..] = self.drafts;
        Outcome { output, status: u8::from(self.error_count > 0), messages: self.messages }
    }
}

fn push_decimal(bytes: &mut Vec<u8>, magnitude: u32) {
    if magnitude >= 10 {
        push_decimal(bytes, magnitude / 10);
    }
    bytes.push(b'0' + (magnitude % 10) as u8);
}

impl Machine<'_> {
    /// Gives an element and 0, or a row's address and length.
    #[inline(never)]
    pub fn call_standard(&mut self, call: &StandardCall, frame: Frame) -> Result<(i32, i32)> {
        let place = &call.place;
        let (mut row, mut elements) = (Cells::default(), smallvec::SmallVec::<[i32; 2]>::new());
        if !matches!(call.procedure, Standard::Write | Standard::Intern | Standard::Error) {
            for argument in call.arguments {
                match argument {
                    Argument::Element(atom) => elements.push(self.atom(atom, frame)),
                    Argument::Row(named) => row = self.cells(named, frame)?,
                    Argument::Rep(_) => {}
                }
            }
        }
        let element = |value| Ok((value, 0));
        let cells = |first: usize, length: usize| Ok((first as i32, length as i32));
        let draft = || match elements[0] as usize {
            number @ 0..DRAFTS => Ok(number),
            _ => Err(place.error(format!("drafts are numbered from 0 to {}", DRAFTS - 1))),
        };
        let current = self.state.current_draft;
        match call.procedure {
            Standard::Analyse => self.analyse(elements[0], row, call)?,
            Standard::Appl => self.apply(row, elements[0] as usize, frame)?,
            Standard::Text => {
                let (start, end) = self.span().unwrap_or_default();
                return cells(self.state.input_cells.first + start as usize, (end - start) as usize);
            }
            Standard::Line => {
                let line = |(start, _): Span| self.state.input.at(start as usize).name_and_line().1;
                return element(self.span().map_or(0, line) as i32);
            }
            Standard::Rank => return element(self.rank().map_or(0, |rank| rank + 1) as i32),
            Standard::Visit => {
                let rank =
                    (elements[0] as usize).checked_sub(1).filter(|&rank| rank < self.state.spans.len());
                self.current_rule = rank.map(|rank| self.state.result_address + rank);
            }
            Standard::ErrorCount => return element(self.state.error_count),
            Standard::Intern => return element(self.intern(call, frame)?),
            Standard::Spelling => {
                let spellings = &self.state.spellings;
                let found = spellings.get((elements[0] as usize).wrapping_sub(1));
                let found = found.ok_or_else(|| out_of_bounds(elements[0], spellings.len(), place))?;
                return cells(found.first, found.length);
            }
            Standard::Length => return element(row.length as i32),
            Standard::Slice => {
                let (from, to) = (elements[0], elements[1]);
                if from < 1 || to < from - 1 || to as usize > row.length {
                    return Err(out_of_bounds(if from < 1 { from } else { to }, row.length, place));
                }
                return cells(row.first + from as usize - 1, (to - (from - 1)) as usize);
            }
            Standard::CheckSize if row.length == elements[0] as usize => return cells(row.first, row.length),
            Standard::CheckSize => return Err(place.error("the row sizes disagree")),
            Standard::Times => return element(in_range(elements[0].checked_mul(elements[1]), place)?),
            Standard::Quotient if elements[1] == 0 => return Err(place.error("division by zero")),
            Standard::Quotient => return element(in_range(elements[0].checked_div(elements[1]), place)?),
            Standard::Write => {
                let bytes = std::mem::take(&mut self.state.drafts[current]);
                self.state.drafts[current] = self.append_pieces(bytes, call, frame)?;
            }
            Standard::WriteByte => self.state.drafts[current].push(elements[0] as u8),
            Standard::WriteTo => self.state.current_draft = draft()?,
            Standard::WriteDraft => {
                let bytes = std::mem::take(&mut self.state.drafts[draft()?]);
                self.state.drafts[current].extend(bytes);
            }
            Standard::DropDraft => self.state.drafts[draft()?].clear(),
            Standard::Error => {
                let message = self.append_pieces(Vec::new(), call, frame)?;
                let start = self.span().map_or(self.state.input.bytes.len(), |span| span.0 as usize);
                let error = self.state.input.at(start).error(String::from_utf8_lossy(&message));
                self.state.messages += &format!("{error}\n");
                self.state.error_count += 1;
            }
            Standard::Exit => {
                let status =
                    u8::try_from(elements[0]).map_err(|_| place.error("a status is from 0 to 255"))?;
                return Err(anyhow::Error::msg(Exit(status)));
            }
        }
        if self.state.drafts[current].len().max(self.state.messages.len()) > MAX_OUTPUT_BYTES {
            return Err(place.error(format!("more than {MAX_OUTPUT_BYTES} bytes written")));
        }
        element(0)
    }

    /// Where the running entry's number stands in the result of `analyse`, from 0.
    fn rank(&self) -> Option<usize> {
        self.current_rule?
            .checked_sub(self.state.result_address)
            .filter(|&rank| rank < self.state.spans.len())
    }

    fn span(&self) -> Option<Span> {
        self.rank().map(|rank| self.state.spans[rank])
    }

    fn append_pieces(&mut self, mut bytes: Vec<u8>, call: &StandardCall, frame: Frame) -> Result<Vec<u8>> {
        for argument in call.arguments {
            match argument {
                Argument::Element(atom) => {
                    let value = self.atom(atom, frame);
                    bytes.extend((value < 0).then_some(b'-'));
                    push_decimal(&mut bytes, value.unsigned_abs());
                }
                Argument::Row(row) => {
                    let cells = self.cells(row, frame)?;
                    bytes.extend(self.memory[cells.range()].iter().map(|&cell| cell as u8));
                }
                Argument::Rep(_) => {}
            }
        }
        Ok(bytes)
    }

    fn intern(&mut self, call: &StandardCall, frame: Frame) -> Result<i32> {
        let key = self.append_pieces(Vec::with_capacity(64), call, frame)?;
        if let Some(&number) = self.state.numbers.get(&key) {
            return Ok(number);
        } else if self.memory.len() + key.len() > MAX_MEMORY_CELLS {
            return Err(call.place.error("memory exhausted"));
        }
        self.state.spellings.push(Cells { first: self.memory.len(), length: key.len() });
        self.memory.extend(key.iter().map(|&byte| i32::from(byte)));
        let number = self.state.spellings.len() as i32;
        self.state.numbers.insert(key, number);
        Ok(number)
    }

    fn analyse(&mut self, number: i32, row: Cells, call: &StandardCall) -> Result<()> {
        let state = &mut self.state;
        let axiom = state.analyser.axiom(number);
        let axiom = axiom.ok_or_else(|| call.place.error(format!("no grammar rule has number {number}")))?;
        let result = &mut self.memory[row.range()];
        state.spans = state.analyser.analyse(axiom, state.input, result)?;
        state.result_address = row.first;
        // Reading first leaves the untouched pages of a large row unallocated.
        result[state.spans.len()..].iter_mut().filter(|cell| **cell != 0).for_each(|cell| *cell = 0);
        Ok(())
    }
}
