//! One anonymous mapping for everything that native code touches, so that one host register reaches it all:
//!
//! | entries | buffers | state | margin | cells 1..=N | margin | margin | boxes 1..=N | margin |
//!
//! A stack word is a 4-byte cell and an 8-byte box. An integer lives in the cell alone, with its sign bit
//! flipped. A zero cell means that the word is in the box, and a zero box that it is undefined. So fresh
//! pages need no filling, and integers never touch a box. Margins stay zero: native code may read them.

use super::instruction::REGISTERS;
use super::word::Word;
use bytemuck::{Pod, Zeroable, cast_slice_mut, from_bytes_mut};
use memmap2::{MmapMut, MmapOptions};
use std::io;
use std::ops::Range;

/// Keeps every part of the mapping within a 32-bit displacement of the state.
pub const MAX_STACK_WORDS: usize = 500_000_000;
pub const SIGN: u32 = 1 << 31;
pub const BUFFER_BYTES: usize = 1 << 16;
pub const MARGIN_WORDS: usize = 1024;
pub const HUGE_PAGE: usize = 2 << 20;
/// A program of more instructions is expected to use enough memory to repay the clearing of huge pages.
pub const LARGE_PROGRAM: usize = 40_000;

/// The machine's registers and counters.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct State {
    /// For the native engine's own use.
    pub host: [u64; 16],
    pub registers: [Word; REGISTERS],
    /// SP and LB, as offsets from GB.
    pub sp: i32,
    pub lb: i32,
    /// EQ, LT and the others are relations of this number to zero.
    pub comparison: i32,
    pub overflow: u32,
    pub cycles: u64,
    pub steps: u64,
    /// The unread input is `input_next..input_end` in its buffer, and a zero byte follows it.
    pub input_next: u32,
    pub input_end: u32,
    pub output_length: u32,
    pub pc: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Buffers {
    pub input: [u8; BUFFER_BYTES + 8],
    pub output: [u8; BUFFER_BYTES],
}

/// Where each part starts, in bytes from the state. `cells` and `boxes` are where word 0 would be.
#[derive(Clone, Copy)]
pub struct Layout {
    pub entries: isize,
    pub buffers: isize,
    pub cells: isize,
    pub boxes: isize,
    pub stack_words: usize,
}

impl Layout {
    /// Native code runs only while LB has so many words of stack above it, which it may use unchecked.
    pub fn frame_room(self) -> i32 {
        const WORDS: usize = 24;
        if self.stack_words >= 8 * WORDS { WORDS as i32 } else { 0 }
    }
}

pub struct Memory {
    mapping: MmapMut,
    /// The offset of the state in the mapping.
    origin: usize,
    pub layout: Layout,
}

pub struct Parts<'a> {
    pub buffers: &'a mut Buffers,
    pub state: &'a mut State,
    pub stack: Stack<'a>,
}

impl Memory {
    pub fn new(stack_words: usize, instructions: usize) -> io::Result<Memory> {
        // A small program stays within these bytes, and so never waits for a huge page to be cleared.
        const SMALL_START: usize = 256 << 10;
        let too_large = || io::Error::from(io::ErrorKind::OutOfMemory);
        if stack_words > MAX_STACK_WORDS.min(isize::MAX as usize / 16) {
            return Err(too_large());
        }
        let buffers = size_of::<Buffers>();
        let before = buffers + 8 * instructions;
        let cells = size_of::<State>() + 4 * MARGIN_WORDS;
        let boxes = (cells + 4 * (stack_words + 1 + MARGIN_WORDS)).next_multiple_of(8) + 8 * MARGIN_WORDS;
        let length = HUGE_PAGE + before + boxes + 8 * (stack_words + 1 + MARGIN_WORDS);
        let mapping = MmapOptions::new().len(length).no_reserve_swap().map_anon()?;
        let start = mapping.as_ptr().addr();
        let (huge, origin);
        if instructions > LARGE_PROGRAM {
            huge = start.next_multiple_of(HUGE_PAGE) - start;
            origin = huge + before;
        } else {
            huge = (start + before + SMALL_START).next_multiple_of(HUGE_PAGE) - start;
            origin = huge - SMALL_START;
        }
        ask_for_huge_pages(&mapping, huge..origin + boxes);
        let layout = Layout {
            entries: -(before as isize),
            buffers: -(buffers as isize),
            cells: cells as isize,
            boxes: boxes as isize,
            stack_words,
        };
        Ok(Memory { mapping, origin, layout })
    }

    /// Also gives the entry table: for each instruction, the address of its native code, or 0.
    pub fn parts(&mut self) -> (Parts<'_>, &mut [u64]) {
        let Layout { entries, buffers, cells, boxes, stack_words } = self.layout;
        let (before, after) = self.mapping.split_at_mut(self.origin);
        let (before, buffer_bytes) = before.split_at_mut(self.origin - buffers.unsigned_abs());
        let (state_bytes, after) = after.split_at_mut(cells as usize);
        let (cell_bytes, box_bytes) = after.split_at_mut((boxes - cells) as usize);
        let parts = Parts {
            buffers: from_bytes_mut(buffer_bytes),
            state: from_bytes_mut(&mut state_bytes[..size_of::<State>()]),
            stack: Stack {
                cells: cast_slice_mut(&mut cell_bytes[4..][..4 * stack_words]),
                boxes: cast_slice_mut(&mut box_bytes[8..][..8 * stack_words]),
            },
        };
        (parts, cast_slice_mut(&mut before[self.origin - entries.unsigned_abs()..]))
    }
}

/// Only a hint: without huge pages the machine is merely slower.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn ask_for_huge_pages(mapping: &MmapMut, bytes: Range<usize>) {
    #[cfg(target_os = "linux")]
    if bytes.len() >= HUGE_PAGE {
        let _ = mapping.advise_range(memmap2::Advice::HugePage, bytes.start, bytes.len());
    }
}

/// The words GB+1..=GB+N. An access outside them gives `None`.
pub struct Stack<'a> {
    cells: &'a mut [u32],
    boxes: &'a mut [Word],
}

impl Stack<'_> {
    pub fn reborrow(&mut self) -> Stack<'_> {
        Stack { cells: self.cells, boxes: self.boxes }
    }

    pub fn size(&self) -> i64 {
        self.cells.len() as i64
    }

    #[inline(always)]
    pub fn read(&self, offset: i64) -> Option<Word> {
        let index = usize::try_from((offset - 1) as u64).ok()?;
        match *self.cells.get(index)? {
            0 => self.boxes.get(index).map(|&word| if word.0 == 0 { Word::UNDEFINED } else { word }),
            cell => Some(Word((cell ^ SIGN).into())),
        }
    }

    /// One to a word, from `first` on, as far as the stack goes.
    pub fn write_bytes(&mut self, first: i64, bytes: &[u8]) {
        let cells = self.cells.get_mut((first - 1) as usize..).unwrap_or_default();
        cells.iter_mut().zip(bytes).for_each(|(cell, &byte)| *cell = u32::from(byte) ^ SIGN);
    }

    #[inline(always)]
    pub fn write(&mut self, offset: i64, word: Word) -> Option<()> {
        let index = usize::try_from((offset - 1) as u64).ok()?;
        let cell = self.cells.get_mut(index)?;
        // An integer that fits gives a number from 1 to `u32::MAX`.
        let flipped = word.0 ^ u64::from(SIGN);
        if flipped.wrapping_sub(1) < u32::MAX.into() {
            *cell = flipped as u32;
        } else {
            *cell = 0;
            *self.boxes.get_mut(index)? = word;
        }
        Some(())
    }
}
