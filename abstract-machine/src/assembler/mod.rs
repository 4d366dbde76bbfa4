//! Assembly text to a `Program`, in one pass over the lines. It takes the union of both dialects' syntax.

mod annotations;
mod cursor;
mod labels;
mod names;
mod operands;
mod repeats;
mod state;
mod strict;
mod tokens;

use self::annotations::Annotations;
use self::cursor::{Cursor, Mistake};
use self::labels::Labels;
use self::names::opcode_named;
use self::repeats::{Repeats, ShortLine};
use self::state::Assembler;
use super::error::Error;
use super::flow;
use super::instruction::{Instruction, Le32, Mode, Opcode};
use super::program::{Dialect, MAX_LINES, Program};
use super::text::{MAX_TEXT_BYTES, end_assembly_lines};

const MAX_MISTAKES: usize = 20;

impl Program {
    /// Assembles `text`; messages call it `name`. The error lists the first mistakes.
    pub fn assemble(name: &str, text: &str, dialect: Dialect) -> Result<Program, Error> {
        if text.len() > MAX_TEXT_BYTES {
            return Err(Error::at(name, "the text is larger than 1 GiB"));
        }
        let text = &*end_assembly_lines(text.strip_prefix('\u{feff}').unwrap_or(text).into());
        Program { dialect, ..Program::default() }.filled_from(name, text)
    }

    /// Assembles a program that stands in for the dialect's real emulator, under a course's test scripts.
    ///
    /// What that one refuses is refused, and the error renders as it would start its own. Annotations are
    /// comments. [`Program::run`] counts its cycles, and writes a run-time error on the output as it does.
    pub fn assemble_like(name: &str, bytes: &[u8], dialect: Dialect) -> Result<Program, Error> {
        if bytes.len() > MAX_TEXT_BYTES {
            return Err(Error::at(name, "the text is larger than 1 GiB"));
        }
        let text = strict::check(bytes, dialect).map_err(Error::verbatim)?;
        Program { dialect, stands_in: true, ..Program::default() }.filled_from(name, &text)
    }

    fn filled_from(self, name: &str, text: &str) -> Result<Program, Error> {
        let mut assembler = Assembler {
            cursor: Cursor::new(text),
            program: self,
            code: Vec::with_capacity((text.len() / 12).min(1 << 20)),
            labels: Labels::with_capacity((text.len() / 160).min(1 << 20)),
            annotations: Annotations::default(),
            repeats: Repeats::for_text(text.len()),
        };
        assembler.program.header.name = assembler.program.keep(name.as_bytes());
        let mistakes = assembler.read_all();
        if !mistakes.is_empty() {
            return Err(Error::new(mistakes.iter().map(|mistake| mistake.message(name, text)).collect()));
        }
        Ok(assembler.finish())
    }
}

impl<'a> Assembler<'a> {
    fn read_all(&mut self) -> Vec<Mistake> {
        let mut mistakes = Vec::new();
        loop {
            if let Err(mistake) = self.repeat_or_read_line() {
                mistakes.push(mistake);
            }
            if mistakes.len() == MAX_MISTAKES {
                return mistakes;
            }
            if !self.cursor.next_line() {
                break;
            }
            if self.cursor.line > MAX_LINES {
                return vec![self.cursor.mistake(format!("the text has more than {MAX_LINES} lines"))];
            }
        }
        // A bad line may hide a label, so undefined ones are reported only in a text that is otherwise sound.
        if mistakes.is_empty() {
            mistakes.extend(self.labels.undefined().take(MAX_MISTAKES));
        }
        if mistakes.is_empty() && self.code.is_empty() {
            mistakes.push(Mistake::new(0, "the program has no instruction"));
        }
        mistakes
    }

    fn repeat_or_read_line(&mut self) -> Result<(), Mistake> {
        let Some((line, length)) = ShortLine::starting(self.cursor.rest()) else { return self.read_line() };
        if let Some(instruction) = self.repeats.find(line) {
            self.cursor.offset += length;
            self.add(Instruction { line: Le32::new(self.cursor.line), ..instruction });
            return Ok(());
        }
        let (instructions, labels) = (self.code.len(), self.program.labels.len());
        self.read_line()?;
        // To repeat a label is a mistake, which must be found.
        if let Some(&instruction) =
            self.code.get(instructions).filter(|_| self.program.labels.len() == labels)
        {
            self.repeats.remember(line, instruction);
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, instruction: Instruction) {
        self.annotations.settle(self.code.len(), &mut self.program);
        self.code.push(instruction);
    }

    fn read_line(&mut self) -> Result<(), Mistake> {
        loop {
            self.cursor.skip_blanks();
            let start = self.cursor.offset;
            let Some(name) = self.cursor.name() else {
                let comment = self.cursor.comment("a label or an instruction")?;
                self.annotations.read_directive(comment, self.code.len(), &mut self.program);
                return Ok(());
            };
            if !self.cursor.accept(b':') {
                return self.read_instruction(name, start);
            }
            self.labels.define(name, start, self.cursor.line, self.code.len(), &mut self.program)?;
        }
    }

    fn read_instruction(&mut self, name: &str, start: usize) -> Result<(), Mistake> {
        let Some(opcode) = opcode_named(name) else {
            if !self.cursor.peek().is_ascii() {
                return Err(self.cursor.expected("a blank or `:`"));
            }
            return Err(Mistake::new(start, format!("unknown instruction `{}`", cursor::shorten(name))));
        };
        let mut instruction = Instruction::new(opcode, self.cursor.line, start - self.cursor.line_start + 1);
        self.read_operands(&mut instruction)?;
        let comment = self.cursor.comment("the end of the line")?;
        if !comment.is_empty() {
            instruction.notes = annotations::notes(comment, &instruction);
        }
        self.add(instruction);
        Ok(())
    }

    fn finish(self) -> Program {
        let Assembler { mut program, mut code, mut labels, .. } = self;
        let (length, last) = (code.len(), code[code.len() - 1]);
        let end = Instruction::new(Opcode::End, last.line.get(), last.column.into());
        code.push(end);
        if program.stands_in {
            // The real emulators name the label that no instruction follows, so each gets an end of its own.
            for label in
                program.labels.to_mut().iter_mut().filter(|label| label.instruction.index() == length)
            {
                label.instruction = Le32::new(code.len() as u32);
                code.push(end);
            }
            labels.spread_from(length as u32);
        }
        for instruction in code.iter_mut().filter(|instruction| instruction.mode == Mode::Label) {
            instruction.value = labels.instruction(instruction.value);
            // They fail as soon as they take its address.
            if instruction.value.index() > length && !instruction.opcode.jumps() {
                instruction.opcode = Opcode::Bra;
            }
        }
        flow::analyse(&mut code, program.dialect);
        program.header.registers_by_use = flow::rank_registers(&code);
        program.code = code.into();
        program
    }
}
