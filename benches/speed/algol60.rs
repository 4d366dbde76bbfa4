//! `examples/algol60` beside GNU MARST: the time to compile, and the time that compiled programs run.

#[path = "../../tests/algol60/marst.rs"]
mod marst;

use crate::common::{files_under, read};
use crate::compilers::line_rate;
use crate::measure::{Peer, in_turns, print_row};
use crate::{Bench, leave_out};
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
    let (compiler, runs) = (bench.executable("examples/algol60")?, bench.options.runs);
    let work = format!("examples/algol60 on {} lines", 10 * LINES);
    bench.build_two_sizes(&work, "long.alg", compiler.clone(), LINES, write_program)?;
    let Some(marst) = Marst::find() else { return leave_out("the rest of algol60", "MARST") };

    let (source, assembly) = (bench.scratch.path("long.alg"), bench.scratch.path("algol.ass"));
    write_program(&source, LINES)?;
    let jobs = [&compiler.clone().arg(&source), &bench.job(marst.translator()).arg(&source)];
    let [ours, theirs] = in_turns(runs, jobs)?;
    let peer = Peer::by_speed("MARST, without gcc", line_rate(LINES, theirs), theirs.seconds / ours.seconds);
    print_row(&format!("examples/algol60 on {LINES} lines"), &line_rate(LINES, ours), ours, peer);

    let programs = files_under("benches/speed/algol60");
    for program in programs.iter().filter(|path| path.extension().is_some_and(|e| e == "alg")) {
        let (wanted, executable) = (read(program.with_extension("out")), bench.scratch.path("by-marst"));
        compiler.clone().arg(program).run()?;
        fs::rename(compiler.output(), &assembly)?;
        marst.build(program, &executable, "-O2").map_err(Error::msg)?;
        let jobs = [bench.own("ima").arg(&assembly), bench.job(executable)].map(|job| job.writing(&wanted));
        let [ours, theirs] = in_turns(runs, jobs.each_ref())?;
        let peer = Peer::by_speed("MARST, gcc -O2", theirs.time(), theirs.seconds / ours.seconds);
        let name = program.file_stem().unwrap_or_default().display();
        print_row(&format!("Algol 60 on ima: {name}"), &ours.time(), ours, peer);
    }
    Ok(())
}
