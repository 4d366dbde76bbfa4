//! The requests about documents: what each asks, and when the index is good enough to answer it.

use super::view::View;
use super::worker::{Answer, Inquiry};
use super::workspace::Workspace;
use super::{completion, navigation, rename, structure, uris};
use lsp_server::{ErrorCode, Request, ResponseError};
use lsp_types::request::{self as kinds, Request as _};
use lsp_types::{Position, TextDocumentIdentifier, TextDocumentPositionParams};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long a request waits for the check under way before it takes the last one's index. A small program
/// is checked about as fast as one types, so there it is worth the wait. Once the diagnostics are out, only
/// the index is missing, and a larger program counts as small.
const PATIENCE: Duration = Duration::from_millis(5);
const PATIENCE_WHEN_SMALL: Duration = Duration::from_millis(1000);
const SMALL_BYTES: usize = 20_000;
const SMALL_BYTES_ONCE_SHOWN: usize = 300_000;

enum Question {
    Definition(Position),
    References(Position, bool),
    Highlights(Position),
    Hover(Position),
    Completion(Position),
    PrepareRename(Position),
    Rename(Position, String),
    Outline,
    Colours,
    Folds,
    Selections(Vec<Position>),
}

pub struct Pending {
    pub path: PathBuf,
    question: Question,
    /// When to look at it again, if nothing else happens.
    pub deadline: Option<Instant>,
}

pub enum Progress {
    Waits,
    Answered(Answer),
    NeedsRun(Inquiry),
}

pub fn failure(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

pub fn parameters<P: DeserializeOwned>(value: Value) -> Result<P, ResponseError> {
    serde_json::from_value(value).map_err(|error| failure(ErrorCode::InvalidParams, error.to_string()))
}

fn question(request: Request) -> Result<(TextDocumentIdentifier, Question), ResponseError> {
    let Request { method, params, .. } = request;
    let at = |question: fn(Position) -> Question| {
        parameters(params.clone())
            .map(|at: TextDocumentPositionParams| (at.text_document, question(at.position)))
    };
    let whole = |question| parameters(params["textDocument"].clone()).map(|document| (document, question));
    match method.as_str() {
        kinds::GotoDefinition::METHOD => at(Question::Definition),
        kinds::DocumentHighlightRequest::METHOD => at(Question::Highlights),
        kinds::HoverRequest::METHOD => at(Question::Hover),
        kinds::Completion::METHOD => at(Question::Completion),
        kinds::PrepareRenameRequest::METHOD => at(Question::PrepareRename),
        kinds::References::METHOD => {
            let with_declaration = params["context"]["includeDeclaration"] != false;
            whole(Question::References(parameters(params["position"].clone())?, with_declaration))
        }
        kinds::Rename::METHOD => whole(Question::Rename(
            parameters(params["position"].clone())?,
            parameters(params["newName"].clone())?,
        )),
        kinds::DocumentSymbolRequest::METHOD => whole(Question::Outline),
        kinds::SemanticTokensFullRequest::METHOD => whole(Question::Colours),
        kinds::FoldingRangeRequest::METHOD => whole(Question::Folds),
        kinds::SelectionRangeRequest::METHOD => {
            whole(Question::Selections(parameters(params["positions"].clone())?))
        }
        _ => Err(failure(ErrorCode::MethodNotFound, format!("there is no method {method}"))),
    }
}

impl Pending {
    pub fn new(request: Request, workspace: &Workspace) -> Result<Self, ResponseError> {
        let (document, question) = question(request)?;
        let path = uris::to_path(&document.uri);
        let unit = workspace.unit_for(&path).map(|(_, unit)| unit);
        let files = unit.and_then(|unit| unit.index.as_ref()).map(|index| &index.files);
        let small = if unit.is_some_and(|unit| unit.is_shown) { SMALL_BYTES_ONCE_SHOWN } else { SMALL_BYTES };
        let own_files = files.into_iter().flatten().filter(|file| !file.is_library);
        let is_small = own_files.map(|file| file.text.as_str().len()).sum::<usize>() < small;
        // The editor keeps these answers until the next edit, or changes the text by them.
        let must_be_current = matches!(question, Question::Rename(..) | Question::Colours | Question::Folds);
        let patience = if is_small { PATIENCE_WHEN_SMALL } else { PATIENCE };
        Ok(Self { path, question, deadline: (!must_be_current).then(|| Instant::now() + patience) })
    }

    /// Whether an edit makes its answer useless. An edit of any file does so for a rename.
    pub fn is_spoilt_by(&self, path: &Path) -> bool {
        matches!(self.question, Question::Rename(..))
            || self.path == path
                && !matches!(self.question, Question::Outline | Question::Colours | Question::Folds)
    }

    /// Answers from the index that there is, for a request whose position is about to lose its meaning.
    pub fn hurry(&mut self) {
        self.deadline = self.deadline.map(|_| Instant::now());
    }

    pub fn advance(&mut self, workspace: &Workspace) -> Progress {
        let is_due = self.deadline.is_some_and(|deadline| deadline <= Instant::now());
        let document = workspace.documents.get(&self.path);
        let Some((name, unit)) = workspace.unit_for(&self.path) else {
            let is_coming = document.is_some_and(|document| document.is_unplaced);
            return if is_coming { Progress::Waits } else { Progress::Answered(Ok(Value::Null)) };
        };
        let known = unit.index.as_ref().and_then(|index| Some((index, index.file(&self.path)?)));
        let Some((index, file)) = known.filter(|_| is_due || !unit.is_stale) else {
            return if unit.is_stale { Progress::Waits } else { Progress::Answered(Ok(Value::Null)) };
        };
        let view = &View::new(index, file, !unit.is_stale, &workspace.client, &workspace.documents);
        Progress::Answered(Ok(match &self.question {
            &Question::Definition(at) => json!(navigation::definition(view, at)),
            &Question::References(at, with_declaration) => {
                json!(navigation::references(view, at, with_declaration))
            }
            &Question::Highlights(at) => json!(navigation::highlights(view, at)),
            &Question::Hover(at) => json!(navigation::hover(view, at)),
            &Question::Completion(at) if workspace.is_served => {
                return Progress::NeedsRun(completion::of_terminals(view, at));
            }
            &Question::Completion(at) => json!(completion::of_names(view, at)),
            &Question::PrepareRename(at) => {
                return Progress::Answered(rename::prepare(view, at).map(|range| json!(range)));
            }
            Question::Rename(at, new_name) => {
                let inquiry = rename::rename(view, (name.clone(), index.clone()), *at, new_name.clone());
                return inquiry.map_or_else(|refusal| Progress::Answered(Err(refusal)), Progress::NeedsRun);
            }
            Question::Outline => json!(structure::outline(view)),
            Question::Colours => json!(structure::colours(view)),
            Question::Folds => json!(structure::folds(view)),
            Question::Selections(positions) => {
                positions.iter().map(|&at| json!(structure::selection(view, at))).collect()
            }
        }))
    }
}
