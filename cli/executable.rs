//! Stand-alone executables. One is a copy of `face` itself, with a program after it:
//!
//! | face | the program, in the machine's versioned form | its size, 8 bytes, little-endian | `MARK` |
//!
//! When `face` finds the mark at its own end, it runs that program instead of reading a command.

use anyhow::{Context, Result};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

/// The last character is the version of this layout.
const MARK: [u8; 16] = *b"\0FACE program v1";
const TRAILER_SIZE: i64 = (size_of::<u64>() + MARK.len()) as i64;

pub fn with_program(program: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = own_file().and_then(fs::read).context("cannot read the face executable")?;
    bytes.extend(program);
    bytes.extend((program.len() as u64).to_le_bytes());
    bytes.extend(MARK);
    Ok(bytes)
}

/// The program that this executable carries, if any.
pub fn own_program() -> Result<Option<Vec<u8>>> {
    // `face` must still work where it may be run but not read.
    let Ok(mut file) = own_file().and_then(File::open) else { return Ok(None) };
    read_program(&mut file).context("this executable is damaged")
}

fn read_program(file: &mut File) -> Result<Option<Vec<u8>>> {
    let (mut size, mut mark) = ([0; size_of::<u64>()], [0; MARK.len()]);
    let end = file.seek(SeekFrom::End(-TRAILER_SIZE))?;
    file.read_exact(&mut size)?;
    file.read_exact(&mut mark)?;
    if mark != MARK {
        return Ok(None);
    }
    let size = u64::from_le_bytes(size);
    file.seek(SeekFrom::Start(end.checked_sub(size).context("its program is longer than the file")?))?;
    let mut program = vec![0; usize::try_from(size)?];
    file.read_exact(&mut program)?;
    Ok(Some(program))
}

fn own_file() -> io::Result<PathBuf> {
    // This name stays right even if the file is replaced while it runs.
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}
