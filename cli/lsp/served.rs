//! The language of a user's compiler. That program is built twice: without its procedures, for the tokens
//! and the tree, which therefore survive whatever it does; and whole, for its messages and its names.

use super::index::{File, Index, Message};
use super::machine::{self, Compiler, Errand};
use super::text::Text;
use super::uris;
use crate::abstract_machine::{FileAccess, Options, Program, Streams, open_text_within};
use crate::compiler::assemble;
use crate::gather::Sources;
use anyhow::{Result, ensure};
use std::io::Read;
use std::path::{self, Path, PathBuf};

/// What one run may take: so much, and so much more for each byte of the document.
const STEPS: (u64, u64) = (500_000_000, 20_000);
const WORDS: (usize, usize) = (32_000_000, 100);
const MOST_WORDS: usize = 400_000_000;
const INCLUDED_MIB: u64 = 64;

pub struct Served {
    compiler: Compiler,
    pub program: PathBuf,
    options: Vec<String>,
    /// The last build that succeeded, and why the newest did not.
    whole: Option<Program>,
    structure: Option<Program>,
    failure: Option<String>,
    built_from: Option<u64>,
}

impl Served {
    pub fn new(compiler: Compiler, program: PathBuf, options: Vec<String>) -> Self {
        Self { compiler, program, options, whole: None, structure: None, failure: None, built_from: None }
    }

    fn build(&self, options: &[&str]) -> Result<Program> {
        let sources = Sources::of(&self.program)?;
        let options: Vec<String> = options.iter().map(|&option| option.into()).collect();
        let input = sources.compiler_input(&options, &self.compiler.library);
        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let streams = Streams { input: &mut input.as_bytes(), output: &mut output, errors: &mut errors };
        let status = self.compiler.program.run(&Options::default(), streams)?.status;
        let errors = String::from_utf8_lossy(&errors);
        ensure!(status == 0, "{}", errors.lines().find(|line| line.contains(" error")).unwrap_or(&errors));
        assemble(&output, &sources)
    }

    fn rebuild_if_changed(&mut self) {
        let stamp = Some(machine::stamp(&self.program));
        if stamp == self.built_from {
            return;
        }
        self.built_from = stamp;
        match self.build(&["--editor=serve"]) {
            Ok(whole) => {
                (self.whole, self.failure) = (Some(whole), None);
                // A program without a grammar has no structure to tell of.
                self.structure = self.build(&["--editor=structure", "--parser"]).ok();
            }
            Err(error) => {
                self.failure = Some(format!("{} does not compile: {error:#}", self.program.display()))
            }
        }
    }

    pub fn check(&mut self, document: &Path, errand: &Errand) -> Index {
        self.rebuild_if_changed();
        let mut index = Index::default();
        if let Some(structure) = &self.structure {
            let found = self.run(structure, document, Index::default(), errand);
            index = Index { files: found.files, tokens: found.tokens, spans: found.spans, ..index };
        }
        if let Some(whole) = &self.whole {
            index = self.run(whole, document, index, errand);
        }
        // A compiler that has given up before its names has told nothing of them.
        index.is_partial |= index.error_count() > 0 && index.declarations.is_empty();
        index.stamp = self.built_from.unwrap_or_default();
        index.messages.extend(self.failure.clone().map(|failure| Message::error(None, failure)));
        index
    }

    /// For a document that ends, at the cursor, with a character that no rule takes.
    pub fn probe(&mut self, document: &Path, errand: &Errand) -> Index {
        self.rebuild_if_changed();
        let programs = [&self.whole, &self.structure].into_iter().flatten();
        let mut reports = programs.map(|program| self.run(program, document, Index::default(), errand));
        reports.find(|index| !index.expected.is_empty()).unwrap_or_default()
    }

    fn run(&self, program: &Program, document: &Path, mut index: Index, errand: &Errand) -> Index {
        let Some(text) = errand.texts.get(document) else { return index };
        let own_file = File { path: document.into(), text: text.clone(), is_library: false };
        if index.files.is_empty() {
            index.files.push(own_file.clone());
        }
        let (size, name) = (text.as_str().len(), document.as_os_str().as_encoded_bytes());
        let mut options = Options::default();
        options.max_steps = Some(STEPS.0 + STEPS.1 * size as u64);
        options.stack = Some(MOST_WORDS.min(WORDS.0 + WORDS.1 * size));
        options.files = FileAccess::DropWrites;
        options.max_text_mib = Some(INCLUDED_MIB);
        options.unsaved =
            errand.texts.iter().map(|(path, text)| (path.clone(), text.as_str().as_bytes().into())).collect();
        options.input_name = name.into();
        options.arguments = self.options.iter().map(|option| option.as_bytes().into()).collect();
        options.command_line = [options.arguments.clone(), vec![name.into()]].concat();
        let find_file = |name: &str, size: usize| {
            let file = if name == document.to_string_lossy() {
                Some(own_file.clone())
            } else {
                included(name, errand)
            };
            // A text that the program has made itself may borrow a file's name.
            file.filter(|file| file.text.as_str().len() == size)
        };
        machine::run((program, &options), text.as_str(), index, &find_file, errand)
    }
}

fn included(name: &str, errand: &Errand) -> Option<File> {
    let path = uris::tidy(&path::absolute(name).ok()?);
    let text = errand.texts.get(&path).cloned().or_else(|| {
        let mut text = String::new();
        open_text_within(Some(&path).filter(|path| path.is_file())?, INCLUDED_MIB)
            .ok()?
            .read_to_string(&mut text)
            .ok()?;
        Some(Text::new(text))
    })?;
    Some(File { path, text, is_library: false })
}
