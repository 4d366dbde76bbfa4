//! The native engine, for x86-64. A region is interpreted until it is hot, and then compiled.
//!
//! Native code handles the usual case of each instruction and leaves for anything else, errors included.
//! The loop here then steps to the next jump target, where it can go back in.

// `dynasm!` converts every register number, whatever its type.
#![allow(clippy::useless_conversion)]

mod access;
mod arithmetic;
mod bounds;
mod control;
mod emitter;
mod executable;
mod exit;
mod moves;
mod plan;
mod region;
mod routines;
mod slots;
mod streams;

use self::emitter::{Context, Placement};
use self::executable::{Arena, Code};
use self::exit::Exit;
use self::plan::{Setting, seen};
use self::region::Landing;
use self::routines::{CLEAN_EXIT, Routines};
use super::flow;
use super::instruction::Opcode;
use super::interpreter::Interpreter;
use super::machine::{Machine, Stop};
use super::memory::{LARGE_PROGRAM, Layout};
use std::ops::Range;

/// Heat is time spent outside native code, in interpreted instructions. A region is compiled once that is
/// about what compiling it will take: this much, and this much more for each of its instructions.
const HEAT_PER_REGION: usize = 1000;
const HEAT_PER_INSTRUCTION: usize = 12;
const HEAT_PER_EXIT: usize = 24;
const HEAT_PER_STEP: usize = 4;
const HEAT_PER_JUMP: usize = 8;
/// The interpreter hands back after so many jumps to one place.
const JUMPS_PER_TURN: u8 = 24;
/// One region is noted for each so many instructions, to start the search for the others.
const INDEX_STRIDE: usize = 32;

struct Region {
    range: Range<usize>,
    heat: usize,
    is_decoded: bool,
    native: Option<Box<Native>>,
}

struct Native {
    code: Code,
    landings: Vec<Landing>,
    /// What each instruction has met outside native code, and whether that calls for compiling again.
    seen: Vec<u8>,
    stale: bool,
}

/// What exists only once something has been compiled.
struct Backend<'a> {
    arena: Arena,
    routines: Routines,
    context: Context<'a>,
    exits: Vec<Exit>,
}

struct Engine<'a> {
    regions: Vec<Region>,
    index: Vec<u32>,
    interpreter: Interpreter,
    layout: Layout,
    entries: &'a mut [u64],
    backend: Option<Backend<'a>>,
}

/// Runs the machine until it stops. Gives `None` if the host refuses executable memory; the machine is
/// then between two instructions, and can go on in the interpreter.
pub fn run<'a>(machine: &mut Machine<'a, '_>, layout: Layout, entries: &'a mut [u64]) -> Option<Stop> {
    let code = &*machine.program.code;
    let interpreter = Interpreter::new(machine);
    let mut engine =
        Engine { interpreter, regions: Vec::new(), index: Vec::new(), layout, entries, backend: None };
    let mut start = 0;
    for end in (1..=code.len()).filter(|&pc| code.get(pc).is_none_or(|it| it.flow & flow::REGION_START != 0))
    {
        engine.index.resize(end.div_ceil(INDEX_STRIDE), engine.regions.len() as u32);
        engine.regions.push(Region { range: start..end, heat: 0, is_decoded: false, native: None });
        start = end;
    }
    loop {
        match engine.advance(machine) {
            Ok(None) => {}
            Ok(Some(hot)) => engine.compile(hot, machine)?,
            Err(stop) => return Some(stop),
        }
    }
}

impl<'a> Engine<'a> {
    fn region_of(&self, pc: usize) -> usize {
        let first = self.index[pc / INDEX_STRIDE] as usize;
        first + self.regions[first..].iter().take_while(|region| region.range.end <= pc).count()
    }

    /// Runs native code if it can, then steps. Gives the number of a region that is due to be compiled.
    fn advance(&mut self, machine: &mut Machine) -> Result<Option<usize>, Stop> {
        let mut number = self.region_of(machine.pc());
        if let Some(backend) = &self.backend
            && let Some(target) = self.regions[number].landing(machine, self.entries)
        {
            slots::publish_heap(machine);
            let exit = backend.arena.call(backend.routines.enter, target, machine)?;
            if exit != CLEAN_EXIT {
                backend.exits[exit as usize].take(machine);
            }
            machine.origin = None;
            number = self.region_of(machine.pc());
            self.regions[number].heat += HEAT_PER_EXIT;
        }
        let region = &mut self.regions[number];
        let due = if machine.options.compile_at_once { 0 } else { region.due_heat() };
        match &mut region.native {
            Some(native) => {
                region.heat += HEAT_PER_STEP * native.step_to_target(machine, region.range.start)?
            }
            None if region.heat >= due => {}
            None => {
                if !std::mem::replace(&mut region.is_decoded, true) {
                    self.interpreter.decode(machine.program, region.range.clone());
                    self.interpreter.allowances[region.range.clone()].fill(JUMPS_PER_TURN);
                }
                let left = std::mem::replace(&mut self.interpreter.allowances[machine.pc()], JUMPS_PER_TURN);
                region.heat += HEAT_PER_STEP + HEAT_PER_JUMP * usize::from(JUMPS_PER_TURN - left);
                self.interpreter.take_turn(machine)?;
            }
        }
        Ok((region.heat >= due && region.native.as_ref().is_none_or(|native| native.stale)).then_some(number))
    }

    fn compile(&mut self, number: usize, machine: &mut Machine<'a, '_>) -> Option<()> {
        if self.backend.is_none() {
            self.backend = Some(Backend::new(machine, self.layout)?);
        }
        let Backend { arena, routines, context, exits } = self.backend.as_mut()?;
        let region = &mut self.regions[number];
        let (old, seen) = match region.native.take() {
            Some(native) => (Some(native.code), native.seen),
            None => (None, vec![0; region.range.len()]),
        };
        let leave_cleanly = routines.leave_cleanly.address();
        let placement = Placement { start: arena.next().address(), leave_cleanly, entries: self.entries };
        let compiled = region::compile(context, region.range.start, &seen, placement, exits)?;
        let code = arena.append(&compiled.code)?;
        if let Some(old) = old {
            arena.write(old, &control::direct_transfer(old.address(), code.address(), false))?;
        }
        self.interpreter.allowances[region.range.clone()].fill(0);
        for landing in &compiled.landings {
            if machine.program.code[landing.pc as usize].flow & flow::ENTRY != 0 {
                self.entries[landing.pc as usize] = code.at(landing.offset as usize).address();
            }
        }
        for target in compiled.links {
            if self.entries[target] == 0 {
                self.entries[target] = leave_cleanly;
            }
        }
        region.heat = 0;
        region.native = Some(Box::new(Native { code, landings: compiled.landings, seen, stale: false }));
        Some(())
    }
}

impl<'a> Backend<'a> {
    fn new(machine: &mut Machine<'a, '_>, layout: Layout) -> Option<Self> {
        use Opcode::*;
        // Room for each region to be compiled many times over. Only what is used costs memory.
        const ARENA_BYTES: usize = 32 << 20;
        const ARENA_BYTES_PER_INSTRUCTION: usize = 256;
        let (program, options) = (machine.program, machine.options);
        let mut arena = Arena::new(
            ARENA_BYTES + ARENA_BYTES_PER_INSTRUCTION * program.code.len(),
            program.code.len() > LARGE_PROGRAM,
        )?;
        let routines = Routines::install(&mut arena, machine, layout)?;
        let directs_rounding = |opcode| matches!(opcode, RoundUpward | RoundDownward | RoundTowardZero);
        let context = Context {
            program,
            setting: Setting {
                rounds_to_nearest: !program
                    .code
                    .iter()
                    .any(|instruction| directs_rounding(instruction.opcode)),
                plain_output: !program.stands_in && !options.line_buffered && !options.line_feed_after_writes,
            },
            layout,
            homes: routines::homes(program),
            counts: options.counts(),
            limits_steps: options.max_steps.is_some(),
            limits_cycles: options.max_cycles.is_some(),
        };
        Some(Backend { arena, routines, context, exits: Vec::new() })
    }
}

impl Region {
    fn due_heat(&self) -> usize {
        HEAT_PER_REGION + HEAT_PER_INSTRUCTION * self.range.len()
    }

    /// The native code for the current instruction, if all that it takes for granted is true.
    fn landing(&self, machine: &Machine, entries: &[u64]) -> Option<Code> {
        let (native, state) = (self.native.as_ref()?, &*machine.state);
        let in_stack = |offset: i32| (0..=machine.stack.size()).contains(&offset.into());
        (in_stack(state.sp) && in_stack(state.lb)).then_some(())?;
        // An entry takes nothing more for granted. One that lies before the region's code is only a stand-in.
        if let Some(offset) = entries[machine.pc()].checked_sub(native.code.address()) {
            return Some(native.code.at(offset as usize));
        }
        let landing = &native.landings[native.landings.binary_search_by_key(&state.pc, |it| it.pc).ok()?];
        landing.known.holds(&state.registers).then(|| native.code.at(landing.offset as usize))
    }
}

impl Native {
    /// Steps to the next target, noting what is met. Gives the number of steps.
    fn step_to_target(&mut self, machine: &mut Machine, start: usize) -> Result<usize, Stop> {
        let (code, first) = (&*machine.program.code, machine.pc());
        for (steps, (instruction, noted)) in
            (1..).zip(code[first..].iter().zip(&mut self.seen[first - start..]))
        {
            let mut met = *noted | plan::observe(machine, instruction);
            machine.step()?;
            if machine.state.overflow != 0 && instruction.opcode.can_fail() {
                met |= seen::FAILURE;
            }
            self.stale |= met != *noted && met & !seen::USUAL != 0;
            *noted = met;
            if code[machine.pc()].flow & flow::TARGET != 0 {
                return Ok(steps);
            }
        }
        Ok(0)
    }
}
