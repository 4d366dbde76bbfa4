//! Messages on standard input and output. The reader of `lsp-server` ends at the first bad message and
//! reserves whatever length a header claims, so this one takes its place.

use super::uris;
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const MESSAGE_MIB: u64 = 64;
const LONGEST_HEADER: u64 = 4096;
const LENGTH_HEADER: &str = "content-length:";

/// What is no message, with the identifier to answer it under.
pub struct Malformed {
    id: Value,
    code: ErrorCode,
    cause: String,
}

impl Malformed {
    fn new(code: ErrorCode, cause: impl Into<String>) -> Self {
        Self { id: Value::Null, code, cause: cause.into() }
    }

    pub fn answer(self) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.cause});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write_whole(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
    }
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    let mut bytes = Vec::new();
    message.into().write(&mut bytes)?;
    write_whole(&bytes)
}

fn write_whole(bytes: &[u8]) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(bytes).and_then(|()| output.flush())
}

/// Hands over every message up to the end of the input.
pub fn read_all(input: &mut impl BufRead, mut deliver: impl FnMut(Result<Message, Malformed>)) -> Option<()> {
    loop {
        match read_length(input)? {
            Err(malformed) => deliver(Err(malformed)),
            Ok(length) if length > MESSAGE_MIB << 20 => {
                let cause = format!("a message is limited to {MESSAGE_MIB} MiB");
                deliver(Err(Malformed::new(ErrorCode::InvalidRequest, cause)));
                io::copy(&mut input.take(length), &mut io::sink()).ok()?;
            }
            Ok(length) => {
                let mut body = Vec::new();
                input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
                deliver(parse(&body));
            }
        }
    }
}

/// Reads the headers. The length may stand after other bytes: those of a body whose own length was wrong.
fn read_length(input: &mut impl BufRead) -> Option<Result<u64, Malformed>> {
    let (mut length, mut has_header, mut line) = (None, false, Vec::new());
    loop {
        line.drain(..line.len().saturating_sub(LONGEST_HEADER as usize));
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        if !line.ends_with(b"\n") {
            continue;
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        line.clear();
        if let Some((_, value)) = header.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse().ok();
        } else if has_header && header.trim().is_empty() {
            let missing = || Malformed::new(ErrorCode::ParseError, "the header has no valid Content-Length");
            return Some(length.ok_or_else(missing));
        }
        has_header |= !header.trim().is_empty();
    }
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let mut value: Value = serde_json::from_slice(body)
        .map_err(|error| Malformed::new(ErrorCode::ParseError, format!("this is not JSON: {error}")))?;
    uris::repair(&mut value);
    let id = value.get("id").cloned();
    match serde_json::from_value(value) {
        // A request whose identifier does not fit would pass for a notification, and never be answered.
        Ok(message) if id.is_none() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(Malformed {
            id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
            ..Malformed::new(ErrorCode::InvalidRequest, "this is no request, response or notification")
        }),
    }
}
