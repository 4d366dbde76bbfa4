//! Compiles one region: the walk over its instructions, then the code for their rare cases.

use super::super::flow;
use super::super::instruction::{INTEGER_DIV_EXTRA_CYCLES, Instruction, Opcode, REGISTERS};
use super::bounds::Bounds;
use super::emitter::{Aside, Context, Emitter, Placement};
use super::exit::{Exits, Owed, Term};
use super::plan::{Known, Plan, Strategy};
use super::routines::{Assembler, CYCLES, STEPS};
use super::slots::Slot;
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};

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

/// Compiles the region that starts at `start` and is as long as `seen`. Its exits are added to `exits`.
pub fn compile(
    context: &Context,
    start: usize,
    seen: &[u8],
    placement: Placement,
    exits: &mut Exits,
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
}
