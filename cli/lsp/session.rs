//! One session, from `initialize` to `exit`. This thread owns the state and the output, and runs no program.

use super::client::Client;
use super::requests::{Pending, Progress, failure, parameters};
use super::transport::{self, send};
use super::uris;
use super::worker::{self, Answer, Event, Inquiry, Job, Language, Task};
use super::workspace::Workspace;
use anyhow::Result;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response, ResponseError};
use lsp_types::notification::{self as notices, Notification as _};
use lsp_types::request::{Initialize, Request as _, SemanticTokensRefresh, Shutdown};
use lsp_types::{LogMessageParams, MessageType, Uri};
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

/// How often the disk is looked at, for files that others have changed. In a huge folder, the period is
/// so many times what a look takes.
const WATCH_PERIOD: Duration = Duration::from_millis(500);
const WATCH_RESTS: u32 = 20;
const WORKER_STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// The worker's job. A check is of a unit as it stood after one edit.
struct Running {
    check: Option<(PathBuf, u64)>,
    request: Option<RequestId>,
    watch_start: Option<Instant>,
    is_superseded: Arc<AtomicBool>,
}

struct Session {
    phase: Phase,
    workspace: Workspace,
    jobs: Sender<Job>,
    running: Option<Running>,
    /// The requests that wait for an index, and those that wait for a run of their own or are in it.
    pending: Vec<(RequestId, Pending)>,
    inquiries: VecDeque<(RequestId, Pending, Option<Inquiry>)>,
    next_watch: Instant,
    /// The served program has changed, so the colours may have, with no edit to make the editor ask.
    owes_refresh: bool,
    requests_sent: i32,
}

/// Gives the exit status: 0 only after `shutdown`.
pub fn serve(language: Language) -> Result<u8> {
    let ((to_session, events), (jobs, to_worker)) = (mpsc::channel(), mpsc::channel());
    let mut workspace = Workspace::default();
    match &language {
        Language::Face(face) => {
            workspace.language_name = "face".into();
            workspace.library_cache =
                Some(face.library_folder.clone()).filter(|_| crate::compiler::checkout().is_none());
        }
        Language::Served(served) => {
            workspace.language_name =
                uris::tidy(&served.program).file_stem().unwrap_or_default().display().to_string();
            workspace.is_served = true;
        }
    }
    let from_worker = to_session.clone();
    thread::Builder::new()
        .stack_size(WORKER_STACK_BYTES)
        .spawn(|| worker::work(language, to_worker, from_worker))?;
    thread::Builder::new().spawn(move || {
        transport::read_all(&mut io::stdin().lock(), |message| {
            drop(to_session.send(Event::Message(message)))
        });
        drop(to_session.send(Event::EndOfInput));
    })?;
    let mut session = Session {
        phase: Phase::Starting,
        workspace,
        jobs,
        running: None,
        pending: Vec::new(),
        inquiries: VecDeque::new(),
        next_watch: Instant::now(),
        owes_refresh: false,
        requests_sent: 0,
    };
    let mut looked_at = Instant::now();
    loop {
        match events.recv_timeout(session.next_alarm(looked_at).saturating_duration_since(Instant::now())) {
            Ok(Event::Message(Ok(Message::Notification(notice))))
                if notice.method == notices::Exit::METHOD =>
            {
                break;
            }
            Ok(Event::EndOfInput) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(event) => session.take(event)?,
            Err(RecvTimeoutError::Timeout) => {}
        }
        looked_at = Instant::now();
        session.advance_requests()?;
        session.employ_worker();
    }
    Ok((session.phase != Phase::ShutDown).into())
}

fn respond(id: RequestId, response_result: Answer) -> io::Result<()> {
    send(Response { id, response_result })
}

impl Session {
    /// The deadlines up to `now` have been dealt with.
    fn next_alarm(&self, now: Instant) -> Instant {
        let deadlines = self.pending.iter().filter_map(|(_, pending)| pending.deadline);
        deadlines.filter(|&deadline| deadline > now).fold(now + WATCH_PERIOD, Instant::min)
    }

    fn take(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Message(Err(malformed)) => malformed.answer()?,
            Event::Message(Ok(Message::Request(request))) => self.take_request(request)?,
            Event::Message(Ok(Message::Notification(notice))) if self.phase == Phase::Serving => {
                let method = notice.method.clone();
                if let Err(ResponseError { message, .. }) = self.take_notification(notice) {
                    let complaint =
                        LogMessageParams { typ: MessageType::ERROR, message: format!("{method}: {message}") };
                    send(Notification::new(notices::LogMessage::METHOD.into(), complaint))?;
                }
            }
            Event::Message(Ok(_)) | Event::EndOfInput => {}
            Event::Idle => {
                if let Some(start) = self.running.take().and_then(|running| running.watch_start) {
                    self.next_watch = start + WATCH_PERIOD.max(WATCH_RESTS * start.elapsed());
                }
            }
            _ if self.phase != Phase::Serving => {}
            Event::Located { file, unit } => {
                self.workspace
                    .documents
                    .entry(file.clone())
                    .and_modify(|document| document.is_unplaced = false);
                self.workspace.place(&file, unit)?;
            }
            Event::Checked { unit, files, messages } if self.is_current(&unit) => {
                self.workspace.show(&unit, &files, &messages)?;
            }
            Event::Indexed { unit, index } => {
                let is_stale = !self.is_current(&unit);
                self.workspace
                    .units
                    .entry(unit)
                    .and_modify(|unit| (unit.index, unit.is_stale) = (Some(index), is_stale));
                if mem::take(&mut self.owes_refresh) {
                    self.requests_sent += 1;
                    send(Request::new(self.requests_sent.into(), SemanticTokensRefresh::METHOD.into(), ()))?;
                }
            }
            Event::Checked { .. } => {}
            Event::Changed(unit) => {
                self.owes_refresh = self.workspace.is_served && self.workspace.client.takes_token_refresh;
                self.workspace.spoil(&unit);
                self.workspace.regroup(&unit);
            }
            Event::Answered(id, answer) => self.settle(|other, _| *other == id, &answer)?,
        }
        Ok(())
    }

    /// Whether the check under way is of this unit's present texts.
    fn is_current(&self, unit: &Path) -> bool {
        let checked = self.running.as_ref().and_then(|running| running.check.as_ref());
        checked.zip(self.workspace.units.get(unit)).is_some_and(|((_, edit), unit)| *edit == unit.last_edit)
    }

    fn take_request(&mut self, request: Request) -> io::Result<()> {
        let id = request.id.clone();
        let answer = match (self.phase, request.method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => self.initialize(&request.params),
            (Phase::Starting, _) => {
                Err(failure(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Phase::ShutDown, _) => Err(failure(ErrorCode::InvalidRequest, "the server has been shut down")),
            (Phase::Serving, Initialize::METHOD) => {
                Err(failure(ErrorCode::InvalidRequest, "`initialize` came twice"))
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.settle(
                    |_, _| true,
                    &Err(failure(ErrorCode::RequestCanceled, "the server is shutting down")),
                )?;
                Ok(Value::Null)
            }
            (Phase::Serving, _) => match Pending::new(request, &self.workspace) {
                Ok(pending) => {
                    self.pending.push((id, pending));
                    return Ok(());
                }
                Err(error) => Err(error),
            },
        };
        respond(id, answer)
    }

    fn initialize(&mut self, params: &Value) -> Answer {
        if !params.is_object() {
            return Err(failure(ErrorCode::InvalidParams, "the parameters must be an object"));
        }
        let workspace = &mut self.workspace;
        workspace.client = Client::new(&params["capabilities"]);
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        workspace.roots = folders.chain([&params["rootUri"]]).filter_map(path_in).collect();
        let base =
            workspace.roots.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let programs = params["initializationOptions"]["programs"].as_array().into_iter().flatten();
        workspace.programs =
            programs.filter_map(Value::as_str).map(|name| uris::tidy(&base.join(name))).collect();
        self.phase = Phase::Serving;
        Ok(json!(workspace.client.offer(workspace.is_served)))
    }

    fn take_notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> Result<(), ResponseError> {
        let path = path_in(&params["textDocument"]["uri"]).unwrap_or_default();
        let written = match method.as_str() {
            notices::DidOpenTextDocument::METHOD => {
                self.workspace.open(parameters::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document)
            }
            notices::DidChangeTextDocument::METHOD => {
                let change = parameters(params)?;
                self.before_edit(&path).map(|()| self.workspace.change(change))
            }
            notices::DidCloseTextDocument::METHOD => {
                let uri: Uri = parameters(params["textDocument"]["uri"].clone())?;
                self.before_edit(&path).and_then(|()| self.workspace.close(&uri))
            }
            notices::DidSaveTextDocument::METHOD | notices::DidChangeWatchedFiles::METHOD => {
                self.next_watch = Instant::now();
                Ok(())
            }
            notices::Cancel::METHOD => {
                let id: RequestId = parameters(params["id"].clone())?;
                self.settle(|other, _| *other == id, &Err(failure(ErrorCode::RequestCanceled, "cancelled")))
            }
            _ => Ok(()),
        };
        written.map_err(|error| failure(ErrorCode::InternalError, error.to_string()))
    }

    /// Answers the requests whose positions the edit would move: from the last index if there is one.
    fn before_edit(&mut self, path: &Path) -> io::Result<()> {
        let spoilt = self.pending.iter_mut().filter(|(_, pending)| pending.is_spoilt_by(path));
        spoilt.for_each(|(_, pending)| pending.hurry());
        self.advance_requests()?;
        let modified = Err(failure(ErrorCode::ContentModified, "the text has changed"));
        self.settle(|_, pending| pending.is_spoilt_by(path), &modified)
    }

    /// Gives this answer to some of the requests that have none yet.
    fn settle(
        &mut self,
        is_chosen: impl Fn(&RequestId, &Pending) -> bool,
        answer: &Answer,
    ) -> io::Result<()> {
        let waiting = self.pending.extract_if(.., |(id, pending)| is_chosen(id, pending));
        let mut ids: Vec<RequestId> = waiting.map(|(id, _)| id).collect();
        self.inquiries.retain(|(id, pending, _)| {
            ids.extend(is_chosen(id, pending).then(|| id.clone()));
            !is_chosen(id, pending)
        });
        ids.into_iter().try_for_each(|id| respond(id, answer.clone()))
    }

    fn advance_requests(&mut self) -> io::Result<()> {
        for (id, mut pending) in mem::take(&mut self.pending) {
            match pending.advance(&self.workspace) {
                Progress::Waits => self.pending.push((id, pending)),
                Progress::Answered(answer) => respond(id, answer)?,
                Progress::NeedsRun(inquiry) => self.inquiries.push_back((id, pending, Some(inquiry))),
            }
        }
        Ok(())
    }

    /// Ends a job that nobody waits for any more, or starts the next.
    fn employ_worker(&mut self) {
        if let Some(Running { check, request, is_superseded, .. }) = &self.running {
            let is_asked = |id: &RequestId| self.inquiries.iter().any(|(other, ..)| other == id);
            if check.as_ref().is_some_and(|(unit, _)| !self.is_current(unit)) || !request.iter().all(is_asked)
            {
                is_superseded.store(true, Ordering::Relaxed);
            }
        } else if let Some(task) = self.next_task() {
            let running = Running {
                check: match &task {
                    Task::Check(unit, _) => Some((unit.clone(), self.workspace.units[unit].last_edit)),
                    _ => None,
                },
                request: match &task {
                    Task::Inquire(id, _) => Some(id.clone()),
                    _ => None,
                },
                watch_start: matches!(task, Task::Watch(_)).then(Instant::now),
                is_superseded: Arc::default(),
            };
            let job =
                Job { task, texts: self.workspace.texts(), is_superseded: running.is_superseded.clone() };
            self.running = self.jobs.send(job).ok().map(|()| running);
        }
    }

    fn next_task(&mut self) -> Option<Task> {
        let Workspace { documents, units, roots, .. } = &self.workspace;
        let unplaced = |is_new: bool| {
            let (file, _) =
                documents.iter().find(|(_, one)| one.is_unplaced && one.unit.is_none() == is_new)?;
            Some(Task::Locate(file.clone(), roots.clone()))
        };
        let stale = units.iter().filter(|(_, unit)| unit.is_stale).max_by_key(|(_, unit)| unit.last_edit);
        let check = stale.map(|(name, unit)| Task::Check(name.clone(), unit.index.clone()));
        let inquiry = self
            .inquiries
            .iter_mut()
            .find_map(|(id, _, inquiry)| Some(Task::Inquire(id.clone(), inquiry.take()?)));
        let task = inquiry.or_else(|| unplaced(true)).or(check).or_else(|| unplaced(false));
        if task.is_none() && Instant::now() >= self.next_watch {
            return Some(Task::Watch(units.keys().cloned().collect()));
        }
        task.filter(|_| self.phase == Phase::Serving)
    }
}

fn path_in(uri: &Value) -> Option<PathBuf> {
    Some(uris::to_path(&uri.as_str()?.parse().ok()?))
}
