//! Native code that reaches operands: registers, the stack's cells and boxes, and heap words.
//!
//! An address is worked out in rax, and a value that needs a scratch register goes to rdx.

use super::super::instruction::{GB, Instruction, LB, Mode, Opcode, SP};
use super::super::memory::{MARGIN_WORDS, SIGN};
use super::super::program::Dialect;
use super::super::word::{HEAP_FIELD_BITS, HEAP_PREFIX, PREFIX_SHIFT, STACK_TAG, Word};
use super::bounds::Bounds;
use super::emitter::{Aside, Cell, Emitter};
use super::exit::Term;
use super::plan::Choice;
use super::routines::{HOST_LB, HOST_SP, RAX, RDX, register_offset};
use super::slots::Slot;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// May fall in a margin, where it finds a zero cell.
    Read,
    Write,
}

/// Beyond this, a displacement could wrap around into the stack; such an operand is left to `step`.
const MAX_DISPLACEMENT: u32 = 1 << 30;

impl Emitter<'_> {
    pub fn stack_words(&self) -> i32 {
        self.context.layout.stack_words as i32
    }

    pub fn cell_offset(&self, offset: i32) -> i32 {
        self.context.layout.cells as i32 + 4 * offset
    }

    /// For small offsets only.
    pub fn box_offset(&self, offset: i32) -> i32 {
        self.context.layout.boxes as i32 + 8 * offset
    }

    pub fn bounds_of(&self, term: Term) -> Bounds {
        match term {
            Term::Constant(value) => Bounds::new(value, value),
            Term::Register(register) => self.bounds[usize::from(register)],
            Term::Scratch => Bounds::ANY,
        }
    }

    /// The host register in which to build a machine register's next value, before `assign`.
    pub fn destination(&self, register: u8) -> u8 {
        self.context.homes[usize::from(register)].unwrap_or(RAX)
    }

    pub fn assign(&mut self, register: u8, host: u8) {
        self.bounds[usize::from(register)] = Bounds::ANY;
        match self.context.homes[usize::from(register)] {
            Some(home) if home == host => {}
            Some(home) => dynasm!(self.ops; mov Rq(home), Rq(host)),
            None => dynasm!(self.ops; mov [rbx + register_offset(register)], Rq(host)),
        }
    }

    pub fn require_integer(&mut self, register: u8) {
        if self.known.is_integer(register) {
            return;
        }
        let exit = self.exit();
        match self.context.homes[usize::from(register)] {
            Some(home) => dynasm!(self.ops; cmp Rq(home), [BYTE rbx + Slot::Undefined.near()]; jae =>exit),
            None => dynasm!(self.ops; cmp DWORD [rbx + register_offset(register) + 4], 0; jne =>exit),
        }
        self.known.set_integer(register);
    }

    /// Uses rax.
    pub fn require_tag(&mut self, host: u8, tag: u32) {
        let exit = self.exit();
        dynasm!(self.ops
            ; mov rax, Rq(host)
            ; shr rax, 32
            ; cmp eax, tag as i32
            ; jne =>exit
        );
    }

    pub fn require_room(&mut self, words: i32) {
        if words > self.room {
            let exit = self.exit();
            self.compare_with(HOST_SP, (self.stack_words() - words).saturating_sub(self.owed.sp));
            dynasm!(self.ops; jg =>exit);
            self.room = words;
        }
    }

    /// Puts in eax the operand's offset from GB, but for its displacement.
    pub fn base_plus_index(&mut self, instruction: &Instruction) {
        let Instruction { mode, base, index, .. } = *instruction;
        match base {
            GB => dynasm!(self.ops; xor eax, eax),
            LB => dynasm!(self.ops; mov eax, Rd(HOST_LB)),
            SP => dynasm!(self.ops; lea eax, [Rq(HOST_SP) + self.owed.sp]),
            _ => {
                let host = self.in_host(base, RDX);
                if !self.known.is_stack_address(base) {
                    self.require_tag(host, STACK_TAG);
                }
                dynasm!(self.ops; mov eax, Rd(host));
            }
        }
        if mode == Mode::Indexed {
            self.require_integer(index);
            let (host, exit) = (self.in_host(index, RDX), self.exit());
            dynasm!(self.ops; add eax, Rd(host); jo =>exit);
        }
    }

    /// Checks a stack operand and finds its cell.
    pub fn locate(&mut self, instruction: &Instruction, access: Access) -> Cell {
        let (offset, size) = (instruction.number(), self.stack_words());
        if let Some(valid) = self.valid_indices(instruction, self.choice, access) {
            return self.locate_by_index(instruction.index, offset, valid, access);
        }
        match (instruction.mode, instruction.base) {
            (Mode::Indirect, GB) if (1..=size).contains(&offset) => return Cell { index: None, offset },
            (Mode::Indirect, LB) if (1..=self.context.layout.frame_room()).contains(&offset) => {
                return Cell { index: Some(HOST_LB), offset };
            }
            (Mode::Indirect, LB) if (-size..=size).contains(&offset) => {
                return self.locate_in_frame(HOST_LB, offset, access);
            }
            (Mode::Indirect, SP) if (-size..=size).contains(&offset) => {
                return self.locate_in_frame(HOST_SP, offset + self.owed.sp, access);
            }
            _ => {}
        }
        self.base_plus_index(instruction);
        let exit = self.exit();
        if offset.unsigned_abs() > MAX_DISPLACEMENT {
            dynasm!(self.ops; jmp =>exit);
        }
        dynasm!(self.ops
            ; add eax, offset.wrapping_sub(1)
            ; cmp eax, size
            ; jae =>exit
        );
        Cell { index: Some(RAX), offset: 1 }
    }

    /// The base is within 0..=N, so only one end of the stack can be passed.
    fn locate_in_frame(&mut self, base: u8, offset: i32, access: Access) -> Cell {
        if access == Access::Write || offset.unsigned_abs() as usize >= MARGIN_WORDS {
            let exit = self.exit();
            if offset > 0 {
                self.compare_with(base, self.stack_words() - offset);
                dynasm!(self.ops; jg =>exit);
            } else {
                self.compare_with(base, -offset);
                dynasm!(self.ops; jle =>exit);
            }
        }
        Cell { index: Some(base), offset }
    }

    /// For `d(GB,Rm)` with Rm taken not to be negative, the least and the greatest Rm that may be used.
    pub fn valid_indices(
        &self,
        instruction: &Instruction,
        choice: Choice,
        access: Access,
    ) -> Option<(i32, i32)> {
        let (offset, size) = (instruction.number(), self.stack_words());
        let is_simple = (instruction.mode, instruction.base) == (Mode::Indexed, GB) && !choice.negative_index;
        (is_simple && (0..size).contains(&offset))
            .then(|| (i32::from(offset == 0 && access == Access::Write), size - offset))
    }

    /// The values that the instruction `ahead` of this one takes for `register`, if it uses it as an index.
    pub fn coming_indices(&self, ahead: usize, register: u8) -> Option<(i32, i32)> {
        let (next, choice) = self.sequel(ahead).filter(|(next, _)| next.index == register)?;
        let access = match next.opcode {
            Opcode::Lea | Opcode::Pea => return None,
            Opcode::Store => Access::Write,
            _ => Access::Read,
        };
        self.valid_indices(next, choice, access)
    }

    /// One unsigned comparison of the whole word checks an index's type and both its bounds. It uses rdx.
    /// The last words of a large stack are left to `step`, so that the check also serves the nearby words.
    pub fn require_index(&mut self, host: u8, (least, most): (i32, i32), exit: DynamicLabel) -> Bounds {
        const NEARBY_WORDS: i32 = 32;
        let most = if most > 8 * NEARBY_WORDS { most - NEARBY_WORDS } else { most };
        if least == 0 {
            dynasm!(self.ops; cmp Rq(host), most; ja =>exit);
        } else {
            dynasm!(self.ops; lea rdx, [Rq(host) - least]; cmp rdx, most - least; ja =>exit);
        }
        Bounds::new(least, most)
    }

    fn locate_by_index(&mut self, index: u8, offset: i32, valid: (i32, i32), access: Access) -> Cell {
        let (host, bounds) = (self.in_host(index, RAX), self.bounds[usize::from(index)]);
        let margin = if access == Access::Read { MARGIN_WORDS as i32 } else { 0 };
        if !(self.known.is_integer(index) && bounds.within(Bounds::new(valid.0, valid.1 + margin))) {
            let exit = self.exit();
            self.bounds[usize::from(index)] = bounds.and(self.require_index(host, valid, exit));
            self.known.set_integer(index);
        }
        Cell { index: Some(host), offset }
    }

    /// Checks a heap operand and puts the host address of its word in rax.
    pub fn locate_in_heap(&mut self, instruction: &Instruction) {
        const UNUSED_BITS: i8 = 32 - HEAP_FIELD_BITS as i8;
        const VIEW_SHIFT: u32 = 4;
        if instruction.mode == Mode::Indexed {
            self.require_integer(instruction.index);
        }
        let (base, exit) = (self.in_host(instruction.base, RDX), self.exit());
        dynasm!(self.ops
            ; mov rax, Rq(base)
            ; shr rax, PREFIX_SHIFT as i8
            ; cmp eax, HEAP_PREFIX as i32
            ; jne =>exit
            ; mov rax, Rq(base)
            ; shr rax, (HEAP_FIELD_BITS - VIEW_SHIFT) as i8
            ; and eax, ((1 << HEAP_FIELD_BITS) - 1) << VIEW_SHIFT
            ; add rax, [rbx + Slot::HeapViews.offset()]
            ; mov edx, Rd(base)
            ; shl edx, UNUSED_BITS
            ; sar edx, UNUSED_BITS
            ; add edx, instruction.number()
            ; jo =>exit
        );
        if instruction.mode == Mode::Indexed {
            match self.context.homes[usize::from(instruction.index)] {
                Some(home) => dynasm!(self.ops; add edx, Rd(home)),
                None => dynasm!(self.ops; add edx, [rbx + register_offset(instruction.index)]),
            }
            dynasm!(self.ops; jo =>exit);
        }
        dynasm!(self.ops
            ; cmp rdx, [rax + 8]
            ; jae =>exit
            ; mov rax, [rax]
            ; lea rax, [rax + rdx * 8]
        );
    }

    /// Loads a cell in edx, and goes to `if_zero` if it does not hold an integer.
    pub fn read_cell(&mut self, cell: Cell, if_zero: DynamicLabel) {
        self.load_cell(cell);
        dynasm!(self.ops; jz =>if_zero);
    }

    /// Loads a cell in edx and tests it.
    pub fn load_cell(&mut self, cell: Cell) {
        self.fetch_cell(cell);
        dynasm!(self.ops; test edx, edx);
    }

    pub fn fetch_cell(&mut self, cell: Cell) {
        let offset = self.cell_offset(cell.offset);
        match cell.index {
            Some(index) => dynasm!(self.ops; mov edx, [rbx + Rq(index) * 4 + offset]),
            None => dynasm!(self.ops; mov edx, [rbx + offset]),
        }
    }

    /// Puts the integer of a register in a cell, or goes to `if_boxed` if it is the one that does not fit.
    pub fn write_cell(&mut self, cell: Cell, host: u8, if_boxed: impl FnOnce(&mut Self) -> DynamicLabel) {
        if self.dialect() == Dialect::Deca {
            let boxed = if_boxed(self);
            dynasm!(self.ops; cmp Rd(host), SIGN as i32; je =>boxed);
        }
        let offset = self.cell_offset(cell.offset);
        dynasm!(self.ops; lea edx, [Rq(host) + SIGN as i32]);
        match cell.index {
            Some(index) => dynasm!(self.ops; mov [rbx + Rq(index) * 4 + offset], edx),
            None => dynasm!(self.ops; mov [rbx + offset], edx),
        }
    }

    pub fn write_constant(&mut self, cell: Cell, value: i32) {
        let (offset, value) = (self.cell_offset(cell.offset), value ^ SIGN as i32);
        match cell.index {
            Some(index) => dynasm!(self.ops; mov DWORD [rbx + Rq(index) * 4 + offset], value),
            None => dynasm!(self.ops; mov DWORD [rbx + offset], value),
        }
    }

    /// Puts in eax the word's index from 0.
    pub fn word_index(&mut self, cell: Cell) {
        match cell.index {
            Some(index) => dynasm!(self.ops; lea eax, [Rq(index) + cell.offset - 1]),
            None => dynasm!(self.ops; mov eax, cell.offset - 1),
        }
    }

    pub fn load_box(&mut self, cell: Cell, host: u8, exit: DynamicLabel, back: DynamicLabel) {
        self.word_index(cell);
        let (size, boxes) = (self.stack_words(), self.box_offset(1));
        dynasm!(self.ops
            ; cmp eax, size
            ; jae =>exit
            ; mov Rq(host), [rbx + rax * 8 + boxes]
            ; test Rq(host), Rq(host)
            ; cmovz Rq(host), [BYTE rbx + Slot::Undefined.near()]
            ; jmp =>back
        );
    }

    pub fn store_box(&mut self, cell: Cell, word: u8) {
        self.word_index(cell);
        let (cells, boxes) = (self.cell_offset(1), self.box_offset(1));
        dynasm!(self.ops
            ; mov DWORD [rbx + rax * 4 + cells], 0
            ; mov [rbx + rax * 8 + boxes], Rq(word)
        );
    }

    /// Loads a stack word of any type.
    pub fn read_word(&mut self, cell: Cell, host: u8) {
        let (exit, back) = (self.exit(), self.ops.new_dynamic_label());
        let boxed = self.aside(Aside::LoadBox { cell, host, exit, back });
        self.read_cell(cell, boxed);
        dynasm!(self.ops; lea Rd(host), [rdx + SIGN as i32]; =>back);
    }

    /// Stores a machine register of any type.
    pub fn write_word(&mut self, cell: Cell, register: u8) {
        let (word, back) = (self.in_host(register, RDX), self.ops.new_dynamic_label());
        let boxed = |emitter: &mut Self| emitter.aside(Aside::StoreBox { cell, word, back });
        if !self.known.is_integer(register) {
            let boxed = boxed(self);
            dynasm!(self.ops; cmp Rq(word), [BYTE rbx + Slot::Undefined.near()]; jae =>boxed);
        }
        self.write_cell(cell, word, boxed);
        dynasm!(self.ops; =>back);
    }

    /// The host register that holds the operand, of any type.
    pub fn word_operand(&mut self, instruction: &Instruction) -> u8 {
        let constant = match instruction.mode {
            Mode::Register => return self.in_host(instruction.base, RDX),
            Mode::Indirect | Mode::Indexed if self.choice.in_heap => {
                self.locate_in_heap(instruction);
                dynasm!(self.ops; mov rdx, [rax]; xor rdx, [BYTE rbx + Slot::Undefined.near()]);
                return RDX;
            }
            Mode::Indirect | Mode::Indexed => {
                let cell = self.locate(instruction, Access::Read);
                self.read_word(cell, RDX);
                return RDX;
            }
            Mode::Integer => Word::integer(instruction.number()),
            Mode::Real => Word::real(self.context.program.real_of(instruction)),
            Mode::Label => Word::code(instruction.value.get()),
            Mode::Null => Word::NULL,
            Mode::None | Mode::Text => Word::UNDEFINED,
        };
        dynasm!(self.ops; mov rdx, QWORD constant.0 as i64);
        RDX
    }

    /// The operand, checked to be an integer.
    pub fn integer_operand(&mut self, instruction: &Instruction) -> Term {
        match instruction.mode {
            Mode::Integer => Term::Constant(instruction.number()),
            Mode::Register => {
                self.require_integer(instruction.base);
                Term::Register(instruction.base)
            }
            _ => {
                self.integer_from_memory(instruction, RDX);
                Term::Scratch
            }
        }
    }

    /// Changes `host` only once the operand is known to be an integer.
    pub fn integer_from_memory(&mut self, instruction: &Instruction, host: u8) {
        let exit = self.exit();
        if self.choice.in_heap {
            self.word_operand(instruction);
            dynasm!(self.ops
                ; cmp rdx, [BYTE rbx + Slot::Undefined.near()]
                ; jae =>exit
                ; mov Rd(host), edx
            );
        } else {
            let cell = self.locate(instruction, Access::Read);
            self.read_cell(cell, exit);
            dynasm!(self.ops; lea Rd(host), [rdx + SIGN as i32]);
        }
    }
}
