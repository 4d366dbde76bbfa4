//! `face lsp`, through its standard input and output, and under Neovim.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod face_language;
mod neovim;
mod protocol;
mod served;
