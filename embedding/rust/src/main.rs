//! Runs `examples/json` inside a Rust program, on each argument in a thread of its own.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{self, NonNull};
use std::{env, slice, thread};

/// `json_message` of the header.
#[repr(C)]
struct Message {
    severity: c_int,
    number: c_int,
    text: *const c_char,
    file: *const c_char,
    line: c_int,
    column: c_int,
    start: usize,
    end: usize,
}

/// `json_result` of the header.
#[repr(C)]
struct Outcome {
    status: c_int,
    output: *const u8,
    errors: *const u8,
    output_size: usize,
    errors_size: usize,
    messages: *const Message,
    message_count: usize,
    row: *const c_void,
    row_length: usize,
}

unsafe extern "C" {
    fn json_new(settings: *const c_void) -> *mut c_void;
    fn json_run(context: *mut c_void, name: *const c_char, text: *const u8, size: usize) -> *const Outcome;
    fn json_free(context: *mut c_void);
}

struct Json(NonNull<c_void>);

impl Json {
    fn new() -> Self {
        // SAFETY: the settings may be null.
        Self(NonNull::new(unsafe { json_new(ptr::null()) }).expect("no memory for a context"))
    }

    /// The program's output, or its first message.
    fn run(&mut self, text: &str) -> Result<String, String> {
        // SAFETY: the context is alive and ours alone, and the result is copied before it runs again.
        unsafe {
            let outcome = &*json_run(self.0.as_ptr(), c"argument".as_ptr(), text.as_ptr(), text.len());
            if outcome.message_count > 0 {
                let Message { line, column, text, .. } = *outcome.messages;
                return Err(format!("{line}:{column}: {}", CStr::from_ptr(text).to_string_lossy()));
            }
            Ok(String::from_utf8_lossy(slice::from_raw_parts(outcome.output, outcome.output_size)).into())
        }
    }
}

impl Drop for Json {
    fn drop(&mut self) {
        // SAFETY: the context came from `json_new`, and is freed once.
        unsafe { json_free(self.0.as_ptr()) }
    }
}

fn main() {
    let threads: Vec<_> =
        env::args().skip(1).map(|text| thread::spawn(move || Json::new().run(&text))).collect();
    for thread in threads {
        match thread.join().expect("a thread panicked") {
            Ok(count) => print!("values: {count}"),
            Err(message) => println!("error at {message}"),
        }
    }
}
