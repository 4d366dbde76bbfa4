//! `face import`.

mod agreement;
mod bison;
#[path = "../common/mod.rs"]
mod common;
mod flex;
mod yacc;

use common::{Outcome, Scratch, Tool, face, face_on};
use std::path::Path;

/// Imports `g.y`, with `s.l` if there is a scanner.
fn import(grammar: &str, scanner: Option<&str>) -> Outcome {
    let scratch = Scratch::new();
    scratch.file("g.y", grammar);
    let scanner = scanner.map(|text| scratch.file("s.l", text)).map(|_| "s.l");
    face().args(["import", "g.y"]).args(scanner).folder(scratch.root()).run()
}

/// An imported program as an executable, which also writes the numbers of the rules that it used.
struct Checker(Scratch);

impl Checker {
    fn new(imported: &Outcome) -> Self {
        let program = imported.ends_with(0).text();
        let open = program.trim_end().strip_suffix(')').unwrap();
        let scratch = Scratch::new();
        let source = scratch.file("p.face", format!("{open}; for n in postfix do write(n; \" \") end)"));
        let build = face().args(["build", "--method", "lr1", "--exe"]).arg(source);
        build.arg("-o").arg(scratch.path("p")).run().ends_with(0);
        Self(scratch)
    }

    /// `None` for a text with a syntax error.
    fn rules(&self, text: &str) -> Option<String> {
        let outcome = Tool::new(self.0.path("p")).input(text).run();
        let is_refused = outcome.status == Some(1) && outcome.stderr.contains(": error: ");
        assert!(outcome.status == Some(0) || is_refused, "on {text:?}: {outcome}");
        (outcome.status == Some(0)).then(|| outcome.text().trim_end().to_owned())
    }

    #[track_caller]
    fn accepts(&self, texts: &[&str]) -> &Self {
        for text in texts {
            assert!(self.rules(text).is_some(), "{text:?} was refused");
        }
        self
    }

    #[track_caller]
    fn refuses(&self, texts: &[&str]) -> &Self {
        for text in texts {
            assert_eq!(self.rules(text), None, "{text:?}");
        }
        self
    }
}

#[test]
fn the_importer_has_no_warning() {
    face().arg("check").arg(Path::new("face-src/import")).run().succeeds();
}

#[test]
fn an_imported_program_has_no_warning_and_a_summary() {
    let imported = import("%token N\n%left '+'\n%%\nend: end '+' end { f(); } | N | error ;", None);
    imported.ends_with(0).says([
        "2 alternatives",
        "1 action, 1 alternative with `error`",
        "end to end_",
        ": N",
    ]);
    face_on(&["run"], imported.text(), "N + N\n").succeeds();
}
