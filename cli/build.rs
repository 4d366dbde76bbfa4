//! Gives `face` its compiler: the kernel runs stage1 on `face-src`, and the machine runs the result on
//! `face-src` again. Leaves in `OUT_DIR` what the binary embeds (`compiler.image`, `compiler.native`,
//! `library.input`, `sources.rs`) and what the tests compare (`compiler.input`, `stage2.ass`, `stage3.ass`).

#[allow(dead_code, unused_imports)]
#[path = "abstract_machine/lib.rs"]
mod abstract_machine;
#[allow(dead_code)]
#[path = "face0/lib.rs"]
mod face0;
#[allow(dead_code)]
mod gather;

use abstract_machine::{Dialect, Options, Program, Streams};
use anyhow::{Context, Result, ensure};
use gather::Sources;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const ADVICE: &str = "./bootstrap.sh says what is at fault.";

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=stage1");
    println!("cargo::rerun-if-changed=face-src");
    let folder = PathBuf::from(env::var_os("OUT_DIR").context("OUT_DIR is not set")?);
    let save = |name: &str, bytes: &[u8]| fs::write(folder.join(name), bytes);

    let library = gather::library("face-src/library".as_ref())?;
    let input = Sources::of("face-src".as_ref())?.compiler_input(&[], &library);
    save("library.input", library.as_bytes())?;
    save("compiler.input", input.as_bytes())?;

    let mut sources = String::new();
    for part in ["face-src", "stage1"] {
        list_for_embedding(part.as_ref(), &mut sources)?;
    }
    save("sources.rs", format!("[\n{sources}]\n").as_bytes())?;

    let by_stage1 = face0::run(Path::new("stage1"), input.as_bytes());
    ensure!(by_stage1.status == 0, "stage1 could not compile face-src:\n{}{ADVICE}", by_stage1.messages);
    save("stage2.ass", &by_stage1.output)?;

    let mut stage3 = Vec::new();
    let streams = Streams { input: &mut input.as_bytes(), output: &mut stage3, errors: &mut io::stderr() };
    let outcome = assemble("stage2.ass", &by_stage1.output)?.run(&Options::default(), streams)?;
    ensure!(outcome.status == 0, "stage 2 could not compile face-src\n{ADVICE}");
    save("stage3.ass", &stage3)?;
    let compiler = assemble("stage3.ass", &stage3)?;
    save("compiler.native", &compiler.translate(&Options::default())?)?;
    Ok(save("compiler.image", &compiler.to_image())?)
}

/// Adds, for each file at or below `path`, a Rust pair of its path and its contents.
fn list_for_embedding(path: &Path, list: &mut String) -> Result<()> {
    if path.is_file() {
        *list += &format!("({path:?}, include_bytes!({:?})),\n", std::path::absolute(path)?);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<Result<Vec<_>, _>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    entries.iter().try_for_each(|entry| list_for_embedding(&entry.path(), list))
}

fn assemble(name: &str, assembly: &[u8]) -> Result<Program> {
    Ok(Program::assemble(name, str::from_utf8(assembly)?, Dialect::Classic)?)
}
