//! What the code of every instruction is made with: host registers, exits, and what is owed to the state.
//!
//! The code for an instruction makes its checks before any change that its exit could not undo.

use super::super::flow;
use super::super::instruction::{Instruction, Le32, Opcode, REGISTERS};
use super::super::memory::Layout;
use super::super::options::Options;
use super::super::program::{Dialect, Program};
use super::bounds::Bounds;
use super::exit::{Exit, Exits, Owed, Term, Undo};
use super::plan::{Choice, Known, Setting};
use super::routines::{
    Assembler, COMPARISON, CYCLES, HOST_SP, Homes, OVERFLOW, RAX, RDX, STEPS, homes, register_offset,
};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use std::ops::Range;

/// What is the same for every region of a run.
pub struct Context<'a> {
    pub program: &'a Program,
    pub setting: Setting,
    pub layout: Layout,
    pub homes: Homes,
    pub counts: bool,
    pub limits_steps: bool,
    pub limits_cycles: bool,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, options: &Options, layout: Layout) -> Self {
        use Opcode::*;
        let directs_rounding = |opcode| matches!(opcode, RoundUpward | RoundDownward | RoundTowardZero);
        let setting = Setting {
            rounds_to_nearest: !program.code.iter().any(|instruction| directs_rounding(instruction.opcode)),
            plain_output: !program.stands_in && !options.line_buffered && !options.line_feed_after_writes,
        };
        Context {
            program,
            setting,
            layout,
            homes: homes(program),
            counts: options.counts(),
            limits_steps: options.max_steps.is_some(),
            limits_cycles: options.max_cycles.is_some(),
        }
    }

    /// All that code takes for granted about a run, beyond its program.
    pub fn conditions(&self) -> [Le32; 5] {
        let flags = [self.setting.plain_output, self.counts, self.limits_steps, self.limits_cycles];
        let [plain, counts, steps, cycles] = flags.map(u32::from);
        [self.layout.stack_words as u32, plain, counts, steps, cycles].map(Le32::new)
    }
}

/// Where code is, as host addresses.
#[derive(Clone, Copy)]
pub struct Placement<'a> {
    /// Of the region being compiled.
    pub start: u64,
    /// Of the routine of that name.
    pub leave_cleanly: u64,
    pub entries: &'a [u64],
}

/// The stack word at `offset`, plus the host register `index` if there is one.
#[derive(Clone, Copy)]
pub struct Cell {
    pub index: Option<u8>,
    pub offset: i32,
}

/// Code for rare cases, which goes after the region's own.
pub enum Aside {
    Exit(u32),
    /// Most exits owe nothing, and need no record.
    CleanExit(usize),
    Jump(usize),
    LoadBox {
        cell: Cell,
        host: u8,
        exit: DynamicLabel,
        back: DynamicLabel,
    },
    StoreBox {
        cell: Cell,
        word: u8,
        back: DynamicLabel,
    },
}

pub struct Emitter<'a> {
    pub ops: Assembler,
    pub context: &'a Context<'a>,
    pub region: Range<usize>,
    pub pc: usize,
    pub choice: Choice,
    pub choices: &'a [Choice],
    pub known: Known,
    pub bounds: [Bounds; REGISTERS],
    pub owed: Owed,
    /// So many words are known to be free above SP.
    pub room: i32,
    pub links: Vec<usize>,
    pub placement: Placement<'a>,
    pub dispatch: DynamicLabel,
    pub labels: Vec<Option<DynamicLabel>>,
    pub exits: &'a mut Exits,
    /// The exit for the current instruction and debts, once there is one.
    pub exit: Option<DynamicLabel>,
    pub asides: Vec<(DynamicLabel, Aside)>,
}

impl Emitter<'_> {
    /// A host register that holds the word of a machine register: its own, or `scratch`.
    pub fn in_host(&mut self, register: u8, scratch: u8) -> u8 {
        self.context.homes[usize::from(register)].unwrap_or_else(|| {
            dynasm!(self.ops; mov Rq(scratch), [rbx + register_offset(register)]);
            scratch
        })
    }

    pub fn term_in_host(&mut self, term: Term, scratch: u8) -> u8 {
        match term {
            Term::Register(register) => self.in_host(register, scratch),
            Term::Scratch => RDX,
            Term::Constant(value) => {
                dynasm!(self.ops; mov Rd(scratch), value);
                scratch
            }
        }
    }

    pub fn add_constant(&mut self, host: u8, amount: i32) {
        match i8::try_from(amount) {
            Ok(0) => {}
            Ok(byte) => dynasm!(self.ops; add Rd(host), BYTE byte),
            Err(_) => dynasm!(self.ops; add Rd(host), amount),
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.context.program.dialect
    }

    pub fn flow(&self, pc: usize) -> u8 {
        self.context.program.code[pc].flow
    }

    /// Whether the comparison that the current instruction leaves may be tested.
    pub fn is_tested(&self) -> bool {
        self.flow(self.pc + 1) & flow::COMPARISON_LIVE != 0
    }

    /// The instruction so far ahead and its plan, if only the current one leads to it.
    pub fn sequel(&self, ahead: usize) -> Option<(&Instruction, Choice)> {
        let choice = self.choices.get(self.pc + ahead - self.region.start)?;
        let following = &self.context.program.code[self.pc + 1..][..ahead];
        following.iter().all(|next| next.flow & flow::TARGET == 0).then(|| (&following[ahead - 1], *choice))
    }

    /// Whether the instruction so far ahead is this branch, to a fault.
    pub fn branches_to_fault(&self, ahead: usize, opcode: Opcode) -> bool {
        let faults = |target: usize| self.context.program.code[target].reports_origin();
        self.sequel(ahead).is_some_and(|(next, _)| next.opcode == opcode && next.target().is_some_and(faults))
    }

    /// The label of an instruction of this region.
    pub fn label(&mut self, pc: usize) -> DynamicLabel {
        *self.labels[pc - self.region.start].get_or_insert_with(|| self.ops.new_dynamic_label())
    }

    pub fn aside(&mut self, aside: Aside) -> DynamicLabel {
        let label = self.ops.new_dynamic_label();
        self.asides.push((label, aside));
        label
    }

    /// Where to go to have `step` run the current instruction.
    pub fn exit(&mut self) -> DynamicLabel {
        let label = self.exit.unwrap_or_else(|| self.new_exit(None));
        *self.exit.insert(label)
    }

    pub fn new_exit(&mut self, undo: Option<Undo>) -> DynamicLabel {
        if undo.is_none() && self.owed == Owed::default() {
            return self.aside(Aside::CleanExit(self.pc));
        }
        let number = self.exits.add(Exit { pc: self.pc as u32, owed: self.owed, undo });
        self.aside(Aside::Exit(number))
    }

    pub fn leave(&mut self) {
        let exit = self.exit();
        dynasm!(self.ops; jmp =>exit);
        self.owed = Owed::default();
    }

    /// Notes that the comparison is now that of `left` with `right`.
    pub fn owe_comparison(&mut self, left: Term, right: Term) {
        self.owed.comparison = Some((left, right));
    }

    /// Drops the debts for codes that nothing can test.
    pub fn forgive_unless(&mut self, live: u8) {
        self.owed.comparison = self.owed.comparison.filter(|_| live & flow::COMPARISON_LIVE != 0);
        self.owed.no_overflow &= live & flow::OVERFLOW_LIVE != 0;
    }

    /// To be called before `term` changes, by an instruction that may leave the comparison as it is.
    pub fn pay_comparison_of(&mut self, term: Term) {
        if self.owed.comparison.is_some_and(|(left, right)| left == term || right == term) {
            self.pay(flow::COMPARISON_LIVE);
        }
    }

    /// Writes the codes named by `live` to the state. It uses the scratch registers.
    pub fn pay(&mut self, live: u8) {
        if live & flow::COMPARISON_LIVE != 0
            && let Some(terms) = self.owed.comparison
        {
            match terms {
                (Term::Constant(value), _) => dynasm!(self.ops; mov DWORD [rbx + COMPARISON], value),
                (left, Term::Constant(0)) => {
                    let host = self.term_in_host(left, RAX);
                    dynasm!(self.ops; mov [rbx + COMPARISON], Rd(host));
                }
                _ => {
                    self.set_host_flags();
                    dynasm!(self.ops
                        ; setg al
                        ; setl dl
                        ; sub al, dl
                        ; movsx eax, al
                        ; mov [rbx + COMPARISON], eax
                    );
                }
            }
            (self.owed.comparison, self.exit) = (None, None);
        }
        if live & flow::OVERFLOW_LIVE != 0 && self.owed.no_overflow {
            dynasm!(self.ops; mov DWORD [rbx + OVERFLOW], 0);
            (self.owed.no_overflow, self.exit) = (false, None);
        }
    }

    /// Pays what the instruction `target` needs of those who go there.
    pub fn pay_before(&mut self, target: usize) {
        self.pay(self.flow(target));
        self.pay_sp();
        self.pay_counters();
    }

    pub fn pay_sp(&mut self) {
        if self.owed.sp != 0 {
            self.add_constant(HOST_SP, self.owed.sp);
            (self.owed.sp, self.exit) = (0, None);
        }
    }

    pub fn charge(&mut self, cycles: i32, steps: i32) {
        if self.context.counts {
            self.owed.cycles += cycles;
            self.owed.steps += steps;
            self.exit = None;
        }
    }

    pub fn pay_counters(&mut self) {
        let Owed { cycles, steps, .. } = self.owed;
        if cycles != 0 {
            dynasm!(self.ops; add QWORD [rbx + CYCLES], cycles);
        }
        if steps != 0 && self.context.limits_steps {
            dynasm!(self.ops; add QWORD [rbx + STEPS], steps);
        }
        self.charge(-cycles, -steps);
    }

    /// Makes the host's signed conditions those of the machine.
    pub fn set_host_flags(&mut self) {
        let Some((left, right)) = self.owed.comparison else {
            return dynasm!(self.ops; cmp DWORD [rbx + COMPARISON], 0);
        };
        let left = self.term_in_host(left, RAX);
        if let Term::Constant(value) = right {
            return self.compare_with(left, value);
        }
        let right = self.term_in_host(right, RDX);
        dynasm!(self.ops; cmp Rd(left), Rd(right));
    }

    pub fn compare_with(&mut self, host: u8, value: i32) {
        match value {
            0 => dynasm!(self.ops; test Rd(host), Rd(host)),
            _ => dynasm!(self.ops; cmp Rd(host), value),
        }
    }
}
