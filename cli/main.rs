//! The `face` command. It gathers a program's files, has the stage 3 compiler work on them, and runs or
//! saves what comes out. Whatever concerns the language itself is in `face-src`.

// A module rather than a dependency, so that the package installs without the `ima` package.
#[allow(dead_code, unused_imports)]
#[path = "abstract_machine/lib.rs"]
mod abstract_machine;
mod arguments;
mod bootstrap;
mod c_target;
mod compiler;
mod executable;
#[path = "face0/lib.rs"]
mod face0;
mod gather;
mod import;
mod lsp;
mod messages;
mod new;
mod output;
mod running;
mod samples;

use abstract_machine::Program;
use anyhow::{Context, Result, ensure};
use arguments::{Build, Check, Command, Grammar, MessageFormat, Parse, Run, Target, flags};
use clap::{CommandFactory, Parser};
use compiler::{assemble, compile};
use gather::Sources;
use messages::WrongUsage;
use output::Kind;
use running::Invocation;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

fn main() -> ExitCode {
    let (format, result) = match executable::own_program().transpose() {
        Some(image) => (MessageFormat::Text, image.and_then(run_own_program)),
        None => {
            let command = Command::parse();
            (command.message_format(), obey(command))
        }
    };
    result.unwrap_or_else(|error| messages::report(&error, format)).into()
}

fn run_own_program(image: Vec<u8>) -> Result<u8> {
    Invocation::new(&env::args_os().skip(1).collect::<Vec<_>>())?.run(&Program::from_image(image.leak())?)
}

/// Gives the exit status.
fn obey(command: Command) -> Result<u8> {
    match command {
        Command::Run(command) => return run(command),
        Command::Parse(command) => return parse(command),
        Command::Test(command) => return samples::run(command),
        Command::Import(command) => return import::run(command),
        Command::Bootstrap(command) => return bootstrap::run(command),
        Command::Lsp(command) => return lsp::run(command),
        Command::Face0 { program } => return bootstrap::stand_in_for_face0(&program),
        Command::Ima(command) => return bootstrap::stand_in_for_ima(command),
        Command::Build(command) => build(command),
        Command::Check(command) => check(command),
        Command::Grammar(command) => grammar(command),
        Command::New { name } => output::to_standard_output(new::make(&name)?.as_bytes()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "face", &mut script);
            output::to_standard_output(&script)
        }
    }?;
    Ok(0)
}

fn run(command: Run) -> Result<u8> {
    let (program, arguments) = command.program_and_arguments.split_first().context("no program")?;
    let mut invocation = Invocation::new(arguments)?;
    invocation.options.max_steps = command.max_steps;
    invocation.options.profile = command.profile;
    invocation.options.profile_without_labels = true;
    invocation.options.engine = command.engine.into();
    let sources = Sources::of(program.as_ref())?;
    let options = [command.analysis.compiler_options(), command.generation.compiler_options()].concat();
    invocation.run(&assemble(&compile(&sources, &options)?, &sources)?)
}

fn build(command: Build) -> Result<()> {
    let is_c = command.target == Target::C;
    ensure!(
        !(is_c && command.exe),
        WrongUsage("--exe is for assembly; a C compiler makes one from C".into())
    );
    ensure!(is_c || !command.library, WrongUsage("--library needs --target c".into()));
    let sources = Sources::of(&command.program)?;
    let path = match command.output.clone() {
        Some(path) => path,
        None if command.exe => executable_name(&command.program)?,
        None => "-".into(),
    };
    let options = [command.analysis.compiler_options(), command.generation.compiler_options()].concat();
    if is_c {
        return c_target::build(&command, sources, &path, options);
    }
    sources.protect(&path)?;
    let assembly = compile(&sources, &options)?;
    if command.exe {
        let image = assemble(&assembly, &sources)?.to_image();
        return output::to_file(&path, &executable::with_program(&image)?, Kind::Executable);
    }
    if sources.has_assembly() {
        assemble(&assembly, &sources)?;
    }
    output::to_file(&path, &assembly, Kind::Text)
}

/// The program's name, in the working folder.
fn executable_name(program: &Path) -> Result<PathBuf> {
    let program = if program.file_name().is_some() { program.to_owned() } else { fs::canonicalize(program)? };
    let name = if program.is_dir() { program.file_name() } else { program.file_stem() };
    let mut name = name.context("name the executable with -o")?.to_owned();
    name.push(env::consts::EXE_SUFFIX);
    Ok(name.into())
}

fn check(command: Check) -> Result<()> {
    let sources = Sources::of(&command.program)?;
    let options =
        [command.analysis.compiler_options(), flags([("--check", !sources.has_assembly())])].concat();
    let assembly = compile(&sources, &options)?;
    if sources.has_assembly() {
        assemble(&assembly, &sources)?;
    }
    Ok(())
}

fn grammar(command: Grammar) -> Result<()> {
    let wanted = flags([("--report", true), ("--sets", command.sets), ("--matrices", command.matrices)]);
    let options = [command.analysis.compiler_options(), wanted].concat();
    output::to_standard_output(&compile(&Sources::of(&command.program)?, &options)?)
}

fn parse(command: Parse) -> Result<u8> {
    let forms = flags([("--postfix", command.postfix), ("--dot", command.dot), ("--all", command.all)]);
    let file = command.file.as_deref().filter(|&file| file != "-");
    let invocation = Invocation::reading(file, forms)?;
    let sources = Sources::of(&command.program)?;
    let mut options = command.analysis.compiler_options();
    options.extend(flags([("--parser", true), ("--all", command.all)]));
    options.extend(command.start.map(|name| format!("--start={}", name.replace('\n', " "))));
    invocation.run(&assemble(&compile(&sources, &options)?, &sources)?)
}
