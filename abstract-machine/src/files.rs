//! The files that a program names itself: which it may open, and how one is replaced without risk.

use super::options::{FileAccess, Options};
use super::text::{MAX_TEXT_BYTES, open_text, open_text_within};
use rustc_hash::FxHashMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::iter::successors;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::NamedTempFile;

const MAX_OPEN_FILES: usize = 1000;
/// Links may go round in a circle.
const MAX_LINKS: usize = 40;

enum Contents {
    Source(Box<dyn Read>),
    /// Nothing is on disk before it is closed, so an interrupt leaves nothing behind.
    Draft(Vec<u8>),
}

struct OpenFile {
    path: PathBuf,
    identity: i32,
    contents: Contents,
}

/// What is left to do with a file that has been closed.
pub enum Closed {
    Done,
    /// It names a stream that the machine writes too, and replacing the file behind that would lose the rest.
    ForStream {
        bytes: Vec<u8>,
        to_errors: bool,
    },
}

pub struct Files {
    access: FileAccess,
    max_text_mib: Option<u64>,
    unsaved: Vec<(PathBuf, Arc<[u8]>)>,
    /// A file's number is one more than its index.
    open: Vec<Option<OpenFile>>,
    identities: FxHashMap<Key, i32>,
}

impl Files {
    pub fn new(options: &Options) -> Files {
        let Options { files: access, max_text_mib, .. } = *options;
        let unsaved = options.unsaved.clone();
        Files { access, max_text_mib, unsaved, open: Vec::new(), identities: FxHashMap::default() }
    }

    fn unsaved(&self, path: &Path) -> Option<Box<dyn Read>> {
        let is_same = |other: &Path| {
            other == path || key(path).is_ok_and(|own| key(other).is_ok_and(|others| own == others))
        };
        let (_, bytes) = self.unsaved.iter().find(|(other, _)| is_same(other))?;
        Some(Box::new(io::Cursor::new(bytes.clone())))
    }

    /// Opens a file that the user named, which needs no permission.
    pub fn given_text(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        if let Some(source) = self.unsaved(path) {
            return Ok(source);
        }
        self.max_text_mib.map_or_else(|| open_text(path), |mib| open_text_within(path, mib))
    }

    pub fn open(&mut self, path: PathBuf, as_text: bool) -> io::Result<i32> {
        self.require(FileAccess::Read)?;
        if let Some(source) = self.unsaved(&path) {
            return self.add(path, Contents::Source(source));
        }
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        if self.access != FileAccess::ReadWrite && !metadata.is_file() {
            return Err(io::Error::other("only regular files may be read here"));
        }
        let source = if as_text { self.given_text(&path)? } else { Box::new(File::open(&path)?) };
        self.add(path, Contents::Source(source))
    }

    /// Fails at once for what would surely fail at `close`.
    pub fn create(&mut self, path: PathBuf) -> io::Result<i32> {
        self.require(FileAccess::ReadWrite)?;
        if standard_stream(&path).is_none() && self.access != FileAccess::DropWrites {
            replacement(&path)?;
        }
        self.add(path, Contents::Draft(Vec::new()))
    }

    fn require(&self, needed: FileAccess) -> io::Result<()> {
        match (self.access, needed) {
            (FileAccess::None, _) => Err(io::Error::other("files are not allowed; give ima --allow-files")),
            (FileAccess::Read, FileAccess::ReadWrite) => Err(io::Error::other("files may only be read here")),
            _ => Ok(()),
        }
    }

    fn add(&mut self, path: PathBuf, contents: Contents) -> io::Result<i32> {
        let index = self.open.iter().position(Option::is_none).unwrap_or(self.open.len());
        if index == MAX_OPEN_FILES {
            return Err(io::Error::other(format!("{MAX_OPEN_FILES} files are open already")));
        }
        self.open.resize_with(self.open.len().max(index + 1), || None);
        self.open[index] = Some(OpenFile { identity: self.identity_of(&path), path, contents });
        Ok(index as i32 + 1)
    }

    fn slot(&mut self, number: i32) -> io::Result<&mut Option<OpenFile>> {
        self.open.get_mut((number as usize).wrapping_sub(1)).ok_or_else(not_open)
    }

    fn file(&mut self, number: i32) -> io::Result<&mut OpenFile> {
        self.slot(number)?.as_mut().ok_or_else(not_open)
    }

    pub fn read(&mut self, number: i32, buffer: &mut [u8]) -> io::Result<usize> {
        let Contents::Source(source) = &mut self.file(number)?.contents else {
            return Err(io::Error::other("the file is open for writing"));
        };
        loop {
            match source.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    /// A file that has lost a part is dropped, so that no later `close` can put it in place.
    pub fn write(&mut self, number: i32, bytes: &[u8]) -> io::Result<()> {
        let is_dropped = self.access == FileAccess::DropWrites;
        let Contents::Draft(draft) = &mut self.file(number)?.contents else {
            return Err(io::Error::other("the file is open for reading"));
        };
        if is_dropped {
            return Ok(());
        }
        let failure = if draft.len() + bytes.len() > MAX_TEXT_BYTES {
            io::Error::other("a written file is limited to 1 GiB")
        } else if draft.try_reserve(bytes.len()).is_err() {
            ErrorKind::OutOfMemory.into()
        } else {
            draft.extend_from_slice(bytes);
            return Ok(());
        };
        self.discard(number).and(Err(failure))
    }

    pub fn discard(&mut self, number: i32) -> io::Result<()> {
        self.slot(number)?.take().map(drop).ok_or_else(not_open)
    }

    pub fn close(&mut self, number: i32) -> io::Result<Closed> {
        let OpenFile { path, contents, .. } = self.slot(number)?.take().ok_or_else(not_open)?;
        let Contents::Draft(bytes) = contents else { return Ok(Closed::Done) };
        if self.access == FileAccess::DropWrites {
            return Ok(Closed::Done);
        }
        if let Some(to_errors) = standard_stream(&path) {
            return Ok(Closed::ForStream { bytes, to_errors });
        }
        match replacement(&path)? {
            Some((mut new, target)) => {
                new.as_file_mut().write_all(&bytes)?;
                // Some file systems only now find that the disk is full.
                new.as_file().sync_data()?;
                new.persist(target)?;
            }
            None => fs::write(path, bytes)?,
        }
        Ok(Closed::Done)
    }

    pub fn identity(&mut self, number: i32) -> io::Result<i32> {
        Ok(self.file(number)?.identity)
    }

    /// 0 for a file that does not exist.
    pub fn identity_of(&mut self, path: &Path) -> i32 {
        let next = self.identities.len() as i32 + 1;
        key(path).map_or(0, |key| *self.identities.entry(key).or_insert(next))
    }
}

fn not_open() -> io::Error {
    io::Error::other("the file is not open")
}

/// Whether it is standard error rather than standard output, if it is either.
fn standard_stream(path: &Path) -> Option<bool> {
    match path.to_str()? {
        "/dev/stdout" | "/dev/fd/1" => Some(false),
        "/dev/stderr" | "/dev/fd/2" => Some(true),
        _ => None,
    }
}

/// An empty file beside the one that `path` leads to, and that one's name. A device or a pipe has no contents
/// to lose and must stay what it is, so it gets none.
fn replacement(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let old = match path.metadata() {
        Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(old) if !old.is_file() => return Ok(None),
        // Renaming would replace even a file that is protected.
        Ok(old) => OpenOptions::new().write(true).open(path).map(|_| Some(old))?,
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let target =
        successors(Some(std::path::absolute(path)?), follow).take(MAX_LINKS).last().unwrap_or_default();
    let folder = target.parent().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| io::Error::other("its folder does not exist"))?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    // The error's own text has the temporary name, which the user never chose.
    let new = builder.tempfile_in(folder).map_err(|error| error.kind())?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some((new, target)))
}

/// What is the same for every name of a file.
#[cfg(unix)]
type Key = (u64, u64);
#[cfg(not(unix))]
type Key = PathBuf;

#[cfg(unix)]
fn key(path: &Path) -> io::Result<Key> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn key(path: &Path) -> io::Result<Key> {
    path.canonicalize()
}

pub fn path_from(name: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(name).into_owned().into();
}

/// The end of a sentence such as "cannot read x: ...".
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        ErrorKind::PermissionDenied => "permission denied".into(),
        ErrorKind::StorageFull => "the disk is full".into(),
        _ => {
            let mut text = error.to_string();
            text.truncate(text.find(" (os error").unwrap_or(text.len()));
            if let Some(first) = text.get_mut(..1) {
                first.make_ascii_lowercase();
            }
            text
        }
    }
}
