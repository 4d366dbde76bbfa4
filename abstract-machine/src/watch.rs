//! Runs a program a step at a time, to trace it or to find where its cycles go.

use super::instruction::{Instruction, Opcode};
use super::machine::{Machine, Stop};
use super::program::{Program, Span};
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// A profile lists so many names, and sums up the others.
const PROFILE_ROWS: usize = 40;

pub fn run(machine: &mut Machine) -> Stop {
    let mut cycles = vec![0; machine.program.code.len()];
    let stop = loop {
        let (pc, before) = (machine.pc(), machine.state.cycles);
        let result = if machine.options.trace { traced_step(machine) } else { machine.step() };
        cycles[pc] += machine.state.cycles - before;
        if let Err(stop) = result {
            break stop;
        }
    };
    if machine.options.profile
        && let Err(failure @ Stop::Error(_)) = machine.write(profile(machine, &cycles).as_bytes(), true)
    {
        return failure;
    }
    stop
}

/// An instruction that writes is listed before it runs, and any other after, with its result.
fn traced_step(machine: &mut Machine) -> Result<(), Stop> {
    use Opcode::*;
    let instruction = machine.program.code[machine.pc()];
    if instruction.opcode == End || machine.is_at_limit() {
        return machine.step();
    }
    let mut line = machine.current();
    if matches!(instruction.opcode, Wint | Wfloat | Wfloatx | Wutf8 | Wstr | Wnl) {
        machine.write((line + "\n").as_bytes(), true)?;
        return machine.step();
    }
    let result = machine.step();
    if let Some(effect) = result.is_ok().then(|| effect(machine, &instruction)).flatten() {
        line = format!("{line:40} {effect}");
    }
    machine.write((line + "\n").as_bytes(), true).and(result)
}

fn effect(machine: &Machine, instruction: &Instruction) -> Option<String> {
    use Opcode::*;
    let failed = instruction.opcode.can_fail() && machine.state.overflow != 0;
    let overflow = if failed { " OV" } else { "" };
    match instruction.opcode {
        Cmp => Some(machine.true_codes()),
        Tsto => failed.then(|| "OV".into()),
        Push | Pea | Addsp | Subsp => Some(format!("SP = {}(GB)", machine.state.sp)),
        Bsr | Rts => Some(format!("LB = {}(GB)", machine.state.lb)),
        _ => instruction
            .written()
            .map(|it| format!("R{it} = {}{overflow}", machine.show(machine.register(it)))),
    }
}

/// Cycles count for the nearest label above, and for the procedure that annotations name, inlined or not.
fn profile(machine: &Machine, cycles: &[u64]) -> String {
    let (program, mut text) = (machine.program, String::new());
    if !machine.options.profile_without_labels {
        text += &table(program, cycles, "label", |pc| program.label_before(pc).map(|label| label.name));
    }
    if program.places.iter().any(|place| place.procedure.length.get() > 0) {
        text += &table(program, cycles, "procedure", |pc| program.place(pc).map(|place| place.procedure));
    }
    text
}

fn table(program: &Program, cycles: &[u64], title: &str, name_of: impl Fn(usize) -> Option<Span>) -> String {
    let mut sums = FxHashMap::<&[u8], u64>::default();
    for (pc, &spent) in cycles.iter().enumerate().filter(|&(_, &spent)| spent > 0) {
        *sums.entry(program.slice(name_of(pc).unwrap_or_default())).or_default() += spent;
    }
    let mut rows: Vec<_> = sums.into_iter().collect();
    rows.sort_by_key(|&(name, spent)| (std::cmp::Reverse(spent), name));
    let total: u64 = cycles.iter().sum();
    let mut text = format!("\n{:>14} {:>6}  {title}\n", "cycles", "share");
    let mut row = |spent: u64, name: &str| {
        let _ = writeln!(text, "{spent:14} {:5.1}%  {name}", 100.0 * spent as f64 / total.max(1) as f64);
    };
    let (listed, others) = rows.split_at(rows.len().min(PROFILE_ROWS));
    for &(name, spent) in listed {
        row(spent, &String::from_utf8_lossy(if name.is_empty() { b"(none)" } else { name }));
    }
    if !others.is_empty() {
        row(others.iter().map(|&(_, spent)| spent).sum(), &format!("({} others)", others.len()));
    }
    row(total, "(total)");
    text
}
