//! `face lsp` on `face-src`, timed from the editor's side. These are always wall times.

#[allow(dead_code)]
#[path = "../../tests/lsp/client.rs"]
mod client;

use crate::Bench;
use crate::common::binaries;
use crate::measure::{Clock, Cost, Job, Peer, print_row};
use anyhow::{Result, ensure};
use client::Editor;
use std::time::Instant;

const FILE: &str = "face-src/compiler/main.face";
const REQUESTS: [&str; 5] = ["hover", "definition", "references", "completion", "documentSymbol"];
const ALLOWED_SECONDS: f64 = 0.05;

fn seconds<T>(action: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = action();
    (start.elapsed().as_secs_f64(), result)
}

impl Bench {
    pub fn editor(&self) -> Result<()> {
        let mut editor = Editor::new(&[], &[]);
        editor.folder.copy("face-src");
        editor.open_with(FILE, &format!("{}-- .", editor.text(FILE)));
        ensure!(editor.diagnostics(FILE).is_empty(), "face-src has messages");
        let check = Job::new(binaries().join("face"), self.scratch.path("output"), Clock::Wall);
        let check = check.args(["check", "face-src"]);
        let (mut checking, mut keystroke, mut request) = (f64::MAX, f64::MAX, 0.0f64);
        // They take turns, so that a busy host slows both alike.
        for _ in 0..self.options.runs {
            // Folding waits for the whole report, so the server is idle after it.
            editor.ask_about("foldingRange", FILE);
            checking = checking.min(check.run()?.seconds);
            let (time, messages) = seconds(|| editor.edit(FILE, "-- .", "-- ._"));
            ensure!(messages.is_empty(), "a keystroke in a comment gave {messages:?}");
            keystroke = keystroke.min(time);
            for method in REQUESTS {
                editor.type_over(FILE, "-- .", "-- ._");
                let (time, answer) = seconds(|| editor.ask(method, FILE, "|read_compiler_input("));
                ensure!(!answer.is_null(), "no answer to {method}");
                request = request.max(time);
            }
        }
        let peak_bytes = editor.memory_kib("VmHWM").unwrap_or(0) as f64 * 1024.0;
        let cost = |seconds| Cost { seconds, peak_bytes };
        for (work, ours, name, theirs) in [
            ("face lsp on face-src: keystroke", keystroke, "face check", checking),
            ("face lsp: slowest request during a check", request, "its allowance", ALLOWED_SECONDS),
        ] {
            let ratio = format!("{:.2} × its time", ours / theirs);
            let peer = Peer { name: name.into(), figure: cost(theirs).time(), ratio };
            print_row(work, &cost(ours).time(), cost(ours), peer);
        }
        Ok(())
    }
}
