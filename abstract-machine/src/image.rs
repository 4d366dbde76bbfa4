//! A program as bytes that load without being copied.
//!
//! An image is `MAGIC`, the version, the dialect, whether it stands in, then the header and each table of `Program`, each behind
//! its size in bytes. Numbers are 32 bits, little-endian. Any change of layout or meaning raises `VERSION`.

use super::error::Error;
use super::flow;
use super::instruction::{Instruction, Mode, Opcode, REGISTERS, SP, Shape};
use super::program::{Dialect, Header, MAX_LINES, Program};
use super::tables::{self, Reader};
use bytemuck::{bytes_of, cast_slice};
use std::borrow::Cow;

const MAGIC: &[u8] = b"\x7fIMA";
const VERSION: u32 = 3;

impl Program {
    /// The bytes that [`Program::from_image`] loads.
    pub fn to_image(&self) -> Vec<u8> {
        let mut image = MAGIC.to_vec();
        image.extend(
            [VERSION, self.dialect as u32, self.stands_in.into()].into_iter().flat_map(u32::to_le_bytes),
        );
        let tables = [
            bytes_of(&self.header),
            cast_slice(&self.code),
            cast_slice(&self.reals),
            cast_slice(&self.texts),
            cast_slice(&self.labels),
            cast_slice(&self.places),
            &self.bytes,
        ];
        tables::append(&mut image, &tables);
        image
    }

    /// Loads an image in place. One that is damaged or of another version is refused.
    pub fn from_image(image: &'static [u8]) -> Result<Program, Error> {
        Program::read_image(image, is_well_formed)
    }

    /// Loads an image and what `translate` gave for it. Both are taken on trust, so only the crate that has
    /// made them may call this: `face`, which holds the machine as a module.
    #[allow(dead_code)]
    pub(crate) fn from_own_image(image: &'static [u8], translation: &'static [u8]) -> Result<Program, Error> {
        Ok(Program { translation, ..Program::read_image(image, |_| true)? })
    }

    fn read_image(image: &'static [u8], is_sound: fn(&Program) -> bool) -> Result<Program, Error> {
        let refusal = |cause: &str| Error::at("<image>", cause);
        let mut reader = Reader(image.strip_prefix(MAGIC).ok_or_else(|| refusal("not a program's image"))?);
        if reader.number() != Some(VERSION) {
            return Err(refusal("the image was written by another version of the machine"));
        }
        read_program(reader).filter(is_sound).ok_or_else(|| refusal("the image is damaged"))
    }
}

fn read_program(mut reader: Reader<'static>) -> Option<Program> {
    let program = Program {
        dialect: *[Dialect::Classic, Dialect::Deca].get(reader.number()? as usize)?,
        stands_in: reader.number()? != 0,
        header: *reader.table::<Header>()?.first()?,
        code: Cow::Borrowed(reader.table()?),
        reals: Cow::Borrowed(reader.table()?),
        texts: Cow::Borrowed(reader.table()?),
        labels: Cow::Borrowed(reader.table()?),
        places: Cow::Borrowed(reader.table()?),
        bytes: Cow::Borrowed(reader.table()?),
        translation: &[],
    };
    reader.0.is_empty().then_some(program)
}

/// Checks everything that the engines take for granted.
fn is_well_formed(program: &Program) -> bool {
    let length = program.code.len();
    let ranked = program.header.registers_by_use;
    program
        .code
        .last()
        .is_some_and(|last| (last.opcode, last.mode, last.notes) == (Opcode::End, Mode::None, 0))
        && length <= MAX_LINES as usize + 1
        && program.code.windows(2).all(|pair| is_valid(&pair[0], &pair[1], program))
        && (0..REGISTERS as u8).all(|register| ranked.contains(&register))
        && program.reals.iter().all(|&bytes| f64::from_le_bytes(bytes).is_finite())
        && program.labels.iter().all(|label| label.instruction.index() < length)
        && program.places.iter().enumerate().all(|(index, place)| place.caller.index() <= index)
}

/// Written without branches, since it runs on each instruction at every start.
fn is_valid(instruction: &Instruction, next: &Instruction, program: &Program) -> bool {
    let Instruction { opcode, mode, register, base, index, .. } = *instruction;
    let last_base = if instruction.has_address() { SP } else { REGISTERS as u8 - 1 };
    let least = if opcode.shape() == Shape::Count { 0 } else { program.dialect.least_integer() };
    (modes(opcode.shape()) >> mode as u8 & 1 != 0)
        & (usize::from(register | index) < REGISTERS)
        & (base <= last_base)
        & ((mode != Mode::Label) | (instruction.value.index() < program.code.len()))
        & ((mode != Mode::Integer) | (instruction.number() >= least))
        & ((opcode != Opcode::Bsr) | (!next.flow & (flow::TARGET | flow::ENTRY) == 0))
}

/// A bit for each mode that a shape takes.
fn modes(shape: Shape) -> u16 {
    let bit = |mode: Mode| 1 << mode as u8;
    match shape {
        Shape::Bare | Shape::Register => bit(Mode::None),
        Shape::Value | Shape::ValueRegister => !(bit(Mode::None) | bit(Mode::Text)),
        Shape::Address | Shape::AddressRegister | Shape::RegisterAddress => {
            bit(Mode::Indirect) | bit(Mode::Indexed)
        }
        Shape::Count => bit(Mode::Integer),
        Shape::Text => bit(Mode::Text),
    }
}
