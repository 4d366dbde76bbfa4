//! A checked program, with every name resolved.
//!
//! Cells are addressed in one memory. A running procedure also has a frame of slots:
//!
//! | Name | Slots |
//! |---|---|
//! | element | its value |
//! | rep | the address of its cell |
//! | row | the address of its first cell, its length |
//! | `p1`, `p2`, … | slot 0 of an entry holds the address of `p1` |

use super::source::Place;
use super::standard::Standard;
use std::collections::BTreeMap;

pub const NIL: i32 = -i32::MAX;

pub enum Expression<'a> {
    Slot(usize),
    /// A global, or a literal: with one case fewer, the host chooses among operands much faster.
    Global(usize),
    Read(Cell<'a>),
    Add(&'a [Expression<'a>; 2], &'a Place<'a>),
    Subtract(&'a [Expression<'a>; 2], &'a Place<'a>),
    /// Holds the outcomes (`LESS`, `EQUAL`, `GREATER`) for which the relation is true.
    Compare(&'a [Expression<'a>; 2], u8),
    Conditional(&'a [Expression<'a>; 3]),
    /// Instructions, then the last one.
    Sequence(&'a [Expression<'a>], &'a Expression<'a>),
    Assign(Cell<'a>, &'a Expression<'a>),
    /// A local declaration: fills slots, from this one on.
    Bind(usize, &'a Argument<'a>),
    Call(usize, &'a [Argument<'a>], &'a Place<'a>),
    Standard(&'a StandardCall<'a>),
}

pub const LESS: u8 = 1;
pub const EQUAL: u8 = 2;
pub const GREATER: u8 = 4;

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Global(usize),
    /// At an offset from the address in a slot.
    Named {
        slot: u32,
        offset: u32,
    },
    Indexed(&'a (Row<'a>, Expression<'a>, Place<'a>)),
}

#[derive(Clone, Copy)]
pub enum Row<'a> {
    Global(Cells),
    Named(usize),
    Standard(&'a StandardCall<'a>),
}

/// Consecutive cells of the memory.
#[derive(Clone, Copy, Default)]
pub struct Cells {
    pub first: usize,
    pub length: usize,
}

impl Cells {
    pub fn range(self) -> std::ops::Range<usize> {
        self.first..self.first + self.length
    }
}

pub enum Argument<'a> {
    Element(Expression<'a>),
    Rep(Cell<'a>),
    Row(Row<'a>),
}

pub struct StandardCall<'a> {
    pub procedure: Standard,
    pub arguments: &'a [Argument<'a>],
    pub place: Place<'a>,
}

#[derive(Clone, Copy)]
pub struct Procedure<'a> {
    pub body: &'a Expression<'a>,
    pub slots: usize,
}

/// An entry of a row of procedures, with the head `(taken, left)`.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub taken: usize,
    pub left: usize,
    pub procedure: Procedure<'a>,
    pub place: Place<'a>,
}

#[derive(Default)]
pub struct Program<'a> {
    pub procedures: Vec<Procedure<'a>>,
    pub procedure_rows: Vec<BTreeMap<usize, Entry<'a>>>,
    pub main: Option<Procedure<'a>>,
    /// The cells that globals and literals take, from address 0.
    pub static_cells: usize,
    pub literals: Vec<(Cells, Vec<i32>)>,
}
