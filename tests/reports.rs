//! `face grammar`, `face parse`, and the examples that explain a conflict.

mod common;

use common::{Outcome, Scratch, face, face_on};

fn report(rules: &str) -> String {
    face_on(&["grammar"], format!("grammar {rules}"), "").succeeds()
}

fn parse(options: &[&str], rules: &str, text: impl AsRef<[u8]>) -> Outcome {
    face_on(&[&["parse"], options].concat(), format!("grammar {rules}"), text)
}

fn assert_has(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "no `{part}` in:\n{report}");
    }
}

/// What follows the title on the line that has it.
fn after<'a>(report: &'a str, title: &str) -> &'a str {
    let (_, rest) = report.split_once(title).unwrap_or_else(|| panic!("no `{title}` in:\n{report}"));
    rest.lines().next().unwrap().trim()
}

const SUMS: &str = "skip blank = '[ \\n]+' /7; token number = '[0-9]+' /literal;
                    sum : sum, '+', term /add | term; term : number | '(', sum, ')' /3;";

const AMBIGUOUS_SUMS: &str = "skip blank = ' '; e : e, '+', e /add | 'n' /leaf;";

#[test]
fn a_sound_grammar_gets_only_its_sizes_and_methods() {
    let report = report(SUMS);
    assert_has(&report, &["from `sum`", "4 terminals, 2 non-terminals, 4 alternatives"]);
    assert_eq!(after(&report, "lr1 "), "applies, and is used");
    assert_eq!(after(&report, "general "), "applies");
    for title in ["Conflicts", "Cycles", "Useless", "never match"] {
        assert!(!report.contains(title), "{report}");
    }
}

#[test]
fn a_method_that_does_not_apply_has_a_reason_and_a_place() {
    let report = report("s : a, 'x';\n a : | 'y';");
    assert_eq!(
        after(&report, "total-precedence "),
        "does not apply: `a` has an empty alternative (program.face:2)"
    );
}

#[test]
fn useless_symbols_cycles_and_dead_tokens_are_listed() {
    let report = report(
        "token name = '[a-z]+'; token shadowed = '[a-c]+'; token unused = '[0-9]';
         s : name | shadowed | a | barren;  a : '?' | b;  b : a, maybe;  maybe : | '!';
         barren : barren, '.';  lost : '&';",
    );
    assert_has(&report, &["`a` -> `b` -> `a`", "`barren` derives no text", "`lost` is in no sentence"]);
    assert_has(&report, &["`unused` is in no sentence", "shadowed: the scanner takes something else"]);
}

#[test]
fn a_symbol_is_useful_if_any_axiom_uses_it() {
    let program = "grammar a : 'x' /1; b : 'y' /2; c : 'z'; vector v; (analyse(1; v); analyse(2; v))";
    let report = face_on(&["grammar"], program, "").succeeds();
    assert_has(&report, &["from `a`", "from `b`", "`c` is in no sentence"]);
    assert!(!report.contains("`b` is in no"), "{report}");
}

#[test]
fn first_and_follow_sets_come_on_request() {
    let report = face_on(&["grammar", "--sets"], "grammar s : a, 'x', a; a : | 'y';", "").succeeds();
    assert_eq!(after(&report, "first(s) ="), "'x' 'y'");
    assert_eq!(after(&report, "first(a) ="), "'y' (empty)");
    assert_eq!(after(&report, "follow(a) ="), "<end> 'x'");
}

#[test]
fn the_example_of_an_ambiguity_is_an_ambiguous_text() {
    for rules in [
        AMBIGUOUS_SUMS,
        "skip blank = ' '; token name = '[a-z]+';
         s : 'if', name, 'then', s | 'if', name, 'then', s, 'else', s | name;",
        "skip blank = ' '; s : '[', a, ']' | '[', b, ']'; a : 'x'; b : 'x';",
        "skip blank = ' '; s : s, s | 'x';",
        "skip blank = ' '; s : a, a, 'z'; a : | 'x';",
    ] {
        let report = report(rules);
        let example = after(&report, "ambiguous, for example on:");
        parse(&[], rules, example).ends_with(1).says(["the text is ambiguous"]);
        assert_ne!(after(&report, "one derivation has:"), after(&report, "another derivation has:"));
    }
}

#[test]
fn a_dangling_else_shows_both_nestings() {
    let report = report("s : 'if', s | 'if', s, 'else', s | 'go';");
    assert_eq!(after(&report, "for example on:"), "if if go else go");
    assert_eq!(after(&report, "one derivation has:"), "s('if' s('if' s) 'else' s)");
    assert_eq!(after(&report, "another derivation has:"), "s('if' s('if' s 'else' s))");
}

#[test]
fn a_conflict_without_ambiguity_shows_a_text_for_each_choice() {
    let report = report("s : a, 'x', 'y' | b, 'x', 'z'; a : '#'; b : '#';");
    assert_eq!(after(&report, "one choice is right for the text:"), "# x y");
    assert_eq!(after(&report, "the other is right for the text:"), "# x z");
    assert_has(&report, &["s(a('#') 'x' 'y')", "s(b('#') 'x' 'z')"]);
}

#[test]
fn the_warning_about_a_conflict_has_the_example_too() {
    let program = format!("grammar {AMBIGUOUS_SUMS} vector v; (analyse(add; v))");
    face_on(&["check"], program, "").ends_with(0).says([
        "warning: conflict",
        "n + n + n",
        "e(e '+' e) '+' e",
    ]);
}

#[test]
fn examples_stay_short_when_every_text_is_huge() {
    let doubling: String = (0..60).map(|i| format!("a{i} : a{0}, a{0};", i + 1)).collect();
    let report = report(&format!("s : s, s | a0; {doubling} a60 : 'x';"));
    assert!(after(&report, "right for the text:").ends_with("x ...") && report.len() < 4000, "{report}");
}

#[test]
fn a_tree_shows_rules_labels_tokens_and_terminals() {
    let tree = "sum /add\n  sum\n    term\n      number \"1\" /literal\n  '+'\n  term /3\n    '('\n    sum\n      \
                term\n        number \"22\" /literal\n    ')'\n";
    assert_eq!(parse(&[], SUMS, "1 + (22)").succeeds(), tree);
}

#[test]
fn the_postfix_row_has_labels_and_numbered_skips() {
    assert_eq!(parse(&["--postfix"], SUMS, "1 +(22)\n").succeeds(), "literal 7 literal 3 add 7\n");
}

#[test]
fn every_method_shows_the_same_tree() {
    let wanted = parse(&[], SUMS, "(1+2) + 3").succeeds();
    for method in ["ll1", "terminal-precedence", "general"] {
        assert_eq!(parse(&["--method", method], SUMS, "(1+2) + 3").succeeds(), wanted, "{method}");
    }
}

#[test]
fn graphviz_gets_escaped_labels() {
    let graph = parse(&["--dot"], r#"token any = '[^x]+'; s : any, 'x';"#, "\"\\\nx").succeeds();
    assert_has(&graph, &["digraph", r#"n2 [label="any \"\\\"\\\\\\n\""];"#, "n1 -> n2;", "n1 -> n3;"]);
}

#[test]
fn all_structures_of_an_ambiguous_text_come_on_request() {
    let rows = parse(&["--all", "--postfix"], AMBIGUOUS_SUMS, "n+n+n").succeeds();
    let mut rows: Vec<_> = rows.lines().collect();
    rows.sort_unstable();
    assert_eq!(rows, ["leaf leaf add leaf add", "leaf leaf leaf add add"]);
    assert_has(&parse(&["--all"], AMBIGUOUS_SUMS, "n+n+n+n").succeeds(), &["structure 1:", "structure 5:"]);
    let many = parse(&["--all", "--postfix"], AMBIGUOUS_SUMS, ["n"; 12].join("+"));
    assert_eq!(many.ends_with(0).says(["more structures"]).text().lines().count(), 100);
}

#[test]
fn another_non_terminal_can_be_the_start() {
    assert_eq!(parse(&["--start", "Term"], SUMS, "4").succeeds(), "term\n  number \"4\" /literal\n");
    parse(&["--start", "term"], SUMS, "4+4").ends_with(1).says(["<stdin>:1:2: error"]);
    parse(&["--start", "absent"], SUMS, "4").ends_with(1).says(["error[62]", "`absent`"]);
    face_on(&["parse"], "()", "").ends_with(1).says(["no grammar"]);
}

#[test]
fn a_deep_tree_takes_linear_room() {
    let tree = parse(&[], SUMS, format!("{}1{}", "(".repeat(50_000), ")".repeat(50_000))).succeeds();
    assert!(tree.contains("(100002) number \"1\"") && tree.len() < 25_000_000);
}

#[test]
fn the_tree_of_an_extended_text_is_that_of_its_expansion() {
    let rules = format!("option extensible; {SUMS}");
    let extended = "extsyn <term> := twice <term>.1 |-> (<term>.1 + <term>.1) finext twice 4";
    assert_eq!(parse(&[], &rules, extended).succeeds(), parse(&[], &rules, "(4 + 4)").succeeds());
}

#[test]
fn the_compiler_parses_its_own_grammar_file() {
    let scratch = Scratch::new();
    let text = scratch.file("text.face", "(write(1))");
    let row = face().args(["parse", "--postfix", "face-src"]).arg(text).run().succeeds();
    assert!(row.starts_with("a_file a_list_start a_name") && row.ends_with("a_main_item\n"), "{row}");
}
