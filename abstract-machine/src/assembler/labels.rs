//! Labels by name, whatever the case. Until the text ends, an operand holds its label's number.

use super::super::instruction::Le32;
use super::super::program::{Label, Program};
use super::cursor::{Mistake, shorten};
use super::names::{base_named, is_reserved};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{Hash, Hasher};

struct Caseless<'a>(&'a str);

impl PartialEq for Caseless<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.0.eq_ignore_ascii_case(other.0)
    }
}

impl Eq for Caseless<'_> {}

impl Hash for Caseless<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        const CASE_BITS: u64 = u64::from_ne_bytes([b'a' - b'A'; 8]);
        let (words, rest) = self.0.as_bytes().as_chunks();
        words.iter().for_each(|&word| hasher.write_u64(u64::from_ne_bytes(word) | CASE_BITS));
        hasher.write_u64(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)) | CASE_BITS);
    }
}

struct Entry<'a> {
    name: &'a str,
    /// Of its definition, or else of its first use.
    offset: u32,
    /// The line of its definition, or 0.
    line: u32,
    instruction: u32,
}

pub struct Labels<'a> {
    numbers: FxHashMap<Caseless<'a>, u32>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Labels<'a> {
    pub fn with_capacity(labels: usize) -> Self {
        Labels { numbers: FxHashMap::with_capacity_and_hasher(labels, FxBuildHasher), entries: Vec::new() }
    }

    /// The number of the label met at `offset`.
    pub fn number(&mut self, name: &'a str, offset: usize) -> u32 {
        *self.numbers.entry(Caseless(name)).or_insert_with(|| {
            self.entries.push(Entry { name, offset: offset as u32, line: 0, instruction: 0 });
            self.entries.len() as u32 - 1
        })
    }

    pub fn define(
        &mut self,
        name: &'a str,
        offset: usize,
        line: u32,
        instruction: usize,
        program: &mut Program,
    ) -> Result<(), Mistake> {
        if is_reserved(name) {
            return Err(Mistake::new(offset, format!("`{name}` is reserved and cannot be a label")));
        }
        let number = self.number(name, offset);
        let entry = &mut self.entries[number as usize];
        if entry.line != 0 {
            let cause = format!("the label `{}` is already defined on line {}", shorten(name), entry.line);
            return Err(Mistake::new(offset, cause));
        }
        (entry.offset, entry.line, entry.instruction) = (offset as u32, line, instruction as u32);
        let label = Label { name: program.keep(name.as_bytes()), instruction: Le32::new(entry.instruction) };
        program.labels.to_mut().push(label);
        Ok(())
    }

    pub fn undefined(&self) -> impl Iterator<Item = Mistake> {
        self.entries.iter().filter(|entry| entry.line == 0).map(|entry| {
            let cause = match base_named(entry.name) {
                Some(_) => format!("{0} can only be the base of an address, as in 0({0})", entry.name),
                None => format!("the label `{}` is not defined", shorten(entry.name)),
            };
            Mistake::new(entry.offset as usize, cause)
        })
    }

    /// Gives the labels of the instruction `end` the ones after it, in the order of their definitions.
    pub fn spread_from(&mut self, end: u32) {
        let mut last: Vec<_> = self.entries.iter_mut().filter(|entry| entry.instruction == end).collect();
        last.sort_by_key(|entry| entry.offset);
        last.into_iter().zip(end + 1..).for_each(|(entry, instruction)| entry.instruction = instruction);
    }

    pub fn instruction(&self, number: Le32) -> Le32 {
        Le32::new(self.entries[number.index()].instruction)
    }
}
