//! `face lsp`: a language server for FACE, or for the language that a FACE program compiles.
//!
//! Nothing here knows a language. A program that runs for an editor writes a report (docs/editors.md has its
//! lines), and requests are answered from the last one while the next is being made on another thread.
//!
//! | Layer, from the bottom | Modules |
//! |---|---|
//! | texts, names and bytes on the wire | `text`, `uris`, `transport` |
//! | what a program has said | `index`, `report` |
//! | running programs | `machine`, `face_programs`, `served`, `worker` |
//! | answers | `client`, `view`, `diagnostics`, `navigation`, `completion`, `structure`, `rename` |
//! | the session | `workspace`, `requests`, `session` |

mod client;
mod completion;
mod diagnostics;
mod face_programs;
mod index;
mod machine;
mod navigation;
mod rename;
mod report;
mod requests;
mod served;
mod session;
mod structure;
mod text;
mod transport;
mod uris;
mod view;
mod worker;
mod workspace;

use crate::gather::cannot_read;
use anyhow::{Context, Result};
use clap::{Args, ValueHint};
use std::path::{self, PathBuf};
use worker::Language;

#[derive(Args)]
pub struct Lsp {
    /// The compiler whose language to serve [default: FACE's own]
    #[arg(value_hint = ValueHint::AnyPath)]
    program: Option<PathBuf>,
    /// Options for that compiler
    #[arg(last = true, requires = "program", value_name = "OPTION")]
    options: Vec<String>,
    /// Changes nothing, but some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Gives the exit status.
pub fn run(command: Lsp) -> Result<u8> {
    let compiler = machine::Compiler::new()?;
    let language = match command.program {
        Some(program) => {
            program.metadata().with_context(|| cannot_read(&program))?;
            Language::Served(served::Served::new(compiler, path::absolute(program)?, command.options).into())
        }
        None => Language::Face(face_programs::FacePrograms::new(compiler).into()),
    };
    session::serve(language)
}
