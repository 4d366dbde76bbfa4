//! A scratch checkout, for tests of the bootstrap.

use super::{Scratch, Tool, binaries, face, read, read_text};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;

/// A copy of what the chain reads. It holds no Rust, so none can be rebuilt.
pub struct Checkout(pub Scratch);

impl Checkout {
    pub fn new() -> Self {
        let scratch = Scratch::new();
        for part in ["bootstrap.sh", "stage1", "face-src"] {
            scratch.copy(part);
        }
        Self(scratch)
    }

    /// One whose chain has run, so that it has a last good compiler.
    pub fn bootstrapped() -> Self {
        let checkout = Self::new();
        checkout.bootstrap().run().ends_with(0);
        checkout
    }

    /// The installed `face`, with this checkout's compiler.
    pub fn face(&self) -> Tool {
        face().env("FACE_CHECKOUT", self.0.root()).folder(self.0.root())
    }

    pub fn bootstrap(&self) -> Tool {
        let script = Tool::new("bash").arg(self.0.path("bootstrap.sh"));
        script.env("FACE_BIN", binaries()).without_env("IMA_REFERENCE").folder(self.0.root())
    }

    pub fn made(&self, file: &str) -> Vec<u8> {
        read(self.0.path("target/bootstrap").join(file))
    }

    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        let path = self.0.file(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    /// A folder of binaries, one of which has its output changed by a `sed` program.
    pub fn tampered_binaries(&self, binary: &str, when_given: &str, change: &str) -> PathBuf {
        let real = binaries().join(binary);
        let body = format!(
            "case $1 in *{when_given}) '{0}' \"$@\" | sed '{change}' ;; *) exec '{0}' \"$@\" ;; esac",
            real.display()
        );
        self.script(&format!("bin/{binary}"), &body);
        let other = if binary == "ima" { "face0" } else { "ima" };
        symlink(binaries().join(other), self.0.path("bin").join(other)).unwrap();
        self.0.path("bin")
    }

    pub fn edit(&self, file: &str, old: &str, new: &str) {
        let text = read_text(self.0.path(file));
        assert!(text.contains(old), "{file} no longer holds {old}");
        self.0.file(file, text.replacen(old, new, 1));
    }
}
