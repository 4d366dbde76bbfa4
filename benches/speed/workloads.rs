//! Writes the benchmark's large inputs, always the same. Each maker gives the output that is right for it.

use crate::common::Random;
use anyhow::Result;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

const WORDS: [&str; 12] = [
    "north",
    "harbour",
    "crêpe",
    "signal",
    "of",
    "a",
    "winter",
    "timetable",
    "über",
    "platform",
    "late",
    "line",
];

/// A log of journeys, of about `size` bytes. Gives the number of values.
pub fn json(path: &Path, size: usize) -> Result<u64> {
    let mut file = BufWriter::new(File::create(path)?);
    let mut random = Random::new(1);
    let (mut written, mut values) = (0, 1);
    while written < size {
        let note: Vec<_> = (0..random.between(2, 24)).map(|_| *random.pick(&WORDS)).collect();
        let stop = |_| {
            let (place, delay) = (random.pick(&WORDS), random.between(-30, 900));
            format!(
                r#"{{"place": "{place}", "delay": {delay}, "km": {}.{}}}"#,
                delay.abs(),
                random.below(1000)
            )
        };
        let stops: Vec<_> = (0..note.len() % 6).map(stop).collect();
        let record = format!(
            r#"{{"number": {values}, "cancelled": {}, "driver": null, "note": "{}\n", "stops": [{}]}}"#,
            random.percent(10),
            note.join(" "),
            stops.join(", ")
        );
        write!(file, "{}\n{record}", if written == 0 { '[' } else { ',' })?;
        written += record.len() + 2;
        values += 6 + 4 * stops.len() as u64;
    }
    writeln!(file, "\n]")?;
    file.flush()?;
    Ok(values)
}

/// An array of ten copies of a JSON text.
pub fn ten_times_json(text: &Path, path: &Path) -> Result<()> {
    let mut file = File::create(path)?;
    for copy in 0..10 {
        file.write_all(if copy == 0 { b"[" } else { b"," })?;
        io::copy(&mut File::open(text)?, &mut file)?;
    }
    Ok(file.write_all(b"]\n")?)
}

/// A copy of a JSON text with a comma too many after its first `[`, or before its last `]`.
/// Gives the line of the error.
pub fn spoilt_json(text: &Path, path: &Path, at_end: bool) -> Result<usize> {
    let lines = || Ok::<_, io::Error>(BufReader::new(File::open(text)?).lines());
    let spoilt = if at_end { lines()?.count() - 1 } else { 2 };
    let mut file = BufWriter::new(File::create(path)?);
    for (number, line) in (1..).zip(lines()?) {
        writeln!(file, "{}{}", if number == spoilt { "," } else { "" }, line?)?;
    }
    file.flush()?;
    Ok(spoilt)
}

/// A FACE program with so many uses of a macro that declares a name.
pub fn macro_program(path: &Path, uses: usize) -> Result<String> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "{MACRO}\nrep total;\n(")?;
    for index in 0..uses {
        writeln!(file, "  thrice {};", step(index))?;
    }
    writeln!(file, "  write(total; \"\\n\")\n)")?;
    file.flush()?;
    Ok(total_of(uses))
}

const MACRO: &str = "extsyn <primary> := thrice <primary>.1 |-> \
                     (elt t = <primary>.1; total := (total + 3 * t) % 10007) finext";

/// The constant that the nth block of a generated program adds, three times, to its total.
fn step(block: usize) -> usize {
    block % 97 + 1
}

fn total_of(blocks: usize) -> String {
    (0..blocks).fold(0, |total, block| (total + 3 * step(block)) % 10007).to_string()
}

/// A FACE program of about `lines` lines, every procedure of which is used.
pub fn face_program(path: &Path, lines: usize) -> Result<String> {
    let mut file = BufWriter::new(File::create(path)?);
    let blocks = lines / 10;
    writeln!(file, "rep total;")?;
    for block in 0..blocks {
        let next = if block + 1 < blocks { format!("part{}(n)", block + 1) } else { "()".to_owned() };
        writeln!(
            file,
            "row (3) rep seen{block};
proc part{block} = (elt n) (
  rep sum;
  for i in 1 .. n do
    seen{block}[i] := {};
    if seen{block}[i] > 0 and i <= n then sum := sum + seen{block}[i] else write(\"never\") end
  end;
  total := (total + sum) % 10007;
  {next}
);",
            step(block)
        )?;
    }
    writeln!(file, "(part0(3); write(total; \"\\n\"))")?;
    file.flush()?;
    Ok(total_of(blocks))
}

/// A JCas program of about `lines` lines.
pub fn jcas_program(path: &Path, lines: usize) -> Result<String> {
    let mut file = BufWriter::new(File::create(path)?);
    let blocks = lines / 10;
    writeln!(
        file,
        "program\n  total, sum, i : integer;\n  seen : array [1 .. 3] of integer;\nbegin\n  total := 0;"
    )?;
    for block in 0..blocks {
        writeln!(
            file,
            "  sum := 0;
  for i := 1 to 3 do
    seen[i] := {};
    if (seen[i] > 0) and (sum >= 0) then
      sum := sum + seen[i];
    else
      write(\"never\");
    end;
  end;
  total := (total + sum) mod 10007;",
            step(block)
        )?;
    }
    writeln!(file, "  write(total);\n  new_line;\nend.")?;
    file.flush()?;
    Ok(total_of(blocks))
}
