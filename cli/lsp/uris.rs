//! From URIs to paths and back. Editors escape one path in several ways, so documents are known by path.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;
use std::path::{Component, Path, PathBuf};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');
const NEVER_IN_URIS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// A document that is no local file gets a relative path, which no file of a program has.
pub fn to_path(uri: &Uri) -> PathBuf {
    let is_file = uri.scheme().is_some_and(|scheme| scheme.as_str().eq_ignore_ascii_case("file"));
    let is_local = uri.authority().is_none_or(|host| matches!(host.as_str(), "" | "localhost"));
    if !is_file || !is_local {
        return uri.as_str().replace('/', "%2F").into();
    }
    let bytes: Vec<u8> = percent_decode_str(uri.path().as_str()).collect();
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes);
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(&bytes).trim_start_matches('/').to_owned();
    tidy(Path::new(&path))
}

pub fn from_path(path: &Path) -> Option<Uri> {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        bytes.insert(0, b'/');
    }
    let uri = format!("file://{}", percent_encode(&bytes, ESCAPED_IN_PATHS));
    uri.parse().ok().filter(|_| path.is_absolute())
}

/// Without `.` and `..`. Links stay, since the editor knows its files by them.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => drop(tidy.pop()),
            component => tidy.push(component),
        }
    }
    tidy
}

/// Escapes what a lax client has left as it is in the URIs of a message.
pub fn repair(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(repair),
        Value::Object(members) => {
            for (key, member) in members {
                match member {
                    Value::String(uri) if key == "uri" || key == "rootUri" => {
                        *uri = percent_encode(uri.as_bytes(), NEVER_IN_URIS).to_string();
                    }
                    member => repair(member),
                }
            }
        }
        _ => {}
    }
}
