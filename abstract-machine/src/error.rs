//! Messages for people, in the form `FILE:LINE:COLUMN: error: cause`.

use std::fmt;

/// Why a program was refused or stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    messages: Vec<Message>,
    /// Lines in the form of a real emulator's.
    verbatim: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Message {
    /// `FILE:LINE:COLUMN`, or only `FILE`.
    pub place: String,
    pub cause: String,
    /// Whole lines that follow: the marked source line, or a backtrace.
    pub details: String,
}

impl Message {
    pub fn render(&self, colour: bool) -> String {
        let Message { place, cause, details } = self;
        if colour {
            format!("\x1b[1m{place}: \x1b[31merror:\x1b[39m {cause}\x1b[0m\n{details}")
        } else {
            format!("{place}: error: {cause}\n{details}")
        }
    }
}

impl Error {
    pub(super) fn new(messages: Vec<Message>) -> Self {
        Error { messages, verbatim: String::new() }
    }

    pub(super) fn verbatim(verbatim: String) -> Self {
        Error { messages: Vec::new(), verbatim }
    }

    pub(super) fn at(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Error::new(vec![Message { place: place.into(), cause: cause.into(), details: String::new() }])
    }

    /// The text to show, ended by a line feed, with terminal colours if asked.
    pub fn render(&self, colour: bool) -> String {
        self.messages.iter().fold(self.verbatim.clone(), |text, message| text + &message.render(colour))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.render(false).trim_end())
    }
}

impl std::error::Error for Error {}
