//! Compiles one region: the walk over its instructions, exits, and what is owed to the state.
//!
//! The code for an instruction makes its checks before any change that its exit could not undo.

use super::super::flow;
use super::super::instruction::{INTEGER_DIV_EXTRA_CYCLES, Instruction, Opcode, REGISTERS};
use super::super::memory::Layout;
use super::super::program::{Dialect, Program};
use super::access::Cell;
use super::bounds::Bounds;
use super::exit::{Exit, Owed, Term, Undo};
use super::plan::{Choice, Known, Plan, Setting, Strategy};
use super::routines::{Assembler, COMPARISON, CYCLES, HOST_SP, Homes, OVERFLOW, RAX, RDX, STEPS, Slot};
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

/// Where code is, as host addresses.
#[derive(Clone, Copy)]
pub struct Placement<'a> {
    /// Of the region being compiled.
    pub start: u64,
    /// Of the routine of that name.
    pub leave_cleanly: u64,
    pub entries: &'a [u64],
}

/// A place where a region can be entered if the registers have the `known` types.
pub struct Landing {
    pub pc: u32,
    pub offset: u32,
    pub known: Known,
}

pub struct Compiled {
    pub code: Vec<u8>,
    pub landings: Vec<Landing>,
    /// The instructions of other regions that it reaches through the entry table.
    pub links: Vec<usize>,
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
    choices: &'a [Choice],
    pub known: Known,
    pub bounds: [Bounds; REGISTERS],
    pub owed: Owed,
    /// So many words are known to be free above SP.
    pub room: i32,
    pub links: Vec<usize>,
    pub placement: Placement<'a>,
    pub dispatch: DynamicLabel,
    labels: Vec<Option<DynamicLabel>>,
    exits: &'a mut Vec<Exit>,
    /// The exit for the current instruction and debts, once there is one.
    exit: Option<DynamicLabel>,
    asides: Vec<(DynamicLabel, Aside)>,
}

/// Compiles the region that starts at `start` and is as long as `seen`. Its exits are added to `exits`.
pub fn compile(
    context: &Context,
    start: usize,
    seen: &[u8],
    placement: Placement,
    exits: &mut Vec<Exit>,
) -> Option<Compiled> {
    let (code, length) = (&*context.program.code, seen.len());
    let plan = Plan::new(context.program, start, seen, context.setting);
    let mut ops = Assembler::new_with_capacity(0, 48 * length, 0, 0, 2 * length, 0, 2 * length);
    let mut emitter = Emitter {
        dispatch: ops.new_dynamic_label(),
        ops,
        context,
        region: start..start + length,
        pc: start,
        choice: plan.choices[0],
        choices: &plan.choices,
        known: Known::default(),
        bounds: [Bounds::ANY; REGISTERS],
        owed: Owed::default(),
        room: 0,
        links: Vec::new(),
        placement,
        labels: vec![None; length],
        exits,
        exit: None,
        asides: Vec::with_capacity(length),
    };
    let mut landings = Vec::new();
    for (index, instruction) in code[start..start + length].iter().enumerate() {
        (emitter.pc, emitter.choice, emitter.exit) = (start + index, plan.choices[index], None);
        if instruction.flow & flow::TARGET != 0 {
            let landing = emitter.begin_block(plan.known[index]);
            landings.extend((!instruction.reports_origin()).then_some(landing));
        }
        let after = emitter.known.after(emitter.choice.effect);
        emitter.instruction(instruction);
        emitter.known = after;
    }
    if code[emitter.pc].opcode.falls_through() || code[emitter.pc].opcode == Opcode::Bsr {
        emitter.fall_into_next_region();
    }
    emitter.emit_asides();
    Some(Compiled { code: emitter.ops.finalize().ok()?, landings, links: emitter.links })
}

impl Emitter<'_> {
    fn begin_block(&mut self, known: Known) -> Landing {
        self.pay_before(self.pc);
        let label = self.label(self.pc);
        let landing = Landing { pc: self.pc as u32, offset: self.ops.offset().0 as u32, known };
        dynasm!(self.ops; =>label);
        (self.known, self.owed, self.room) = (known, Owed::default(), 0);
        self.bounds = [Bounds::ANY; REGISTERS];
        if self.context.limits_steps || self.context.limits_cycles {
            self.check_limits();
        }
        landing
    }

    /// Leaves if a limit might be reached before the next target, so that `step` stops at the exact place.
    fn check_limits(&mut self) {
        let program = self.context.program;
        let rest = &program.code[self.pc + 1..self.region.end];
        let steps = 1 + rest.iter().take_while(|instruction| instruction.flow & flow::TARGET == 0).count();
        let most = |instruction| i64::from(program.cycles(instruction)) + i64::from(INTEGER_DIV_EXTRA_CYCLES);
        let cycles = program.code[self.pc..][..steps].iter().map(most).sum();
        for (limited, counter, most, limit) in [
            (self.context.limits_steps, STEPS, steps as i64, Slot::MaxSteps),
            (self.context.limits_cycles, CYCLES, cycles, Slot::MaxCycles),
        ] {
            if limited {
                let exit = self.exit();
                dynasm!(self.ops
                    ; mov rax, QWORD most
                    ; add rax, [rbx + counter]
                    ; cmp rax, [rbx + limit.offset()]
                    ; ja =>exit
                );
            }
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        use Opcode::*;
        let opcode = instruction.opcode;
        self.forgive_unless(instruction.flow);
        if opcode.relation().is_none() {
            self.pay_comparison_of(Term::Scratch);
        }
        match (self.choice.strategy, opcode) {
            (Strategy::Leave, _) => return self.leave(),
            (Strategy::Perform, _) => return self.perform(),
            (_, Beq | Bne | Blt | Ble | Bgt | Bge | Bov) => return self.branch(instruction),
            (_, Bra) => return self.jump(instruction),
            (_, Bsr) => return self.call(instruction),
            (_, Rts) => return self.return_from_call(instruction),
            (Strategy::AnyWord, _) => self.move_word(instruction),
            (Strategy::Reals, _) => self.real_operation(instruction),
            (Strategy::Addresses, _) => self.compare_addresses(instruction),
            (_, Load) => self.load_integer(instruction),
            (_, Store) => self.store_integer(instruction),
            (_, Lea | Pea) => self.form_address(instruction),
            (_, Addsp | Subsp | Tsto) => self.stack_operation(instruction),
            (_, Rutf8) => self.read_byte(instruction),
            (_, Wutf8 | Wnl | Wint | Wstr) => self.write(instruction),
            (_, Seq | Sne | Slt | Sle | Sgt | Sge | Sov) => self.set_on_condition(instruction),
            (_, Float | Int) => self.convert(instruction),
            (_, Add | Sub) => self.add_or_subtract(instruction),
            (_, Cmp) => self.compare_integers(instruction),
            (_, Div | Mod | Quo | Rem) => self.divide(instruction),
            _ => self.integer_operation(instruction),
        }
        self.owed.no_overflow |= flow::surely_set(instruction, self.dialect()) & flow::OVERFLOW_LIVE != 0;
        self.charge(self.context.program.cycles(instruction) as i32, 1);
    }

    fn perform(&mut self) {
        self.pay(flow::LIVE);
        self.pay_sp();
        self.pay_counters();
        dynasm!(self.ops
            ; mov eax, self.pc as i32
            ; call QWORD [rbx + Slot::Perform.offset()]
        );
        self.room = 0;
        self.bounds = [Bounds::ANY; REGISTERS];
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

    /// The next instruction and its plan, if only the current one leads to it.
    pub fn sequel(&self) -> Option<(&Instruction, Choice)> {
        let choice = self.choices.get(self.pc + 1 - self.region.start)?;
        Some((&self.context.program.code[self.pc + 1], *choice))
            .filter(|(next, _)| next.flow & flow::TARGET == 0)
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
        self.exits.push(Exit { pc: self.pc as u32, owed: self.owed, undo });
        self.aside(Aside::Exit(self.exits.len() as u32 - 1))
    }

    pub fn leave(&mut self) {
        let exit = self.exit();
        dynasm!(self.ops; jmp =>exit);
        self.owed = Owed::default();
    }

    fn emit_asides(&mut self) {
        let leave = self.ops.new_dynamic_label();
        for (label, aside) in std::mem::take(&mut self.asides) {
            dynasm!(self.ops; =>label);
            match aside {
                Aside::Exit(number) => dynasm!(self.ops; mov eax, number as i32; jmp =>leave),
                Aside::CleanExit(pc) => {
                    dynasm!(self.ops; mov eax, pc as i32);
                    self.transfer_to_host(self.placement.leave_cleanly, false);
                }
                Aside::Jump(target) => self.go_to(target),
                Aside::LoadBox { cell, host, exit, back } => self.load_box(cell, host, exit, back),
                Aside::StoreBox { cell, word, back } => {
                    self.store_box(cell, word);
                    dynasm!(self.ops; jmp =>back);
                }
            }
        }
        dynasm!(self.ops
            ; =>leave
            ; jmp QWORD [rbx + Slot::Leave.offset()]
            ; =>self.dispatch
            ; jmp QWORD [rbx + Slot::Dispatch.offset()]
        );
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
