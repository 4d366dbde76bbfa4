//! `examples/algol60` beside GNU MARST: the time to compile, and the time that compiled programs run.

#[path = "../../tests/algol60/marst.rs"]
mod marst;

use crate::common::{files_under, read};
use crate::measure::print_row;
use crate::{Bench, line_rate, print_growth, speed_against};
use anyhow::{Error, Result};
use marst::Marst;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

const LINES: usize = 20_000;

/// Writes a program of about `lines` lines, and gives its output. It declares few names, since MARST takes
/// quadratic time in their number.
fn write_program(path: &Path, lines: usize) -> Result<String> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(
        file,
        "begin integer total, i, sum; integer array seen[1:3];
  procedure add(cell, amount); value amount; integer cell, amount; cell := cell + amount;
  total := 0;"
    )?;
    let mut total = 0;
    for block in 0..lines / 10 {
        let step = block % 97 + 1;
        total = (total + 3 * step) % 10007;
        writeln!(
            file,
            "  comment Part {block};
  sum := 0;
  for i := 1 step 1 until 3 do
  begin
    seen[i] := {step};
    if seen[i] > 0 & i <= 3 then add(sum, seen[i])
    else outstring(1, \"never\")
  end;
  total := total + sum;
  total := total - total % 10007 * 10007;"
        )?;
    }
    writeln!(file, "  outinteger(1, total)\nend")?;
    file.flush()?;
    Ok(total.to_string())
}

pub fn measure(bench: &Bench) -> Result<()> {
    let (compiler, marst, runs) = (bench.executable("algol60")?, Marst::find(), bench.options.runs);
    let (source, assembly) = (bench.scratch.path("large.alg"), bench.scratch.path("algol.ass"));
    let compile = |lines| -> Result<_> {
        let wanted = write_program(&source, lines)?;
        let cost = compiler.clone().arg(&source).best_of(runs)?;
        fs::rename(compiler.output(), &assembly)?;
        bench.own("ima").arg(&assembly).checked(1, wanted)?;
        Ok(cost)
    };
    let ours = compile(LINES)?;
    let theirs = marst.as_ref().map(|marst| bench.job(marst.translator()).arg(&source).best_of(runs));
    let peer = theirs
        .transpose()?
        .map(|cost| speed_against("MARST, without gcc", line_rate(LINES, cost), cost.seconds / ours.seconds));
    print_row(&format!("examples/algol60 on {LINES} lines"), &line_rate(LINES, ours), ours, peer);
    print_growth(compile(10 * LINES)?, ours);

    let programs = files_under("benches/speed/algol60");
    for program in programs.iter().filter(|path| path.extension().is_some_and(|e| e == "alg")) {
        let wanted = read(program.with_extension("out"));
        compiler.clone().arg(program).run()?;
        fs::rename(compiler.output(), &assembly)?;
        let ours = bench.own("ima").arg(&assembly).checked(runs, &wanted)?;
        let mut peer = None;
        if let Some(marst) = &marst {
            let executable = bench.scratch.path("by-marst");
            marst.build(program, &executable, "-O2").map_err(Error::msg)?;
            let cost = bench.job(executable).checked(runs, &wanted)?;
            peer = Some(speed_against("MARST, gcc -O2", cost.time(), cost.seconds / ours.seconds));
        }
        let name = program.file_stem().unwrap_or_default().display();
        print_row(&format!("Algol 60 on ima: {name}"), &ours.time(), ours, peer);
    }
    Ok(())
}
