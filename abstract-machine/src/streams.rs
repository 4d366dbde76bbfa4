//! The machine's buffered input and output, and the instructions that use them.
//!
//! Output is flushed before the machine waits for input and whenever it changes stream, so that prompts
//! and messages appear in the order in which they were written.

use super::encoding;
use super::instruction::{Instruction, Opcode, note};
use super::machine::{Machine, NUL_STAND_IN, Stop};
use super::memory::BUFFER_BYTES;
use super::numbers::{self, Syntax};
use super::word::{Value, Word};
use std::io::{self, ErrorKind, Read, Write};

const MAX_NUMBER_LENGTH: usize = 80;
/// `;@cause` keeps no more.
const MAX_CAUSE_BYTES: usize = 1 << 20;

impl Machine<'_, '_> {
    #[inline]
    pub fn peek_byte(&mut self) -> Result<Option<u8>, Stop> {
        if self.state.input_next == self.state.input_end && !self.refill()? {
            return Ok(None);
        }
        Ok(Some(self.buffers.input[self.state.input_next as usize]))
    }

    #[inline]
    pub fn read_byte(&mut self) -> Result<Option<u8>, Stop> {
        let byte = self.peek_byte()?;
        self.state.input_next += u32::from(byte.is_some());
        Ok(byte)
    }

    fn refill(&mut self) -> Result<bool, Stop> {
        if self.input_ended {
            return Ok(false);
        }
        self.flush()?;
        let input: &mut dyn Read = match &mut self.selected_input {
            Some(file) => file,
            None => self.streams.input,
        };
        let length = loop {
            match input.read(&mut self.buffers.input[..BUFFER_BYTES]) {
                Ok(length) => break length.min(BUFFER_BYTES),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Stop::error(format!("cannot read the input: {error}"))),
            }
        };
        self.buffers.input[length] = 0;
        (self.state.input_next, self.state.input_end) = (0, length as u32);
        self.input_ended = length == 0;
        Ok(length > 0)
    }

    /// The text of the next number, if it is well formed. Reading stops just after a wrong character.
    pub(super) fn read_number(&mut self, real: bool) -> Result<Option<String>, Stop> {
        while matches!(self.peek_byte()?, Some(b' ' | b'\n')) {
            self.state.input_next += 1;
        }
        let (mut token, mut syntax) = (String::new(), Syntax::Start);
        while let Some(byte) = self.peek_byte()?.filter(|&byte| byte != b'\n') {
            self.state.input_next += 1;
            if byte == b' ' {
                break;
            }
            if let Some(cause) = self.saved_form(byte) {
                let note = format!(
                    "note: a number cannot be read because the input has {cause}; \
                                    give it as a file after the program's name, which is decoded\n"
                );
                self.write(note.as_bytes(), true)?;
            }
            match syntax.next(byte, real).filter(|_| token.len() < MAX_NUMBER_LENGTH) {
                Some(next) => syntax = next,
                None => return Ok(None),
            }
            token.push(byte.into());
        }
        Ok(syntax.is_complete(real).then_some(token))
    }

    /// What `byte`, just read in a number, tells of the way the input was saved. Only the first odd one counts.
    fn saved_form(&mut self, byte: u8) -> Option<&'static str> {
        if byte.is_ascii_graphic() || self.encoding_is_checked || self.program.stands_in {
            return None;
        }
        let start = &self.buffers.input[..self.state.input_end as usize];
        self.encoding_is_checked = true;
        match encoding::evident(start)? {
            (encoding, _) if encoding != encoding_rs::UTF_8 => Some("been saved as UTF-16"),
            (_, mark) => (self.state.input_next as usize <= mark).then_some("a byte-order mark"),
        }
    }

    /// What RUTF8 gives.
    pub(super) fn read_character(&mut self, notes: u8) -> Result<i32, Stop> {
        let Some(first) = self.read_byte()? else { return Ok(0) };
        if notes & note::BYTE != 0 {
            return Ok(if first == 0 { NUL_STAND_IN } else { first.into() });
        }
        let mut packed = u32::from(first);
        for _ in 1..first.leading_ones().min(4) {
            let Some(byte) = self.read_byte()? else { return Ok(0) };
            packed = packed << 8 | u32::from(byte);
        }
        Ok(packed as i32)
    }

    /// Runs one of the instructions that write.
    pub(super) fn write_instruction(&mut self, instruction: &Instruction) -> Result<(), Stop> {
        let (opcode, notes) = (instruction.opcode, instruction.notes);
        let to_errors = notes & note::STDERR != 0;
        let word = self.state.registers[1];
        match (opcode, word.value()) {
            (Opcode::Wnl, _) => return self.end_line(to_errors),
            (Opcode::Wstr, _) if notes & note::FAULT != 0 => {
                let report = self.fault_report(instruction);
                self.cause.clear();
                return self.write(report.as_bytes(), true);
            }
            (Opcode::Wutf8, Value::Integer(value)) if notes & note::CAUSE != 0 => {
                if self.cause.len() < MAX_CAUSE_BYTES {
                    self.cause.push(value as u8);
                }
                return Ok(());
            }
            (Opcode::Wstr, _) => self.write(self.program.text_of(instruction), to_errors)?,
            (Opcode::Wint, Value::Integer(value)) => {
                self.write(itoa::Buffer::new().format(value).as_bytes(), to_errors)?;
            }
            (Opcode::Wutf8, Value::Integer(value)) => {
                let skipped = if notes & note::BYTE != 0 { 3 } else { value.leading_zeros() as usize / 8 };
                self.write(&value.to_be_bytes()[skipped..], to_errors)?;
            }
            (Opcode::Wfloat, Value::Real(value)) => {
                self.write(numbers::decimal(value, self.program.dialect).as_bytes(), to_errors)?;
            }
            (Opcode::Wfloatx, Value::Real(value)) => {
                self.write(numbers::hexadecimal(value).as_bytes(), to_errors)?;
            }
            (Opcode::Wint | Opcode::Wutf8, _) => return Err(wrong_type(opcode, "an integer in R1", word)),
            _ => return Err(wrong_type(opcode, "a real in R1", word)),
        }
        let is_cut_short = self.program.stands_in && self.state.cycles >= self.max_cycles;
        if self.options.line_feed_after_writes && !is_cut_short { self.end_line(to_errors) } else { Ok(()) }
    }

    pub fn end_line(&mut self, to_errors: bool) -> Result<(), Stop> {
        self.write(b"\n", to_errors).inspect(|()| self.column = 0)
    }

    /// Pending errors always come before pending output, which lets the engines add to the latter freely.
    pub fn write(&mut self, bytes: &[u8], to_errors: bool) -> Result<(), Stop> {
        if to_errors {
            if self.state.output_length > 0 {
                self.flush()?;
            }
            self.pending_errors.extend_from_slice(bytes);
            let line_is_due = !self.options.trace && bytes.ends_with(b"\n");
            return if line_is_due || self.pending_errors.len() >= BUFFER_BYTES {
                self.flush()
            } else {
                Ok(())
            };
        }
        self.column += bytes.len();
        for piece in bytes.chunks(BUFFER_BYTES) {
            if self.state.output_length as usize + piece.len() > BUFFER_BYTES {
                self.flush()?;
            }
            self.buffers.output[self.state.output_length as usize..][..piece.len()].copy_from_slice(piece);
            self.state.output_length += piece.len() as u32;
        }
        if self.options.line_buffered && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        let length = std::mem::take(&mut self.state.output_length) as usize;
        let errors = send(self.streams.errors, &self.pending_errors);
        self.pending_errors.clear();
        let output = match self.selected_output {
            Some(file) if length > 0 => self.files.write(file, &self.buffers.output[..length]),
            _ => send(self.streams.output, &self.buffers.output[..length]),
        };
        // Messages that nobody reads are no reason to lose the output, but an endless trace must end.
        output.and(if self.options.trace { errors } else { Ok(()) }).map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Stop::ClosedPipe,
            _ => Stop::error(format!("cannot write the output: {error}")),
        })
    }
}

fn send(stream: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    if bytes.is_empty() { Ok(()) } else { stream.write_all(bytes).and_then(|()| stream.flush()) }
}

#[cold]
pub(super) fn wrong_type(opcode: Opcode, wanted: &str, found: Word) -> Stop {
    Stop::error(format!("{} needs {wanted}, not {}", opcode.name(), found.kind()))
}
