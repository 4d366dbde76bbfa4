//! `face build --target c`: adds the C sources to what the compiler reads, and saves a library's header too.

use crate::arguments::{Build, flags};
use crate::bootstrap::SOURCES;
use crate::compiler::{checkout, compile};
use crate::gather::{self, Source, Sources};
use crate::messages::WrongUsage;
use crate::output::{self, Kind};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

const LIBRARY: &str = "face-src/library";

pub fn build(command: &Build, mut sources: Sources, path: &Path, mut options: Vec<String>) -> Result<()> {
    sources.c_support = support(&sources)?;
    if command.program.is_dir() && sources.own_folder.is_none() {
        sources.files.extend(gather::c_bodies(&command.program)?);
    }
    sources.protect(path)?;
    options.extend(flags([("--target=c", true), ("--library", command.library)]));
    if !command.library {
        return output::to_file(path, &compile(&sources, &options)?, Kind::Text);
    }

    let header_path = header_beside(path)?;
    options.push(format!("--prefix={}", prefix(command, path)?));
    let code = compile(&sources, &options)?;
    output::to_file(&header_path, header_in(&code), Kind::Text)?;
    output::to_file(path, &code, Kind::Text)
}

/// The C files of the library that the compiler is run with.
fn support(sources: &Sources) -> Result<Vec<Source>> {
    let own = sources.own_folder.as_ref().map(|folder| folder.join("library"));
    if let Some(library) = own.or(checkout().map(|checkout| checkout.join(LIBRARY))) {
        return gather::c_support(&library);
    }
    let embedded = |&(path, bytes): &(&str, &[u8])| {
        let name = Path::new(path).strip_prefix(LIBRARY).ok().filter(|name| gather::is_c_support(name))?;
        let text = String::from_utf8_lossy(bytes).into_owned();
        Some(Source { path: path.into(), name: name.to_string_lossy().into_owned(), text })
    };
    Ok(SOURCES.iter().filter_map(embedded).collect())
}

fn header_beside(path: &Path) -> Result<PathBuf> {
    let is_c = path.extension().is_some_and(|extension| extension == "c");
    ensure!(is_c, WrongUsage("--library writes FILE.c and FILE.h: name them with -o FILE.c".into()));
    Ok(path.with_extension("h"))
}

/// A library's file starts with its header, up to the `#endif` before this line.
const AFTER_HEADER: &[u8] = b"\n#define FACE_BYTE_TEXTS";

fn header_in(code: &[u8]) -> &[u8] {
    &code[..code.windows(AFTER_HEADER.len()).position(|bytes| bytes == AFTER_HEADER).unwrap_or(code.len())]
}

fn prefix(command: &Build, path: &Path) -> Result<String> {
    let stem = || path.file_stem().unwrap_or_default().to_string_lossy().replace(['-', '.', ' '], "_");
    let prefix = command.prefix.clone().unwrap_or_else(stem);
    let is_name = prefix.starts_with(|first: char| first.is_ascii_alphabetic())
        && prefix.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    let refusal =
        |reason| WrongUsage(format!("the prefix `{prefix}` {reason}: choose another with --prefix"));
    ensure!(is_name, refusal("is not a name in C"));
    ensure!(
        !matches!(prefix.split('_').next(), Some("face" | "code")),
        refusal("starts like the run-time support's own names")
    );
    Ok(prefix)
}
