//! From a program's messages to the protocol's diagnostics.

use super::client::Client;
use super::index::{File, Message, Place};
use super::view::uri_of;
use super::workspace::Documents;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Range,
};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub struct Converter<'a> {
    pub files: &'a [File],
    pub client: &'a Client,
    pub documents: &'a Documents,
    pub source: &'a str,
}

impl Converter<'_> {
    /// A message without a place in the user's files stands at the start of `first`.
    pub fn by_file(&self, messages: &[Message], first: &Path) -> HashMap<PathBuf, Vec<Diagnostic>> {
        let mut found: HashMap<_, Vec<_>> = HashMap::new();
        for message in messages {
            let (path, range, text) = match message.place {
                Some(place) if !self.files[place.file].is_library => {
                    (self.files[place.file].path.as_path(), self.range(place), message.text.clone())
                }
                _ => (first, Range::default(), format!("{}{}", self.written(message.place), message.text)),
            };
            found.entry(path.into()).or_default().push(self.diagnostic(message, range, text));
        }
        found
    }

    fn range(&self, place: Place) -> Range {
        self.files[place.file].text.range(place.start, place.end, self.client.encoding)
    }

    fn written(&self, place: Option<Place>) -> String {
        let Some(place) = place else { return String::new() };
        let File { path, text, .. } = &self.files[place.file];
        format!("{}:{}: ", path.file_name().unwrap_or_default().display(), text.line_of(place.start) + 1)
    }

    fn diagnostic(&self, message: &Message, range: Range, mut text: String) -> Diagnostic {
        let mut related = Vec::new();
        for remark in &message.remarks {
            let place = remark.place.filter(|_| self.client.takes_related_information);
            let location = |place: Place| {
                Some(Location::new(uri_of(&self.files[place.file], self.documents)?, self.range(place)))
            };
            match place.and_then(location) {
                Some(location) => {
                    related.push(DiagnosticRelatedInformation { location, message: remark.text.clone() })
                }
                None => {
                    text += &format!("\n{}{}: {}", self.written(remark.place), remark.severity, remark.text)
                }
            }
        }
        Diagnostic {
            range,
            severity: Some(match message.severity.as_str() {
                "error" => DiagnosticSeverity::ERROR,
                "warning" => DiagnosticSeverity::WARNING,
                _ => DiagnosticSeverity::INFORMATION,
            }),
            code: message.number.map(NumberOrString::Number),
            source: Some(self.source.into()),
            message: text,
            related_information: Some(related).filter(|related| !related.is_empty()),
            ..Diagnostic::default()
        }
    }
}
