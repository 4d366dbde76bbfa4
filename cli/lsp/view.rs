//! An index as seen from the documents of this moment, which may have been edited since it was made.

use super::client::Client;
use super::face_programs::materialise;
use super::index::{File, Index, Place, is_same_word};
use super::text::{Shift, Text};
use super::uris;
use super::workspace::Documents;
use lsp_types::{Location, Position, Range, Uri};
use std::sync::Arc;

pub struct View<'a> {
    pub index: &'a Index,
    pub client: &'a Client,
    pub documents: &'a Documents,
    /// The file that the request is about.
    pub file: usize,
    /// Whether every name of the text is in the index, so that one which is not there stands for nothing.
    pub is_exact: bool,
    texts: Vec<(Arc<Text>, Shift)>,
}

pub fn uri_of(file: &File, documents: &Documents) -> Option<Uri> {
    materialise(file);
    documents.get(&file.path).map(|document| document.uri.clone()).or_else(|| uris::from_path(&file.path))
}

impl<'a> View<'a> {
    pub fn new(
        index: &'a Index,
        file: usize,
        is_current: bool,
        client: &'a Client,
        documents: &'a Documents,
    ) -> Self {
        let now = |file: &File| {
            let text = documents.get(&file.path).map_or(&file.text, |document| &document.text);
            (text.clone(), Shift::between(&file.text, text))
        };
        let texts = index.files.iter().map(now).collect();
        Self { index, client, documents, file, is_exact: is_current && !index.is_partial, texts }
    }

    /// The request's file as it is now.
    pub fn text(&self) -> &Arc<Text> {
        &self.texts[self.file].0
    }

    pub fn offset(&self, position: Position) -> usize {
        self.text().offset(position, self.client.encoding)
    }

    /// An offset of now, in the text that the index was made from.
    pub fn offset_then(&self, offset: usize) -> usize {
        self.texts[self.file].1.reversed().stretched(offset, offset).0
    }

    /// Where a name is now, unless it has been edited.
    pub fn name_now(&self, name: Place) -> Option<Place> {
        let (text, shift) = &self.texts[name.file];
        let (start, end) = shift.intact(name.start, name.end)?;
        is_same_word(&self.index.files[name.file].text, name, text, start).then_some(Place {
            start,
            end,
            ..name
        })
    }

    pub fn stretch_now(&self, place: Place) -> Place {
        let (start, end) = self.texts[place.file].1.stretched(place.start, place.end);
        Place { start, end, ..place }
    }

    /// For a place of now.
    pub fn range(&self, place: Place) -> Range {
        self.texts[place.file].0.range(place.start, place.end, self.client.encoding)
    }

    pub fn uri(&self, file: usize) -> Option<Uri> {
        uri_of(&self.index.files[file], self.documents)
    }

    /// For a name of the index.
    pub fn location(&self, name: Place) -> Option<Location> {
        Some(Location::new(self.uri(name.file)?, self.range(self.name_now(name)?)))
    }
}
