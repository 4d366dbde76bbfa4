//! Runs a checked program by walking its tree.
//!
//! The memory holds, in order: globals and literals, the stack of `appl`, the source text, spellings.

use super::analyser::Analyser;
use super::source::{Place, Source};
use super::standard::{Exit, State};
use super::tree::{Argument, Cell, Cells, Entry, Expression, NIL, Program, Row};
use super::{HOST_STACK_BYTES, Outcome};
use anyhow::Result;

const STACK_CELLS: usize = 1 << 22;
const SLOTS: usize = 1 << 22;

pub struct Machine<'a> {
    program: &'a Program<'a>,
    /// The rows of procedures, indexed by rule number.
    entries: &'a [Vec<Option<&'a Entry<'a>>>],
    pub memory: Vec<i32>,
    slots: Vec<i32>,
    /// The first free cell of the stack of `appl`.
    stack_top: usize,
    /// The address of the number whose entry is running.
    pub current_rule: Option<usize>,
    host_stack_start: usize,
    pub state: State<'a>,
}

/// The slots of a running procedure.
#[derive(Clone, Copy)]
pub struct Frame {
    start: u32,
    end: u32,
}

pub fn run(program: &Program, analyser: Analyser, input: &Source, outcome: &mut Outcome) -> Result<()> {
    let Some(main) = program.main else { return Ok(()) };
    let text = Cells { first: program.static_cells + STACK_CELLS, length: input.bytes.len() };
    let mut memory = vec![0; text.range().end];
    program.literals.iter().for_each(|(cells, values)| memory[cells.range()].copy_from_slice(values));
    memory[text.range()].iter_mut().zip(&input.bytes).for_each(|(cell, &byte)| *cell = byte.into());
    let entries: Vec<_> = (program.procedure_rows.iter())
        .map(|row| (0..=*row.keys().last().unwrap_or(&0)).map(|number| row.get(&number)).collect())
        .collect();
    let mut machine = Machine {
        program,
        entries: &entries,
        memory,
        slots: vec![0; SLOTS + main.slots],
        stack_top: program.static_cells,
        current_rule: None,
        host_stack_start: host_stack_address(),
        state: State::new(analyser, input, text),
    };
    let ended = machine.evaluate(main.body, Frame { start: 0, end: main.slots as u32 }, false);
    *outcome = machine.state.into_outcome();
    if let Err(error) = ended {
        outcome.status = error.downcast::<Exit>()?.0;
    }
    Ok(())
}

#[inline(always)]
fn host_stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

pub fn in_range(result: Option<i32>, place: &Place) -> Result<i32> {
    result.filter(|&value| value >= NIL).ok_or_else(|| place.error("overflow"))
}

impl<'a> Machine<'a> {
    /// The value of an operand; the commonest ones cost no call.
    #[inline(always)]
    fn value(&mut self, expression: &Expression, frame: Frame) -> Result<i32> {
        match *expression {
            Expression::Slot(slot) => Ok(self.slots[frame.start as usize + slot]),
            Expression::Global(address) => Ok(self.memory[address]),
            Expression::Read(cell) => self.address(cell, frame).map(|address| self.memory[address]),
            _ => self.evaluate(expression, frame, false),
        }
    }

    /// The value of a name or a literal, which is all that an index or an argument can be.
    #[inline(always)]
    pub fn atom(&self, atom: &Expression, frame: Frame) -> i32 {
        match *atom {
            Expression::Slot(slot) => self.slots[frame.start as usize + slot],
            Expression::Global(address) => self.memory[address],
            Expression::Read(Cell::Named { slot, offset }) => self.memory[self.named(slot, offset, frame)],
            _ => unreachable!("the reader lets nothing else through"),
        }
    }

    #[inline(always)]
    fn named(&self, slot: u32, offset: u32, frame: Frame) -> usize {
        self.slots[(frame.start + slot) as usize] as usize + offset as usize
    }

    #[inline(always)]
    fn compare(&mut self, [left, right]: &[Expression; 2], outcomes: u8, frame: Frame) -> Result<i32> {
        let order = self.value(left, frame)?.cmp(&self.value(right, frame)?);
        Ok(i32::from(outcomes >> (order as i32 + 1) & 1))
    }

    #[inline(always)]
    fn assign(&mut self, cell: Cell, value: &Expression, frame: Frame) -> Result<i32> {
        let address = self.address(cell, frame)?;
        self.memory[address] = self.value(value, frame)?;
        Ok(0)
    }

    /// Gives 0 for an expression without result. `is_last`: nothing needs the frame afterwards.
    fn evaluate<'e>(
        &mut self,
        mut expression: &'e Expression<'e>,
        mut frame: Frame,
        mut is_last: bool,
    ) -> Result<i32>
    where
        'a: 'e,
    {
        loop {
            expression = match *expression {
                Expression::Slot(_) | Expression::Global(_) | Expression::Read(_) => {
                    return self.value(expression, frame);
                }
                Expression::Add([left, right], place) => {
                    return in_range(self.value(left, frame)?.checked_add(self.value(right, frame)?), place);
                }
                Expression::Subtract([left, right], place) => {
                    return in_range(self.value(left, frame)?.checked_sub(self.value(right, frame)?), place);
                }
                Expression::Compare(operands, outcomes) => return self.compare(operands, outcomes, frame),
                Expression::Assign(cell, value) => return self.assign(cell, value, frame),
                Expression::Bind(slot, cells) => {
                    return self.fill_slots(frame.start as usize + slot, cells, frame).map(|_| 0);
                }
                Expression::Standard(call) => return self.call_standard(call, frame).map(|given| given.0),
                Expression::Conditional([condition, yes, no]) => {
                    let truth = match *condition {
                        Expression::Compare(operands, outcomes) => self.compare(operands, outcomes, frame)?,
                        _ => self.value(condition, frame)?,
                    };
                    if truth != 0 { yes } else { no }
                }
                Expression::Sequence(steps, last) => {
                    for step in steps {
                        match *step {
                            Expression::Assign(cell, value) => self.assign(cell, value, frame)?,
                            Expression::Bind(slot, cells) => {
                                self.fill_slots(frame.start as usize + slot, cells, frame)? as i32
                            }
                            _ => self.evaluate(step, frame, false)?,
                        };
                    }
                    last
                }
                Expression::Call(index, arguments, place) => {
                    let procedure = self.program.procedures[index];
                    let mut callee = self.frame_above(frame, procedure.slots, place)?;
                    let mut slot = callee.start as usize;
                    for argument in arguments {
                        slot = self.fill_slots(slot, argument, frame)?;
                    }
                    // No cell lives in a frame, so any tail call can take its caller's place.
                    if is_last {
                        for (to, from) in (frame.start as usize..).zip(callee.start as usize..slot) {
                            self.slots[to] = self.slots[from];
                        }
                        callee = Frame { start: frame.start, end: frame.start + procedure.slots as u32 };
                    }
                    (frame, is_last) = (callee, true);
                    procedure.body
                }
            }
        }
    }

    #[inline(always)]
    fn frame_above(&self, frame: Frame, slots: usize, place: &Place) -> Result<Frame> {
        let host_bytes = self.host_stack_start.abs_diff(host_stack_address());
        if frame.end as usize + slots > SLOTS || host_bytes > HOST_STACK_BYTES / 2 {
            return Err(place.error("stack exhausted: the recursion is too deep"));
        }
        Ok(Frame { start: frame.end, end: frame.end + slots as u32 })
    }

    /// Stores an argument from `slot` on, and gives the next slot.
    #[inline(always)]
    fn fill_slots(&mut self, slot: usize, argument: &Argument, frame: Frame) -> Result<usize> {
        self.slots[slot] = match argument {
            Argument::Element(atom) => self.atom(atom, frame),
            Argument::Rep(cell) => self.address(*cell, frame)? as i32,
            Argument::Row(row) => {
                let cells = self.cells(row, frame)?;
                (self.slots[slot], self.slots[slot + 1]) = (cells.first as i32, cells.length as i32);
                return Ok(slot + 2);
            }
        };
        Ok(slot + 1)
    }

    #[inline(always)]
    fn address(&mut self, cell: Cell, frame: Frame) -> Result<usize> {
        match cell {
            Cell::Global(address) => Ok(address),
            Cell::Named { slot, offset } => Ok(self.named(slot, offset, frame)),
            Cell::Indexed((row, index, place)) => {
                let (Cells { first, length }, index) = (self.cells(row, frame)?, self.atom(index, frame));
                if index < 1 || index as usize > length {
                    return Err(out_of_bounds(index, length, place));
                }
                Ok(first + index as usize - 1)
            }
        }
    }

    #[inline(always)]
    pub fn cells(&mut self, row: &Row, frame: Frame) -> Result<Cells> {
        match *row {
            Row::Global(cells) => Ok(cells),
            Row::Named(slot) => {
                let slot = frame.start as usize + slot;
                Ok(Cells { first: self.slots[slot] as usize, length: self.slots[slot + 1] as usize })
            }
            Row::Standard(call) => {
                let (first, length) = self.call_standard(call, frame)?;
                Ok(Cells { first: first as usize, length: length as usize })
            }
        }
    }

    /// `appl`: runs the entry of each number, on a new stack above the present one.
    pub fn apply(&mut self, numbers: Cells, procedures: usize, frame: Frame) -> Result<()> {
        let (bottom, outer_rule, entries) = (self.stack_top, self.current_rule, &self.entries[procedures]);
        let mut top = bottom;
        for address in numbers.range() {
            let Some(Some(entry)) = entries.get(self.memory[address] as usize) else { continue };
            if top - bottom < entry.taken {
                return Err(entry.place.error("too few cells on the stack"));
            }
            let first = top - entry.taken;
            self.stack_top = first + entry.taken.max(entry.left);
            if self.stack_top > self.program.static_cells + STACK_CELLS {
                return Err(entry.place.error("stack exhausted: too many cells"));
            }
            self.memory[top..self.stack_top].fill(0);
            let callee = self.frame_above(frame, entry.procedure.slots, &entry.place)?;
            self.slots[callee.start as usize] = first as i32;
            self.current_rule = Some(address);
            self.evaluate(entry.procedure.body, callee, true)?;
            top = first + entry.left;
        }
        (self.stack_top, self.current_rule) = (bottom, outer_rule);
        Ok(())
    }
}

#[cold]
pub fn out_of_bounds(index: i32, length: usize, place: &Place) -> anyhow::Error {
    place.error(format!("index {index} is out of bounds 1 .. {length}"))
}
