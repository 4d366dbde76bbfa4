//! The operands of one instruction, checked against its opcode.

use super::super::instruction::{GB, Instruction, Le32, Mode, Opcode, REGISTERS, SP, Shape};
use super::super::numbers;
use super::cursor::{Mistake, shorten};
use super::names::base_named;
use super::state::Assembler;

impl Assembler<'_> {
    pub(super) fn read_operands(&mut self, instruction: &mut Instruction) -> Result<(), Mistake> {
        let shape = instruction.opcode.shape();
        match shape {
            Shape::Bare => {}
            Shape::Register => instruction.register = self.read_register()?,
            Shape::Value | Shape::ValueRegister => self.read_value(instruction)?,
            Shape::Address | Shape::AddressRegister => self.read_address(instruction)?,
            Shape::Count => self.read_count(instruction)?,
            Shape::Text => self.read_text(instruction)?,
            Shape::RegisterAddress => {
                instruction.register = self.read_register()?;
                self.cursor.expect(b',')?;
                self.read_address(instruction)?;
            }
        }
        if matches!(shape, Shape::ValueRegister | Shape::AddressRegister) {
            self.cursor.expect(b',')?;
            instruction.register = self.read_register()?;
        }
        Ok(())
    }

    #[inline]
    fn read_register(&mut self) -> Result<u8, Mistake> {
        self.read_base(REGISTERS as u8 - 1, "a register, R0 to R15")
    }

    #[inline(always)]
    fn read_base(&mut self, last: u8, wanted: &str) -> Result<u8, Mistake> {
        self.cursor.skip_blanks();
        let start = self.cursor.offset;
        self.cursor.name().and_then(base_named).filter(|&base| base <= last).ok_or_else(|| {
            self.cursor.offset = start;
            self.cursor.expected(wanted)
        })
    }

    fn read_value(&mut self, instruction: &mut Instruction) -> Result<(), Mistake> {
        self.cursor.skip_blanks();
        let start = self.cursor.offset;
        if let Some(name) = self.cursor.name() {
            match base_named(name).filter(|&base| base < GB) {
                Some(register) => (instruction.mode, instruction.base) = (Mode::Register, register),
                None => {
                    instruction.mode = Mode::Label;
                    instruction.value = Le32::new(self.labels.number(name, start));
                }
            }
        } else if self.cursor.accept(b'#') {
            self.read_literal(instruction)?;
        } else if matches!(self.cursor.peek(), b'0'..=b'9' | b'+' | b'-') {
            return self.read_address(instruction);
        } else {
            return Err(self.cursor.expected("a register, a #literal, a label or an address such as 1(GB)"));
        }
        use Opcode::*;
        let wanted = match (instruction.opcode, instruction.mode) {
            (Mod | Quo | Rem | Float | New, Mode::Real | Mode::Null | Mode::Label) => "an integer",
            (Int | Fma, Mode::Integer | Mode::Null | Mode::Label) => "a real",
            _ => return Ok(()),
        };
        Err(Mistake::new(start, format!("{} needs {wanted}", instruction.opcode.name())))
    }

    fn read_address(&mut self, instruction: &mut Instruction) -> Result<(), Mistake> {
        self.cursor.skip_blanks();
        let start = self.cursor.offset;
        let displacement = self.read_digits("an address such as 1(GB)")?;
        instruction.value = self.integer(displacement, start)?;
        if !self.cursor.accept(b'(') {
            return Err(self.cursor.expected("`(` after a displacement (a literal starts with `#`)"));
        }
        instruction.base = self.read_base(SP, "GB, LB, SP or a register")?;
        instruction.mode = Mode::Indirect;
        if self.cursor.accept(b',') {
            instruction.index = self.read_register()?;
            instruction.mode = Mode::Indexed;
        }
        self.cursor.expect(b')')
    }

    fn read_count(&mut self, instruction: &mut Instruction) -> Result<(), Mistake> {
        self.cursor.expect(b'#')?;
        let start = self.cursor.offset;
        if self.cursor.peek() == b'-' {
            return Err(self.cursor.mistake(format!("{} takes no minus sign", instruction.opcode.name())));
        }
        let count = self.read_digits("a number of words")?;
        (instruction.mode, instruction.value) = (Mode::Integer, self.integer(count, start)?);
        Ok(())
    }

    /// A sign and digits. A huge number stays huge, without overflow.
    #[inline]
    fn read_digits(&mut self, wanted: &str) -> Result<i64, Mistake> {
        let sign = self.cursor.peek();
        self.cursor.offset += usize::from(matches!(sign, b'+' | b'-'));
        if !self.cursor.peek().is_ascii_digit() {
            return Err(self.cursor.expected(wanted));
        }
        let mut value = 0i64;
        while let digit @ b'0'..=b'9' = self.cursor.peek() {
            value = (value * 10 + i64::from(digit - b'0')).min(u32::MAX.into());
            self.cursor.offset += 1;
        }
        Ok(if sign == b'-' { -value } else { value })
    }

    #[inline]
    fn integer(&self, value: i64, start: usize) -> Result<Le32, Mistake> {
        let dialect = self.program.dialect;
        dialect.integer(value).map(|value| Le32::new(value as u32)).ok_or_else(|| {
            let (token, least) = (shorten(self.cursor.since(start)), dialect.least_integer());
            Mistake::new(start, format!("the integer {token} is outside {least}..{}", i32::MAX))
        })
    }

    /// What follows `#`.
    fn read_literal(&mut self, instruction: &mut Instruction) -> Result<(), Mistake> {
        let start = self.cursor.offset;
        if self.cursor.name() == Some("null") {
            instruction.mode = Mode::Null;
            return Ok(());
        }
        self.cursor.offset = start;
        let value = self.read_digits("a number or `null` after `#`")?;
        if !matches!(self.cursor.peek(), b'.' | b'x') {
            (instruction.mode, instruction.value) = (Mode::Integer, self.integer(value, start)?);
            return Ok(());
        }
        self.cursor.skip_while(|byte| byte.is_ascii_alphanumeric() || b".+-".contains(&byte));
        let token = self.cursor.since(start);
        let real = numbers::real_literal(token, self.program.dialect)
            .map_err(|fault| Mistake::new(start, format!("the real {} {fault}", shorten(token))))?;
        let real = if self.program.stands_in { numbers::cut_as_ima_2020a(token, real) } else { real };
        (instruction.mode, instruction.value) = (Mode::Real, Le32::new(self.program.reals.len() as u32));
        self.program.reals.to_mut().push(real.to_le_bytes());
        Ok(())
    }

    fn read_text(&mut self, instruction: &mut Instruction) -> Result<(), Mistake> {
        if !self.cursor.accept(b'"') {
            return Err(self.cursor.expected("a text between double quotes"));
        }
        let start = self.cursor.offset;
        let quoted = loop {
            self.cursor.skip_while(|byte| !matches!(byte, b'"' | b'\n' | 0));
            let quoted = self.cursor.since(start);
            if self.cursor.peek() != b'"' {
                // A curly quote was probably meant to close it.
                self.cursor.offset = start + quoted.rfind(['”', '“', '»']).unwrap_or(quoted.len());
                return Err(self.cursor.expected("the `\"` that ends the text"));
            }
            self.cursor.offset += 1;
            if self.cursor.peek() != b'"' {
                break quoted;
            }
            self.cursor.offset += 1;
        };
        let text = quoted.replace("\"\"", "\"");
        let span = if self.program.stands_in {
            self.program.keep(&text.chars().map(|character| character as u8).collect::<Vec<_>>())
        } else {
            self.program.keep(text.as_bytes())
        };
        (instruction.mode, instruction.value) = (Mode::Text, Le32::new(self.program.texts.len() as u32));
        self.program.texts.to_mut().push(span);
        Ok(())
    }
}
