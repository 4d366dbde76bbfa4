//! How `face` ends on a failure: one message on standard error, in the compiler's forms, and a status.

use crate::abstract_machine;
use crate::abstract_machine::blanks_under;
use crate::arguments::MessageFormat;
use serde_json::json;
use std::io::{self, IsTerminal, Write};
use std::{env, error, fmt};

/// The compiler has already said what is wrong.
#[derive(Debug)]
pub struct Reported;

#[derive(Debug)]
pub struct WrongUsage(pub String);

/// An error at a place in a file, whose line is `text`.
#[derive(Debug)]
pub struct Located {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub cause: String,
    pub text: String,
}

impl fmt::Display for Reported {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the program has errors")
    }
}

impl fmt::Display for WrongUsage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl fmt::Display for Located {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.cause)
    }
}

impl error::Error for Reported {}
impl error::Error for WrongUsage {}
impl error::Error for Located {}

pub fn wants_colour() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes the message, if one is due, and gives the exit status.
pub fn report(error: &anyhow::Error, format: MessageFormat) -> u8 {
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return 0;
    }
    if !error.is::<Reported>() {
        let message = match format {
            MessageFormat::Text => as_text(error),
            MessageFormat::Json => as_json(error),
        };
        // There is nowhere left to report a failure of this write.
        let _ = io::stderr().write_all(message.as_bytes());
    }
    if error.is::<WrongUsage>() { 2 } else { 1 }
}

fn as_text(error: &anyhow::Error) -> String {
    if let Some(error) = error.downcast_ref::<abstract_machine::Error>() {
        return error.render(wants_colour());
    }
    let severity = if wants_colour() { "\x1b[1;31merror\x1b[0m" } else { "error" };
    let Some(Located { file, line, column, cause, text }) = error.downcast_ref() else {
        return format!("{severity}: {error:#}\n");
    };
    let margin = " ".repeat(line.to_string().len());
    let indent = blanks_under(&text.chars().take(column.saturating_sub(1)).collect::<String>());
    format!("{file}:{line}:{column}: {severity}: {cause}\n  {line} | {text}\n  {margin} | {indent}^\n")
}

fn as_json(error: &anyhow::Error) -> String {
    let mut object = json!({"severity": "error", "message": format!("{error:#}"), "notes": []});
    if let Some(Located { file, line, column, .. }) = error.downcast_ref() {
        object["file"] = json!(file);
        for (key, value) in
            [("line", *line), ("column", *column), ("end_line", *line), ("end_column", column + 1)]
        {
            object[key] = json!(value);
        }
    }
    format!("{object}\n")
}
