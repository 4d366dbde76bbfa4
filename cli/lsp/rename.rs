//! Renaming. The program reads the renamed text before the editor gets it, and every name must then refer to
//! what it did. So a reserved word, a clash or a capture is refused in any language.

use super::index::{Index, Place};
use super::machine::Errand;
use super::navigation::{name_at, occurrences};
use super::text::Text;
use super::view::View;
use super::worker::{Inquiry, Language};
use lsp_server::{ErrorCode, ResponseError};
use lsp_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit,
    TextEdit, WorkspaceEdit,
};
use serde_json::json;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

fn refusal(message: impl Into<String>) -> ResponseError {
    ResponseError { code: ErrorCode::RequestFailed as i32, message: message.into(), data: None }
}

/// The name under the cursor and all its occurrences, if it can be renamed.
fn target(view: &View, position: Position) -> Result<(Place, Vec<Place>), ResponseError> {
    if view.index.is_partial {
        return Err(refusal("an error hides a part of the text, so some uses would be missed"));
    }
    let name = name_at(view, position).ok_or_else(|| refusal("there is no name to rename here"))?;
    if view.index.files[name.declared.file].is_library {
        return Err(refusal("this name belongs to the library"));
    }
    if view.index.error_count() > 0 && has_unknown_namesake(view.index, view.index.spelling(name.declared)) {
        return Err(refusal("an error may hide a use of this name, which would be missed"));
    }
    Ok((name.at, occurrences(view.index, name.declared)))
}

/// Whether this word stands somewhere without being known as a name. That may also be in a comment.
fn has_unknown_namesake(index: &Index, word: &str) -> bool {
    let declarations = index.declarations.iter().map(|declaration| declaration.name);
    let known: HashSet<Place> = index.references.iter().map(|&(at, _)| at).chain(declarations).collect();
    let word = word.to_ascii_lowercase();
    index.files.iter().enumerate().filter(|(_, file)| !file.is_library).any(|(number, file)| {
        file.text.as_str().to_ascii_lowercase().match_indices(&word).any(|(start, _)| {
            let place = Place { file: number, start, end: start + word.len() };
            file.text.word_around(start) == (start, place.end) && !known.contains(&place)
        })
    })
}

pub fn prepare(view: &View, position: Position) -> Result<Range, ResponseError> {
    target(view, position).map(|(at, _)| view.range(at))
}

pub fn rename(
    view: &View,
    (unit, index): (PathBuf, Arc<Index>),
    position: Position,
    new_name: String,
) -> Result<Inquiry, ResponseError> {
    let (_, places) = target(view, position)?;
    if new_name.trim() != new_name || new_name.is_empty() {
        return Err(refusal("a name cannot be empty, or start or end with a blank"));
    }
    let edit = workspace_edit(view, &places, &new_name);
    Ok(Box::new(move |language: &mut Language, errand: &Errand| {
        let mut texts = errand.texts.clone();
        for in_file in places.chunk_by(|one, other| one.file == other.file) {
            let file = &index.files[in_file[0].file];
            texts.insert(file.path.clone(), renamed(&file.text, in_file, &new_name));
        }
        let after = language.check(&unit, &Errand { texts: &texts, ..*errand });
        let is_new = |text: &str| !index.messages.iter().any(|old| old.text == text);
        let mut errors = after.messages.iter().filter(|message| message.is_error());
        match errors.find(|error| is_new(&error.text)) {
            Some(error) if after.is_partial || after.error_count() > index.error_count() => {
                Err(refusal(format!("`{new_name}` would cause an error: {}", error.text)))
            }
            _ if !keeps_meanings(&index, &after, &places, new_name.len()) => {
                Err(refusal(format!("`{new_name}` would change what a name refers to")))
            }
            _ => Ok(json!(edit)),
        }
    }))
}

fn renamed(text: &Text, places: &[Place], new_name: &str) -> Arc<Text> {
    let starts = [0].into_iter().chain(places.iter().map(|place| place.end));
    let ends = places.iter().map(|place| place.start).chain([text.as_str().len()]);
    Text::new(
        starts.zip(ends).map(|(start, end)| text.between(start, end)).collect::<Vec<_>>().join(new_name),
    )
}

fn keeps_meanings(before: &Index, after: &Index, places: &[Place], new_length: usize) -> bool {
    let moved = |name: Place| {
        let first = places.partition_point(|place| place.file < name.file);
        let earlier = &places[first..places.partition_point(|place| *place < name)];
        let removed: usize = earlier.iter().map(|place| place.end - place.start).sum();
        let start = (name.start + earlier.len() * new_length).saturating_sub(removed);
        let length = if places.binary_search(&name).is_ok() { new_length } else { name.end - name.start };
        (before.files[name.file].path.as_path(), start, start + length)
    };
    let own = |name: Place| -> (&Path, usize, usize) { (&after.files[name.file].path, name.start, name.end) };
    let references: HashSet<_> = after.references.iter().map(|&(at, to)| (own(at), own(to))).collect();
    let declarations: HashSet<_> =
        after.declarations.iter().map(|declaration| own(declaration.name)).collect();
    before.references.iter().all(|&(at, to)| references.contains(&(moved(at), moved(to))))
        && before.declarations.iter().all(|declaration| declarations.contains(&moved(declaration.name)))
}

fn workspace_edit(view: &View, places: &[Place], new_name: &str) -> WorkspaceEdit {
    let files = places.chunk_by(|one, other| one.file == other.file).filter_map(|places| {
        let file = places[0].file;
        let version = view.documents.get(&view.index.files[file].path).map(|document| document.version);
        let edits = places.iter().map(|&place| TextEdit::new(view.range(place), new_name.into()));
        Some((view.uri(file)?, version, edits))
    });
    if !view.client.takes_versioned_edits {
        return WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits.collect())).collect());
    }
    let edits = files.map(|(uri, version, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(edits.collect())),
        ..WorkspaceEdit::default()
    }
}
