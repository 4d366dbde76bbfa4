//! Writes results. A file is replaced whole or not at all.

use anyhow::{Context, Result, bail};
use std::fs;
use std::io::{self, Write};
use std::iter::successors;
use std::path::{Path, PathBuf};

/// Links may go round in a circle.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Executable,
}

pub fn to_standard_output(bytes: &[u8]) -> Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(bytes).and_then(|()| output.flush()).context("cannot write to standard output")
}

/// Writes to `path`, where `-` is standard output.
pub fn to_file(path: &Path, bytes: &[u8], kind: Kind) -> Result<()> {
    // Replacing the file behind /dev/stdout would lose what `>>` was meant to keep.
    if path == "-" || path == "/dev/stdout" {
        return to_standard_output(bytes);
    }
    replace(path, bytes, kind).with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, bytes: &[u8], kind: Kind) -> Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => bail!("it is a folder; name a file with -o"),
        // A device or a pipe has no contents to lose, and must stay what it is.
        Some(old) if !old.is_file() => return Ok(fs::write(path, bytes)?),
        _ => {}
    }
    // Through a link, it is the linked file that is replaced.
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let path =
        successors(Some(std::path::absolute(path)?), follow).take(MOST_LINKS).last().unwrap_or_default();
    let folder = path.parent().context("it names no file")?;
    if !folder.is_dir() {
        bail!("its folder does not exist");
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(match kind {
        Kind::Text => 0o666,
        Kind::Executable => 0o777,
    }));
    let mut file = builder.tempfile_in(folder).map_err(without_temporary_name)?;
    file.write_all(bytes).map_err(without_temporary_name)?;
    if let (Some(old), Kind::Text) = (old, kind) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

/// The user never chose the temporary file's name, which these errors hold.
fn without_temporary_name(error: io::Error) -> io::Error {
    error.kind().into()
}
