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
mod guards;
mod moves;
mod plan;
mod region;
mod routines;
mod slots;
mod streams;
mod translation;

use self::emitter::{Context, Placement};
use self::executable::{Arena, Code};
use self::exit::{Exits, StoredExit};
use self::plan::seen;
use self::region::Landing;
use self::routines::{CLEAN_EXIT, Routines};
use self::translation::{StoredEntry, StoredLanding, StoredRegion, Translation};
use super::flow;
use super::instruction::Le32;
use super::interpreter::Interpreter;
use super::machine::{Machine, Stop};
use super::memory::{LARGE_PROGRAM, Layout};
use super::program::Program;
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

struct Region {
    range: Range<usize>,
    heat: usize,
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
    exits: Exits,
    /// Empty unless the program has one that suits this run.
    translation: Translation<'static>,
}

struct Engine<'a> {
    /// Those that control has reached.
    regions: Vec<Region>,
    /// For each instruction, one more than the number of its region, or 0.
    region_numbers: Vec<u32>,
    interpreter: Interpreter,
    layout: Layout,
    entries: &'a mut [u64],
    backend: Option<Backend<'a>>,
}

/// Runs the machine until it stops. Gives `None` if the host refuses executable memory; the machine is
/// then between two instructions, and can go on in the interpreter.
pub fn run<'a>(machine: &mut Machine<'a, '_>, layout: Layout, entries: &'a mut [u64]) -> Option<Stop> {
    let mut engine = Engine::new(machine, layout, entries);
    if !machine.program.translation.is_empty() {
        engine.backend = Some(Backend::new(machine, layout, engine.entries)?);
    }
    loop {
        match engine.advance(machine) {
            Ok(None) => {}
            Ok(Some(hot)) => engine.compile(hot, machine)?,
            Err(stop) => return Some(stop),
        }
    }
}

/// Compiles all of the program, for runs like this machine's.
pub fn translate<'a>(
    machine: &mut Machine<'a, '_>,
    layout: Layout,
    entries: &'a mut [u64],
) -> Option<Vec<u8>> {
    let mut engine = Engine::new(machine, layout, entries);
    let mut start = 0;
    while start < machine.program.code.len() {
        let number = engine.open_region(machine.program, start);
        engine.compile(number, machine)?;
        start = engine.regions[number].range.end;
    }
    let Backend { arena, routines, context, exits, .. } = engine.backend?;
    let relative = |address: u64| Le32::new((address - routines.enter.address()) as u32);
    let (mut regions, mut landings) = (Vec::new(), Vec::new());
    for region in &engine.regions {
        let (native, start) = (region.native.as_ref()?, Le32::new(region.range.start as u32));
        regions.push(StoredRegion { start, address: relative(native.code.address()) });
        landings.extend(native.landings.iter().map(StoredLanding::from));
    }
    let entries = (0..).zip(&*engine.entries).filter(|&(_, &address)| address != 0);
    let entries = entries.map(|(pc, &address)| StoredEntry { pc: Le32::new(pc), address: relative(address) });
    let translation = Translation {
        conditions: &context.conditions(),
        regions: &regions,
        landings: &landings,
        entries: &entries.collect::<Vec<_>>(),
        exits: &exits.made.iter().map(StoredExit::from).collect::<Vec<_>>(),
        code: &arena.bytes_from(engine.regions[0].native.as_ref()?.code)?,
    };
    Some(translation.to_bytes())
}

impl<'a> Engine<'a> {
    fn new(machine: &Machine, layout: Layout, entries: &'a mut [u64]) -> Self {
        let (interpreter, region_numbers) = (Interpreter::new(machine), vec![0; machine.program.code.len()]);
        Engine { interpreter, regions: Vec::new(), region_numbers, layout, entries, backend: None }
    }

    fn current_region(&mut self, machine: &Machine) -> usize {
        match self.region_numbers[machine.pc()] {
            0 => self.open_region(machine.program, machine.pc()),
            number => number as usize - 1,
        }
    }

    fn open_region(&mut self, program: &Program, pc: usize) -> usize {
        let range = flow::region_around(&program.code, pc);
        let native = self.backend.as_ref().and_then(|backend| backend.translated(&range));
        if native.is_none() {
            self.interpreter.decode(program, range.clone());
            self.interpreter.allowances[range.clone()].fill(JUMPS_PER_TURN);
        }
        self.region_numbers[range.clone()].fill(self.regions.len() as u32 + 1);
        self.regions.push(Region { range, heat: 0, native });
        self.regions.len() - 1
    }

    /// Runs native code if it can, then steps. Gives the number of a region that is due to be compiled.
    fn advance(&mut self, machine: &mut Machine) -> Result<Option<usize>, Stop> {
        let mut number = self.current_region(machine);
        if let Some(backend) = &self.backend
            && let Some(target) = self.regions[number].landing(machine, self.layout, self.entries)
        {
            slots::publish_heap(machine);
            let exit = backend.arena.call(backend.routines.enter, target, machine)?;
            if exit != CLEAN_EXIT {
                backend.exits.get(exit).take(machine);
            }
            machine.origin = None;
            number = self.current_region(machine);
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
                let left = std::mem::replace(&mut self.interpreter.allowances[machine.pc()], JUMPS_PER_TURN);
                region.heat += HEAT_PER_STEP + HEAT_PER_JUMP * usize::from(JUMPS_PER_TURN - left);
                self.interpreter.take_turn(machine)?;
            }
        }
        Ok((region.heat >= due && region.native.as_ref().is_none_or(|native| native.stale)).then_some(number))
    }

    fn compile(&mut self, number: usize, machine: &mut Machine<'a, '_>) -> Option<()> {
        if self.backend.is_none() {
            self.backend = Some(Backend::new(machine, self.layout, self.entries)?);
        }
        let Backend { arena, routines, context, exits, .. } = self.backend.as_mut()?;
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
    fn new(machine: &mut Machine<'a, '_>, layout: Layout, entries: &mut [u64]) -> Option<Self> {
        // Room for each region to be compiled many times over. Only what is used costs memory.
        const ARENA_BYTES: usize = 32 << 20;
        const ARENA_BYTES_PER_INSTRUCTION: usize = 256;
        /// Of the whole program, most of which is never compiled.
        const USUAL_BYTES_PER_INSTRUCTION: usize = 12;
        const MOST_EXPECTED_BYTES: usize = 4 << 20;
        let (context, length) =
            (Context::new(machine.program, machine.options, layout), machine.program.code.len());
        let translation = Translation::from_bytes(machine.program.translation)
            .filter(|translation| translation.conditions == context.conditions())
            .unwrap_or_default();
        let usual = (USUAL_BYTES_PER_INSTRUCTION * length).min(MOST_EXPECTED_BYTES);
        let expected = if length > LARGE_PROGRAM { usual.max(translation.code.len()) } else { 0 };
        let mut arena = Arena::new(ARENA_BYTES + ARENA_BYTES_PER_INSTRUCTION * length, expected)?;
        let routines = Routines::install(&mut arena, machine, layout)?;
        arena.append(translation.code)?;
        for entry in translation.entries {
            entries[entry.pc.index()] = routines.enter.at(entry.address.index()).address();
        }
        let exits = Exits { stored: translation.exits, made: Vec::new() };
        Some(Backend { arena, routines, context, exits, translation })
    }

    fn translated(&self, range: &Range<usize>) -> Option<Box<Native>> {
        let (address, landings) = self.translation.region(range)?;
        let code = self.routines.enter.at(address);
        Some(Box::new(Native { code, landings, seen: vec![0; range.len()], stale: false }))
    }
}

impl Region {
    fn due_heat(&self) -> usize {
        HEAT_PER_REGION + HEAT_PER_INSTRUCTION * self.range.len()
    }

    /// The native code for the current instruction, if all that it takes for granted is true.
    fn landing(&self, machine: &Machine, layout: Layout, entries: &[u64]) -> Option<Code> {
        let (native, state) = (self.native.as_ref()?, &*machine.state);
        let in_stack = |offset: i32| (0..=machine.stack.size()).contains(&offset.into());
        (in_stack(state.sp) && in_stack(state.lb) && in_stack(state.lb + layout.frame_room()))
            .then_some(())?;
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
