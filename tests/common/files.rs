//! Scratch folders, and file access that names the file when it fails.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The folder for the files that tests make, inside `target`.
pub fn temporary_folder() -> PathBuf {
    let folder = std::path::absolute(option_env!("CARGO_TARGET_TMPDIR").unwrap_or("target/tmp")).unwrap();
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// An empty folder, removed when dropped unless the test is failing.
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> Self {
        Self::inside(&temporary_folder())
    }

    /// For tests that must not be below the project's own `Cargo.toml`.
    pub fn outside_the_project() -> Self {
        Self::inside(&std::env::temp_dir())
    }

    fn inside(parent: &Path) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let number = MADE.fetch_add(1, Ordering::Relaxed);
        let root = parent.join(format!("face-test-{}-{number}", std::process::id()));
        let _ = fs::remove_dir_all(&root);
        fs::create_dir(&root).unwrap();
        Self(root)
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.join(name)
    }

    /// Writes a file, with the folders that lead to it.
    pub fn file(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Copies a file or folder of the project to the same relative place.
    pub fn copy(&self, path: impl AsRef<Path>) {
        for file in files_under(path) {
            let copy = self.file(&file, read(&file));
            fs::set_permissions(copy, fs::metadata(&file).unwrap().permissions()).unwrap();
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let _ = fs::remove_dir_all(&self.0);
        }
    }
}

pub fn read(path: impl AsRef<Path>) -> Vec<u8> {
    fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

pub fn read_text(path: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&read(path)).into_owned()
}

/// The files at any depth below a folder, sorted bytewise. A file gives itself.
pub fn files_under(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    if path.is_file() {
        return vec![path.to_owned()];
    }
    let entries = fs::read_dir(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut files: Vec<PathBuf> = entries.flat_map(|entry| files_under(entry.unwrap().path())).collect();
    files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    files
}
