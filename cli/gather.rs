//! Finds a program's files, decodes them, and joins them into the one text that the compiler reads:
//!
//! ```text
//! @@option X        one line for each option
//! @@library PATH    then the contents of that file of the library
//! @@file NAME       then the contents of that file of the program
//! ```
//!
//! Files come in the bytewise order of their paths. A line of theirs that starts with `@@` gets a blank
//! before it. `bootstrap.sh` makes the same text for the compiler's own source.

use super::abstract_machine::decode_text;
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The limit on all the files of a program together.
const PROGRAM_MIB: u64 = 32;

pub struct Source {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
    pub text: String,
}

/// The files of one program.
pub struct Sources {
    pub files: Vec<Source>,
    /// The compiler's own source brings its library, and may use the inner names of it.
    own_library: Option<String>,
    /// Where the names of that source start from.
    pub own_folder: Option<PathBuf>,
    /// The library's C files, which only the C target needs.
    pub c_support: Vec<Source>,
}

impl Sources {
    pub fn of(program: &Path) -> Result<Self> {
        if program.join("library/standard").is_dir() && program.join("compiler").is_dir() {
            // Names that start inside the folder give the same output wherever it is.
            let files = read_folder(&program.join("compiler"), program)?;
            let own_library = Some(library(&program.join("library"))?);
            return Ok(Self {
                files,
                own_library,
                own_folder: Some(program.to_owned()),
                c_support: Vec::new(),
            });
        }
        let files = if program.is_dir() {
            read_folder(program, Path::new("."))?
        } else {
            read_files(vec![program.to_owned()], Path::new(""))?
        };
        if files.iter().all(Source::is_assembly) {
            ensure!(program.is_dir(), "{} is assembly, not FACE: ima runs it", program.display());
            bail!("{} holds no .face file", program.display());
        }
        Ok(Self::of_files(files))
    }

    pub fn of_files(files: Vec<Source>) -> Self {
        Self { files, own_library: None, own_folder: None, c_support: Vec::new() }
    }

    pub fn has_assembly(&self) -> bool {
        self.files.iter().any(Source::is_assembly)
    }

    /// Refuses to let an output replace one of the files.
    pub fn protect(&self, output: &Path) -> Result<()> {
        let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
        let size_of = |path: &Path| fs::metadata(path).ok().map(|file| file.len());
        let size = size_of(&target);
        // Sizes come first, since resolving a path takes a system call for each of its folders.
        let is_target = |file: &Source| {
            size_of(&file.path) == size && fs::canonicalize(&file.path).is_ok_and(|source| source == target)
        };
        ensure!(!self.files.iter().any(is_target), "{} is a source of the program", output.display());
        Ok(())
    }

    /// `library` is a text made by the function of that name.
    pub fn compiler_input(&self, options: &[String], library: &str) -> String {
        let system = self.own_library.as_ref().map(|_| "--system");
        let options = system.into_iter().chain(options.iter().map(String::as_str));
        let mut input: String = options.map(|option| format!("@@option {option}\n")).collect();
        input += self.own_library.as_deref().unwrap_or(library);
        append_files(&mut input, "library", &self.c_support);
        append_files(&mut input, "file", &self.files);
        input
    }
}

impl Source {
    pub fn is_assembly(&self) -> bool {
        self.path.extension().is_some_and(|extension| extension == "ass")
    }

    /// Assembly that asks for its stack is a compiler's output, left in the folder, and no part of a program.
    fn is_whole_assembly_program(&self) -> bool {
        self.is_assembly() && self.text.lines().any(|line| line.starts_with(";@stack"))
    }
}

/// The library's part of the compiler's input.
pub fn library(folder: &Path) -> Result<String> {
    let mut text = String::new();
    append_files(&mut text, "library", &read_folder(folder, folder)?);
    Ok(text)
}

fn append_files(input: &mut String, kind: &str, files: &[Source]) {
    for file in files {
        *input += &format!("@@{kind} {}\n", file.name);
        input.extend(file.text.starts_with("@@").then_some(' '));
        // Looking is many times faster than replacing nothing.
        if file.text.contains("\n@@") {
            *input += &file.text.replace("\n@@", "\n @@");
        } else {
            *input += &file.text;
        }
        input.extend((!input.ends_with('\n')).then_some('\n'));
    }
}

/// The sources in `folder`, named by their paths from `base` on.
pub fn read_folder(folder: &Path, base: &Path) -> Result<Vec<Source>> {
    let mut files = read_files(paths_in(folder, |path| has_extension(path, ["face", "ass"]))?, base)?;
    files.retain(|file| !file.is_whole_assembly_program());
    Ok(files)
}

/// A program's `code` procedures in C. Its other C files may be samples, or what it was compiled to.
pub fn c_bodies(folder: &Path) -> Result<Vec<Source>> {
    let is_wanted = |path: &Path| path.as_os_str().as_encoded_bytes().ends_with(b".code.c");
    read_files(paths_in(folder, is_wanted)?, Path::new("."))
}

pub fn c_support(library: &Path) -> Result<Vec<Source>> {
    read_files(paths_in(library, is_c_support)?, library)
}

pub fn is_c_support(path: &Path) -> bool {
    has_extension(path, ["c", "h"])
}

fn has_extension(path: &Path, extensions: [&str; 2]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|wanted| extension == *wanted))
}

pub fn paths_in(folder: &Path, is_wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    list_files(folder, &mut paths, &mut HashSet::new())?;
    paths.retain(|path| is_wanted(path));
    paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(paths)
}

/// Follows links, but enters a folder once. Hidden names are those of editors and other tools.
fn list_files(folder: &Path, paths: &mut Vec<PathBuf>, entered: &mut HashSet<PathBuf>) -> Result<()> {
    if !entered.insert(fs::canonicalize(folder).with_context(|| cannot_read(folder))?) {
        return Ok(());
    }
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.with_context(|| cannot_read(folder))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for path in entries.iter().map(fs::DirEntry::path) {
        if path.is_dir() {
            list_files(&path, paths, entered)?;
        } else {
            paths.push(path);
        }
    }
    Ok(())
}

fn read_files(paths: Vec<PathBuf>, base: &Path) -> Result<Vec<Source>> {
    let mut room = PROGRAM_MIB << 20;
    let read = |path: PathBuf| {
        // Most sources then take one read.
        let mut bytes = Vec::with_capacity(1 << 14);
        let read = File::open(&path).and_then(|file| file.take(room + 1).read_to_end(&mut bytes));
        room = room.checked_sub(read.with_context(|| cannot_read(&path))? as u64).with_context(|| {
            let advice = "move the files that are no part of it, or let it read its data as it runs";
            format!("{} takes the program past the limit of {PROGRAM_MIB} MiB: {advice}", path.display())
        })?;
        let name = one_line(&path.strip_prefix(base).unwrap_or(&path).to_string_lossy());
        Ok(Source { name, text: decode_text(&bytes).into_owned(), path })
    };
    paths.into_iter().map(read).collect()
}

/// A name must not end its `@@` line early.
pub fn one_line(name: &str) -> String {
    name.replace('\n', "\\n").replace('\r', "\\r")
}

pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}
