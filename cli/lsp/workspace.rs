//! The open documents, the units that they belong to, and the diagnostics that stand published.

use super::client::Client;
use super::diagnostics::Converter;
use super::index::{File, Index, Message};
use super::machine::Texts;
use super::text::Text;
use super::transport::send;
use super::uris;
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{Diagnostic, DidChangeTextDocumentParams, PublishDiagnosticsParams, TextDocumentItem, Uri};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As the editor has it, and as a program reads it.
    raw: Arc<Text>,
    pub text: Arc<Text>,
    pub unit: Option<PathBuf>,
    /// Its unit has yet to be found, or found again.
    pub is_unplaced: bool,
}

pub type Documents = BTreeMap<PathBuf, Document>;

/// What one run reads: a FACE program, or one document of a served language.
#[derive(Default)]
pub struct Unit {
    pub index: Option<Arc<Index>>,
    /// Whether a text has changed since the index was made, and when it last did, in edits.
    pub is_stale: bool,
    pub last_edit: u64,
    /// The diagnostics are those of the present texts, though the index may not be yet.
    pub is_shown: bool,
    diagnostics: HashMap<PathBuf, Vec<Diagnostic>>,
}

#[derive(Default)]
pub struct Workspace {
    pub client: Client,
    pub documents: Documents,
    pub units: BTreeMap<PathBuf, Unit>,
    /// The workspace's folders, and the programs that the user has named.
    pub roots: Vec<PathBuf>,
    pub programs: Vec<PathBuf>,
    /// What diagnostics name as their source.
    pub language_name: String,
    /// Where the copies of the library's files are, which belong to no unit. Only FACE has it.
    pub library_cache: Option<PathBuf>,
    pub is_served: bool,
    edits: u64,
}

impl Workspace {
    pub fn texts(&self) -> Texts {
        self.documents.iter().map(|(path, document)| (path.clone(), document.text.clone())).collect()
    }

    pub fn open(&mut self, item: TextDocumentItem) -> io::Result<()> {
        let (path, raw) = (uris::to_path(&item.uri), Text::new(item.text));
        let is_library = self.library_cache.as_ref().is_some_and(|cache| path.starts_with(cache));
        let known = self.known_unit(&path).filter(|_| !is_library);
        let is_unplaced = known.is_none() && !is_library;
        let text = raw.as_read();
        self.documents.insert(
            path.clone(),
            Document { uri: item.uri, version: item.version, raw, text, unit: None, is_unplaced },
        );
        self.touch(&path);
        known.map_or(Ok(()), |unit| self.place(&path, unit))
    }

    /// The unit of a file, if it can be told without a run.
    fn known_unit(&self, path: &Path) -> Option<PathBuf> {
        if self.is_served {
            return Some(path.into());
        }
        let named = self.programs.iter().filter(|program| path.starts_with(program)).max();
        named
            .or_else(|| self.units.keys().find(|unit| path.starts_with(unit) && self.reads(unit, path)))
            .cloned()
    }

    fn reads(&self, unit: &Path, path: &Path) -> bool {
        self.units
            .get(unit)
            .and_then(|unit| unit.index.as_ref())
            .is_some_and(|index| index.file(path).is_some())
    }

    pub fn place(&mut self, path: &Path, unit: PathBuf) -> io::Result<()> {
        let Some(document) = self.documents.get_mut(path) else { return Ok(()) };
        if document.unit.replace(unit.clone()).as_ref() != Some(&unit) {
            self.units.entry(unit.clone()).or_default();
            self.spoil(&unit);
        }
        self.drop_empty_units()
    }

    pub fn change(&mut self, change: DidChangeTextDocumentParams) {
        let path = uris::to_path(&change.text_document.uri);
        let Some(document) = self.documents.get_mut(&path) else { return };
        let encoding = self.client.encoding;
        for edit in change.content_changes {
            let raw = &document.raw;
            document.raw = match edit.range {
                Some(range) => raw.replaced(
                    raw.offset(range.start, encoding),
                    raw.offset(range.end, encoding),
                    &edit.text,
                ),
                None => Text::new(edit.text),
            };
        }
        (document.text, document.version) = (document.raw.as_read(), change.text_document.version);
        self.touch(&path);
    }

    pub fn close(&mut self, uri: &Uri) -> io::Result<()> {
        let path = uris::to_path(uri);
        self.touch(&path);
        // Its diagnostics go under the editor's own spelling of its name, which is about to be forgotten.
        if let Some(document) = self.documents.remove(&path) {
            self.units.values_mut().for_each(|unit| drop(unit.diagnostics.remove(&path)));
            notify(document.uri, Vec::new(), None)?;
        }
        self.drop_empty_units()
    }

    /// Files that come or go, or gain a main expression, may regroup the programs.
    pub fn regroup(&mut self, unit: &Path) {
        let is_found_by_runs = !self.is_served && !self.programs.iter().any(|program| program == unit);
        for document in self.documents.values_mut().filter(|document| document.unit.as_deref() == Some(unit))
        {
            document.is_unplaced |= is_found_by_runs;
        }
    }

    /// Spoils the units that read this file.
    pub fn touch(&mut self, path: &Path) {
        let reads = |unit: &&PathBuf| path.starts_with(unit) || self.reads(unit, path);
        for unit in self.units.keys().filter(reads).cloned().collect::<Vec<_>>() {
            self.spoil(&unit);
        }
    }

    pub fn spoil(&mut self, unit: &Path) {
        self.edits += 1;
        if let Some(unit) = self.units.get_mut(unit) {
            (unit.is_stale, unit.is_shown, unit.last_edit) = (true, false, self.edits);
        }
    }

    fn drop_empty_units(&mut self) -> io::Result<()> {
        let in_use: BTreeSet<_> =
            self.documents.values().filter_map(|document| document.unit.clone()).collect();
        let dropped: Vec<_> = self.units.extract_if(.., |unit, _| !in_use.contains(unit)).collect();
        dropped.iter().flat_map(|(_, unit)| unit.diagnostics.keys()).try_for_each(|path| self.publish(path))
    }

    /// Replaces the diagnostics of a unit. Each of its open documents is told, even of none.
    pub fn show(&mut self, unit: &Path, files: &[File], messages: &[Message]) -> io::Result<()> {
        let own = self.documents.iter().filter(|(_, document)| document.unit.as_deref() == Some(unit));
        let mut paths: BTreeSet<PathBuf> = own.map(|(path, _)| path.clone()).collect();
        let (Some(first), Some(unit)) = (paths.first(), self.units.get_mut(unit)) else { return Ok(()) };
        let converter = Converter {
            files,
            client: &self.client,
            documents: &self.documents,
            source: &self.language_name,
        };
        unit.is_shown = true;
        let old = std::mem::replace(&mut unit.diagnostics, converter.by_file(messages, first));
        paths.extend(old.into_keys().chain(unit.diagnostics.keys().cloned()));
        paths.iter().try_for_each(|path| self.publish(path))
    }

    fn publish(&self, path: &Path) -> io::Result<()> {
        let mut diagnostics: Vec<Diagnostic> = Vec::new();
        for unit in self.units.values() {
            let known = diagnostics.len();
            for diagnostic in unit.diagnostics.get(path).into_iter().flatten() {
                diagnostics.extend((!diagnostics[..known].contains(diagnostic)).then(|| diagnostic.clone()));
            }
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        match self.documents.get(path) {
            Some(document) => notify(document.uri.clone(), diagnostics, Some(document.version)),
            None => uris::from_path(path).map_or(Ok(()), |uri| notify(uri, diagnostics, None)),
        }
    }

    /// The unit that answers for a file: its own, or else one that reads it, as for a file of the library.
    pub fn unit_for(&self, path: &Path) -> Option<(&PathBuf, &Unit)> {
        let own = self.documents.get(path).and_then(|document| document.unit.as_ref());
        self.units.get_key_value(own.or_else(|| self.units.keys().find(|unit| self.reads(unit, path)))?)
    }
}

fn notify(uri: Uri, diagnostics: Vec<Diagnostic>, version: Option<i32>) -> io::Result<()> {
    send(Notification::new(
        PublishDiagnostics::METHOD.into(),
        PublishDiagnosticsParams { uri, diagnostics, version },
    ))
}
