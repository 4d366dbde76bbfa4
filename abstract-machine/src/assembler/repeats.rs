//! The instructions of recent short lines. Compiled code repeats most of its lines, and those need no reading.

use super::super::instruction::{Instruction, Opcode};

/// The bytes of a line with its line feed, then zeros.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ShortLine([u128; 2]);

impl ShortLine {
    /// The line that starts `text`, and its length without the line feed.
    #[inline]
    pub fn starting(text: &[u8]) -> Option<(ShortLine, usize)> {
        const HALF: usize = size_of::<u128>();
        let (low, high) = (text.first_chunk()?, text.get(HALF..)?.first_chunk()?);
        let (low, high) = (u128::from_le_bytes(*low), u128::from_le_bytes(*high));
        let through = |half: u128, mark: u128| half & (mark ^ mark.wrapping_sub(1));
        let bytes_before = |mark: u128| mark.trailing_zeros() as usize / 8;
        match (mark_line_feed(low), mark_line_feed(high)) {
            (0, 0) => None,
            (0, mark) => Some((ShortLine([low, through(high, mark)]), HALF + bytes_before(mark))),
            (mark, _) => Some((ShortLine([through(low, mark), 0]), bytes_before(mark))),
        }
    }

    #[inline]
    fn hash(self) -> usize {
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let folded = self.0[0] ^ self.0[1].rotate_left(3);
        let mixed = (folded as u64).wrapping_mul(MIXER).rotate_left(32) ^ (folded >> 64) as u64;
        (mixed.wrapping_mul(MIXER) >> 52) as usize
    }
}

/// The lowest bit of the result is the highest of the first line feed. It is 0 if there is none.
#[inline]
fn mark_line_feed(bytes: u128) -> u128 {
    const ONES: u128 = u128::MAX / 0xff;
    let differences = bytes ^ (ONES * b'\n' as u128);
    differences.wrapping_sub(ONES) & !differences & (ONES << 7)
}

/// A line takes the slot of any other with the same hash.
pub struct Repeats(Vec<(ShortLine, Instruction)>);

impl Repeats {
    pub fn for_text(bytes: usize) -> Self {
        const BYTES_PER_SLOT: usize = 256;
        const MOST_SLOTS: usize = 4096;
        // No line is all zeros.
        let empty = (ShortLine([0; 2]), Instruction::new(Opcode::End, 0, 0));
        Repeats(vec![empty; (bytes / BYTES_PER_SLOT).next_power_of_two().min(MOST_SLOTS)])
    }

    #[inline]
    fn slot(&self, line: ShortLine) -> usize {
        line.hash() & (self.0.len() - 1)
    }

    #[inline]
    pub fn find(&self, line: ShortLine) -> Option<Instruction> {
        let (known, instruction) = self.0[self.slot(line)];
        (known == line).then_some(instruction)
    }

    pub fn remember(&mut self, line: ShortLine, instruction: Instruction) {
        let slot = self.slot(line);
        self.0[slot] = (line, instruction);
    }
}
