//! What the assembler has gathered so far.

use super::super::instruction::Instruction;
use super::super::program::Program;
use super::annotations::Annotations;
use super::cursor::Cursor;
use super::labels::Labels;
use super::repeats::Repeats;

pub struct Assembler<'a> {
    pub cursor: Cursor<'a>,
    pub program: Program,
    pub code: Vec<Instruction>,
    pub labels: Labels<'a>,
    pub annotations: Annotations<'a>,
    pub repeats: Repeats,
}
