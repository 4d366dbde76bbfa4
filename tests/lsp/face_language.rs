//! `face lsp` on FACE programs.

use crate::client::{Editor, shown};
use serde_json::{Value, json};
use std::fs;

const SUMS: &str = "\
grammar
  token number = '[0-9]+' /a_number;
  -- A whole line.
  line : sum, $ /print;
  sum : sum, '+', number /plus | sum, '-', number /plus | number;

record node = (elt place) | leaf (text digits) | branch (node left, right) | sign (node left);
record pair = (node first; elt weight);

-- Doubles a number.
proc elt twice = (elt x) (rep doubled := x * 2; doubled);

row proc build;
build[a_number] = (-> node made) made := leaf(1; text());
build[plus] = (node one, node other -> node made) made := branch(1; one; other);
build[print] = (node top ->) write(top.left; pair(top).first; twice(3));

(anapplyse(print; build))
";

const MODULES: &[(&str, &str)] = &[
    ("p/main.face", "(write(area(2)))\n"),
    ("p/shapes/module.face", "uses base;\nexports area;\n"),
    ("p/shapes/square.face", "proc elt area = (elt side) times(side; side) * unit;\nprivate elt unit = 1;\n"),
    ("p/base/times.face", "exports times;\nproc elt times = (elt a, b) a * b + inner;\nelt inner = 0;\n"),
];

fn sums() -> Editor {
    let mut editor = Editor::new(&[], &[("a.face", SUMS)]);
    assert_eq!(editor.open("a.face"), [""; 0]);
    editor
}

fn has(words: &[String], word: &str) -> bool {
    words.iter().any(|other| other == word)
}

#[test]
fn messages_follow_the_unsaved_text() {
    let mut editor = sums();
    assert_eq!(
        editor.edit("a.face", "twice(3)", "twise(3)"),
        ["16:63:twise: error: `twise` is not declared\nhelp: did you mean `twice`?"]
    );
    assert_eq!(editor.edit("a.face", "twise(3)", "3"), ["11:10:twice: warning: `twice` is never used"]);
    assert!(editor.edit("a.face", "first; 3", "first; twice(3)").is_empty());
    assert!(editor.edit("a.face", "x * 2", "x * ")[0].starts_with("11:46:;: error: found `;`"));
    editor.close("a.face");
    assert!(editor.published("a.face").is_empty());
}

#[test]
fn a_conflict_stands_at_its_rule_with_the_example() {
    let mut editor = sums();
    let found = editor.edit("a.face", "sum, '+', number", "sum, '+', sum");
    assert!(found[0].starts_with("5:9:sum: warning: conflict"), "{found:#?}");
    assert!(found[0].contains("for example on: 1 + 1 + 1"), "{found:#?}");
}

#[test]
fn a_folder_of_modules_is_one_program() {
    let mut editor = Editor::new(&[], MODULES);
    let square = "p/shapes/square.face";
    assert!(editor.open(square).is_empty());
    assert_eq!(editor.places("definition", square, "|times("), ["p/base/times.face:2:10:times"]);
    assert_eq!(
        editor.places("references", square, "|area"),
        ["p/main.face:1:8:area", "p/shapes/module.face:2:9:area", "p/shapes/square.face:1:10:area"]
    );
    let names = editor.completions(square, "* |unit");
    assert!(
        ["side", "unit", "times", "write", "while"].iter().all(|name| has(&names, name))
            && !has(&names, "inner")
    );

    editor.edit(square, "(elt side)", "(elt side, more)");
    assert!(editor.diagnostics("p/main.face")[0].starts_with("1:8:area(2): error: `area` takes 2 arguments"));
    editor.close(square);
    assert!(editor.published("p/main.face").is_empty());
}

#[test]
fn a_change_on_the_disk_is_noticed() {
    let mut editor = Editor::new(&[], MODULES);
    assert!(editor.open("p/main.face").is_empty());
    editor.folder.file("p/shapes/module.face", "uses base;\n");
    assert!(editor.diagnostics("p/main.face")[0].contains("does not export it"));
}

#[test]
fn files_that_each_have_a_main_expression_are_programs_of_their_own() {
    let mut editor = Editor::new(&[], &[("a.face", "rep x; (x := 1)"), ("b.face", "rep x; (x := )")]);
    assert!(editor.open("a.face").is_empty());
    assert_eq!(editor.open("b.face").len(), 1);
}

#[test]
fn a_program_may_be_named() {
    let mut editor = Editor::start(&[], &[("a.face", "(f())"), ("b.face", "proc f = () ();")]);
    let options = json!({"programs": ["a.face"]});
    editor.request(
        "initialize",
        json!({"capabilities": {}, "rootUri": editor.uri(""), "initializationOptions": options}),
    );
    assert_eq!(editor.open("a.face"), ["1:2:f: error: `f` is not declared"]);
}

#[test]
fn every_kind_of_name_leads_to_its_definition() {
    let mut editor = sums();
    for (marked, wanted) in [
        ("twice|(3)", &["11:10:twice"][..]),
        (":= |x", &["11:23:x"]),
        ("; |doubled", &["11:31:doubled"]),
        ("top.|left", &["7:63:left"]),
        ("|branch(1", &["7:50:branch"]),
        ("(|node top", &["7:8:node"]),
        ("|sum, $", &["5:3:sum"]),
        ("'+', |number", &["2:9:number"]),
        ("/|print", &["16:7:print"]),
        ("[|plus]", &["5:27:plus", "5:52:plus"]),
        ("(|print;", &["4:18:print"]),
        ("a num|ber.", &[]),
    ] {
        let wanted: Vec<_> = wanted.iter().map(|place| format!("a.face:{place}")).collect();
        assert_eq!(editor.places("definition", "a.face", marked), wanted, "{marked}");
    }
    assert_eq!(editor.places("references", "a.face", "top.|left").len(), 3);
}

#[test]
fn a_numbered_alternative_and_its_entry_lead_to_each_other() {
    let text = "grammar s : 'a' /7;\nrow proc p;\np[7] = (0, 0) ();\n(anapplyse(7; p))";
    let mut editor = Editor::new(&[], &[("a.face", text)]);
    editor.open("a.face");
    assert_eq!(editor.places("definition", "a.face", "/|7"), ["a.face:3:3:7"]);
    assert_eq!(editor.places("definition", "a.face", "[|7"), ["a.face:1:18:7"]);
}

#[test]
fn the_library_can_be_read_but_not_renamed() {
    let mut editor = sums();
    let place = editor.places("definition", "a.face", "|write(").remove(0);
    assert!(place.contains("standard/output.face:") && place.ends_with(":write"), "{place}");
    assert!(editor.hover("a.face", "|write(").starts_with("proc write = (row elt"));
    assert_eq!(editor.rename("a.face", "|write(", "say").unwrap_err(), "this name belongs to the library");
}

#[test]
fn a_hover_has_the_type_and_the_comment() {
    let mut editor = sums();
    assert_eq!(editor.hover("a.face", "|twice(3)"), "proc elt twice = (elt x)\n\nDoubles a number.");
    assert!(editor.hover("a.face", "|anapplyse").starts_with("anapplyse(label; p) -- "));
    assert_eq!(editor.hover("a.face", "|top.left"), "node top");
    assert_eq!(editor.hover("a.face", "|line :"), "line : sum, $ /print\n\nA whole line.");
    assert_eq!(editor.hover("a.face", "|leaf(1"), "leaf (elt place; text digits) -- a form of node");
}

#[test]
fn a_rename_changes_every_use_and_nothing_else() {
    let mut editor = sums();
    for (marked, old) in
        [("[|plus]", "plus"), ("top.|left", "left"), ("|sum, $", "sum"), ("(|node top", "node")]
    {
        assert_eq!(editor.rename("a.face", marked, "zed").unwrap()["a.face"], SUMS.replace(old, "zed"));
    }
    let renamed = editor.rename("a.face", "|made := leaf", "m").unwrap().remove("a.face").unwrap();
    assert_eq!(renamed, SUMS.replace("(-> node made) made", "(-> node m) m"));

    let mut editor = Editor::new(&[], MODULES);
    editor.open("p/main.face");
    let renamed = editor.rename("p/main.face", "|area", "surface").unwrap();
    assert_eq!(
        (renamed.len(), renamed["p/shapes/module.face"].as_str()),
        (3, "uses base;\nexports surface;\n")
    );
}

#[test]
fn a_rename_that_would_break_the_program_is_refused() {
    let mut editor = Editor::new(&[], &[("a.face", "rep total;\nproc f = (elt n) total := n;\n(f(1))")]);
    editor.open("a.face");
    for name in ["while", "two words", "", "f", "9"] {
        assert!(editor.rename("a.face", "rep |total", name).is_err(), "{name}");
    }
    editor.edit("a.face", "total := n", "write(total; n)");
    assert_eq!(
        editor.rename("a.face", "elt |n", "total").unwrap_err(),
        "`total` would change what a name refers to"
    );
    editor.edit("a.face", "f(1)", "vector v := total; f(1)");
    assert!(editor.rename("a.face", "rep |total", "sum").unwrap_err().contains("may hide a use"));
    editor.edit("a.face", "f(1)", "f(1");
    assert!(editor.rename("a.face", "rep |total", "sum").unwrap_err().contains("would be missed"));
}

#[test]
fn the_types_of_a_parsed_tree_are_found_in_its_grammar() {
    let text = "grammar token n = '[0-9]';\n  sum : left = sum, '+', digit = n /plus | digit = n /one;\n\
                proc show = (sum s) case s when plus then show(s.left) when one then write(s.digit) end;\n\
                (show(parse(plus)))\n";
    let mut editor = Editor::new(&[], &[("a.face", text)]);
    assert!(editor.open("a.face").is_empty());
    assert_eq!(editor.places("definition", "a.face", "s.|left"), ["a.face:2:9:left"]);
    assert_eq!(editor.completions("a.face", "s.|left"), ["left", "digit"]);
    for (marked, old) in [("s.|digit", "digit"), ("(|sum s", "sum"), ("when |plus", "plus")] {
        assert_eq!(editor.rename("a.face", marked, "zed").unwrap()["a.face"], text.replace(old, "zed"));
    }
}

#[test]
fn the_outline_nests_for_a_client_that_can_take_it() {
    let names = |symbols: &Value| -> Vec<String> {
        symbols.as_array().unwrap().iter().map(|symbol| symbol["name"].as_str().unwrap().into()).collect()
    };
    let mut editor = Editor::start(&[], &[("a.face", SUMS)]);
    editor
        .initialize(json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}}));
    editor.open("a.face");
    let outline = editor.ask_about("documentSymbol", "a.face");
    assert_eq!(
        names(&outline).join(" "),
        "number line sum node pair twice build build[a_number] build[plus] build[print] main"
    );
    assert_eq!(names(&outline[4]["children"]), ["first", "weight"]);
    assert_eq!(shown(SUMS, &outline[5]["selectionRange"]), "11:10:twice");

    let flat = sums().ask_about("documentSymbol", "a.face");
    let weight = flat.as_array().unwrap().iter().find(|symbol| symbol["name"] == "weight").unwrap();
    assert_eq!(weight["containerName"], "pair");
}

#[test]
fn completion_offers_names_forms_and_the_fields_of_the_type() {
    let mut editor = sums();
    let names = editor.completions("a.face", "; |doubled");
    assert!(["x", "doubled", "twice", "branch", "push", "anapplyse"].iter().all(|name| has(&names, name)));
    assert!(!["top", "left", "sum", "memory", "heap_top"].iter().any(|name| has(&names, name)));
    assert_eq!(editor.completions("a.face", "pair(top).|"), ["first", "weight"]);
    assert!(editor.completions("a.face", "a number.|").is_empty());
    editor.edit("a.face", "twice(3)", "pair(top).first.");
    assert_eq!(editor.completions("a.face", "first.|"), ["place", "digits", "left", "right"]);
}

#[test]
fn a_syntax_error_leaves_what_was_known() {
    let mut editor = sums();
    assert_eq!(
        editor.edit("a.face", "proc elt twice = (elt x) (", "\n\nproc elt twice = (elt x) (if (x + ").len(),
        2
    );
    assert_eq!(editor.places("definition", "a.face", "|twice(3)"), ["a.face:13:10:twice"]);
    assert_eq!(editor.places("definition", "a.face", "(|x + "), ["a.face:13:23:x"]);
    assert_eq!(editor.hover("a.face", "|twice(3)"), "proc elt twice = (elt x)");
    assert_eq!(editor.places("references", "a.face", "elt |twice").len(), 2);
    // Nothing after the error is read in this entry, and only the checker knew whose field this is.
    editor.edit("a.face", "write(top.left", "write(; top.left");
    assert_eq!(editor.places("references", "a.face", "elt |twice").len(), 2);
    assert_eq!(editor.places("references", "a.face", "(node |first").len(), 2);
}

#[test]
fn a_file_that_is_opened_with_syntax_errors_is_read_past_them() {
    let broken = SUMS.replace("x * 2", "x * ").replace("line : sum,", "line : sum sum");
    let mut editor = Editor::new(&[], &[("a.face", &broken)]);
    assert_eq!(editor.open("a.face").len(), 2);
    for (marked, wanted) in [
        ("|branch(1", "7:50:branch"),
        ("|top.left", "16:22:top"),
        ("|twice(3)", "11:10:twice"),
        (":= |x", "11:23:x"),
        ("[|plus]", "5:27:plus"),
    ] {
        assert_eq!(editor.places("definition", "a.face", marked)[0], format!("a.face:{wanted}"));
    }
}

#[test]
fn the_compilers_own_source_is_one_program_with_its_library() {
    let mut editor = Editor::new(&[], &[]);
    editor.folder.copy("face-src");
    let main = "face-src/compiler/main.face";
    assert!(editor.open(main).is_empty());
    let place = editor.places("definition", main, "|read_compiler_input(").remove(0);
    let file = place.split(':').next().unwrap();
    assert!(fs::read_to_string(editor.folder.path(file)).unwrap().contains("proc read_compiler_input"));
    let rows = "face-src/library/standard/rows.face";
    assert!(editor.open(rows).is_empty());
    assert!(editor.rename(rows, "proc |append_part", "append_slice").unwrap().len() > 3);
    // The compiler asks for this one by its name.
    assert!(editor.rename(rows, "proc elt |equal", "same_cells").unwrap_err().contains("has no `equal`"));
}
