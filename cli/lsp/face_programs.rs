//! FACE itself: which program a file belongs to, and the compiler's report on that program.

use super::index::{File, Index, Message};
use super::machine::{self, Compiler, Errand, Texts};
use super::text::Text;
use crate::abstract_machine::Options;
use crate::compiler::checkout;
use crate::gather::{self, Source};
use anyhow::Result;
use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::{env, fs, mem};

const LIBRARY_HEADER: &str = "@@library ";

/// By folder: its files, in the compiler's order.
type Saved = HashMap<PathBuf, BTreeMap<OsString, Arc<Text>>>;

pub struct FacePrograms {
    compiler: Compiler,
    /// By the names that the compiler gives them.
    library: HashMap<String, File>,
    pub library_folder: PathBuf,
    /// What the last check has read from the disk, with its stamp.
    saved: (u64, Saved),
}

impl FacePrograms {
    pub fn new(compiler: Compiler) -> Self {
        let library_folder = library_folder(&compiler.library);
        let parts = format!("\n{}", compiler.library);
        let file = |part: &str| {
            let (name, text) = part.split_once('\n').unwrap_or((part, ""));
            let text = Text::new(format!("{}\n", text.strip_suffix('\n').unwrap_or(text)));
            (format!("library/{name}"), File { path: library_folder.join(name), text, is_library: true })
        };
        let library = parts.split(&format!("\n{LIBRARY_HEADER}")).skip(1).map(file).collect();
        Self { compiler, library, library_folder, saved: Default::default() }
    }

    pub fn check(&mut self, program: &Path, errand: &Errand) -> Index {
        let stamp = machine::stamp(program);
        let (last_stamp, mut saved) = mem::take(&mut self.saved);
        if stamp != last_stamp {
            saved.clear();
        }
        let index =
            self.report("--editor=check", program, &mut saved, errand).unwrap_or_else(|error| Index {
                messages: vec![Message::error(None, format!("{error:#}"))],
                is_partial: true,
                ..Index::default()
            });
        self.saved = (stamp, saved);
        Index { stamp, ..index }
    }

    fn report(&self, option: &str, program: &Path, saved: &mut Saved, errand: &Errand) -> Result<Index> {
        let mut input = format!("@@option {option}\n");
        let mut files = HashMap::new();
        let mut add = |input: &mut String, header: &str, folder: &Path, base: &Path| -> Result<()> {
            for (path, text) in sources(folder, saved, errand.texts)? {
                let name = gather::one_line(&path.strip_prefix(base).unwrap_or(&path).to_string_lossy());
                append_file(input, header, &name, text.as_str());
                let name = if header == LIBRARY_HEADER { format!("library/{name}") } else { name };
                files.insert(name, File { path, text, is_library: false });
            }
            Ok(())
        };
        if is_compiler_source(program) {
            input += "@@option --system\n";
            add(&mut input, LIBRARY_HEADER, &program.join("library"), &program.join("library"))?;
            add(&mut input, "@@file ", &program.join("compiler"), program)?;
        } else {
            input += &self.compiler.library;
            // With the folder's name in front, no file has the name of one of the library's.
            let base = program.parent().filter(|_| !program.ends_with("library")).unwrap_or(Path::new(""));
            add(&mut input, "@@file ", program, base)?;
        }
        let find_file = |name: &str, _| files.get(name).or_else(|| self.library.get(name)).cloned();
        Ok(machine::run(
            (&self.compiler.program, &Options::default()),
            &input,
            Index::default(),
            &find_file,
            errand,
        ))
    }

    /// The nearest folder that is one whole program, or the file alone if that folder holds several.
    pub fn program_of(&self, file: &Path, roots: &[PathBuf], errand: &Errand) -> PathBuf {
        let is_own = |source: &&Path| {
            is_compiler_source(source)
                && ["compiler", "library"].iter().any(|part| file.starts_with(source.join(part)))
        };
        if let Some(source) = file.ancestors().find(is_own) {
            return source.into();
        }
        if !file.is_absolute() || !is_gathered(file) {
            return file.into();
        }
        let extent = |program: &Path| {
            self.report("--editor=extent", program, &mut Saved::new(), errand).map(|index| index.extent)
        };
        let mut fallback = None;
        for folder in folders_around(file, roots) {
            match extent(folder).as_deref() {
                Ok("whole") => return folder.into(),
                Ok("part") => fallback = fallback.or(Some(folder)),
                _ if folder.join("main.face").is_file() && extent(file).is_ok_and(|own| own == "part") => {
                    return folder.into();
                }
                _ => break,
            }
        }
        fallback.unwrap_or(file).into()
    }
}

/// Its own, then those above that hold a FACE file, and the workspace's last. Without a workspace, the first
/// folder that holds none ends the search.
fn folders_around<'a>(file: &'a Path, roots: &[PathBuf]) -> Vec<&'a Path> {
    let root = roots.iter().filter(|root| file.starts_with(root)).max();
    let holds_face = |folder: &Path| {
        fs::read_dir(folder).is_ok_and(|entries| entries.flatten().any(|entry| is_gathered(&entry.path())))
    };
    let mut folders = Vec::new();
    for folder in file.ancestors().skip(1) {
        let is_root = root.is_some_and(|root| root == folder);
        if folders.is_empty() || is_root || holds_face(folder) {
            folders.push(folder);
        } else if root.is_none() {
            break;
        }
        if is_hidden(folder) || is_root && !folder.parent().is_some_and(holds_face) {
            break;
        }
    }
    folders
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn is_gathered(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "face") && !is_hidden(file)
}

fn is_compiler_source(folder: &Path) -> bool {
    folder.join("library/standard").is_dir() && folder.join("compiler").is_dir()
}

/// The files of a program in the compiler's order, with the texts of those that are open, saved or not.
fn sources(program: &Path, saved: &mut Saved, texts: &Texts) -> Result<Vec<(PathBuf, Arc<Text>)>> {
    if let Some(text) = texts.get(program) {
        return Ok(vec![(program.into(), text.clone())]);
    }
    if program.is_dir() && !saved.contains_key(program) {
        let entry = |Source { path, text, .. }| (path.into_os_string(), Text::new(text));
        saved.insert(program.into(), gather::read_folder(program, program)?.into_iter().map(entry).collect());
    }
    let mut files = saved.get(program).cloned().unwrap_or_default();
    for (path, text) in texts {
        let is_inside = path.strip_prefix(program).is_ok_and(|rest| !rest.ancestors().any(is_hidden));
        if is_inside && is_gathered(path) {
            files.insert(path.into(), text.clone());
        }
    }
    Ok(files.into_iter().map(|(path, text)| (path.into(), text)).collect())
}

/// A line that would pass for a header loses its first `@`, which keeps every offset as it is.
fn append_file(input: &mut String, header: &str, name: &str, text: &str) {
    let start = input.len();
    input.extend([header, name, "\n", text, if text.ends_with('\n') { "" } else { "\n" }]);
    if text.contains("@@") {
        let part = input.split_off(start);
        *input += &part.replace("\n@@", "\n @");
    }
}

/// Where the editor finds the library's files: in the checkout, or else in a cache that `materialise` fills.
fn library_folder(library: &str) -> PathBuf {
    if let Some(checkout) = checkout().and_then(|folder| path::absolute(folder).ok()) {
        return super::uris::tidy(&checkout.join("face-src/library"));
    }
    let mut hasher = DefaultHasher::new();
    library.hash(&mut hasher);
    let from =
        |variable: &str, below: &str| env::var_os(variable).map(|folder| Path::new(&folder).join(below));
    let caches = [from("XDG_CACHE_HOME", "face"), from("HOME", ".cache/face"), from("LOCALAPPDATA", "face")];
    let cache = caches
        .into_iter()
        .flatten()
        .find(|folder| folder.is_absolute() && fs::create_dir_all(folder).is_ok());
    cache.unwrap_or_else(|| env::temp_dir().join("face")).join(format!("library-{:016x}", hasher.finish()))
}

/// Puts a file of the library on the disk, for the editor that is about to open it.
pub fn materialise(file: &File) {
    if let Some(folder) = file.path.parent().filter(|_| file.is_library && !file.path.exists()) {
        // On a failure the editor says that the file is missing.
        let _ = fs::create_dir_all(folder).and_then(|()| fs::write(&file.path, file.text.as_str()));
    }
}
