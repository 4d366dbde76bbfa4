//! What a report has said about the files of a program. Its places are in the texts as they were then.

use super::text::{Shift, Text};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The bytes from `start` to before `end` of a file of the index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Place {
    /// A cursor just after a name is still on it.
    pub fn touches(self, file: usize, offset: usize) -> bool {
        self.file == file && self.start <= offset && offset <= self.end
    }

    pub fn holds(self, other: Place) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

#[derive(Clone)]
pub struct File {
    pub path: PathBuf,
    pub text: Arc<Text>,
    /// It belongs to the toolchain: the user reads it, but does not change it.
    pub is_library: bool,
}

#[derive(Clone, PartialEq)]
pub struct Message {
    pub severity: String,
    pub number: Option<i32>,
    pub place: Option<Place>,
    pub text: String,
    pub remarks: Vec<Message>,
}

impl Message {
    pub fn error(place: Option<Place>, text: String) -> Self {
        Self { severity: "error".into(), number: None, place, text, remarks: Vec::new() }
    }

    pub fn is_error(&self) -> bool {
        self.severity == "error"
    }
}

#[derive(Clone)]
pub struct Declaration {
    pub name: Place,
    pub kind: String,
    pub detail: String,
    pub comment: String,
    /// The name is seen within its scope, else by the files that see its group, else everywhere.
    pub scope: Option<Place>,
    pub group: String,
    /// The group of the names that may follow this one and the selector.
    pub members: String,
}

/// A line of the outline. Without a title it shows its name.
#[derive(Clone)]
pub struct Heading {
    pub name: Place,
    pub extent: Place,
    pub kind: String,
    pub title: String,
}

pub struct Token {
    pub place: Place,
    pub colour: String,
    pub terminal: String,
}

/// A word to offer, or with the kind `token` the name of a terminal.
#[derive(Clone)]
pub struct Word {
    pub kind: String,
    pub text: String,
}

#[derive(Default)]
pub struct Index {
    pub files: Vec<File>,
    pub messages: Vec<Message>,
    /// A syntax error or a stop has hidden a part of the text.
    pub is_partial: bool,
    /// These three are sorted by their first place.
    pub declarations: Vec<Declaration>,
    pub references: Vec<(Place, Place)>,
    pub headings: Vec<Heading>,
    /// Where "go to definition" leads from a place, if not to its declaration.
    pub leads: Vec<(Place, Place)>,
    pub groups_seen: Vec<(usize, String)>,
    pub selector: String,
    pub words: Vec<Word>,
    pub tokens: Vec<Token>,
    /// The nodes of the tree, and whether each folds.
    pub spans: Vec<(Place, bool)>,
    pub expected: Vec<(Place, Word)>,
    /// Whether the files are `whole`, a `part` of a program, or `several` programs.
    pub extent: String,
    /// The texts to show over names that have no declaration.
    pub hints: Vec<(Place, String)>,
    /// What opens and closes a comment or a text within a line. An empty closer is the line's end.
    pub quotes: Vec<(String, String)>,
    /// That of the program's files on the disk, taken before they were read.
    pub stamp: u64,
}

impl Index {
    pub fn file(&self, path: &Path) -> Option<usize> {
        self.files.iter().position(|file| file.path == path)
    }

    pub fn spelling(&self, place: Place) -> &str {
        self.files[place.file].text.between(place.start, place.end)
    }

    pub fn declaration(&self, name: Place) -> Option<&Declaration> {
        let first = self.declarations.partition_point(|declaration| declaration.name < name);
        self.declarations.get(first).filter(|declaration| declaration.name == name)
    }

    pub fn token_at(&self, file: usize, start: usize) -> Option<&Token> {
        let first =
            self.tokens.partition_point(|token| (token.place.file, token.place.start) < (file, start));
        self.tokens.get(first).filter(|token| (token.place.file, token.place.start) == (file, start))
    }

    /// The references to a declaration, in the order of the texts.
    pub fn uses(&self, declared: Place) -> impl Iterator<Item = Place> {
        let is_use = move |&&(at, to): &&(Place, Place)| to == declared && at != declared;
        self.references.iter().filter(is_use).map(|&(at, _)| at)
    }

    pub fn error_count(&self) -> usize {
        self.messages.iter().filter(|message| message.is_error()).count()
    }

    /// Where a place is told of twice, the first telling stays.
    pub fn sort(&mut self) {
        self.declarations.sort_by_key(|declaration| declaration.name);
        self.declarations.dedup_by_key(|declaration| declaration.name);
        self.references.sort();
        self.references.dedup();
        self.headings.sort_by_key(|heading| heading.name);
        self.headings.dedup_by_key(|heading| heading.name);
        self.leads.sort();
        self.leads.dedup();
        self.tokens.sort_by_key(|token| token.place);
        self.tokens.dedup_by_key(|token| token.place);
    }

    /// Fills the gaps of a partial index with what an older one knows of the text that is still there.
    pub fn inherit(&mut self, older: &Index) {
        let twin = |old: &File| {
            let file = self.file(&old.path)?;
            Some((file, Shift::between(&old.text, &self.files[file].text)))
        };
        let twins: Vec<_> = older.files.iter().map(twin).collect();
        let files = self.files.clone();
        let name = |old: Place| {
            let (file, shift) = twins[old.file]?;
            let (start, end) = shift.intact(old.start, old.end)?;
            is_same_word(&older.files[old.file].text, old, &files[file].text, start).then_some(Place {
                file,
                start,
                end,
            })
        };
        let stretch = |old: Place| {
            let (file, shift) = twins[old.file]?;
            let (start, end) = shift.stretched(old.start, old.end);
            Some(Place { file, start, end })
        };
        let pair = |&(at, to): &(Place, Place)| name(at).zip(name(to));

        // What a broken text declares is only guessed, so the older word on a declaration comes first.
        let declarations = older.declarations.iter().filter_map(|old| {
            Some(Declaration { name: name(old.name)?, scope: old.scope.and_then(stretch), ..old.clone() })
        });
        let fresh = std::mem::replace(&mut self.declarations, declarations.collect());
        let (guessed, known): (Vec<_>, Vec<_>) = fresh.into_iter().partition(|new| new.detail.is_empty());
        self.declarations.splice(..0, known);
        self.declarations.extend(guessed);
        self.headings.extend(older.headings.iter().filter_map(|old| {
            Some(Heading { name: name(old.name)?, extent: stretch(old.extent)?, ..old.clone() })
        }));
        let resolved: HashSet<Place> = self.references.iter().map(|&(at, _)| at).collect();
        self.references
            .extend(older.references.iter().filter_map(pair).filter(|(at, _)| !resolved.contains(at)));
        self.leads.extend(older.leads.iter().filter_map(pair));
        self.sort();
    }
}

/// Whether a name that has moved to `start` has not become a part of a longer one.
pub fn is_same_word(old: &Text, name: Place, new: &Text, start: usize) -> bool {
    let margins = |text: &Text, start: usize| {
        let end = start + (name.end - name.start);
        (text.word_around(start).0 < start, text.word_around(end).1 > end)
    };
    margins(old, name.start) == margins(new, start)
}
