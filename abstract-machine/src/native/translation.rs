//! The native code of a whole program, made ahead of time, with all that the engine knows about it.
//!
//! It is a series of `tables`. Addresses count from the shared routines, which
//! each run makes anew. Nothing here is checked: only the build that made a translation may load it.

use super::super::instruction::Le32;
use super::super::tables::{self, Reader};
use super::exit::StoredExit;
use super::plan::Known;
use super::region::Landing;
use bytemuck::{Pod, Zeroable, cast_slice};
use std::ops::Range;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StoredRegion {
    pub start: Le32,
    pub address: Le32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StoredEntry {
    pub pc: Le32,
    pub address: Le32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StoredLanding {
    pc: Le32,
    offset: Le32,
    integers: [u8; 2],
    stack_addresses: [u8; 2],
}

impl From<&Landing> for StoredLanding {
    fn from(&Landing { pc, offset, known }: &Landing) -> Self {
        StoredLanding {
            pc: Le32::new(pc),
            offset: Le32::new(offset),
            integers: known.integers.to_le_bytes(),
            stack_addresses: known.stack_addresses.to_le_bytes(),
        }
    }
}

impl From<&StoredLanding> for Landing {
    fn from(&StoredLanding { pc, offset, integers, stack_addresses }: &StoredLanding) -> Self {
        let known = Known {
            integers: u16::from_le_bytes(integers),
            stack_addresses: u16::from_le_bytes(stack_addresses),
        };
        Landing { pc: pc.get(), offset: offset.get(), known }
    }
}

/// The regions and the landings are in the order of their instructions.
#[derive(Clone, Copy, Default)]
pub struct Translation<'a> {
    /// See `Context::conditions`.
    pub conditions: &'a [Le32],
    pub regions: &'a [StoredRegion],
    pub landings: &'a [StoredLanding],
    pub entries: &'a [StoredEntry],
    pub exits: &'a [StoredExit],
    pub code: &'a [u8],
}

impl<'a> Translation<'a> {
    pub fn to_bytes(self) -> Vec<u8> {
        let Translation { conditions, regions, landings, entries, exits, code } = self;
        let mut bytes = Vec::new();
        let tables = [
            cast_slice(conditions),
            cast_slice(regions),
            cast_slice(landings),
            cast_slice(entries),
            cast_slice(exits),
            code,
        ];
        tables::append(&mut bytes, &tables);
        bytes
    }

    pub fn from_bytes(bytes: &'a [u8]) -> Option<Self> {
        let mut reader = Reader(bytes);
        Some(Translation {
            conditions: reader.table()?,
            regions: reader.table()?,
            landings: reader.table()?,
            entries: reader.table()?,
            exits: reader.table()?,
            code: reader.table()?,
        })
    }

    /// The address of a region's code, and its landings.
    pub fn region(&self, range: &Range<usize>) -> Option<(usize, Vec<Landing>)> {
        let number = self.regions.binary_search_by_key(&range.start, |region| region.start.index()).ok()?;
        let before = |pc: usize| self.landings.partition_point(|landing| landing.pc.index() < pc);
        let landings = self.landings[before(range.start)..before(range.end)].iter().map(Landing::from);
        Some((self.regions[number].address.index(), landings.collect()))
    }
}
