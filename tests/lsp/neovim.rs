//! A real client: headless Neovim runs `neovim.lua`, with the set-up that the manual gives.

use crate::common::{Scratch, Tool, binaries, read_text};
use std::env;
use std::path::absolute;
use std::process::Command;

/// Opens the file, makes a mistake on a line and mends it, and then jumps from a place to a definition.
fn session(name: &str, text: &str, steps: &str) -> Option<String> {
    if Command::new("nvim").arg("--version").output().is_err() {
        assert!(env::var_os("FACE_NEEDS_NEOVIM").is_none(), "Neovim is not installed");
        return None;
    }
    let scratch = Scratch::new();
    let page = read_text("docs/editors.md");
    let set_up = page.split("```lua\n").nth(1).unwrap().split("```").next().unwrap();
    let set_up = set_up
        .replace("/path/to/tiny", absolute("examples/jcas").unwrap().to_str().unwrap())
        .replace("*.tiny", "*.cas");
    scratch.file("init.lua", set_up);
    scratch.file("steps.lua", format!("{}\ntry({name:?}, {steps})", read_text("tests/lsp/neovim.lua")));
    scratch.file(name, text);
    let path =
        env::join_paths([binaries().into()].into_iter().chain(env::split_paths(&env::var_os("PATH")?)))
            .ok()?;
    let mut neovim = Tool::new("nvim").env("PATH", path).folder(scratch.root());
    for folder in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"] {
        neovim = neovim.env(folder, scratch.path(".neovim"));
    }
    Some(
        neovim
            .args(["--headless", "-n", "-u", "init.lua", "-c", "luafile steps.lua"])
            .run()
            .ends_with(0)
            .text(),
    )
}

#[test]
fn neovim_edits_face() {
    let text = "proc elt twice = (elt x) x * 2;\n( write(\"é😀\"; twice(1));\n  write(2) )\n";
    let steps = r#"{ line = 3, wrong = '  write("😀"; thrice) )', from = "twice(1)" }"#;
    if let Some(log) = session("my program.face", text, steps) {
        assert_eq!(log, "error on line 3 at thrice: `thrice` is not declared\nno error\njumped to 1:10\n");
    }
}

#[test]
fn neovim_edits_jcas() {
    let text = "program\n  total : integer;\nbegin\n  total := 1;\n  write(total);\nend.\n";
    let steps = r#"{ line = 4, wrong = "  other := 1;", from = "total)" }"#;
    if let Some(log) = session("a.cas", text, steps) {
        assert!(
            log.starts_with("error on line 4 at other: ") && log.ends_with("\nno error\njumped to 2:3\n"),
            "{log}"
        );
    }
}
