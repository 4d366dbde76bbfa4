//! The thread that runs programs, one job at a time, so that the session is always free to answer.

use super::face_programs::FacePrograms;
use super::index::{File, Index, Message};
use super::machine::{self, Errand, Texts};
use super::served::Served;
use super::transport::Malformed;
use lsp_server::{RequestId, ResponseError};
use serde_json::Value;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender};

pub enum Language {
    Face(Box<FacePrograms>),
    Served(Box<Served>),
}

impl Language {
    /// A unit is what one run reads: a FACE program, or one document of a served language.
    pub fn check(&mut self, unit: &Path, errand: &Errand) -> Index {
        match self {
            Self::Face(face) => face.check(unit, errand),
            Self::Served(served) => served.check(unit, errand),
        }
    }

    /// The program whose files on the disk a check depends on.
    fn program<'a>(&'a self, unit: &'a Path) -> &'a Path {
        match self {
            Self::Face(_) => unit,
            Self::Served(served) => &served.program,
        }
    }
}

pub type Answer = Result<Value, ResponseError>;

/// A request that needs a run of its own.
pub type Inquiry = Box<dyn FnOnce(&mut Language, &Errand) -> Answer + Send>;

pub enum Task {
    /// Finds the unit of a file, given the workspace's folders.
    Locate(PathBuf, Vec<PathBuf>),
    /// With the unit's last index.
    Check(PathBuf, Option<Arc<Index>>),
    /// Looks which of these units have changed on the disk.
    Watch(Vec<PathBuf>),
    Inquire(RequestId, Inquiry),
}

pub struct Job {
    pub task: Task,
    pub texts: Texts,
    pub is_superseded: Arc<AtomicBool>,
}

/// All that the session waits for.
pub enum Event {
    Message(Result<lsp_server::Message, Malformed>),
    EndOfInput,
    Located { file: PathBuf, unit: PathBuf },
    Checked { unit: PathBuf, files: Vec<File>, messages: Vec<Message> },
    Indexed { unit: PathBuf, index: Arc<Index> },
    Changed(PathBuf),
    Answered(RequestId, Answer),
    Idle,
}

struct Worker {
    language: Language,
    events: Sender<Event>,
    /// By unit: the stamps of the files and folders that its last check has read.
    stamps: HashMap<PathBuf, Vec<(PathBuf, u64)>>,
}

pub fn work(language: Language, jobs: Receiver<Job>, events: Sender<Event>) {
    let mut worker = Worker { language, events, stamps: HashMap::new() };
    for Job { task, texts, is_superseded } in jobs {
        worker.perform(task, &Errand { texts: &texts, is_superseded: &is_superseded, on_checked: &|_| () });
        tell(&worker.events, Event::Idle);
    }
}

/// The session may have ended.
fn tell(events: &Sender<Event>, event: Event) {
    let _ = events.send(event);
}

impl Worker {
    fn perform(&mut self, task: Task, errand: &Errand) {
        match task {
            Task::Locate(file, roots) => {
                let unit = match &self.language {
                    Language::Face(face) => face.program_of(&file, &roots, errand),
                    Language::Served(_) => file.clone(),
                };
                tell(&self.events, Event::Located { file, unit });
            }
            Task::Check(unit, older) => self.check(unit, older, errand),
            Task::Watch(units) => {
                self.stamps.retain(|unit, _| units.contains(unit));
                for (unit, stamps) in &self.stamps {
                    if stamps.iter().any(|(path, stamp)| machine::stamp(path) != *stamp) {
                        tell(&self.events, Event::Changed(unit.clone()));
                    }
                }
            }
            Task::Inquire(id, inquiry) => {
                tell(&self.events, Event::Answered(id, inquiry(&mut self.language, errand)))
            }
        }
    }

    fn check(&mut self, unit: PathBuf, older: Option<Arc<Index>>, errand: &Errand) {
        let events = self.events.clone();
        let is_told = AtomicBool::new(false);
        let on_checked = |index: &Index| {
            if !errand.is_superseded.load(Ordering::Relaxed) && !is_told.swap(true, Ordering::Relaxed) {
                let (unit, files, messages) = (unit.clone(), index.files.clone(), index.messages.clone());
                tell(&events, Event::Checked { unit, files, messages });
            }
        };
        let run = || self.language.check(&unit, &Errand { on_checked: &on_checked, ..*errand });
        let mut index = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Index {
            messages: vec![Message::error(None, "the language server failed on this text".into())],
            is_partial: true,
            stamp: machine::stamp(self.language.program(&unit)),
            ..Index::default()
        });
        on_checked(&index);
        if errand.is_superseded.load(Ordering::Relaxed) {
            return;
        }
        let mut stamps = vec![(self.language.program(&unit).to_owned(), index.stamp)];
        if let Language::Served(_) = self.language {
            let included = index.files.iter().filter(|file| file.path != unit);
            stamps.extend(included.map(|file| (file.path.clone(), machine::stamp(&file.path))));
        }
        self.stamps.insert(unit.clone(), stamps);
        if let Some(older) = older.filter(|_| index.is_partial) {
            index.inherit(&older);
        }
        tell(&events, Event::Indexed { unit, index: Arc::new(index) });
    }
}
