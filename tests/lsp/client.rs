//! A small editor. It keeps the texts of its documents, so a test names a place by what is written there.

use crate::common::{Scratch, binaries};
use serde_json::{Value, json};
use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{fs, thread};

/// There to end a hang, not to judge speed.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

pub struct Editor {
    pub server: Child,
    pub folder: Scratch,
    incoming: Receiver<Value>,
    passed_over: VecDeque<Value>,
    documents: HashMap<String, (String, i64)>,
    last_id: i64,
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

/// Anything on the server's output that is no message fails the test that waits for one.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let length: usize = header.strip_prefix("Content-Length: ")?.strip_suffix("\r\n")?.parse().ok()?;
    let mut body = vec![0; length + 2];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(body.strip_prefix(b"\r\n")?).ok()
}

/// The position of the `|` in `marked`, whose other characters stand once in `text`.
pub fn position(text: &str, marked: &str) -> Value {
    let (before, after) = marked.rsplit_once('|').unwrap();
    let whole = format!("{before}{after}");
    assert_eq!(text.matches(&whole).count(), 1, "{whole:?} in {text:.300}");
    let start = &text[..text.find(&whole).unwrap() + before.len()];
    let line = start.rsplit('\n').next().unwrap();
    json!({"line": start.matches('\n').count(), "character": line.encode_utf16().count()})
}

fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(number("character")).collect();
    start + String::from_utf16(&units).unwrap().len()
}

impl Editor {
    /// Starts `face lsp ARGUMENTS…` in a folder with these files, and says nothing to it.
    pub fn start(arguments: &[&str], files: &[(&str, &str)]) -> Self {
        let folder = Scratch::new();
        files.iter().for_each(|(name, text)| drop(folder.file(name, text)));
        let mut command = Command::new(binaries().join("face"));
        command
            .arg("lsp")
            .args(arguments)
            .current_dir(folder.root())
            .env("XDG_CACHE_HOME", folder.path(".cache"));
        if let Some(checkout) = std::env::var_os("FACE_CHECKOUT") {
            command.env("FACE_CHECKOUT", std::path::absolute(checkout).unwrap());
        }
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        thread::spawn(
            move || while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {},
        );
        Self { server, folder, incoming, passed_over: VecDeque::new(), documents: HashMap::new(), last_id: 0 }
    }

    /// The same, initialised without any capability.
    pub fn new(arguments: &[&str], files: &[(&str, &str)]) -> Self {
        let mut editor = Self::start(arguments, files);
        editor.initialize(json!({}));
        editor
    }

    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let result =
            self.request("initialize", json!({"capabilities": capabilities, "rootUri": self.uri("")}));
        self.notify("initialized", json!({}));
        result["result"]["capabilities"].clone()
    }

    pub fn uri(&self, name: &str) -> String {
        let escaped = |byte: u8| match byte {
            b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        format!(
            "file://{}",
            self.folder.path(name).to_str().unwrap().bytes().map(escaped).collect::<String>()
        )
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: impl AsRef<[u8]>) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat(),
        );
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn send_request(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send_body(
            json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}).to_string(),
        );
        self.last_id.into()
    }

    /// The first such message that has not been taken yet.
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.passed_over.iter().position(&is_wanted) {
            return self.passed_over.remove(index).unwrap();
        }
        loop {
            let message = self.incoming.recv_timeout(LONGEST_WAIT);
            let message = message.unwrap_or_else(|error| panic!("{error} after {:#?}", self.passed_over));
            if is_wanted(&message) {
                return message;
            }
            self.passed_over.push_back(message);
        }
    }

    pub fn response(&mut self, id: Value) -> Value {
        self.wait_for(|message| message.get("id") == Some(&id) && message.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        self.response(id)
    }

    pub fn text(&self, name: &str) -> String {
        self.documents
            .get(name)
            .map_or_else(|| self.saved_text(&self.folder.path(name)), |(text, _)| text.clone())
    }

    fn saved_text(&self, path: &Path) -> String {
        fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    pub fn open_with(&mut self, name: &str, text: &str) {
        self.documents.insert(name.into(), (text.into(), 1));
        let item = json!({"uri": self.uri(name), "languageId": "any", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Opens a file, and gives its diagnostics.
    pub fn open(&mut self, name: &str) -> Vec<String> {
        self.open_with(name, &self.text(name));
        self.diagnostics(name)
    }

    pub fn close(&mut self, name: &str) {
        self.documents.remove(name);
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    /// Replaces a piece that stands once in the document.
    pub fn type_over(&mut self, name: &str, old: &str, new: &str) {
        let uri = self.uri(name);
        let (text, version) = self.documents.get_mut(name).unwrap();
        let range =
            json!({"start": position(text, &format!("|{old}")), "end": position(text, &format!("{old}|"))});
        (*text, *version) = (text.replace(old, new), *version + 1);
        let changes = json!([{"range": range, "text": new}]);
        let change = json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes});
        self.notify("textDocument/didChange", change);
    }

    /// The same, and gives the diagnostics that follow.
    pub fn edit(&mut self, name: &str, old: &str, new: &str) -> Vec<String> {
        self.type_over(name, old, new);
        self.diagnostics(name)
    }

    /// The next ones published for the present version.
    pub fn published(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), json!(self.documents.get(name).map(|(_, version)| version)));
        let message = self
            .wait_for(|message| message["params"]["uri"] == uri && message["params"]["version"] == version);
        self.passed_over
            .retain(|older| older["params"]["uri"] != uri || older["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Each as `LINE:COLUMN:marked text: error: message`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        let published = self.published(name);
        let show = |one: &Value| {
            let severity = ["error", "warning", "note"][one["severity"].as_u64().unwrap() as usize - 1];
            format!(
                "{}: {severity}: {}",
                shown(&self.text(name), &one["range"]),
                one["message"].as_str().unwrap()
            )
        };
        published.iter().map(show).collect()
    }

    pub fn at(&self, name: &str, marked: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}, "position": position(&self.text(name), marked)})
    }

    /// The result of `textDocument/METHOD` at the `|` of `marked`.
    pub fn ask(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let response = self.request(&format!("textDocument/{method}"), self.at(name, marked));
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    pub fn ask_about(&mut self, method: &str, name: &str) -> Value {
        let params = json!({"textDocument": {"uri": self.uri(name)}});
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    /// Each location as `FILE:LINE:COLUMN:its text`.
    pub fn places(&mut self, method: &str, name: &str, marked: &str) -> Vec<String> {
        let locations = self.ask(method, name, marked);
        let show = |location: &Value| {
            let name = self.name_of(&location["uri"]);
            format!("{name}:{}", shown(&self.text(&name), &location["range"]))
        };
        locations.as_array().into_iter().flatten().map(show).collect()
    }

    fn name_of(&self, uri: &Value) -> String {
        let path =
            percent_encoding::percent_decode_str(uri.as_str().unwrap().strip_prefix("file://").unwrap());
        let path = PathBuf::from(path.decode_utf8().unwrap().into_owned());
        path.strip_prefix(self.folder.root()).unwrap_or(&path).to_str().unwrap().into()
    }

    pub fn hover(&mut self, name: &str, marked: &str) -> String {
        self.ask("hover", name, marked)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    pub fn completions(&mut self, name: &str, marked: &str) -> Vec<String> {
        let items = self.ask("completion", name, marked);
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().into()).collect()
    }

    /// The texts that a rename would give, by file, or why it is refused.
    pub fn rename(
        &mut self,
        name: &str,
        marked: &str,
        new_name: &str,
    ) -> Result<HashMap<String, String>, String> {
        let mut params = self.at(name, marked);
        params["newName"] = new_name.into();
        let response = self.request("textDocument/rename", params);
        let Some(changes) = response["result"]["changes"].as_object() else {
            return Err(response["error"]["message"].as_str().unwrap().into());
        };
        let apply = |(uri, edits): (&String, &Value)| {
            let name = self.name_of(&uri.as_str().into());
            let mut text = self.text(&name);
            for edit in edits.as_array().unwrap().iter().rev() {
                let range = offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
                text.replace_range(range, edit["newText"].as_str().unwrap());
            }
            (name, text)
        };
        Ok(changes.iter().map(apply).collect())
    }

    /// The server's resident memory, `VmRSS`, or its peak, `VmHWM`, where the system tells it.
    pub fn memory_kib(&self, figure: &str) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        status.split(figure).nth(1)?.split_whitespace().nth(1)?.parse().ok()
    }
}

/// `LINE:COLUMN:its text`, from 1.
pub fn shown(text: &str, range: &Value) -> String {
    let number = |key: &str| range["start"][key].as_u64().unwrap() + 1;
    let marked = &text[offset(text, &range["start"])..offset(text, &range["end"])];
    format!("{}:{}:{marked}", number("line"), number("character"))
}
