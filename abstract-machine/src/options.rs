//! What a caller gives to a run, and what it gets back.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;

/// What a program reads and writes. The machine does its own buffering.
pub struct Streams<'a> {
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    /// Gets the program's writes marked `;@stderr`, its faults, the trace and the profile.
    pub errors: &'a mut dyn Write,
}

/// How instructions are run. Output, errors and cycles are the same with either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    Interpreter,
    /// Compiles what runs often to host code. On a host without a code generator, this interprets.
    #[default]
    Native,
}

/// What a program may do with files that it names itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FileAccess {
    #[default]
    None,
    /// Reading regular files. A pipe or a device could make the embedder wait, or take its own input.
    Read,
    /// Reading as above. Creating and writing succeed, but nothing reaches the disk.
    DropWrites,
    ReadWrite,
}

/// Whether reading the input may have to wait for somebody.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InputKind {
    /// All of it is there, as in a regular file.
    #[default]
    Whole,
    /// A pipe, a socket or a device.
    Stream,
    Terminal,
}

impl InputKind {
    pub fn of_standard_input() -> InputKind {
        if io::stdin().is_terminal() {
            return InputKind::Terminal;
        }
        #[cfg(unix)]
        let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
        #[cfg(windows)]
        let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
        match handle.and_then(|handle| File::from(handle).metadata()) {
            Ok(metadata) if metadata.is_file() => InputKind::Whole,
            _ => InputKind::Stream,
        }
    }
}

/// Start from `Options::default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub engine: Engine,
    /// Sizes in words. By default, what `;@stack` and `;@heap` ask for, else 10,000.
    pub stack: Option<usize>,
    pub heap: Option<usize>,
    /// Running more instructions than this is an error.
    pub max_steps: Option<u64>,
    /// The program is stopped, with status 0, once it has taken more cycles than this.
    pub max_cycles: Option<u64>,
    /// Whether to fill in [`Outcome::cycles`], which slows the engines a little.
    pub count_cycles: bool,
    /// What `;@argument` gives.
    pub arguments: Vec<Vec<u8>>,
    /// What `;@input-name` gives.
    pub input_name: Vec<u8>,
    /// What `;@command-line` gives. `;@select-input` may read the files that it names, whatever `files` says.
    pub command_line: Vec<Vec<u8>>,
    /// What `;@input-kind` gives.
    pub input_kind: InputKind,
    /// What the program may do with files that it names itself.
    pub files: FileAccess,
    /// Files that are read from here instead of the disk, such as an editor's. The paths are absolute.
    pub unsaved: Vec<(PathBuf, Arc<[u8]>)>,
    /// The largest file that is opened as text, in MiB. By default, as for [`open_text`](super::open_text).
    pub max_text_mib: Option<u64>,
    /// Ends the line after every write but WNL.
    pub line_feed_after_writes: bool,
    /// Sends each line of output at once, as a terminal wants.
    pub line_buffered: bool,
    /// Colours the messages of `;@fault`.
    pub colour: bool,
    /// Lists each instruction on the error stream as it runs.
    pub trace: bool,
    /// Lists cycles by label and by procedure on the error stream at the end.
    pub profile: bool,
    /// Leaves the labels out of the profile, for users who never see the assembly.
    pub profile_without_labels: bool,
    /// Makes the native engine compile code without waiting for it to be hot. For tests of that engine.
    #[doc(hidden)]
    pub compile_at_once: bool,
}

impl Options {
    /// Whether the engines must keep count of steps and cycles.
    pub(super) fn counts(&self) -> bool {
        self.count_cycles || self.max_steps.is_some() || self.max_cycles.is_some()
    }
}

/// How a program ended, when not by a run-time error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The exit status. A closed output pipe ends the program with 0.
    pub status: u8,
    /// Whether it reached HALT or ERROR.
    pub finished: bool,
    /// The cycles taken, if [`Options::count_cycles`] was set.
    pub cycles: Option<u64>,
    /// A program that stands in has written something since its last WNL. The real emulators end that line
    /// when they exit.
    pub line_is_open: bool,
}
